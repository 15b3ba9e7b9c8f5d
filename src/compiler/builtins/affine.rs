//! Functions that add up or rearrange entries.

use super::{Action, Entry, axis_of, shape_of, without_axis};
use crate::compiler::Fallible;
use crate::compiler::algebra::{
    CompensatedSum, Constant, Growth, Shape, Value, axis_labels, check_items, gather_labels, gathered,
};
use crate::linalg::Values;
use crate::support::diagnostic::{Diagnostic, Span};

pub(super) const SUM: Entry = Entry {
    signature: "sum(e), sum(e, axis), sum(e for i in 1..n), sum P_k u_k",
    parameters: &["e", "axis"],
    arity: 1..=2,
    summary: "The sum of all entries, along an axis, over a range, or over each unbound index of a product.",
    example: "var X[2, 3] >= 0;\nminimize sum(X);\nconstraint sum(X, 1) >= [1, 2, 3];",
    action: Action::Affine(sum),
};

pub(super) const MEAN: Entry = Entry {
    signature: "mean(e), mean(e, axis), mean(e for i in 1..n)",
    parameters: &["e", "axis"],
    arity: 1..=2,
    summary: "The average of all entries, along an axis, or over a range.",
    example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nmaximize mean(R, 1)'x;",
    action: Action::Affine(mean),
};

pub(super) const TRACE: Entry = Entry {
    signature: "trace(e)",
    parameters: &["e"],
    arity: 1..=1,
    summary: "The sum of a square matrix's diagonal.",
    example: "var X in spectraplex(2);\nminimize trace([2, 1; 1, 3] X);",
    action: Action::Affine(trace),
};

pub(super) const ENTRIES: &[Entry] = &[
    SUM,
    MEAN,
    Entry {
        signature: "cumsum(e), cumsum(e, axis)",
        parameters: &["e", "axis"],
        arity: 1..=2,
        summary: "The running totals of a vector, or along an axis.",
        example: "var make[3] >= 0;\nminimize [1, 3, 2]'make;\nconstraint cumsum(make - [2, 1, 4]) >= 0;",
        action: Action::Affine(cumsum),
    },
    Entry {
        signature: "diag(e)",
        parameters: &["e"],
        arity: 1..=1,
        summary: "The sparse matrix with a vector on its diagonal, or a matrix's diagonal.",
        example: "var x in simplex(3);\nminimize x'diag([1, 2, 4]) x;",
        action: Action::Affine(diag),
    },
    TRACE,
    Entry {
        signature: "reshape(e, m, n)",
        parameters: &["e", "m", "n"],
        arity: 2..=usize::MAX,
        summary: "The same entries, taken row by row, in another shape.",
        example: "var x in simplex(4);\nmaximize trace(reshape(x, 2, 2));",
        action: Action::Affine(reshape),
    },
    Entry {
        signature: "at(e, d = value, ...)",
        parameters: &[],
        arity: 2..=usize::MAX,
        summary: "`e` with the named uncertain data fixed at constants, so that an adapted decision is its rule's \
                  value there. One number stands for every entry.",
        example: "var y;\nuncertain d in box(2, 4);\nadapt y to d;\nminimize at(y, d = 3);\nrobust y >= d;",
        action: Action::Fix,
    },
];

/// Moves each entry to the flat position that `place` gives, if any, and adds up those that meet.
fn scattered(value: Value, shape: Shape, place: impl Fn(usize) -> Option<usize>) -> Fallible<Value> {
    if let Value::Constant(constant) = &value {
        let mut sums = vec![CompensatedSum::default(); shape.dense_size()?];
        let mut add = |flat, value| place(flat).into_iter().for_each(|at| sums[at].add(value));
        if constant.is_sparse() {
            constant.visit(0..constant.shape.size(), add);
        } else {
            constant.values()?.iter().enumerate().for_each(|(flat, &value)| add(flat, value));
        }
        if shape.is_empty() {
            return Ok(sums[0].to_constant().into());
        }
        return Ok(Constant::dense(shape, Values::from_iter(sums.into_iter().map(CompensatedSum::value))).into());
    }
    let entries = value.into_tensor().entries()?.into_iter().filter_map(|(flat, poly)| Some((place(flat)?, poly)));
    Value::from_entries(shape, gathered(entries.collect()))
}

fn sum(mut args: Vec<Value>, _: Span) -> Fallible<Value> {
    let Some(axis) = args.get(1) else { return scattered(args.swap_remove(0), Shape::SCALAR, |_| Some(0)) };
    let (axis, shape) = (axis_of(&args[0], axis)?, args[0].shape());
    let (rest, labels) = without_axis(&args[0], axis)?;
    let stride: usize = shape[axis + 1..].iter().product();
    let place = |flat| Some(flat / (stride * shape[axis]) * stride + flat % stride);
    Ok(scattered(args.swap_remove(0), rest, place)?.labelled(labels))
}

fn mean(args: Vec<Value>, span: Span) -> Fallible<Value> {
    let shape = args[0].shape();
    let count = if let Some(axis) = args.get(1) { shape[axis_of(&args[0], axis)?] } else { shape.size() };
    if count == 0 {
        return Err(Diagnostic::new("`mean` of no entries has no value"));
    }
    sum(args, span)?.entry_divided((count as f64).into(), span)
}

fn cumsum(mut args: Vec<Value>, _: Span) -> Fallible<Value> {
    let (shape, labels) = (args[0].shape(), args[0].labels().clone());
    let axis = match args.get(1) {
        Some(axis) => axis_of(&args[0], axis)?,
        None if shape.is_empty() => return Ok(args.swap_remove(0)),
        None if shape.len() == 1 => 0,
        None => return Err(Diagnostic::new(format!("`cumsum` of {shape} needs an axis")).hint("write `cumsum(X, 1)`")),
    };
    let stride: usize = shape[axis + 1..].iter().product();
    if let Value::Constant(constant) = &args[0] {
        let (mut totals, mut running) = (constant.values()?.to_vec(), vec![CompensatedSum::default(); stride]);
        for block in totals.chunks_mut((stride * shape[axis]).max(1)) {
            running.fill(CompensatedSum::default());
            for (entry, lane) in block.iter_mut().zip((0..stride).cycle()) {
                running[lane].add(*entry);
                *entry = running[lane].value();
            }
        }
        return Ok(Constant::dense(shape, totals).labelled(labels).into());
    }
    let (mut totals, mut items) = (args.swap_remove(0).into_polys()?, 0);
    let (ones, mut growth) = (Values::from(vec![1.0; shape[axis]]), Growth::default());
    for flat in (0..shape.size()).filter(|flat| !(flat / stride).is_multiple_of(shape[axis])) {
        let mut total = totals[flat - stride].clone();
        total.absorb(std::mem::take(&mut totals[flat]));
        totals[flat] = total.canonical().with_constant_runs(&ones);
        items += totals[flat].items.len();
        check_items(items)?;
        growth.add(totals[flat].bytes())?;
    }
    Ok(Value::from_entries(shape, totals.into_iter().enumerate().collect())?.labelled(labels))
}

fn diag(mut args: Vec<Value>, _: Span) -> Fallible<Value> {
    let value = args.swap_remove(0);
    let labels = axis_labels(value.labels(), 0);
    match (&*value.shape(), value) {
        (&[n], Value::Constant(constant)) => {
            let nonzeros = constant.nonzeros().into_iter().map(|(j, value)| (j * (n + 1), value));
            let matrix = Constant::from_nonzeros(Shape::matrix(n, n), nonzeros);
            Ok(matrix.labelled(gather_labels([labels.clone(), labels])).into())
        }
        (&[n], value) => scattered(value, Shape::matrix(n, n), |j| Some(j * (n + 1))),
        (&[rows, columns], value) => {
            let place = |flat| (flat / columns == flat % columns).then_some(flat / columns);
            Ok(scattered(value, Shape::vector(rows.min(columns)), place)?
                .labelled(gather_labels([labels.filter(|_| rows <= columns)])))
        }
        (&[], value) => Ok(value),
        (_, value) => Err(Diagnostic::new(format!("`diag` takes a vector or a matrix, not {}", value.shape()))),
    }
}

fn trace(args: Vec<Value>, span: Span) -> Fallible<Value> {
    super::matrices::order("trace", args[0].shape())?;
    sum(vec![diag(args, span)?], span)
}

fn reshape(mut args: Vec<Value>, _: Span) -> Fallible<Value> {
    let ((shape, labels), from) = (shape_of(&args[1..])?, args[0].shape());
    if shape.size() != from.size() {
        let message = format!("cannot reshape {from} into {shape}: {} entries are not {}", from.size(), shape.size());
        return Err(Diagnostic::new(message));
    }
    Ok(args.swap_remove(0).reshaped(shape)?.labelled(labels))
}
