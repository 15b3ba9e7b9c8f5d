//! The penalty parameters, `ρ = σ·ρ⁰`: a base `ρ⁰` for each node, row and decision, times a factor `σ` for each kind.
//!
//! The base is the `ρ` at which a typical change in an expression moves its dual by the dual's typical size, so the
//! method behaves alike however the model is scaled.

use super::lagrangian::ProxCenters;
use crate::certify::lagrangian_terms;
use crate::linalg;
use crate::program::{Adjoint, Program, State};
use crate::solver::cleaning::sizes_at;

/// One number for each kind of proximal term.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PerPenalty {
    pub nodes: f64,
    pub rows: f64,
    pub domain: f64,
    pub decisions: f64,
}

impl PerPenalty {
    pub fn new([nodes, rows, domain, decisions]: [f64; 4]) -> Self {
        Self { nodes, rows, domain, decisions }
    }

    pub fn all(self) -> [f64; 4] {
        [self.nodes, self.rows, self.domain, self.decisions]
    }

    pub fn combine(self, other: Self, with: impl Fn(f64, f64) -> f64) -> Self {
        Self::new(std::array::from_fn(|k| with(self.all()[k], other.all()[k])))
    }

    pub fn total(self) -> f64 {
        self.all().iter().sum()
    }
}

/// The bases `ρ⁰`.
#[derive(Debug)]
pub(super) struct Penalties {
    pub nodes: Vec<f64>,
    pub rows: Vec<f64>,
    /// The same throughout a block, whose projection is Euclidean.
    pub domain: Vec<f64>,
    pub objective_scale: f64,
}

impl Penalties {
    /// From the program's scaling: `ρ⁰ = objective scale / (√count · scale²)`.
    pub fn new(program: &Program) -> Self {
        let scales = program.scaling();
        let objective_scale = program.objective.map_or(1.0, |expr| scales.exprs[expr]);
        let rho = |scale: f64, count: usize| usable(objective_scale / (count as f64).sqrt() / (scale * scale));
        let rows = program.rows.iter().map(|row| rho(row_scale(program, row.expr), program.rows.len())).collect();
        let sizes = even_in_blocks(program, scales.variables.clone());
        let domain = sizes.iter().map(|&size| rho(size, sizes.len())).collect();
        Self { nodes: of_nodes(program, &scales.exprs), rows, domain, objective_scale }
    }

    /// From the sizes of the terms at the proximal centres, so that a poor scaling does no harm:
    /// `ρ⁰ = max(|multiplier|·size, objective scale / count) / size²`.
    pub fn at(program: &Program, centers: &ProxCenters, objective_weight: f64, least_scale: f64) -> Self {
        let (mut state, mut adjoint) = (State::with_duals(program, centers.duals.clone()), Adjoint::new(program));
        program.forward(&centers.x, &mut state, |_, atom, args, dual| atom.payoff(dual, args));
        program.backward_nodes(&state, objective_weight, &centers.multipliers, &mut adjoint);
        let sizes = sizes_at(program, &centers.x);
        let mut terms = program.term_sizes(&sizes, &state);
        let with_scales = terms.iter_mut().zip(&program.scaling().exprs);
        with_scales.filter(|(size, _)| !size.is_normal()).for_each(|(size, scale)| *size = *scale);
        let candidates = [&centers.x, &sizes].map(|x| lagrangian_terms(program, x, &adjoint)).into_iter();
        let mut candidates = candidates.chain(program.objective.map(|expr| objective_weight * terms[expr]));
        let objective_scale = candidates.find(|scale| scale.is_normal()).unwrap_or(1.0).max(least_scale);
        let rho = |weight: f64, size: f64, count: usize| {
            usable((weight * size).max(objective_scale / count as f64) / (size * size))
        };
        let rows = program.rows.iter().zip(&centers.multipliers);
        let rows = rows.map(|(row, multiplier)| rho(multiplier.abs(), terms[row.expr], program.rows.len())).collect();
        let [weights, sizes] =
            [program.gradient_terms(&state, &adjoint), sizes].map(|all| even_in_blocks(program, all));
        let domain = weights.iter().zip(&sizes).map(|(&weight, &size)| rho(weight, size, sizes.len())).collect();
        Self { nodes: of_nodes(program, &terms), rows, domain, objective_scale }
    }
}

/// A row `‖a‖² ≤ c` holds `a` to a length of `√c`, where a change of `a`'s scale `√S` moves the row by `2√(cS)` and not
/// by `S`. With that scale, the row has the penalty that `‖a‖ ≤ √c` would.
fn row_scale(program: &Program, expr: usize) -> f64 {
    let (scales, cap) = (&program.scaling().exprs, -program.operator.constants[expr]);
    let squares = program.links.entries(expr).filter(|&(node, _)| program.is_square(node));
    let squares: f64 = squares.map(|(node, weight)| weight * scales[program.nodes[node].args.start].powi(2)).sum();
    let others = (scales[expr] - squares).max(0.0);
    if cap > 0.0 && squares > 0.0 { scales[expr].min(others + 2.0 * (cap * squares).sqrt()) } else { scales[expr] }
}

fn usable(rho: f64) -> f64 {
    if rho.is_normal() { rho } else { 1.0 }
}

fn of_nodes(program: &Program, sizes: &[f64]) -> Vec<f64> {
    let atoms = program.nodes.iter().map(|node| (program.atom(node), &sizes[node.args.clone()]));
    atoms.map(|(atom, sizes)| usable(atom.natural_rho(atom.typical_size(sizes)))).collect()
}

/// Replaces each block's values by their root mean square.
fn even_in_blocks(program: &Program, mut values: Vec<f64>) -> Vec<f64> {
    for block in &program.domain.blocks {
        let values = &mut values[block.entries.clone()];
        values.fill(linalg::norm(values) / (values.len() as f64).sqrt());
    }
    values
}
