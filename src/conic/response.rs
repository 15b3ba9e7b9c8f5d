//! A conic model as a set: its projection, its support function, and how their solutions move.

use super::interior::{self, Tuning, Watch};
use super::polish::{guess_faces, linearize, polish};
use super::problem::Problem;
use super::scaling::Scaling;
use super::{Affine, ConicModel, ConicSettings, ConicSolution};
use crate::linalg;
use nalgebra::DMatrix;
use std::sync::Arc;

impl ConicModel {
    /// The same rows, minimizing `bend·‖u‖²/2 − ⟨pull, u⟩` in the first variables.
    pub fn pulled(&self, bend: f64, pull: &[f64]) -> ConicModel {
        let objective = Affine { terms: pull.iter().map(|slope| -slope).enumerate().collect(), constant: 0.0 };
        let squares = (0..pull.len()).filter(|_| bend > 0.0).map(|index| (index, 0.5 * bend)).collect();
        ConicModel { objective, squares, ..self.clone() }
    }

    pub fn solve_tightly(&self) -> ConicSolution {
        self.solve(&ConicSettings { tolerance: 1e-11, seconds: f64::INFINITY })
    }

    /// The rate at which the first `count` variables rise as their costs fall, on the faces of the solution.
    /// Each of them must have a square in the objective.
    pub fn response(&self, count: usize) -> Option<DMatrix<f64>> {
        let written = Problem::new(self).0;
        let balance = Scaling::balanced(&written);
        let problem = balance.apply(&written);
        let tuning = Tuning { tolerance: 1e-10, regularization: 1e-8, step: 0.99 };
        let rough = interior::solve(&problem, tuning, &(Arc::new(|_| false) as Watch), &mut 0);
        let polished = polish(&problem, &rough, &|| false).filter(|pair| problem.error(pair) < problem.error(&rough));
        let pair = polished.unwrap_or(rough);
        let mut kkt = linearize(&problem, &guess_faces(&problem, &pair), &pair).0;
        // Squares that are small beside the linear costs would drown in the factorization's shift.
        let bend = linalg::max_norm(&kkt.bends);
        linalg::scale(1.0 / bend, &mut kkt.bends);
        linalg::scale(bend, &mut kkt.softness);
        let scaled = kkt.responses(count)?;
        let (units, factor) = (&balance.columns, balance.objective / bend);
        Some(DMatrix::from_fn(count, count, |i, j| factor * units[i] * units[j] * scaled[j][i].midpoint(scaled[i][j])))
    }
}
