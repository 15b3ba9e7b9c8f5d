//! Cells, sorted by what they look like before the table's decimal mark is known.

use super::dates;
use super::numeral::{self, Mark};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Empty,
    /// A word for "no value", such as `NaN` or `#N/A`.
    Missing,
    /// Kept apart from numbers, because `inf` may also head a column.
    Infinite,
    Text,
    /// The same number under either decimal mark, or a workbook's own number.
    Number,
    /// A number under this mark only.
    Marked(Mark),
    /// A workbook's formula that has no value yet. It counts as a number in the layout.
    Uncalculated,
    /// Like `1,234`, which the mark decides. Holds the mark that is written.
    Ambiguous(Mark),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

const MISSING: &[&str] = &["nan", "-nan", "na", "n/a", "n.a.", "<na>", "null", "none", "-", "--", "–", "—", "?", "."];
const INFINITE: &[&str] = &["inf", "+inf", "-inf", "infinity", "+infinity", "-infinity"];
/// Zero-width spaces, marks of direction and stray byte-order marks, which come along with pasted text.
const INVISIBLE: [char; 5] = ['\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'];

impl<'a> Cell<'a> {
    pub const EMPTY: Cell<'static> = Cell { text: "", kind: Kind::Empty };

    pub fn new(text: &'a str) -> Self {
        if let Some(kind) = plain_kind(text.trim_ascii()) {
            return Self { text: text.trim_ascii(), kind };
        }
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || INVISIBLE.contains(&letter));
        Self { text, kind: kind(text) }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Marked(_) | Kind::Ambiguous(_) | Kind::Uncalculated)
    }

    /// Whether it is a number that is written with a point or a comma.
    pub fn has_mark(&self) -> bool {
        self.is_number() && self.text.contains(['.', ','])
    }

    pub fn is_text(&self) -> bool {
        self.kind == Kind::Text
    }

    pub fn is_empty(&self) -> bool {
        self.kind == Kind::Empty
    }

    pub fn is_digits(&self) -> bool {
        !self.is_empty() && self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn words(&self) -> usize {
        self.text.split_whitespace().count()
    }

    /// The text from its first digit to its last.
    pub fn amount(&self) -> Self {
        Cell::new(self.text.trim_matches(|letter: char| !letter.is_ascii_digit()))
    }

    /// Whether text is a number with words beside it, like `about 12.5` or `3kg`, and not a name like `x1`.
    pub fn has_amount(&self) -> bool {
        let amount = self.amount();
        let set_apart = self.text.starts_with(amount.text) || self.text.contains(' ') || !amount.is_digits();
        amount.is_number() && set_apart && !dates::is_year(amount.text)
    }

    pub fn value(&self, mark: Mark) -> Option<f64> {
        match self.kind {
            Kind::Number => numeral::parse(self.text, Mark::Point).or_else(|| boolean(self.text)),
            Kind::Marked(_) | Kind::Ambiguous(_) => numeral::parse(self.text, mark),
            Kind::Infinite => self.text.parse().ok(),
            Kind::Empty | Kind::Missing | Kind::Text | Kind::Uncalculated => None,
        }
    }

    /// The text with its doubled quotes undone and its line breaks flattened.
    pub fn label(&self) -> String {
        self.text.replace("\"\"", "\"").replace('\n', " ")
    }
}

/// A shortcut for what programs write: digits with at most a sign and a point.
fn plain_kind(text: &str) -> Option<Kind> {
    // A longer run of digits may overflow.
    let digits = |part: &str| (1..100).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    match unsigned.bytes().position(|byte| byte == b'.').map(|point| (&unsigned[..point], &unsigned[point + 1..])) {
        None => digits(unsigned).then_some(Kind::Number),
        Some((whole, fraction)) => {
            let like_thousands = fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
            let kind = if like_thousands { Kind::Ambiguous(Mark::Point) } else { Kind::Marked(Mark::Point) };
            (digits(whole) && digits(fraction)).then_some(kind)
        }
    }
}

fn kind(text: &str) -> Kind {
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    match (numeral::parse(text, Mark::Point), numeral::parse(text, Mark::Comma)) {
        (Some(point), Some(comma)) if point == comma => Kind::Number,
        (Some(_), Some(_)) => Kind::Ambiguous(if text.contains([',', '，']) { Mark::Comma } else { Mark::Point }),
        (Some(_), None) => Kind::Marked(Mark::Point),
        (None, Some(_)) => Kind::Marked(Mark::Comma),
        _ if text.is_empty() => Kind::Empty,
        _ if boolean(text).is_some() => Kind::Number,
        _ if among(MISSING) || is_spreadsheet_error(text) => Kind::Missing,
        _ if among(INFINITE) => Kind::Infinite,
        _ => Kind::Text,
    }
}

/// In any language: `#N/A`, `#NV`, `#DIV/0!`, `#WERT!`, `#NAME?`.
fn is_spreadsheet_error(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else { return false };
    let name = name.to_uppercase();
    name.starts_with("N/") || name == "NV" || name.ends_with(['!', '?']) && !name.contains(' ')
}

fn boolean(text: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text)).map(|value| value as f64)
}

/// A row with at least one cell that is not empty.
#[derive(Debug)]
pub(super) struct Row<'a> {
    /// The line in a text file, or the row in a sheet, from 1.
    pub number: usize,
    /// Whether an empty row precedes it.
    pub after_gap: bool,
    /// Whether it stood behind a `#`.
    pub is_comment: bool,
    /// The spaces before the first cell.
    pub indent: usize,
    pub quoting: Quoting,
    pub cells: Vec<Cell<'a>>,
}

/// Which cells of a row stood in quotes. R quotes names and no numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quoting {
    /// The first but not the last.
    Label,
    /// The first and the last.
    Ends,
    Other,
}

impl<'a> Row<'a> {
    pub fn get(&self, column: usize) -> Cell<'a> {
        self.cells.get(column).copied().unwrap_or(Cell::EMPTY)
    }

    pub fn count(&self, test: impl Fn(&Cell<'a>) -> bool) -> usize {
        self.cells.iter().filter(|cell| test(cell)).count()
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(Cell::is_number)
    }

    pub fn filled(&self) -> usize {
        self.count(|cell| !cell.is_empty())
    }

    /// The first column that is not empty.
    pub fn start(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    /// One past the last column that is not empty.
    pub fn end(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn lead(&self) -> Cell<'a> {
        self.get(self.start())
    }

    /// This row's text cells in the columns where another row has numbers.
    pub fn texts_over(&self, other: &Row) -> impl Iterator<Item = &Cell<'a>> {
        let pairs = self.cells.iter().zip(&other.cells);
        pairs.filter(|(own, other)| own.is_text() && other.is_number()).map(|(own, _)| own)
    }
}
