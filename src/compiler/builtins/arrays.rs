//! Differences, triangles, inner and Kronecker products, and arrays joined as in NumPy.

use super::{Action, Callee, Entry, axis_of, whole};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Constant, Pick, Selection, Shape, Value};
use crate::support::diagnostic::{Diagnostic, Span};

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        signature: "diff(x), diff(X, axis)",
        parameters: &["e", "axis"],
        arity: 1..=2,
        summary: "Each entry less the one before it, in a vector or along an axis.",
        example: "var x[4];\nminimize sumsq(x - [1, 3, 2, 5]) + ||diff(x)||_1;",
        action: Action::Composed("affine", diff),
    },
    Entry {
        signature: "dot(a, b)",
        parameters: &["a", "b"],
        arity: 2..=2,
        summary: "The sum of the products of the entries of two arrays of one shape.",
        example: "var x in simplex(3);\nmaximize dot([1, 3, 2], x);",
        action: Action::Composed("affine", dot),
    },
    Entry {
        signature: "tril(A), tril(A, k)",
        parameters: &["A", "k"],
        arity: 1..=2,
        summary: "A matrix with zeros above its diagonal, or above the diagonal k places to the right.",
        example: "var x[3] >= 0;\nminimize sum(x);\nconstraint tril(ones(3, 3)) x >= [1, 2, 4];",
        action: Action::Composed("affine", |args, span| triangle(args, 1, span)),
    },
    Entry {
        signature: "triu(A), triu(A, k)",
        parameters: &["A", "k"],
        arity: 1..=2,
        summary: "A matrix with zeros below its diagonal, or below the diagonal k places to the right.",
        example: "var X[3, 3] in box(0, 1);\nmaximize sum(triu(X, 1)) - trace(X);",
        action: Action::Composed("affine", |args, span| triangle(args, -1, span)),
    },
    Entry {
        signature: "kron(A, B)",
        parameters: &["A", "B"],
        arity: 2..=2,
        summary: "The Kronecker product: a block a B for each entry a of A.",
        example: "var x[4] >= 0;\nminimize sum(x);\nconstraint kron(eye(2), [1, 2]') x >= 1;",
        action: Action::Composed("affine", kron),
    },
    Entry {
        signature: "hstack(a, b, ...)",
        parameters: &[],
        arity: 1..=usize::MAX,
        summary: "Vectors end to end, or matrices side by side, where a vector is a column.",
        example: "var x[2];\nvar t;\nminimize ||hstack(x - 1, t, 2)||;",
        action: Action::Composed("affine", hstack),
    },
    Entry {
        signature: "vstack(a, b, ...)",
        parameters: &[],
        arity: 1..=usize::MAX,
        summary: "Matrices below one another, where a vector is a row.",
        example: "var x[2];\nminimize sum(norm(vstack(x, x - 1), 2, axis = 2));",
        action: Action::Composed("affine", vstack),
    },
    Entry {
        signature: "length(x)",
        parameters: &["x"],
        arity: 1..=1,
        summary: "The number of entries in a vector.",
        example: "var x in simplex(3);\nminimize sumsq(x - 1 / length(x));",
        action: Action::Measure(length),
    },
];

fn diff(args: Vec<Value>, _: Span) -> Fallible<Value> {
    let (array, shape) = (&args[0], args[0].shape());
    let axis = match args.get(1) {
        Some(axis) => axis_of(array, axis).map_err(|error| error.hint("a second difference is `diff(diff(x))`"))?,
        None if shape.len() == 1 => 0,
        None => return Err(Diagnostic::new(format!("`diff` of {shape} needs an axis")).hint("write `diff(X, 1)`")),
    };
    let count = shape[axis].saturating_sub(1);
    let from = |first: usize| {
        let picks = (0..axis).map(|k| Pick::Span(0..shape[k])).chain([Pick::Span(first..first + count)]);
        array.select(&Selection::new(shape, picks.collect()))
    };
    from(shape[axis] - count)?.plus(-1.0, from(0)?)
}

fn dot(mut args: Vec<Value>, span: Span) -> Fallible<Value> {
    let (right, left) = (args.swap_remove(1), args.swap_remove(0));
    if left.shape() != right.shape() {
        return Err(Diagnostic::new(format!(
            "`dot` takes one shape twice, not {} and {}",
            left.shape(),
            right.shape()
        ))
        .hint("a matrix product is `A x`"));
    }
    let flat = Shape::vector(left.shape().size());
    match flat.size() {
        0 => Callee::SUM.apply(vec![left], span),
        _ => left.reshaped(flat.transposed())?.times(right.reshaped(flat)?, span),
    }
}

/// The lower triangle for a `side` of 1, and the upper for −1.
fn triangle(mut args: Vec<Value>, side: i64, span: Span) -> Fallible<Value> {
    let shape = args[0].shape();
    let [_, columns] = *shape else { return Err(Diagnostic::new(format!("{shape} has no triangle"))) };
    let offset = args.get(1).map(|k| k.as_number().ok_or_else(|| Diagnostic::new("`k` is one constant")));
    let offset = whole(offset.transpose()?.unwrap_or(0.0), "`k`")?;
    let is_kept = |flat: usize| side * ((flat % columns) as i64 - (flat / columns) as i64 - offset) <= 0;
    let mask = Vec::from_iter((0..shape.dense_size()?).map(|flat| f64::from(is_kept(flat))));
    args.swap_remove(0).entry_times(Constant::dense(shape, mask).into(), span)
}

/// A plain vector is a column, and a transposed one a row.
fn as_matrix(name: &str, value: Value) -> Fallible<Value> {
    let shape = value.shape();
    match *shape {
        [] | [_] if shape.row => value.labelled(None).reshaped(Shape::matrix(1, shape.size())),
        [] | [_] => value.labelled(None).reshaped(Shape::matrix(shape.size(), 1)),
        [_, _] => Ok(value),
        _ => Err(Diagnostic::new(format!("`{name}` takes vectors and matrices, not {shape}"))),
    }
}

fn kron(mut args: Vec<Value>, span: Span) -> Fallible<Value> {
    let is_vector = args.iter().all(|arg| arg.shape().len() <= 1 && !arg.shape().row);
    let (right, left) = (as_matrix("kron", args.swap_remove(1))?, as_matrix("kron", args.swap_remove(0))?);
    let ([m, n], [p, q]) = ([left.shape()[0], left.shape()[1]], [right.shape()[0], right.shape()[1]]);
    let (rows, columns) = (Shape::matrix(m, p).dense_size()?, Shape::matrix(n, q).dense_size()?);
    Shape::matrix(rows, columns).allowed_size()?;
    // Entry (i p + k, j q + l) is left[i, j] right[k, l].
    let repeated = |value: &Value, place: fn(usize, usize) -> usize| {
        let picks =
            [(rows, p), (columns, q)].map(|(count, block)| Pick::List((0..count).map(|at| place(at, block)).collect()));
        value.clone().labelled(None).select(&Selection::new(value.shape(), picks.into_iter().collect()))
    };
    let product =
        repeated(&left, |at, block| at / block)?.entry_times(repeated(&right, |at, block| at % block)?, span)?;
    if is_vector { product.reshaped(Shape::vector(rows)) } else { Ok(product) }
}

fn hstack(args: Vec<Value>, span: Span) -> Fallible<Value> {
    if args.iter().all(|arg| arg.shape().len() <= 1) {
        let flat = |arg: Value| Ok(vec![arg.clone().reshaped(Shape::vector(arg.shape().size()))?]);
        let mut parts = args.into_iter().map(flat).collect::<Fallible<Vec<_>>>()?;
        return if parts.len() == 1 { Ok(parts.remove(0).remove(0)) } else { Value::from_rows(parts) };
    }
    let columns = args.into_iter().map(|arg| as_matrix("hstack", arg)?.transposed());
    vstack(columns.collect::<Fallible<_>>()?, span)?.transposed()
}

fn vstack(args: Vec<Value>, _: Span) -> Fallible<Value> {
    Value::below_one_another(args)
}

fn length(args: &[Value]) -> Fallible<Value> {
    let shape = args[0].shape();
    if shape.len() > 1 {
        return Err(Diagnostic::new(format!("`length` takes a vector, not {shape}")).hint("write `size(A, 1)`"));
    }
    Ok(Constant::number(shape.size() as f64).labelled(args[0].labels().clone()).into())
}
