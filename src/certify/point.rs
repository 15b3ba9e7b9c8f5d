//! The upper side: a point's exact worst cases, and its violations beside each row's own scale.

use super::CheckedPoint;
use super::overflow::{self, Overflow};
use super::sizes::{extents, term_sizes};
use crate::linalg;
use crate::program::Program;

/// How much of its unit a decision near zero lends to the scale of a row.
const ZERO_DECISION_SHARE: f64 = 1e-2;
/// A row's scale is at most this many times its unit.
const MOST_UNITS: f64 = 1e2;

pub(super) fn check(program: &Program, x: &[f64], zero_share: f64) -> Result<CheckedPoint, Overflow> {
    let mut x = x.to_vec();
    program.domain.project(&mut x);
    let state = program.evaluate(&x);
    if let Some(overflow) = overflow::in_state(program, &state) {
        return Err(overflow);
    }
    let objective = program.objective.map_or(0.0, |form| state.forms[form]);
    let max_violation = program.rows.iter().map(|row| row.violation(state.forms[row.form])).fold(0.0, f64::max);
    let mut point = CheckedPoint { x, state, objective, max_violation, relative_violation: 0.0, objective_terms: 0.0 };
    // Measuring the terms takes a pass over the data, which an objective of ordinary size does not need.
    let small = program.objective.is_some_and(|form| {
        let units = program.units();
        let rough = units.forms[form] * units.reach(&point.x).max(1.0) + program.operator.constants[form].abs();
        objective.abs() <= 1e3 * zero_share * rough
    });
    if max_violation > 0.0 || small {
        let mut sizes = extents(program, &point.x, ZERO_DECISION_SHARE);
        let terms = term_sizes(program, &sizes, &point.state);
        let shares = program.rows.iter().map(|row| {
            // Otherwise any row would seem to hold at a point that is far enough out.
            let most = MOST_UNITS * (program.units().forms[row.form] + program.operator.constants[row.form].abs());
            row.violation(point.state.forms[row.form]) / terms[row.form].min(most)
        });
        point.relative_violation = shares.fold(max_violation / linalg::max_norm(&point.x).max(1.0), f64::max);
        point.objective_terms = program.objective.map_or(0.0, |form| terms[form]);
        // A huge penalty on a decision that is exactly zero must not make the rest of the objective pass for zero.
        let may_be_zero = objective != 0.0 && objective.abs() <= zero_share * point.objective_terms;
        if let (true, Some(form)) = (may_be_zero, program.objective) {
            sizes.iter_mut().zip(&point.x).filter(|(_, x)| **x == 0.0).for_each(|(size, _)| *size *= 1e-6);
            point.objective_terms = term_sizes(program, &sizes, &point.state)[form];
        }
    }
    Ok(point)
}
