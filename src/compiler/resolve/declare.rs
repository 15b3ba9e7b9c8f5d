//! `var` and `uncertain`: their shapes, sets and families.

use super::Resolver;
use super::names::listed;
use super::statements::is_broken;
use crate::compiler::algebra::{Constant, Growth, Shape, axis_labels, check_memory};
use crate::compiler::builtins::{shape_of, whole};
use crate::compiler::expand::Interpreter;
use crate::compiler::ir::{Comparison, Declaration, Expr, Family, Loop, Membership, Op, Uses, set_error};
use crate::compiler::syntax::ast::{self, Relation};
use crate::compiler::{Fallible, did_you_mean, past_limit};
use crate::data::Labels;
use crate::program::sets::{self, SetEntry, SetError, SetRef};
use crate::settings::compiler::{ENTRY_BYTES, MEMBER_BYTES};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use std::sync::Arc;

struct SetCall {
    entry: &'static SetEntry,
    arguments: Vec<Option<Expr>>,
    span: Span,
}

/// What fixes a member's shape and sets.
struct MemberSpec<'a> {
    name: &'a str,
    span: Span,
    uncertain: bool,
    /// Empty if no shape is written.
    lengths: Vec<Expr>,
    sets: Vec<SetCall>,
    bounds: Vec<(Relation, Expr)>,
}

/// Each member, and the labels of the last one's axes.
type Members = (Vec<Membership>, Vec<Option<Labels>>);

struct Built {
    shape: Shape,
    labels: Vec<Option<Labels>>,
    sets: Arc<[SetRef]>,
}

impl Resolver<'_> {
    pub(super) fn declaration(&mut self, source: &ast::Declaration, uncertain: bool, span: Span) -> Fallible<Expr> {
        let (name, subscripts) = source.family_name();
        if !subscripts.iter().eq(source.over.iter().map(|source| &source.index.text)) {
            let indices = Vec::from_iter(source.over.iter().map(|source| source.index.text.as_str())).join("_");
            return Err(Diagnostic::at(source.name.span, "a family's name must end in its indices, in their order")
                .hint(format!("write `{name}_{indices}`")));
        }
        let over = self.loops(&source.over);
        let spec = self.spec(source, uncertain, span)?;
        let conditions = self.conditions(source, uncertain)?;
        if is_broken(spec.exprs().chain(conditions.iter().flat_map(|condition| &condition.sides)), &over) {
            return Ok(Expr::broken(span));
        }
        let earlier = self.model.declarations.iter().rfind(|earlier| earlier.uncertain == uncertain);
        let first = earlier.map_or(0, |earlier| earlier.entries.end);
        let (members, inner_labels) = spec.members(&mut self.interpreter, &over, first)?;
        let entries = first..members.last().map_or(first, |member| member.entries.end);
        let leaf = self.model.declarations.len();
        let (shape, labels) = if let Some(grid) = grid(&members, over.len()) {
            let mut labels = vec![None; over.len()];
            if let [only] = &mut labels[..] {
                *only = self.interpreter.loop_labels(&over).filter(|labels| labels.len() == members.len());
            }
            (Shape::new(&grid)?, [labels, inner_labels].concat())
        } else {
            let places =
                members.iter().map(|member| (member.index.clone(), (member.entries.start - first, member.shape)));
            let family = Family { name: name.into(), members: places.collect() };
            if family.members.len() < members.len() {
                return Err(Diagnostic::new(format!("the family `{name}` has two members with the same index")));
            }
            self.scope.families.insert(leaf, (Arc::new(family), over.len()));
            (Shape::vector(entries.len()), vec![None])
        };
        let sides = || conditions.iter().flat_map(|condition| &condition.sides);
        let index_bits = (1 << over.len()) - 1;
        let declaration = Declaration {
            name: name.into(),
            span,
            uncertain,
            shape,
            labels,
            entries,
            family: !over.is_empty(),
            members,
            indexed_conditions: Uses::of(sides()).locals & index_bits != 0,
            coupled_conditions: sides().any(|side| foreign(side, true).is_some()),
            conditions,
        };
        let sets = Vec::from_iter(spec.sets.iter().map(|set| &set.arguments[..]));
        let bounds = spec.bounds.iter().map(|bound| &bound.1);
        self.order.declare(&declaration, over.len(), &sets, bounds);
        self.interpreter.leaves.push(declaration.symbols()?);
        self.scope.starts.push(declaration.entries.start);
        self.model.declarations.push(declaration);
        Ok(Expr::leaf(Op::Leaf(leaf), Uses { decisions: !uncertain, uncertain, ..Uses::default() }, span))
    }

    fn spec<'n>(&mut self, source: &'n ast::Declaration, uncertain: bool, span: Span) -> Fallible<MemberSpec<'n>> {
        let lengths = source.shape.iter().flatten().map(|length| self.constant(length, "a size", "")).collect();
        let sets = source.sets.iter().map(|call| self.set_call(call)).collect::<Fallible<_>>()?;
        let hint = "write it as a `constraint` or a `robust` row";
        let bounds = source.bounds.iter().map(|(relation, bound)| (*relation, self.constant(bound, "a bound", hint)));
        Ok(MemberSpec { name: source.family_name().0, span, uncertain, lengths, sets, bounds: bounds.collect() })
    }

    fn set_call(&mut self, call: &ast::Call) -> Fallible<SetCall> {
        let names = || sets::SETS.iter().map(|entry| entry.name);
        let entry = sets::SETS.iter().find(|entry| entry.name == call.name.text).ok_or_else(|| {
            let hint =
                did_you_mean(&call.name.text, names()).unwrap_or_else(|| format!("the sets are {}", listed(names())));
            Diagnostic::at(call.name.span, format!("`{}` is not a set", call.name.text)).hint(hint)
        })?;
        let mut arguments = call.placed(entry.parameters, entry.signature)?;
        if arguments.len() > entry.parameters.len() || !call.over.is_empty() {
            return Err(call.wrong_count(entry.signature));
        }
        arguments.resize(entry.parameters.len(), None);
        let hint = "to scale or shift a fixed set, do so in the rows: `c + r u` for `u in ball(n)`";
        let resolve = |argument: Option<&ast::Expr>| Some(self.constant(argument?, "a set's argument", hint));
        Ok(SetCall { entry, arguments: arguments.into_iter().map(resolve).collect(), span: call.span })
    }

    /// The conditions after `where`, in which the declared name is a local.
    fn conditions(&mut self, source: &ast::Declaration, uncertain: bool) -> Fallible<Vec<Comparison>> {
        let own = self.bind(&source.name.text, source.name.span);
        self.locals[own].uses.decisions = !uncertain;
        self.locals[own].uses.uncertain = uncertain;
        let conditions = Vec::from_iter(source.conditions.iter().map(|condition| self.comparison(condition)));
        let mut sides = conditions.iter().flat_map(|condition| &condition.sides);
        let Some(other) = sides.find_map(|side| foreign(side, uncertain)) else { return Ok(conditions) };
        let message = format!("the set of `{}` cannot depend on `{}`", source.name.text, self.text(other.span));
        Err(Diagnostic::at(other.span, message).hint(match (uncertain, other.uses.uncertain) {
            (true, true) => "declare data that varies together as one vector, and name its parts with `let`",
            (true, false) => "a set is fixed before the decisions are made",
            (false, _) => "write the condition as a `robust` row",
        }))
    }
}

/// A name that a condition may not use: other uncertain data or, for an uncertain set, any other symbol.
fn foreign(expr: &Expr, uncertain: bool) -> Option<&Expr> {
    match expr.op {
        _ if !expr.uses.symbols() => None,
        Op::Leaf(_) | Op::Shared(_) => expr.first_name(if uncertain { Uses::symbols } else { |uses| uses.uncertain }),
        _ => expr.args.iter().find_map(|arg| foreign(arg, uncertain)),
    }
}

/// A bound repeated to fill a shape, or as it is if it cannot fill it.
fn broadcast(bound: &Constant, shape: Shape) -> Fallible<Constant> {
    if bound.shape.common(shape, "pair").ok() == Some(shape) { bound.expanded(shape) } else { Ok(bound.clone()) }
}

fn check_size(name: &str, size: usize) -> Fallible<()> {
    if size > limits::SYMBOLS {
        return Err(past_limit(&format!("`{name}` is too large"), limits::SYMBOLS, " entries"));
    }
    Ok(())
}

/// The shape of a family whose members have one shape and fill a grid of indices from 1.
fn grid(members: &[Membership], indices: usize) -> Option<Vec<usize>> {
    let Some(last) = members.last() else { return Some(vec![0; indices]) };
    let lengths = last.index.iter().map(|&length| usize::try_from(length).ok()).collect::<Option<Vec<_>>>()?;
    let grid = Shape::new(&lengths).ok().filter(|grid| grid.size() == members.len())?;
    let fits = |(flat, member): (usize, &Membership)| {
        member.shape == last.shape
            && grid.subscripts(flat).iter().map(|&k| k as i64 + 1).eq(member.index.iter().copied())
    };
    members.iter().enumerate().all(fits).then(|| [&*grid, &*last.shape].concat())
}

impl MemberSpec<'_> {
    fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let arguments = self.sets.iter().flat_map(|set| set.arguments.iter().flatten());
        self.lengths.iter().chain(arguments).chain(self.bounds.iter().map(|bound| &bound.1))
    }

    /// The members' entries run from `first` on.
    fn members(&self, interpreter: &mut Interpreter, over: &[Loop], first: usize) -> Fallible<Members> {
        let (mut members, mut built, mut next) = (Vec::new(), None::<Built>, first);
        let varies = Uses::of(self.exprs()).locals != 0;
        let filtered = over.iter().any(|source| !source.filters.is_empty());
        let mut growth = Growth::default();
        interpreter.each(over, &mut |interpreter| {
            let member = match &mut built {
                Some(built) if !varies => built,
                slot => slot.insert(self.build(interpreter)?),
            };
            let (start, size) = (next, member.shape.size());
            next += size;
            let expected = if filtered { 0 } else { size.max(1).saturating_mul(interpreter.steps()) };
            check_size(self.name, next.max(expected))?;
            let shares_set = self.uncertain && !varies && !members.is_empty();
            growth.add(MEMBER_BYTES + if shares_set { 0 } else { size * ENTRY_BYTES })?;
            let index = over.iter().map(|of| whole(interpreter.index_value(of), "a family's index"));
            let index = index.collect::<Fallible<_>>()?;
            members.push(Membership { index, shape: member.shape, entries: start..next, sets: member.sets.clone() });
            Ok(())
        })?;
        Ok((members, built.map_or(Vec::new(), |built| built.labels)))
    }

    fn build(&self, interpreter: &mut Interpreter) -> Fallible<Built> {
        let constants = self.exprs().map(|expr| interpreter.constant(expr)).collect::<Fallible<Vec<_>>>()?;
        let (lengths, rest) = constants.split_at(self.lengths.len());
        let bounds = &rest[rest.len() - self.bounds.len()..];
        let (declared, labels) = shape_of(lengths)?;
        check_size(self.name, declared.size())?;
        check_memory(declared.size() * ENTRY_BYTES)?;
        let mut shape = (!lengths.is_empty()).then_some(declared);
        let mut sets = Vec::new();
        for call in &self.sets {
            let (set, own) = self.set(call, interpreter, shape)?;
            shape = shape.or((!own.is_empty()).then_some(own));
            sets.push((set, own));
        }
        let shape =
            shape.or(bounds.iter().map(|bound| bound.shape).find(|shape| !shape.is_empty())).unwrap_or_default();
        for (call, set) in self.sets.iter().zip(&mut sets).filter(|(_, set)| set.1 != shape) {
            *set = self.set(call, interpreter, Some(shape))?;
        }
        let mut sets = Vec::from_iter(sets.into_iter().map(|set| set.0));
        if !bounds.is_empty() || sets.is_empty() {
            sets.push(self.interval(bounds, shape)?);
        }
        let borrowed = |axis: usize| {
            let from_end = |array: &Constant| (array.shape.len().max(1) + axis).checked_sub(shape.len());
            let labels = rest.iter().filter_map(|array| axis_labels(&array.labels, from_end(array)?));
            labels.into_iter().find(|labels| labels.len() == shape[axis])
        };
        let labels = (0..shape.len()).map(|axis| axis_labels(&labels, axis).or_else(|| borrowed(axis))).collect();
        Ok(Built { shape: Shape::new(&shape)?, labels, sets: sets.into() })
    }

    fn set(&self, call: &SetCall, interpreter: &mut Interpreter, shape: Option<Shape>) -> Fallible<(SetRef, Shape)> {
        let values =
            call.arguments.iter().map(|given| given.as_ref().map(|expr| interpreter.constant(expr)).transpose());
        let mut values = values.collect::<Fallible<Vec<_>>>()?;
        // Two limits broadcast against each other and against the declared shape.
        if let (["lo", "hi", ..], [Some(lo), Some(hi), None]) = (call.entry.parameters, &mut values[..])
            && let Some(shape) = shape.or(lo.shape.common(hi.shape, "pair").ok())
        {
            (*lo, *hi) = (broadcast(lo, shape)?, broadcast(hi, shape)?);
        }
        let argument = |value: &Constant| {
            value.to_array().map(|array| sets::Argument { shape: array.shape, storage: array.storage })
        };
        let arrays =
            values.iter().map(|value| value.as_ref().map(argument).transpose()).collect::<Fallible<Vec<_>>>()?;
        let built = (call.entry.build)(&arrays, shape.as_deref()).map_err(|error| match &error {
            SetError::Argument(position, _) => {
                let span = call.arguments.get(*position).and_then(Option::as_ref).map_or(call.span, |given| given.span);
                set_error(self.name, span, error).hint(format!("the set is `{}`", call.entry.signature))
            }
            SetError::Empty(_) => set_error(self.name, call.span, error),
        })?;
        check_size(self.name, built.set.dim())?;
        Ok((built.set, Shape::new(&built.shape)?))
    }

    /// The box that `>=`, `<=` and `==` give.
    fn interval(&self, bounds: &[Constant], shape: Shape) -> Fallible<SetRef> {
        let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; shape.size()], vec![f64::INFINITY; shape.size()]);
        for ((relation, expr), bound) in self.bounds.iter().zip(bounds) {
            let bound = broadcast(bound, shape)?;
            if !bound.shape.is_empty() && bound.shape != shape {
                let message = format!("`{}` is {shape}, but this bound is {}", self.name, bound.shape);
                return Err(Diagnostic::at(expr.span, message));
            }
            for flat in 0..shape.size() {
                if *relation != Relation::AtMost {
                    lower[flat] = lower[flat].max(bound.get(flat));
                }
                if *relation != Relation::AtLeast {
                    upper[flat] = upper[flat].min(bound.get(flat));
                }
            }
        }
        let crossed = |&(&lo, &hi): &(&f64, &f64)| lo > hi || lo == f64::INFINITY || hi == f64::NEG_INFINITY;
        let Some((lo, hi)) = lower.iter().zip(&upper).find(crossed) else { return Ok(sets::bounds(lower, upper)) };
        let reason = format!("no number is at least {lo} and at most {hi}");
        Err(set_error(self.name, self.span, SetError::Empty(reason)))
    }
}
