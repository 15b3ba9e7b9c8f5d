//! What `roc explain` says about the game.

use super::Tuning;
use crate::program::Program;

/// The players and learners that a method would use, as pairs of a label and a description.
pub(crate) fn describe(program: &Program, method: &str, tuning: &Tuning) -> Vec<(String, String)> {
    Vec::new()
}

/// The constants of the paper's Corollary 5.1, and the number of iterations that it guarantees to be enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Corollary {
    pub noise: usize,
    pub sigma: f64,
    pub chi: f64,
    pub rho: f64,
    pub beta: f64,
    pub iterations: f64,
}

/// Corollary 5.1 at an absolute tolerance, if the program is a robust quadratic one over a Euclidean ball.
pub(crate) fn corollary(program: &Program, epsilon: f64) -> Option<Corollary> {
    None
}
