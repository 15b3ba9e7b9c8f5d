//! The built-in functions and their registry. The convex and concave ones are in [`atoms::FUNCTIONS`].

mod affine;
mod arrays;
mod composed;
mod convex;
mod creation;
mod matrices;
mod statistics;

pub(crate) use convex::is_variadic;
pub(crate) use creation::{random, shape_of};

use super::Fallible;
use crate::compiler::algebra::{
    AxisLabels, Constant, Pick, Picks, Selection, Shape, Value, axis_labels, gather_labels,
};
use crate::program::atoms::{self, FunctionEntry, Operand};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::tolerances::compiler::WHOLE_NUMBER;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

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

#[derive(Debug)]
pub(crate) struct Entry {
    /// Starts with the name.
    signature: &'static str,
    /// The names that arguments may be given by, in the order of their positions.
    parameters: &'static [&'static str],
    arity: RangeInclusive<usize>,
    summary: &'static str,
    example: &'static str,
    pub action: Action,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Affine(fn(Vec<Value>, Span) -> Fallible<Value>),
    /// Written in terms of other functions. It comes with its group.
    Composed(&'static str, fn(Vec<Value>, Span) -> Fallible<Value>),
    /// Takes constants only.
    Numeric(fn(&[Constant]) -> Fallible<Constant>),
    /// Gives a constant, whatever it takes.
    Measure(fn(&[Value]) -> Fallible<Value>),
    /// A name that stands for a number.
    Number(f64),
    Random {
        normal: bool,
    },
    Load,
    /// `at`, whose arguments are named after uncertain data.
    Fix,
}

static TABLES: &[&[Entry]] =
    &[affine::ENTRIES, arrays::ENTRIES, composed::ENTRIES, creation::ENTRIES, matrices::ENTRIES, statistics::ENTRIES];

/// The names that are calls even where the model has a value of that name. The list is closed: any later function gives
/// way to such a value, so that `diff(x + 1)` stays a product in a model that has its own `diff`.
const ALWAYS_CALLED: &str = "abs ceil chol cos cov cumsum diag entropy exp eye floor huber inv lambda_max load log \
    logsumexp max mean min norm ones pos quad_over_lin rand randn reshape sin size softplus sqrt sqrtm standardize std \
    sum sumsq trace zeros";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    Listed(&'static Entry),
    Function(&'static FunctionEntry),
    /// A function of one array, applied along the axis that its last argument gives.
    Along(&'static FunctionEntry),
}

fn callees() -> impl Iterator<Item = Callee> {
    TABLES.iter().copied().flatten().map(Callee::Listed).chain(atoms::FUNCTIONS.iter().copied().map(Callee::Function))
}

/// Every built-in, those of [`atoms::FUNCTIONS`] included, by group.
pub(crate) fn builtins() -> Vec<Builtin> {
    const GROUPS: [&str; 4] = ["affine", "convex", "concave", "constants only"];
    let mut all: Vec<Builtin> = callees().map(Callee::about).collect();
    all.sort_by_key(|builtin| GROUPS.iter().position(|&group| group == builtin.group));
    all
}

/// The value of `pi` or `inf`.
pub(crate) fn number(name: &str) -> Option<f64> {
    creation::ENTRIES.iter().find_map(|entry| match entry.action {
        Action::Number(number) if entry.signature == name => Some(number),
        _ => None,
    })
}

impl Callee {
    pub const SUM: Self = Callee::Listed(&affine::SUM);
    pub const MEAN: Self = Callee::Listed(&affine::MEAN);
    pub const TRACE: Self = Callee::Listed(&affine::TRACE);

    pub fn is(self, other: Self) -> bool {
        self.about().name == other.about().name
    }

    pub fn find(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<FxHashMap<&str, Callee>> =
            LazyLock::new(|| callees().map(|callee| (callee.about().name, callee)).collect());
        BY_NAME.get(name).copied().filter(|callee| !matches!(callee.action(), Some(Action::Number(_))))
    }

    pub fn gives_way_to_values(self) -> bool {
        let own = self.about().name;
        ALWAYS_CALLED.split(' ').all(|name| name != own)
    }

    /// The same function along an axis, if it makes one number of an array.
    pub fn along_axis(self) -> Option<Self> {
        let Callee::Function(entry @ FunctionEntry { arguments: [only], .. }) = self else { return None };
        (!matches!(only.operand, Operand::Scalar | Operand::Square)).then_some(Callee::Along(entry))
    }

    pub fn action(self) -> Option<Action> {
        if let Callee::Listed(entry) = self { Some(entry.action) } else { None }
    }

    pub fn about(self) -> Builtin {
        match self {
            Callee::Listed(&Entry { signature, summary, example, action, .. }) => {
                let name = signature.split_once('(').map_or(signature, |(name, _)| name);
                let group = match action {
                    Action::Affine(_) | Action::Fix => "affine",
                    Action::Composed(group, _) => group,
                    _ => "constants only",
                };
                Builtin { name, group, signature, summary, example }
            }
            Callee::Along(entry) => Callee::Function(entry).about(),
            Callee::Function(&FunctionEntry { name, signature, summary, example, concave, .. }) => {
                Builtin { name, group: if concave { "concave" } else { "convex" }, signature, summary, example }
            }
        }
    }

    /// The names of its parameters, and how many arguments it takes.
    pub fn parameters(self) -> (Vec<&'static str>, RangeInclusive<usize>) {
        match self {
            Callee::Listed(entry) => (entry.parameters.to_vec(), entry.arity.clone()),
            Callee::Function(entry) if is_variadic(entry) => (Vec::new(), 1..=usize::MAX),
            Callee::Function(FunctionEntry { arguments, parameter, .. })
            | Callee::Along(FunctionEntry { arguments, parameter, .. }) => {
                let names =
                    arguments.iter().map(|argument| argument.name).chain(parameter.as_ref().map(|own| own.name));
                (names.clone().collect(), arguments.len()..=names.count())
            }
        }
    }

    pub fn apply(self, args: Vec<Value>, span: Span) -> Fallible<Value> {
        let entry = match self {
            Callee::Listed(entry) => entry,
            Callee::Function(entry) => return convex::call(entry, args, span),
            Callee::Along(entry) => return convex::along(entry, args, span),
        };
        let constants = || args.iter().map(|arg| arg.as_constant().cloned()).collect::<Option<Vec<_>>>();
        match entry.action {
            Action::Affine(apply) | Action::Composed(_, apply) => apply(args, span),
            Action::Measure(apply) => apply(&args),
            Action::Numeric(apply) if let Some(constants) = constants() => apply(&constants).map(Value::from),
            _ => Err(Diagnostic::new(format!("`{}` takes constants only", self.about().name))),
        }
    }
}

/// A whole number, allowing for rounding in the arithmetic that gave it.
pub(crate) fn whole(number: f64, what: &str) -> Fallible<i64> {
    // The difference of two such numbers still fits.
    const LARGEST: f64 = 1e18;
    let rounded = number.round();
    if number.is_finite() && (number - rounded).abs() <= WHOLE_NUMBER {
        return Ok(rounded.clamp(-LARGEST, LARGEST) as i64);
    }
    Err(Diagnostic::new(format!("{what} must be a whole number, not {number}")).hint("`floor` and `ceil` round"))
}

/// The axis, from 0, that an argument names.
fn axis_of(array: &Value, axis: &Value) -> Fallible<usize> {
    let shape = array.shape();
    match axis.as_number() {
        Some(axis) if axis.fract() == 0.0 && (1.0..=shape.len() as f64).contains(&axis) => Ok(axis as usize - 1),
        Some(axis) => Err(Diagnostic::new(format!("{shape} has no axis {axis}")).hint("axes are numbered from 1")),
        None => Err(Diagnostic::new("an axis is one constant: 1 runs down the rows, 2 across the columns")),
    }
}

/// The shape and the labels that an array has apart from one axis.
fn without_axis(array: &Value, axis: usize) -> Fallible<(Shape, AxisLabels)> {
    let shape = array.shape();
    let labels = gather_labels((0..shape.len()).filter(|&k| k != axis).map(|k| axis_labels(array.labels(), k)));
    Ok((Shape::new(&[&shape[..axis], &shape[axis + 1..]].concat())?, labels))
}

/// The array that is left when `reduce` makes one number of each run of entries along an axis.
fn along(array: &Value, axis: usize, mut reduce: impl FnMut(Value) -> Fallible<Value>) -> Fallible<Value> {
    let shape = array.shape();
    let ((rest, labels), plain) = (without_axis(array, axis)?, array.clone().labelled(None));
    let plain = if let Value::Tensor(tensor) = plain { Value::Tensor(tensor.compacted()?) } else { plain };
    let run = |flat: usize| {
        let mut picks: Picks = rest.subscripts(flat).into_iter().map(Pick::One).collect();
        picks.insert(axis, Pick::Span(0..shape[axis]));
        reduce(plain.select(&Selection::new(shape, picks))?)
    };
    let values = (0..rest.dense_size()?).map(run).collect::<Fallible<_>>()?;
    Ok(Value::stacked(values, None)?.reshaped(rest)?.labelled(labels))
}
