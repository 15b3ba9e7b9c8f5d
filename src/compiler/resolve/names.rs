//! Looks names up, and reports those that nothing supplies.

use super::Resolver;
use super::foreign_names::equivalent;
use crate::compiler::algebra::Constant;
use crate::compiler::builtins::{self, Callee};
use crate::compiler::did_you_mean;
use crate::compiler::ir::{Expr, Op};
use crate::compiler::syntax::ast::{self, StatementKind};
use crate::program::sets;
use crate::settings::compiler::{LONGEST_WORD, MAX_MISSING, NAMES_SHOWN};
use crate::support::diagnostic::{Diagnostic, Span, closest};

impl Resolver<'_> {
    /// Whether something other than a `param`'s shape gives the name a value.
    pub(super) fn is_supplied(&self, name: &str) -> bool {
        self.scope.names.contains_key(name)
            || self.scope.data.contains_key(name)
            || self.declared.contains_key(name)
            || self.settings.contains_key(name)
    }

    pub(super) fn is_local(&self, name: &str) -> bool {
        self.locals.iter().any(|local| local.name == name)
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.is_local(name)
            || self.is_supplied(name)
            || self.dimensions.contains_key(name)
            || builtins::number(name).is_some()
    }

    pub(super) fn lookup(&mut self, name: &str, span: Span) -> Expr {
        if let Some(local) = self.locals.iter().rposition(|local| local.name == name) {
            return Expr::leaf(Op::Local(local), self.locals[local].uses, span);
        }
        if self.in_progress.iter().any(|open| open == name) {
            // `let R = R / 100;` rescales what the data calls `R`.
            return self.datum(name, span).unwrap_or_else(|| {
                self.fail(Diagnostic::new(format!("`{name}` is defined in terms of itself")), span)
            });
        }
        self.define(name, span);
        for param in self.dimensions.get(name).cloned().unwrap_or_default() {
            if !self.scope.names.contains_key(name) {
                self.define(param, span);
            }
        }
        match (self.scope.names.get(name), builtins::number(name)) {
            (Some(expr), _) => expr.at(span),
            (None, Some(number)) => Expr::constant(Constant::number(number), span),
            (None, None) => self.unknown(name, span),
        }
    }

    /// Resolves whatever declares or supplies the name, unless that is done or under way.
    pub(super) fn define(&mut self, name: &str, span: Span) {
        if self.scope.names.contains_key(name) || self.in_progress.iter().any(|open| open == name) {
            return;
        }
        self.in_progress.push(name.into());
        let value = self.apart(name, |this| match this.declared.get(name).copied() {
            Some(statement) => {
                Some(this.definition(statement).unwrap_or_else(|error| this.fail(error, statement.span)))
            }
            None => this.external(name, span),
        });
        self.in_progress.pop();
        self.scope.names.extend(value.map(|value| (name.into(), value)));
    }

    /// The value that `--set` or the data gives a name.
    pub(super) fn external(&mut self, name: &str, span: Span) -> Option<Expr> {
        let Some(&setting) = self.settings.get(name) else { return self.datum(name, span) };
        self.used_settings.insert(name.into());
        Some(self.constant(setting, "the value in `--set`", ""))
    }

    fn datum(&mut self, name: &str, span: Span) -> Option<Expr> {
        let array = self.scope.data.get(name)?.clone();
        Some(self.array(&array, span).unwrap_or_else(|error| self.fail(error, span)))
    }

    pub(super) fn unknown(&mut self, name: &str, span: Span) -> Expr {
        if self.missing.len() < MAX_MISSING && self.missing.iter().all(|missing| missing.0 != name) {
            self.missing.push((name.into(), span));
        }
        Expr::broken(span)
    }

    /// A likelier reading of a name that nothing supplies.
    fn suggestion(&self, name: &str, span: Span) -> Option<String> {
        if self.declared.contains_key(name) {
            let unused = self.scope.data.keys().filter(|key| !self.scope.names.contains_key(*key));
            return closest(name, unused.map(String::as_str))
                .map(|key| format!("the data has `{key}`; did you mean that?"));
        }
        if let Some(callee) = Callee::find(name).filter(|_| self.missing.len() == 1) {
            return Some(format!("to call `{}`, put the bracket directly after the name", callee.about().signature));
        }
        if let Some(reading) = self.as_maths(name, span) {
            return Some(reading);
        }
        if let Some((array, index)) = name.rsplit_once('_')
            && self.is_known(array)
            && index.chars().all(char::is_alphabetic)
            && index.chars().count() == 1
        {
            let advice = format!("bind the index with `for {index} in ...` or a bracketless `sum`");
            return Some(format!("for `{array}[{index}]`, {advice}"));
        }
        let names = self.scope.names().into_iter().filter(|known| self.missing.iter().all(|m| m.0 != *known));
        did_you_mean(name, names)
    }

    /// What a name means in print or in another language, such as `Ax`, `x1` or the `T` of `A^T`.
    fn as_maths(&self, name: &str, span: Span) -> Option<String> {
        let text = &self.sources.get(span.file).text;
        let (before, after) =
            (text[..span.start as usize].chars().next_back(), text[span.end as usize..].chars().next());
        let hint = match (before, name, after) {
            (Some('^'), "T", _) => "write `'` for a transpose, as in `A'`",
            (Some('_'), "F", _) => "`||X||` is already the Frobenius norm",
            (_, "e", Some('^')) => "write `exp(x)` for an exponential",
            (_, "ln", Some('(')) => "`log` is the natural logarithm",
            (_, "end", Some(']')) => "the last index is the length, as in `x[n]` or `x[size(x)]`",
            (_, "π", _) => "for the number, write `pi`",
            (_, _, Some('(')) => {
                let advice = equivalent(name).unwrap_or("`:help` in the REPL lists those that there are".into());
                return self.as_two_words(name).or(Some(format!("there is no function `{name}` either; {advice}")));
            }
            _ => return self.as_two_words(name),
        };
        Some(hint.into())
    }

    fn as_two_words(&self, name: &str) -> Option<String> {
        let cuts = name.char_indices().skip(1).take(LONGEST_WORD).map(|(at, _)| name.split_at(at));
        cuts.filter(|(first, _)| self.is_known(first)).find_map(|(first, rest)| match rest {
            _ if rest.bytes().all(|byte| byte.is_ascii_digit()) => {
                Some(format!("write `{first}_{rest}` for an entry, or `{first}^{rest}` for a power"))
            }
            _ => self.is_known(rest).then(|| format!("write `{first} {rest}`, with a space, for a product")),
        })
    }

    pub(super) fn report_missing(&mut self) {
        if self.unread_data || self.missing.is_empty() {
            return;
        }
        let suggestions = Vec::from_iter(self.missing.iter().map(|(name, span)| self.suggestion(name, *span)));
        let supply = |name: &str| {
            let flags = format!("`--data FILE`, `--data {name}=FILE` or `--set {name}=VALUE`");
            format!("supply data with {flags}, or with `data \"FILE\";`")
        };
        if suggestions.iter().all(Option::is_some) {
            for ((name, span), suggestion) in self.missing.iter().zip(suggestions.into_iter().flatten()) {
                let is_declared = self.declared.contains_key(name.as_str());
                let problem = if is_declared { "has no value" } else { "is not declared, and is not in the data" };
                let error = Diagnostic::at(*span, format!("`{name}` {problem}"));
                self.errors.push(error.hint(suggestion).hint(supply(name)));
            }
            return;
        }
        let names = listed(self.missing.iter().map(|missing| missing.0.as_str()));
        let mut error = Diagnostic::new(format!("missing data: no value for {names}"));
        for ((name, span), suggestion) in self.missing.iter().zip(suggestions) {
            error = error.label(*span, "");
            error.hints.extend(suggestion.map(|suggestion| format!("for `{name}`: {suggestion}")));
        }
        let mut keys = Vec::from_iter(self.scope.data.keys().map(String::as_str));
        keys.sort_unstable();
        error.hints.extend((!keys.is_empty()).then(|| format!("the data has {}", listed(keys))));
        self.errors.push(error.hint(supply(&self.missing[0].0)));
    }

    pub(super) fn check_settings(&mut self, settings: &[(String, ast::Expr)]) {
        let settled = self.errors.is_empty() && !self.unread_data;
        for (name, value) in settings.iter().filter(|setting| !self.used_settings.contains(&setting.0)) {
            let error = match self.declared.get(name.as_str()) {
                Some(statement) => {
                    let hint = match statement.kind {
                        StatementKind::Let { .. } => "write `param` in place of `let` to make it a default",
                        _ => "to fix its value, add a `constraint` or narrow its set",
                    };
                    Diagnostic::at(statement.span, format!("`--set` cannot change `{name}`, which is not a `param`"))
                        .hint(hint)
                }
                None if !settled => continue,
                None => {
                    let constants = self.scope.names.iter().filter(|entry| !entry.1.uses.symbols());
                    let names = constants.map(|entry| entry.0).chain(self.missing.iter().map(|missing| &missing.0));
                    let mut error = Diagnostic::new(format!("`--set` names `{name}`, which the model does not use"));
                    error.labels.extend((value.span != Span::default()).then(|| (value.span, String::new())));
                    error.hints.extend(did_you_mean(name, names.map(String::as_str)));
                    error
                }
            };
            self.errors.push(error);
        }
    }

    /// The error for a call of something that is neither a function nor a value.
    pub(super) fn unknown_function(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::new(format!("`{name}` is not a function"));
        if sets::SETS.iter().any(|set| set.name == name) {
            return error.hint(format!("it is a set, which stands after `in`: `uncertain u in {name}(...);`"));
        }
        match equivalent(name)
            .or_else(|| did_you_mean(name, builtins::builtins().into_iter().map(|builtin| builtin.name)))
        {
            _ if self.is_known(name) => error.hint(format!("an index takes square brackets, as in `{name}[i, j]`")),
            hint => error.hint(hint.unwrap_or("`:help` in the REPL lists the functions".into())),
        }
    }
}

/// "`a`, `b` and `c`", cut short if long.
pub(super) fn listed<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let mut names = Vec::from_iter(names.into_iter().map(|name| format!("`{name}`")));
    if names.len() > NAMES_SHOWN {
        let more = names.split_off(NAMES_SHOWN - 1).len();
        names.push(format!("{more} more"));
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
