//! The referee: checks points and duals, whichever method made them, and alone decides the status.

use crate::program::{Program, State};

/// A claim that the Lagrangian with these weights is high over the whole domain.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Evidence {
    /// Where the payoffs are linearized; the nearer to the Lagrangian's minimizer, the better the bound.
    pub point: Vec<f64>,
    /// One a row.
    pub multipliers: Vec<f64>,
    /// Every node's dual, laid out as in a [`State`].
    pub duals: Vec<f64>,
}

/// A point of the domain with its exact worst cases.
#[derive(Clone, Debug)]
pub(crate) struct CheckedPoint {
    pub x: Vec<f64>,
    pub state: State,
    /// Zero when there is no objective.
    pub objective: f64,
    /// In the model's own units.
    pub max_violation: f64,
    /// The largest violation as a share of its row's own scale; within the tolerance, the point is feasible.
    pub relative_violation: f64,
}

/// A lower bound on the objective or, for infeasibility, on the weighted sum of the rows.
#[derive(Clone, Debug)]
pub(crate) struct CheckedBound {
    pub value: f64,
    /// False when the bound rests on a small residual along an unbounded direction.
    pub certified: bool,
    /// As admitted by the referee.
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    Feasible,
    Infeasible,
    Unbounded,
}

/// The best of what has been offered.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub point: Option<CheckedPoint>,
    pub bound: Option<CheckedBound>,
    pub infeasibility: Option<CheckedBound>,
    /// A direction along which the rows keep holding and the objective falls without end.
    pub ray: Option<Vec<f64>>,
}

pub(crate) struct Referee<'a> {
    program: &'a Program,
    tolerance: f64,
    pub findings: Findings,
}

impl<'a> Referee<'a> {
    pub fn new(program: &'a Program, tolerance: f64) -> Self {
        Self { program, tolerance, findings: Findings::default() }
    }

    /// Projects a point onto the domain, checks it and keeps it if it is the best so far.
    /// Returns its objective and its relative violation.
    pub fn offer_point(&mut self, x: &[f64]) -> (f64, f64) {
        todo!()
    }

    /// Returns the lower bound that the evidence gives, if any, and keeps the best.
    pub fn offer_bound(&mut self, evidence: &Evidence) -> Option<f64> {
        todo!()
    }

    /// Whether the evidence, with no weight on the objective, shows that no point meets the rows.
    pub fn offer_infeasibility(&mut self, evidence: &Evidence) -> bool {
        todo!()
    }

    /// Whether the direction is a ray. The verdict `Unbounded` also needs a feasible point.
    pub fn offer_ray(&mut self, direction: &[f64]) -> bool {
        todo!()
    }

    /// The distance from the best point's objective to the bound, as a share of the objective.
    pub fn gap(&self) -> Option<f64> {
        todo!()
    }

    pub fn verdict(&self) -> Option<Verdict> {
        todo!()
    }
}
