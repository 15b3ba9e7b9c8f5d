//! Types the tutorial into a terminal. `UPDATE_DOCS=1 cargo test tutorial` writes the replies into the page.

use crate::docs::blocks;
use crate::sandbox::Sandbox;
use crate::terminal::Terminal;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/tutorial.md");
const PROMPT: &str = "roc> ";

/// A shell in which `roc` may be running.
struct Shell {
    sandbox: Sandbox,
    flags: &'static str,
    repl: Option<Terminal>,
}

impl Shell {
    fn reply(&mut self, line: &str) -> String {
        let reply = match (line.strip_prefix(PROMPT), line.strip_prefix("$ roc")) {
            (Some(":quit"), _) => {
                let mut repl = self.repl.take().unwrap();
                repl.press(":quit\n");
                repl.0.exp_eof().unwrap()
            }
            (Some(input), _) => {
                let repl = self.repl.as_mut().unwrap();
                repl.press(&format!("{input}\n"));
                repl.wait_for(PROMPT)
            }
            // On a dumb terminal the editor sends nothing but the prompt.
            (_, Some("")) => {
                self.repl.insert(Terminal::open(&self.sandbox, self.flags, &[("TERM", "dumb")])).wait_for(PROMPT)
            }
            (_, arguments) => self.sandbox.run(arguments.unwrap()).out,
        };
        // The pseudo-terminal's reader takes each byte for a character.
        let bytes: Option<Vec<u8>> = reply.chars().map(|c| u8::try_from(c).ok()).collect();
        bytes.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or(reply).replace('\r', "")
    }
}

/// The words of a transcript, without pictures and without what depends on the solver's path or on the release.
fn words(transcript: &str) -> Vec<&str> {
    let varies = |line: &&str| {
        ["bound  ", "violation  ", "roc 0."].iter().any(|start| line.starts_with(start)) || line.contains(" iteration")
    };
    let lines = transcript.lines().filter(|line| !varies(line));
    lines
        .flat_map(|line| line.split(|c: char| c.is_whitespace() || "[](),%".contains(c) || ('─'..='⣿').contains(&c)))
        .filter(|word| !word.is_empty())
        .collect()
}

/// Decisions at a flat optimum are known to fewer digits than the objective.
fn is_same(told: &str, seen: &str) -> bool {
    match (told.parse::<f64>(), seen.parse::<f64>()) {
        (Ok(told), Ok(seen)) => (told - seen).abs() <= 0.02 * told.abs() + 1e-5,
        _ => told == seen,
    }
}

#[test]
fn the_transcript_is_true() {
    let mut page = std::fs::read_to_string(PAGE).unwrap().replace('\r', "");
    let is_update = std::env::var_os("UPDATE_DOCS").is_some();
    // The page is held against answers so accurate that they do not depend on the path to them.
    let mut shell = Shell { sandbox: Sandbox::with(&[]), flags: if is_update { "" } else { "--tol 1e-9" }, repl: None };
    for told in blocks(&page.clone(), "console") {
        let typed = told.lines().filter(|line| line.starts_with(PROMPT) || line.starts_with("$ "));
        let seen: String = typed.map(|line| format!("{line}\n{}", shell.reply(line))).collect();
        let (told_words, seen_words) = (words(told), words(&seen));
        let agree = told_words.len() == seen_words.len()
            && told_words.iter().zip(seen_words).all(|(told, seen)| is_same(told, seen));
        assert!(agree || is_update, "the page says\n{told}\nbut roc says\n{seen}");
        page = page.replacen(&format!("```console\n{told}```"), &format!("```console\n{seen}```"), 1);
    }
    assert!(shell.sandbox.path("choice.html").exists());
    if is_update {
        std::fs::write(PAGE, page).unwrap();
    }
}
