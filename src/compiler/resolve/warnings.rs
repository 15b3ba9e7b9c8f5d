//! Spellings that are accepted, but mean something else in print or in other languages.

use super::Resolver;
use crate::compiler::algebra::Constant;
use crate::compiler::ir::{Expr, Op};
use crate::compiler::syntax::ast::{self, ProductOp};
use crate::support::diagnostic::{Span, Warning};
use crate::support::limits;

impl Resolver<'_> {
    /// `^` acts entry by entry, though on paper `A^T`, `S^-1` and `S^0.5` mean something else.
    pub(super) fn warn_of_matrix_power(&self, base: &Expr, exponent: &Expr, span: Span) {
        let is_square = |matrix: &Constant| matches!(matrix.shape[..], [rows, columns] if rows == columns && rows > 1);
        if !base.as_constant().is_some_and(is_square) || self.text(span).contains(".^") {
            return;
        }
        let name = self.text(base.span);
        let meant = match exponent.as_constant().and_then(Constant::as_number) {
            _ if self.text(exponent.span) == "T" => format!("{name}'"),
            Some(-1.0) => format!("inv({name})"),
            Some(0.5) => format!("sqrtm({name})"),
            Some(-0.5) => format!("inv(sqrtm({name}))"),
            _ => return,
        };
        let hint = format!("write `{meant}` for the function of the matrix, or `.^` if entries are meant");
        let message = format!("`{}` acts entry by entry", self.text(span));
        self.scope.warnings.add(&Warning::at(span, &self.sources, message, hint));
    }

    /// `max(X, 1)` compares with the number 1, though `sum(X, 1)` runs along an axis. Shapes are known only to the
    /// interpreter, so `X` is wrapped in a node that gives the warning if it has that axis.
    pub(super) fn warn_of_axis(&mut self, call: &ast::Call, args: &mut [Expr]) {
        let (name, [array, number]) = (call.name.text.as_str(), args) else { return };
        // A name or a decimal such as `1.0` is plainly a value.
        let Ok(axis @ 1..=limits::MODEL_AXES) = self.text(number.span).parse::<usize>() else { return };
        let text = self.text(array.span);
        let message =
            format!("`{}` compares each entry with the number {axis}, and takes no axis", self.text(call.span));
        let hint =
            format!("for the axis, write `{name}({text}, axis = {axis})`; for the number, `{name}({axis}, {text})`");
        let warning = Warning::at(call.span, &self.sources, message, hint);
        let op = Op::WarnOfAxis(axis, Box::new(warning), self.scope.warnings.clone());
        *array = self.node(op, vec![array.clone()], array.span);
    }

    /// Notes each decision that a bracket follows directly, as in `y(3)`. An `adapt` may yet come for it.
    pub(super) fn note_calls_of_decisions(&mut self, operators: &[ProductOp], factors: &[Expr]) {
        for (pair, _) in factors.windows(2).zip(operators).filter(|(_, operator)| **operator == ProductOp::Times) {
            let (callee, rest) = (&pair[0], &pair[1]);
            let is_call = callee.span.end == rest.span.start
                && self.text(rest.span).starts_with('(')
                && !self.text(callee.span).ends_with(')');
            if let Some(leaf) = callee.declaration().filter(|_| is_call && callee.uses.decisions) {
                self.called_decisions.push((leaf, callee.span, rest.span));
            }
        }
    }

    /// `y(3)` is a product, though on paper it is the value of a decision rule.
    pub(super) fn warn_of_called_rules(&self) {
        for &(leaf, callee, rest) in &self.called_decisions {
            let Some(data) = self.scope.adapted.get(&leaf) else { continue };
            let (span, rule, factor) = (callee.to(rest), self.text(callee), self.text(rest));
            let message = format!("`{}` is a product, and not the value of a decision rule", self.text(span));
            let hint = format!(
                "`{rule}` already follows its data, and `at({rule}, {data} = ...)` is its value at given data; \
                 for the product, write `{rule} * {factor}`"
            );
            self.scope.warnings.add(&Warning::at(span, &self.sources, message, hint));
        }
    }
}
