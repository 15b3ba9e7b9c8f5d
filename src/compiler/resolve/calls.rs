//! Calls of built-ins, and what only looks like one.

use super::foreign_names::equivalent;
use super::names::listed;
use super::{GOLDEN_GAMMA, Resolver};
use crate::compiler::builtins::{self, Action, Callee};
use crate::compiler::ir::{Expr, Fixed, Fold, Node, Op, Uses};
use crate::compiler::syntax::ast::{self, ExprKind};
use crate::compiler::{Fallible, did_you_mean};
use crate::data::{self, Contents, Setting};
use crate::program::sets;
use crate::support::counts::counted;
use crate::support::diagnostic::{Diagnostic, Span, closest};
use rustc_hash::FxHashSet;
use std::sync::Arc;

impl Resolver<'_> {
    /// Whether `name(...)` is a product. An unknown name may be missing data, unless it is nearly a function's.
    fn is_product(&self, call: &ast::Call) -> bool {
        let name = call.name.text.as_str();
        let plain = matches!(&call.arguments[..], [ast::Argument { name: None, .. }]) && call.over.is_empty();
        let like_a_function = || {
            let functions = builtins::builtins().into_iter().map(|builtin| builtin.name);
            name.len() > 2 && closest(name, functions.chain(sets::SETS.iter().map(|set| set.name))).is_some()
        };
        // In `let diff = diff(P);` the name has no value yet, unless the data gives it one.
        let is_being_defined = self.in_progress.iter().any(|open| open == name) && !self.scope.data.contains_key(name);
        match Callee::find(name) {
            None => {
                plain && (self.is_known(name) || !like_a_function() && equivalent(name).is_none_or(|_| name.len() == 1))
            }
            Some(callee) => plain && self.is_known(name) && !is_being_defined && callee.gives_way_to_values(),
        }
    }

    /// Splits a product that was parsed as a call, which binds too tightly: `a(b)^2` is `a` times `(b)^2`.
    pub(super) fn split_call(&self, expr: &ast::Expr) -> Option<(ast::Expr, ast::Expr)> {
        let until = |end: &ast::Expr, kind| ast::Expr { kind, span: Span { end: end.span.end, ..expr.span } };
        let from = |start, kind| ast::Expr { kind, span: Span { start, ..expr.span } };
        let postfix = |inner: &ast::Expr, wrap: &dyn Fn(Box<ast::Expr>) -> ExprKind| {
            self.split_call(inner).map(|(name, rest)| (name, from(rest.span.start, wrap(rest.into()))))
        };
        match &expr.kind {
            ExprKind::Call(call) if self.is_product(call) => Some((
                ast::Expr { kind: ExprKind::Name(call.name.text.clone()), span: call.name.span },
                from(call.name.span.end, ExprKind::Group(call.arguments[0].value.clone().into())),
            )),
            ExprKind::Transpose(inner) => postfix(inner, &ExprKind::Transpose),
            ExprKind::Index(array, subscripts) => postfix(array, &|rest| ExprKind::Index(rest, subscripts.clone())),
            ExprKind::Negate(inner) => {
                self.split_call(inner).map(|(name, rest)| (until(&name.clone(), ExprKind::Negate(name.into())), rest))
            }
            ExprKind::Power(base, exponent) => {
                postfix(base, &|base| ExprKind::Power(base, exponent.clone())).or_else(|| {
                    let (name, rest) = self.split_call(exponent)?;
                    let power = ExprKind::Power(base.clone(), name.clone().into());
                    Some((until(&name, power), rest))
                })
            }
            _ => None,
        }
    }

    pub(super) fn call(&mut self, call: &ast::Call) -> Expr {
        let Some(callee) = Callee::find(&call.name.text) else {
            return self.fail(self.unknown_function(&call.name.text), call.name.span);
        };
        let result = match callee.action() {
            Some(Action::Load) => self.load(call),
            Some(Action::Fix) => self.at(call),
            _ if let Some(along) = callee.along_axis().filter(|_| call.arguments.iter().any(is_axis)) => {
                self.along(along, call)
            }
            _ if call.over.is_empty() => self.arguments(callee, call).map(|args| self.applied(callee, args, call)),
            _ => self.call_over(callee, call),
        };
        result.unwrap_or_else(|error| self.fail(error, call.span))
    }

    /// A call with `axis =`, which becomes its last argument.
    fn along(&mut self, callee: Callee, call: &ast::Call) -> Fallible<Expr> {
        let (axes, arguments): (Vec<_>, Vec<_>) = call.arguments.iter().cloned().partition(is_axis);
        let ([axis], true) = (&axes[..], call.over.is_empty()) else {
            return Err(Diagnostic::new("`axis` is given once, and not together with `for`"));
        };
        let mut args = self.arguments(callee, &ast::Call { arguments, ..call.clone() })?;
        args.push(self.constant(&axis.value, "an axis", ""));
        Ok(self.node(Op::Call(callee), args, call.span))
    }

    fn call_over(&mut self, callee: Callee, call: &ast::Call) -> Fallible<Expr> {
        let [body] = &call.arguments[..] else {
            return Err(Diagnostic::new("the `for` form takes one expression, as in `sum(x_i for i in 1..n)`"));
        };
        let fold = match callee {
            Callee::Function(entry) if builtins::is_variadic(entry) => Fold::Across(entry),
            _ if callee.is(Callee::SUM) => Fold::Sum,
            _ if callee.is(Callee::MEAN) => Fold::Mean,
            _ => Fold::Stack,
        };
        let folded = self.over(fold, &body.value, &call.over, call.span);
        match fold {
            Fold::Stack if callee.parameters().1.contains(&1) => Ok(self.applied(callee, vec![folded], call)),
            Fold::Stack => Err(Diagnostic::new(format!("`{}` has no `for` form", call.name.text))),
            _ => Ok(folded),
        }
    }

    fn arguments(&mut self, callee: Callee, call: &ast::Call) -> Fallible<Vec<Expr>> {
        let ((parameters, arity), signature) = (callee.parameters(), callee.about().signature);
        let args = call.placed(&parameters, signature)?.into_iter().collect::<Option<Vec<_>>>();
        let args = args.filter(|args| arity.contains(&args.len())).ok_or_else(|| call.wrong_count(signature))?;
        Ok(self.exprs(args))
    }

    fn applied(&mut self, callee: Callee, mut args: Vec<Expr>, call: &ast::Call) -> Expr {
        if matches!(callee, Callee::Function(entry) if builtins::is_variadic(entry)) {
            self.warn_of_axis(call, &mut args);
        }
        if matches!(callee.about().name, "chol" | "sqrtm") {
            self.repair(&mut args[0]);
        }
        let action = callee.action();
        if matches!(action, Some(Action::Numeric(_) | Action::Random { .. })) {
            let what = format!("the argument of `{}`", call.name.text);
            let hint = "this function takes constants only";
            args = args.into_iter().map(|arg| self.constant_only(arg, &what, hint)).collect();
        }
        let uses = Uses::of(&args);
        let (op, uses) = match action {
            Some(Action::Measure(_)) => (Op::Call(callee), Uses { decisions: false, uncertain: false, ..uses }),
            Some(Action::Random { normal }) => {
                self.draws = self.draws.wrapping_add(GOLDEN_GAMMA);
                let op = Op::Random { normal, seed: self.draws, locals: self.locals.len() };
                (op, Uses { locals: self.locals_in_scope(), ..uses })
            }
            _ => (Op::Call(callee), uses),
        };
        self.node_using(op, args, uses, call.span)
    }

    /// `at(e, d = value)`: an expression with some uncertain data fixed.
    fn at(&mut self, call: &ast::Call) -> Fallible<Expr> {
        const USAGE: &str = "write `at(e, d = value)`, where `d` is uncertain data";
        if call.arguments.len() < 2 || call.arguments[0].name.is_some() || !call.over.is_empty() {
            return Err(Diagnostic::new("`at` takes an expression, and then values by name").hint(USAGE));
        }
        let (mut args, mut fixed) = (vec![self.expr(&call.arguments[0].value)], Vec::<Fixed>::new());
        for setting in &call.arguments[1..] {
            let Some(name) = &setting.name else {
                return Err(Diagnostic::at(setting.value.span, "this value does not say what it is for").hint(USAGE));
            };
            let data = self.lookup(&name.text, name.span);
            let leaf = match data.op {
                _ if data.uses.broken => return Ok(data),
                Op::Leaf(leaf) if data.uses.uncertain => leaf,
                _ => {
                    let message = format!("`at` fixes uncertain data, and `{}` is not declared so", name.text);
                    return Err(Diagnostic::at(name.span, message).hint(USAGE));
                }
            };
            if fixed.iter().any(|earlier| earlier.leaf == leaf) {
                return Err(Diagnostic::at(name.span, format!("`at` is given `{}` twice", name.text)));
            }
            fixed.push(Fixed { leaf, first: self.scope.starts[leaf] });
            args.push(self.constant(&setting.value, "the value in `at`", ""));
        }
        let leaves = Vec::from_iter(fixed.iter().map(|fixed| fixed.leaf));
        let uncertain = has_free_data(&args[0], &leaves, &mut FxHashSet::default());
        let (op, uses) = (Op::At(fixed, self.scope.slots), Uses { uncertain, ..Uses::of(&args) });
        self.scope.slots += 1;
        Ok(self.node_using(op, args, uses, call.span))
    }

    fn load(&mut self, call: &ast::Call) -> Fallible<Expr> {
        const USAGE: &str = "`load` takes a path in quotes, then named options";
        let (mut path, mut settings) = (None, Vec::new());
        for argument in &call.arguments {
            let Some(value) = self.setting(&argument.value)? else { return Ok(Expr::broken(call.span)) };
            match (argument.name.as_ref().filter(|name| name.text != "path"), value) {
                (Some(name), value) => settings.push((name.text.clone(), value)),
                (None, Setting::Text(text)) if path.is_none() => path = Some(text),
                _ => return Err(Diagnostic::at(argument.value.span, USAGE)),
            }
        }
        let path = path.ok_or_else(|| Diagnostic::new("`load` needs a path, as in `load(\"returns.csv\")`"))?;
        let mut contents = self.read(&path, &settings, call.span)?;
        if contents.is_also_table() {
            settings.push(data::whole_table());
            contents = self.read(&path, &settings, call.span)?;
        }
        let array = match contents {
            Contents::One(array) => array,
            Contents::Named(mut arrays) if arrays.len() == 1 => arrays.remove(0).1,
            Contents::Named(arrays) => {
                let names = listed(arrays.iter().map(|array| array.0.as_str()));
                return Err(Diagnostic::new(format!("`{path}` holds several arrays: {names}"))
                    .hint(format!("bind them all with `data \"{path}\";`, or pick one with `key = \"NAME\"`")));
            }
        };
        self.array(&array, call.span)
    }

    /// An option of `load`, or nothing if it has an error of its own.
    fn setting(&mut self, value: &ast::Expr) -> Fallible<Option<Setting>> {
        if let ExprKind::Brackets(rows) = &value.kind {
            let entries =
                rows.iter().flatten().map(|entry| self.setting(entry)).collect::<Fallible<Option<Vec<_>>>>()?;
            let flat = |entry| if let Setting::List(list) = entry { list } else { vec![entry] };
            return Ok(entries.map(|entries| Setting::List(entries.into_iter().flat_map(flat).collect())));
        }
        let expr = self.expr(value);
        Ok(match &expr.op {
            _ if expr.uses.broken => None,
            Op::Text(text) => Some(Setting::Text(text.clone())),
            _ if expr.uses.symbols() || expr.uses.locals != 0 => {
                let message = "an option of `load` must be a constant that uses no loop index";
                return Err(Diagnostic::at(value.span, message).hint("load the whole file once, and index the result"));
            }
            _ => Some(match self.interpreter.constant(&expr)? {
                number if number.shape.is_empty() => Setting::Number(number.get(0)),
                list => Setting::List(list.values()?.iter().copied().map(Setting::Number).collect()),
            }),
        })
    }
}

fn is_axis(argument: &ast::Argument) -> bool {
    argument.name.as_ref().is_some_and(|name| name.text == "axis")
}

/// Whether an expression names uncertain data other than the fixed declarations.
fn has_free_data(expr: &Expr, fixed: &[usize], seen: &mut FxHashSet<*const Node>) -> bool {
    match &expr.op {
        _ if !expr.uses.uncertain || !seen.insert(Arc::as_ptr(&expr.node)) => false,
        Op::Leaf(leaf) => !fixed.contains(leaf),
        Op::At(inner, _) => {
            let both = Vec::from_iter(fixed.iter().copied().chain(inner.iter().map(|inner| inner.leaf)));
            has_free_data(&expr.args[0], &both, &mut FxHashSet::default())
        }
        _ => expr.args.iter().any(|arg| has_free_data(arg, fixed, seen)),
    }
}

impl ast::Call {
    pub(super) fn wrong_count(&self, signature: &str) -> Diagnostic {
        let message = format!("`{}` cannot take {}", self.name.text, counted(self.arguments.len(), "argument"));
        Diagnostic::at(self.span, message).hint(format!("write `{signature}`"))
    }

    /// The arguments in the order of the parameters, up to the last one given.
    pub(super) fn placed(&self, parameters: &[&str], signature: &str) -> Fallible<Vec<Option<&ast::Expr>>> {
        let usage = || format!("write `{signature}`");
        let mut placed = Vec::new();
        for (position, argument) in self.arguments.iter().enumerate() {
            let position = match &argument.name {
                None => position,
                Some(name) => parameters.iter().position(|&parameter| parameter == name.text).ok_or_else(|| {
                    Diagnostic::at(name.span, format!("`{}` has no argument `{}`", self.name.text, name.text))
                        .hint(did_you_mean(&name.text, parameters.iter().copied()).unwrap_or_else(usage))
                })?,
            };
            placed.resize(placed.len().max(position + 1), None);
            if placed[position].replace(&argument.value).is_some() {
                let message = format!("`{}` is given `{}` twice", self.name.text, parameters[position]);
                return Err(Diagnostic::at(argument.value.span, message).hint(usage()));
            }
        }
        Ok(placed)
    }
}
