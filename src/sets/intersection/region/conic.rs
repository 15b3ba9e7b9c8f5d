//! Any region with a conic form, at the cost of a conic solve for each question.

use super::{Conditions, Intervals, Region, sizes};
use crate::conic::{ConicModel, ConicSolution, ConicStatus, NoConicForm};
use crate::linalg::{self, Curvature};
use crate::sets::common::{difference, length};

/// Beyond this many entries a multiple of the identity stands in for the dense Jacobian.
const JACOBIAN_ENTRIES: usize = 400;

#[derive(Debug)]
pub(crate) struct Conic {
    conditions: Conditions,
    /// Its first variables are the member's entries.
    model: ConicModel,
    extent: Intervals,
    sizes: Vec<f64>,
}

impl Conic {
    pub fn new(conditions: &Conditions, extent: &Intervals) -> Result<Self, NoConicForm> {
        let mut model = ConicModel::default();
        conditions.conic(&model.new_variables(extent.len()), &mut model)?;
        Ok(Self { conditions: conditions.clone(), model, extent: extent.clone(), sizes: sizes(extent) })
    }

    pub fn is_empty(&self) -> bool {
        self.model.solve_tightly().status == ConicStatus::Infeasible
    }

    pub fn solve_linear(&self, direction: &[f64]) -> ConicSolution {
        self.model.pulled(0.0, direction).solve_tightly()
    }

    fn read(&self, solution: &ConicSolution, member: &mut [f64]) {
        for ((entry, value), &(least, most)) in member.iter_mut().zip(&solution.primal).zip(&self.extent) {
            *entry = value.max(least).min(most);
        }
    }

    fn contains(&self, point: &[f64]) -> bool {
        self.conditions.worst_wall(point, &self.sizes, 1e-13).is_none()
    }
}

impl Region for Conic {
    /// Adds what the solve may have missed, so that the maximum errs upwards.
    fn maximize(&self, direction: &[f64], member: &mut [f64]) -> f64 {
        let solution = self.solve_linear(direction);
        self.read(&solution, member);
        let most = |(slope, (least, most)): (&f64, &(f64, f64))| {
            if *slope == 0.0 { 0.0 } else { (slope * least).max(slope * most) }
        };
        let (value, ceiling) =
            (linalg::dot(direction, member), direction.iter().zip(&self.extent).map(most).sum::<f64>());
        if !matches!(solution.status, ConicStatus::Solved | ConicStatus::Stalled) {
            return ceiling;
        }
        let size: f64 = direction.iter().zip(&self.sizes).map(|(slope, size)| slope.abs() * size).sum();
        (value + if solution.error > 1e-10 { solution.error * size } else { 0.0 }).min(ceiling)
    }

    fn project(&self, point: &mut [f64]) {
        if !self.contains(point) {
            self.read(&self.model.pulled(1.0, point).solve_tightly(), point);
        }
    }

    fn jacobian(&self, point: &[f64], jacobian: &mut Curvature) {
        let (dim, model) = (point.len(), self.model.pulled(1.0, point));
        if let Some(response) = (dim <= JACOBIAN_ENTRIES).then(|| model.response(dim)).flatten() {
            return jacobian.add_projection(response, |_| 1.0);
        }
        // As for a ball of the same size.
        let reach = 0.5 * length(&self.sizes);
        let shrink = reach / (reach + length(&difference(point, &model.solve_tightly().primal[..dim])));
        (0..dim).for_each(|index| jacobian.add_diagonal(index, shrink));
    }
}
