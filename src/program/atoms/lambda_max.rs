//! The largest eigenvalue, whose duals lie in a spectraplex.

use super::sublinear::Sublinear;
use super::{Argument, AtomKind, Domain, FunctionEntry, Monotonicity, Operand};
use crate::linalg;
use crate::program::conic::{Affine, Cone, ConicModel, NoConicForm};
use crate::program::sets::{self, SetRef};

pub(crate) static LAMBDA_MAX: FunctionEntry = FunctionEntry {
    name: "lambda_max",
    signature: "lambda_max(e)",
    summary: "The largest eigenvalue of a square matrix's symmetric part.",
    example: "var x in simplex(2);\nminimize lambda_max([2, 1; 1, 1] + diag(x));",
    arguments: &[Argument::new("e", Operand::Square, Monotonicity::None, Domain::Real)],
    value: |e, _| {
        let order = e.len().isqrt();
        linalg::largest_eigenvalue(order, |i, j| 0.5 * e[i * order + j] + 0.5 * e[j * order + i])
    },
    // It is at least each diagonal entry.
    range: Some(|e| {
        (e.iter().step_by(e.len().isqrt() + 1).map(|e| e.0).fold(f64::NEG_INFINITY, f64::max), f64::INFINITY)
    }),
    atom: |arity, _, _| LambdaMax { spectraplex: sets::spectraplex(arity.isqrt()) }.atom("lambda_max", AtomKind::Other),
    ..FunctionEntry::CONVEX
};

#[derive(Debug)]
struct LambdaMax {
    spectraplex: SetRef,
}

impl Sublinear for LambdaMax {
    fn duals(&self) -> &SetRef {
        &self.spectraplex
    }

    fn magnitude(&self, sizes: &[f64]) -> f64 {
        linalg::max_norm(sizes)
    }

    fn epigraph(&self, args: &[Affine], top: &Affine, model: &mut ConicModel) -> Result<(), NoConicForm> {
        match args {
            [entry] => model.constrain(Cone::Nonnegative, [top.clone().plus(-1.0, entry)]),
            // Twice the eigenvalue is a + d + ‖(a − d, b + c)‖.
            [a, b, c, d] => {
                let slack = top.times(2.0).plus(-1.0, a).plus(-1.0, d);
                model.constrain(Cone::SecondOrder, [slack, a.clone().plus(-1.0, d), b.clone().plus(1.0, c)])
            }
            _ => return Err(NoConicForm("`lambda_max` needs a semidefinite cone".into())),
        };
        Ok(())
    }
}
