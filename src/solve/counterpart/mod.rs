//! `counterpart`: Clarabel on the conic model in which every worst case is dualized.

mod nominal;
mod ray;

pub(crate) use nominal::{Nominal, accepts_nominal, solve_nominal};
pub(super) use ray::search as search_for_ray;

use super::forecast::Forecast;
use super::{Contest, MethodEntry, long_max};
use crate::atoms::Atom;
use crate::certify::Evidence;
use crate::conic::{Affine, ConicModel, ConicSolution, ConicStatus, NoConicForm, Watch};
use crate::program::{Goal, Plan, Program, Side, Translation};
use std::ops::ControlFlow;
use std::sync::Arc;

pub(super) const ENTRY: MethodEntry = MethodEntry {
    name: "counterpart",
    summary: "Clarabel's interior-point method on the conic model in which every worst case is dualized.",
    accepts: |program| has_conic_form(program, |_| true),
    run,
};

/// Whether the domain, and the atoms that `counts` picks, have conic forms.
fn has_conic_form(program: &Program, counts: impl Fn(&dyn Atom) -> bool) -> Result<(), String> {
    let check = || {
        for block in &program.domain.blocks {
            let mut model = ConicModel::default();
            block.set.conic(&model.new_variables(block.set.dim()), &mut model)?;
        }
        for atom in program.atoms.iter().filter(|atom| counts(&***atom)) {
            let mut model = ConicModel::default();
            atom.epigraph(&model.new_variables(atom.arity()), &Affine::default(), &mut model)?;
        }
        Ok(())
    };
    check().map_err(|NoConicForm(reason)| format!("{reason}, which the conic solver does not have"))
}

fn run(contest: &mut Contest<'_>) {
    let mut plan = Plan { chosen: long_max::first_choice(contest.program), ..Plan::default() };
    // Outliers among the sides upset Clarabel's scaling, and the answer without them is nearly always the same.
    let sides = &contest.program.units().sides;
    if sides.iter().any(|&side| side != Side::Ordinary) {
        pursue(contest, &mut Plan { sides, ..plan.clone() });
    }
    pursue(contest, &mut plan);
    ray::search(contest);
    // A ray shows the model unbounded only together with a point that meets every row.
    if !contest.is_over() && contest.referee.findings.ray.is_some() {
        plan.goal = Goal::Smallest;
        pursue(contest, &mut plan);
    }
    // When the rows barely conflict, the duals of their least violation prove it better than a diverging solve.
    if !contest.is_over() && contest.referee.findings.point.as_ref().is_none_or(|point| point.max_violation > 0.0) {
        let program = contest.program;
        let scales: Vec<f64> = program.rows.iter().map(|row| program.units().forms[row.form]).collect();
        let goal = Goal::LargestRow { scales: &scales, level: None, floor: 0.0 };
        pursue(contest, &mut Plan { goal, ..plan });
    }
}

/// Solves for the plan's goal, and again whenever the answer calls for more arguments of a long `max`.
fn pursue(contest: &mut Contest<'_>, plan: &mut Plan<'_>) {
    let (program, tolerance) = (contest.program, accuracy(contest));
    while !contest.is_over() {
        let Ok((model, translation)) = program.translate(plan) else { return };
        let (before, mut wider) = (contest.iterations, None);
        model.attempt(tolerance, &watch(contest, true), |solution| {
            let is_done = offer(contest, &translation, plan.goal, &solution);
            record(contest, before + solution.iterations);
            if !is_done && solution.status != ConicStatus::Infeasible {
                wider = long_max::widen(
                    program,
                    &plan.chosen,
                    &translation.decisions(&solution),
                    solution.status == ConicStatus::Unbounded,
                );
            }
            let is_relaxation_solved =
                !plan.sides.is_empty() && (solution.error <= tolerance || !solution.status.has_point());
            if is_done || wider.is_some() || is_relaxation_solved {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let Some(wider) = wider else { return };
        plan.chosen = wider;
    }
}

/// What Clarabel aims at. Its last digits take an iteration or two, and make the active rows plain to see.
fn accuracy(contest: &Contest<'_>) -> f64 {
    (1e-3 * contest.settings.tolerance).min(1e-10)
}

/// Brings the count of iterations up to date, with one record for the last of them.
fn record(contest: &mut Contest<'_>, iterations: usize) {
    if iterations > contest.iterations {
        contest.iterations = iterations - 1;
        contest.tick();
    }
}

/// Shows the referee what a solution claims, and says whether this goal has no more to give.
fn offer(contest: &mut Contest<'_>, translation: &Translation<'_>, goal: Goal<'_>, solution: &ConicSolution) -> bool {
    let mut evidence = evidence(translation, solution);
    match (solution.status, goal) {
        (ConicStatus::Unbounded, _) => return contest.offer_ray(&evidence.point),
        (ConicStatus::Infeasible, _) => {
            evidence.point = contest.program.domain.start();
            contest.offer_infeasibility(&evidence);
        }
        (_, Goal::Objective) => {
            contest.offer_pair(&evidence, &evidence.point);
        }
        _ => {
            if contest.offer_point(&evidence.point).violation > 0.0 && contest.referee.verdict().is_none() {
                contest.offer_infeasibility(&evidence);
            }
        }
    }
    contest.referee.verdict().is_some()
}

fn evidence(translation: &Translation<'_>, solution: &ConicSolution) -> Evidence {
    Evidence::new(translation.decisions(solution), translation.multipliers(solution), translation.duals(solution))
}

/// Stops Clarabel at the contest's limits. If its iterations are the contest's own, it also reports them.
fn watch(contest: &Contest<'_>, own_iterations: bool) -> Watch {
    let (settings, before, started) = (contest.settings.clone(), contest.progress(), std::time::Instant::now());
    let forecast = Forecast::default();
    Arc::new(move |iterations| {
        let iteration = before.iteration + if own_iterations { iterations } else { 0 };
        if let Some(report) = settings.progress.as_ref().filter(|_| own_iterations) {
            report(&super::Progress { iteration, seconds: before.seconds + started.elapsed().as_secs_f64(), ..before });
        }
        settings.limit(iteration).is_some_and(|stop| own_iterations || stop != super::Stop::Iterations)
            || (own_iterations && forecast.would_be_abandoned(iterations, &settings.cancellation))
    })
}
