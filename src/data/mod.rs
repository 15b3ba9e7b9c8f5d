//! Files to labelled arrays. Knows nothing of the language.
//!
//! A reader never guesses silently: where a file can be read in two ways, it names the option that settles it,
//! in an error or, if one way is much the likelier, in a warning on the array.

mod array;
mod error;
mod frame;
mod json;
mod matlab;
mod matrix_market;
mod memory;
mod mps;
mod names;
mod numpy;
mod options;
mod parquet;
mod table;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub(crate) use crate::linalg::Storage;
pub(crate) use array::{Array, Labels, QuadraticPart, subscripts};
pub(crate) use error::DataError;
use error::{Result, listed};
use options::Options;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

/// Every kind of file that can be read.
pub(crate) const FORMATS: &[Format] = &[
    json::FORMAT,
    json::LINES,
    numpy::NPY,
    numpy::NPZ,
    table::TEXT,
    table::WORKBOOK,
    parquet::FORMAT,
    matlab::FORMAT,
    matrix_market::FORMAT,
    mps::FORMAT,
];

/// Formats that are not read: their extensions, what they are, and how to get their data into one that is.
const UNREAD: &[(&[&str], &str, &str)] = &[
    (&["xls", "xlsb"], "a binary Excel workbook", "save it as `.xlsx`"),
    (&["ods", "numbers"], "a spreadsheet of LibreOffice or Numbers", "save it as `.xlsx` or `.csv`"),
    (&["pkl", "pickle", "joblib"], "a Python pickle", "save it with `to_parquet` or `numpy.savez`"),
    (&["h5", "hdf", "hdf5", "nc"], "an HDF5 or NetCDF file", "save it with `to_parquet` or `numpy.savez`"),
    (&["feather", "arrow", "ipc", "orc", "avro"], "an Arrow, ORC or Avro file", "save it as Parquet"),
    (&["rds", "rda", "rdata"], "a file of R objects", "save it with `write.csv`"),
    (&["dta", "sav", "sas7bdat"], "a Stata, SPSS or SAS file", "export it as `.csv`"),
    (&["lp", "nl", "cbf", "gdx"], "a solver's own file", "have the solver write it as `.mps`"),
    (&["db", "sqlite", "duckdb"], "a database", "export the table as `.csv` or Parquet"),
    (&["zip", "7z", "tar", "bz2", "xz", "zst"], "an archive", "unpack it first; only `.gz` is unpacked"),
];

pub(crate) struct Format {
    pub name: &'static str,
    /// In lower case. A format made of text is also read through a further `.gz`.
    pub extensions: &'static [&'static str],
    /// The named arguments of `load` that it takes.
    pub options: &'static [&'static str],
    read: fn(&Path, Options) -> Result<Contents>,
}

/// What a file holds.
#[derive(Clone, Debug)]
pub(crate) enum Contents {
    /// One array, which the user names.
    One(Array),
    /// Arrays that the file names.
    Named(Vec<(String, Array)>),
}

impl Contents {
    /// Whether several named arrays are also one table, which [`whole_table`] asks for.
    pub fn is_also_table(&self) -> bool {
        matches!(self, Self::Named(arrays) if arrays.len() > 1 && arrays[0].1.is_table_part)
    }
}

/// The setting that reads all of a file's names as one table.
pub(crate) fn whole_table() -> (String, Setting) {
    ("table".into(), Setting::Number(1.0))
}

/// The value of one of `load`'s named arguments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setting {
    Number(f64),
    Text(String),
    List(Vec<Setting>),
}

/// Reads a file. `settings` are `load`'s named arguments, which the file's format checks.
/// More may follow the path, as in `plant.mps?relax`, for the places that take a path alone.
pub(crate) fn read(path: &Path, settings: &[(String, Setting)]) -> Result<Contents> {
    let (path, mut all) = options::split_path(path);
    all.extend_from_slice(settings);
    read_with(path, Options(&all)).map_err(|error| error.in_file(path))
}

/// The file that a path names, without any options after it.
pub(crate) fn file_of(path: &Path) -> &Path {
    options::split_path(path).0
}

/// Reads a model's text, whatever its encoding.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    text::read_model(path).map_err(|error| error.in_file(path))
}

fn read_with(path: &Path, options: Options) -> Result<Contents> {
    if std::fs::metadata(path).map_err(|error| DataError::unopened(path, &error))?.is_dir() {
        return Err(DataError::new("this is a folder, not a file"));
    }
    let format = format_of(path, options)?;
    options.check(format)?;
    let mut contents = (format.read)(path, options)?;
    let arrays = match &mut contents {
        Contents::One(array) => vec![array],
        Contents::Named(arrays) => arrays.iter_mut().map(|(_, array)| array).collect(),
    };
    for array in arrays {
        array.warnings = array.warnings.drain(..).map(|warning| warning.in_file(path)).collect();
    }
    match (contents, options.text("key")?) {
        (Contents::One(array), None) => Ok(Contents::One(array.column_as_vector())),
        (Contents::One(_), Some(_)) => Err(DataError::new("this file holds one array, so it takes no `key`")),
        (Contents::Named(arrays), None) => Ok(Contents::Named(finish(arrays, path)?)),
        (Contents::Named(arrays), Some(key)) => match arrays.iter().find(|(name, _)| *name == key) {
            Some((_, array)) => array.check_usable().map(|()| Contents::One(array.clone())),
            None => Err(no_such_key(&key, arrays.iter().map(|(name, _)| name))),
        },
    }
}

fn no_such_key(key: &str, keys: impl IntoIterator<Item = impl AsRef<str>>) -> DataError {
    DataError::new(format!("there is no `{key}` in this file")).hint(format!("it holds {}", listed(keys)))
}

fn format_of(path: &Path, options: Options) -> Result<&'static Format> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let written = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
    let extension = options.text("format")?.map_or_else(|| written.to_owned(), |format| format.to_lowercase());
    FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str())).ok_or_else(|| {
        if let Some((_, kind, advice)) = UNREAD.iter().find(|unread| unread.0.contains(&extension.as_str())) {
            return DataError::new(format!("this is {kind}, and roc does not read that format")).hint(*advice);
        }
        let known: Vec<_> = FORMATS.iter().flat_map(|format| format.extensions).copied().collect();
        let message = match extension.as_str() {
            "" => "the name has no extension to tell the format".to_owned(),
            _ => format!("`.{extension}` is not a known format"),
        };
        DataError::new(message).option("format = \"csv\"", format!("or the like if it is one of {}", known.join(", ")))
    })
}

/// Folds names as a model's are folded, so that the micro sign and the Greek mu are one name, and names the file in
/// the errors that are put off.
fn finish(mut arrays: Vec<(String, Array)>, path: &Path) -> Result<Vec<(String, Array)>> {
    let mut seen = rustc_hash::FxHashSet::default();
    for (name, array) in &mut arrays {
        array.unusable = array.unusable.take().map(|reason| DataError::clone(&reason).in_file(path).into());
        *name = name.trim().nfkc().collect();
        if !seen.insert(name.clone()) {
            return Err(DataError::new(format!("`{name}` appears twice")).hint("remove or rename one of them"));
        }
    }
    Ok(arrays)
}
