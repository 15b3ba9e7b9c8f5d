//! Arrays of numbers: strided views of shared data, or sparse rows.

use super::Growth;
use super::shape::{AxisLabels, Pick, Selection, Shape, View, axis_labels, gather_labels, reversed, slab_labels};
use crate::compiler::Fallible;
use crate::data::{Array, Storage};
use crate::linalg::{self, Csr, Values};
use nalgebra::DMatrix;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub shape: Shape,
    pub labels: AxisLabels,
    store: Store,
}

#[derive(Clone, Debug)]
enum Store {
    /// With the rounding that its terms came with, if it is a sum.
    Number(f64, f64),
    Dense(Values, View),
    Sparse(Arc<Sparse>),
}

/// A matrix, or a vector as its one row.
#[derive(Debug)]
struct Sparse {
    rows: Arc<Csr>,
    /// Kept, so that taking each column in turn costs its nonzeros.
    columns: OnceLock<Arc<Csr>>,
}

impl Sparse {
    fn columns(&self) -> &Arc<Csr> {
        self.columns.get_or_init(|| Arc::new(self.rows.transpose()))
    }
}

impl Constant {
    pub fn number(value: f64) -> Self {
        Self::rounded(value, 0.0)
    }

    pub fn dense(shape: Shape, values: impl Into<Values>) -> Self {
        Self::viewing(shape, &values.into(), View::packed(0, &shape))
    }

    fn viewing(shape: Shape, values: &Values, view: View) -> Self {
        if shape.is_empty() {
            return Self::number(values[view.offset]);
        }
        let view = if shape.size() == 0 { View::packed(0, &shape) } else { view };
        Self { shape, labels: None, store: Store::Dense(values.clone(), view) }
    }

    pub fn filled(shape: Shape, value: f64) -> Fallible<Self> {
        Ok(Self::dense(shape, vec![value; shape.dense_size()?]))
    }

    pub fn sparse(shape: Shape, rows: impl Into<Arc<Csr>>) -> Self {
        let sparse = Sparse { rows: rows.into(), columns: OnceLock::new() };
        Self { shape, labels: None, store: Store::Sparse(Arc::new(sparse)) }
    }

    /// A sparse vector or matrix from its nonzeros, by increasing flat position.
    pub fn from_nonzeros(shape: Shape, nonzeros: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let (rows, columns) = if let [rows, columns] = *shape { (rows, columns) } else { (1, shape[0]) };
        let (mut matrix, mut nonzeros) = (Csr::new(columns), nonzeros.into_iter().peekable());
        for row in 0..rows {
            let entries = std::iter::from_fn(|| nonzeros.next_if(|entry| entry.0 < (row + 1) * columns));
            matrix.push_row(entries.filter(|entry| entry.1 != 0.0).map(|(at, v)| ((at - row * columns) as u32, v)));
        }
        Self::sparse(shape, matrix)
    }

    pub fn from_array(array: &Array) -> Fallible<Self> {
        array.check_usable()?;
        let shape = Shape::new(&array.shape)?;
        let constant = match &array.storage {
            Storage::Dense(values) => Self::dense(shape, values.clone()),
            Storage::Sparse(rows) => Self::sparse(shape, rows.clone()),
        };
        Ok(constant.labelled(gather_labels(array.labels.iter().cloned())))
    }

    pub fn to_array(&self) -> Fallible<Array> {
        let storage = match &self.store {
            Store::Sparse(sparse) if self.shape.len() == 2 => Storage::Sparse(sparse.rows.clone()),
            _ => Storage::Dense(self.values()?),
        };
        let labels = self.labels.as_deref().filter(|_| !self.shape.is_empty()).cloned().unwrap_or_default();
        Ok(Array { labels, ..Array::new(self.shape.to_vec(), storage) })
    }

    pub fn from_matrix(shape: Shape, matrix: &DMatrix<f64>) -> Self {
        Self::dense(shape, matrix.transpose().as_slice().to_vec())
    }

    pub fn to_matrix(&self, rows: usize, columns: usize) -> Fallible<DMatrix<f64>> {
        Ok(DMatrix::from_row_slice(rows, columns, &self.values()?))
    }

    pub fn labelled(self, labels: AxisLabels) -> Self {
        Self { labels, ..self }
    }

    /// A scalar that is a sum, with the rounding that its terms came with.
    pub(super) fn rounded(value: f64, rounding: f64) -> Self {
        Self { shape: Shape::SCALAR, labels: None, store: Store::Number(value, rounding) }
    }

    pub(super) fn rounding(&self) -> f64 {
        if let Store::Number(_, rounding) = self.store { rounding } else { 0.0 }
    }

    /// The value, if there is exactly one entry.
    pub fn as_number(&self) -> Option<f64> {
        (self.shape.size() == 1).then(|| self.get(0))
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self.store, Store::Sparse(_))
    }

    /// How many numbers are held.
    pub fn stored(&self) -> usize {
        if let Store::Sparse(sparse) = &self.store { sparse.rows.values.len() } else { self.shape.size() }
    }

    /// The entries, row-major, if they are held so. They are copied first if they are shared.
    pub fn values_mut(&mut self) -> Option<&mut [f64]> {
        match &mut self.store {
            Store::Number(value, _) => Some(std::slice::from_mut(value)),
            Store::Dense(values, view) if view.is_packed(&self.shape) => {
                Some(&mut values.make_mut()[view.offset..][..self.shape.size()])
            }
            _ => None,
        }
    }

    #[inline]
    pub fn get(&self, flat: usize) -> f64 {
        match &self.store {
            Store::Number(value, _) => *value,
            Store::Dense(values, view) => values[view.position(&self.shape, flat)],
            Store::Sparse(sparse) => {
                let (columns, values) = sparse.rows.row(flat / sparse.rows.columns);
                columns.binary_search(&((flat % sparse.rows.columns) as u32)).map_or(0.0, |at| values[at])
            }
        }
    }

    /// Visits the nonzeros in a range of flat positions, in order.
    pub fn visit(&self, range: Range<usize>, mut visit: impl FnMut(usize, f64)) {
        match &self.store {
            _ if range.is_empty() => {}
            Store::Sparse(sparse) => {
                let width = sparse.rows.columns;
                for row in range.start / width..range.end.div_ceil(width) {
                    let (columns, values) = sparse.rows.row(row);
                    let flat = |column: u32| row * width + column as usize;
                    let first = columns.partition_point(|&column| flat(column) < range.start);
                    for at in (first..columns.len()).take_while(|&at| flat(columns[at]) < range.end) {
                        visit(flat(columns[at]), values[at]);
                    }
                }
            }
            _ => range.map(|flat| (flat, self.get(flat))).filter(|e| e.1 != 0.0).for_each(|e| visit(e.0, e.1)),
        }
    }

    pub fn nonzeros(&self) -> Vec<(usize, f64)> {
        let mut nonzeros = Vec::with_capacity(if self.is_sparse() { self.stored() } else { 0 });
        self.visit(0..self.shape.size(), |flat, value| nonzeros.push((flat, value)));
        nonzeros
    }

    /// Every entry, row-major; a copy only if they are not already laid out so.
    pub fn values(&self) -> Fallible<Values> {
        let size = self.shape.size();
        Ok(match &self.store {
            Store::Dense(values, view) if view.is_packed(&self.shape) => values.slice(view.offset..view.offset + size),
            Store::Sparse(_) => {
                let mut values = vec![0.0; self.shape.dense_size()?];
                self.visit(0..size, |flat, value| values[flat] = value);
                values.into()
            }
            _ => (0..size).map(|flat| self.get(flat)).collect(),
        })
    }

    /// Whether any stored number passes the test.
    pub fn any(&self, test: impl Fn(f64) -> bool) -> bool {
        match &self.store {
            Store::Number(value, _) => test(*value),
            Store::Sparse(sparse) => sparse.rows.values.iter().any(|&value| test(value)),
            Store::Dense(..) => self.values().is_ok_and(|values| values.iter().any(|&value| test(value))),
        }
    }

    pub fn transposed(&self) -> Self {
        let store = match &self.store {
            Store::Dense(values, view) => Store::Dense(values.clone(), view.transposed(&self.shape)),
            Store::Sparse(sparse) if self.shape.len() == 2 => {
                Store::Sparse(Arc::new(Sparse { rows: sparse.columns().clone(), columns: sparse.rows.clone().into() }))
            }
            store => store.clone(),
        };
        Self { shape: self.shape.transposed(), labels: reversed(&self.labels), store }
    }

    pub fn reshaped(&self, shape: Shape) -> Fallible<Self> {
        if shape == self.shape {
            return Ok(Self { shape, ..self.clone() });
        }
        if self.is_sparse() && matches!(shape.len(), 1 | 2) {
            return Ok(Self::from_nonzeros(shape, self.nonzeros()));
        }
        Ok(Self::dense(shape, self.values()?))
    }

    pub fn select(&self, selection: &Selection) -> Fallible<Self> {
        let shape = selection.shape;
        let selected = match &self.store {
            _ if shape.is_empty() => Self::number(self.get(selection.origin(0))),
            Store::Dense(values, view) if let Some(view) = view.select(selection) => Self::viewing(shape, values, view),
            Store::Sparse(sparse) => match &selection.picks[..] {
                [rows, column @ Pick::One(_)] => Self::sparse(shape, select_sparse(sparse.columns(), column, rows)),
                [rows, columns] => Self::sparse(shape, select_sparse(&sparse.rows, rows, columns)),
                picks => Self::sparse(shape, select_sparse(&sparse.rows, &Pick::One(0), &picks[0])),
            },
            _ => Self::dense(shape, Values::from_iter((0..shape.dense_size()?).map(|n| self.get(selection.origin(n))))),
        };
        Ok(selected.labelled(selection.labels(&self.labels, true)))
    }

    /// One position of the first axis.
    pub fn slab(&self, position: usize) -> Self {
        let shape = self.shape.slab();
        let slab = match &self.store {
            Store::Dense(values, view) => Self::viewing(shape, values, view.slab(position)),
            Store::Sparse(sparse) if !shape.is_empty() => {
                let (indices, values) = sparse.rows.row(position);
                let starts = vec![0, values.len()];
                Self::sparse(shape, Csr { columns: shape[0], starts, indices: indices.into(), values: values.into() })
            }
            _ => Self::number(self.get(position)),
        };
        slab.labelled(slab_labels(&self.labels))
    }

    pub fn map(&self, f: impl Fn(f64) -> f64) -> Fallible<Self> {
        let mapped = match &self.store {
            Store::Number(value, _) => return Ok(Self::number(f(*value))),
            Store::Sparse(sparse) if f(0.0) == 0.0 => {
                let mut rows = Csr::clone(&sparse.rows);
                rows.values.iter_mut().for_each(|value| *value = f(*value));
                let has_zeros = rows.values.contains(&0.0);
                let mapped = Self::sparse(self.shape, rows);
                if has_zeros { Self::from_nonzeros(self.shape, mapped.nonzeros()) } else { mapped }
            }
            _ => Self::dense(self.shape, Values::from_iter(self.values()?.iter().map(|&value| f(value)))),
        };
        Ok(mapped.labelled(self.labels.clone()))
    }

    /// Combines arrays of one shape, or an array and a scalar.
    pub fn zip(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Fallible<Self> {
        let zipped = match (&self.store, &other.store) {
            (Store::Number(a, _), Store::Number(b, _)) => return Ok(Self::number(f(*a, *b))),
            (Store::Number(a, _), _) => return other.map(|b| f(*a, b)),
            (_, Store::Number(b, _)) => return self.map(|a| f(a, *b)),
            (Store::Sparse(_), Store::Sparse(_)) if f(0.0, 0.0) == 0.0 => {
                let mut flats = Vec::from_iter([self, other].into_iter().flat_map(Self::nonzeros).map(|entry| entry.0));
                flats.sort();
                flats.dedup();
                Self::from_nonzeros(self.shape, flats.into_iter().map(|at| (at, f(self.get(at), other.get(at)))))
            }
            _ => {
                let (left, right) = (self.values()?, other.values()?);
                Self::dense(self.shape, Values::from_iter(left.iter().zip(right.iter()).map(|(&a, &b)| f(a, b))))
            }
        };
        let labels = (0..self.shape.len()).map(|k| axis_labels(&self.labels, k).or(axis_labels(&other.labels, k)));
        Ok(zipped.labelled(gather_labels(labels)))
    }

    /// The entrywise product, which is sparse if either side is.
    pub fn entry_times(&self, other: &Self) -> Fallible<Self> {
        let (sparse, rest) = if self.is_sparse() { (self, other) } else { (other, self) };
        if !sparse.is_sparse() || rest.shape.is_empty() {
            return self.zip(other, |a, b| a * b);
        }
        let products = sparse.nonzeros().into_iter().map(|(flat, value)| (flat, value * rest.get(flat)));
        Ok(Self::from_nonzeros(self.shape, products).labelled(sparse.labels.clone()))
    }

    /// The product of `rows × inner` and `inner × columns` entries, in the given shape.
    pub fn times(&self, other: &Self, [rows, inner, columns]: [usize; 3], shape: Shape) -> Fallible<Self> {
        if self.is_sparse() || other.is_sparse() {
            let swap = rows * columns == 1 && !self.is_sparse();
            let (left, right) = if swap { (other, self) } else { (self, other) };
            return left.sparse_times(right, [rows, inner, columns], shape);
        }
        if rows != 1 && columns != 1 {
            shape.dense_size()?;
            return Ok(Self::from_matrix(shape, &(self.to_matrix(rows, inner)? * other.to_matrix(inner, columns)?)));
        }
        let (matrix, vector) = if columns == 1 { (self.clone(), other) } else { (other.transposed(), self) };
        let (vector, mut product) = (vector.values()?, vec![0.0; rows * columns]);
        if matches!(&matrix.store, Store::Dense(_, view) if matrix.shape.len() == 2 && view.stride(1) != 1) {
            let by_column = matrix.transposed().values()?;
            for (column, &weight) in by_column.chunks(product.len().max(1)).zip(vector.iter()) {
                linalg::axpy(weight, column, &mut product);
            }
        } else {
            for (entry, row) in product.iter_mut().zip(matrix.values()?.chunks(inner.max(1))) {
                *entry = linalg::dot(row, &vector);
            }
        }
        Ok(Self::dense(shape, product))
    }

    fn sparse_times(&self, other: &Self, [rows, inner, columns]: [usize; 3], shape: Shape) -> Fallible<Self> {
        let (mut nonzeros, mut row_terms, mut growth) = (Vec::new(), Vec::new(), Growth::default());
        for row in 0..rows {
            self.visit(row * inner..(row + 1) * inner, |flat, left| {
                let first = (flat - row * inner) * columns;
                other.visit(first..first + columns, |at, right| row_terms.push((at - first, left * right)));
            });
            row_terms.sort_by_key(|term| term.0);
            let sums = row_terms.chunk_by(|a, b| a.0 == b.0);
            let before = nonzeros.len();
            nonzeros.extend(sums.map(|run| (row * columns + run[0].0, run.iter().map(|term| term.1).sum::<f64>())));
            Shape::vector(nonzeros.len()).allowed_size()?;
            growth.add(size_of_val(&nonzeros[before..]))?;
            row_terms.clear();
        }
        if shape.is_empty() {
            return Ok(Self::number(nonzeros.first().map_or(0.0, |entry| entry.1)));
        }
        let product = Self::from_nonzeros(shape, nonzeros);
        Ok(if 2 * product.stored() > shape.size() { Self::dense(shape, product.values()?) } else { product })
    }
}

fn select_sparse(matrix: &Csr, rows: &Pick, columns: &Pick) -> Csr {
    let mut selected = Csr::new(columns.count());
    for row in (0..rows.count()).map(|n| rows.nth(n)) {
        if let Pick::Span(span) = columns {
            let inside = matrix.entries(row).filter(|(column, _)| span.contains(column));
            selected.push_row(inside.map(|(column, value)| ((column - span.start) as u32, value)));
        } else {
            let (indices, values) = matrix.row(row);
            let find = |n| Some((n as u32, values[indices.binary_search(&(columns.nth(n) as u32)).ok()?]));
            selected.push_row((0..columns.count()).filter_map(find));
        }
    }
    selected
}
