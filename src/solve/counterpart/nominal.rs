//! The nominal solver of the methods that hold the adversary to a few scenarios at a time.

use super::{evidence, has_conic_form, watch};
use crate::certify::Evidence;
use crate::conic::{ConicStatus, NoConicForm};
use crate::program::{Goal, Plan, Program};
use crate::solve::Contest;

/// What Clarabel claims of a program whose adversaries are frozen.
#[derive(Clone, Debug)]
pub(crate) struct Nominal {
    pub status: ConicStatus,
    /// Its point is the ray when unbounded. Each frozen node's dual is the mixture that the solution puts on it.
    pub evidence: Evidence,
    /// The objective's weight beside the multipliers.
    pub objective_weight: f64,
    /// The goal's value.
    pub value: f64,
}

/// Says why a program has no conic form even with every adversary frozen.
pub(crate) fn accepts_nominal(program: &Program) -> Result<(), String> {
    has_conic_form(program, |atom| atom.adversary().is_none())
}

/// Solves with each node held to its `frozen` duals, if it has any, within the contest's time.
pub(crate) fn solve_nominal(
    contest: &Contest<'_>,
    frozen: &[Vec<Vec<f64>>],
    goal: Goal<'_>,
    tolerance: f64,
) -> Result<Nominal, NoConicForm> {
    let plan = Plan { goal, frozen, ..Plan::default() };
    let (model, translation) = contest.program.translate(&plan)?;
    let solution = model.solve_watched(tolerance, &watch(contest, false));
    let squares: f64 = model.squares.iter().map(|&(index, weight)| weight * solution.primal[index].powi(2)).sum();
    Ok(Nominal {
        status: solution.status,
        evidence: evidence(&translation, &solution),
        objective_weight: translation.objective_weight(&solution),
        value: model.objective.at(&solution.primal) + squares,
    })
}
