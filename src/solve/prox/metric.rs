//! The metric in which the decision player steps: the factorized Hessian where that pays, else its diagonal.

use super::hessian::Hessian;
use super::smoothed::Smoothed;
use crate::linalg::{self, DenseSystem};
use crate::program::{Operator, Program, Squared};
use rayon::prelude::*;

/// Past this many decisions the dense matrix takes too much memory.
pub(super) const MOST_DENSE: usize = 2500;
/// Dense terms are expanded and added this many numbers at a time, which the caches hold.
const BATCH_ENTRIES: usize = 1 << 17;

pub(super) struct Metric {
    hessian: Hessian,
    pub is_dense: bool,
    system: DenseSystem,
    diagonal: Vec<f64>,
    /// The dense terms waiting to be added, with positive and with negative weights.
    waiting: [Vec<Term>; 2],
    batch: Vec<f64>,
    entries: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
enum Term {
    Form(usize),
    Combination(usize),
    Domain(usize),
}

impl Hessian {
    fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        let single = (0..self.forms.diagonal.len()).filter(|&form| self.forms.diagonal[form] != 0.0).map(Term::Form);
        single.chain(self.outer_terms())
    }

    fn outer_terms(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.forms.weights.len()).map(Term::Combination).chain((0..self.domain.weights.len()).map(Term::Domain))
    }

    fn weight(&self, term: Term) -> f64 {
        match term {
            Term::Form(form) => self.forms.diagonal[form],
            Term::Combination(k) => self.forms.weights[k],
            Term::Domain(k) => self.domain.weights[k],
        }
    }

    /// Calls `visit` with each form of a term and its coefficient.
    #[inline]
    fn each_form(&self, term: Term, mut visit: impl FnMut(usize, f64)) {
        match term {
            Term::Form(form) => visit(form, 1.0),
            Term::Combination(k) => self.forms.vectors.entries(k).for_each(|(form, value)| visit(form, value)),
            Term::Domain(_) => {}
        }
    }

    /// How many coefficients make up a term's vector.
    fn length(&self, operator: &Operator, term: Term) -> usize {
        let mut length = if let Term::Domain(k) = term { self.domain.vectors.row(k).0.len() } else { 0 };
        self.each_form(term, |form, _| length += operator.length(form));
        length
    }

    fn write_dense(&self, operator: &Operator, term: Term, factor: f64, vector: &mut [f64]) {
        vector.fill(0.0);
        if let Term::Domain(k) = term {
            self.domain.vectors.add_row_to(k, factor, vector);
        }
        self.each_form(term, |form, value| {
            for run in operator.runs(form) {
                linalg::axpy(factor * value * run.scale, &run.values, &mut vector[run.columns()]);
            }
            operator.sparse.add_row_to(form, factor * value, vector);
        });
    }

    /// Writes a term's entries at distinct columns in increasing order.
    fn write_sparse(&self, operator: &Operator, term: Term, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        if let Term::Domain(k) = term {
            entries.extend(self.domain.vectors.entries(k));
        }
        self.each_form(term, |form, value| entries.extend(operator.entries(form).map(|(j, entry)| (j, value * entry))));
        entries.sort_unstable_by_key(|entry| entry.0);
        entries.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
    }
}

/// Whether a term of this many coefficients is cheaper to add entry by entry.
fn is_sparse(length: usize, variables: usize) -> bool {
    length <= 2 || length * 6 <= variables
}

impl Metric {
    pub fn new(program: &Program) -> Self {
        Self {
            hessian: Hessian::new(program),
            is_dense: false,
            system: DenseSystem::default(),
            diagonal: vec![1.0; program.variables()],
            waiting: Default::default(),
            batch: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// Takes the metric at the function's last evaluation, dense if that costs at most `budget`.
    /// Returns what it cost; costs are rough nanoseconds, counted and never timed, so that runs repeat exactly.
    pub fn update(&mut self, function: &Smoothed<'_>, budget: f64) -> f64 {
        let operator = &function.program.operator;
        self.hessian.update(function);
        let n = self.diagonal.len();
        let (mut expanding, mut multiplying) = (0.0, (n as f64).powi(3) * 0.015 + (n * n) as f64);
        for length in self.hessian.terms().map(|term| self.hessian.length(operator, term)) {
            expanding += 20.0 + length as f64 * if is_sparse(length, n) { 6.0 } else { 0.15 };
            multiplying += if is_sparse(length, n) { 0.5 * (length * length) as f64 } else { 0.025 * (n * n) as f64 };
        }
        self.is_dense = n <= MOST_DENSE && expanding + multiplying <= budget && self.factorize(operator);
        if self.is_dense {
            return expanding + multiplying;
        }
        self.take_diagonal(function);
        expanding
    }

    fn factorize(&mut self, operator: &Operator) -> bool {
        let (hessian, n) = (&self.hessian, self.diagonal.len());
        self.system.reset(n);
        for term in hessian.terms() {
            if is_sparse(hessian.length(operator, term), n) {
                hessian.write_sparse(operator, term, &mut self.entries);
                self.system.add_sparse_outer(hessian.weight(term), &self.entries);
            } else {
                self.waiting[usize::from(hessian.weight(term) < 0.0)].push(term);
            }
        }
        for (waiting, sign) in self.waiting.iter_mut().zip([1.0, -1.0]) {
            for terms in waiting.chunks((BATCH_ENTRIES / n).max(64)) {
                self.batch.resize(terms.len() * n, 0.0);
                let write = |(vector, &term): (&mut [f64], &Term)| {
                    hessian.write_dense(operator, term, hessian.weight(term).abs().sqrt(), vector)
                };
                if terms.iter().map(|&term| hessian.length(operator, term)).sum::<usize>() < 100_000 {
                    self.batch.chunks_mut(n).zip(terms).for_each(write);
                } else {
                    self.batch.par_chunks_mut(n).zip(terms).for_each(write);
                }
                self.system.add_outers(sign, &self.batch);
            }
            waiting.clear();
        }
        for (j, &own) in hessian.domain.diagonal.iter().enumerate() {
            let entry = self.system.diagonal_mut(j);
            // Terms of opposite sign may cancel to less than nothing.
            *entry = (*entry + own).max(1e-12 * entry.abs()).max(own.abs() * 1e-12);
        }
        self.system.factorize()
    }

    fn take_diagonal(&mut self, function: &Smoothed<'_>) {
        let (hessian, operator, n) = (&self.hessian, &function.program.operator, self.diagonal.len());
        operator.multiply_transpose(Squared, &hessian.forms.diagonal, &mut self.diagonal);
        for term in hessian.outer_terms() {
            let weight = hessian.weight(term);
            if is_sparse(hessian.length(operator, term), n) {
                hessian.write_sparse(operator, term, &mut self.entries);
                self.entries.iter().for_each(|&(j, entry)| self.diagonal[j] += weight * entry * entry);
            } else {
                self.batch.resize(n, 0.0);
                hessian.write_dense(operator, term, 1.0, &mut self.batch);
                self.diagonal.iter_mut().zip(&self.batch).for_each(|(sum, entry)| *sum += weight * entry * entry);
            }
        }
        for (j, entry) in self.diagonal.iter_mut().enumerate() {
            // A decision that meets no curvature here soon will, so it must not take the whole step.
            let floor = super::knob_floor() * function.sigma * function.steps.domain[j];
            *entry = 1.0 / ((*entry + hessian.domain.diagonal[j]).max(0.0) + floor);
        }
    }

    /// Multiplies by the metric's inverse.
    pub fn solve(&self, vector: &mut [f64]) {
        if self.is_dense {
            self.system.solve(vector);
        } else {
            vector.iter_mut().zip(&self.diagonal).for_each(|(entry, inverse)| *entry *= inverse);
        }
    }
}
