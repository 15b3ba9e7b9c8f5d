//! Fills the schema from a solution. Rows and scenarios are computed one at a time as they are written.

use super::numbers::{Named, Numbers, Sparse};
use super::{Certificate, Effort, Inputs, LoweredCertificate, Record, RowRecord, RuleRecord, Summary, Term};
use super::{FORMAT, LONGEST_SCENARIO};
use crate::api::{Problem, Solution, Status, WeightedSum};
use crate::compiler::Lowering;
use crate::compiler::{Declared, Rule, Scenario, Target};
use crate::data::subscripts;
use crate::support::diagnostic::LineCounter;
use crate::support::json::{self, Nested, joined, member, streamed};
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::borrow::Cow;
use std::io::{self, Write};

/// Uncertain data is written whole up to this size, or if one entry in `DENSE_RATIO` is listed.
const SHORT_VECTOR: usize = 100;
const DENSE_RATIO: usize = 4;

/// Writes an object that has the number of the format, and then the members of `body`.
pub(crate) fn write_document(out: &mut dyn Write, body: impl Serialize) -> io::Result<()> {
    json::write(out, &joined(member("format", FORMAT), body))
}

/// Writes the result of a run that a limit ended before any solve.
pub(crate) fn write_unstarted(out: &mut dyn Write, status: Status) -> io::Result<()> {
    let record = Record::<Named<()>, Vec<()>, ()> {
        summary: Summary { status: status.to_string(), ..Summary::default() },
        objective_worst_case: Some(Named::default()),
        certificate: Some(Certificate::default()),
        abridged: true,
        version: Some(env!("CARGO_PKG_VERSION").into()),
        ..Record::default()
    };
    write_document(out, record)
}

impl Solution {
    /// Writes the JSON object that `roc --json` prints and `roc verify` checks.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        self.write_result(&mut out, true)
    }

    /// Unless `in_full`, it leaves out whatever takes solves over the sets: rows, worst cases and the rules' ranges.
    pub(crate) fn write_result(&self, out: &mut dyn Write, in_full: bool) -> io::Result<()> {
        let (problem, model, mut lines) = (&self.problem, self.problem.model(), LineCounter::default());
        let rows = self.constraints().take_while(|_| in_full).map(|row| RowRecord {
            name: row.name().map(Cow::from),
            label: row.info.label.map(Cow::from),
            line: Some(lines.line_of(row.info.span, &model.sources)),
            relation: Some(row.relation().into()),
            worst_value: Some(row.worst_value()),
            worst_case: CaseWriter::scenario(problem, Cow::Owned(row.scenario())),
            multiplier: Some(row.multiplier()),
            index: row.info.index,
        });
        let warnings = problem.warnings().map(|warning| {
            let (line, column) = warning.location().map(|(_, line, column)| (line, column)).unzip();
            let hint = warning.hints().next();
            serde_json::json!({ "message": warning.message(), "hint": hint, "line": line, "column": column })
        });
        let labelled = problem.decisions().iter().filter(|declared| declared.labels.iter().any(Option::is_some));
        let labels = |own: &Declared| own.labels.iter().map(|axis| axis.as_deref().map(Vec::from)).collect();
        let worst = if in_full { self.worst_scenario(Target::Objective) } else { Cow::default() };
        let (provenance, seed) = (model.provenance.clone(), Some(model.inputs.seed));
        let record = Record {
            summary: self.summary(),
            variables: by_decision(problem, self.has_point.then_some(&self.point.x)),
            rules: self.rule_records(in_full),
            labels: labelled.map(|declared| (declared.name.clone(), labels(declared))).collect(),
            objective_worst_case: Some(CaseWriter::scenario(problem, worst)),
            constraints: streamed(rows),
            certificate: Some(self.certificate(in_full)),
            abridged: !in_full,
            effort: self.effort(),
            warnings: Some(warnings.collect()),
            tolerance: Some(self.tolerance),
            inputs: Some(Inputs { provenance, seed, checksum: Some(model.checksum()) }),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        };
        write_document(out, record)
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary {
            status: self.status().to_string(),
            reason: self.reason().map(String::from),
            objective: self.objective(),
            bound: self.bound(),
            certified: self.is_certified(),
            max_violation: Some(self.max_violation()),
        }
    }

    pub(crate) fn effort(&self) -> Effort {
        Effort { method: Some(self.method), iterations: self.iterations, seconds: self.seconds }
    }

    fn rule_records(&self, in_full: bool) -> Named<Vec<RuleRecord<CaseWriter<'_>>>> {
        let (problem, compiled, x) = (&self.problem, self.problem.compiled(), &self.point.x);
        let records = |(position, declared): (usize, &Declared)| {
            let record = |rule: Rule| RuleRecord {
                index: subscripts(&declared.shape, rule.entry),
                constant: rule.constant,
                coefficients: CaseWriter { problem, entries: Cow::Owned(rule.coefficients), fills_with_zeros: true },
                at_center: in_full.then_some(rule.at_center),
                range: in_full.then_some(rule.range),
            };
            let rules = if in_full { compiled.rules(position, x) } else { compiled.rule_coefficients(position, x) };
            (!rules.is_empty()).then(|| (declared.name.clone(), rules.into_iter().map(record).collect()))
        };
        problem.decisions().iter().enumerate().filter(|_| self.has_point).filter_map(records).collect()
    }

    fn certificate(&self, in_full: bool) -> Certificate<'_, impl Serialize> {
        let (problem, ray) = (&self.problem, self.ray.as_ref().filter(|_| in_full));
        let proof = self.proof().filter(|_| in_full && ray.is_none());
        let (dual, slack) = (proof.map(|proof| &proof.certificate), ray.map(|ray| &ray.slack_direction));
        let sum_kind = proof.map(|_| if self.bound().is_some() { "bound" } else { "infeasibility" });
        let kind = ray.map(|_| "ray").or(sum_kind);
        let terms = |sum| streamed(self.terms(sum));
        Certificate {
            kind: kind.map(String::from),
            ray: by_decision(problem, ray.map(|ray| &ray.direction)),
            slack_direction: by_decision(problem, slack.filter(|slack| !slack.is_empty())),
            value: proof.map(|proof| self.bound().unwrap_or(proof.value)),
            scenarios: proof.and_then(|_| WeightedSum::of(self)).map(terms),
            lowered: kind.map(|_| LoweredCertificate {
                version: Lowering::default() as u32,
                layout: format!("{:08x}", problem.layout()),
                ray: ray.map(|ray| Cow::from(&ray.direction)).unwrap_or_default(),
                slack_direction: slack.map(Cow::from).unwrap_or_default(),
                point: dual.filter(|dual| dual.point != self.point.x).map(|dual| Cow::from(&dual.point)),
                correction: dual.map(|dual| Cow::from(&dual.correction)).unwrap_or_default(),
                multipliers: dual.map(|dual| Cow::from(&dual.multipliers)),
                duals: dual.map(|dual| Cow::from(&dual.duals)),
            }),
        }
    }

    fn terms<'a>(&'a self, mut sum: WeightedSum<'a>) -> impl Iterator<Item = Term<'a, CaseWriter<'a>>> {
        std::mem::take(&mut sum.terms).into_iter().map(move |(target, weight)| {
            // A scenario of the objective that is sure to be left out need not be built.
            let is_long = target == Target::Objective && self.objective_case.len() > LONGEST_SCENARIO;
            let scenario = (!is_long).then(|| sum.scenario(target)).filter(|own| own.len() <= LONGEST_SCENARIO);
            let u = scenario.map(|scenario| CaseWriter::scenario(&self.problem, Cow::Owned(scenario)));
            let (name, index, row) = term_name(&self.problem, target);
            Term { name: name.map(Cow::from), row: index.is_some().then_some(row), index, weight, u }
        })
    }
}

/// The name of a term, its index if it is a row, and its number from 1 if that row is listed.
pub(super) fn term_name(problem: &Problem, target: Target) -> (Option<&str>, Option<Vec<i64>>, Option<usize>) {
    let Target::Row(row) = target else { return (Some("objective"), None, None) };
    let info = problem.row(row);
    (info.name, Some(info.index), (row < problem.row_count()).then_some(row + 1))
}

/// Splits a point or a direction among the decisions.
fn by_decision(problem: &Problem, x: Option<&Vec<f64>>) -> Named<Numbers> {
    let named = |(position, declared): (usize, &Declared)| {
        let values = problem.compiled().values(position, x?);
        Some((declared.name.clone(), Numbers { shape: declared.shape.clone(), values }))
    };
    problem.decisions().iter().enumerate().map_while(named).collect()
}

/// Writes a [`Case`](super::Case) straight from a list of entries of the uncertain data.
struct CaseWriter<'a> {
    problem: &'a Problem,
    entries: Cow<'a, Scenario>,
    /// Whether an entry that is not listed is zero, as in a rule, or at its base point, as in a scenario.
    fills_with_zeros: bool,
}

impl<'a> CaseWriter<'a> {
    fn scenario(problem: &'a Problem, entries: Cow<'a, Scenario>) -> Self {
        Self { problem, entries, fills_with_zeros: false }
    }
}

impl Serialize for CaseWriter<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for part in self.problem.parts(&self.entries) {
            let (name, shape, size) = (&part.declared.name, &part.declared.shape, part.declared.entries.len());
            if part.entries.len() == size {
                map.serialize_entry(name, &Nested(shape, part.entries, |entry: &(usize, f64)| entry.1))?;
            } else if size <= SHORT_VECTOR || DENSE_RATIO * part.entries.len() >= size {
                let values = part.filled(|at| if self.fills_with_zeros { 0.0 } else { self.problem.base_point()[at] });
                map.serialize_entry(name, &Nested(shape, &values, f64::clone))?;
            } else {
                let (index, value) = part.positions().map(|(at, value)| (at + 1, value)).unzip();
                map.serialize_entry(name, &Sparse { size, index, value })?;
            }
        }
        map.end()
    }
}
