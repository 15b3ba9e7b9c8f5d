//! Statements, other than the details of declarations.

use super::Resolver;
use crate::compiler::Fallible;
use crate::compiler::algebra::Constant;
use crate::compiler::ir::{Adaptation, Expr, Loop, Objective, Rows, Uses};
use crate::compiler::syntax::ast::{self, ExprKind, StatementKind};
use crate::data::{Array, Contents, Setting};
use crate::support::cancellation::checkpoint;
use crate::support::diagnostic::{Diagnostic, Span};

impl<'a> Resolver<'a> {
    /// Notes what a statement will define, and reads the file of a `data`.
    pub(super) fn announce(&mut self, statement: &'a ast::Statement) {
        if let StatementKind::Data { path } = &statement.kind
            && let Err(error) = self.bind_file(path, statement.span)
        {
            self.unread_data = true;
            self.fail(error, statement.span);
        }
        let Some((name, span)) = statement.binding() else { return };
        if let Some((_, first)) = self.declared.get(name).copied().and_then(ast::Statement::binding) {
            let error = Diagnostic::at(span, format!("`{name}` is declared twice")).label(first, "first declared here");
            self.errors.push(error.hint("give one of them another name"));
            return;
        }
        self.declared.insert(name, statement);
        if let StatementKind::Param { shape: Some(shape), .. } = &statement.kind {
            for length in shape {
                if let ExprKind::Name(dimension) = &length.kind {
                    self.dimensions.entry(dimension).or_default().push(name);
                }
            }
        }
    }

    fn bind_file(&mut self, path: &str, span: Span) -> Fallible<()> {
        let Contents::Named(arrays) = self.read(path, &[], span)? else {
            return Err(Diagnostic::new(format!("`{path}` holds one array, which has no name"))
                .hint(format!("name it: `param A = load(\"{path}\");`")));
        };
        self.scope.data.extend(arrays);
        Ok(())
    }

    /// Reads a file whose path is relative to the text that names it.
    pub(super) fn read(&self, path: &str, settings: &[(String, Setting)], span: Span) -> Fallible<Contents> {
        let path = self.sources.get(span.file).folder.join(path);
        let contents = self.scope.files.read(&path, settings);
        contents
            .map_err(|error| Diagnostic { hints: Vec::from_iter(error.hint), ..Diagnostic::at(span, error.message) })
    }

    /// An array of the data, where the model uses it.
    pub(super) fn array(&mut self, array: &Array, span: Span) -> Fallible<Expr> {
        self.order.has_labels |= !array.labels.is_empty();
        self.quadratic_parts.extend(array.quadratic.clone());
        Ok(Expr::constant(Constant::from_array(array)?, span))
    }

    /// A model that took only the linear part of a quadratic program would solve another problem.
    pub(super) fn check_quadratic_parts(&mut self) {
        let parts = &self.quadratic_parts;
        let unread = parts.iter().find(|part| !parts.iter().any(|other| other.is_matrix && other.file == part.file));
        if let (Some(part), Some(objective), true) = (unread, &self.model.objective, self.errors.is_empty()) {
            let message = format!("`{}` has a quadratic objective, but the model does not read its `Q`", part.file);
            self.errors
                .push(Diagnostic::at(objective.span, message).hint("the file's objective is `c'x + c0 + x'Q x / 2`"));
        }
    }

    /// The value that a statement gives its name.
    pub(super) fn definition(&mut self, statement: &'a ast::Statement) -> Fallible<Expr> {
        match &statement.kind {
            StatementKind::Param { name, shape, default } => Ok(self.param(name, shape.as_deref(), default.as_ref())),
            StatementKind::Var(declaration) => self.declaration(declaration, false, statement.span),
            StatementKind::Uncertain(declaration) => self.declaration(declaration, true, statement.span),
            StatementKind::Let { value, .. } => {
                let value = self.expr(value);
                let value = self.shared(value);
                self.model.definitions.extend(value.uses.symbols().then(|| value.clone()));
                Ok(value)
            }
            _ => Ok(Expr::broken(statement.span)),
        }
    }

    pub(super) fn statement(&mut self, statement: &'a ast::Statement) {
        checkpoint();
        let span = statement.span;
        if let Some((name, span)) = statement.binding() {
            return self.define(name, span);
        }
        let title = self.text(span).to_owned();
        self.apart(&title, |this| match &statement.kind {
            StatementKind::Objective { maximize, value } => this.objective(*maximize, value, span),
            StatementKind::Row { robust, name, comparison, over } => {
                let over = this.loops(over);
                let mut comparison = this.comparison(comparison);
                if !over.is_empty() {
                    comparison.sides = comparison.sides.into_iter().map(|side| this.shared(side)).collect();
                }
                let name = name.as_ref().map(|name| name.text.clone());
                this.rows(Rows { name, robust: *robust, comparison, over, span });
            }
            StatementKind::Adapt { decision, data, over } => {
                let over = this.loops(over);
                let (decision, data) = (this.expr(decision), this.exprs(data));
                if !is_broken(data.iter().chain([&decision]), &over) {
                    if let Some((leaf, seen)) = decision.declaration().zip(data.iter().find_map(Expr::declaration)) {
                        this.scope.adapted.insert(leaf, this.model.declarations[seen].name.clone());
                    }
                    this.model.adaptations.push(Adaptation { decision, data, over, span });
                }
            }
            _ => {}
        });
    }

    fn objective(&mut self, maximize: bool, value: &ast::Expr, span: Span) {
        let value = self.expr(value);
        if let Some(first) = &self.model.objective {
            let error =
                Diagnostic::at(span, "a model has at most one objective").label(first.span, "the first is here");
            self.errors.push(error.hint("add the two with a weight, or bound one in a `robust` or `constraint` row"));
        } else if !value.uses.broken {
            self.model.objective = Some(Objective { maximize, value, span });
        }
    }

    fn rows(&mut self, rows: Rows) {
        let sides = &rows.comparison.sides;
        let uncertain = sides.iter().find_map(|side| side.first_name(|uses| uses.uncertain));
        if let Some(name) = uncertain.filter(|_| !rows.robust) {
            let message = format!("`{}` is uncertain, but a `constraint` must be certain", self.text(name.span));
            let hint = "write `robust` in place of `constraint`, so that the row holds for every value";
            self.errors.push(Diagnostic::at(name.span, message).hint(hint));
        } else if !is_broken(sides, &rows.over) {
            self.model.rows.push(rows);
        }
    }
}

pub(super) fn is_broken<'e>(exprs: impl IntoIterator<Item = &'e Expr>, over: &'e [Loop]) -> bool {
    Uses::of(exprs.into_iter().chain(over.iter().flat_map(Loop::exprs))).broken
}
