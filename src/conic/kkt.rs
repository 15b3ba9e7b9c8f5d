//! The optimality conditions of a quadratic program with equalities, solved by a sparse factorization.

use crate::linalg::{self, Csr};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

/// Added to the diagonal, so that dependent rows and free directions can be factored in any order.
const SHIFT: f64 = 1e-7;

/// `bends·x + linear = matrixᵀy` and `matrix·x + constants + softness·y = 0`.
#[derive(Clone)]
pub(super) struct Kkt {
    pub bends: Vec<f64>,
    pub linear: Vec<f64>,
    pub matrix: Csr,
    pub constants: Vec<f64>,
    /// Zero for an equality; otherwise the row's square, over twice this, is a cost.
    pub softness: Vec<f64>,
}

impl Kkt {
    /// Moves `x` and `y` to the solution nearest them, by iterative refinement on the shifted matrix.
    pub fn solve(&self, x: &mut [f64], y: &mut [f64]) -> Option<()> {
        self.factored(|solve| self.refine(x, y, solve))?
    }

    /// For each of the first `count` variables, how all move as its linear cost falls by one.
    pub fn responses(mut self, count: usize) -> Option<Vec<Vec<f64>>> {
        [&mut self.linear, &mut self.constants].into_iter().for_each(|numbers| numbers.fill(0.0));
        let mut pulled = self.clone();
        let mut response = |index: usize, solve: &mut dyn FnMut(&mut [f64])| {
            let mut x = vec![0.0; self.bends.len()];
            pulled.linear.fill(0.0);
            pulled.linear[index] = -1.0;
            pulled.refine(&mut x, &mut vec![0.0; self.softness.len()], solve).map(|()| x)
        };
        self.factored(|solve| (0..count).map(|index| response(index, solve)).collect())?
    }

    /// Runs `task` with a function that solves the shifted system in place.
    fn factored<T>(&self, task: impl FnOnce(&mut dyn FnMut(&mut [f64])) -> T) -> Option<T> {
        let (n, order) = (self.bends.len(), self.bends.len() + self.softness.len());
        let upper = self.upper_triangle();
        let rows: Vec<usize> = upper.indices.iter().map(|&row| row as usize).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &upper.starts, None, &rows);
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default()).ok()?;
        let room = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut memory = MemBuffer::try_new(room.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))).ok()?;
        let stack = MemStack::new(&mut memory);
        let signs: Vec<i8> = (0..order).map(|index| if index < n { 1 } else { -1 }).collect();
        let pivots = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: SHIFT,
            dynamic_regularization_epsilon: 0.1 * SHIFT,
        };
        let (matrix, mut values) = (SparseColMatRef::new(pattern, &upper.values), vec![0.0; symbolic.len_val()]);
        let factors = symbolic
            .factorize_numeric_ldlt(&mut values, matrix, Side::Upper, pivots, Par::Seq, stack, Default::default())
            .ok()?;
        Some(task(&mut |right| {
            factors.solve_in_place_with_conj(
                Conj::No,
                MatMut::from_column_major_slice_mut(right, order, 1),
                Par::Seq,
                stack,
            )
        }))
    }

    fn refine(&self, x: &mut [f64], y: &mut [f64], solve: &mut dyn FnMut(&mut [f64])) -> Option<()> {
        let n = x.len();
        let mut last = [f64::INFINITY; 2];
        for _ in 0..30 {
            let mut step = self.residual(x, y);
            let sizes = [linalg::max_norm(&step[..n]), linalg::max_norm(&step[n..])];
            if sizes.iter().zip(last).all(|(size, last)| *size >= 0.9 * last) {
                break;
            }
            last = [last[0].min(sizes[0]), last[1].min(sizes[1])];
            solve(&mut step);
            linalg::axpy(-1.0, &step[..n], x);
            linalg::axpy(1.0, &step[n..], y);
        }
        (linalg::all_finite(x) && linalg::all_finite(y)).then_some(())
    }

    /// The symmetric matrix that acts on `(x, −y)`, by columns.
    fn upper_triangle(&self) -> Csr {
        let n = self.bends.len();
        let mut upper = Csr::new(n + self.softness.len());
        self.bends.iter().zip(0..).for_each(|(bend, column)| upper.push_row([(column, bend + SHIFT)]));
        for (row, softness) in self.softness.iter().enumerate() {
            let entries = self.matrix.entries(row).chain([(n + row, -softness - SHIFT)]);
            upper.push_row(entries.map(|(index, value)| (index as u32, value)));
        }
        upper
    }

    fn residual(&self, x: &[f64], y: &[f64]) -> Vec<f64> {
        let mut residual: Vec<f64> =
            self.bends.iter().zip(&self.linear).zip(x).map(|((bend, linear), x)| bend * x + linear).collect();
        for (row, y) in y.iter().enumerate() {
            self.matrix.add_row_to(row, -y, &mut residual);
            residual.push(self.matrix.row_dot(row, x) + self.constants[row] + self.softness[row] * y);
        }
        residual
    }
}
