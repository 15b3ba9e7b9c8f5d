//! Diagnostics as text, in codespan-reporting's layout.

use super::{Diagnostic, Sources, Span};
use codespan_reporting::diagnostic::{Diagnostic as Report, Label, LabelStyle};
use codespan_reporting::files::{self, Files, SimpleFile};
use codespan_reporting::term::{self, termcolor::Buffer};
use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

const MOST_SHOWN: usize = 20;
/// A line of more bytes than this is cut down to `CONTEXT` bytes on each side of its labels' ends.
const LONG_LINE: usize = 200;
const CONTEXT: usize = 36;

/// Lays out each diagnostic with its place, its source and its hints.
pub(crate) fn render(diagnostics: &[Diagnostic], sources: &Sources, color: bool) -> String {
    let mut buffer = if color { Buffer::ansi() } else { Buffer::no_color() };
    for diagnostic in diagnostics.iter().take(MOST_SHOWN) {
        let mut excerpts = Excerpts(Vec::new());
        let report = Report::error()
            .with_message(printable_lines(&diagnostic.message))
            .with_labels(excerpts.labels(diagnostic, sources))
            .with_notes(diagnostic.hints.iter().map(|hint| format!("hint: {}", printable_lines(hint))).collect());
        // Memory takes every write, and the excerpts hold every label.
        let _ = term::emit_to_write_style(&mut buffer, &term::Config::default(), &excerpts, &report);
    }
    if diagnostics.len() > MOST_SHOWN {
        let _ = writeln!(buffer, "and {} more errors", diagnostics.len() - MOST_SHOWN);
    }
    format!("{}\n", String::from_utf8_lossy(buffer.as_slice()).trim_end())
}

/// The text with an escape in place of each character that could command a terminal or reorder a line.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_command) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_command(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Controls, marks of direction, and the two characters beyond those that XML forbids.
pub(crate) fn is_command(c: char) -> bool {
    let is_direction =
        matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || is_direction || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// A source that is safe to print, with its lines in their places but the long ones cut short.
struct Excerpt {
    file: SimpleFile<String, String>,
    /// Each label's start in the excerpt, with its column in the source.
    columns: Vec<(usize, usize)>,
}

struct Excerpts(Vec<Excerpt>);

impl Excerpts {
    /// Adds an excerpt of each source that the diagnostic points into.
    fn labels(&mut self, diagnostic: &Diagnostic, sources: &Sources) -> Vec<Label<usize>> {
        let (mut labels, mut rest) = (Vec::new(), diagnostic.labels.clone());
        while let Some(&(Span { file, .. }, _)) = rest.first() {
            let (source, own) = (sources.get(file), Vec::from_iter(rest.extract_if(.., |(span, _)| span.file == file)));
            let marks: Vec<usize> = own.iter().flat_map(|(span, _)| [span.start as usize, span.end as usize]).collect();
            let (text, moved) = abridge(&source.text, &marks);
            let mut columns = Vec::new();
            for ((span, note), &[start, end]) in own.iter().zip(moved.as_chunks().0) {
                let style = if labels.is_empty() { LabelStyle::Primary } else { LabelStyle::Secondary };
                labels.push(Label::new(style, self.0.len(), start..end.max(start)).with_message(printable(note)));
                columns.push((start, sources.position(*span).1));
            }
            self.0.push(Excerpt { file: SimpleFile::new(printable(&source.name).into_owned(), text), columns });
        }
        labels
    }
}

/// Returns the text of an excerpt, and where each marked offset has moved to.
fn abridge(text: &str, marks: &[usize]) -> (String, Vec<usize>) {
    let mut excerpt = String::new();
    let mut moved = vec![None; marks.len()];
    let mut line_start = 0;
    for line in text.split_inclusive('\n') {
        for (at, c) in line.char_indices().map(|(at, c)| (line_start + at, c)) {
            for (_, moved) in marks.iter().zip(&mut moved).filter(|&(&mark, _)| mark <= at) {
                moved.get_or_insert(excerpt.len());
            }
            let kept = line.len() <= LONG_LINE || marks.iter().any(|mark| mark.abs_diff(at) <= CONTEXT);
            match c {
                '\n' => excerpt.push(c),
                '\r' => {}
                _ if !kept && excerpt.ends_with('…') => {}
                _ if !kept => excerpt.push('…'),
                _ if c != '\t' && is_command(c) => excerpt.push(char::REPLACEMENT_CHARACTER),
                _ => excerpt.push(c),
            }
        }
        line_start += line.len();
    }
    let moved = moved.into_iter().map(|offset| offset.unwrap_or(excerpt.len())).collect();
    (excerpt, moved)
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].file.name())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].file.source())
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, files::Error> {
        self.0[id].file.line_index((), offset)
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, files::Error> {
        self.0[id].file.line_range((), line)
    }

    fn column_number(&'a self, id: usize, line: usize, offset: usize) -> Result<usize, files::Error> {
        match self.0[id].columns.iter().find(|(start, _)| *start == offset) {
            Some(&(_, column)) => Ok(column),
            None => self.0[id].file.column_number((), line, offset),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::diagnostic::Source;

    fn point_at(text: &str, word: &str) -> String {
        let mut sources = Sources::default();
        let file = sources.add(Source { name: "model.ro".into(), text: text.into(), folder: ".".into() });
        let start = text.find(word).unwrap() as u32;
        let span = Span { file, start, end: start + word.len() as u32 };
        render(&[Diagnostic::at(span, format!("`{word}` is unknown")).hint("declare it")], &sources, false)
    }

    #[test]
    fn shows_the_place_the_source_and_the_hint() {
        insta::assert_snapshot!(point_at("var μ;\r\nminimize μ + y;\r\n", "y"), @r"
        error: `y` is unknown
          ┌─ model.ro:2:14
          │
        2 │ minimize μ + y;
          │              ^
          │
          = hint: declare it
        ");
    }

    #[test]
    fn cuts_a_long_line_and_keeps_its_column() {
        let text = point_at(&format!("{}oops{}", "(".repeat(100_000), ")".repeat(100_000)), "oops");
        assert!(text.contains("model.ro:1:100001") && text.contains("((oops))") && text.len() < 400, "{text}");
    }

    #[test]
    fn never_passes_on_a_control_character() {
        let text = point_at("let a = \"\u{1b}[2J\";", "\u{1b}[2J");
        assert!(!text.contains('\u{1b}') && text.contains("\\u{1b}[2J"), "{text}");
    }
}
