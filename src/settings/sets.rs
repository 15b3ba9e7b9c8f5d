//! Settings of the sets' projections, support functions and samplers. The base point of an intersection can depend on
//! these, and stored certificates depend on base points.

// Arguments and vertices
/// The most axes in a shape. A longer vector is more likely data given in the wrong place. Empirical.
pub(crate) const MAX_AXES: usize = 8;
/// The numbers that a set keeps for each entry, when checking for memory. Empirical.
pub(crate) const NUMBERS_PER_ENTRY: usize = 4;
/// The vertices of `cvar` are listed for up to this many outcomes. Empirical.
pub(crate) const MAX_CVAR_OUTCOMES: usize = 20;
/// They are also listed if every cap is at least this, since a vertex then has few entries. Empirical.
pub(crate) const MIN_CVAR_CAP: f64 = 0.25;
/// The most entries in an ellipsoid's coordinate projection, whose factor is dense. Empirical.
pub(crate) const MAX_PROJECTED_ELLIPSOID: usize = 64;
/// The most vertices that the double description method holds, since it compares pairs. Empirical.
pub(crate) const MAX_INTERMEDIATE_VERTICES: usize = 5000;
/// Its largest dimension. Derived: half of the 128 bits that mark the halfspaces through a vertex.
pub(crate) const MAX_VERTEX_DIMENSION: usize = 64;

// Active-set methods
/// The most major cycles of Wolfe's method: a fixed part, and a part for each dimension. Empirical.
pub(crate) const WOLFE_STEPS: [usize; 2] = [100, 20];
/// The most steps of the dual method at one tolerance: a fixed part, and a part for each entry. Empirical.
pub(crate) const ACTIVE_SET_STEPS: [usize; 2] = [200, 30];
/// How many widths away a point is put, in turn, until its projection is a maximizer. Empirical.
pub(crate) const TARGET_DISTANCES: [f64; 3] = [1e6, 1e10, 1e13];

// Projections and support functions
/// The most numbers in the spectraplex's exact Jacobian. Beyond it a diagonal stands in. Empirical.
pub(crate) const MAX_SPECTRAL_JACOBIAN: usize = 1 << 22;
/// The most QR steps for each row in the spectraplex's eigendecomposition. Empirical.
pub(crate) const EIGEN_STEPS_PER_ROW: usize = 100;
/// The most Newton steps for one entry of a projection onto a `p`-norm ball or `kl`. Empirical.
pub(crate) const MAX_ENTRY_STEPS: usize = 100;
/// The largest factor by which a higher-order term may change a tilt's estimate or step. Empirical.
pub(crate) const MAX_TILT_CORRECTION: f64 = 2.0;
/// The largest first estimate of a tilt. Derived: its square must stay finite.
pub(crate) const MAX_FIRST_TILT: f64 = 1e150;

// Sampling
/// The sweeps of Gibbs sampling for one member of a budget set. Empirical.
pub(crate) const GIBBS_SWEEPS: usize = 24;
/// Rejection sampling is used if one of this many points of the bounding box is a member. Empirical.
pub(crate) const REJECTION_PROBES: usize = 100;
/// The most points that it draws for one sample. Empirical.
pub(crate) const MAX_REJECTIONS: usize = 100_000;

// Root finding
/// The most evaluations in a search for a root. Empirical.
pub(crate) const MAX_ROOT_STEPS: usize = 200;
/// A Newton step must be shorter than this fraction of the last, or the search bisects. Empirical.
pub(crate) const MIN_STEP_CONTRACTION: f64 = 0.7;
/// The ratio of its ends from which a bracket is halved geometrically, or by which an open one grows. Empirical.
pub(crate) const WIDE_BRACKET: f64 = 8.0;
/// The factor by which the excess must shrink for the next secant step to be trusted. Empirical.
pub(crate) const MIN_SECANT_CONTRACTION: f64 = 0.5;
/// The least factor by which a slow search grows until it has a bracket. It is squared at each step. Empirical.
pub(crate) const MIN_SECANT_GROWTH: f64 = 2.0;
/// The most that a multiplier exceeds its estimate by. Derived: about 1/ε, so the rest is rounded away.
pub(crate) const MAX_MULTIPLIER_RATIO: f64 = 1e16;
/// What a bracket that starts at zero is divided by. Empirical.
pub(crate) const ZERO_BRACKET_DIVISOR: f64 = 16.0;
/// The most Newton steps for a threshold before the breakpoints are searched. Empirical.
pub(crate) const MAX_THRESHOLD_STEPS: usize = 16;

// Intersections
/// The most entries for which the range is exact, at two maximizations each. Empirical.
pub(crate) const MAX_EXACT_RANGE: usize = 50;
/// The most directions along which a set's size is probed. Up to this dimension they are the axes. Empirical.
pub(crate) const PROBE_DIRECTIONS: usize = 8;
/// Above this dimension, fewer directions are probed. Empirical.
pub(crate) const MAX_FULLY_PROBED: usize = 32;
/// How many are probed then. Empirical.
pub(crate) const FEW_PROBE_DIRECTIONS: usize = 2;
/// The most slabs with which an intersection offers coordinate projections. Empirical.
pub(crate) const MAX_PROJECTED_SLABS: usize = 8;
/// The most entries for which a weighted 2-norm becomes an ellipsoid, whose factor is dense. Empirical.
pub(crate) const MAX_ELLIPSOID_ENTRIES: usize = 2000;
/// The most slabs or norms that are tested for redundancy against another condition. Empirical.
pub(crate) const MAX_TESTED_CONDITIONS: usize = 64;
/// The largest set whose vertices are tested against a norm. Empirical.
pub(crate) const MAX_TESTED_DIMENSION: usize = 256;
/// The most vertices that are tested. Empirical.
pub(crate) const MAX_TESTED_VERTICES: usize = 1024;
/// The sweeps of bound propagation. Each goes there and back, to close a chain held at either end. Empirical.
pub(crate) const PROPAGATION_SWEEPS: usize = 3;
/// Beyond this many infinite ends, a polytope gets one rough box instead of a solve for each. Empirical.
pub(crate) const MAX_SOLVED_ENDS: usize = 16;
/// Up to this many, one with no rough box gets those solves, in case it is only ill-conditioned. Empirical.
pub(crate) const MAX_RECHECKED_ENDS: usize = 200;
/// The most nested searches for a multiplier, each of which multiplies the cost by about ten. Empirical.
pub(crate) const MAX_CUTS: usize = 2;
/// Up to this many entries the active-set method beats nested searches. Empirical.
pub(crate) const MAX_SMALL_POLYTOPE: usize = 20;
/// Up to this many it beats a conic solve. Empirical.
pub(crate) const MAX_ACTIVE_SET_ENTRIES: usize = 120;
/// Beyond this many entries a multiple of the identity stands in for a conic region's Jacobian. Empirical.
pub(crate) const MAX_DENSE_JACOBIAN: usize = 600;
/// How many radii a ray is followed to maximize over a region cut by a ball. Empirical.
pub(crate) const MAX_RAY_RADII: f64 = 1e14;
/// Where the search for the reciprocal of a ball's multiplier ends. Derived: just short of overflow.
pub(crate) const MAX_INVERSE_MULTIPLIER: f64 = 1e300;

// Base points
/// A base point is moved if it is this many times as long as the shortest member of its set. Empirical.
pub(crate) const REMOTE_BASE_POINT: f64 = 1e3;
