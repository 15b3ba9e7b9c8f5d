//! The methods, and the registry that names them.

mod contest;
pub(crate) mod game;

pub(crate) use contest::{Contest, Progress, Settings, Stop, TracePoint};

use crate::certify::{Findings, Verdict};
use crate::program::Program;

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
pub(crate) static METHODS: &[MethodEntry] = &[];

/// How a solve ended.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub end: Result<Verdict, Stop>,
    /// Holds a point, unless every point offered had a value that is not finite.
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
    /// A row of the program, or the objective for `None`, overflowed or became NaN.
    NotFinite(Option<usize>),
}

/// The method that `auto` starts with, and why.
pub(crate) fn choose(program: &Program) -> (&'static MethodEntry, String) {
    todo!()
}

/// Solves with the named method, or `auto`.
pub(crate) fn solve(program: &Program, method: &str, settings: &Settings) -> Result<Outcome, SolveError> {
    todo!()
}
