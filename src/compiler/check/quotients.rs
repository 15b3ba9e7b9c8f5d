//! Recognises functions that are written with `/` or as a product: `e^2 / t`, `1 / t`, `sqrt(s t)` and `p log(p / q)`.

use super::rewrite::roots;
use crate::compiler::algebra::{Poly, Term};
use crate::compiler::space::Space;
use crate::program::atoms::{ENTROPY, Function, GEO_MEAN, QUAD_OVER_LIN, REL_ENTR, Structure};
use crate::support::diagnostic::Span;

/// The weight and the arguments of a value that is one term of some structure.
fn single(poly: &Poly, structure: Structure) -> Option<(f64, &[Poly])> {
    let [item] = &poly.items[..] else { return None };
    let term = item.term().filter(|term| term.structure() == structure && item.noise.is_none())?;
    (poly.constant == 0.0).then_some((item.weight, &term.args[..]))
}

/// The two factors of a product, in both orders.
fn either_way(factors: &[Poly]) -> [(&Poly, &Poly); 2] {
    [(&factors[0], &factors[1]), (&factors[1], &factors[0])]
}

/// The `n`, `w` and `t` of the factors `n` and `w / t`, where `t` has decisions.
pub(super) fn as_quotient(factors: &[Poly]) -> Option<(&Poly, f64, &Poly)> {
    either_way(factors).into_iter().find_map(|(numerator, reciprocal)| {
        let (weight, divisor) = single(reciprocal, Structure::Power(-1.0))?;
        divisor[0].has_decisions().then_some((numerator, weight, &divisor[0]))
    })
}

fn quad_over_lin(entries: impl IntoIterator<Item = Poly>, divisor: Poly, span: Span) -> Poly {
    Term::apply(Function::new(&QUAD_OVER_LIN, &[]), entries.into_iter().chain([divisor]), span)
}

/// A sum of squares of either sign over a divisor, which is kept positive unless it cannot be.
pub(super) fn squares_over(space: &Space, squares: &Poly, divisor: Poly, span: Span) -> Option<Poly> {
    let sign = squares.items.first()?.weight.signum();
    let squares = squares.clone().scaled(sign);
    let roots = roots(&squares)?;
    let side = if space.range(&divisor).1 <= 0.0 { -1.0 } else { 1.0 };
    Some(quad_over_lin(roots, divisor.scaled(side), span).scaled(sign * side))
}

/// `t^p` for `p < 0` and a `t` that is provably nonnegative.
pub(super) fn negative_power(space: &Space, base: &Poly, exponent: f64, span: Span) -> Option<Poly> {
    let reciprocal = |divisor: Poly| quad_over_lin([1.0.into()], divisor, span);
    (base.has_decisions() && space.range(base).0 >= 0.0).then(|| match -exponent {
        power @ 1.0.. => reciprocal(base.clone()).power(power, span),
        power => reciprocal(base.clone().power(power, span)),
    })
}

/// The root of a product of two factors that are provably nonnegative.
pub(super) fn root_of_product(space: &Space, product: &Poly, span: Span) -> Option<Poly> {
    let (weight, factors) = single(product, Structure::Product)?;
    let fits = weight > 0.0 && factors.iter().all(|factor| factor.has_decisions() && space.range(factor).0 >= 0.0);
    fits.then(|| Term::apply(Function::new(&GEO_MEAN, &[]), factors.to_vec(), span).scaled(weight.sqrt()))
}

/// `p` times a logarithm of `p / q`, of `q / p` or of `p`, or times `log(p) − log(q)`, each plus a constant.
pub(super) fn times_logarithm(factors: &[Poly], span: Span) -> Option<Poly> {
    either_way(factors).into_iter().find_map(|(p, logarithms)| {
        let parts = logarithms.items.iter().map(|item| {
            let term = item.term().filter(|term| term.structure() == Structure::Log && item.noise.is_none())?;
            Some((item.weight, &term.args[0]))
        });
        let product = match parts.collect::<Option<Vec<_>>>()?[..] {
            [(weight, arg)] => {
                match single(arg, Structure::Product).and_then(|(w, both)| Some((w, as_quotient(both)?))) {
                    Some((outer, (top, inner, bottom))) => {
                        times_log_ratio(p, &top.clone().scaled(outer * inner), bottom, span)?.scaled(weight)
                    }
                    None => Term::apply(Function::new(&ENTROPY, &[]), [arg.clone()], span)
                        .scaled(-weight * multiple(p, arg)?),
                }
            }
            [(weight, top), (other, bottom)] if weight == -other => {
                times_log_ratio(p, top, bottom, span)?.scaled(weight)
            }
            _ => return None,
        };
        Some([product, p.clone().scaled(logarithms.constant)].into_iter().sum::<Poly>().canonical())
    })
}

/// `p log(top / bottom)`, if `p` is a multiple of one of the two.
fn times_log_ratio(p: &Poly, top: &Poly, bottom: &Poly, span: Span) -> Option<Poly> {
    [(top, bottom, 1.0), (bottom, top, -1.0)].into_iter().find_map(|(first, second, sign)| {
        let weight = sign * multiple(p, first)?;
        Some(Term::apply(Function::new(&REL_ENTR, &[]), [first.clone(), second.clone()], span).scaled(weight))
    })
}

fn multiple(poly: &Poly, of: &Poly) -> Option<f64> {
    (!poly.items.is_empty() && !of.items.is_empty()).then(|| poly.ratio_to(of))?
}
