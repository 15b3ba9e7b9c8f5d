//! Refuses the same labels in two orders on axes that meet, since arrays are matched by position.
//!
//! Axes that meet in a sum, a product or a row form a class, kept by union-find. The axis of a decision belongs to one
//! class wherever it is used, so two arrays are compared even if they meet only through it.

use crate::compiler::algebra::{Constant, axis_labels};
use crate::compiler::builtins::{self, Action, Callee};
use crate::compiler::ir::{Comparison, Declaration, Expr, Fold, Loop, Model, Op};
use crate::compiler::syntax::ast::ProductOp;
use crate::data::Labels;
use crate::program::atoms::Operand;
use crate::support::diagnostic::{Diagnostic, Sources, Span};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::hash::BuildHasher;

pub(super) const REORDER: &str = "put the files in one order, pick columns by header with `columns = [...]` in `load`, \
                                  or reorder an array with a list, as in `a[[2, 1]]`";

/// The first position at which two lists differ, if they hold the same labels.
pub(super) fn first_displaced<'a>(own: &'a Labels, other: &'a Labels) -> Option<(&'a String, &'a String)> {
    fn sorted(labels: &Labels) -> Vec<&String> {
        let mut labels = Vec::from_iter(labels.iter());
        labels.sort_unstable();
        labels
    }
    own.iter().zip(other.iter()).find(|(own, other)| own != other).filter(|_| sorted(own) == sorted(other))
}

/// Labels, and the place where the model uses them.
type Use = (Labels, Span);

pub(super) struct Conflict(Use, Use);

impl Conflict {
    pub fn error(self, sources: &Sources) -> Diagnostic {
        let Conflict((first, first_span), (second, second_span)) = self;
        let name = |span: Span| sources.text(span).lines().next().unwrap_or_default().trim_end_matches(';');
        let (own, other) = (name(second_span), name(first_span));
        let error = match first_span == second_span {
            true => Diagnostic::at(first_span, format!("`{own}` has its rows and its columns in different orders")),
            false => Diagnostic::at(second_span, format!("`{own}` has the labels of `{other}` in another order"))
                .label(first_span, ""),
        };
        let (found, expected) = first_displaced(&second, &first).map_or(("", ""), |(a, b)| (a, b));
        error.hint(format!("`{found}` meets `{expected}`, since arrays are matched by position")).hint(REORDER)
    }
}

/// The class of each axis of a value, where it has one. An unlabelled constant links nothing.
#[derive(Clone, Default)]
struct Axes {
    classes: SmallVec<[Option<usize>; 2]>,
    /// Marks a transposed vector.
    is_row: bool,
}

impl Axes {
    fn of(classes: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self { classes: classes.into_iter().collect(), is_row: false }
    }
}

/// Hashes of a list of labels: one that ignores their order, and one that does not.
#[derive(Clone, Copy)]
struct Fingerprint {
    set: u64,
    sequence: u64,
}

#[derive(Default)]
struct Class {
    parent: usize,
    /// By the hash of their set, the labels that the class has met and the hash of their sequence.
    labels: FxHashMap<u64, (u64, Use)>,
}

#[derive(Default)]
pub(super) struct LabelOrder {
    /// Whether any data has labels, without which nothing needs checking.
    pub has_labels: bool,
    /// The first one found.
    pub conflict: Option<Conflict>,
    classes: Vec<Class>,
    leaves: Vec<Axes>,
    shared: FxHashMap<usize, Option<Axes>>,
    /// By depth, the class of a loop's index, and its axes if it is the subject of a `where`.
    locals: FxHashMap<usize, (usize, Axes)>,
    /// By address, with the labels to keep that address taken. Those that the model reordered itself have no hashes.
    fingerprints: FxHashMap<usize, (Labels, Option<Fingerprint>)>,
}

impl LabelOrder {
    /// Checks an expression that was folded into a constant.
    pub fn check_folded(&mut self, expr: &Expr, value: &Constant) {
        if !self.has_labels {
            return;
        }
        match &expr.op {
            Op::Index => {
                // A list of positions is a deliberate order.
                let is_list = |arg: &Expr| arg.as_constant().is_some_and(|list| !list.shape.is_empty());
                let subscripts = expr.args[1..].iter().filter(|arg| arg.as_constant().is_none() || is_list(arg));
                for (axis, _) in subscripts.enumerate().filter(|(_, arg)| is_list(arg)) {
                    let labels = axis_labels(&value.labels, axis);
                    self.fingerprints.extend(labels.map(|labels| (labels.as_ptr().addr(), (labels, None))));
                }
            }
            _ => _ = self.axes(expr),
        }
    }

    /// Adds a declaration, whose first axes may be a family's `indices`.
    pub fn declare<'a>(
        &mut self,
        declaration: &Declaration,
        indices: usize,
        sets: &[&[Option<Expr>]],
        bounds: impl Iterator<Item = &'a Expr>,
    ) {
        let all = Axes::of(Vec::from_iter((0..declaration.shape.len()).map(|_| Some(self.class()))));
        self.leaves.push(all.clone());
        let rank = declaration.members.first().map_or(0, |member| member.shape.len());
        // Members that fill no grid share one flat axis.
        let Some(member) = all.classes.get(indices..).filter(|member| member.len() == rank) else { return };
        let member = Axes::of(member.iter().copied());
        for (local, class) in all.classes[..indices].iter().flatten().enumerate() {
            self.locals.insert(local, (*class, Axes::default()));
        }
        for bound in bounds {
            let bound = self.axes(bound);
            self.entrywise(Some(member.clone()), bound);
        }
        sets.iter().for_each(|arguments| self.set(&member, arguments));
        let class = self.class();
        self.locals.insert(indices, (class, member));
        declaration.conditions.iter().for_each(|condition| self.comparison(condition));
        // Last, since these labels may be borrowed from a set, which is the better place to show.
        for (&class, labels) in all.classes.iter().zip(&declaration.labels) {
            let own = labels.clone().and_then(|labels| self.labelled(labels, declaration.span));
            self.join(class, own);
        }
    }

    pub fn check_model(&mut self, model: &Model) {
        if !self.has_labels {
            return;
        }
        model.objective.iter().for_each(|objective| _ = self.axes(&objective.value));
        for rows in &model.rows {
            self.enter(&rows.over);
            self.comparison(&rows.comparison);
        }
    }

    /// A matrix that comes first, as in `polytope(A, b)`, has a column for each entry. One after a centre has a row.
    fn set(&mut self, member: &Axes, arguments: &[Option<Expr>]) {
        let mut vectors = member.clone();
        for (position, argument) in arguments.iter().flatten().enumerate() {
            let Some(axes) = self.axes(argument) else { continue };
            match (&member.classes[..], &axes.classes[..]) {
                (&[entries], &[rows, columns]) if position == 0 => {
                    self.join(entries, columns);
                    vectors = Axes::of([rows]);
                }
                (&[entries], &[rows, _]) => _ = self.join(entries, rows),
                _ => _ = self.entrywise(Some(vectors.clone()), Some(axes)),
            }
        }
    }

    fn comparison(&mut self, comparison: &Comparison) {
        self.all_entrywise(&comparison.sides);
    }

    fn enter(&mut self, loops: &[Loop]) {
        for own in loops {
            let class = self.class();
            self.locals.insert(own.local, (class, Axes::default()));
            own.filters.iter().for_each(|filter| self.comparison(filter));
        }
    }

    fn class(&mut self) -> usize {
        self.classes.push(Class { parent: self.classes.len(), ..Class::default() });
        self.classes.len() - 1
    }

    fn labelled(&mut self, labels: Labels, span: Span) -> Option<usize> {
        let fingerprint = || {
            let set = labels.iter().fold(0, |sum: u64, label| sum.wrapping_add(FxBuildHasher.hash_one(label)));
            (labels.clone(), Some(Fingerprint { set, sequence: FxBuildHasher.hash_one(&labels) }))
        };
        let Fingerprint { set, sequence } =
            self.fingerprints.entry(labels.as_ptr().addr()).or_insert_with(fingerprint).1?;
        let class = self.class();
        self.classes[class].labels.insert(set, (sequence, (labels, span)));
        Some(class)
    }

    fn root(&mut self, mut class: usize) -> usize {
        while self.classes[class].parent != class {
            let grandparent = self.classes[self.classes[class].parent].parent;
            (self.classes[class].parent, class) = (grandparent, grandparent);
        }
        class
    }

    fn join(&mut self, first: Option<usize>, second: Option<usize>) -> Option<usize> {
        let (Some(first), Some(second)) = (first, second) else { return first.or(second) };
        let (first, second) = (self.root(first), self.root(second));
        let is_second_larger = self.classes[second].labels.len() > self.classes[first].labels.len();
        let (kept, merged) = if is_second_larger { (second, first) } else { (first, second) };
        self.classes[merged].parent = kept;
        for (set, (sequence, own)) in std::mem::take(&mut self.classes[merged].labels) {
            let (known_sequence, known) = self.classes[kept].labels.entry(set).or_insert((sequence, own.clone()));
            if *known_sequence != sequence && self.conflict.is_none() && first_displaced(&own.0, &known.0).is_some() {
                self.conflict = Some(Conflict(known.clone(), own));
            }
        }
        Some(kept)
    }

    /// Nothing is known of the result if nothing is known of an operand's rank.
    fn entrywise(&mut self, first: Option<Axes>, second: Option<Axes>) -> Option<Axes> {
        let (first, second) = (first?, second?);
        let (mut long, short) =
            if second.classes.len() > first.classes.len() { (second, first) } else { (first, second) };
        let pairs = long.classes.iter_mut().rev().zip(short.classes.into_iter().rev());
        pairs.for_each(|(own, other)| *own = self.join(*own, other));
        Some(long)
    }

    fn all_entrywise(&mut self, exprs: &[Expr]) -> Option<Axes> {
        let (mut all, mut is_known) = (Some(Axes::default()), true);
        for expr in exprs {
            match self.axes(expr) {
                None => is_known = false,
                axes => all = self.entrywise(all, axes),
            }
        }
        all.filter(|all| is_known || !all.classes.is_empty())
    }

    fn times(&mut self, left: Option<Axes>, right: Option<Axes>) -> Option<Axes> {
        let (left, right) = (left?, right?);
        let (inner, result) = match (&left.classes[..], &right.classes[..]) {
            ([], _) => return Some(right),
            (_, []) => return Some(left),
            (&[a], &[b]) if right.is_row => return Some(Axes::of([a, b])),
            (&[a], &[b]) => ((a, b), Axes::default()),
            (&[a], &[b, c]) => ((a, b), Axes { is_row: left.is_row, ..Axes::of([c]) }),
            (&[a, b], &[c]) => ((b, c), Axes::of([a])),
            (&[a, b], &[c, d]) => ((b, c), Axes::of([a, d])),
            _ => return None,
        };
        self.join(inner.0, inner.1);
        Some(result)
    }

    /// Links the axes that meet in an expression, and gives those of its value if its rank is known.
    fn axes(&mut self, expr: &Expr) -> Option<Axes> {
        let args = &expr.args[..];
        match &expr.op {
            Op::Constant(constant) => {
                let class = |axis: usize| self.labelled(axis_labels(&constant.labels, axis)?, expr.span);
                Some(Axes { is_row: constant.shape.row, ..Axes::of((0..constant.shape.len()).map(class)) })
            }
            Op::Leaf(leaf) => self.leaves.get(*leaf).cloned(),
            Op::Local(local) => self.locals.get(local).map(|local| local.1.clone()),
            Op::Shared(slot) => {
                if !self.shared.contains_key(slot) {
                    // Its loops are numbered from depth 0, whatever loops surround this use.
                    let outer = std::mem::take(&mut self.locals);
                    let axes = self.axes(&args[0]);
                    self.locals = outer;
                    self.shared.insert(*slot, axes);
                }
                self.shared[slot].clone()
            }
            Op::Range | Op::Extent(_) | Op::All => Some(Axes::of([None])),
            Op::Transpose => self.axes(&args[0]).map(|axes| Axes {
                is_row: axes.classes.len() == 1 && !axes.is_row,
                classes: axes.classes.into_iter().rev().collect(),
            }),
            Op::Sum(_) | Op::Power | Op::WarnOfAxis(..) => self.all_entrywise(args),
            Op::At(..) => self.axes(&args[0]),
            Op::Product(operators) => {
                let mut product = self.axes(&args[0]);
                for (operator, factor) in operators.iter().zip(&args[1..]) {
                    let factor = self.axes(factor);
                    product = match operator {
                        ProductOp::Times => self.times(product, factor),
                        _ => self.entrywise(product, factor),
                    };
                }
                product
            }
            Op::Index => self.index(&args[0], &args[1..]),
            Op::Over(fold, loops) => {
                self.enter(loops);
                let (steps, body) = (self.locals[&loops[0].local].0, self.axes(&args[0])?);
                match (fold, &loops[..]) {
                    // Only a plain range keeps the order of the positions.
                    (Fold::Stack, [only]) => {
                        let keeps = only.filters.is_empty() && matches!(only.range.op, Op::Range);
                        Some(Axes::of(std::iter::once(keeps.then_some(steps)).chain(body.classes)))
                    }
                    (Fold::Stack, _) => None,
                    _ => Some(body),
                }
            }
            Op::Call(callee) => self.call(*callee, args),
            Op::Brackets(rows) => self.brackets(rows, args),
            Op::Member(_) | Op::Text(_) | Op::Random { .. } => None,
        }
    }

    fn index(&mut self, array: &Expr, subscripts: &[Expr]) -> Option<Axes> {
        let mut classes = self.axes(array)?.classes.into_iter();
        let mut kept = Vec::new();
        for subscript in subscripts {
            let class = classes.next()?;
            match subscript.op {
                Op::All => kept.push(class),
                Op::Local(local) => _ = self.join(self.locals.get(&local).map(|local| local.0), class),
                _ => kept.extend(self.axes(subscript)?.classes.iter().map(|_| None)),
            }
        }
        Some(Axes::of(kept.into_iter().chain(classes)))
    }

    /// Commas stack arrays along a new first axis, and semicolons join them along the one they have.
    fn brackets(&mut self, rows: &[usize], entries: &[Expr]) -> Option<Axes> {
        let all =
            Vec::from_iter(entries.iter().map(|entry| self.axes(entry))).into_iter().collect::<Option<Vec<_>>>()?;
        let rank = all.first()?.classes.len();
        if all.iter().any(|axes| axes.classes.len() != rank || axes.is_row) {
            return None;
        }
        let joined = match (rows.len(), rows.len() == entries.len()) {
            (1, _) => 0,
            (_, true) if rank > 0 => 1,
            _ => return None,
        };
        let tails = all.into_iter().map(|axes| Some(Axes::of(axes.classes.into_iter().skip(joined))));
        let tail = tails.reduce(|first, second| self.entrywise(first, second))??;
        Some(Axes::of(std::iter::once(None).chain(tail.classes)))
    }

    fn call(&mut self, callee: Callee, args: &[Expr]) -> Option<Axes> {
        if let Callee::Function(entry) = callee {
            let is_scalar = entry.arguments.iter().all(|argument| argument.operand == Operand::Scalar);
            if is_scalar || builtins::is_variadic(entry) && args.len() > 1 {
                return self.all_entrywise(args);
            }
            args.iter().for_each(|arg| _ = self.axes(arg));
            return Some(Axes::default());
        }
        if matches!(callee.action(), Some(Action::Measure(_))) {
            return None;
        }
        let name = callee.about().name;
        if matches!(name, "dot" | "kl_div" | "inv_pos") {
            return self.all_entrywise(args).map(|axes| if name == "dot" { Axes::default() } else { axes });
        }
        let axes = Vec::from_iter(args.iter().map(|arg| self.axes(arg))).into_iter().next()?;
        let (name, axis) = if matches!(callee, Callee::Along(_)) { ("sum", args.last()) } else { (name, args.get(1)) };
        match (name, axes.as_ref().map(|axes| &axes.classes[..]), axis) {
            ("sum" | "mean", _, None) | ("sum_largest" | "sum_smallest" | "lambda_min" | "sigma_max", ..) => {
                Some(Axes::default())
            }
            ("sum" | "mean", Some(classes), Some(axis)) => {
                let axis = (axis.as_constant()?.values().ok()?.first()? - 1.0) as usize;
                Some(Axes::of(classes.iter().enumerate().filter(|own| own.0 != axis).map(|own| *own.1)))
            }
            ("cumsum" | "sin" | "cos" | "floor" | "ceil" | "standardize", ..) => axes,
            ("diag", Some(&[class]), _) => Some(Axes::of([class, class])),
            (name @ ("diag" | "trace" | "chol" | "sqrtm"), Some(&[rows, columns]), _) => {
                let class = self.join(rows, columns);
                let rank = match name {
                    "trace" => 0,
                    "diag" => 1,
                    _ => 2,
                };
                Some(Axes::of(vec![class; rank]))
            }
            _ => None,
        }
    }
}
