//! Looks for a ray as the solution of a problem of its own, which is far more exact than a solve that diverges.

use super::{accuracy, record, watch};
use crate::conic::{Cone, ConicSolution, ConicStatus};
use crate::program::Plan;
use crate::solve::Contest;
use std::ops::ControlFlow;

pub(super) fn search(contest: &mut Contest<'_>) {
    let (program, plan, before) = (contest.program, Plan::default(), contest.iterations);
    let Ok((model, translation)) = program.translate(&plan) else { return };
    let mut directions = model.recession();
    let slope = directions.objective.clone();
    let fall = program.endless_gains().fold(slope.clone(), |sum, form| sum.plus(-1.0, &translation.form(form).slope()));
    // The least fall is then −1 if there is a ray, and 0 if there is none.
    directions.constrain(Cone::Nonnegative, [slope.times(-1.0), fall.clone().shifted(1.0)]);
    directions.objective = fall;
    directions.attempt(accuracy(contest), &watch(contest, true), |solution| {
        record(contest, before + solution.iterations);
        let is_futile = solution.error < 1e-8 && directions.objective.at(&solution.primal) > -0.5;
        let ray = translation.decisions(&ConicSolution { status: ConicStatus::Unbounded, ..solution });
        if is_futile || contest.offer_ray(&ray) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
}
