//! Projects a nearly optimal iterate onto the face that it suggests (Mehrotra and Ye, 1993, "Finding an interior point
//! in the optimal face of linear programs").
//!
//! Plainly slack rows get a dual of zero, and the other duals move in the method's own metric until the dual residual
//! is only rounding, which is what a certificate needs. The point moves onto its plainly active inequalities. Both use
//! the pattern of the Newton system, so they cost about two iterations.

use super::cones::{Boost, Scaling};
use super::{Point, PrimalDual};
use crate::linalg::{self, axpy, max_norm, one_norm};
use crate::program::conic::ConicStatus;
use crate::program::conic::problem::{Pair, snap_to_bound};
use crate::settings::primal_dual::*;
use crate::tolerances::conic::{FACE_VIOLATION, RESIDUAL_ROUNDING};
use std::ops::Range;

impl PrimalDual {
    /// A row is slack if its slack is more than `slack_ratio` times its dual, each beside the mean of its kind.
    pub fn projected(&mut self, slack_ratio: f64) -> Pair {
        let (Point { mut x, s, mut z }, balance) =
            (self.point.clone(), self.balance(|side| one_norm(side) / side.len() as f64));
        self.scaling.update(&self.form, &s, &z);
        let slack = slack_ratio * balance;
        self.release(&mut z, |row, z| s[row] > slack * z, |_, boost| (boost.size / boost.stretch).powi(2) > slack);
        let weights = &self.scaling.weights[..self.form.nonnegative.end];
        let is_active = Vec::from_iter(weights.iter().map(|weight| weight * ACTIVE_RATIO <= balance));
        self.take_root_of_metric(balance);
        for guess in 0..MAX_DUAL_GUESSES {
            self.factorize();
            if guess == 0 {
                self.project_point(&is_active, &mut x);
            }
            self.project_duals(&mut x, &mut z);
            let (projected, before) = (z.clone(), self.point.z.clone());
            let has_left_cone = |rows: Range<usize>, _| {
                let head = projected[rows.start];
                linalg::norm(&projected[rows.start + 1..rows.end]) > head && head < 0.5 * before[rows.start]
            };
            if self.release(&mut z, |_, z| z < 0.0, has_left_cone) <= RESIDUAL_ROUNDING * max_norm(&projected) {
                break;
            }
        }
        Pair { status: ConicStatus::Solved, x, z: self.form.original_duals(&z) }
    }

    /// Gives the chosen inequalities and second-order cones duals of zero, and takes them out of the Newton system.
    /// Returns the largest dual that it cleared.
    fn release(
        &mut self,
        z: &mut [f64],
        picks_row: impl Fn(usize, f64) -> bool,
        picks_cone: impl Fn(Range<usize>, Boost) -> bool,
    ) -> f64 {
        let mut released = Vec::from_iter(self.form.nonnegative.clone().filter(|&row| picks_row(row, z[row])));
        for (rows, boost) in self.form.second_order.iter().zip(&mut self.scaling.boosts) {
            if picks_cone(rows.clone(), *boost) {
                released.extend(rows.clone());
                boost.stretch = 1.0;
            }
        }
        released.iter().for_each(|&row| self.scaling.weights[row] = f64::INFINITY);
        released.into_iter().map(|row| std::mem::take(&mut z[row]).abs()).fold(0.0, f64::max)
    }

    /// With curved cones `W²` spans so many digits that the solves would not converge, so `W` stands in for it.
    fn take_root_of_metric(&mut self, balance: f64) {
        let Scaling { weights, boosts, .. } = &mut self.scaling;
        if !boosts.is_empty() {
            weights.iter_mut().for_each(|weight| *weight = (*weight * balance).sqrt());
        }
        for (rows, boost) in self.form.second_order.iter().zip(boosts) {
            (boost.size, boost.stretch) = (weights[rows.start].min(MAX_WEIGHT).sqrt(), boost.stretch.sqrt());
        }
    }

    /// Holds the linear rows that are active with equality, unless they cannot all be or another row
    /// would then fail.
    fn project_point(&mut self, is_active: &[bool], x: &mut Vec<f64>) {
        let (form, size) = (&self.form, max_norm(x));
        let is_active = |row: usize| is_active.get(row) == Some(&true);
        let (mut moved, mut last, zeros) = (x.clone(), f64::INFINITY, vec![0.0; form.constants.len()]);
        for _ in 0..MAX_PROJECTION_STEPS {
            let (mut p, mut q) = (vec![0.0; x.len()], form.constants.clone());
            form.multiply(&moved, &zeros, &mut q, &mut p);
            let violation = q[form.nonnegative.clone()].iter().fold(0.0, |most: f64, slack| most.max(-slack));
            q.iter_mut().enumerate().for_each(|(row, slack)| *slack = if is_active(row) { -*slack } else { 0.0 });
            let error = max_norm(&q);
            if error <= f64::EPSILON * size || error > 0.5 * last {
                if error.max(violation) <= FACE_VIOLATION * size {
                    *x = moved;
                }
                break;
            }
            last = error;
            self.system.solve(form, &mut p, &mut q);
            axpy(1.0, &p, &mut moved);
        }
        x.iter_mut().filter(|entry| entry.abs() <= f64::EPSILON * size).for_each(|entry| *entry = 0.0);
        for row in form.nonnegative.clone().filter(|&row| is_active(row)) {
            snap_to_bound(form.matrix.row(row), form.constants[row], x, |_| FACE_VIOLATION * size);
        }
    }

    /// Only the variables that the objective squares move with the duals.
    fn project_duals(&mut self, x: &mut [f64], z: &mut [f64]) {
        let (form, mut last) = (&self.form, f64::INFINITY);
        for _ in 0..MAX_PROJECTION_STEPS {
            let (mut p, mut q) = (Vec::from_iter(form.gradient(x)), vec![0.0; z.len()]);
            form.multiply(x, z, &mut q, &mut p);
            let error = max_norm(&p);
            if error >= 0.5 * last {
                break;
            }
            last = error;
            linalg::scale(-1.0, &mut p);
            q.fill(0.0);
            self.system.solve(form, &mut p, &mut q);
            axpy(1.0, &q, z);
            x.iter_mut().zip(p).zip(&form.hessian).filter(|(_, h)| **h != 0.0).for_each(|((x, dx), _)| *x += dx);
        }
    }
}
