//! Names, shapes and constants: the syntax tree and its data to an array-level IR.
