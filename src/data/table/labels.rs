//! Tells a column of labels, or of row numbers, from one of values.

use super::cell::Cell;
use super::dates::{holds_dates, is_written_date, names_time, words};

/// Last words of a header over codes that name things.
const CODES: &[&str] = &["id", "code", "ticker", "symbol", "permno", "gvkey", "cusip", "isin", "sku", "index"];

/// Last words of a header over names.
const NAMES: &[&str] = &[
    "name", "label", "key", "asset", "stock", "security", "fund", "bond", "sector", "industry", "country", "region",
    "city", "product", "item", "plant", "store", "customer", "supplier", "scenario", "factor", "tenor", "maturity",
];

/// Whether a header says that its column holds codes.
pub(super) fn names_codes(name: &str) -> bool {
    words(name).last().is_some_and(|word| CODES.contains(&word.as_str()))
}

/// Whether a cell names an axis, like `Date` or `Ticker`, and not one position on it.
pub(super) fn names_axis(cell: Cell) -> bool {
    let is_listed = |word: &String| NAMES.contains(&word.trim_end_matches('s'));
    let name = cell.text;
    let is_bare = cell.is_text() && cell.words() <= 2 && !name.contains(|letter: char| letter.is_ascii_digit());
    is_bare && (names_time(name) || names_codes(name) || words(name).last().is_some_and(is_listed))
}

/// Whether the texts are 0, 1, 2 and so on, or 1, 2, 3.
pub(super) fn counts_up<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0usize, 1].into_iter().any(|from| texts.clone().zip(from..).all(|(text, count)| text.parse() == Ok(count)))
}

/// Whether a header is blank, or is what pandas and readr put in place of a blank.
pub(super) fn is_unnamed(name: &str) -> bool {
    name.is_empty() || name.starts_with("Unnamed: ") || name == "...1"
}

/// Whether a leading column holds the row numbers of the program that wrote it.
pub(super) fn numbers_rows<'a>(name: &str, mut texts: impl Iterator<Item = &'a str> + Clone) -> bool {
    match name {
        "index" | "level_0" => counts_up(texts),
        _ => is_unnamed(name) && texts.all(|text| text.parse::<u32>().is_ok()),
    }
}

/// Whether a first column is mostly text, or holds dates. A few words among numbers are errors to report.
pub(super) fn holds_labels<'a>(name: &str, cells: impl Iterator<Item = Cell<'a>> + Clone) -> bool {
    let count = |test: fn(&Cell<'a>) -> bool| cells.clone().filter(test).count();
    count(Cell::is_text) > count(Cell::is_number) || holds_dates(name, cells)
}

pub(in crate::data) fn are_row_numbers(name: &str, texts: &[String]) -> bool {
    numbers_rows(name, texts.iter().map(String::as_str))
}

pub(in crate::data) fn are_labels(name: &str, texts: &[String]) -> bool {
    holds_labels(name, texts.iter().map(|text| Cell::new(text)))
}

pub(in crate::data) fn are_dates_or_positions(texts: &[String]) -> bool {
    let mut all = texts.iter().map(String::as_str);
    !texts.is_empty() && (counts_up(all.clone()) || all.all(is_written_date))
}
