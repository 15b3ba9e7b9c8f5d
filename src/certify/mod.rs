//! The referee: checks points and duals, whichever method made them, and alone decides the status.

mod bound;
mod point;
mod ray;
#[cfg(test)]
mod tests;

use crate::program::{Program, State};
use bound::Bounder;

/// A second point is kept only for programs in which that takes little memory.
const MOST_SPARE_FORMS: usize = 1_000_000;

/// A claim that the Lagrangian with these weights is high over the whole domain.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Evidence {
    /// Where the payoffs are linearized; the nearer to the Lagrangian's minimizer, the better the bound.
    pub point: Vec<f64>,
    /// One a row.
    pub multipliers: Vec<f64>,
    /// Every node's dual, laid out as in a [`State`].
    pub duals: Vec<f64>,
}

/// A point of the domain with its exact worst cases.
#[derive(Clone, Debug)]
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
    /// The first row, or the objective for `None`, that was not finite at an offered point.
    pub overflow: Option<Option<usize>>,
    gap: Option<f64>,
}

impl<'a> Referee<'a> {
    pub fn new(program: &'a Program, tolerance: f64) -> Self {
        let bounder = Bounder::new(program, tolerance);
        Self { program, tolerance, bounder, findings: Findings::default(), runner_up: None, overflow: None, gap: None }
    }

    /// Projects a point onto the domain, checks it and keeps it if it is the best so far.
    /// Returns its objective and its relative violation.
    pub fn offer_point(&mut self, x: &[f64]) -> (f64, f64) {
        if x.len() != self.program.variables() || !x.iter().all(|entry| entry.is_finite()) {
            return (f64::INFINITY, f64::INFINITY);
        }
        let point = match point::check(self.program, x, self.zero_share()) {
            Ok(point) => point,
            Err(row) => {
                self.overflow.get_or_insert(row);
                return (f64::INFINITY, f64::INFINITY);
            }
        };
        let result = (point.objective, point.relative_violation);
        let may_be_zero = self.is_feasible(&point) && self.is_zero(&point, point.objective);
        self.consider(point);
        if may_be_zero && self.program.objective.is_some() {
            // Norms and squares are bounded below by their starting duals, with no residual to wait for.
            let (multipliers, duals) = (vec![0.0; self.program.rows.len()], State::new(self.program).duals);
            self.offer_bound(&Evidence { point: x.to_vec(), multipliers, duals });
        }
        result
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

    pub fn has_feasible_point(&self) -> bool {
        self.findings.point.as_ref().is_some_and(|point| self.is_feasible(point))
    }

    fn is_feasible(&self, point: &CheckedPoint) -> bool {
        point.relative_violation <= self.tolerance
    }

    /// An optimum of zero has no relative gap, so a value this small beside its own terms counts as zero.
    fn zero_share(&self) -> f64 {
        (1e3 * self.tolerance).min(0.1).mul_add(self.tolerance, 1e-13)
    }

    fn is_zero(&self, point: &CheckedPoint, value: f64) -> bool {
        value.abs() <= self.zero_share() * point.objective_terms
    }

    /// What a point's violations are worth at the best bound's multipliers.
    fn violation_cost(&self, point: &CheckedPoint) -> f64 {
        let Some(bound) = self.findings.bound.as_ref().filter(|_| point.max_violation > 0.0) else { return 0.0 };
        let rows = self.program.rows.iter().zip(&bound.evidence.multipliers);
        rows.map(|(row, multiplier)| multiplier.abs() * row.violation(point.state.forms[row.form])).sum()
    }

    fn consider(&mut self, point: CheckedPoint) {
        // With this penalty a point gains nothing by leaning on the tolerance.
        let merit = |point: &CheckedPoint| point.objective + 2.0 * self.violation_cost(point);
        let better =
            self.findings.point.as_ref().is_none_or(|best| match self.is_feasible(&point) && self.is_feasible(best) {
                true => (merit(&point), point.relative_violation) <= (merit(best), best.relative_violation),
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
        let cost = self.violation_cost(point);
        let distance = (point.objective - bound.value).abs().max(cost);
        let zero = [point.objective, bound.value, cost].into_iter().all(|value| self.is_zero(point, value));
        let gap = match zero || distance <= 1e-14 * point.objective_terms {
            true => (distance / point.objective_terms.max(f64::MIN_POSITIVE)).min(self.tolerance),
            false => distance / point.objective.abs().min(bound.value.abs().max(0.5 * point.objective.abs())),
        };
        let refuted = !bound.certified
            && gap > self.tolerance
            && self.is_feasible(point)
            && point.objective + 2.0 * cost < bound.value;
        self.gap = Some(gap).filter(|_| !refuted);
        if refuted {
            self.findings.bound = None;
        }
    }
}

/// A size for each decision: its magnitude, but not much less than its unit, since a decision that happens
/// to be zero is still known only to an accuracy in proportion to the others.
fn extents(program: &Program, x: &[f64], share: f64) -> Vec<f64> {
    let units = &program.units().variables;
    let reach = x.iter().zip(units).map(|(x, unit)| x.abs() / unit).fold(1e-2, f64::max).min(1.0);
    x.iter().zip(units).map(|(x, unit)| x.abs().max(share * reach * unit)).collect()
}
