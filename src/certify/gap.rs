//! How far a point is from a bound.
//!
//! An optimum of zero has no relative gap, so values that are tiny beside the objective's terms count as equal. But
//! beside a huge penalty, or terms that cancel, everything is tiny. So the values must also be tiny as they stand,
//! or be mere rounding around zero in an objective whose parts are alike in size.

use super::sizes::finest_part;
use super::{CheckedBound, CheckedPoint};
use crate::program::Program;

/// A value within this share of the tolerance, in the model's own units, is tiny as it stands.
const TINY: f64 = 1e-2;
/// This share of a sum's terms is its rounding.
const ROUNDING: f64 = 1e-14;

/// The share of the objective's terms within which a value may count as zero.
pub(super) fn zero_share(tolerance: f64) -> f64 {
    (1e3 * tolerance).min(0.1).mul_add(tolerance, 1e-13)
}

/// What a point's violations are worth at a bound's multipliers.
pub(super) fn violation_cost(program: &Program, point: &CheckedPoint, bound: &CheckedBound) -> f64 {
    if point.max_violation == 0.0 {
        return 0.0;
    }
    let rows = program.rows.iter().zip(&bound.evidence.multipliers);
    rows.map(|(row, multiplier)| multiplier.abs() * row.violation(point.state.forms[row.form])).sum()
}

/// The distance from the objective to the bound, or the violations' cost if that is more, as a share of the objective.
pub(super) fn relative(program: &Program, point: &CheckedPoint, bound: &CheckedBound, tolerance: f64) -> f64 {
    let (cost, terms) = (violation_cost(program, point, bound), point.objective_terms);
    let distance = (point.objective - bound.value).abs().max(cost);
    let largest = largest_value(point, bound, cost);
    let tiny = TINY * tolerance;
    let is_tiny = largest <= tiny.min(zero_share(tolerance) * terms);
    // A bound below zero may come from a decision that has yet to leave zero.
    let finest = || tolerance * finest_part(program, point, &bound.evidence.multipliers, bound.value < -tiny);
    let is_rounding = || distance <= tiny.min(ROUNDING * terms) && distance <= finest();
    let is_noise = || surrounds_zero(point, bound, tolerance) && largest <= ROUNDING * terms && largest <= finest();
    if is_tiny || distance == 0.0 || is_rounding() || is_noise() {
        return (distance / terms.max(f64::MIN_POSITIVE)).min(tolerance);
    }
    distance / point.objective.abs().min(bound.value.abs().max(0.5 * point.objective.abs()))
}

/// Whether the values are tiny beside the objective's terms, and within the tolerance itself of zero on either side.
/// This is all that can be asked once no method gets any closer.
pub(super) fn is_near_zero(program: &Program, point: &CheckedPoint, bound: &CheckedBound, tolerance: f64) -> bool {
    let largest = largest_value(point, bound, violation_cost(program, point, bound));
    surrounds_zero(point, bound, tolerance) && largest <= tolerance.min(zero_share(tolerance) * point.objective_terms)
}

/// The largest of the values that must all be tiny for the optimum to count as zero.
fn largest_value(point: &CheckedPoint, bound: &CheckedBound, cost: f64) -> f64 {
    point.objective.abs().max(bound.value.abs()).max(cost)
}

fn surrounds_zero(point: &CheckedPoint, bound: &CheckedBound, tolerance: f64) -> bool {
    let tiny = TINY * tolerance;
    bound.value <= tiny && point.objective >= 0.5 * bound.value.min(0.0) - tiny
}
