//! Compressed sparse rows.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Csr {
    pub columns: usize,
    /// Row `i` is `starts[i]..starts[i + 1]` of `indices` and `values`.
    pub starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Csr {
    /// A matrix with no rows yet.
    pub fn new(columns: usize) -> Self {
        Self { columns, starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }

    /// A matrix with no rows yet, and with the columns of another and room for as many entries.
    pub fn like(other: &Csr) -> Self {
        let (indices, values) = (Vec::with_capacity(other.values.len()), Vec::with_capacity(other.values.len()));
        Self { indices, values, ..Self::new(other.columns) }
    }

    /// Sorts each row, adds up repeated positions and drops zeros.
    pub fn from_triplets(rows: usize, columns: usize, mut entries: Vec<(u32, u32, f64)>) -> Self {
        entries.sort_by_key(|&(row, column, _)| (row, column));
        let mut matrix = Self::new(columns);
        let mut rest = &entries[..];
        for row in 0..rows {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|entry| entry.0 as usize == row).count());
            let sums = own.chunk_by(|a, b| a.1 == b.1).map(|run| (run[0].1, run.iter().map(|entry| entry.2).sum()));
            matrix.push_row(sums.filter(|entry| entry.1 != 0.0));
        }
        matrix
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        for (column, value) in entries {
            self.indices.push(column);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
    }

    #[inline]
    pub fn row(&self, row: usize) -> (&[u32], &[f64]) {
        let range = self.starts[row]..self.starts[row + 1];
        (&self.indices[range.clone()], &self.values[range])
    }

    #[inline]
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let (indices, values) = self.row(row);
        indices.iter().zip(values).map(|(&column, &value)| (column as usize, value))
    }

    #[inline(always)]
    pub fn row_dot(&self, row: usize, vector: &[f64]) -> f64 {
        self.entries(row).map(|(column, value)| value * vector[column]).sum()
    }

    /// Writes `row_dot` of the rows from `first` on, and spares the shortest a loop.
    #[inline(never)]
    pub fn multiply_rows(&self, first: usize, x: &[f64], products: &mut [f64]) {
        let (mut indices, mut values) = (&self.indices[self.starts[first]..], &self.values[self.starts[first]..]);
        for (product, ends) in products.iter_mut().zip(self.starts[first..].windows(2)) {
            let row = (indices.split_at(ends[1] - ends[0]), values.split_at(ends[1] - ends[0]));
            (indices, values) = (row.0.1, row.1.1);
            *product = match (row.0.0, row.1.0) {
                (&[i, j], [a, b]) => a * x[i as usize] + b * x[j as usize],
                (&[i, j, k], [a, b, c]) => a * x[i as usize] + b * x[j as usize] + c * x[k as usize],
                (indices, values) => indices.iter().zip(values).map(|(&j, value)| value * x[j as usize]).sum(),
            };
        }
    }

    /// Adds `weight` times a row to `sum`.
    #[inline(always)]
    pub fn add_row_to(&self, row: usize, weight: f64, sum: &mut [f64]) {
        for (column, value) in self.entries(row) {
            sum[column] += weight * value;
        }
    }

    pub fn transpose(&self) -> Csr {
        let mut starts = vec![0; self.columns + 1];
        for &column in &self.indices {
            starts[column as usize + 1] += 1;
        }
        for column in 0..self.columns {
            starts[column + 1] += starts[column];
        }
        let mut next = starts.clone();
        let (mut indices, mut values) = (vec![0; self.indices.len()], vec![0.0; self.values.len()]);
        for row in 0..self.rows() {
            for (column, value) in self.entries(row) {
                (indices[next[column]], values[next[column]]) = (row as u32, value);
                next[column] += 1;
            }
        }
        Csr { columns: self.rows(), starts, indices, values }
    }
}
