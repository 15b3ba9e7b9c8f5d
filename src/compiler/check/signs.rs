//! Bounds that are written as rows, such as `constraint x >= 0;`, which prove signs as declared bounds do.

use crate::compiler::algebra::{Factor, Item, Poly};
use crate::compiler::expand::Interpreter;
use crate::compiler::ir::{Declaration, Model};
use crate::compiler::space::Space;
use crate::compiler::syntax::ast::Relation;
use crate::compiler::{Fallible, past_limit};
use crate::support::limits;

/// Narrows the bounds that the checks see. The rows stay in the program, and are what enforces them.
pub(crate) fn tighten_by_rows(model: &Model, space: &mut Space) {
    let Ok(leaves) = model.declarations.iter().map(Declaration::symbols).collect::<Fallible<_>>() else { return };
    let mut interpreter = Interpreter::new(leaves);
    for rows in model.rows.iter().filter(|rows| rows.comparison.sides.iter().all(|side| !side.uses.uncertain)) {
        // Whatever is wrong with a row is reported when it is lowered.
        _ = interpreter.each(&rows.over, &mut |interpreter| {
            for (relation, difference, _) in interpreter.differences(&rows.comparison)? {
                if interpreter.steps().saturating_mul(difference.shape().size()) > limits::ROWS {
                    return Err(past_limit("this is too many rows", limits::ROWS, ""));
                }
                let entries = difference.into_tensor().entries()?.into_iter();
                entries.for_each(|(_, poly)| tighten(space, &poly.canonical(), relation == Relation::Equal));
            }
            Ok(())
        });
    }
}

/// Takes the row `poly ≤ 0`, or `poly = 0`.
fn tighten(space: &mut Space, poly: &Poly, is_equality: bool) {
    let [Item { weight, noise: None, factor: Factor::Decision(column) }] = poly.items[..] else { return };
    let (column, limit) = (column as usize, 0.0 - poly.constant / weight);
    let (lower, upper) = (space.lower[column], space.upper[column]);
    // Rows that contradict each other are left for the solver to prove infeasible.
    if !(lower..=upper).contains(&limit) || space.rules(&(column..column + 1)).next().is_some() {
        return;
    }
    if is_equality || weight < 0.0 {
        space.lower[column] = limit;
    }
    if is_equality || weight > 0.0 {
        space.upper[column] = limit;
    }
}
