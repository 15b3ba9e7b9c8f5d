//! The JSON result: one schema that `write` fills from a solution, `read` parses, and `verify` rechecks.
//!
//! The large parts are type parameters. They default to what is read, and the writer puts streams in their place, so
//! that a result is never held whole in memory. Reading passes over unknown fields.

mod numbers;
mod read;
mod verify;
mod write;

pub(crate) use verify::Verification;
pub(crate) use write::{write_document, write_unstarted};

use super::Provenance;
use numbers::{Named, Numbers, Values};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Raised only when a field changes its meaning; every earlier format stays readable.
const FORMAT: u32 = 1;
/// The certificate leaves out a scenario longer than this, which its duals hold in a shorter form.
const LONGEST_SCENARIO: usize = 10_000;

/// Values by the name of the uncertain data.
type Case = BTreeMap<String, Values>;

/// A result that was read from a file.
pub(crate) type Saved = Record<'static>;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Record<'a, C = Case, Rows = Vec<RowRecord<'a>>, Terms = Vec<Term<'a>>> {
    #[serde(flatten)]
    summary: Summary,
    variables: Named<Numbers>,
    #[serde(default)]
    rules: Named<Vec<RuleRecord<C>>>,
    #[serde(default)]
    labels: Named<Vec<Option<Vec<String>>>>,
    objective_worst_case: Option<C>,
    #[serde(default)]
    constraints: Rows,
    certificate: Option<Certificate<'a, Terms>>,
    #[serde(skip_deserializing, skip_serializing_if = "std::ops::Not::not")]
    abridged: bool,
    #[serde(flatten, skip_deserializing)]
    effort: Effort,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    warnings: Option<Vec<serde_json::Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inputs: Option<Inputs>,
    version: Option<String>,
}

/// The status and the figures that back it, with which the studies' records begin as well.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Summary {
    status: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    objective: Option<f64>,
    bound: Option<f64>,
    #[serde(default)]
    certified: bool,
    max_violation: Option<f64>,
}

#[derive(Default, Serialize)]
pub(crate) struct Effort {
    method: Option<&'static str>,
    iterations: usize,
    seconds: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Inputs {
    #[serde(flatten)]
    pub provenance: Provenance,
    pub seed: Option<u64>,
    checksum: Option<String>,
}

/// One entry of an affine decision rule. An abridged result leaves out the last two fields.
#[derive(Serialize, Deserialize)]
struct RuleRecord<C> {
    index: Vec<usize>,
    constant: f64,
    coefficients: C,
    #[serde(skip_serializing_if = "Option::is_none")]
    at_center: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RowRecord<'a, C = Case> {
    name: Option<Cow<'a, str>>,
    index: Vec<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<Cow<'a, str>>,
    line: Option<usize>,
    relation: Option<Cow<'a, str>>,
    worst_value: Option<f64>,
    worst_case: C,
    multiplier: Option<f64>,
}

/// A ray, or the weighted sum that proves a bound or infeasibility, in the model's terms. It may be empty.
#[derive(Default, Serialize, Deserialize)]
struct Certificate<'a, Terms = Vec<Term<'a>>> {
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    ray: Named<Numbers>,
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    slack_direction: Named<Numbers>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scenarios: Option<Terms>,
    #[serde(rename = "evidence", skip_serializing_if = "Option::is_none")]
    lowered: Option<LoweredCertificate<'a>>,
}

/// A term of the weighted sum. The objective's has no `index` and no `row`, and a hidden row's `row` is `null`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Term<'a, C = Case> {
    name: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<Vec<i64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<Option<usize>>,
    weight: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    u: Option<C>,
}

/// The same certificate in the terms of the lowered program.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct LoweredCertificate<'a> {
    version: u32,
    layout: String,
    #[serde(skip_serializing_if = "<[f64]>::is_empty")]
    ray: Cow<'a, [f64]>,
    #[serde(skip_serializing_if = "<[f64]>::is_empty")]
    slack_direction: Cow<'a, [f64]>,
    /// Left out when it is the result's own point.
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<Cow<'a, [f64]>>,
    #[serde(skip_serializing_if = "<[f64]>::is_empty")]
    correction: Cow<'a, [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    multipliers: Option<Cow<'a, [f64]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duals: Option<Cow<'a, [f64]>>,
}
