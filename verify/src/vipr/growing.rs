//! The check of a proof that is still being written, which needs no file and no time afterwards.
//!
//! Such a proof is no VIPR file, since its claim comes last. After the program, in any order:
//!
//! | Item | Meaning |
//! |---|---|
//! | `SOL n`, and so many solutions | As in VIPR. `sol` compares with the best so far |
//! | `ROW`, and a derived row | As in VIPR, but without its last use |
//! | `END i` | The rows whose latest open assumption is row i are not used again |
//!
//! It ends with `RTP`, the claim, and the row that establishes it. A row from an earlier solution
//! holds for the points that beat a later one too, so the rules are sound as they are.

use std::collections::HashMap;
use std::io::BufRead;

use super::Proof;
use super::derivation::Derivations;
use crate::{ProofError, Proven};

impl<R: BufRead> Proof<R> {
    pub(crate) fn check_growing(self) -> Result<Proven, ProofError> {
        let Self { mut tokens, statement } = self;
        let mut derivations = Derivations::new(&statement);
        let mut rows = statement.constraints.len();
        let mut by_assumption: HashMap<usize, Vec<usize>> = HashMap::new();
        loop {
            match tokens.peek()? {
                b"SOL" => derivations.improve_on(statement.read_solutions(&mut tokens)?),
                b"ROW" => {
                    tokens.keyword("ROW")?;
                    derivations.derive(rows, &mut tokens)?;
                    if let Some(latest) = derivations.latest_assumption(rows) {
                        by_assumption.entry(latest).or_default().push(rows);
                    }
                    rows += 1;
                }
                b"END" => {
                    tokens.keyword("END")?;
                    let ended = by_assumption.remove(&tokens.index(rows)?);
                    ended.into_iter().flatten().for_each(|row| derivations.free(row));
                }
                _ => break,
            }
        }
        let claim = statement.read_claim(&mut tokens)?;
        let last = tokens.index(rows)?;
        let line = tokens.line();
        tokens.end()?;
        let established = derivations.establishes(last, &claim);
        established.map_err(|cause| ProofError::on_line(line, "RTP", cause))?;
        claim.proven()
    }
}
