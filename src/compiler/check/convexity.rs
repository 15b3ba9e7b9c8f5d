//! Accepts a row that is convex in the decisions, or reports the smallest part that breaks the DCP composition rule.

use super::dcp::{Curvature, Dcp};
use super::range::{straddles, weights};
use super::rewrite::rewritten;
use crate::compiler::Fallible;
use crate::compiler::algebra::{Factor, Poly, Term};
use crate::compiler::space::Space;
use crate::program::atoms::{Argument, FunctionEntry, Interval, Monotonicity, QUAD_OVER_LIN, Structure};
use crate::support::diagnostic::Diagnostic;
use std::rc::Rc;

/// What a value stands for, which decides how an error is worded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Row,
    Minimized,
    /// The value is the negated objective.
    Maximized,
    /// After `where`.
    Condition,
}

/// The same value, in canonical form, rewritten if need be so that the DCP composition rule proves it convex.
pub(crate) fn convex(space: &Space, poly: Poly, role: Role) -> Fallible<Poly> {
    let (poly, dcp) = (poly.canonical(), Dcp::in_decisions(space));
    if dcp.of(&poly).convex {
        return Ok(poly);
    }
    let poly = rewritten(&dcp, &poly)?;
    if dcp.of(&poly).convex {
        return Ok(poly);
    }
    Err(Diagnosis { dcp, role }.sum(&poly, 1.0, None))
}

/// The same value, in canonical form, if it may be set equal to zero.
pub(crate) fn affine(poly: Poly) -> Fallible<Poly> {
    let poly = poly.canonical();
    let Some(term) = poly.terms().next() else { return Ok(poly) };
    let (message, hint) = if term.is_uncertain() {
        (
            "an equality must be affine in the decisions and in the uncertain data",
            "it could not hold for every value otherwise; write `<=` or `>=` if only one side matters",
        )
    } else {
        (
            "an equality must be affine, or the points that meet it are not convex",
            "write `<=` or `>=` if only one side matters, or name the expression with `let`",
        )
    };
    Err(Diagnostic::new(message).label(term.span, format!("{} is not affine", described(term))).hint(hint))
}

/// A term, as a message's subject.
pub(super) fn described(term: &Term) -> String {
    match term.structure() {
        Structure::Power(2.0) => "this square".into(),
        Structure::Power(-1.0) => "this division".into(),
        Structure::Power(_) | Structure::Norm(_) | Structure::Product => format!("this {}", term.function.entry.name),
        Structure::Max => "this `max` or `min`".into(),
        _ => format!("`{}`", term.function.entry.name),
    }
}

/// A negative power of decisions, as written or as rewritten.
fn is_reciprocal(term: &Term) -> bool {
    let is_rewritten = std::ptr::eq(term.function.entry, &QUAD_OVER_LIN) && term.args[0].as_number().is_some();
    term.has_decisions && (is_rewritten || matches!(term.structure(), Structure::Power(..0.0)))
}

fn word(convex: bool) -> &'static str {
    if convex { "convex" } else { "concave" }
}

/// A number as a message shows it.
fn shown(number: f64) -> String {
    format!("{:.4e}", number + 0.0).parse::<f64>().map_or_else(|_| number.to_string(), |rounded| rounded.to_string())
}

struct Diagnosis<'a> {
    dcp: Dcp<'a>,
    role: Role,
}

impl Diagnosis<'_> {
    fn headline(&self) -> Diagnostic {
        Diagnostic::new(match self.role {
            Role::Row => "this row is not convex in the decisions",
            Role::Minimized => "`minimize` needs an objective that is convex in the decisions",
            Role::Maximized => {
                "`maximize` needs an objective that is concave in the decisions, or the problem is not convex"
            }
            Role::Condition => "this condition does not describe a convex set",
        })
    }

    /// Why `sign · poly` is not convex, where `outer` is the function that takes it.
    fn sum(&self, poly: &Poly, sign: f64, outer: Option<(&Term, &Argument)>) -> Diagnostic {
        let mut terms = weights(poly.items.iter().filter(|item| item.term().is_some()));
        terms.sort_by_key(|(factor, _)| matches!(factor, Factor::Term(term) if self.dcp.of_term(term).is_known()));
        for (factor, weight) in &terms {
            let Factor::Term(term) = factor else { continue };
            let (curvature, range) = (self.dcp.of_term(term), self.dcp.space.weight_range(weight));
            if !curvature.is_known() {
                return self.inside(term);
            }
            if !curvature.times(|| range).suits(sign) {
                return if straddles(range) { self.unsigned(term, range) } else { self.misplaced(term, outer) };
            }
        }
        self.headline()
    }

    fn unsigned(&self, term: &Term, (lower, upper): Interval) -> Diagnostic {
        let range = format!("from {} to {}", shown(lower), shown(upper));
        self.headline()
            .label(term.span, "this is curved, and what multiplies it has no fixed sign")
            .hint(format!("over its set the multiplier runs {range}, and the row must be convex for every value"))
            .hint("choose a set that fixes the sign, as in `(1 + a) ||x||^2` for `a` in `box(-0.1, 0.1)`")
    }

    fn misplaced(&self, term: &Term, outer: Option<(&Term, &Argument)>) -> Diagnostic {
        let curved = match term.structure() {
            Structure::Max => "a `max` is convex, and a `min` concave".into(),
            Structure::Power(2.0) => "a square is convex, and its negative concave".into(),
            _ => format!("{} is {}", described(term), word(self.dcp.of_term(term).convex)),
        };
        let error = self.headline().label(term.span, curved);
        if let Some((outer, argument)) = outer {
            let FunctionEntry { concave, arguments, .. } = *outer.function.entry;
            let which = if arguments.len() > 1 { format!(", as `{}`,", argument.name) } else { String::new() };
            let takes = |what: &str| format!("{} takes{which} {what}", described(outer));
            let takes = match argument.monotonicity {
                _ if outer.structure() == Structure::Max => {
                    "`max` takes convex arguments, and `min` concave ones".into()
                }
                Monotonicity::Increasing => takes(&format!("an argument that is {}", word(!concave))),
                Monotonicity::Decreasing => takes(&format!("an argument that is {}", word(concave))),
                Monotonicity::Magnitude => takes("what is affine, or convex and provably nonnegative"),
                Monotonicity::None => takes("an argument that is affine"),
            };
            let hint = if outer.structure() == Structure::Sqrt && term.structure() == Structure::Power(2.0) {
                "a root is a norm only of a certain sum of squares; write `||...||`, or leave the root out and square \
                 the other side"
            } else {
                "bound the inner part by a new `var` in a row of its own, or use `pos` if only its excess matters"
            };
            return error.label(outer.span, takes).hint(hint);
        }
        error.hint(match self.role {
            Role::Row | Role::Condition => {
                "the smaller side must be convex and the larger side concave; check the direction of the comparison"
            }
            Role::Minimized => "add convex terms and subtract concave ones; if the sign is right, write `maximize`",
            Role::Maximized => "add concave terms and subtract convex ones; if the sign is right, write `minimize`",
        })
    }

    /// Why a term has no known curvature.
    fn inside(&self, term: &Term) -> Diagnostic {
        let divides = |factor: &Poly| factor.terms().any(|term| is_reciprocal(term));
        if term.structure() == Structure::Product && term.args.iter().any(divides) && term.args[0].has_decisions() {
            return self.ratio(term);
        }
        if let Some((argument, arg)) = term.arguments().find(|(_, arg)| !self.dcp.of(arg).is_known()) {
            let direction = if argument.monotonicity == Monotonicity::Decreasing { -1.0 } else { 1.0 };
            return self.sum(arg, direction * term.function.sign(), Some((term, argument)));
        }
        if let Some(arg) = self.dcp.outside_domain(term) {
            return self.outside_domain(term, arg);
        }
        if let (Structure::Product, [left, right]) = (term.structure(), &term.args[..]) {
            return if left.has_decisions() {
                self.product(term)
            } else {
                self.unsigned(right.terms().next().map_or(term, |t| t), self.dcp.space.range(left))
            };
        }
        let is_curved = |inner: &&Rc<Term>| self.dcp.of_term(inner) != Curvature::AFFINE;
        match self.dcp.violation(term).and_then(|(argument, arg)| Some((argument, arg.terms().find(is_curved)?))) {
            Some((argument, inner)) => self.misplaced(inner, Some((term, argument))),
            None => self.headline().label(term.span, ""),
        }
    }

    /// The rescaling is that of Charnes and Cooper (1962).
    fn ratio(&self, term: &Term) -> Diagnostic {
        let error = self.headline().label(term.span, "this is a ratio of two expressions in the decisions");
        match self.role {
            Role::Row | Role::Condition => error.hint("if the divisor is positive, multiply the row through by it"),
            Role::Minimized | Role::Maximized => error
                .hint("a ratio becomes convex in the rescaled decisions `y = t x`, with `var t >= 0`: fix the divisor's size \
                       in a row, multiply each constant in the rows by `t`, and read the answer as `y / t`")
                .hint("for the Sharpe ratio over a simplex that is `var y[n] >= 0; maximize mu'y; constraint y'S y <= 1;`, \
                       with the weights `y / sum(y)`"),
        }
    }

    fn product(&self, term: &Term) -> Diagnostic {
        let error = self.headline().label(term.span, "this multiplies decisions by decisions");
        if !term.args.iter().all(Poly::is_biaffine) {
            return error
                .hint("only affine expressions may be multiplied, except in `x log(x)` and `x log(x / y)`")
                .hint("to maximize a product of powers, maximize `geo_mean(x, weights)`");
        }
        let rule = "the quadratic terms together must be `x'Q x` with `Q` positive semidefinite";
        if term.is_uncertain() {
            return error
                .hint(format!("{rule}, and that could not be proved for every value of the uncertain data"))
                .hint("write it as squares, as in `||(A + sum P_k u_k) x||^2`");
        }
        error.hint(format!("{rule}, and here it is indefinite")).hint(
            "a row `s t >= c` needs both factors provably nonnegative; a covariance that is indefinite beyond its \
             last digits needs a multiple of `eye(n)` added",
        )
    }

    fn outside_domain(&self, term: &Term, arg: &Poly) -> Diagnostic {
        let least = format!("as far as the declared sets show, it can be {}", shown(self.dcp.space.range(arg).0));
        let unproved = |subject: String| {
            Diagnostic::new(format!("{subject} must be provably nonnegative, but its sign is not known"))
                .label(term.span, &least)
        };
        match term.structure() {
            Structure::Power(..0.0) if term.has_decisions => self
                .headline()
                .label(term.span, "this divides by a decision")
                .hint("a divisor must be concave and provably nonnegative; declare its sign, or write `inv_pos(e)`"),
            Structure::Power(..0.0) => Diagnostic::new("an uncertain divisor must be provably positive")
                .label(term.span, &least)
                .hint("narrow the set, or make the reciprocal itself the uncertain data"),
            Structure::Power(exponent) => unproved(format!("the base of `^{exponent}`")).hint(
                "declare the sign, as in `var x >= 0`, or write `abs(e)` or `pos(e)` as the base; \
                 only then is it convex or concave",
            ),
            _ => unproved(format!("the argument of {}", described(term)))
                .hint("narrow the set, so that every value is in the function's domain"),
        }
    }
}
