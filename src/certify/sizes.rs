//! The sizes against which a violation or a gap counts as small.

use super::CheckedPoint;
use crate::program::{Absolute, Adjoint, Program, State};

/// A size for each decision: its magnitude, but not much less than its unit, since a decision that happens
/// to be zero is still known only to an accuracy in proportion to the others.
pub(super) fn extents(program: &Program, x: &[f64], share: f64) -> Vec<f64> {
    let units = program.units();
    let reach = units.reach(x).clamp(1e-2, 1.0);
    x.iter().zip(&units.variables).map(|(x, unit)| x.abs().max(share * reach * unit)).collect()
}

/// The size of each form's terms. A node counts for its value and for its arguments' terms times its slope, so a
/// violation that is a small share of this is one that an equally small change of the data would cure.
pub(super) fn term_sizes(program: &Program, extents: &[f64], state: &State) -> Vec<f64> {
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

/// For each decision, the sum of the magnitudes of the terms that make up its slope.
pub(super) fn slope_terms(program: &Program, adjoint: &Adjoint) -> Vec<f64> {
    let weights: Vec<f64> = adjoint.forms.iter().map(|weight| weight.abs()).collect();
    let mut terms = vec![0.0; program.variables()];
    program.operator.multiply_transpose(Absolute, &weights, &mut terms);
    terms
}

/// The least that any one form or decision weighs in the Lagrangian at a point. This owes nothing to the guessed
/// units. A decision at zero weighs nothing, and is passed over unless `with_zeros`.
pub(super) fn finest_part(program: &Program, point: &CheckedPoint, multipliers: &[f64], with_zeros: bool) -> f64 {
    let mut adjoint = Adjoint::new(program);
    program.backward_nodes(&point.state, 1.0, multipliers, &mut adjoint);
    let sizes: Vec<f64> = point.x.iter().map(|entry| entry.abs()).collect();
    let forms = program.magnitudes(&sizes).into_iter().zip(&adjoint.forms).map(|(size, weight)| size * weight.abs());
    let decisions = slope_terms(program, &adjoint).into_iter().zip(&sizes).filter(|(terms, _)| *terms > 0.0);
    let decisions = decisions.map(|(terms, size)| terms * size).filter(|&part| with_zeros || part > 0.0);
    forms.filter(|&part| part > 0.0).chain(decisions).min_by(f64::total_cmp).unwrap_or(0.0)
}
