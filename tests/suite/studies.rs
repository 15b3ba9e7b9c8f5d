//! `roc sweep`, `roc simulate` and `roc compare`.

use crate::sandbox::{PLANT, Sandbox, assert_near};
use serde_json::json;

/// The nominal solution is `x = 1`, which fails whenever `u > 0`.
const COIN: &str = "var x; uncertain u in box(-1, 1); maximize x - u; robust cap: x + u <= 1;";

#[test]
fn a_sweep_goes_on_past_infeasible_points() {
    let sandbox = Sandbox::with(&[("m.ro", PLANT)]);
    let sweep = sandbox.json("sweep m.ro --over r=11:-5:1 --out sweep.csv --plot sweep.svg");
    let points = sweep["points"].as_array().unwrap();
    assert_eq!(points.iter().map(|point| &point["status"]).collect::<Vec<_>>(), ["infeasible", "optimal", "optimal"]);
    assert_near(&points[1]["objective"], 24.0 / 7.0);
    assert_near(&points[2]["variables"]["x"][1], 2.0);
    assert_eq!(sweep["feasibility_ends"], json!([{"feasible": 6.0, "infeasible": 11.0}]));
    let csv = sandbox.read("sweep.csv");
    assert!(csv.starts_with("r,status,objective,") && csv.lines().all(|line| line.matches(',').count() == 9), "{csv}");
    assert!(sandbox.read("sweep.svg").starts_with("<svg"));
    assert_eq!(sandbox.json("sweep m.ro --over r=1,20,6,11")["feasibility_ends"], sweep["feasibility_ends"]);
    sandbox.run("sweep m.ro --over r=1:0:2").says(2, "never lead");
    sandbox.run("sweep m.ro --over q=1,2").says(1, "`q`");
}

#[test]
fn violation_rates_match_their_probabilities() {
    let sandbox = Sandbox::with(&[("m.ro", COIN)]);
    // The robust row fails when u > 1, which is one standard deviation out.
    for (source, robust) in [("", 0.0), ("--spread 1", 0.1587)] {
        let result = sandbox.json(&format!("simulate m.ro --samples 20000 {source}"));
        for (solution, probability) in [("robust", robust), ("nominal", 0.5)] {
            let rate = result[solution]["constraints"][0]["violation_rate"].as_f64().unwrap();
            assert!((rate - probability).abs() <= 0.08 * probability, "{solution} {source}: {rate}");
        }
    }
}

#[test]
fn samples_depend_on_the_seed_and_not_on_the_threads() {
    let sandbox = Sandbox::with(&[("m.ro", COIN)]);
    let [one, two, other] = ["--threads 1", "--threads 3", "--seed 1"]
        .map(|flag| sandbox.json(&format!("simulate m.ro {flag}"))["nominal"].clone());
    assert!(one == two && one != other);
}

#[test]
fn scenarios_from_a_file_are_matched_by_label() {
    let model = "param c[n] = load(\"c.csv\"); var x[n] in box(1, 2); uncertain u[n] in box(0, c); minimize u_1 x_1;";
    let files = [
        ("m.ro", model),
        ("c.csv", "name,c\na,1\nb,1\n"),
        ("u.csv", "b,a\n9,1\n9,2\n9,6\n"),
        ("odd.csv", "a,z\n1,2\n3,4\n"),
        ("wide.csv", "1,2,3\n4,5,6\n"),
    ];
    let sandbox = Sandbox::with(&files);
    let result = sandbox.json("simulate m.ro --scenarios u.csv");
    assert_eq!(result["samples"], 3);
    assert_near(&result["robust"]["mean"], 3.0);
    assert_near(&result["robust"]["quantiles"]["median"], 2.0);
    sandbox.run("simulate m.ro --scenarios odd.csv").says(1, "but no `b`");
    sandbox.run("simulate m.ro --scenarios u=wide.csv").says(1, "needs a row of 2 numbers");
}

#[test]
fn the_methods_agree() {
    let comparison = Sandbox::with(&[("m.ro", PLANT)]).json("compare m.ro --tol 1e-2");
    let methods = comparison["methods"].as_array().unwrap();
    assert!(methods.len() >= 6, "{comparison}");
    for method in methods {
        assert!((method["objective"].as_f64().unwrap() - 9.0).abs() < 0.2, "{method}");
    }
}

#[test]
fn a_family_keeps_its_members_under_another_set() {
    let sandbox = Sandbox::with(&[(
        "m.ro",
        "var x; uncertain d_i in ball(2) for i in 1..3; minimize x; robust x >= sum(sum(d_i) for i in 1..3);",
    )]);
    let output =
        sandbox.command("compare m.ro --json").args(["--sets", "d in box(2) | ball(2, p = 1)"]).output().unwrap();
    let sets = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["sets"];
    assert_near(&sets[1]["price"], 6.0);
    assert_near(&sets[2]["objective"], 3.0);
    assert_near(&sets[2]["under"][1]["max_violation"], 3.0);
}
