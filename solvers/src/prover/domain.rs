//! The limits of the variables at the current node, and why each holds.

use std::cell::Cell;
use std::rc::Rc;

use cdnopt_models::Rational;
use cdnopt_models::linear::Model;

/// A lower (0) or upper (1) bound of a variable.
pub(super) struct Limit {
    pub(super) column: usize,
    pub(super) end: usize,
    pub(super) value: Rational,
    /// The row of the certificate that states it. Most deductions are never used, so one is written
    /// only when another row needs it.
    pub(super) row: Cell<Option<usize>>,
    pub(super) reason: Option<Rc<Reason>>,
}

/// A line, and the limits of its variables that make its sum least or greatest.
pub(super) struct Reason {
    pub(super) line: usize,
    /// One for each term.
    pub(super) limits: Vec<Option<Rc<Limit>>>,
    /// The longest chain of reasons that ends here.
    pub(super) depth: usize,
}

impl Limit {
    pub(super) fn stated(column: usize, end: usize, value: Rational, row: usize) -> Rc<Self> {
        Rc::new(Self { column, end, value, row: Cell::new(Some(row)), reason: None })
    }
}

pub(super) struct Domain {
    pub(super) limits: Vec<[Option<Rc<Limit>>; 2]>,
    /// The same in floating point, where a missing one is infinite.
    pub(super) floats: Vec<[f64; 2]>,
    /// Each limit that was imposed, with the one that it replaced.
    trail: Vec<(Rc<Limit>, Option<Rc<Limit>>)>,
    /// The columns whose limits changed since this was last emptied.
    pub(super) changed: Vec<usize>,
}

const INFINITE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Domain {
    pub(super) fn new(model: &Model) -> Self {
        let columns = model.variables().len();
        let (limits, floats) = (vec![[None, None]; columns], vec![INFINITE; columns]);
        let mut domain = Self { limits, floats, trail: Vec::new(), changed: Vec::new() };
        for (row, (column, end, value)) in model.bounds().enumerate() {
            domain.replace(column, end, Some(Limit::stated(column, end, value.clone(), row)));
        }
        domain.changed.clear();
        domain
    }

    fn replace(
        &mut self,
        column: usize,
        end: usize,
        limit: Option<Rc<Limit>>,
    ) -> Option<Rc<Limit>> {
        self.floats[column][end] = limit.as_ref().map_or(INFINITE[end], |it| it.value.to_f64());
        self.changed.push(column);
        std::mem::replace(&mut self.limits[column][end], limit)
    }

    pub(super) fn impose(&mut self, limit: Rc<Limit>) {
        let earlier = self.replace(limit.column, limit.end, Some(Rc::clone(&limit)));
        self.trail.push((limit, earlier));
    }

    /// A point in time for [`Domain::since`] and [`Domain::undo`].
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = &Rc<Limit>> {
        self.trail[mark..].iter().map(|(limit, _)| limit)
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for (limit, earlier) in self.trail.split_off(mark).into_iter().rev() {
            self.replace(limit.column, limit.end, earlier);
        }
    }

    pub(super) fn value(&self, column: usize, end: usize) -> Option<&Rational> {
        self.limits[column][end].as_ref().map(|limit| &limit.value)
    }
}
