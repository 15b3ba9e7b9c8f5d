//! From the checked model to a program.

pub(crate) mod conditions;
