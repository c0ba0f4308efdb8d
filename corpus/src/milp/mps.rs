//! MPS, free and fixed.

use std::collections::HashMap;

use cdnopt_models::milp::{ByName, Row};
use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, Rational, Sense};

use super::draft::{Draft, Extent, Flaw, coefficient, unsupported};
use super::mps_lines::{Section, fields, heading};
use crate::scan;

/// What the name of a row stands for.
#[derive(Clone, Copy)]
enum Role {
    Objective,
    Ignored,
    Row(usize),
}

/// The letter of a row, its right side and its range.
struct Sides(char, Option<Extent>, Option<Extent>);

struct Reader<'a> {
    draft: Draft<'a>,
    section: Option<Section>,
    objective: Option<&'a str>,
    roles: HashMap<&'a str, Role>,
    sides: Vec<Sides>,
    has_constant: bool,
    in_integers: bool,
    /// The name of the current section's set of numbers.
    set: Option<&'a str>,
}

/// Reads free MPS, and else fixed. If both fail, the one that got further knows better why.
pub(super) fn read(text: &str) -> Result<Draft<'_>, InputError> {
    let read = read_as(text, false).or_else(|free| {
        read_as(text, true).map_err(|fixed| if fixed.0 > free.0 { fixed } else { free })
    });
    read.map_err(|(line, flaw)| InputError::on_line(line, flaw))
}

fn read_as(text: &str, by_position: bool) -> Result<Draft<'_>, (usize, Flaw)> {
    let mut reader = Reader {
        draft: Draft::new(),
        section: None,
        objective: None,
        roles: HashMap::new(),
        sides: Vec::new(),
        has_constant: false,
        in_integers: false,
        set: None,
    };
    let mut last = 1;
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        last = number;
        reader.line(line, by_position).map_err(|flaw| (number, flaw))?;
        if reader.section == Some(Section::End) {
            let mut later = scan::lines(text).skip_while(|(later, _)| *later <= number);
            // Some writers put quadratic terms in a second model, after the first.
            return match later.find_map(|(at, line)| Some((at, refusal(line)?))) {
                Some(refused) => Err(refused),
                None => reader.finish().map_err(|flaw| (number, flaw)),
            };
        }
    }
    Err((last, "the file ends before ENDATA; it may be cut short".into()))
}

fn refusal(line: &str) -> Option<Flaw> {
    let (Section::Unsupported(what), _) = heading(line, false)? else { return None };
    Some(unsupported(what))
}

fn sense(word: &str) -> Result<Sense, Flaw> {
    match word.trim().to_ascii_lowercase().as_str() {
        "min" | "minimize" | "minimise" => Ok(Sense::Minimize),
        "max" | "maximize" | "maximise" => Ok(Sense::Maximize),
        _ => Err(format!("expected the sense MIN or MAX, found {}", quote(word))),
    }
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str, by_position: bool) -> Result<(), Flaw> {
        let is_first = self.roles.is_empty();
        let unindented = if is_first { line.trim_start() } else { line };
        if let Some(comment) = unindented.strip_prefix('*').map(str::trim_start) {
            // This comment is all that PuLP says of a maximum.
            if self.section.is_none() && scan::starts_with(comment, "SENSE:") {
                self.draft.data.sense = sense(&comment["SENSE:".len()..])?;
            }
            return Ok(());
        }
        let mut data = line;
        if let Some((section, rest)) = heading(line, is_first) {
            (self.section, self.set, data) = (Some(section), None, rest);
            if rest.is_empty() {
                return Ok(());
            }
        }
        match self.section {
            None => return Err(format!("expected NAME or ROWS, found {}", quote(line))),
            Some(Section::Name | Section::End) => {}
            Some(Section::Sense) => self.draft.data.sense = sense(data)?,
            Some(Section::ObjectiveName) => self.objective = Some(data.trim()),
            Some(Section::Rows) => self.row(&fields(data, by_position)?)?,
            Some(Section::Columns) => self.entries(&fields(data, by_position)?)?,
            Some(Section::Rhs | Section::Ranges) => self.sides(&fields(data, by_position)?)?,
            Some(Section::Bounds) => self.bound(&fields(data, by_position)?)?,
            Some(Section::Unsupported(what)) => return Err(unsupported(what)),
        }
        Ok(())
    }

    fn row(&mut self, fields: &[&'a str]) -> Result<(), Flaw> {
        let (letter, name) = match *fields {
            [letter, name] => (letter.to_ascii_uppercase(), name),
            ["N", _, _, _, _, _] => return Err(unsupported("several objectives")),
            _ => return Err("a row needs its type and its name".into()),
        };
        let role = match letter.parse() {
            Ok('N') if *self.objective.get_or_insert(name) == name => Role::Objective,
            Ok('N') => {
                self.draft.doubt("a row of type N besides the objective is ignored", name);
                Role::Ignored
            }
            Ok(letter @ ('L' | 'G' | 'E')) => {
                self.sides.push(Sides(letter, None, None));
                Role::Row(self.draft.add_row(Row::new(name, ByName::new()))?)
            }
            _ => return Err(format!("expected the type N, L, G or E, found {}", quote(fields[0]))),
        };
        match self.roles.insert(name, role) {
            None => Ok(()),
            Some(_) => Err(format!("the row {} is declared twice; rename one", quote(name))),
        }
    }

    fn role(&self, name: &str) -> Result<Role, Flaw> {
        self.roles.get(name).copied().ok_or_else(|| format!("ROWS has no row {}", quote(name)))
    }

    fn entries(&mut self, fields: &[&'a str]) -> Result<(), Flaw> {
        if let [.., marker, kind] = fields
            && marker.eq_ignore_ascii_case("'MARKER'")
        {
            self.in_integers = match kind.to_ascii_uppercase().as_str() {
                "'INTORG'" => true,
                "'INTEND'" => false,
                "'SOSORG'" => return Err(unsupported("SOS constraints")),
                _ => return Err(format!("expected 'INTORG' or 'INTEND', found {}", quote(kind))),
            };
            return Ok(());
        }
        let (&[name, ref pairs @ ..], 3 | 5) = (fields, fields.len()) else {
            return Err("expected a column, and then one or two rows, each with a number".into());
        };
        let column = self.draft.column(name)?;
        self.draft.data.variables[column].integer |= self.in_integers;
        for pair in pairs.chunks(2) {
            self.draft.count_entry()?;
            let (role, value) = (self.role(pair[0])?, coefficient(pair[1])?);
            let terms = match role {
                Role::Objective => &mut self.draft.data.objective,
                Role::Row(row) => &mut self.draft.data.rows[row].terms,
                Role::Ignored => continue,
            };
            if terms.insert(name.into(), value).is_some() {
                return Err(format!("{} is twice in the row {}", quote(name), quote(pair[0])));
            }
        }
        Ok(())
    }

    fn enter_set(&mut self, name: &'a str) {
        if self.set.replace(name).is_some_and(|earlier| earlier != name) {
            self.draft.doubt("a section has several sets; all count, as in HiGHS", name);
        }
    }

    /// A line of RHS or RANGES. The name of the set may be left out.
    fn sides(&mut self, fields: &[&'a str]) -> Result<(), Flaw> {
        if !(2..=5).contains(&fields.len()) {
            return Err("expected one or two rows, each with a number".into());
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        set.iter().for_each(|name| self.enter_set(name));
        let is_range = self.section == Some(Section::Ranges);
        for pair in pairs.chunks(2) {
            let is_repeated = match self.role(pair[0])? {
                Role::Objective if is_range => return Err("the objective can have no range".into()),
                Role::Objective => {
                    self.draft.data.constant = -coefficient(pair[1])?;
                    std::mem::replace(&mut self.has_constant, true)
                }
                Role::Row(row) => {
                    let Sides(_, rhs, range) = &mut self.sides[row];
                    (if is_range { range } else { rhs }).replace(Extent::parse(pair[1])?).is_some()
                }
                Role::Ignored => false,
            };
            if is_repeated {
                return Err(format!("the row {} has a second number; keep one", quote(pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'a str]) -> Result<(), Flaw> {
        let kind = fields.first().unwrap_or(&"").to_ascii_uppercase();
        let (ends, takes_number): (&[usize], _) = match kind.as_str() {
            "LO" | "LI" => (&[0], true),
            "UP" | "UI" => (&[1], true),
            "FX" => (&[0, 1], true),
            "MI" => (&[0], false),
            "PL" => (&[1], false),
            "FR" | "BV" => (&[0, 1], false),
            "SC" | "SI" => return Err(unsupported("semi-continuous variables")),
            _ => return Err(format!("{} is no type of bound, nor a section", quote(&kind))),
        };
        // The name of the set may be left out, and a number may stand where none is needed.
        let (set, name, number) = match (&fields[1..], takes_number) {
            (&[set, name, number], _) => (Some(set), name, number),
            (&[set, name], false) if self.draft.knows(name) || !self.draft.knows(set) => {
                (Some(set), name, "")
            }
            (&[name, number], _) => (None, name, number),
            (&[name], false) => (None, name, ""),
            _ => return Err(format!("expected a set, a column and a number after {kind}")),
        };
        if set.is_none() && takes_number && !self.draft.knows(name) {
            return Err(format!("expected a set, a column and a number after {kind}"));
        }
        set.into_iter().for_each(|set| self.enter_set(set));
        if !self.draft.knows(name) {
            self.draft.doubt("a column is in BOUNDS but not in COLUMNS", name);
        }
        let column = self.draft.column(name)?;
        self.draft.data.variables[column].integer |= matches!(kind.as_str(), "LI" | "UI" | "BV");
        for &end in ends {
            let value = match takes_number {
                true => Extent::parse(number)?.as_end(end)?,
                false => (kind == "BV").then(|| end.into()),
            };
            if !self.draft.stated[column][end] {
                *self.draft.bound_mut(column, end) = value;
            } else if *self.draft.bound_mut(column, end) != value {
                self.draft.doubt("of two bounds on one side the first counts, as in HiGHS", name);
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Draft<'a>, Flaw> {
        let Self { mut draft, sides, roles, objective, .. } = self;
        if let Some(name) =
            objective.filter(|name| !matches!(roles.get(name), Some(Role::Objective)))
        {
            return Err(format!("the objective {} is no row of type N", quote(name)));
        }
        for (row, sides) in draft.data.rows.iter_mut().zip(sides) {
            let ends = sides.ends().map_err(|flaw| format!("the row {}: {flaw}", quote(&row.name)));
            [row.lower, row.upper] = ends?;
        }
        for column in 0..draft.stated.len() {
            let variable = &mut draft.data.variables[column];
            if variable.integer && draft.stated[column] == [false; 2] {
                variable.upper = Some(Rational::ONE);
                let name = variable.name.clone();
                draft.doubt(
                    "a marked integer without bounds is 0 or 1, as in HiGHS; a bound of type PL \
                     lifts that",
                    &name,
                );
            }
        }
        Ok(draft)
    }
}

impl Sides {
    fn ends(self) -> Result<[Option<Rational>; 2], Flaw> {
        let Self(letter, rhs, range) = self;
        let rhs = rhs.unwrap_or(Extent::Finite(Rational::ZERO));
        let (is_negative, width) = match range {
            None => (false, (letter == 'E').then_some(Rational::ZERO)),
            Some(Extent::Finite(range)) => (range.is_negative(), Some(range.abs())),
            Some(Extent::Infinite { negative }) => (negative, None),
        };
        let is_upper = letter == 'L' || letter == 'E' && is_negative;
        let stated = rhs.as_end(usize::from(is_upper))?;
        let other =
            stated.as_ref().zip(width).map(|(end, by)| if is_upper { end - by } else { end + by });
        Ok(if is_upper { [other, stated] } else { [stated, other] })
    }
}
