//! The nodes for worst cases that are concave in `u`, or of degree two in it.

use super::{AtomKey, Emitter, Output, Source};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Poly, Polynomial, check_memory, coefficients};
use crate::compiler::space::{Region, Space};
use crate::program::atoms::{Quadratic, QuadraticShape};
use crate::program::sets::{self, Kind};
use crate::program::{self, AffineExpr};
use std::sync::Arc;

/// A change of variables `u = center + F z` that turns a ball, an ellipsoid or an interval into the unit ball.
pub(crate) struct UnitBall<'a> {
    pub region: &'a Region,
    touched: &'a [u32],
    /// For each entry of `z`, the entry of `u` or, for an ellipsoid, the column of its factor.
    pub axes: Vec<u32>,
}

impl<'a> UnitBall<'a> {
    /// Keeps only the part of `z` that moves the touched entries.
    pub fn new(space: &'a Space, touched: &'a [u32]) -> Self {
        let region = space.region(touched[0]);
        let axes = match region.geometry.set.kind() {
            Kind::Ellipsoid { factor, .. } => {
                let moves = |column: u32, entry: u32| factor[(region.offset(entry), column as usize)] != 0.0;
                (0..factor.ncols() as u32).filter(|&column| touched.iter().any(|&entry| moves(column, entry))).collect()
            }
            _ => touched.to_vec(),
        };
        Self { region, touched, axes }
    }

    /// Given `constant + Σ coefficient · u[entry]`, its constant and then its coefficients in `z`.
    pub fn transformed(&self, mut constant: Poly, gradient: Vec<(u32, Poly)>) -> Vec<Poly> {
        gradient.iter().for_each(|(entry, coefficient)| constant.add(self.region.base(*entry), coefficient));
        let mut all = vec![Poly::default(); self.axes.len() + 1];
        all[0] = constant.canonical();
        if let Kind::Ellipsoid { factor, .. } = self.region.geometry.set.kind() {
            for (&column, sum) in self.axes.iter().zip(&mut all[1..]) {
                let column = factor.column(column as usize);
                for (entry, coefficient) in &gradient {
                    sum.add(column[self.region.offset(*entry)], coefficient);
                }
                *sum = std::mem::take(sum).canonical();
            }
        } else {
            let radius = self.radius();
            for (entry, coefficient) in gradient {
                all[1 + self.axes.partition_point(|&axis| axis < entry)] = coefficient.scaled(radius);
            }
        }
        all
    }

    pub fn radius(&self) -> f64 {
        match self.region.geometry.set.kind() {
            Kind::Ball { radius, .. } => radius,
            _ => self.region.interval(self.axes[0]).1 - self.region.base(self.axes[0]),
        }
    }
}

impl Emitter {
    /// The worst case of `linear − Σ coefficient · penalty`, whose penalties become a program of their own over `u`.
    /// It comes with the entries of `u` that the node stands for.
    pub fn concave(
        &mut self,
        space: &Space,
        linear: &Poly,
        penalties: &[(Poly, Poly)],
        touched: &[u32],
    ) -> Fallible<(AffineExpr, Source, Vec<u32>)> {
        let projections =
            space.by_region(touched, |&entry| entry).map(|(region, touched)| region.coordinate_projection(touched));
        let (sets, entries): (Vec<_>, Vec<_>) = projections.unzip();
        let (set, entries) = (sets::product(sets), entries.concat());
        let place = |entry: u32| entries.partition_point(|&other| other < entry);
        let (mut inner, (lower, upper)) = (Emitter::new(), set.range());
        inner.builder.bounded_variables(&lower, &upper);
        let (mut args, mut exprs) = (vec![AffineExpr::default(); entries.len()], Vec::new());
        coefficients(&linear.items).for_each(|(entry, coefficient)| args[place(entry)] = self.expr(&coefficient));
        for (coefficient, penalty) in penalties {
            exprs.push(inner.evaluated(&penalty.substituted(&|entry| Some(Poly::decision(place(entry)))))?);
            args.push(self.expr(coefficient));
        }
        let (output, source) = self.node(&program::concave(set, inner.builder.finish(), exprs), &mut args);
        Ok((output, source, entries))
    }

    /// The maximum of a polynomial of degree two, or of a 2-norm, over the unit ball: a trust-region subproblem. One
    /// node holds all the terms, since they share their `u`.
    pub fn quadratic(&mut self, ball: &UnitBall, polynomial: &Polynomial, root: bool) -> Fallible<Output> {
        let (order, width) = (ball.axes.len() + 1, polynomial.squares.len());
        let general = !polynomial.rest.is_empty();
        check_memory(2 * order * (width + if general { order } else { 0 }) * size_of::<AffineExpr>())?;
        let mut args = vec![AffineExpr::default(); order * width];
        for (column, square) in polynomial.squares.iter().enumerate() {
            let parts = ball.transformed(square.certain_part(), coefficients(&square.unpaired().items).collect());
            parts.iter().enumerate().for_each(|(row, part)| args[row * width + column] = self.expr(part));
        }
        if general {
            let matrix = general_matrix(ball, polynomial);
            for (i, j) in (0..order).flat_map(|i| (i..order).map(move |j| (i, j))) {
                let mut entry = matrix[i][j].clone();
                entry.add(1.0, &matrix[j][i]);
                args.push(self.expr(&entry.scaled(0.5).canonical()));
            }
        }
        let shape = QuadraticShape { noise: order - 1, width, general, root };
        let atom = self.atom(AtomKey::Quadratic(shape), || Arc::new(Quadratic::new(shape)));
        Ok(self.node(&atom, &mut args))
    }
}

/// A matrix `W`, not symmetric, for which the terms that are not squares are `(1, z)ᵀ W (1, z)`.
fn general_matrix(ball: &UnitBall, polynomial: &Polynomial) -> Vec<Vec<Poly>> {
    let transformed = |parts: &mut dyn Iterator<Item = (Option<u32>, Poly)>| {
        let (mut constant, mut gradient) = (Poly::default(), Vec::new());
        parts.for_each(|(entry, poly)| match entry {
            Some(entry) => gradient.push((entry, poly)),
            None => constant = poly,
        });
        ball.transformed(constant, gradient)
    };
    let firsts = || std::iter::once(None).chain(ball.touched.iter().copied().map(Some));
    let row = |first| {
        let terms = polynomial.rest.range((first, None)..=(first, Some(u32::MAX)));
        transformed(&mut terms.map(|(entries, coefficient)| (entries.1, coefficient.clone())))
    };
    let mut rows = Vec::from_iter(firsts().map(row));
    let column =
        |place: usize| transformed(&mut firsts().zip(rows.iter_mut().map(|row| std::mem::take(&mut row[place]))));
    (0..=ball.axes.len()).map(column).collect()
}
