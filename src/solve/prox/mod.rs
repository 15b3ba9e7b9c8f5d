//! `prox`: the robust game played with proximal steps by the adversary and quasi-Newton steps by the decisions.

mod columns;
mod descent;
mod engine;
mod folding;
mod hearing;
mod hessian;
mod line_search;
mod memory;
mod metric;
mod newton;
mod opening;
mod pace;
mod polish;
mod preconditioner;
mod reader;
mod repair;
mod smoothed;
mod standby;
mod terms;
#[cfg(test)]
mod tests;
mod vertices;
mod whole;

pub(super) use polish::{polish, sizes_at};

use super::{Contest, MethodEntry};
use crate::certify::Evidence;
use columns::WorkingSet;
use opening::Opening;

pub(super) const ENTRY: MethodEntry = MethodEntry {
    name: "prox",
    summary: "quasi-Newton steps on the decisions against proximal steps of the adversary",
    accepts: |_| Ok(()),
    run,
};

fn run(contest: &mut Contest<'_>) {
    let settings = contest.settings;
    run_from(settings.start.as_ref(), contest);
}

/// Starts from the best that the referee has seen, whichever method found it.
pub(super) fn resume(contest: &mut Contest<'_>) {
    let start = contest.best_evidence();
    run_from(start.as_ref(), contest);
}

fn run_from(start: Option<&Evidence>, contest: &mut Contest<'_>) {
    let program = contest.program;
    if program.variables() == 0 {
        return settle_constant(contest);
    }
    vertices::play(contest);
    if contest.is_over() {
        return;
    }
    let mut opening = start.map_or_else(|| Opening::cold(program), |start| Opening::warm(program, start));
    if let Some(columns) = WorkingSet::new(program) {
        opening = columns.play(opening, contest);
    }
    if folding::pays(program) {
        opening = folding::play(opening, contest);
    }
    if !contest.is_over() {
        whole::play(opening, program.objective.is_some(), contest);
    }
}

/// With no decisions, the exact worst cases are the whole answer.
fn settle_constant(contest: &mut Contest<'_>) {
    let program = contest.program;
    let state = program.evaluate(&[]);
    let mut evidence = Evidence::new(Vec::new(), vec![0.0; program.rows.len()], state.duals);
    contest.offer_bound(&evidence);
    contest.offer_point(&[]);
    if !contest.is_over() {
        evidence.multipliers = program.rows.iter().map(|row| state.forms[row.form]).collect();
        contest.offer_infeasibility(&evidence);
    }
}
