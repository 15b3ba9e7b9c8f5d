//! Where a model's data came from, and what it was.

use super::Model;
use crate::data::{self, Storage};
use std::path::PathBuf;

/// What a model was given from outside, spelt as on the command line. A saved result records it.
#[derive(Clone, Debug, Default, serde::Deserialize, serde::Serialize)]
#[serde(default)]
pub(crate) struct Provenance {
    /// `[NAME=]FILE`.
    pub data: Vec<String>,
    /// `NAME=EXPR`.
    pub set: Vec<String>,
}

impl Model {
    /// The data files that have been read.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let given = self.provenance.data.iter().map(|data| split_name(data).map_or(&**data, |(_, path)| path).into());
        // Options may follow a path.
        let spellings = |path: PathBuf| [path.to_string_lossy().split('?').next().unwrap_or_default().into(), path];
        given.chain(self.inputs.files.paths()).flat_map(spellings).collect()
    }

    /// A checksum of the numbers in all the data, whatever files they came from and in whatever order.
    pub(crate) fn checksum(&self) -> String {
        self.checksum_of(|_| true)
    }

    /// Whether the data has a saved checksum, which may be from a release that did not read JSON objects.
    pub(crate) fn has_checksum(&self, saved: &str) -> bool {
        saved == self.checksum() || saved == self.checksum_of(|array| !array.is_from_object)
    }

    fn checksum_of(&self, counts: fn(&data::Array) -> bool) -> String {
        let read = self.inputs.files.arrays();
        let arrays = read.iter().chain(self.inputs.arrays.iter().map(|(_, array)| array));
        format!("{:08x}", arrays.filter(|array| counts(array)).map(checksum).fold(0, u32::wrapping_add))
    }
}

fn checksum(array: &data::Array) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    match &array.storage {
        Storage::Dense(values) => hasher.update(bytemuck::cast_slice(values)),
        Storage::Sparse(matrix) => {
            let mut words = Vec::new();
            for row in 0..matrix.rows() {
                words.clear();
                words.extend(matrix.entries(row).flat_map(|(column, value)| [row as f64, column as f64, value]));
                hasher.update(bytemuck::cast_slice(&words));
            }
        }
    }
    hasher.finalize()
}

/// The two sides of `NAME=REST`, if the text starts with a name.
pub(crate) fn split_name(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once('=')?;
    let name = name.trim();
    (name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then_some((name, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_name_is_split_off() {
        assert_eq!(split_name("μ = a=b"), Some(("μ", " a=b")));
        assert_eq!(["./a=b.csv", "f.csv?missing=drop", "=1", "1=1", "x"].map(split_name), [None; 5]);
    }
}
