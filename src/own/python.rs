//! A problem whose `draw` and `model` are methods of a Python class.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use cdnopt_models::settings::Settings;
use cdnopt_models::sketch::{Case, Draw, Item, Scope};
use cdnopt_models::{Document, InputError, Problem, json, random};
use cdnopt_study::Kit;
use cdnopt_study::own::{Origin, Own};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Choices;
use crate::Builtin;
use crate::process::bridge::{Bridge, Conversation};
use crate::registry::{self, Task};

/// What Python needs to make the instance again, and how it looks.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct InPython(Value);

pub(crate) const KIT: Kit<Own<InPython>> = {
    let mut kit = Own::kit();
    kit.make = Some(generate);
    kit.draws_slowly = true;
    kit
};

/// What Python says while it makes an instance.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Said {
    Items(String, usize, usize),
    Integer(String, i64, i64, Vec<usize>),
    Instance(String),
    /// The instance's data as JSON, unless the choices are refused.
    Made(Option<String>),
}

/// Names are few, and sketches keep them for good.
fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

struct DrawBuiltin<'a, 'b>(&'a mut Draw<'b>);

impl Task for DrawBuiltin<'_, '_> {
    type Output = Option<String>;

    fn run<P: Builtin>(self) -> Option<String> {
        // Drawing one's own within one's own would wait for itself.
        let instance = (P::NAME != Own::<InPython>::NAME).then(|| P::draw(self.0))??;
        Some(Document::new(instance).to_json_line())
    }
}

/// Python ends this process for any fault of its class, so none needs reporting from here.
fn made(python: &Conversation, text: &str) -> Option<Own<InPython>> {
    let instance = json::from_str(text).and_then(Own::new);
    instance.inspect_err(|error| drop(python.ask::<()>("refused", &error.to_string()))).ok()
}

impl Origin for InPython {
    fn draw_own(draw: &mut Draw<'_>) -> Option<Own<Self>> {
        let (python, mut items) = (Bridge::converse().ok()?, Vec::<Item>::new());
        let mut said = python.ask("draw", &());
        loop {
            let choice = match said.ok()? {
                Said::Made(text) => return made(&python, &text?),
                Said::Items(kind, least, most) => {
                    let first = items.len();
                    items.extend(draw.items(interned(&kind), least..=most));
                    json!((first..items.len()).collect::<Vec<_>>())
                }
                Said::Integer(name, least, most, of) => {
                    let of: Vec<Item> =
                        of.iter().filter_map(|&at| items.get(at).copied()).collect();
                    Choices(draw).integer(interned(&name), least..=most, &of).into()
                }
                Said::Instance(problem) => {
                    json!(registry::dispatch(&problem, DrawBuiltin(draw)).ok().flatten())
                }
            };
            said = python.ask("choice", &choice);
        }
    }
}

/// An instance from the class's `generate` or, if it has none, from its `draw`.
fn generate(settings: &Settings, seed: u64) -> Result<Own<InPython>, InputError> {
    let refusal = || InputError::new("the instances of a problem of one's own come from its class");
    let generated = {
        let python = Bridge::converse().map_err(|_| refusal())?;
        let text: Option<String> = python
            .ask("generate", &json!({ "seed": seed, "parameters": settings }))
            .map_err(|_| refusal())?;
        text.and_then(|text| made(&python, &text))
    };
    let drawn = || Some(Case::sample(&Scope::new(), &mut random::seeded(seed, "own"))?.instance);
    generated.or_else(drawn).ok_or(InputError::new("`draw` refused every choice that was tried"))
}
