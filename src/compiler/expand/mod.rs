//! The interpreter of the IR, which checks shapes as it goes. On numbers it folds constants and evaluates a model at a
//! point. On symbols it expands each statement into scalar rows.

mod at;
mod index;
mod loops;

pub(crate) use at::NumericRuleTerm;

use super::{Fallible, builtins, located};
use crate::compiler::algebra::{Constant, Poly, Shape, Summands, Value, exact_sum};
use crate::compiler::builtins::Callee;
use crate::compiler::ir::{Comparison, Expr, Fixed, Loop, Op};
use crate::compiler::syntax::ast::{ProductOp, Relation};
use crate::program::atoms::Domain;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::tolerances::compiler::{DOMAIN_ROUNDING, INFINITY_STAND_IN};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Debug, Default)]
pub(crate) struct Interpreter {
    /// The value of each declaration.
    pub leaves: Vec<Value>,
    pub locals: Vec<Value>,
    /// Lets NaN and overflow through, as when a model is evaluated at a point outside its domain.
    pub lenient: bool,
    /// The leaves that are adapted decisions and, where those are numbers, their rules. Only `at` reads these.
    pub adapted: Vec<usize>,
    pub rule_terms: Arc<[NumericRuleTerm]>,
    /// At a solver's point, how far outside a function's domain an argument may lie and count as on its boundary.
    pub slack: Option<f64>,
    shared: Vec<Option<Value>>,
    /// By the slot of an `at`, its last interpreter, which a loop around it can use again.
    last_ats: FxHashMap<usize, Interpreter>,
    /// Within an `at`, the values that are fixed, the innermost first since it wins; and the leaves with none fixed.
    fixed: Vec<(Fixed, Vec<f64>)>,
    unfixed: Option<Vec<Value>>,
    /// The lengths of the loops in progress.
    lengths: Vec<usize>,
}

/// The loops around the use of a `let`.
pub(crate) struct OuterLoops {
    locals: Vec<Value>,
    lengths: Vec<usize>,
}

impl Interpreter {
    pub fn new(leaves: Vec<Value>) -> Self {
        Self { leaves, ..Self::default() }
    }

    pub fn value(&mut self, expr: &Expr) -> Fallible<Value> {
        let result = self.unchecked(expr);
        self.checked(expr, result)
    }

    #[inline]
    fn checked(&mut self, expr: &Expr, mut result: Fallible<Value>) -> Fallible<Value> {
        let computes = matches!(expr.op, Op::Sum(_) | Op::Product(_) | Op::Power | Op::Call(_) | Op::Over(..));
        match &mut result {
            Err(error) if error.labels.is_empty() => error.labels.push((expr.span, String::new())),
            Ok(value) if computes && !self.lenient && value.is_non_finite() => self.check_non_finite(expr, value)?,
            _ => {}
        }
        result
    }

    pub fn number(&mut self, expr: &Expr) -> Fallible<f64> {
        let value = self.value(expr)?;
        let error = || Diagnostic::at(expr.span, format!("expected one number, found {}", value.shape()));
        value.as_number().ok_or_else(error)
    }

    pub fn constant(&mut self, expr: &Expr) -> Fallible<Constant> {
        match self.value(expr)? {
            Value::Constant(constant) => Ok(constant),
            _ => Err(Diagnostic::at(expr.span, "expected a constant")),
        }
    }

    /// For each link of a comparison, what must be at most zero or be zero, with the place of its two sides.
    pub fn differences(&mut self, comparison: &Comparison) -> Fallible<Vec<(Relation, Value, Span)>> {
        let of_link =
            |(link, &relation)| self.difference(comparison, link).map(|(value, span)| (relation, value, span));
        comparison.relations.iter().enumerate().map(of_link).collect()
    }

    /// The same for one link.
    pub fn difference(&mut self, comparison: &Comparison, link: usize) -> Fallible<(Value, Span)> {
        let (sides, is_reversed) = (&comparison.sides[link..link + 2], comparison.relations[link] == Relation::AtLeast);
        let (mut summands, sign) = (Summands::default(), if is_reversed { -1.0 } else { 1.0 });
        let left = self.summand(&sides[0], sign, &mut summands)?;
        let right = self.summand(&sides[1], -sign, &mut summands)?;
        let span = sides[0].span.to(sides[1].span);
        let shapes = [left.shape(), right.shape()];
        let (left, right, _) = left.paired(right, "compare").map_err(|error| with_operands(error, sides, shapes))?;
        let (more, less) = if is_reversed { (right, left) } else { (left, right) };
        let difference = match (&more, &less) {
            (Value::Constant(a), Value::Constant(b)) => a.zip(b, |a, b| exact_sum([a, -b])).map(Value::from),
            _ => more.plus(-1.0, less),
        };
        let difference = match difference {
            Ok(difference) if difference.as_number() != Some(0.0) => summands.correct(difference),
            zero_or_error => zero_or_error,
        };
        let difference = difference.map_err(|error| located(error, span))?;
        if !self.lenient && difference.is_non_finite() && !self.any_infinite(&[], sides)? {
            return Err(overflow(span, "the difference of these"));
        }
        Ok((difference, span))
    }

    /// A `let` numbers its own loops from zero, whatever loops it is used in.
    pub fn enter_definition(&mut self) -> OuterLoops {
        OuterLoops { locals: self.locals.clone(), lengths: std::mem::take(&mut self.lengths) }
    }

    pub fn leave_definition(&mut self, outer: OuterLoops) {
        (self.locals, self.lengths) = (outer.locals, outer.lengths);
    }

    fn unchecked(&mut self, expr: &Expr) -> Fallible<Value> {
        let args = &expr.args;
        match &expr.op {
            Op::Constant(constant) => Ok(constant.clone().into()),
            Op::Text(_) => Err(Diagnostic::new("expected a number, found text")
                .hint("text names a file in `load`, or a label in an index")),
            Op::All => Err(Diagnostic::new("`:` stands only among an array's indices")),
            Op::Leaf(leaf) => Ok(self.leaves[*leaf].clone()),
            Op::Local(local) => Ok(self.locals[*local].clone()),
            Op::Shared(slot) => self.shared(*slot, &args[0]),
            Op::Member(family) => self.member(family, args),
            Op::Transpose => self.value(&args[0])?.transposed(),
            Op::Index => self.index(&args[0], &args[1..]),
            Op::Range | Op::Extent(_) => {
                let range = self.range(expr)?;
                let shape = Shape::vector(range.length);
                let numbers = (range.first..).take(shape.dense_size()?).map(|number| number as f64);
                Ok(Constant::dense(shape, Vec::from_iter(numbers)).into())
            }
            Op::Sum(signs) => {
                let mut summands = Summands::default();
                let sum = self.sum(signs, args, 1.0, &mut summands)?;
                summands.correct(sum)
            }
            Op::Product(operators) => self.product(operators, args),
            Op::Power => self.power(&args[0], &args[1], expr.span),
            Op::Brackets(lengths) => {
                let mut values = self.values(args)?.into_iter();
                Value::from_rows(lengths.iter().map(|&length| values.by_ref().take(length).collect()).collect())
            }
            Op::Over(fold, loops) => self.fold(*fold, loops, &args[0], expr.span),
            Op::Call(callee) => self.call(*callee, args, expr.span),
            Op::At(fixed, slot) => self.at(fixed, *slot, args),
            Op::WarnOfAxis(axis, warning, sink) => self.value(&args[0]).inspect(|value| {
                if value.shape().len() >= 2.max(*axis) {
                    sink.add(warning);
                }
            }),
            Op::Random { normal, seed, locals } => {
                let shape = builtins::shape_of(&self.values(args)?)?.0;
                builtins::random(shape, *normal, *seed, self.locals[..*locals].iter().filter_map(Value::as_number))
            }
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Fallible<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn call(&mut self, callee: Callee, args: &[Expr], span: Span) -> Fallible<Value> {
        if let [product] = args
            && let Op::Product(operators) = &product.op
            && let ([operators @ .., ProductOp::Times], [factors @ .., last]) = (&operators[..], &product.args[..])
            && callee.is(Callee::TRACE)
        {
            // `trace(A B)` needs only the diagonal of the product.
            let (left, right) = (self.product(operators, factors)?, self.value(last)?);
            if left.shape().len() == 2 && left.shape().transposed() == right.shape() {
                return Callee::SUM.apply(vec![left.transposed()?.entry_times(right, product.span)?], span);
            }
            let shapes = [left.shape(), right.shape()];
            let whole = left.times(right, product.span).map_err(|error| with_operands(error, &product.args, shapes))?;
            return callee.apply(vec![whole], span);
        }
        let at_point = self.slack.filter(|_| args.iter().any(|arg| arg.uses.symbols()));
        let mut args = self.values(args)?;
        let (true, Callee::Function(entry)) = (self.lenient, callee) else { return callee.apply(args, span) };
        let slack = at_point.unwrap_or(0.0).max(DOMAIN_ROUNDING);
        for (argument, arg) in entry.arguments.iter().zip(&mut args) {
            if let (Value::Constant(constant), true) = (arg, argument.domain != Domain::Real) {
                *constant = constant.map(|entry| argument.domain.snap(entry, slack))?;
            }
        }
        match callee.apply(args, span)? {
            Value::Constant(value) if at_point.is_some() && value.any(f64::is_infinite) => {
                Ok(value.map(finite_stand_in)?.into())
            }
            value => Ok(value),
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, span: Span) -> Fallible<Value> {
        let slack = self.slack.filter(|_| base.uses.symbols());
        let (mut base, exponent) = (self.value(base)?, self.value(exponent)?);
        if let (Some(slack), Value::Constant(base), Value::Constant(exponent)) = (slack, &mut base, &exponent)
            && exponent.any(|exponent| exponent.fract() != 0.0)
        {
            let domain = |exponent: f64| if exponent.fract() == 0.0 { Domain::Real } else { Domain::Nonnegative };
            *base = base.zip(exponent, |base, exponent| domain(exponent).snap(base, slack))?;
        }
        base.power(exponent, span)
    }

    fn shared(&mut self, slot: usize, expr: &Expr) -> Fallible<Value> {
        if let Some(Some(value)) = self.shared.get(slot) {
            return Ok(value.clone());
        }
        let outer = self.enter_definition();
        let value = self.value(expr);
        self.leave_definition(outer);
        let value = match value? {
            Value::Scalar(poly) => poly.canonical().into(),
            Value::Tensor(tensor) => Value::Tensor(tensor.compacted()?),
            constant => constant,
        };
        self.shared.resize(self.shared.len().max(slot + 1), None);
        self.shared[slot] = Some(value.clone());
        Ok(value)
    }

    /// The value of a term that has the given sign in a sum. If it is a sum too, its own terms are noted in its place.
    fn summand(&mut self, term: &Expr, sign: f64, summands: &mut Summands) -> Fallible<Value> {
        if let Op::Sum(signs) = &term.op {
            let sum = self.sum(signs, &term.args, sign, summands);
            return self.checked(term, sum);
        }
        self.value(term).inspect(|value| summands.note(sign, value))
    }

    fn sum(&mut self, signs: &[f64], terms: &[Expr], sign: f64, summands: &mut Summands) -> Fallible<Value> {
        let mut sum = self.summand(&terms[0], sign * signs[0], summands)?.scaled(signs[0])?;
        for at in 1..terms.len() {
            let term = self.summand(&terms[at], sign * signs[at], summands)?;
            let shapes = [sum.shape(), term.shape()];
            sum = sum.plus(signs[at], term).map_err(|error| with_operands(error, &terms[..=at], shapes))?;
        }
        Ok(sum)
    }

    fn product(&mut self, operators: &[ProductOp], factors: &[Expr]) -> Fallible<Value> {
        // Symbolic scalars wait until the end, so that `(1 + a) x'Q x` and `x'u u'x` keep their quadratic forms whole.
        let (mut product, mut scalars) = (self.value(&factors[0])?, Vec::new());
        let mut set_aside = |value: &mut Value| {
            if let (Value::Scalar(poly), true) = (&mut *value, factors.len() > 2) {
                scalars.push(std::mem::take(poly));
                *value = 1.0.into();
            }
        };
        for (at, operator) in (1..).zip(operators) {
            let (mut factor, span) = (self.value(&factors[at])?, factors[0].span.to(factors[at].span));
            let divides = matches!(operator, ProductOp::Divide | ProductOp::EntryDivide);
            set_aside(&mut product);
            if !divides {
                set_aside(&mut factor);
            }
            let shapes = [product.shape(), factor.shape()];
            if divides && !self.lenient && factor.as_constant().is_some_and(holds_zero) {
                return Err(Diagnostic::new("division by zero").label(factors[at].span, "this is or holds zero"));
            }
            let next = match operator {
                ProductOp::Times => product.times(factor, span),
                ProductOp::EntryTimes => product.entry_times(factor, span),
                ProductOp::Divide if shapes.iter().all(|shape| !shape.is_empty()) => {
                    Err(Diagnostic::new(format!("cannot divide {} by {}", shapes[0], shapes[1]))
                        .hint("`./` divides entry by entry, and `inv` inverts a matrix"))
                }
                _ if let Some(slack) = self.slack.filter(|_| factors[at].uses.decisions) => {
                    quotient_at_point(product, factor, slack, span)
                }
                ProductOp::Divide | ProductOp::EntryDivide => product.entry_divided(factor, span),
            };
            product = next.map_err(|error| with_operands(error, &factors[..=at], shapes))?;
        }
        set_aside(&mut product);
        let span = factors[0].span.to(factors[factors.len() - 1].span);
        if scalars.is_empty() { Ok(product) } else { product.entry_times(Poly::product(scalars, span)?.into(), span) }
    }

    /// Infinity may be passed on, as a bound, but not made; NaN never may.
    fn check_non_finite(&mut self, expr: &Expr, result: &Value) -> Fallible<()> {
        let constant = result.as_constant();
        if let Some(constant) = constant.filter(|constant| constant.any(f64::is_nan)) {
            return Err(Diagnostic::at(expr.span, format!("{} is not a number (NaN)", first(constant, f64::is_nan)))
                .hint("look for a root, logarithm or fractional power of a negative number, or arithmetic on `inf`"));
        }
        let loops = if let Op::Over(_, loops) = &expr.op { &loops[..] } else { &[] };
        if self.any_infinite(loops, &expr.args)? {
            return Ok(());
        }
        let subject = constant.map_or("the constant term of this".into(), |constant| first(constant, f64::is_infinite));
        Err(overflow(expr.span, &subject))
    }

    /// Whether an operand that has passed its own checks is infinite, at any step of the loops.
    fn any_infinite(&mut self, loops: &[Loop], operands: &[Expr]) -> Fallible<bool> {
        // Checking them again would double the work at each level.
        self.lenient = true;
        let mut found = false;
        let result = self.each(loops, &mut |this| {
            found = found || this.values(operands)?.iter().any(Value::is_non_finite);
            Ok(())
        });
        self.lenient = false;
        result.map(|()| found)
    }
}

/// A quotient whose divisor is a decision at a solver's point. As in `quad_over_lin`, 0/0 is 0.
fn quotient_at_point(numerator: Value, divisor: Value, slack: f64, span: Span) -> Fallible<Value> {
    let (numerator, divisor, _) = numerator.paired(divisor, "divide, entry by entry,")?;
    let (Value::Constant(top), Value::Constant(bottom)) = (&numerator, &divisor) else {
        return numerator.entry_divided(divisor, span);
    };
    let quotient = |top: f64, bottom: f64| match Domain::Positive.snap(bottom, slack) {
        0.0 if top.abs() <= f64::EPSILON.powi(2) => 0.0,
        bottom => finite_stand_in(top / bottom),
    };
    top.zip(bottom, quotient).map(Value::from)
}

/// A large number in place of a function's infinite value, so that a weight of zero removes it, as in `0 log(0)`.
pub(crate) fn finite_stand_in(value: f64) -> f64 {
    if value.is_infinite() { INFINITY_STAND_IN.copysign(value) } else { value }
}

/// The first entry that passes the test, as a message's subject.
fn first(constant: &Constant, test: fn(f64) -> bool) -> String {
    match constant.nonzeros().into_iter().find(|entry| test(entry.1)) {
        Some((flat, _)) if !constant.shape.is_empty() => {
            format!("entry {:?} of this", Vec::from_iter(constant.shape.subscripts(flat).iter().map(|k| k + 1)))
        }
        _ => "this".into(),
    }
}

fn overflow(span: Span, subject: &str) -> Diagnostic {
    Diagnostic::at(span, format!("{subject} is not finite"))
        .hint("it overflows, or takes the logarithm of zero; for no bound, write `inf`")
}

fn holds_zero(constant: &Constant) -> bool {
    constant.stored() < constant.shape.size() || constant.any(|value| value == 0.0)
}

/// Labels the last operand, and what comes before it, with their shapes.
fn with_operands(error: Diagnostic, operands: &[Expr], shapes: [Shape; 2]) -> Diagnostic {
    let [.., before, last] = operands else { return error };
    error.label(operands[0].span.to(before.span), shapes[0].to_string()).label(last.span, shapes[1].to_string())
}
