//! The referee against false claims, as a faulty method might make them.

use super::{Evidence, Infeasibility, Ray, Referee, Verdict};
use crate::program::{Form, Program, ProgramBuilder};
use crate::{atoms, sets};
use proptest::prelude::*;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn form(constant: f64, coefficients: [f64; 2]) -> Form {
    Form { constant, entries: (0..).zip(coefficients).collect(), ..Form::default() }
}

fn linear((lower, upper): (f64, f64), objective: [f64; 2], rows: &[(f64, [f64; 2])]) -> Program {
    let mut builder = ProgramBuilder::new();
    builder.bounded_variables(&[lower; 2], &[upper; 2]);
    for &(constant, coefficients) in rows {
        builder.row(&form(constant, coefficients), false);
    }
    builder.minimize(&form(0.0, objective));
    builder.finish()
}

fn weights(point: [f64; 2], multipliers: &[f64]) -> Evidence {
    Evidence::new(point.to_vec(), multipliers.to_vec(), Vec::new())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// Minimize −x₁ − x₂ over the box with ‖x‖ ≤ 1 written as a worst case: the optimum is −√2.
    #[test]
    fn no_evidence_cuts_off_the_optimum(numbers in prop::array::uniform5(-3.0..3.0f64)) {
        let mut builder = ProgramBuilder::new();
        builder.bounded_variables(&[-2.0; 2], &[2.0; 2]);
        let node = builder.node(&atoms::support(sets::ball(2, 1.0, 2.0)), [form(0.0, [1.0, 0.0]), form(0.0, [0.0, 1.0])]);
        builder.row(&Form { constant: -1.0, links: [(node, 1.0)].into(), ..Form::default() }, false);
        builder.minimize(&form(0.0, [-1.0, -1.0]));
        let program = builder.finish();
        let mut referee = Referee::new(&program, 1e-6);
        let evidence = Evidence::new(numbers[..2].to_vec(), vec![numbers[2]], numbers[3..].to_vec());
        prop_assert!(referee.offer_bound(&evidence).unwrap().bound.unwrap() <= -2f64.sqrt() + 1e-12);
        prop_assert_ne!(referee.offer_infeasibility(&evidence), Infeasibility::Proved);
    }
}

#[test]
fn a_slope_along_a_free_direction_gives_no_bound() {
    let program = linear((0.0, f64::INFINITY), [-1.0001, 1.0], &[(-1.0, [1.0, -1.0])]);
    let mut referee = Referee::new(&program, 2e-3);
    assert_eq!(referee.offer_bound(&weights([1.0, 0.0], &[1.0])).unwrap().bound, None);
    assert!(referee.offer_ray(Ray::straight(vec![1.0, 1.0])));
    assert_eq!(referee.verdict(), None);
    referee.offer_point(&[1.0, 0.0]);
    assert_eq!(referee.verdict(), Some(Verdict::Unbounded));
}

#[test]
fn rows_that_bound_the_decisions_make_a_bound_certified() {
    let program = linear((0.0, f64::INFINITY), [-1.0, -1.0], &[(-1.0, [1.0, 1.0])]);
    let mut referee = Referee::new(&program, 1e-6);
    assert!((referee.offer_bound(&weights([0.5, 0.5], &[0.5])).unwrap().bound.unwrap() + 1.5).abs() < 1e-9);
    assert!(referee.findings.bound.as_ref().unwrap().certified);
    assert!(!referee.offer_ray(Ray::straight(vec![1.0, 0.0])));
}

#[test]
fn a_small_row_is_held_to_its_own_scale() {
    let program = linear((0.0, 10.0), [-1.0, 0.0], &[(-1e-9, [1e-9, 0.0])]);
    let mut referee = Referee::new(&program, 1e-6);
    referee.offer_point(&[2.0, 0.0]);
    assert!(!referee.has_feasible_point());
}

#[test]
fn a_far_point_does_not_hide_a_conflict() {
    let program = linear(FREE, [-1.0, -1.0], &[(1.0, [1.0, -1.0]), (1.0, [-1.0, 1.0])]);
    let mut referee = Referee::new(&program, 1e-6);
    referee.offer_point(&[1e12, 1e12]);
    assert!(referee.offer_ray(Ray::straight(vec![1.0, 1.0])));
    assert_eq!(referee.verdict(), None);
    assert_ne!(referee.offer_infeasibility(&weights([0.0, 0.0], &[1.0, 0.999])), Infeasibility::Proved);
    assert_eq!(referee.offer_infeasibility(&weights([0.0, 0.0], &[1.0, 1.0])), Infeasibility::Proved);
    assert_eq!(referee.verdict(), Some(Verdict::Infeasible));
}

#[test]
fn a_point_gains_nothing_by_leaning_on_the_tolerance() {
    let program = linear((0.0, 10.0), [-1.0, 0.0], &[(-1.0, [1.0, 0.0])]);
    let mut referee = Referee::new(&program, 1e-3);
    referee.offer_point(&[1.0, 0.0]);
    referee.offer_point(&[1.0009, 0.0]);
    referee.offer_bound(&weights([1.0, 0.0], &[1.0]));
    assert_eq!(referee.verdict(), Some(Verdict::Optimal));
    assert_eq!(referee.findings.point.unwrap().x[0], 1.0);
}

#[test]
fn a_small_residual_is_no_proof_and_decides_only_where_that_is_allowed() {
    let program = linear(FREE, [1.0, 1.0], &[(1.0, [-1.0, -1.0])]);
    let mut referee = Referee::new(&program, 1e-6);
    referee.offer_point(&[0.5, 0.5]);
    referee.offer_bound(&weights([0.5, 0.5], &[1.0 + 1e-10]));
    assert!(referee.verdict().is_none() && referee.lacks_only_proof());
    referee.accept_residuals();
    assert!(referee.verdict() == Some(Verdict::Optimal) && !referee.is_bounded());
    referee.offer_bound(&weights([0.5, 0.5], &[1.0 + f64::EPSILON]));
    assert!(referee.findings.bound.unwrap().certified);
}

#[test]
fn a_slope_that_is_rounding_does_not_lift_a_bound_from_far_away() {
    let program = linear(FREE, [1.0, 1.0], &[(1.0, [-1.0, -1.0])]);
    let bound = Referee::new(&program, 1e-6).offer_bound(&weights([1e18, 1e18], &[1.0 - 1e-14])).unwrap().bound;
    assert!(bound.unwrap() <= 1.0, "{bound:?}");
}

#[test]
fn a_direction_that_a_row_stops_far_out_is_no_ray() {
    let program = linear(FREE, [-1.0, 0.0], &[(-1.0, [-1.0, 1.0]), (0.0, [1.0 + 1e-10, -1.0])]);
    assert!(!Referee::new(&program, 1e-6).offer_ray(Ray::straight(vec![1.0, 1.0])));
}

#[test]
fn a_conflict_that_is_only_rounding_proves_nothing() {
    let program = linear(FREE, [0.0, 0.0], &[(0.1 + 0.2, [-1.0, -1.0]), (-0.3, [1.0, 1.0])]);
    let shown = Referee::new(&program, 1e-6).offer_infeasibility(&weights([0.0, 0.0], &[1.0, 1.0]));
    assert_eq!(shown, Infeasibility::NotShown);
}
