//! An empty folder in which to run the built `roc`.

use serde_json::Value;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Its optimum is 9 at `x = [2, 3]`, where `cap` binds at `u = [0.6, 0.6]` with a multiplier of 0.625.
pub const PLANT: &str = "\
param r = 0.6;
param profit = [3, 1];
var x[2] in box(0, [2, 10]);
uncertain u in box(-r ones(2), r ones(2));
maximize profit'x;
robust cap: (1 + u)'x <= 8;
constraint floor: x_1 >= 1;
";

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_roc"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("ROC_HISTORY", self.path("history")).env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: &str) -> Run {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().unwrap(), out, err }
    }

    pub fn json(&self, arguments: &str) -> Value {
        let run = self.run(&format!("{arguments} --json"));
        serde_json::from_str(&run.out).unwrap_or_else(|error| panic!("{error}: {run:?}"))
    }
}

impl Run {
    /// Checks the exit status, and that one of the streams has the text.
    #[track_caller]
    pub fn says(&self, code: i32, text: &str) {
        let unwrapped = format!("{} {}", self.out, self.err).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(self.code == code && unwrapped.contains(text), "exit {}\n{}{}", self.code, self.out, self.err);
    }
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    assert!(
        value.as_f64().is_some_and(|value| (value - expected).abs() <= 1e-4 * expected.abs().max(1.0)),
        "{value} is not {expected}"
    );
}
