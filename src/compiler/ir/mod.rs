//! The intermediate representation of a model: its declarations and statements, as array expressions with every name
//! resolved. A `for` or a `sum` stays one node, so its size does not grow with the data.

use super::Fallible;
use crate::compiler::algebra::{Constant, Shape, Tensor, Value, gather_labels};
use crate::compiler::builtins::Callee;
use crate::compiler::syntax::ast::{self, ProductOp};
use crate::data::Labels;
use crate::program::atoms::FunctionEntry;
use crate::program::sets::{SetError, SetRef};
use crate::support::diagnostic::{Diagnostic, Span, Warning, Warnings};
use rustc_hash::FxHashMap;
use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// In the order of [`Op::Leaf`].
    pub declarations: Vec<Declaration>,
    /// The values of the `let`s that hold symbols, each after those it uses.
    pub definitions: Vec<Expr>,
    pub objective: Option<Objective>,
    pub rows: Vec<Rows>,
    pub adaptations: Vec<Adaptation>,
    pub lowering: Lowering,
}

/// The versions of the lowering. A saved certificate holds only for a model that is lowered as it was then.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lowering {
    First = 1,
    /// Keeps `x'F'F x` factored.
    FactoredForms = 2,
    /// Also keeps the base point of a set with remote limits away from them.
    #[default]
    NearBasePoints = 3,
}

impl Lowering {
    pub fn numbered(version: u32) -> Option<Self> {
        [Self::First, Self::FactoredForms, Self::NearBasePoints].into_iter().find(|&known| known as u32 == version)
    }
}

/// A `var` or an `uncertain`.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: String,
    pub span: Span,
    pub uncertain: bool,
    pub shape: Shape,
    pub labels: Vec<Option<Labels>>,
    /// Its run of `x`, or of `u`.
    pub entries: Range<usize>,
    pub family: bool,
    pub members: Vec<Membership>,
    /// Their locals are a family's indices and then the member itself.
    pub conditions: Vec<Comparison>,
    /// Whether the conditions differ from one member to the next.
    pub indexed_conditions: bool,
    /// Whether the conditions mention other decisions.
    pub coupled_conditions: bool,
}

/// A declaration, or one member of a family, with the sets that it is in.
#[derive(Debug)]
pub(crate) struct Membership {
    pub index: Vec<i64>,
    pub shape: Shape,
    pub entries: Range<usize>,
    /// Shared by members whose sets are the same.
    pub sets: Arc<[SetRef]>,
}

impl Declaration {
    /// The declared array with the given entries.
    pub fn numbers(&self, entries: Vec<f64>) -> Value {
        Constant::dense(self.shape, entries).labelled(gather_labels(self.labels.iter().cloned())).into()
    }

    pub fn symbols(&self) -> Fallible<Value> {
        let symbols = Value::from_tensor(Tensor::symbols(self.shape, self.uncertain, self.entries.start))?;
        Ok(symbols.labelled(gather_labels(self.labels.iter().cloned())))
    }
}

/// The message for a declaration's set that cannot be built.
pub(crate) fn set_error(name: &str, span: Span, error: SetError) -> Diagnostic {
    match error {
        SetError::Argument(_, message) => Diagnostic::at(span, message),
        SetError::Empty(reason) => Diagnostic::at(span, format!("the set of `{name}` is empty: {reason}"))
            .hint("a set needs at least one member; check the order of its bounds and its conditions"),
    }
}

#[derive(Debug)]
pub(crate) struct Objective {
    pub maximize: bool,
    pub value: Expr,
    pub span: Span,
}

/// A `robust` or `constraint` statement.
#[derive(Debug)]
pub(crate) struct Rows {
    pub name: Option<String>,
    pub robust: bool,
    pub comparison: Comparison,
    pub over: Vec<Loop>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Adaptation {
    pub decision: Expr,
    pub data: Vec<Expr>,
    pub over: Vec<Loop>,
    pub span: Span,
}

/// A node, with the place where it is used; a name's node is shared by all its uses.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub node: Arc<Node>,
    pub span: Span,
}

impl Deref for Expr {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.node
    }
}

#[derive(Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub args: Vec<Expr>,
    pub uses: Uses,
}

/// What a value depends on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uses {
    /// One bit for each local that is bound outside.
    pub locals: u64,
    pub decisions: bool,
    pub uncertain: bool,
    /// An error inside has been reported, so the expression has no value.
    pub broken: bool,
    pub depth: usize,
}

impl Uses {
    pub fn of<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Self {
        exprs.into_iter().fold(Self::default(), |all, expr| Self {
            locals: all.locals | expr.uses.locals,
            decisions: all.decisions || expr.uses.decisions,
            uncertain: all.uncertain || expr.uses.uncertain,
            broken: all.broken || expr.uses.broken,
            depth: all.depth.max(expr.uses.depth + 1),
        })
    }

    pub fn symbols(self) -> bool {
        self.decisions || self.uncertain
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Constant(Constant),
    Text(String),
    /// A declaration, by position.
    Leaf(usize),
    /// A loop's index, by depth.
    Local(usize),
    /// Its argument uses no local, and is evaluated once into the given slot.
    Shared(usize),
    /// The member of a family that has the indices that follow it, where they do not form a grid from 1.
    Member(Arc<Family>),
    Transpose,
    /// An array and its subscripts.
    Index,
    /// A bare `:`.
    All,
    Range,
    /// The range over the given axis of each argument, for an implicit sum.
    Extent(Vec<usize>),
    /// Each argument's sign.
    Sum(Vec<f64>),
    /// The operator before each argument but the first.
    Product(Vec<ProductOp>),
    Power,
    /// How many arguments each row has.
    Brackets(Vec<usize>),
    Over(Fold, Vec<Loop>),
    Call(Callee),
    /// The first argument, with each of these declarations at the value of one of the others; and a slot of its own.
    At(Vec<Fixed>, usize),
    /// Its argument, unchanged. The warning is due if that has several axes, among them this one, counted from 1.
    WarnOfAxis(usize, Box<Warning>, Warnings),
    /// The arguments give the shape; the stream depends on the seed and on the first `locals` loop indices.
    Random {
        normal: bool,
        seed: u64,
        locals: usize,
    },
}

/// An uncertain declaration, and where it starts in `u`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fixed {
    pub leaf: usize,
    pub first: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fold {
    Sum,
    Mean,
    /// A function that applies across the steps, entry by entry, as `max` does.
    Across(&'static FunctionEntry),
    Stack,
}

#[derive(Debug)]
pub(crate) struct Family {
    pub name: String,
    /// Where each member starts in the family, and its shape.
    pub members: FxHashMap<Vec<i64>, (usize, Shape)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub name: String,
    pub local: usize,
    pub range: Expr,
    pub filters: Vec<Comparison>,
}

impl Loop {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        std::iter::once(&self.range).chain(self.filters.iter().flat_map(|filter| &filter.sides))
    }
}

pub(crate) type Comparison = ast::Comparison<Expr>;

impl Expr {
    pub fn leaf(op: Op, uses: Uses, span: Span) -> Self {
        Self { node: Arc::new(Node { op, args: Vec::new(), uses }), span }
    }

    pub fn constant(constant: Constant, span: Span) -> Self {
        Self::leaf(Op::Constant(constant), Uses::default(), span)
    }

    pub fn broken(span: Span) -> Self {
        Self::leaf(Op::All, Uses { broken: true, ..Uses::default() }, span)
    }

    pub fn at(&self, span: Span) -> Self {
        Self { node: self.node.clone(), span }
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        if let Op::Constant(constant) = &self.op { Some(constant) } else { None }
    }

    /// The declaration of which this is all or some entries, perhaps negated.
    pub fn declaration(&self) -> Option<usize> {
        match (&self.op, &self.args[..]) {
            (Op::Leaf(leaf), _) => Some(*leaf),
            (Op::Index | Op::Member(_), [array, ..]) | (Op::Shared(_) | Op::Sum(_), [array]) => array.declaration(),
            _ => None,
        }
    }

    /// The first name in the expression's own text whose value passes the test.
    pub fn first_name(&self, test: fn(Uses) -> bool) -> Option<&Expr> {
        match self.op {
            _ if !test(self.uses) => None,
            Op::Leaf(_) | Op::Local(_) => Some(self),
            Op::Shared(_) if self.args[0].span != self.span => Some(self),
            _ => self.args.iter().find_map(|arg| arg.first_name(test)),
        }
    }
}
