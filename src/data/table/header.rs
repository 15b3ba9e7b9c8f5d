//! Settles which of a table's first rows, if any, names its columns.

use super::cell::{Cell, Quoting, Row};
use super::dates::{holds_dates, is_written_date, is_year};
use super::labels::{counts_up, names_axis};
use super::layout::Table;
use super::separator::Separator;
use crate::data::Setting;
use crate::data::error::{DataError, Result};
use crate::data::names::are_distinct;
use crate::data::options::Options;
use rustc_hash::{FxHashMap, FxHashSet};

/// The width of most rows. Empty cells at a row's end count as long as any row fills them.
pub(super) fn usual_width(body: &[Row]) -> usize {
    let widest = body.iter().map(Row::end).max().unwrap_or(0);
    let mut counts = FxHashMap::<usize, usize>::default();
    body.iter().for_each(|row| *counts.entry(row.cells.len().min(widest)).or_default() += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |(width, _)| width)
}

/// The row that tells the most columns apart; groups and units repeat themselves.
pub(super) fn best_header<'a>(heading: &'a [Row<'a>]) -> Option<&'a Row<'a>> {
    let distinct = |row: &&Row| {
        row.cells.iter().filter(|cell| !cell.is_empty()).map(|cell| cell.text).collect::<FxHashSet<_>>().len()
    };
    // In a single column the rows above the last are titles.
    let single = heading.last().filter(|row| row.filled() == 1 && row.start() == heading[0].start());
    let is_merged = |row: &&Row| heading.last().is_some_and(|last| has_merged_cells(row, last));
    single.or_else(|| heading.iter().rev().filter(|row| !is_merged(row)).max_by_key(distinct))
}

/// Whether a row names each group of columns once, over a full row that tells the group's columns apart.
fn has_merged_cells(row: &Row, below: &Row) -> bool {
    let spans = |column: usize| row.get(column).is_empty() && below.get(column).text != below.get(column - 1).text;
    below.filled() == below.end() - below.start() && (row.start().max(below.start()) + 1..below.end()).any(spans)
}

type Split<'a> = (&'a [Row<'a>], &'a [Row<'a>]);

/// Settles the heading and the body, by the `header` option or by the rows' contents.
pub(super) fn split_header<'a>(table: Table<'a>, separator: Separator, options: Options) -> Result<Split<'a>> {
    let given = options.flag("header")?;
    let (heading, body) = match given {
        Some(false) => return Ok((&[], table.body)),
        _ if table.heading.is_empty() || separator == Separator::Spaces => (table.heading, table.body),
        _ => further_levels(table.rows, table.heading.len()),
    };
    let heading = fitting(heading, body, separator, given.is_some())?;
    if !heading.is_empty() {
        return Ok((heading, body));
    }
    let body = table.body;
    let by_name = options.list("columns").is_some_and(|columns| {
        let first = FxHashSet::from_iter(body[0].cells.iter().map(|cell| cell.text));
        columns.iter().any(|column| matches!(column, Setting::Text(name) if first.contains(name.as_str())))
    });
    if !(given.is_some() || by_name || starts_with_header(body, options)?) {
        return Ok((heading, body));
    }
    if body.len() == 1 { Err(no_data()) } else { Ok(body.split_at(1)) }
}

/// Under a header, pandas may write a level of numeric codes, and then the name of the index on a row of its own.
fn further_levels<'a>(rows: &'a [Row<'a>], mut count: usize) -> Split<'a> {
    let is_index_name = |at: usize| {
        let (Some(row), Some(next)) = (rows.get(at), rows.get(at + 1)) else { return false };
        let is_over_dates = is_written_date(next.lead().text) && !row.lead().text.contains(char::is_numeric);
        row.filled() == 1 && row.start() == next.start() && (names_axis(row.lead()) || is_over_dates)
    };
    let values = rows.get(count + 1 + usize::from(is_index_name(count + 1)));
    if names_axis(rows[count].lead())
        && values.is_some_and(|row| is_written_date(row.lead().text))
        && rows[count].filled() > 1
    {
        count += 1;
    }
    (&rows[..count], &rows[count + usize::from(count > 1 && is_index_name(count))..])
}

fn no_data() -> DataError {
    DataError::new("there are no rows of numbers")
}

/// The heading, unless it is a title that happens to hold the separator.
fn fitting<'a>(heading: &'a [Row<'a>], body: &[Row], separator: Separator, insist: bool) -> Result<&'a [Row<'a>]> {
    let (width, first) = (usual_width(body), &body[0]);
    if separator == Separator::Spaces {
        // R and pandas write no header cell over the labels.
        let is_corner_blank = |row: &Row| {
            first.lead().is_text()
                || first.quoting == Quoting::Label
                || row.indent >= first.indent + first.lead().text.len()
                || is_counting(body)
        };
        let fits = |row: &Row| row.end() == width || row.end() + 1 == width && is_corner_blank(row);
        return Ok(heading.iter().rposition(fits).map_or(&[], |at| &heading[at..=at]));
    }
    let Some(names) = best_header(heading) else { return Ok(heading) };
    let is_tabbed = separator == Separator::Byte(b'\t') && (first.lead().is_text() || is_counting(body));
    let is_from_r = names.quoting == Quoting::Ends && first.quoting == Quoting::Label;
    if names.end() >= width || names.end() + 1 == width && (is_tabbed || is_from_r) {
        return Ok(heading);
    }
    let is_title = first.after_gap || names.cells.iter().any(|cell| cell.words() > 1) && !is_all_digits(body);
    if is_title && !insist {
        return Ok(&[]);
    }
    let message = format!("row {} has {} names, but the rows below have {width} cells", names.number, names.end());
    let purpose = "if that row is a title; numbers with commas need quotes, or `;` between cells";
    Err(DataError::new(message).option("header = 0", purpose))
}

/// Whether no value has a decimal point, so that the separating commas might be decimal ones.
fn is_all_digits(body: &[Row]) -> bool {
    !body.iter().flat_map(|row| &row.cells).any(Cell::has_mark)
}

/// Whether the first column numbers the rows.
fn is_counting(body: &[Row]) -> bool {
    body.len() > 1 && counts_up(body.iter().map(|row| row.lead().text))
}

/// Whether a first row that has some numbers, or a table that has none, starts with a header.
fn starts_with_header(body: &[Row], options: Options) -> Result<bool> {
    let (first, below) = (&body[0], &body[1..]);
    if !body.iter().any(Row::has_number) {
        let recurs = |(column, cell): (usize, &Cell)| below.iter().any(|row| row.get(column).text == cell.text);
        return match options.get("equals") {
            None if first.count(Cell::is_text) == 0 => Ok(false),
            None if below.is_empty() => Err(no_data()),
            None => Ok(true),
            Some(_) if first.cells.iter().enumerate().any(recurs) => Ok(false),
            Some(_) => {
                let message = format!("the table has no numbers to tell whether row {} is a header", first.number);
                Err(DataError::new(message).option("header = 1", "if it is, or `header = 0` if it is data"))
            }
        };
    }
    let Some(second) = below.first() else { return Ok(false) };
    // Years or positions may name columns. Beside other numbers, a stray word is an error in the data.
    let words = first.texts_over(second).filter(|cell| !cell.has_amount()).count();
    let only_whole = first.cells.iter().all(|cell| !cell.is_number() || cell.is_digits()) && !is_all_digits(below);
    let named_corner = first.get(second.start()).is_text() && second.lead().is_number();
    let is_worded = words > 0 && (named_corner || only_whole || words >= first.count(Cell::is_number));
    let is_from_r = first.quoting == Quoting::Ends && below.iter().all(|row| row.quoting == Quoting::Label);
    Ok(is_worded || is_from_r || has_blank_corner(first, below) || numeric_header(first, below).is_some())
}

/// How sure it is that a row of numbers names the columns.
#[derive(PartialEq)]
pub(super) enum Evidence {
    Likely,
    Plain,
}

/// A row of codes or tenors is a header if its first cell is not like the labels below, as in `Date,7101,6502`.
pub(super) fn numeric_header(first: &Row, below: &[Row]) -> Option<Evidence> {
    let (corner, names) = (first.lead(), &first.cells[first.start() + 1..first.end()]);
    let labels = || below.iter().map(|row| row.get(first.start()));
    let texts = || names.iter().map(|cell| cell.text);
    let could_name = names.iter().all(Cell::is_number) && are_distinct(texts());
    if !corner.is_text() || names.is_empty() || !labels().all(|label| label.is_text()) {
        return None;
    }
    let is_axis = names_axis(corner) && !labels().any(names_axis);
    let is_over_dates = !corner.text.contains(char::is_numeric) && labels().all(|label| is_written_date(label.text));
    // pandas numbers unnamed columns from 0.
    let are_usual = names[0].text == "0" && counts_up(texts()) || texts().all(is_year);
    match (is_axis, is_over_dates) {
        (true, true) => Some(Evidence::Plain),
        _ if !could_name => None,
        (true, _) if are_usual => Some(Evidence::Plain),
        (true, _) => Some(Evidence::Likely),
        (false, true) if names.len() > 1 => Some(Evidence::Likely),
        _ => None,
    }
}

/// Whether the labels repeat the names, as they do in a covariance.
pub(super) fn mirrors<'a>(names: &[Cell], labels: impl Iterator<Item = Cell<'a>> + Clone) -> bool {
    let same_count = names.len() > 1 && labels.clone().count() == names.len();
    same_count && FxHashSet::from_iter(names.iter().map(|cell| cell.text)) == labels.map(|cell| cell.text).collect()
}

/// Whether the first row's empty first cell stands over labels, and is not a missing number.
fn has_blank_corner(first: &Row, below: &[Row]) -> bool {
    let corner = below[0].start();
    if first.start() != corner + 1 || first.filled() + 1 < below[0].filled() {
        return false;
    }
    let names = &first.cells[first.start()..first.end()];
    let could_be_year = |cell: &Cell| cell.is_digits() && cell.text.len() == 4;
    let is_index = counts_up(names.iter().map(|cell| cell.text)) || names.iter().all(could_be_year);
    let values = || below.iter().flat_map(|row| row.cells.iter().skip(corner + 1));
    let labels = || below.iter().map(|row| row.get(corner));
    let are_codes =
        names.iter().all(Cell::is_digits) && 2 * values().filter(|cell| cell.has_mark()).count() > values().count();
    let are_keys = || {
        let is_ordered = is_counting(below) || holds_dates("", labels());
        (is_index || are_codes || is_ordered) && labels().all(|label| label.is_digits()) || mirrors(names, labels())
    };
    labels().all(|label| label.is_text()) || are_keys()
}
