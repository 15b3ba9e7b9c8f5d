//! NumPy's broadcasting: shapes are matched from their last axes, and an axis of length 1 is repeated.

use super::{Constant, Pick, Selection, Shape, Value, axis_labels, gather_labels};
use crate::compiler::Fallible;
use crate::support::diagnostic::Diagnostic;

impl Shape {
    /// The shape of an entrywise operation, named by `verb`, on this and another.
    pub fn common(self, other: Shape, verb: &str) -> Fallible<Shape> {
        if self.is_empty() || other.is_empty() || self == other {
            return Ok(if self.is_empty() { other } else { self });
        }
        let error = || Diagnostic::new(format!("cannot {verb} {self} and {other}"));
        let (long, short) = if other.len() > self.len() { (other, self) } else { (self, other) };
        if matches!((&*long, &*short), (&[(2..), 1], &[(2..)])) && !short.row {
            return Err(error().hint(
                "a column and a plain vector would make a matrix; take the column as `C[:, 1]`, or write `v'` to get one",
            ));
        }
        let mut lengths = long.to_vec();
        for (length, &own) in lengths.iter_mut().rev().zip(short.iter().rev()) {
            if *length == 1 {
                *length = own;
            } else if own != 1 && own != *length {
                return Err(error().hint(match (&*long, &*short) {
                    (&[rows, _], &[count]) if rows == count => {
                        "a vector goes with each row; to go with each column, write `reshape(v, length(v), 1)`"
                    }
                    _ => "counted from the last, each pair of axes must agree, unless one of them has length 1",
                }));
            }
        }
        let shape = if lengths == *long { long } else { Shape::new(&lengths)? };
        shape.allowed_size().map(|_| shape)
    }
}

impl Constant {
    /// As [`Value::expanded`].
    pub fn expanded(&self, shape: Shape) -> Fallible<Constant> {
        Ok(Value::from(self.clone()).expanded(shape)?.as_constant().unwrap_or(self).clone())
    }
}

impl Value {
    /// Repeats an array to fill a shape from [`Shape::common`]. A scalar stays one.
    pub fn expanded(self, shape: Shape) -> Fallible<Value> {
        let own = self.shape();
        if own.is_empty() || own == shape {
            return Ok(self);
        }
        let added = shape.len() - own.len();
        let kept = |axis: usize| axis.checked_sub(added).filter(|&at| own[at] == shape[axis]);
        let labels = gather_labels((0..shape.len()).map(|axis| axis_labels(self.labels(), kept(axis)?)));
        let padded = Shape::new(&[&vec![1; added], &*own].concat())?;
        let pick = |axis: usize| match padded[axis] == shape[axis] {
            true => Pick::Span(0..shape[axis]),
            false => Pick::List(vec![0; shape[axis]]),
        };
        let selection = Selection::new(padded, (0..shape.len()).map(pick).collect());
        Ok(self.labelled(None).reshaped(padded)?.select(&selection)?.labelled(labels))
    }

    /// Both values in their common shape, and that shape.
    pub fn paired(self, other: Value, verb: &str) -> Fallible<(Value, Value, Shape)> {
        let shape = self.shape().common(other.shape(), verb)?;
        Ok((self.expanded(shape)?, other.expanded(shape)?, shape))
    }
}
