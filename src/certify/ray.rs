//! Unboundedness: a direction along which no row grows and the objective falls.

use super::evidence::fits;
use super::thresholds::{RAY_DESCENT, ROUNDING};
use crate::linalg;
use crate::program::{Absolute, Plain, Program};

/// Each form's slope far along a direction, and the size of the terms that it adds up.
pub(crate) struct Recession {
    /// Zero where it is within rounding of its terms.
    pub slopes: Vec<f64>,
    pub terms: Vec<f64>,
}

impl Recession {
    pub fn along(program: &Program, direction: &[f64]) -> Self {
        let (mut slopes, mut terms) = (vec![0.0; program.forms()], vec![0.0; program.forms()]);
        program.operator.multiply(Plain, direction, &mut slopes);
        program.operator.multiply(Absolute, &linalg::magnitudes(direction), &mut terms);
        let form_slope = |form: usize, own: f64, outputs: &[f64]| {
            let linked = || program.links.entries(form).map(|(node, weight)| weight * outputs[node]);
            terms[form] += linked().map(f64::abs).sum::<f64>();
            let slope = own + linked().sum::<f64>();
            if terms[form].is_finite() && slope.abs() <= ROUNDING * terms[form] { 0.0 } else { slope }
        };
        program.propagate(&mut slopes, form_slope, |node, args| match linalg::all_finite(args) {
            true => program.atom(&program.nodes[node]).recession(args),
            false => f64::INFINITY,
        });
        Self { slopes, terms }
    }
}

/// Whether the direction is a ray for data that differs by no more than rounding.
pub(super) fn is_ray(program: &Program, direction: &[f64]) -> bool {
    let Some(objective) = program.objective.filter(|_| fits(direction, program.variables())) else { return false };
    let domain = &program.domain;
    let is_open = |(j, &entry): (usize, &f64)| {
        entry == 0.0 || if entry > 0.0 { domain.upper[j] } else { domain.lower[j] }.is_infinite()
    };
    if !direction.iter().enumerate().all(is_open) {
        return false;
    }
    let Recession { slopes, terms } = Recession::along(program, direction);
    let holds = |slope: f64, equality: bool| if equality { slope == 0.0 } else { slope <= 0.0 };
    let rises = |form: usize| slopes[form] > RAY_DESCENT * terms[form];
    program.rows.iter().all(|row| holds(slopes[row.form], row.equality))
        && (slopes[objective] < -RAY_DESCENT * terms[objective]
            || (slopes[objective] <= 0.0 && program.endless_gains().any(rises)))
}
