//! Puts a saved point and its evidence before the referee again.
//!
//! Evidence that is no proof as it stands is polished, as in a solve. That either proves what it claimed, or finds a
//! point that refutes it, or costs too much; only in the last two cases do its residuals decide.

use super::{Contest, Settings};
use crate::certify::{CheckedBound, Evidence, Ray, Reading, Referee};
use crate::linalg;
use crate::program::Program;

/// A saved ray stands if a true one differs from it by no more than this share of its largest entry, in units.
const RAY_AGREEMENT: f64 = 1e-6;

/// What a saved result claims beside its point. Values are those of the minimized objective.
pub(crate) enum Claim {
    Nothing,
    Bound { value: f64, evidence: Evidence, is_optimal: bool },
    Infeasible(Evidence),
    Unbounded(Ray),
}

/// The referee, once it has seen as much of the claim as stands.
pub(crate) fn recheck<'a>(program: &'a Program, x: &[f64], claim: Claim, tolerance: f64) -> Referee<'a> {
    let (mut referee, settings) = (Referee::new(program, tolerance), Settings { tolerance, ..Settings::default() });
    referee.offer_point(x);
    let mut trial = Contest::new(program, &settings);
    match claim {
        Claim::Nothing => {}
        Claim::Bound { value, evidence, is_optimal } => {
            recheck_bound(&mut referee, &mut trial, x, value, &evidence);
            if is_optimal {
                referee.accept_residuals();
                referee.settle();
            }
        }
        Claim::Infeasible(evidence) => {
            referee.offer_infeasibility(&evidence);
            if referee.verdict().is_none() && trial.offer_infeasibility(&evidence) {
                let value = referee.findings.infeasibility.as_ref().or(trial.referee.findings.infeasibility.as_ref());
                referee.findings.infeasibility = value.map(|proof| unproved(program, proof.value, &evidence));
            }
            if !trial.referee.has_feasible_point() {
                referee.accept_residuals();
            }
        }
        Claim::Unbounded(ray) => {
            if !referee.offer_ray(ray.clone()) && trial.offer_ray(&ray.direction) {
                let is_near = |found: &Ray| is_same_direction(program, &found.direction, &ray.direction);
                referee.findings.ray = trial.referee.findings.ray.as_ref().is_some_and(is_near).then_some(ray);
            }
        }
    }
    referee
}

fn recheck_bound(referee: &mut Referee<'_>, trial: &mut Contest<'_>, x: &[f64], value: f64, evidence: &Evidence) {
    let (program, tolerance) = (trial.program, trial.settings.tolerance);
    let reaches = |bound: &CheckedBound| bound.value >= value - tolerance * value.abs();
    let Some(Reading { estimate, .. }) = referee.offer_bound(evidence) else { return };
    // Polishing would find the right bound from any start, and so hide evidence that is plainly wrong.
    let is_plausible = (estimate - value).abs() <= tolerance.sqrt() * value.abs() || value.abs() <= tolerance;
    if !is_plausible || referee.findings.bound.as_ref().is_some_and(|bound| bound.certified && reaches(bound)) {
        return;
    }
    trial.offer_pair(evidence, x);
    trial.polish_evidence(evidence);
    let found = &trial.referee.findings;
    let is_proved = found.bound.as_ref().is_some_and(|bound| bound.certified && reaches(bound));
    let is_zero = trial.referee.verdict().is_some() && found.gap == Some(0.0) && value.abs() <= tolerance;
    if trial.referee.refutes(value) && !is_zero {
        referee.replace_bound(None);
    } else if is_proved || is_zero {
        referee.replace_bound(Some(unproved(program, value, evidence)));
    }
}

fn unproved(program: &Program, value: f64, evidence: &Evidence) -> CheckedBound {
    let evidence = Evidence { multipliers: evidence.admitted_multipliers(program), ..evidence.clone() };
    CheckedBound { value, certified: false, evidence }
}

fn is_same_direction(program: &Program, first: &[f64], second: &[f64]) -> bool {
    let (units, mut difference) = (program.units(), first.to_vec());
    linalg::axpy(-units.reach(first) / units.reach(second), second, &mut difference);
    units.reach(&difference) <= RAY_AGREEMENT * units.reach(first)
}
