//! The working sets and the repair, called directly, since only large models reach them by themselves.

use super::columns::WorkingSet;
use super::opening::Opening;
use super::{folding, repair, whole};
use crate::certify::{CheckedBound, Evidence, Verdict};
use crate::linalg::Values;
use crate::program::{Form, Program, ProgramBuilder, Run};
use crate::solve::{Contest, Settings};
use crate::{atoms, sets};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn dense(n: usize, range: std::ops::Range<f64>, rng: &mut ChaCha8Rng) -> Form {
    let values: Values = (0..n).map(|_| rng.gen_range(range.clone())).collect();
    Form { runs: [Run { column: 0, scale: 1.0, values }].into(), ..Form::default() }
}

fn packing(n: usize, rows: usize) -> Program {
    let (mut rng, mut builder) = (ChaCha8Rng::seed_from_u64(1), ProgramBuilder::new());
    builder.bounded_variables(&vec![0.0; n], &vec![1.0; n]);
    let noise = atoms::support(sets::ball(4, 0.1, 2.0));
    for _ in 0..rows {
        let entries: Vec<(u32, f64)> = (0..4).map(|_| (rng.gen_range(0..n as u32), rng.gen_range(0.1..1.0))).collect();
        let node =
            builder.node(&noise, entries.iter().map(|&entry| Form { entries: vec![entry].into(), ..Form::default() }));
        let row = Form { constant: -1.0, entries: entries.into(), links: [(node, 1.0)].into(), ..Form::default() };
        builder.row(&row, false);
    }
    builder.minimize(&dense(n, -1.0..-0.1, &mut rng));
    builder.finish()
}

fn optimum(program: &Program, tolerance: f64, play: impl FnOnce(Opening, &mut Contest<'_>)) -> f64 {
    let settings = Settings { tolerance, ..Settings::default() };
    let mut contest = Contest::new(program, &settings);
    play(Opening::cold(program), &mut contest);
    assert_eq!(contest.referee.verdict(), Some(Verdict::Optimal));
    contest.referee.findings.point.unwrap().objective
}

#[test]
fn a_working_set_of_columns_finds_the_whole_programs_optimum() {
    let (mut rng, mut builder) = (ChaCha8Rng::seed_from_u64(2), ProgramBuilder::new());
    builder.variables(&sets::simplex(400));
    let risk =
        builder.node(&atoms::support(sets::ball(30, 0.5, 2.0)), (0..30).map(|_| dense(400, -1.0..1.0, &mut rng)));
    builder.minimize(&Form { links: [(risk, 1.0)].into(), ..dense(400, -1.0..0.0, &mut rng) });
    let program = builder.finish();
    let narrow =
        optimum(&program, 1e-7, |opening, contest| drop(WorkingSet::new(&program).unwrap().play(opening, contest)));
    let wide = optimum(&program, 1e-7, |opening, contest| whole::play(opening, true, contest));
    assert!((narrow / wide - 1.0).abs() < 2e-7);
}

#[test]
fn folding_finds_the_whole_programs_optimum() {
    let program = packing(60, 80);
    let folded = optimum(&program, 1e-4, |opening, contest| drop(folding::play(opening, contest)));
    let wide = optimum(&program, 1e-7, |opening, contest| whole::play(opening, true, contest));
    assert!((folded / wide - 1.0).abs() < 1e-4);
}

#[test]
fn a_repair_makes_a_point_feasible_at_little_cost() {
    let (program, settings) = (packing(3000, 3000), Settings { tolerance: 1e-5, ..Settings::default() });
    let levels = program.evaluate(&[1.0; 3000]).forms;
    let fullest = program.rows.iter().map(|row| levels[row.form] + 1.0).fold(0.0, f64::max);
    let x = [1.05 / fullest; 3000];
    let mut contest = Contest::new(&program, &settings);
    let standing = contest.offer_point(&x);
    let objective = standing.objective;
    assert!(standing.violation > 1e-2);
    let evidence = Evidence::new(x.to_vec(), Vec::new(), Vec::new());
    contest.referee.findings.bound = Some(CheckedBound { value: objective - 1e-9, certified: true, evidence });
    repair::attempt(&x, standing, &mut contest);
    assert!(contest.referee.has_feasible_point());
    assert!((contest.referee.findings.point.unwrap().objective / objective - 1.0).abs() < 1e-3);
}
