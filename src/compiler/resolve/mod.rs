//! Resolves names, binds data and folds constants, turning statements into a [`Model`].
//!
//! A name is resolved when it is first needed, so statements may come in any order. An error is recorded and leaves a
//! broken expression behind, which silences whatever depends on it.

mod calls;
mod declare;
mod exprs;
mod files;
mod foreign_names;
mod names;
mod order;
mod params;
mod repair;
mod statements;
mod subscripts;
mod warnings;

use super::{Fallible, located, past_limit};
use crate::compiler::expand::Interpreter;
use crate::compiler::ir::{Expr, Family, Lowering, Model, Node, Op, Uses};
use crate::compiler::syntax::ast;
use crate::data::{Array, QuadraticPart};
use crate::support::diagnostic::{Diagnostic, Sources, Span, Warning, Warnings};
use crate::support::limits;
use files::FileCache;
use order::LabelOrder;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// 2⁶⁴ over the golden ratio, by which SplitMix64 spreads consecutive seeds.
const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// What a model takes from outside its own text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    /// `--set NAME=EXPR`; the last of a name wins, and a name that the model never uses is an error.
    pub settings: Vec<(String, ast::Expr)>,
    /// `--data` and the library's arrays; the last of a name wins.
    pub arrays: Vec<(String, Array)>,
    pub seed: u64,
    pub files: FileCache,
    /// Receives what the compiler has to say of the text.
    pub warnings: Warnings,
    /// Pins all uncertain data at its set's centre. The decisions and the uncertain entries keep their places.
    pub nominal: bool,
    pub lowering: Lowering,
}

/// The names of a resolved model, kept so that more expressions can be resolved against it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    names: FxHashMap<String, Expr>,
    data: FxHashMap<String, Array>,
    /// By leaf, the families whose members do not form a grid, with their number of indices.
    families: FxHashMap<usize, (Arc<Family>, usize)>,
    /// By leaf, the adapted decisions, each with the name of some data that it sees.
    adapted: FxHashMap<usize, String>,
    /// By leaf, where it starts in `x` or in `u`.
    starts: Vec<usize>,
    slots: usize,
    seed: u64,
    files: FileCache,
    warnings: Warnings,
}

impl Scope {
    /// Those of this model alone, and of the expressions resolved against it since.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.list()
    }

    /// Every name that has a value, in order.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.names.keys().chain(self.data.keys()).map(String::as_str).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

struct Local {
    name: String,
    uses: Uses,
    /// For the index of an implicit sum, the arrays and axes that it has been seen to index.
    axes: Option<Vec<(Expr, usize)>>,
}

#[derive(Default)]
pub(crate) struct Resolver<'a> {
    sources: Sources,
    model: Model,
    scope: Scope,
    interpreter: Interpreter,
    locals: Vec<Local>,
    /// Seeds the statement's next random draw.
    draws: u64,
    /// The statement that declares each name.
    declared: FxHashMap<&'a str, &'a ast::Statement>,
    /// The `param`s whose shapes mention each name.
    dimensions: FxHashMap<&'a str, Vec<&'a str>>,
    settings: FxHashMap<&'a str, &'a ast::Expr>,
    used_settings: FxHashSet<String>,
    in_progress: Vec<String>,
    nesting: usize,
    missing: Vec<(String, Span)>,
    /// Whether a `data` statement failed, which would make every missing name a false alarm.
    unread_data: bool,
    /// The leaf and the place of each decision that a bracket follows directly, and the place of that factor.
    called_decisions: Vec<(usize, Span, Span)>,
    /// Whether this is a second attempt, and whether there is a matrix that one may repair.
    repairs: bool,
    pub may_repair: bool,
    order: LabelOrder,
    /// The arrays of quadratic programs that the model has used.
    quadratic_parts: Vec<QuadraticPart>,
    errors: Vec<Diagnostic>,
}

impl<'a> Resolver<'a> {
    pub fn run(statements: &'a [ast::Statement], sources: &Sources, inputs: &'a Inputs, repairs: bool) -> Self {
        let (files, warnings) = (inputs.files.clone(), inputs.warnings.child());
        let scope = Scope { seed: inputs.seed, files, warnings, ..Scope::default() };
        let mut resolver = Self { sources: sources.clone(), scope, repairs, ..Self::default() };
        resolver.model.lowering = inputs.lowering;
        resolver.settings.extend(inputs.settings.iter().map(|(name, value)| (name.as_str(), value)));
        statements.iter().for_each(|statement| resolver.announce(statement));
        resolver.scope.data.extend(inputs.arrays.iter().cloned());
        statements.iter().for_each(|statement| resolver.statement(statement));
        resolver.check_settings(&inputs.settings);
        resolver
    }

    pub fn missing_names(&self) -> Vec<String> {
        self.missing.iter().map(|missing| missing.0.clone()).collect()
    }

    /// The model, without the statements that have errors, and those errors.
    pub fn finish(mut self) -> (Model, Scope, Vec<Diagnostic>) {
        self.report_missing();
        self.warn_of_called_rules();
        self.check_quadratic_parts();
        self.order.check_model(&self.model);
        if self.errors.is_empty() {
            self.errors.extend(self.order.conflict.take().map(|conflict| conflict.error(&self.sources)));
        }
        (self.model, self.scope, self.errors)
    }

    /// Resolves one more expression against a finished model.
    pub fn expression(
        model: &Model,
        scope: &Scope,
        expression: &ast::Expr,
        sources: &Sources,
    ) -> Result<Expr, Vec<Diagnostic>> {
        let mut resolver = Self { sources: sources.clone(), scope: scope.clone(), ..Self::default() };
        let leaves = model.declarations.iter().map(|declaration| declaration.symbols());
        resolver.interpreter.leaves = leaves.collect::<Fallible<_>>().map_err(|error| vec![error])?;
        let expr = resolver.apart(sources.text(expression.span), |this| this.expr(expression));
        let errors = resolver.finish().2;
        if errors.is_empty() { Ok(expr) } else { Err(errors) }
    }

    /// Runs `resolve` out of reach of the current loops. The title fixes its random draws.
    fn apart<T>(&mut self, title: &str, resolve: impl FnOnce(&mut Self) -> T) -> T {
        const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
        const FNV_PRIME: u64 = 0x100_0000_01b3;
        let start = self.scope.seed.wrapping_mul(GOLDEN_GAMMA) ^ FNV_OFFSET;
        let draws = title.bytes().fold(start, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME));
        let outer = (std::mem::take(&mut self.locals), std::mem::replace(&mut self.draws, draws));
        let result = resolve(self);
        (self.locals, self.draws) = outer;
        result
    }

    fn fail(&mut self, error: Diagnostic, span: Span) -> Expr {
        self.errors.push(located(error, span));
        Expr::broken(span)
    }

    fn node(&mut self, op: Op, args: Vec<Expr>, span: Span) -> Expr {
        let uses = Uses::of(&args);
        self.node_using(op, args, uses, span)
    }

    /// Folds the node if it is constant. If it is inside a loop, its arguments that are not are evaluated once.
    fn node_using(&mut self, op: Op, mut args: Vec<Expr>, uses: Uses, span: Span) -> Expr {
        if uses.broken {
            return Expr::broken(span);
        }
        if uses.depth > limits::DEFINITION_DEPTH {
            return self.fail(too_deep(), span);
        }
        if uses.locals != 0 {
            args = args.into_iter().map(|arg| self.shared(arg)).collect();
        }
        let folds = uses.locals == 0 && !uses.symbols() && !matches!(op, Op::Range | Op::Extent(_));
        let expr = Expr { node: Arc::new(Node { op, args, uses }), span };
        match folds.then(|| self.interpreter.constant(&expr)) {
            None => expr,
            Some(Ok(constant)) => {
                self.order.check_folded(&expr, &constant);
                Expr::constant(constant, span)
            }
            Some(Err(error)) => self.fail(error, span),
        }
    }

    fn shared(&mut self, expr: Expr) -> Expr {
        if expr.uses.locals != 0 || !expr.uses.symbols() || matches!(expr.op, Op::Leaf(_) | Op::Shared(_)) {
            return expr;
        }
        let (op, uses, span) = (Op::Shared(self.scope.slots), expr.uses, expr.span);
        self.scope.slots += 1;
        Expr { node: Arc::new(Node { op, args: vec![expr], uses }), span }
    }

    /// The expression, or an error if it holds decisions or uncertain data; `what` says what must be constant.
    fn constant_only(&mut self, expr: Expr, what: &str, hint: &str) -> Expr {
        let Some(name) = expr.first_name(Uses::symbols) else { return expr };
        let kind = match (&name.op, name.uses.decisions) {
            (Op::Shared(_), true) => "depends on a decision",
            (_, true) => "is a decision",
            (_, false) => "is uncertain",
        };
        let error =
            Diagnostic::at(name.span, format!("{what} must be constant, but `{}` {kind}", self.text(name.span)));
        self.fail(if hint.is_empty() { error } else { error.hint(hint) }, expr.span)
    }

    fn text(&self, span: Span) -> &str {
        self.sources.text(span)
    }
}

fn too_deep() -> Diagnostic {
    past_limit("definitions are nested too deeply here", limits::DEFINITION_DEPTH, " levels")
        .hint("write a long recurrence with `cumsum`, or with a `var` and a `constraint ... for`")
}
