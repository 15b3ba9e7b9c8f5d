//! Tables whose file says what is header and what is text, as JSON and Parquet do.

use super::error::{DataError, Result};
use super::names::ColumnNames;
use super::options::Options;
use super::{Array, Setting, memory, table, text};

pub(super) enum Column {
    /// NaN marks a missing value.
    Numbers(Vec<f64>),
    Texts(Vec<Option<String>>),
}

impl Column {
    pub fn into_labels(self) -> Vec<String> {
        match self {
            Self::Numbers(numbers) => numbers.iter().map(f64::to_string).collect(),
            Self::Texts(texts) => texts.into_iter().map(Option::unwrap_or_default).collect(),
        }
    }

    /// A cell's number, which is NaN if it is missing.
    fn value(&self, row: usize, equals: Option<&Setting>) -> Result<f64> {
        let number = match (self, equals) {
            (Self::Numbers(numbers), _) => numbers[row],
            (Self::Texts(texts), _) if texts[row].is_none() => f64::NAN,
            (Self::Texts(texts), Some(Setting::Text(wanted))) => {
                return Ok(f64::from(texts[row].as_deref() == Some(wanted.trim())));
            }
            (Self::Texts(texts), _) => text::quoted_number(texts[row].as_deref().unwrap_or_default())?,
        };
        Ok(match equals {
            Some(wanted) if !number.is_nan() => f64::from(*wanted == Setting::Number(number)),
            _ => number,
        })
    }
}

pub(super) struct Frame<'a, Read> {
    pub rows: usize,
    pub width: usize,
    pub names: &'a ColumnNames,
    /// The labels of the rows, if the file keeps them apart from the columns.
    pub index: Option<Vec<String>>,
    /// Gives one column, so that those that are not chosen are never read.
    pub column: Read,
}

impl<Read: FnMut(usize) -> Result<Column>> Frame<'_, Read> {
    /// The chosen columns as a matrix, or one as a vector.
    pub fn into_array(mut self, options: Options) -> Result<Array> {
        if self.rows == 0 || self.width == 0 {
            return Err(DataError::new("the table is empty"));
        }
        let (equals, drops) = (options.equals()?, options.drops_missing()?);
        let wanted = options.list("columns").map(|wanted| self.names.find(wanted, self.width)).transpose()?;
        let mut guesses = Vec::new();
        let (first, mut labels) = self.labels(&mut guesses, wanted.as_deref().filter(|_| equals.is_none()));
        let chosen = wanted.unwrap_or_else(|| {
            let dates = (labels.is_none() && first + 1 < self.width).then(|| self.date_column(first)).flatten();
            let skipped = dates.map(|(column, dates)| {
                guesses.push(table::column_role(column, self.names.name(column), true));
                labels = Some(dates);
                column
            });
            (first..self.width).filter(|&column| Some(column) != skipped).collect()
        });
        let mut values = memory::zeros(memory::dense_size(&[self.rows, chosen.len()])?)?;
        let mut is_whole = vec![true; self.rows];
        for (at, &column) in chosen.iter().enumerate() {
            let cells = (self.column)(column)?;
            for row in 0..self.rows {
                let place = |error: DataError| error.at(self.names.place(row + 1, column));
                let hint = "choose the numbers with `columns`, or give `equals` to turn text into 0 and 1";
                let value = cells.value(row, equals).map_err(|error| place(error.hint(hint)))?;
                if value.is_nan() && !drops {
                    let error = DataError::new("the value is missing");
                    return Err(place(error.option("missing = \"drop\"", "to leave out such rows")));
                }
                is_whole[row] &= !value.is_nan();
                values[row * chosen.len() + at] = value;
            }
        }
        let mut rows = 0;
        for row in (0..self.rows).filter(|&row| is_whole[row]) {
            values.copy_within(row * chosen.len()..(row + 1) * chosen.len(), rows * chosen.len());
            rows += 1;
        }
        if rows == 0 {
            return Err(table::no_whole_row());
        }
        values.truncate(rows * chosen.len());
        guesses.extend(table::dropped_rows(self.rows - rows));
        let warnings = Vec::from_iter(equals.filter(|_| !values.contains(&1.0)).and_then(table::nothing_equals));
        let kept =
            |labels: Vec<String>| labels.into_iter().zip(is_whole).filter(|row| row.1).map(|row| row.0).collect();
        let labels = vec![labels.map(kept), self.names.labels(&chosen)];
        let array = Array::dense(vec![rows, chosen.len()], values).labelled(labels).column_as_vector();
        Ok(Array { guesses, warnings, ..array })
    }

    /// A column of dates that is not the first, as it is when a record's keys are sorted.
    fn date_column(&mut self, first: usize) -> Option<(usize, Vec<String>)> {
        (first..self.width).filter(|&column| table::names_time(self.names.name(column))).find_map(|column| {
            let texts = (self.column)(column).ok()?.into_labels();
            table::are_labels(self.names.name(column), &texts).then_some((column, texts))
        })
    }

    /// The first column of values, and the labels of the rows. Columns that are `kept` for values give no labels.
    fn labels(&mut self, guesses: &mut Vec<String>, kept: Option<&[usize]>) -> (usize, Option<Vec<String>>) {
        let (mut first, mut labels) = (0, self.index.take());
        while first + 1 < self.width && !self.names.is_empty() && kept.is_none_or(|kept| !kept.contains(&first)) {
            // A column that cannot be read is an error only if it is chosen.
            let Ok(column) = (self.column)(first) else { break };
            let (name, is_text) = (self.names.name(first), matches!(column, Column::Texts(_)));
            let texts = column.into_labels();
            let is_counter = table::are_row_numbers(name, &texts);
            // Codes in quotes beside plain numbers are names.
            let are_codes = is_text
                && texts.iter().all(|text| text.bytes().all(|byte| byte.is_ascii_digit()))
                && matches!((self.column)(first + 1), Ok(Column::Numbers(_)));
            let is_unlabelled = labels.as_ref().is_none_or(|labels| table::are_row_numbers("", labels));
            if !(is_counter || is_unlabelled && (are_codes || table::are_labels(name, &texts))) {
                break;
            }
            guesses.push(table::column_role(first, name, !is_counter));
            first += 1;
            if !is_counter {
                return (first, Some(texts));
            }
            labels = labels.or(Some(texts));
        }
        (first, labels)
    }
}

/// A time in milliseconds since 1970, as a date where it is midnight.
pub(super) fn moment(milliseconds: i64) -> String {
    let text = chrono::DateTime::from_timestamp_millis(milliseconds).map(|moment| moment.naive_utc().to_string());
    text.map_or_else(|| milliseconds.to_string(), |text| text.trim_end_matches(" 00:00:00").to_owned())
}

/// Names with several parts each, as one list of names for each part.
pub(super) fn levels(names: &[Vec<String>]) -> ColumnNames {
    let depth = names.iter().map(Vec::len).max().unwrap_or(0);
    let level = |at: usize| names.iter().map(|parts| parts.get(at).cloned().unwrap_or_default()).collect();
    ColumnNames::new((0..depth).map(level).collect())
}

/// The parts of a name of several levels, which pandas writes as `('Close', 'AAPL')`.
pub(super) fn name_parts(name: &str) -> Vec<String> {
    match name.strip_prefix("('").and_then(|rest| rest.strip_suffix("')")) {
        Some(parts) => parts.split("', '").map(str::to_owned).collect(),
        None => vec![name.to_owned()],
    }
}
