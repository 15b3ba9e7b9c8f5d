//! Cuts text into rows of cells.
//!
//! This is not left to the `csv` crate, which cannot split at runs of spaces, takes a quote after a space for text,
//! and lets an unclosed quote swallow the rest of the file.

use super::cell::{Cell, Kind, Quoting, Row};
use super::separator::Separator;
use crate::data::error::{DataError, Result};

/// The rows that hold anything, without comments and rules.
pub(super) struct Rows<'a> {
    rest: &'a str,
    separator: Separator,
    line: usize,
    /// The last row's number of cells, as a guess at the next one's.
    width: usize,
    seen_numbers: bool,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let declared = Separator::declared(text).is_some();
        let rest = if declared { text.split_once('\n').map_or("", |(_, rest)| rest) } else { text };
        Self { rest, separator, line: 1 + usize::from(declared), width: 0, seen_numbers: false }
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == b'\n'
            || match self.separator {
                Separator::Byte(separator) => byte == separator,
                Separator::Spaces => byte == b' ' || byte == b'\t',
                Separator::None | Separator::Sheet => false,
            }
    }

    /// Skips the padding around a cell, and returns its length.
    fn skip_padding(&mut self) -> usize {
        let is_padding = |&byte: &u8| matches!(byte, b' ' | b'\t') && self.separator != Separator::Byte(byte);
        let length = self.rest.bytes().take_while(is_padding).count();
        self.rest = &self.rest[length..];
        length
    }

    /// A cell in quotes. If more than padding follows the closing quote, the quotes are part of the text.
    fn quoted(&mut self) -> Result<Option<&'a str>> {
        let Some(inside) = self.rest.strip_prefix('"') else { return Ok(None) };
        let mut length = 0;
        loop {
            let unclosed = || DataError::new("a quote is never closed").at(format!("row {}", self.line));
            length += inside[length..].find('"').ok_or_else(unclosed)?;
            if !inside[length + 1..].starts_with('"') {
                break;
            }
            length += 2;
        }
        let (text, after) = (&inside[..length], &inside[length + 1..]);
        if after.bytes().find(|&byte| byte != b' ' || self.ends_cell(byte)).is_some_and(|byte| !self.ends_cell(byte)) {
            return Ok(None);
        }
        self.line += text.matches('\n').count();
        self.rest = after;
        Ok(Some(text))
    }

    fn cell(&mut self) -> Result<Cell<'a>> {
        if let Some(text) = self.quoted()? {
            return Ok(Cell::new(text));
        }
        let length = self.rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(self.rest.len());
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(Cell::new(text))
    }

    fn row(&mut self, after_gap: bool) -> Result<Row<'a>> {
        let indent = self.skip_padding();
        // In a single column, pandas writes a missing value as `""` to tell it from an empty line.
        let is_missing = self.width == 1 && self.rest.starts_with("\"\"\n");
        let (cells, quoting) = (Vec::with_capacity(self.width), Quoting::Other);
        let mut row = Row { number: self.line, after_gap, is_comment: false, indent, quoting, cells };
        let starts_quoted = self.rest.starts_with('"');
        loop {
            if starts_quoted {
                row.quoting = if self.rest.starts_with('"') { Quoting::Ends } else { Quoting::Label };
            }
            row.cells.push(self.cell()?);
            self.skip_padding();
            let next = self.rest.bytes().next();
            if next.is_none_or(|byte| byte == b'\n') {
                break;
            }
            if self.separator != Separator::Spaces {
                self.rest = &self.rest[1..];
                self.skip_padding();
            }
        }
        if is_missing {
            row.cells[0] = Cell { text: "\"\"", kind: Kind::Missing };
        }
        self.rest = self.rest.get(1..).unwrap_or("");
        self.line += 1;
        self.width = row.cells.len();
        Ok(row)
    }

    /// Turns a `#` comment to plain words: `numpy.savetxt` writes its header so.
    fn uncomment(&self, row: &mut Row<'a>) {
        let first = row.cells[0];
        let spaced = self.separator == Separator::Spaces;
        if !first.is_text() || !first.text.starts_with('#') || row.has_number() && !spaced {
            return;
        }
        match first.text.trim_start_matches('#').trim_start() {
            "" if spaced => drop(row.cells.remove(0)),
            "" => {}
            text => row.cells[0].text = text,
        }
        (row.is_comment, row.indent) = (true, 0);
        row.cells.iter_mut().filter(|cell| !cell.is_empty()).for_each(|cell| cell.kind = Kind::Text);
    }
}

/// A line such as `---|:--:` or `=====`.
fn is_rule(row: &Row) -> bool {
    let drawn = |cell: &Cell| cell.text.bytes().all(|byte| b"-=_:+".contains(&byte));
    row.cells.iter().all(drawn) && row.cells.iter().any(|cell| cell.text.len() >= 3)
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut after_gap = false;
        while !self.rest.is_empty() {
            let mut row = match self.row(after_gap) {
                Ok(row) => row,
                Err(error) => {
                    self.rest = "";
                    return Some(Err(error));
                }
            };
            self.uncomment(&mut row);
            // A `#` row among the numbers is dropped, unless it may head another table.
            let dropped =
                row.is_comment && self.seen_numbers && !after_gap && row.cells.iter().all(|cell| !cell.is_empty());
            if row.end() == 0 {
                after_gap = true;
            } else if !dropped && !is_rule(&row) {
                self.seen_numbers = row.has_number();
                return Some(Ok(row));
            }
        }
        None
    }
}
