//! Products, powers and substitution of symbolic scalars. A square is kept as a square, and not multiplied out.

use super::{Factor, Item, Poly, Term, check_memory};
use crate::compiler::Fallible;
use crate::program::atoms::{Function, Structure};
use crate::settings::compiler::PRODUCT_COPIES;
use crate::support::diagnostic::Span;
use crate::support::limits;
use crate::tolerances::compiler::CANCELLED;

impl Poly {
    /// The `r` for which this is `r` times `other`, both being canonical and not constant.
    pub fn ratio_to(&self, other: &Poly) -> Option<f64> {
        let ratio = self.items[0].weight / other.items[0].weight;
        let close = |a: f64, b: f64| (a - ratio * b).abs() <= CANCELLED * a.abs();
        let like = |(a, b): (&Item, &Item)| a.noise == b.noise && close(a.weight, b.weight) && a.factor == b.factor;
        let same = self.items.len() == other.items.len() && close(self.constant, other.constant);
        (same && self.items.iter().zip(&other.items).all(like)).then_some(ratio)
    }

    pub fn times(self, other: Poly, span: Span) -> Poly {
        if let Some(number) = self.as_number() {
            return other.scaled(number);
        }
        if let Some(number) = other.as_number() {
            return self.scaled(number);
        }
        let (left, right) = (self.canonical(), other.canonical());
        if left.items.is_empty() || right.items.is_empty() {
            return left.times(right, span);
        }
        let (left, right) = if left.has_decisions() && !right.has_decisions() { (right, left) } else { (left, right) };
        if left.distributes_over(&right) {
            return left.distributed_over(&right, span);
        }
        match left.ratio_to(&right) {
            Some(ratio) => right.power(2.0, span).scaled(ratio),
            None => left.through_square(&right, span).unwrap_or_else(|| Term::product(left, right, span)),
        }
    }

    /// The same, if there is memory to multiply it out and then to sort and lower it.
    pub fn checked_times(self, other: Poly, span: Span) -> Fallible<Poly> {
        let pairs = self.items.len() * other.items.len();
        if pairs > 1 && (self.distributes_over(&other) || other.distributes_over(&self)) {
            check_memory(PRODUCT_COPIES * pairs * size_of::<Item>())?;
        }
        Ok(self.times(other, span))
    }

    /// `u` times `u·h` as `u²` times `h`, whose curvature in `u` follows from the sign of `h`.
    fn through_square(&self, other: &Poly, span: Span) -> Option<Poly> {
        let [Item { weight, noise: Some(entry), factor: Factor::One }] = self.items[..] else { return None };
        let same = |item: &Item| item.noise == Some(entry) && !matches!(item.factor, Factor::Paired { .. });
        (self.constant == 0.0 && other.constant == 0.0 && other.items.iter().all(same)).then(|| {
            let mut rest = Poly::default();
            other.items.iter().for_each(|item| rest.push(weight * item.weight, None, item.factor.clone()));
            Poly::noise(entry as usize).power(2.0, span).times(rest, span)
        })
    }

    /// Multiplies like with like first: what has no decisions, then what is certain, then the rest.
    pub fn product(factors: Vec<Poly>, span: Span) -> Fallible<Poly> {
        let mut kinds = [1.0, 1.0, 1.0].map(Poly::from);
        for factor in factors {
            let kind = &mut kinds[if factor.has_decisions() { 1 + usize::from(factor.is_uncertain()) } else { 0 }];
            *kind = std::mem::take(kind).times(factor, span);
        }
        let [noise, certain, mixed] = kinds;
        Ok(noise.checked_times(certain, span)?.times(mixed, span))
    }

    fn distributes_over(&self, other: &Poly) -> bool {
        let fits = self.items.len() * other.items.len() <= limits::COEFFICIENTS;
        fits && !self.has_decisions() && !other.is_uncertain() && (self.is_biaffine() || other.is_biaffine())
    }

    /// This, which has no decisions, times something certain, item by item, so that independent data stays apart.
    fn distributed_over(&self, certain: &Poly, span: Span) -> Poly {
        let mut product = Poly::default();
        product.add(self.constant, certain);
        for item in &self.items {
            if item.term().is_some() {
                let alone = Poly::from(Item { weight: 1.0, ..item.clone() });
                product.absorb(Term::product(alone, certain.clone(), span).scaled(item.weight));
                continue;
            }
            product.push(item.weight * certain.constant, item.noise, Factor::One);
            for inner in &certain.items {
                product.push(item.weight * inner.weight, item.noise, inner.factor.clone());
            }
        }
        product
    }

    pub fn power(self, exponent: f64, span: Span) -> Poly {
        if exponent == 0.0 || exponent == 1.0 {
            return if exponent == 0.0 { 1.0.into() } else { self };
        }
        if let [item] = &self.items[..]
            && let Some(term) = item.term()
            && (exponent, self.constant, item.noise) == (2.0, 0.0, None)
            && term.structure() == Structure::Norm(2.0)
            && (item.weight * item.weight).is_normal()
        {
            return Poly::sum_of_squares(term.args.iter().cloned(), span).scaled(item.weight * item.weight);
        }
        Term::apply(Function::power(exponent), [self], span)
    }

    pub fn sum_of_squares(polys: impl IntoIterator<Item = Poly>, span: Span) -> Poly {
        polys.into_iter().map(|poly| poly.power(2.0, span)).sum()
    }

    /// Replaces the entries of `u` for which `value` gives something.
    pub fn substituted(&self, value: &impl Fn(u32) -> Option<Poly>) -> Poly {
        let mut result = Poly::from(self.constant);
        for item in &self.unpaired().items {
            match (item.noise.and_then(value), item.term()) {
                (Some(entry), _) if entry.items.is_empty() => {
                    result.push(item.weight * entry.constant, None, item.factor.clone())
                }
                (Some(entry), _) => {
                    let mut rest = Poly::default();
                    rest.push(item.weight, None, item.factor.clone());
                    result.absorb(entry.times(rest, Span::default()));
                }
                (None, Some(term)) if term.is_uncertain() => {
                    result.absorb(term.rebuilt(term.args.iter().map(|arg| arg.substituted(value))).scaled(item.weight));
                }
                _ => result.items.push(item.clone()),
            }
        }
        result.canonical()
    }
}
