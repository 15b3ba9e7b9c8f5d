//! The weighted geometric mean `G(e) = ∏ eᵢ^wᵢ` for `Σw = 1`. By the inequality of the means, `−G` is the support
//! function of `{−z : ∏ (zᵢ/wᵢ)^wᵢ ≥ 1}`.

use super::sublinear::Scratch;
use super::{Argument, Atom, Domain, FunctionEntry, Monotonicity, Operand, Parameter};
use crate::linalg::{self, Curvature};
use crate::program::conic::{Affine, Cone, ConicModel, NoConicForm};
use crate::settings::atoms::NEWTON_STEPS;
use crate::tolerances::atoms::{DOMAIN_MARGIN, GREATEST_EXPONENT, NEWTON_STEP};
use std::sync::Arc;

pub(crate) static GEO_MEAN: FunctionEntry = FunctionEntry {
    name: "geo_mean",
    signature: "geo_mean(e), geo_mean(e, weights)",
    summary: "The geometric mean of all entries, with weights scaled to add up to 1; keeps the entries nonnegative.",
    example: "var x[3]; uncertain u in ball(3, 0.2); maximize geo_mean(x, [2, 1, 1]); robust ([1, 2, 3] + u)'x <= 6;",
    arguments: &[Argument::new("e", Operand::Array, Monotonicity::Increasing, Domain::Nonnegative)],
    parameter: Some(Parameter {
        name: "weights",
        default: &[],
        is_valid: |weights| !weights.is_empty() && weights.iter().all(|&weight| weight > 0.0 && weight.is_finite()),
        error: ("the weights of `geo_mean` must be positive constants", &["leave out an entry whose weight is zero"]),
    }),
    concave: true,
    value: |e, weights| GeoMean::new(e.len(), weights).mean(e.iter().copied()),
    atom: |arity, weights, _| Arc::new(GeoMean::new(arity, weights)),
    ..FunctionEntry::CONVEX
};

#[derive(Debug)]
struct GeoMean {
    weights: Scratch,
}

impl GeoMean {
    fn new(arity: usize, given: &[f64]) -> Self {
        let mut weights =
            if given.len() == arity { Scratch::from_slice(given) } else { Scratch::from_elem(1.0, arity) };
        linalg::scale(1.0 / weights.iter().sum::<f64>(), &mut weights);
        Self { weights }
    }

    fn log_mean(&self, entries: impl Iterator<Item = f64>) -> f64 {
        entries.zip(&self.weights).map(|(entry, weight)| weight * entry.ln()).sum()
    }

    fn mean(&self, entries: impl Iterator<Item = f64>) -> f64 {
        self.log_mean(entries).exp()
    }

    /// `ln ∏ (zᵢ/wᵢ)^wᵢ` for `z = −dual`, which is nonnegative in the set.
    fn level(&self, dual: &[f64]) -> f64 {
        self.log_mean(dual.iter().zip(&self.weights).map(|(y, weight)| -y / weight))
    }

    /// Projects `−c` onto the set. From outside, `zᵢ` is the positive root of `z² − cᵢz − λwᵢ` for the `λ` that makes
    /// the level zero, which is found by Newton's method in `ln λ`, kept within a bracket, and is returned.
    fn project(&self, dual: &mut [f64]) -> Option<f64> {
        if self.level(dual) >= 0.0 {
            return None;
        }
        let start = Scratch::from_slice(dual);
        let (mut below, mut above, mut t) = (-GREATEST_EXPONENT, GREATEST_EXPONENT, 0.0f64);
        let mut is_last = false;
        for step in 1..=NEWTON_STEPS {
            let mut slope = 0.0;
            for ((y, &from), weight) in dual.iter_mut().zip(&start).zip(&self.weights) {
                let pull = t.exp() * weight;
                let spread = from.hypot(2.0 * pull.sqrt());
                *y = if from > 0.0 { -2.0 * pull / (spread + from) } else { (from - spread) / 2.0 };
                slope += weight * pull / (-*y * spread);
            }
            if is_last || step == NEWTON_STEPS {
                break;
            }
            let level = self.level(dual);
            *(if level < 0.0 { &mut below } else { &mut above }) = t;
            let next = Some(t - level / slope).filter(|next| (below..=above).contains(next));
            is_last = next.is_some_and(|next| (next - t).abs() <= NEWTON_STEP);
            t = next.unwrap_or(below.midpoint(above));
        }
        // Whatever error is left must lie on the admissible side.
        linalg::scale((-self.level(dual)).max(0.0).exp(), dual);
        Some(t.exp())
    }

    fn shifted(prox_center: &[f64], rho: f64, args: &[f64], dual: &mut [f64]) {
        dual.copy_from_slice(prox_center);
        linalg::axpy(rho, args, dual);
    }
}

/// An expression that is at most the mean of some arguments, from a balanced tree of power cones.
fn bounded_by_mean(args: &[Affine], weights: &[f64], model: &mut ConicModel) -> Affine {
    if let [only] = args {
        return only.clone();
    }
    let ((left, right), (first, second)) = (args.split_at(args.len() / 2), weights.split_at(args.len() / 2));
    let halves = [bounded_by_mean(left, first, model), bounded_by_mean(right, second, model)];
    let (mean, share) = (model.variable(), first.iter().sum::<f64>() / weights.iter().sum::<f64>());
    model.constrain(Cone::Power(share), halves.into_iter().chain([mean.clone()]));
    mean
}

impl Atom for GeoMean {
    fn name(&self) -> &'static str {
        GEO_MEAN.name
    }

    fn arity(&self) -> usize {
        self.weights.len()
    }

    fn exact(&self, args: &[f64], dual: &mut [f64]) -> f64 {
        let floor = (DOMAIN_MARGIN * linalg::max_norm(args)).max(f64::MIN_POSITIVE);
        let inside = self.mean(args.iter().map(|arg| arg.max(floor)));
        for ((y, arg), weight) in dual.iter_mut().zip(args).zip(&self.weights) {
            *y = -weight * (inside / arg.max(floor));
        }
        -self.mean(args.iter().map(|&arg| if arg < 0.0 { 0.0 } else { arg }))
    }

    /// A dual of the right signs is scaled, so that one on the boundary moves only by rounding.
    fn make_admissible(&self, dual: &mut [f64]) {
        match self.level(dual) {
            level if level.is_finite() => linalg::scale((-level).max(0.0).exp(), dual),
            _ => _ = self.project(dual),
        }
    }

    fn envelope(&self, prox_center: &[f64], rho: f64, args: &[f64], dual: &mut [f64]) -> f64 {
        Self::shifted(prox_center, rho, args, dual);
        self.project(dual);
        linalg::dot(dual, args) - linalg::squared_distance(dual, prox_center) / (2.0 * rho)
    }

    /// On the boundary the projection's Jacobian is `D − Dg(Dg)ᵀ/gᵀDg`, for `g = w/z` and `D = 1/(1 + λw/z²)`.
    fn curvature(&self, prox_center: &[f64], rho: f64, args: &[f64], _dual: &[f64], hessian: &mut Curvature) {
        let mut dual = Scratch::from_elem(0.0, args.len());
        Self::shifted(prox_center, rho, args, &mut dual);
        let multiplier = self.project(&mut dual);
        let normal = |at: usize| -self.weights[at] / dual[at];
        let diagonal =
            |at: usize| multiplier.map_or(1.0, |multiplier| 1.0 / (1.0 - multiplier * normal(at) / dual[at]));
        (0..args.len()).for_each(|at| hessian.add_diagonal(at, rho * diagonal(at)));
        if multiplier.is_some() {
            let total: f64 = (0..args.len()).map(|at| diagonal(at) * normal(at).powi(2)).sum();
            hessian.add_outer(-rho / total, (0..args.len()).map(|at| (at, diagonal(at) * normal(at))));
        }
    }

    fn recession(&self, direction: &[f64]) -> f64 {
        if direction.iter().any(|&entry| entry < 0.0) { f64::INFINITY } else { -self.mean(direction.iter().copied()) }
    }

    fn magnitude(&self, sizes: &[f64]) -> f64 {
        self.mean(sizes.iter().copied())
    }

    fn epigraph(&self, args: &[Affine], top: &Affine, model: &mut ConicModel) -> Result<(), NoConicForm> {
        let mean = bounded_by_mean(args, &self.weights, model);
        model.constrain(Cone::Nonnegative, [top.clone().plus(1.0, &mean)]);
        if let [only] = args {
            model.constrain(Cone::Nonnegative, [only.clone()]);
        }
        Ok(())
    }
}
