//! Tables as people save them, in text or in a workbook.
//!
//! A file becomes rows of cells (`delimited`, `workbook`), the rows become tables with their headers (`layout`,
//! `header`), and the chosen columns of one table become numbers (`columns`, `labels`, `values`). A reading that may be wrong is
//! refused (`ambiguities`) or warned of (`warnings`).

mod ambiguities;
mod cell;
mod columns;
mod dates;
mod delimited;
mod guesses;
mod header;
mod labels;
mod layout;
mod numeral;
mod separator;
mod values;
mod warnings;
mod workbook;

use super::error::{DataError, Result, quoted};
use super::options::Options;
use super::{Array, Contents, Format, text};
use cell::Row;
use columns::Columns;
pub(super) use dates::names_time;
pub(super) use guesses::{column_role, dropped_rows};
pub(super) use labels::{are_dates_or_positions, are_labels, are_row_numbers};
use layout::Table;
use separator::Separator;
use std::path::Path;
pub(super) use values::no_whole_row;
pub(super) use warnings::nothing_equals;

pub(super) const TEXT: Format = Format {
    name: "a text table",
    extensions: &["csv", "tsv", "txt"],
    options: &["columns", "missing", "equals", "table", "rows", "header", "decimal", "separator", "encoding"],
    read: read_text,
};

pub(super) const WORKBOOK: Format = Format {
    name: "a workbook",
    extensions: &["xlsx", "xlsm"],
    options: &["columns", "missing", "equals", "table", "rows", "header", "decimal", "sheet"],
    read: read_workbook,
};

fn read_text(path: &Path, options: Options) -> Result<Contents> {
    let (text, code_page) = text::read_guessing(path, options)?;
    let separator = Separator::choose(&text, options)?;
    let rows = delimited::Rows::new(&text, separator).collect::<Result<_, _>>()?;
    let mut array = interpret(rows, separator, options)?;
    array.guesses.splice(..0, code_page.map(|encoding| format!("the encoding is {}", encoding.name())));
    Ok(Contents::One(array))
}

fn read_workbook(path: &Path, options: Options) -> Result<Contents> {
    let (sheet, choice) = workbook::read(path, options)?;
    let in_sheet = |error: DataError| error.at(format!("sheet {}", quoted(&sheet.name)));
    let mut array = interpret(sheet.rows(), Separator::Sheet, options).map_err(in_sheet)?;
    array.warnings = choice.into_iter().chain(array.warnings.into_iter().map(in_sheet)).collect();
    array.guesses.insert(0, format!("the sheet is {}", quoted(&sheet.name)));
    Ok(Contents::One(array))
}

fn interpret(mut rows: Vec<Row>, separator: Separator, options: Options) -> Result<Array> {
    if let Some(wanted) = options.list("rows") {
        let mut wanted = wanted.iter().map(|row| row.position("rows")).collect::<Result<Vec<_>, _>>()?;
        wanted.sort_unstable();
        rows.retain(|row| wanted.binary_search(&(row.number - 1)).is_ok());
    }
    if rows.is_empty() {
        return Err(DataError::new(match (options.get("rows"), separator) {
            (Some(_), _) => "those rows are empty",
            (None, Separator::Sheet) => "the sheet is empty",
            (None, _) => "the file is empty",
        }));
    }
    let tables = layout::tables(&rows, separator);
    let table = choose_table(&tables, options)?;
    let columns = Columns::new(table, separator, options)?;
    let mut array = values::read(&columns, separator, options)?;
    let dropped = columns.body.len() - array.shape[0];
    array.warnings = warnings::collect(table, &columns, dropped, separator, options);
    if tables.len() == 1 {
        array.warnings.extend(warnings::data_as_note(&rows, table, separator));
    }
    array.guesses.splice(..0, guesses::collect(&rows, &columns, separator));
    array.guesses.extend(dropped_rows(dropped));
    Ok(array)
}

fn choose_table<'a>(tables: &[Table<'a>], options: Options) -> Result<Table<'a>> {
    let count = tables.len();
    let position = options.get("table").map(|table| table.position("table")).transpose()?;
    if let Some(&table) = position.or((count == 1).then_some(0)).and_then(|position| tables.get(position)) {
        return Ok(table);
    }
    let describe = |(position, table): (usize, &Table)| {
        let title = table.title.map_or(String::new(), |title| format!(" ({})", quoted(title)));
        format!("{} at row {}{title}", position + 1, table.heading.first().unwrap_or(&table.body[0]).number)
    };
    let places: Vec<_> = tables.iter().take(10).enumerate().map(describe).collect();
    let held = if count == 1 { "one table".to_owned() } else { format!("{count} tables") };
    let asked = position.map_or(String::new(), |position| format!("there is no table {}: ", position + 1));
    Err(DataError::new(format!("{asked}the file holds {held}: {}", places.join(", ")))
        .option("table = 1", "to take the first"))
}
