//! One table's columns: their names, which of them holds labels, and which are asked for.

use super::cell::{Cell, Quoting, Row};
use super::header::{best_header, mirrors, split_header, usual_width};
use super::labels::{counts_up, holds_labels, is_unnamed, numbers_rows};
use super::layout::Table;
use super::separator::Separator;
use crate::data::error::{DataError, Result};
use crate::data::memory;
use crate::data::names::ColumnNames;
use crate::data::options::Options;
use std::ops::Range;

pub(super) struct Columns<'a> {
    pub heading: &'a [Row<'a>],
    pub body: &'a [Row<'a>],
    /// The header's cell for each column of the file; empty when there is no header.
    pub names: Vec<Cell<'a>>,
    /// The same, with the other rows of the heading.
    pub levels: ColumnNames,
    /// The column that labels the rows.
    pub labels: Option<usize>,
    /// The first column after the labels and any row numbers.
    pub first_value: usize,
    pub chosen: Vec<usize>,
    /// The columns of the file that the table covers.
    pub span: Range<usize>,
    /// Whether a row of one cell stands directly above the body.
    pub is_under_title: bool,
    pub is_header_given: bool,
}

impl<'a> Columns<'a> {
    pub fn new(table: Table<'a>, separator: Separator, options: Options) -> Result<Self> {
        let (heading, body) = split_header(table, separator, options)?;
        let mut names = best_header(heading).map_or(Vec::new(), |row| row.cells[..row.end()].to_vec());
        let may_omit_corner =
            matches!(separator, Separator::Spaces | Separator::Byte(b'\t')) || body[0].quoting == Quoting::Label;
        let omits_corner = may_omit_corner && !names.is_empty() && names.len() + 1 == usual_width(body);
        if omits_corner {
            names.insert(0, Cell::EMPTY);
        }
        let start = heading.iter().chain(body).map(Row::start).min().unwrap_or(0);
        // Where the index has its name on a row of its own, what stands above the labels names a level.
        if heading.len() > 1 && heading.len() + body.len() < table.rows.len() {
            names.iter_mut().take(start + 1).for_each(|name| *name = Cell::EMPTY);
        }
        let span = start..if names.is_empty() { usual_width(body) } else { names.len() };
        // Short rows take no room in the file, but every later pass visits their empty cells.
        memory::dense_size(&[body.len(), span.len()])?;
        let is_under_title = table.title.is_some() && !body[0].after_gap;
        let is_header_given = options.get("header").is_some();
        let levels = levels(heading, &names, usize::from(omits_corner));
        let (labels, first_value, chosen) = (None, start, Vec::new());
        let mut columns =
            Self { heading, body, names, levels, labels, first_value, chosen, span, is_under_title, is_header_given };
        columns.check_widths(separator)?;
        columns.find_labels(options);
        columns.chosen = match options.list("columns") {
            None => (columns.first_value..columns.span.end).collect(),
            Some(wanted) => columns.levels.find(wanted, columns.span.end)?,
        };
        Ok(columns)
    }

    pub fn name(&self, column: usize) -> Cell<'a> {
        self.names.get(column).copied().unwrap_or(Cell::EMPTY)
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'a>> + Clone + use<'a> {
        self.body.iter().map(move |row| row.get(column))
    }

    /// A cell's place, as messages give it.
    pub fn place(&self, row: &Row, column: usize) -> String {
        self.levels.place(row.number, column)
    }

    /// A row with a cell too many, or with spaces for a separator too few, would shift its values unseen.
    fn check_widths(&self, separator: Separator) -> Result<()> {
        let width = self.span.end;
        let is_ragged = |row: &&Row| row.end() > width || separator == Separator::Spaces && row.end() < width;
        let Some(row) = self.body.iter().find(is_ragged) else { return Ok(()) };
        let others = if self.names.is_empty() { "most rows have" } else { "the header has" };
        let cells = if row.end() == 1 { "cell" } else { "cells" };
        let error = DataError::new(format!("row {} has {} {cells}, but {others} {width}", row.number, row.end()));
        Err(if separator == Separator::Byte(b',') {
            error.hint("put quotes around a cell that holds a comma, or save the file with `;` between cells")
        } else {
            let rows = format!("rows = {}", self.regular_run());
            error.option(rows, "or another range to read only those rows of the file")
        })
    }

    /// The first run of rows that have the table's width.
    fn regular_run(&self) -> String {
        let fits = |row: &&Row| row.end() == self.span.end;
        let mut run = self.body.iter().skip_while(|row| !fits(row)).take_while(fits).map(|row| row.number);
        let first = run.next().unwrap_or(self.body[0].number);
        format!("{first}..{}", run.last().unwrap_or(first))
    }

    /// R reads a blank header back as `X`, which is also a coordinate if there is a `Y`.
    pub fn has_row_numbers_of_r(&self, column: usize) -> bool {
        let counts = || self.body.len() > 1 && counts_up(self.cells(column).map(|cell| cell.text));
        matches!(self.name(column).text, "X" | "X.1") && self.names.iter().all(|name| name.text != "Y") && counts()
    }

    fn find_labels(&mut self, options: Options) {
        let Range { start, end } = self.span;
        let is_counter = |&column: &usize| {
            let texts = self.cells(column).map(|cell| cell.text);
            !self.names.is_empty() && numbers_rows(self.name(column).text, texts) || self.has_row_numbers_of_r(column)
        };
        let next = start + (start..end.saturating_sub(1)).take_while(is_counter).count();
        let name = self.name(next);
        // Beside chosen columns, a blank header marks the labels whatever follows.
        let is_chosen = ["columns", "equals"].iter().any(|option| options.get(option).is_some());
        let is_settled = next > start && is_chosen && self.name(start).is_empty();
        let is_labelled = next + 1 < end
            && !is_settled
            && (holds_labels(name.text, self.cells(next))
                || !self.names.is_empty()
                    && (next == start && is_unnamed(name.text) || mirrors(&self.names[next + 1..], self.cells(next))));
        self.labels = if is_labelled { Some(next) } else { (next > start).then_some(start) };
        self.first_value = next + usize::from(is_labelled);
    }
}

/// The names, and then the heading's other rows. Above the names, an empty cell continues the group to its left.
fn levels(heading: &[Row], names: &[Cell], shift: usize) -> ColumnNames {
    let Some(main) = best_header(heading) else { return ColumnNames::default() };
    let level = |row: &Row| {
        let cells = (0..names.len()).map(|column| column.checked_sub(shift).map_or(Cell::EMPTY, |at| row.get(at)));
        let fill = |group: &mut String, cell: Cell| {
            if !cell.is_empty() || row.number > main.number {
                *group = cell.label();
            }
            Some(group.clone())
        };
        cells.scan(String::new(), fill).collect()
    };
    let others = heading.iter().filter(|row| row.number != main.number && !row.is_comment).map(level);
    ColumnNames::new(std::iter::once(names.iter().map(Cell::label).collect()).chain(others).collect())
}
