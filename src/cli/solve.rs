//! `roc model.ro`, and `roc verify`.

use super::arguments::{InputFlags, Solve, Verify};
use super::console::{self, Meter};
use super::output::Subject;
use super::setup::compile;
use crate::api::{Error, Model, Provenance};
use crate::report::answer::objective_text;
use crate::report::{Document, file, page, result};
use crate::saved::{self, Saved};
use std::path::Path;
use std::time::Instant;

pub(super) fn solve(path: &Path, arguments: &Solve) -> Result<u8, Error> {
    let started = Instant::now();
    let Solve { inputs, solver, start, output, trace, .. } = arguments;
    let mut options = solver.options()?.cancel_flag(console::catch_interrupts(true));
    let problem = compile(&inputs.apply(Model::open(path)?)?)?;
    let subject = Subject { path, model: problem.model() };
    output.check(&subject, &Vec::from_iter(trace), &[])?;
    if let Some(path) = start {
        options.start = Some(Saved::read(path)?.start_for(&problem)?.into());
    }
    options.trace = trace.is_some() || output.report.is_some();
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));

    let (options, meter) = Meter::watch(options, solver.quiet);
    let solution = problem.solve(&options)?;
    drop(meter);

    let traced = trace.as_ref().map_or(Ok(()), |path| file::write(path, |out| result::write_trace_csv(out, &solution)));
    let objective = solution.objective().map(objective_text).unwrap_or_default();
    let brief = solver.quiet.then(|| Document::saying(format!("{} {objective}", solution.status())));
    let code =
        output.deliver(&subject, &solution, || page::report(&solution, Document::default(), subject.text()), brief)?;
    // The process is about to end, and freeing a large model piece by piece would only delay it.
    std::mem::forget(solution);
    traced.map(|()| code)
}

pub(super) fn verify(arguments: &Verify) -> Result<u8, Error> {
    let (model, saved) = (Model::open(&arguments.model)?, Saved::read(&arguments.result)?);
    let (inputs, origin) = with_recorded(&arguments.inputs, &saved);
    let problem = inputs
        .apply(model)
        .and_then(|model| compile(&model))
        .map_err(|error| origin.iter().fold(error, Error::hint))?;
    let audit = saved::verify(&problem, &saved, arguments.tol)?;
    if arguments.json {
        console::print(|out| audit.write_json(out))?;
    } else if !arguments.quiet {
        let mut document = Document::default();
        origin.iter().for_each(|origin| document.note(crate::report::reference::sentence(origin)));
        document.append(audit.document());
        console::show(&document)?;
    }
    Ok(if audit.holds() { 0 } else { super::FAILED })
}

/// The flags given and those that a result recorded, with a remark on the latter if there are any.
fn with_recorded(given: &InputFlags, saved: &Saved) -> (InputFlags, Option<String>) {
    let Provenance { data, set } = &saved.inputs.provenance;
    let data = if given.data.is_empty() { &data[..] } else { &[] };
    let inputs = InputFlags {
        data: [data, &given.data].concat(),
        set: [&set[..], &given.set].concat(),
        seed: given.seed.or(saved.inputs.seed),
    };
    let flags = data.iter().map(|data| format!("--data {data}")).chain(set.iter().map(|set| format!("--set {set}")));
    let flags = flags.collect::<Vec<_>>().join(" ");
    let remark = format!("the result was made with `{flags}`, which is used again unless you give your own");
    (inputs, (!flags.is_empty()).then_some(remark))
}
