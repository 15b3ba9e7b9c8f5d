//! The way from a method to the referee. Answers to the presolved program are restated for the original one, and
//! those that fall just short of a verdict are cleaned of noise. The units steer this, and the referee has none.

use super::{Contest, cleaning, rays};
use crate::certify::{CheckedPoint, Evidence, Infeasibility, Ray, Reading, Standing, Verdict};
use crate::linalg::all_finite;
use std::borrow::Cow;

/// The shares of a unit below which a decision is tried at zero.
const POINT_NOISE: [f64; 3] = [1e-14, 1e-11, 1e-8];
/// The same for an entry of a ray.
const RAY_NOISE: [f64; 4] = [1e-12, 1e-8, 1e-5, 1e-2];
/// A weight below this share of the tolerance, beside the Lagrangian's terms, is tried at zero.
const WEIGHT_NOISE: f64 = 1e-3;
/// An objective below this share of the tolerance, in its unit, may be an optimum of zero.
const NEAR_ZERO: f64 = 1e-3;
/// A point's standing, and what the units make of it.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub standing: Standing,
    pub seems_feasible: bool,
    pub seems_zero: bool,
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
        if self.submit_infeasibility(evidence) == Infeasibility::Likely && self.backoffs.infeasibility.is_due() {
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
            || ((self.is_small() || self.backoffs.ray.is_due())
                && tries()
                    .step_by(2)
                    .any(|ray| rays::polish(program, ray, |ray| self.referee.offer_ray(Ray::straight(ray.into())))));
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

    /// The evidence behind the best bound, for the program that the methods solve.
    pub fn best_evidence(&self) -> Option<Evidence> {
        let mut evidence = self.referee.findings.bound.as_ref()?.evidence.clone();
        if let Some((_, presolved)) = self.presolved {
            evidence.multipliers = presolved.narrow(&evidence.multipliers);
        }
        Some(evidence)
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
        let mut x = Cow::from(x);
        if self.presolved.is_some() && x.len() == self.program.variables() && all_finite(&x) {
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

    pub(super) fn submit_without_noise(&mut self, evidence: &Evidence) {
        let share = WEIGHT_NOISE * self.settings.tolerance;
        if let Some(evidence) = cleaning::without_negligible_weights(self.program, evidence, 1.0, share) {
            self.submit_bound(&evidence);
        }
    }

    fn submit_bound(&mut self, evidence: &Evidence) -> Option<Reading> {
        let restated = self.restated(evidence, 1.0)?;
        self.referee.offer_bound(&restated)
    }

    fn submit_infeasibility(&mut self, evidence: &Evidence) -> Infeasibility {
        let submit = |contest: &mut Self, evidence: &Evidence| {
            let restated = contest.restated(evidence, 0.0);
            restated.map_or(Infeasibility::NotShown, |evidence| contest.referee.offer_infeasibility(&evidence))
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

    /// The evidence for the original program, unless it does not fit the presolved one.
    fn restated<'e>(&self, evidence: &'e Evidence, objective_weight: f64) -> Option<Cow<'e, Evidence>> {
        let (program, Some((original, presolved))) = (self.program, self.presolved) else {
            return Some(Cow::Borrowed(evidence));
        };
        let sweep = evidence.fits(program).then(|| evidence.sweep(program, objective_weight))?;
        let multipliers = presolved.widen(original, &evidence.admitted_multipliers(program), &sweep, cleaning::SLOPED);
        Some(Cow::Owned(Evidence { multipliers, ..evidence.clone() }))
    }
}
