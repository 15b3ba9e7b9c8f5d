//! Holds each figure of a saved result against the one computed afresh.

use super::verify::{Finding, listed_ray};
use super::{Saved, SavedRow, SavedTerm, worst_cases};
use crate::api::{Constraint, Problem, Solution, Start, WeightedSum};
use crate::certify::Verdict;
use crate::compile::{Rule, Target};
use crate::counts::counted;
use crate::report::answer::Scales;
use crate::report::number::{magnitude, significant};
use crate::report::values::entry_name;

/// Two computations of a figure may differ by this share of it, and by a thousandth of that of its scale.
const AGREEMENT: f64 = 1e-7;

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

pub(super) struct Check<'a> {
    pub saved: &'a Saved,
    pub fresh: &'a Solution,
    pub problem: &'a Problem,
    /// Whether the raw evidence fits the model as it is lowered now.
    pub has_evidence: bool,
}

impl Check<'_> {
    fn objective_scale(&self) -> f64 {
        let program = &self.problem.compiled().program;
        program.objective.map_or(0.0, |form| program.units().forms[form])
    }

    pub fn decisions(&self, start: &Start, x: &[f64]) -> Finding {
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
                let place = declared.entries.start + fresh.entry;
                // Results of the first release give `at_center` at the set's base point, which is what `x` holds.
                let released = || Rule { at_center: self.fresh.point.x[place], ..fresh.clone() };
                is_same_rule(saved, fresh, units[place]) || is_same_rule(saved, &released(), units[place])
            };
            let agree = [listed, saved.rules.len()] == [rules.len(); 2] && saved.rules.iter().zip(&rules).all(is_same);
            require(agree, || {
                format!("the rules of `{}` do not agree with the model or with one another", declared.name)
            })?;
        }
        Ok("each lies in its set".into())
    }

    pub fn objective(&self) -> Finding {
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

    pub fn rows(&self) -> Finding {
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

    fn row(&self, saved: &SavedRow, fresh: &Constraint<'_>, scale: f64) -> Result<(), String> {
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

    pub fn certificate(&self) -> Finding {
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
            return Ok(self.proved());
        }
        let proof = fresh.proof().ok_or("the evidence proves nothing")?;
        let scale = self.objective_scale().max(1e3 * proof.value.abs());
        agree(|| "its value".into(), certificate.value, Some(fresh.bound().unwrap_or(proof.value)), scale)?;
        let is_same = WeightedSum::of(fresh).is_some_and(|sum| {
            let mut pairs = certificate.scenarios.iter().zip(&sum.terms);
            certificate.scenarios.len() == sum.terms.len()
                && pairs.all(|(saved, &term)| self.is_same_term(saved, term, &sum))
        });
        require(is_same, || "the listed scenarios are not those of the evidence".into())?;
        Ok(self.proved())
    }

    fn is_same_term(&self, saved: &SavedTerm, (target, weight): (Target, f64), sum: &WeightedSum<'_>) -> bool {
        let compiled = self.problem.compiled();
        let is_named_alike = match target {
            Target::Objective => saved.name.as_deref() == Some("objective") && saved.row.is_none(),
            Target::Row(row) => {
                let (info, number) = (compiled.row(row), (row < compiled.listed_rows()).then_some(row + 1));
                (saved.name.as_deref(), &saved.index, saved.row) == (info.name, &info.index, number)
            }
        };
        is_named_alike
            && (saved.weight - weight).abs() <= slack(weight, 0.0)
            && saved.u.as_ref().is_none_or(|u| worst_cases::is_same(u, &sum.scenario(target), self.problem))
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
