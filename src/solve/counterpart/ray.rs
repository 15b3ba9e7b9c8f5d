//! Looks for a ray as the solution of a problem of its own, which is far more exact than a solve that diverges.

use super::{accuracy, record, watch};
use crate::atoms::Atom;
use crate::certify::{self, Ray};
use crate::conic::{Cone, ConicSolution, ConicStatus};
use crate::linalg;
use crate::program::{Form, Plan, Program, Row};
use crate::solve::Contest;
use std::ops::ControlFlow;

/// Past this many coefficients the search may cost more than the solve that failed.
const MOST_ENTRIES: usize = 1_000_000;

/// Does nothing if the contest is over, or has a ray or a certified bound.
pub(in crate::solve) fn search(contest: &mut Contest<'_>) {
    let program = contest.program;
    let is_open = program.objective.is_some() && !program.domain.is_bounded() && !contest.referee.is_bounded();
    let is_wanted = |contest: &Contest<'_>| !contest.is_over() && contest.referee.findings.ray.is_none();
    if is_open && is_wanted(contest) && program.operator.stored_entries() <= MOST_ENTRIES {
        search_straight(contest);
        if is_wanted(contest) {
            search_curved(contest);
        }
    }
}

/// Finds a direction that lowers curved rows and worsens nothing, and then a ray of the program without those rows.
fn search_curved(contest: &mut Contest<'_>) -> Option<()> {
    let (program, objective) = (contest.program, contest.program.form(contest.program.objective?));
    let is_curved = |row: &Row| !program.links.row(row.form).0.is_empty();
    let mut sum = Form::default();
    for row in program.rows.iter().filter(|row| is_curved(row)) {
        let weight = 1.0 / program.units().forms[row.form];
        sum.entries.extend(program.operator.entries(row.form).map(|(j, value)| (j as u32, weight * value)));
        sum.links.extend(program.links.entries(row.form).map(|(node, value)| (node as u32, weight * value)));
    }
    let ray_of = |program: &Program, outer: &mut Contest<'_>| {
        let mut inner = Contest::new(program, outer.settings);
        inner.iterations = outer.iterations;
        search_straight(&mut inner);
        outer.iterations = inner.iterations;
        inner.referee.findings.ray.map(|ray| ray.direction)
    };
    let copy = |row: &Row| (program.form(row.form), row.equality);
    let with_objective = || program.rows.iter().map(copy).chain([(objective.clone(), false)]);
    let slack_direction =
        ray_of(&(!sum.links.is_empty()).then(|| program.with_tops(with_objective(), &sum))?, contest)?;
    let lowered = certify::rows_lowered_by(program, &slack_direction)?;
    let kept = program.rows.iter().zip(lowered).filter(|(row, is_lowered)| !(*is_lowered && is_curved(row)));
    let direction = ray_of(&program.with_tops(kept.map(|(row, _)| copy(row)), &objective), contest)?;
    contest.referee.offer_ray(Ray { direction, slack_direction }).then_some(())
}

fn search_straight(contest: &mut Contest<'_>) {
    let (program, before) = (contest.program, contest.iterations);
    let frozen: Vec<Vec<Vec<f64>>> =
        program.nodes.iter().map(|node| Vec::from_iter(spread_dual(program.atom(node)))).collect();
    let plan = Plan { frozen: &frozen, ..Plan::default() };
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

/// A quadratic's worst case has no conic form. But it grows without bound along the same directions as its mean over
/// the ends of the ball's axes, whose dual this is.
fn spread_dual(atom: &dyn Atom) -> Option<Vec<f64>> {
    let adversary = atom.adversary().filter(|_| !atom.is_bilinear())?;
    let axes = adversary.noise_set().dim();
    let (mut mean, mut dual) = (vec![0.0; atom.dual_len()], vec![0.0; atom.dual_len()]);
    for (axis, end) in (0..axes).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        adversary.scenario(&Vec::from_iter((0..axes).map(|entry| if entry == axis { end } else { 0.0 })), &mut dual);
        linalg::axpy(0.5 / axes as f64, &dual, &mut mean);
    }
    Some(mean)
}
