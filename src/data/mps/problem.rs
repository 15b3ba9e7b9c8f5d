//! A linear or quadratic program as MPS states it, and its standard form.

use crate::data::error::{DataError, Result, listed, quoted};
use crate::data::{Array, Labels, QuadraticPart, memory};
use crate::linalg::Csr;
use std::path::Path;
use std::sync::Arc;

/// Solvers take a bound of this size for none.
const INFINITE: f64 = 1e20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    Free,
    /// A user cut: the other rows imply it for whole points, so it is no part of the problem.
    Cut,
    AtMost,
    AtLeast,
    Equal,
}

pub(super) struct Row<'a> {
    pub name: &'a str,
    pub sense: Sense,
    pub rhs: Option<f64>,
    pub range: Option<f64>,
}

pub(super) struct Column<'a> {
    pub name: &'a str,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// Declared between integer markers.
    pub marked: bool,
    /// Semi-continuous: within its bounds, or zero.
    pub is_semicontinuous: bool,
}

#[derive(Default)]
pub(super) struct Problem<'a> {
    pub maximize: bool,
    pub objective_name: Option<&'a str>,
    pub rows: Vec<Row<'a>>,
    pub columns: Vec<Column<'a>>,
    /// The entries of the symmetric `Q` in the objective's `x'Q x / 2`; repeated positions add up.
    pub quadratic: Vec<(u32, u32, f64)>,
    /// The columns that only BOUNDS names.
    pub unlisted: Vec<&'a str>,
    /// The nonzeros by column: where each column starts, and their rows and values.
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

fn widen(bound: f64) -> f64 {
    if bound.abs() >= INFINITE { bound * f64::INFINITY } else { bound }
}

impl Row<'_> {
    fn interval(&self) -> (f64, f64) {
        let (rhs, range) = (widen(self.rhs.unwrap_or(0.0)), self.range.map(widen));
        let width = range.map_or(f64::INFINITY, f64::abs);
        let (below, above) = match self.sense {
            Sense::Free | Sense::Cut => (f64::INFINITY, f64::INFINITY),
            Sense::AtMost => (width, 0.0),
            Sense::AtLeast => (0.0, width),
            Sense::Equal => range.map_or((0.0, 0.0), |range| ((-range).max(0.0), range.max(0.0))),
        };
        let end_at = |offset: f64| if offset.is_infinite() { offset } else { rhs + offset };
        (end_at(-below), end_at(above))
    }
}

impl Column<'_> {
    /// The defaults are CPLEX's: a marked column with no bounds is binary, and a negative upper bound frees the lower.
    fn interval(&self) -> (f64, f64) {
        let (lower, upper) = match (self.lower, self.upper) {
            (None, None) if self.marked => (0.0, 1.0),
            (None, Some(upper)) if upper < 0.0 => (f64::NEG_INFINITY, upper),
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)),
        };
        let (lower, upper) = (widen(lower), widen(upper));
        if self.is_semicontinuous { (lower.min(0.0), upper.max(0.0)) } else { (lower, upper) }
    }
}

/// The rows of `A` and `b`, or of `E` and `f`.
struct System {
    matrix: Csr,
    sides: Vec<f64>,
    names: Vec<String>,
}

impl System {
    fn new(columns: usize) -> Self {
        Self { matrix: Csr::new(columns), sides: Vec::new(), names: Vec::new() }
    }

    fn push(&mut self, name: String, entries: impl Iterator<Item = (usize, f64)>, sign: f64, side: f64) {
        self.matrix.push_row(entries.map(|(column, value)| (column as u32, sign * value)));
        // Adding zero turns -0 into 0.
        self.sides.push(sign * side + 0.0);
        self.names.push(name);
    }

    fn into_arrays(self, columns: &Labels) -> [Array; 2] {
        let rows = Some(Labels::from(self.names));
        [
            Array::sparse(self.matrix).labelled(vec![rows.clone(), Some(columns.clone())]),
            Array::vector(self.sides).labelled(vec![rows]),
        ]
    }
}

impl<'a> Problem<'a> {
    pub fn add_column(&mut self, column: Column<'a>) {
        self.starts.push(self.values.len());
        self.columns.push(column);
    }

    /// Adds to the last column.
    pub fn add_entry(&mut self, row: usize, value: f64) {
        if value != 0.0 {
            self.indices.push(row as u32);
            self.values.push(value);
        }
    }

    /// Minimize `c'x + c0 + x'Q x / 2` with `A x <= b`, `E x == f` and `lo <= x <= hi`.
    pub fn into_arrays(mut self, path: &Path) -> Result<Vec<(String, Array)>> {
        memory::check_sparse(self.rows.len(), self.columns.len(), self.values.len())?;
        if self.columns.is_empty() {
            return Err(DataError::new("the problem has no columns"));
        }
        let matrix = self.take_matrix();
        let (cost, constant) = self.objective(&matrix)?;
        let (inequalities, equalities) = self.systems(&matrix)?;
        let names: Labels = self.columns.iter().map(|column| column.name.to_owned()).collect();
        let (lower, upper) = self.columns.iter().map(Column::interval).unzip();
        let [mut c, mut lo, hi] =
            [cost, lower, upper].map(|values| Array::vector(values).labelled(vec![Some(names.clone())]));
        let ([a, b], [e, f]) = (inequalities.into_arrays(&names), equalities.into_arrays(&names));
        c.guesses.extend(self.maximize.then(|| "the file maximizes, so its objective is negated".into()));
        if !self.unlisted.is_empty() {
            let message =
                format!("BOUNDS names columns that are in no row, which are added: {}", listed(&self.unlisted));
            lo.warnings.push(DataError::new(message).hint("correct the name if it is misspelt"));
        }
        let arrays = [c, Array::scalar(constant), a, b, e, f, lo, hi];
        let mut arrays =
            Vec::from_iter(["c", "c0", "A", "b", "E", "f", "lo", "hi"].map(String::from).into_iter().zip(arrays));
        if !self.quadratic.is_empty() {
            memory::check_sparse(names.len(), names.len(), self.quadratic.len())?;
            self.quadratic.iter_mut().filter(|_| self.maximize).for_each(|entry| entry.2 = -entry.2);
            let matrix = Array::from_triplets(names.len(), names.len(), self.quadratic)?;
            arrays.push(("Q".into(), matrix.labelled(vec![Some(names.clone()), Some(names)])));
            let file: Arc<str> = path.display().to_string().into();
            for (name, array) in &mut arrays {
                array.quadratic = Some(QuadraticPart { file: file.clone(), is_matrix: name == "Q" });
            }
        }
        Ok(arrays)
    }

    fn take_matrix(&mut self) -> Csr {
        use std::mem::take;
        self.starts.push(self.values.len());
        let (starts, indices, values) = (take(&mut self.starts), take(&mut self.indices), take(&mut self.values));
        Csr { columns: self.rows.len(), starts, indices, values }.transpose()
    }

    /// The objective is the first free row unless OBJNAME picks another; the other free rows bind nothing.
    fn objective(&self, matrix: &Csr) -> Result<(Vec<f64>, f64)> {
        let chosen = |row: &Row| row.sense == Sense::Free && self.objective_name.is_none_or(|name| name == row.name);
        let mut cost = vec![0.0; self.columns.len()];
        let Some(row) = self.rows.iter().position(chosen) else {
            let missing =
                |name| DataError::new(format!("OBJNAME gives {}, which is not a row of type N", quoted(name)));
            return self.objective_name.map_or(Ok((cost, 0.0)), |name| Err(missing(name)));
        };
        let sign = if self.maximize { -1.0 } else { 1.0 };
        matrix.add_row_to(row, sign, &mut cost);
        // The objective's right-hand side is minus its constant.
        let constant = 0.0 - sign * self.rows[row].rhs.unwrap_or(0.0);
        let infinite = || DataError::new("the objective's constant is infinite");
        if constant.is_finite() { Ok((cost, constant)) } else { Err(infinite()) }
    }

    fn systems(&self, matrix: &Csr) -> Result<(System, System)> {
        let (mut inequalities, mut equalities) = (System::new(matrix.columns), System::new(matrix.columns));
        for (position, row) in self.rows.iter().enumerate() {
            let (lower, upper) = row.interval();
            if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
                return Err(DataError::new(format!("the row {} asks for an infinite value", quoted(row.name))));
            }
            if lower == upper {
                equalities.push(row.name.to_owned(), matrix.entries(position), 1.0, upper);
                continue;
            }
            let ranged = lower.is_finite() && upper.is_finite();
            for (side, sign, suffix) in [(upper, 1.0, " (upper)"), (lower, -1.0, " (lower)")] {
                if side.is_finite() {
                    let name = [row.name, if ranged { suffix } else { "" }].concat();
                    inequalities.push(name, matrix.entries(position), sign, side);
                }
            }
        }
        Ok((inequalities, equalities))
    }
}
