//! The values of expressions, which are numbers or symbols in the decisions `x` and the uncertain data `u`, and the
//! arithmetic on them.

mod broadcast;
mod cancel;
mod constant;
mod join;
mod memory;
mod multiply;
mod poly;
mod polynomial;
mod product;
mod shape;
mod tensor;
mod term;

pub(crate) use cancel::{CompensatedSum, Summands};
pub(crate) use constant::Constant;
pub(crate) use memory::{Growth, check_items, check_memory};
pub(crate) use poly::{Factor, Item, Poly, coefficients, exact_sum};
pub(crate) use polynomial::{Polynomial, as_square, degree};
pub(crate) use shape::{AxisLabels, Pick, Picks, Selection, Shape, axis_labels, gather_labels};
pub(crate) use tensor::{Entries, Part, Tensor, gathered};
pub(crate) use term::{Term, interval_product, merged_runs};

use super::Fallible;
use crate::linalg::Values;
use crate::program::atoms::{EXP, Function};
use crate::support::diagnostic::{Diagnostic, Span};
use memory::collected;
use product::Product;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Constant(Constant),
    Scalar(Poly),
    /// With at least one axis.
    Tensor(Tensor),
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Value::Constant(Constant::number(number))
    }
}

impl From<Constant> for Value {
    fn from(constant: Constant) -> Self {
        Value::Constant(constant)
    }
}

impl From<Poly> for Value {
    fn from(poly: Poly) -> Self {
        poly.as_number().map_or(Value::Scalar(poly), Value::from)
    }
}

impl Value {
    pub fn from_tensor(tensor: Tensor) -> Fallible<Self> {
        Ok(if tensor.shape.is_empty() { tensor.entry(0)?.into() } else { Value::Tensor(tensor) })
    }

    pub fn from_entries(shape: Shape, entries: Entries) -> Fallible<Self> {
        Self::from_tensor(Tensor::from_entries(shape, entries))
    }

    /// The array that has `entry(flat)` at each flat position.
    pub fn from_fn(shape: Shape, mut entry: impl FnMut(usize) -> Fallible<Poly>) -> Fallible<Self> {
        check_items(shape.size())?;
        Self::from_entries(shape, collected((0..shape.size()).map(|flat| Ok((flat, entry(flat)?))))?)
    }

    pub fn into_tensor(self) -> Tensor {
        match self {
            Value::Constant(constant) => {
                Tensor { shape: constant.shape, labels: constant.labels.clone(), parts: vec![Part::Constant(constant)] }
            }
            Value::Scalar(poly) => Tensor::from_entries(Shape::SCALAR, vec![(0, poly)]),
            Value::Tensor(tensor) => tensor,
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Value::Constant(constant) => constant.shape,
            Value::Scalar(_) => Shape::SCALAR,
            Value::Tensor(tensor) => tensor.shape,
        }
    }

    pub fn labels(&self) -> &AxisLabels {
        match self {
            Value::Constant(constant) => &constant.labels,
            Value::Scalar(_) => &None,
            Value::Tensor(tensor) => &tensor.labels,
        }
    }

    pub fn labelled(mut self, labels: AxisLabels) -> Self {
        match &mut self {
            Value::Constant(constant) => constant.labels = labels,
            Value::Scalar(_) => {}
            Value::Tensor(tensor) => tensor.labels = labels,
        }
        self
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        if let Value::Constant(constant) = self { Some(constant) } else { None }
    }

    /// The entries of a constant, row-major. A symbolic value has none.
    pub fn numbers(&self) -> Fallible<Values> {
        self.as_constant().map_or(Ok(Values::default()), Constant::values)
    }

    pub fn as_number(&self) -> Option<f64> {
        self.as_constant()?.as_number()
    }

    /// Whether a constant has an entry that is not finite, or a symbolic value an infinite constant term.
    pub fn is_non_finite(&self) -> bool {
        let in_part = |part: &Part| match part {
            Part::Constant(constant) => constant.any(f64::is_infinite),
            Part::Scaled(constant, poly) => poly.constant != 0.0 && constant.any(|v| (v * poly.constant).is_infinite()),
            Part::Entries(entries) => entries.iter().any(|entry| entry.1.constant.is_infinite()),
            Part::Symbols(_) | Part::Mapped(..) => false,
        };
        match self {
            Value::Constant(constant) => constant.any(|value| !value.is_finite()),
            Value::Scalar(poly) => poly.constant.is_infinite(),
            Value::Tensor(tensor) => tensor.parts.iter().any(in_part),
        }
    }

    /// One entry; a scalar is the same everywhere.
    pub fn entry(&self, flat: usize) -> Fallible<Poly> {
        match self {
            Value::Constant(constant) => Ok(constant.get(flat).into()),
            Value::Scalar(poly) => Ok(poly.clone()),
            Value::Tensor(tensor) => tensor.entry(flat),
        }
    }

    /// The first entry.
    pub fn into_poly(self) -> Fallible<Poly> {
        if let Value::Scalar(poly) = self { Ok(poly) } else { self.entry(0) }
    }

    /// Every entry, row-major.
    pub fn into_polys(self) -> Fallible<Vec<Poly>> {
        check_items(self.shape().size())?;
        check_memory(self.shape().size() * size_of::<Poly>())?;
        let mut polys = vec![Poly::default(); self.shape().size()];
        self.into_tensor().entries()?.into_iter().for_each(|(flat, poly)| polys[flat] = poly);
        Ok(polys)
    }

    pub fn transposed(self) -> Fallible<Self> {
        match self {
            _ if self.shape().len() > 2 => Err(Diagnostic::new(format!("{} has no transpose", self.shape()))
                .hint("take one matrix of it first, as in `P_k'`")),
            Value::Constant(constant) => Ok(constant.transposed().into()),
            Value::Scalar(_) => Ok(self),
            Value::Tensor(tensor) => tensor.transposed().map(Value::Tensor),
        }
    }

    pub fn reshaped(self, shape: Shape) -> Fallible<Self> {
        match self {
            Value::Constant(constant) => constant.reshaped(shape).map(Value::from),
            _ => Self::from_tensor(self.into_tensor().reshaped(shape)?),
        }
    }

    pub fn select(&self, selection: &Selection) -> Fallible<Self> {
        match self {
            Value::Constant(constant) => constant.select(selection).map(Value::from),
            Value::Tensor(tensor) if !selection.shape.is_empty() => tensor.select(selection).map(Value::Tensor),
            _ => self.entry(selection.origin(0)).map(Value::from),
        }
    }

    /// One position of the first axis, for a constant or for plain symbols with several axes.
    pub fn slab(&self, position: usize) -> Option<Self> {
        let Value::Tensor(tensor) = self else { return Some(self.as_constant()?.slab(position).into()) };
        let ([Part::Symbols(symbols)], 2..) = (&tensor.parts[..], tensor.shape.len()) else { return None };
        let part = Part::Symbols(tensor::Symbols { view: symbols.view.slab(position), ..*symbols });
        Some(Value::Tensor(Tensor::new(tensor.shape.slab(), part)).labelled(shape::slab_labels(&tensor.labels)))
    }

    pub fn scaled(self, factor: f64) -> Fallible<Self> {
        match self {
            _ if factor == 1.0 => Ok(self),
            Value::Constant(constant) => constant.map(|value| factor * value).map(Value::from),
            Value::Scalar(poly) => Ok(poly.scaled(factor).into()),
            Value::Tensor(mut tensor) => {
                tensor.parts.iter_mut().try_for_each(|part| part.scale(factor))?;
                Ok(Value::Tensor(tensor))
            }
        }
    }

    /// `self + sign · other`.
    pub fn plus(mut self, sign: f64, mut other: Value) -> Fallible<Self> {
        if let (Value::Scalar(sum), Value::Scalar(term)) = (&mut self, &mut other) {
            sum.absorb(std::mem::take(term).scaled(sign));
            return Ok(self);
        }
        let (left, right, shape) = self.paired(other, if sign < 0.0 { "subtract" } else { "add" })?;
        if let (Value::Constant(a), Value::Constant(b)) = (&left, &right) {
            return a.zip(b, |a, b| cancel::add(a, sign * b)).map(Value::from);
        }
        if shape.is_empty() {
            let mut sum = left.into_poly()?;
            sum.absorb(right.into_poly()?.scaled(sign));
            return Ok(Value::Scalar(sum));
        }
        let (mut sum, other) = (left.filling(shape)?, right.scaled(sign)?.filling(shape)?);
        sum.labels = sum.labels.or(other.labels);
        other.parts.into_iter().try_for_each(|part| sum.push(part))?;
        Ok(Value::Tensor(sum))
    }

    /// A scalar in every entry of a shape, or an array that has that shape.
    fn filling(self, shape: Shape) -> Fallible<Tensor> {
        Ok(match self {
            Value::Scalar(poly) => Tensor::new(shape, Part::Scaled(Constant::filled(shape, 1.0)?, Rc::new(poly))),
            Value::Constant(constant) if constant.shape.is_empty() => match constant.get(0) {
                0.0 => Tensor { shape, labels: None, parts: Vec::new() },
                number => Tensor::new(shape, Part::Constant(Constant::filled(shape, number)?)),
            },
            _ => self.into_tensor(),
        })
    }

    /// The matrix product.
    pub fn times(self, other: Value, span: Span) -> Fallible<Self> {
        let (left, right) = (self.shape(), other.shape());
        if left.is_empty() || right.is_empty() {
            return self.entry_times(other, span);
        }
        // An empty list in a data file has lost its number of columns.
        if *left == [0] && !left.row && right.len() == 1 && !right.row {
            return Constant::filled(left, 0.0).map(Value::from);
        }
        let (lengths, shape) = product_shape(left, right)?;
        let outer = left.len() == 1 && shape.len() == 2;
        let labels = [
            (left.len() == 2 || outer).then(|| axis_labels(self.labels(), 0)),
            (right.len() == 2 || outer).then(|| axis_labels(other.labels(), right.len() - 1)),
        ];
        let labels = gather_labels(labels.into_iter().flatten());
        let product = match (self, other) {
            (Value::Constant(a), Value::Constant(b)) => a.times(&b, lengths, shape)?.into(),
            (a, b) => Product { lengths, shape, span }.of(&a.into_tensor(), &b.into_tensor())?,
        };
        Ok(if labels.is_some() { product.labelled(labels) } else { product })
    }

    pub fn entry_times(self, other: Value, span: Span) -> Fallible<Self> {
        let (left, right, shape) = self.paired(other, "multiply, entry by entry,")?;
        match (left, right) {
            (Value::Constant(a), Value::Constant(b)) => a.entry_times(&b).map(Value::from),
            (Value::Constant(a), b) | (b, Value::Constant(a)) if a.shape.is_empty() => b.scaled(a.get(0)),
            (Value::Scalar(a), Value::Scalar(b)) => a.checked_times(b, span).map(Value::from),
            (Value::Constant(a), Value::Scalar(b)) | (Value::Scalar(b), Value::Constant(a)) => {
                Ok(Value::Tensor(Tensor::new(shape, Part::Scaled(a, Rc::new(b)))))
            }
            (Value::Constant(a), Value::Tensor(b)) | (Value::Tensor(b), Value::Constant(a)) => {
                let entries = b.weighted(&a)?;
                Ok(Self::from_entries(shape, entries)?.labelled(a.labels.or(b.labels)))
            }
            (Value::Tensor(a), Value::Scalar(b)) | (Value::Scalar(b), Value::Tensor(a))
                if let Some(entries) = a.symbols_times(&b)? =>
            {
                Ok(Self::from_entries(shape, entries)?.labelled(a.labels))
            }
            (a, b) => {
                let stored =
                    |value: &Value| if let Value::Tensor(tensor) = value { tensor.stored() } else { usize::MAX };
                let labels = a.labels().clone().or(b.labels().clone());
                let (few, many) = if stored(&a) <= stored(&b) { (a, b) } else { (b, a) };
                let product = |(flat, entry): (usize, Poly)| Ok((flat, entry.times(many.entry(flat)?, span)));
                let entries = collected(few.into_tensor().entries()?.into_iter().map(product))?;
                Ok(Self::from_entries(shape, entries)?.labelled(labels))
            }
        }
    }

    pub fn entry_divided(self, other: Value, span: Span) -> Fallible<Self> {
        let (left, right, _) = self.paired(other, "divide, entry by entry,")?;
        match (&left, &right) {
            (Value::Constant(a), Value::Constant(b)) if !a.is_sparse() => a.zip(b, |a, b| a / b).map(Value::from),
            _ => left.entry_times(right.power((-1.0).into(), span)?, span),
        }
    }

    /// Applies a function to the values at each position. Of more than two values, it must be associative.
    pub fn entrywise(function: &Function, mut values: Vec<Value>, span: Span) -> Fallible<Self> {
        let verb = if function.entry.arguments.len() == 1 { "compare" } else { "pair" };
        let shape = values.iter().try_fold(Shape::SCALAR, |shape, value| shape.common(value.shape(), verb))?;
        if values.iter().any(|value| !value.shape().is_empty() && value.shape() != shape) {
            values = values.into_iter().map(|value| value.expanded(shape)).collect::<Fallible<_>>()?;
        }
        let labels = values.iter().find(|value| !value.shape().is_empty()).unwrap_or(&values[0]).labels().clone();
        let result = match &values[..] {
            [Value::Constant(only)] => return only.map(|entry| function.value(&[entry])).map(Value::from),
            [Value::Scalar(_)] => Term::apply(function.clone(), [values.remove(0).into_poly()?], span).into(),
            [Value::Tensor(_)] => {
                let mut polys = values.remove(0).into_polys()?.into_iter();
                Self::from_fn(shape, |_| Ok(Term::apply(function.clone(), polys.next(), span)))?
            }
            _ if let Some(constants) = values.iter().map(Value::as_constant).collect::<Option<Vec<_>>>() => {
                let zip = |all: Constant, next: &&Constant| all.zip(next, |a, b| function.value(&[a, b]) + 0.0);
                return constants[1..].iter().try_fold(constants[0].clone(), zip).map(Value::from);
            }
            _ => Self::from_fn(shape, |flat| {
                let args = values.iter().map(|value| value.entry(flat)).collect::<Fallible<Vec<_>>>()?;
                Ok(Term::apply(function.clone(), args, span))
            })?,
        };
        Ok(result.labelled(labels))
    }

    pub fn power(self, exponent: Value, span: Span) -> Fallible<Self> {
        let (base, exponent, shape) = self.paired(exponent, "pair, as base and exponent,")?;
        match (&base, &exponent) {
            (Value::Constant(base), Value::Constant(exponent)) => base.zip(exponent, f64::powf).map(Value::from),
            (_, Value::Constant(exponent)) => {
                if exponent.any(|exponent| !exponent.is_finite()) {
                    return Err(Diagnostic::new("an exponent must be finite"));
                }
                if let Value::Tensor(base) = &base {
                    base.check_size()?;
                }
                let power = |flat| Ok(base.entry(flat)?.power(exponent.get(flat), span));
                Ok(Self::from_fn(shape, power)?.labelled(base.labels().clone()))
            }
            (Value::Constant(base), _) if base.values()?.iter().all(|&base| base > 0.0) => {
                // The unused parameter keeps this node apart from an equal `exp`, which stored certificates rely on.
                let product = exponent.entry_times(base.map(f64::ln)?.into(), span)?;
                Self::entrywise(&Function::new(&EXP, &[0.0]), vec![product], span)
            }
            _ => Err(Diagnostic::new("an exponent must be a constant, unless the base is a positive one")),
        }
    }
}

fn product_shape(left: Shape, right: Shape) -> Fallible<([usize; 3], Shape)> {
    let error = || Diagnostic::new(format!("cannot multiply {left} by {right}"));
    let (rows, inner, found, columns, shape) = match (&*left, &*right) {
        (&[a], &[b]) if left.row && !right.row => (1, a, b, 1, Shape::SCALAR),
        (&[a], &[b]) if right.row && !left.row => (a, 1, 1, b, Shape::matrix(a, b)),
        (&[_], &[_]) => {
            return Err(Diagnostic::new(format!("two vectors stand side by side: {left} and {right}"))
                .hint("write `a'b` with a `'` for their inner product, or `a .* b` with `.*` to go entry by entry"));
        }
        (&[a], &[b, c]) => (1, a, b, c, if left.row { Shape::vector(c).transposed() } else { Shape::vector(c) }),
        (&[a, b], &[c]) if !right.row => (a, b, c, 1, Shape::vector(a)),
        (&[a, b], &[c, d]) => (a, b, c, d, Shape::matrix(a, d)),
        (&[_, _], &[_]) => return Err(error().hint("remove the `'` from the vector")),
        _ => return Err(error().hint("a product takes vectors and matrices; index the array first, as in `P_k`")),
    };
    if inner != found {
        let error = error().hint(format!("the inner sizes, {inner} and {found}, must agree"));
        let transpose = "they would if the left matrix were transposed, with `'`";
        return Err(if left.len() == 2 && rows == found { error.hint(transpose) } else { error });
    }
    Ok(([rows, inner, columns], shape))
}
