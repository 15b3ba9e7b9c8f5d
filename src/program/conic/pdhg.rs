//! The restarted, reflected Halpern form of the primal-dual hybrid gradient method (Lu and Yang, 2024; Lu, Peng and
//! Yang, 2025, "cuPDLPx"), for problems whose factors fill in. An iteration multiplies by the matrix and its transpose.
//!
//! ```text
//! x⁺ = the proximal step of the objective and the bounds from x + τ·Aᵀz
//! z⁺ = the projection on the dual cones of z − σ·(A(2x⁺ − x) + b)
//! (x, z) ← (k·(2x⁺ − x, 2z⁺ − z) + anchor) / (k + 1),   k iterations after the last restart
//! ```

use super::ConicStatus;
use super::problem::Pair;
use super::standard_form::StandardForm;
use crate::linalg::{self, Csr, squared_distance};
use crate::settings::pdhg::*;
use crate::support::cancellation::checkpoint;
use rayon::prelude::*;
use std::ops::Range;

/// The variables or the duals.
struct Side {
    /// The unscaled values are these times the scaled ones.
    scales: Vec<f64>,
    /// The other side's coefficients in each entry's gradient, and its constant.
    matrix: Csr,
    constants: Vec<f64>,
    now: Vec<f64>,
    anchor: Vec<f64>,
    /// The result of the last step, and its reflection `2·next − now`.
    next: Vec<f64>,
    reflected: Vec<f64>,
}

impl Side {
    fn new(matrix: Csr, constants: impl Iterator<Item = f64>, scales: Vec<f64>) -> Self {
        let constants = Vec::from_iter(constants.zip(&scales).map(|(constant, scale)| constant * scale));
        let [now, anchor, next, reflected] = std::array::from_fn(|_| vec![0.0; scales.len()]);
        Self { scales, matrix, constants, now, anchor, next, reflected }
    }

    /// Steps the given entries to the projection of `now − step·(constants + matrix·other)`, and moves them this share
    /// of the way from their reflection to the anchor. `project` gets the first of some entries, and their values.
    fn descend(
        &mut self,
        entries: Range<usize>,
        [step, share]: [f64; 2],
        other: &[f64],
        project: impl Fn(usize, &mut [f64]) + Sync,
    ) {
        let Self { matrix, constants, anchor, now, next, reflected, .. } = self;
        let [now, next, reflected] =
            [now, next, reflected].map(|vector| vector[entries.clone()].par_chunks_mut(CHUNK_ENTRIES));
        now.zip(next).zip(reflected).with_max_len(1).enumerate().for_each(|(chunk, ((now, next), reflected))| {
            let first = entries.start + chunk * CHUNK_ENTRIES;
            matrix.multiply_rows(first, other, next);
            for (next, (now, constant)) in next.iter_mut().zip(now.iter().zip(&constants[first..])) {
                *next = now - step * (*next + constant);
            }
            project(first, next);
            for ((now, reflected), (next, anchor)) in
                now.iter_mut().zip(reflected).zip(next.iter().zip(&anchor[first..]))
            {
                *reflected = 2.0 * next - *now;
                *now = *reflected + share * (anchor - *reflected);
            }
        });
    }

    /// Projects the last step onto a second-order cone, and corrects what followed from it.
    fn project_cone(&mut self, cone: Range<usize>, share: f64) {
        let (head, length) = (self.next[cone.start], linalg::norm(&self.next[cone.start + 1..cone.end]));
        if length > head {
            let height = 0.5 * (head + length).max(0.0);
            let factor = if height > 0.0 { height / length } else { 0.0 };
            for entry in cone.clone() {
                let projected = if entry == cone.start { height } else { factor * self.next[entry] };
                let change = 2.0 * (projected - std::mem::replace(&mut self.next[entry], projected));
                self.reflected[entry] += change;
                self.now[entry] += (1.0 - share) * change;
            }
        }
    }

    /// Returns how far the anchor moved.
    fn restart(&mut self) -> f64 {
        let distance = squared_distance(&self.next, &self.anchor).sqrt();
        self.anchor.copy_from_slice(&self.next);
        self.now.copy_from_slice(&self.next);
        distance
    }
}

/// A bound on a variable, with the row that states it.
#[derive(Clone, Copy)]
struct Bound {
    value: f64,
    row: usize,
}

pub(super) struct Pdhg<'a> {
    form: &'a StandardForm,
    primal: Side,
    dual: Side,
    /// The form's rows that are not bounds, and where its cones lie among them.
    rows: Vec<usize>,
    nonnegative: Range<usize>,
    second_order: Vec<Range<usize>>,
    bounds: Vec<[Bound; 2]>,
    /// The scaled variables' lower and upper bounds, and their second derivatives unless all are zero.
    limits: [Vec<f64>; 2],
    curvatures: Vec<f64>,
    /// The dual step over the primal one is its square.
    weight: f64,
    iterations: usize,
    since_restart: usize,
    /// The fixed-point error just after the last restart, and when it was last measured.
    errors: [f64; 2],
}

/// Rough nanoseconds for one iteration.
pub(super) fn iteration_cost(matrix: &Csr) -> f64 {
    linalg::dot(&ITERATION_COSTS, &[matrix.values.len(), matrix.rows() + matrix.columns].map(|count| count as f64))
}

/// Scales the rows and the columns as Pock and Chambolle (2011) do, so that the matrix's norm is at most 1, and returns
/// those scales. The rows of a cone share one.
fn precondition(matrix: &mut Csr, cones: &[Range<usize>]) -> [Vec<f64>; 2] {
    let mut rows = Vec::from_iter((0..matrix.rows()).map(|row| linalg::one_norm(matrix.row(row).1)));
    let mut columns = vec![0.0; matrix.columns];
    matrix.indices.iter().zip(&matrix.values).for_each(|(&j, value)| columns[j as usize] += value.abs());
    for cone in cones {
        let largest = linalg::max_norm(&rows[cone.clone()]);
        rows[cone.clone()].fill(largest);
    }
    rows.iter_mut().chain(&mut columns).for_each(|size| *size = if *size > 0.0 { 1.0 / size.sqrt() } else { 1.0 });
    for (ends, scale) in matrix.starts.windows(2).zip(&rows) {
        (ends[0]..ends[1]).for_each(|k| matrix.values[k] *= scale * columns[matrix.indices[k] as usize]);
    }
    [rows, columns]
}

impl<'a> Pdhg<'a> {
    pub fn new(form: &'a StandardForm) -> Self {
        let none = [f64::NEG_INFINITY, f64::INFINITY].map(|value| Bound { value, row: usize::MAX });
        let (mut bounds, mut rows) = (vec![none; form.linear.len()], Vec::new());
        let mut matrix = Csr::like(&form.matrix);
        for row in 0..form.constants.len() {
            match form.matrix.row(row) {
                (&[column], &[entry]) if form.nonnegative.contains(&row) => {
                    let (bound, value) =
                        (&mut bounds[column as usize][usize::from(entry < 0.0)], -form.constants[row] / entry);
                    *bound = if entry * (value - bound.value) > 0.0 { Bound { value, row } } else { *bound };
                }
                (indices, values) => {
                    matrix.push_row(indices.iter().copied().zip(values.iter().copied()));
                    rows.push(row);
                }
            }
        }
        let removed = form.constants.len() - rows.len();
        let second_order =
            Vec::from_iter(form.second_order.iter().map(|cone| cone.start - removed..cone.end - removed));
        let [row_scales, scales] = precondition(&mut matrix, &second_order);
        let limits =
            [0, 1].map(|end| bounds.iter().zip(&scales).map(|(ends, scale)| ends[end].value / scale).collect());
        let is_curved = form.hessian.iter().any(|&entry| entry != 0.0);
        let curvatures = form.hessian.iter().zip(&scales).filter(|_| is_curved).map(|(h, s)| h * s * s).collect();
        let mut transposed = matrix.transpose();
        linalg::scale(-1.0, &mut transposed.values);
        let primal = Side::new(transposed, form.linear.iter().copied(), scales);
        let dual = Side::new(matrix, rows.iter().map(|&row| form.constants[row]), row_scales);
        let weight = Some(linalg::norm(&primal.constants) / linalg::norm(&dual.constants)).filter(|w| w.is_normal());
        let (weight, nonnegative) = (weight.unwrap_or(1.0), form.nonnegative.start..form.nonnegative.end - removed);
        let (iterations, since_restart, errors) = Default::default();
        Self {
            form,
            primal,
            dual,
            rows,
            nonnegative,
            second_order,
            bounds,
            limits,
            curvatures,
            weight,
            iterations,
            since_restart,
            errors,
        }
    }

    /// Iterates until it has made so many iterations in all, or must stop, and adds to the count.
    pub fn run(&mut self, total: usize, must_stop: &dyn Fn(usize) -> bool, iterations: &mut usize) -> Pair {
        while self.iterations < total && !must_stop(*iterations) {
            checkpoint();
            self.step();
            (self.iterations, self.since_restart) = (self.iterations + 1, self.since_restart + 1);
            *iterations += 1;
            if self.needs_restart() {
                // The weight moves halfway, in logarithms, to the ratio of the distances that the two sides have gone.
                let ratio = self.dual.restart() / self.primal.restart();
                self.weight = if ratio.is_normal() { (self.weight * ratio).sqrt() } else { self.weight };
                self.since_restart = 0;
            }
        }
        self.pair()
    }

    fn step(&mut self) {
        let (tau, sigma, share) = (STEP / self.weight, STEP * self.weight, 1.0 / (self.since_restart + 2) as f64);
        let Self { primal, dual, limits: [lower, upper], curvatures, nonnegative, .. } = self;
        primal.descend(0..lower.len(), [tau, share], &dual.now, |first, x| {
            let curvatures = curvatures.get(first..).unwrap_or_default();
            x.iter_mut().zip(curvatures).for_each(|(x, curvature)| *x /= 1.0 + tau * curvature);
            for (x, (&lower, &upper)) in x.iter_mut().zip(lower[first..].iter().zip(&upper[first..])) {
                let raised = if *x > lower { *x } else { lower };
                *x = if raised < upper { raised } else { upper };
            }
        });
        dual.descend(nonnegative.clone(), [sigma, share], &primal.reflected, |_, z| {
            z.iter_mut().for_each(|z| *z = if *z > 0.0 { *z } else { 0.0 });
        });
        for others in [0..nonnegative.start, nonnegative.end..dual.now.len()] {
            dual.descend(others, [sigma, share], &primal.reflected, |_, _| ());
        }
        self.second_order.iter().for_each(|cone| dual.project_cone(cone.clone(), share));
    }

    /// Whether the fixed-point error has fallen enough, or has stopped falling, or the last restart is long ago.
    fn needs_restart(&mut self) -> bool {
        if self.since_restart > 1 && !self.iterations.is_multiple_of(CHECK_INTERVAL) {
            return false;
        }
        let [dx, dz] = [&self.primal, &self.dual]
            .map(|side| Vec::from_iter(side.reflected.iter().zip(&side.next).map(|(a, b)| a - b)));
        let coupling: f64 = dz.iter().enumerate().map(|(row, dz)| dz * self.dual.matrix.row_dot(row, &dx)).sum();
        let squares = self.weight * linalg::dot(&dx, &dx) + linalg::dot(&dz, &dz) / self.weight;
        let (error, [first, last]) = ((squares + 2.0 * STEP * coupling).abs().sqrt(), self.errors);
        self.errors = [if self.since_restart == 1 { error } else { first }, error];
        let is_overdue = self.since_restart as f64 > OVERDUE_SHARE * self.iterations as f64;
        let has_decayed = error < SUFFICIENT_DECAY * first || (error < NECESSARY_DECAY * first && error > last);
        self.since_restart > 1 && (has_decayed || is_overdue)
    }

    /// The last step's result. A bound's dual is the part of its variable's gradient that points past it.
    fn pair(&self) -> Pair {
        let Self { form, primal, dual, .. } = self;
        let x = Vec::from_iter(primal.next.iter().zip(&primal.scales).map(|(x, scale)| x * scale));
        let (mut z, mut gradient) = (vec![0.0; form.constants.len()], Vec::from_iter(form.gradient(&x)));
        self.rows
            .iter()
            .zip(dual.next.iter().zip(&dual.scales))
            .for_each(|(&row, (dual, scale))| z[row] = dual * scale);
        form.multiply(&x, &z, &mut vec![0.0; z.len()], &mut gradient);
        for (bounds, entry) in self.bounds.iter().zip(gradient) {
            let Bound { value, row } = bounds[usize::from(entry < 0.0)];
            if value.is_finite() {
                z[row] = entry / form.matrix.row(row).1[0];
            }
        }
        Pair { status: ConicStatus::Stalled, x, z: form.original_duals(&z) }
    }
}
