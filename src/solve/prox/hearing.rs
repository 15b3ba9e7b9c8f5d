//! Shows the referee where the game stands.

use super::repair;
use crate::certify::{Evidence, Standing};
use crate::solve::Contest;

/// What the referee made of a round.
pub(super) struct Hearing {
    pub bound: Option<f64>,
    pub point: Standing,
    /// The violation that the game itself must still see to, once a repair has had its turn.
    pub unrepaired: f64,
}

impl Hearing {
    /// There is no evidence while only feasibility is sought.
    pub fn hold(evidence: Option<&Evidence>, x: &[f64], contest: &mut Contest<'_>) -> Self {
        let (bound, point) = match evidence {
            Some(evidence) => contest.offer_pair(evidence, x),
            None => (None, contest.offer_point(x)),
        };
        Self { bound, point, unrepaired: repair::attempt(x, point, contest) }
    }
}
