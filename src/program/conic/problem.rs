//! A conic model in matrix form, and how nearly a point and its duals solve it.

use super::{Affine, Cone, ConicModel, ConicStatus};
use crate::linalg::{self, Csr};
use std::borrow::Cow;
use std::ops::Range;

/// Minimize `Σ linear·x + squares·x²` with `matrix·x + constants` in the cones.
#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub matrix: Csr,
    pub constants: Vec<f64>,
    /// Each linear row is a cone of its own.
    pub cones: Vec<(Cone, Range<usize>)>,
    pub linear: Vec<f64>,
    pub squares: Vec<f64>,
    /// The objective's constant, which counts only in a relative gap.
    pub offset: f64,
}

/// A point `x` and the duals `z` of the rows.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    pub status: ConicStatus,
    pub x: Vec<f64>,
    pub z: Vec<f64>,
}

impl Problem {
    /// Leaves out the rows that always hold within the variables' bounds. Also returns the model's row for each
    /// one that is kept.
    pub fn new(model: &ConicModel) -> (Self, Vec<usize>) {
        let n = model.variables;
        let (linear, squares) = (vec![0.0; n], vec![0.0; n]);
        let (constants, cones, offset) = (Vec::new(), Vec::new(), model.objective.constant);
        let mut problem = Self { matrix: Csr::new(n), constants, cones, linear, squares, offset };
        model.objective.terms.iter().for_each(|&(index, value)| problem.linear[index] += value);
        model.squares.iter().for_each(|&(index, value)| problem.squares[index] += value);
        let bounds = variable_bounds(model);
        let mut kept = Vec::new();
        for (cone, rows) in model.blocks() {
            let first = kept.len();
            for index in rows {
                let row = &model.rows[index];
                let row = if row.is_merged() { Cow::Borrowed(row) } else { Cow::Owned(row.clone().merged()) };
                if always_holds(cone, &row, &bounds) {
                    continue;
                }
                problem.matrix.push_row(row.terms.iter().map(|&(column, value)| (column as u32, value)));
                problem.constants.push(row.constant);
                kept.push(index);
            }
            if cone.is_linear() {
                problem.cones.extend((first..kept.len()).map(|row| (cone, row..row + 1)));
            } else {
                problem.cones.push((cone, first..kept.len()));
            }
        }
        (problem, kept)
    }

    pub fn is_finite(&self) -> bool {
        let numbers = [&self.matrix.values, &self.constants, &self.linear, &self.squares];
        numbers.into_iter().all(|numbers| linalg::all_finite(numbers))
    }

    pub fn slacks(&self, x: &[f64]) -> Vec<f64> {
        self.constants.iter().enumerate().map(|(row, constant)| constant + self.matrix.row_dot(row, x)).collect()
    }

    /// `Σ weight·row` over the given rows.
    pub fn combine(&self, weights: impl Iterator<Item = (usize, f64)>) -> Affine {
        let mut sum = Affine::default();
        for (row, weight) in weights {
            sum.terms.extend(self.matrix.entries(row).map(|(column, value)| (column, weight * value)));
            sum.constant += weight * self.constants[row];
        }
        sum.merged()
    }

    /// The sum of the magnitudes of a row's terms.
    pub fn row_size(&self, row: usize, x: &[f64]) -> f64 {
        self.matrix.entries(row).fold(self.constants[row].abs(), |size, (column, a)| size + (a * x[column]).abs())
    }

    /// The largest relative residual of the optimality conditions; meaningful once the problem is scaled.
    pub fn error(&self, Pair { x, z, .. }: &Pair) -> f64 {
        let slacks = self.slacks(x);
        let mut reduced = Vec::from_iter((0..x.len()).map(|j| self.linear[j] + 2.0 * self.squares[j] * x[j]));
        let objective_size: f64 = reduced.iter().zip(x).map(|(cost, x)| (cost * x).abs()).sum();
        let (mut worst, mut gap) = (0.0f64, 0.0);
        let dual_size = 1.0 + linalg::max_norm(z);
        for (cone, rows) in &self.cones {
            let size = rows.clone().map(|row| self.row_size(row, x)).fold(1.0, f64::max);
            worst = worst.max(excess(*cone, &slacks[rows.clone()]) / size);
            if *cone != Cone::Zero {
                worst = worst.max(dual_excess(*cone, &z[rows.clone()]) / dual_size);
                gap += linalg::dot(&slacks[rows.clone()], &z[rows.clone()]).abs();
            }
        }
        z.iter().enumerate().for_each(|(row, z)| self.matrix.add_row_to(row, -z, &mut reduced));
        let error = worst.max(linalg::max_norm(&reduced) / dual_size).max(gap / (1.0 + objective_size));
        if linalg::all_finite(x) && linalg::all_finite(z) { error } else { f64::INFINITY }
    }
}

/// If a row bounds one variable, which lies within `reach(bound)` of that bound, puts it there.
pub(super) fn snap_to_bound(row: (&[u32], &[f64]), constant: f64, x: &mut [f64], reach: impl Fn(f64) -> f64) {
    if let (&[column], &[value]) = row {
        let (bound, x) = (0.0 - constant / value, &mut x[column as usize]);
        if (*x - bound).abs() <= reach(bound) {
            *x = bound;
        }
    }
}

/// A bound on the distance from `s` to the cone; negative inside it.
pub(super) fn excess(cone: Cone, s: &[f64]) -> f64 {
    match cone {
        Cone::Zero => s[0].abs(),
        Cone::Nonnegative => -s[0],
        Cone::SecondOrder => linalg::norm(&s[1..]) - s[0],
        Cone::Exponential => {
            let (a, b, c) = (s[0], s[1].max(f64::MIN_POSITIVE), s[2].max(f64::MIN_POSITIVE));
            let (by_c, by_a) = (b * (a / b).exp() - c, a - b * (c.ln() - b.ln()));
            (if by_c > 0.0 { by_c.min(by_a) } else { by_c.max(by_a) }).max(-s[1]).max(-s[2])
        }
        Cone::Power(alpha) => {
            let (a, b, c) = (s[0].max(0.0), s[1].max(0.0), s[2].abs());
            let by_c = c - a.powf(alpha) * b.powf(1.0 - alpha);
            let by_a = (c / b.powf(1.0 - alpha)).powf(1.0 / alpha) - a;
            let by_b = (c / a.powf(alpha)).powf(1.0 / (1.0 - alpha)) - b;
            (if by_c > 0.0 { by_c.min(by_a).min(by_b) } else { by_c }).max(-s[0]).max(-s[1])
        }
    }
}

/// The same for the dual of a cone other than zero.
fn dual_excess(cone: Cone, z: &[f64]) -> f64 {
    match cone {
        Cone::Exponential => excess(cone, &[z[0] - z[1], -z[0], z[2]]),
        Cone::Power(alpha) => excess(cone, &[z[0] / alpha, z[1] / (1.0 - alpha), z[2]]),
        _ => excess(cone, z),
    }
}

/// The interval to which rows of one term confine each variable.
fn variable_bounds(model: &ConicModel) -> Vec<(f64, f64)> {
    let mut bounds = vec![(f64::NEG_INFINITY, f64::INFINITY); model.variables];
    for (_, rows) in model.blocks().filter(|(cone, _)| *cone == Cone::Nonnegative) {
        for row in &model.rows[rows] {
            if let [(column, value)] = row.terms[..] {
                let (lower, upper) = &mut bounds[column];
                if value > 0.0 {
                    *lower = lower.max(-row.constant / value);
                } else if value < 0.0 {
                    *upper = upper.min(-row.constant / value);
                }
            }
        }
    }
    bounds
}

fn always_holds(cone: Cone, row: &Affine, bounds: &[(f64, f64)]) -> bool {
    let least = |&(column, value): &(usize, f64)| value * if value > 0.0 { bounds[column].0 } else { bounds[column].1 };
    match cone {
        Cone::Zero => row.terms.is_empty() && row.constant == 0.0,
        // A row of one term may be the very bound that implies it.
        Cone::Nonnegative => row.terms.len() != 1 && row.constant + row.terms.iter().map(least).sum::<f64>() >= 0.0,
        _ => false,
    }
}
