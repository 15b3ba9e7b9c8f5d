//! Settings of the lowered program: its scaling, its passes over the data and its worst cases.

// Passes over the data
/// The coefficients from which a chunk is worth another thread's time. Empirical.
pub(crate) const CHUNK_ENTRIES: usize = 60_000;
/// The most chunks in a pass, and so the most threads that share it. Empirical.
pub(crate) const MAX_CHUNKS: usize = 16;
/// The coefficients that a chunk must read for each entry of its own partial sum. Empirical.
pub(crate) const ENTRIES_PER_PARTIAL_SUM: usize = 8;
/// The cost of both products for a dense coefficient, a sparse one and an expression. Empirical.
pub(crate) const PASS_NANOSECONDS: [f64; 3] = [0.3, 2.0, 8.0];
/// The cost of a range of nodes above which two threads share it. Empirical.
pub(crate) const MIN_PARALLEL_NANOSECONDS: f64 = 60_000.0;

// Equilibration
/// The coefficients that all the passes together may read, so that large data gets few passes. Empirical.
pub(crate) const EQUILIBRATION_BUDGET: usize = 1_000_000;
/// The most passes. Empirical.
pub(crate) const MAX_EQUILIBRATION_PASSES: usize = 24;
/// The fewest passes when the domain leaves the scale of some decision open. Empirical.
pub(crate) const MIN_UNBOUNDED_PASSES: usize = 2;
/// When rescaling at a point, the least size of a decision as a fraction of the median, both scaled. Empirical.
pub(crate) const MIN_RESCALED_FRACTION: f64 = 0.1;
/// A bound from this size on is not taken as the first estimate of a scale. Empirical.
pub(crate) const MAX_BOUND_AS_SCALE: f64 = 1e9;
/// An atom's size is estimated to grow no faster than this power of its arguments. Empirical.
pub(crate) const MAX_ATOM_DEGREE: i32 = 4;
/// The largest estimate of a node. Derived: its square must stay finite.
pub(crate) const MAX_NODE_SCALE: f64 = 1e100;
/// Each pass multiplies all scales by this power of the median of constant² / terms². Empirical.
pub(crate) const COMMON_FACTOR_EXPONENT: f64 = 0.125;
/// The largest scale of a decision. Empirical.
pub(crate) const MAX_SCALE: f64 = 1e30;
/// The smallest scale of a decision. Empirical.
pub(crate) const MIN_SCALE: f64 = 1e-30;
/// A row's constant up to this size may be a margin that stands for zero. Empirical.
pub(crate) const NEGLIGIBLE_CONSTANT: f64 = 1e-6;
/// A right-hand side, or the width of an interval, from this size on may stand for infinity. Empirical.
pub(crate) const HUGE_CONSTANT: f64 = 1e6;
/// Such a constant is ignored if it is also this factor away from the size of its row. Empirical.
pub(crate) const EXTREME_RATIO: f64 = 1e4;

// Conic translation
/// The terms that repeating an expression may add before it gets a variable of its own. Empirical.
pub(crate) const MAX_REPEATED_TERMS: usize = 6;
/// The terms from which an expression is compared with earlier ones for what they share. Empirical.
pub(crate) const MIN_SHARED_TERMS: usize = 8;

// Concave worst cases
/// The members of the set from which the scale of the penalties is estimated. Empirical.
pub(crate) const SCALE_SAMPLES: usize = 6;
/// The cost of a maximization: a fixed part, and a part for each argument. Empirical.
pub(crate) const CONCAVE_NANOSECONDS: [f64; 2] = [20_000.0, 3000.0];
/// The most entries for which the lifted set's dense Jacobian is computed. Empirical.
pub(crate) const MAX_LIFTED_JACOBIAN_ORDER: usize = 1200;
/// The most gradients to try before a conic solve. Empirical.
pub(crate) const GRADIENTS_BEFORE_CONIC: usize = 300;
/// The most gradients to try when there is no conic form. Empirical.
pub(crate) const MAX_GRADIENTS: usize = 20_000;
/// The first proximal step of the penalties' duals, in natural lengths. Empirical.
pub(crate) const FIRST_SMOOTHING: f64 = 3.0;
/// The factor by which that step grows in each outer iteration. Empirical.
pub(crate) const SMOOTHING_GROWTH: f64 = 4.0;
/// The longest that it gets. Empirical.
pub(crate) const MAX_SMOOTHING: f64 = 1e3;
/// The loosest inner tolerance, as a multiple of the accepted gap. Empirical.
pub(crate) const LOOSEST_INNER_GAP: f64 = 1e8;
/// The inner tolerance as a fraction of the last gap. Below the accepted gap it becomes zero. Empirical.
pub(crate) const INNER_GAP_FRACTION: f64 = 1e-2;
/// The longest gradient step before its projection, in spreads of the set. Empirical.
pub(crate) const MAX_STEP_SPREADS: f64 = 1e6;
/// With no conic form, the gradients over this are kept back for the method of multipliers. Empirical.
pub(crate) const EXACT_BUDGET_DIVISOR: usize = 2;

// Quadratic worst cases
/// The most secant steps in the proximal step of a norm. Empirical.
pub(crate) const MAX_SECANT_STEPS: usize = 30;
/// The cost for each entry of the dual: fixed, for each row of `M`, and for each column. Empirical.
pub(crate) const QUADRATIC_NANOSECONDS: [f64; 3] = [120.0, 3.0, 0.2];
/// The first cap on a Newton step of the lifted ball's projection is 1 plus this fraction of the target. Empirical.
pub(crate) const FIRST_STRIDE: f64 = 1e-3;
/// The factor by which that cap grows at each step. Empirical.
pub(crate) const STRIDE_GROWTH: f64 = 4.0;
/// The factor by which such a step must shrink the residual, or the next step bisects. Empirical.
pub(crate) const MIN_NEWTON_CONTRACTION: f64 = 0.7;
/// The most eigendecompositions in that projection. Empirical.
pub(crate) const MAX_LIFTED_STEPS: usize = 120;

// Presolve
/// The fewest decisions that a row turns into a simplex, which is where column generation begins to pay. Empirical.
pub(crate) const MIN_PRESOLVED_SIMPLEX: usize = 150;
