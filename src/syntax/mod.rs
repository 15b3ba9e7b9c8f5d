//! Text to a syntax tree with spans. Knows nothing of shapes or files.

pub(crate) mod ast;

use crate::diagnostic::Diagnostic;

/// Parses a whole model, reporting every statement that has a fault.
pub(crate) fn parse(file: u32, text: &str) -> Result<Vec<ast::Statement>, Vec<Diagnostic>> {
    todo!()
}

/// Parses one expression with no closing `;`.
pub(crate) fn parse_expression(file: u32, text: &str) -> Result<ast::Expr, Vec<Diagnostic>> {
    todo!()
}
