//! The invariants of `docs/architecture.md` that can be read off the source.

use std::fs;
use std::path::{Path, PathBuf};

const BASICS: &[&str] = &["diagnostic", "limits", "linalg"];

/// What each stage may import, beside itself and the basics.
const STAGES: &[(&str, &[&str])] = &[
    ("linalg", &[]),
    ("diagnostic", &[]),
    ("syntax", &[]),
    ("data", &[]),
    ("conic", &[]),
    ("sets", &["conic", "data"]),
    ("atoms", &["conic", "sets", "program"]),
    ("program", &["conic", "sets", "atoms"]),
    ("certify", &["program"]),
    ("solve", &["conic", "sets", "atoms", "program", "certify"]),
    ("model", &["syntax", "data", "sets", "atoms"]),
    ("check", &["sets", "atoms", "model"]),
    ("lower", &["conic", "sets", "atoms", "program", "model", "check"]),
    ("compile", &["syntax", "data", "sets", "atoms", "program", "model", "check", "lower"]),
    ("api", &["syntax", "data", "program", "certify", "solve", "compile"]),
    ("report", &["syntax", "sets", "solve", "compile", "api"]),
    ("saved", &["certify", "solve", "compile", "api", "report"]),
    ("explore", &["syntax", "data", "sets", "certify", "solve", "compile", "api", "report"]),
    ("repl", &["syntax", "data", "solve", "compile", "api", "report", "explore"]),
    ("cli", &["solve", "api", "report", "saved", "explore", "repl"]),
];

/// The names of the files and folders that hold only tests.
const TEST_NAMES: &[&str] = &["tests", "tests.rs", "fuzz", "snapshots"];

/// Each source file under a folder that is not a test, with its text before any test module.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let kept = paths.filter(|path| !TEST_NAMES.iter().any(|name| path.ends_with(name)));
    kept.flat_map(|path| match path.extension() {
        None => sources(&path),
        Some(extension) if extension == "rs" => {
            let text = fs::read_to_string(&path).unwrap();
            vec![(path, text.split("mod tests {").next().unwrap().to_string())]
        }
        Some(_) => Vec::new(),
    })
    .collect()
}

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The first word of each path that starts at `crate::`.
fn imports(text: &str) -> impl Iterator<Item = &str> {
    let paths = text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(str::trim).collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| path.split(|c: char| !c.is_alphanumeric()).next())
}

#[test]
fn only_tests_are_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("tests")).unwrap();
    for name in ["contest.rs", "tests.rs", "tests/inner.rs"] {
        fs::write(folder.path().join(name), "").unwrap();
    }
    assert_eq!(sources(folder.path()), [(folder.path().join("contest.rs"), String::new())]);
}

#[test]
fn each_stage_imports_only_what_it_may() {
    for (stage, allowed) in STAGES {
        for (path, text) in sources(&src().join(stage)) {
            for import in imports(&text).filter(|import| src().join(import).is_dir()) {
                let may = import == *stage || BASICS.contains(&import) || allowed.contains(&import);
                assert!(may, "{} imports `{import}`", path.display());
            }
        }
    }
}

#[test]
fn every_folder_is_a_stage_with_a_line_in_the_architecture() {
    let page = include_str!("../../docs/architecture.md");
    for folder in fs::read_dir(src()).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        assert!(name == "fuzz" || STAGES.iter().any(|stage| stage.0 == name), "`{name}` has no rule on imports");
        assert!(page.contains(&format!("`{name}`")), "the page does not mention `{name}`");
    }
}

#[test]
fn only_the_command_prints_and_only_conic_calls_clarabel() {
    let owners: [(&[&str], &[&str]); 2] =
        [(&["println!", "print!", "dbg!", "io::stdout", "io::stderr"], &["cli"]), (&["clarabel::"], &["conic"])];
    for (path, text) in sources(&src()) {
        let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        for (words, folders) in owners {
            let owns = folders.iter().any(|folder| path.starts_with(src().join(folder)));
            assert!(owns || !words.iter().any(|word| code.contains(word)), "{} uses one of {words:?}", path.display());
        }
    }
}

#[test]
fn no_verdict_reads_the_estimated_units() {
    for (path, text) in sources(&src().join("certify")) {
        assert!(!text.contains(".units()"), "{} reads the units", path.display());
    }
}
