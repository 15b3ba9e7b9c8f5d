//! `roc verify` on true results, edited ones and stored ones.

use crate::sandbox::{PLANT, Sandbox};
use serde_json::{Value, json};

const ADAPTED: &str =
    "var y[2] in box(0, 9); uncertain d in box([1, 1], 2); adapt y_2 to d_1; minimize sum(y) + d_2; robust y >= d_1;";
const CURVED: &str =
    "var x in ball(2); uncertain u in ball(2, 0.3); minimize ||x - [1, 2] + u||^2; robust (1 + u)'x <= 1;";
const OPEN: &str = "var x[2] >= 0; uncertain u in box(1, 2); maximize x_1; robust u x_1 <= x_2;";

/// The pointer of every number in a value.
fn numbers(value: &Value, pointer: &str) -> Vec<String> {
    match value {
        Value::Number(_) => vec![pointer.into()],
        Value::Array(items) => {
            items.iter().enumerate().flat_map(|(at, item)| numbers(item, &format!("{pointer}/{at}"))).collect()
        }
        Value::Object(members) => {
            members.iter().flat_map(|(key, item)| numbers(item, &format!("{pointer}/{key}"))).collect()
        }
        _ => Vec::new(),
    }
}

fn edited(result: &Value, pointer: &str, value: Value) -> String {
    let mut result = result.clone();
    *result.pointer_mut(pointer).unwrap() = value;
    result.to_string()
}

#[test]
fn every_claim_holds_until_it_is_edited() {
    // These describe the run, or are the lowered certificate, which stands or falls with what it proves.
    let not_claims = ["/format", "/iterations", "/seconds", "/tolerance", "/inputs", "/line", "/evidence"];
    for (model, flags) in [(PLANT, ""), (PLANT, "--set r=9"), (ADAPTED, ""), (CURVED, "--method prox"), (OPEN, "")] {
        let sandbox = Sandbox::with(&[("m.ro", model)]);
        let result = sandbox.json(&format!("m.ro {flags} --out result.json"));
        sandbox.run("verify m.ro result.json").says(0, "The result holds.");
        for pointer in
            numbers(&result, "").iter().filter(|pointer| !not_claims.iter().any(|word| pointer.contains(word)))
        {
            let old = result.pointer(pointer).unwrap();
            let new = old.as_u64().map_or_else(|| json!(old.as_f64().unwrap() + 0.01), |whole| json!(whole + 1));
            sandbox.write("edited.json", &edited(&result, pointer, new));
            // An entry of a worst case on which the row does not depend is as bad as any other.
            let is_free =
                model == ADAPTED && pointer.contains("worst_case") && !pointer.ends_with("/objective_worst_case/d/1");
            assert!(sandbox.run("verify m.ro edited.json").code == 1 || is_free, "{pointer} in {result}");
        }
        for status in ["optimal", "feasible", "infeasible", "unbounded", "limit"]
            .into_iter()
            .filter(|status| result["status"] != *status)
        {
            sandbox.write("edited.json", &edited(&result, "/status", json!(status)));
            sandbox.run("verify m.ro edited.json").says(1, "does not hold");
        }
        sandbox.write("edited.json", &edited(&result, "/certificate", json!({})));
        sandbox.run("verify m.ro edited.json").says(1, "the file holds none");
    }
}

#[test]
fn words_and_figures_are_checked_whatever_the_lowering() {
    let model = "param c[n] = load(\"c.csv\"); var x[n] in box(0, 2); uncertain u in box(0, 1);
        maximize c'x; robust cap: x + u <= [2, 4];
        constraint sum(x) <= 9;";
    let sandbox = Sandbox::with(&[("m.ro", model), ("c.csv", "name,c\ngold,3\niron,1\n")]);
    let mut result = sandbox.json("m.ro");
    let edits = [
        ("/labels/x/0/1", json!("lead")),
        ("/constraints/0/label", json!("lead")),
        ("/constraints/0/relation", json!(">=")),
        ("/constraints/1/line", json!(3)),
        ("/constraints/2/line", json!(1)),
        ("/constraints/2/multiplier", json!(-1)),
        ("/certificate/kind", json!("ray")),
        ("/certificate/value", json!(99)),
        ("/certificate/scenarios/0/weight", json!(2)),
        ("/certificate/scenarios/1/weight", json!(2)),
        ("/certificate/scenarios/1/name", json!("other")),
        ("/certificate/scenarios/1/row", json!(9)),
        ("/certificate/scenarios/1/u/u", json!(7)),
        ("/certificate/scenarios", json!([])),
        ("/bound", Value::Null),
    ];
    for version in [result["certificate"]["evidence"]["version"].clone(), json!(0)] {
        result["certificate"]["evidence"]["version"] = version;
        sandbox.write("result.json", &result.to_string());
        sandbox.run("verify m.ro result.json").says(0, "The result holds.");
        for (pointer, value) in edits.clone() {
            sandbox.write("edited.json", &edited(&result, pointer, value));
            assert_eq!(sandbox.run("verify m.ro edited.json").code, 1, "{pointer} in {result}");
        }
    }
    result["reason"] = json!("time");
    sandbox.write("edited.json", &result.to_string());
    sandbox.run("verify m.ro edited.json").says(1, "the reason `time`");
    sandbox.write("m.ro", &format!("# A comment.\n{}", model.replace("; ", ";\n\n")));
    sandbox.run("verify m.ro result.json").says(0, "on other lines");
}

#[test]
fn a_result_with_no_proof_is_not_certified() {
    let sandbox = Sandbox::with(&[("m.ro", PLANT)]);
    let mut result = sandbox.json("m.ro");
    (result["status"], result["bound"], result["certificate"]) = (json!("limit"), Value::Null, json!({}));
    result["constraints"].as_array_mut().unwrap().iter_mut().for_each(|row| row["multiplier"] = json!(0));
    for (certified, code, text) in [(false, 0, "The result holds."), (true, 1, "the certificate is no proof")] {
        sandbox.write("edited.json", &edited(&result, "/certified", json!(certified)));
        sandbox.run("verify m.ro edited.json").says(code, text);
    }
}

#[test]
fn a_worst_case_that_ties_is_as_good() {
    for rows in ["abs(u_i) + x <= 2 for i in 1..2", "abs(u) + x <= 2"] {
        let model = format!("var x; uncertain u in box(2); maximize x; robust {rows};");
        let sandbox = Sandbox::with(&[("m.ro", &model)]);
        let (result, pointer) = (sandbox.json("m.ro"), "/constraints/1/worst_case/u/1");
        for (factor, code) in [(-1.0, 0), (0.5, 1), (2.0, 1)] {
            let value = factor * result.pointer(pointer).unwrap().as_f64().unwrap();
            sandbox.write("edited.json", &edited(&result, pointer, json!(value)));
            assert_eq!(sandbox.run("verify m.ro edited.json").code, code, "{rows} at {value}");
        }
    }
}

#[test]
fn it_recalls_the_inputs_and_notices_when_they_change() {
    let sandbox = Sandbox::with(&[
        ("m.ro", &format!("{PLANT}constraint x_2 <= 5 + rand(1)[1];")),
        ("d.json", r#"{"profit": [3, 1], "spare": 0}"#),
    ]);
    sandbox.run("m.ro --data d.json --set r=0 --seed 4 --out result.json").says(0, "optimal");
    sandbox.run("verify m.ro result.json").says(0, "made with `--data d.json --set r=0`");
    sandbox.run("verify m.ro result.json --seed 5").says(1, "the worst value of");
    sandbox.run("verify m.ro result.json --set r=1").says(1, "violates a row");
    sandbox.write("d.json", r#"{ "spare": 0.0, "profit": [3.0, 1.0] }"#);
    sandbox.run("verify m.ro result.json").says(0, "holds");
    sandbox.write("d.json", r#"{"profit": [3, 1], "spare": 1}"#);
    sandbox.run("verify m.ro result.json").says(1, "the data has changed");
}

#[test]
fn a_proof_that_rests_on_exact_cancellation_rechecks() {
    let far = "uncertain w in ellipsoid(2 * 18446744000073709551615, chol(inv([2, 1; 1, 3])));
        robust ||x + w|| [1, 2] <= 3; robust (1 + a) sumsq(x) <= log(2 + a);";
    let repeated = "uncertain w in ellipsoid(2, chol(inv([2, 1; 1, 3]))); minimize x'x + huber(x_1, 1);
        robust ||x + w|| <= x for i in 1..2; robust (1 + a) sumsq(x) <= 2 + a; robust (1 + a) sumsq(x) <= 1;
        robust (1 + a) sumsq(x) <= 1; robust (1 + a) sumsq(x) <= 2 + a;";
    for (rows, method) in [(far, "cutting-set"), (repeated, "ofo")] {
        let sandbox = Sandbox::with(&[("m.ro", &format!("var x[2]; uncertain a in box(-0.1, 0.1); {rows}"))]);
        sandbox.run(&format!("m.ro --method {method} --tol 1e-3 --out result.json")).says(3, "infeasible");
        sandbox.run("verify m.ro result.json").says(0, "The result holds.");
    }
}

#[test]
fn an_optimum_of_zero_in_large_units_holds() {
    let model = "var y[2]; var t; uncertain u in ball(2); adapt y to u; minimize 1e6 t;
        robust ||y - [1, 2; 3, 4] u|| <= t;";
    let sandbox = Sandbox::with(&[("m.ro", model)]);
    sandbox.run("m.ro --out result.json").says(0, "optimal");
    sandbox.run("verify m.ro result.json").says(0, "The result holds.");
}

#[test]
fn a_loose_answer_holds_only_at_its_own_tolerance() {
    let sandbox = Sandbox::with(&[("m.ro", CURVED)]);
    sandbox.run("m.ro --method ofo --tol 1e-2 --out result.json").says(0, "optimal");
    sandbox.run("verify m.ro result.json").says(0, "at a tolerance of 0.01");
    sandbox.run("verify m.ro result.json --tol 1e-12").says(1, "does not hold");
}

#[test]
fn a_point_at_which_the_model_overflows_does_not_hold() {
    let sandbox = Sandbox::with(&[("m.ro", "var x; maximize x; constraint big: exp(x) <= 5;")]);
    sandbox.write("edited.json", &edited(&sandbox.json("m.ro"), "/variables/x", json!(1000)));
    sandbox.run("verify m.ro edited.json").says(1, "FAILED: the row `big` overflows");
}

#[test]
fn a_stored_result_of_format_1_still_opens() {
    let stored = include_str!("../fixtures/result-format-1.json");
    let sandbox = Sandbox::with(&[("m.ro", PLANT), ("stored.json", stored)]);
    sandbox.run("verify m.ro stored.json").says(0, "The result holds.");
    sandbox.run("m.ro --start stored.json").says(0, "optimal");

    let mut relowered: Value = serde_json::from_str(stored).unwrap();
    relowered["certificate"]["evidence"] = json!({"version": 0});
    sandbox.write("old.json", &relowered.to_string());
    sandbox.run("verify m.ro old.json").says(0, "rebuilt from the listed figures");
    relowered["certificate"]["scenarios"][1]["weight"] = json!(0.7);
    sandbox.write("old.json", &edited(&relowered, "/constraints/0/multiplier", json!(0.7)));
    sandbox.run("verify m.ro old.json").says(1, "cannot be rechecked");
}

#[test]
fn an_uncertified_infeasibility_of_the_first_release_is_solved_again() {
    let model = |most: i32| format!("var x[2]; constraint x_1 + x_2 >= 1; constraint x_1 + x_2 <= {most};");
    let sandbox = Sandbox::with(&[("m.ro", &model(-1)), ("feasible.ro", &model(2))]);
    // With no weights and a point far away, polishing fails, and only a new solve can decide.
    let verified = |name: &str, version: &str, point: &[f64]| {
        let mut result = sandbox.json(name);
        let layout = sandbox.json("m.ro")["certificate"]["evidence"]["layout"].clone();
        (result["status"], result["certified"], result["version"]) =
            (json!("infeasible"), json!(false), json!(version));
        result["certificate"] = json!({
            "kind": "infeasibility",
            "value": 1.0,
            "scenarios": [],
            "evidence": {"version": 1, "layout": layout, "point": point, "multipliers": [0.0, 0.0], "duals": []},
        });
        (0..2).for_each(|row| result["constraints"][row]["multiplier"] = json!(0.0));
        sandbox.write("result.json", &result.to_string());
        sandbox.run(&format!("verify {name} result.json"))
    };
    let far = [1e30, -3e30];
    verified("m.ro", "0.1.0", &far).says(0, "no point meets the rows");
    verified("m.ro", "0.2.0", &far).says(1, "does not hold");
    verified("m.ro", "0.1.0", &[]).says(1, "the certificate proves nothing");
    verified("feasible.ro", "0.1.0", &far).says(1, "does not hold");
}

#[test]
fn a_file_that_is_no_result_is_refused() {
    let sandbox = Sandbox::with(&[
        ("m.ro", PLANT),
        ("newer.json", r#"{"format": 2}"#),
        ("cut.json", r#"{"format": 1, "status": "opt"#),
    ]);
    sandbox.run("verify m.ro newer.json").says(1, "has format 2");
    sandbox.run("verify m.ro cut.json").says(1, "is not a saved result");
    sandbox.run("verify m.ro absent.json").says(1, "cannot read");
}

#[test]
fn a_result_that_was_saved_with_its_quadratic_form_multiplied_out_still_holds() {
    let model = include_str!("../fixtures/lowering-1.ro");
    let sandbox = Sandbox::with(&[("m.ro", model), ("stored.json", include_str!("../fixtures/lowering-1.json"))]);
    sandbox.run("verify m.ro stored.json").says(0, "The result holds.");
    sandbox.run("m.ro --start stored.json --out new.json").says(0, "optimal");
    sandbox.run("verify m.ro new.json").says(0, "The result holds.");
}

#[test]
fn a_result_that_was_saved_with_a_remote_base_point_still_holds() {
    let model = include_str!("../fixtures/lowering-2.ro");
    let sandbox = Sandbox::with(&[("m.ro", model), ("stored.json", include_str!("../fixtures/lowering-2.json"))]);
    sandbox.run("verify m.ro stored.json").says(0, "The result holds.");
    sandbox.run("m.ro --start stored.json --out new.json").says(0, "optimal");
    sandbox.run("verify m.ro new.json").says(0, "The result holds.");
}
