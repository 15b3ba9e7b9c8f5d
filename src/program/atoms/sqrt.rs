//! The square root, and every other concave power, as the atom `−e^p`.

use super::scalar::{Scalar, log_add, root};
use super::{Argument, AtomKind, AtomRef, Domain, FunctionEntry, Monotonicity, Operand, Structure};
use crate::program::conic::{Affine, Cone, ConicModel};
use crate::tolerances::atoms::DOMAIN_MARGIN;

pub(crate) static SQRT: FunctionEntry = FunctionEntry {
    name: "sqrt",
    signature: "sqrt(e)",
    summary: "The square root of each entry; keeps its argument nonnegative.",
    example: "var x[2] >= 0; uncertain u in ball(2, 0.2); maximize sum(sqrt(x)); robust (1 + u)'x <= 4;",
    arguments: &[Argument::new("e", Operand::Scalar, Monotonicity::Increasing, Domain::Nonnegative)],
    concave: true,
    value: |e, _| e[0].sqrt(),
    structure: |_| Structure::Sqrt,
    atom: |_, _, _| root_atom(0.5),
    ..FunctionEntry::CONVEX
};

/// The atom `−e^p`, for `0 < p < 1`.
pub(super) fn root_atom(p: f64) -> AtomRef {
    let root = Root { p, flattest: -p * DOMAIN_MARGIN.powf(1.0 - p) };
    root.atom(if p == 0.5 { "sqrt" } else { "power" }, AtomKind::Power { p, one_sided: false })
}

#[derive(Debug)]
struct Root {
    p: f64,
    /// The slope far out, where the conjugate is still finite.
    flattest: f64,
}

impl Scalar for Root {
    fn tangent(&self, e: f64) -> (f64, f64) {
        (-e.max(0.0).powf(self.p), -self.p * e.max(DOMAIN_MARGIN).powf(self.p - 1.0))
    }

    fn slopes(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, self.flattest)
    }

    fn conjugate(&self, w: f64) -> f64 {
        (1.0 - self.p) * (-w / self.p).powf(self.p / (self.p - 1.0))
    }

    /// Solves `rho·v = target + p·v^(p−1)` for `t = ln v`, with the target on the side where it is positive.
    fn proximal_slope(&self, target: f64, rho: f64) -> f64 {
        let (fall, log_p, log_rho, log_target) = (1.0 - self.p, self.p.ln(), rho.ln(), target.abs().ln());
        let t = root((log_p - log_rho) / (1.0 + fall), |t| {
            if target >= 0.0 {
                let (sum, share) = log_add(log_p - fall * t, log_target);
                (log_rho + t - sum, 1.0 + fall * share)
            } else {
                let (sum, share) = log_add(log_rho + t, log_target);
                (sum - log_p + fall * t, share + fall)
            }
        });
        -(log_p - fall * t).exp()
    }

    fn second_derivative(&self, _e: f64, w: f64) -> f64 {
        let argument = (-w / self.p).powf(1.0 / (self.p - 1.0));
        (self.p - 1.0) * w / argument
    }

    fn natural_rho(&self, size: f64) -> f64 {
        size.powf(self.p - 2.0)
    }

    fn recession(&self, direction: f64) -> f64 {
        if direction < 0.0 { f64::INFINITY } else { 0.0 }
    }

    fn magnitude(&self, size: f64) -> f64 {
        size.powf(self.p)
    }

    fn epigraph(&self, e: &Affine, top: &Affine, model: &mut ConicModel) {
        let value = model.variable();
        model.constrain(Cone::Nonnegative, [top.clone().plus(1.0, &value)]);
        model.constrain(Cone::Power(self.p), [e.clone(), Affine::constant(1.0), value]);
    }
}
