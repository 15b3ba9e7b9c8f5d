//! The ways in which a table could be misread without any cell being wrong. Each is refused with its option.

use super::cell::{Cell, Kind, Row};
use super::columns::Columns;
use super::header::mirrors;
use super::numeral::{self, Mark};
use super::separator::Separator;
use crate::data::error::{DataError, Result, quoted};

const SUMMARIES: &[&str] =
    &["total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale", "average", "mean"];

/// The decimal mark that the table's numbers prove. Any of its columns may prove it for the chosen ones.
pub(super) fn decimal_mark(columns: &Columns, separator: Separator) -> Result<Mark> {
    let all: Vec<_> = columns.span.clone().filter(|&column| column >= columns.first_value).collect();
    let find = |among: &[usize], kind: Kind| {
        let in_row = |row: &'_ Row| among.iter().copied().find(|&column| row.get(column).kind == kind);
        columns.body.iter().find_map(|row| {
            in_row(row).map(|column| format!("{} at {}", quoted(row.get(column).text), columns.place(row, column)))
        })
    };
    for among in [&columns.chosen, &all] {
        match (find(among, Kind::Marked(Mark::Point)), find(among, Kind::Marked(Mark::Comma))) {
            (Some(_), None) => return Ok(Mark::Point),
            (None, Some(_)) => return Ok(Mark::Comma),
            (Some(point), Some(comma)) if among == &columns.chosen => {
                return Err(DataError::new(format!("{point} has a decimal point, but {comma} has a decimal comma"))
                    .hint("correct one of them, or read their columns apart with `columns`"));
            }
            _ => {}
        }
    }
    // `1.234` is taken as written, unless something suggests a country that groups with points.
    let is_ambiguous =
        |_: &String| separator == Separator::Byte(b';') || all.iter().any(|&column| looks_grouped(columns, column));
    let ambiguous_point = || find(&columns.chosen, Kind::Ambiguous(Mark::Point)).filter(is_ambiguous);
    let ambiguous = find(&columns.chosen, Kind::Ambiguous(Mark::Comma)).or_else(ambiguous_point);
    let Some(cell) = ambiguous else { return Ok(Mark::Point) };
    Err(DataError::new(format!("{cell} is ambiguous: its mark may be decimal, or may group thousands"))
        .option("decimal = \".\"", "or `decimal = \",\"` to name the decimal mark"))
}

/// Whether a column mixes the likes of `1.200` and `35`: whatever pads one decimal with zeros would pad the other.
fn looks_grouped(columns: &Columns, column: usize) -> bool {
    let is_padded = |cell: Cell| cell.kind == Kind::Ambiguous(Mark::Point) && cell.text.ends_with('0');
    let is_whole = |cell: Cell| cell.is_digits() && cell.text != "0";
    columns.cells(column).any(is_padded) && columns.cells(column).any(is_whole)
}

pub(super) fn is_summary(label: &str) -> bool {
    SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(label.trim_end_matches(':')))
}

/// A last row of totals would pass for one more observation.
pub(super) fn check_totals(columns: &Columns) -> Result<()> {
    let [_, .., previous, last] = columns.body else { return Ok(()) };
    if !is_summary(last.lead().text) {
        return Ok(());
    }
    let message = format!("row {} looks like a summary, {}, and not like data", last.number, quoted(last.lead().text));
    let purpose = format!("to leave it out, or `rows = 1..{}` to keep it", last.number);
    Err(DataError::new(message).option(format!("rows = 1..{}", previous.number), purpose))
}

/// Where leaving out the rows with an empty cell would give a wrong shape, this adds better advice to a message.
pub(super) fn against_dropping(columns: &Columns) -> Option<fn(DataError) -> DataError> {
    let (Columns { body, chosen, span, .. }, first) = (columns, &columns.body[0]);
    let is_corner = !columns.is_header_given && first.start() == span.start + 1 && first.filled() + 1 == span.len();
    if columns.names.is_empty() && is_corner && body[1..].iter().all(|row| row.start() == span.start) {
        return Some(|error| {
            error.option("header = 1", "if the first row names the columns, or `header = 0` if it is data")
        });
    }
    let is_blank =
        |row: usize, column: usize| matches!(body[row].get(chosen[column]).kind, Kind::Empty | Kind::Missing);
    let pairs = || (0..body.len()).flat_map(|row| (0..row).map(move |column| (row, column)));
    let is_triangle =
        || body.len() > 2 && (pairs().all(|(a, b)| is_blank(a, b)) || pairs().all(|(a, b)| is_blank(b, a)));
    let names = Vec::from_iter(chosen.iter().map(|&column| columns.name(column)));
    let is_mirrored = columns.labels.is_some_and(|column| mirrors(&names, columns.cells(column)));
    (body.len() == chosen.len() && (is_mirrored || is_triangle())).then_some(|error| {
        error.hint("fill in every cell: the table is a square matrix, which it would not be without those rows")
    })
}

/// One column of numbers like `1,5` or `1 234` reads as two, with its header taken for a title.
pub(super) fn check_split_numbers(columns: &Columns, separator: Separator) -> Result<()> {
    let is_padded = |cell: Cell| cell.is_digits() && cell.text.len() > 1 && cell.text.starts_with('0');
    let has_short_row = || columns.body.iter().any(|row| row.cells.len() == 1);
    let is_suspect = || {
        columns.is_under_title
            || has_short_row()
            || columns.cells(1).any(is_padded)
            || columns.cells(0).any(|cell| cell.text == "-0")
    };
    split_numbers(columns, separator).filter(|_| is_suspect()).map_or(Ok(()), Err)
}

/// Says so if no row names the columns, and each row would be one number with its separators put back.
pub(super) fn split_numbers(columns: &Columns, separator: Separator) -> Option<DataError> {
    let (joint, word) = match separator {
        Separator::Byte(b',') => (",", ","),
        Separator::Spaces => (" ", "space"),
        _ => return None,
    };
    let joined = |row: &Row| row.cells.iter().map(|cell| cell.text).collect::<Vec<_>>().join(joint);
    let could_be_one =
        |row: &Row| [Mark::Point, Mark::Comma].into_iter().any(|mark| numeral::parse(&joined(row), mark).is_some());
    if !columns.names.is_empty() || columns.span.end < 2 || !columns.body.iter().all(could_be_one) {
        return None;
    }
    let row = columns.body.iter().find(|row| row.cells.len() > 1).unwrap_or(&columns.body[0]);
    let error = DataError::new(format!("{} may be one number or several cells", quoted(&joined(row))));
    let advice = format!("for one number, or `separator = \"{word}\"` for cells");
    Some(error.at(format!("row {}", row.number)).option("separator = \"none\"", advice))
}
