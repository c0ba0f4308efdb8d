//! A solution as a heuristic writes it, perhaps with more beside it.

use crate::json::Node;
use crate::validate::quote;
use crate::{InputError, Problem, Rational, solution_schema};

/// The fields in which an answer may state its own objective.
const OBJECTIVES: [&str; 4] = ["objective", "cost", "utility", "value"];

/// What stood beside a solution.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    ignored: Vec<String>,
    stated: Option<(&'static str, f64)>,
}

impl Extras {
    /// A warning about the fields that are no part of a solution, if there are any.
    pub fn ignored(&self) -> Option<String> {
        let names: Vec<String> = self.ignored.iter().take(5).map(|name| quote(name)).collect();
        (!names.is_empty())
            .then(|| format!("a solution has no field {}; ignored", names.join(", ")))
    }

    /// A warning if the answer states an objective, and that is not the true one.
    pub fn misstated(&self, objective: f64) -> Option<String> {
        let is_wrong = |stated: f64| (stated - objective).abs() > 1e-6 * objective.abs();
        let (field, stated) = self.stated.filter(|&(_, stated)| is_wrong(stated))?;
        Some(format!("its answer states the {field} {stated}, but the objective is {objective}"))
    }
}

/// Reads a solution, bare or as the `solution` of a result; `None` for a result that has none.
/// A field that is no part of a solution is passed over, unless it looks like one misspelt.
pub fn read_answer<P: Problem>(text: &str) -> Result<(Option<P::Solution>, Extras), InputError> {
    let root = Node::parse(text)?;
    let mut extras = Extras::default();
    let inner = root.field("solution")?;
    for (node, name) in
        inner.into_iter().chain([root]).flat_map(|it| OBJECTIVES.map(|name| (it, name)))
    {
        let stated = node.field(name)?.and_then(|value| value.read::<Rational>().ok());
        extras.stated = extras.stated.or(stated.map(|value| (name, value.to_f64())));
    }
    let solution = match inner {
        Some(inner) if inner.is_null() => None,
        Some(inner) => {
            Some(read::<P>(inner, &mut extras).map_err(|error| error.within("solution"))?)
        }
        None => Some(read::<P>(root, &mut extras)?),
    };
    Ok((solution, extras))
}

fn read<P: Problem>(node: Node<'_>, extras: &mut Extras) -> Result<P::Solution, InputError> {
    node.read().or_else(|strict: InputError| {
        let schema = solution_schema::<P>();
        let known: Vec<&String> =
            schema["properties"].as_object().map_or(vec![], |it| it.keys().collect());
        let written = node.field_names().map_err(|_| strict.clone())?;
        let plain = |name: &String| name.trim().to_lowercase();
        let absent: Vec<_> =
            known.iter().filter(|it| !written.iter().any(|w| plain(w) == ***it)).collect();
        let strays: Vec<&String> =
            written.iter().filter(|it| !known.contains(&&plain(it))).collect();
        let is_misspelt = |stray: &&&String| absent.iter().any(|it| is_alike(&plain(stray), it));
        if let Some(stray) = strays.iter().find(is_misspelt) {
            let names = known.iter().map(|name| name.as_str());
            return Err(InputError::new(crate::validate::unknown("field", stray, names)));
        }
        extras.ignored =
            strays.iter().filter(|it| plain(it) != "id").map(|it| (*it).clone()).collect();
        node.without_unknown_fields().read()
    })
}

fn is_alike(written: &str, known: &str) -> bool {
    strsim::damerau_levenshtein(written, known) <= 2 || strsim::jaro_winkler(written, known) > 0.9
}
