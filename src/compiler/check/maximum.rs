//! The exact maximum over the uncertain data of an expression that has no decisions.
//!
//! It decides a sign that interval arithmetic leaves open, as that of `1 − ‖u‖²` over the unit ball. Each piece is
//! maximized by its [`Reformulation`], on numbers.

use super::{Reformulation, VertexList, classify, split};
use crate::compiler::algebra::{Poly, coefficients};
use crate::compiler::emit::{Emitter, UnitBall};
use crate::compiler::space::Space;
use crate::program::atoms::Function;

/// Nothing if a piece has no exact worst case. `budget` is how many vertices may still be listed.
pub(super) fn maximum(space: &Space, poly: &Poly, budget: usize) -> Option<f64> {
    let (affine, pieces) = split(space, poly);
    let gradient = Vec::from_iter(coefficients(&affine.items).map(|(entry, number)| (entry, number.constant)));
    let nonlinear = pieces.iter().map(|piece| of_piece(space, piece, budget)).sum::<Option<f64>>()?;
    Some(poly.constant + space.maximize(&gradient).1 + nonlinear).filter(|sum| sum.is_finite())
}

fn of_piece(space: &Space, piece: &Poly, budget: usize) -> Option<f64> {
    let of = |poly: &Poly| maximum(space, poly, budget);
    // On constant arguments an emitter evaluates an atom, and adds no node.
    let mut emitter = Emitter::new();
    let value = match classify(space, piece, budget).ok()? {
        Reformulation::Rewritten(poly) => of(&poly)?,
        Reformulation::Branches(branches) => largest(branches.iter().map(of))?,
        Reformulation::Monotone { function, weight, args, .. } => {
            let args = args.iter().map(|(sign, sides)| Some(sign * largest(sides.iter().map(of))?));
            weight * function.value_within(f64::INFINITY, &mut args.collect::<Option<Vec<_>>>()?)
        }
        Reformulation::Extremes { multiplier, signs, rest } => {
            largest(signs.iter().map(|&sign| of(&rest.clone().scaled(sign * of(&multiplier.clone().scaled(sign))?))))?
        }
        Reformulation::Aligned { center, alignments, weight, squared } => {
            let norm = |entries: Vec<f64>| Function::norm(2.0).value(&entries);
            let at_center = norm(center.iter().map(|entry| entry.constant).collect());
            let added =
                alignments.iter().map(|ball| ball.radius * norm(ball.pattern.items.iter().map(|g| g.weight).collect()));
            weight * (at_center + added.sum::<f64>()).powi(if squared { 2 } else { 1 })
        }
        Reformulation::Quadratic { polynomial, touched, weight, root } => {
            weight * emitter.quadratic(&UnitBall::new(space, &touched), &polynomial, root).ok()?.0.constant
        }
        Reformulation::Concave { linear, penalties, touched } => {
            emitter.concave(space, &linear, &penalties, &touched).ok()?.0.constant
        }
        Reformulation::Vertices(poly, lists) => {
            let count = VertexList::count(&lists);
            largest((0..count).map(|vertex| maximum(space, &VertexList::at(&lists, vertex, &poly), budget / count)))?
        }
    };
    emitter.error.is_none().then_some(value)
}

fn largest(mut values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    values.try_fold(f64::NEG_INFINITY, |best, value| Some(best.max(value?)))
}
