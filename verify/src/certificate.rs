//! The project's own certificate: a versioned JSON file around a VIPR proof or a short argument.

use std::io::BufRead;

use cdnopt_models::json::Node;
use cdnopt_models::validate::quote;
use cdnopt_models::{InputError, Precision, Problem, Rational, json};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::symmetry::Symmetry;
use crate::{ProofError, Proven, vipr};

/// The version of a certificate without symmetry, which every release reads.
pub const VERSION: u64 = 1;
/// The version of a certificate with the field `symmetry`.
pub const VERSION_WITH_SYMMETRY: u64 = 2;

/// Re-derives what a problem's own kind of argument proves of an instance. It must be sound for
/// any JSON value.
pub type ArgumentCheck<P> = fn(&P, Node<'_>) -> Result<Proven, ProofError>;

/// The [`ArgumentCheck`] of a problem that has VIPR proofs only.
pub fn no_argument<P: Problem>(_: &P, _: Node<'_>) -> Result<Proven, ProofError> {
    Err(ProofError::invalid("argument", format!("`{}` has no such argument", P::NAME)))
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Envelope<A, S, V> {
    certificate: u64,
    problem: String,
    instance: String,
    proves: Proven,
    #[serde(skip_serializing_if = "Option::is_none")]
    argument: Option<A>,
    #[serde(skip_serializing_if = "Option::is_none")]
    symmetry: Option<S>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vipr: Option<V>,
}

/// The SHA-256 of the instance's data as compact JSON. No bound rests on it; it only makes the
/// certificate of another instance fail even where its argument happens to carry over.
fn fingerprint<P: Problem>(instance: &P) -> String {
    format!("{:x}", Sha256::digest(serde_json::to_vec(instance.data()).unwrap_or_default()))
}

/// The fingerprint in older certificates, which wrote the upper side of a decimal tie as a float.
fn fingerprint_with_ties_as_floats<P: Problem>(instance: &P) -> String {
    fn rewrite(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(rewrite),
            Value::Object(fields) => fields.values_mut().for_each(rewrite),
            Value::String(text) if text.contains('/') => {
                if let Some(float) = text.parse().ok().as_ref().and_then(Rational::as_short_decimal)
                {
                    *value = float.into();
                }
            }
            _ => {}
        }
    }
    let mut data = serde_json::json!(instance.data());
    rewrite(&mut data);
    format!("{:x}", Sha256::digest(data.to_string()))
}

fn envelope<P: Problem, A: Serialize>(
    instance: &P,
    proves: &Proven,
    argument: Option<A>,
    symmetry: Option<&Symmetry>,
    vipr: Option<&str>,
) -> String {
    let certificate = if symmetry.is_some() { VERSION_WITH_SYMMETRY } else { VERSION };
    let problem = P::NAME.into();
    let instance = fingerprint(instance);
    let proves = proves.clone();
    json::pretty(&Envelope { certificate, problem, instance, proves, argument, symmetry, vipr })
}

/// The text of a certificate that holds an argument.
pub fn with_argument<P: Problem>(
    instance: &P,
    proves: &Proven,
    argument: &impl Serialize,
) -> String {
    envelope(instance, proves, Some(argument), None, None)
}

/// The text of a certificate that holds a VIPR proof. With a symmetry, the proof is about the model
/// and the rows that break it.
pub fn with_vipr<P: Problem>(
    instance: &P,
    proves: &Proven,
    symmetry: Option<&Symmetry>,
    proof: &str,
) -> String {
    envelope::<P, ()>(instance, proves, None, symmetry, Some(proof))
}

/// Checks the text of a certificate of either format.
pub fn check_text<P: Problem>(
    instance: &P,
    text: &str,
    check_argument: ArgumentCheck<P>,
) -> Result<Proven, ProofError> {
    if text.trim_start().starts_with('{') {
        check(instance, text, check_argument)
    } else {
        check_vipr(instance, text.as_bytes())
    }
}

/// Checks a certificate against an instance. What it yields must be just what it states.
pub fn check<P: Problem>(
    instance: &P,
    text: &str,
    check_argument: ArgumentCheck<P>,
) -> Result<Proven, ProofError> {
    let root = Node::parse(text)?;
    match root.field("certificate")?.map(Node::read::<u64>).transpose()? {
        Some(VERSION | VERSION_WITH_SYMMETRY) => {}
        Some(other) => {
            let cause = format!("this release reads versions 1 and 2, not {other}; upgrade cdnopt");
            return Err(InputError::at("certificate", cause).into());
        }
        None => return Err(InputError::new("not a certificate: no field `certificate`").into()),
    }
    let envelope: Envelope<IgnoredAny, Symmetry, String> = root.read()?;
    if envelope.symmetry.is_some() != (envelope.certificate == VERSION_WITH_SYMMETRY) {
        let cause = "version 2 needs this field, and version 1 has none";
        return Err(InputError::at("symmetry", cause).into());
    }
    let is_named = envelope.instance == fingerprint(instance)
        || envelope.instance == fingerprint_with_ties_as_floats(instance);
    if envelope.problem != P::NAME || !is_named {
        let cause = format!("it is about another instance, of {}", quote(&envelope.problem));
        return Err(ProofError::invalid("instance", cause));
    }
    let derived = match (root.field("argument")?, envelope.vipr) {
        (Some(_), None) if envelope.symmetry.is_some() => {
            return Err(InputError::at("symmetry", "goes with `vipr`, not with `argument`").into());
        }
        (Some(argument), None) => check_argument(instance, argument)?,
        (None, Some(proof)) => {
            open(instance, envelope.symmetry.as_ref(), proof.as_bytes())?.check()?.proven()?
        }
        _ => return Err(InputError::new("needs either `argument` or `vipr`").into()),
    };
    if derived != envelope.proves {
        let cause = format!("it states {}, but it yields {derived}", envelope.proves);
        return Err(ProofError::invalid("proves", cause));
    }
    Ok(derived)
}

/// Checks a VIPR proof, which must be about one of the instance's own formulations.
pub fn check_vipr<P: Problem>(instance: &P, proof: impl BufRead) -> Result<Proven, ProofError> {
    open(instance, None, proof)?.check()?.proven()
}

/// Checks a proof whose claim comes last, so that it can be read while it is written. It starts with
/// a line of JSON: its [`Symmetry`], or `null`. No file has this format.
pub fn check_growing<P: Problem>(
    instance: &P,
    mut proof: impl BufRead,
) -> Result<Proven, ProofError> {
    let mut line = String::new();
    proof.read_line(&mut line).map_err(|error| InputError::new(error.to_string()))?;
    let symmetry: Option<Symmetry> = Node::parse(&line)?.read()?;
    open(instance, symmetry.as_ref(), proof)?.check_growing()
}

/// Reads a proof's program, which must be one of the instance's formulations.
fn open<P: Problem, R: BufRead>(
    instance: &P,
    symmetry: Option<&Symmetry>,
    proof: R,
) -> Result<vipr::Proof<R>, ProofError> {
    if instance.precision() == Precision::Numeric {
        let cause = format!("the costs of `{}` are not rational: it has no VIPR proofs", P::NAME);
        return Err(ProofError::invalid("instance", cause));
    }
    let proof = vipr::Proof::open(proof)?;
    let other_model = |difference: &str| {
        ProofError::invalid("instance", format!("not about this instance's model: {difference}"))
    };
    let mut first_refusal = None;
    for name in P::FORMULATIONS {
        let Ok(formulation) = cdnopt_models::Formulation::of(instance, Some(name)) else {
            continue;
        };
        let model = match symmetry {
            Some(symmetry) => symmetry.break_in(formulation.model),
            None => Ok(formulation.model),
        };
        let refusal = match model.map(|model| proof.difference_from(&model)) {
            Ok(None) => return Ok(proof),
            Ok(Some(difference)) => other_model(&difference),
            Err(refusal) => refusal,
        };
        first_refusal.get_or_insert(refusal);
    }
    Err(first_refusal.unwrap_or_else(|| other_model("that is too large to build")))
}
