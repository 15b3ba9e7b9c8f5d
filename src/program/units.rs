//! Natural sizes for the decisions and the forms, which move with any rescaling of the model.

use super::Program;
use super::balance::Balance;

#[derive(Clone, Debug)]
pub(crate) struct Units {
    /// A typical magnitude for each decision; positive.
    pub variables: Vec<f64>,
    /// How much each form varies when the decisions move by their units; positive.
    pub forms: Vec<f64>,
}

impl Units {
    /// The largest entry of a point or a direction, in the decisions' units.
    pub fn reach(&self, x: &[f64]) -> f64 {
        x.iter().zip(&self.variables).map(|(entry, unit)| entry.abs() / unit).fold(0.0, f64::max)
    }
}

/// Equilibration reads about this many coefficients in all, so large data gets few rounds.
const READING_BUDGET: usize = 1_000_000;
const MOST_ROUNDS: usize = 24;

impl Program {
    /// Computed on first use.
    pub fn units(&self) -> &Units {
        self.units.get_or_init(|| {
            let mut balance = Balance::new(self);
            let least = usize::from(!self.domain.is_bounded()) * 2;
            for _ in 0..(READING_BUDGET / (self.operator.stored_entries() + self.forms() + 1)).clamp(least, MOST_ROUNDS)
            {
                balance.round();
            }
            balance.finish()
        })
    }

    /// Takes the decisions' units from a larger program, raised to what this one's domain needs.
    pub(super) fn inherit_units(&self, variables: Vec<f64>) {
        let mut balance = Balance::new(self);
        balance.adopt(variables);
        self.units.get_or_init(|| balance.finish());
    }
}
