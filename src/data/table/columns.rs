//! One table's columns: its header, its width, its column of labels, and the columns asked for.

use super::cell::{Cell, Kind, Row};
use super::layout::Table;
use super::separator::Separator;
use crate::data::Setting;
use crate::data::fault::{Fault, listed, quoted};
use crate::data::options::Options;
use crate::diagnostic::closest;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

pub(super) struct Columns<'a> {
    pub body: &'a [Row<'a>],
    /// The header's cell for each column of the file; empty when there is no header.
    pub names: Vec<Cell<'a>>,
    /// The column that labels the rows.
    pub labels: Option<usize>,
    pub chosen: Vec<usize>,
    /// The columns of the file that the table covers.
    pub span: Range<usize>,
}

impl<'a> Columns<'a> {
    pub fn new(table: Table<'a>, separator: Separator, options: Options) -> Result<Self, Fault> {
        let (heading, body) = split_header(table, separator, options)?;
        let mut names = best_header(heading).map_or(Vec::new(), |row| row.cells[..row.end()].to_vec());
        if !names.is_empty()
            && names.len() + 1 == usual_width(body)
            && matches!(separator, Separator::Spaces | Separator::Byte(b'\t'))
        {
            names.insert(0, Cell::EMPTY);
        }
        let start = heading.iter().chain(body).map(Row::start).min().unwrap_or(0);
        let span = start..if names.is_empty() { usual_width(body) } else { names.len() };
        let mut columns = Self { body, names, labels: None, chosen: Vec::new(), span };
        columns.check_widths(separator)?;
        columns.labels = columns.starts_with_labels().then_some(start);
        columns.chosen = columns.choose(options)?;
        Ok(columns)
    }

    pub fn name(&self, column: usize) -> Cell<'a> {
        self.names.get(column).copied().unwrap_or(Cell::EMPTY)
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'a>> + Clone + use<'a> {
        self.body.iter().map(move |row| row.get(column))
    }

    /// A row with a cell too many, or with spaces for a separator too few, would shift its values unseen.
    fn check_widths(&self, separator: Separator) -> Result<(), Fault> {
        let width = self.span.end;
        let is_ragged = |row: &&Row| row.end() > width || separator == Separator::Spaces && row.end() < width;
        let Some(row) = self.body.iter().find(is_ragged) else { return Ok(()) };
        let others = if self.names.is_empty() { "most rows have" } else { "the header has" };
        let cells = if row.end() == 1 { "cell" } else { "cells" };
        let fault = Fault::new(format!("row {} has {} {cells}, but {others} {width}", row.number, row.end()));
        Err(if separator == Separator::Byte(b',') {
            fault.hint("put quotes around a cell that holds a comma, or save the file with `;` between cells")
        } else {
            fault.option(
                format!("rows = {}", self.regular_run()),
                "or another range to read only those rows of the file",
            )
        })
    }

    /// The first run of rows that have the table's width.
    fn regular_run(&self) -> String {
        let fits = |row: &&Row| row.end() == self.span.end;
        let mut run = self.body.iter().skip_while(|row| !fits(row)).take_while(fits).map(|row| row.number);
        let first = run.next().unwrap_or(self.body[0].number);
        format!("{first}..{}", run.last().unwrap_or(first))
    }

    fn starts_with_labels(&self) -> bool {
        let (name, cells) = (self.name(self.span.start), self.cells(self.span.start));
        let count = |test: fn(&Cell<'a>) -> bool| cells.clone().filter(test).count();
        // A few words among numbers are faults to report, not labels.
        let wordy = count(Cell::is_text) > count(Cell::is_number);
        let unnamed = name.is_empty() && !self.names.is_empty();
        self.span.len() > 1 && (wordy || unnamed || holds_dates(name.text, cells))
    }

    fn choose(&self, options: Options) -> Result<Vec<usize>, Fault> {
        match options.list("columns") {
            None => Ok(self.span.clone().filter(|&column| Some(column) != self.labels).collect()),
            Some([]) => Err(Fault::new("`columns` is empty")),
            Some(wanted) => wanted.iter().map(|column| self.find(column)).collect(),
        }
    }

    fn find(&self, wanted: &Setting) -> Result<usize, Fault> {
        let Setting::Text(name) = wanted else {
            let (column, width) = (wanted.position("columns")?, self.span.end);
            let beyond = || Fault::new(format!("there is no column {}: the table has 1..{width}", column + 1));
            return (column < width).then_some(column).ok_or_else(beyond);
        };
        let names: Vec<_> = self.names.iter().map(Cell::label).collect();
        let matching = |fold: fn(&str) -> String| {
            (0..names.len()).filter(|&column| fold(&names[column]) == fold(name.trim())).collect::<Vec<_>>()
        };
        let exact = matching(str::to_owned);
        match (if exact.is_empty() { matching(str::to_lowercase) } else { exact })[..] {
            [column] => Ok(column),
            [first, second, ..] => {
                let message = format!("columns {} and {} are both named {}", first + 1, second + 1, quoted(name));
                Err(Fault::new(message).option(format!("columns = {}", first + 1), "to choose by position"))
            }
            [] if names.is_empty() => {
                Err(Fault::new(format!("there is no column {}: no header was found", quoted(name)))
                    .option("header = 1", "if the first row names the columns"))
            }
            [] => Err(Fault::new(format!("there is no column {}", quoted(name))).hint(
                match closest(name, names.iter().map(String::as_str)) {
                    Some(near) => format!("did you mean {}?", quoted(near)),
                    None => format!("the columns are {}", listed(&names)),
                },
            )),
        }
    }
}

/// Whether whole numbers are dates, such as `20240131` or a spreadsheet's count of days.
fn holds_dates<'a>(name: &str, mut cells: impl Iterator<Item = Cell<'a>> + Clone) -> bool {
    let name = name.to_lowercase();
    let named = |words: &[&str]| {
        name.split(|letter: char| !letter.is_alphabetic()).next_back().is_some_and(|word| words.contains(&word))
    };
    let is_calendar_day = |cell: Cell| {
        let day: u32 = cell.text.parse().unwrap_or(0);
        (1900..2100).contains(&(day / 10_000))
            && (1..=12).contains(&(day / 100 % 100))
            && (1..=31).contains(&(day % 100))
    };
    named(&["date", "dates", "datetime", "timestamp", "datum", "fecha", "yyyymm", "yyyymmdd"])
        || named(&["day", "week", "month", "quarter", "period"])
            && cells.clone().all(|cell| cell.is_digits() && cell.text.len() >= 5)
        || cells.clone().nth(1).is_some() && cells.all(is_calendar_day)
}

/// The width of most rows. Empty cells at a row's end count as long as any row fills them.
fn usual_width(body: &[Row]) -> usize {
    let widest = body.iter().map(Row::end).max().unwrap_or(0);
    let mut counts = FxHashMap::<usize, usize>::default();
    body.iter().for_each(|row| *counts.entry(row.cells.len().min(widest)).or_default() += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |(width, _)| width)
}

/// The row that tells the most columns apart; groups and units repeat themselves.
fn best_header<'a>(heading: &'a [Row<'a>]) -> Option<&'a Row<'a>> {
    let distinct = |row: &&Row| {
        row.cells.iter().filter(|cell| !cell.is_empty()).map(|cell| cell.text).collect::<FxHashSet<_>>().len()
    };
    // In a single column the rows above the last are titles.
    heading
        .last()
        .filter(|row| row.filled() == 1 && row.start() == heading[0].start())
        .or_else(|| heading.iter().rev().max_by_key(distinct))
}

type Split<'a> = (&'a [Row<'a>], &'a [Row<'a>]);

/// Settles the heading and the body, by the `header` option or by the rows' contents.
fn split_header<'a>(table: Table<'a>, separator: Separator, options: Options) -> Result<Split<'a>, Fault> {
    let Table { heading, body, .. } = table;
    let given = options.flag("header")?;
    let heading = match given {
        Some(false) => return Ok((&[], body)),
        _ => fitting(heading, body, separator, given.is_some())?,
    };
    let by_name = options.list("columns").is_some_and(|columns| {
        columns
            .iter()
            .any(|column| matches!(column, Setting::Text(name) if body[0].cells.iter().any(|cell| cell.text == name)))
    });
    if !heading.is_empty() || !(given.is_some() || by_name || starts_with_header(body, options)?) {
        return Ok((heading, body));
    }
    if body.len() == 1 { Err(no_data()) } else { Ok(body.split_at(1)) }
}

fn no_data() -> Fault {
    Fault::new("the file has no rows of numbers")
}

/// The heading, unless it is a title that happens to hold the separator.
fn fitting<'a>(
    heading: &'a [Row<'a>],
    body: &[Row],
    separator: Separator,
    insist: bool,
) -> Result<&'a [Row<'a>], Fault> {
    let (width, first) = (usual_width(body), &body[0]);
    if separator == Separator::Spaces {
        // R and pandas write no header cell over the labels.
        let is_corner_blank = |row: &Row| {
            first.lead().is_text() || row.indent >= first.indent + first.lead().text.len() || is_counting(body)
        };
        let fits = |row: &Row| row.end() == width || row.end() + 1 == width && is_corner_blank(row);
        return Ok(heading.iter().rposition(fits).map_or(&[], |at| &heading[at..=at]));
    }
    let Some(names) = best_header(heading) else { return Ok(heading) };
    let is_labelled = separator == Separator::Byte(b'\t')
        && names.end() + 1 == width
        && (first.lead().is_text() || is_counting(body));
    if names.end() >= width || is_labelled {
        return Ok(heading);
    }
    let is_title = first.after_gap
        || names.cells.iter().any(|cell| cell.text.split_whitespace().count() > 1) && !is_all_digits(body);
    if is_title && !insist {
        return Ok(&[]);
    }
    Err(Fault::new(format!("row {} has {} names, but the rows below have {width} cells", names.number, names.end()))
        .option("header = 0", "if that row is a title; numbers with commas need quotes, or `;` between cells"))
}

/// Whether no value has a decimal point, so that the separating commas might be decimal ones.
fn is_all_digits(body: &[Row]) -> bool {
    !body.iter().flat_map(|row| &row.cells).any(|cell| matches!(cell.kind, Kind::Marked(_) | Kind::Ambiguous(_)))
}

/// Whether the first column numbers the rows.
fn is_counting(body: &[Row]) -> bool {
    let counts_from = |from: usize| body.iter().zip(from..).all(|(row, count)| row.lead().text.parse() == Ok(count));
    body.len() > 1 && (counts_from(0) || counts_from(1))
}

/// Whether a first row that has some numbers, or a table that has none, starts with a header.
fn starts_with_header(body: &[Row], options: Options) -> Result<bool, Fault> {
    let (first, below) = (&body[0], &body[1..]);
    if !body.iter().any(Row::has_number) {
        let recurs = |(column, cell): (usize, &Cell)| below.iter().any(|row| row.get(column).text == cell.text);
        return match options.get("equals") {
            None if first.count(Cell::is_text) == 0 => Ok(false),
            None => {
                if below.is_empty() {
                    Err(no_data())
                } else {
                    Ok(true)
                }
            }
            Some(_) if first.cells.iter().enumerate().any(recurs) => Ok(false),
            Some(_) => {
                Err(Fault::new(format!("the table has no numbers to tell whether row {} is a header", first.number))
                    .option("header = 1", "if it is, or `header = 0` if it is data"))
            }
        };
    }
    let Some(second) = below.first() else { return Ok(false) };
    let corner = second.start();
    if first.start() == corner + 1
        && first.filled() + 1 >= second.filled()
        && below.iter().all(|row| row.start() == corner)
    {
        return Ok(true);
    }
    // Years or positions may name columns. Beside other numbers, a stray word is a fault in the data.
    let words = first.texts_over(second).count();
    let only_whole = first.cells.iter().all(|cell| !cell.is_number() || cell.is_digits()) && !is_all_digits(below);
    let named_corner = first.get(corner).is_text() && second.get(corner).is_number();
    Ok(words > 0 && (named_corner || only_whole || words >= first.count(Cell::is_number)))
}
