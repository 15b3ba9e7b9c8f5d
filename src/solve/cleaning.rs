//! Sets to zero what a method leaves of a zero. The referee measures each sum against its own terms, so a sum whose
//! every term is such noise passes only once they are gone.

use super::prox::sizes_at;
use crate::certify::Evidence;
use crate::linalg;
use crate::program::Program;

/// A slope above this share of its terms may not be zero to the referee.
pub(super) const SLOPED: f64 = 3e-14;
/// How often zeroing some weights may expose others.
const ROUNDS: usize = 4;

/// The point with each decision that is within `share` of its unit from a bound or from zero put there, if any is.
pub(super) fn snapped(program: &Program, x: &[f64], share: f64) -> Option<Vec<f64>> {
    let (units, domain) = (program.units(), &program.domain);
    let share = share * Some(units.reach(x)).filter(|&reach| reach > share).unwrap_or(1.0);
    let snap = |(j, &entry): (usize, &f64)| {
        let targets = [0f64.max(domain.lower[j]).min(domain.upper[j]), domain.lower[j], domain.upper[j]];
        targets.into_iter().find(|target| (entry - target).abs() <= share * units.variables[j]).unwrap_or(entry)
    };
    Some(x.iter().enumerate().map(snap).collect()).filter(|snapped| snapped != x)
}

/// The evidence without the weights that are within `share` of the Lagrangian's terms and bear on a decision which
/// has a slope and no larger weights. `None` if there are none.
pub(super) fn without_negligible_weights(
    program: &Program,
    evidence: &Evidence,
    objective_weight: f64,
    share: f64,
) -> Option<Evidence> {
    if !evidence.fits(program) {
        return None;
    }
    let (mut evidence, sizes, mut changed) = (evidence.clone(), sizes_at(program, &evidence.point), false);
    for _ in 0..ROUNDS {
        let (state, adjoint) = evidence.sweep(program, objective_weight);
        let (weights, terms) = (linalg::magnitudes(&adjoint.forms), program.slope_terms(&state, &adjoint));
        let least = share * linalg::dot(&program.magnitudes(&linalg::magnitudes(&evidence.point)), &weights);
        let is_noisy = |j: usize| adjoint.gradient[j].abs() > SLOPED * terms[j] && terms[j] * sizes[j] <= least;
        if !(0..sizes.len()).any(is_noisy) {
            break;
        }
        let readers =
            program.readers(|form| program.operator.entries(form).any(|(j, value)| value != 0.0 && is_noisy(j)));
        let form_sizes = program.term_sizes(&sizes, &state);
        let is_negligible =
            |form: usize| readers[form] && weights[form] != 0.0 && weights[form] * form_sizes[form] <= least;
        let rows = program.rows.iter().map(|row| row.form).zip(&mut evidence.multipliers);
        let mut zeroed = rows.filter(|(form, _)| is_negligible(*form)).map(|(_, multiplier)| *multiplier = 0.0).count();
        for node in program.nodes.iter().filter(|node| program.atom(node).is_bilinear()) {
            let slopes = node.args.clone().zip(&mut evidence.duals[node.duals.clone()]);
            zeroed += slopes.filter(|(form, _)| is_negligible(*form)).map(|(_, slope)| *slope = 0.0).count();
        }
        if zeroed == 0 {
            break;
        }
        changed = true;
    }
    changed.then_some(evidence)
}
