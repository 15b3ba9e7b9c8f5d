//! Reads an MPS file's sections into a [`Problem`].

use super::fields::Layout;
use super::names::Names;
use super::problem::{Column, Problem, Row, Sense};
use crate::data::error::{DataError, Result, quoted};
use crate::data::options::Options;
use crate::data::text::number;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Cuts,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// One triangle of the objective's matrix, or all of it.
    Quadratic {
        is_triangle: bool,
    },
    End,
    /// Anything beyond a quadratic objective.
    Unsupported,
}

impl Section {
    /// The section that a line opens, and the rest of the line.
    fn opened_by(line: &str) -> Option<(Self, &str)> {
        let trimmed = line.trim();
        let (word, rest) = trimmed.split_once([' ', '\t']).unwrap_or((trimmed, ""));
        let indented = line.starts_with([' ', '\t']);
        if indented && !rest.is_empty() {
            return None;
        }
        let section = match word.to_ascii_uppercase().as_str() {
            "NAME" => Self::Name,
            "OBJSENSE" | "OBJSENS" => Self::ObjectiveSense,
            "OBJNAME" => Self::ObjectiveName,
            "QSECTION" | "QCMATRIX" | "CSECTION" => Self::Unsupported,
            // Gurobi gives lazy rows a level, which says only when to add them.
            "LAZYCONS" if rest.trim().parse::<i32>().is_ok() => return Some((Self::Rows, "")),
            // Some writers do not indent, and `RHS` is the usual name of the right-hand side.
            _ if !rest.is_empty() => return None,
            "ROWS" | "LAZYCONS" => Self::Rows,
            "USERCUTS" => Self::Cuts,
            "COLUMNS" => Self::Columns,
            "RHS" => Self::Rhs,
            "RANGES" => Self::Ranges,
            "BOUNDS" => Self::Bounds,
            "ENDATA" => Self::End,
            "QUADOBJ" => Self::Quadratic { is_triangle: true },
            "QMATRIX" => Self::Quadratic { is_triangle: false },
            "SOS" | "SETS" | "INDICATORS" | "GENCONS" | "PWLOBJ" => Self::Unsupported,
            _ => return None,
        };
        Some((section, rest.trim()))
    }
}

/// Picks one of the named vectors that RHS, RANGES or BOUNDS may hold.
struct Selector<'a> {
    option: &'static str,
    wanted: Option<String>,
    first: Option<&'a str>,
}

impl<'a> Selector<'a> {
    fn new(option: &'static str, options: Options) -> Result<Self> {
        Ok(Self { option, wanted: options.text(option)?, first: None })
    }

    fn accepts(&mut self, name: Option<&'a str>) -> Result<bool> {
        let Some(name) = name else { return Ok(true) };
        if self.wanted.as_ref().is_some_and(|wanted| wanted != name) {
            return Ok(false);
        }
        let (first, option) = (*self.first.get_or_insert(name), self.option);
        if first == name {
            return Ok(true);
        }
        Err(DataError::new(format!("{} holds two sets, {} and {}", option.to_uppercase(), quoted(first), quoted(name)))
            .option(format!("{option} = \"{first}\""), "to choose one"))
    }

    fn check_found(&self) -> Result<()> {
        let (Some(name), None) = (&self.wanted, self.first) else { return Ok(()) };
        Err(DataError::new(format!("{} has no set {}", self.option.to_uppercase(), quoted(name))))
    }
}

pub(super) struct Reader<'a> {
    layout: Layout,
    relax: bool,
    section: Option<Section>,
    problem: Problem<'a>,
    row_numbers: Names<'a>,
    column_numbers: Names<'a>,
    /// For each row, one more than the last column that had an entry in it.
    last_columns: Vec<u32>,
    between_markers: bool,
    /// The positions that the quadratic section has given.
    quadratic_places: FxHashSet<(u32, u32)>,
    rhs: Selector<'a>,
    ranges: Selector<'a>,
    bounds: Selector<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(layout: Layout, options: Options) -> Result<Self> {
        Ok(Self {
            layout,
            relax: options.flag("relax")?.unwrap_or(false),
            section: None,
            problem: Problem::default(),
            row_numbers: Names::new("row"),
            column_numbers: Names::new("column"),
            last_columns: Vec::new(),
            between_markers: false,
            quadratic_places: FxHashSet::default(),
            rhs: Selector::new("rhs", options)?,
            ranges: Selector::new("ranges", options)?,
            bounds: Selector::new("bounds", options)?,
        })
    }

    /// An error comes with its line, or with 0 if it is the whole file's.
    pub fn read(mut self, text: &'a str) -> Result<Problem<'a>, (usize, DataError)> {
        let mut count = 0;
        for line in text.lines() {
            count += 1;
            self.line(line).map_err(|error| (count, error))?;
        }
        match self.section {
            None => return Err((0, DataError::new("the file is empty"))),
            Some(Section::End) => {}
            Some(_) => return Err((count, DataError::new("the file ends without ENDATA, so it may be cut short"))),
        }
        let selectors = [&self.rhs, &self.ranges, &self.bounds];
        selectors.into_iter().try_for_each(Selector::check_found).map_err(|error| (count, error))?;
        Ok(self.problem)
    }

    fn line(&mut self, line: &'a str) -> Result<()> {
        if line.starts_with('*') || line.trim_start().is_empty() {
            // PuLP records the sense in a comment only.
            self.problem.maximize |= self.section.is_none() && line.trim_end() == "*SENSE:Maximize";
            return Ok(());
        }
        let data = match Section::opened_by(line) {
            Some(_) if self.section == Some(Section::End) => {
                return Err(DataError::new("another section follows ENDATA").hint("a file holds one linear program"));
            }
            // In a file with no indents, this is a column or a set that is called so.
            Some((Section::Name, _)) if !self.problem.rows.is_empty() => line,
            Some((Section::Unsupported, _)) => {
                let message =
                    format!("the section {} is not part of a linear or quadratic program", quoted(line.trim()));
                return Err(DataError::new(message).hint("remove it, and write those terms in the model"));
            }
            Some((section, rest)) => {
                self.section = Some(section);
                if rest.is_empty() || section == Section::Name {
                    return Ok(());
                }
                rest
            }
            None => line,
        };
        match self.section {
            Some(Section::ObjectiveSense) => self.sense(data.trim()),
            Some(Section::ObjectiveName) => {
                self.problem.objective_name = Some(data.trim());
                Ok(())
            }
            Some(section @ (Section::Rows | Section::Cuts)) => self.row(section, &(self.layout)(data)?),
            Some(Section::Quadratic { is_triangle }) => self.quadratic(is_triangle, &(self.layout)(data)?),
            Some(Section::Columns) => self.column(&(self.layout)(data)?),
            Some(section @ (Section::Rhs | Section::Ranges)) => self.side(section, &(self.layout)(data)?),
            Some(Section::Bounds) => self.bound(&(self.layout)(data)?),
            Some(Section::End) => Ok(()),
            _ => Err(DataError::new(format!("expected a section such as NAME or ROWS, found {}", quoted(line.trim())))),
        }
    }

    fn sense(&mut self, word: &str) -> Result<()> {
        self.problem.maximize = match word.to_ascii_uppercase().as_str() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            _ => return Err(DataError::new(format!("expected MIN or MAX, found {}", quoted(word)))),
        };
        Ok(())
    }

    fn row(&mut self, section: Section, fields: &[&'a str]) -> Result<()> {
        let &[kind, name] = fields else { return Err(malformed("a row's type and name", fields)) };
        let sense = match kind {
            "N" | "n" => Sense::Free,
            "L" | "l" => Sense::AtMost,
            "G" | "g" => Sense::AtLeast,
            "E" | "e" => Sense::Equal,
            _ => return Err(DataError::new(format!("a row's type is N, L, G or E, not {}", quoted(kind)))),
        };
        if !self.row_numbers.add(name) {
            return Err(DataError::new(format!("the row {} is declared twice", quoted(name))));
        }
        let sense = if section == Section::Cuts { Sense::Cut } else { sense };
        self.problem.rows.push(Row { name, sense, rhs: None, range: None });
        self.last_columns.push(0);
        Ok(())
    }

    fn column(&mut self, fields: &[&'a str]) -> Result<()> {
        let (name, pairs) = match *fields {
            [.., "'MARKER'", marker] | [.., "MARKER", marker @ ("INTORG" | "INTEND")] => return self.marker(marker),
            [name, ref pairs @ ..] if pairs.len().is_multiple_of(2) && !pairs.is_empty() => (name, pairs),
            _ => return Err(malformed("a column, then rows with their values", fields)),
        };
        if self.problem.columns.last().is_none_or(|column| column.name != name) {
            self.add_column(name)?;
        }
        let count = self.problem.columns.len() as u32;
        for &[row_name, value] in pairs.as_chunks().0 {
            let (row, value) = (self.row_numbers.find(row_name)?, coefficient(value)?);
            if std::mem::replace(&mut self.last_columns[row], count) == count {
                let message = format!("{} has two entries in the row {}", quoted(name), quoted(row_name));
                return Err(DataError::new(message));
            }
            self.problem.add_entry(row, value);
        }
        Ok(())
    }

    fn add_column(&mut self, name: &'a str) -> Result<()> {
        if self.between_markers {
            self.check_relaxed(name, "integer")?;
        }
        if !self.column_numbers.add(name) {
            return Err(DataError::new(format!("the entries of the column {} do not stand together", quoted(name))));
        }
        let marked = self.between_markers;
        self.problem.add_column(Column { name, lower: None, upper: None, marked, is_semicontinuous: false });
        Ok(())
    }

    fn marker(&mut self, marker: &str) -> Result<()> {
        self.between_markers = match marker.trim_matches('\'') {
            "INTORG" => true,
            "INTEND" => false,
            _ => return Err(DataError::new(format!("the marker {} is not supported", quoted(marker)))),
        };
        Ok(())
    }

    fn check_relaxed(&self, name: &str, kind: &str) -> Result<()> {
        if self.relax {
            return Ok(());
        }
        let message = format!("the column {} is {kind}, and only continuous variables can be solved for", quoted(name));
        Err(DataError::new(message).option("relax = 1", "to read the continuous relaxation"))
    }

    /// A line of RHS or RANGES, whose set's name may be left out.
    fn side(&mut self, section: Section, fields: &[&'a str]) -> Result<()> {
        let (set, pairs) = fields.split_at(fields.len() % 2);
        if pairs.is_empty() {
            return Err(malformed("rows with their values", fields));
        }
        let selector = if section == Section::Rhs { &mut self.rhs } else { &mut self.ranges };
        let chosen = selector.accepts(set.first().copied())?;
        for &[name, value] in pairs.as_chunks().0 {
            let (row, value) = (&mut self.problem.rows[self.row_numbers.find(name)?], number(value)?);
            let slot = if section == Section::Rhs { &mut row.rhs } else { &mut row.range };
            if chosen && slot.replace(value).is_some_and(|earlier| earlier != value) {
                return Err(DataError::new(format!("the row {} is given two values", quoted(name))));
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'a str]) -> Result<()> {
        let kind = fields.first().map_or(String::new(), |kind| kind.to_ascii_uppercase());
        let valued = matches!(kind.as_str(), "UP" | "LO" | "FX" | "LI" | "UI");
        let (set, name, value) = match *fields {
            [_, set, name, value] => (Some(set), name, Some(number(value)?)),
            [_, set, name] if !valued && self.column_numbers.has(name) => (Some(set), name, None),
            [_, name, value] if valued || self.column_numbers.has(name) => (None, name, Some(number(value)?)),
            [_, set, name] => (Some(set), name, None),
            [_, name] if !valued => (None, name, None),
            _ => return Err(malformed("a bound's type, set, column and value", fields)),
        };
        if !self.bounds.accepts(set)? {
            return Ok(());
        }
        // Some writers leave a column out of COLUMNS when it has no entries.
        if !self.column_numbers.has(name) {
            self.add_column(name)?;
            self.problem.unlisted.push(name);
        }
        let position = self.column_numbers.find(name)?;
        match kind.as_str() {
            "BV" | "LI" | "UI" => self.check_relaxed(name, "integer")?,
            "SI" => self.check_relaxed(name, "semi-integer")?,
            "SC" => self.check_relaxed(name, "semi-continuous")?,
            _ => {}
        }
        let column = &mut self.problem.columns[position];
        column.is_semicontinuous |= kind == "SC" || kind == "SI";
        match kind.as_str() {
            "UP" | "UI" => column.upper = value,
            "LO" | "LI" => column.lower = value,
            "FX" => (column.lower, column.upper) = (value, value),
            "FR" => (column.lower, column.upper) = (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => column.lower = Some(f64::NEG_INFINITY),
            "PL" => column.upper = Some(f64::INFINITY),
            "BV" => (column.lower, column.upper) = (Some(0.0), Some(1.0)),
            "SC" | "SI" => column.upper = value.filter(|&value| value != 0.0).or(Some(f64::INFINITY)),
            _ => return Err(DataError::new(format!("{} is not a type of bound", quoted(&kind)))),
        }
        Ok(())
    }

    fn quadratic(&mut self, is_triangle: bool, fields: &[&'a str]) -> Result<()> {
        let &[first, second, value] = fields else { return Err(malformed("two columns and a value", fields)) };
        let (row, column) = (self.column_numbers.find(first)? as u32, self.column_numbers.find(second)? as u32);
        if !self.quadratic_places.insert(if is_triangle { (row.max(column), row.min(column)) } else { (row, column) }) {
            return Err(DataError::new(format!(
                "the entry of {} and {} is given twice",
                quoted(first),
                quoted(second)
            ))
            .hint("QUADOBJ lists one triangle of the matrix, and QMATRIX all of it"));
        }
        // Halves on both sides keep `x'Q x` and make the matrix symmetric.
        let value = coefficient(value)? * if is_triangle && row != column { 1.0 } else { 0.5 };
        self.problem
            .quadratic
            .extend([(row, column, value), (column, row, value)].into_iter().filter(|_| value != 0.0));
        Ok(())
    }
}

fn coefficient(word: &str) -> Result<f64> {
    let value = number(word)?;
    if value.is_finite() { Ok(value) } else { Err(DataError::new("a coefficient cannot be infinite")) }
}

fn malformed(expected: &str, fields: &[&str]) -> DataError {
    DataError::new(format!("expected {expected}, found {}", quoted(&fields.join(" "))))
}
