//! Replaces each worst case in a checked row by nodes of the program, and maps their duals back to the uncertain data.
//!
//! The worst case of a row is the sum of those of its independent pieces. Rows are lowered one at a time as the
//! interpreter produces them, so a model is never held expanded.

mod affine;
mod conditions;
mod domain;
mod equality;
mod scenario;

pub(crate) use domain::{Condition, DecisionDomain, set_where};
pub(crate) use scenario::{ScenarioMap, scenario};

use crate::compiler::Fallible;
use crate::compiler::algebra::{Poly, Term, check_items, coefficients};
use crate::compiler::check::{self, Alignment, Reformulation, Role, VertexList};
use crate::compiler::emit::{DomainRow, Emitter, Source, UnitBall, exprs};
use crate::compiler::space::Space;
use crate::program::AffineExpr;
use crate::program::atoms::{Function, MAX, Monotonicity};
use crate::support::diagnostic::Span;
use crate::support::limits;
use crate::tolerances::compiler::CONSTANT_ROW_ROUNDING;
use rustc_hash::FxHashMap;
use scenario::{AlignedBall, Transform};
use std::collections::BTreeSet;

/// The worst-case rules of the language. Of those that a row uses, the last says the most about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WorstCaseRule {
    Affine,
    Equality,
    Concave,
    Quadratic,
    ClosedForm,
    Monotone,
    Vertices,
    Independent,
}

/// Whether a condition is an inequality against `inf`.
fn always_holds(poly: &Poly, equality: bool) -> bool {
    !equality && poly.constant == f64::NEG_INFINITY && poly.items.iter().all(|item| item.weight.is_finite())
}

pub(crate) struct Lowerer<'a> {
    space: &'a Space,
    pub emitter: Emitter,
    pub rules_used: BTreeSet<WorstCaseRule>,
    /// The highest degree in the decisions that has been seen, where 2 stands for anything curved.
    pub degree: usize,
    /// Whether every row so far has passed the checks of its curvature.
    pub is_convex: bool,
    /// The pieces of the worst case of what is being lowered.
    maps: Vec<ScenarioMap>,
    /// By first decision, length and the bits of `p`, the node that supports a unit ball along those decisions.
    paired: FxHashMap<(u32, u32, u64), u32>,
    /// How many vertices may still be listed, within the branches that are open.
    budget: usize,
}

impl<'a> Lowerer<'a> {
    pub fn new(space: &'a Space) -> Self {
        let (rules_used, maps, paired) = Default::default();
        Self {
            space,
            emitter: Emitter::new(),
            rules_used,
            degree: 0,
            is_convex: true,
            maps,
            paired,
            budget: limits::VERTICES,
        }
    }

    /// Checks and adds the row `poly ≤ 0`, or `poly = 0`, and returns the way to its worst case.
    pub fn row(&mut self, poly: Poly, equality: bool, role: Role) -> Fallible<Vec<ScenarioMap>> {
        if always_holds(&poly, equality) {
            return Ok(Vec::new());
        }
        if equality {
            return self.equality(&check::affine(poly)?);
        }
        let (expr, maps) = self.convex(poly, role)?;
        self.emitter.builder.row(&expr, false);
        Ok(maps)
    }

    /// The worst case of a value that must be convex in the decisions.
    pub fn convex(&mut self, poly: Poly, role: Role) -> Fallible<(AffineExpr, Vec<ScenarioMap>)> {
        let poly = check::convex(self.space, poly, role).inspect_err(|_| self.is_convex = false)?;
        let is_curved = poly.terms().any(|term| term.memo.curvature.get() != Some((true, true)));
        self.degree = self.degree.max(if is_curved { 2 } else { usize::from(poly.has_decisions()) });
        let (expr, maps) = self.apart(&poly).map_err(|error| {
            // The curvature in the uncertain data may hang on a sign too.
            self.is_convex = false;
            self.emitter.error.take().unwrap_or(error)
        })?;
        let mut expr = self.emitter.finished(expr)?;
        // `sum(p) <= 1` holds on a simplex, even if the sum rounds up.
        if exprs::is_constant(&expr) && expr.constant.abs() <= CONSTANT_ROW_ROUNDING * poly.constant.abs() {
            expr.constant = 0.0;
        }
        Ok((expr, maps))
    }

    /// Takes the rows for the arguments that the bounds do not keep in their functions' domains.
    pub fn domain_rows(&mut self) -> Vec<DomainRow> {
        self.emitter.domain_rows.drain(..).filter(|row| self.space.range(&row.argument).0 < 0.0).collect()
    }

    /// A worst case whose pieces are kept apart from those around it.
    fn apart(&mut self, poly: &Poly) -> Fallible<(AffineExpr, Vec<ScenarioMap>)> {
        let outer = self.maps.len();
        let expr = self.worst(poly);
        let maps = self.maps.split_off(outer);
        Ok((expr?, maps))
    }

    fn worst(&mut self, poly: &Poly) -> Fallible<AffineExpr> {
        let mut expr = exprs::constant(poly.constant);
        poly.items.iter().filter(|item| !item.is_uncertain()).for_each(|item| self.emitter.add_item(&mut expr, item));
        if poly.is_affine_in_noise() {
            self.affine(&poly.items[poly.items.partition_point(|item| item.noise.is_none())..], &mut expr);
            return Ok(expr);
        }
        let (affine, pieces) = check::split(self.space, poly);
        if pieces.len() + usize::from(!affine.is_zero()) > 1 {
            self.rules_used.insert(WorstCaseRule::Independent);
        }
        self.affine(&affine.items, &mut expr);
        for piece in &pieces {
            exprs::add(&mut expr, 1.0, self.piece(piece)?);
        }
        Ok(expr)
    }

    fn piece(&mut self, piece: &Poly) -> Fallible<AffineExpr> {
        let (weight, expr) = match check::classify(self.space, piece, self.budget)? {
            Reformulation::Rewritten(poly) => (1.0, self.worst(&poly)?),
            Reformulation::Branches(branches) => (1.0, self.largest(&branches)?),
            Reformulation::Monotone { function, weight, args, span } => (weight, self.monotone(function, &args, span)?),
            Reformulation::Extremes { multiplier, signs, rest } => (1.0, self.extremes(&multiplier, &signs, &rest)?),
            Reformulation::Aligned { center, alignments, weight, squared } => {
                (weight, self.aligned(&center, alignments, squared))
            }
            Reformulation::Quadratic { polynomial, touched, weight, root } => {
                self.rules_used.insert(WorstCaseRule::Quadratic);
                let ball = UnitBall::new(self.space, &touched);
                let (output, source) = self.emitter.quadratic(&ball, &polynomial, root)?;
                self.maps.push(ball.scenario_map(source, 1.0));
                (weight, output)
            }
            Reformulation::Concave { linear, penalties, touched } => {
                self.rules_used.insert(WorstCaseRule::Concave);
                let (output, source, entries) = self.emitter.concave(self.space, &linear, &penalties, &touched)?;
                self.maps.push(ScenarioMap::noise(source, Transform::Direct(1.0), &entries));
                (1.0, output)
            }
            Reformulation::Vertices(poly, vertex_lists) => (1.0, self.vertices(poly, vertex_lists)?),
        };
        Ok(exprs::scaled(expr, weight))
    }

    fn largest(&mut self, branches: &[Poly]) -> Fallible<AffineExpr> {
        self.rules_used.insert(WorstCaseRule::Monotone);
        if let [only] = branches {
            return self.worst(only);
        }
        let lowered = branches.iter().map(|branch| self.apart(branch)).collect::<Fallible<_>>()?;
        Ok(self.choose(lowered, Vec::new()))
    }

    /// The largest of some worst cases, whose scenario follows the one that wins.
    fn choose(&mut self, lowered: Vec<(AffineExpr, Vec<ScenarioMap>)>, vertex_lists: Vec<VertexList>) -> AffineExpr {
        let (mut args, branches): (Vec<AffineExpr>, Vec<_>) = lowered.into_iter().unzip();
        let (output, choice) = if let [only] = &mut args[..] {
            (std::mem::take(only), Source::Known(Box::new([1.0])))
        } else {
            self.emitter.apply(&Function::new(&MAX, &[]), &mut args, false)
        };
        self.maps.push(ScenarioMap::Branch { choice, vertex_lists: vertex_lists.into(), branches: branches.into() });
        output
    }

    fn monotone(&mut self, function: Function, args: &[(f64, Vec<Poly>)], span: Span) -> Fallible<AffineExpr> {
        let extreme = |(sign, sides): &(f64, Vec<Poly>)| Ok(exprs::scaled(self.largest(sides)?, *sign));
        let mut extremes = args.iter().map(extreme).collect::<Fallible<Vec<_>>>()?;
        let arguments = || function.arguments(args.len());
        if !args.iter().any(|(_, sides)| sides[0].has_decisions()) {
            let numbers =
                arguments().zip(extremes).map(|(own, arg)| own.domain.snap(arg.constant, f64::INFINITY).into());
            return Ok(exprs::constant(Term::apply(function.clone(), numbers, span).constant));
        }
        for ((argument, (sign, sides)), extreme) in arguments().zip(args).zip(&extremes) {
            if argument.domain.is_kept_by_row() {
                self.emitter.keep_in_domain(sides[0].clone().scaled(*sign), extreme, span);
            }
        }
        let one_sided = arguments().any(|argument| argument.monotonicity == Monotonicity::Magnitude);
        Ok(self.emitter.apply(&function, &mut extremes, one_sided).0)
    }

    fn extremes(&mut self, multiplier: &Poly, signs: &[f64], rest: &Poly) -> Fallible<AffineExpr> {
        self.rules_used.insert(WorstCaseRule::Monotone);
        let mut lowered = Vec::new();
        for &sign in signs {
            let (extreme, maps) = self.apart(&multiplier.clone().scaled(sign))?;
            let (expr, mut all) = self.apart(&rest.clone().scaled(sign * extreme.constant))?;
            all.push(ScenarioMap::Fixed(scenario(self.space, &maps, None).into()));
            lowered.push((expr, all));
        }
        Ok(self.choose(lowered, Vec::new()))
    }

    /// The closed form `‖a‖ + Σ radius · ‖g‖`, where `a` is the vector at the centre.
    fn aligned(&mut self, center: &[Poly], alignments: Vec<Alignment>, squared: bool) -> AffineExpr {
        self.rules_used.insert(WorstCaseRule::ClosedForm);
        let mut args = Vec::from_iter(center.iter().map(|entry| self.emitter.expr(entry)));
        let atom = self.emitter.function_atom(&Function::norm(2.0), args.len(), false);
        let (mut length, direction, sign) = self.emitter.homogeneous(&atom, &mut args, true);
        let mut balls = Vec::new();
        for Alignment { radius, pattern, entries } in alignments {
            let pattern = pattern.unpaired();
            let mut args = Vec::from_iter(coefficients(&pattern.items).map(|(_, g)| self.emitter.expr(&g)));
            let atom = self.emitter.unit_ball(args.len(), 2.0);
            let (output, noise, sign) = self.emitter.homogeneous(&atom, &mut args, true);
            exprs::add(&mut length, radius, output);
            balls.push(AlignedBall { noise, radius: sign * radius, entries });
        }
        self.maps.push(ScenarioMap::Aligned { direction, sign, balls });
        if squared { self.emitter.apply(&Function::power(2.0), &mut [length], true).0 } else { length }
    }

    fn vertices(&mut self, mut piece: Poly, vertex_lists: Vec<VertexList>) -> Fallible<AffineExpr> {
        self.rules_used.insert(WorstCaseRule::Vertices);
        let count = VertexList::count(&vertex_lists);
        let mut expr =
            self.emitter.expr(&Poly::from_iter(piece.items.iter().filter(|item| !item.is_uncertain()).cloned()));
        piece.items.retain(|item| item.is_uncertain());
        let (budget, first_expr) = (self.budget, self.emitter.builder.program().exprs());
        self.budget = budget / count;
        let branch = |number| {
            check_items(self.emitter.builder.program().exprs() - first_expr)?;
            self.apart(&VertexList::at(&vertex_lists, number, &piece))
        };
        let lowered = (0..count).map(branch).collect::<Fallible<_>>();
        self.budget = budget;
        exprs::add(&mut expr, 1.0, self.choose(lowered?, vertex_lists));
        Ok(expr)
    }
}
