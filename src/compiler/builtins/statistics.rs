//! Statistics of a vector or of a table's columns, and quantiles of distributions.

use super::{Action, Callee, Entry, along, axis_of, convex};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Constant, Shape, Value, axis_labels, gather_labels};
use crate::program::atoms::{Function, NORM, SUMSQ};
use crate::support::counts::grouped;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use nalgebra::DMatrix;
use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        signature: "std(X), std(X, axis)",
        parameters: &["X", "axis"],
        arity: 1..=2,
        summary: "The standard deviation of a vector, or of each column, dividing by N − 1.",
        example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nminimize std(R x);",
        action: Action::Composed("convex", |args, span| spread("std", args, false, span)),
    },
    Entry {
        signature: "variance(X), variance(X, axis)",
        parameters: &["X", "axis"],
        arity: 1..=2,
        summary: "The square of `std`.",
        example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nmaximize mean(R x) - variance(R x);",
        action: Action::Composed("convex", |args, span| spread("variance", args, true, span)),
    },
    Entry {
        signature: "cov(X)",
        parameters: &["X"],
        arity: 1..=1,
        summary: "The covariance matrix of the columns, dividing by N − 1.",
        example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nminimize x'cov(R) x;",
        action: Action::Numeric(cov),
    },
    Entry {
        signature: "standardize(X)",
        parameters: &["X"],
        arity: 1..=1,
        summary: "Each column less its mean, over its standard deviation.",
        example: "let X = standardize([1, 40; 3, 20; 2, 60]);\nvar w[2];\nminimize ||X w - [1, 0, 0]||;",
        action: Action::Numeric(|args| standardize("standardize", args)),
    },
    Entry {
        signature: "corr(X)",
        parameters: &["X"],
        arity: 1..=1,
        summary: "The correlation matrix of the columns.",
        example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nminimize x'corr(R) x;",
        action: Action::Numeric(corr),
    },
    Entry {
        signature: "quantile(X, q), quantile(X, q, axis)",
        parameters: &["X", "q", "axis"],
        arity: 2..=3,
        summary: "The value below which a share q of a vector lies, or of each column, interpolated as in NumPy.",
        example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nmaximize quantile(R, 0.25)'x;",
        action: Action::Numeric(|args| quantile(&args[0], args[1].as_number(), args.get(2))),
    },
    Entry {
        signature: "median(X), median(X, axis)",
        parameters: &["X", "axis"],
        arity: 1..=2,
        summary: "The middle value of a vector, or of each column.",
        example: "let R = [1, 4; 3, 2; 2, 6];\nvar x in simplex(2);\nmaximize median(R)'x;",
        action: Action::Numeric(|args| quantile(&args[0], Some(0.5), args.get(1))),
    },
    Entry {
        signature: "norminv(p)",
        parameters: &["p"],
        arity: 1..=1,
        summary: "The quantile of the standard normal distribution.",
        example: "var stock;\nminimize stock;\nconstraint stock >= 100 + 15 norminv(0.95);",
        action: Action::Numeric(|args| inverse(&args[0], &Normal::standard())),
    },
    Entry {
        signature: "chi2inv(p, k)",
        parameters: &["p", "k"],
        arity: 2..=2,
        summary: "The quantile of the chi-squared distribution with k degrees of freedom.",
        example: "var x in simplex(2);\nuncertain u in ball(2, sqrt(chi2inv(0.95, 2)));\nmaximize ([3, 4] + u)'x;",
        action: Action::Numeric(chi2inv),
    },
];

/// The columns less their means; a vector is one column.
fn centred(name: &str, table: &Constant) -> Fallible<DMatrix<f64>> {
    let mut matrix = match *table.shape {
        [rows] if rows > 1 => table.to_matrix(rows, 1)?,
        [rows, columns] if rows > 1 => table.to_matrix(rows, columns)?,
        _ => return Err(Diagnostic::new(format!("`{name}` needs at least two rows of data, not {}", table.shape))),
    };
    for mut column in matrix.column_iter_mut() {
        // Measuring from the first entry leaves a constant column exactly zero.
        column.add_scalar_mut(-column[0]);
        column.add_scalar_mut(-column.mean());
    }
    Ok(matrix)
}

fn deviations(centred: &DMatrix<f64>) -> Vec<f64> {
    let columns = centred.as_slice().chunks(centred.nrows());
    columns.map(|column| Function::norm(2.0).value(column) / (centred.nrows() as f64 - 1.0).sqrt()).collect()
}

/// The axis that an optional argument names, or else the first.
fn axis_or_first(array: &Value, axis: Option<&Value>) -> Fallible<usize> {
    axis.map_or(Ok(0), |axis| axis_of(array, axis))
}

/// The standard deviation, or its square.
fn spread(name: &str, args: Vec<Value>, is_squared: bool, span: Span) -> Fallible<Value> {
    let (shape, axis) = (args[0].shape(), axis_or_first(&args[0], args.get(1))?);
    if let Value::Constant(table) = &args[0] {
        let table = if axis == 1 && shape.len() == 2 { table.transposed() } else { table.clone() };
        let mut values = deviations(&centred(name, &table)?);
        values.iter_mut().filter(|_| is_squared).for_each(|value| *value *= *value);
        let labels = gather_labels([axis_labels(&table.labels, 1)]);
        return Ok(Constant::dense(Shape::new(&table.shape[1..])?, values).labelled(labels).into());
    }
    if shape.get(axis).is_none_or(|&count| count < 2) {
        return Err(Diagnostic::new(format!("`{name}` needs at least two rows of data, not {shape}")));
    }
    along(&args[0], axis, |run| {
        let mean = Callee::MEAN.apply(vec![run.clone()], span)?;
        let centred = run.plus(-1.0, mean)?.scaled(1.0 / (shape[axis] as f64 - 1.0).sqrt())?;
        convex::call(if is_squared { &SUMSQ } else { &NORM }, vec![centred], span)
    })
}

fn corr(args: &[Constant]) -> Fallible<Constant> {
    cov(&[standardize("corr", args)?])
}

/// Interpolates linearly between the sorted values, as NumPy and R do by default.
fn quantile(table: &Constant, level: Option<f64>, axis: Option<&Constant>) -> Fallible<Constant> {
    let level = level.filter(|level| (0.0..=1.0).contains(level));
    let level = level.ok_or_else(|| Diagnostic::new("the level of a quantile is one number from 0 to 1"))?;
    if table.shape.is_empty() || table.shape.size() == 0 {
        return Err(Diagnostic::new(format!("a quantile needs a vector or a table with entries, not {}", table.shape)));
    }
    let array = Value::from(table.clone());
    let quantiles = along(&array, axis_or_first(&array, axis.cloned().map(Value::from).as_ref())?, |run| {
        let mut sorted = run.numbers()?.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let place = level * (sorted.len() - 1) as f64;
        let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
        Ok(if below == above { below } else { below + place.fract() * (above - below) }.into())
    })?;
    Ok(quantiles.as_constant().unwrap_or(table).clone())
}

/// A distribution's quantile at each entry.
fn inverse(levels: &Constant, distribution: &impl ContinuousCDF<f64, f64>) -> Fallible<Constant> {
    if levels.values()?.iter().any(|&level| !(level > 0.0 && level < 1.0)) {
        return Err(Diagnostic::new("a probability here must be above 0 and below 1").hint("write 95% as 0.95"));
    }
    let values = Vec::from_iter(levels.values()?.iter().map(|&level| distribution.inverse_cdf(level)));
    Ok(Constant::dense(levels.shape, values).labelled(levels.labels.clone()))
}

fn chi2inv(args: &[Constant]) -> Fallible<Constant> {
    let freedom = args[1].as_number().filter(|freedom| (1.0..=limits::SYMBOLS as f64).contains(freedom));
    let distribution = freedom.and_then(|freedom| ChiSquared::new(freedom).ok());
    let error =
        || Diagnostic::new(format!("the degrees of freedom are one number from 1 to {}", grouped(limits::SYMBOLS)));
    inverse(&args[0], &distribution.ok_or_else(error)?)
}

fn cov(args: &[Constant]) -> Fallible<Constant> {
    let (centred, columns) = (centred("cov", &args[0])?, &args[0].shape[1..]);
    let shape = Shape::new(&[columns, columns].concat())?;
    shape.dense_size()?;
    let covariance = centred.transpose() * &centred / (centred.nrows() as f64 - 1.0);
    let labels = axis_labels(&args[0].labels, 1);
    Ok(Constant::from_matrix(shape, &covariance).labelled(gather_labels([labels.clone(), labels])))
}

fn standardize(name: &str, args: &[Constant]) -> Fallible<Constant> {
    let mut centred = centred(name, &args[0])?;
    for (position, deviation) in deviations(&centred).into_iter().enumerate() {
        if deviation == 0.0 {
            let label = axis_labels(&args[0].labels, 1).map(|labels| format!(" (`{}`)", labels[position]));
            let column = format!("column {}{}", position + 1, label.unwrap_or_default());
            return Err(Diagnostic::new(format!("cannot standardize {column}: all its entries are the same"))
                .hint("leave it out, with `columns =` in `load` or with an index"));
        }
        centred.column_mut(position).unscale_mut(deviation);
    }
    Ok(Constant::from_matrix(args[0].shape, &centred).labelled(args[0].labels.clone()))
}
