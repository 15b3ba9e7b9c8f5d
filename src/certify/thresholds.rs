//! Every threshold on which a verdict rests. None depends on a guess at the model's units.

/// A sum within this share of its terms is zero for data that differs by rounding (Oettli and Prager, 1964). It is
/// about 450 machine epsilons, which leaves room for long sums and for the projection of a dual onto its set.
pub(super) const ROUNDING: f64 = 1e-13;

/// The share of its terms by which evaluating a sum may err.
pub(super) const EVALUATION: f64 = 4.0 * f64::EPSILON;

/// An objective or a bound within this share of its terms is what their cancelling leaves of zero.
pub(super) const CANCELLATION: f64 = 1e-14;

/// A value within this share of the tolerance, in the model's own units, is tiny as it stands.
pub(super) const TINY_SHARE: f64 = 1e-2;

/// A constant up to this size says nothing of how large the decisions are: it is a residue, or a stand-in for a
/// strict inequality, such as `1e-9`.
pub(super) const NEGLIGIBLE_CONSTANT: f64 = 5e-9;

/// A row may be infeasible by this share of its coefficients, on decisions of size 1, through residues in the data.
pub(super) const RESIDUE: f64 = 1e-12;

/// A decision counts towards a row's scale until its term is this many times the largest constant that it meets.
pub(super) const MOST_CONSTANTS: f64 = 4.0;

/// An inequality whose other terms are below this share of its constant is far from binding, and says nothing of sizes.
pub(super) const REMOTE_LIMIT: f64 = 0.05;

/// A decision near zero lends a row this share of the size at which it would matter elsewhere.
pub(super) const ZERO_DECISION_SHARE: f64 = 1e-2;

/// A decision below this share of that size is near zero.
pub(super) const NEAR_ZERO: f64 = 1e-4;

/// A decision's bound is treated like none if it is this many times farther than the decision's size.
pub(super) const FAR_BOUND: f64 = 1e3;

/// The error in evaluating the slopes is charged over the decisions' sizes once that is this share of the bound.
pub(super) const MOST_DOUBT: f64 = 0.1;

/// A proof of infeasibility must clear this share of its terms.
pub(super) const INFEASIBLE_MARGIN: f64 = 1e-11;

/// Where polishing is too costly, such a proof may rest on slopes of this share of their terms.
pub(super) const INFEASIBLE_RESIDUAL: f64 = 1e-11;

/// It must then clear that margin this many times.
pub(super) const UNPROVED_MARGINS: f64 = 1e2;

/// Along a ray the objective must fall by this share of its terms.
pub(super) const RAY_DESCENT: f64 = 1e-9;

/// Where polishing is too costly, a bound may rest on slopes of this share of their terms.
pub(super) fn residual_share(tolerance: f64) -> f64 {
    (1e-2 * tolerance).clamp(1e-10, 1e-6)
}

/// An objective within this share of its terms may count as zero once polishing gets it no closer.
pub(super) fn zero_share(tolerance: f64) -> f64 {
    (1e3 * tolerance).min(0.1).mul_add(tolerance, ROUNDING)
}
