//! Located errors, and the source texts they point into.

mod render;
mod warning;

pub(crate) use render::{is_command, printable, render};
pub(crate) use warning::{Warning, Warnings};

/// A byte range in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// One error in a model or its data, in the user's words.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub message: String,
    /// The first label is the primary one.
    pub labels: Vec<(Span, String)>,
    pub hints: Vec<String>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), labels: Vec::new(), hints: Vec::new() }
    }

    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self::new(message).label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hints.push(text.into());
        self
    }
}

/// The texts of a run: model files, `--set` arguments and REPL inputs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<Source>,
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: std::sync::Arc<str>,
    /// Where the text's relative paths start.
    pub folder: std::path::PathBuf,
}

impl Source {
    fn position(&self, span: Span) -> (usize, usize) {
        let text = &self.text;
        let before = &text[..text.floor_char_boundary(span.start as usize)];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

impl Sources {
    /// Returns the number that spans use for the new text.
    pub fn add(&mut self, source: Source) -> u32 {
        self.files.push(source);
        self.files.len() as u32 - 1
    }

    pub fn get(&self, file: u32) -> &Source {
        &self.files[file as usize]
    }

    /// The line and the column at which a span starts, both from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        self.get(span.file).position(span)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.file).text[span.start as usize..span.end as usize]
    }
}

/// Finds the lines of statements that come in order in one pass over the text.
#[derive(Default)]
pub(crate) struct LineCounter {
    last: Span,
    newlines: usize,
}

impl LineCounter {
    pub fn line_of(&mut self, span: Span, sources: &Sources) -> usize {
        if span.file != self.last.file || span.start < self.last.start {
            *self = Self::default();
        }
        self.newlines += sources.text(Span { start: self.last.start, end: span.start, ..span }).matches('\n').count();
        self.last = span;
        self.newlines + 1
    }
}

/// What went wrong, without the system's error number.
pub(crate) fn io_reason(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The candidate closest to a misspelt word, if any is close.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    let word = word.to_lowercase();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&word, &candidate.to_lowercase());
    let (least, nearest) = candidates.into_iter().map(|candidate| (distance(candidate), candidate)).min()?;
    (least <= (length + 1) / 3 && least < length).then_some(nearest)
}
