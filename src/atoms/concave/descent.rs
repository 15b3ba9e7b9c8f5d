//! Spectral projected gradient steps on the noise, with the penalties' kinks smoothed by a method of multipliers.
//!
//! Any duals of the penalties' atoms give a tangent above the payoff, and the set's support function then gives a
//! ceiling on the maximum, so the gap is proved and not guessed.

use super::{Concave, Question};
use crate::atoms::{Atom, AtomKind};
use crate::linalg;
use crate::program::{Adjoint, State};

/// How many past values a step may fall back to.
const MEMORY: usize = 8;

/// How the penalties' atoms are evaluated.
#[derive(Clone, Copy)]
enum Play {
    Exact,
    /// With steps of this many times their natural length.
    Smoothed(f64),
    /// At the duals that they last played.
    Frozen,
}

pub(super) struct Descent<'a> {
    atom: &'a Concave,
    question: &'a Question<'a>,
    gradients_left: usize,
    state: State,
    adjoint: Adjoint,
    anchors: Vec<f64>,
    weights: Vec<f64>,
    gradient: Vec<f64>,
    /// Room for a member of the set.
    vertex: Vec<f64>,
}

impl<'a> Descent<'a> {
    pub fn new(atom: &'a Concave, question: &'a Question<'a>, gradients_left: usize) -> Self {
        let (state, adjoint) = (atom.survey.inside.clone(), Adjoint::new(&atom.penalties));
        let (anchors, weights) = (state.duals.clone(), vec![0.0; atom.forms.len()]);
        let (gradient, vertex) = (vec![0.0; atom.set.dim()], vec![0.0; atom.set.dim()]);
        Self { atom, question, gradients_left, state, adjoint, anchors, weights, gradient, vertex }
    }

    /// Improves `dual`, and returns what it earns and a ceiling on the maximum.
    pub fn maximize(mut self, tolerance: f64, dual: &mut [f64]) -> (f64, f64) {
        self.atom.set.project(&mut dual[..self.vertex.len()]);
        let mut earned = self.evaluate(Play::Exact, dual);
        let (mut ceiling, mut point) = (earned + self.rise(dual), dual.to_vec());
        let has_kinks = self.atom.penalties.atoms.iter().any(|atom| !atom.is_smooth() && has_kink(&**atom));
        let mut play = if has_kinks { Play::Smoothed(3.0) } else { Play::Exact };
        let mut aim = if has_kinks { (1e-3 * (ceiling - earned)).min(1e8 * tolerance) } else { 0.0 };
        while !(ceiling - earned <= tolerance) && self.gradients_left > 0 {
            self.climb(play, aim.max(0.2 * tolerance), &mut point);
            ceiling = ceiling.min(self.evaluate(Play::Frozen, &mut point) + self.rise(&point));
            if let Play::Smoothed(_) = play {
                self.anchors.copy_from_slice(&self.state.duals);
            }
            let value = self.evaluate(Play::Exact, &mut point);
            // Rounding hides the last gains, so a later point that is as good is nearer the maximizer.
            if value >= earned - 1e-3 * tolerance {
                earned = value;
                dual.copy_from_slice(&point);
            }
            aim = (1e-2 * (ceiling - earned)).min(1e8 * tolerance);
            play = Play::Smoothed(if let Play::Smoothed(length) = play { (4.0 * length).min(1e3) } else { 3.0 });
        }
        (earned, ceiling)
    }

    /// Completes the dual from its noise, and returns what it earns. Leaves the gradient in the noise.
    fn evaluate(&mut self, play: Play, dual: &mut [f64]) -> f64 {
        let Self { atom: concave, question, state, anchors, .. } = self;
        let (program, dim) = (&concave.penalties, self.gradient.len());
        program.forward(&dual[..dim], state, |index, atom, args, own| match play {
            Play::Exact => atom.exact(args, own),
            Play::Frozen => atom.payoff(own, args),
            Play::Smoothed(length) => {
                let node = &program.nodes[index];
                let rho = length * atom.natural_rho(linalg::max_norm(&concave.survey.swings[node.args.clone()]));
                atom.smoothed(&anchors[node.duals.clone()], rho, args, own)
            }
        });
        for (index, (weight, &form)) in self.weights.iter_mut().zip(&concave.forms).enumerate() {
            *weight = concave.level(question, index, state.forms[form]).1;
        }
        program.backward(state, 0.0, &self.weights, &mut self.adjoint);
        for (index, slope) in self.gradient.iter_mut().enumerate() {
            let pull = question.proximal.map_or(0.0, |(anchor, rho)| (anchor[index] - dual[index]) / rho);
            *slope = question.slopes[index] - self.adjoint.gradient[index] + pull;
        }
        self.gradients_left = self.gradients_left.saturating_sub(1);
        concave.earn(question, &state.forms, dual)
    }

    /// How much higher the tangent at the last point evaluated gets within the set.
    fn rise(&mut self, dual: &[f64]) -> f64 {
        self.atom.set.maximize(&self.gradient, &mut self.vertex);
        self.gradient.iter().zip(&self.vertex).zip(dual).map(|((slope, far), near)| slope * (far - near)).sum()
    }

    /// Steps until the tangent rises by at most `aim`, and leaves the state at the last point.
    fn climb(&mut self, play: Play, aim: f64, point: &mut Vec<f64>) {
        let (dim, set) = (self.gradient.len(), &self.atom.set);
        let mut values = [self.evaluate(play, point); MEMORY];
        let longest = self.question.proximal.map_or(f64::INFINITY, |proximal| proximal.1);
        let across = |gradient: &[f64]| set.spread() / linalg::max_norm(gradient).max(1e-150);
        let mut length = across(&self.gradient).min(longest);
        let (mut trial, mut step, mut before) = (point.clone(), vec![0.0; dim], vec![0.0; dim]);
        let give_up = if matches!(play, Play::Exact) { self.gradients_left / 2 } else { 0 };
        for round in 1.. {
            if self.gradients_left <= give_up || self.rise(point) <= aim {
                return;
            }
            before.copy_from_slice(&self.gradient);
            step.copy_from_slice(&point[..dim]);
            linalg::axpy(length, &before, &mut step);
            set.project(&mut step);
            linalg::axpy(-1.0, &point[..dim], &mut step);
            let floor = values.iter().copied().fold(f64::INFINITY, f64::min) - 1e-3 * aim;
            loop {
                trial[..dim].iter_mut().zip(point.iter().zip(&step)).for_each(|(trial, (from, by))| *trial = from + by);
                values[round % MEMORY] = self.evaluate(play, &mut trial);
                if values[round % MEMORY] >= floor + 1e-4 * linalg::dot(&before, &step) || self.gradients_left == 0 {
                    break;
                }
                linalg::scale(0.25, &mut step);
            }
            std::mem::swap(point, &mut trial);
            linalg::axpy(-1.0, &self.gradient, &mut before);
            let bend = linalg::dot(&before, &step);
            length = if bend > 0.0 { linalg::dot(&step, &step) / bend } else { 1e3 * length };
            length = length.min(longest).min(1e6 * across(&self.gradient));
        }
    }
}

/// Whether an atom that is not smooth everywhere is also not smooth inside its domain.
fn has_kink(atom: &dyn Atom) -> bool {
    atom.arity() > 1 || matches!(atom.kind(), AtomKind::Abs | AtomKind::Pos | AtomKind::Norm { .. } | AtomKind::Support)
}
