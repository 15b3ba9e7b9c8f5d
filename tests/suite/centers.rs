//! The centres of sets, as the studies and the results show them.

use crate::sandbox::{Sandbox, assert_near};

/// The centre of `d`, as the REPL prints it.
fn center(declaration: &str) -> Vec<f64> {
    let model = format!("uncertain {declaration}; var x[size(d)]; minimize sum(x); robust x >= d;");
    let run = Sandbox::with(&[("m.ro", &model)]).pipe("-i m.ro", "d");
    assert_eq!(run.code, 0, "{run:?}");
    serde_json::from_str(&run.out).unwrap()
}

#[test]
fn each_kind_of_set_has_its_documented_centre() {
    let (third, root) = (1.0 / 3.0, 0.5f64.sqrt());
    for (declaration, expected) in [
        // A written centre that is inside.
        ("d[2] where 0 <= d <= 20, sum(d) <= 30", &[10.0, 10.0][..]),
        ("d in ball(2, 1, center = [3, 4]) where d_1 <= 3.1", &[3.0, 4.0]),
        ("d in simplex(3) & box(0, 0.4)", &[third; 3]),
        // The analytic centre, where the product of the slacks is greatest.
        ("d[2] where d >= 0, sum(d) <= 30", &[10.0, 10.0]),
        ("d in polytope([-1, 0; 0, -1; 1, 2], [0, 0, 6])", &[2.0, 1.0]),
        ("d[2] where d >= [1e6, -5], d_1 + 1e6 d_2 <= 3 - 4e6", &[1e6 + 1.0, -5.0 + 1e-6]),
        ("d in ball(2) where d >= 0", &[0.5, 0.5]),
        ("d[3] where d >= 0, d_1 + 2 d_2 + 4 d_3 == 12", &[4.0, 2.0, 1.0]),
        ("d[2] where d_1 >= 0, exp(d_2) + exp(-d_2) <= 3, d_1 <= 2", &[1.0, 0.0]),
        // Conditions that can only hold with equality.
        ("d[4] where d >= 0, d_1 + d_2 <= 3, d_3 + d_4 <= 0", &[1.0, 1.0, 0.0, 0.0]),
        ("d in ball(2) where sum(d) >= sqrt(2)", &[root, root]),
        ("d in choose(4, 1)", &[0.2; 4]),
        ("d in choose(3, 3)", &[0.5; 3]),
    ] {
        let found = center(declaration);
        let is_near = found
            .iter()
            .zip(expected)
            .all(|(found, expected)| (found - expected).abs() < 1e-5 * (1.0 + expected.abs()));
        assert!(is_near && found.len() == expected.len(), "{declaration}: {found:?}");
    }
}

const ALLOWANCE: &str = "\
var y; uncertain d[200] where d >= 0, sum(d) <= 201;
adapt y to d[1..2]; minimize y; robust y == d_1 + d_2;";

#[test]
fn a_rule_is_shown_at_the_centre_and_its_scenarios_stay_in_the_set() {
    let sandbox = Sandbox::with(&[("m.ro", ALLOWANCE)]);
    let result = sandbox.json("m.ro --out r.json");
    assert_near(&result["rules"]["y"][0]["at_center"], 2.0);
    assert_eq!(result["objective_worst_case"]["d"]["size"], 200);
    sandbox.run("verify m.ro r.json").says(0, "The result holds");
    assert_near(&sandbox.json("simulate m.ro --samples 5")["nominal"]["objective"], 2.0);
}

#[test]
fn a_rule_saved_at_the_first_releases_centre_still_verifies() {
    let sandbox = Sandbox::with(&[("m.ro", ALLOWANCE)]);
    let mut result = sandbox.json("m.ro");
    let refused = "the rules of `y`";
    for (version, at_center, code, words) in
        [("0.1.0", 0.0, 0, "The result holds"), ("0.1.0", 1.0, 1, refused), ("0.2.0", 0.0, 1, refused)]
    {
        result["version"] = version.into();
        result["rules"]["y"][0]["at_center"] = at_center.into();
        sandbox.write("r.json", &result.to_string());
        sandbox.run("verify m.ro r.json").says(code, words);
    }
}
