//! Small instances for quickcheck.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use cdnopt_models::random::seeded;
use cdnopt_models::sketch::{Case, Scope};
use cdnopt_models::{Document, Problem};
use quickcheck::{Arbitrary, Gen};

/// A type that stands for a [`Scope`], since quickcheck draws by type.
pub trait Within: 'static {
    /// The scope.
    fn scope() -> Scope;
}

/// The default scope, with the papers' assumptions.
#[derive(Debug)]
pub struct Usual;

impl Within for Usual {
    fn scope() -> Scope {
        Scope::new()
    }
}

/// The default sizes, with every assumption lifted.
#[derive(Debug)]
pub struct Anything;

impl Within for Anything {
    fn scope() -> Scope {
        Scope::new().allowing("all")
    }
}

/// A random small instance that shrinks. It dereferences to the instance, and prints as its file.
pub struct Small<P, S = Usual>(Case<P>, PhantomData<fn() -> S>);

impl<P: Clone, S> Clone for Small<P, S> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<P, S> Deref for Small<P, S> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.0.instance
    }
}

impl<P: Problem, S> fmt::Debug for Small<P, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Document::new(self.0.instance.clone()).to_json())
    }
}

impl<P: Problem, S: Within> Arbitrary for Small<P, S> {
    fn arbitrary(source: &mut Gen) -> Self {
        // quickcheck's integers favour a few edge values; its choices are uniform.
        let digits: Vec<u64> = (0..256).collect();
        let seed = (0..8).fold(0, |seed, _| seed << 8 | source.choose(&digits).unwrap_or(&0));
        let case = Case::sample(&S::scope(), &mut seeded(seed, "quickcheck"));
        Self(case.expect("the scope holds an instance"), PhantomData)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.shrinks(&S::scope()).map(|case| Self(case, PhantomData)))
    }
}
