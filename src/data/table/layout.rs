//! Finds the tables among a file's rows: what is title, what is header and what is data.
//!
//! An ambiguous row is kept as data, where it is reported, instead of being skipped, where it would be lost.

use super::cell::{Cell, Kind, Quoting, Row};
use super::dates::is_written_date;
use super::separator::Separator;

/// This many words are a sentence, and no name.
pub(super) const PROSE_WORDS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub title: Option<&'a str>,
    /// The rows of words over the columns: names, and perhaps groups or units.
    pub heading: &'a [Row<'a>],
    /// Never empty.
    pub body: &'a [Row<'a>],
    /// The heading and then the body.
    pub rows: &'a [Row<'a>],
}

pub(super) fn tables<'a>(rows: &'a [Row<'a>], separator: Separator) -> Vec<Table<'a>> {
    let spaced = separator == Separator::Spaces;
    let next_data =
        |from: usize| (from..rows.len()).find(|&at| rows[at].has_number() && !(spaced && is_prose(&rows[at])));
    let (mut tables, mut start) = (Vec::new(), 0);
    while let Some(first) = next_data(start) {
        let (mut last, mut following) = (first, next_data(first + 1));
        while let Some(next) = following.filter(|&next| !starts_table(&rows[last], &rows[last + 1..next], &rows[next]))
        {
            (last, following) = (next, next_data(next + 1));
        }
        let after = &rows[last + 1..following.unwrap_or(rows.len())];
        let set_off = following.is_none_or(|next| rows[last + 1..=next].iter().any(|row| row.after_gap));
        let belongs =
            |row: &&Row| resembles(row, &rows[last]) || set_off && !row.after_gap && !is_note(row, &rows[last], spaced);
        let end = last + 1 + after.iter().take_while(belongs).count();
        tables.push(with_heading(&rows[start..end], first - start));
        start = end;
    }
    if tables.is_empty() {
        return vec![Table { title: None, heading: &[], body: rows, rows }];
    }
    let headed_width = tables.iter().filter(|table| !table.heading.is_empty()).map(|table| table.body[0].end()).max();
    tables.retain(|table| headed_width.is_none_or(|width| !is_metadata(table, width, spaced)));
    tables
}

/// A sentence that was cut at its spaces.
fn is_prose(row: &Row) -> bool {
    let words = row.count(Cell::is_text);
    words >= PROSE_WORDS && words > row.count(Cell::is_number)
}

/// A remark directly under the data, such as `Source: ECB`.
fn is_note(row: &Row, last: &Row, spaced: bool) -> bool {
    let is_wordy = if spaced { row.filled() >= 3 } else { row.lead().words() >= PROSE_WORDS };
    // A name has capitals where a sentence has none.
    let text = row.lead().text;
    let capitals = text.split_whitespace().filter(|word| !word.starts_with(char::is_lowercase)).count();
    let is_name = !spaced && may_be_label(row, last) && 3 * capitals > 2 * row.lead().words();
    (is_marked_as_note(text) || is_wordy && !is_name) && !row.has_number() && (spaced || row.filled() == 1)
}

fn is_marked_as_note(text: &str) -> bool {
    text.ends_with(':') || text.contains(": ") || text.starts_with(['©', '*']) || text.starts_with("Copyright")
}

/// Whether a row of one cell could be the next of a table's names, with its values missing.
pub(super) fn may_be_label(row: &Row, last: &Row) -> bool {
    let is_named = last.lead().is_text() && !is_written_date(last.lead().text);
    is_named
        && !row.after_gap
        && row.filled() == 1
        && row.start() == last.start()
        && !is_marked_as_note(row.lead().text)
}

/// Lines such as `Rows: 250` around the real table.
fn is_metadata(table: &Table, width: usize, spaced: bool) -> bool {
    let is_pair = |row: &Row| row.lead().is_text() && (spaced && row.end() != width || row.end() < width);
    let keyed = table.body.len() == 1 || table.body.iter().all(|row| row.lead().text.ends_with(':'));
    table.heading.is_empty() && keyed && table.body.iter().all(is_pair)
}

/// Whether a row with no numbers is still a row of data like its neighbour, with its values missing or spoilt.
fn resembles(row: &Row, neighbour: &Row) -> bool {
    let (lead, other) = (row.get(neighbour.start()), neighbour.lead());
    let dated = |cell: Cell| cell.text.starts_with(|letter: char| letter.is_ascii_digit());
    let same_dates = other.is_text() && dated(lead) && dated(other) && lead.text.len().abs_diff(other.text.len()) <= 2;
    let has_blanks = row.cells.iter().any(|cell| matches!(cell.kind, Kind::Missing | Kind::Infinite));
    same_dates || has_blanks && row.texts_over(neighbour).next().is_none()
}

/// Whether `next` starts another table, given the rows without numbers between it and `last`.
fn starts_table(last: &Row, between: &[Row], next: &Row) -> bool {
    let gap = next.after_gap || between.iter().any(|row| row.after_gap);
    let mut foreign = between.iter().filter(|row| !resembles(row, last)).peekable();
    if foreign.peek().is_none() {
        let reshaped = next.cells.len() != last.cells.len() && next.end() != last.end();
        let blank_corner = next.start() > last.start() && last.lead().is_text();
        return gap && (reshaped || blank_corner);
    }
    // With no empty row to set it off, it takes a header to start a table, and one word alone is no header.
    let needed = if between.len() > 1 && next.filled() > 1 { 1 } else { 2 };
    gap || foreign.any(|row| row.texts_over(next).count() >= needed)
}

/// Splits a table's rows, given the first that has numbers.
fn with_heading<'a>(rows: &'a [Row<'a>], first: usize) -> Table<'a> {
    let data = &rows[first];
    let heads = |row: &Row| {
        let omits_corner = row.quoting == Quoting::Ends && data.quoting == Quoting::Label && !data.after_gap;
        let is_corner_blank = (row.start() > data.start() || omits_corner) && data.filled() == 2;
        let wide_enough = row.filled() > 1 || data.filled() == 1 || is_corner_blank;
        wide_enough && row.texts_over(data).next().is_some() && !resembles(row, data)
    };
    let (start, end) = match rows[..first].iter().rposition(heads) {
        Some(last) => {
            let stacked = (1..=last).rev().take_while(|&at| !rows[at].after_gap && heads(&rows[at - 1])).count();
            let spoilt = stacked > 0 && is_spoilt(&rows[last], &rows[last - 1], data);
            let units = rows[last + 1..first].iter().take_while(|row| is_units(row, data)).count();
            (last - stacked, if spoilt { last } else { last + 1 + units })
        }
        None => {
            let start = first - rows[..first].iter().rev().take_while(|row| resembles(row, data)).count();
            (start, start)
        }
    };
    let title = rows[..start].last().filter(|row| row.filled() == 1).map(|row| row.lead().text);
    Table { title, heading: &rows[start..end], body: &rows[end..], rows: &rows[start..] }
}

/// A row of dashes, for "no unit", under the names; a row of data would have its label.
fn is_units(row: &Row, data: &Row) -> bool {
    data.lead().is_text() && row.start() > data.start() && row.cells.iter().all(|cell| matches!(cell.text, "" | "-"))
}

/// Whether what looks like a second header row is a first row of data with words in its numbers, like `about 12.5`.
fn is_spoilt(row: &Row, above: &Row, data: &Row) -> bool {
    above.filled() >= data.filled() && row.start() == data.start() && row.texts_over(data).any(Cell::has_amount)
}
