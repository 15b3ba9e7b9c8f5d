//! Natural sizes for the decisions and the forms, which move with any rescaling of the model.

use super::Program;

#[derive(Clone, Debug)]
pub(crate) struct Units {
    /// A typical magnitude for each decision; positive.
    pub variables: Vec<f64>,
    /// How much each form varies when the decisions move by their units; positive.
    pub forms: Vec<f64>,
}

impl Program {
    pub fn units(&self) -> Units {
        Units { variables: vec![1.0; self.variables()], forms: vec![1.0; self.forms()] }
    }
}
