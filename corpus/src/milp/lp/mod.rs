//! The LP format, as CPLEX, Gurobi, HiGHS, PuLP, Pyomo and SCIP write it.

mod tokens;

use cdnopt_models::linear::Relation;
use cdnopt_models::milp::{ByName, Row};
use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, Rational, Sense};

use super::draft::{Draft, Extent, Flaw, coefficient, is_infinity, unsupported};
use tokens::{Kind, Token, Tokens};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Objective(Sense),
    Rows,
    Bounds,
    Integers,
    Binaries,
    End,
    /// What it holds, which no linear model has. It may be empty.
    Unsupported(&'static str),
}

/// The headings, as tokens in lower case. The first that fits counts.
const HEADINGS: &[(&[&str], Section)] = &[
    (
        &["minimize multi - objectives", "maximize multi - objectives"],
        Section::Unsupported("several objectives"),
    ),
    (&["min", "minimize", "minimise", "minimum"], Section::Objective(Sense::Minimize)),
    (&["max", "maximize", "maximise", "maximum"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st.", "lazy constraints"], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (
        &["general constraints", "genconstrs", "gencons"],
        Section::Unsupported("general constraints"),
    ),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi - continuous", "semis", "semi"], Section::Unsupported("semi-continuous variables")),
    (&["sos"], Section::Unsupported("SOS constraints")),
    (&["pwlobj"], Section::Unsupported("piecewise-linear objectives")),
    (&["user cuts"], Section::Unsupported("user cuts")),
    (&["end"], Section::End),
];

/// The section whose heading comes next, and the tokens after that.
fn heading<'a>(tokens: &Tokens<'a>) -> Option<(Section, Tokens<'a>)> {
    let first = Some(tokens.peek()).filter(|it| it.opens_line && it.kind == Kind::Name)?;
    let after = |words: &&str| {
        words.split(' ').next().filter(|word| first.text.eq_ignore_ascii_case(word))?;
        let mut ahead = tokens.clone();
        let is_next = |word: &str| {
            let token = ahead.take();
            token.line == first.line && token.text.eq_ignore_ascii_case(word)
        };
        words.split(' ').all(is_next).then_some(ahead)
    };
    HEADINGS
        .iter()
        .find_map(|(spellings, section)| Some((*section, spellings.iter().find_map(after)?)))
}

pub(crate) fn resembles(head: &str) -> bool {
    let mut tokens = Tokens::new(head);
    let opens = |text: &str| ["min", "max"].iter().any(|it| crate::scan::starts_with(text, it));
    let has_objective = opens(tokens.peek().text) && heading(&tokens).is_some();
    tokens.take();
    // A table may have a column called "max".
    let mut later = std::iter::from_fn(|| {
        let token = (tokens.peek().kind != Kind::End).then(|| (heading(&tokens), tokens.take()))?;
        Some(
            token.0.is_some()
                || matches!(token.1.kind, Kind::Label | Kind::Plus | Kind::Compare(_)),
        )
    });
    has_objective && later.any(|is_algebra| is_algebra)
}

pub(super) fn read(text: &str) -> Result<Draft<'_>, InputError> {
    let mut reader = Reader { tokens: Tokens::new(text), draft: Draft::new(), line: 1 };
    reader.sections().map_err(|flaw| InputError::on_line(reader.line, flaw))?;
    Ok(reader.draft)
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    draft: Draft<'a>,
    /// The line of the last token that was taken.
    line: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self) -> Token<'a> {
        self.line = self.tokens.peek().line;
        self.tokens.take()
    }

    fn take_if(&mut self, kind: Kind) -> Option<&'a str> {
        (self.tokens.peek().kind == kind).then(|| self.take().text)
    }

    fn unexpected(&mut self, expected: &str) -> Flaw {
        match self.take() {
            Token { kind: Kind::Unsupported(what), .. } => unsupported(what),
            Token { kind: Kind::End, .. } => {
                "the file ends before `End`; it may be cut short".into()
            }
            token => format!("expected {expected}, found {}", quote(token.text)),
        }
    }

    /// A variable may be spelt like a heading. The word is no heading if a variable has that name,
    /// unless it ends the file, nor if a comparison follows on its line.
    fn heading(&self) -> Option<(Section, Tokens<'a>)> {
        heading(&self.tokens).filter(|(_, after)| {
            let next = after.peek();
            let is_compared = matches!(next.kind, Kind::Compare(_)) || next.text == "free";
            next.kind == Kind::End
                || !self.draft.knows(self.tokens.peek().text) && (next.opens_line || !is_compared)
        })
    }

    fn sections(&mut self) -> Result<(), Flaw> {
        let (mut section, mut binaries) = (None, Vec::new());
        while section != Some(Section::End) {
            if let Some((next, after)) = self.heading() {
                (self.line, self.tokens) = (self.tokens.peek().line, after);
                match (section.replace(next), next) {
                    (None, Section::Objective(sense)) => self.objective(sense)?,
                    (None, Section::Unsupported(what)) => return Err(unsupported(what)),
                    (None, _) => {
                        return Err("the file must start with `Minimize` or `Maximize`".into());
                    }
                    (_, Section::Objective(_)) => return Err(unsupported("several objectives")),
                    _ => {}
                }
                continue;
            }
            match section {
                None => return Err(self.unexpected("`Minimize` or `Maximize`")),
                Some(Section::Rows) => self.row()?,
                Some(Section::Bounds) => self.bound()?,
                Some(Section::Integers) => _ = self.integer()?,
                Some(Section::Binaries) => binaries.push(self.integer()?),
                Some(Section::Unsupported(what)) => return Err(unsupported(what)),
                _ => return Err(self.unexpected("a sign or `Subject To`")),
            }
        }
        if self.tokens.peek().kind != Kind::End {
            return Err(self.unexpected("nothing after `End`"));
        }
        binaries.into_iter().for_each(|column| self.make_binary(column));
        Ok(())
    }

    fn make_binary(&mut self, column: usize) {
        let variable = &mut self.draft.data.variables[column];
        let upper = variable.upper.get_or_insert(Rational::ONE);
        if *upper > Rational::ONE || variable.lower.as_ref().is_none_or(Rational::is_negative) {
            let name = variable.name.clone();
            self.draft.doubt("a binary variable keeps its wider bounds, as in HiGHS", &name);
        }
    }

    fn objective(&mut self, sense: Sense) -> Result<(), Flaw> {
        self.take_if(Kind::Label);
        (self.draft.data.objective, self.draft.data.constant) = self.sum()?;
        self.draft.data.sense = sense;
        Ok(())
    }

    /// Whether the signs that come next negate; `None` if there are none.
    fn signs(&mut self) -> Option<bool> {
        let mut negative = None;
        while let kind @ (Kind::Plus | Kind::Minus) = self.tokens.peek().kind {
            self.take();
            negative = Some(negative.unwrap_or(false) != (kind == Kind::Minus));
        }
        negative
    }

    fn name(&mut self) -> Option<&'a str> {
        if self.heading().is_some() { None } else { self.take_if(Kind::Name) }
    }

    /// Terms and a constant, perhaps none.
    fn sum(&mut self) -> Result<(ByName, Rational), Flaw> {
        let (mut terms, mut constant, mut is_first) = (ByName::new(), Rational::ZERO, true);
        loop {
            let signs = self.signs();
            if signs.is_none() && !is_first {
                return Ok((terms, constant));
            }
            is_first = false;
            let size = self.take_if(Kind::Number).map(coefficient).transpose()?;
            let total = match self.name() {
                Some(name) if is_infinity(name) || name.eq_ignore_ascii_case("nan") => {
                    return Err(format!("a sum cannot hold {}", quote(name)));
                }
                Some(name) => {
                    self.draft.column(name).and(self.draft.count_entry())?;
                    terms.entry(name.into()).or_default()
                }
                None if size.is_some() => &mut constant,
                None if signs.is_none() => continue,
                None => return Err(self.unexpected("a number or a variable")),
            };
            let size = size.unwrap_or(Rational::ONE);
            *total += if signs == Some(true) { -size } else { size };
        }
    }

    fn relation(&mut self) -> Result<Relation, Flaw> {
        let Kind::Compare(relation) = self.tokens.peek().kind else {
            return Err(self.unexpected("a sign, `<=`, `=` or `>=`"));
        };
        self.take();
        Ok(relation)
    }

    fn extent(&mut self) -> Result<Extent, Flaw> {
        let sign = if self.signs() == Some(true) { "-" } else { "" };
        match self.tokens.peek() {
            next if is_extent(next) => Extent::parse(&format!("{sign}{}", self.take().text)),
            _ => Err(self.unexpected("a number")),
        }
    }

    /// The `3 <=` of `3 <= x`, as `x` stands to it.
    fn leading_side(&mut self) -> Result<Option<(Relation, Extent)>, Flaw> {
        let skip_extent = |tokens: &mut Tokens<'a>| {
            while matches!(tokens.peek().kind, Kind::Plus | Kind::Minus) {
                tokens.take();
            }
            is_extent(tokens.take())
        };
        let mut ahead = self.tokens.clone();
        let leads = skip_extent(&mut ahead) && matches!(ahead.take().kind, Kind::Compare(_));
        // A row without variables, such as `0 <= 3`, has its number on the right.
        if !leads || skip_extent(&mut ahead) && ahead.peek().opens_line {
            return Ok(None);
        }
        let extent = self.extent()?;
        Ok(Some(match self.relation()? {
            Relation::AtMost => (Relation::AtLeast, extent),
            Relation::Equal => (Relation::Equal, extent),
            Relation::AtLeast => (Relation::AtMost, extent),
        }))
    }

    /// The ends that a leading side and the one that comes next state. Either may be missing.
    fn ends(
        &mut self,
        leading: Option<(Relation, Extent)>,
    ) -> Result<Vec<(usize, Option<Rational>)>, Flaw> {
        let is_compared = leading.is_none() || matches!(self.tokens.peek().kind, Kind::Compare(_));
        let trailing = if is_compared { Some((self.relation()?, self.extent()?)) } else { None };
        let mut ends = Vec::new();
        for (relation, extent) in leading.into_iter().chain(trailing) {
            for end in (0..2).filter(|&end| relation != [Relation::AtMost, Relation::AtLeast][end])
            {
                if ends.iter().any(|(stated, _)| *stated == end) {
                    return Err("the two comparisons must point the same way".into());
                }
                ends.push((end, extent.as_end(end)?));
            }
        }
        Ok(ends)
    }

    fn row(&mut self) -> Result<(), Flaw> {
        let (name, leading) = (self.take_if(Kind::Label), self.leading_side()?);
        let (terms, constant) = self.sum()?;
        let mut row = Row::new(name.unwrap_or_default(), terms);
        for (end, value) in self.ends(leading)? {
            *[&mut row.lower, &mut row.upper][end] = value.map(|value| value - &constant);
        }
        let next = self.tokens.peek();
        if !next.opens_line && next.kind != Kind::Label {
            return Err(self.unexpected("the end of the row, whose right side is one number"));
        }
        self.draft.add_row(row).map(drop)
    }

    /// A variable outside the objective and the rows.
    fn listed(&mut self) -> Result<usize, Flaw> {
        let name = self.take_if(Kind::Name).ok_or_else(|| self.unexpected("a variable"))?;
        if !self.draft.knows(name) {
            self.draft.doubt("a variable is in no row, nor in the objective", name);
        }
        self.draft.column(name)
    }

    fn bound(&mut self) -> Result<(), Flaw> {
        let (leading, column) = (self.leading_side()?, self.listed()?);
        let is_free = leading.is_none() && self.tokens.peek().text.eq_ignore_ascii_case("free");
        let ends = match is_free.then(|| self.take()) {
            Some(_) => vec![(0, None), (1, None)],
            None => self.ends(leading)?,
        };
        ends.into_iter().for_each(|(end, value)| *self.draft.bound_mut(column, end) = value);
        Ok(())
    }

    fn integer(&mut self) -> Result<usize, Flaw> {
        if heading(&self.tokens).is_some() {
            self.draft
                .doubt("a word is read as a variable, not as a heading", self.tokens.peek().text);
        }
        let column = self.listed()?;
        self.draft.data.variables[column].integer = true;
        Ok(column)
    }
}

fn is_extent(token: Token<'_>) -> bool {
    token.kind == Kind::Number || token.kind == Kind::Name && is_infinity(token.text)
}
