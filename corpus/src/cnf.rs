//! Formulas in conjunctive normal form, from DIMACS files.

use std::mem;

use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, limits};

use crate::intake::Input;
use crate::scan::{self, DimacsHeader};

const MOST_VARIABLES: usize = 1_000_000;
const MOST_CLAUSES: usize = 2_000_000;

/// A formula as its file states it, with any repeated literals, tautologies and empty clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cnf {
    /// The number of variables, which are counted from 1.
    pub variables: usize,
    /// The clauses: `v` stands for a variable, `-v` for its negation.
    pub clauses: Vec<Vec<i32>>,
}

impl Cnf {
    /// Reads DIMACS CNF. The header must agree with the clauses, since a lost `0` or a file that
    /// is cut short can turn an unsatisfiable formula into a satisfiable one.
    pub fn read(input: &Input) -> Result<Self, InputError> {
        parse(input.text()).map_err(|error| error.in_file(input.name()))
    }
}

fn parse(text: &str) -> Result<Cnf, InputError> {
    let mut lines = scan::dimacs_lines(text);
    let counted = [("variables", MOST_VARIABLES), ("clauses", MOST_CLAUSES)];
    let header = DimacsHeader::read(lines.next(), &["cnf"], counted)?;
    let [variables, stated] = header.counts;
    let mut body = Body::default();
    // SATLIB closes its files with a line `%` and a line `0`.
    for (number, line) in lines.by_ref().take_while(|&(_, line)| line != "%") {
        body.add_line(number, line, variables)?;
    }
    if let Some((number, line)) = lines.find(|&(_, line)| line != "0") {
        let cause = format!("{} follows the end mark `%`; remove one of them", quote(line));
        return Err(InputError::on_line(number, cause));
    }
    Ok(Cnf { variables, clauses: body.finish(header.line, stated)? })
}

#[derive(Default)]
struct Body {
    clauses: Vec<Vec<i32>>,
    open: Vec<i32>,
    literals: usize,
    /// The lines that end within a clause: how many, and the first.
    unclosed: Option<(usize, usize)>,
}

impl Body {
    fn add_line(&mut self, number: usize, line: &str, variables: usize) -> Result<(), InputError> {
        for word in line.split_whitespace() {
            match literal(word, variables).map_err(|cause| InputError::on_line(number, cause))? {
                0 => self.clauses.push(mem::take(&mut self.open)),
                literal => {
                    self.open.push(literal);
                    self.literals += 1;
                }
            }
            if self.literals > limits::CELLS || self.clauses.len() > MOST_CLAUSES + 1 {
                let cause = format!(
                    "the formula is past the limit of {MOST_CLAUSES} clauses or {} literals",
                    limits::CELLS
                );
                return Err(InputError::on_line(number, cause));
            }
        }
        if !self.open.is_empty() {
            self.unclosed.get_or_insert((0, number)).0 += 1;
        }
        Ok(())
    }

    fn finish(mut self, header_line: usize, stated: usize) -> Result<Vec<Vec<i32>>, InputError> {
        let closed = self.clauses.len();
        if !self.open.is_empty() {
            self.clauses.push(self.open);
        } else if closed == stated + 1 && self.clauses[stated].is_empty() {
            // A last lone 0 that the header does not count is an end mark.
            self.clauses.pop();
        }
        match self.unclosed {
            Some((lines, first)) if self.clauses.len() < stated && closed + lines == stated => {
                let cause = format!(
                    "{lines} lines, of which this is the first, lack their closing 0, so the file \
                     has {} clauses where its header states {stated}; end each clause with 0",
                    self.clauses.len()
                );
                Err(InputError::on_line(first, cause))
            }
            _ => scan::as_stated(header_line, stated, self.clauses.len(), "clauses"),
        }?;
        Ok(self.clauses)
    }
}

fn literal(word: &str, variables: usize) -> Result<i32, String> {
    let value = scan::whole(word).ok_or_else(|| format!("{} is not a literal", quote(word)))?;
    i32::try_from(value).ok().filter(|value| value.unsigned_abs() as usize <= variables).ok_or_else(
        || format!("the literal {value} is beyond the header's {variables} variables; correct one"),
    )
}
