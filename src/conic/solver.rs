//! The one place that calls Clarabel.

use super::{Cone, ConicModel};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

#[derive(Clone, Debug)]
pub(crate) struct ConicSettings {
    pub tolerance: f64,
    pub seconds: f64,
}

/// What Clarabel says. It is a claim, to be checked by the caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConicStatus {
    Solved,
    Infeasible,
    Unbounded,
    Stalled,
}

#[derive(Clone, Debug)]
pub(crate) struct ConicSolution {
    pub status: ConicStatus,
    /// The point, or the ray when unbounded.
    pub primal: Vec<f64>,
    /// One a row, in the dual cones: the Lagrangian is the objective minus `Σ dual·row`.
    pub dual: Vec<f64>,
    pub iterations: usize,
}

impl ConicModel {
    pub fn solve(&self, settings: &ConicSettings) -> ConicSolution {
        let n = self.variables;
        let (mut rows, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (row, affine) in self.rows.iter().enumerate() {
            for &(column, value) in &affine.terms {
                rows.push(row);
                columns.push(column);
                values.push(-value);
            }
        }
        let matrix = CscMatrix::new_from_triplets(self.rows.len(), n, rows, columns, values);
        let right: Vec<f64> = self.rows.iter().map(|row| row.constant).collect();
        let (squared, doubled): (Vec<usize>, Vec<f64>) = self.squares.iter().map(|&(i, w)| (i, 2.0 * w)).unzip();
        let quadratic = CscMatrix::new_from_triplets(n, n, squared.clone(), squared, doubled);
        let mut linear = vec![0.0; n];
        for &(index, value) in &self.objective.terms {
            linear[index] += value;
        }
        let cones: Vec<_> = self.cones.iter().map(|&(cone, length)| clarabel_cone(cone, length)).collect();
        let options = DefaultSettings {
            verbose: false,
            time_limit: settings.seconds,
            tol_gap_abs: settings.tolerance,
            tol_gap_rel: settings.tolerance,
            tol_feas: settings.tolerance,
            max_threads: 1,
            ..DefaultSettings::default()
        };
        let Ok(mut solver) = DefaultSolver::new(&quadratic, &linear, &matrix, &right, &cones, options) else {
            let (primal, dual) = (vec![0.0; n], vec![0.0; self.rows.len()]);
            return ConicSolution { status: ConicStatus::Stalled, primal, dual, iterations: 0 };
        };
        solver.solve();
        let solution = solver.solution;
        let status = match solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => ConicStatus::Solved,
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => ConicStatus::Infeasible,
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => ConicStatus::Unbounded,
            _ => ConicStatus::Stalled,
        };
        ConicSolution { status, primal: solution.x, dual: solution.z, iterations: solution.iterations as usize }
    }
}

fn clarabel_cone(cone: Cone, length: usize) -> SupportedConeT<f64> {
    match cone {
        Cone::Zero => SupportedConeT::ZeroConeT(length),
        Cone::Nonnegative => SupportedConeT::NonnegativeConeT(length),
        Cone::SecondOrder => SupportedConeT::SecondOrderConeT(length),
        Cone::Exponential => SupportedConeT::ExponentialConeT(),
        Cone::Power(exponent) => SupportedConeT::PowerConeT(exponent),
    }
}
