//! The nominal solver of the methods that hold the adversary to a few scenarios at a time.

use super::{certificate, cones, stop_callback};
use crate::certify::DualCertificate;
use crate::program::conic::{ConicStatus, NoConicForm};
use crate::program::{Goal, Plan, Program};
use crate::solver::SolveContext;

/// What the conic solver claims of a program whose adversaries are frozen.
#[derive(Clone, Debug)]
pub(crate) struct Nominal {
    pub status: ConicStatus,
    /// Its point is the ray when unbounded. Each frozen node's dual is the mixture that the solution puts on it.
    pub certificate: DualCertificate,
    /// The objective's weight beside the multipliers.
    pub objective_weight: f64,
    /// The goal's value.
    pub value: f64,
}

/// Says why a program has no conic form even with every adversary frozen.
pub(crate) fn accepts_nominal(program: &Program) -> Result<(), String> {
    cones(program, |atom| atom.adversary().is_none()).map(drop)
}

/// Solves with each node held to its `frozen` duals, if it has any, within the context's time.
pub(crate) fn solve_nominal(
    context: &SolveContext<'_>,
    frozen: &[Vec<Vec<f64>>],
    goal: Goal<'_>,
    tolerance: f64,
) -> Result<Nominal, NoConicForm> {
    let plan = Plan { goal, frozen, ..Plan::default() };
    let (model, translation) = context.program.translate(&plan)?;
    let solution = model.solve_until(tolerance, &stop_callback(context, false));
    let squares: f64 = model.squares.iter().map(|&(index, weight)| weight * solution.primal[index].powi(2)).sum();
    Ok(Nominal {
        status: solution.status,
        certificate: certificate(&translation, &solution),
        objective_weight: translation.objective_weight(&solution),
        value: model.objective.at(&solution.primal) + squares,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{AffineExpr, ProgramBuilder};
    use crate::program::{atoms, sets};
    use crate::solver::SolveOptions;

    /// Minimize the worst case of `u·x + x/2` over `|u| ≤ 2`, with `1 − x ≤ 0` if asked.
    fn program(with_row: bool) -> Program {
        let mut builder = ProgramBuilder::new();
        builder.bounded_variables(&[-3.0], &[3.0]);
        let x = |slope| AffineExpr { entries: [(0, slope)].into_iter().collect(), ..AffineExpr::default() };
        let node = builder.node(&atoms::support(sets::ball(1, 2.0, 2.0)), [x(1.0)]);
        builder.minimize(&AffineExpr { links: [(node, 1.0)].into_iter().collect(), ..x(0.5) });
        if with_row {
            builder.row(&AffineExpr { constant: 1.0, ..x(-1.0) }, false);
        }
        builder.finish()
    }

    fn solve(program: &Program, scenarios: &[f64], goal: Goal<'_>) -> Nominal {
        let frozen = [scenarios.iter().map(|&u| vec![u]).collect()];
        solve_nominal(&SolveContext::new(program, &SolveOptions::default()), &frozen, goal, 1e-9).unwrap()
    }

    #[test]
    fn scenarios_are_mixed_by_their_weights() {
        let one = solve(&program(false), &[1.0], Goal::Objective);
        assert!((one.value + 4.5).abs() < 1e-9 && one.certificate.duals == [1.0], "{one:?}");
        let two = solve(&program(false), &[1.0, -2.0], Goal::Objective);
        assert!(two.value.abs() < 1e-9 && (two.certificate.duals[0] + 0.5).abs() < 1e-9, "{two:?}");
    }

    #[test]
    fn the_largest_row_weighs_the_objective_against_the_rows() {
        // 2.5x and 1 − x meet at x = 2/7.
        let goal = Goal::LargestRow { scales: &[1.0], level: Some((0.0, 1.0)), floor: -1.0 };
        let nominal = solve(&program(true), &[2.0], goal);
        let found = [nominal.value, nominal.objective_weight, nominal.certificate.multipliers[0]];
        assert!(
            found.iter().zip([5.0, 2.0, 5.0]).all(|(got, sevenths)| (7.0 * got - sevenths).abs() < 1e-9),
            "{found:?}"
        );
    }
}
