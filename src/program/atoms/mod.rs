//! The convex functions from which a program is built, and the registry of those that a model can call.
//!
//! Each function has one file, with its [`FunctionEntry`] for the compiler and its [`Atom`] for the solvers.

mod abs;
mod entropy;
mod exp;
mod function;
mod geo_mean;
mod huber;
mod lambda_max;
mod log;
mod logsumexp;
mod max;
mod mean_largest;
mod norm;
mod pos;
mod power;
mod quad_over_lin;
mod quadratic;
mod rel_entr;
mod scalar;
mod softplus;
mod sqrt;
mod sublinear;
mod sumsq;
mod support;
#[cfg(test)]
mod tests;

pub(crate) use function::{
    Argument, Domain, Function, FunctionEntry, Interval, Monotonicity, Operand, Parameter, Structure,
};
pub(crate) use max::{MAX, MIN, max};
pub(crate) use quadratic::{Quadratic, QuadraticShape};
pub(crate) use {abs::ABS, exp::EXP, log::LOG, logsumexp::LOGSUMEXP, norm::NORM, softplus::SOFTPLUS};
pub(crate) use {entropy::ENTROPY, geo_mean::GEO_MEAN, lambda_max::LAMBDA_MAX, mean_largest::MEAN_LARGEST};
#[cfg(test)]
pub(crate) use {norm::norm, power::power, tests::lambda_max};
pub(crate) use {quad_over_lin::QUAD_OVER_LIN, rel_entr::REL_ENTR, sqrt::SQRT, sumsq::SUMSQ};
pub(crate) use {sublinear::less, support::support};

use crate::linalg::{self, Curvature};
use crate::program::conic::{Affine, ConicModel, NoConicForm};
use crate::program::sets::SetRef;
use crate::settings::atoms::{ARGUMENT_NANOSECONDS, ATOM_NANOSECONDS};
use std::sync::Arc;

/// The functions that a model calls by name, in the order of the reference.
pub(crate) static FUNCTIONS: &[&FunctionEntry] = &[
    &NORM,
    &SUMSQ,
    &MAX,
    &MIN,
    &LOGSUMEXP,
    &LAMBDA_MAX,
    &ABS,
    &pos::POS,
    &EXP,
    &SOFTPLUS,
    &huber::HUBER,
    &QUAD_OVER_LIN,
    &REL_ENTR,
    &GEO_MEAN,
    &SQRT,
    &LOG,
    &ENTROPY,
];

pub(crate) type AtomRef = Arc<dyn Atom>;

/// A convex function written as a maximum: `φ(args) = max over duals of payoff(dual, args)`.
///
/// The payoff is convex and smooth in the arguments and concave in the dual, so any admissible dual gives a
/// minorant of `φ`, and so does an average of duals. Unless an atom says otherwise, its dual is a subgradient `w`
/// and its payoff is `⟨w, args⟩ − φ*(w)`. The methods that every step calls should not allocate.
pub(crate) trait Atom: std::fmt::Debug + std::any::Any + Send + Sync {
    fn name(&self) -> &'static str;

    fn kind(&self) -> AtomKind {
        AtomKind::Other
    }

    fn arity(&self) -> usize;

    fn dual_len(&self) -> usize {
        self.arity()
    }

    /// Returns `φ(args)` and writes a dual that attains it. Outside `φ`'s domain it uses the nearest argument
    /// inside, since a row of its own holds the argument there.
    fn exact(&self, args: &[f64], dual: &mut [f64]) -> f64;

    /// Moves any finite numbers to an admissible dual, and leaves an admissible one as it is.
    fn make_admissible(&self, dual: &mut [f64]);

    /// The default suits a positively homogeneous function, whose conjugate is zero.
    fn payoff(&self, dual: &[f64], args: &[f64]) -> f64 {
        linalg::dot(dual, args)
    }

    /// Adds `weight` times the payoff's gradient in the arguments.
    fn add_gradient(&self, dual: &[f64], _args: &[f64], weight: f64, sum: &mut [f64]) {
        linalg::axpy(weight, dual, sum);
    }

    /// Whether the payoff is affine in the arguments, so that its gradient follows from the dual alone.
    fn is_bilinear(&self) -> bool {
        true
    }

    /// Whether `φ` is finite everywhere with a locally Lipschitz gradient, and so needs no smoothing.
    fn is_smooth(&self) -> bool {
        false
    }

    /// Rough nanoseconds for one call of `envelope`, by which a sweep shares its work between threads.
    fn cost(&self) -> f64 {
        ATOM_NANOSECONDS + ARGUMENT_NANOSECONDS * self.arity() as f64
    }

    /// The dual from which the proximal steps start.
    fn start(&self, dual: &mut [f64]) {
        dual.fill(0.0);
        self.make_admissible(dual);
    }

    /// The one `size` that stands for arguments of these sizes.
    fn typical_size(&self, sizes: &[f64]) -> f64 {
        linalg::norm(sizes) / (sizes.len() as f64).sqrt()
    }

    /// The `rho` at which arguments with entries of about `size` move the dual across its whole range.
    fn natural_rho(&self, size: f64) -> f64 {
        1.0 / size
    }

    /// Returns the maximum of `payoff(dual, args) − ‖dual − prox_center‖²/2rho` and writes its maximizer, which is
    /// admissible. On entry `dual` holds the last maximizer, for a warm start. A smooth atom is exact here.
    fn envelope(&self, _prox_center: &[f64], _rho: f64, args: &[f64], dual: &mut [f64]) -> f64 {
        self.exact(args, dual)
    }

    /// Adds a generalized Hessian of `envelope` in the arguments, given the `dual` that it wrote.
    fn curvature(&self, prox_center: &[f64], rho: f64, args: &[f64], dual: &[f64], hessian: &mut Curvature);

    /// The limit of `φ(s·direction)/s`, which may be infinite.
    fn recession(&self, direction: &[f64]) -> f64;

    /// The size of the terms that make up `φ` when each argument is a sum of terms of the given size.
    fn magnitude(&self, sizes: &[f64]) -> f64;

    /// Constrains `φ(args) ≤ top`.
    fn epigraph(&self, args: &[Affine], top: &Affine, model: &mut ConicModel) -> Result<(), NoConicForm>;

    /// The adversary's side, for an atom that is a worst case over uncertain data.
    fn adversary(&self) -> Option<&dyn Adversary> {
        None
    }
}

/// The atoms whose structure other stages use. A power is `|e|^p` for `p > 1`, or `−e^p` for `p < 1`. The set of a
/// support function is its adversary's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AtomKind {
    Abs,
    Pos,
    Log,
    Power { p: f64, one_sided: bool },
    Norm { p: f64, one_sided: bool },
    Max,
    Support,
    Other,
}

/// An atom that is the maximum over noise `u` of a function `f(args, u)`, concave in `u`.
pub(crate) trait Adversary {
    /// Where the noise lives.
    fn noise_set(&self) -> &SetRef;

    /// Returns `f(args, noise)` and writes a dual with that payoff. For a quadratic, `f` is the concave function of
    /// Lemma 5.1.
    fn play(&self, noise: &[f64], args: &[f64], dual: &mut [f64]) -> f64;

    /// Writes a supergradient of `f(args, ·)` at `noise`.
    fn supergradient(&self, noise: &[f64], args: &[f64], gradient: &mut [f64]);

    /// Writes the noise that a dual stands for: the worst case for `exact`'s dual, the mean for a mixture.
    fn noise(&self, dual: &[f64], noise: &mut [f64]);

    /// Writes the dual of the single scenario `noise`, whose payoff is the row as the user wrote it.
    fn scenario(&self, noise: &[f64], dual: &mut [f64]);

    /// Constrains `payoff(dual, args) ≤ top`, for a nominal solve.
    fn frozen_epigraph(&self, dual: &[f64], args: &[Affine], top: &Affine, model: &mut ConicModel);
}
