//! Instance and solution files.

use schemars::{JsonSchema, schema_for};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::json::Node;
use crate::{InputError, Problem, Rational, json, validate};

/// The version of the instance format that this release writes.
pub const FORMAT_VERSION: u64 = 1;

const HEADER_FIELDS: &[&str] = &["problem", "version", "name", "note", "threshold"];

/// The optional fields that an instance of any problem may have.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Header {
    /// A name to show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Free text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// The decision form: is there a solution whose objective is at least this good?
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Rational>,
}

/// An instance with its header: the content of an instance file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Document<P> {
    /// The name, note and threshold.
    pub header: Header,
    /// The instance.
    pub instance: P,
}

impl<P: Problem> Document<P> {
    /// An instance with an empty header.
    pub fn new(instance: P) -> Self {
        Self { header: Header::default(), instance }
    }

    /// Reads and validates an instance.
    pub fn from_json(text: &str) -> Result<Self, InputError> {
        let root = Node::parse(text)?.with_short_numbers();
        let problem = stated_problem(root)?;
        if problem != P::NAME {
            let cause =
                format!("is {}, where \"{}\" is needed", validate::quote(&problem), P::NAME);
            return Err(InputError::at("problem", cause));
        }
        let (header, data) = root.split(HEADER_FIELDS);
        Ok(Self { header: header.read()?, instance: P::new(data.read()?)? })
    }

    /// The instance as JSON that reads back unchanged.
    pub fn to_json(&self) -> String {
        json::pretty(&self.whole())
    }

    /// The same on one line.
    #[doc(hidden)]
    pub fn to_json_line(&self) -> String {
        serde_json::to_string(&self.whole()).expect("the keys of maps are strings")
    }

    fn whole(&self) -> impl Serialize {
        #[derive(Serialize)]
        struct Whole<'a, D> {
            problem: &'static str,
            #[serde(flatten)]
            header: &'a Header,
            #[serde(flatten)]
            data: &'a D,
        }
        Whole { problem: P::NAME, header: &self.header, data: self.instance.data() }
    }
}

/// The problem that an instance file names, in lower case.
pub fn problem_name(text: &str) -> Result<String, InputError> {
    stated_problem(Node::parse(text)?)
}

fn stated_problem(root: Node<'_>) -> Result<String, InputError> {
    #[derive(Deserialize)]
    struct Start {
        problem: String,
        version: Option<u64>,
    }
    let start: Start = root.split(&["problem", "version"]).0.read()?;
    match start.version {
        None | Some(FORMAT_VERSION) => Ok(start.problem.trim().to_lowercase()),
        Some(other) => Err(InputError::at(
            "version",
            format!("this release reads version {FORMAT_VERSION}, not {other}; upgrade cdnopt"),
        )),
    }
}

/// Reads a solution, bare or as the `solution` of a result; `None` for a result that has none.
pub fn read_solution<P: Problem>(text: &str) -> Result<Option<P::Solution>, InputError> {
    let root = Node::parse(text)?;
    match root.field("solution")? {
        Some(inner) => inner.read().map_err(|error| error.within("solution")),
        None => root.read().map(Some),
    }
}

/// The JSON Schema of an instance file.
pub fn instance_schema<P: Problem>() -> Value {
    let mut schema = schema_for!(P::Data).to_value();
    let header = schema_for!(Header).to_value();
    schema["title"] = json!(format!("{} instance", P::NAME));
    schema["properties"]["problem"] = json!({ "const": P::NAME });
    schema["properties"]["version"] = json!({ "const": FORMAT_VERSION });
    for part in ["properties", "$defs"] {
        for (name, definition) in header[part].as_object().into_iter().flatten() {
            schema[part][name] = definition.clone();
        }
    }
    if let Some(required) = schema["required"].as_array_mut() {
        required.insert(0, json!("problem"));
    }
    schema
}

/// The JSON Schema of a bare solution.
pub fn solution_schema<P: Problem>() -> Value {
    let mut schema = schema_for!(P::Solution).to_value();
    schema["title"] = json!(format!("{} solution", P::NAME));
    schema
}
