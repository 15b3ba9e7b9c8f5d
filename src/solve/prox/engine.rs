//! One round of the proximal game: the decision player descends, then the adversary moves and steps lengthen.

use super::descent::Descent;
use super::knob;
use super::opening::Opening;
use super::pace::ByPlayer;
use super::smoothed::Smoothed;
use crate::program::Program;
use crate::solve::Contest;

pub(super) struct Engine<'a> {
    pub function: Smoothed<'a>,
    descent: Descent<'a>,
    movement: ByPlayer,
    /// The last round's movement, scaled to be in proportion to the gap and violation that remain.
    pub residual: f64,
    last_residual: f64,
    /// The residual at which the referee is next worth asking.
    check_at: f64,
    /// The gradient's size, in units, that a round must reach whatever else holds.
    stationarity: f64,
    steps: usize,
}

impl<'a> Engine<'a> {
    pub fn new(program: &'a Program, opening: Opening, objective_weight: f64) -> Self {
        Self {
            function: Smoothed::new(program, opening.anchors, opening.sigma, objective_weight),
            descent: Descent::new(program),
            movement: ByPlayer::default(),
            residual: f64::INFINITY,
            last_residual: f64::INFINITY,
            check_at: f64::INFINITY,
            stationarity: f64::INFINITY,
            steps: 0,
        }
    }

    /// Minimizes the smoothed function until its error is small beside the players' movement.
    pub fn descend(&mut self, contest: &mut Contest<'_>) {
        self.descent.restart(&mut self.function);
        self.steps = 0;
        let (mut best, mut since_best) = (f64::INFINITY, 0);
        let (delta, delta1) = (knob("DELTA", 0.1), knob("DELTA1", 0.03));
        while contest.limit().is_none() && self.function.value.is_finite() {
            contest.tick();
            self.steps += 1;
            let before = self.function.value;
            let Some(excess) = self.descent.step(&mut self.function) else { break };
            let (slope, second_order) = (self.slope(), self.descent.is_second_order());
            if slope <= self.stationarity
                && excess <= if second_order { delta } else { delta1 } * self.function.movement().total()
            {
                break;
            }
            let fell = before - self.function.value > 1e-13 * before.abs();
            (best, since_best) = if slope < 0.7 * best || fell { (slope.min(best), 0) } else { (best, since_best + 1) };
            if since_best > if second_order { 5 } else { 50 } || slope <= 1e-15 || self.steps >= 2000 {
                break;
            }
        }
        self.movement = self.function.movement();
        let squares = self.movement.combine(self.function.sigma, |moved, sigma| 2.0 * moved / sigma).total();
        self.last_residual = std::mem::replace(&mut self.residual, (squares / self.function.steps.energy).sqrt());
        if knob("LOG", 0.0) > 0.0 {
            let (s, m) = (self.function.sigma.all(), self.movement.all().map(|m| m / self.movement.total()));
            eprintln!(
                "n {} it {} st {} pr {} up {} {} sig {:.0e} {:.0e} {:.0e} {:.0e} share {:.2} {:.2} {:.2} {:.2} res {:.1e} slope {:.1e} val {:.9e} gap {:.1e} t {:.4}",
                self.function.x.len(),
                contest.iterations,
                self.steps,
                self.descent.probes,
                self.descent.updates,
                self.descent.is_second_order(),
                s[0],
                s[1],
                s[2],
                s[3],
                m[0],
                m[1],
                m[2],
                m[3],
                self.residual,
                self.slope(),
                self.function.value,
                contest.referee.gap().unwrap_or(9.0),
                contest.progress().seconds
            );
        }
    }

    /// The gradient's size, in units of the objective and of the decisions.
    fn slope(&self) -> f64 {
        let units = &self.function.program.units().variables;
        let squares: f64 = self.descent.gradient.iter().zip(units).map(|(slope, unit)| (slope * unit).powi(2)).sum();
        squares.sqrt() / self.function.steps.energy
    }

    /// Whether the referee might now be satisfied.
    pub fn is_worth_checking(&self, tolerance: f64) -> bool {
        self.residual <= self.check_at.min(knob("CHECK", 300.0) * tolerance)
    }

    /// Learns from what the referee made of the last round: its bound, and its point's objective and violation.
    ///
    /// The objective lies above the Lagrangian by an amount that the adversary's moves remove. The bound lies below
    /// it by an amount that is first-order in the gradient, which the rounds otherwise need only roughly.
    pub fn hear(&mut self, bound: Option<f64>, (objective, violation): (f64, f64), tolerance: f64) {
        let lagrangian = self.function.value + self.movement.total() - 2.0 * self.movement.decisions;
        let allowed = tolerance * objective.abs().max(1e-9 * self.function.steps.energy);
        let above = ((objective - lagrangian).abs() / allowed).max(violation / tolerance);
        let below = bound.map_or(f64::INFINITY, |bound| (lagrangian - bound) / allowed);
        self.check_at = self.residual * (knob("AHEAD", 100.0) / above).clamp(1e-2, 1e2);
        let next_above = above * (self.residual / self.last_residual).clamp(1e-2, 1.0);
        if self.function.objective_weight == 0.0 {
            self.stationarity = 0.3 * self.slope().min(self.stationarity);
        } else if below > 0.5 && (next_above <= knob("FINISH", 3.0) || self.residual <= 1e-3 * tolerance) {
            self.stationarity =
                self.slope().min(self.stationarity) * (0.3 / below).max(if bound.is_some() { 1e-4 } else { 0.03 });
        }
    }

    /// Moves the anchors. Longer steps shorten the game but make each round harder, so they lengthen only while
    /// the residual falls slowly, and by more the easier the last round was.
    pub fn advance(&mut self) {
        self.function.advance();
        let second_order = self.descent.is_second_order();
        let effort = self.steps as f64 / if second_order { knob("EASY", 6.0) } else { knob("EASY1", 8.0) };
        let (most, fast) = if second_order {
            (knob("GROW", 6.0), knob("FAST", 0.1))
        } else {
            (knob("GROW1", 3.0), knob("FAST1", 0.25))
        };
        let rate = if self.last_residual.is_finite() { self.residual / self.last_residual } else { 0.5 };
        if rate > 0.9 && self.residual < 1e-4 {
            self.descent.sharpen();
        }
        if rate > fast && self.residual > 1e-13 {
            let least = if rate > knob("SLOW", 0.5) { knob("MIN", 1.7) } else { 1.0 };
            self.function.sigma =
                self.function.sigma.lengthened(self.movement, (most / effort.max(1.0).sqrt()).max(least));
        }
    }
}
