//! Robust convex optimization from a small algebraic language.
#![allow(dead_code, unused_imports, unused_variables)]

mod atoms;
mod certify;
mod compile;
mod conic;
mod data;
mod diagnostic;
mod limits;
mod linalg;
mod lower;
mod model;
mod program;
mod sets;
mod solve;
mod syntax;
