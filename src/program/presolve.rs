//! Presolve, which gives an equivalent program that is easier to scale and to solve. Singleton rows become bounds, and
//! constants that are only rounding errors become zero (Andersen and Andersen, 1995, "Presolving in linear
//! programming"). A row that makes nonnegative decisions add up to 1 becomes a simplex.

use super::{Adjoint, AffineExpr, Block, Domain, Program, Row, State, sets};
use crate::settings::program::MIN_PRESOLVED_SIMPLEX;
use std::ops::Range;

/// Has the same decisions and nodes as the program that it came from.
pub(crate) struct Presolved {
    pub program: Program,
    /// The original index of each row.
    rows: Vec<usize>,
    bounds: Vec<BoundRow>,
    simplices: Vec<SimplexRow>,
}

/// A row `coefficient·(Σ x − 1) = 0` that is now a simplex.
struct SimplexRow {
    row: usize,
    entries: Range<usize>,
    coefficient: f64,
}

/// A row `coefficient·x + constant ≤ 0`, or `= 0`, that is now a bound.
struct BoundRow {
    row: usize,
    decision: usize,
    coefficient: f64,
    bound: f64,
}

impl Program {
    /// A row with a positive entry in `residues` gets a constant of zero. `None` if there is nothing to simplify.
    pub fn presolve(&self, residues: &[f64]) -> Option<Presolved> {
        let constant =
            |row: usize| if residues[row] > 0.0 { 0.0 } else { self.operator.constants[self.rows[row].expr] };
        let (mut domain, mut rows, mut bounds) = (self.domain.clone(), Vec::new(), Vec::new());
        for (index, row) in self.rows.iter().enumerate() {
            let Some((j, coefficient)) = self.single_decision(row.expr) else {
                rows.push(index);
                continue;
            };
            let bound = 0.0 - constant(index) / coefficient;
            let lower = if row.equality || coefficient < 0.0 { domain.lower[j].max(bound) } else { domain.lower[j] };
            let upper = if row.equality || coefficient > 0.0 { domain.upper[j].min(bound) } else { domain.upper[j] };
            let is_implied = (lower, upper) == (domain.lower[j], domain.upper[j]);
            // Bounds that cross stay rows, so that a method can weigh them in a proof of infeasibility.
            if !bound.is_finite() || lower > upper || (domain.is_in_block(j) && !is_implied) {
                rows.push(index);
            } else if !domain.is_in_block(j) {
                (domain.lower[j], domain.upper[j]) = (lower, upper);
                bounds.push(BoundRow { row: index, decision: j, coefficient, bound });
            }
        }
        let mut simplices = Vec::new();
        rows.retain(|&row| self.take_simplex(row, &mut domain).map(|simplex| simplices.push(simplex)).is_none());
        if rows.len() == self.rows.len() && residues.iter().all(|&residue| residue == 0.0) {
            return None;
        }
        let copy = |&index: &usize| {
            let Row { expr, equality } = self.rows[index];
            (AffineExpr { constant: constant(index), ..self.expr(expr) }, equality)
        };
        let objective = self.objective.map(|expr| self.expr(expr));
        let program = self.with_same_nodes(domain, rows.iter().map(copy), objective.as_ref());
        Some(Presolved { program, rows, bounds, simplices })
    }

    /// Moves a row into the domain, if it and the bounds there make a long simplex.
    fn take_simplex(&self, row: usize, domain: &mut Domain) -> Option<SimplexRow> {
        let Row { expr, equality } = self.rows[row];
        let (length, coefficient) = (self.operator.length(expr), -self.operator.constants[expr]);
        if !equality || length < MIN_PRESOLVED_SIMPLEX || !coefficient.is_normal() {
            return None;
        }
        let first = self.operator.entries(expr).next()?.0;
        let entries = first..first + length;
        let is_sum = self.operator.entries(expr).eq(entries.clone().map(|j| (j, coefficient)));
        let is_share = |j: usize| domain.lower[j] == 0.0 && domain.upper[j] >= 1.0 && !domain.is_in_block(j);
        (is_sum && self.links.row(expr).0.is_empty() && entries.clone().all(is_share)).then(|| {
            domain.upper[entries.clone()].fill(1.0);
            let place = domain.blocks.partition_point(|block| block.entries.start < first);
            domain.blocks.insert(place, Block { entries: entries.clone(), set: sets::simplex(length) });
            SimplexRow { row, entries, coefficient }
        })
    }
}

impl Presolved {
    pub fn original_row(&self, row: usize) -> usize {
        self.rows[row]
    }

    /// The multipliers of the rows that are left, given the original program's.
    pub fn presolve_multipliers(&self, multipliers: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|&row| multipliers[row]).collect()
    }

    /// The multipliers of the `original` rows. One that became a simplex takes up the least entry of the Lagrangian's
    /// gradient there, and one that became a bound what is left, unless that is within `rounding` of its terms. The
    /// sweep is that of this program's Lagrangian.
    pub fn postsolve_multipliers(
        &self,
        original: &Program,
        multipliers: &[f64],
        (state, adjoint): &(State, Adjoint),
        rounding: f64,
    ) -> Vec<f64> {
        let mut wide = vec![0.0; original.rows.len()];
        self.rows.iter().zip(multipliers).for_each(|(&row, &multiplier)| wide[row] = multiplier);
        if self.bounds.is_empty() && self.simplices.is_empty() {
            return wide;
        }
        let (domain, mut gradient) = (&self.program.domain, adjoint.gradient.clone());
        let terms = self.program.gradient_terms(state, adjoint);
        for SimplexRow { row, entries, coefficient } in &self.simplices {
            let least = gradient[entries.clone()].iter().copied().fold(f64::INFINITY, f64::min);
            gradient[entries.clone()].iter_mut().for_each(|entry| *entry -= least);
            wide[*row] = -least / coefficient;
        }
        for &BoundRow { row, decision: j, coefficient, bound } in &self.bounds {
            let (entry, equality) = (gradient[j], original.rows[row].equality);
            let is_met = bound == domain.bound_toward(j, -entry);
            if is_met && entry.abs() > rounding * terms[j] && (equality || entry * coefficient < 0.0) {
                (wide[row], gradient[j]) = (-entry / coefficient, 0.0);
            }
        }
        wide
    }
}
