//! What was made of a table's rows and columns, in sentences for `roc data`.

use super::cell::Row;
use super::columns::Columns;
use super::separator::Separator;
use crate::data::error::quoted;
use crate::support::counts::counted;

pub(super) fn collect(rows: &[Row], columns: &Columns, separator: Separator) -> Vec<String> {
    let mut guesses = Vec::from_iter(match separator {
        Separator::Byte(b'\t') => Some("tabs separate the cells".into()),
        Separator::Byte(byte) => Some(format!("`{}` separates the cells", char::from(byte))),
        Separator::Spaces => Some("spaces separate the cells".into()),
        Separator::None => Some("each line is one cell".into()),
        Separator::Sheet => None,
    });
    guesses.push(match columns.heading {
        [] => "no row names the columns".into(),
        [row] => format!("row {} names the columns", row.number),
        [first, .., last] => format!("rows {} to {} name the columns", first.number, last.number),
    });
    let role = |column: usize| column_role(column, columns.name(column).text, columns.labels == Some(column));
    guesses.extend((columns.span.start..columns.first_value).map(role));
    let (first, last) = (columns.body[0].number, columns.body[columns.body.len() - 1].number);
    guesses.push(format!("the values are in rows {first} to {last}"));
    let is_heading = |row: &Row| columns.heading.binary_search_by_key(&row.number, |own| own.number).is_ok();
    let mut skipped = rows.iter().filter(|row| !(first..=last).contains(&row.number) && !is_heading(row));
    let describe = |row: &Row| format!("row {} is skipped: {}", row.number, quoted(row.lead().text));
    guesses.extend(skipped.by_ref().take(SKIPPED_SHOWN).map(describe));
    guesses.extend(Some(skipped.count()).filter(|&more| more > 0).map(|more| format!("so are {more} more")));
    guesses
}

const SKIPPED_SHOWN: usize = 5;

pub(in crate::data) fn column_role(column: usize, name: &str, labels_rows: bool) -> String {
    let name = if name.is_empty() { String::new() } else { format!(" ({})", quoted(name)) };
    format!("column {}{name} {}", column + 1, if labels_rows { "labels the rows" } else { "only counts the rows" })
}

pub(in crate::data) fn dropped_rows(count: usize) -> Option<String> {
    (count > 0).then(|| format!("left out for a missing value: {}", counted(count, "row")))
}
