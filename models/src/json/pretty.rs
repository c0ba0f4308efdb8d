//! A layout with a line for each field and for each row of a table.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

/// The value as JSON, ending in a line break.
///
/// # Panics
/// If the value has a map whose keys are not strings.
pub fn pretty<T: Serialize + ?Sized>(value: &T) -> String {
    let mut bytes = Vec::new();
    let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, Layout::default());
    value.serialize(&mut serializer).expect("the keys of maps are strings");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Objects break into lines unless they are in a list; a list breaks if it holds lists or objects
/// and is not in a list itself.
#[derive(Default)]
struct Layout {
    open: Vec<Container>,
    /// An element has begun, and what precedes it depends on its kind. True for the first.
    pending: Option<bool>,
}

struct Container {
    is_list: bool,
    in_list: bool,
    broken: bool,
}

impl Layout {
    fn new_line<W: Write + ?Sized>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{:1$}", "", 2 * self.open.len())
    }

    fn separate<W: Write + ?Sized>(&mut self, out: &mut W, nested: bool) -> io::Result<()> {
        let (Some(first), Some(parent)) = (self.pending.take(), self.open.last_mut()) else {
            return Ok(());
        };
        parent.broken |= first && nested && !parent.in_list;
        match (parent.broken, first) {
            (true, _) => self.new_line(out),
            (false, true) => Ok(()),
            (false, false) => out.write_all(b" "),
        }
    }

    fn begin<W: Write + ?Sized>(&mut self, out: &mut W, is_list: bool) -> io::Result<()> {
        self.separate(out, true)?;
        let in_list = self.open.last().is_some_and(|parent| parent.is_list || parent.in_list);
        self.open.push(Container { is_list, in_list, broken: false });
        out.write_all(if is_list { b"[" } else { b"{" })
    }

    fn end<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.open.pop().is_some_and(|container| container.broken) {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }

    fn next<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.pending = Some(first);
        if first { Ok(()) } else { out.write_all(b",") }
    }
}

macro_rules! scalars {
    ($($method:ident($($value:ident: $kind:ty)?))*) => {$(
        fn $method<W: Write + ?Sized>(&mut self, out: &mut W $(, $value: $kind)?) -> io::Result<()> {
            self.separate(out, false)?;
            serde_json::ser::CompactFormatter.$method(out $(, $value)?)
        }
    )*};
}

impl Formatter for Layout {
    scalars! {
        write_null() begin_string() write_bool(value: bool) write_f64(value: f64)
        write_i32(value: i32) write_i64(value: i64) write_u32(value: u32) write_u64(value: u64)
    }

    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, true)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"]")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.next(out, first)
    }

    fn end_array_value<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.pending = None;
        Ok(())
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, false)
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.next(out, first)?;
        self.separate(out, true)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn tables_get_a_line_a_row() {
        let value = json!({"k": [1, 2], "rows": [[1, null], [{"a": "b", "c": []}]], "none": {}});
        let expected = r#"{
  "k": [1, 2],
  "rows": [
    [1, null],
    [{"a": "b", "c": []}]
  ],
  "none": {}
}
"#;
        assert_eq!(super::pretty(&value), expected);
    }
}
