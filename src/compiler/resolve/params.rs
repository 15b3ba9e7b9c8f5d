//! `param`: its value, its checked shape and the dimensions that it names.

use super::Resolver;
use super::order::{REORDER, first_displaced};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Constant, Shape, axis_labels, gather_labels};
use crate::compiler::builtins::shape_of;
use crate::compiler::ir::Expr;
use crate::compiler::syntax::ast::{self, ExprKind};
use crate::data::Labels;
use crate::support::diagnostic::Diagnostic;

impl Resolver<'_> {
    pub(super) fn param(&mut self, name: &ast::Name, shape: Option<&[ast::Expr]>, default: Option<&ast::Expr>) -> Expr {
        let value = self.external(&name.text, name.span).unwrap_or_else(|| match default {
            Some(default) => self.expr(default),
            None => self.unknown(&name.text, name.span),
        });
        let value = self.constant_only(value, "a `param`", "`let` names any expression");
        let Some(shape) = shape else { return value };
        let shaped = if value.uses.broken { Ok(Expr::broken(name.span)) } else { self.shaped(name, &value, shape) };
        let value = shaped.unwrap_or_else(|error| self.fail(error, name.span));
        // Only an error leaves dimensions without a value.
        for dimension in shape.iter().filter_map(|length| self.new_dimension(length)).collect::<Vec<_>>() {
            self.scope.names.insert(dimension.into(), value.clone());
        }
        value
    }

    fn new_dimension<'e>(&self, length: &'e ast::Expr) -> Option<&'e str> {
        let ExprKind::Name(name) = &length.kind else { return None };
        (!self.is_supplied(name) && self.subscripted(name).is_none()).then_some(name)
    }

    /// The value in its declared shape, which is broken if a length in that shape has an error of its own.
    fn shaped(&mut self, name: &ast::Name, value: &Expr, lengths: &[ast::Expr]) -> Fallible<Expr> {
        let mut value = fitted(self.interpreter.constant(value)?, lengths.len())?;
        let fills = value.shape.is_empty() && lengths.iter().all(|length| self.new_dimension(length).is_none());
        if value.shape.len() != lengths.len() && !fills {
            let axes = if lengths.len() == 1 { "1 axis".into() } else { format!("{} axes", lengths.len()) };
            let message = format!("`{}` is declared with {axes}, but its value is {}", name.text, value.shape);
            return Err(Diagnostic::new(message));
        }
        let (mut sizes, mut labels) = (Vec::new(), Vec::new());
        for (axis, length) in lengths.iter().enumerate() {
            let own = axis_labels(&value.labels, axis).filter(|_| !fills);
            if let Some(dimension) = self.new_dimension(length) {
                self.bind_dimension(dimension, value.shape[axis], own.clone(), length);
            }
            let expected = self.expr(length);
            if expected.uses.broken {
                return Ok(Expr::broken(name.span));
            }
            let (expected, known) = shape_of(&[self.interpreter.value(&expected)?])?;
            let (expected, known, text) = (expected.size(), axis_labels(&known, 0), self.text(length.span).to_owned());
            if !fills && value.shape[axis] != expected && !(value.shape.size() == 0 && axis > 0) {
                let message =
                    format!("`{}` is {}, but its axis {} should have {expected}", name.text, value.shape, axis + 1);
                let is_literal = matches!(length.kind, ExprKind::Number(_));
                let label = if is_literal { String::new() } else { format!("`{text}` is {expected}") };
                return Err(Diagnostic::new(message).label(length.span, label));
            }
            if let (Some(own), Some(known)) = (&own, &known) {
                check_order(own, known, &name.text, &text).map_err(|error| error.label(length.span, ""))?;
            } else if own.is_some() && self.scope.names.get(&text).and_then(Expr::as_constant).is_some() {
                self.bind_dimension(&text, expected, own.clone(), length);
            }
            sizes.push(expected);
            labels.push(own.or(known));
        }
        let shape = Shape::new(&sizes)?;
        value = if fills { Constant::filled(shape, value.get(0))? } else { value.reshaped(shape)? };
        Ok(Expr::constant(value.labelled(gather_labels(labels)), name.span))
    }

    fn bind_dimension(&mut self, name: &str, size: usize, labels: Option<Labels>, place: &ast::Expr) {
        let constant = Constant::number(size as f64).labelled(gather_labels([labels]));
        self.scope.names.insert(name.into(), Expr::constant(constant, place.span));
    }
}

/// Restores or drops an axis of length 1, which a file with one row or one column cannot show.
fn fitted(value: Constant, rank: usize) -> Fallible<Constant> {
    let labels = |axis| axis_labels(&value.labels, axis);
    let (shape, labels) = match (&*value.shape, rank) {
        (&[rows], 2) => (Shape::matrix(rows, 1), vec![labels(0), None]),
        (&[rows, 1], 1) => (Shape::vector(rows), vec![labels(0)]),
        (&[1, columns], 1) => (Shape::vector(columns), vec![labels(1)]),
        _ => return Ok(value),
    };
    Ok(value.reshaped(shape)?.labelled(gather_labels(labels)))
}

/// Refuses the same labels in another order, since arrays are matched by position.
fn check_order(own: &Labels, known: &Labels, name: &str, dimension: &str) -> Fallible<()> {
    let Some((own, known)) = first_displaced(own, known) else { return Ok(()) };
    Err(Diagnostic::new(format!("`{name}` has the labels of `{dimension}` in another order"))
        .hint(format!("it has `{own}` where `{dimension}` has `{known}`; arrays are matched by position"))
        .hint(REORDER))
}
