//! One round of the proximal game: the decision player descends, then the adversary moves and steps lengthen.

use super::descent::Descent;
use super::knob;
use super::opening::Opening;
use super::smoothed::Smoothed;
use crate::program::Program;
use crate::solve::Contest;

/// Beyond this the players' answers amplify rounding more than they speed convergence.
const MOST_SIGMA: f64 = 1e8;

pub(super) struct Engine<'a> {
    pub function: Smoothed<'a>,
    descent: Descent,
    /// The last round's movement, scaled to be about the relative gap and violation that remain.
    pub residual: f64,
    last_residual: f64,
    /// The gradient's size, in units, at which a round may end whatever else holds.
    pub stationarity: f64,
    steps: usize,
}

impl<'a> Engine<'a> {
    pub fn new(program: &'a Program, opening: Opening, objective_weight: f64) -> Self {
        let function = Smoothed::new(program, opening.anchors, opening.sigma, objective_weight);
        let (residual, last_residual, stationarity) = (f64::INFINITY, f64::INFINITY, f64::INFINITY);
        Self { function, descent: Descent::new(program), residual, last_residual, stationarity, steps: 0 }
    }

    /// Minimizes the smoothed function until its error is small beside the players' movement.
    pub fn descend(&mut self, contest: &mut Contest<'_>) {
        let Self { function, descent, .. } = self;
        descent.restart(function);
        self.steps = 0;
        let (mut best, mut since_best) = (f64::INFINITY, 0);
        let delta = knob("DELTA", 0.1);
        let delta1 = knob("DELTA1", 0.003);
        while contest.limit().is_none() && self.function.value.is_finite() {
            contest.tick();
            self.steps += 1;
            let before = self.function.value;
            let Some(excess) = self.descent.step(&mut self.function) else { break };
            let (players, decisions) = self.function.movement();
            let (slope, second_order) = (self.slope(), self.descent.is_second_order());
            if excess <= if second_order { delta } else { delta1 } * (players + decisions) && slope <= self.stationarity
            {
                break;
            }
            let fell = before - self.function.value > 1e-13 * before.abs();
            (best, since_best) = if slope < 0.7 * best || fell { (slope.min(best), 0) } else { (best, since_best + 1) };
            if since_best > if second_order { 5 } else { 50 } || slope <= 1e-15 || self.steps >= 2000 {
                break;
            }
        }
        let (players, decisions) = self.function.movement();
        self.last_residual = self.residual;
        self.residual = (2.0 * (players + decisions) / (self.function.sigma * self.function.steps.energy)).sqrt();
        if knob("LOG", 0.0) > 0.0 {
            eprintln!(
                "n {} it {} steps {} probes {} upd {} dense {} sigma {:.1e} res {:.1e} (x {:.0e}) slope {:.1e} val {:.9e} gap {:?} t {:.4}",
                self.function.x.len(),
                contest.iterations,
                self.steps,
                self.descent.probes,
                self.descent.updates,
                self.descent.is_second_order(),
                self.function.sigma,
                self.residual,
                decisions / (players + decisions),
                self.slope(),
                self.function.value,
                contest.referee.gap().map(|g| g as f32),
                contest.progress().seconds
            );
        }
    }

    /// The gradient's size, in units of the objective and of the decisions.
    pub fn slope(&self) -> f64 {
        let units = &self.function.program.units().variables;
        let squares: f64 = self.descent.gradient.iter().zip(units).map(|(slope, unit)| (slope * unit).powi(2)).sum();
        squares.sqrt() / self.function.steps.energy
    }

    /// Whether the referee might now be satisfied.
    pub fn is_worth_checking(&self, tolerance: f64) -> bool {
        self.residual <= knob("CHECK", 300.0) * tolerance
    }

    /// Moves the anchors. Longer steps shorten the game but make each round harder, so they lengthen only while
    /// the residual falls slowly, and by more the easier the last round was.
    pub fn advance(&mut self, tolerance: f64) {
        if self.residual <= knob("FINISH", 30.0) * tolerance || self.function.objective_weight == 0.0 {
            // The bound is first-order in the gradient, which the rounds so far have needed only roughly.
            self.stationarity = (0.3 * self.slope()).min(self.residual).min(0.5 * self.stationarity);
        }
        self.function.advance();
        let effort =
            self.steps as f64 / if self.descent.is_second_order() { knob("EASY", 8.0) } else { knob("EASY1", 15.0) };
        let most = if self.descent.is_second_order() { knob("GROW", 5.0) } else { knob("GROW1", 2.0) };
        if self.residual > knob("FAST", 0.1) * self.last_residual || self.last_residual.is_infinite() {
            let growth = (most / effort.max(1.0).sqrt()).max(1.0);
            let ceiling = if self.residual < 1e-13 { self.function.sigma } else { MOST_SIGMA };
            self.function.sigma = (self.function.sigma * growth).min(ceiling);
        }
    }
}
