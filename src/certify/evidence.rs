//! What a method offers towards a bound.

use crate::linalg::all_finite;
use crate::program::Program;

/// A claim that the Lagrangian with these weights is high over the whole domain.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Evidence {
    /// Where the payoffs are linearized; the nearer to the Lagrangian's minimizer, the better the bound.
    pub point: Vec<f64>,
    /// One a row.
    pub multipliers: Vec<f64>,
    /// Every node's dual, laid out as in a [`State`].
    pub duals: Vec<f64>,
}

impl Evidence {
    /// Whether the point has a finite value for each of the program's decisions.
    pub fn point_fits(&self, program: &Program) -> bool {
        fits(&self.point, program.variables())
    }

    pub fn multipliers_fit(&self, program: &Program) -> bool {
        fits(&self.multipliers, program.rows.len())
    }

    pub fn duals_fit(&self, program: &Program) -> bool {
        fits(&self.duals, program.dual_len)
    }

    /// The nearest multipliers that the rows allow.
    pub fn admitted_multipliers(&self, program: &Program) -> Vec<f64> {
        program.rows.iter().zip(&self.multipliers).map(|(row, &multiplier)| row.admit(multiplier)).collect()
    }
}

pub(super) fn fits(values: &[f64], length: usize) -> bool {
    values.len() == length && all_finite(values)
}
