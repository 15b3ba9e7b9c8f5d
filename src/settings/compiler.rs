//! Settings of the compiler. Those under "Layout" shape the lowered program, to which stored certificates refer.

// Layout

/// Fewer consecutive coefficients than this are held one by one in a symbolic scalar. Empirical.
pub(crate) const SHORTEST_RUN: usize = 8;
/// This many coefficients on consecutive decisions become a dense run of the program. Empirical.
pub(crate) const DENSE_RUN: usize = 24;
/// Above this many entries of `u`, a concave quadratic is lowered as a concave row and not as a matrix. Empirical.
pub(crate) const SMALL_QUADRATIC: usize = 48;
/// From this many vertices on, squares are expanded so that the vertices share their certain part. Empirical.
pub(crate) const MANY_VERTICES: usize = 64;
/// A polytope with at most this many rows beside its bounds is quick to project onto. Empirical.
pub(crate) const SIMPLE_POLYTOPE_ROWS: usize = 2;
/// The most halfspaces into which a sum of maxima after `where` is multiplied out. Empirical.
pub(crate) const MAX_HALFSPACES: usize = 256;
/// The most numbers in the dense matrix from which conditions are recognised as an ellipsoid. Empirical.
pub(crate) const ELLIPSOID_ENTRIES: usize = 4_000_000;
/// A set is equilibrated when the widths of its entries differ by more than this factor. Empirical.
pub(crate) const UNEVEN_WIDTHS: f64 = 4.0;

// Factorization

/// A matrix is summed densely when it has at most this many entries for each term of the sum. Empirical.
pub(crate) const DENSE_FILL: usize = 4;
/// A pivot must be at least this share of the largest: the usual value for threshold pivoting.
pub(crate) const PIVOT_THRESHOLD: f64 = 0.1;
/// Sparse elimination stops at this degree, or at the number of rows left over the divisor. Empirical.
pub(crate) const SPARSE_DEGREE: usize = 96;
pub(crate) const SPARSE_DEGREE_DIVISOR: usize = 4;
/// The most iterations of the symmetric QR algorithm for each row; a safeguard, since a few are enough.
pub(crate) const EIGEN_ITERATIONS_PER_ROW: usize = 1000;

// Work

/// A running sum is put in canonical form whenever it has doubled past this many items. Empirical.
pub(crate) const UNMERGED_ITEMS: usize = 1 << 20;
/// The entries of an array sum that are examined at a time, so that they stay in the cache. Empirical.
pub(crate) const CANCELLATION_BLOCK: usize = 512;
/// About how many coefficients of a dense run enter a node's hash. Empirical.
pub(crate) const HASHED_SAMPLES: usize = 4;
/// Slack rows are checked as written until their scenarios hold this many entries for each number in the program, or
/// the least total below. Rows that nearly bind have as much again. Empirical.
pub(crate) const SCENARIO_ENTRIES_PER_NUMBER: usize = 4;
pub(crate) const MIN_SCENARIO_ENTRIES: usize = 1 << 22;

// Memory. The sizes are estimates from the data structures, with their copies.

/// Free memory is asked about whenever a structure has grown by its size over this. Empirical.
pub(crate) const GROWTH_DIVISOR: usize = 8;
/// The program's size is checked whenever it has grown by this many coefficients. Empirical.
pub(crate) const SIZE_CHECK_INTERVAL: usize = 1 << 18;
/// Bytes for each of a program's rows, nodes, affine expressions, dense runs and single coefficients.
pub(crate) const PROGRAM_BYTES: [usize; 5] = [96, 112, 28, 48, 12];
/// Bytes for each member of a family.
pub(crate) const MEMBER_BYTES: usize = 256;
/// Bytes for each entry of a set, or of a quadratic form's matrix.
pub(crate) const ENTRY_BYTES: usize = 48;
/// The listed parts that a tensor keeps before they are added into one. Empirical.
pub(crate) const MAX_LISTED_PARTS: usize = 2;
/// The copies of a product that exist while it is multiplied out, sorted and lowered.
pub(crate) const PRODUCT_COPIES: usize = 3;
/// The matrices of its own size that `chol`, `sqrtm` or `inv` holds at once.
pub(crate) const FACTORIZATION_COPIES: usize = 5;
/// Stack for the deepest nesting that the parser allows, with room to spare in an unoptimized build.
pub(crate) const PARSER_STACK_BYTES: usize = 8 << 20;
/// Stack for an `at`, whose interpreter follows each chain of definitions by recursion.
pub(crate) const AT_STACK_BYTES: usize = 16 << 20;

// Messages. All are empirical.

/// The most syntax errors that are reported; more would bury the first.
pub(crate) const ERRORS_SHOWN: usize = 20;
/// The most missing names that are collected.
pub(crate) const MAX_MISSING: usize = 100;
/// The most names in a list.
pub(crate) const NAMES_SHOWN: usize = 20;
/// The most characters of a token that are quoted, or searched for two names run together.
pub(crate) const LONGEST_WORD: usize = 40;
/// The entries of an array to which all its parts are added before the next are begun. Empirical.
pub(crate) const SUMMED_ENTRIES: usize = 64;

// Rounded covariances
/// A matrix whose entries all have fewer significant digits than this is taken to be exact. Empirical.
pub(crate) const MIN_SAVED_DIGITS: i32 = 3;
