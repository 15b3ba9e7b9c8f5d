//! The noise and its levels as a conic set.

use crate::conic::{Cone, ConicModel, ConicStatus, NoConicForm};
use crate::linalg;
use crate::program::{Domain, Program};
use crate::sets::SetRef;
use nalgebra::DMatrix;

/// The most entries for which the dense Jacobian is worked out.
const JACOBIAN_ENTRIES: usize = 1200;

#[derive(Debug)]
pub(super) struct Lifted {
    /// Its first variables are the dual's entries.
    pub model: ConicModel,
}

impl Lifted {
    pub fn new(set: &SetRef, penalties: &Program, forms: &[usize], units: &[f64]) -> Result<Self, NoConicForm> {
        let (mut model, mut bare) = (ConicModel::default(), penalties.clone());
        let (noise, levels) = (model.new_variables(set.dim()), model.new_variables(forms.len()));
        set.conic(&noise, &mut model)?;
        (bare.rows, bare.domain) = (Vec::new(), Domain::free(set.dim()));
        let costs = bare.constrain_and_bound(&noise, forms, &mut model)?;
        let slacks =
            levels.into_iter().zip(&costs).zip(units).map(|((level, cost), unit)| level.plus(-1.0 / unit, cost));
        model.constrain(Cone::Nonnegative, slacks);
        Ok(Self { model })
    }

    /// The dual that maximizes the payoff, less the proximal term if any, and a ceiling on that maximum.
    pub fn maximize(&self, gains: Vec<f64>, proximal: Option<(&[f64], f64)>) -> (Vec<f64>, f64) {
        let solution = match proximal {
            Some((anchor, rho)) => self.model.pulled(1.0, &target(&gains, anchor, rho)),
            None => self.model.pulled(0.0, &gains),
        }
        .solve_tightly();
        let dual = solution.primal[..gains.len()].to_vec();
        let size: f64 = gains.iter().zip(&dual).map(|(gain, entry)| (gain * entry).abs()).sum();
        let is_bound = proximal.is_none() && matches!(solution.status, ConicStatus::Solved | ConicStatus::Stalled);
        let ceiling = if is_bound { linalg::dot(&gains, &dual) + solution.error * size } else { f64::INFINITY };
        (dual, ceiling)
    }

    /// The Jacobian of the projection that is the proximal step.
    pub fn jacobian(&self, gains: Vec<f64>, anchor: &[f64], rho: f64) -> Option<DMatrix<f64>> {
        (gains.len() <= JACOBIAN_ENTRIES)
            .then(|| self.model.pulled(1.0, &target(&gains, anchor, rho)).response(gains.len()))?
    }
}

fn target(gains: &[f64], anchor: &[f64], rho: f64) -> Vec<f64> {
    anchor.iter().zip(gains).map(|(anchor, gain)| anchor + rho * gain).collect()
}
