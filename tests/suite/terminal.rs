//! The REPL and the command on a real pseudo-terminal.

use crate::sandbox::{PLANT, Sandbox};
use rexpect::session::{PtySession, spawn_command};

/// No run of `ofo` meets this tolerance, so it goes on until it is stopped.
const ENDLESS: &str = "var x in ball(30); uncertain u in box(30); minimize ||randn(40, 30) x - 1||_1 + u'x;";
const ENDLESS_FLAGS: &str = "endless.ro --method ofo --tol 1e-14";
const PATIENCE_MS: u64 = 60_000;

pub struct Terminal(pub PtySession);

impl Terminal {
    pub fn open(sandbox: &Sandbox, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let mut command = sandbox.command(arguments);
        command.env("TERM", "xterm").envs(variables.iter().copied());
        Self(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    fn plain(sandbox: &Sandbox, arguments: &str) -> Self {
        Self::open(sandbox, arguments, &[("NO_COLOR", "1")])
    }

    /// Returns what came before the text.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    pub fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Types at the next prompt. The editor turns on bracketed paste once it has the terminal.
    #[track_caller]
    fn enter(&mut self, keys: &str) {
        self.wait_for("\x1b[?2004h");
        self.press(keys);
    }

    fn exit_code(mut self) -> String {
        self.0.exp_eof().unwrap();
        format!("{:?}", self.0.process().wait().unwrap()).rsplit([' ', ')']).nth(1).unwrap().into()
    }
}

#[test]
fn lines_can_be_edited_completed_and_recalled() {
    let sandbox = Sandbox::with(&[("plant.ro", PLANT)]);
    let mut terminal = Terminal::plain(&sandbox, "");
    terminal.enter(":loa\t pla\t\r");
    terminal.wait_for("2 decisions");
    terminal.enter("sum(prof\t) + 1X\x7f\x01100 + \r");
    terminal.wait_for("\n105\r");
    terminal.enter("\x04");
    assert_eq!(terminal.exit_code(), "0");

    let mut terminal = Terminal::plain(&sandbox, "-i plant.ro");
    terminal.enter("\x1b[A0\r");
    terminal.wait_for("\n114\r");
}

#[test]
fn a_statement_continues_until_it_is_complete_or_given_up() {
    let sandbox = Sandbox::with(&[]);
    let mut terminal = Terminal::plain(&sandbox, "");
    terminal.enter("let a = [1,\r");
    terminal.wait_for("...> ");
    terminal.press("2];\r");
    terminal.enter("let a = 7 +\r");
    terminal.enter("\x03");
    terminal.enter("var y\r");
    terminal.enter("\r");
    terminal.wait_for("`;`");
    terminal.enter("10 a\r");
    terminal.wait_for("[10, 20]");
}

#[test]
fn ctrl_c_stops_a_solve_and_keeps_its_point() {
    let sandbox = Sandbox::with(&[("endless.ro", ENDLESS)]);
    let mut terminal = Terminal::plain(&sandbox, &format!("-i {ENDLESS_FLAGS}"));
    for _ in 0..2 {
        terminal.enter(":solve\r");
        terminal.wait_for("iteration ");
        terminal.press("\x03");
        terminal.wait_for("interrupted");
    }
    terminal.enter("max(||x||, 5)\r");
    terminal.wait_for("\n5\r");
}

#[test]
fn ctrl_c_ends_the_command_with_its_best_point() {
    let sandbox = Sandbox::with(&[("endless.ro", ENDLESS)]);
    let mut terminal = Terminal::plain(&sandbox, &format!("{ENDLESS_FLAGS} --out best.json"));
    terminal.wait_for("iteration ");
    terminal.press("\x03");
    assert_eq!(terminal.exit_code(), "130");
    sandbox.run("verify endless.ro best.json").says(0, "interrupted: the point is feasible");
}

#[test]
fn a_long_simulation_shows_its_progress_and_can_be_stopped() {
    let sandbox = Sandbox::with(&[("m.ro", "var x; uncertain u in box(5000); minimize x; robust x >= sum(u);")]);
    let mut command = Terminal::plain(&sandbox, "simulate m.ro --samples 10000000");
    command.wait_for(" of 10,000,000");
    command.press("\x03");
    assert_eq!(command.exit_code(), "130");

    let mut repl = Terminal::plain(&sandbox, "-i m.ro");
    repl.enter(":simulate 10000000\r");
    repl.wait_for(" of 10,000,000");
    repl.press("\x03");
    repl.wait_for("samples: `u`");
}

#[test]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    let sandbox = Sandbox::with(&[("plant.ro", PLANT)]);
    let has_colour = |mut terminal: Terminal| terminal.0.exp_eof().unwrap().contains("\x1b[0m");
    for arguments in ["plant.ro", "absent.ro", "--help"] {
        assert!(
            has_colour(Terminal::open(&sandbox, arguments, &[])) && !has_colour(Terminal::plain(&sandbox, arguments))
        );
    }
    let piped = sandbox.run("plant.ro");
    assert!(!piped.out.contains('\x1b') && piped.err.is_empty());
}
