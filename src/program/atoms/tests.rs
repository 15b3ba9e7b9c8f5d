//! One table of atoms, held against finite differences, convexity, Fenchel's inequality and their conic forms.

use super::*;
use crate::program::conic::ConicStatus;
use crate::program::sets;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) fn lambda_max(order: usize) -> AtomRef {
    (LAMBDA_MAX.atom)(order * order, &[], false)
}

struct Case {
    atom: AtomRef,
    /// For each argument, whether it must be nonnegative.
    nonnegative: Vec<bool>,
    /// For each argument, 1 if the atom increases in it, −1 if it decreases, and otherwise 0.
    directions: Vec<f64>,
}

/// Every entry of the registry and several powers, with each parameter and number of entries that suits it.
fn functions() -> Vec<(Function, usize)> {
    let mut functions = Vec::from([-1.5, 0.2, 0.9, 1.0, 1.1, 1.5, 2.0, 3.0, 4.0].map(Function::power));
    for entry in FUNCTIONS.iter().copied().chain([&MEAN_LARGEST]) {
        functions.push(Function::new(entry, entry.parameter.as_ref().map_or(&[], |own| own.default)));
        let is_valid = |value: &[f64; 1]| entry.parameter.as_ref().is_some_and(|own| (own.is_valid)(value));
        let others = [[0.7], [1.0], [1.5], [3.0], [f64::INFINITY]].into_iter().filter(is_valid);
        functions.extend(others.map(|value| Function::new(entry, &value)));
    }
    let sized = |function: Function| {
        let length = |argument: &Argument, size: usize| match argument.operand {
            Operand::Scalar => 1,
            Operand::Square => size * size,
            _ => size,
        };
        let arity = |size| function.entry.arguments.iter().map(|argument| length(argument, size)).sum();
        let mut arities = Vec::from([1, 2, 3].map(arity));
        arities.dedup();
        arities.into_iter().map(move |arity| (function.clone(), arity))
    };
    functions.into_iter().flat_map(sized).collect()
}

/// Nothing for a function that the compiler rewrites in terms of others.
fn atom_of(function: &Function, arity: usize, one_sided: bool) -> Option<AtomRef> {
    let is_rewritten =
        matches!(function.structure(), Structure::Min | Structure::SumOfSquares | Structure::Power(..0.0));
    (!is_rewritten).then(|| (function.entry.atom)(arity, &function.parameter, one_sided))
}

fn table() -> Vec<Case> {
    let mut cases = Vec::new();
    for (function, arity) in functions() {
        let is_even = |argument: &Argument| argument.monotonicity == Monotonicity::Magnitude;
        for one_sided in
            [false, true].into_iter().filter(|&one_sided| !one_sided || function.arguments(arity).any(is_even))
        {
            let direction = |argument: &Argument| match argument.monotonicity {
                Monotonicity::Increasing => function.sign(),
                Monotonicity::Decreasing => -function.sign(),
                Monotonicity::Magnitude => f64::from(one_sided),
                Monotonicity::None => 0.0,
            };
            // The atom of an odd power is that of the magnitude.
            let nonnegative =
                function.arguments(arity).map(|own| own.domain != Domain::Real && !is_even(own)).collect();
            let directions = function.arguments(arity).map(direction).collect();
            cases.extend(atom_of(&function, arity, one_sided).map(|atom| Case { atom, nonnegative, directions }));
        }
    }
    let off_centre = [1.0, 2.0, 3.0, f64::INFINITY].map(|p| sets::ball_about(vec![0.5, -1.0, 0.0], 0.8, p));
    let budget = (sets::SETS.iter().find(|entry| entry.name == "budget").unwrap().build)(
        &[4.0, 1.5].map(|number| Some(sets::Argument::scalar(number))),
        None,
    );
    let noise = off_centre.into_iter().chain([sets::simplex(3), budget.unwrap().set]);
    let case = |set: SetRef| Case {
        nonnegative: vec![false; set.dim()],
        directions: vec![0.0; set.dim()],
        atom: support(set),
    };
    cases.extend(noise.map(case));
    cases
}

/// Runs a check on every atom, each time with a new source of points in its domain.
fn for_all(trials: usize, check: impl Fn(&Case, &mut dyn FnMut() -> Vec<f64>)) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for case in table() {
        let least = |&nonnegative: &bool| if nonnegative { 0.05 } else { -2.0 };
        for _ in 0..trials {
            check(&case, &mut || case.nonnegative.iter().map(|own| rng.gen_range(least(own)..2.0)).collect());
        }
    }
}

fn exact(atom: &AtomRef, args: &[f64]) -> (f64, Vec<f64>) {
    let mut dual = vec![0.0; atom.dual_len()];
    (atom.exact(args, &mut dual), dual)
}

fn envelope(atom: &AtomRef, prox_center: &[f64], rho: f64, args: &[f64]) -> (f64, Vec<f64>) {
    let mut dual = prox_center.to_vec();
    (atom.envelope(prox_center, rho, args, &mut dual), dual)
}

fn moved(point: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    point.iter().zip(direction).map(|(entry, along)| entry + step * along).collect()
}

#[track_caller]
fn assert_near(atom: &AtomRef, got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() <= tolerance * (1.0 + wanted.abs()), "{atom:?}: {got} is not {wanted}");
}

const STEP: f64 = 1e-6;

#[test]
fn the_exact_dual_is_the_gradient_and_attains_the_value() {
    for_all(20, |Case { atom, .. }, draw| {
        let (args, direction) = (draw(), draw());
        let (value, mut dual) = exact(atom, &args);
        let [below, above] = [-STEP, STEP].map(|step| exact(atom, &moved(&args, step, &direction)).0);
        assert_near(atom, linalg::dot(&dual, &direction), (above - below) / (2.0 * STEP), 1e-6);
        atom.make_admissible(&mut dual);
        assert_near(atom, atom.payoff(&dual, &args), value, 1e-11);
    });
}

#[test]
fn any_admitted_dual_gives_a_minorant() {
    for_all(20, |Case { atom, .. }, draw| {
        let (args, mut dual) = (draw(), moved(&draw(), -2.0, &draw()));
        atom.make_admissible(&mut dual);
        assert!(atom.payoff(&dual, &args) <= exact(atom, &args).0 + 1e-11, "{atom:?} at {dual:?}");
        atom.start(&mut dual);
        assert!(atom.payoff(&dual, &args).is_finite(), "{atom:?} starts at {dual:?}");
    });
}

#[test]
fn atoms_are_convex_and_monotone_as_declared() {
    for_all(20, |Case { atom, directions, .. }, draw| {
        let (a, b) = (draw(), draw());
        let middle: Vec<f64> = a.iter().zip(&b).map(|(a, b)| a.midpoint(*b)).collect();
        let highest: Vec<f64> =
            (0..a.len()).map(|i| if directions[i] * (b[i] - a[i]) > 0.0 { b[i] } else { a[i] }).collect();
        let [a, b, middle, highest] = [a, b, middle, highest].map(|args| exact(atom, &args).0);
        assert!(middle <= a.midpoint(b) + 1e-12, "{atom:?} is not convex");
        let least = if directions.contains(&0.0) { a } else { a.max(b) };
        assert!(highest >= least - 1e-12, "{atom:?} is not monotone");
    });
}

#[test]
fn the_envelope_has_the_dual_for_its_gradient_and_the_curvature_for_its_hessian() {
    for_all(10, |Case { atom, .. }, draw| {
        // The difference may lie outside the domain, where the envelope is still finite.
        let (prox_center, args, direction) = (exact(atom, &draw()).1, moved(&draw(), -1.0, &draw()), draw());
        for rho in [0.05, 1.0, 30.0] {
            let (_, dual) = envelope(atom, &prox_center, rho, &args);
            let [below, above] =
                [-STEP, STEP].map(|step| envelope(atom, &prox_center, rho, &moved(&args, step, &direction)));
            assert_near(atom, linalg::dot(&dual, &direction), (above.0 - below.0) / (2.0 * STEP), 1e-5);
            let (mut hessian, mut product) = (Curvature::new(args.len()), vec![0.0; args.len()]);
            atom.curvature(&prox_center, rho, &args, &dual, &mut hessian);
            hessian.apply(&direction, &mut product);
            for (index, &second_derivative) in product.iter().enumerate() {
                assert_near(atom, second_derivative, (above.1[index] - below.1[index]) / (2.0 * STEP), 1e-4);
            }
        }
    });
}

#[test]
fn the_exact_dual_is_a_fixed_point_of_the_envelope_at_any_rho() {
    for_all(5, |Case { atom, .. }, draw| {
        let args = draw();
        let (value, prox_center) = exact(atom, &args);
        for rho in [1e-6, 1e-2, 1e2, 1e6, 1e10] {
            let (smooth, dual) = envelope(atom, &prox_center, rho, &args);
            assert_near(atom, smooth, value, 1e-9);
            assert_near(atom, linalg::squared_distance(&dual, &prox_center).sqrt(), 0.0, 1e-8);
        }
    });
}

#[test]
fn recession_is_the_slope_far_away() {
    for_all(10, |Case { atom, nonnegative, .. }, draw| {
        let direction = draw();
        let slope = |far: f64| exact(atom, &moved(&vec![0.0; direction.len()], far, &direction)).0 / far;
        match atom.recession(&direction) {
            f64::INFINITY => assert!(slope(1e60) > 1.5 * slope(1e30).min(1e300), "{atom:?} grows linearly"),
            limit => assert_near(atom, slope(1e90), limit, 1e-8),
        }
        let outwards = Vec::from_iter(nonnegative.iter().map(|&own| -f64::from(own)));
        assert!(
            !nonnegative.contains(&true) || atom.recession(&outwards) == f64::INFINITY,
            "{atom:?} leaves its domain"
        );
    });
}

#[test]
fn the_lowest_point_of_the_conic_form_is_the_value() {
    for_all(3, |Case { atom, .. }, draw| {
        let (args, mut model) = (draw(), ConicModel::default());
        let (constants, top): (Vec<Affine>, _) =
            (args.iter().map(|&arg| Affine::constant(arg)).collect(), model.variable());
        if let Err(NoConicForm(reason)) = atom.epigraph(&constants, &top, &mut model) {
            return assert!(reason.ends_with("needs a semidefinite cone") && args.len() >= 9, "{atom:?}");
        }

        model.objective = top;
        let solution = model.solve(1e-9);
        assert_eq!(solution.status, ConicStatus::Solved, "{atom:?}");
        assert_near(atom, solution.primal[0], exact(atom, &args).0, 1e-7);
    });
}

#[test]
fn edges_stay_finite_and_nan_shows() {
    for Case { atom, .. } in table() {
        for edge in [0.0, -1e-9] {
            let (value, dual) = exact(&atom, &vec![edge; atom.arity()]);
            assert!(value.is_finite() && linalg::norm(&dual).is_finite(), "{atom:?} at {edge}");
        }
        assert!(exact(&atom, &vec![f64::NAN; atom.arity()]).0.is_nan(), "{atom:?} hides NaN");
    }
}

#[test]
fn the_logarithm_is_true_next_to_zero_and_no_slope_attains_it_there() {
    let atom = (LOG.atom)(1, &[], false);
    assert_near(&atom, exact(&atom, &[1e-120]).0, 120.0 * 10f64.ln(), 1e-14);
    assert!(exact(&atom, &[0.0]).0 > atom.payoff(&[f64::MIN], &[0.0]) + 30.0);
}

#[test]
fn each_entry_agrees_with_its_value_and_its_atom() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (function, arity) in functions() {
        let (name, arguments) = (function.entry.name, Vec::from_iter(function.arguments(arity)));
        for (lower, upper) in [(-3.0, -1.0), (-1.0, 2.0), (0.0, 0.2), (0.1, 3.0)] {
            let least =
                |argument: &Argument| if argument.domain == Domain::Real { lower } else { f64::max(lower, 0.0) };
            let (bottom, top) = function.range(&vec![(lower, upper); arity]);
            for _ in (0..100).filter(|_| arguments.iter().all(|argument| least(argument) < upper)) {
                let args = Vec::from_iter(arguments.iter().map(|argument| rng.gen_range(least(argument)..upper)));
                let value = function.value(&args);
                assert!(bottom - 1e-12 <= value && value <= top + 1e-12, "{name} at {args:?}");
                if let Some(atom) = atom_of(&function, arity, false) {
                    assert_near(&atom, function.sign() * exact(&atom, &args).0, value, 1e-14);
                }
                let position = rng.gen_range(0..arity);
                let at = |entry: f64| function.value(&[&args[..position], &[entry], &args[position + 1..]].concat());
                let (Argument { monotonicity, domain, .. }, entry) = (arguments[position], args[position]);
                let is_monotone = match monotonicity {
                    Monotonicity::Increasing => at(entry + 0.1) >= value,
                    Monotonicity::Decreasing => at(entry + 0.1) <= value,
                    Monotonicity::Magnitude => {
                        at(1.1 * entry) >= value && (*domain != Domain::Real || at(-entry) == value)
                    }
                    Monotonicity::None => true,
                };
                assert!(is_monotone, "{name} at {args:?}");
                let is_whole_power = matches!(function.structure(), Structure::Power(p) if p.fract() == 0.0);
                assert!(is_whole_power || at(-1.0).is_nan() == (*domain != Domain::Real), "{name} at {args:?}");
            }
        }
    }
}
