//! `auto`: picks between `prox` and the counterpart by their predicted costs.
//!
//! The counterpart's cost follows from the size of the program and, once it is written out, from the fill of its
//! factors. That of `prox` depends on the conditioning, which only a trial shows; [`Budget`] ends the trial.

use super::budget::Budget;
use super::interior::{Cones, Counterpart};
use super::{MethodEntry, SolveContext, alm, interior};
use crate::certify;
use crate::linalg;
use crate::program::atoms::AtomKind;
use crate::program::{Program, Run};
use crate::settings::conic::CLARABEL_SLOWDOWN;
use crate::settings::solver::*;

/// The method that `auto` starts with, and why.
pub(crate) fn choose(program: &Program) -> (&'static MethodEntry, String) {
    let presolved = program.presolve(&certify::residues(program));
    let program = presolved.as_ref().map_or(program, |presolved| &presolved.program);
    match Estimate::new(program).map(|estimate| estimate.needs_no_trial(program)) {
        Ok(Ok(reason)) => (&interior::ENTRY, reason.into()),
        Ok(Err(reason)) => (&alm::ENTRY, format!("{reason}; `counterpart` takes over if it is slow")),
        Err(reason) => (&alm::ENTRY, reason),
    }
}

/// What is known of the counterpart before it is written out.
struct Estimate {
    /// Rough nanoseconds, if its sparse part factorizes with little fill.
    cost: f64,
    is_linear: bool,
    is_dense: bool,
}

impl Estimate {
    /// The error says why the counterpart is not tried.
    fn new(program: &Program) -> Result<Self, String> {
        let (operator, size) = (&program.operator, program.exprs() + program.variables());
        if size > MAX_CONIC_ORDER || operator.stored_entries() > MAX_CONIC_ENTRIES {
            return Err("the model is too large to factorize".into());
        }
        let Cones { are_symmetric, is_linear } = interior::cones(program, |_| true)?;
        // Runs of equal coefficients are totals, which share their terms and then leave no dense part.
        let is_data = |run: &&Run| run.values.iter().any(|&value| value != run.values[0]);
        let lengths = (0..program.exprs()).map(|expr| operator.runs(expr).iter().filter(is_data));
        let lengths = lengths.map(|runs| runs.map(|run| run.values.len()).sum::<usize>());
        let (rows, dense) = lengths.fold((0, 0), |(rows, dense), length| (rows + length.min(1), dense + length));
        // The other long rows of a linear program often share theirs too.
        let rank = if is_linear { 0 } else { rows.min(dense / rows.max(1)) };
        let counts = [operator.stored_entries(), size, dense * rank].map(|count| count as f64);
        let cost = linalg::dot(&CONIC_COSTS, &counts).max(MIN_CONIC_COST);
        let is_dense = dense > FEW_DENSE.max(DENSE_PER_EXPR * program.exprs());
        Ok(Self { cost: if are_symmetric { cost } else { CLARABEL_SLOWDOWN * cost }, is_linear, is_dense })
    }

    /// Why `prox` is not worth a trial, or why it is.
    fn needs_no_trial(&self, program: &Program) -> Result<&'static str, &'static str> {
        if program.has_costly_set() {
            Ok("a set has no quick projection")
        } else if self.cost > MAX_UNTRIED_COST {
            Err("the model is large")
        } else if self.is_dense {
            Err("the data is dense")
        } else if self.is_linear {
            Ok("the model is a sparse or small linear program, which may be ill-conditioned")
        } else if program.atoms.iter().any(|atom| atom.adversary().is_some() && atom.kind() != AtomKind::Support) {
            Ok("a worst case needs a solve of its own")
        } else {
            Err("the model is curved")
        }
    }
}

/// Returns the name of the method that ran last.
pub(super) fn run(context: &mut SolveContext<'_>) -> &'static str {
    let program = context.program;
    let Ok(estimate) = Estimate::new(program) else {
        (alm::ENTRY.run)(context);
        return alm::ENTRY.name;
    };
    let mut budget =
        Budget::new(if estimate.is_dense && !estimate.is_linear { DENSE_TRIAL_SHARE } else { TRIAL_SHARE });
    if estimate.needs_no_trial(program).is_err() && try_prox(context, &mut budget, estimate.cost) {
        return alm::ENTRY.name;
    }
    let counterpart = Counterpart::new(program);
    let (fuller, is_first_order) = (counterpart.cost(), counterpart.is_first_order());
    let deserves_trial = fuller > COST_SURPRISE * estimate.cost && !is_first_order && !program.has_costly_set();
    if deserves_trial && try_prox(context, &mut budget, fuller) {
        return alm::ENTRY.name;
    }
    if fuller.is_finite() || is_first_order {
        counterpart.run(context);
    }
    if context.is_over() {
        return interior::ENTRY.name;
    }
    alm::resume(context);
    alm::ENTRY.name
}

/// Runs `prox` for as long as it seems the cheaper method, and says whether the solve is over.
fn try_prox(context: &mut SolveContext<'_>, budget: &mut Budget, alternative: f64) -> bool {
    let run = if budget.spent > 0.0 { alm::resume } else { alm::ENTRY.run };
    budget.alternative = alternative;
    if !budget.is_spent() {
        context.budget = Some(budget.clone());
        run(context);
        context.budget.take().into_iter().for_each(|left| *budget = left);
    }
    context.is_over()
}
