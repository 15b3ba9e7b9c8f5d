//! How long each kind of player's steps are, and how that changes from round to round.

use super::knob;

/// One number for each kind of player.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ByPlayer {
    pub nodes: f64,
    pub rows: f64,
    pub domain: f64,
    pub decisions: f64,
}

/// Beyond this factor the players' answers amplify rounding more than they speed convergence.
const LONGEST: f64 = 1e9;

impl ByPlayer {
    /// The factors on the natural steps at a cold start.
    pub fn first_steps() -> Self {
        Self {
            nodes: knob("NODE", 3.0),
            rows: knob("ROW", 1.0),
            domain: knob("DOM", 0.1),
            decisions: knob("PULL", 1e3),
        }
    }

    pub fn all(self) -> [f64; 4] {
        [self.nodes, self.rows, self.domain, self.decisions]
    }

    pub fn combine(self, other: Self, with: impl Fn(f64, f64) -> f64) -> Self {
        let [nodes, rows, domain, decisions] = std::array::from_fn(|k| with(self.all()[k], other.all()[k]));
        Self { nodes, rows, domain, decisions }
    }

    pub fn total(self) -> f64 {
        self.all().iter().sum()
    }

    /// Lengthens the steps by up to `growth`. The slowest part of the game comes to hold most of the movement, so
    /// each kind of player gets growth by its share of that, which also corrects a poor guess of its units.
    pub fn lengthened(self, movement: Self, growth: f64) -> Self {
        let most = movement.all().into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let (least, power) = (knob("LEAST", 0.2), knob("POWER", 0.5));
        self.combine(movement, |step, moved| (step * growth.powf((moved / most).powf(power).max(least))).min(LONGEST))
    }
}
