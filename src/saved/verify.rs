//! Rechecks a saved result without solving: its point and its evidence go before the referee again, and every
//! figure in the file is held against what comes back.

use super::{Saved, SavedTerm, worst_cases};
use crate::api::{Constraint, Error, Options, Problem, Solution, Start, WeightedScenario};
use crate::certify::{Evidence, Referee, Verdict};
use crate::compile::{Rule, Target};
use crate::report::answer::Scales;
use crate::report::number::{counted, magnitude, significant};
use crate::report::values::entry_name;
use crate::report::{Document, Tone};
use crate::solve::{Outcome, Stop};

/// Two computations of a figure may differ by this share of it, and by a thousandth of that of its scale.
const AGREEMENT: f64 = 1e-7;

/// What was confirmed, or what is wrong.
type Finding = Result<String, String>;

pub(crate) struct Audit {
    findings: Vec<(&'static str, Finding)>,
}

impl Audit {
    pub fn holds(&self) -> bool {
        self.findings.iter().all(|(_, finding)| finding.is_ok())
    }

    pub fn document(&self) -> Document {
        let mut document = Document::default();
        for (topic, finding) in &self.findings {
            match finding {
                Ok(text) => document.field(*topic, format!("ok: {text}")),
                Err(text) => document.field(*topic, Tone::Bad.of(format!("FAILED: {text}"))),
            }
        }
        match self.holds() {
            true => document.toned(Tone::Good, "The result holds."),
            false => document.toned(Tone::Bad, "The result does not hold."),
        }
        document
    }

    pub fn write_json(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        crate::report::json::write(out, |json| {
            json.key("format").value(crate::report::result::FORMAT);
            json.key("holds").value(self.holds());
            json.key("checks").list(&self.findings, |json, (topic, finding)| {
                let (Ok(text) | Err(text)) = finding;
                json.value(serde_json::json!({ "name": topic, "holds": finding.is_ok(), "finding": text }));
            });
        })
    }
}

/// The status is judged at `tolerance`, or else at the result's own.
pub(crate) fn verify(problem: &Problem, saved: &Saved, tolerance: Option<f64>) -> Result<Audit, Error> {
    let own_tolerance = saved.tolerance.unwrap_or(Options::new().tolerance);
    Options::new().tolerance(own_tolerance).check()?;
    let mut findings = vec![("data", data(problem, saved))];
    let start = saved.start(problem);
    let x = match point(problem, saved, &start) {
        Ok(x) => x,
        Err(fault) => {
            findings.push(("decisions", Err(fault)));
            return Ok(Audit { findings });
        }
    };
    let fresh = replay(problem, saved, &x, own_tolerance)?;
    let check = Check { saved, fresh: &fresh, problem, has_evidence: saved.evidence_for(problem).is_some() };
    findings.extend([
        ("decisions", check.decisions(&start, &x)),
        ("objective", check.objective()),
        ("rows", check.rows()),
    ]);
    findings.push(("certificate", check.certificate()));
    findings.push((
        "status",
        match tolerance.filter(|&asked| asked != own_tolerance) {
            Some(asked) => status(saved, &replay(problem, saved, &x, asked)?, false),
            None => status(saved, &fresh, true),
        },
    ));
    Ok(Audit { findings })
}

fn data(problem: &Problem, saved: &Saved) -> Finding {
    match &saved.inputs.checksum {
        None => Ok("the result has no checksum to compare".into()),
        Some(checksum) if *checksum == problem.model().checksum() => Ok("the same as when the result was made".into()),
        Some(_) => Err("the data has changed since the result was made".into()),
    }
}

fn point(problem: &Problem, saved: &Saved, start: &Start) -> Result<Vec<f64>, String> {
    let decisions = problem.compiled().decisions();
    let given: rustc_hash::FxHashSet<&str> = start.decisions.iter().map(|decision| decision.name.as_str()).collect();
    if let Some(declared) = decisions.iter().find(|declared| !given.contains(declared.name.as_str())) {
        return Err(format!("`{}` is missing, or has another shape than in the model", declared.name));
    }
    if let Some(name) = saved.variables.keys().chain(saved.rules.keys()).find(|name| !given.contains(name.as_str())) {
        return Err(format!("the model has no decision `{name}`"));
    }
    let (x, _) = start.point(problem.compiled());
    if x.iter().all(|value| value.is_finite()) { Ok(x) } else { Err("a value is not a finite number".into()) }
}

/// The solution that the referee makes of the saved point and evidence.
fn replay(problem: &Problem, saved: &Saved, x: &[f64], tolerance: f64) -> Result<Solution, Error> {
    let (compiled, program) = (problem.compiled(), &problem.compiled().program);
    let mut referee = Referee::new(program, tolerance);
    let raw = saved.evidence_for(problem);
    let evidence = || match raw {
        Some(raw) => {
            let point = raw.point.clone().unwrap_or_else(|| x.into());
            Evidence { point, multipliers: raw.multipliers.clone(), duals: raw.duals.clone() }
        }
        // The listed multipliers, with the worst cases at the point, are evidence under any lowering.
        None => Evidence {
            point: x.into(),
            multipliers: saved.listed_multipliers(compiled),
            duals: program.evaluate(x).duals,
        },
    };
    referee.offer_point(x);
    if saved.status == "infeasible" {
        referee.offer_infeasibility(&evidence());
    } else if saved.status == "unbounded" {
        referee.offer_ray(&raw.map_or_else(|| listed_ray(problem, saved), |raw| raw.ray.clone()));
    } else if saved.bound.is_some() {
        referee.offer_bound(&evidence());
    }
    let end = referee.verdict().ok_or(Stop::Stalled);
    let outcome = Outcome { end, findings: referee.findings, method: "", iterations: 0, trace: Vec::new() };
    Solution::new(problem.clone(), outcome, tolerance, 0.0)
}

fn listed_ray(problem: &Problem, saved: &Saved) -> Vec<f64> {
    let compiled = problem.compiled();
    let mut ray = vec![0.0; compiled.program.variables()];
    for (position, declared) in compiled.decisions().iter().enumerate() {
        let listed = saved.certificate.as_ref().and_then(|certificate| certificate.ray.get(&declared.name));
        if let Some(numbers) = listed.filter(|numbers| numbers.has_shape(&declared.shape)) {
            compiled.assign(position, &numbers.values, &[], &mut ray);
        }
    }
    ray
}

fn status(saved: &Saved, fresh: &Solution, is_own_tolerance: bool) -> Finding {
    let (claimed, tolerance) = (saved.status.as_str(), magnitude(fresh.tolerance));
    let is_stopped = ["limit", "interrupted"].contains(&claimed);
    let is_feasible = fresh.point.relative_violation <= fresh.tolerance;
    match fresh.end {
        Ok(_) if fresh.status().to_string() == claimed || (is_stopped && !is_own_tolerance) => {
            Ok(format!("{}, at a tolerance of {tolerance}", fresh.status()))
        }
        Ok(_) => Err(format!("the file says {claimed}, but its figures say {}", fresh.status())),
        Err(_) if is_stopped && is_feasible => {
            Ok(format!("{claimed}: the point is feasible, but not shown to be optimal"))
        }
        Err(_) if claimed != "infeasible" && !is_feasible => Err(format!(
            "the point violates a row by {}, beyond a tolerance of {tolerance}",
            magnitude(fresh.max_violation())
        )),
        Err(_) => Err(format!("nothing in the file shows {claimed}, at a tolerance of {tolerance}")),
    }
}

fn slack(value: f64, scale: f64) -> f64 {
    AGREEMENT * (value.abs() + 1e-3 * scale)
}

/// A figure that is not finite is saved as none.
fn agree(what: impl FnOnce() -> String, saved: Option<f64>, fresh: Option<f64>, scale: f64) -> Result<(), String> {
    let shown = |value: Option<f64>| value.map_or("none".into(), |value| significant(value, 10));
    match (saved, fresh.filter(|value| value.is_finite())) {
        (None, None) => Ok(()),
        (Some(saved), Some(fresh)) if (saved - fresh).abs() <= slack(fresh, scale) => Ok(()),
        (saved, fresh) => Err(format!("{} is {}, but the file says {}", what(), shown(fresh), shown(saved))),
    }
}

fn require(condition: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if condition { Ok(()) } else { Err(fault()) }
}

struct Check<'a> {
    saved: &'a Saved,
    fresh: &'a Solution,
    problem: &'a Problem,
    /// Whether the raw evidence fits the model as it is lowered now.
    has_evidence: bool,
}

impl Check<'_> {
    fn objective_scale(&self) -> f64 {
        let program = &self.problem.compiled().program;
        program.objective.map_or(0.0, |form| program.units().forms[form])
    }

    fn decisions(&self, start: &Start, x: &[f64]) -> Finding {
        let compiled = self.problem.compiled();
        let units = &compiled.program.units().variables;
        for (position, (declared, saved)) in compiled.decisions().iter().zip(&start.decisions).enumerate() {
            for (at, entry) in declared.entries.clone().enumerate() {
                let is_inside = (x[entry] - self.fresh.point.x[entry]).abs() <= slack(x[entry], units[entry]);
                require(is_inside, || format!("`{}` lies outside its set", entry_name(declared, at)))?;
            }
            let rules = compiled.rules(position, &self.fresh.point.x);
            let listed = self.saved.rules.get(&declared.name).map_or(0, Vec::len);
            let is_same = |(saved, fresh): (&Rule, &Rule)| {
                is_same_rule(saved, fresh, units[declared.entries.start + fresh.entry])
            };
            let agree = [listed, saved.rules.len()] == [rules.len(); 2] && saved.rules.iter().zip(&rules).all(is_same);
            require(agree, || {
                format!("the rules of `{}` do not agree with the model or with one another", declared.name)
            })?;
        }
        Ok("each lies in its set".into())
    }

    fn objective(&self) -> Finding {
        let scale = self.objective_scale();
        agree(|| "the worst case at the point".into(), self.saved.objective, self.fresh.objective(), scale)?;
        if let Some(case) = &self.saved.objective_worst_case {
            let is_worst =
                worst_cases::is_worst(case, Target::Objective, self.fresh, slack(self.fresh.point.objective, scale));
            require(is_worst, || "the saved scenario is not a worst case".into())?;
        }
        Ok(self
            .fresh
            .objective()
            .map_or("there is none".into(), |value| format!("the worst case is {}", significant(value, 7))))
    }

    fn rows(&self) -> Finding {
        let (count, listed) = (self.fresh.constraints().len(), self.saved.constraints.len());
        require(count == listed, || format!("the model has {}, and the file {listed}", counted(count, "row")))?;
        let scales = Scales::new(self.fresh);
        for (saved, fresh) in self.saved.constraints.iter().zip(self.fresh.constraints()) {
            self.row(saved, &fresh, scales.of_row(fresh.row))?;
        }
        let program = &self.problem.compiled().program;
        let scale = program.rows.iter().map(|row| program.units().forms[row.form]).fold(0.0, f64::max);
        agree(
            || "the largest violation".into(),
            self.saved.max_violation,
            Some(self.fresh.max_violation()),
            1e-2 * scale,
        )?;
        Ok(format!(
            "{} rechecked; the largest violation is {}",
            counted(count, "row"),
            magnitude(self.fresh.max_violation())
        ))
    }

    fn row(&self, saved: &super::SavedRow, fresh: &Constraint<'_>, scale: f64) -> Result<(), String> {
        let title = || self.problem.row_title(fresh.row);
        let is_named_alike = saved.name.as_deref() == fresh.name() && saved.index == fresh.index();
        require(is_named_alike, || format!("the file lists another row in place of `{}`", title()))?;
        agree(|| format!("the worst value of `{}`", title()), saved.worst_value, Some(fresh.worst_value()), scale)?;
        let is_worst = worst_cases::is_worst(
            &saved.worst_case,
            Target::Row(fresh.row),
            self.fresh,
            slack(fresh.worst_value(), scale),
        );
        require(is_worst, || format!("the saved scenario of `{}` is not a worst case", title()))?;
        // Without the raw evidence the multipliers are themselves the evidence, and stand or fall with the bound.
        if self.has_evidence || self.saved.evidence().is_none() {
            agree(|| format!("the multiplier of `{}`", title()), saved.multiplier, Some(fresh.multiplier()), 0.0)?;
        }
        Ok(())
    }

    fn certificate(&self) -> Finding {
        let (saved, fresh) = (self.saved, self.fresh);
        let needs_one = saved.bound.is_some() || ["infeasible", "unbounded"].contains(&saved.status.as_str());
        let Some(certificate) = saved.certificate.as_ref().filter(|certificate| certificate.evidence.is_some()) else {
            return if needs_one { Err("the file holds none".into()) } else { Ok("the result claims no bound".into()) };
        };
        if !self.has_evidence {
            return self.rebuilt_certificate();
        }
        agree(|| "the bound that the evidence gives".into(), saved.bound, fresh.bound(), self.objective_scale())?;
        require(fresh.is_certified() || !saved.certified, || {
            "the evidence is no proof, but the file says it is".into()
        })?;
        if let Some(ray) = &fresh.ray {
            let (listed, compiled) = (listed_ray(self.problem, saved), self.problem.compiled());
            let values = |ray: &[f64]| {
                (0..compiled.decisions().len()).flat_map(|at| compiled.values(at, ray)).collect::<Vec<_>>()
            };
            let is_same = values(&listed)
                .iter()
                .zip(values(ray))
                .all(|(saved, fresh)| (saved - fresh).abs() <= slack(fresh, 0.0));
            require(is_same, || "the listed ray is not that of the evidence".into())?;
            return Ok("the objective improves without end along the ray".into());
        }
        let proof = fresh.proof().ok_or("the evidence proves nothing")?;
        let scale = self.objective_scale().max(1e3 * proof.value.abs());
        agree(|| "its value".into(), certificate.value, Some(fresh.bound().unwrap_or(proof.value)), scale)?;
        let mut terms = certificate.scenarios.iter();
        let is_same =
            fresh.weighted_scenarios().all(|term| terms.next().is_some_and(|saved| self.is_same_term(saved, &term)));
        require(is_same && terms.next().is_none(), || "the listed scenarios are not those of the evidence".into())?;
        Ok(self.proved())
    }

    fn is_same_term(&self, saved: &SavedTerm, fresh: &WeightedScenario) -> bool {
        let compiled = self.problem.compiled();
        let is_named_alike = match fresh.target {
            Target::Objective => saved.name.as_deref() == Some("objective") && saved.row.is_none(),
            Target::Row(row) => {
                let (info, number) = (compiled.row(row), (row < compiled.listed_rows()).then_some(row + 1));
                (saved.name.as_deref(), &saved.index, saved.row) == (info.name, &info.index, number)
            }
        };
        is_named_alike
            && (saved.weight - fresh.weight).abs() <= slack(fresh.weight, 0.0)
            && saved.u.as_ref().is_none_or(|u| worst_cases::is_same(u, &fresh.scenario, self.problem))
    }

    fn proved(&self) -> String {
        let doubt = if self.fresh.is_certified() { "" } else { ", up to a small residual" };
        match (self.fresh.end, self.fresh.bound()) {
            (_, Some(bound)) => format!("the evidence gives the bound {}{doubt}", significant(bound, 7)),
            (Ok(Verdict::Infeasible), _) => format!("the evidence shows that no point meets the rows{doubt}"),
            _ => "the objective improves without end along the ray".into(),
        }
    }

    /// The evidence came from another lowering, so only what the listed figures prove can be confirmed.
    fn rebuilt_certificate(&self) -> Finding {
        let fresh = self.fresh;
        let is_confirmed = match self.saved.bound {
            Some(saved) => fresh.bound().is_some_and(|bound| {
                (bound - saved).abs() <= fresh.tolerance * bound.abs() + slack(0.0, self.objective_scale())
            }),
            None => matches!(fresh.end, Ok(Verdict::Infeasible | Verdict::Unbounded)),
        };
        if is_confirmed {
            return Ok(format!(
                "{}; it was rebuilt from the listed figures, since the saved evidence is for another lowering",
                self.proved()
            ));
        }
        Err("it cannot be rechecked: its evidence is for another model or another release of roc, and the listed \
             figures alone do not confirm it; solving with `--start` on this file gives a new one"
            .into())
    }
}

fn is_same_rule(saved: &Rule, fresh: &Rule, unit: f64) -> bool {
    let figures = |rule: &Rule| [rule.constant, rule.at_center, rule.range.0, rule.range.1];
    let size = crate::linalg::max_norm(&figures(fresh));
    // A coefficient on data that the entry may not see would otherwise be dropped in silence.
    let is_allowed = |entry: usize| fresh.coefficients.binary_search_by_key(&entry, |own| own.0).is_ok();
    saved.entry == fresh.entry
        && figures(saved).iter().zip(figures(fresh)).all(|(saved, fresh)| (saved - fresh).abs() <= slack(size, unit))
        && saved.coefficients.iter().all(|&(entry, coefficient)| coefficient == 0.0 || is_allowed(entry))
}
