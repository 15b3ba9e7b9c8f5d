//! A first-order running error analysis of an expression as written (Higham, "Accuracy and Stability of Numerical
//! Algorithms", section 3.3), which says how much of its value may be rounding.

use crate::compiler::algebra::{Constant, Value};
use crate::compiler::builtins::Action;
use crate::compiler::expand::Interpreter;
use crate::compiler::ir::{Comparison, Expr, Fold, Loop, Node, Op};
use crate::compiler::syntax::ast::ProductOp;
use crate::compiler::{Compiled, Fallible};
use crate::program::atoms::Function;
use crate::tolerances::compiler::{EFFECTIVELY_INFINITE, WRITTEN_ROUNDING};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The sizes of one number.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    /// The sum of the magnitudes of its outermost summands.
    pub summands: f64,
    /// The same for all the terms inside, each times the number's sensitivity to it: a first-order error analysis.
    pub terms: f64,
}

impl Size {
    /// A share of the summands, and the rounding of the terms.
    pub fn allowance(self, share: f64) -> f64 {
        share * self.summands + WRITTEN_ROUNDING * self.terms
    }
}

/// An array, and then the two parts of each entry's [`Size`].
type Measured = [Value; 3];
const VALUE: usize = 0;
const SUMMANDS: usize = 1;
const TERMS: usize = 2;

/// Measures expressions at a point. The uncertain data is at its centre, but counts for its largest magnitude, so that
/// one pass serves every row.
pub(super) struct RoundingAnalysis<'a> {
    compiled: &'a Compiled,
    pub interpreter: Interpreter,
    leaves: Vec<Value>,
    shared: FxHashMap<usize, Measured>,
}

impl<'a> RoundingAnalysis<'a> {
    pub fn new(compiled: &'a Compiled, x: &[f64]) -> Self {
        let (space, decisions) = (&compiled.space, compiled.decision_sizes(x));
        let leaves = compiled.model.declarations.iter().map(|declaration| {
            let size = |entry: usize| if declaration.uncertain { space.extent(entry as u32) } else { decisions[entry] };
            declaration.numbers(declaration.entries.clone().map(size).collect())
        });
        let interpreter = compiled.interpreter_at(x, &[], f64::INFINITY);
        Self { compiled, interpreter, leaves: leaves.collect(), shared: FxHashMap::default() }
    }

    pub fn objective(&mut self) -> Fallible<Size> {
        let Some(objective) = &self.compiled.model.objective else { return Ok(Size::default()) };
        Ok(sizes(&self.measure(&objective.value)?)?[0])
    }

    /// One for each row that a statement wrote.
    pub fn rows(&mut self) -> Fallible<Vec<Size>> {
        let mut rows = Vec::new();
        for statement in &self.compiled.model.rows {
            self.each(&statement.over, &mut |this| {
                this.comparison(&statement.comparison).map(|sizes| rows.extend(sizes))
            })?;
        }
        Ok(rows)
    }

    /// One for each entry of each link.
    pub fn comparison(&mut self, comparison: &Comparison) -> Fallible<Vec<Size>> {
        let mut all = Vec::new();
        for sides in comparison.sides.windows(2) {
            let (left, right) = (self.measure(&sides[0])?, self.measure(&sides[1])?);
            all.extend(sizes(&plus(left, -1.0, right)?)?);
        }
        Ok(all)
    }

    fn each(&mut self, loops: &[Loop], body: &mut dyn FnMut(&mut Self) -> Fallible<()>) -> Fallible<()> {
        let mut interpreter = std::mem::take(&mut self.interpreter);
        let result = interpreter.each(loops, &mut |running| {
            std::mem::swap(&mut self.interpreter, running);
            let result = body(self);
            std::mem::swap(&mut self.interpreter, running);
            result
        });
        self.interpreter = interpreter;
        result
    }

    fn measure(&mut self, expr: &Expr) -> Fallible<Measured> {
        match &expr.op {
            _ if !expr.uses.symbols() => plain(self.interpreter.value(expr)?),
            Op::Local(_) => plain(self.interpreter.value(expr)?),
            Op::Leaf(leaf) => Ok([&self.interpreter.leaves, &self.leaves, &self.leaves].map(|all| all[*leaf].clone())),
            Op::Shared(slot) => self.shared(*slot, &expr.args[0]),
            Op::Sum(signs) => {
                let mut terms = signs.iter().zip(&expr.args);
                terms.try_fold(plain(0.0.into())?, |sum, (&sign, term)| plus(sum, sign, self.measure(term)?))
            }
            Op::Product(operators) => {
                let first = (self.measure(&expr.args[0])?, expr.args[0].uses.symbols());
                let product = operators.iter().zip(&expr.args[1..]).try_fold(first, |left, (&operator, factor)| {
                    let symbols = (left.1, factor.uses.symbols());
                    times(left.0, operator, self.measure(factor)?, symbols, expr).map(|m| (m, symbols.0 || symbols.1))
                });
                Ok(product?.0)
            }
            Op::Over(fold, loops) => self.fold(*fold, loops, expr),
            Op::Brackets(_) => self.affine(expr, expr.args.len()),
            Op::Transpose | Op::Index | Op::Member(_) => self.affine(expr, 1),
            Op::Call(callee) if matches!(callee.action(), Some(Action::Affine(_))) => self.affine(expr, 1),
            _ => {
                let moving = expr.args.iter().filter(|arg| arg.uses.symbols());
                let args = moving.map(|arg| self.measure(arg)).collect::<Fallible<Vec<_>>>()?;
                nonlinear(&args, |values| {
                    self.interpreter.value(&with_values(expr, values, |_, arg| arg.uses.symbols()))
                })
            }
        }
    }

    fn shared(&mut self, slot: usize, expr: &Expr) -> Fallible<Measured> {
        if let Some(known) = self.shared.get(&slot) {
            return Ok(known.clone());
        }
        let outer = self.interpreter.enter_definition();
        let measured = self.measure(expr);
        self.interpreter.leave_definition(outer);
        measured.inspect(|measured| _ = self.shared.insert(slot, measured.clone()))
    }

    /// An operation that adds up or rearranges the entries of its first `count` arguments does so to their sizes too.
    fn affine(&mut self, expr: &Expr, count: usize) -> Fallible<Measured> {
        let args = expr.args[..count].iter().map(|arg| self.measure(arg)).collect::<Fallible<Vec<_>>>()?;
        by_part(|part| self.interpreter.value(&with_values(expr, column(&args, part), |at, _| at < count)))
    }

    fn fold(&mut self, fold: Fold, loops: &[Loop], expr: &Expr) -> Fallible<Measured> {
        let (mut sum, mut count, mut steps) = (plain(0.0.into())?, 0.0, Vec::new());
        self.each(loops, &mut |this| {
            let step = this.measure(&expr.args[0])?;
            count += 1.0;
            match fold {
                Fold::Sum | Fold::Mean => sum = plus(sum.clone(), 1.0, step)?,
                _ => steps.push(step),
            }
            Ok(())
        })?;
        match fold {
            Fold::Sum => Ok(sum),
            Fold::Mean => by_part(|part| sum[part].clone().scaled(1.0 / count)),
            Fold::Across(entry) => {
                nonlinear(&steps, |values| Value::entrywise(&Function::new(entry, &[]), values, expr.span))
            }
            Fold::Stack => {
                let labels = self.interpreter.loop_labels(loops).filter(|labels| labels.len() == steps.len());
                by_part(|part| Value::stacked(column(&steps, part), labels.clone()))
            }
        }
    }
}

fn by_part(mut part: impl FnMut(usize) -> Fallible<Value>) -> Fallible<Measured> {
    Ok([part(VALUE)?, part(SUMMANDS)?, part(TERMS)?])
}

fn column(all: &[Measured], part: usize) -> Vec<Value> {
    all.iter().map(|measured| measured[part].clone()).collect()
}

fn numbers(value: &Value) -> Constant {
    value.as_constant().cloned().unwrap_or(Constant::number(f64::NAN))
}

fn zip(a: &Value, b: &Value, f: impl Fn(f64, f64) -> f64) -> Fallible<Value> {
    let (a, b, _) = a.clone().paired(b.clone(), "pair")?;
    numbers(&a).zip(&numbers(&b), f).map(Value::from)
}

/// A bound of `inf` has no rounding, and a size that overflows must not excuse everything.
fn magnitude(value: f64) -> f64 {
    if value.abs() < EFFECTIVELY_INFINITE { value.abs() } else { 0.0 }
}

fn magnitudes(value: &Value) -> Fallible<Value> {
    numbers(value).map(magnitude).map(Value::from)
}

fn plain(value: Value) -> Fallible<Measured> {
    let size = magnitudes(&value)?;
    Ok([value, size.clone(), size])
}

fn sizes(measured: &Measured) -> Fallible<Vec<Size>> {
    let (summands, terms) = (numbers(&measured[SUMMANDS]).values()?, numbers(&measured[TERMS]).values()?);
    Ok(summands.iter().zip(terms.iter()).map(|(&a, &b)| Size { summands: magnitude(a), terms: magnitude(b) }).collect())
}

fn plus(left: Measured, sign: f64, right: Measured) -> Fallible<Measured> {
    by_part(|part| left[part].clone().plus(if part == VALUE { sign } else { 1.0 }, right[part].clone()))
}

/// `symbols` says which of the two factors hold decisions or uncertain data.
fn times(left: Measured, operator: ProductOp, right: Measured, symbols: (bool, bool), at: &Expr) -> Fallible<Measured> {
    let right = match operator {
        ProductOp::Times | ProductOp::EntryTimes => right,
        _ => nonlinear(&[right], |mut values| values.swap_remove(0).power((-1.0).into(), at.span))?,
    };
    let times = |a: &Value, b: &Value| match operator {
        ProductOp::Times => a.clone().times(b.clone(), at.span),
        _ => a.clone().entry_times(b.clone(), at.span),
    };
    let value = times(&left[VALUE], &right[VALUE])?;
    if symbols != (true, true) {
        return Ok([value, times(&left[SUMMANDS], &right[SUMMANDS])?, times(&left[TERMS], &right[TERMS])?]);
    }
    // The product rule, in which the product of the two magnitudes counts once.
    let (of_left, of_right) = (magnitudes(&left[VALUE])?, magnitudes(&right[VALUE])?);
    let beyond = zip(&right[TERMS], &of_right, |terms, own| (terms - own).max(0.0))?;
    let terms = times(&left[TERMS], &of_right)?.plus(1.0, times(&of_left, &beyond)?)?;
    Ok([value.clone(), magnitudes(&value)?, terms])
}

/// Any other function, whose sensitivity is found by moving the arguments as far as rounding may: up, and outwards.
fn nonlinear(args: &[Measured], mut function: impl FnMut(Vec<Value>) -> Fallible<Value>) -> Fallible<Measured> {
    let value = function(column(args, VALUE))?;
    let (summands, mut change) = (magnitudes(&value)?, Value::from(0.0));
    for outwards in [false, true] {
        let step =
            |value: f64, terms: f64| value + WRITTEN_ROUNDING * if outwards { terms.copysign(value) } else { terms };
        let moved = function(args.iter().map(|arg| zip(&arg[VALUE], &arg[TERMS], step)).collect::<Fallible<_>>()?)?;
        change = zip(&change, &zip(&moved, &value, |moved, value| magnitude(moved - value))?, f64::max)?;
    }
    Ok([value, summands.clone(), summands.plus(1.0 / WRITTEN_ROUNDING, change)?])
}

/// The same operation with the given values in place of the chosen arguments.
fn with_values(expr: &Expr, values: Vec<Value>, is_chosen: impl Fn(usize, &Expr) -> bool) -> Expr {
    let mut values = values.into_iter();
    let arg = |(at, arg): (usize, &Expr)| match is_chosen(at, arg).then(|| values.next()).flatten() {
        Some(value) => Expr::constant(numbers(&value), arg.span),
        None => arg.clone(),
    };
    let args = expr.args.iter().enumerate().map(arg).collect();
    Expr { node: Arc::new(Node { op: expr.op.clone(), args, uses: expr.uses }), span: expr.span }
}
