//! Puts a saved point and its evidence before the referee again.
//!
//! Evidence that is no proof as it stands is polished, as in a solve. That either proves what it claimed, or finds a
//! point that refutes it, or costs too much; only in the last case, or if polishing fails, do its residuals decide.

use super::{Contest, Settings};
use crate::certify::{CheckedBound, Evidence, Ray, Referee, Verdict};
use crate::linalg;
use crate::program::Program;

/// A saved ray stands if a true one differs from it by no more than this share of its largest entry, in units.
const RAY_AGREEMENT: f64 = 1e-6;
/// A point may lean on the tolerance, but not beat the optimum by this many tolerances.
const MOST_LEAN: f64 = 10.0;

/// What a saved result claims. Values are those of the minimized objective.
pub(crate) struct Claim<'a> {
    pub x: &'a [f64],
    /// `None` for a limit.
    pub verdict: Option<Verdict>,
    pub certified: bool,
    /// The bound, or for infeasibility the least weighted sum of the rows.
    pub value: Option<f64>,
    pub evidence: Option<Evidence>,
    pub ray: Option<Ray>,
    /// Whether it comes from release 0.1, which judged rows and residuals by guessed units. Such a verdict stands
    /// if polishing bears it out.
    pub is_first_release: bool,
}

/// The referee, once it has seen as much of the claim as stands.
pub(crate) fn recheck<'a>(program: &'a Program, claim: &Claim<'_>, tolerance: f64) -> Referee<'a> {
    let (mut referee, settings) = (Referee::new(program, tolerance), Settings { tolerance, ..Settings::default() });
    referee.offer_point(claim.x);
    let mut trial = Contest::new(program, &settings);
    match (claim.verdict, claim.value.zip(claim.evidence.as_ref()), &claim.ray) {
        (Some(Verdict::Infeasible), Some((value, evidence)), _) => {
            recheck_infeasibility(&mut referee, &mut trial, claim, value, evidence)
        }
        (Some(Verdict::Unbounded), _, Some(ray)) => recheck_ray(&mut referee, &mut trial, ray),
        (_, Some((value, evidence)), _) => recheck_bound(&mut referee, &mut trial, claim, value, evidence),
        _ => {}
    }
    if claim.is_first_release && claim.verdict.is_some_and(|verdict| verdict != Verdict::Infeasible) {
        excuse_loose_rows(&mut referee, &mut trial, claim);
    }
    if claim.verdict == Some(Verdict::Optimal) {
        referee.accept_residuals();
        referee.settle();
    }
    referee
}

fn recheck_bound(
    referee: &mut Referee<'_>,
    trial: &mut Contest<'_>,
    claim: &Claim<'_>,
    value: f64,
    evidence: &Evidence,
) {
    let (program, tolerance) = (trial.program, trial.settings.tolerance);
    let Some(reading) = referee.offer_bound(evidence) else { return };
    // Polishing would find the right bound from any start, and so hide evidence that is plainly wrong.
    let is_plausible = (reading.estimate - value).abs() <= tolerance.sqrt() * value.abs() || value.abs() <= tolerance;
    if !(is_plausible || (claim.is_first_release && !claim.certified)) {
        return;
    }
    let proves = |referee: &Referee<'_>| {
        let bound = referee.findings.bound.as_ref();
        bound.is_some_and(|bound| bound.certified && bound.value >= value - tolerance * value.abs())
    };
    if !proves(referee) || trial.is_small() {
        trial.offer_pair(evidence, claim.x);
    }
    if !proves(referee) {
        trial.polish(evidence, 1.0);
    }
    let is_zero =
        trial.referee.verdict().is_some() && trial.referee.findings.gap == Some(0.0) && value.abs() <= tolerance;
    let is_leaning = claim.verdict == Some(Verdict::Optimal)
        && optimum(trial).is_some_and(|optimum| value < optimum - MOST_LEAN * tolerance * optimum.abs());
    if (trial.referee.refutes(value) || is_leaning) && !is_zero {
        referee.replace_bound(None);
    } else if claim.certified && proves(referee) {
        // A later release may get a little more out of the same evidence.
        referee.weaken_bound(value);
    } else if proves(referee) || proves(&trial.referee) || is_zero {
        referee.replace_bound(Some(unproved(program, value, evidence)));
    }
}

fn recheck_infeasibility(
    referee: &mut Referee<'_>,
    trial: &mut Contest<'_>,
    claim: &Claim<'_>,
    value: f64,
    evidence: &Evidence,
) {
    referee.offer_infeasibility(evidence);
    if claim.certified {
        return;
    }
    let is_proved = |referee: &Referee<'_>| referee.verdict() == Some(Verdict::Infeasible);
    if !is_proved(referee) && !trial.offer_infeasibility(evidence) && claim.is_first_release {
        trial.polish(evidence, 0.0);
        // That release let small slopes pass, and its evidence may be too far from a proof to polish.
        if trial.is_small() && !trial.is_over() {
            super::auto::run(trial);
        }
    }
    if claim.is_first_release && (is_proved(referee) || is_proved(&trial.referee)) {
        referee.findings.infeasibility = Some(unproved(trial.program, value, evidence));
    }
    if !trial.referee.has_feasible_point() {
        referee.accept_residuals();
    }
}

fn recheck_ray(referee: &mut Referee<'_>, trial: &mut Contest<'_>, ray: &Ray) {
    if !referee.offer_ray(ray.clone()) && trial.offer_ray(&ray.direction) {
        let is_near = |found: &Ray| is_same_direction(trial.program, &found.direction, &ray.direction);
        referee.findings.ray = trial.referee.findings.ray.as_ref().is_some_and(is_near).then(|| ray.clone());
    }
}

/// Takes a point for feasible if its violations are small beside its size, and polishing it bears out its verdict.
fn excuse_loose_rows(referee: &mut Referee<'_>, trial: &mut Contest<'_>, claim: &Claim<'_>) {
    let tolerance = trial.settings.tolerance;
    let Some(point) = referee.findings.point.as_mut().filter(|point| point.relative_violation > tolerance) else {
        return;
    };
    if point.max_violation > tolerance * linalg::max_norm(&point.x).max(1.0) {
        return;
    }
    match claim.evidence.as_ref().filter(|_| claim.verdict == Some(Verdict::Optimal)) {
        Some(evidence) => _ = trial.offer_pair(evidence, claim.x),
        None => _ = trial.offer_point(claim.x),
    }
    trial.referee.findings.ray.clone_from(&referee.findings.ray);
    trial.finish();
    let is_near = |optimum: f64| (optimum - point.objective).abs() <= MOST_LEAN * tolerance * optimum.abs();
    if trial.referee.verdict() == claim.verdict && optimum(trial).is_none_or(is_near) {
        point.relative_violation = tolerance;
    }
}

fn optimum(trial: &Contest<'_>) -> Option<f64> {
    let point = trial.referee.findings.point.as_ref();
    point.filter(|_| trial.referee.verdict() == Some(Verdict::Optimal)).map(|point| point.objective)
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
