//! The bounds of the variables at the current node, and why each holds.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;
use cdnopt_models::number::SparseSum;

/// The two ends of a range, as indices.
pub(crate) const LOWER: usize = 0;
pub(crate) const UPPER: usize = 1;

/// A bound of a variable.
pub(crate) struct Bound {
    pub(crate) column: usize,
    /// [`LOWER`] or [`UPPER`].
    pub(crate) end: usize,
    pub(crate) value: Rational,
    /// The row of the proof that states it. Most deductions are never used, so one is written
    /// only when another row needs it.
    pub(crate) index: Cell<Option<usize>>,
    pub(crate) reason: Option<Rc<Reason>>,
}

/// A row, and the bounds of its variables that make its activity least or greatest.
pub(crate) struct Reason {
    pub(crate) row: usize,
    /// Whether the row is read as `≤`, and so its least activity counts.
    pub(crate) is_at_most: bool,
    /// One for each term.
    pub(crate) bounds: Vec<Option<Rc<Bound>>>,
    /// The longest chain of reasons that ends here.
    pub(crate) depth: usize,
    /// For ranges of the terms, the row of the proof that has only those, and its right side.
    pub(crate) blocks: RefCell<BTreeMap<(usize, usize), (usize, Rational)>>,
}

impl Bound {
    pub(crate) fn stated(column: usize, end: usize, value: Rational, index: usize) -> Rc<Self> {
        Rc::new(Self { column, end, value, index: Cell::new(Some(index)), reason: None })
    }

    /// The row of one that was made by [`Bound::stated`].
    pub(crate) fn row(&self) -> usize {
        self.index.get().expect("it is stated")
    }
}

pub(crate) struct Domain {
    pub(crate) bounds: Vec<[Option<Rc<Bound>>; 2]>,
    /// Those that the model states.
    pub(crate) global: Vec<[Option<Rc<Bound>>; 2]>,
    /// `bounds` in floating point, where a missing one is infinite.
    pub(crate) floats: Vec<[f64; 2]>,
    /// Each bound that was imposed, with the one that it replaced.
    trail: Vec<(Rc<Bound>, Option<Rc<Bound>>)>,
    /// The columns whose bounds changed since this was last emptied.
    pub(crate) changed: Vec<usize>,
    /// Room for a sum over the columns, which is empty between uses.
    pub(crate) sum: RefCell<SparseSum>,
}

const INFINITE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Domain {
    /// `indices` are the rows of the proof that state the model's bounds.
    pub(crate) fn new(model: &Model, indices: &[usize]) -> Self {
        let columns = model.variables().len();
        let mut bounds = vec![[None, None]; columns];
        let mut floats = vec![INFINITE; columns];
        for ((column, end, value), &row) in model.bounds().zip(indices) {
            bounds[column][end] = Some(Bound::stated(column, end, value.clone(), row));
            floats[column][end] = value.to_f64();
        }
        let global = bounds.clone();
        Self {
            bounds,
            global,
            floats,
            trail: Vec::new(),
            changed: Vec::new(),
            sum: RefCell::default(),
        }
    }

    fn replace(
        &mut self,
        column: usize,
        end: usize,
        bound: Option<Rc<Bound>>,
    ) -> Option<Rc<Bound>> {
        self.floats[column][end] = bound.as_ref().map_or(INFINITE[end], |it| it.value.to_f64());
        self.changed.push(column);
        std::mem::replace(&mut self.bounds[column][end], bound)
    }

    pub(crate) fn impose(&mut self, bound: Rc<Bound>) {
        let earlier = self.replace(bound.column, bound.end, Some(Rc::clone(&bound)));
        self.trail.push((bound, earlier));
    }

    /// A point in time for [`Domain::since`] and [`Domain::undo`].
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(crate) fn since(&self, mark: usize) -> impl Iterator<Item = &Rc<Bound>> {
        self.trail[mark..].iter().map(|(bound, _)| bound)
    }

    pub(crate) fn undo(&mut self, mark: usize) {
        for (bound, earlier) in self.trail.split_off(mark).into_iter().rev() {
            self.replace(bound.column, bound.end, earlier);
        }
    }

    pub(crate) fn is_global(&self, bound: &Rc<Bound>) -> bool {
        self.global[bound.column][bound.end].as_ref().is_some_and(|it| Rc::ptr_eq(it, bound))
    }

    pub(crate) fn is_fixed(&self, column: usize) -> bool {
        self.value(column, LOWER).is_some_and(|lower| Some(lower) == self.value(column, UPPER))
    }

    /// The bound at which a term with this coefficient is least.
    pub(crate) fn least(&self, column: usize, coefficient: &Rational) -> Option<&Rc<Bound>> {
        self.bounds[column][usize::from(coefficient.is_negative())].as_ref()
    }

    pub(crate) fn value(&self, column: usize, end: usize) -> Option<&Rational> {
        self.bounds[column][end].as_ref().map(|bound| &bound.value)
    }
}
