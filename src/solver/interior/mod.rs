//! `counterpart`: an interior-point method on the robust counterpart (Ben-Tal, El Ghaoui and Nemirovski,
//! *Robust Optimization*, 2009), the conic model in which every worst case is replaced by its dual.

mod forecast;
mod nominal;
mod ray;

pub(crate) use nominal::{Nominal, accepts_nominal, solve_nominal};
pub(super) use ray::search as search_for_ray;

use super::{MethodEntry, SolveContext, long_max};
use crate::certify::DualCertificate;
use crate::program::atoms::Atom;
use crate::program::conic::{
    Affine, ConicModel, ConicSolution, ConicStatus, Finish, NoConicForm, Prepared, StopCallback,
};
use crate::program::{ConstantKind, Goal, Plan, Program, Translation};
use crate::settings::solver::LONG_CONIC_MAX;
use crate::tolerances::solver::conic_accuracy;
use forecast::Forecast;
use std::ops::ControlFlow;
use std::sync::Arc;

pub(super) const ENTRY: MethodEntry = MethodEntry {
    name: "counterpart",
    summary: "an interior-point method on the conic model in which every worst case is dualized.",
    accepts: |program| cones(program, |_| true).map(drop),
    run: |context| Counterpart::new(context.program).run(context),
};

/// What kinds of cone a program's conic model has.
pub(super) struct Cones {
    pub are_symmetric: bool,
    /// Whether every atom is piecewise linear, whatever the domain is.
    pub is_linear: bool,
}

/// Those of the domain and of the atoms that `counts` picks, or why one has no conic form.
pub(super) fn cones(program: &Program, counts: impl Fn(&dyn Atom) -> bool) -> Result<Cones, String> {
    let check = || {
        let mut cones = Cones { are_symmetric: true, is_linear: true };
        for block in &program.domain.blocks {
            let mut model = ConicModel::default();
            block.set.conic(&model.new_variables(block.set.dim()), &mut model)?;
            cones.are_symmetric &= model.is_symmetric();
        }
        for atom in program.atoms.iter().filter(|atom| counts(&***atom)) {
            let mut model = ConicModel::default();
            atom.epigraph(&model.new_variables(atom.arity()), &Affine::default(), &mut model)?;
            cones.are_symmetric &= model.is_symmetric();
            cones.is_linear &= model.is_linear();
        }
        Ok(cones)
    };
    check().map_err(|NoConicForm(reason)| format!("{reason}, which the conic solver does not have"))
}

/// A program's conic model, ready to be solved, and the way back from it.
type Written<'a> = (Prepared, Translation<'a>);

fn write<'a>(program: &'a Program, plan: &Plan<'a>) -> Option<Written<'a>> {
    program.translate(plan).ok().map(|(model, translation)| (model.prepare(), translation))
}

/// The method with its first conic model written, so that its cost can be told before it runs.
pub(super) struct Counterpart<'a> {
    plan: Plan<'a>,
    first: Option<Written<'a>>,
}

impl<'a> Counterpart<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut plan = Plan { chosen: long_max::first_choice(program, LONG_CONIC_MAX), ..Plan::default() };
        // Extreme constants in the rows upset the scaling, and the answer without them is nearly always the same.
        let constant_kinds = &program.scaling().constant_kinds;
        if constant_kinds.iter().any(|&side| side != ConstantKind::Ordinary) {
            plan.constant_kinds = constant_kinds;
        }
        Self { first: write(program, &plan), plan }
    }

    /// Rough nanoseconds.
    pub fn cost(&self) -> f64 {
        self.first.as_ref().map_or(f64::INFINITY, |(prepared, _)| prepared.cost())
    }

    /// Whether it starts with a first-order method of its own.
    pub fn is_first_order(&self) -> bool {
        self.first.as_ref().is_some_and(|(prepared, _)| prepared.first_order_trial().is_some())
    }

    pub fn run(self, context: &mut SolveContext<'a>) {
        let Self { mut plan, mut first } = self;
        if !plan.constant_kinds.is_empty() {
            solve_for(context, &mut plan.clone(), first.take());
            plan.constant_kinds = &[];
        }
        solve_for(context, &mut plan, first);
        seek_other_verdicts(context, plan);
    }
}

/// For when the objective has led to no verdict.
fn seek_other_verdicts<'a>(context: &mut SolveContext<'a>, mut plan: Plan<'a>) {
    ray::search(context);
    // A ray shows the model unbounded only together with a point that meets every row.
    if !context.is_over() && context.certifier.incumbents.ray.is_some() {
        plan.goal = Goal::Smallest;
        solve_for(context, &mut plan, None);
    }
    // When the rows are barely infeasible, the duals of their least violation prove it better than a diverging solve.
    if !context.is_over() && context.certifier.incumbents.point.as_ref().is_none_or(|point| point.max_violation > 0.0) {
        let program = context.program;
        let scales: Vec<f64> = program.rows.iter().map(|row| program.scaling().exprs[row.expr]).collect();
        let goal = Goal::LargestRow { scales: &scales, level: None, floor: 0.0 };
        solve_for(context, &mut Plan { goal, ..plan }, None);
    }
}

/// Solves for the plan's goal, and again whenever the answer calls for more arguments of a long `max`.
fn solve_for<'a, 'b: 'a>(context: &mut SolveContext<'b>, plan: &mut Plan<'a>, mut written: Option<Written<'a>>) {
    let (program, tolerance) = (context.program, conic_accuracy(context.options.tolerance));
    while !context.is_over() {
        let Some((model, translation)) = written.take().or_else(|| write(program, plan)) else { return };
        let (before, mut wider) = (context.iterations, None);
        model.attempt(tolerance, &stop_callback(context, true), |solution| {
            let is_done = offer(context, &translation, plan.goal, &solution);
            record(context, before + solution.iterations);
            if !is_done && solution.status != ConicStatus::Infeasible {
                wider = long_max::add_violated(
                    program,
                    &plan.chosen,
                    &translation.decisions(&solution),
                    solution.status == ConicStatus::Unbounded,
                );
            }
            let is_relaxation_solved =
                !plan.constant_kinds.is_empty() && (solution.error <= tolerance || !solution.status.has_point());
            if is_done || wider.is_some() || is_relaxation_solved {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        context.certifier.relax();
        context.tighten();
        let Some(wider) = wider else { return };
        plan.chosen = wider;
    }
}

/// Brings the count of iterations up to date, with one record for the last of them.
fn record(context: &mut SolveContext<'_>, iterations: usize) {
    if iterations > context.iterations {
        context.iterations = iterations - 1;
        context.tick();
    }
}

/// Shows the certifier what a solution claims, and says whether this goal has no more to give.
fn offer(
    context: &mut SolveContext<'_>,
    translation: &Translation<'_>,
    goal: Goal<'_>,
    solution: &ConicSolution,
) -> bool {
    let mut certificate = certificate(translation, solution);
    if solution.finish != Finish::Wait {
        context.certifier.relax();
    }
    match (solution.status, goal) {
        (ConicStatus::Unbounded, _) => return context.offer_ray(&certificate.point),
        (ConicStatus::Infeasible, _) => {
            certificate.point = context.program.domain.start();
            context.offer_infeasibility(&certificate);
        }
        (_, Goal::Objective) if solution.finish == Finish::Wait => {
            context.offer_without_polishing(&certificate, 1.0, &certificate.point);
            context.demand_less_violation();
        }
        // Each step of a polish would take a conic solve, so it waits until the attempts have run out.
        (_, Goal::Objective) if solution.finish == Finish::Polish && context.program.has_costly_set() => {
            context.offer_without_polishing(&certificate, 1.0, &certificate.point);
        }
        (_, Goal::Objective) => {
            let point = context.offer_pair(&certificate, &certificate.point).1;
            if solution.finish == Finish::Restore && !context.is_over() {
                context.restore(&certificate.point, point);
            }
        }
        _ => {
            if context.offer_point(&certificate.point).violation > 0.0 && context.certifier.verdict().is_none() {
                context.offer_infeasibility(&certificate);
            }
        }
    }
    context.certifier.verdict().is_some()
}

fn certificate(translation: &Translation<'_>, solution: &ConicSolution) -> DualCertificate {
    DualCertificate::new(
        translation.decisions(solution),
        translation.multipliers(solution),
        translation.duals(solution),
    )
}

/// Stops the conic solver at the context's limits. If its iterations are the context's own, it also reports them.
fn stop_callback(context: &SolveContext<'_>, own_iterations: bool) -> StopCallback {
    let (options, before, started) = (context.options.clone(), context.progress(), std::time::Instant::now());
    let forecast = Forecast::default();
    Arc::new(move |iterations| {
        let iteration = before.iteration + if own_iterations { iterations } else { 0 };
        if let Some(report) = options.progress.as_ref().filter(|_| own_iterations) {
            report(&super::Progress { iteration, seconds: before.seconds + started.elapsed().as_secs_f64(), ..before });
        }
        options.limit(iteration).is_some_and(|stop| own_iterations || stop != super::Stop::Iterations)
            || (own_iterations && forecast.would_be_abandoned(iterations, &options.cancellation))
    })
}
