//! An instance that a hunt can edit.

use std::hash::{DefaultHasher, Hash, Hasher};

use cdnopt_models::Problem;
use cdnopt_models::random::Random;
use cdnopt_models::sketch::{Case, Given, Scope};
use rand::Rng;

use super::edit::{Edit, banded};

/// The share of added items that are no copies.
const NEW_ITEM_SHARE: f64 = 0.3;

#[derive(Clone)]
pub(super) enum Editable<P> {
    Drawn(Case<P>),
    Given(Given<P>),
    /// An instance of one's own whose choices are not known. It has no neighbours.
    Fixed(P),
}

impl<P: Problem> Editable<P> {
    pub(super) fn instance(&self) -> &P {
        match self {
            Self::Drawn(case) => &case.instance,
            Self::Given(given) => &given.instance,
            Self::Fixed(instance) => instance,
        }
    }

    /// The same for equal instances, whichever choices made them.
    pub(super) fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        serde_json::to_vec(self.instance().data()).unwrap_or_default().hash(&mut hasher);
        hasher.finish()
    }

    pub(super) fn mutate(&self, scope: &Scope, random: &mut Random) -> Option<Self> {
        match self {
            Self::Drawn(case) => case.mutate(scope, random).map(Self::Drawn),
            Self::Given(given) => given.mutate(random).map(Self::Given),
            Self::Fixed(_) => None,
        }
    }

    /// A mutation that leaves the items as they are, so that solutions carry over.
    pub(super) fn edit(&self, edit: Edit, scope: &Scope, random: &mut Random) -> Option<Self> {
        match self {
            Self::Drawn(case) => case
                .with_values(&edit.apply(&case.numbers(), random)?, scope, random)
                .map(Self::Drawn),
            _ => self.mutate(scope, random),
        }
    }

    /// One item more: a copy of another, or a new one.
    pub(super) fn grow(&self, scope: &Scope, random: &mut Random) -> Option<Self> {
        match self {
            Self::Drawn(case) => {
                case.grown(random.random_bool(NEW_ITEM_SHARE), scope, random).map(Self::Drawn)
            }
            _ => self.mutate(scope, random),
        }
    }

    pub(super) fn reorder(&self, scope: &Scope, random: &mut Random) -> Option<Self> {
        match self {
            Self::Drawn(case) => case.reordered(scope, random).map(Self::Drawn),
            _ => self.mutate(scope, random),
        }
    }

    /// How many numbers were drawn for it.
    pub(super) fn dimension(&self) -> usize {
        match self {
            Self::Drawn(case) => case.numbers().len(),
            _ => 0,
        }
    }

    /// The same items with new numbers, each kind from a band of its range.
    pub(super) fn reband(&self, scope: &Scope, random: &mut Random) -> Option<Self> {
        match self {
            Self::Drawn(case) => {
                case.with_values(&banded(&case.numbers(), random), scope, random).map(Self::Drawn)
            }
            _ => self.mutate(scope, random),
        }
    }

    pub(super) fn shrinks(&self, scope: &Scope) -> Box<dyn Iterator<Item = Self>> {
        match self {
            Self::Drawn(case) => Box::new(case.shrinks(scope).map(Self::Drawn)),
            Self::Given(given) => Box::new(given.shrinks().map(Self::Given)),
            Self::Fixed(_) => Box::new(std::iter::empty()),
        }
    }
}
