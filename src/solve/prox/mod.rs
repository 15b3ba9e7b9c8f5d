//! `prox`: the robust game played with proximal steps by the adversary and quasi-Newton steps by the decisions.

mod columns;
mod descent;
mod engine;
mod hessian;
mod line_search;
mod memory;
mod metric;
mod opening;
mod pace;
mod reader;
mod smoothed;
mod terms;

use super::{Contest, MethodEntry};
use crate::certify::Evidence;
use crate::program::Program;
use columns::WorkingSet;
use engine::Engine;
use opening::Opening;

pub(super) const METHOD: MethodEntry = MethodEntry {
    name: "prox",
    summary: "quasi-Newton steps on the decisions against proximal steps of the adversary",
    accepts: |_| Ok(()),
    run,
};

fn knob(name: &str, default: f64) -> f64 {
    static K: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let k = K.get_or_init(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?))).collect()
    });
    k.iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}
/// The game is given up after this many rounds that bring neither the residual nor the gap to a new low.
const PATIENCE: usize = 40;

fn run(contest: &mut Contest<'_>) {
    let settings = contest.settings;
    run_from(settings.start.as_ref(), contest);
}

/// Starts from the best that the referee has seen, whichever method found it.
pub(super) fn resume(contest: &mut Contest<'_>) {
    let findings = &contest.referee.findings;
    let start = findings.bound.as_ref().map(|bound| bound.evidence.clone());
    run_from(start.as_ref(), contest);
}

fn run_from(start: Option<&Evidence>, contest: &mut Contest<'_>) {
    let program = contest.program;
    if program.variables() == 0 {
        return settle_constant(contest);
    }
    let mut opening = start.map_or_else(|| Opening::cold(program), |start| Opening::warm(program, start));
    if let Some(columns) = WorkingSet::new(program).filter(|_| knob("WS", 1.0) > 0.0) {
        opening = columns.play(opening, contest);
    }
    if !contest.is_over() {
        play(Engine::new(program, opening, f64::from(program.objective.is_some())), contest);
    }
}

/// With no decisions, the exact worst cases are the whole answer.
fn settle_constant(contest: &mut Contest<'_>) {
    let program = contest.program;
    let state = program.evaluate(&[]);
    let mut evidence = Evidence { point: Vec::new(), multipliers: vec![0.0; program.rows.len()], duals: state.duals };
    contest.referee.offer_bound(&evidence);
    contest.referee.offer_point(&[]);
    if !contest.is_over() {
        evidence.multipliers = program.rows.iter().map(|row| state.forms[row.form]).collect();
        contest.referee.offer_infeasibility(&evidence);
    }
}

/// Plays rounds until the contest is over, the engine stalls or, with no weight on the objective, a point is feasible.
fn play(mut engine: Engine<'_>, contest: &mut Contest<'_>) {
    let tolerance = contest.settings.tolerance;
    let optimizing = engine.function.objective_weight != 0.0;
    let (mut lowest, mut idle) = ([f64::INFINITY; 2], 0);
    let (mut least_violation, mut stuck) = (f64::INFINITY, 0);
    let (mut sought_feasibility, mut checked) = (false, contest.iterations);
    while idle < PATIENCE {
        engine.descend(contest);
        // Asking the referee costs a few passes, which matters only beside short rounds on large data.
        let small = contest.program.operator.stored_entries() < 100_000;
        if optimizing
            && !small
            && !engine.is_worth_checking(tolerance)
            && contest.limit().is_none()
            && contest.iterations < checked + 50
            && engine.function.value.is_finite()
        {
            engine.advance();
            continue;
        }
        checked = contest.iterations;
        let evidence = engine.function.evidence();
        let bound = optimizing.then(|| contest.referee.offer_bound(&evidence)).flatten();
        let (objective, violation) = contest.referee.offer_point(&engine.function.inside);
        engine.hear(bound, (objective, violation), tolerance);
        if contest.is_over() || (!optimizing && violation <= tolerance) || !engine.function.value.is_finite() {
            return;
        }
        (least_violation, stuck) =
            if violation < 0.5 * least_violation { (violation, 0) } else { (least_violation, stuck + 1) };
        let feasible = least_violation <= tolerance || contest.referee.has_feasible_point();
        if !feasible && (stuck > 0 || !optimizing) && contest.referee.offer_infeasibility(&evidence) {
            return;
        }
        if optimizing {
            let runs_away = offer_ray(&engine, contest);
            if !contest.is_over() && (runs_away || (!feasible && stuck >= 5 && !sought_feasibility)) {
                // Without the objective, nothing blurs the multipliers that prove infeasibility.
                sought_feasibility = true;
                play(Engine::new(contest.program, Opening::cold(contest.program), 0.0), contest);
            }
            if runs_away || contest.is_over() {
                return;
            }
        }
        let progress = [engine.residual, contest.referee.gap().unwrap_or(f64::INFINITY)];
        idle = if progress.iter().zip(lowest).any(|(now, lowest)| *now < 0.9 * lowest) { 0 } else { idle + 1 };
        if idle == 0 {
            lowest = [progress[0].min(lowest[0]), progress[1].min(lowest[1])];
        }
        engine.advance();
    }
}

/// Offers the last round's move as a ray if it was a long one.
fn offer_ray(engine: &Engine<'_>, contest: &mut Contest<'_>) -> bool {
    let function = &engine.function;
    let moved: Vec<f64> = function.x.iter().zip(&function.anchors.x).map(|(x, anchor)| x - anchor).collect();
    let long = moved.iter().zip(&function.program.units().variables).any(|(moved, unit)| moved.abs() > 10.0 * unit);
    long && contest.referee.offer_ray(&moved)
}
