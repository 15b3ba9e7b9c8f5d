//! Readings that are most likely right, but would lose or add numbers if they were not. Each is a warning, which the
//! option that it names turns off.

use super::ambiguities::{against_dropping, is_summary, split_numbers};
use super::cell::{Cell, Quoting, Row};
use super::columns::Columns;
use super::dates::is_year;
use super::header::{Evidence, best_header, numeric_header};
use super::labels::{counts_up, names_axis, names_codes};
use super::layout::{PROSE_WORDS, Table, may_be_label};
use super::numeral::Mark;
use super::separator::Separator;
use crate::data::Setting;
use crate::data::error::{DataError, listed, quoted};
use crate::data::names::are_distinct;
use crate::data::options::Options;
use crate::settings::study::HEADER_OUTLIER;

pub(super) fn collect(
    table: Table,
    columns: &Columns,
    dropped: usize,
    separator: Separator,
    options: Options,
) -> Vec<DataError> {
    let unless = |settled_by: &[&str], guess: &dyn Fn() -> Option<DataError>| {
        settled_by.iter().all(|option| options.get(option).is_none()).then(guess).flatten()
    };
    let warnings = [
        unless(&["header", "rows"], &|| {
            words_under_header(table, columns).or_else(|| amount_as_header(table, columns))
        }),
        unless(&["header"], &|| header_as_title(table, columns, separator).or_else(|| header_as_data(columns))),
        unless(&["header"], &|| numbers_as_header(table, columns)),
        unless(&["header"], &|| (dropped > 0).then(|| shape_lost(columns))?),
        unless(&["columns"], &|| row_numbers_skipped(columns).or_else(|| codes_as_data(columns))),
        unless(&["header", "separator"], &|| split_label(table, columns, separator)),
        unless(&["missing", "rows"], &|| gap_in_column(columns)),
        unless(&["rows"], &|| summary_as_data(columns)),
        unless(&["columns"], &|| amounts_as_labels(columns).or_else(|| year_as_data(columns))),
        unless(&["separator"], &|| split_numbers(columns, separator)),
        options.get("equals").and_then(|wanted| unmatched_text(columns, wanted)),
    ];
    warnings.into_iter().flatten().collect()
}

/// A second row of words may give units, or may be the first row of data with words in place of its numbers.
fn words_under_header(table: Table, columns: &Columns) -> Option<DataError> {
    let ([.., above, row], data) = (table.heading, &table.body[0]) else { return None };
    let names: Vec<_> = above.texts_over(data).map(|cell| cell.text).collect();
    let names_all = names.len() == data.count(Cell::is_number) && above.end() == data.end();
    // Groups repeat themselves, and a title is long.
    let is_header = names_all && names.windows(2).all(|pair| pair[0] != pair[1]) && above.lead().words() < PROSE_WORDS;
    let is_units = row.start() != data.start() || row.texts_over(data).all(|cell| cell.text.starts_with(['(', '[']));
    let column = columns.chosen.iter().find(|&&column| row.get(column).is_text() && data.get(column).is_number())?;
    // The rows of several levels start with the names of their levels.
    let is_level = names_axis(row.lead()) && !names_axis(data.lead()) || columns.body[0].number > data.number;
    (is_header && !is_units && !is_level && !above.is_comment).then(|| read_as_heading(row, *column))
}

/// A first row that is a header only because of one cell such as `12 kg`.
fn amount_as_header(table: Table, columns: &Columns) -> Option<DataError> {
    let ([row], data) = (table.heading, &table.body[0]) else { return None };
    let [column] = columns.chosen[..] else { return None };
    let is_alone = data.count(Cell::is_number) == 1 && row.start() == data.start() && !row.is_comment;
    let is_amount = |cell: Cell| cell.has_amount() || cell.text.starts_with(|letter: char| letter.is_ascii_digit());
    (is_alone && is_amount(row.get(column))).then(|| read_as_heading(row, column))
}

fn read_as_heading(row: &Row, column: usize) -> DataError {
    DataError::new(format!("{} is not a number, so its row is read as a heading", quoted(row.get(column).text)))
        .at(format!("row {}, column {}", row.number, column + 1))
        .option("header = 1", "if it is one, and otherwise correct the cell")
}

/// A header is shorter than its rows when their numbers hold the separator, as in `x,1,234.5`.
fn header_as_title(table: Table, columns: &Columns, separator: Separator) -> Option<DataError> {
    let row = best_header(table.heading).filter(|row| !row.is_comment)?;
    (columns.names.is_empty() && separator != Separator::Spaces && !columns.body[0].after_gap).then(|| {
        DataError::new(format!("row {} has fewer cells than the rows below, so it is read as a title", row.number))
            .option("header = 0", "if it is one; numbers with commas need quotes, or `;` between cells")
    })
}

/// A first row of years, or of codes or tenors that are unlike the values below.
fn header_as_data(columns: &Columns) -> Option<DataError> {
    let ([first, below @ ..], true) = (columns.body, columns.names.is_empty()) else { return None };
    let over = Vec::from_iter(columns.span.clone().filter(|&column| first.get(column).is_number()));
    let texts = |row: &Row| Vec::from_iter(over.iter().map(|&column| row.get(column).label()));
    let (names, second) = (texts(first), texts(below.first()?));
    let are_years = |row: &[String]| row.iter().all(|text| is_year(text));
    let size = |cell: Cell| cell.value(Mark::Point).or_else(|| cell.value(Mark::Comma)).map_or(0.0, f64::abs);
    let is_whole_over_fractions =
        |&column: &usize| first.get(column).is_digits() && below.iter().all(|row| row.get(column).has_mark());
    let is_outlier = |&column: &usize| {
        below.len() > 1 && below.iter().all(|row| HEADER_OUTLIER * size(row.get(column)) < size(first.get(column)))
    };
    let are_names = match &names[..] {
        [] => false,
        // pandas names a Series 0.
        [only] if only == "0" && columns.labels.is_some() => below.iter().all(|row| row.get(over[0]).text != "0"),
        [only] => is_whole_over_fractions(&over[0]) && (only == "0" || is_outlier(&over[0])),
        _ => {
            are_years(&names) && !are_years(&second)
                || over.iter().all(is_whole_over_fractions)
                || over.iter().all(is_outlier)
        }
    };
    (are_names && are_distinct(&names)).then(|| {
        DataError::new(format!("row {} is read as data, but may name the columns: {}", first.number, listed(&names)))
            .option("header = 1", "if it does, or `header = 0` if it is data")
    })
}

/// A first row of numbers that is a header only because of its first cell.
fn numbers_as_header(table: Table, columns: &Columns) -> Option<DataError> {
    let ([], [row]) = (table.heading, columns.heading) else { return None };
    (numeric_header(row, columns.body)? == Evidence::Likely).then(|| {
        let names = listed(row.cells[row.start()..row.end()].iter().map(|cell| cell.text));
        DataError::new(format!("row {} is read as the header, but may be data: {names}", row.number))
            .option("header = 1", "if it is the header, or `header = 0` if it is data")
    })
}

fn shape_lost(columns: &Columns) -> Option<DataError> {
    let advice = against_dropping(columns)?;
    Some(advice(DataError::new("rows with a missing value are left out, which may give a wrong shape")))
}

fn row_numbers_skipped(columns: &Columns) -> Option<DataError> {
    let column = (columns.span.start..columns.first_value).find(|&column| columns.has_row_numbers_of_r(column))?;
    let message = format!("the column {} counts the rows, and is left out", quoted(columns.name(column).text));
    let purpose = format!("if that is right, or `columns = {}..{}` to keep it", column + 1, columns.span.end);
    Some(
        DataError::new(message).option(format!("columns = {}..{}", columns.first_value + 1, columns.span.end), purpose),
    )
}

/// A first column of whole numbers under `Ticker` or `id`, or of row numbers under a lone word as R writes a vector.
fn codes_as_data(columns: &Columns) -> Option<DataError> {
    let (column, end) = (columns.first_value, columns.span.end);
    let texts = || columns.cells(column).map(|cell| cell.text);
    let is_vector = columns.is_under_title && columns.names.is_empty() && end == 2 && counts_up(texts());
    let are_codes = names_codes(columns.name(column).text) && columns.cells(column).all(|cell| cell.is_digits());
    let is_first = columns.labels.is_none() && column + 1 < end && columns.body.len() > 1;
    (is_first && (is_vector || are_codes && are_distinct(texts()))).then(|| {
        let purpose = format!("to leave it out, or `columns = {}..{end}` to keep it", column + 1);
        DataError::new(format!("column {} is read as data, but may only label the rows", column + 1))
            .option(format!("columns = {}..{end}", column + 2), purpose)
    })
}

/// Between spaces, `Jan 2020` or `Plant 7` looks like a label with no header cell, and then a number.
fn split_label(table: Table, columns: &Columns, separator: Separator) -> Option<DataError> {
    let (header, first) = (table.heading.last().filter(|_| separator == Separator::Spaces)?, &columns.body[0]);
    let is_over_labels = header.end() + 1 == columns.span.end && header.indent <= first.indent;
    (is_over_labels
        && first.quoting == Quoting::Other
        && columns.labels.is_some()
        && columns.cells(1).all(|cell| cell.is_digits()))
    .then(|| {
        let (label, number) = (quoted(first.get(0).text), quoted(first.get(1).text));
        DataError::new(format!("the header is one name short, so {label} is read as a label and {number} as a number"))
            .at(format!("row {}", first.number))
            .option("header = 1", "if that is right, and otherwise put quotes around cells that hold spaces")
    })
}

/// In a single column, an empty cell cannot be told from an empty row.
fn gap_in_column(columns: &Columns) -> Option<DataError> {
    let pairs = || columns.body.windows(2).map(|pair| (pair[0].number + 1, pair[1].number));
    let is_double_spaced = columns.body.len() > 2 && pairs().all(|(next, found)| next != found);
    let (skipped, _) = pairs().find(|(next, found)| next != found)?;
    (columns.span.len() == 1 && !is_double_spaced).then(|| {
        DataError::new(format!("row {skipped} has no value and is skipped, so the values after it move up"))
            .option("missing = \"drop\"", "if that is right")
    })
}

/// A row named like `Total sales`, or a last row that alone has no label.
fn summary_as_data(columns: &Columns) -> Option<DataError> {
    let (column, (last, others)) = (columns.labels?, columns.body.split_last()?);
    let starts_as_summary = |row: &&Row| {
        let word = row.get(column).text.split(' ').next().unwrap_or_default();
        is_summary(word) || word.eq_ignore_ascii_case("subtotal")
    };
    let is_unnamed = |row: &Row| row.get(column).is_empty();
    let named =
        columns.body.iter().find(starts_as_summary).filter(|_| !others.iter().all(|row| starts_as_summary(&row)));
    let row = named.or((is_unnamed(last) && others.len() > 1 && !others.iter().any(is_unnamed)).then_some(last))?;
    let label = if is_unnamed(row) { "with no label".into() } else { quoted(row.get(column).text) };
    let error = DataError::new(format!("row {}, {label}, is read as data, but may be a summary", row.number));
    Some(error.option(format!("rows = 1..{}", last.number), "to keep it, or other rows to leave it out"))
}

/// A first column such as `12.5 kg` is text, and so would be taken for labels.
fn amounts_as_labels(columns: &Columns) -> Option<DataError> {
    let column =
        columns.labels.filter(|&column| columns.cells(column).all(|cell| cell.is_text() && cell.has_amount()))?;
    let row = columns.body.iter().find(|row| !row.get(column).amount().is_digits())?;
    let message = format!("{} is not a number, so its column is read as labels", quoted(row.get(column).text));
    let others = format!("columns = {}..{}", column + 2, columns.span.end);
    let error = DataError::new(message).at(columns.place(row, column));
    Some(error.option(others, "if they are, and otherwise correct them"))
}

/// Without quotes, `Jan 31, 2024` is a label and then a number.
fn year_as_data(columns: &Columns) -> Option<DataError> {
    let (label, first) = (columns.labels?, &columns.body[0]);
    let is_day =
        |cell: Cell| cell.text.split_once(' ').is_some_and(|(_, day)| day.parse().is_ok_and(|day: u8| day <= 31));
    let is_split = columns.cells(label).all(is_day) && columns.cells(label + 1).all(|cell| is_year(cell.text));
    (columns.names.is_empty() && is_split).then(|| {
        DataError::new(format!("{} is read as data, but may be part of a date", quoted(first.get(label + 1).text)))
            .at(columns.place(first, label + 1))
            .option(format!("columns = {}..{}", label + 3, columns.span.end), "to leave it out")
    })
}

/// A short row that stands apart under the only table may be a note such as `Rows,250`, or data that lacks a value.
pub(super) fn data_as_note(rows: &[Row], table: Table, separator: Separator) -> Option<DataError> {
    let last = table.body.last().filter(|_| separator != Separator::Spaces)?;
    let is_like_data = |row: &&Row| row.has_number() && last.lead().is_text() && !row.lead().text.ends_with(':');
    let mut after = rows.iter().filter(|row| row.number > last.number).peekable();
    let row = after.next_if(|row| may_be_label(row, last)).or_else(|| after.find(is_like_data))?;
    let error =
        DataError::new(format!("row {} is shorter than the table above it, and is skipped as a note", row.number));
    Some(error.option(format!("rows = 1..{}", last.number), "if it is one, and otherwise complete it"))
}

/// `equals` gives 0 for the same text in another case, and all zeros for a text that is misspelt.
fn unmatched_text(columns: &Columns, setting: &Setting) -> Option<DataError> {
    let Setting::Text(wanted) = setting else { return None };
    let wanted = wanted.trim();
    let mut cells = columns.body.iter().flat_map(|row| columns.chosen.iter().map(move |&column| (row, column)));
    if !cells.clone().any(|(row, column)| row.get(column).label() == wanted) {
        return nothing_equals(setting);
    }
    let is_near = |text: &str| text != wanted && text.eq_ignore_ascii_case(wanted);
    let (row, column) = cells.find(|(row, column)| is_near(row.get(*column).text))?;
    let message = format!("{} differs from {} in case, and gives 0", quoted(row.get(column).text), quoted(wanted));
    Some(DataError::new(message).at(columns.place(row, column)))
}

pub(in crate::data) fn nothing_equals(wanted: &Setting) -> Option<DataError> {
    let Setting::Text(wanted) = wanted else { return None };
    Some(DataError::new(format!("no cell equals {}, so every entry is 0", quoted(wanted.trim()))))
}
