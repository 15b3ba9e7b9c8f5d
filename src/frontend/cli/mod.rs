//! The `roc` command. This is the only module that prints.

mod arguments;
mod console;
mod editor;
mod examples;
mod output;
mod rendered;
mod repl;
mod setup;
mod solve;
mod studies;

use crate::api::{Error, STACK_BYTES};
use crate::report::{Document, data, explain};
use arguments::{Arguments, Command};
use clap::CommandFactory;
use std::process::ExitCode;

const FAILED: u8 = 1;

/// Runs the `roc` command on the process's arguments.
pub fn run_command() -> ExitCode {
    let code = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        // Address space may be capped, and most models need little stack.
        Err(_) => run(),
    };
    ExitCode::from(code)
}

fn run() -> u8 {
    dispatch(Arguments::from_process()).unwrap_or_else(|error| {
        console::print_error(&error);
        error.status().map_or(FAILED, output::exit_code)
    })
}

fn dispatch(Arguments { command, solve }: Arguments) -> Result<u8, Error> {
    let Some(command) = command else {
        let Some(path) = solve.model.as_ref().filter(|_| !solve.interactive) else { return repl::run(&solve) };
        return solve.output.or_unstarted(solve::solve(path, &solve), solve.solver.quiet);
    };
    match command {
        Command::Check(target) => {
            let options = target.solver.options()?.started();
            let sizes = explain::sizes(&setup::compile(&target.inputs.open(&target.model, &options)?, &options)?);
            if !target.solver.quiet {
                console::show(&Document::saying(format!("ok: {sizes}")))?;
            }
        }
        Command::Explain(target) => {
            let options = target.solver.options()?.started();
            let (problem, own) =
                (setup::compile(&target.inputs.open(&target.model, &options)?, &options)?, options.clone());
            console::show(&options.attempt("explaining the model", move || Ok(explain::explain(&problem, &own)))?)?;
        }
        Command::Verify(arguments) => return solve::verify(&arguments),
        Command::Compare(arguments) => return studies::compare(&arguments),
        Command::Sweep(arguments) => return studies::sweep(&arguments),
        Command::Simulate(arguments) => return studies::simulate(&arguments),
        Command::Data { file } => console::show(&data::describe(&file)?)?,
        Command::Example { name: None, .. } => console::show(&examples::list())?,
        Command::Example { name: Some(name), folder } => {
            console::show(&examples::write(&name, &folder.unwrap_or_default())?)?
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "roc", &mut script);
            console::print(|out| out.write_all(&script))?;
        }
    }
    Ok(0)
}
