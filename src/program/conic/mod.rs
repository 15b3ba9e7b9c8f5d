//! Conic models, in which sets and atoms describe themselves, and their solution by interior-point methods, with
//! scaling and polishing around them: [`primal_dual`] for large models over symmetric cones, and otherwise Clarabel.
//! A model whose factors would fill in is first tried by [`pdhg`].

mod analytic_center;
mod attempts;
mod curtis_reid;
mod duality;
mod face;
mod interior;
mod kkt;
mod pdhg;
mod polish;
mod primal_dual;
mod problem;
mod recession;
mod scaling;
mod set;
mod solver;
mod standard_form;
#[cfg(test)]
mod tests;

pub(crate) use attempts::Prepared;
pub(crate) use interior::StopCallback;
pub(crate) use kkt::nearest_solution;
pub(crate) use set::ConicSet;
pub(crate) use solver::{ConicSolution, ConicStatus, Finish};

use crate::linalg::Csr;
use crate::tolerances::conic::CANCELLATION;
use std::ops::Range;

/// An affine function of a conic model's variables.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn variable(index: usize) -> Self {
        Self { terms: vec![(index, 1.0)], constant: 0.0 }
    }

    /// `self + weight · other`.
    pub fn plus(mut self, weight: f64, other: &Affine) -> Self {
        if weight != 0.0 {
            self.terms.extend(other.terms.iter().map(|&(index, value)| (index, weight * value)));
            self.constant += weight * other.constant;
        }
        self
    }

    pub fn shifted(mut self, amount: f64) -> Self {
        self.constant += amount;
        self
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }

    /// With its terms in order, one a variable, and none that is zero up to rounding.
    pub fn merged(mut self) -> Self {
        if !self.terms.is_sorted_by(|a, b| a.0 < b.0) {
            self.terms.sort_by_key(|term| term.0);
            let runs = self.terms.chunk_by(|a, b| a.0 == b.0);
            self.terms = runs.map(|run| (run[0].0, clean_sum(run.iter().map(|term| term.1)))).collect();
        }
        self.terms.retain(|term| term.1 != 0.0);
        self
    }

    fn is_merged(&self) -> bool {
        self.terms.is_sorted_by(|a, b| a.0 < b.0) && self.terms.iter().all(|term| term.1 != 0.0)
    }

    /// Its value where the variables are `x`.
    pub fn at(&self, x: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(index, value)| sum + value * x[index])
    }
}

/// A sum that is zero when its terms cancel up to rounding, since scaling would blow up what is left.
pub(crate) fn clean_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
    if f64::abs(sum) < CANCELLATION * size { 0.0 } else { sum }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cone {
    Zero,
    Nonnegative,
    /// `(t, v)` with `‖v‖ ≤ t`.
    SecondOrder,
    /// `(a, b, c)` with `b·exp(a/b) ≤ c`.
    Exponential,
    /// `(a, b, c)` with `a^α·b^(1−α) ≥ |c|`.
    Power(f64),
}

impl Cone {
    /// Whether each row stands alone.
    pub fn is_linear(self) -> bool {
        matches!(self, Cone::Zero | Cone::Nonnegative)
    }

    /// Whether it is linear or, maybe after a rotation, a second-order cone.
    pub fn is_symmetric(self) -> bool {
        self.is_linear() || matches!(self, Cone::SecondOrder | Cone::Power(0.5))
    }

    /// Adds its rows to a symmetric map that turns `a·b ≥ c²` into a second-order cone, and keeps every other cone.
    fn push_rotation(self, rows: Range<usize>, map: &mut Csr) {
        let mut plain = rows.start as u32..rows.end as u32;
        if self == Cone::Power(0.5) {
            [0.5, -0.5].into_iter().for_each(|half| map.push_row([(plain.start, 0.5), (plain.start + 1, half)]));
            plain.start += 2;
        }
        plain.for_each(|row| map.push_row([(row, 1.0)]));
    }
}

/// Minimize `objective` plus the weighted squares, with each run of rows in its cone.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConicModel {
    pub variables: usize,
    pub rows: Vec<Affine>,
    /// Each cone with its number of rows, in order.
    pub cones: Vec<(Cone, usize)>,
    pub objective: Affine,
    /// `(i, w)` adds `w·xᵢ²` to the objective.
    pub squares: Vec<(usize, f64)>,
}

/// Names what Clarabel's cones cannot express, as in "`spectraplex` needs a semidefinite cone".
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NoConicForm(pub String);

impl ConicModel {
    pub fn variable(&mut self) -> Affine {
        self.variables += 1;
        Affine::variable(self.variables - 1)
    }

    pub fn new_variables(&mut self, count: usize) -> Vec<Affine> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// Each cone with its rows.
    pub fn blocks(&self) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
        self.cones.iter().scan(0, |next, &(cone, length)| {
            *next += length;
            Some((cone, *next - length..*next))
        })
    }

    /// Whether every row is an equality or an inequality.
    pub fn is_linear(&self) -> bool {
        self.cones.iter().all(|(cone, _)| cone.is_linear())
    }

    pub fn is_symmetric(&self) -> bool {
        self.cones.iter().all(|(cone, _)| cone.is_symmetric())
    }

    /// Puts the rows in one cone and returns the index of the first, which is also where their duals start.
    pub fn constrain(&mut self, cone: Cone, rows: impl IntoIterator<Item = Affine>) -> usize {
        let first = self.rows.len();
        self.rows.extend(rows);
        let count = self.rows.len() - first;
        match self.cones.last_mut() {
            Some((last, length)) if *last == cone && cone.is_linear() => *length += count,
            _ if count > 0 => self.cones.push((cone, count)),
            _ => {}
        }
        first
    }
}
