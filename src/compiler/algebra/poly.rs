//! Symbolic scalars `c + Σ weight · uₖ · factor`. The entry `uₖ` is optional, and a factor is 1, linear in the
//! decisions, or a nonlinear term. In canonical form the items are sorted and like ones are merged.

use super::{Term, cancel};
use crate::linalg::{self, Values};
use crate::settings::compiler::SHORTEST_RUN;
use crate::tolerances::compiler::CANCELLED;
use smallvec::{SmallVec, smallvec};
use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Poly {
    pub constant: f64,
    pub items: SmallVec<[Item; 1]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub weight: f64,
    /// The entry of `u` that multiplies the factor, which is then certain.
    pub noise: Option<u32>,
    pub factor: Factor,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Factor {
    One,
    Decision(u32),
    /// Coefficients on consecutive decisions, from the given one.
    Run(u32, Values),
    /// `Σ u[noise + j] · x[first + j]` for `j` below the length.
    Paired {
        first: u32,
        length: u32,
    },
    Term(Rc<Term>),
}

impl Item {
    fn key(&self) -> (Option<u32>, u8, u64) {
        let span = |first: u32, length: usize| u64::from(first) << 32 | length as u64;
        match &self.factor {
            Factor::One => (self.noise, 0, 0),
            Factor::Decision(column) => (self.noise, 1, u64::from(*column)),
            Factor::Run(first, values) => (self.noise, 2, span(*first, values.len())),
            Factor::Paired { first, length } => (self.noise, 3, span(*first, *length as usize)),
            Factor::Term(term) => (self.noise, 4, term.serial),
        }
    }

    pub fn term(&self) -> Option<&Rc<Term>> {
        if let Factor::Term(term) = &self.factor { Some(term) } else { None }
    }

    pub fn has_decisions(&self) -> bool {
        self.term().map_or(!matches!(self.factor, Factor::One), |term| term.has_decisions)
    }

    pub fn is_uncertain(&self) -> bool {
        self.noise.is_some() || self.term().is_some_and(|term| term.is_uncertain())
    }

    /// Whether an entry of `u` multiplies decisions.
    pub fn is_mixed(&self) -> bool {
        self.noise.is_some() && self.has_decisions()
    }

    /// The runs of `u` on which the item depends.
    pub fn dependencies(&self) -> impl Iterator<Item = Range<u32>> + '_ {
        let length = if let Factor::Paired { length, .. } = self.factor { length } else { 1 };
        let inner = self.term().map_or(&[][..], |term| &term.dependencies);
        self.noise.map(|first| first..first + length).into_iter().chain(inner.iter().cloned())
    }

    pub fn times(&self, factor: f64) -> Item {
        Item { weight: self.weight * factor, ..self.clone() }
    }
}

impl From<f64> for Poly {
    fn from(constant: f64) -> Self {
        Self { constant, items: SmallVec::new() }
    }
}

impl From<Item> for Poly {
    fn from(item: Item) -> Self {
        Self { constant: 0.0, items: smallvec![item] }
    }
}

impl FromIterator<Item> for Poly {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        Self { constant: 0.0, items: items.into_iter().collect() }
    }
}

impl std::iter::Sum for Poly {
    fn sum<I: Iterator<Item = Poly>>(polys: I) -> Self {
        let mut sum = Poly::default();
        polys.for_each(|poly| sum.absorb(poly));
        sum
    }
}

impl Poly {
    pub fn decision(column: usize) -> Self {
        Item { weight: 1.0, noise: None, factor: Factor::Decision(column as u32) }.into()
    }

    pub fn noise(entry: usize) -> Self {
        Item { weight: 1.0, noise: Some(entry as u32), factor: Factor::One }.into()
    }

    /// `constant + Σ weight · polys[place]`.
    pub fn combination(constant: f64, weights: impl Iterator<Item = (usize, f64)>, polys: &[Poly]) -> Self {
        let mut sum = Poly::from(constant);
        weights.for_each(|(place, weight)| sum.add(weight, &polys[place]));
        sum
    }

    pub fn as_number(&self) -> Option<f64> {
        self.items.is_empty().then_some(self.constant)
    }

    pub fn is_zero(&self) -> bool {
        self.as_number() == Some(0.0)
    }

    pub fn has_decisions(&self) -> bool {
        self.items.iter().any(Item::has_decisions)
    }

    pub fn is_uncertain(&self) -> bool {
        self.items.iter().any(Item::is_uncertain)
    }

    /// The part of a canonical value that no entry of `u` multiplies.
    pub fn certain_part(&self) -> Poly {
        let items = self.items.iter().take_while(|item| item.noise.is_none()).cloned().collect();
        Poly { constant: self.constant, items }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Rc<Term>> {
        self.items.iter().filter_map(Item::term)
    }

    /// Whether this is affine in the decisions, and affine in the uncertain data.
    pub fn is_biaffine(&self) -> bool {
        self.terms().next().is_none()
    }

    /// Whether no function is applied to uncertain data.
    pub fn is_affine_in_noise(&self) -> bool {
        self.terms().all(|term| !term.is_uncertain())
    }

    #[inline]
    pub fn push(&mut self, weight: f64, noise: Option<u32>, factor: Factor) {
        if noise.is_none() && matches!(factor, Factor::One) {
            self.constant += weight;
        } else if weight != 0.0 {
            self.items.push(Item { weight, noise, factor });
        }
    }

    /// Adds coefficients on consecutive decisions, without copying them unless they are few.
    pub fn push_run(&mut self, weight: f64, noise: Option<u32>, first: usize, values: &Values) {
        let Some(start) = values.iter().position(|&value| value != 0.0) else { return };
        let end = values.iter().rposition(|&value| value != 0.0).map_or(start, |last| last + 1);
        if end - start >= SHORTEST_RUN {
            self.push(weight, noise, Factor::Run((first + start) as u32, values.slice(start..end)));
        } else {
            (start..end).for_each(|j| self.push(weight * values[j], noise, Factor::Decision((first + j) as u32)));
        }
    }

    pub fn add(&mut self, weight: f64, other: &Poly) {
        if weight != 0.0 {
            self.constant += weight * other.constant;
            other.items.iter().for_each(|item| self.items.push(item.times(weight)));
        }
    }

    pub fn absorb(&mut self, other: Poly) {
        self.constant = cancel::add(self.constant, other.constant);
        if self.items.is_empty() && self.items.capacity() <= other.items.len() {
            self.items = other.items;
        } else {
            other.items.into_iter().for_each(|item| self.items.push(item));
        }
    }

    pub fn scale(&mut self, factor: f64) {
        if factor == 0.0 {
            *self = Self::default();
        }
        self.constant *= factor;
        self.items.iter_mut().for_each(|item| item.weight *= factor);
    }

    #[inline]
    pub fn scaled(mut self, factor: f64) -> Self {
        self.scale(factor);
        self
    }

    pub fn shifted(mut self, amount: f64) -> Self {
        self.constant += amount;
        self
    }

    pub fn negated(&self) -> Self {
        self.clone().scaled(-1.0)
    }

    /// Sorts the items, certain ones first, and merges like ones.
    pub fn canonical(mut self) -> Self {
        if self.items.is_sorted_by(|a, b| a.key() < b.key()) {
            return self;
        }
        self.items.sort_by_key(Item::key);
        if self.items.is_sorted_by(|a, b| a.key() < b.key()) {
            return self;
        }
        let mut merged = Poly::from(self.constant);
        merged.items.reserve(self.items.len());
        for like in self.items.chunk_by(|a, b| a.key() == b.key()) {
            let Item { noise, factor, .. } = &like[0];
            if let Factor::Run(first, values) = factor
                && like.iter().any(|item| item.factor != *factor)
            {
                merged.push_run(1.0, *noise, *first as usize, &sum_of_runs(like, values.len()));
            } else {
                merged.push(exact_sum(like.iter().map(|item| item.weight)), *noise, factor.clone());
            }
        }
        merged
    }

    /// A canonical value with its equal weights on consecutive decisions held as runs of `ones`.
    pub fn with_constant_runs(mut self, ones: &Values) -> Self {
        let mut levels = Vec::new();
        self.items.retain(|item| {
            let (first, length) = match &item.factor {
                Factor::Decision(column) => (*column as usize, 1),
                Factor::Run(first, values) if values.as_ptr() == ones.as_ptr() => (*first as usize, values.len()),
                _ => return true,
            };
            levels.push((item.noise, first, length, item.weight));
            false
        });
        levels.sort_by_key(|level| (level.0, level.1));
        levels.dedup_by(|next, last| {
            let joins = (next.0, next.1, next.3) == (last.0, last.1 + last.2, last.3) && last.2 + next.2 <= ones.len();
            last.2 += if joins { next.2 } else { 0 };
            joins
        });
        for (noise, first, length, weight) in levels {
            self.push_run(weight, noise, first, &ones.slice(0..length));
        }
        self.canonical()
    }

    /// The same value with no [`Factor::Paired`], canonical if this is.
    pub fn unpaired(&self) -> Cow<'_, Self> {
        self.unrolled_where(|factor| matches!(factor, Factor::Paired { .. }))
    }

    /// The same value with one decision an item.
    pub fn unrolled(&self) -> Cow<'_, Self> {
        self.unrolled_where(|factor| matches!(factor, Factor::Paired { .. } | Factor::Run(..)))
    }

    fn unrolled_where(&self, chosen: impl Fn(&Factor) -> bool) -> Cow<'_, Self> {
        if !self.items.iter().any(|item| chosen(&item.factor)) {
            return Cow::Borrowed(self);
        }
        let mut poly = Poly::from(self.constant);
        for &Item { weight, noise, ref factor } in &self.items {
            match factor {
                Factor::Paired { first, length } => {
                    (0..*length).for_each(|j| poly.push(weight, noise.map(|k| k + j), Factor::Decision(first + j)));
                }
                Factor::Run(first, values) if chosen(factor) => {
                    (*first..).zip(values.iter()).for_each(|(j, v)| poly.push(weight * v, noise, Factor::Decision(j)));
                }
                _ => poly.push(weight, noise, factor.clone()),
            }
        }
        Cow::Owned(poly.canonical())
    }
}

/// A sum of coefficients in which terms that cancel leave exactly nothing, unless none of them was rounded.
pub(crate) fn exact_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut size, mut is_exact) = (0.0, 0.0, true);
    for term in terms {
        (sum, size, is_exact) = (sum + term, size + term.abs(), is_exact && cancel::is_exact(term));
    }
    if sum.abs() < CANCELLED * size && !is_exact { 0.0 } else { sum }
}

fn sum_of_runs(items: &[Item], length: usize) -> Values {
    let mut sum = vec![0.0; length];
    for item in items {
        if let Factor::Run(_, values) = &item.factor {
            linalg::axpy(item.weight, values, &mut sum);
        }
    }
    sum.into()
}

/// Each entry of `u` in canonical, unpaired items, with the certain expression that it multiplies.
pub(crate) fn coefficients(items: &[Item]) -> impl Iterator<Item = (u32, Poly)> + '_ {
    items.chunk_by(|a, b| a.noise == b.noise).filter_map(|items| {
        let (entry, mut coefficient) = (items[0].noise?, Poly::default());
        items.iter().for_each(|item| coefficient.push(item.weight, None, item.factor.clone()));
        Some((entry, coefficient))
    })
}
