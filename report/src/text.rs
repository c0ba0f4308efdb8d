//! Numbers and text for pages and plots.

/// A number to six significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    rounded(value, 6)
}

pub(super) fn rounded(value: f64, digits: usize) -> String {
    // Adding 0 turns -0 into 0.
    let value = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Text that stays text in HTML and SVG, within an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    const ENTITIES: [(char, &str); 5] =
        [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    ENTITIES.iter().fold(printable(text), |text, (letter, entity)| text.replace(*letter, entity))
}

/// Text without the characters that XML forbids.
pub(super) fn printable(text: &str) -> String {
    let forbidden = |letter: char| {
        (letter.is_control() && !matches!(letter, '\n' | '\t'))
            || matches!(letter, '\u{fffe}' | '\u{ffff}')
    };
    text.replace(forbidden, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let shown = [0.1 + 0.2, -0.0, 0.999_056_4, 44_521.0, 5.936_829e8, 2e-7].map(number);
        assert_eq!(shown, ["0.3", "0", "0.999056", "44521", "5.93683e8", "2e-7"]);
    }

    #[test]
    fn markup_stays_text() {
        assert_eq!(escape("<a b='&\"'>\0"), "&lt;a b=&#39;&amp;&quot;&#39;&gt;\u{fffd}");
    }
}
