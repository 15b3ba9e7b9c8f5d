//! The attempts at a conic model, which follow one another until the caller accepts an answer.
//!
//! A large model over symmetric cones goes to roc's own interior-point method, and before that to PDHG if its factors
//! fill in. Then come Clarabel's attempts, with several scalings and settings, each with its answer polished.

use super::interior::{self, StopCallback};
use super::pdhg::{self, Pdhg};
use super::polish::{MustStop, polish, polish_by_indicators, restore_feasibility};
use super::primal_dual::{Analysed, PrimalDual};
use super::problem::{Pair, Problem};
use super::scaling::Scaling;
use super::standard_form::StandardForm;
use super::{ConicModel, ConicSolution, ConicStatus, Finish};
use crate::settings::conic::{ATTEMPTS, Attempt, CLARABEL_SLOWDOWN, ScalingRule};
use crate::settings::pdhg::{FIRST_OFFER, OFFER_GROWTH, TRIAL_ITERATIONS, TRIAL_SHARE};
use crate::settings::primal_dual::{CHEAP_FALLBACK, MIN_ENTRIES, SLACK_RATIOS, TARGETS};
use crate::tolerances::conic::*;
use std::cell::OnceCell;
use std::ops::ControlFlow;

impl ConicModel {
    /// Scales the model and, on another thread, orders the Newton system of one that suits the primal-dual method.
    pub fn prepare(&self) -> Prepared {
        let (original, kept) = Problem::new(self);
        let suits_primal_dual = original.matrix.values.len() >= MIN_ENTRIES && self.is_symmetric();
        let scale = || {
            let fitted = Scaling::curtis_reid(&original);
            (fitted.apply(&original), fitted)
        };
        let (analysed, (scaled, fitted)) = if suits_primal_dual {
            let (unscaled, scaling) = rayon::join(|| Analysed::new(&original), scale);
            (unscaled.and_then(|analysed| analysed.rescaled(&scaling.0)).into(), scaling)
        } else {
            (OnceCell::new(), scale())
        };
        Prepared { rows: self.rows.len(), kept, original, fitted, scaled, suits_primal_dual, analysed }
    }
}

/// A model with its scaling.
pub(crate) struct Prepared {
    /// How many rows the model has, and its row for each of the problem's.
    rows: usize,
    kept: Vec<usize>,
    original: Problem,
    fitted: Scaling,
    /// The problem in that scaling.
    scaled: Problem,
    suits_primal_dual: bool,
    analysed: OnceCell<Option<Analysed>>,
}

/// What the attempts have found, unscaled.
#[derive(Default)]
struct Findings {
    iterations: usize,
    /// The pair with the least error.
    best: Option<(f64, Pair)>,
    /// The first claim of a ray.
    ray: Option<Pair>,
}

impl Prepared {
    /// Rough nanoseconds for one interior-point attempt; infinite if its factors would not fit in memory.
    pub fn cost(&self) -> f64 {
        let analysed = self.analysed.get_or_init(|| Analysed::new(&self.scaled));
        let cost = analysed.as_ref().map_or(f64::INFINITY, Analysed::cost);
        if self.suits_primal_dual { cost } else { CLARABEL_SLOWDOWN * cost }
    }

    /// How many iterations PDHG gets, if it gets any.
    pub fn first_order_trial(&self) -> Option<usize> {
        let (least, most) = TRIAL_ITERATIONS;
        let iterations = || TRIAL_SHARE * self.cost() / pdhg::iteration_cost(&self.original.matrix);
        self.suits_primal_dual.then(iterations).filter(|&count| count >= least).map(|count| count.min(most) as usize)
    }

    /// Passes `accept` one answer after another, until it breaks, `must_stop` returns true or the attempts run out.
    pub fn attempt(
        mut self,
        tolerance: f64,
        must_stop: &StopCallback,
        mut accept: impl FnMut(ConicSolution) -> ControlFlow<()>,
    ) {
        let (trial, analysed) = (self.first_order_trial(), self.analysed.take().flatten());
        let found = Findings::default();
        _ = Attempts { prepared: &self, tolerance, must_stop, accept: &mut accept, found }.all(trial, analysed);
    }
}

struct Attempts<'a> {
    prepared: &'a Prepared,
    tolerance: f64,
    must_stop: &'a StopCallback,
    accept: &'a mut dyn FnMut(ConicSolution) -> ControlFlow<()>,
    found: Findings,
}

impl Attempts<'_> {
    fn all(&mut self, trial: Option<usize>, analysed: Option<Analysed>) -> ControlFlow<()> {
        let problem = &self.prepared.scaled;
        if self.prepared.suits_primal_dual && problem.is_finite() {
            // Clarabel's factors would not fit in memory either.
            let Some(analysed) = analysed else {
                trial.into_iter().try_for_each(|most| self.by_pdhg(problem, &StandardForm::new(problem), most))?;
                return ControlFlow::Break(());
            };
            trial.into_iter().try_for_each(|most| self.by_pdhg(problem, &analysed.form, most))?;
            self.by_primal_dual(problem, analysed)?;
        }
        ATTEMPTS.into_iter().try_for_each(|attempt| self.by_clarabel(attempt))
    }

    fn by_pdhg(&mut self, problem: &Problem, form: &StandardForm, most: usize) -> ControlFlow<()> {
        let mut method = Pdhg::new(form);
        let totals = std::iter::successors(Some(FIRST_OFFER), |&total| Some((OFFER_GROWTH * total as f64) as usize));
        for total in totals.take_while(|&total| total <= most) {
            let pair = method.run(total, &**self.must_stop, &mut self.found.iterations);
            self.offer(&self.prepared.fitted, problem.error(&pair), &pair, Finish::Restore)?;
            if (self.must_stop)(self.found.iterations) {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }

    fn by_primal_dual(&mut self, problem: &Problem, analysed: Analysed) -> ControlFlow<()> {
        let (fitted, has_fallback) = (&self.prepared.fitted, CLARABEL_SLOWDOWN * analysed.cost() < CHEAP_FALLBACK);
        let mut method = PrimalDual::new(analysed);
        for (target, is_last) in TARGETS.into_iter().zip([false, true]) {
            let (rough, error) = method.run(target * self.tolerance, &**self.must_stop, &mut self.found.iterations);
            if rough.status.has_point() && error <= MAX_PROJECTED_ERROR {
                for slack_ratio in SLACK_RATIOS {
                    let pair = method.projected(slack_ratio);
                    self.offer(fitted, problem.error(&pair), &pair, Finish::Wait)?;
                }
            }
            if is_last || rough.status != ConicStatus::Solved {
                drop(method);
                return self.offer_refinements(
                    fitted,
                    problem,
                    &rough,
                    if has_fallback { Finish::Wait } else { Finish::Polish },
                );
            }
        }
        ControlFlow::Continue(())
    }

    fn by_clarabel(&mut self, attempt: Attempt) -> ControlFlow<()> {
        let Prepared { original, fitted, .. } = self.prepared;
        let scaling = match (attempt.scaling, &self.found.best, &self.found.ray) {
            (ScalingRule::Recentred, Some((_, pair)), _) => fitted.recentred(original, pair),
            (ScalingRule::Recentred, None, Some(ray)) => fitted.at_end_of(original, ray).unwrap_or(fitted.clone()),
            (ScalingRule::Identity, ..) => Scaling::identity(original),
            _ => fitted.clone(),
        };
        let problem = scaling.apply(original);
        let tightened = (self.tolerance * attempt.tightening).max(MIN_INTERIOR_TOLERANCE);
        let rough = interior::solve(&problem, tightened, attempt, self.must_stop, &mut self.found.iterations);
        self.offer_refinements(&scaling, &problem, &rough, Finish::Polish)
    }

    fn offer_refinements(
        &mut self,
        scaling: &Scaling,
        problem: &Problem,
        rough: &Pair,
        finish: Finish,
    ) -> ControlFlow<()> {
        let (must_stop, iterations) = (self.must_stop, self.found.iterations);
        for (error, pair) in candidates(problem, rough, self.tolerance, &|| must_stop(iterations)) {
            self.offer(scaling, error, &pair, finish)?;
        }
        if must_stop(iterations) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn offer(&mut self, scaling: &Scaling, error: f64, scaled: &Pair, finish: Finish) -> ControlFlow<()> {
        let (pair, Findings { iterations, best, ray }) = (scaling.undo(scaled), &mut self.found);
        let is_solved = pair.status == ConicStatus::Stalled && error <= self.tolerance;
        let status = if is_solved { ConicStatus::Solved } else { pair.status };
        let (primal, mut dual) = (pair.x.clone(), vec![0.0; self.prepared.rows]);
        self.prepared.kept.iter().zip(&pair.z).for_each(|(&row, &z)| dual[row] = z);
        (self.accept)(ConicSolution { status, primal, dual, iterations: *iterations, error, finish })?;
        if pair.status == ConicStatus::Unbounded {
            ray.get_or_insert(pair);
        } else if pair.status.has_point() && best.as_ref().is_none_or(|best| error < best.0) {
            *best = Some((error, pair));
        }
        ControlFlow::Continue(())
    }
}

/// An interior point and its refinements, each with its error, and each computed only when it is asked for.
fn candidates<'a>(
    problem: &'a Problem,
    rough: &'a Pair,
    tolerance: f64,
    must_stop: MustStop<'a>,
) -> impl Iterator<Item = (f64, Pair)> + 'a {
    type Refinement = fn(&Problem, &Pair, MustStop) -> Option<Pair>;
    let (error, unchanged): (f64, Refinement) = (problem.error(rough), |_, rough, _| Some(rough.clone()));
    let refinements = match rough.status.has_point() {
        // At a loose tolerance a polish would cost as much as the solve, for digits that nobody asked for.
        true if tolerance >= UNPOLISHED_TOLERANCE && error <= ACCEPTED_ERROR_RATIO * tolerance => {
            vec![unchanged]
        }
        true if error < MAX_POLISHED_ERROR => {
            vec![polish, polish_by_indicators, unchanged, restore_feasibility]
        }
        true => vec![unchanged],
        false => vec![polish, unchanged],
    };
    let pairs = refinements.into_iter().filter_map(move |refine| refine(problem, rough, must_stop));
    let scored = pairs.map(|pair| (problem.error(&pair), pair));
    scored.filter(move |(new, pair)| *new <= MAX_POLISH_WORSENING * error || !pair.status.has_point())
}
