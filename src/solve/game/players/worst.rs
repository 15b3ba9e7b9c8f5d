//! The pessimization oracle: every worst case, exactly, once `x` is known.

use super::{NoisePlayer, Portrait};
use crate::program::Program;
use crate::solve::game::ledger::Ledger;
use crate::solve::game::round::Round;
use crate::solve::game::sides::Sides;

pub(in crate::solve::game) struct Worst<'a>(pub &'a Program);

impl NoisePlayer for Worst<'_> {
    fn answer(&mut self, _: &Sides, round: &mut Round) {
        self.0.forward(&round.x, &mut round.state, |_, atom, args, dual| atom.exact(args, dual));
    }

    fn regret(&self, _: &Sides, _: &Round, _: &Ledger<'_>) -> f64 {
        0.0
    }

    fn portrait(&self) -> Portrait {
        Portrait { summary: "the exact worst case", learners: Vec::new() }
    }
}
