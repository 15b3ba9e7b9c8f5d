//! Robust convex optimization from a small algebraic language.
#![allow(dead_code, unused_imports, unused_variables)]

mod api;
mod atoms;
mod certify;
mod check;
mod cli;
mod compile;
mod conic;
mod data;
mod diagnostic;
#[cfg(test)]
mod fuzz;
mod limits;
mod linalg;
mod lower;
mod model;
mod program;
mod report;
mod sets;
mod solve;
mod syntax;

pub use api::{Array, Constraint, Diagnostic, Error, Model, Options, Problem, Progress, Solution, Status};
#[doc(hidden)]
pub use cli::run_command;
