//! The sum of squares `Σ eᵢ²`, which the compiler expands so that each square stays in sight.

use super::{Argument, Domain, FunctionEntry, Monotonicity, Operand, Structure};
use crate::linalg;

pub(crate) static SUMSQ: FunctionEntry = FunctionEntry {
    name: "sumsq",
    signature: "sumsq(e)",
    summary: "The sum of the squares of all entries.",
    example: "var x[2];\nminimize sumsq([1, 0; 1, 1; 1, 2] x - [1, 2, 2]);",
    arguments: &[Argument::new("e", Operand::Euclidean, Monotonicity::Magnitude, Domain::Real)],
    value: |e, _| linalg::dot(e, e),
    structure: |_| Structure::SumOfSquares,
    ..FunctionEntry::CONVEX
};
