//! The sizes of the terms that the program adds up at a point. They owe nothing to the estimated units.

use super::Compiled;
use crate::linalg;
use crate::program::State;
use crate::sets::Kind;

/// A step small enough to show how a node's value starts to grow from zero.
const PROBE: f64 = 1e-12;

impl Compiled {
    /// For each entry of `x`, the size of the numbers that it was worked out from. A projection onto anything but a box
    /// mixes all the entries of a member, and an adapted entry is the sum of its rule's terms.
    pub fn decision_sizes(&self, x: &[f64]) -> Vec<f64> {
        let mut sizes = Vec::from_iter(x.iter().map(|entry| entry.abs()));
        let members = self.decisions.iter().flat_map(|declared| &declared.members);
        for member in members.filter(|member| !matches!(member.set.kind(), Kind::Box { .. })) {
            let size = linalg::max_norm(&x[member.entries.clone()]).max(linalg::max_norm(&member.set.center()));
            sizes[member.entries.clone()].fill(size);
        }
        for link in &self.space.links {
            sizes[link.decision] += x[link.coefficient].abs() * self.space.extent(link.noise);
        }
        sizes
    }

    /// For each entry of `x`, the larger magnitude of its finite bounds.
    pub fn decision_bounds(&self) -> impl Iterator<Item = f64> {
        let finite = |bound: &f64| if bound.is_finite() { bound.abs() } else { 0.0 };
        self.space.lower.iter().zip(&self.space.upper).map(move |(lower, upper)| finite(lower).max(finite(upper)))
    }

    /// The sum of the magnitudes of a form's own terms, in which a node counts for its value alone.
    pub(super) fn summand_size(&self, form: usize, x: &[f64], state: &State) -> f64 {
        let (operator, links) = (&self.program.operator, &self.program.links);
        let decisions = operator.entries(form).map(|(column, weight)| weight * x[column]);
        let nodes = links.entries(form).map(|(node, weight)| weight * state.outputs[node]);
        operator.constants[form].abs() + decisions.chain(nodes).map(f64::abs).sum::<f64>()
    }

    /// For each form, the size of its terms when the decisions have the given sizes. A node counts for its value, and
    /// for its arguments' terms times its slopes.
    pub fn term_sizes(&self, decision_sizes: &[f64], state: &State) -> Vec<f64> {
        let program = &self.program;
        let (mut sizes, mut work) = (program.magnitudes(decision_sizes), Vec::new());
        let of_form = |form: usize, own: f64, nodes: &[f64]| {
            own + program.links.entries(form).map(|(node, weight)| weight.abs() * nodes[node]).sum::<f64>()
        };
        program.propagate(&mut sizes, of_form, |index, sizes| {
            let (node, value) = (&program.nodes[index], state.outputs[index].abs());
            let atom = program.atom(node);
            work.clear();
            work.resize(sizes.len(), 0.0);
            atom.add_slope(&state.duals[node.duals.clone()], &state.forms[node.args.clone()], 1.0, &mut work);
            let mut sensitivity: f64 = work.iter().zip(sizes).map(|(slope, size)| slope.abs() * size).sum();
            if value == 0.0 && sensitivity == 0.0 {
                // At a kink the slope that was chosen may be zero when others are not.
                work.iter_mut().zip(sizes).for_each(|(step, size)| *step = PROBE * size);
                sensitivity = atom.magnitude(&work) / PROBE;
            }
            // The slope has no limit at the edge of a root's or a logarithm's domain.
            value + sensitivity.min(2.0 * (value + atom.magnitude(sizes)))
        });
        sizes
    }
}
