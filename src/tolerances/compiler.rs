//! Tolerances of the compiler. Each is empirical unless it gives a reason.

// Cancellation

/// The relative error of a constant that was read, or made by a few operations of `ε`/2 each.
pub(crate) const TERM_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A whole multiple of this is taken to be exact, as whole numbers, halves and quarters are.
pub(crate) const EXACT_STEP: f64 = 1.0 / 1024.0;
/// A sum of coefficients that is this small beside its terms is zero.
pub(crate) const CANCELLED: f64 = 8.0 * f64::EPSILON;
/// A worst case with no decisions is zero within this share of its row's constant.
pub(crate) const CONSTANT_ROW_ROUNDING: f64 = 1e-13;
/// How far an index or a size may be from a whole number.
pub(crate) const WHOLE_NUMBER: f64 = 1e-9;

// Signs and domains

/// An extreme is zero within this share of its range: over a set with closed forms, and over one that takes a solve.
pub(crate) const SIGN_SLACK: [f64; 2] = [1e-13, 1e-9];
/// How far below zero rounding may take an argument that was proved nonnegative.
pub(crate) const DOMAIN_ROUNDING: f64 = 1e-9;

// Matrices

/// On a unit diagonal, a pivot this small is dropped. A point at which it matters fails the check as written.
pub(crate) const NEGLIGIBLE_PIVOT: f64 = 1e-13;
/// The share of a matrix's size by which rounding may make it indefinite. Its root bounds asymmetry.
pub(crate) const SEMIDEFINITE_SLACK: f64 = 1e-9;
/// A condition number of about 1/`ε`, at which an inverse has no correct digits left.
pub(crate) const SINGULAR_CONDITION: f64 = 1e15;
/// How far an ellipsoid's factor times its computed inverse may be from the identity.
pub(crate) const INVERSE_ERROR: f64 = 1e-9;
/// A column of a QR factorization is dependent when its pivot is below this share of its norm.
pub(crate) const DEPENDENT_COLUMN: f64 = 1e-11;

// Sets

/// An ellipsoid is empty when its squared radius is below minus this share of its squared constants.
pub(crate) const EMPTY_ELLIPSOID: f64 = 1e-24;
/// An entry does not move when its half width is below this share of its size.
pub(crate) const FIXED_ENTRY: f64 = 1e-9;
/// The relative distance by which equilibrating a set may move its base point.
pub(crate) const BASE_POINT_DRIFT: f64 = 1e-12;
/// A set is flat in a direction when its width there is below this share of its entries' widths.
pub(crate) const FLAT_WIDTH: f64 = 1e-7;
/// The relative error in a base point or a direction that a conic solve gave.
pub(crate) const SET_SOLVE_ERROR: f64 = 1e-10;

// The model as written

/// The share of its terms that the rounding error of a written expression stays within.
pub(crate) const WRITTEN_ROUNDING: f64 = 2.0 * f64::EPSILON;
/// The same for the program's own sums, which may be long.
pub(crate) const LOWERED_ROUNDING: f64 = 1e-12;
/// The relative error of a worst case that an iteration found.
pub(crate) const WORST_CASE_ERROR: f64 = 1e-8;
/// A row nearly binds when it is within this share of its summands of being violated.
pub(crate) const NEARLY_BINDING: f64 = 1e-3;
/// A relative step that is small enough to show how a node's value starts to grow from zero.
pub(crate) const KINK_PROBE: f64 = 1e-12;
/// Stands in for an infinite value of a function, so that a weight of zero removes it, as in `0 log(0)`.
pub(crate) const INFINITY_STAND_IN: f64 = 1e300;
/// A value this large holds that stand-in, unless its weight is tiny.
pub(crate) const EFFECTIVELY_INFINITE: f64 = 1e200;

/// A negative eigenvalue beyond this share of the largest is never put down to rounding in the data.
pub(crate) const LARGEST_REPAIR: f64 = 1e-3;
