//! The packed affine map from the decisions to the forms.

use crate::linalg::{self, Csr, Values};

/// Coefficients `scale · values` on consecutive decisions; the values stay in the user's array.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub column: usize,
    pub scale: f64,
    pub values: Values,
}

impl Run {
    #[inline]
    pub fn columns(&self) -> std::ops::Range<usize> {
        self.column..self.column + self.values.len()
    }
}

/// Each form is a constant, dense runs and sparse entries; they may overlap, and then add up.
#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub constants: Vec<f64>,
    pub sparse: Csr,
    pub(super) runs: Vec<Run>,
    pub(super) run_starts: Vec<u32>,
}

impl Operator {
    pub(super) fn new() -> Self {
        Self { constants: Vec::new(), sparse: Csr::new(0), runs: Vec::new(), run_starts: vec![0] }
    }

    #[inline]
    pub fn runs(&self, form: usize) -> &[Run] {
        &self.runs[self.run_starts[form] as usize..self.run_starts[form + 1] as usize]
    }

    /// A form's coefficients; a column may come more than once.
    pub fn entries(&self, form: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let dense = self.runs(form).iter().flat_map(|run| run.columns().zip(run.values.iter().map(|v| run.scale * v)));
        dense.chain(self.sparse.entries(form))
    }

    pub fn dense_entries(&self) -> usize {
        self.runs.iter().map(|run| run.values.len()).sum()
    }

    /// Writes each form's value, constant included.
    pub fn apply(&self, x: &[f64], forms: &mut [f64]) {
        for (form, value) in forms.iter_mut().enumerate() {
            let dense: f64 =
                self.runs(form).iter().map(|run| run.scale * linalg::dot(&run.values, &x[run.columns()])).sum();
            *value = self.constants[form] + dense + self.sparse.row_dot(form, x);
        }
    }

    /// Writes the weighted sum of the forms' coefficients.
    pub fn apply_transpose(&self, weights: &[f64], sum: &mut [f64]) {
        sum.fill(0.0);
        for (form, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for run in self.runs(form) {
                linalg::axpy(weight * run.scale, &run.values, &mut sum[run.columns()]);
            }
            self.sparse.add_row_to(form, weight, sum);
        }
    }
}
