//! The way from a method to the referee. Answers to the presolved program are restated for the original one, and
//! those that fall just short of a verdict are cleaned or polished. The units steer this, and the referee has none.

use super::{Contest, Stop, cleaning, prox, rays};
use crate::atoms::AtomRef;
use crate::certify::{CheckedPoint, Evidence, Infeasibility, Ray, Reading, Standing, Verdict};

/// The shares of a unit below which a decision is tried at zero.
const POINT_NOISE: [f64; 3] = [1e-14, 1e-11, 1e-8];
/// The same for an entry of a ray.
const RAY_NOISE: [f64; 4] = [1e-12, 1e-8, 1e-5, 1e-2];
/// A weight below this share of the tolerance, beside the Lagrangian's terms, is tried at zero.
const WEIGHT_NOISE: f64 = 1e-3;
/// A slope towards a row that became a bound is given to that row's multiplier from this share of its terms.
const SLOPED: f64 = 3e-14;
/// An objective below this share of the tolerance, in its unit, may be an optimum of zero.
const NEAR_ZERO: f64 = 1e-3;
/// Up to this many coefficients, polishing takes milliseconds.
const SMALL_ENTRIES: usize = 30_000;
/// Polishing aims at a relative violation of the tolerance's square, or else at this, which rounding allows.
const LEAST_VIOLATION: f64 = 1e-12;
/// The terms of a Lagrangian are often this many times its value, with no shift of the origin.
const ORDINARY_CANCELLATION: f64 = 300.0;

/// Makes a step that keeps failing wait for twice as many chances each time.
#[derive(Default)]
pub(super) struct Backoff {
    chances: usize,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        self.chances += 1;
        self.chances.is_power_of_two()
    }
}

/// A point's standing, and what the units make of it.
#[derive(Clone, Copy)]
struct Outlook {
    standing: Standing,
    seems_feasible: bool,
    seems_zero: bool,
}

impl Contest<'_> {
    /// Offers a point, and the same without its noise if only that keeps it from passing.
    pub fn offer_point(&mut self, x: &[f64]) -> Standing {
        let standing = self.offer_and_snap(x).standing;
        self.tighten();
        standing
    }

    /// Offers a point and the evidence that goes with it. Returns the bound, if there is one, and the point's standing.
    pub fn offer_pair(&mut self, evidence: &Evidence, x: &[f64]) -> (Option<f64>, Standing) {
        let reading = self.submit_bound(evidence);
        let outlook = self.offer_and_snap(x);
        self.polish_if_close(evidence, reading, outlook);
        self.tighten();
        (reading.and_then(|reading| reading.bound), outlook.standing)
    }

    /// Offers evidence for a bound on the best point so far, and returns the bound if there is one.
    pub fn offer_bound(&mut self, evidence: &Evidence) -> Option<f64> {
        let reading = self.submit_bound(evidence);
        if let Some(outlook) = self.referee.findings.point.as_ref().map(|point| self.outlook(point)) {
            self.polish_if_close(evidence, reading, outlook);
        }
        self.tighten();
        reading?.bound
    }

    /// Whether the evidence, or its polished form, shows that no point meets the rows.
    pub fn offer_infeasibility(&mut self, evidence: &Evidence) -> bool {
        if self.submit_infeasibility(evidence) == Infeasibility::Likely && self.backoffs[1].is_due() {
            self.polish(evidence, 0.0);
        }
        self.referee.verdict() == Some(Verdict::Infeasible)
    }

    /// Whether the direction, or one near it, is a ray.
    pub fn offer_ray(&mut self, direction: &[f64]) -> bool {
        let program = self.program;
        if self.referee.is_bounded() || direction.len() != program.variables() {
            return false;
        }
        let tries = || RAY_NOISE.into_iter().filter_map(|noise| rays::cleaned(program, direction, noise));
        let is_ray = tries().any(|ray| self.referee.offer_ray(Ray::straight(ray)))
            || tries()
                .step_by(2)
                .any(|ray| rays::polish(program, ray, |ray| self.referee.offer_ray(Ray::straight(ray.into()))));
        self.tighten();
        is_ray
    }

    /// Offers what a round of polishing came to.
    pub(super) fn offer_polished(&mut self, evidence: &Evidence, objective_weight: f64, x: &[f64]) {
        self.offer_and_snap(x);
        if objective_weight == 0.0 {
            self.submit_infeasibility(evidence);
        } else if self.submit_bound(evidence).is_some_and(|reading| reading.is_open) {
            self.submit_without_noise(evidence);
        }
    }

    /// For when a method can do no more. A point that is feasible only within the tolerance may hide a conflict.
    pub(super) fn finish(&mut self) {
        self.polish_best();
        if !self.is_over() && self.is_small() && self.referee.has_feasible_point() {
            self.polish_within(self.least_violation());
        }
    }

    /// Polishes evidence for a bound, unless there is a verdict.
    pub(super) fn polish_evidence(&mut self, evidence: &Evidence) {
        if self.referee.verdict().is_none() {
            self.polish(evidence, 1.0);
        }
    }

    fn polish_best(&mut self) {
        let Some(point) = self.referee.findings.point.as_ref().filter(|_| !self.is_over()) else { return };
        let at_point = Evidence::new(point.x.clone(), vec![0.0; self.program.rows.len()], point.state.duals.clone());
        if self.program.objective.is_some() && self.referee.findings.ray.is_none() {
            self.polish(&self.best_evidence().unwrap_or_else(|| at_point.clone()), 1.0);
        }
        if !self.is_over() && !self.referee.has_feasible_point() {
            self.polish(&at_point, 0.0);
        }
    }

    /// Polishes the violations out of the first point that earns a verdict. A row's terms grow with a shift of the
    /// origin, so a violation that is small beside them may still be worth much, or hide a conflict. On a large model
    /// this is done only as far as the objective's terms show such a shift by cancelling.
    fn tighten(&mut self) {
        let (tolerance, verdict) = (self.settings.tolerance, self.referee.verdict());
        let violation = self.referee.findings.point.as_ref().map_or(0.0, |point| point.relative_violation);
        let least = self.least_violation();
        if self.has_tightened || violation <= least || verdict.is_none_or(|verdict| verdict == Verdict::Infeasible) {
            return;
        }
        let wanted = if self.is_small() {
            least
        } else {
            (tolerance * ORDINARY_CANCELLATION / self.referee.cancellation()).max(least)
        };
        self.polish_within(wanted);
    }

    fn least_violation(&self) -> f64 {
        self.settings.tolerance.powi(2).max(LEAST_VIOLATION)
    }

    /// Polishes a best point that has more than this relative violation.
    fn polish_within(&mut self, violation: f64) {
        if self.referee.findings.point.as_ref().is_some_and(|point| point.relative_violation > violation) {
            self.has_tightened = true;
            self.referee.tighten(violation);
            self.polish_best();
            self.referee.relax();
        }
    }

    /// The evidence behind the best bound, for the program that the methods solve.
    pub fn best_evidence(&self) -> Option<Evidence> {
        let mut evidence = self.referee.findings.bound.as_ref()?.evidence.clone();
        if let Some((_, presolved)) = self.presolved {
            evidence.multipliers = presolved.narrow(&evidence.multipliers);
        }
        Some(evidence)
    }

    /// Whether time is up or the solve was cancelled. A limit on iterations does not stop the checking of the last.
    pub fn is_out_of_time(&self) -> bool {
        matches!(self.settings.limit(0), Some(Stop::Time | Stop::Interrupted))
    }

    fn offer_and_snap(&mut self, x: &[f64]) -> Outlook {
        let (mut outlook, tolerance) = (self.submit_point(x), self.settings.tolerance);
        if outlook.seems_feasible && outlook.seems_zero {
            self.referee.offer_trivial_bound();
        }
        for noise in POINT_NOISE {
            let needs_snapping =
                outlook.seems_feasible && (outlook.standing.violation > tolerance || outlook.seems_zero);
            if !needs_snapping || self.referee.verdict().is_some() {
                break;
            }
            let snapped = cleaning::snapped(self.program, x, noise).map(|x| self.submit_point(&x));
            outlook = snapped.filter(|snapped| snapped.standing.violation <= tolerance).unwrap_or(outlook);
        }
        outlook
    }

    fn submit_point(&mut self, x: &[f64]) -> Outlook {
        let mut x = std::borrow::Cow::from(x);
        if self.presolved.is_some() && x.len() == self.program.variables() && crate::linalg::all_finite(&x) {
            self.program.domain.clamp(x.to_mut());
        }
        let Some(point) = self.referee.check_point(&x) else {
            return Outlook { standing: Standing::REFUSED, seems_feasible: false, seems_zero: false };
        };
        let outlook = self.outlook(&point);
        self.referee.consider(point);
        outlook
    }

    fn outlook(&self, point: &CheckedPoint) -> Outlook {
        let (program, units, tolerance) = (self.program, &self.program.units().forms, self.settings.tolerance);
        let original =
            |row: usize| self.presolved.map_or(program.rows[row], |(whole, map)| whole.rows[map.original_row(row)]);
        let seems_to_hold = |index: usize| {
            let row = original(index);
            row.violation(point.state.forms[row.form]) <= tolerance * units[program.rows[index].form]
        };
        Outlook {
            standing: point.standing(),
            seems_feasible: point.relative_violation <= tolerance || (0..program.rows.len()).all(seems_to_hold),
            seems_zero: program
                .objective
                .is_some_and(|form| point.objective.abs() <= NEAR_ZERO * tolerance * units[form]),
        }
    }

    /// Polishes if the point and the evidence agree, and yet the referee has no verdict.
    fn polish_if_close(&mut self, evidence: &Evidence, reading: Option<Reading>, outlook: Outlook) {
        let Some(Reading { estimate, is_open, .. }) = reading.filter(|_| self.referee.verdict().is_none()) else {
            return;
        };
        let (Standing { objective, violation }, tolerance) = (outlook.standing, self.settings.tolerance);
        let agree = (objective - estimate).abs() <= tolerance * objective.abs();
        let is_close = outlook.seems_feasible && agree && (is_open || (violation > tolerance && self.is_small()));
        if !(is_close || self.referee.lacks_only_proof() || (outlook.seems_zero && self.referee.is_near_zero())) {
            return;
        }
        if is_open {
            self.submit_without_noise(evidence);
        }
        if self.referee.verdict().is_none() && self.backoffs[0].is_due() {
            self.polish(evidence, 1.0);
        }
    }

    /// Whether polishing takes only milliseconds.
    pub fn is_small(&self) -> bool {
        let program = self.program;
        let is_solved_apart =
            |atom: &AtomRef| atom.adversary().is_some_and(|adversary| adversary.penalties().is_some());
        program.operator.stored_entries() <= SMALL_ENTRIES
            && !program.has_costly_set()
            && !program.atoms.iter().any(is_solved_apart)
    }

    fn polish(&mut self, evidence: &Evidence, objective_weight: f64) {
        if !self.is_too_costly && !self.is_out_of_time() {
            self.is_too_costly = !prox::polish(evidence, objective_weight, self);
        }
        if self.is_too_costly {
            self.referee.accept_residuals();
        }
        if self.referee.verdict().is_none() && !self.is_out_of_time() && self.referee.is_near_zero() {
            self.referee.settle();
        }
    }

    fn submit_without_noise(&mut self, evidence: &Evidence) {
        let share = WEIGHT_NOISE * self.settings.tolerance;
        if let Some(evidence) = cleaning::without_negligible_weights(self.program, evidence, 1.0, share) {
            self.submit_bound(&evidence);
        }
    }

    fn submit_bound(&mut self, evidence: &Evidence) -> Option<Reading> {
        let restated = self.restated(evidence, 1.0);
        self.referee.offer_bound(restated.as_ref().unwrap_or(evidence))
    }

    fn submit_infeasibility(&mut self, evidence: &Evidence) -> Infeasibility {
        let submit = |contest: &mut Self, evidence: &Evidence| {
            let restated = contest.restated(evidence, 0.0);
            contest.referee.offer_infeasibility(restated.as_ref().unwrap_or(evidence))
        };
        let first = submit(self, evidence);
        if first != Infeasibility::Likely {
            return first;
        }
        let cleaned =
            cleaning::without_negligible_weights(self.program, evidence, 0.0, WEIGHT_NOISE * self.settings.tolerance);
        match cleaned.map(|evidence| submit(self, &evidence)) {
            Some(Infeasibility::Proved) => Infeasibility::Proved,
            _ => first,
        }
    }

    /// The evidence for the original program, if that is another.
    fn restated(&self, evidence: &Evidence, objective_weight: f64) -> Option<Evidence> {
        let (program, (original, presolved)) = (self.program, self.presolved?);
        if !evidence.fits(program) {
            return Some(Evidence::new(Vec::new(), Vec::new(), Vec::new()));
        }
        let sweep = evidence.sweep(program, objective_weight);
        let multipliers = presolved.widen(original, &evidence.admitted_multipliers(program), &sweep, SLOPED);
        Some(Evidence { multipliers, ..evidence.clone() })
    }
}
