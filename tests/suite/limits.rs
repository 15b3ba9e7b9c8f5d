//! Input past a stated limit is refused under a cap on memory and processor time, and input below one works.

use std::io::Write;
use std::process::Command;

#[track_caller]
fn check(model: &str, data: Option<(&str, &[u8])>, code: i32, words: &str) {
    run_within(1500, "check", model, data, code, words);
}

/// Runs `roc` in so much address space, and expects an exit status and some words in a short output.
/// The cap on time only turns a hang into a failure.
#[track_caller]
fn run_within(megabytes: usize, arguments: &str, model: &str, data: Option<(&str, &[u8])>, code: i32, words: &str) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in data.into_iter().chain([("m.ro", model.as_bytes())]) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let script = format!("ulimit -v {megabytes}000; ulimit -t 120; exec \"$0\" {arguments} m.ro 2>&1");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_roc")]).current_dir(&folder);
    // Each thread reserves address space, so their number must not depend on the machine.
    let output = command.env("RAYON_NUM_THREADS", "2").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        output.status.code() == Some(code) && text.contains(words) && text.len() < 2000,
        "{}: {text}",
        output.status
    );
}

#[test]
fn deep_nesting_is_refused_in_a_short_message() {
    for (open, close) in [("(", ")"), ("[", "]"), ("-", "")] {
        check(
            &format!("var x; minimize {}x{};", open.repeat(200_000), close.repeat(200_000)),
            None,
            1,
            "nested too deeply: the limit is 128 levels",
        );
    }
}

#[test]
fn huge_arrays_and_loops_are_refused() {
    for (model, words) in [
        ("var x in ball(1e12);", "100,000,000"),
        ("var X[1e6, 1e6];", "too large"),
        ("let a = ones(1e6); var x; minimize sum(a a') x;", "too large"),
        ("var x; minimize sum(1..1e15) x;", "too large"),
        ("var x; minimize sum(ones(2e4, 2e4)) x;", "not enough memory"),
        ("var x[3e4]; minimize sum((x - mean(x))^2);", "30,000,000 coefficients"),
        ("var x; constraint x <= i for i in 1..1e15;", "the limit is"),
        ("var x; constraint x <= i + j for i in 1..1e6, j in 1..1e6;", "the limit is"),
        ("var x; constraint x <= i for i in 1..9e7;", "too many rows"),
        ("var x; minimize sum(sum(i j for j in 1..1e6) for i in 1..1e6) x;", "the limit is"),
    ] {
        check(model, None, 1, words);
    }
}

#[test]
fn many_small_pieces_are_refused_before_memory_runs_out() {
    for model in [
        "var x; constraint x <= i for i in 1..4e7;",
        "var x[100]; constraint ||x - i|| <= 1 for i in 1..1e6;",
        "var x; minimize sum(abs(x - i) for i in 1..2e7);",
        "var x[2]; minimize sum(sum(x i for i in 1..2e7));",
        "var x; minimize max(x i for i in 1..2e7);",
        "var x[3e4]; let s = sum(abs(x)); minimize sum(max(x, s));",
        "var x[3e4]; let s = sum(abs(x)); minimize sum([s for i in 1..3e4]);",
        "var x[5000]; minimize sum(x x');",
        "var x[5000]; minimize sum(x) (sum(x) + x_1) + x'x;",
        "var x[5000]; uncertain u in box(5000); adapt x to u;",
        "var x_i in box(0, i) for i in 1..9e7;",
        "var x; constraint x <= inf for i in 1..4e7;",
        "var x[4000]; uncertain u in box(4000); minimize sum(u) sum(x);",
        "var x[9e7];",
        "let A = eye(9e7);",
        "uncertain u in box(9e7);",
        "var x[1e4]; minimize sum(abs(randn(1e4)'x) for i in 1..1e6);",
    ] {
        run_within(400, "check", model, None, 1, "not enough memory");
    }
}

#[test]
fn memory_that_runs_out_in_a_solve_is_an_error() {
    let model = "var x[3e5] in box(0, 1); minimize rand(3e5)'x;";
    run_within(250, "--method counterpart", model, None, 1, "not enough memory to go on");
}

#[test]
fn files_that_claim_too_much_are_refused() {
    let npy = |shape: &str| {
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}\n");
        [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat()
    };
    let mtx = |kind: &str, size: &str| format!("%%MatrixMarket matrix {kind} real general\n{size}\n").into_bytes();
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(&vec![b'\n'; 1 << 20]).unwrap();
    for (name, bytes, words) in [
        ("a.npy", npy("(1000000, 1000000)"), "too large"),
        ("a.npy", npy("(400000000,)"), "cut short"),
        ("a.mtx", mtx("array", "20000 20000"), "too short"),
        ("a.mtx", mtx("coordinate", "9 9 400000000"), "ends after 0 of"),
        ("a.mtx", mtx("coordinate", "1000000000000 2 0"), "too large"),
        ("a.mtx", mtx("coordinate", "100000000 2 0"), "not enough memory"),
        ("a.mps.gz", encoder.finish().unwrap().repeat(10_000), "too large once decompressed"),
    ] {
        check(&format!("param A = load(\"{name}\");"), Some((name, &bytes)), 1, words);
    }
}

#[test]
fn a_sum_of_100_000_terms_compiles() {
    let terms: Vec<_> = (1..=100_000).map(|entry| format!("2 x_{entry}")).collect();
    check(&format!("var x in box(100000); minimize {};", terms.join(" + ")), None, 0, "100,000 decisions");
}

#[test]
fn the_library_takes_the_deepest_model_on_a_small_stack() {
    let solve = || {
        let nested = format!("{}x{}", "(1 + 1 ".repeat(128), ")".repeat(128));
        let chain: String = (1..400).map(|step| format!("let a{step} = a{} + 1;", step - 1)).collect();
        [format!("minimize {nested};"), format!("let a0 = x; {chain} minimize a399;")].map(|objective| {
            let problem = roc::Model::parse(&format!("var x in box(1); {objective}")).unwrap().compile().unwrap();
            problem.solve(&roc::Options::new()).unwrap().objective().unwrap()
        })
    };
    let [nested, chained] = std::thread::Builder::new().stack_size(2 << 20).spawn(solve).unwrap().join().unwrap();
    assert!((nested - 127.0).abs() < 1e-3 && (chained - 398.0).abs() < 1e-3, "{nested} {chained}");
}
