//! Answers held against the model as written.

use crate::sandbox::{PLANT, Sandbox, assert_near};
use roc::{Model, Options, Status};
use serde_json::{Value, json};

/// Its second pivot, 1e-14, is dropped as rounding, so the lowered form is flat along `[1, -1]`.
const NEARLY_SINGULAR: &str = "let Q = [1, 1; 1, 1 + 1e-14]; var w[2];";

/// The result, once it has been seen to be a `limit` that claims nothing.
#[track_caller]
fn withdrawn(sandbox: &Sandbox, reason: &str, text: &str) -> Value {
    sandbox.run("m.ro").says(5, text);
    let result = sandbox.json("m.ro --out result.json");
    let claims = ["status", "reason", "bound", "certified", "certificate"].map(|field| result[field].clone());
    assert_eq!(claims, [json!("limit"), json!(reason), Value::Null, json!(false), json!({})]);
    result
}

#[test]
fn an_objective_that_the_lowering_changed_is_given_as_written() {
    let model = format!("{NEARLY_SINGULAR} minimize w'Q w; constraint w_2 == 1e7;");
    let sandbox = Sandbox::with(&[("m.ro", &model)]);
    let mut result = withdrawn(&sandbox, "mismatch", "the objective is");
    assert!((result["objective"].as_f64().unwrap() - 1.0).abs() < 0.1, "{result}");
    sandbox.run("verify m.ro result.json").says(0, "The result holds.");

    (result["status"], result["reason"]) = (json!("optimal"), Value::Null);
    sandbox.write("edited.json", &result.to_string());
    sandbox.run("verify m.ro edited.json").says(1, "the model as written does not show optimal");

    let solution = Model::parse(&model).unwrap().compile().unwrap().solve(&Options::new()).unwrap();
    assert_eq!((solution.status(), solution.bound(), solution.is_certified()), (Status::Limit, None, false));
}

#[test]
fn a_row_that_is_violated_as_written_is_named() {
    let data = "uncertain u[2] in box(0, 0.1); var y; adapt y to u; constraint w_2 == 1e7;";
    let rows = [
        "constraint risk: w'Q w <= 0.3;",
        "robust risk: w'Q w + u_i <= 0.3 for i in 1..2;",
        "robust risk: w'Q w + u <= 0.3;",
        "let load = w'Q w + sum(u); robust risk: load <= 0.3;",
        "robust y >= u_1; robust risk: w'Q w + y <= 0.3;",
    ];
    for row in rows {
        let sandbox = Sandbox::with(&[("m.ro", &format!("{NEARLY_SINGULAR} {data} {row}"))]);
        let result = withdrawn(&sandbox, "mismatch", "the row `risk");
        let last = result["constraints"].as_array().unwrap().last().unwrap();
        assert!(last["worst_value"].as_f64() > Some(0.5) && result["max_violation"].as_f64() > Some(0.5), "{result}");
        sandbox.run("verify m.ro result.json").says(1, "violates a row");
    }
}

#[test]
fn a_condition_of_a_decision_is_checked_too() {
    let model = "let Q = [1, 1; 1, 1 + 1e-14]; var w[2] where w'Q w <= 0.3; constraint w_2 == 1e7;";
    withdrawn(&Sandbox::with(&[("m.ro", model)]), "mismatch", "`w` lies outside its set");
}

#[test]
fn the_logarithm_of_zero_is_no_answer() {
    let sandbox = Sandbox::with(&[("m.ro", "var x in box(0, [0, 1]); maximize sum(log(x));")]);
    sandbox.run("m.ro --report page.html").says(5, "the objective has no finite value");
    let result = sandbox.json("m.ro --out result.json");
    assert_eq!((&result["reason"], &result["objective"]), (&json!("not_finite"), &Value::Null));
    sandbox.run("verify m.ro result.json").says(0, "The result holds.");

    sandbox.write("m.ro", "var x in box(0, 0); constraint floor: log(x) >= -1000;");
    withdrawn(&sandbox, "not_finite", "the row `floor` has no finite value");
}

#[test]
fn a_ray_that_is_curved_as_written_is_no_ray() {
    let model = format!("{NEARLY_SINGULAR} var t; minimize t - w_1; constraint w'Q w <= t; constraint sum(w) == 0;");
    withdrawn(&Sandbox::with(&[("m.ro", &model)]), "ray_mismatch", "direction of no bound");
}

#[test]
fn right_answers_stand_on_edges_and_through_rounding() {
    let models = [
        ("var x in simplex(3); maximize [1, 0, 1]'log(x);", -(4f64.ln())),
        ("var x; maximize sqrt(x) - 1; constraint x <= 0;", -1.0),
        ("var x in box(0, 1); minimize (x - 0.3)^2 + 1e12 - 1e12 + 0.5;", 0.5),
        ("var x in box(0, 1); maximize x; constraint (x + 1e13) - 1e13 <= 0.3;", 0.3),
        ("let a = [0.1, 0.7, -0.3]; var x in simplex(3); minimize x'(a a') x;", 0.0),
        ("var x in simplex(500); minimize abs(sum(x) - 1) + ||x - 1/500||;", 0.0),
    ];
    for (model, optimum) in models {
        let result = Sandbox::with(&[("m.ro", model)]).json("m.ro");
        assert_eq!(result["status"], "optimal", "{model}");
        assert_near(&result["objective"], optimum);
    }
    Sandbox::with(&[("m.ro", "var x >= 0; maximize log(x);")]).run("m.ro").says(4, "unbounded");
}

#[test]
fn every_limit_has_a_reason() {
    let sandbox = Sandbox::with(&[("m.ro", PLANT)]);
    assert_eq!(sandbox.json("m.ro --method ofo --max-iters 1")["reason"], "iterations");
    assert_eq!(sandbox.json("m.ro --method ofo --tol 1e-12 --time-limit 1e-9")["reason"], "time");
    assert_eq!(sandbox.json("m.ro").get("reason"), None);
}
