//! `counterpart`: Clarabel on the conic model in which every worst case is dualized.

mod nominal;

pub(crate) use nominal::{Nominal, accepts_nominal, solve_nominal};

use super::{Contest, MethodEntry, lazy};
use crate::atoms::Atom;
use crate::certify::Evidence;
use crate::conic::{Affine, ConicModel, ConicSolution, ConicStatus, NoConicForm, Watch};
use crate::program::{Goal, Plan, Program, Translation};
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
    let mut plan = Plan { chosen: lazy::first_choice(contest.program), ..Plan::default() };
    pursue(contest, &mut plan);
    // A ray shows the model unbounded only together with a point that meets every row.
    if !contest.is_over() && contest.referee.findings.ray.is_some() {
        plan.goal = Goal::Feasibility;
        pursue(contest, &mut plan);
    }
    // When the rows barely conflict, the duals of their least violation prove it better than a diverging solve.
    let tolerance = contest.settings.tolerance;
    let is_feasible =
        contest.referee.findings.point.as_ref().is_some_and(|point| point.relative_violation <= tolerance);
    if !contest.is_over() && !is_feasible {
        let program = contest.program;
        let scales: Vec<f64> = program.rows.iter().map(|row| program.units().forms[row.form]).collect();
        let goal = Goal::LargestRow { scales: &scales, level: None, floor: 0.0 };
        pursue(contest, &mut Plan { goal, ..plan });
    }
}

/// Solves for the plan's goal, and again whenever the answer calls for more arguments of a long `max`.
fn pursue(contest: &mut Contest<'_>, plan: &mut Plan<'_>) {
    let (program, tolerance) = (contest.program, (1e-3 * contest.settings.tolerance).min(1e-10));
    while !contest.is_over() {
        let Ok((model, translation)) = program.translate(plan) else { return };
        let (before, mut wider) = (contest.iterations, None);
        model.attempt(tolerance, &watch(contest, true), |solution| {
            let is_done = offer(contest, &translation, plan.goal, &solution);
            if before + solution.iterations > contest.iterations {
                contest.iterations = before + solution.iterations - 1;
                contest.tick();
            }
            if !is_done && solution.status != ConicStatus::Infeasible {
                wider = lazy::widen(
                    program,
                    &plan.chosen,
                    &translation.decisions(&solution),
                    solution.status == ConicStatus::Unbounded,
                );
            }
            if is_done || wider.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let Some(wider) = wider else { return };
        plan.chosen = wider;
    }
}

/// Shows the referee what a solution claims, and says whether this goal has no more to give.
fn offer(contest: &mut Contest<'_>, translation: &Translation<'_>, goal: Goal<'_>, solution: &ConicSolution) -> bool {
    let (referee, mut evidence) = (&mut contest.referee, evidence(translation, solution));
    match (solution.status, goal) {
        (ConicStatus::Unbounded, _) => return referee.offer_ray(&evidence.point),
        (ConicStatus::Infeasible, _) => {
            evidence.point = contest.program.domain.start();
            referee.offer_infeasibility(&evidence);
        }
        (_, Goal::Objective) => {
            referee.offer_bound(&evidence);
            referee.offer_point(&evidence.point);
        }
        _ => {
            if referee.offer_point(&evidence.point).1 > contest.settings.tolerance {
                referee.offer_infeasibility(&evidence);
            }
        }
    }
    referee.verdict().is_some()
}

fn evidence(translation: &Translation<'_>, solution: &ConicSolution) -> Evidence {
    Evidence {
        point: translation.decisions(solution),
        multipliers: translation.multipliers(solution),
        duals: translation.duals(solution),
    }
}

/// Stops Clarabel at the contest's limits. If its iterations are the contest's own, it also reports them.
fn watch(contest: &Contest<'_>, own_iterations: bool) -> Watch {
    let (settings, before, started) = (contest.settings.clone(), contest.progress(), std::time::Instant::now());
    Arc::new(move |iterations| {
        let iteration = before.iteration + if own_iterations { iterations } else { 0 };
        if let Some(report) = settings.progress.as_ref().filter(|_| own_iterations) {
            report(&super::Progress { iteration, seconds: before.seconds + started.elapsed().as_secs_f64(), ..before });
        }
        settings.limit(iteration).is_some_and(|stop| own_iterations || stop != super::Stop::Iterations)
    })
}
