//! Unboundedness: a direction along which no row grows and the objective falls.

use super::evidence::fits;
use crate::linalg;
use crate::program::{Absolute, Plain, Program};

/// A slope this small beside its own terms is rounding.
const FLAT: f64 = 1e-10;
/// The objective must fall by this share of its terms.
const STEEP: f64 = 1e-7;

/// The ray near `direction`, if there is one.
pub(super) fn check(program: &Program, direction: &[f64]) -> Option<Vec<f64>> {
    if !fits(direction, program.variables()) {
        return None;
    }
    let (domain, units) = (&program.domain, &program.units().variables);
    let open = |(j, &entry): (usize, &f64)| {
        let bound = if entry > 0.0 { domain.upper[j] } else { domain.lower[j] };
        if bound.is_infinite() { entry } else { 0.0 }
    };
    let mut ray: Vec<f64> = direction.iter().enumerate().map(open).collect();
    let length = program.units().reach(&ray);
    if length == 0.0 {
        return None;
    }
    linalg::scale(1.0 / length, &mut ray);
    // A method leaves noise where the ray has zeros; whichever cleaning passes gives a true ray.
    [1e-12, 1e-8, 1e-5, 1e-2].into_iter().find_map(|noise| {
        ray.iter_mut()
            .zip(units)
            .filter(|(entry, unit)| entry.abs() < noise * **unit)
            .for_each(|(entry, _)| *entry = 0.0);
        is_ray(program, &ray).then(|| ray.clone())
    })
}

fn is_ray(program: &Program, ray: &[f64]) -> bool {
    let Some(objective) = program.objective else { return false };
    let (mut slopes, mut terms) = (vec![0.0; program.forms()], vec![0.0; program.forms()]);
    program.operator.multiply(Plain, ray, &mut slopes);
    program.operator.multiply(Absolute, &ray.iter().map(|entry| entry.abs()).collect::<Vec<_>>(), &mut terms);
    let form_slope = |form: usize, own: f64, outputs: &[f64]| {
        let linked = || program.links.entries(form).map(|(node, weight)| weight * outputs[node]);
        terms[form] += linked().map(f64::abs).sum::<f64>();
        let slope = own + linked().sum::<f64>();
        if terms[form].is_finite() && slope.abs() <= FLAT * terms[form] { 0.0 } else { slope }
    };
    program.propagate(&mut slopes, form_slope, |node, args| match linalg::all_finite(args) {
        true => program.atom(&program.nodes[node]).recession(args),
        false => f64::INFINITY,
    });
    let holds = |slope: f64, equality: bool| if equality { slope == 0.0 } else { slope <= 0.0 };
    let gains = slopes[objective] <= 0.0 && program.endless_gains().any(|form| slopes[form] > STEEP * terms[form]);
    program.rows.iter().all(|row| holds(slopes[row.form], row.equality))
        && (gains || slopes[objective] < -STEEP * terms[objective])
}
