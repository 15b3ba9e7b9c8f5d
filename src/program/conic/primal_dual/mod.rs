//! A primal-dual interior-point method for linear, quadratic and second-order cone programs: Mehrotra's (1992)
//! predictor and corrector from an infeasible start, with Nesterov–Todd scaling.
//!
//! It has no homogeneous embedding, which saves one solve of three in each iteration. Iterates that diverge are
//! returned as a Farkas certificate or a ray, and whatever it cannot solve is left to Clarabel.

mod cones;
mod projection;
mod refinement;
mod step;
mod system;
#[cfg(test)]
mod tests;

use super::ConicStatus;
use super::problem::{Pair, Problem};
use super::standard_form::StandardForm;
use crate::linalg::{self, Analysis, axpy, dot, max_norm};
use crate::settings::primal_dual::*;
use crate::support::cancellation::checkpoint;
use crate::tolerances::conic::{DIVERGENCE, ENDGAME_ERROR, MIN_OBJECTIVE_SHARE};
use cones::Scaling;
use system::{NewtonSystem, Pattern};

/// The variables, the rows' slacks and their duals, or a step in them.
#[derive(Clone)]
struct Point {
    x: Vec<f64>,
    s: Vec<f64>,
    z: Vec<f64>,
}

impl Point {
    /// Takes a primal and a dual step of the given lengths.
    fn add(&mut self, [primal, dual]: [f64; 2], step: &Point) {
        axpy(primal, &step.x, &mut self.x);
        axpy(primal, &step.s, &mut self.s);
        axpy(dual, &step.z, &mut self.z);
    }

    fn copy(&mut self, other: &Point) {
        self.x.copy_from_slice(&other.x);
        self.s.copy_from_slice(&other.s);
        self.z.copy_from_slice(&other.z);
    }
}

/// A problem with the symbolic factorization of its Newton system.
pub(super) struct Analysed {
    pub form: StandardForm,
    pattern: Pattern,
    analysis: Analysis,
}

impl Analysed {
    /// `None` if the factors would take too much memory.
    pub fn new(problem: &Problem) -> Option<Self> {
        let form = StandardForm::new(problem);
        let pattern = Pattern::new(&form);
        Some(Self { analysis: pattern.analyse(&form)?, form, pattern })
    }

    /// For the same problem in another scaling. That keeps the pattern, unless terms of a rotated cone cancel.
    pub fn rescaled(self, problem: &Problem) -> Option<Self> {
        let (form, old) = (StandardForm::new(problem), &self.form.matrix);
        if (&form.matrix.starts, &form.matrix.indices) != (&old.starts, &old.indices) {
            return Self::new(problem);
        }
        Some(Self { form, ..self })
    }

    /// Rough nanoseconds for the whole solve.
    pub fn cost(&self) -> f64 {
        USUAL_ITERATIONS * (self.analysis.cost + SOLVES_PER_ITERATION * self.solve_cost())
    }

    fn solve_cost(&self) -> f64 {
        let (matrix, fill) = (&self.form.matrix, self.analysis.fill);
        dot(&SOLVE_COSTS, &[fill, matrix.values.len(), matrix.rows() + matrix.columns].map(|count| count as f64))
    }
}

pub(super) struct PrimalDual {
    form: StandardForm,
    system: NewtonSystem,
    scaling: Scaling,
    point: Point,
    /// `A x + b − s` and `c + H x − Aᵀz`.
    primal_residual: Vec<f64>,
    dual_residual: Vec<f64>,
    /// How many centrality correctors a factorization is worth.
    correctors: usize,
}

impl PrimalDual {
    /// Every cone must be symmetric.
    pub fn new(analysed: Analysed) -> Self {
        let correctors = (analysed.analysis.cost / analysed.solve_cost() + 1.0).log2() as usize;
        let Analysed { form, pattern, analysis } = analysed;
        let (n, m) = (form.linear.len(), form.constants.len());
        let mut method = Self {
            system: NewtonSystem::new(&form, pattern, analysis),
            scaling: Scaling::new(&form),
            point: Point { x: vec![0.0; n], s: vec![0.0; m], z: vec![0.0; m] },
            primal_residual: vec![0.0; m],
            dual_residual: vec![0.0; n],
            form,
            correctors: correctors.min(MAX_CORRECTORS),
        };
        method.start();
        method
    }

    /// Mehrotra's start: the least-squares point and duals, moved well inside the cones.
    fn start(&mut self) {
        self.factorize();
        let (form, Point { x, s, z }) = (&self.form, &mut self.point);
        axpy(-1.0, &form.constants, s);
        self.system.solve(form, x, s);
        linalg::scale(-1.0, s);
        s[..form.nonnegative.start].fill(0.0);
        let mut descent = Vec::from_iter(form.gradient(x).map(|entry| -entry));
        self.system.solve(form, &mut descent, z);
        for side in [&mut *s, &mut *z] {
            let least = cones::least_and_trace(form, side).0;
            cones::shift(form, (-START_SHIFT * least).max(0.0) + MIN_START_SHIFT, side);
        }
        let (gap, traces) = (dot(s, z), [&*z, &*s].map(|side| cones::least_and_trace(form, side).1));
        [s, z].into_iter().zip(traces).for_each(|(side, trace)| cones::shift(form, 0.5 * gap / trace, side));
        self.measure();
    }

    /// The size of the variables over that of the duals, which is the natural unit of a row's weight.
    fn balance(&self, size: fn(&[f64]) -> f64) -> f64 {
        Some(size(&self.point.x) / size(&self.point.z)).filter(|ratio| ratio.is_normal()).unwrap_or(1.0)
    }

    fn factorize(&mut self) {
        self.system.factorize(&self.form, &self.scaling, self.balance(max_norm));
    }

    fn measure(&mut self) {
        let (form, Point { x, s, z }) = (&self.form, &self.point);
        self.primal_residual.iter_mut().zip(form.constants.iter().zip(s)).for_each(|(entry, (b, s))| *entry = b - s);
        self.dual_residual.iter_mut().zip(form.gradient(x)).for_each(|(entry, gradient)| *entry = gradient);
        form.multiply(x, z, &mut self.primal_residual, &mut self.dual_residual);
    }

    /// The relative primal residual, dual residual and gap.
    fn errors(&self) -> [f64; 3] {
        let (form, Point { x, s, z }) = (&self.form, &self.point);
        let parts = form.linear.iter().zip(&form.hessian).zip(x).map(|((c, h), x)| (c + 0.5 * h * x) * x);
        let (objective, terms) = parts.fold((form.offset, 0.0), |(sum, terms), part| (sum + part, terms + part.abs()));
        let gap = dot(s, z) + dot(&self.primal_residual, z).abs() + dot(&self.dual_residual, x).abs();
        [
            max_norm(&self.primal_residual) / (1.0 + max_norm(x)),
            max_norm(&self.dual_residual) / (1.0 + max_norm(z)),
            gap / objective.abs().max(MIN_OBJECTIVE_SHARE * (1.0 + terms)),
        ]
    }

    /// What the iterates diverge along, if they plainly do.
    fn divergence(&self) -> Option<ConicStatus> {
        let (form, Point { x, z, .. }) = (&self.form, &self.point);
        let is_small = |residual: &[f64], constants: &[f64], gain: f64| {
            let curved = x.iter().zip(&form.hessian).map(|(x, h)| x * h);
            let homogeneous = residual.iter().zip(constants).map(|(residual, constant)| residual - constant);
            gain > 0.0 && homogeneous.chain(curved).all(|entry| entry.abs() < DIVERGENCE * gain)
        };
        if is_small(&self.dual_residual, &form.linear, -dot(&form.constants, z)) {
            return Some(ConicStatus::Infeasible);
        }
        is_small(&self.primal_residual, &form.constants, -dot(&form.linear, x)).then_some(ConicStatus::Unbounded)
    }

    /// Iterates to the tolerance, or for as long as that gets anywhere, and adds to the count of iterations. Goes back
    /// to the best iterate and returns it, with its error.
    pub fn run(&mut self, tolerance: f64, must_stop: &dyn Fn(usize) -> bool, iterations: &mut usize) -> (Pair, f64) {
        let (mut best, mut least, mut lowest, mut idle) = (self.point.clone(), f64::INFINITY, [f64::INFINITY; 3], 0);
        let (mut step, mut spare) = (best.clone(), best.clone());
        let status = loop {
            checkpoint();
            let errors = self.errors();
            if !linalg::all_finite(&errors) {
                break ConicStatus::Stalled;
            }
            if max_norm(&errors) < least {
                best.copy(&self.point);
                least = max_norm(&errors);
            }
            idle += 1;
            for (lowest, error) in lowest.iter_mut().zip(errors.map(|error| error.max(tolerance))) {
                if error < PROGRESS * *lowest {
                    (*lowest, idle) = (error, 0);
                }
            }
            if least <= tolerance {
                break ConicStatus::Solved;
            } else if let Some(status) = self.divergence() {
                best.copy(&self.point);
                break status;
            }
            if idle > if least < ENDGAME_ERROR { ENDGAME_PATIENCE } else { PATIENCE } || must_stop(*iterations) {
                break ConicStatus::Stalled;
            }
            self.iterate(&mut step, &mut spare);
            *iterations += 1;
        };
        self.point = best;
        self.measure();
        (Pair { status, z: self.form.original_duals(&self.point.z), x: self.point.x.clone() }, least)
    }
}
