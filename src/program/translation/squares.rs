//! Writes the squares that one expression adds up as one second-order cone, so that `sumsq(F x)` costs what a norm does.

use super::{NodeEncoding, Translation};
use crate::program::conic::{Affine, Cone, ConicModel};
use rustc_hash::FxHashMap;

impl Translation<'_> {
    /// Writes the sums in `exprs` of squares that nothing else reads, and returns each one's encoding and output.
    ///
    /// `Σ wᵢaᵢ² ≤ t` is `‖(√wᵢ·aᵢ, (t/r − r)/2)‖ ≤ (t/r + r)/2` for any `r > 0`, and is best scaled at `r² = t`.
    pub(super) fn write_sums_of_squares(
        &self,
        exprs: impl Iterator<Item = usize>,
        readers: &[usize],
        model: &mut ConicModel,
    ) -> FxHashMap<usize, (NodeEncoding, Affine)> {
        let (program, mut written) = (self.program, FxHashMap::default());
        for expr in exprs.filter(|&expr| program.links.row(expr).0.len() > 1) {
            let is_own = |&(node, weight): &(usize, f64)| weight > 0.0 && readers[node] == 1 && program.is_square(node);
            let squares = Vec::from_iter(program.links.entries(expr).filter(is_own));
            let [(first, first_weight), _, ..] = squares[..] else { continue };
            let root = program.operator.constants[expr].abs().max(program.scaling().exprs[expr]).sqrt();
            let is_alone = squares.len() == program.links.row(expr).0.len() && program.operator.length(expr) == 0;
            let root =
                Some((-program.operator.constants[expr]).sqrt()).filter(|r| is_alone && *r > 0.0).unwrap_or(root);
            let sum = model.variable();
            let heads = [root, -root].map(|shift| sum.times(0.5 / root).shifted(0.5 * shift));
            let term = |&(node, weight): &(usize, f64)| self.expr(program.nodes[node].args.start).times(weight.sqrt());
            let start = model.constrain(Cone::SecondOrder, heads.into_iter().chain(squares.iter().map(term)));
            for (&(node, weight), row) in squares.iter().zip(start + 2..) {
                let output = if node == first { sum.times(1.0 / first_weight) } else { Affine::default() };
                written.insert(node, (NodeEncoding::InCone { row, factor: weight.sqrt() }, output));
            }
        }
        written
    }
}
