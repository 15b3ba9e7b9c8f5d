//! The upper side: a point's exact worst cases, and its violations beside each row's own scale.

use super::{CheckedPoint, extents};
use crate::linalg;
use crate::program::{Program, State};

/// How much of its unit a decision near zero lends to the scale of a row.
const ZERO_DECISION_SHARE: f64 = 1e-2;
/// A row's scale is at most this many times its unit.
const MOST_UNITS: f64 = 1e2;

/// Fails with the row, or `None` for the objective, whose value is not finite.
pub(super) fn check(program: &Program, x: &[f64], zero_share: f64) -> Result<CheckedPoint, Option<usize>> {
    let mut x = x.to_vec();
    program.domain.project(&mut x);
    let state = program.evaluate(&x);
    if let Some(row) = program.rows.iter().position(|row| !state.forms[row.form].is_finite()) {
        return Err(Some(row));
    }
    let objective = program.objective.map_or(0.0, |form| state.forms[form]);
    if !objective.is_finite() {
        return Err(None);
    }
    let max_violation = program.rows.iter().map(|row| row.violation(state.forms[row.form])).fold(0.0, f64::max);
    let mut point = CheckedPoint { x, state, objective, max_violation, relative_violation: 0.0, objective_terms: 0.0 };
    // Measuring the terms takes a pass over the data, which an objective of ordinary size does not need.
    let small = program.objective.is_some_and(|form| {
        let units = program.units();
        let reach = point.x.iter().zip(&units.variables).map(|(x, unit)| x.abs() / unit).fold(1.0, f64::max);
        let rough = units.forms[form] * reach + program.operator.constants[form].abs();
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

/// The size of each form's terms. A node counts for its value and for its arguments' terms times its slope, so a
/// violation that is a small share of this is one that an equally small change of the data would cure.
fn term_sizes(program: &Program, extents: &[f64], state: &State) -> Vec<f64> {
    let mut sizes = program.magnitudes(extents);
    let mut slope = Vec::new();
    program.propagate(
        &mut sizes,
        |form, own, outputs| {
            own + program.links.entries(form).map(|(node, weight)| weight.abs() * outputs[node]).sum::<f64>()
        },
        |index, sizes| {
            let node = &program.nodes[index];
            let atom = program.atom(node);
            slope.clear();
            slope.resize(sizes.len(), 0.0);
            atom.add_slope(&state.duals[node.duals.clone()], &state.forms[node.args.clone()], 1.0, &mut slope);
            let sensitivity: f64 = slope.iter().zip(sizes).map(|(slope, size)| slope.abs() * size).sum();
            let value = state.outputs[index].abs();
            // A slope that blows up, as at the edge of a root's domain, must not excuse a violation.
            value.max(sensitivity.min(2.0 * (value + atom.magnitude(sizes))))
        },
    );
    sizes
}
