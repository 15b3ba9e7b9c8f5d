//! The manual's examples, run.

use crate::sandbox::Sandbox;
use std::path::{Path, PathBuf};

/// The contents of each fenced block of a kind.
pub fn blocks<'a>(page: &'a str, kind: &str) -> Vec<&'a str> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(kind)?.strip_prefix('\n')).collect()
}

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root.join("README.md")])
        .collect()
}

/// Paths in these models lead from the root of the repository.
#[test]
fn every_model_solves() {
    let mut count = 0;
    // The reference's models are solved beside the code that writes it.
    for page in pages().iter().filter(|page| !page.ends_with("reference.md")) {
        for text in blocks(&std::fs::read_to_string(page).unwrap(), "ro") {
            let solution = roc::Model::parse(text).and_then(|model| model.compile()?.solve(&roc::Options::new()));
            let is_as_told = |status: roc::Status| status.is_solved() || text.contains(&status.to_string());
            assert!(
                solution.as_ref().is_ok_and(|solution| is_as_told(solution.status())),
                "{}\n{text}\n{solution:?}",
                page.display()
            );
            count += 1;
        }
    }
    assert!(count > 0);
}

/// Each page's commands run beside the examples, with the page's last model as `model.ro`.
#[cfg(unix)]
#[test]
fn the_commands_in_the_manual_run() {
    for page in
        [include_str!("../../docs/command.md"), include_str!("../../docs/data.md"), include_str!("../../docs/repl.md")]
    {
        let sandbox = Sandbox::with(&[("model.ro", blocks(page, "ro").last().unwrap_or(&""))]);
        std::os::unix::fs::symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"), sandbox.path("examples")).unwrap();
        let script = blocks(page, "sh").concat();
        let mut shell = std::process::Command::new("sh");
        shell.args(["-ec", &format!("roc() {{ \"$0\" \"$@\"; }}\n{script}"), env!("CARGO_BIN_EXE_roc")]);
        let output = shell.current_dir(sandbox.path("")).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty() && !output.stdout.is_empty(),
            "{script}\n{output:?}"
        );
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{} links to {target}", page.display());
        }
    }
}

#[test]
fn the_command_page_names_every_flag() {
    let (sandbox, page) = (Sandbox::with(&[]), include_str!("../../docs/command.md"));
    for subcommand in ["", "verify", "compare", "sweep", "simulate"] {
        let help = sandbox.run(&format!("{subcommand} --help")).out;
        for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag.trim_end_matches([',', '.'])), "{flag}");
        }
    }
}
