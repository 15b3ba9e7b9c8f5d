//! Settings of everything around the solver: studies, time limits, files and memory.

use std::ops::Range;
use std::time::Duration;

// Studies

/// The tolerance at which methods are compared. It is loose, since the paper's methods need about 1/tol² iterations.
pub(crate) const COMPARISON_TOLERANCE: f64 = 1e-3;
/// The time limit of each method in a comparison. Empirical.
pub(crate) const COMPARISON_TIME: Duration = Duration::from_secs(10);
/// The default number of samples, which gives a rate to within 3 percentage points with 95% confidence.
pub(crate) const DEFAULT_SAMPLES: usize = 1000;
/// The default standard deviation as a share of a set's half-width, so that about one draw in twenty falls outside.
pub(crate) const DEFAULT_SPREAD: f64 = 0.5;
/// Samples evaluated in parallel between two checks of the limits. Empirical.
pub(crate) const SAMPLE_BATCH: usize = 64;

// Time limits

/// How long a step may go on past a limit. A few steps in a row may each take it, and must end within a second.
pub(crate) const GRACE: Duration = Duration::from_millis(200);
/// The same for writing a result: what the steps of an abandoned solve leave of that second.
pub(crate) const OUTPUT_GRACE: Duration = Duration::from_millis(450);
/// The same for an input of the REPL, which may be a solve whose own steps must end first.
pub(crate) const REPL_GRACE: Duration = Duration::from_millis(800);
/// How often a waiting caller checks the limits. Empirical.
pub(crate) const POLL_PERIOD: Duration = Duration::from_millis(10);
/// Thread pools kept for later work, since starting one costs about as much as a small solve. Empirical.
pub(crate) const MAX_IDLE_POOLS: usize = 4;

// Files

/// Numbers of a NumPy array that are read at a time: 128 KiB, which stays in the second-level cache.
pub(crate) const READ_BLOCK: usize = 1 << 14;
/// Consecutive numbers of a NumPy array that one thread reads. Empirical.
pub(crate) const READ_PER_THREAD: usize = 1 << 19;
/// Large enough that a result of many megabytes takes few system calls. Empirical.
pub(crate) const WRITE_BUFFER_BYTES: usize = 1 << 16;
/// The lengths of the matrix rows whose JSON text is cached, in case they recur. Empirical.
pub(crate) const CACHED_ROW_LENGTHS: Range<usize> = 4..1 << 14;
/// That cache is emptied once it holds more rows than this. Empirical.
pub(crate) const MAX_CACHED_ROWS: usize = 16;
/// A sparse matrix with more entries is not expanded to be shown. These take 32 MiB.
pub(crate) const MAX_EXPANDED_ENTRIES: usize = 1 << 22;
/// Each candidate separator of a text table is tried on this many rows. Empirical.
pub(crate) const SNIFF_ROWS: usize = 200;
/// Those rows are taken from about this many bytes. Empirical.
pub(crate) const SNIFF_BYTES: usize = 1 << 18;
/// A first row this many times larger than every value below it may be a header. Empirical.
pub(crate) const HEADER_OUTLIER: f64 = 10.0;
/// A file is told to be binary by this many of its first bytes. Empirical.
pub(crate) const BINARY_SNIFF_BYTES: u64 = 4096;
/// UTF-16 with no byte-order mark is told by this many code units. Empirical.
pub(crate) const UTF16_SNIFF_UNITS: usize = 512;
/// A code page is guessed from this many lines that are not ASCII. Empirical.
pub(crate) const ENCODING_SNIFF_LINES: usize = 1000;
/// An unfinished input of the REPL is parsed again at every line until it is this long. Empirical.
pub(crate) const REPARSED_BYTES: usize = 4096;

// Memory

/// Checking for memory costs a system call, so it is skipped for fewer numbers than this. Empirical.
pub(crate) const UNCHECKED_ALLOCATION: usize = 1 << 16;
/// The numbers for which there must be room beyond a request, for the small ones that follow. Empirical.
pub(crate) const MEMORY_MARGIN: usize = 1 << 22;
/// A stack with room for the deepest expression that the parser lets through. Only the pages in use cost anything.
pub(crate) const STACK_BYTES: usize = 64 << 20;
