//! The entropy `−e log e`, as the atom `e log e`.

use super::scalar::{Scalar, root, w_log_w};
use super::{Argument, AtomKind, Domain, FunctionEntry, Monotonicity, Operand};
use crate::program::conic::{Affine, Cone, ConicModel};
use crate::tolerances::atoms::{DOMAIN_MARGIN, GREATEST_EXPONENT};

pub(crate) static ENTROPY: FunctionEntry = FunctionEntry {
    name: "entropy",
    signature: "entropy(e)",
    summary: "−e log e of each entry; keeps its argument nonnegative.",
    example: "var p in simplex(3); uncertain u in box(-0.1, 0.1); \
              maximize sum(entropy(p)); robust [1, 2, 3]'p + u <= 1.7;",
    arguments: &[Argument::new("e", Operand::Scalar, Monotonicity::None, Domain::Nonnegative)],
    concave: true,
    value: |e, _| -w_log_w(e[0]),
    range: Some(|e| {
        let (lower, upper) = (e[0].0.max(0.0), e[0].1.max(0.0));
        let peak = (-1f64).exp().max(lower).min(upper);
        (-w_log_w(lower).max(w_log_w(upper)), -w_log_w(peak))
    }),
    atom: |_, _, _| Entropy.atom("entropy", AtomKind::Other),
    ..FunctionEntry::CONVEX
};

#[derive(Debug)]
struct Entropy;

impl Scalar for Entropy {
    fn tangent(&self, e: f64) -> (f64, f64) {
        (w_log_w(e.max(0.0)), 1.0 + e.max(DOMAIN_MARGIN).ln())
    }

    fn slopes(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, GREATEST_EXPONENT)
    }

    fn conjugate(&self, w: f64) -> f64 {
        (w - 1.0).exp()
    }

    /// With `t = ln rho + w − 1`, the equation is `t + eᵗ = level`.
    fn proximal_slope(&self, target: f64, rho: f64) -> f64 {
        let shift = rho.ln() - 1.0;
        let level = target + shift;
        let start = if level > 1.0 { level.ln() } else { level };
        root(start, |t| (t + t.exp() - level, 1.0 + t.exp())) - shift
    }

    fn second_derivative(&self, _e: f64, w: f64) -> f64 {
        (1.0 - w).exp()
    }

    fn recession(&self, direction: f64) -> f64 {
        if direction == 0.0 { 0.0 } else { f64::INFINITY }
    }

    fn magnitude(&self, size: f64) -> f64 {
        size.max(w_log_w(size).abs())
    }

    fn epigraph(&self, e: &Affine, top: &Affine, model: &mut ConicModel) {
        model.constrain(Cone::Exponential, [top.times(-1.0), e.clone(), Affine::constant(1.0)]);
    }
}
