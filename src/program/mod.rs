//! The lowered problem: a convex program without uncertainty, in which each worst case has become an atom.
//!
//! An *expression* is an affine function of the decisions `x` and of the outputs of earlier nodes. A *node* applies a
//! convex atom to consecutive expressions. The objective, which is always minimized, is one expression, and so is each
//! row, `expr ≤ 0` or `expr = 0`.
//!
//! Invariant: for admissible duals and multipliers, every node's output has a nonnegative adjoint. This is the DCP
//! composition rule. It makes each expression convex in `x`, lets an epigraph stand for a node, and turns any duals
//! into a lower bound.

pub(crate) mod atoms;
mod builder;
mod concave;
pub(crate) mod conic;
mod domain;
mod equilibration;
mod extreme_constants;
mod implied;
mod operator;
mod passes;
mod presolve;
mod prune;
mod restrict;
mod scaling;
mod screening;
pub(crate) mod sets;
mod single;
mod sweep;
mod terms;
mod translation;

pub(crate) use builder::{AffineExpr, ProgramBuilder};
pub(crate) use concave::{Concave, concave};
pub(crate) use domain::{Block, Domain};
pub(crate) use extreme_constants::ConstantKind;
pub(crate) use operator::{Operator, Run};
pub(crate) use passes::{Absolute, Pattern, Plain, Squared};
pub(crate) use presolve::Presolved;
pub(crate) use prune::Pruned;
pub(crate) use restrict::Restriction;
pub(crate) use scaling::Scaling;
pub(crate) use single::SinglePrecision;
pub(crate) use sweep::{Adjoint, State};
pub(crate) use translation::{Goal, Plan, Translation};

use crate::linalg::Csr;
use crate::program::atoms::{Atom, AtomKind, AtomRef};
use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub domain: Domain,
    /// Each expression's constant and its coefficients on the decisions.
    pub operator: Operator,
    /// Each expression's coefficients on the nodes' outputs.
    pub links: Csr,
    pub atoms: Vec<AtomRef>,
    /// In an order in which each node comes after those it reads.
    pub nodes: Vec<Node>,
    pub rows: Vec<Row>,
    pub objective: Option<usize>,
    pub dual_len: usize,
    /// Rough nanoseconds to evaluate the nodes that are not nested, and those that are.
    node_costs: [f64; 2],
    scaling: std::sync::OnceLock<Scaling>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// An index into the program's atoms.
    pub atom: u32,
    /// Whether any argument reads another node.
    pub nested: bool,
    /// The argument expressions, which belong to this node alone.
    pub args: Range<usize>,
    /// The node's part of a vector of duals.
    pub duals: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub expr: usize,
    pub equality: bool,
}

impl Row {
    /// How far a value of the row's expression is from holding.
    pub fn violation(&self, value: f64) -> f64 {
        if self.equality { value.abs() } else { value.max(0.0) }
    }

    /// The signs for which the row says `sign · expr ≤ 0`.
    fn signs(&self) -> &'static [f64] {
        if self.equality { &[1.0, -1.0] } else { &[1.0] }
    }

    /// The nearest multiplier that the row allows.
    pub fn project_multiplier(&self, multiplier: f64) -> f64 {
        if self.equality { multiplier } else { multiplier.max(0.0) }
    }
}

impl Program {
    pub fn variables(&self) -> usize {
        self.domain.lower.len()
    }

    pub fn exprs(&self) -> usize {
        self.links.rows()
    }

    /// The expressions of the rows, and then that of the objective.
    pub fn root_exprs(&self) -> impl Iterator<Item = usize> + '_ {
        self.rows.iter().map(|row| row.expr).chain(self.objective)
    }

    /// The arguments of the objective's logarithms and roots. As one grows, the objective falls without end, though
    /// its slope tends to zero.
    pub fn log_and_root_arguments(&self) -> impl Iterator<Item = usize> + '_ {
        let links = self.objective.into_iter().flat_map(|expr| self.links.entries(expr));
        let nodes = links.filter(|&(_, weight)| weight > 0.0).map(|(node, _)| &self.nodes[node]);
        let is_log_or_root =
            |node: &&Node| matches!(self.atom(node).kind(), AtomKind::Log | AtomKind::Power { p: ..1.0, .. });
        nodes.filter(is_log_or_root).map(|node| node.args.start)
    }

    /// Whether a node is the square of an affine expression.
    pub fn is_square(&self, index: usize) -> bool {
        let node = &self.nodes[index];
        !node.nested && self.atom(node).kind() == AtomKind::Power { p: 2.0, one_sided: false }
    }

    /// Rough nanoseconds to evaluate every node.
    pub fn node_cost(&self) -> f64 {
        self.node_costs.iter().sum()
    }

    /// Whether a worst case or a projection needs a conic solve.
    pub fn has_costly_set(&self) -> bool {
        let noise_sets = self.atoms.iter().filter_map(|atom| Some(atom.adversary()?.noise_set()));
        noise_sets.chain(self.domain.blocks.iter().map(|block| &block.set)).any(|set| !set.is_cheap())
    }

    /// The proximal step at which arguments of their natural size move a node's dual across its range.
    pub fn natural_rho(&self, node: &Node) -> f64 {
        self.atom(node).natural_rho(self.atom(node).typical_size(&self.scaling().exprs[node.args.clone()]))
    }

    #[inline]
    pub fn atom(&self, node: &Node) -> &dyn Atom {
        &*self.atoms[node.atom as usize]
    }
}
