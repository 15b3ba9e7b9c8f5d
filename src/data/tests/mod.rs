//! Each reader on small files made here.

mod files;
pub(crate) mod fixtures;
mod json;
mod matlab;
mod matrix_market;
mod mps;
mod numpy;
mod pandas;
mod parquet;
mod properties;
mod tables;
mod workbook;

use super::{Array, Contents, DataError, read};

/// Reads `bytes` as a file called `name`, which may end in `?options`.
fn load(name: &str, bytes: impl AsRef<[u8]>) -> Result<Contents, DataError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name.split('?').next().unwrap()), bytes).unwrap();
    read(&folder.path().join(name), &[])
}

#[track_caller]
fn one(name: &str, bytes: impl AsRef<[u8]>) -> Array {
    match load(name, &bytes) {
        Ok(Contents::One(array)) => array,
        other => panic!("{name} with {:?} gave {other:?}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
fn named(name: &str, bytes: impl AsRef<[u8]>) -> Vec<(String, Array)> {
    match load(name, bytes) {
        Ok(Contents::Named(arrays)) => arrays,
        other => panic!("{name} gave {other:?}"),
    }
}

/// The error for a file, or for the first of its names that cannot be used.
#[track_caller]
fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    let deferred = |contents| match contents {
        Contents::Named(arrays) => arrays.iter().try_for_each(|(_, array): &(String, Array)| array.check_usable()),
        Contents::One(_) => Ok(()),
    };
    let error = load(name, &bytes).and_then(deferred).expect_err(&String::from_utf8_lossy(bytes.as_ref()));
    let file = name.split('?').next().unwrap();
    let message = format!("`{file}`: {}", error.message.split_once("`: ").unwrap().1);
    told(DataError { message, ..error })
}

/// The warnings about a file that loads, without its path.
#[track_caller]
fn warnings(name: &str, bytes: impl AsRef<[u8]>) -> String {
    one(name, bytes).warnings.into_iter().map(|warning| told(warning).split_once("`: ").unwrap().1.to_owned()).collect()
}

/// The message and the hint, without the hint's reminder of where options go.
fn told(DataError { message, hint }: DataError) -> String {
    let hint = hint.map(|hint| format!("\n    {}", hint.split("; an option goes").next().unwrap()));
    message + &hint.unwrap_or_default() + "\n"
}

#[track_caller]
fn refusals<Bytes: AsRef<[u8]>>(files: &[(&str, Bytes)]) -> String {
    files.iter().map(|(name, bytes)| refusal(name, bytes)).collect()
}

/// An array's shape and values, then its labels axis by axis.
fn show(array: &Array) -> String {
    let values: Vec<_> = array.to_values().iter().map(f64::to_string).collect();
    let labels =
        array.labels.iter().map(|axis| format!(" | {}", axis.as_ref().map_or("-".into(), |names| names.join(","))));
    format!("{:?} {}{}", array.shape, values.join(" "), labels.collect::<String>())
}

fn show_all(arrays: &[(String, Array)]) -> String {
    arrays.iter().map(|(name, array)| format!("{name} {}\n", show(array))).collect()
}
