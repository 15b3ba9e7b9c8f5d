//! The methods, and the registry that names them.

mod auto;
mod cleaning;
mod contest;
pub(crate) mod counterpart;
mod forecast;
pub(crate) mod game;
mod long_max;
mod offers;
mod polishing;
mod prox;
mod rays;
mod recheck;
mod snapshot;

pub(crate) use auto::choose;
pub(crate) use contest::{Contest, Progress, ProgressCallback, Settings, Stop, TracePoint};
pub(crate) use recheck::{Claim, recheck};
pub(crate) use snapshot::Snapshot;

use crate::certify::{self, Findings, Overflow, Verdict};
use crate::program::Program;
use game::methods;
use std::cell::OnceCell;

/// A method's entry in the registry.
pub(crate) struct MethodEntry {
    pub name: &'static str,
    pub summary: &'static str,
    /// Says why the method cannot take a program.
    pub accepts: fn(&Program) -> Result<(), String>,
    /// Offers points and evidence to the contest's referee until the contest is over or the method is stuck.
    pub run: fn(&mut Contest<'_>),
}

/// Every method but `auto`.
pub(crate) static METHODS: &[MethodEntry] = &[
    prox::ENTRY,
    methods::ofo::ENTRY,
    methods::pessimize::ENTRY,
    methods::nominal::ENTRY,
    methods::cutting_set::ENTRY,
    methods::comirror::ENTRY,
    methods::saddle::ENTRY,
    counterpart::ENTRY,
];

/// How a solve ended.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub end: Result<Verdict, Stop>,
    /// Holds a point, unless the solve was abandoned before it had checked one.
    pub findings: Findings,
    /// The method that ran last.
    pub method: &'static str,
    pub iterations: usize,
    pub trace: Vec<TracePoint>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SolveError {
    /// Why the method cannot take the model, and which one can.
    Refused(String),
    Overflow(Overflow),
}

/// Solves with the named method, or `auto`.
pub(crate) fn solve(program: &Program, method: &str, settings: &Settings) -> Result<Outcome, SolveError> {
    let named = if method == "auto" { None } else { Some(find(program, method)?) };
    game::check_tuning(program, method, &settings.tuning).map_err(SolveError::Refused)?;
    // Inside the pool a parallel pass starts without waking a thread.
    rayon::scope(|_| {
        let (presolved, mut settings) = (program.presolve(&certify::residues(program)), settings.clone());
        if let Some((presolved, start)) = presolved.as_ref().zip(settings.start.as_mut()) {
            start.multipliers =
                if start.multipliers_fit(program) { presolved.narrow(&start.multipliers) } else { Vec::new() };
        }
        let rescaled = OnceCell::new();
        let mut contest = Contest::presolved(program, presolved.as_ref(), &settings);
        let method = match named {
            Some(entry) => {
                (entry.run)(&mut contest);
                entry.name
            }
            None => auto::run(&mut contest),
        };
        contest.finish();
        if method == prox::ENTRY.name {
            counterpart::search_for_ray(&mut contest);
        }
        let best = contest.referee.findings.point.as_ref().filter(|_| method == prox::ENTRY.name && !contest.is_over());
        if let Some(best) = best {
            // The guessed units may be what stalled it.
            contest.program = rescaled.get_or_init(|| contest.program.rescaled_at(&best.x));
            prox::resume(&mut contest);
            contest.finish();
        }
        conclude(contest, method)
    })
}

/// The named method, if it takes the program.
fn find(program: &Program, method: &str) -> Result<&'static MethodEntry, SolveError> {
    let entry = METHODS.iter().find(|entry| entry.name == method);
    let entry = entry.ok_or_else(|| SolveError::Refused(format!("there is no method `{method}`")))?;
    (entry.accepts)(program).map_err(|reason| {
        SolveError::Refused(format!("`{method}` cannot take this model: {reason}; `{}` can", choose(program).0.name))
    })?;
    Ok(entry)
}

fn conclude(mut contest: Contest<'_>, method: &'static str) -> Result<Outcome, SolveError> {
    if contest.referee.findings.point.is_none() {
        contest.offer_point(&contest.program.domain.start());
    }
    let stall = if contest.referee.lacks_only_proof() { Stop::Unproved } else { Stop::Stalled };
    if !contest.is_over() {
        contest.referee.settle();
    }
    contest.referee.confirm();
    let end = contest.referee.verdict().ok_or_else(|| contest.limit().unwrap_or(stall));
    let Contest { referee, iterations, trace, .. } = contest;
    let stalled = end == Err(stall);
    match referee.overflow_everywhere().or_else(|| stalled.then(|| referee.overflow_behind_stall())?) {
        Some(overflow) => Err(SolveError::Overflow(overflow)),
        None => Ok(Outcome { end, findings: referee.findings, method, iterations, trace }),
    }
}
