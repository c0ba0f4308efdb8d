//! Seeded generators. The same parameters and seed give the same instance.

mod basis;
mod places;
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

pub use basis::{Basis, BasisFiles, Given, Part};
pub use small::{Anything, Small, Usual, Within};

use crate::topology::Topology;

/// The parameter that chooses a [`Preset`]. A value that is set overrides the preset's.
pub const PRESET: Parameter =
    Parameter::new("preset", "", "A named set of parameters; see `cdnopt list`");

/// Makes an instance from complete settings and whatever real data the user gave.
pub type Build<P> = fn(&Settings, Given<'_>, &mut Random) -> Result<P, InputError>;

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
    /// The real data that it can build on.
    pub parts: &'static [Part],
    build: Build<P>,
}

impl<P: Problem> Generator<P> {
    /// A generator that takes no real data and has no presets.
    pub const fn new(parameters: &'static [Parameter], build: Build<P>) -> Self {
        Self { parameters, presets: &[], parts: &[], build }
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

    /// Declares the real data that it can build on.
    #[must_use]
    pub const fn on(self, parts: &'static [Part]) -> Self {
        Self { parts, ..self }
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
        self.make(settings, Given { topology, ..Given::default() }, seed)
    }

    /// Makes an instance on real data.
    pub fn generate_on(
        &self,
        settings: &Settings,
        basis: &Basis,
        seed: u64,
    ) -> Result<P, InputError> {
        self.make(settings, basis.given(), seed)
    }

    fn make(&self, settings: &Settings, given: Given<'_>, seed: u64) -> Result<P, InputError> {
        settings.require_declared(&format!("the generator of `{}`", P::NAME), &self.flags())?;
        if let Some(stray) = given.parts().find(|part| !self.parts.contains(part)) {
            let cause = format!("`{}` does not use one", P::NAME);
            return Err(InputError::at(format!("--{}", stray.name()), cause));
        }
        if let Some((flag, part)) = given.replaced().find(|(it, _)| settings.optional(it).is_some())
        {
            let cause = format!("has no effect with --{}; give one of them", part.name());
            return Err(InputError::at(format!("--{flag}"), cause));
        }
        if let Some(network) = given.topology.filter(|network| network.components() != 1) {
            return Err(InputError::new("the network is not connected").in_file(network.name()));
        }
        let defaults = given.defaults().into_iter();
        let defaults = defaults.fold(Settings::new(), |all, (name, value)| all.with(name, value));
        let values = self.preset(settings)?.iter().copied().chain(settings.iter());
        let settings = values.fold(defaults, |all, (name, value)| all.with(name, value));
        (self.build)(&settings.for_parameters(self.parameters), given, &mut seeded(seed, P::NAME))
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
