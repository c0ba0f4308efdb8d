//! Running the program, and making what it reads.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use cdnopt_models::sketch::Scope;
use cdnopt_models::{Document, Problem, Rational};
use cdnopt_solvers::{Method, Options, ProofKind};
use quickcheck::Gen;
use serde_json::Value;

use crate::common::{Desk, Ran, project};

/// `cdnopt-verified`, with a folder to work in.
pub(crate) struct Checker {
    pub(crate) program: PathBuf,
    pub(crate) desk: Desk,
}

impl Checker {
    /// If the program is not built, says that the test skips. One that is named must exist.
    pub(crate) fn find() -> Option<Self> {
        let named = std::env::var_os("CDNOPT_VERIFIED").map(PathBuf::from);
        let target = std::env::var("CARGO_TARGET_DIR").unwrap_or_else(|_| "target".into());
        let built = project(&target).join("release/cdnopt-verified");
        let Some(program) = named.or(built.exists().then_some(built)) else {
            // Written to the stream itself, since the harness hides what a passing test prints.
            let _ = writeln!(std::io::stderr(), "skipped: `make verified` builds cdnopt-verified");
            return None;
        };
        Some(Self { program: project("").join(program), desk: Desk::new() })
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Ran {
        let mut command = self.desk.program(&self.program.to_string_lossy());
        let output = command.args(arguments).output().expect("cdnopt-verified starts");
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let code = output.status.code().unwrap_or(-1);
        let ran = Ran { code, stdout: text(&output.stdout), stderr: text(&output.stderr) };
        // OCaml exits with 2 on an exception too.
        assert!((0..=2).contains(&code) && !ran.stderr.contains("Fatal error"), "{ran:#?}");
        ran
    }

    pub(crate) fn check(&self, instance: &str, solution: &str, proof: &str) -> Ran {
        let files = ["instance.json", "solution.json", "proof"];
        for (name, text) in files.into_iter().zip([instance, solution, proof]) {
            self.desk.write(name, text);
        }
        self.run(&files)
    }

    pub(crate) fn check_vipr(&self, proof: &str) -> Ran {
        self.desk.write("proof.vipr", proof);
        self.run(&["--vipr", "proof.vipr"])
    }
}

/// An instance, an optimal solution and a certificate, as text.
pub(crate) struct Solved {
    pub(crate) instance: String,
    pub(crate) solution: String,
    pub(crate) proof: String,
    pub(crate) optimum: Rational,
}

pub(crate) fn solve<P: Problem>(method: &Method<P>, instance: &P, kind: ProofKind) -> Solved {
    settle(method, instance, kind).expect("the instance has a solution")
}

/// The error is the certificate that there is no solution.
pub(crate) fn settle<P: Problem>(
    method: &Method<P>,
    instance: &P,
    kind: ProofKind,
) -> Result<Solved, String> {
    let mut outcome = method.solve(instance, &Options::new().with_proof(kind)).expect("it solves");
    let mut proof = Vec::new();
    outcome.certificate.as_mut().expect("a certificate").write_to(&mut proof).expect("it fits");
    let proof = String::from_utf8(proof).expect("it is text");
    let Some(best) = outcome.best() else { return Err(proof) };
    Ok(Solved {
        instance: Document::new(instance.clone()).to_json(),
        solution: serde_json::to_string(best.solution()).expect("it is JSON"),
        proof,
        optimum: best.objective().clone(),
    })
}

/// The instances of these sizes, with all the liberties of their problem.
pub(crate) fn unrestricted<P: Problem>(
    size: RangeInclusive<usize>,
    k: RangeInclusive<usize>,
) -> Scope {
    let scope = Scope::new().with_size(size).with_k(k);
    P::LIBERTIES.iter().fold(scope, |scope, (liberty, _)| scope.allowing(liberty))
}

pub(crate) fn exact(value: &Value) -> Option<Rational> {
    value.as_str().map(|text| text.parse().expect("a fraction"))
}

/// Seeded choices.
pub(crate) struct Dice(Gen);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Gen::from_size_and_seed(1, seed))
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        *self.pick(&Vec::from_iter(0..count))
    }

    pub(crate) fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        self.0.choose(items).expect("there are some")
    }
}
