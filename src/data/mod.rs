//! Files to labelled arrays. Knows nothing of the language.

mod array;

pub(crate) use array::{Array, Labels, Storage};
use std::path::Path;

/// What a file holds.
#[derive(Clone, Debug)]
pub(crate) enum Contents {
    /// One array, which the user names.
    One(Array),
    /// Arrays that the file names.
    Named(Vec<(String, Array)>),
}

/// Why a file cannot be read; the message names the file and the place in it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DataError {
    pub message: String,
    pub hint: Option<String>,
}

/// The value of one of `load`'s named arguments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setting {
    Number(f64),
    Text(String),
    List(Vec<Setting>),
}

/// Reads a file. `settings` are `load`'s named arguments, which the file's format checks.
pub(crate) fn read(path: &Path, settings: &[(String, Setting)]) -> Result<Contents, DataError> {
    todo!()
}

/// Reads a model's text, whatever its encoding.
pub(crate) fn read_text(path: &Path) -> Result<String, DataError> {
    todo!()
}
