//! Time limits and Ctrl-C in work that never looks at them. Each limit has passed before the work begins.

use crate::sandbox::{PLANT, Sandbox, assert_near};
use roc::{Model, Options, Status};
use serde_json::{Value, json};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Takes minutes to compile, in little memory.
const SLOW_TO_COMPILE: &str = "\
param r = 1; var x; uncertain u in box(-r, r);
minimize x; robust x >= u + sum(sum(cos(i (1..1e5))) for i in 1..1e6);";

/// Compiles at once, but each check of a point solves 200,000 linear programs over the set.
const SLOW_TO_CHECK: &str = "\
var x; uncertain u in box(60) where randn(8, 60) u <= 1;
minimize x; robust (i + x) u_1 + u_2 <= x for i in 1..2e5;";

fn expired() -> [(Options, Status); 2] {
    [
        (Options::new().time_limit(Duration::ZERO), Status::Limit),
        (Options::new().cancel_flag(Arc::new(AtomicBool::new(true))), Status::Interrupted),
    ]
}

#[track_caller]
fn assert_claims_nothing(result: &Value, status: Status) {
    assert_eq!((&result["format"], &result["status"]), (&json!(1), &json!(status.to_string())));
    for (key, empty) in [
        ("objective", json!(null)),
        ("bound", json!(null)),
        ("max_violation", json!(null)),
        ("certified", json!(false)),
        ("variables", json!({})),
        ("constraints", json!([])),
        ("certificate", json!({})),
    ] {
        assert_eq!(result.get(key), Some(&empty), "{key}");
    }
}

#[test]
fn the_library_gives_up_on_compiling() {
    let model = Model::parse(SLOW_TO_COMPILE).unwrap();
    for (options, status) in expired() {
        assert_eq!(model.compile_within(&options).unwrap_err().status(), Some(status));
    }
    let patient = Options::new().cancel_flag(Arc::default());
    assert_eq!(Model::parse("minimize y;").unwrap().compile_within(&patient).unwrap_err().status(), None);
}

#[test]
fn a_solve_that_checked_no_point_shows_none() {
    let problem = Model::parse(SLOW_TO_CHECK).unwrap().compile().unwrap();
    for (options, status) in expired() {
        let (solution, mut text) = (problem.solve(&options).unwrap(), Vec::new());
        assert_eq!((solution.status(), solution.has_point(), solution.variable("x")), (status, false, None));
        assert_eq!((solution.max_violation(), solution.constraints().len()), (f64::INFINITY, 0));
        solution.write_json(&mut text).unwrap();
        assert_claims_nothing(&serde_json::from_slice(&text).unwrap(), status);
        let plant = Model::parse(PLANT).unwrap().compile().unwrap();
        assert!(plant.solve(&Options::new().start_from(&solution)).unwrap().status().is_solved());
    }
}

#[test]
fn a_solve_that_is_stuck_gives_its_last_checked_point_and_leaves_the_problem_whole() {
    let problem = Model::parse(PLANT).unwrap().compile().unwrap();
    let (flag, (_held, blocked)) = (Arc::new(AtomicBool::new(false)), std::sync::mpsc::channel::<()>());
    let (blocked, seen) = (std::sync::Mutex::new(blocked), Arc::new(std::sync::OnceLock::new()));
    let first = seen.clone();
    // The observer stands for a step that never returns.
    let options =
        Options::new().method("ofo").tolerance(1e-14).cancel_flag(flag.clone()).on_progress(move |progress| {
            if let Some(objective) = progress.objective {
                first.get_or_init(|| (objective, progress.iteration));
                flag.store(true, std::sync::atomic::Ordering::Relaxed);
                _ = blocked.lock().unwrap().recv();
            }
        });
    let solution = problem.solve(&options).unwrap();
    assert_eq!(solution.status(), Status::Interrupted);
    assert_eq!(Some(&(solution.objective().unwrap(), solution.iterations())), seen.get());
    assert_near(&json!(problem.solve(&Options::new()).unwrap().objective()), 9.0);
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing() {
    let problem = Model::parse(PLANT).unwrap().compile().unwrap();
    let [free, limited] = [Options::new(), Options::new().time_limit(Duration::from_secs(86_400))].map(|options| {
        let solution = problem.solve(&options.method("prox")).unwrap();
        (solution.variable("x"), solution.bound(), solution.iterations())
    });
    assert_eq!(free, limited);
}

#[test]
fn every_command_gives_up_on_compiling_and_replaces_no_file() {
    let sandbox = Sandbox::with(&[("m.ro", SLOW_TO_COMPILE), ("old.json", "old")]);
    for command in ["m.ro", "simulate m.ro", "compare m.ro"] {
        let run = sandbox.run(&format!("{command} --time-limit 0 --json --out old.json"));
        assert_eq!((run.code, sandbox.read("old.json").as_str()), (5, "old"));
        assert_claims_nothing(&serde_json::from_str(&run.out).unwrap(), Status::Limit);
    }
    for command in ["m.ro", "check m.ro", "explain m.ro", "-i m.ro"] {
        sandbox.run(&format!("{command} --time-limit 0")).says(5, "time limit was reached while");
    }
    sandbox.pipe("--time-limit 0", &SLOW_TO_COMPILE.replace('\n', " ")).says(5, "nothing changed");
}

#[cfg(unix)]
#[test]
fn the_time_limit_ends_a_read_that_blocks() {
    let sandbox = Sandbox::with(&[("given.ro", "var x; minimize c x;"), ("own.ro", "data \"c.json\"; var x;")]);
    assert!(std::process::Command::new("mkfifo").arg(sandbox.path("c.json")).status().unwrap().success());
    for command in ["given.ro --data c.json", "own.ro"] {
        let run = sandbox.run(&format!("{command} --time-limit 0"));
        run.says(5, "time limit was reached while");
    }
}
