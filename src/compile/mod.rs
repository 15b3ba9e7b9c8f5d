//! The compiler's front door: statements and data to a [`Program`], with what is needed to read its answers.

use crate::data::{Array, Contents, DataError, Labels, Setting};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::program::{Program, State};
use crate::sets::SetRef;
use crate::syntax::ast::{self, Relation};
use std::ops::Range;
use std::path::Path;

/// What a model takes from outside its own text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    /// `--set NAME=EXPR`; the last of a name wins, and a name that the model never uses is an error.
    pub settings: Vec<(String, ast::Expr)>,
    /// `--data` and the library's arrays; the last of a name wins.
    pub arrays: Vec<(String, Array)>,
    pub seed: u64,
    pub files: FileCache,
    /// Pins all uncertain data at its set's centre. The decisions and the uncertain entries keep their places.
    pub nominal: bool,
}

/// Files already read. Clones share one store.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileCache {}

impl FileCache {
    pub fn read(&self, path: &Path, settings: &[(String, Setting)]) -> Result<Contents, DataError> {
        todo!()
    }
}

/// Statements may come in any order; a name declared twice is an error.
pub(crate) fn compile(
    statements: &[ast::Statement],
    sources: &Sources,
    inputs: &Inputs,
) -> Result<Compiled, Vec<Diagnostic>> {
    todo!()
}

/// The names that the statements use and that neither they nor the data supply.
pub(crate) fn missing_names(statements: &[ast::Statement], sources: &Sources, inputs: &Inputs) -> Vec<String> {
    todo!()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Minimize,
    /// The program minimizes the negated objective.
    Maximize,
    Feasibility,
}

/// A `var` or an `uncertain`. Its entries are a run of the vector `x` of all decisions, or `u` of all uncertain data.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    /// For a family `d_i`, `d`.
    pub name: String,
    pub span: Span,
    /// A family's members lie along the first axes; one with uneven members is a flat vector.
    pub shape: Vec<usize>,
    /// One an axis.
    pub labels: Vec<Option<Labels>>,
    pub entries: Range<usize>,
    pub family: bool,
    /// One, unless this is a family.
    pub members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    /// The values of a family's indices.
    pub index: Vec<i64>,
    pub entries: Range<usize>,
    /// For a decision, the part of its set that the program's domain holds.
    pub set: SetRef,
}

/// One adapted entry of a decision: `constant + Σ coefficient · u[entry]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    /// The flat position in the decision.
    pub entry: usize,
    pub constant: f64,
    /// By entry of `u`.
    pub coefficients: Vec<(usize, f64)>,
    pub at_center: f64,
    pub range: (f64, f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Written,
    /// A bound of an adapted decision, named after it.
    Bound,
    /// Added by the compiler: part of a decision's set, or a function's domain.
    Hidden,
}

/// One scalar row as the user sees it.
#[derive(Clone, Debug)]
pub(crate) struct RowInfo<'a> {
    pub name: Option<&'a str>,
    /// The values of the `for` indices, then the entry's subscripts, from 1.
    pub index: Vec<i64>,
    pub label: Option<&'a str>,
    /// The statement.
    pub span: Span,
    /// A chain gives a row for each link, with the same index.
    pub relation: Relation,
    pub robust: bool,
    pub origin: Origin,
    /// An equality that depends on uncertain data.
    pub uncertain_equality: bool,
    /// One row; several for an uncertain equality, the first being its value at the centre; none against `inf`.
    pub program_rows: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Objective,
    Row(usize),
}

/// Entries of `u` in increasing order; the others are at their sets' centres.
pub(crate) type Scenario = Vec<(usize, f64)>;

/// The model's values at one `(x, u)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    /// As written, so not negated for `maximize`.
    pub objective: Option<f64>,
    /// One a listed row: left minus right, or right minus left for `>=`.
    pub rows: Vec<f64>,
}

/// What `roc explain` shows of the objective or of a row statement.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    pub name: Option<String>,
    pub span: Span,
    /// Empty for the objective.
    pub rows: Range<usize>,
    pub objective: bool,
    pub in_decisions: &'static str,
    pub in_uncertain: &'static str,
    /// The accepted forms that were used, in words.
    pub forms: Vec<&'static str>,
    /// The atoms that it lowered to, with their counts.
    pub atoms: Vec<(&'static str, usize)>,
    /// How the gradients in the decisions and in the uncertain data are computed, a line each.
    pub gradients: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Compiled {
    pub program: Program,
    pub sense: Sense,
    pub facts: Vec<Facts>,
}

impl Compiled {
    /// `x` holds these and then the coefficients of the rules, and nothing else.
    pub fn decisions(&self) -> &[Declared] {
        todo!()
    }

    pub fn uncertain(&self) -> &[Declared] {
        todo!()
    }

    /// A decision's entries; for an adapted entry, its rule's constant term.
    pub fn values(&self, decision: usize, x: &[f64]) -> Vec<f64> {
        todo!()
    }

    /// Empty unless the decision is adapted.
    pub fn rules(&self, decision: usize, x: &[f64]) -> Vec<Rule> {
        todo!()
    }

    /// Writes a decision into `x`: the inverse of `values` and `rules`, of which it reads `entry` and `coefficients`.
    pub fn assign(&self, decision: usize, values: &[f64], rules: &[Rule], x: &mut [f64]) {
        todo!()
    }

    /// All of `u` at its sets' centres.
    pub fn center(&self) -> Vec<f64> {
        todo!()
    }

    /// How many rows there are before the hidden ones.
    pub fn listed_rows(&self) -> usize {
        todo!()
    }

    pub fn row(&self, row: usize) -> RowInfo<'_> {
        todo!()
    }

    /// The row, perhaps hidden, that a row of the program belongs to.
    pub fn row_of(&self, program_row: usize) -> usize {
        todo!()
    }

    /// A row's worst value, given `program.evaluate(x)`; for an equality, the one farthest from zero.
    pub fn worst_value(&self, row: usize, state: &State) -> f64 {
        todo!()
    }

    /// The `u` that the state's duals stand for, which for `program.evaluate(x)` is the exact worst case.
    pub fn scenario(&self, target: Target, state: &State) -> Scenario {
        todo!()
    }

    /// Evaluates the model as written, without the program. A function outside its domain gives NaN.
    pub fn outcome(&self, x: &[f64], u: &[f64]) -> Result<Outcome, Diagnostic> {
        todo!()
    }

    /// The value of any expression. One that holds decisions needs `x`; uncertain data defaults to its centre.
    pub fn evaluate(
        &self,
        expression: &ast::Expr,
        sources: &Sources,
        x: Option<&[f64]>,
        u: Option<&[f64]>,
    ) -> Result<Array, Vec<Diagnostic>> {
        todo!()
    }

    /// Every name that has a value, declared or from the data, in order.
    pub fn names(&self) -> Vec<&str> {
        todo!()
    }
}

/// A built-in function or constant, for help, completion and the reference.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Builtin {
    pub name: &'static str,
    /// `affine`, `convex`, `concave` or `constants only`.
    pub group: &'static str,
    pub signature: &'static str,
    pub summary: &'static str,
    /// A whole model that runs with no data.
    pub example: &'static str,
}

/// Every built-in, those of `atoms::FUNCTIONS` included.
pub(crate) fn builtins() -> Vec<Builtin> {
    todo!()
}
