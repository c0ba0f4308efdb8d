//! Seeded generators. The same parameters and seed give the same instance.

mod small;

pub mod boxes;
pub mod bucket;
pub mod bundle;
pub mod cr_ss_sp;
pub mod maus;
pub mod merging;

use cdnopt_models::random::{Random, seeded};
use cdnopt_models::settings::{Parameter, Settings};
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{InputError, Problem};

pub use small::{Anything, Small, Usual, Within};

use crate::topology::Topology;

/// The parameter that chooses a [`Preset`]. A value that is set overrides the preset's.
pub const PRESET: Parameter =
    Parameter::new("preset", "", "A named set of parameters; see `cdnopt list`");

/// Makes an instance from complete settings and, if the user gave one, a connected topology.
pub type Build<P> = fn(&Settings, Option<&Topology>, &mut Random) -> Result<P, InputError>;

/// A name and the values of some parameters, such as those of a paper's table.
pub type Preset = (&'static str, &'static [(&'static str, &'static str)]);

/// A generator of instances of `P`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Generator<P> {
    /// Its parameters.
    pub parameters: &'static [Parameter],
    /// Its presets.
    pub presets: &'static [Preset],
    /// Whether it builds on a topology.
    pub uses_topology: bool,
    build: Build<P>,
}

impl<P: Problem> Generator<P> {
    /// A generator that needs no topology and has no presets.
    pub const fn new(parameters: &'static [Parameter], build: Build<P>) -> Self {
        Self { parameters, presets: &[], uses_topology: false, build }
    }

    /// The generator that any problem has: its small instances, at random.
    pub const fn small() -> Self {
        Self::new(&[], |_, _, random| {
            let case = Case::sample(&Scope::new(), random);
            case.map(|case| case.instance).ok_or_else(|| InputError::new("no instance was found"))
        })
    }

    /// Declares presets.
    #[must_use]
    pub const fn with_presets(self, presets: &'static [Preset]) -> Self {
        Self { presets, ..self }
    }

    /// Declares that it builds on a topology.
    #[must_use]
    pub const fn on_topology(self) -> Self {
        Self { uses_topology: true, ..self }
    }

    /// Its parameters and, if it has presets, [`PRESET`].
    pub fn flags(&self) -> Vec<Parameter> {
        let preset = (!self.presets.is_empty()).then_some(PRESET);
        self.parameters.iter().copied().chain(preset).collect()
    }

    /// Makes an instance. A topology must be connected; see [`Topology::largest_component`].
    pub fn generate(
        &self,
        settings: &Settings,
        topology: Option<&Topology>,
        seed: u64,
    ) -> Result<P, InputError> {
        settings.require_declared(&format!("the generator of `{}`", P::NAME), &self.flags())?;
        match topology {
            Some(_) if !self.uses_topology => {
                return Err(InputError::at(
                    "--topology",
                    format!("`{}` does not use one", P::NAME),
                ));
            }
            Some(network) if network.components() != 1 => {
                return Err(InputError::new("the network is not connected").in_file(network.name()));
            }
            _ => {}
        }
        let values = self.preset(settings)?.iter().copied().chain(settings.iter());
        let settings = values.fold(Settings::new(), |all, (name, value)| all.with(name, value));
        (self.build)(
            &settings.for_parameters(self.parameters),
            topology,
            &mut seeded(seed, P::NAME),
        )
    }

    fn preset(
        &self,
        settings: &Settings,
    ) -> Result<&'static [(&'static str, &'static str)], InputError> {
        if settings.optional(PRESET.name).is_none() {
            return Ok(&[]);
        }
        let names: Vec<&str> = self.presets.iter().map(|(name, _)| *name).collect();
        let chosen = settings.choice(PRESET.name, &names)?;
        Ok(self.presets.iter().find(|(name, _)| *name == chosen).map_or(&[], |(_, values)| values))
    }
}
