//! The lower side: weak duality, from admitted duals alone.
//!
//! With every node at its dual's payoff, the Lagrangian is convex and lies below the objective on the feasible
//! set. So does its tangent at any point, and the tangent's minimum over the domain is a bound.

use super::sizes::{extents, slope_terms};
use super::{CheckedBound, Evidence};
use crate::linalg;
use crate::program::{Adjoint, Program, State};
use std::sync::OnceLock;

/// A bound this many extents away is treated like none, since rounding times the distance would swamp the gap.
const FAR: f64 = 1e3;
/// The objective's unit counts for at most this many times the terms that the Lagrangian really has.
const MOST_TERMS: f64 = 1e3;
/// An unproved infeasibility must hold for points this many times larger than the decisions' extents.
const INFEASIBLE_REACH: f64 = 1e7;
/// It may rest on slopes of this share of their terms, so it holds for data changed in the twelfth digit.
const INFEASIBLE_SHARE: f64 = 1e-11;
/// Or on slopes that move the weighted sum by this share of its value.
const LENIENCY: f64 = 1e-10;

pub(super) struct Bounder<'a> {
    program: &'a Program,
    tolerance: f64,
    implied: OnceLock<(Vec<f64>, Vec<f64>)>,
}

/// The Lagrangian's tangent at the evidence's point.
struct Tangent {
    evidence: Evidence,
    value: f64,
    adjoint: Adjoint,
    /// Each form's size times its weight, and their sum.
    sizes: Vec<f64>,
    terms: f64,
}

/// How far the tangent falls over the domain.
#[derive(Default)]
struct Fall {
    /// Over blocks and towards bounds that are near.
    near: f64,
    /// Towards far or implied bounds; infinite if one is missing.
    far: f64,
    /// The far slopes times the extents, or `None` if one of them is too large to be a residual.
    residual: Option<f64>,
}

impl<'a> Bounder<'a> {
    pub fn new(program: &'a Program, tolerance: f64) -> Self {
        Self { program, tolerance, implied: OnceLock::new() }
    }

    pub fn objective_bound(&self, evidence: &Evidence) -> Option<CheckedBound> {
        let unit = self.program.units().forms[self.program.objective?];
        let tangent = self.tangent(evidence, 1.0)?;
        // A huge penalty inflates the unit even where it costs nothing.
        let unit = unit.min(MOST_TERMS * tangent.terms.max(1.0));
        let fall = self.fall(&tangent, (1e-2 * self.tolerance).clamp(1e-10, 1e-6), unit);
        let base = tangent.value - fall.near - 4.0 * f64::EPSILON * tangent.terms;
        let (value, certified) = match fall.residual {
            Some(residual) if fall.far > residual + 0.1 * self.tolerance * base.abs() => (base - residual, false),
            _ => (base - fall.far, true),
        };
        value.is_finite().then_some(CheckedBound { value, certified, evidence: tangent.evidence })
    }

    pub fn infeasibility(&self, evidence: &Evidence) -> Option<CheckedBound> {
        let mut evidence = evidence.clone();
        let largest = linalg::max_norm(&evidence.multipliers);
        // A division leaves weights that were admitted before as they are, so a saved proof rechecks to the bit.
        evidence.multipliers.iter_mut().for_each(|multiplier| *multiplier /= largest);
        let tangent = self.tangent(&evidence, 0.0)?;
        let (value, certified) = self.conflict(&tangent, LENIENCY)?;
        if certified || self.conflict(&tangent, 0.0).is_some() {
            return Some(CheckedBound { value, certified, evidence: tangent.evidence });
        }
        // A slope that nothing cancels is harmless only if the proof can do without the weights that cause it.
        let tangent = self.tangent(&self.without_dust(tangent), 0.0)?;
        let (value, certified) = self.conflict(&tangent, LENIENCY)?;
        Some(CheckedBound { value, certified, evidence: tangent.evidence })
    }

    /// The positive floor of a weighted sum of the rows, and whether it is certified. With some `leniency`, a slope
    /// may count as a residual for being small beside the sum's value, and not only beside its own terms.
    fn conflict(&self, tangent: &Tangent, leniency: f64) -> Option<(f64, bool)> {
        let fall = self.fall(tangent, INFEASIBLE_SHARE, leniency / INFEASIBLE_SHARE * tangent.value.abs());
        let margin = 1e-11 * tangent.terms;
        let base = tangent.value - fall.near;
        if base - fall.far > margin {
            return Some((base - fall.far, true));
        }
        let residual = fall.residual.filter(|residual| base > 1e2 * margin && base > INFEASIBLE_REACH * residual)?;
        Some((base - residual, false))
    }

    /// The evidence without the multipliers, and the slopes of curved functions, that barely tilt its value.
    fn without_dust(&self, Tangent { mut evidence, value, adjoint, .. }: Tangent) -> Evidence {
        let (program, units) = (self.program, &self.program.units().forms);
        let is_dust = |form: usize| adjoint.forms[form].abs() * units[form] < value / INFEASIBLE_REACH;
        let rows = program.rows.iter().map(|row| row.form).zip(&mut evidence.multipliers);
        rows.filter(|(form, _)| is_dust(*form)).for_each(|(_, multiplier)| *multiplier = 0.0);
        for node in program.nodes.iter().filter(|node| node.duals.len() == 1 || program.atom(node).is_smooth()) {
            let slopes = node.args.clone().zip(&mut evidence.duals[node.duals.clone()]);
            slopes.filter(|(form, _)| is_dust(*form)).for_each(|(_, slope)| *slope = 0.0);
        }
        evidence
    }

    /// `None` if the evidence is malformed, or would weigh a convex node negatively.
    fn tangent(&self, evidence: &Evidence, objective_weight: f64) -> Option<Tangent> {
        let program = self.program;
        if !(evidence.point_fits(program) && evidence.multipliers_fit(program) && evidence.duals_fit(program)) {
            return None;
        }
        let (point, multipliers) = (&evidence.point, evidence.admitted_multipliers(program));
        let mut state = State::with_duals(program, evidence.duals.clone());
        program.forward(point, &mut state, |_, atom, args, dual| {
            atom.admit(dual);
            atom.payoff(dual, args)
        });
        let mut adjoint = Adjoint::new(program);
        program.backward(&state, objective_weight, &multipliers, &mut adjoint);
        if !self.is_convex(&adjoint) {
            return None;
        }
        let value: f64 = program.tops().map(|form| adjoint.forms[form] * state.forms[form]).sum();
        let mut sizes = state.forms;
        for ((size, constant), weight) in sizes.iter_mut().zip(&program.operator.constants).zip(&adjoint.forms) {
            *size = (size.abs() + constant.abs()) * weight.abs();
        }
        let terms = sizes.iter().sum();
        let evidence = Evidence { point: point.clone(), multipliers, duals: state.duals };
        let is_finite = value.is_finite() && linalg::all_finite(&adjoint.gradient);
        is_finite.then_some(Tangent { evidence, value, adjoint, sizes, terms })
    }

    /// Whether every node's weight is nonnegative, up to the rounding of the sum that it is.
    fn is_convex(&self, adjoint: &Adjoint) -> bool {
        if adjoint.outputs.iter().all(|&weight| weight >= 0.0) {
            return true;
        }
        let mut sizes = vec![0.0; adjoint.outputs.len()];
        for (form, weight) in adjoint.forms.iter().enumerate() {
            self.program.links.entries(form).for_each(|(node, link)| sizes[node] += (weight * link).abs());
        }
        let largest = linalg::max_norm(&adjoint.outputs);
        adjoint.outputs.iter().zip(sizes).all(|(&weight, size)| weight >= -1e-9 * size - 1e-12 * largest)
    }

    /// The part of the tangent's slope that is the objective's own coefficients.
    fn costs(&self, tangent: &Tangent) -> Vec<f64> {
        let mut costs = vec![0.0; self.program.variables()];
        if let Some(form) = self.program.objective {
            self.program.operator.add_forms(&[form as u32], &[tangent.adjoint.forms[form]], 1.0, &mut costs);
        }
        costs
    }

    /// For each decision, the weighted size of the forms that read it. This owes nothing to the guessed units.
    fn pulls(&self, tangent: &Tangent) -> Vec<f64> {
        let mut pulls = vec![0.0; self.program.variables()];
        for (form, &size) in tangent.sizes.iter().enumerate().filter(|(_, size)| **size > 0.0) {
            self.program.operator.entries(form).filter(|entry| entry.1 != 0.0).for_each(|(j, _)| pulls[j] += size);
        }
        pulls
    }

    /// A slope is a residual when it is within `share` of its own terms, or moves the value by at most `share`
    /// of `unit` over its decision's extent, and over the distance at which that decision would outweigh its forms.
    /// One that is mostly the objective's own coefficient is never a residual, since nothing holds its decision back.
    fn fall(&self, tangent: &Tangent, share: f64, unit: f64) -> Fall {
        let domain = &self.program.domain;
        let (x, slopes) = (&tangent.evidence.point, &tangent.adjoint.gradient);
        let mut fall = Fall { residual: Some(0.0), ..Fall::default() };
        for block in &domain.blocks {
            let downhill: Vec<f64> = slopes[block.entries.clone()].iter().map(|slope| -slope).collect();
            let best = block.set.maximize(&downhill, &mut vec![0.0; downhill.len()]);
            fall.near += best - linalg::dot(&downhill, &x[block.entries.clone()]);
        }
        let extents = extents(self.program, x, 1.0);
        let distance =
            |j: usize, lower: &[f64], upper: &[f64]| if slopes[j] > 0.0 { x[j] - lower[j] } else { upper[j] - x[j] };
        let mut open = Vec::new();
        for j in domain.intervals().flatten().filter(|&j| slopes[j] != 0.0) {
            let mut length = distance(j, &domain.lower, &domain.upper);
            if length.is_infinite() {
                let (lower, upper) = self.implied.get_or_init(|| self.program.implied_bounds());
                length = distance(j, lower, upper);
            }
            if length <= FAR * extents[j] { fall.near += slopes[j].abs() * length } else { open.push((j, length)) }
        }
        if open.is_empty() {
            return fall;
        }
        let terms = slope_terms(self.program, &tangent.adjoint);
        let (costs, mut reaches) = (self.costs(tangent), None);
        for (j, length) in open {
            let slope = slopes[j].abs();
            let mut reach = || extents[j].max(reaches.get_or_insert_with(|| self.pulls(tangent))[j] / terms[j]);
            let is_held = terms[j].is_finite() && (costs[j] * slopes[j].signum()).min(slope) < 0.5 * terms[j];
            if is_held && (slope <= share * terms[j] || slope * reach() <= share * unit) {
                fall.far += slope * length;
                fall.residual = fall.residual.map(|residual| residual + slope * extents[j]);
            } else if length.is_finite() {
                fall.near += slope * length;
            } else {
                (fall.far, fall.residual) = (f64::INFINITY, None);
            }
        }
        fall
    }
}
