//! A working set of vertices, for a `max` over very many: the game is played on a few, and the worst others join.

use super::opening::Opening;
use super::whole;
use crate::certify::{Evidence, Ray};
use crate::program::{Program, Pruned, State};
use crate::solve::{Contest, Settings, long_max};

/// Plays until the contest is over or no vertex is left to add.
pub(super) fn play(contest: &mut Contest<'_>) {
    let (program, mut chosen) = (contest.program, long_max::first_choice(contest.program));
    let settings = Settings { tolerance: 0.3 * contest.settings.tolerance, ..contest.settings.clone() };
    while !chosen.is_empty() && !contest.is_over() {
        let pruned = program.prune(&chosen);
        let mut inner = Contest::new(&pruned.program, &settings);
        (inner.iterations, inner.allowance) = (contest.iterations, contest.allowance);
        whole::play(Opening::cold(&pruned.program), program.objective.is_some(), &mut inner);
        contest.iterations = inner.iterations;
        contest.trace.append(&mut inner.trace);
        let found = inner.referee.findings;
        if let Some(proof) = found.infeasibility.filter(|proof| proof.certified) {
            contest.offer_infeasibility(&widen(program, &pruned, &chosen, proof.evidence));
            return;
        }
        if let Some(bound) = found.bound {
            contest.offer_bound(&widen(program, &pruned, &chosen, bound.evidence));
        }
        let Some(point) = found.point else { return };
        contest.offer_point(&point.x);
        let wider = match found.ray {
            Some(Ray { direction: ray, .. }) if !contest.offer_ray(&ray) => {
                long_max::widen(program, &chosen, &ray, true)
            }
            _ => (!contest.is_over()).then(|| long_max::widen(program, &chosen, &point.x, false)).flatten(),
        };
        chosen = wider.unwrap_or_default();
    }
}

/// The same evidence for the whole program, with no weight on the vertices left out.
fn widen(program: &Program, pruned: &Pruned, chosen: &long_max::Chosen, evidence: Evidence) -> Evidence {
    let mut duals = State::new(program).duals;
    for (index, node) in pruned.nodes.iter().zip(&pruned.program.nodes) {
        let (narrow, wide) = (&evidence.duals[node.duals.clone()], &mut duals[program.nodes[*index].duals.clone()]);
        match chosen.get(index) {
            None => wide.copy_from_slice(narrow),
            Some(positions) => {
                wide.fill(0.0);
                positions.iter().zip(narrow).for_each(|(&position, &weight)| wide[position] = weight);
            }
        }
    }
    Evidence { duals, ..evidence }
}
