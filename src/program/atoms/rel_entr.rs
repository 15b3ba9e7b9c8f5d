//! The relative entropy `p log(p/q)`, which is the support function of `{(a, b) : b ≤ −exp(a − 1)}`.

use super::scalar::root;
use super::{Argument, Atom, Domain, FunctionEntry, Monotonicity, Operand};
use crate::linalg::{self, Curvature};
use crate::program::conic::{Affine, Cone, ConicModel, NoConicForm};
use crate::tolerances::atoms::{DOMAIN_MARGIN, GREATEST_EXPONENT};
use std::sync::Arc;

pub(crate) static REL_ENTR: FunctionEntry = FunctionEntry {
    name: "rel_entr",
    signature: "rel_entr(p, q)",
    summary: "p log(p / q), entry by entry, and 0 where p is; keeps p and q nonnegative.",
    example: "var p in simplex(3); minimize sum(rel_entr(p, [0.5, 0.3, 0.2])); constraint [1, 2, 3]'p >= 2;",
    arguments: &[
        Argument::new("p", Operand::Scalar, Monotonicity::None, Domain::Nonnegative),
        Argument::new("q", Operand::Scalar, Monotonicity::Decreasing, Domain::Positive),
    ],
    value: |args, _| value(args[0], args[1]),
    // For a given `q` it is least at `p = q/e`.
    range: Some(|args| (-args[1].1.max(0.0) * (-1f64).exp(), f64::INFINITY)),
    atom: |_, _, _| Arc::new(RelEntr),
    ..FunctionEntry::CONVEX
};

fn value(p: f64, q: f64) -> f64 {
    match (p, q) {
        (0.0, 0.0..) => 0.0,
        (0.0.., 0.0..) => p * (p / q.abs()).ln(),
        _ => f64::NAN,
    }
}

#[derive(Debug)]
struct RelEntr;

/// Projects `(A, B) = prox_center + rho·args`. From outside, that gives `(a, −s)` for `s = exp(a − 1)`, where
/// `a − A + s(s + B) = 0`, and the derivative of that in `a` is returned.
fn project(prox_center: &[f64], rho: f64, args: &[f64], dual: &mut [f64]) -> Option<f64> {
    let (first, second) = (prox_center[0] + rho * args[0], prox_center[1] + rho * args[1]);
    dual.copy_from_slice(&[first, second]);
    if second <= -(first - 1.0).exp() {
        return None;
    }
    // The equation is convex from its root up to each of these bounds on `s`.
    let mut bound = (-second).max(0.0) + first.max(0.0).sqrt() + 1.0;
    if second > 1.0 {
        bound = bound.min((first.max(0.0) + second.ln() + 1.0) / second);
    }
    let equation = |a: f64| {
        let s = (a - 1.0).exp();
        (a - first + s * (s + second), 1.0 + s * (2.0 * s + second))
    };
    let a = root(first.min(1.0 + bound.ln()), equation);
    dual.copy_from_slice(&[a, -(a - 1.0).exp()]);
    Some(equation(a).1)
}

impl Atom for RelEntr {
    fn name(&self) -> &'static str {
        REL_ENTR.name
    }

    fn arity(&self) -> usize {
        2
    }

    fn exact(&self, args: &[f64], dual: &mut [f64]) -> f64 {
        let p = args[0].max(0.0);
        let q = args[1].max(p * DOMAIN_MARGIN).max(f64::MIN_POSITIVE);
        let ratio = (p / q).max(DOMAIN_MARGIN);
        dual.copy_from_slice(&[1.0 + ratio.ln(), -ratio]);
        if args.iter().any(|arg| arg.is_nan()) { f64::NAN } else { value(p, q) }
    }

    fn make_admissible(&self, dual: &mut [f64]) {
        dual[0] = dual[0].min(GREATEST_EXPONENT);
        dual[1] = dual[1].min(-(dual[0] - 1.0).exp());
    }

    fn envelope(&self, prox_center: &[f64], rho: f64, args: &[f64], dual: &mut [f64]) -> f64 {
        project(prox_center, rho, args, dual);
        linalg::dot(dual, args) - linalg::squared_distance(dual, prox_center) / (2.0 * rho)
    }

    /// On the boundary the projection moves along the tangent `(1, −s)` only.
    fn curvature(&self, prox_center: &[f64], rho: f64, args: &[f64], _dual: &[f64], hessian: &mut Curvature) {
        let mut dual = [0.0; 2];
        match project(prox_center, rho, args, &mut dual) {
            None => (0..2).for_each(|at| hessian.add_diagonal(at, rho)),
            Some(slope) => hessian.add_outer(rho / slope, [(0, 1.0), (1, dual[1])]),
        }
    }

    fn recession(&self, direction: &[f64]) -> f64 {
        Some(value(direction[0], direction[1])).filter(|value| !value.is_nan()).unwrap_or(f64::INFINITY)
    }

    fn magnitude(&self, sizes: &[f64]) -> f64 {
        if sizes[1] > 0.0 { sizes[0].max(value(sizes[0], sizes[1]).abs()) } else { sizes[0] }
    }

    fn epigraph(&self, args: &[Affine], top: &Affine, model: &mut ConicModel) -> Result<(), NoConicForm> {
        model.constrain(Cone::Exponential, [top.times(-1.0), args[0].clone(), args[1].clone()]);
        Ok(())
    }
}
