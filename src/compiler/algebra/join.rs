//! Arrays built from smaller ones.

use super::{Constant, Entries, Growth, Shape, Value, gather_labels};
use crate::compiler::Fallible;
use crate::data::Labels;
use crate::support::diagnostic::Diagnostic;

impl Value {
    /// `[a, b, c]`: values of one shape along a new first axis, which takes the labels.
    pub fn stacked(values: Vec<Value>, labels: Option<Labels>) -> Fallible<Value> {
        let inner = values.first().map_or(Shape::SCALAR, Value::shape);
        if let Some(other) = values.iter().map(Value::shape).find(|&shape| shape != inner) {
            return Err(Diagnostic::new(format!("cannot stack {inner} with {other}"))
                .hint("`,` stacks entries of one shape; `;` joins vectors end to end, as in `[x; y]`"));
        }
        let stack = laid_out(Shape::new(&[&[values.len()], &*inner].concat())?, values)?;
        let axes = std::iter::once(labels).chain(std::iter::repeat(None)).take(stack.shape().len());
        Ok(stack.labelled(gather_labels(axes)))
    }

    /// `[a, b; c, d]`: a matrix of scalars or of blocks, or vectors end to end.
    pub fn from_rows(mut rows: Vec<Vec<Value>>) -> Fallible<Value> {
        if rows.len() <= 1 {
            return Value::stacked(rows.pop().unwrap_or_default(), None);
        }
        let rows = rows.into_iter().map(side_by_side).collect::<Fallible<Vec<_>>>()?;
        if rows.iter().map(Value::shape).all(|shape| shape.len() <= 1 && !shape.row) {
            return laid_out(Shape::vector(rows.iter().map(|row| row.shape().size()).sum()), rows);
        }
        Value::below_one_another(rows)
    }

    /// Joins along the first axis; a vector or a scalar is one row.
    pub fn below_one_another(blocks: Vec<Value>) -> Fallible<Value> {
        let split = |shape: Shape| match *shape {
            [] | [_] => (1, vec![shape.size()]),
            [rows, ..] => (rows, shape[1..].to_vec()),
        };
        let first = blocks[0].shape();
        if let Some(other) = blocks.iter().map(Value::shape).find(|&shape| split(shape).1 != split(first).1) {
            let [first, other] = [first, other].map(|shape| split(shape).1.iter().product::<usize>());
            let message = format!("rows must have the same length, but these have {first} and {other} entries");
            return Err(Diagnostic::new(message));
        }
        let rows = blocks.iter().map(|block| split(block.shape()).0).sum();
        laid_out(Shape::new(&[vec![rows], split(first).1].concat())?, blocks)
    }
}

/// One row of brackets that have several.
fn side_by_side(mut row: Vec<Value>) -> Fallible<Value> {
    if row.len() == 1 {
        return Ok(row.remove(0));
    }
    if row.iter().all(|value| value.shape().is_empty() || value.shape().row) {
        return laid_out(Shape::vector(row.iter().map(|value| value.shape().size()).sum()).transposed(), row);
    }
    Value::below_one_another(row.into_iter().map(Value::transposed).collect::<Fallible<_>>()?)?.transposed()
}

/// The values' entries, one after another.
fn laid_out(shape: Shape, values: Vec<Value>) -> Fallible<Value> {
    let starts = values.iter().scan(0, |next, value| Some(std::mem::replace(next, *next + value.shape().size())));
    let starts: Vec<usize> = starts.collect();
    let Some(constants) = values.iter().map(Value::as_constant).collect::<Option<Vec<_>>>() else {
        let (mut entries, mut growth) = (Entries::new(), Growth::default());
        for (start, value) in starts.into_iter().zip(values) {
            for (flat, poly) in value.into_tensor().entries()? {
                growth.add(poly.bytes())?;
                entries.push((start + flat, poly));
            }
        }
        return Value::from_entries(shape, entries);
    };
    let placed = starts.into_iter().zip(&constants);
    if shape.len() <= 2 && constants.iter().any(|constant| constant.is_sparse()) {
        let shifted = |(start, part): (usize, &&Constant)| part.nonzeros().into_iter().map(move |e| (start + e.0, e.1));
        return Ok(Constant::from_nonzeros(shape, placed.flat_map(shifted)).into());
    }
    let mut numbers = vec![0.0; shape.dense_size()?];
    placed.for_each(|(start, part)| part.visit(0..part.shape.size(), |at, value| numbers[start + at] = value));
    Ok(Constant::dense(shape, numbers).into())
}
