//! `roc model.ro`.

use super::arguments::Solve;
use super::console::{self, Meter};
use crate::api::{Error, Model, Status};
use crate::report::answer::{SCREENFUL, answer, objective_text};
use crate::report::{file, result};
use std::path::Path;
use std::time::Instant;

pub(super) fn run(path: &Path, arguments: &Solve) -> Result<u8, Error> {
    let started = Instant::now();
    let Solve { inputs, solver, output, trace, .. } = arguments;
    let mut options = solver.options()?.cancel_flag(console::catch_interrupts(true));
    let problem = inputs.apply(Model::open(path)?)?.compile()?;
    options.trace = trace.is_some() || output.report.is_some();
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));

    let (options, meter) = Meter::watch(options, solver.quiet);
    let solution = problem.solve(&options)?;
    drop(meter);

    if let Some(path) = &output.out {
        file::write(path, |out| solution.write_json(out))?;
    }
    if let Some(path) = trace {
        file::write(path, |out| result::write_trace_csv(out, &solution))?;
    }
    if output.json {
        console::print(|out| solution.write_json(out))?;
    } else {
        console::show(&answer(&solution, SCREENFUL))?;
    }
    Ok(exit_code(solution.status()))
}

pub(super) fn exit_code(status: Status) -> u8 {
    match status {
        Status::Optimal | Status::Feasible => 0,
        Status::Infeasible => 3,
        Status::Unbounded => 4,
        Status::Limit => 5,
        Status::Interrupted => console::INTERRUPTED,
    }
}
