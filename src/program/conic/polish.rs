//! Solution polishing: guesses the active faces from an interior point, and solves the optimality conditions on them by
//! Newton's method, which takes the residuals down to rounding error. It extends to curved cones the polishing of
//! Stellato et al. (2020), "OSQP: an operator splitting solver for quadratic programs".

use super::face::Face;
use super::kkt::Kkt;
use super::problem::{Pair, Problem, excess, snap_to_bound};
use super::{Affine, Cone, ConicStatus};
use crate::linalg::{self, Csr};
use crate::settings::conic::{MAX_CURVED_NEWTON_STEPS, MAX_FACE_GUESSES};
use crate::support::cancellation::checkpoint;
use crate::tolerances::conic::*;

pub(super) type MustStop<'a> = &'a dyn Fn() -> bool;

/// Polishes a nearly optimal pair, a ray or a Farkas certificate. The result may well be worse.
pub(super) fn polish(problem: &Problem, rough: &Pair, must_stop: MustStop) -> Option<Pair> {
    match rough.status.has_point() {
        true => solve_and_correct(problem, guess_faces(problem, rough), rough, must_stop),
        false => certificate(problem, rough, must_stop),
    }
}

/// Polishes on better faces, at the price of a step: an inequality is active if a full interior step takes more of
/// its slack than of its dual (Tapia's indicator).
pub(super) fn polish_by_indicators(problem: &Problem, rough: &Pair, must_stop: MustStop) -> Option<Pair> {
    let mut faces = undecided_faces(problem, rough, 0);
    let ahead = (!must_stop()).then(|| newton_step(problem, &faces, rough))??;
    let (before, after) = (problem.slacks(&rough.x), problem.slacks(&ahead.x));
    for ((_, rows), face) in problem.cones.iter().zip(&mut faces).filter(|(_, face)| **face == Face::Undecided(0)) {
        let row = rows.start;
        *face = if after[row] * rough.z[row] < ahead.z[row] * before[row].abs() { Face::Apex } else { Face::Inside };
    }
    solve_and_correct(problem, faces, rough, must_stop)
}

/// Removes the residuals and leaves the gap, which needs no guess at the active inequalities.
pub(super) fn restore_feasibility(problem: &Problem, rough: &Pair, must_stop: MustStop) -> Option<Pair> {
    solve_on(problem, &undecided_faces(problem, rough, 1), rough, must_stop)
}

fn undecided_faces(problem: &Problem, pair: &Pair, multiple: u8) -> Vec<Face> {
    let faces = problem.cones.iter().zip(guess_faces(problem, pair));
    faces.map(|((cone, _), face)| if *cone == Cone::Nonnegative { Face::Undecided(multiple) } else { face }).collect()
}

pub(super) fn guess_faces(problem: &Problem, pair: &Pair) -> Vec<Face> {
    let slacks = problem.slacks(&pair.x);
    problem.cones.iter().map(|(cone, rows)| Face::guess(*cone, &slacks[rows.clone()], &pair.z[rows.clone()])).collect()
}

/// A certificate solves the problem without its constants and costs, and has only one side.
fn certificate(problem: &Problem, rough: &Pair, must_stop: MustStop) -> Option<Pair> {
    let is_ray = rough.status == ConicStatus::Unbounded;
    let (mut cone_only, mut start) = (problem.clone(), rough.clone());
    let (side, other) = if is_ray { (&mut start.x, &mut start.z) } else { (&mut start.z, &mut start.x) };
    linalg::scale(1.0 / linalg::max_norm(side), side);
    [other, &mut cone_only.constants, &mut cone_only.linear].into_iter().for_each(|numbers| numbers.fill(0.0));
    let values = if is_ray { cone_only.slacks(&start.x) } else { start.z.clone() };
    let faces = problem.cones.iter().map(|(cone, rows)| {
        let vanishes = linalg::max_norm(&values[rows.clone()]) < CERTIFICATE_ZERO;
        if *cone == Cone::Zero || vanishes == is_ray { Face::Apex } else { Face::Inside }
    });
    solve_and_correct(&cone_only, faces.collect(), &start, must_stop)
}

/// Solves on the faces, and corrects them a few times where the answer shows them wrong.
fn solve_and_correct(problem: &Problem, mut faces: Vec<Face>, start: &Pair, must_stop: MustStop) -> Option<Pair> {
    let mut best: Option<(f64, Pair)> = None;
    for _ in 0..MAX_FACE_GUESSES {
        let Some(mut pair) = solve_on(problem, &faces, start, must_stop) else { break };
        let changed = correct(problem, &mut faces, &pair);
        snap(problem, &faces, &mut pair);
        let error = problem.error(&pair);
        if best.as_ref().is_some_and(|(least, _)| error >= *least) {
            break;
        }
        best = Some((error, pair));
        if !changed {
            break;
        }
    }
    best.map(|(_, pair)| pair)
}

fn solve_on(problem: &Problem, faces: &[Face], start: &Pair, must_stop: MustStop) -> Option<Pair> {
    let (mut pair, mut last) = (start.clone(), f64::INFINITY);
    for _ in 0..if faces.contains(&Face::Surface) { MAX_CURVED_NEWTON_STEPS } else { 1 } {
        if must_stop() {
            return None;
        }
        let next = newton_step(problem, faces, &pair)?;
        let moved = (linalg::squared_distance(&next.x, &pair.x) / linalg::dot(&next.x, &next.x)).sqrt();
        pair = next;
        // The error after a step is about the step's square.
        if moved < LAST_NEWTON_STEP || moved > last {
            break;
        }
        last = moved;
    }
    Some(pair)
}

fn newton_step(problem: &Problem, faces: &[Face], pair: &Pair) -> Option<Pair> {
    checkpoint();
    let (kkt, sources, mut y) = linearize(problem, faces, pair);
    let mut next = Pair { status: pair.status, x: pair.x.clone(), z: vec![0.0; pair.z.len()] };
    kkt.solve(&mut next.x, &mut y)?;
    y.iter().enumerate().for_each(|(equation, &dual)| sources.add_row_to(equation, dual, &mut next.z));
    Some(next)
}

/// The equations of the faces at a pair, the rows that each one combines, and each one's dual.
pub(super) fn linearize(problem: &Problem, faces: &[Face], pair: &Pair) -> (Kkt, Csr, Vec<f64>) {
    let slacks = problem.slacks(&pair.x);
    let mut kkt = Kkt::new(problem.squares.iter().map(|square| 2.0 * square).collect(), problem.linear.clone());
    let (mut sources, mut y) = (Csr::new(slacks.len()), Vec::new());
    for ((cone, rows), face) in problem.cones.iter().zip(faces) {
        for equation in face.equations(*cone, &slacks[rows.clone()], &pair.z[rows.clone()]) {
            let weights = equation.weights.iter().map(|&(offset, weight)| (rows.start + offset, weight));
            let Affine { terms, constant } = problem.combine(weights.clone());
            kkt.push_row(terms.into_iter(), constant - equation.target, equation.compliance);
            sources.push_row(weights.map(|(row, weight)| (row as u32, weight)));
            y.push(equation.dual);
        }
    }
    (kkt, sources, y)
}

/// Activates the violated cones and releases those whose dual has the wrong sign. Says whether there were any.
fn correct(problem: &Problem, faces: &mut [Face], pair: &Pair) -> bool {
    let (slacks, dual_size) = (problem.slacks(&pair.x), linalg::max_norm(&pair.z));
    let mut changed = false;
    for ((cone, rows), face) in problem.cones.iter().zip(faces) {
        let dual = match cone {
            Cone::Zero => continue,
            Cone::Exponential => pair.z[rows.end - 1] - pair.z[rows.start],
            Cone::Power(_) => pair.z[rows.start] + pair.z[rows.start + 1],
            Cone::Nonnegative | Cone::SecondOrder => pair.z[rows.start],
        };
        let size = || problem.row_size(rows.start, &pair.x).max(MIN_ROW_SIZE);
        let boundary = if cone.is_linear() { Face::Apex } else { Face::Surface };
        *face = match face {
            Face::Inside if excess(*cone, &slacks[rows.clone()]) > FACE_VIOLATION * size() => boundary,
            Face::Apex | Face::Surface if dual < -FACE_VIOLATION * dual_size => Face::Inside,
            _ => continue,
        };
        changed = true;
    }
    changed
}

/// Clears what is only rounding, and puts variables exactly on their active bounds.
fn snap(problem: &Problem, faces: &[Face], pair: &mut Pair) {
    for numbers in [&mut pair.x, &mut pair.z] {
        let negligible = (NEGLIGIBLE_ENTRY * linalg::max_norm(numbers)).max(MIN_ENTRY);
        numbers.iter_mut().filter(|entry| entry.abs() < negligible).for_each(|entry| *entry = 0.0);
    }
    for ((cone, rows), face) in problem.cones.iter().zip(faces) {
        if cone.is_linear() && *face == Face::Apex {
            let reach = |bound: f64| SNAP_DISTANCE * (1.0 + bound.abs());
            snap_to_bound(problem.matrix.row(rows.start), problem.constants[rows.start], &mut pair.x, reach);
        }
    }
}
