//! Convex and concave functions that are written in terms of others, and so follow the same rules.

use super::{Action, Entry, convex};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Constant, Shape, Value};
use crate::program::atoms::{Function, LAMBDA_MAX, MEAN_LARGEST, QUAD_OVER_LIN, REL_ENTR};
use crate::support::diagnostic::{Diagnostic, Span};

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        signature: "inv_pos(t)",
        parameters: &["t"],
        arity: 1..=1,
        summary: "1 / t of each entry; keeps t positive.",
        example: "var q;\nminimize 800 inv_pos(q) + 2 q;",
        action: Action::Composed("convex", inv_pos),
    },
    Entry {
        signature: "kl_div(p, q)",
        parameters: &["p", "q"],
        arity: 2..=2,
        summary: "p log(p / q) − p + q, entry by entry; keeps p and q nonnegative.",
        example: "var p[2];\nminimize sum(kl_div(p, [1, 2])) + sum(p);",
        action: Action::Composed("convex", kl_div),
    },
    Entry {
        signature: "sum_largest(e, k)",
        parameters: &["e", "k"],
        arity: 2..=2,
        summary: "The sum of the k largest entries. A fraction in k takes that share of the next.",
        example: "var x in simplex(4);\nmaximize [1, 2, 3, 4]'x;\nconstraint sum_largest(x, 2) <= 0.7;",
        action: Action::Composed("convex", |args, span| sum_largest(args, 1.0, span)),
    },
    Entry {
        signature: "sum_smallest(e, k)",
        parameters: &["e", "k"],
        arity: 2..=2,
        summary: "The sum of the k smallest entries. A fraction in k takes that share of the next.",
        example: "var x in simplex(2);\nmaximize sum_smallest([3, 1; 0, 2; 1, 1] x, 1.5);",
        action: Action::Composed("concave", |args, span| sum_largest(args, -1.0, span)),
    },
    Entry {
        signature: "lambda_min(e)",
        parameters: &["e"],
        arity: 1..=1,
        summary: "The smallest eigenvalue of a square matrix's symmetric part.",
        example: "var x in simplex(2);\nmaximize lambda_min([2, 1; 1, 1] + diag(x));",
        action: Action::Composed("concave", lambda_min),
    },
    Entry {
        signature: "sigma_max(e)",
        parameters: &["e"],
        arity: 1..=1,
        summary: "The largest singular value of a matrix.",
        example: "var x in simplex(2);\nminimize sigma_max([2, 1; 0, 1] - diag(x));",
        action: Action::Composed("convex", sigma_max),
    },
];

fn inv_pos(mut args: Vec<Value>, span: Span) -> Fallible<Value> {
    Value::entrywise(&Function::new(&QUAD_OVER_LIN, &[]), vec![1.0.into(), args.swap_remove(0)], span)
}

fn kl_div(args: Vec<Value>, span: Span) -> Fallible<Value> {
    convex::call(&REL_ENTR, args.clone(), span)?.plus(-1.0, args[0].clone())?.plus(1.0, args[1].clone())
}

/// With a `sign` of −1 it is the sum of the smallest.
fn sum_largest(mut args: Vec<Value>, sign: f64, span: Span) -> Fallible<Value> {
    let count = args[1].as_number().filter(|&count| count > 0.0);
    let count = count.ok_or_else(|| Diagnostic::new("`k` counts entries, and must be one constant above 0"))?;
    let count = count.min(args[0].shape().size().max(1) as f64);
    convex::call(&MEAN_LARGEST, vec![args.swap_remove(0).scaled(sign)?, count.into()], span)?.scaled(sign * count)
}

fn lambda_min(mut args: Vec<Value>, span: Span) -> Fallible<Value> {
    super::matrices::order("lambda_min", args[0].shape())?;
    convex::call(&LAMBDA_MAX, vec![args.swap_remove(0).scaled(-1.0)?], span)?.scaled(-1.0)
}

/// The largest eigenvalue of `[0, X; X', 0]`, which is the symmetric part of `[0, 2X; 0, 0]`.
fn sigma_max(mut args: Vec<Value>, span: Span) -> Fallible<Value> {
    let (shape, zeros) = (args[0].shape(), |rows, columns| Constant::filled(Shape::matrix(rows, columns), 0.0));
    let [rows @ (1..), columns @ (1..)] = *shape else {
        return Err(Diagnostic::new(format!("`sigma_max` takes a matrix with entries, not {shape}")));
    };
    let top = vec![zeros(rows, rows)?.into(), args.swap_remove(0).scaled(2.0)?];
    convex::call(&LAMBDA_MAX, vec![Value::from_rows(vec![top, vec![zeros(columns, rows + columns)?.into()]])?], span)
}
