//! The chosen cells as an array, with each error named by row and column.

use super::ambiguities;
use super::cell::{Cell, Kind, Row};
use super::columns::Columns;
use super::numeral::Mark;
use super::separator::Separator;
use crate::data::error::{DataError, Result, quoted};
use crate::data::options::Options;
use crate::data::{Array, Setting, memory};

pub(super) fn read(columns: &Columns, separator: Separator, options: Options) -> Result<Array> {
    if options.get("rows").is_none() {
        ambiguities::check_totals(columns)?;
    }
    if options.get("separator").is_none() {
        ambiguities::check_split_numbers(columns, separator)?;
    }
    let equals = options.equals()?;
    let mark = match options.choice("decimal", &[(".", Mark::Point), (",", Mark::Comma)])? {
        Some(mark) => mark,
        None if matches!(equals, Some(Setting::Text(_))) => Mark::Point,
        None => ambiguities::decimal_mark(columns, separator)?,
    };
    let reading = Reading { columns, mark, equals };
    reading.check_equals()?;
    let drops = options.drops_missing()?;
    let is_whole = |row: &&Row| !drops || !columns.chosen.iter().any(|&column| reading.is_missing(row.get(column)));
    let rows: Vec<&Row> = columns.body.iter().filter(is_whole).collect();
    if rows.is_empty() {
        return Err(no_whole_row());
    }
    let mut array = reading.array(&rows)?;
    let is_guessed = mark == Mark::Comma && options.get("decimal").is_none();
    array.guesses.extend(is_guessed.then(|| "the decimal mark is a comma".into()));
    Ok(array)
}

pub(in crate::data) fn no_whole_row() -> DataError {
    DataError::new("every row has a missing value, so none is left").hint("leave out the empty columns with `columns`")
}

struct Reading<'a> {
    columns: &'a Columns<'a>,
    mark: Mark,
    equals: Option<&'a Setting>,
}

impl Reading<'_> {
    fn array(&self, rows: &[&Row]) -> Result<Array> {
        let Columns { chosen, levels, labels, .. } = self.columns;
        let shape = vec![rows.len(), chosen.len()];
        let mut values = memory::zeros(memory::dense_size(&shape)?)?;
        for (row, values) in rows.iter().zip(values.chunks_mut(chosen.len())) {
            for (&column, value) in chosen.iter().zip(values) {
                *value = self.value(row.get(column)).ok_or_else(|| self.error(row, column))?;
            }
        }
        let labels = labels.filter(|column| !chosen.contains(column) || self.equals.is_some());
        let row_labels = labels.map(|column| rows.iter().map(|row| row.get(column).label()).collect());
        Ok(Array::dense(shape, values).labelled(vec![row_labels, levels.labels(chosen)]))
    }

    fn is_missing(&self, cell: Cell) -> bool {
        match self.equals {
            // `None` and `NA` may be categories.
            Some(Setting::Text(_)) => {
                cell.is_empty() || cell.kind == Kind::Missing && cell.text.eq_ignore_ascii_case("nan")
            }
            _ => matches!(cell.kind, Kind::Empty | Kind::Missing),
        }
    }

    fn value(&self, cell: Cell) -> Option<f64> {
        match self.equals {
            None => cell.value(self.mark),
            Some(_) if self.is_missing(cell) || cell.kind == Kind::Uncalculated => None,
            Some(Setting::Text(text)) => Some(f64::from(cell.label() == text.trim())),
            Some(wanted) => Some(f64::from(cell.value(self.mark).map(Setting::Number).as_ref() == Some(wanted))),
        }
    }

    /// A column of zeros is suspect when the text is there in another case, or may be in another encoding.
    fn check_equals(&self) -> Result<()> {
        let Some(Setting::Text(wanted)) = self.equals else { return Ok(()) };
        let wanted = wanted.trim();
        let mut cells = self.columns.chosen.iter().flat_map(|&column| self.columns.cells(column));
        if cells.clone().any(|cell| cell.label() == wanted) {
            return Ok(());
        }
        let is_near =
            |cell: &Cell| cell.text.eq_ignore_ascii_case(wanted) || !cell.text.is_ascii() && !wanted.is_ascii();
        cells.find(is_near).map_or(Ok(()), |near| {
            Err(DataError::new(format!("no cell equals {}", quoted(wanted)))
                .hint(format!("did you mean {}?", quoted(near.text))))
        })
    }

    fn error(&self, row: &Row, column: usize) -> DataError {
        let cell = row.get(column);
        let text = quoted(cell.text);
        let error = if self.is_missing(cell) {
            let message =
                if cell.is_empty() { "the cell is empty".into() } else { format!("{text} marks a missing value") };
            if self.columns.cells(column).all(|cell| self.is_missing(cell)) {
                DataError::new(message).hint("the whole column is missing; leave it out with `columns`")
            } else if let Some(advice) = ambiguities::against_dropping(self.columns) {
                advice(DataError::new(message))
            } else {
                DataError::new(message).option("missing = \"drop\"", "to leave out such rows")
            }
        } else if cell.kind == Kind::Uncalculated {
            DataError::new("the cell holds a formula that was never calculated")
                .hint("open the workbook in a spreadsheet, recalculate it and save it; or write values, not formulas")
        } else if cell.is_number() {
            let mark = if self.mark == Mark::Point { "point" } else { "comma" };
            DataError::new(format!("{text} is not a number with a decimal {mark}"))
        } else {
            self.text_error(DataError::new(format!("{text} is not a number")), column)
        };
        error.at(self.columns.place(row, column))
    }

    fn text_error(&self, error: DataError, column: usize) -> DataError {
        let columns = self.columns;
        let is_numeric = |&column: &usize| {
            columns.cells(column).filter(Cell::is_number).count() >= columns.cells(column).filter(Cell::is_text).count()
        };
        if is_numeric(&column) {
            return error.hint("correct the cell, or empty it and give `missing = \"drop\"`");
        }
        // The longest run of numeric columns is most likely the one wanted.
        let numeric: Vec<_> = columns.span.clone().filter(is_numeric).collect();
        match numeric.chunk_by(|a, b| a + 1 == *b).max_by_key(|run| run.len()) {
            Some(run) => error.option(
                format!("columns = {}..{}", run[0] + 1, run[run.len() - 1] + 1),
                "to take those numbers, or `equals` to turn a column of text into 0 and 1",
            ),
            None => {
                error.hint("no column holds numbers; check `separator`, or give `equals` to turn text into 0 and 1")
            }
        }
    }
}
