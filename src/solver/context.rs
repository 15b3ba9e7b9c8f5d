//! The solve context, which every method shares: the program, the certifier, the limits and the record of progress.

use super::budget::Budget;
use super::polishing::Backoffs;
use crate::certify::{Certifier, DualCertificate};
use crate::program::{Presolved, Program};
use crate::support::cancellation::{Cancellation, Cancelled, checkpoint};
use crate::tolerances::solver::DEFAULT_TOLERANCE;
use std::sync::Arc;
use std::time::Instant;

/// The state of a running solve. Values are those of the minimized objective.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub iteration: usize,
    pub seconds: f64,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub violation: Option<f64>,
    pub gap: Option<f64>,
}

/// One iteration's record, with the paper's terms where the method has them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TracePoint {
    pub progress: Progress,
    /// ε°, the adversary's regret.
    pub noise_regret: Option<f64>,
    /// ε•, the decision player's regret.
    pub decision_regret: Option<f64>,
    /// ϑ, the largest weighted average of a row.
    pub theta: Option<f64>,
}

pub(crate) type ProgressCallback = Arc<dyn Fn(&Progress) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct SolveOptions {
    pub tolerance: f64,
    pub cancellation: Cancellation,
    pub max_iterations: Option<usize>,
    pub seed: u64,
    /// A previous answer. Its multipliers or duals are ignored when their length does not fit the program.
    pub start: Option<DualCertificate>,
    /// Kept up to date for a caller that may abandon the solve.
    pub snapshot: Option<Arc<super::Snapshot>>,
    pub progress: Option<ProgressCallback>,
    /// Keep a record of every iteration.
    pub trace: bool,
    /// Overrides for the learners of the paper's methods.
    pub tuning: super::online::Tuning,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            tolerance: DEFAULT_TOLERANCE,
            cancellation: Cancellation::default(),
            max_iterations: None,
            seed: 0,
            start: None,
            snapshot: None,
            progress: None,
            trace: false,
            tuning: Default::default(),
        }
    }
}

impl SolveOptions {
    /// The limit that has been reached after so many iterations, if any.
    pub fn limit(&self, iterations: usize) -> Option<Stop> {
        checkpoint();
        let is_spent = self.max_iterations.is_some_and(|most| iterations >= most);
        self.cancellation.reached().map(Stop::from).or(is_spent.then_some(Stop::Iterations))
    }
}

/// Why a solve ended with no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Iterations,
    /// The method could make no more progress.
    Stalled,
    /// The same, with a verdict in sight that polishing could not prove.
    Unproved,
    Interrupted,
    /// At the point, the model as written contradicts the lowered one.
    Mismatch,
    /// At the point, the objective or a row as written has no finite value.
    NotFinite,
    /// Far along the ray, the model as written contradicts the lowered one.
    RayMismatch,
}

impl Stop {
    /// The word that a JSON result gives as the reason for a `limit`. An interruption is a status of its own.
    pub fn reason(self) -> Option<&'static str> {
        match self {
            Stop::Time => Some("time"),
            Stop::Iterations => Some("iterations"),
            Stop::Stalled => Some("stalled"),
            Stop::Unproved => Some("unproved"),
            Stop::Mismatch => Some("mismatch"),
            Stop::NotFinite => Some("not_finite"),
            Stop::RayMismatch => Some("ray_mismatch"),
            Stop::Interrupted => None,
        }
    }
}

impl From<Cancelled> for Stop {
    fn from(reason: Cancelled) -> Self {
        match reason {
            Cancelled::Time => Stop::Time,
            Cancelled::Interrupted => Stop::Interrupted,
        }
    }
}

pub(crate) struct SolveContext<'a> {
    /// What the methods solve.
    pub program: &'a Program,
    /// The program that the certifier checks, if that is another, and the way back to it.
    pub(super) presolved: Option<(&'a Program, &'a Presolved)>,
    pub options: &'a SolveOptions,
    pub certifier: Certifier<'a>,
    pub iterations: usize,
    pub trace: Vec<TracePoint>,
    /// What the present method may spend before it must give way to another.
    pub(super) budget: Option<Budget>,
    /// Whether the method has ended by a rule of its own, so that nothing may follow it.
    pub(super) has_given_up: bool,
    pub(super) backoffs: Backoffs,
    /// Whether polishing was given up for its cost.
    pub(super) is_too_costly: bool,
    /// Whether a point that earned a verdict has had its violations polished.
    pub(super) has_tightened: bool,
    started: Instant,
}

impl<'a> SolveContext<'a> {
    pub fn new(program: &'a Program, options: &'a SolveOptions) -> Self {
        Self::presolved(program, None, options)
    }

    pub fn presolved(original: &'a Program, presolved: Option<&'a Presolved>, options: &'a SolveOptions) -> Self {
        Self {
            program: presolved.map_or(original, |presolved| &presolved.program),
            presolved: presolved.map(|presolved| (original, presolved)),
            options,
            certifier: Certifier::new(original, options.tolerance),
            iterations: 0,
            trace: Vec::new(),
            budget: None,
            has_given_up: false,
            backoffs: Default::default(),
            is_too_costly: false,
            has_tightened: false,
            started: Instant::now(),
        }
    }

    /// Counts one iteration and returns its record, if records are kept.
    pub fn tick(&mut self) -> Option<&mut TracePoint> {
        self.iterations += 1;
        self.update_snapshot();
        if self.options.progress.is_none() && !self.options.trace {
            return None;
        }
        let progress = self.progress();
        if let Some(report) = &self.options.progress {
            report(&progress);
        }
        if !self.options.trace {
            return None;
        }
        self.trace.push(TracePoint { progress, ..TracePoint::default() });
        self.trace.last_mut()
    }

    pub fn progress(&self) -> Progress {
        let incumbents = &self.certifier.incumbents;
        Progress {
            iteration: self.iterations,
            seconds: self.started.elapsed().as_secs_f64(),
            objective: incumbents.point.as_ref().map(|point| point.objective),
            bound: incumbents.bound.as_ref().map(|bound| bound.value),
            violation: incumbents.point.as_ref().map(|point| point.max_violation),
            gap: incumbents.gap,
        }
    }

    /// The limit that has been reached, if any.
    pub fn limit(&self) -> Option<Stop> {
        let is_stalled = self.has_given_up || self.is_trial_over();
        self.options.limit(self.iterations).or(is_stalled.then_some(Stop::Stalled))
    }

    /// Whether the present method must give way to another.
    pub(super) fn is_trial_over(&self) -> bool {
        self.budget.as_ref().is_some_and(Budget::is_spent)
    }

    /// Whether the certifier has a verdict or a limit has been reached.
    pub fn is_over(&self) -> bool {
        self.update_snapshot();
        self.certifier.verdict().is_some() || self.limit().is_some()
    }

    fn update_snapshot(&self) {
        checkpoint();
        self.options.snapshot.iter().for_each(|snapshot| snapshot.update(self));
    }
}
