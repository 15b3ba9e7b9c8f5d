//! The mean of the `k` largest entries, which is the support function of `{0 ≤ p ≤ 1/k, Σp = 1}`.
//! The language has it as `sum_largest` and `sum_smallest`.

use super::sublinear::Sublinear;
use super::{Argument, AtomKind, Domain, FunctionEntry, Monotonicity, Operand, Parameter};
use crate::program::conic::{Affine, Cone, ConicModel, NoConicForm};
use crate::program::sets::{self, SetRef};

pub(crate) static MEAN_LARGEST: FunctionEntry = FunctionEntry {
    name: "sum_largest",
    arguments: &[Argument::new("e", Operand::Array, Monotonicity::Increasing, Domain::Real)],
    parameter: Some(Parameter {
        name: "k",
        default: &[2.0],
        is_valid: |k| matches!(k, &[k] if k > 0.0),
        error: ("`k` must be above 0", &[]),
    }),
    value: |e, k| {
        let (mut sorted, count) = (e.to_vec(), k[0].min(e.len() as f64));
        sorted.sort_unstable_by(|a, b| b.total_cmp(a));
        let share = |rank: usize| (count - rank as f64).min(1.0) / count;
        let mean = sorted.iter().take(count.ceil() as usize).enumerate().map(|(rank, e)| share(rank) * e).sum();
        if e.iter().any(|e| e.is_nan()) { f64::NAN } else { mean }
    },
    atom: |arity, k, _| {
        let (total, count) = (arity as f64, k[0].min(arity as f64));
        let weights = sets::cvar(vec![1.0 / total; arity], count / total);
        MeanLargest { weights, count }.atom(MEAN_LARGEST.name, AtomKind::Other)
    },
    ..FunctionEntry::CONVEX
};

#[derive(Debug)]
struct MeanLargest {
    weights: SetRef,
    count: f64,
}

impl Sublinear for MeanLargest {
    fn duals(&self) -> &SetRef {
        &self.weights
    }

    /// It is the least `t + Σ max(e − t, 0) / k` (Rockafellar and Uryasev, 2000).
    fn epigraph(&self, args: &[Affine], top: &Affine, model: &mut ConicModel) -> Result<(), NoConicForm> {
        let level = model.variable();
        let mut slack = top.clone().plus(-1.0, &level);
        for arg in args {
            let excess = model.variable();
            slack = slack.plus(-1.0 / self.count, &excess);
            model.constrain(Cone::Nonnegative, [excess.clone().plus(1.0, &level).plus(-1.0, arg), excess]);
        }
        model.constrain(Cone::Nonnegative, [slack]);
        Ok(())
    }
}
