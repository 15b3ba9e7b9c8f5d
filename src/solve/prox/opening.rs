//! Where a game stands before a round: cold, at an earlier answer, or where a working set left it.

use super::hearing::Hearing;
use super::pace::Pace;
use super::smoothed::Anchors;
use crate::certify::Evidence;
use crate::linalg;
use crate::program::{Adjoint, Program, State};
use crate::solve::Contest;

pub(super) struct Opening {
    pub anchors: Anchors,
    pub pace: Pace,
}

impl Opening {
    pub fn cold(program: &Program) -> Self {
        let (x, duals) = (program.domain.start(), State::new(program).duals);
        let anchors = Anchors { normals: vec![0.0; x.len()], x, duals, multipliers: vec![0.0; program.rows.len()] };
        Self { anchors, pace: Pace::cold() }
    }

    /// Shows the referee where the game stands; `minimizer` is the last descent's point, before its projection.
    pub fn offer(&mut self, minimizer: Vec<f64>, contest: &mut Contest<'_>) {
        let Anchors { x, multipliers, duals, .. } = &mut self.anchors;
        let evidence = Evidence::new(minimizer, std::mem::take(multipliers), std::mem::take(duals));
        self.pace.hear(&Hearing::hold(Some(&evidence), x, contest), contest.settings.tolerance);
        (*multipliers, *duals) = (evidence.multipliers, evidence.duals);
    }

    /// Takes from an earlier answer whatever fits the program.
    pub fn warm(program: &Program, start: &Evidence) -> Self {
        let mut opening = Self::cold(program);
        let anchors = &mut opening.anchors;
        if !start.point_fits(program) {
            return opening;
        }
        anchors.x.copy_from_slice(&start.point);
        program.domain.project(&mut anchors.x);
        let mut state = program.evaluate(&anchors.x);
        if !linalg::all_finite(&state.forms) {
            return Self::cold(program);
        }
        if !(start.duals_fit(program) && start.multipliers_fit(program)) {
            return opening;
        }
        for node in program.nodes.iter().filter(|node| !program.atom(node).is_smooth()) {
            state.duals[node.duals.clone()].copy_from_slice(&start.duals[node.duals.clone()]);
            program.atom(node).admit(&mut state.duals[node.duals.clone()]);
        }
        anchors.multipliers = start.admitted_multipliers(program);
        let mut adjoint = Adjoint::new(program);
        program.backward(&state, 1.0, &anchors.multipliers, &mut adjoint);
        anchors.normals = normal_part(program, &anchors.x, &adjoint.gradient);
        anchors.duals = state.duals;
        opening.pace = Pace::warm();
        opening
    }
}

/// The part of `−gradient` that the domain holds back at `x`, by a short projected step.
fn normal_part(program: &Program, x: &[f64], gradient: &[f64]) -> Vec<f64> {
    let step = 1e-4 / program.units().reach(gradient).max(f64::MIN_POSITIVE);
    let moved: Vec<f64> = x.iter().zip(gradient).map(|(x, slope)| x - step * slope).collect();
    let mut inside = moved.clone();
    program.domain.project(&mut inside);
    moved.iter().zip(inside).map(|(moved, inside)| (moved - inside) / step).collect()
}
