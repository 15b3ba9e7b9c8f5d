//! The set that the conditions after `where` describe, as the simplest set that it equals.

use crate::program::Program;
use crate::sets::{SetError, SetRef};

/// The points of a program's domain that satisfy its rows.
pub(crate) fn set_from_program(program: &Program) -> Result<SetRef, SetError> {
    todo!()
}
