//! The outer loop on the whole program, with its tests for infeasibility, unboundedness and stalls.
//!
//! If no point is feasible, the multipliers diverge along a Farkas certificate; if the objective is unbounded, `x`
//! diverges along a ray. Both are offered to the certifier as they appear.

use super::inner::InnerSolver;
use super::iterate::Iterate;
use super::lagrangian::AugmentedLagrangian;
use super::restoration;
use super::stall::Stall;
use crate::settings::alm::*;
use crate::solver::{SolveContext, interior};

/// Iterates until the solve is over, the method stalls or, when not optimizing, a point is feasible.
pub(super) fn solve(Iterate { centers, mut schedule }: Iterate, optimizing: bool, context: &mut SolveContext<'_>) {
    let (program, tolerance) = (context.program, context.options.tolerance);
    let mut inner = InnerSolver::new(program, centers, f64::from(optimizing));
    let [mut residuals, mut gaps, mut violations] = [f64::INFINITY; 3].map(Stall::new);
    let (mut checked_at, mut sought_feasibility, mut long_moves) = (context.iterations, false, 0);
    let always_check = !optimizing || program.operator.stored_entries() < CHEAP_CHECK_ENTRIES;
    while residuals.since.min(gaps.since) < OUTER_PATIENCE {
        inner.minimize(&mut schedule, context);
        if context.is_trial_over() && context.options.limit(context.iterations).is_none() {
            // The next method starts afresh, so checking this point would be wasted.
            return;
        }
        let cannot_go_on = context.limit().is_some() || !inner.lagrangian.value.is_finite();
        let is_overdue = context.iterations >= checked_at + MAX_UNCHECKED_ITERATIONS;
        if always_check || cannot_go_on || is_overdue || schedule.is_worth_checking(tolerance) {
            checked_at = context.iterations;
            let (certificate, x) = (inner.lagrangian.certificate(), &inner.lagrangian.inside);
            let (bound, point) =
                if optimizing { context.offer_pair(&certificate, x) } else { (None, context.offer_point(x)) };
            let violation_left = restoration::attempt(x, point, context);
            if cannot_go_on || context.is_over() || (!optimizing && point.violation <= tolerance) {
                return;
            }
            let stuck = violations.note(point.violation, VIOLATION_PROGRESS);
            let stuck = if context.certifier.has_feasible_point() { 0 } else { stuck };
            if stuck > 0 && context.offer_infeasibility(&certificate) {
                return;
            }
            let has_ray = optimizing && offer_ray(&inner.lagrangian, &mut long_moves, context);
            if optimizing && !context.is_over() && (has_ray || (stuck >= VIOLATION_PATIENCE && !sought_feasibility)) {
                // Without the objective, nothing blurs the multipliers that prove infeasibility.
                sought_feasibility = true;
                solve(Iterate::cold(program), false, context);
            }
            if has_ray || context.is_over() {
                return;
            }
            match optimizing {
                true => schedule.adapt(point.objective, bound, violation_left, tolerance),
                false => schedule.tighten(FEASIBILITY_TIGHTENING),
            }
            residuals.note(schedule.last.residual, OUTER_PROGRESS);
            gaps.note(context.certifier.incumbents.gap.unwrap_or(f64::INFINITY), OUTER_PROGRESS);
        }
        inner.lagrangian.advance();
        schedule.update();
    }
}

/// Offers the last move of `x` as a ray if it was a long one, and says whether there is a ray.
fn offer_ray(lagrangian: &AugmentedLagrangian<'_>, long_moves: &mut usize, context: &mut SolveContext<'_>) -> bool {
    let moved: Vec<f64> = lagrangian.x.iter().zip(&lagrangian.centers.x).map(|(x, center)| x - center).collect();
    if lagrangian.program.scaling().max_norm(&moved) > LONG_MOVE && !context.offer_ray(&moved) {
        *long_moves += 1;
        if *long_moves == RAY_PATIENCE && context.is_small() {
            interior::search_for_ray(context);
        }
    }
    context.certifier.incumbents.ray.is_some()
}
