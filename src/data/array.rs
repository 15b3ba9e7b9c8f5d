//! Labelled arrays, dense or sparse.

use super::error::{DataError, Result};
use crate::linalg::{Csr, Storage, Values};
use std::sync::Arc;

/// The names of the positions along one axis.
pub(crate) type Labels = Arc<[String]>;

/// Cheap to clone: the numbers are shared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    /// Empty for a scalar.
    pub shape: Vec<usize>,
    pub storage: Storage,
    /// One entry an axis, or empty when no axis has labels.
    pub labels: Vec<Option<Labels>>,
    /// Set on the stand-in for a file's entry that holds no numbers, such as a title: the error for using it.
    pub unusable: Option<Arc<DataError>>,
    /// The guesses of its reader that may well be wrong.
    pub warnings: Vec<DataError>,
    /// The other guesses, for `roc data`.
    pub guesses: Vec<String>,
    /// Whether it was a JSON object or a list of them, which the first release neither read nor put in its checksum.
    pub is_from_object: bool,
    /// Whether the whole of its file can also be read as one table.
    pub is_table_part: bool,
    /// Set if its file has a quadratic objective.
    pub quadratic: Option<QuadraticPart>,
}

/// One array of a quadratic program.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct QuadraticPart {
    pub file: Arc<str>,
    /// Whether the array is `Q`.
    pub is_matrix: bool,
}

impl Array {
    pub fn new(shape: Vec<usize>, storage: Storage) -> Self {
        let (labels, unusable, warnings, guesses, quadratic) = Default::default();
        Self {
            shape,
            storage,
            labels,
            unusable,
            warnings,
            guesses,
            is_from_object: false,
            is_table_part: false,
            quadratic,
        }
    }

    pub fn dense(shape: Vec<usize>, values: impl Into<Values>) -> Self {
        let values = values.into();
        debug_assert_eq!(shape.iter().product::<usize>(), values.len());
        Self::new(shape, Storage::Dense(values))
    }

    pub fn scalar(value: f64) -> Self {
        Self::dense(Vec::new(), vec![value])
    }

    pub fn vector(values: Vec<f64>) -> Self {
        Self::dense(vec![values.len()], values)
    }

    pub fn sparse(matrix: Csr) -> Self {
        Self::new(vec![matrix.rows(), matrix.columns], Storage::Sparse(Arc::new(matrix)))
    }

    /// A sparse matrix from a file's entries. Repeated positions add up, as they do in SciPy.
    pub(super) fn from_triplets(rows: usize, columns: usize, entries: Vec<(u32, u32, f64)>) -> Result<Self> {
        let matrix = Csr::from_triplets(rows, columns, entries);
        if matrix.values.iter().any(|value| value.is_nan()) {
            return Err(DataError::new("opposite infinities stand at the same position"));
        }
        Ok(Self::sparse(matrix))
    }

    /// Stands in for an entry that cannot be read, which is harmless until a model asks for it.
    pub(super) fn unusable(reason: DataError) -> Self {
        Self { unusable: Some(reason.into()), ..Self::vector(Vec::new()) }
    }

    /// Fails on the stand-in for an entry that could not be read.
    pub fn check_usable(&self) -> Result<()> {
        self.unusable.as_deref().cloned().map_or(Ok(()), Err)
    }

    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// The number of entries that a sparse array stores.
    pub fn stored_nonzeros(&self) -> Option<usize> {
        if let Storage::Sparse(matrix) = &self.storage { Some(matrix.values.len()) } else { None }
    }

    pub fn axis_labels(&self, axis: usize) -> Option<&Labels> {
        self.labels.get(axis)?.as_ref()
    }

    pub fn labelled(self, labels: Vec<Option<Labels>>) -> Self {
        Self { labels: if labels.iter().any(Option::is_some) { labels } else { Vec::new() }, ..self }
    }

    /// Turns a matrix of one column into a vector, and leaves any other array alone.
    pub(super) fn column_as_vector(self) -> Self {
        match self.shape[..] {
            [rows, 1] => {
                let (storage, labels) = (Storage::Dense(self.to_values()), vec![self.axis_labels(0).cloned()]);
                Self { shape: vec![rows], storage, ..self }.labelled(labels)
            }
            _ => self,
        }
    }

    /// The first rows and columns as a dense matrix. A vector is one column, and of more axes the last two count.
    pub fn head(&self, rows: usize, columns: usize) -> Self {
        let first = self.shape.len().saturating_sub(2);
        let length = |axis: usize| self.shape.get(first + axis).copied().unwrap_or(1);
        let (rows, columns) = (if self.size() == 0 { 0 } else { rows.min(length(0)) }, columns.min(length(1)));
        let entry = |row: usize, column: usize| match &self.storage {
            Storage::Dense(values) => values[row * length(1) + column],
            Storage::Sparse(matrix) => matrix.entries(row).find(|entry| entry.0 == column).map_or(0.0, |entry| entry.1),
        };
        let values = Vec::from_iter((0..rows * columns).map(|at| entry(at / columns, at % columns)));
        let labels = |axis: usize, count: usize| self.axis_labels(first + axis).map(|labels| labels[..count].into());
        Self::dense(vec![rows, columns], values).labelled(vec![labels(0, rows), labels(1, columns)])
    }

    /// Every entry, row-major. A sparse array is expanded, so check its size first.
    pub fn to_values(&self) -> Values {
        self.storage.to_values()
    }
}

/// The subscripts, from 1, of a flat position.
pub(crate) fn subscripts(shape: &[usize], mut position: usize) -> Vec<usize> {
    let mut subscripts = vec![0; shape.len()];
    for (subscript, length) in subscripts.iter_mut().zip(shape).rev() {
        *subscript = position % length + 1;
        position /= length;
    }
    subscripts
}
