//! The referee: checks points and duals, whichever method made them, and alone decides the status.

mod bound;
mod evidence;
mod gap;
mod overflow;
mod point;
mod ray;
mod sizes;
#[cfg(test)]
mod tests;

pub(crate) use evidence::Evidence;
pub(crate) use overflow::Overflow;

use crate::program::{Program, State};
use bound::Bounder;

/// Within this gap a feasible point is worth reporting, whatever overflowed on the way to it.
const USEFUL_GAP: f64 = 1e-3;
/// A second point is kept only for programs in which that takes little memory.
const MOST_SPARE_FORMS: usize = 1_000_000;

/// A point of the domain with its exact worst cases.
#[derive(Clone, Debug, Default)]
pub(crate) struct CheckedPoint {
    pub x: Vec<f64>,
    pub state: State,
    /// Zero when there is no objective.
    pub objective: f64,
    /// In the model's own units.
    pub max_violation: f64,
    /// The largest violation as a share of its row's own scale; within the tolerance, the point is feasible.
    pub relative_violation: f64,
    /// The size of the terms whose sum is the objective; measured only when the objective may be zero.
    objective_terms: f64,
}

/// What the referee made of an offered point. Both are infinite if it could not be evaluated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub objective: f64,
    /// Relative; within the tolerance, the point is feasible.
    pub violation: f64,
}

/// A lower bound on the objective or, for infeasibility, on the weighted sum of the rows.
#[derive(Clone, Debug)]
pub(crate) struct CheckedBound {
    pub value: f64,
    /// False when the bound rests on a small residual along an unbounded direction.
    pub certified: bool,
    /// As admitted by the referee.
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    Feasible,
    Infeasible,
    Unbounded,
}

/// The best of what has been offered.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub point: Option<CheckedPoint>,
    pub bound: Option<CheckedBound>,
    pub infeasibility: Option<CheckedBound>,
    /// A direction along which the rows keep holding and the objective falls without end.
    pub ray: Option<Vec<f64>>,
}

pub(crate) struct Referee<'a> {
    program: &'a Program,
    tolerance: f64,
    bounder: Bounder<'a>,
    pub findings: Findings,
    /// The last feasible point passed over, which new multipliers may show to be the better one.
    runner_up: Option<CheckedPoint>,
    /// The first that an offered point met.
    overflow: Option<Overflow>,
    gap: Option<f64>,
}

impl<'a> Referee<'a> {
    pub fn new(program: &'a Program, tolerance: f64) -> Self {
        let bounder = Bounder::new(program, tolerance);
        Self { program, tolerance, bounder, findings: Findings::default(), runner_up: None, overflow: None, gap: None }
    }

    /// Projects a point onto the domain, checks it and keeps it if it is the best so far.
    pub fn offer_point(&mut self, x: &[f64]) -> Standing {
        const REFUSED: Standing = Standing { objective: f64::INFINITY, violation: f64::INFINITY };
        if !evidence::fits(x, self.program.variables()) {
            return REFUSED;
        }
        let zero_share = gap::zero_share(self.tolerance);
        let point = match point::check(self.program, x, zero_share) {
            Ok(point) => point,
            Err(overflow) => {
                self.overflow.get_or_insert(overflow);
                return REFUSED;
            }
        };
        let standing = Standing { objective: point.objective, violation: point.relative_violation };
        let may_be_zero = self.is_feasible(&point) && point.objective.abs() <= zero_share * point.objective_terms;
        self.consider(point);
        if may_be_zero && self.program.objective.is_some() {
            // Norms and squares are bounded below by their starting duals, with no residual to wait for.
            let (multipliers, duals) = (vec![0.0; self.program.rows.len()], State::new(self.program).duals);
            self.offer_bound(&Evidence { point: x.to_vec(), multipliers, duals });
        }
        standing
    }

    /// Returns the lower bound that the evidence gives, if any, and keeps the best.
    pub fn offer_bound(&mut self, evidence: &Evidence) -> Option<f64> {
        let bound = self.bounder.objective_bound(evidence)?;
        let value = bound.value;
        // A proof is worth a little of the gap.
        let worth =
            |bound: &CheckedBound| bound.value + f64::from(bound.certified) * 0.1 * self.tolerance * bound.value.abs();
        if self.findings.bound.as_ref().is_none_or(|best| worth(&bound) >= worth(best)) {
            self.findings.bound = Some(bound);
            match self.runner_up.take() {
                Some(point) => self.consider(point),
                None => self.measure_gap(),
            }
        }
        Some(value)
    }

    /// Whether the evidence, with no weight on the objective, shows that no point meets the rows.
    pub fn offer_infeasibility(&mut self, evidence: &Evidence) -> bool {
        let Some(proof) = self.bounder.infeasibility(evidence) else { return false };
        // A residual is no match for a point that meets every row.
        if !proof.certified && self.findings.point.as_ref().is_some_and(|point| point.max_violation == 0.0) {
            return false;
        }
        self.findings.infeasibility = Some(proof);
        true
    }

    /// Whether the direction is a ray. The verdict `Unbounded` also needs a feasible point.
    pub fn offer_ray(&mut self, direction: &[f64]) -> bool {
        if self.findings.bound.as_ref().is_some_and(|bound| bound.certified) {
            return false;
        }
        let Some(ray) = ray::check(self.program, direction) else { return false };
        (self.findings.ray, self.findings.bound, self.gap) = (Some(ray), None, None);
        true
    }

    /// The distance from the best point's objective to the bound, as a share of the objective. It is at least
    /// what the point's violations are worth at the bound's multipliers.
    pub fn gap(&self) -> Option<f64> {
        self.gap
    }

    /// For when nothing more will be offered: closes a gap that is only what was left of an optimum of zero.
    pub fn settle(&mut self) {
        let (Some(point), Some(bound)) = (&self.findings.point, &self.findings.bound) else { return };
        if gap::is_near_zero(self.program, point, bound, self.tolerance) {
            self.gap = Some(0.0);
        }
    }

    /// Along an unbounded direction a proof needs a slope of exactly zero, and admitting its duals once more may move
    /// their last bits. So it stays certified only if it passes again as it will be saved.
    pub fn confirm(&mut self) {
        if self.program.domain.is_bounded() {
            return;
        }
        if let Some(bound) = self.findings.bound.as_mut().filter(|bound| bound.certified) {
            bound.certified = self.bounder.objective_bound(&bound.evidence).is_some_and(|again| again.certified);
        }
        if let Some(proof) = self.findings.infeasibility.as_mut().filter(|proof| proof.certified) {
            proof.certified = self.bounder.infeasibility(&proof.evidence).is_some_and(|again| again.certified);
        }
    }

    pub fn verdict(&self) -> Option<Verdict> {
        if self.findings.infeasibility.is_some() {
            return Some(Verdict::Infeasible);
        }
        if !self.has_feasible_point() {
            None
        } else if self.program.objective.is_none() {
            Some(Verdict::Feasible)
        } else if self.findings.ray.is_some() {
            Some(Verdict::Unbounded)
        } else {
            self.gap.filter(|&gap| gap <= self.tolerance).map(|_| Verdict::Optimal)
        }
    }

    /// Why no offered point could be evaluated, if none could.
    pub fn overflow_everywhere(&self) -> Option<Overflow> {
        self.overflow.filter(|_| self.findings.point.is_none())
    }

    /// The overflow that explains why a method is stuck far from an answer, if one does.
    pub fn overflow_behind_stall(&self) -> Option<Overflow> {
        let (program, point) = (self.program, self.findings.point.as_ref()?);
        if self.has_feasible_point() && self.gap.is_some_and(|gap| gap <= USEFUL_GAP) {
            return None;
        }
        overflow::in_squares(program, point).or(self.overflow).or_else(|| overflow::ahead_of(program, point))
    }

    pub fn has_feasible_point(&self) -> bool {
        self.findings.point.as_ref().is_some_and(|point| self.is_feasible(point))
    }

    fn is_feasible(&self, point: &CheckedPoint) -> bool {
        point.relative_violation <= self.tolerance
    }

    /// With this penalty a point gains nothing by leaning on the tolerance.
    fn merit(&self, point: &CheckedPoint) -> f64 {
        let cost = self.findings.bound.as_ref().map_or(0.0, |bound| gap::violation_cost(self.program, point, bound));
        point.objective + 2.0 * cost
    }

    fn consider(&mut self, point: CheckedPoint) {
        let better =
            self.findings.point.as_ref().is_none_or(|best| match self.is_feasible(&point) && self.is_feasible(best) {
                true => (self.merit(&point), point.relative_violation) <= (self.merit(best), best.relative_violation),
                false => point.relative_violation <= best.relative_violation,
            });
        let other = if better { self.findings.point.replace(point) } else { Some(point) };
        if let Some(other) =
            other.filter(|other| self.is_feasible(other) && other.state.forms.len() <= MOST_SPARE_FORMS)
        {
            self.runner_up = Some(other);
        }
        self.measure_gap();
    }

    fn measure_gap(&mut self) {
        let (Some(point), Some(bound)) = (&self.findings.point, &self.findings.bound) else { return };
        let gap = gap::relative(self.program, point, bound, self.tolerance);
        let refuted =
            !bound.certified && gap > self.tolerance && self.is_feasible(point) && self.merit(point) < bound.value;
        self.gap = Some(gap).filter(|_| !refuted);
        if refuted {
            self.findings.bound = None;
        }
    }
}
