//! Rewrites convex expressions that the DCP composition rule does not accept as written: quadratic forms and their
//! roots, logarithms of sums of exponentials, reciprocals of powers, and the spellings in [`quotients`].

use super::dcp::Dcp;
use super::{quadratics, quotients};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Factor, Item, Poly, Term};
use crate::program::atoms::{Function, LOGSUMEXP, SOFTPLUS, Structure};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The same value, in canonical form, with a known curvature if rewriting gives it one.
pub(super) fn rewritten(dcp: &Dcp, poly: &Poly) -> Fallible<Poly> {
    Rewriter { dcp, done: FxHashMap::default() }.sum(poly)
}

struct Rewriter<'a> {
    dcp: &'a Dcp<'a>,
    /// By term.
    done: FxHashMap<u64, Poly>,
}

impl Rewriter<'_> {
    fn sum(&mut self, poly: &Poly) -> Fallible<Poly> {
        if self.dcp.of(poly).is_known() {
            return Ok(poly.clone());
        }
        let mut sum = Poly::from(poly.constant);
        for item in &poly.items {
            match item.term() {
                Some(term) if !self.dcp.of_term(term).is_known() && quadratics::factors(term).is_none() => {
                    let weight = Poly::from(Item { factor: Factor::One, ..item.clone() });
                    let weight = if item.noise.is_some() { weight } else { item.weight.into() };
                    sum.absorb(weight.times(self.term(term)?, term.span));
                }
                _ => sum.items.push(item.clone()),
            }
        }
        let sum = sum.canonical();
        Ok(quadratics::as_squares(self.dcp, &sum)?.unwrap_or_else(|| with_repeats_merged(sum)))
    }

    fn term(&mut self, term: &Term) -> Fallible<Poly> {
        if let Some(done) = self.done.get(&term.serial) {
            return Ok(done.clone());
        }
        let spells_function = self.dcp.is_in_decisions() && term.has_decisions;
        if let Some(function) = spells_function.then(|| self.as_function(term)).transpose()?.flatten() {
            self.done.insert(term.serial, function.clone());
            return Ok(function);
        }
        // Without decisions, only the term's domain can be in doubt, and squares in `u` may settle that.
        let in_noise = Dcp::in_noise(self.dcp.space, &term.dependencies);
        let switch = self.dcp.is_in_decisions() && !term.has_decisions;
        let arg = |arg| if switch { rewritten(&in_noise, &self.sum(arg)?) } else { self.sum(arg) };
        let args = term.args.iter().map(arg).collect::<Fallible<Vec<_>>>()?;
        let equivalent = match term.structure() {
            Structure::Sqrt | Structure::Power(0.5) => as_norm(&args[0], term),
            Structure::Log => as_smooth_max(&args[0], term),
            Structure::Power(exponent @ ..0.0) => self.as_one_power(&args[0], exponent, term),
            _ => None,
        };
        let result = equivalent.unwrap_or_else(|| term.rebuilt(args));
        self.done.insert(term.serial, result.clone());
        Ok(result)
    }

    /// The function that a product or a quotient of decisions spells, if that has a known curvature.
    fn as_function(&mut self, term: &Term) -> Fallible<Option<Poly>> {
        let (space, span) = (self.dcp.space, term.span);
        let function = match term.structure() {
            Structure::Product if let Some((numerator, weight, divisor)) = quotients::as_quotient(&term.args) => {
                let (squares, divisor) = (self.sum(numerator)?, self.sum(divisor)?);
                quotients::squares_over(space, &squares, divisor, span).map(|quotient| quotient.scaled(weight))
            }
            Structure::Product => quotients::times_logarithm(&term.args, span),
            Structure::Sqrt | Structure::Power(0.5) => quotients::root_of_product(space, &term.args[0], span),
            Structure::Power(exponent @ ..0.0) => {
                quotients::negative_power(space, &self.sum(&term.args[0])?, exponent, span)
            }
            _ => None,
        };
        Ok(function.filter(|function| self.dcp.of(function).is_known()))
    }

    /// A power of a power of something positive, as in the discount `1 / (1 + r)^t`.
    fn as_one_power(&self, base: &Poly, exponent: f64, outer: &Term) -> Option<Poly> {
        let [item] = &base.items[..] else { return None };
        let inner = item.term().filter(|_| base.constant == 0.0 && item.weight > 0.0 && item.noise.is_none())?;
        let Structure::Power(first) = inner.structure() else { return None };
        (self.dcp.space.range(&inner.args[0]).0 > 0.0)
            .then(|| inner.args[0].clone().power(first * exponent, outer.span).scaled(item.weight.powf(exponent)))
    }
}

/// Each item's weight and its function's argument, if all are positive multiples of that structure.
fn positive_sum(poly: &Poly, structure: Structure) -> Option<Vec<(f64, &Poly)>> {
    let parts = poly.items.iter().map(|item| {
        let term =
            item.term().filter(|term| term.structure() == structure && item.weight > 0.0 && item.noise.is_none())?;
        Some((item.weight, &term.args[0]))
    });
    parts.collect::<Option<_>>().filter(|_| poly.constant >= 0.0)
}

/// The expressions whose squares add up to a sum of squares.
pub(super) fn roots(squares: &Poly) -> Option<impl Iterator<Item = Poly>> {
    let parts = positive_sum(squares, Structure::Power(2.0))?;
    let args = parts.into_iter().map(|(weight, arg)| arg.clone().scaled(weight.sqrt()));
    Some(args.chain((squares.constant > 0.0).then(|| squares.constant.sqrt().into())))
}

/// The root of a sum of squares.
fn as_norm(squares: &Poly, root: &Term) -> Option<Poly> {
    Some(Term::apply(Function::norm(2.0), roots(squares)?, root.span))
}

/// The logarithm of a sum of exponentials.
fn as_smooth_max(exponentials: &Poly, log: &Term) -> Option<Poly> {
    let (parts, constant) = (positive_sum(exponentials, Structure::Exp)?, exponentials.constant);
    if let (&[(weight, arg)], true) = (&parts[..], constant > 0.0) {
        let arg = arg.clone().shifted((weight / constant).ln());
        return Some(Term::apply(Function::new(&SOFTPLUS, &[]), [arg], log.span).shifted(constant.ln()));
    }
    let args = parts.into_iter().map(|(weight, arg)| arg.clone().shifted(weight.ln()));
    Some(Term::apply(Function::new(&LOGSUMEXP, &[]), args.chain([constant.ln().into()]), log.span))
}

/// Makes one term of those that were written more than once, so that their weights add up.
pub(super) fn with_repeats_merged(mut poly: Poly) -> Poly {
    let mut first: FxHashMap<u64, Rc<Term>> = FxHashMap::default();
    for item in &mut poly.items {
        if let Factor::Term(term) = &mut item.factor {
            let earlier = first.entry(term.fingerprint()).or_insert_with(|| term.clone());
            if earlier == term {
                *term = earlier.clone();
            }
        }
    }
    poly.canonical()
}
