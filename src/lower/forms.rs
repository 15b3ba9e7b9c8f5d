//! Arithmetic on forms that are on their way into a program.

use crate::diagnostic::Diagnostic;
use crate::linalg;
use crate::model::Fallible;
use crate::model::value::exact_sum;
use crate::program::{Form, Run};
use smallvec::SmallVec;

/// This many coefficients on consecutive decisions are worth a dense run.
const DENSE_RUN: usize = 24;

/// The largest number whose square is finite, rounded down.
const LARGEST_ROOT: f64 = 1.3e154;

pub(super) fn constant(value: f64) -> Form {
    Form { constant: value, ..Form::default() }
}

pub(super) fn is_constant(form: &Form) -> bool {
    form.runs.is_empty() && form.entries.is_empty() && form.links.is_empty()
}

fn scale(form: &mut Form, factor: f64) {
    form.constant *= factor;
    form.runs.iter_mut().for_each(|run| run.scale *= factor);
    form.entries.iter_mut().chain(&mut form.links).for_each(|entry| entry.1 *= factor);
}

pub(super) fn scaled(mut form: Form, factor: f64) -> Form {
    scale(&mut form, factor);
    form
}

pub(super) fn add(sum: &mut Form, weight: f64, form: Form) {
    let form = scaled(form, weight);
    sum.constant += form.constant;
    sum.runs.extend(form.runs);
    sum.entries.extend(form.entries);
    sum.links.extend(form.links);
}

pub(super) fn divide(form: &mut Form, divisor: f64) {
    form.constant /= divisor;
    form.runs.iter_mut().for_each(|run| run.scale /= divisor);
    form.entries.iter_mut().chain(&mut form.links).for_each(|entry| entry.1 /= divisor);
}

fn merge<A: smallvec::Array<Item = (u32, f64)>>(entries: &mut SmallVec<A>) {
    if !entries.is_sorted_by(|a, b| a.0 < b.0) {
        entries.sort_by_key(|entry| entry.0);
        let sums = entries.chunk_by(|a, b| a.0 == b.0).map(|like| (like[0].0, exact_sum(like.iter().map(|e| e.1))));
        *entries = sums.collect();
    }
    entries.retain(|entry| entry.1 != 0.0);
}

/// Merges repeated coefficients, and packs long stretches of them into runs.
pub(super) fn tidy(form: &mut Form) {
    merge(&mut form.entries);
    merge(&mut form.links);
    form.runs.retain(|run| run.scale != 0.0);
    if form.entries.len() >= DENSE_RUN {
        for stretch in std::mem::take(&mut form.entries).chunk_by(|a, b| a.0 + 1 == b.0) {
            if stretch.len() >= DENSE_RUN {
                let values = stretch.iter().map(|entry| entry.1).collect();
                form.runs.push(Run { column: stretch[0].0 as usize, scale: 1.0, values });
            } else {
                form.entries.extend_from_slice(stretch);
            }
        }
    }
}

/// Whether no coefficient is NaN or larger than the limit.
fn is_within(form: &Form, limit: f64) -> bool {
    let within = |value: f64| value.abs() <= limit;
    // The norm is the quicker test, and nearly always enough.
    let run_is_within =
        |run: &Run| within(run.scale * linalg::norm(&run.values)) || run.values.iter().all(|v| within(run.scale * v));
    within(form.constant)
        && form.runs.iter().all(run_is_within)
        && form.entries.iter().chain(&form.links).all(|entry| within(entry.1))
}

/// Refuses a form with a coefficient that is not finite or, if it is to be squared, whose square is not.
pub(super) fn check_finite(form: &Form, squared: bool) -> Fallible<()> {
    if is_within(form, if squared { LARGEST_ROOT } else { f64::MAX }) {
        Ok(())
    } else if is_within(form, f64::MAX) {
        Err(Diagnostic::new("a coefficient here overflows when it is squared")
            .hint("change the units of the data or of the decisions, so that the numbers are nearer to 1"))
    } else {
        Err(Diagnostic::new("a coefficient here is not finite").hint(
            "`inf` may only be a bound; look for it in the data, for overflow, \
                 or for `log` of data that can be zero",
        ))
    }
}
