//! Labelled arrays, dense or sparse.

use crate::linalg::{Csr, Values};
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
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Storage {
    /// Row-major.
    Dense(Values),
    /// Two axes, with each row's columns in increasing order.
    Sparse(Arc<Csr>),
}

impl Array {
    pub fn dense(shape: Vec<usize>, values: impl Into<Values>) -> Self {
        let values = values.into();
        debug_assert_eq!(shape.iter().product::<usize>(), values.len());
        Self { shape, storage: Storage::Dense(values), labels: Vec::new() }
    }

    pub fn scalar(value: f64) -> Self {
        Self::dense(Vec::new(), vec![value])
    }

    pub fn vector(values: Vec<f64>) -> Self {
        Self::dense(vec![values.len()], values)
    }

    pub fn sparse(matrix: Csr) -> Self {
        Self {
            shape: vec![matrix.rows(), matrix.columns],
            storage: Storage::Sparse(Arc::new(matrix)),
            labels: Vec::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn axis_labels(&self, axis: usize) -> Option<&Labels> {
        self.labels.get(axis)?.as_ref()
    }

    /// Every entry, row-major. A sparse array is expanded, so check its size first.
    pub fn to_values(&self) -> Values {
        match &self.storage {
            Storage::Dense(values) => values.clone(),
            Storage::Sparse(matrix) => {
                let mut values = vec![0.0; self.size()];
                for row in 0..matrix.rows() {
                    matrix.add_row_to(row, 1.0, &mut values[row * matrix.columns..]);
                }
                values.into()
            }
        }
    }
}
