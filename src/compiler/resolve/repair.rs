//! What a second attempt changes in a model that was refused: a covariance that is indefinite only because it was saved
//! with few digits, and a row `s t >= c`.

use super::Resolver;
use crate::compiler::algebra::Constant;
use crate::compiler::builtins::Callee;
use crate::compiler::ir::{Expr, Op};
use crate::compiler::syntax::ast::ProductOp;
use crate::program::atoms::SQRT;
use crate::settings::compiler::{EIGEN_ITERATIONS_PER_ROW, MIN_SAVED_DIGITS};
use crate::support::diagnostic::Warning;
use crate::support::limits;
use crate::tolerances::compiler::{LARGEST_REPAIR, NEGLIGIBLE_PIVOT};
use nalgebra::DMatrix;

impl Resolver<'_> {
    /// Puts `2c √(s t / c) − c` in place of `s t`. It is concave, and has the same value and slope where the row binds.
    pub(super) fn as_hyperbolic(&mut self, product: &mut Expr, floor: &Expr) {
        let (Op::Product(operators), true) = (&product.op, self.repairs && !floor.uses.symbols()) else { return };
        let factors = Vec::from_iter(product.args.iter().filter(|factor| factor.uses.decisions));
        let divides = operators.iter().any(|own| matches!(own, ProductOp::Divide | ProductOp::EntryDivide));
        let may_be_positive = match floor.as_constant() {
            Some(floor) => floor.stored() == floor.shape.size() && !floor.any(|value| value <= 0.0),
            None => factors.iter().all(|factor| factor.declaration().is_some()),
        };
        if factors.len() != 2 || divides || !may_be_positive {
            return;
        }
        let span = product.span;
        let ratio = self.node(Op::Product(vec![ProductOp::EntryDivide]), vec![product.clone(), floor.clone()], span);
        let root = self.node(Op::Call(Callee::Function(&SQRT)), vec![ratio], span);
        let factors = vec![Expr::constant(Constant::number(2.0), span), floor.clone(), root];
        let scaled = self.node(Op::Product(vec![ProductOp::EntryTimes; 2]), factors, span);
        *product = self.node(Op::Sum(vec![1.0, -1.0]), vec![scaled, floor.clone()], span);
    }

    /// For a place that needs a semidefinite matrix: the nearest one, if rounding explains the difference.
    pub(super) fn repair(&mut self, expr: &mut Expr) {
        let Some(constant) = expr.as_constant() else { return };
        let [order @ 2..=limits::QUADRATIC_ORDER, columns] = *constant.shape else { return };
        self.may_repair |= order == columns;
        let matrix = (self.repairs && order == columns).then(|| constant.to_matrix(order, order).ok()).flatten();
        let Some(matrix) = matrix else { return };
        let Some(repaired) = repaired(&matrix) else { return };
        let change = (&repaired - matrix).amax();
        let message = format!(
            "`{}` is semidefinite only up to the digits it was saved with; its entries are moved by up to {change:.1e}",
            self.text(expr.span)
        );
        let hint =
            "its negative eigenvalues are set to zero; save it with more digits, or use `cov` on the data".into();
        self.scope.warnings.add(&Warning::at(expr.span, &self.sources, message, hint));
        *expr = Expr::constant(
            Constant::from_matrix(constant.shape, &repaired).labelled(constant.labels.clone()),
            expr.span,
        );
    }
}

/// Clips the eigenvalues of the correlations. By Weyl's inequality, errors `E` move an eigenvalue by at most `‖E‖`.
fn repaired(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let scales = matrix.diagonal().map(|entry| if entry > 0.0 { entry.sqrt() } else { 1.0 });
    let scales = &scales * scales.transpose();
    let (correlations, errors) = (matrix.component_div(&scales), rounding(matrix)?.component_div(&scales));
    if (&correlations - correlations.transpose()).abs().iter().zip(&errors).any(|(skew, error)| *skew > 2.0 * error) {
        return None;
    }
    let sweeps = EIGEN_ITERATIONS_PER_ROW * matrix.nrows();
    let mut eigen = ((&correlations + correlations.transpose()) / 2.0).try_symmetric_eigen(f64::EPSILON, sweeps)?;
    let (deficit, size) = (-eigen.eigenvalues.min(), eigen.eigenvalues.max());
    eigen.eigenvalues.apply(|value| *value = value.max(0.0));
    let is_rounding = deficit > NEGLIGIBLE_PIVOT && deficit <= errors.norm().min(LARGEST_REPAIR * size);
    is_rounding.then(|| eigen.recompose().component_mul(&scales))
}

/// How far each entry may be from what was saved: to so many digits, to so many decimals, or in single precision.
fn rounding(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    // The significant digits and the exponent of the shortest decimal that gives the number.
    let written = |entry: f64| {
        let text = format!("{:e}", entry.abs());
        let (mantissa, exponent) = text.split_once('e')?;
        Some((mantissa.bytes().filter(u8::is_ascii_digit).count() as i32, exponent.parse::<i32>().ok()?))
    };
    let all = matrix.iter().map(|&entry| written(entry)).collect::<Option<Vec<_>>>()?;
    let digits = all.iter().map(|own| own.0).max().filter(|&digits| digits >= MIN_SAVED_DIGITS)?;
    let last_place = all.iter().map(|(digits, exponent)| exponent + 1 - digits).min()?;
    let single = if matrix.iter().all(|&entry| f64::from(entry as f32) == entry) { f32::EPSILON.into() } else { 0.0 };
    let error = |(&entry, &(_, exponent)): (&f64, &(i32, i32))| {
        let place = if entry == 0.0 { last_place } else { last_place.max(exponent + 1 - digits) };
        f64::max(0.5 * 10f64.powi(place), single * entry.abs())
    };
    Some(DMatrix::from_iterator(matrix.nrows(), matrix.ncols(), matrix.iter().zip(&all).map(error)))
}
