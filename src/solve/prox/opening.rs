//! Where a game stands before a round: cold, at an earlier answer, or where a working set left it.

use super::pace::Pace;
use super::repair;
use super::smoothed::Anchors;
use crate::certify::Evidence;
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
        let evidence =
            Evidence { point: minimizer, multipliers: std::mem::take(multipliers), duals: std::mem::take(duals) };
        let bound = contest.referee.offer_bound(&evidence);
        (*multipliers, *duals) = (evidence.multipliers, evidence.duals);
        let (objective, violation) = contest.referee.offer_point(x);
        let violation = repair::attempt(x, (objective, violation), contest);
        self.pace.hear(bound, (objective, violation), contest.settings.tolerance);
    }

    /// Takes from an earlier answer whatever fits the program.
    pub fn warm(program: &Program, start: &Evidence) -> Self {
        let mut opening = Self::cold(program);
        let anchors = &mut opening.anchors;
        let fits =
            |values: &[f64], length: usize| values.len() == length && values.iter().all(|value| value.is_finite());
        if !fits(&start.point, anchors.x.len()) {
            return opening;
        }
        anchors.x.copy_from_slice(&start.point);
        program.domain.project(&mut anchors.x);
        let mut state = program.evaluate(&anchors.x);
        if !fits(&state.forms, program.forms()) {
            return Self::cold(program);
        }
        if !(fits(&start.duals, program.dual_len) && fits(&start.multipliers, program.rows.len())) {
            return opening;
        }
        for node in program.nodes.iter().filter(|node| !program.atom(node).is_smooth()) {
            state.duals[node.duals.clone()].copy_from_slice(&start.duals[node.duals.clone()]);
            program.atom(node).admit(&mut state.duals[node.duals.clone()]);
        }
        for ((multiplier, &old), row) in anchors.multipliers.iter_mut().zip(&start.multipliers).zip(&program.rows) {
            *multiplier = if row.equality { old } else { old.max(0.0) };
        }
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
    let units = &program.units().variables;
    let steepest =
        gradient.iter().zip(units).fold(f64::MIN_POSITIVE, |most, (slope, unit)| most.max(slope.abs() / unit));
    let step = 1e-4 / steepest;
    let moved: Vec<f64> = x.iter().zip(gradient).map(|(x, slope)| x - step * slope).collect();
    let mut inside = moved.clone();
    program.domain.project(&mut inside);
    moved.iter().zip(inside).map(|(moved, inside)| (moved - inside) / step).collect()
}
