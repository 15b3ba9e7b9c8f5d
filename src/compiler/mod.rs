//! The compiler: a model's statements and data to a certain convex [`Program`], with what is needed to read its
//! answers.
//!
//! - `syntax` parses the text, and `resolve` binds its names and data, which gives the `ir`.
//! - `expand` runs that on symbols, with `algebra` and `builtins`, and yields one scalar row at a time.
//! - `check` proves the row convex, and chooses an exact rule for the worst case of each of its pieces.
//! - `lower` applies those rules, and has `emit` write the program's nodes.
//! - `written` evaluates the source at a solution, as a check on the last two.

mod algebra;
mod builtins;
mod check;
mod declarations;
mod emit;
mod expand;
mod facts;
mod ir;
mod lower;
mod resolve;
mod rows;
mod rules;
mod space;
mod statements;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod written;

pub(crate) use builtins::builtins;
pub(crate) use declarations::{Declared, Member};
pub(crate) use facts::Facts;
pub(crate) use ir::Lowering;
pub(crate) use resolve::Inputs;
pub(crate) use rows::{Origin, RowInfo, Target};
pub(crate) use rules::Rule;
pub(crate) use space::Scenario;
pub(crate) use written::{Claim, Evaluator, Mismatch, Outcome, RowVisitor};

use crate::program::Program;
use crate::support::counts::grouped;
use crate::support::diagnostic::{Diagnostic, Sources, Span, Warning, closest};
use declarations::Layout;
use ir::Model;
use resolve::{Resolver, Scope};
use rows::RowTable;
use space::Space;
use syntax::ast;

/// An error with no label yet takes the place of the expression that it passes through first.
type Fallible<T> = Result<T, Diagnostic>;

fn located(error: Diagnostic, span: Span) -> Diagnostic {
    if error.labels.is_empty() { error.label(span, "") } else { error }
}

/// A hint that names the candidate nearest to a misspelt word, if one is near.
fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(word, candidates).map(|close| format!("did you mean `{close}`?"))
}

/// The error for something that is past a limit on size. A `unit` starts with a space.
fn past_limit(what: &str, limit: usize, unit: &str) -> Diagnostic {
    Diagnostic::new(format!("{what}: the limit is {}{unit}", grouped(limit)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Minimize,
    /// The program minimizes the negated objective.
    Maximize,
    Feasibility,
}

#[derive(Debug)]
pub(crate) struct Compiled {
    pub program: Program,
    pub sense: Sense,
    pub facts: Vec<Facts>,
    model: Model,
    scope: Scope,
    decisions: Vec<Declared>,
    uncertain: Vec<Declared>,
    space: Space,
    table: RowTable,
}

/// Statements may come in any order; a name declared twice is an error. Deep definitions need a large stack.
pub(crate) fn compile(
    statements: &[ast::Statement],
    sources: &Sources,
    inputs: &Inputs,
) -> Result<Compiled, Vec<Diagnostic>> {
    // Repairs and signs from rows cost time, so they are tried only on a model that is refused without them.
    attempt(statements, sources, inputs, false).or_else(|(errors, may_be_mended)| match may_be_mended {
        true => attempt(statements, sources, inputs, true).map_err(|(errors, _)| errors),
        false => Err(errors),
    })
}

/// The errors come with whether a second attempt may mend them.
fn attempt(
    statements: &[ast::Statement],
    sources: &Sources,
    inputs: &Inputs,
    is_second: bool,
) -> Result<Compiled, (Vec<Diagnostic>, bool)> {
    let resolver = Resolver::run(statements, sources, inputs, is_second);
    let may_repair = resolver.may_repair;
    let (model, scope, mut errors) = resolver.finish();
    let Some(mut layout) = Layout::new(&model, inputs.nominal, &mut errors) else {
        return Err((in_order(errors), may_repair));
    };
    if is_second {
        check::tighten_by_rows(&model, &mut layout.space);
    }
    let (program, table, facts, is_convex) = statements::lower(&model, &layout, &mut errors);
    if !errors.is_empty() {
        return Err((in_order(errors), may_repair || !is_convex));
    }
    let sense = match &model.objective {
        Some(objective) if objective.maximize => Sense::Maximize,
        Some(_) => Sense::Minimize,
        None => Sense::Feasibility,
    };
    let Layout { decisions, uncertain, space, .. } = layout;
    Ok(Compiled { program, sense, facts, model, scope, decisions, uncertain, space, table })
}

/// The names that the statements use and that neither they nor the data supply.
pub(crate) fn missing_names(statements: &[ast::Statement], sources: &Sources, inputs: &Inputs) -> Vec<String> {
    Resolver::run(statements, sources, inputs, false).missing_names()
}

/// Errors by their places, each once: one in a `let` is met by every statement that uses it.
fn in_order(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.labels.first().map(|(span, _)| (span.file, span.start)));
    errors.dedup_by(|a, b| a.message == b.message && a.labels.first() == b.labels.first());
    errors
}

impl Compiled {
    /// `x` holds these and then the coefficients of the rules, and nothing else.
    pub fn decisions(&self) -> &[Declared] {
        &self.decisions
    }

    pub fn uncertain(&self) -> &[Declared] {
        &self.uncertain
    }

    /// All of `u` at its sets' centres.
    pub fn center(&self) -> Vec<f64> {
        self.space.regions.iter().flat_map(|region| region.geometry.center()).copied().collect()
    }

    /// All of `u` at its sets' base points, where a [`Scenario`] leaves the entries that it does not list.
    pub fn base_point(&self) -> Vec<f64> {
        self.space.regions.iter().flat_map(|region| &region.geometry.base).copied().collect()
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.scope.warnings()
    }

    /// Every name that has a value, declared or from the data, in order.
    pub fn names(&self) -> Vec<&str> {
        self.scope.names()
    }
}
