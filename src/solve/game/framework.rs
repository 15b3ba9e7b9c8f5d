//! The paper's Algorithm 1, run again and again by players who keep their places.
//!
//! A *run* is one call of the algorithm, on the rows and on the objective at one level. It ends once the referee's
//! gap has halved, which stands in for the algorithm's test on the regrets and is passed far sooner, or once it has
//! used its share of the rounds. The next run starts from its averages, at the middle of what is left of the gap.

use super::learners::Run;
use super::ledger::Ledger;
use super::players::{DecisionPlayer, NoisePlayer, Setting};
use super::round::Round;
use super::sides::Sides;
use super::structure;
use super::tuning::{Tuning, Weights};
use super::umpire::Umpire;
use crate::program::Program;
use crate::solve::Contest;
use std::ops::ControlFlow::{self, Break, Continue};

/// A method: two players, and how their game is run.
pub(super) struct Pairing {
    pub decision: for<'a> fn(&Setting<'a>) -> Box<dyn DecisionPlayer + 'a>,
    pub adversary: for<'a> fn(&Setting<'a>) -> Box<dyn NoisePlayer + 'a>,
    pub format: Format,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    /// First-order rounds on feasibility problems, with bisection on the objective.
    Bisection,
    /// The same, with each round rehearsed once so that both players can anticipate it.
    Extragradient,
    /// First-order rounds in which the decision player attends to the objective itself.
    Direct,
    /// Each round is a full solve, beside which checking costs nothing.
    Solves,
}

impl Format {
    /// The fewest rounds in a run, and between two checks.
    fn shortest(self) -> (usize, usize) {
        if self == Format::Solves { (8, 1) } else { (32, 16) }
    }

    /// How many rounds may pass without the gap halving, beyond a multiple of those that it last took.
    fn patience(self) -> usize {
        if self == Format::Solves { 2_000 } else { 2_000_000 }
    }
}

impl Pairing {
    /// The run's θ: the user's choice, or the one that gives O(1/T) where some player's losses are strongly convex.
    pub fn weights(&self, program: &Program, tuning: &Tuning) -> Weights {
        let is_strong = || structure::is_any_strong(program, self.format != Format::Solves);
        tuning.weights.unwrap_or_else(|| Weights(if is_strong() { 1.0 } else { 0.0 }))
    }

    pub fn play(&self, contest: &mut Contest<'_>) {
        let (program, settings) = (contest.program, contest.settings);
        let warm = settings.start.as_ref().map(|start| &start.point).filter(|x| x.len() == program.variables());
        let mut start = warm.cloned().unwrap_or_else(|| program.domain.start());
        program.domain.project(&mut start);
        let mut umpire = Umpire::new(contest, &start);
        let mut sides = Sides::new(program);
        if sides.playing().is_empty() || contest.is_over() {
            return;
        }
        if matches!(self.format, Format::Bisection | Format::Extragradient) {
            sides.set_level(umpire.next_level(contest));
        }
        let schedule = Schedule::new(self.format, self.weights(program, &settings.tuning));
        let run = schedule.run(0.0);
        let setting = Setting { program, tuning: settings.tuning, seed: settings.seed, start, run };
        let mut game = Game {
            decision: (self.decision)(&setting),
            adversary: (self.adversary)(&setting),
            ledger: Ledger::new(program, &sides),
            round: Round::new(program, setting.start),
            sides,
            umpire,
            schedule,
        };
        while !contest.is_over() && game.advance(contest).is_continue() {}
        if game.ledger.rounds > 0 && contest.referee.verdict().is_none() {
            game.umpire.review(contest, &game.ledger, &game.round, game.schedule.effort(&game.ledger));
        }
    }
}

struct Game<'a> {
    decision: Box<dyn DecisionPlayer + 'a>,
    adversary: Box<dyn NoisePlayer + 'a>,
    sides: Sides,
    round: Round,
    ledger: Ledger<'a>,
    umpire: Umpire<'a>,
    schedule: Schedule,
}

impl<'a> Game<'a> {
    /// One iteration. Breaks when the players can do no more.
    fn advance(&mut self, contest: &mut Contest<'a>) -> ControlFlow<()> {
        self.round.weight = self.schedule.weights.at(self.ledger.rounds + 1);
        if self.schedule.format == Format::Extragradient {
            self.exchange(contest)?;
            self.decision.anticipate(&self.round);
            self.adversary.anticipate(&self.sides, &self.round);
        }
        self.exchange(contest)?;
        self.ledger.record(&self.sides, &self.round);
        self.decision.learn(&self.sides, &self.round);
        self.adversary.learn(&self.sides, &self.round);

        let is_due = self.ledger.rounds >= self.schedule.next_check;
        if is_due {
            self.umpire.review(contest, &self.ledger, &self.round, self.schedule.effort(&self.ledger));
            self.schedule.checked(&self.ledger);
        }
        if let Some(record) = contest.tick() {
            record.noise_regret = Some(self.adversary.regret(&self.sides, &self.round, &self.ledger));
            record.decision_regret = self.decision.regret();
            record.theta = self.ledger.theta();
        }
        if is_due && self.schedule.ends_run(&self.ledger, self.umpire.has_halved(contest))? {
            self.restart(contest);
        }
        Continue(())
    }

    /// Both players move, and the decision player's loss is differentiated.
    fn exchange(&mut self, contest: &mut Contest<'_>) -> ControlFlow<()> {
        self.decision.choose(&mut self.round, &*self.adversary, contest)?;
        self.adversary.answer(&self.sides, &mut self.round);
        self.decision.weigh(&self.sides, &mut self.round);
        self.round.differentiate(contest.program);
        if self.round.adjoint.gradient.iter().sum::<f64>().is_finite() { Continue(()) } else { Break(()) }
    }

    fn restart(&mut self, contest: &Contest<'a>) {
        let run = self.schedule.run(self.umpire.least_reach(contest));
        if matches!(self.schedule.format, Format::Bisection | Format::Extragradient) {
            self.sides.set_level(self.umpire.next_level(contest));
        }
        self.decision.restart(&run);
        self.adversary.restart(&self.sides, &self.ledger, &run);
        self.ledger = Ledger::new(contest.program, &self.sides);
    }
}

/// When to check and when to start a new run.
struct Schedule {
    format: Format,
    weights: Weights,
    /// Rounds in all earlier runs.
    finished: usize,
    /// Rounds in all when the gap last halved.
    last_halving: usize,
    last_check: usize,
    next_check: usize,
}

impl Schedule {
    fn new(format: Format, weights: Weights) -> Self {
        Self { format, weights, finished: 0, last_halving: 0, last_check: 0, next_check: format.shortest().1 }
    }

    fn horizon(&self) -> usize {
        self.format.shortest().0.max((self.finished as f64 * 0.3) as usize)
    }

    fn run(&self, least_reach: f64) -> Run {
        Run { squared_weights: (1..=self.horizon()).map(|round| self.weights.at(round).powi(2)).sum(), least_reach }
    }

    /// How many gradients a check may spend: as many as the game has since the last one.
    fn effort(&self, ledger: &Ledger<'_>) -> usize {
        (ledger.rounds - self.last_check).max(20)
    }

    fn checked(&mut self, ledger: &Ledger<'_>) {
        let pause = if self.format == Format::Solves { 1 } else { self.format.shortest().1.max(self.horizon() / 3) };
        (self.last_check, self.next_check) = (ledger.rounds, ledger.rounds + pause);
    }

    /// Whether the run is over. Breaks if the gap has stood still for far longer than 1/√T explains.
    fn ends_run(&mut self, ledger: &Ledger<'_>, has_halved: bool) -> ControlFlow<(), bool> {
        let rounds = self.finished + ledger.rounds;
        if has_halved {
            self.last_halving = rounds;
        } else if rounds > 16 * self.last_halving + self.format.patience() {
            return Break(());
        }
        let is_over = ledger.rounds >= if has_halved { self.format.shortest().0 } else { self.horizon() };
        if is_over {
            (self.finished, self.last_check, self.next_check) = (rounds, 0, self.format.shortest().1);
            if self.format != Format::Solves {
                self.next_check = self.next_check.max(self.horizon() / 3);
            }
        }
        Continue(is_over)
    }
}
