//! Errors, with the source text that they point into.

use super::Status;
use crate::data::DataError;
use crate::support::cancellation::Cancelled;
use crate::support::diagnostic::{self, Sources};
use std::fmt;

/// One or more errors in a model, its data or the options. It prints as the `roc` command prints it.
#[derive(Clone)]
pub struct Error {
    errors: Vec<diagnostic::Diagnostic>,
    sources: Sources,
    pub(crate) cancelled: Option<Cancelled>,
}

/// One message of an [`Error`], or one of a problem's [warnings](super::Problem::warnings).
#[derive(Clone, Copy)]
pub struct Diagnostic<'a> {
    error: &'a diagnostic::Diagnostic,
    sources: &'a Sources,
}

impl Error {
    /// The messages, of which there is at least one.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic<'_>> {
        self.errors.iter().map(|error| Diagnostic { error, sources: &self.sources })
    }

    /// [`Status::Limit`] or [`Status::Interrupted`] if the time limit or the cancel flag ended
    /// [`Model::compile_within`](super::Model::compile_within), and `None` for any other error.
    pub fn status(&self) -> Option<Status> {
        self.cancelled.map(Status::of)
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::located(vec![diagnostic::Diagnostic::new(message)], &Sources::default())
    }

    pub(crate) fn cancelled(reason: Cancelled, activity: &str) -> Self {
        let event = if reason == Cancelled::Time { "the time limit was reached" } else { "the run was interrupted" };
        Self { cancelled: Some(reason), ..Self::new(format!("{event} while {activity}")) }
    }

    pub(crate) fn located(errors: Vec<diagnostic::Diagnostic>, sources: &Sources) -> Self {
        Self { errors, sources: sources.clone(), cancelled: None }
    }

    pub(crate) fn from_data(error: DataError) -> Self {
        Self::located(vec![error.into()], &Sources::default())
    }

    /// Says that there is no such `kind` of thing, and names the likeliest or else all.
    pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const MOST_LISTED: usize = 24;
        let known: Vec<&str> = known.into_iter().collect();
        let error = Self::new(format!("there is no {kind} `{name}`"));
        match diagnostic::closest(name, known.iter().copied()) {
            Some(likeliest) => error.hint(format!("did you mean `{likeliest}`?")),
            None if known.is_empty() || known.len() > MOST_LISTED => error,
            None => error.hint(format!("choose from `{}`", known.join("`, `"))),
        }
    }

    /// Adds a hint to the last message.
    pub(crate) fn hint(mut self, text: impl Into<String>) -> Self {
        if let Some(error) = self.errors.last_mut() {
            error.hints.push(text.into());
        }
        self
    }

    /// Puts `new` in the place of each hint that mentions `topic`.
    pub(crate) fn rehint(mut self, topic: &str, new: &str) -> Self {
        let hints = self.errors.iter_mut().flat_map(|error| &mut error.hints);
        hints.filter(|hint| hint.contains(topic)).for_each(|hint| *hint = new.into());
        self
    }

    pub(crate) fn messages(&self) -> String {
        self.diagnostics().map(|error| error.message()).collect::<Vec<_>>().join("; ")
    }

    pub(crate) fn render(&self, color: bool) -> String {
        diagnostic::render(&self.errors, &self.sources, color)
    }
}

impl<'a> Diagnostic<'a> {
    pub(super) fn new(error: &'a diagnostic::Diagnostic, sources: &'a Sources) -> Self {
        Self { error, sources }
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &'a str {
        &self.error.message
    }

    /// What might put it right.
    pub fn hints(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.error.hints.iter().map(String::as_str)
    }

    /// The name of the source, and the line and column in it, both from 1.
    pub fn location(&self) -> Option<(&'a str, usize, usize)> {
        let (span, _) = self.error.labels.first()?;
        let (line, column) = self.sources.position(*span);
        Some((&self.sources.get(span.file).name, line, column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

/// As `Display`, so that an error that leaves `main` can be read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Diagnostic<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Diagnostic").field("message", &self.message()).field("location", &self.location()).finish()
    }
}

impl std::error::Error for Error {}
