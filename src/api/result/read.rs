//! Parses a saved result, and turns it into a warm start.

use super::{Case, FORMAT, LoweredCertificate, RuleRecord, Saved};
use crate::api::{Decision, Error, Model, Problem, Start};
use crate::compiler::Lowering;
use crate::compiler::{Compiled, Declared, Rule, Scenario};
use crate::support::diagnostic::io_reason;
use std::collections::BTreeMap;
use std::path::Path;

impl Saved {
    pub fn read(path: &Path) -> Result<Self, Error> {
        #[derive(serde::Deserialize)]
        struct Header {
            format: u32,
        }
        let name = path.display();
        let bytes =
            std::fs::read(path).map_err(|error| Error::new(format!("cannot read `{name}`: {}", io_reason(&error))))?;
        // Shells on Windows redirect output as UTF-16, and editors there add a byte-order mark.
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        let malformed = |error: serde_json::Error| {
            Error::new(format!("`{name}` is not a saved result: {error}"))
                .hint("`roc model.ro --out result.json` writes one")
        };
        match serde_json::from_str::<Header>(&text).map_err(malformed)?.format {
            1..=FORMAT => serde_json::from_str(&text).map_err(malformed),
            format => Err(Error::new(format!("`{name}` has format {format}, and this roc reads format {FORMAT}"))
                .hint("a newer release of roc may read it")),
        }
    }

    /// The result as a start for a problem, which need not be the one that it came from.
    pub fn start_for(&self, problem: &Problem) -> Result<Start, Error> {
        let start = self.start(problem);
        if start.decisions.is_empty() && !problem.decisions().is_empty() {
            return Err(Error::new("no decision in the saved result has the name and the shape of one in the model"));
        }
        Ok(start)
    }

    pub(super) fn start(&self, problem: &Problem) -> Start {
        let compiled = problem.compiled();
        let decision = |declared: &Declared| {
            let values = self.variables.get(&declared.name).filter(|numbers| numbers.has_shape(&declared.shape))?;
            let saved_rules = self.rules.get(&declared.name).into_iter().flatten();
            let mut rules: Vec<Rule> = saved_rules.filter_map(|rule| rule.in_terms_of(compiled, declared)).collect();
            rules.sort_by_key(|rule| rule.entry);
            let (name, shape) = (declared.name.clone(), declared.shape.clone());
            Some(Decision { name, shape, values: values.values.clone(), rules })
        };
        let decisions = compiled.decisions().iter().filter_map(decision).collect();
        match self.lowered_for(problem) {
            _ if self.summary.status == "infeasible" => Start { decisions, ..Start::default() },
            Some(lowered) => {
                let (multipliers, duals) = lowered.multipliers_and_duals();
                Start { decisions, multipliers, duals, layout: Some(problem.layout()) }
            }
            None => Start { decisions, multipliers: self.listed_multipliers(compiled), ..Start::default() },
        }
    }

    pub(super) fn is_from_first_release(&self) -> bool {
        self.version.as_deref() == Some("0.1.0")
    }

    pub(super) fn lowered(&self) -> Option<&LoweredCertificate<'static>> {
        self.certificate.as_ref()?.lowered.as_ref()
    }

    /// The model, set to be lowered as it was for this result.
    pub(crate) fn as_lowered(&self, mut model: Model) -> Model {
        model.inputs.lowering =
            self.lowered().and_then(|lowered| Lowering::numbered(lowered.version)).unwrap_or_default();
        model
    }

    /// The lowered certificate, if the problem is lowered as it was then.
    pub(super) fn lowered_for(&self, problem: &Problem) -> Option<&LoweredCertificate<'static>> {
        let layout = format!("{:08x}", problem.layout());
        self.lowered().filter(|lowered| Lowering::numbered(lowered.version).is_some() && lowered.layout == layout)
    }

    /// A multiplier for each row of the program, from the listed rows that have the same name and index.
    pub(super) fn listed_multipliers(&self, compiled: &Compiled) -> Vec<f64> {
        let mut saved: BTreeMap<(Option<&str>, Vec<i64>), Vec<f64>> = BTreeMap::new();
        for row in self.constraints.iter().rev() {
            saved.entry((row.name.as_deref(), row.index.clone())).or_default().push(row.multiplier.unwrap_or(0.0));
        }
        let mut multipliers = vec![0.0; compiled.program.rows.len()];
        for mut info in (0..compiled.listed_rows()).map(|row| compiled.row(row)) {
            let multiplier = saved.get_mut(&(info.name, info.index)).and_then(Vec::pop);
            if let Some((row, multiplier)) = info.program_rows.next().zip(multiplier) {
                multipliers[row] = multiplier;
            }
        }
        multipliers
    }
}

impl LoweredCertificate<'_> {
    pub(super) fn multipliers_and_duals(&self) -> (Vec<f64>, Vec<f64>) {
        [&self.multipliers, &self.duals].map(|list| list.as_deref().unwrap_or_default().to_vec()).into()
    }
}

impl RuleRecord<Case> {
    fn in_terms_of(&self, compiled: &Compiled, declared: &Declared) -> Option<Rule> {
        let mut axes = self.index.iter().zip(&declared.shape);
        let entry =
            axes.try_fold(0, |entry, (&at, &length)| (1..=length).contains(&at).then(|| entry * length + at - 1))?;
        let coefficients = entries(&self.coefficients, compiled)?;
        let (at_center, range) = (self.at_center.unwrap_or_default(), self.range.unwrap_or_default());
        Some(Rule { entry, constant: self.constant, coefficients, at_center, range })
    }
}

/// The entries of all the uncertain data that a case gives, or `None` if it does not fit the model.
pub(super) fn entries(case: &Case, compiled: &Compiled) -> Option<Scenario> {
    let mut entries = Scenario::new();
    for (name, values) in case {
        let declared = compiled.uncertain().iter().find(|declared| declared.name == *name)?;
        let positions = values.positions(&declared.shape)?;
        entries.extend(positions.into_iter().map(|(at, value)| (declared.entries.start + at, value)));
    }
    entries.sort_by_key(|entry| entry.0);
    Some(entries)
}
