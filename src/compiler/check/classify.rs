//! Chooses the exact reformulation of `max over u of piece(x, u)`, among the rules that `docs/language.md` lists.

use super::alignment::{Alignment, alignments};
use super::dcp::Dcp;
use super::range::straddles;
use super::refusal::refusal;
use super::rewrite::{rewritten, with_repeats_merged};
use super::split::independent;
use super::vertices::{VertexList, vertex_lists, with_squares_expanded};
use crate::compiler::Fallible;
use crate::compiler::algebra::{Factor, Item, Poly, Polynomial, Term, as_square, degree, merged_runs};
use crate::compiler::space::Space;
use crate::program::atoms::{ABS, Argument, Function, Monotonicity, Operand, Structure};
use crate::program::sets::Kind;
use crate::settings::compiler::SMALL_QUADRATIC;
use crate::support::diagnostic::Span;
use crate::support::limits;
use std::borrow::Cow;
use std::ops::Range;

/// A worst-case rule, with its parts. Every part is canonical, and convex in the decisions when the whole is.
#[derive(Debug)]
pub(crate) enum Reformulation {
    /// An equal expression.
    Rewritten(Poly),
    /// The largest of these.
    Branches(Vec<Poly>),
    /// `weight · function(args)`, where no two arguments share data and the whole is monotone in each. An argument is a
    /// sign and some sides, and is worst at that sign times the largest side.
    Monotone { function: Function, weight: f64, args: Vec<(f64, Vec<Poly>)>, span: Span },
    /// `multiplier · rest`, which share no data, where the multiplier has no decisions and is worst at one of its
    /// extremes: its greatest for a sign of 1, its least for −1.
    Extremes { multiplier: Poly, signs: Vec<f64>, rest: Poly },
    /// `weight` times a vector's norm or its square, in closed form. `center` is the vector at the balls' centres.
    Aligned { center: Vec<Poly>, alignments: Vec<Alignment>, weight: f64, squared: bool },
    /// `weight` times a polynomial, or the root of one, over one ball, ellipsoid or interval.
    Quadratic { polynomial: Polynomial, touched: Vec<u32>, weight: f64, root: bool },
    /// `linear − Σ coefficient · penalty`. Each coefficient is certain and nonnegative, and each penalty is convex
    /// in `u` and has no decisions.
    Concave { linear: Poly, penalties: Vec<(Poly, Poly)>, touched: Vec<u32> },
    /// An expression equal to the piece, and worst at some combination of these.
    Vertices(Poly, Vec<VertexList>),
}

/// Classifies a canonical sum of uncertain items that cannot be split. `budget` is how many vertices may still be
/// listed.
pub(crate) fn classify(space: &Space, piece: &Poly, budget: usize) -> Fallible<Reformulation> {
    if let [item] = &piece.items[..]
        && let Some(class) = item.term().and_then(|term| one_term(space, item.weight, term))
    {
        return Ok(class);
    }
    if let Some(class) = closed_form(space, piece) {
        return Ok(class);
    }
    if let Some(grouped) = grouped_by_multiplier(piece) {
        return Ok(Reformulation::Rewritten(grouped));
    }
    let dependencies = merged_runs(piece.items.iter().flat_map(Item::dependencies));
    let touched = Vec::from_iter(dependencies.iter().flat_map(Range::clone));
    let dcp = Dcp::in_noise(space, &dependencies);
    let curvature = dcp.of(piece);
    let large_and_concave = curvature.concave && touched.len() > SMALL_QUADRATIC;
    let class = (!large_and_concave).then(|| quadratic(space, piece, &touched, curvature.convex)).flatten();
    if let Some(class) = class.or_else(|| curvature.concave.then(|| concave(space, piece, &touched)).flatten()) {
        return Ok(class);
    }
    let merged = with_repeats_merged(piece.clone());
    if merged.items.len() < piece.items.len() {
        return Ok(Reformulation::Rewritten(merged));
    }
    if !curvature.is_known() {
        let equivalent = rewritten(&dcp, piece)?;
        if dcp.of(&equivalent).is_known() {
            return Ok(Reformulation::Rewritten(equivalent));
        }
    }
    let at_vertices = || {
        vertex_lists(space, piece, &touched, budget)
            .map(|lists| Reformulation::Vertices(with_squares_expanded(space, piece, &lists), lists))
    };
    maximum_of_sums(piece, true)
        .or_else(at_vertices)
        .or_else(|| maximum_of_sums(piece, false))
        .ok_or_else(|| refusal(space, piece, &touched, curvature))
}

/// The signs with which an argument of an even function can be the larger.
fn sides(space: &Space, arg: &Poly) -> Vec<Poly> {
    match (!arg.is_biaffine()).then(|| space.range(arg)) {
        Some((lower, _)) if lower >= 0.0 => vec![arg.clone()],
        Some((_, upper)) if upper <= 0.0 => vec![arg.negated()],
        _ => vec![arg.clone(), arg.negated()],
    }
}

fn one_term(space: &Space, weight: f64, term: &Term) -> Option<Reformulation> {
    let branches =
        |polys: Vec<Poly>| Some(Reformulation::Branches(polys.into_iter().map(|poly| poly.scaled(weight)).collect()));
    match term.structure() {
        Structure::Product => extremes(space, weight, term),
        Structure::Max if weight > 0.0 => branches(term.args.to_vec()),
        Structure::Abs | Structure::Norm(_) if weight > 0.0 && (term.args.len() == 1 || is_largest_magnitude(term)) => {
            branches(term.args.iter().flat_map(|arg| sides(space, arg)).collect())
        }
        Structure::Norm(1.0) => {
            let parts = term.args.iter().map(|arg| Term::apply(Function::new(&ABS, &[]), [arg.clone()], term.span));
            Some(Reformulation::Rewritten(parts.sum::<Poly>().scaled(weight).canonical()))
        }
        Structure::Norm(_) | Structure::SmoothMax | Structure::Max => combined(space, weight, term),
        _ if term.has_decisions && term.function.entry.concave == (weight > 0.0) => None,
        _ => monotone(space, weight, term),
    }
}

fn is_largest_magnitude(term: &Term) -> bool {
    matches!(term.structure(), Structure::Abs | Structure::Norm(f64::INFINITY))
}

/// Groups of arguments, by position, that share no data with each other.
fn independent_args(space: &Space, args: &[Poly]) -> Vec<Vec<usize>> {
    independent(space, args.iter().map(|arg| arg.items.iter().flat_map(Item::dependencies)))
}

/// A function that is worst where each of its arguments is at an extreme of its own.
fn monotone(space: &Space, weight: f64, term: &Term) -> Option<Reformulation> {
    let (function, span, mut args) = (term.function.clone(), term.span, term.args.to_vec());
    let length = term.arguments().take_while(|(argument, _)| argument.operand == Operand::Euclidean).count();
    if length > 1 {
        let norm = Term::apply(Function::norm(2.0), args.drain(..length), span);
        args.insert(0, norm);
    }
    if args.len() > 1 && independent_args(space, &args).len() < args.len() {
        return None;
    }
    let extreme = |(argument, arg): (&Argument, Poly)| match argument.monotonicity {
        Monotonicity::Increasing => Some((weight.signum(), vec![arg.scaled(weight.signum())])),
        Monotonicity::Decreasing => Some((-weight.signum(), vec![arg.scaled(-weight.signum())])),
        Monotonicity::Magnitude if weight > 0.0 => Some((1.0, sides(space, &arg))),
        Monotonicity::Magnitude if space.range(&arg).0 >= 0.0 => Some((-1.0, vec![arg.negated()])),
        _ => (!arg.is_uncertain()).then(|| (1.0, vec![arg])),
    };
    let args = function.arguments(args.len()).zip(args).map(extreme).collect::<Option<_>>()?;
    Some(Reformulation::Monotone { function, weight, args, span })
}

/// A function that may be applied first to each independent group of its arguments, and then to the results.
fn combined(space: &Space, weight: f64, term: &Term) -> Option<Reformulation> {
    // Arguments that all begin with the same data are one group, whatever else they hold.
    let first_run = |arg: &Poly| arg.items.iter().flat_map(Item::dependencies).next().map(|run| space.closure(run));
    if first_run(&term.args[0]).is_some_and(|run| term.args.iter().all(|arg| first_run(arg).as_ref() == Some(&run))) {
        return None;
    }
    let groups = independent_args(space, &term.args);
    let (certain, mut groups): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|group| !term.args[group[0]].is_uncertain());
    groups.extend((!certain.is_empty()).then(|| certain.concat()));
    let part =
        |group: &Vec<usize>| Term::apply(term.function.clone(), group.iter().map(|&k| term.args[k].clone()), term.span);
    (groups.len() > 1 && weight > 0.0).then(|| {
        let args = groups.iter().map(|group| (1.0, vec![part(group)])).collect();
        Reformulation::Monotone { function: term.function.clone(), weight, args, span: term.span }
    })
}

fn extremes(space: &Space, weight: f64, term: &Term) -> Option<Reformulation> {
    let [multiplier, rest] = &term.args[..] else { return None };
    let apart = independent_args(space, &term.args).len() == 2;
    (apart && !multiplier.has_decisions()).then(|| {
        let rest = rest.clone().scaled(weight);
        let range = space.range(&rest);
        let signs = if straddles(range) { vec![1.0, -1.0] } else { vec![if range.0 >= 0.0 { 1.0 } else { -1.0 }] };
        Reformulation::Extremes { multiplier: multiplier.clone(), signs, rest }
    })
}

/// The vector whose 2-norm, or squared 2-norm, a piece is a multiple of; with that multiple and whether it is squared.
fn as_norm(piece: &Poly) -> Option<(Cow<'_, [Poly]>, f64, bool)> {
    if let [item] = &piece.items[..]
        && let Some(term) = item.term().filter(|term| term.structure() == Structure::Norm(2.0))
    {
        let affine = item.weight > 0.0 && term.args.iter().all(Poly::is_biaffine);
        return affine.then(|| (Cow::from(&term.args[..]), item.weight, false));
    }
    let weight = piece.items[0].weight.abs();
    let roots = piece.items.iter().map(|item| as_square(&Item { weight: item.weight / weight, ..item.clone() }));
    Some((roots.collect::<Option<_>>()?, weight, true))
}

fn closed_form(space: &Space, piece: &Poly) -> Option<Reformulation> {
    let (vector, weight, squared) = as_norm(piece)?;
    let alignments = alignments(space, &vector)?;
    let set = |alignment: &Alignment| &space.region(alignment.entries[0].1[0].start).geometry.set;
    let shifts = alignments.iter().any(|alignment| matches!(set(alignment).kind(), Kind::Ball { center: Some(_), .. }));
    let center = vector.iter().map(|entry| if shifts { space.at_base(entry) } else { entry.certain_part() }).collect();
    Some(Reformulation::Aligned { center, alignments, weight, squared })
}

fn quadratic(space: &Space, piece: &Poly, touched: &[u32], convex: bool) -> Option<Reformulation> {
    let region = space.region(touched[0]);
    let order = match region.geometry.set.kind() {
        _ if !region.entries.contains(touched.last()?) => return None,
        Kind::Ball { p: 2.0, .. } => touched.len(),
        Kind::Ellipsoid { factor, .. } => factor.ncols(),
        // An interval is a ball, though its two ends are quicker where they are enough.
        Kind::Box { .. } | Kind::Ball { .. } if touched.len() == 1 && !convex => 1,
        _ => return None,
    };
    let (polynomial, weight, root) = match as_norm(piece) {
        _ if order > limits::QUADRATIC_ORDER => return None,
        Some((squares, weight, squared)) => {
            (Polynomial { squares: squares.into(), ..Polynomial::default() }, weight, !squared)
        }
        None if degree(piece)? <= 2 => (Polynomial::of(piece)?, 1.0, false),
        None => return None,
    };
    let fits = (order + 1).saturating_mul(polynomial.squares.len()) <= limits::COEFFICIENTS;
    fits.then(|| Reformulation::Quadratic { polynomial, touched: touched.to_vec(), weight, root })
}

/// A term with no decisions times something certain.
fn multiplied(term: &Term) -> Option<(&Poly, &Poly)> {
    let [multiplier, rest] = &term.args[..] else { return None };
    (term.structure() == Structure::Product && !multiplier.has_decisions() && !rest.is_uncertain())
        .then_some((multiplier, rest))
}

/// Gathers terms that multiply the same certain expression, which were kept apart in case their data was independent.
fn grouped_by_multiplier(piece: &Poly) -> Option<Poly> {
    let (mut sum, mut groups) = (Poly::default(), Vec::<(Poly, &Poly, Span)>::new());
    for item in &piece.items {
        match (item.term().and_then(|term| Some((multiplied(term)?, term.span))), groups.last_mut()) {
            (Some(((multiplier, rest), _)), Some(last)) if last.1 == rest => last.0.add(item.weight, multiplier),
            (Some(((multiplier, rest), span)), _) => groups.push((multiplier.clone().scaled(item.weight), rest, span)),
            (None, _) => sum.items.push(item.clone()),
        }
    }
    (sum.items.len() + groups.len() < piece.items.len()).then(|| {
        for (multiplier, rest, span) in groups {
            let multiplier = multiplier.canonical();
            sum.absorb(match multiplier.as_number() {
                Some(number) => rest.clone().scaled(number),
                None => Term::product(multiplier, rest.clone(), span),
            });
        }
        sum.canonical()
    })
}

fn concave(space: &Space, piece: &Poly, touched: &[u32]) -> Option<Reformulation> {
    if !space.by_region(touched, |&entry| entry).all(|(region, _)| region.geometry.set.is_convex()) {
        return None;
    }
    let (mut linear, mut fixed, mut penalties) = (Poly::default(), Poly::default(), Vec::new());
    for item in &piece.items {
        match item.term().filter(|term| term.is_uncertain()) {
            None => linear.items.push(item.clone()),
            Some(term) if !term.has_decisions => fixed.items.push(item.times(-1.0)),
            Some(term) => {
                let (multiplier, rest) = multiplied(term)?;
                let (lower, _) = Some(space.range(rest)).filter(|&range| !straddles(range))?;
                let sign = if lower >= 0.0 { 1.0 } else { -1.0 };
                penalties.push((rest.clone().scaled(sign), multiplier.clone().scaled(-sign * item.weight)));
            }
        }
    }
    penalties.extend((!fixed.is_zero()).then(|| (1.0.into(), fixed)));
    Some(Reformulation::Concave { linear, penalties, touched: touched.to_vec() })
}

/// A sum with one `max`, `pos` or `abs` in it is the largest of sums. `plain` asks that the rest be affine in `u`.
fn maximum_of_sums(piece: &Poly, plain: bool) -> Option<Reformulation> {
    let branches = |item: &Item| {
        let term = item.term().filter(|term| term.is_uncertain() && item.weight > 0.0)?;
        match term.structure() {
            Structure::Max => Some(term.args.to_vec()),
            Structure::Pos => Some(vec![term.args[0].clone(), Poly::default()]),
            _ if is_largest_magnitude(term) && term.args.iter().all(Poly::is_biaffine) => {
                Some(term.args.iter().flat_map(|arg| [arg.clone(), arg.negated()]).collect())
            }
            _ => None,
        }
    };
    let mut maxima = piece.items.iter().enumerate().filter_map(|(place, item)| Some((place, branches(item)?)));
    let (place, branches) = maxima.next().filter(|_| maxima.next().is_none())?;
    let mut rest = piece.clone();
    let Item { weight, factor: Factor::Term(_), .. } = rest.items.remove(place) else { return None };
    let joined = |branch: Poly| {
        let mut sum = branch.scaled(weight);
        sum.add(1.0, &rest);
        sum.canonical()
    };
    (!plain || rest.is_affine_in_noise()).then(|| Reformulation::Branches(branches.into_iter().map(joined).collect()))
}
