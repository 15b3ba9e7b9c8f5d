//! How long `prox` may go on before the counterpart would have been the better choice.
//!
//! Work is counted in rough nanoseconds from the operations done, and never read from a clock, so a run repeats exactly.

#[derive(Clone, Debug)]
pub(super) struct Budget {
    /// What the counterpart is predicted to cost.
    pub alternative: f64,
    /// The share of that which `prox` always gets.
    share: f64,
    pub spent: f64,
    /// After each inner solve, the work so far and the least residual so far as a multiple of the tolerance.
    history: Vec<(f64, f64)>,
}

impl Budget {
    pub fn new(share: f64) -> Self {
        Self { alternative: 0.0, share, spent: 0.0, history: Vec::new() }
    }

    pub fn record(&mut self, residual: f64) {
        let least = self.history.last().map_or(residual, |last| last.1.min(residual));
        self.history.push((self.spent, least));
    }

    /// `prox` always gets its share of the alternative's cost, and never more than all of it. In between it goes on while
    /// it is predicted to finish for less.
    pub fn is_spent(&self) -> bool {
        self.spent > self.share * self.alternative && self.spent.max(self.remaining()) > self.alternative
    }

    /// The work that is left, from the digits that its second half gained. If each such amount of work gains as many,
    /// convergence is linear, and if each doubling does, it is sublinear. `prox` lies between, so this takes the
    /// geometric mean.
    fn remaining(&self) -> f64 {
        let half = self.history.partition_point(|&(spent, _)| spent <= 0.5 * self.spent).max(1);
        let (Some(&(_, before)), Some(&(_, now))) = (self.history.get(half - 1), self.history.last()) else {
            return f64::INFINITY;
        };
        let gains = if now <= 1.0 { 0.0 } else { now.ln() / (before / now).ln() };
        self.spent * (0.5 * gains * (gains.exp2() - 1.0)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The work at which a method is stopped whose residual is this function of its work, if it is before it ends.
    fn stopped_at(residual: impl Fn(f64) -> f64) -> Option<f64> {
        let mut budget = Budget { alternative: 100.0, ..Budget::new(0.15) };
        while !budget.is_spent() {
            budget.spent += 1.0;
            budget.record(residual(budget.spent));
            if residual(budget.spent) <= 1.0 {
                return None;
            }
        }
        Some(budget.spent)
    }

    #[test]
    fn a_method_that_converges_in_time_goes_on_and_a_slow_one_gets_only_its_share() {
        assert_eq!(stopped_at(|work| 1e6 * (-work / 3.0).exp()), None);
        assert_eq!(stopped_at(|work| 1e6 / work), Some(16.0));
        assert_eq!(stopped_at(|_| 1e3), Some(16.0));
    }
}
