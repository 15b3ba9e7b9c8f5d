//! Writes certain expressions into a program as affine expressions and nodes. Equal nodes are written once.

pub(crate) mod exprs;
mod nonlinear;

pub(crate) use nonlinear::UnitBall;

use super::{Fallible, past_limit};
use crate::compiler::algebra::{Factor, Item, Poly, Term, check_memory};
use crate::program::atoms::{
    self, Argument, AtomKind, AtomRef, Domain, EXP, Function, LOG, Monotonicity, Quadratic, QuadraticShape, Structure,
};
use crate::program::{AffineExpr, Program, ProgramBuilder, Run, State, sets};
use crate::settings::compiler::{HASHED_SAMPLES, PROGRAM_BYTES, SIZE_CHECK_INTERVAL};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use exprs::{add, canonicalize, check_finite, constant, is_constant, scaled};
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::{SmallVec, smallvec};
use std::any::Any;
use std::hash::{Hash, Hasher};

/// Identifies an atom, so that all its nodes share one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AtomKey {
    /// A function's name, the bits of its parameter, its arity and whether it is one-sided.
    Function(&'static str, SmallVec<[u64; 1]>, usize, bool),
    /// The support function of a unit ball, by its dimension and the bits of its `p`.
    UnitBall(usize, u64),
    Quadratic(QuadraticShape),
    /// The support function of a set's projection, by the set's address, its size and, if they matter, its entries.
    Support(usize, usize, Vec<u32>),
}

/// Where a node's dual, or for a worst case the noise that it stands for, is found.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    Node(u32),
    /// The arguments were constant, so no node was needed.
    Known(Box<[f64]>),
}

fn reading(atom: &dyn atoms::Atom, dual: &[f64]) -> Vec<f64> {
    let Some(adversary) = atom.adversary() else { return dual.to_vec() };
    let mut noise = vec![0.0; adversary.noise_set().dim()];
    adversary.noise(dual, &mut noise);
    noise
}

impl Source {
    pub fn read(&self, solved: Option<(&Program, &State)>) -> Vec<f64> {
        match (self, solved) {
            (Source::Known(values), _) => values.to_vec(),
            (Source::Node(node), Some((program, state))) => {
                let node = &program.nodes[*node as usize];
                reading(program.atom(node), &state.duals[node.duals.clone()])
            }
            (Source::Node(_), None) => Vec::new(),
        }
    }
}

/// A node's output, and where its dual is found.
pub(crate) type Output = (AffineExpr, Source);

/// An argument that a row must hold in its function's domain.
#[derive(Debug)]
pub(crate) struct DomainRow {
    pub argument: Poly,
    pub expr: AffineExpr,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Emitter {
    pub builder: ProgramBuilder,
    pub domain_rows: Vec<DomainRow>,
    /// Why a node could not be added. No more are until [`Emitter::finished`] has reported it.
    pub error: Option<Diagnostic>,
    /// The program's size when it was last checked.
    checked_size: usize,
    atoms: FxHashMap<AtomKey, AtomRef>,
    /// By a hash of the atom and the arguments.
    nodes: FxHashMap<u64, u32>,
}

impl Emitter {
    pub fn new() -> Self {
        let (atoms, nodes) = Default::default();
        Self { builder: ProgramBuilder::new(), domain_rows: Vec::new(), error: None, checked_size: 0, atoms, nodes }
    }

    pub fn atom(&mut self, key: AtomKey, make: impl FnOnce() -> AtomRef) -> AtomRef {
        self.atoms.entry(key).or_insert_with(make).clone()
    }

    pub fn unit_ball(&mut self, dim: usize, p: f64) -> AtomRef {
        self.atom(AtomKey::UnitBall(dim, p.to_bits()), || atoms::support(sets::ball(dim, 1.0, p)))
    }

    /// The atom of a convex function, or of the negative of a concave one.
    pub fn function_atom(&mut self, function: &Function, arity: usize, one_sided: bool) -> AtomRef {
        let Function { entry, parameter } = function;
        let key = AtomKey::Function(entry.name, parameter.iter().map(|p| p.to_bits()).collect(), arity, one_sided);
        self.atom(key, || (entry.atom)(arity, parameter, one_sided))
    }

    /// The value of a function at some arguments.
    pub fn apply(&mut self, function: &Function, args: &mut [AffineExpr], one_sided: bool) -> Output {
        let atom = self.function_atom(function, args.len(), one_sided);
        let (output, source) = self.node(&atom, args);
        // The atom is finite at zero, so that a method can come back from there. A constant never would.
        let is_stuck = |(argument, arg): (&Argument, &AffineExpr)| {
            argument.domain == Domain::Positive && is_constant(arg) && arg.constant <= 0.0
        };
        if self.error.is_none() && function.arguments(args.len()).zip(&*args).any(is_stuck) {
            let name = function.entry.name;
            let message =
                format!("the argument of `{name}` here is not positive in the worst case, whatever the decisions");
            let hint = "keep the uncertain data away from zero, or add a small constant to the argument";
            self.error = Some(Diagnostic::new(message).hint(hint));
        }
        (scaled(output, function.sign()), source)
    }

    /// The output of an atom at some arguments.
    pub fn node(&mut self, atom: &AtomRef, args: &mut [AffineExpr]) -> Output {
        let squares =
            matches!(atom.kind(), AtomKind::Power { p: 2.0.., .. }) || (&**atom as &dyn Any).is::<Quadratic>();
        args.iter_mut().for_each(canonicalize);
        if self.error.is_none() {
            let checked = args.iter().try_for_each(|arg| check_finite(arg, squares));
            self.error = checked.and_then(|()| self.check_size()).err();
        }
        if self.error.is_some() {
            return (AffineExpr::default(), Source::Known(reading(&**atom, &vec![0.0; atom.dual_len()]).into()));
        }
        if args.iter().all(is_constant) {
            let mut dual = vec![0.0; atom.dual_len()];
            let value = atom.exact(&Vec::from_iter(args.iter().map(|arg| arg.constant)), &mut dual);
            return (constant(value), Source::Known(reading(&**atom, &dual).into()));
        }
        let key = fingerprint(atom, args);
        let known = self.nodes.get(&key).copied().filter(|&node| self.matches(node, atom, args));
        let node = known.unwrap_or_else(|| {
            let node = self.builder.node(atom, args.iter());
            self.nodes.insert(key, node);
            node
        });
        (AffineExpr { links: smallvec![(node, 1.0)], ..AffineExpr::default() }, Source::Node(node))
    }

    /// The same for a positively homogeneous atom, whose node is shared by all multiples of the arguments.
    /// Negative ones share it too if the atom is even, and then the sign says whether the node has them negated.
    pub fn homogeneous(&mut self, atom: &AtomRef, args: &mut [AffineExpr], even: bool) -> (AffineExpr, Source, f64) {
        args.iter_mut().for_each(canonicalize);
        let coefficients =
            args.iter().flat_map(|arg| arg.entries.iter().map(|e| e.1).chain(arg.runs.iter().map(|run| run.scale)));
        let largest =
            coefficients.fold(0.0, |largest: f64, value| if value.abs() > largest.abs() { value } else { largest });
        let size = if largest.is_normal() { largest.abs() } else { 1.0 };
        let sign = if even && largest < 0.0 { -1.0 } else { 1.0 };
        if sign * size != 1.0 {
            args.iter_mut().for_each(|arg| exprs::update(arg, |value| value / (sign * size)));
        }
        let (output, source) = self.node(atom, args);
        (scaled(output, size), source, sign)
    }

    fn matches(&self, node: u32, atom: &AtomRef, args: &[AffineExpr]) -> bool {
        let program = self.builder.program();
        let node = &program.nodes[node as usize];
        AtomRef::ptr_eq(&program.atoms[node.atom as usize], atom)
            && node.args.clone().zip(args).all(|(expr, arg)| program.expr(expr) == *arg)
    }

    /// A certain expression whose terms each have a known curvature.
    pub fn expr(&mut self, poly: &Poly) -> AffineExpr {
        let mut expr = constant(poly.constant);
        poly.items.iter().for_each(|item| self.add_item(&mut expr, item));
        expr
    }

    /// Adds an item, leaving out its entry of `u`.
    pub fn add_item(&mut self, expr: &mut AffineExpr, item: &Item) {
        match &item.factor {
            Factor::One => expr.constant += item.weight,
            Factor::Decision(column) => expr.entries.push((*column, item.weight)),
            Factor::Run(first, values) => {
                expr.runs.push(Run { column: *first as usize, scale: item.weight, values: values.clone() });
            }
            Factor::Paired { first, length } => expr.entries.extend((*first..first + length).map(|j| (j, item.weight))),
            Factor::Term(term) => {
                if let Some((node, factor)) = term.memo.node.get() {
                    return expr.links.push((node, item.weight * factor));
                }
                let output = self.term(term);
                term.memo.node.set(output.links.first().copied());
                add(expr, item.weight, output);
            }
        }
    }

    fn term(&mut self, term: &Term) -> AffineExpr {
        if let Structure::Power(exponent @ ..0.0) = term.structure() {
            let log = Term::apply(Function::new(&LOG, &[]), term.args.clone(), term.span);
            return self.expr(&Term::apply(Function::new(&EXP, &[]), [log.scaled(exponent)], term.span));
        }
        let mut args: SmallVec<[AffineExpr; 1]> = term.args.iter().map(|arg| self.expr(arg)).collect();
        let (arguments, mut one_sided) = (|| term.function.arguments(term.args.len()), false);
        for ((argument, poly), arg) in term.arguments().zip(&args) {
            if argument.domain.is_kept_by_row() {
                self.keep_in_domain(poly.clone(), arg, term.span);
            }
            one_sided |= argument.monotonicity == Monotonicity::Magnitude && !arg.links.is_empty();
        }
        if one_sided {
            // A curved argument is convex and nonnegative, or concave and nonpositive. An affine one may be either.
            let sides = |(argument, arg): (&Argument, AffineExpr)| match arg.links.first() {
                _ if argument.monotonicity != Monotonicity::Magnitude => vec![arg],
                Some(link) => vec![scaled(arg.clone(), link.1.signum())],
                None => vec![scaled(arg.clone(), -1.0), arg],
            };
            args = arguments().zip(args).flat_map(sides).collect();
        }
        if let Structure::Norm(_) = term.structure() {
            let atom = self.function_atom(&term.function, args.len(), one_sided);
            return self.homogeneous(&atom, &mut args, !one_sided).0;
        }
        self.apply(&term.function, &mut args, one_sided).0
    }

    /// Notes the row that keeps an argument nonnegative.
    pub fn keep_in_domain(&mut self, argument: Poly, expr: &AffineExpr, span: Span) {
        self.domain_rows.push(DomainRow { argument, expr: scaled(expr.clone(), -1.0), span });
    }

    /// The expression as the program will hold it, unless it or a node under it has an error.
    pub fn finished(&mut self, mut expr: AffineExpr) -> Fallible<AffineExpr> {
        canonicalize(&mut expr);
        self.error.take().map_or(Ok(()), Err)?;
        check_finite(&expr, false)?;
        self.check_size()?;
        Ok(expr)
    }

    /// Adds the row `expr ≤ 0`, or `expr = 0`.
    pub fn row(&mut self, expr: AffineExpr, equality: bool) -> Fallible<()> {
        self.finished(expr).map(|expr| _ = self.builder.row(&expr, equality))
    }

    /// Adds a certain expression that is only evaluated, and returns its index.
    pub fn evaluated(&mut self, poly: &Poly) -> Fallible<usize> {
        let expr = self.expr(poly);
        self.finished(expr).map(|expr| self.builder.expr(&expr))
    }

    /// Refuses a program that is past the limit, or whose buffers have no room to double.
    fn check_size(&mut self) -> Fallible<()> {
        let program = self.builder.program();
        let singles = program.operator.sparse.values.len() + program.links.values.len();
        let size = program.exprs() + singles + program.operator.dense_entries();
        if size < self.checked_size + SIZE_CHECK_INTERVAL {
            return Ok(());
        }
        self.checked_size = size;
        if size > limits::MODEL_COEFFICIENTS {
            return Err(past_limit("the model is too large", limits::MODEL_COEFFICIENTS, " coefficients in all"));
        }
        // An affine expression seldom has two dense runs.
        let runs = program.exprs().min(program.operator.dense_entries());
        let counts = [program.rows.len(), program.nodes.len(), program.exprs(), runs, singles];
        let bytes: usize = counts.iter().zip(PROGRAM_BYTES).map(|(count, bytes)| count * bytes).sum();
        check_memory(bytes + SIZE_CHECK_INTERVAL * size_of::<f64>())
    }
}

/// A hash that equal nodes share. It samples a long run, so that no pass over the data is needed.
fn fingerprint(atom: &AtomRef, args: &[AffineExpr]) -> u64 {
    let mut hasher = FxHasher::default();
    (atom.name(), atom.arity()).hash(&mut hasher);
    for arg in args {
        (arg.constant + 0.0).to_bits().hash(&mut hasher);
        for run in &arg.runs {
            (run.column, run.values.len(), run.scale.to_bits()).hash(&mut hasher);
            let samples = run.values.iter().step_by(1 + run.values.len() / HASHED_SAMPLES);
            samples.for_each(|value| value.to_bits().hash(&mut hasher));
        }
        arg.entries.iter().chain(&arg.links).for_each(|entry| (entry.0, entry.1.to_bits()).hash(&mut hasher));
    }
    hasher.finish()
}
