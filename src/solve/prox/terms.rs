//! One part of the Hessian as outer products of vectors over the decisions.

use crate::linalg::{self, Curvature};
use crate::program::{Operator, Squared};

/// A curvature over the forms, seen through the operator, or one that is over the decisions already.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub curvature: &'a Curvature,
    pub operator: Option<&'a Operator>,
}

#[derive(Clone, Copy)]
pub(super) enum Term {
    /// An entry of the diagonal over the forms.
    Form(u32),
    Outer(u32),
}

/// Whether a term of this many coefficients is cheaper to handle entry by entry.
pub(super) fn is_sparse(length: usize, variables: usize) -> bool {
    length <= 2 || length * 6 <= variables
}

impl<'a> Part<'a> {
    /// Every term but a diagonal that is over the decisions.
    pub fn terms(self) -> impl Iterator<Item = Term> + 'a {
        let diagonal = if self.operator.is_some() { &self.curvature.diagonal[..] } else { &[] };
        let forms = (0..).zip(diagonal).filter(|(_, weight)| **weight != 0.0).map(|(form, _)| Term::Form(form));
        forms.chain(self.outer_terms())
    }

    fn outer_terms(self) -> impl Iterator<Item = Term> {
        (0..self.curvature.weights.len() as u32).map(Term::Outer)
    }

    pub fn weight(self, term: Term) -> f64 {
        match term {
            Term::Form(form) => self.curvature.diagonal[form as usize],
            Term::Outer(k) => self.curvature.weights[k as usize],
        }
    }

    #[inline]
    fn each_entry(self, term: Term, mut visit: impl FnMut(usize, f64)) {
        match term {
            Term::Form(form) => visit(form as usize, 1.0),
            Term::Outer(k) => self.curvature.vectors.entries(k as usize).for_each(|(index, value)| visit(index, value)),
        }
    }

    /// How many coefficients make up a term's vector.
    pub fn length(self, term: Term) -> usize {
        let mut length = 0;
        self.each_entry(term, |form, _| length += self.operator.map_or(1, |operator| operator.length(form)));
        length
    }

    pub fn write_dense(self, term: Term, factor: f64, vector: &mut [f64]) {
        vector.fill(0.0);
        match (self.operator, term) {
            (Some(operator), Term::Form(form)) => operator.add_forms(&[form], &[1.0], factor, vector),
            (Some(operator), Term::Outer(k)) => {
                let (forms, weights) = self.curvature.vectors.row(k as usize);
                operator.add_forms(forms, weights, factor, vector);
            }
            (None, _) => self.each_entry(term, |j, value| vector[j] += factor * value),
        }
    }

    /// Writes a term's entries at distinct columns in increasing order.
    pub fn write_sparse(self, term: Term, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        self.each_entry(term, |index, value| match self.operator {
            Some(operator) => entries.extend(operator.entries(index).map(|(j, entry)| (j, value * entry))),
            None => entries.push((index, value)),
        });
        entries.sort_unstable_by_key(|entry| entry.0);
        entries.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
    }

    /// Adds the part's diagonal over the decisions to `sum`.
    pub fn add_diagonal(self, sum: &mut [f64], vector: &mut Vec<f64>, entries: &mut Vec<(usize, f64)>) {
        vector.resize(sum.len(), 0.0);
        if let Some(operator) = self.operator {
            operator.multiply_transpose(Squared, &self.curvature.diagonal, vector);
            linalg::axpy(1.0, vector, sum);
        }
        for term in self.outer_terms() {
            let weight = self.weight(term);
            if is_sparse(self.length(term), sum.len()) {
                self.write_sparse(term, entries);
                entries.iter().for_each(|&(j, entry)| sum[j] += weight * entry * entry);
            } else {
                self.write_dense(term, 1.0, vector);
                sum.iter_mut().zip(&*vector).for_each(|(sum, entry)| *sum += weight * entry * entry);
            }
        }
    }

    /// Rough nanoseconds to write out the terms, and to add up their outer products.
    pub fn costs(self, variables: usize) -> (f64, f64) {
        self.terms().map(|term| self.length(term)).fold((0.0, 0.0), |(writing, adding), length| {
            match (is_sparse(length, variables), length as f64, variables as f64) {
                (true, length, _) => (writing + 30.0 + 8.0 * length, adding + 0.5 * length * length),
                (false, length, n) => (writing + 30.0 + 0.15 * length + 0.2 * n, adding + 0.03 * n * n),
            }
        })
    }
}
