//! Mutapcic and Boyd's cutting-set method, which the paper calls full pessimization.

use super::{Format, MethodEntry, Pairing};
use crate::solve::counterpart::accepts_nominal;
use crate::solve::game::players::{cuts::Cuts, worst::Worst};

pub(crate) const ENTRY: MethodEntry = MethodEntry {
    name: "cutting-set",
    summary: "a full solve over all the worst cases found so far",
    accepts: accepts_nominal,
    run: |contest| PAIRING.play(contest),
};

pub(super) const PAIRING: Pairing = Pairing {
    decision: |setting| Box::new(Cuts::new(setting)),
    adversary: |setting| Box::new(Worst(setting.program)),
    format: Format::Solves,
};
