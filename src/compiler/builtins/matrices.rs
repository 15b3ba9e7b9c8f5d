//! Factorizations and inverses of constant matrices.

use super::{Action, Entry};
use crate::compiler::algebra::{Constant, Shape, check_memory};
use crate::compiler::{Fallible, past_limit};
use crate::settings::compiler::{EIGEN_ITERATIONS_PER_ROW, FACTORIZATION_COPIES};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits;
use crate::tolerances::compiler::{SEMIDEFINITE_SLACK, SINGULAR_CONDITION};
use nalgebra::DMatrix;

pub(super) const ENTRIES: &[Entry] = &[
    Entry {
        signature: "chol(S)",
        parameters: &["S"],
        arity: 1..=1,
        summary: "The lower triangular L with L L' = S, for a positive semidefinite S.",
        example: "var x in simplex(2);\nuncertain r in ellipsoid([1, 2], chol([2, 1; 1, 3]));\nmaximize r'x;",
        action: Action::Numeric(|args| of_square("chol", &args[0], chol)),
    },
    Entry {
        signature: "sqrtm(S)",
        parameters: &["S"],
        arity: 1..=1,
        summary: "The symmetric square root of a positive semidefinite matrix.",
        example: "var x in simplex(2);\nminimize ||sqrtm([2, 1; 1, 3]) x||;",
        action: Action::Numeric(|args| of_square("sqrtm", &args[0], |matrix| root("sqrtm", matrix))),
    },
    Entry {
        signature: "inv(A)",
        parameters: &["A"],
        arity: 1..=1,
        summary: "The inverse of a square matrix.",
        example: "var x[2];\nmaximize sum(x);\nconstraint x'inv([2, 1; 1, 3]) x <= 1;",
        action: Action::Numeric(|args| of_square("inv", &args[0], inverse)),
    },
];

/// The order of a square matrix; a scalar is one of order 1.
pub(super) fn order(name: &str, shape: Shape) -> Fallible<usize> {
    match *shape {
        [] => Ok(1),
        [rows, columns] if rows == columns => Ok(rows),
        _ => Err(Diagnostic::new(format!("`{name}` takes a square matrix, not {shape}"))),
    }
}

fn of_square(name: &str, square: &Constant, f: fn(DMatrix<f64>) -> Fallible<DMatrix<f64>>) -> Fallible<Constant> {
    let order = order(name, square.shape)?;
    if order > limits::FACTOR_ORDER {
        return Err(past_limit(&format!("{} is too large for `{name}`", square.shape), limits::FACTOR_ORDER, " rows"));
    }
    if square.any(|value| !value.is_finite()) {
        return Err(Diagnostic::new(format!("`{name}` takes finite numbers only")));
    }
    if order == 0 {
        return Ok(square.clone());
    }
    check_memory(FACTORIZATION_COPIES * order * order * size_of::<f64>())?;
    Ok(Constant::from_matrix(square.shape, &f(square.to_matrix(order, order)?)?).labelled(square.labels.clone()))
}

fn symmetric(name: &str, matrix: DMatrix<f64>) -> Fallible<DMatrix<f64>> {
    let skew = &matrix - matrix.transpose();
    if skew.amax() > SEMIDEFINITE_SLACK.sqrt() * matrix.amax() {
        let (i, j) = skew.iamax_full();
        let entries = format!("[{0}, {1}] is {2} and [{1}, {0}] is {3}", i + 1, j + 1, matrix[(i, j)], matrix[(j, i)]);
        return Err(Diagnostic::new(format!("`{name}` takes a symmetric matrix, but entry {entries}")));
    }
    Ok(matrix - skew / 2.0)
}

fn root(name: &str, matrix: DMatrix<f64>) -> Fallible<DMatrix<f64>> {
    let sweeps = EIGEN_ITERATIONS_PER_ROW * matrix.nrows();
    let mut eigen = symmetric(name, matrix)?
        .try_symmetric_eigen(f64::EPSILON, sweeps)
        .ok_or_else(|| Diagnostic::new(format!("`{name}` could not find this matrix's eigenvalues")))?;
    let (least, size) = (eigen.eigenvalues.min(), eigen.eigenvalues.amax());
    if least < -SEMIDEFINITE_SLACK * size {
        let message = format!("`{name}` takes a positive semidefinite matrix, but this has the eigenvalue {least:.3e}");
        let hint = "if rounding in the data is the cause, add a small multiple of `eye(n)`";
        return Err(Diagnostic::new(message).hint(hint));
    }
    eigen.eigenvalues.apply(|value| *value = value.max(0.0).sqrt());
    Ok(eigen.recompose())
}

fn chol(matrix: DMatrix<f64>) -> Fallible<DMatrix<f64>> {
    if let Some(factor) = symmetric("chol", matrix.clone())?.cholesky() {
        return Ok(factor.unpack());
    }
    // A singular S is R'R for the triangular R of its root's QR factorization.
    Ok(root("chol", matrix)?.qr().unpack_r().transpose())
}

fn inverse(matrix: DMatrix<f64>) -> Fallible<DMatrix<f64>> {
    // Skeel's condition number, which scaling the rows does not change.
    let condition = |inverse: &DMatrix<f64>| (inverse.abs() * matrix.abs().column_sum()).amax();
    let inverse = matrix.clone().lu().try_inverse().filter(|inverse| condition(inverse) < SINGULAR_CONDITION);
    inverse.ok_or_else(|| Diagnostic::new("this matrix is singular, so `inv` has no value"))
}
