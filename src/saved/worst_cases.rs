//! Checks saved scenarios against those computed afresh.

use super::{Case, entries};
use crate::api::{Problem, Solution, parts};
use crate::compile::{Scenario, Target};
use crate::linalg;

/// Entries agree within this share of the largest of their vector.
const AGREEMENT: f64 = 1e-7;

/// Whether a saved case is the given scenario.
pub(super) fn is_same(saved: &Case, fresh: &Scenario, problem: &Problem) -> bool {
    let (compiled, center) = (problem.compiled(), problem.base_point());
    let Some(saved) = entries(saved, compiled) else { return false };
    let value = |scenario: &Scenario, entry: usize| {
        scenario.binary_search_by_key(&entry, |own| own.0).map_or(center[entry], |at| scenario[at].1)
    };
    parts(compiled.uncertain(), &saved).chain(parts(compiled.uncertain(), fresh)).all(|part| {
        let size = part.entries.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max);
        part.entries.iter().all(|&(entry, _)| (value(&saved, entry) - value(fresh, entry)).abs() <= AGREEMENT * size)
    })
}

/// Whether a saved case lies in its sets and attains the worst value within `slack`. Ties leave a choice of cases.
pub(super) fn is_worst(saved: &Case, target: Target, solution: &Solution, slack: f64) -> bool {
    let (problem, compiled) = (&solution.problem, solution.problem.compiled());
    if is_same(saved, &solution.worst_scenario(target), problem) {
        return true;
    }
    let Some(saved) = entries(saved, compiled) else { return false };
    let mut u = problem.base_point().to_vec();
    saved.iter().for_each(|&(entry, value)| u[entry] = value);
    let mut members = parts(compiled.uncertain(), &saved).flat_map(|part| &part.declared.members);
    let is_inside = linalg::all_finite(&u)
        && members.all(|member| {
            let (point, mut nearest) = (&u[member.entries.clone()], u[member.entries.clone()].to_vec());
            member.set.project(&mut nearest);
            linalg::squared_distance(point, &nearest).sqrt() <= AGREEMENT * member.set.spread()
        });
    let attains = |outcome: crate::compile::Outcome| match target {
        Target::Objective => outcome.objective.zip(problem.as_written(solution.point.objective)),
        Target::Row(row) => Some((outcome.rows[row], compiled.worst_value(row, &solution.point.state))),
    };
    is_inside
        && compiled
            .outcome(&solution.point.x, &u)
            .ok()
            .and_then(attains)
            .is_some_and(|(own, worst)| (own - worst).abs() <= slack)
}
