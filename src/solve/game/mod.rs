//! The paper's framework: a game between a decision player and an adversary, and the methods that are pairs of them.

mod explain;
mod tuning;

pub(crate) use explain::{Corollary, corollary, describe};
pub(crate) use tuning::{Choice, LEARNERS, STEP_RULES, Tuning, WEIGHTS};
