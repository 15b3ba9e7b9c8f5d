//! Indexing, subscripts written `P_k`, and the implicit `sum` over unbound ones.

use super::Resolver;
use crate::compiler::algebra::Constant;
use crate::compiler::builtins::Callee;
use crate::compiler::ir::{Expr, Fold, Loop, Op, Uses};
use crate::compiler::syntax::ast::{self, ExprKind};
use crate::support::diagnostic::{Diagnostic, Span};

fn is_number(subscript: &str) -> bool {
    !subscript.is_empty() && subscript.bytes().all(|byte| byte.is_ascii_digit())
}

fn letters(word: &str) -> impl Iterator<Item = &str> {
    word.split_inclusive(|_| true)
}

/// Each way to read a word as a name with subscripts, longest name first.
fn readings(word: &str) -> impl Iterator<Item = (&str, &str)> {
    word.rmatch_indices('_').map(|(at, _)| (&word[..at], &word[at + 1..])).filter(|reading| !reading.0.is_empty())
}

impl Resolver<'_> {
    /// The subscripts in `i_j`, or in `ij`, if each has a value.
    fn subscripts<'w>(&self, tail: &'w str) -> Option<Vec<&'w str>> {
        let mut subscripts = Vec::new();
        for part in tail.split('_') {
            if is_number(part) || self.is_known(part) {
                subscripts.push(part);
            } else if !part.is_empty() && letters(part).all(|letter| self.is_local(letter)) {
                subscripts.extend(letters(part));
            } else {
                return None;
            }
        }
        Some(subscripts)
    }

    /// A word read as a known array and its subscripts.
    pub(super) fn subscripted<'w>(&self, word: &'w str) -> Option<(&'w str, Vec<&'w str>)> {
        readings(word).find_map(|(array, tail)| Some((array, self.subscripts(tail).filter(|_| self.is_known(array))?)))
    }

    pub(super) fn word(&mut self, word: &str, span: Span) -> Expr {
        if self.is_known(word) {
            return self.lookup(word, span);
        }
        // When the array is missing too, a subscript that is a loop's index still shows which name to ask for.
        let indexed = |(array, tail)| {
            let subscripts = self.subscripts(tail)?;
            subscripts.iter().any(|subscript| self.is_local(subscript)).then_some((array, subscripts))
        };
        let Some((array, subscripts)) = self.subscripted(word).or_else(|| readings(word).filter_map(indexed).last())
        else {
            return self.unknown(word, span);
        };
        let array = self.lookup(array, span);
        let subscripts = subscripts.into_iter().map(|subscript| match subscript.parse() {
            Ok(number) if is_number(subscript) => Expr::constant(Constant::number(number), span),
            _ => self.lookup(subscript, span),
        });
        let subscripts = subscripts.collect();
        self.index(array, subscripts, span)
    }

    pub(super) fn index(&mut self, mut array: Expr, subscripts: Vec<Expr>, span: Span) -> Expr {
        let mut subscripts = Vec::from_iter(subscripts.into_iter().map(|s| self.constant_only(s, "an index", "")));
        if let Op::Leaf(leaf) = array.op
            && let Some((family, count)) = self.scope.families.get(&leaf).cloned()
            && subscripts.len() >= count
        {
            let args = std::iter::once(array).chain(subscripts.drain(..count)).collect();
            array = self.node(Op::Member(family), args, span);
        }
        if subscripts.is_empty() {
            return array;
        }
        for (axis, subscript) in subscripts.iter().enumerate() {
            if let Op::Local(local) = subscript.op
                && let Some(axes) = &mut self.locals[local].axes
                && array.uses.locals < subscript.uses.locals
            {
                axes.push((array.clone(), axis));
            }
        }
        subscripts.insert(0, array);
        self.node(Op::Index, subscripts, span)
    }

    pub(super) fn implicit_sum(&mut self, body: &ast::Expr, span: Span) -> Expr {
        let mut found = Vec::new();
        self.gather(body, &mut Vec::new(), &mut found);
        let (bound, unbound): (Vec<_>, Vec<_>) = found.into_iter().partition(|name| self.is_known(name));
        let (outer, names) = (self.locals.len(), self.indices(&unbound));
        if names.is_empty() {
            return self.sum_without_index(body, bound.last().copied(), span);
        }
        for name in &names {
            let local = self.bind(name, span);
            self.locals[local].axes = Some(Vec::new());
        }
        let body = self.expr(body);
        let mut loops = Vec::new();
        for (local, name) in (outer..).zip(names) {
            let (arrays, axes): (Vec<Expr>, Vec<usize>) = self.locals[local].axes.take().into_iter().flatten().unzip();
            let range = if arrays.is_empty() && !body.uses.broken {
                let hint = format!("give its range: `sum(... for {name} in 1..n)`");
                self.fail(Diagnostic::new(format!("no axis gives the index `{name}` its range")).hint(hint), span)
            } else {
                let uses = Uses { decisions: false, uncertain: false, ..Uses::of(&arrays) };
                self.node_using(Op::Extent(axes), arrays, uses, span)
            };
            loops.push(Loop { name: name.into(), local, range, filters: Vec::new() });
        }
        self.close(Fold::Sum, body, loops, outer, span)
    }

    fn sum_without_index(&mut self, body: &ast::Expr, bound: Option<&str>, span: Span) -> Expr {
        let value = self.expr(body);
        match bound {
            _ if value.uses.broken || matches!(body.kind, ExprKind::ImplicitSum(_)) => value,
            None => self.node(Op::Call(Callee::SUM), vec![value], span),
            Some(name) => {
                let error = Diagnostic::new(format!("this `sum` has no unbound index: `{name}` already has a value"));
                self.fail(error.hint("use another letter, or give the range: `sum(P_j u_j for j in 1..n)`"), span)
            }
        }
    }

    /// Finds the names used as subscripts, other than those of inner sums and loops.
    fn gather<'e>(&self, expr: &'e ast::Expr, inner: &mut Vec<&'e str>, found: &mut Vec<&'e str>) {
        let outer = inner.len();
        let (parts, loops) = parts(expr);
        inner.extend(loops.iter().map(|source| source.index.text.as_str()));
        let name = |expr: &'e ast::Expr| if let ExprKind::Name(name) = &expr.kind { Some(name.as_str()) } else { None };
        let subscripts: Vec<&str> = match &expr.kind {
            ExprKind::Index(_, subscripts) => subscripts.iter().filter_map(name).filter(|s| !s.contains('_')).collect(),
            ExprKind::Name(word) | ExprKind::Call(ast::Call { name: ast::Name { text: word, .. }, .. })
                if !self.is_known(word) && Callee::find(word).is_none_or(Callee::gives_way_to_values) =>
            {
                let known = readings(word).find(|reading| self.is_known(reading.0));
                let lettered = || readings(word).next().filter(|reading| reading.1.chars().count() == 1);
                known.or_else(lettered).map_or(Vec::new(), |reading| reading.1.split('_').collect())
            }
            _ => Vec::new(),
        };
        let is_inner = |name: &str| inner.contains(&name) || letters(name).all(|letter| inner.contains(&letter));
        found.extend(subscripts.into_iter().filter(|subscript| !is_number(subscript) && !is_inner(subscript)));
        parts.into_iter().for_each(|part| self.gather(part, inner, found));
        inner.truncate(outer);
    }

    /// The indices to sum over, in order; `ij` is two if one of its letters is an index elsewhere.
    fn indices<'e>(&self, unbound: &[&'e str]) -> Vec<&'e str> {
        let is_index = |letter: &str| unbound.contains(&letter) || self.is_local(letter);
        let mut indices = Vec::new();
        for &name in unbound {
            let split =
                name.chars().count() <= 3 && name.chars().all(char::is_alphabetic) && letters(name).any(is_index);
            for index in if split { letters(name).collect() } else { vec![name] } {
                if !indices.contains(&index) && !self.is_local(index) {
                    indices.push(index);
                }
            }
        }
        indices
    }
}

/// An expression's operands, and the loops around them. An implicit sum keeps its own.
fn parts(expr: &ast::Expr) -> (Vec<&ast::Expr>, &[ast::Loop]) {
    let parts = match &expr.kind {
        ExprKind::Call(call) => return (call.arguments.iter().map(|argument| &argument.value).collect(), &call.over),
        ExprKind::Comprehension(body, loops) => return (vec![body], loops),
        ExprKind::Group(inner) | ExprKind::Transpose(inner) | ExprKind::Negate(inner) => vec![&**inner],
        ExprKind::Power(a, b) | ExprKind::Range(a, b) => vec![&**a, b],
        ExprKind::Index(array, subscripts) => std::iter::once(&**array).chain(subscripts).collect(),
        ExprKind::Product(factors) => factors.iter().map(|factor| &factor.1).collect(),
        ExprKind::Sum(terms) => terms.iter().map(|term| &term.1).collect(),
        ExprKind::Norm(inner, order) => std::iter::once(&**inner).chain(order.as_deref()).collect(),
        ExprKind::Brackets(rows) => rows.iter().flatten().collect(),
        _ => Vec::new(),
    };
    (parts, &[])
}
