//! Rechecks a saved result without solving. Its point and its certificate go through the certifier again, and every
//! figure in the file is compared with what comes back.

mod certificate;
mod figures;
mod scales;
mod worst_cases;

use super::numbers::{Named, Numbers};
use super::{Certificate, Saved};
use crate::api::{Error, Options, Problem, Solution, Start};
use crate::certify::{DualCertificate, Ray, Verdict};
use crate::linalg;
use crate::solver::{Claim, Outcome, Stop, recheck};
use crate::support::number::magnitude;
use figures::Checker;
use scales::Scales;

/// What was confirmed, or what is wrong.
type Finding = Result<String, String>;
/// Nothing, or what is wrong.
type Checked = Result<(), String>;

#[derive(serde::Serialize)]
pub(crate) struct Verification {
    pub holds: bool,
    pub checks: Vec<Check>,
}

#[derive(serde::Serialize)]
pub(crate) struct Check {
    pub name: &'static str,
    pub holds: bool,
    pub finding: String,
}

impl Verification {
    /// The status is checked at `tolerance`, or else at the result's own.
    pub fn of(problem: &Problem, saved: &Saved, tolerance: Option<f64>) -> Result<Self, Error> {
        let own_tolerance = saved.tolerance.unwrap_or(Options::new().tolerance);
        Options::new().tolerance(own_tolerance).check()?;
        let rest = findings(problem, saved, own_tolerance, tolerance);
        let all = [vec![("data", data(problem, saved))], rest.unwrap_or_else(|error| vec![("decisions", Err(error))])];
        let check = |(name, own): (_, Finding)| Check { name, holds: own.is_ok(), finding: own.unwrap_or_else(|e| e) };
        let checks = Vec::from_iter(all.into_iter().flatten().map(check));
        Ok(Self { holds: checks.iter().all(|check| check.holds), checks })
    }
}

type Findings = Vec<(&'static str, Finding)>;

/// Fails if the saved decisions are no point at which the model can be evaluated.
fn findings(problem: &Problem, saved: &Saved, own_tolerance: f64, tolerance: Option<f64>) -> Result<Findings, String> {
    let start = saved.start(problem);
    let x = point(problem, saved, &start)?;
    let fresh = replay(problem, saved, &x, own_tolerance)?;
    let scales = Scales::at(&fresh, saved.is_from_first_release());
    let checker = Checker { saved, fresh: &fresh, problem, has_lowered: saved.lowered_for(problem).is_some(), scales };
    let status = match tolerance.filter(|&asked| asked != own_tolerance) {
        Some(asked) => replay(problem, saved, &x, asked).and_then(|fresh| status(saved, &fresh, false)),
        None => status(saved, &fresh, true),
    };
    Ok(vec![
        ("decisions", checker.decisions(&start, &x)),
        ("objective", checker.objective()),
        ("rows", checker.rows()),
        ("certificate", checker.certificate()),
        ("status", status),
    ])
}

fn data(problem: &Problem, saved: &Saved) -> Finding {
    match saved.inputs.as_ref().and_then(|inputs| inputs.checksum.as_ref()) {
        None => Ok("the result has no checksum to compare".into()),
        Some(checksum) if problem.model().has_checksum(checksum) => Ok("the same as when the result was made".into()),
        Some(_) => Err("the data has changed since the result was made".into()),
    }
}

fn point(problem: &Problem, saved: &Saved, start: &Start) -> Result<Vec<f64>, String> {
    let decisions = problem.decisions();
    let given: rustc_hash::FxHashSet<&str> = start.decisions.iter().map(|decision| decision.name.as_str()).collect();
    if let Some(declared) = decisions.iter().find(|declared| !given.contains(declared.name.as_str())) {
        return Err(format!("`{}` is missing, or has another shape than in the model", declared.name));
    }
    let mut names = saved.variables.members.keys().chain(saved.rules.members.keys());
    if let Some(name) = names.find(|name| !given.contains(name.as_str())) {
        return Err(format!("the model has no decision `{name}`"));
    }
    let (x, _) = start.point(problem.compiled());
    if linalg::all_finite(&x) { Ok(x) } else { Err("a value is not a finite number".into()) }
}

/// The solution that the certifier makes of the saved point and certificate.
fn replay(problem: &Problem, saved: &Saved, x: &[f64], tolerance: f64) -> Result<Solution, String> {
    let (compiled, program) = (problem.compiled(), &problem.compiled().program);
    let raw = saved.lowered_for(problem);
    let certificate = || match raw {
        Some(raw) => {
            let (point, (multipliers, duals)) = (raw.point.as_deref().unwrap_or(x), raw.multipliers_and_duals());
            let correction = raw.correction.to_vec();
            DualCertificate { correction, ..DualCertificate::new(point.into(), multipliers, duals) }
        }
        // The listed multipliers, with the worst cases at the point, are a dual certificate under any lowering.
        None => DualCertificate::new(x.into(), saved.listed_multipliers(compiled), program.evaluate(x).duals),
    };
    let verdict = match saved.summary.status.as_str() {
        "optimal" => Some(Verdict::Optimal),
        "feasible" => Some(Verdict::Feasible),
        "infeasible" => Some(Verdict::Infeasible),
        "unbounded" => Some(Verdict::Unbounded),
        _ => None,
    };
    let value = match verdict {
        Some(Verdict::Infeasible) => saved.certificate.as_ref().map(|certificate| certificate.value.unwrap_or(0.0)),
        _ => saved.summary.bound.and_then(|bound| problem.as_written(bound)),
    };
    let ray = (verdict == Some(Verdict::Unbounded)).then(|| match raw {
        Some(raw) => Ray { direction: raw.ray.to_vec(), slack_direction: raw.slack_direction.to_vec() },
        None => listed_ray(problem, saved),
    });
    let (certified, is_first_release) = (saved.summary.certified, saved.is_from_first_release());
    let certificate = value.map(|_| certificate()).filter(|certificate| certificate.fits(program));
    let claim = Claim { x, verdict, certified, value, certificate, ray, is_first_release };
    let certifier = recheck(program, &claim, tolerance);
    if let Some(overflow) = certifier.overflow_everywhere() {
        return Err(format!("{} overflows at these values", problem.overflow_title(overflow)));
    }
    let end = certifier.verdict().ok_or(Stop::Stalled);
    let outcome = Outcome { end, incumbents: certifier.incumbents, method: "", iterations: 0, trace: Vec::new() };
    Solution::new(problem.clone(), outcome, tolerance, 0.0).map_err(|error| error.to_string())
}

fn listed_ray(problem: &Problem, saved: &Saved) -> Ray {
    let compiled = problem.compiled();
    let direction = |listed: &Named<Numbers>| {
        let mut direction = vec![0.0; compiled.program.variables()];
        for (position, declared) in compiled.decisions().iter().enumerate() {
            if let Some(numbers) = listed.get(&declared.name).filter(|numbers| numbers.has_shape(&declared.shape)) {
                compiled.assign(position, &numbers.values, &[], &mut direction);
            }
        }
        direction
    };
    let Some(Certificate { ray, slack_direction, .. }) = &saved.certificate else { return Ray::straight(Vec::new()) };
    let slack_direction = if slack_direction.is_empty() { Vec::new() } else { direction(slack_direction) };
    Ray { direction: direction(ray), slack_direction }
}

fn status(saved: &Saved, fresh: &Solution, is_own_tolerance: bool) -> Finding {
    let (claimed, tolerance) = (saved.summary.status.as_str(), magnitude(fresh.tolerance));
    let is_stopped = ["limit", "interrupted"].contains(&claimed);
    let is_feasible = fresh.is_feasible();
    if let Some(reason) = saved.summary.reason.as_deref() {
        // Time, iterations and a stall leave no trace in the figures, but the model as written can be asked again.
        let is_checkable = [Stop::Mismatch, Stop::NotFinite].iter().any(|stop| stop.reason() == Some(reason));
        if claimed != "limit" || (is_checkable && is_own_tolerance && fresh.reason() != Some(reason)) {
            return Err(format!("the figures do not show the reason `{reason}`"));
        }
    }
    match fresh.end {
        Err(_) if !is_stopped && let Some(mismatch) = fresh.describe_mismatch() => {
            Err(format!("the model as written does not show {claimed}: {mismatch}"))
        }
        Ok(_) if fresh.status().to_string() == claimed || (is_stopped && !is_own_tolerance) => {
            Ok(format!("{}, at a tolerance of {tolerance}", fresh.status()))
        }
        Ok(_) => Err(format!("the file says {claimed}, but its figures say {}", fresh.status())),
        Err(_) if is_stopped && is_feasible => {
            Ok(format!("{claimed}: the point is feasible, but not shown to be optimal"))
        }
        Err(_) if claimed != "infeasible" && !is_feasible => {
            let violation = magnitude(fresh.max_violation());
            Err(format!("the point violates a row by {violation}, beyond a tolerance of {tolerance}"))
        }
        Err(_) => Err(format!("nothing in the file shows {claimed}, at a tolerance of {tolerance}")),
    }
}
