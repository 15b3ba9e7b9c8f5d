//! The command line's grammar.

use crate::api::{Choice, LEARNERS, STEP_RULES, WEIGHTS, method_names, methods, split_name};
use crate::report::{Document, Screen};
use crate::study::{Grid, Sampling};
use crate::support::{diagnostic::closest, limits::THREADS};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  roc example portfolio                   write out an example with its data
  roc portfolio.ro                        solve it
  roc model.ro --data plant.npz --set rho=0.1 --out result.json
  roc verify model.ro result.json         recheck that answer without solving
  roc sweep model.ro --over rho=0:0.1:1   see what protection costs
  roc -i model.ro                         try other sets in the REPL

Exit status:
  0 optimal or feasible   1 error in the model or data   2 usage
  3 infeasible            4 unbounded                    5 limit
  130 interrupted";

/// Solves robust convex optimization models. With no model, starts the REPL.
#[derive(Parser)]
#[command(name = "roc", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub solve: Solve,
}

impl Arguments {
    /// Parses the process's arguments, or prints help or a usage error and exits.
    pub fn from_process() -> Self {
        Self::try_parse().unwrap_or_else(|error| match error.get(ContextKind::InvalidSubcommand) {
            // Clap takes any second word for a command, which would make its own message misleading.
            Some(word) if error.kind() == ErrorKind::ArgumentConflict => {
                Self::command().error(ErrorKind::UnknownArgument, stray_word(&word.to_string())).exit()
            }
            _ => error.exit(),
        })
    }
}

fn stray_word(word: &str) -> String {
    let (grammar, first) = (Arguments::command(), std::env::args_os().nth(1).unwrap_or_default());
    let (commands, first) = (|| grammar.get_subcommands().map(|command| command.get_name()), first.to_string_lossy());
    match closest(&first, commands()) {
        _ if commands().any(|command| command == word) => format!("`{word}` must come first, before any flag or file"),
        Some(command) => format!("there is no command `{first}`; did you mean `{command}`?"),
        None if ["solve", "run"].contains(&&*first) => format!("solving needs no command: write `roc {word}`"),
        None => format!("roc takes one model, so `{word}` is one file too many; a data file goes after `--data`"),
    }
}

#[derive(Args)]
pub(super) struct Solve {
    /// The model to solve
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: Option<PathBuf>,
    /// Load the model into the REPL
    #[arg(short, long, conflicts_with_all = ["json", "csv", "out", "report", "trace"])]
    pub interactive: bool,
    #[command(flatten)]
    pub inputs: InputFlags,
    #[command(flatten)]
    pub solver: SolverFlags,
    /// Start from a saved result
    #[arg(long, value_name = "FILE", help_heading = "Solving")]
    pub start: Option<PathBuf>,
    #[command(flatten)]
    pub output: OutputFlags,
    /// Write each iteration's bounds to a CSV file
    #[arg(long, value_name = "FILE", requires = "model", help_heading = "Output")]
    pub trace: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Compile a model without solving it
    Check(Target),
    /// Show curvature, gradients, lowering and the method chosen
    Explain(Target),
    /// Recheck a saved result without solving
    Verify(Verify),
    /// Run every method on a model, or solve it under several sets
    Compare(Compare),
    /// Solve along a range of a constant
    Sweep(SweepOver),
    /// Test the robust and the nominal solution on samples
    Simulate(Simulate),
    /// Show what roc makes of a data file
    Data {
        /// The file, with any options as in FILE?missing=drop
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// List the built-in examples, or write one out with its data
    #[command(alias = "examples")]
    Example {
        /// The example to write
        name: Option<String>,
        /// Where to write it [default: the working directory]
        #[arg(value_hint = ValueHint::DirPath)]
        folder: Option<PathBuf>,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Verify {
    /// The model file
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    /// What `--out` or `--json` wrote
    #[arg(value_hint = ValueHint::FilePath)]
    pub result: PathBuf,
    /// Check the status at this tolerance, not the result's own
    #[arg(long, value_name = "TOL", value_parser = tolerance)]
    pub tol: Option<f64>,
    /// Print the findings as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print nothing; the exit status is 0 if the result holds
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub inputs: InputFlags,
}

#[derive(Args)]
#[command(after_help = "For comparing methods, the defaults are --tol 1e-3 and --time-limit 10.")]
pub(super) struct Compare {
    /// Compare sets, as in "u in ball(3) | box(3)"
    #[arg(long, value_name = "SETS")]
    pub sets: Option<String>,
    #[command(flatten)]
    pub study: Study,
}

#[derive(Args)]
pub(super) struct SweepOver {
    /// The constant and its values, or NAME=A,B,C
    #[arg(long, value_name = "NAME=FROM:STEP:TO")]
    pub over: Grid,
    /// Draw the trade-off as SVG
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub study: Study,
}

#[derive(Args)]
pub(super) struct Simulate {
    /// How many [default: 1000, or a whole file]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub samples: Option<u32>,
    /// Draw from a normal distribution
    #[arg(long)]
    pub normal: bool,
    /// Its width beside the set's [default: 0.5]
    #[arg(long, value_name = "S", value_parser = Sampling::spread)]
    pub spread: Option<f64>,
    /// Take the scenarios from the rows of a file
    #[arg(long, value_name = "[NAME=]FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ["normal", "spread"])]
    pub scenarios: Vec<String>,
    /// Draw the objective's histogram, as SVG
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub study: Study,
}

#[derive(Args)]
pub(super) struct Study {
    #[command(flatten)]
    pub target: Target,
    #[command(flatten)]
    pub output: OutputFlags,
}

/// A model, and how to solve it.
#[derive(Args)]
pub(super) struct Target {
    /// The model file
    #[arg(value_hint = ValueHint::FilePath, help_heading = None::<&str>)]
    pub model: PathBuf,
    #[command(flatten)]
    pub inputs: InputFlags,
    #[command(flatten)]
    pub solver: SolverFlags,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Data")]
pub(super) struct InputFlags {
    /// Bind every name in a file, or NAME to its one array
    #[arg(long, value_name = "[NAME=]FILE", value_hint = ValueHint::FilePath)]
    pub data: Vec<String>,
    /// Give a name the value of a constant expression
    #[arg(long, value_name = "NAME=EXPR", value_parser = assignment)]
    pub set: Vec<String>,
    /// Seed for everything random [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct SolverFlags {
    #[arg(long, value_name = "M", default_value = "auto", value_parser = PossibleValuesParser::new(method_names()))]
    #[arg(help = method_help(false), long_help = method_help(true), hide_possible_values = true, hide_default_value = true)]
    pub method: String,
    /// Relative tolerance [default: 1e-6]
    #[arg(long, value_name = "TOL", value_parser = tolerance, allow_negative_numbers = true)]
    pub tol: Option<f64>,
    /// Stop after this long, with the best point found
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Stop after this many iterations
    #[arg(long, value_name = "N")]
    pub max_iters: Option<usize>,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(THREADS)))]
    pub threads: Option<u16>,
    /// The online learner of the paper's methods
    #[arg(long, value_name = "NAME", value_parser = choices(LEARNERS), hide_short_help = true)]
    pub learner: Option<String>,
    /// The learners' step rule
    #[arg(long, value_name = "RULE", value_parser = choices(STEP_RULES), hide_short_help = true)]
    pub step: Option<String>,
    /// The weights of the learners' rounds
    #[arg(long, value_name = "NAME", value_parser = choices(WEIGHTS), hide_short_help = true)]
    pub weights: Option<String>,
    /// Run the paper's Algorithm 1 to the letter, for `ofo`, `pessimize` and `nominal`
    #[arg(long, hide_short_help = true)]
    pub as_published: bool,
    /// Show no progress, and only the status
    #[arg(short, long, help_heading = "Output")]
    pub quiet: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Print the result as one JSON object
    #[arg(long, requires = "model")]
    pub json: bool,
    /// Print the result as CSV
    #[arg(long, requires = "model", conflicts_with = "json")]
    pub csv: bool,
    /// Save the result as JSON, or as CSV for a .csv
    #[arg(long, value_name = "FILE", requires = "model")]
    pub out: Option<PathBuf>,
    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE", requires = "model")]
    pub report: Option<PathBuf>,
}

/// Lists the methods in lines that fit a narrow terminal, with their summaries if `in_full`.
fn method_help(in_full: bool) -> String {
    let mut document = Document::default();
    if in_full {
        let remark = |name| if name == "auto" { " [default]" } else { "" };
        methods().for_each(|(name, summary)| document.field(name, format!("{summary}{}", remark(name))));
    } else {
        document.text(format!("One of {} [default: auto]", method_names().collect::<Vec<_>>().join(", ")));
    }
    Screen { width: if in_full { 68 } else { 48 }, color: false }.show(&document).trim_end().into()
}

fn choices<T>(choices: &'static [Choice<T>]) -> PossibleValuesParser {
    PossibleValuesParser::new(choices.iter().map(|choice| PossibleValue::new(choice.name).help(choice.summary)))
}

fn assignment(text: &str) -> Result<String, &'static str> {
    split_name(text).map(|_| text.into()).ok_or("write a name, `=` and a value, as in `rho=0.1`")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| *value > 0.0 && *value < 1.0).ok_or("write a number between 0 and 1, as in `1e-4`")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().filter(|seconds| *seconds >= 0.0).ok_or("write a number of seconds, as in `2.5`")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_grammar_is_consistent() {
        <super::Arguments as clap::CommandFactory>::command().debug_assert();
    }
}
