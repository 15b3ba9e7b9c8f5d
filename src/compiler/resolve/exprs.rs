//! Expressions, comparisons and loops.

use super::{Local, Resolver, too_deep};
use crate::compiler::algebra::Constant;
use crate::compiler::builtins::Callee;
use crate::compiler::ir::{Comparison, Expr, Fold, Loop, Lowering, Op, Uses};
use crate::compiler::syntax::ast::{self, ExprKind, ProductOp, Relation};
use crate::program::atoms::NORM;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        if self.nesting >= limits::DEFINITION_DEPTH {
            return self.fail(too_deep(), expr.span);
        }
        self.nesting += 1;
        let resolved = match self.split_call(expr) {
            Some((name, rest)) => self.product(&[(ProductOp::Times, name), (ProductOp::Times, rest)], expr.span),
            None => self.by_kind(expr),
        };
        self.nesting -= 1;
        resolved
    }

    pub(super) fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e ast::Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    /// Resolves an expression that must be constant, as [`Self::constant_only`] checks.
    pub(super) fn constant(&mut self, expr: &ast::Expr, what: &str, hint: &str) -> Expr {
        let expr = self.expr(expr);
        self.constant_only(expr, what, hint)
    }

    fn by_kind(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        let (op, args) = match &expr.kind {
            ExprKind::Number(number) => return Expr::constant(Constant::number(*number), span),
            ExprKind::Text(text) => return Expr::leaf(Op::Text(text.clone()), Uses::default(), span),
            ExprKind::All => return Expr::leaf(Op::All, Uses::default(), span),
            ExprKind::Name(word) => return self.word(word, span),
            ExprKind::Group(inner) => return self.expr(inner).at(span),
            ExprKind::Call(call) => return self.call(call),
            ExprKind::ImplicitSum(body) => return self.implicit_sum(body, span),
            ExprKind::Comprehension(body, loops) => return self.over(Fold::Stack, body, loops, span),
            ExprKind::Product(factors) => return self.product(factors, span),
            ExprKind::Index(array, subscripts) => {
                let (array, subscripts) = (self.expr(array), self.exprs(subscripts));
                return self.index(array, subscripts, span);
            }
            ExprKind::Transpose(inner) => (Op::Transpose, vec![self.expr(inner)]),
            ExprKind::Power(base, exponent) => {
                let args = self.exprs([&**base, exponent]);
                self.warn_of_matrix_power(&args[0], &args[1], span);
                (Op::Power, args)
            }
            ExprKind::Negate(inner) => (Op::Sum(vec![-1.0]), vec![self.expr(inner)]),
            ExprKind::Sum(terms) => {
                let signs = terms.iter().map(|term| if term.0 { -1.0 } else { 1.0 }).collect();
                (Op::Sum(signs), self.exprs(terms.iter().map(|term| &term.1)))
            }
            ExprKind::Range(first, last) => {
                (Op::Range, [first, last].map(|end| self.constant(end, "a range", "")).into())
            }
            ExprKind::Norm(inner, order) => {
                (Op::Call(Callee::Function(&NORM)), self.exprs(std::iter::once(&**inner).chain(order.as_deref())))
            }
            ExprKind::Brackets(rows) => {
                (Op::Brackets(rows.iter().map(Vec::len).collect()), self.exprs(rows.iter().flatten()))
            }
        };
        self.node(op, args, span)
    }

    fn product(&mut self, written: &[(ProductOp, ast::Expr)], span: Span) -> Expr {
        let (mut operators, mut factors) = (Vec::new(), Vec::new());
        for (operator, factor) in written {
            self.push_factor(*operator, factor, &mut operators, &mut factors);
        }
        operators.remove(0);
        self.note_calls_of_decisions(&operators, &factors);
        for at in 1..factors.len().saturating_sub(1) {
            let is_form =
                operators[at - 1..=at] == [ProductOp::Times; 2] && matches!(factors[at - 1].op, Op::Transpose);
            if is_form && factors[at - 1].uses.symbols() && factors[at + 1].uses.symbols() {
                self.repair(&mut factors[at]);
            }
        }
        if self.model.lowering >= Lowering::FactoredForms && ends_in_factored_form(&operators, &factors) {
            // `(F x)'(F x)` is a few squares, where `x'F'F` would be a row of long sums.
            let image = factors.split_off(factors.len() - 2);
            let span = image[0].span.to(image[1].span);
            factors.push(self.node(Op::Product(operators.pop().into_iter().collect()), image, span));
        }
        // The leading factors that need no loop, or else those that are constant, are worked out once.
        let fixed = |test: fn(&Expr) -> bool| factors.iter().take_while(|factor| test(factor)).count();
        let closed = fixed(|factor| factor.uses.locals == 0);
        let leading = if closed < factors.len() { closed } else { fixed(|factor| !factor.uses.symbols()) };
        if (2..factors.len()).contains(&leading) {
            let span = factors[0].span.to(factors[leading - 1].span);
            let op = Op::Product(operators.drain(..leading - 1).collect());
            let prefix = self.node(op, factors.drain(..leading).collect(), span);
            factors.insert(0, prefix);
        }
        self.node(Op::Product(operators), factors, span)
    }

    fn push_factor(&mut self, operator: ProductOp, factor: &ast::Expr, ops: &mut Vec<ProductOp>, all: &mut Vec<Expr>) {
        if let Some((name, rest)) = self.split_call(factor) {
            self.push_factor(operator, &name, ops, all);
            self.push_factor(ProductOp::Times, &rest, ops, all);
        } else {
            ops.push(operator);
            all.push(self.expr(factor));
        }
    }

    pub(super) fn comparison(&mut self, comparison: &ast::Comparison) -> Comparison {
        let mut sides = self.exprs(&comparison.sides);
        match (&mut sides[..], &comparison.relations[..]) {
            ([product, floor], [Relation::AtLeast]) | ([floor, product], [Relation::AtMost]) => {
                self.as_hyperbolic(product, floor)
            }
            _ => {}
        }
        Comparison { sides, relations: comparison.relations.clone(), span: comparison.span }
    }

    /// Brings a local into scope, and returns its number.
    pub(super) fn bind(&mut self, name: &str, span: Span) -> usize {
        let local = self.locals.len();
        let mut uses = Uses { locals: 1u64.checked_shl(local as u32).unwrap_or(0), ..Uses::default() };
        if uses.locals == 0 {
            let message = format!("too many nested loops: the limit is {}", u64::BITS);
            uses = self.fail(Diagnostic::new(message), span).uses;
        }
        self.locals.push(Local { name: name.into(), uses, axes: None });
        local
    }

    /// Resolves loops, and leaves their indices in scope.
    pub(super) fn loops(&mut self, loops: &[ast::Loop]) -> Vec<Loop> {
        let resolve = |source: &ast::Loop| {
            let mut range = self.constant(&source.range, "the range of a `for`", "");
            let local = self.bind(&source.index.text, source.index.span);
            if self.locals[local].uses.broken {
                range = Expr::broken(range.span);
            }
            let mut filters = Vec::from_iter(source.filters.iter().map(|filter| self.comparison(filter)));
            for side in filters.iter_mut().flat_map(|filter| &mut filter.sides) {
                *side = self.constant_only(side.clone(), "the condition of an `if`", "");
            }
            Loop { name: source.index.text.clone(), local, range, filters }
        };
        loops.iter().map(resolve).collect()
    }

    pub(super) fn over(&mut self, fold: Fold, body: &ast::Expr, loops: &[ast::Loop], span: Span) -> Expr {
        let outer = self.locals.len();
        let (loops, body) = (self.loops(loops), self.expr(body));
        self.close(fold, body, loops, outer, span)
    }

    /// Folds a body over loops, whose indices are the locals from `outer` on and go out of scope.
    pub(super) fn close(&mut self, fold: Fold, body: Expr, loops: Vec<Loop>, outer: usize, span: Span) -> Expr {
        self.locals.truncate(outer);
        let mut uses = Uses::of(loops.iter().flat_map(Loop::exprs).chain([&body]));
        uses.locals &= self.locals_in_scope();
        let body = self.shared(body);
        self.node_using(Op::Over(fold, loops), vec![body], uses, span)
    }

    pub(super) fn locals_in_scope(&self) -> u64 {
        self.locals.iter().fold(0, |all, local| all | local.uses.locals)
    }
}

/// Whether a product ends in `x'F'F y`, for a constant `F` that has fewer rows than columns.
fn ends_in_factored_form(operators: &[ProductOp], factors: &[Expr]) -> bool {
    let ([.., ProductOp::Times, ProductOp::Times, ProductOp::Times], [.., x, left, right, y]) = (operators, factors)
    else {
        return false;
    };
    let (Op::Constant(left), Op::Constant(right)) = (&left.op, &right.op) else { return false };
    let is_wide = matches!(right.shape[..], [rows, columns] if rows < columns && left.shape[..] == [columns, rows]);
    x.uses.decisions && y.uses.decisions && is_wide && left.transposed().nonzeros() == right.nonzeros()
}
