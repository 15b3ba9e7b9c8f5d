//! MPS, free or fixed: a linear program as `c`, `c0`, `A`, `b`, `E`, `f`, `lo` and `hi`, and a quadratic
//! one with `Q` too.

mod fields;
mod names;
mod problem;
mod sections;

use super::error::Result;
use super::options::Options;
use super::{Contents, Format, text};
use sections::Reader;
use std::path::Path;

pub(super) const FORMAT: Format = Format {
    name: "an MPS file",
    extensions: &["mps"],
    options: &["relax", "rhs", "ranges", "bounds", "key", "encoding"],
    read,
};

/// Nothing in a file tells its layout. The free one fails on names with spaces, and then the fixed one is tried.
fn read(path: &Path, options: Options) -> Result<Contents> {
    let text = &text::read(path, options)?;
    let attempt = |layout: fields::Layout| Reader::new(layout, options).map_err(|error| (0, error))?.read(text);
    let problem = attempt(fields::free).or_else(|free| {
        // The layout that got further is the file's own.
        attempt(fields::fixed).map_err(|fixed| if fixed.0 > free.0 { fixed } else { free })
    });
    match problem {
        Ok(problem) => problem.into_arrays(path).map(Contents::Named),
        Err((0, error)) => Err(error),
        Err((line, error)) => Err(error.at(format!("line {line}"))),
    }
}
