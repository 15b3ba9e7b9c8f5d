//! The quadratic-over-linear function `‖e‖²/t` on `t > 0`, closed by the value 0 at the origin (Boyd and Vandenberghe,
//! "Convex Optimization", section 3.1.5). It is the support function of the paraboloid `{(w, s) : s ≤ −‖w‖²/4}`.

use super::norm::bound_norm;
use super::pos::positive_part_if;
use super::scalar::root;
use super::sublinear::Scratch;
use super::{Argument, Atom, Domain, FunctionEntry, Monotonicity, Operand};
use crate::linalg::{self, Curvature};
use crate::program::conic::{Affine, Cone, ConicModel, NoConicForm};
use crate::tolerances::atoms::DOMAIN_MARGIN;
use std::sync::Arc;

pub(crate) static QUAD_OVER_LIN: FunctionEntry = FunctionEntry {
    name: "quad_over_lin",
    signature: "quad_over_lin(e, t)",
    summary: "The sum of the squares of all entries of e, over a scalar t; keeps t positive.",
    example: "var x[2]; var t; uncertain u in ball(2, 0.1); minimize quad_over_lin(x + u - [1, 2], t) + t + x'x;",
    arguments: &[
        Argument::new("e", Operand::Euclidean, Monotonicity::Magnitude, Domain::Real),
        Argument::new("t", Operand::Scalar, Monotonicity::Decreasing, Domain::Positive),
    ],
    value: |args, _| value(near_origin(split(args))),
    atom: |arity, _, one_sided| Arc::new(QuadOverLin { arity, one_sided }),
    ..FunctionEntry::CONVEX
};

/// `‖e‖` and `t`.
fn split(args: &[f64]) -> (f64, f64) {
    (linalg::norm(&args[..args.len() - 1]), args[args.len() - 1])
}

/// At a minimizer on the boundary a method leaves `t = 0` and rounding error in `e`. The nearest point of the domain
/// is then the origin.
fn near_origin((norm, t): (f64, f64)) -> (f64, f64) {
    (if t <= 0.0 && norm <= f64::EPSILON { 0.0 } else { norm }, t)
}

fn value((norm, t): (f64, f64)) -> f64 {
    match t {
        0.0 if norm == 0.0 => 0.0,
        0.0.. => norm * (norm / t.abs()),
        _ => f64::NAN,
    }
}

#[derive(Debug)]
struct QuadOverLin {
    arity: usize,
    /// Keeps `w` nonnegative.
    one_sided: bool,
}

impl QuadOverLin {
    /// Takes the positive part of all entries but the last, if one-sided, and returns their norm and the last.
    fn clip(&self, point: &mut [f64]) -> (f64, f64) {
        let entries = point[..self.arity - 1].iter_mut();
        entries.filter(|entry| self.one_sided && **entry < 0.0).for_each(|entry| *entry = 0.0);
        split(point)
    }

    /// Scales `w`, and puts `s` on the paraboloid.
    fn scale_onto_boundary(&self, factor: f64, dual: &mut [f64]) {
        linalg::scale(factor, &mut dual[..self.arity - 1]);
        dual[self.arity - 1] = -split(dual).0.powi(2) / 4.0;
    }

    /// Projects `(a, b) = prox_center + rho·args` onto the paraboloid. From outside, that gives `w = 2a/m`, where
    /// `m²(m − b − 2) = ‖a‖²`, and `m` is returned.
    fn project(&self, prox_center: &[f64], rho: f64, args: &[f64], dual: &mut [f64]) -> Option<f64> {
        dual.copy_from_slice(prox_center);
        linalg::axpy(rho, args, dual);
        let (norm, b) = Some(self.clip(dual)).filter(|(norm, b)| norm * norm / 4.0 + b > 0.0)?;
        // The cubic is convex from its root up to this bound on it, which is within a factor of two.
        let (c, cubic) = (b + 2.0, norm.cbrt().powi(2));
        let bound = if c >= 0.0 { c + cubic } else { cubic.min(norm / (-c).sqrt()) };
        let (c, right) = (c / bound, (cubic / bound).powi(3));
        let m = bound * root(1.0, |m| (m * m * (m - c) - right, m * (3.0 * m - 2.0 * c)));
        self.scale_onto_boundary(2.0 / m, dual);
        Some(m)
    }
}

impl Atom for QuadOverLin {
    fn name(&self) -> &'static str {
        QUAD_OVER_LIN.name
    }

    fn arity(&self) -> usize {
        self.arity
    }

    fn exact(&self, args: &[f64], dual: &mut [f64]) -> f64 {
        dual.copy_from_slice(args);
        let (norm, t) = near_origin(self.clip(dual));
        // The gradient is quadratic in `‖e‖/t`, which is therefore capped.
        let inside = t.max(norm * DOMAIN_MARGIN.sqrt()).max(f64::MIN_POSITIVE);
        self.scale_onto_boundary(if norm > 0.0 { 2.0 / inside } else { 0.0 }, dual);
        if t.is_nan() { t } else { value((norm, inside)) }
    }

    /// An `s` of zero stays, since only that proves a bound where `t` can grow freely.
    fn make_admissible(&self, dual: &mut [f64]) {
        let (norm, s) = self.clip(dual);
        if s == 0.0 {
            return dual.fill(0.0);
        }
        dual[self.arity - 1] = s.min(-norm.powi(2) / 4.0);
    }

    /// The reciprocal of the largest second derivative, `2(1 + ‖e‖²/t²)/t`, up to its factor of two.
    fn typical_size(&self, sizes: &[f64]) -> f64 {
        let (norm, t) = split(sizes);
        t / (1.0 + (norm / t).powi(2))
    }

    fn envelope(&self, prox_center: &[f64], rho: f64, args: &[f64], dual: &mut [f64]) -> f64 {
        self.project(prox_center, rho, args, dual);
        linalg::dot(dual, args) - linalg::squared_distance(dual, prox_center) / (2.0 * rho)
    }

    /// On the boundary, the projection moves by `2/m` across `w`, and by less along the tangent `(w, −‖w‖²/2)`.
    fn curvature(&self, prox_center: &[f64], rho: f64, args: &[f64], _dual: &[f64], hessian: &mut Curvature) {
        let (mut dual, last) = (Scratch::from_elem(0.0, self.arity), self.arity - 1);
        let m = self.project(prox_center, rho, args, &mut dual);
        let across = rho * m.map_or(1.0, |m| 2.0 / m);
        (0..last).filter(|&i| !self.one_sided || dual[i] > 0.0).for_each(|i| hessian.add_diagonal(i, across));
        match (m, split(&dual).0) {
            (None, _) => hessian.add_diagonal(last, rho),
            (Some(_), 0.0) => {}
            (Some(m), norm) => {
                let along = || dual[..last].iter().map(|w| w / norm).enumerate();
                hessian.add_outer(-across, along());
                hessian.add_outer(rho / (m / 2.0 + norm * norm / 4.0), along().chain([(last, -norm / 2.0)]));
            }
        }
    }

    fn recession(&self, direction: &[f64]) -> f64 {
        let (norm, t) = self.clip(&mut Scratch::from_slice(direction));
        if t < 0.0 { f64::INFINITY } else { value((norm, t)) }
    }

    fn magnitude(&self, sizes: &[f64]) -> f64 {
        if sizes[self.arity - 1] > 0.0 { value(split(sizes)) } else { 0.0 }
    }

    fn epigraph(&self, args: &[Affine], top: &Affine, model: &mut ConicModel) -> Result<(), NoConicForm> {
        let entries = Vec::from_iter(args[..self.arity - 1].iter().map(|e| positive_part_if(self.one_sided, e, model)));
        let norm = if let [only] = &entries[..] { only.clone() } else { model.variable() };
        if entries.len() > 1 {
            bound_norm(&entries, 2.0, &norm, model);
        }
        model.constrain(Cone::Power(0.5), [top.clone(), args[self.arity - 1].clone(), norm]);
        Ok(())
    }
}
