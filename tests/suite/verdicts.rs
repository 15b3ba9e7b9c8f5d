//! Models on which a test that leans on guessed units goes wrong. Each must get its verdict, with a proof.

use crate::sandbox::Sandbox;
use roc::{Model, Options, Solution, Status};

const SALES: &str = "let sales = [10, 21, 29, 40]; var a; var b; let miss = a + b day - sales;";
const HEDGE: &str = "uncertain u in ball(2); let hedge = (1 + u_1) x + 100 u_2;";
const DISC: &str = "var x[2]; uncertain u in ball(2, 0.1); maximize sum(x); robust ||(eye(2) + diag(u)) x||^2 <= 1;";

/// The certified solution of each of `auto` and `prox`, which must have the status.
#[track_caller]
fn proved(text: &str, status: Status) -> [Solution; 2] {
    let problem = Model::parse(text).and_then(|model| model.compile()).unwrap();
    ["auto", "prox"].map(|method| {
        let solution = problem.solve(&Options::new().method(method)).unwrap();
        assert!(solution.status() == status && solution.is_certified(), "{method} gives {solution:?} on {text}");
        solution
    })
}

#[track_caller]
fn assert_optimum(text: &str, optimum: f64) {
    for solution in proved(text, Status::Optimal) {
        let slack = if optimum == 0.0 { 1e-8 } else { 2e-6 * optimum.abs() };
        for value in [solution.objective(), solution.bound()] {
            assert!((value.unwrap() - optimum).abs() <= slack, "{solution:?} is not {optimum} on {text}");
        }
    }
}

#[test]
fn a_line_through_dates_is_the_line_through_day_numbers() {
    // The least-squares line has the slope 9.8 and the misses (0.3, -0.9, 0.9, -0.3).
    for first in ["0", "20240100", "1700000000"] {
        for (goal, optimum) in [
            ("minimize sumsq(miss);", 1.8),
            ("minimize ||miss||;", 1.8f64.sqrt()),
            ("minimize ||miss||_1;", 2.0),
            ("minimize sum(huber(miss, 5));", 1.8),
            ("var r[4]; minimize sumsq(r); constraint r == miss;", 1.8),
            ("uncertain u in ball(4, 0.5); minimize sumsq(miss + u);", (1.8f64.sqrt() + 0.5).powi(2)),
        ] {
            assert_optimum(&format!("let day = {first} + [1, 2, 3, 4]; {SALES} {goal}"), optimum);
        }
    }
}

#[test]
fn free_decisions_and_rules_get_a_certificate() {
    for (text, optimum) in [
        ("var x; minimize (x - 1)^2 + 1;", 1.0),
        ("var x; minimize softplus(-x) + 1;", 1.0),
        ("var x[3]; minimize max(x) + 1; constraint sum(x) == 0;", 1.0),
        ("var X[3, 3]; minimize lambda_max(X); constraint trace(X) == 3;", 1.0),
        ("var x[3]; maximize sum(log(x)); constraint [1, 2, 3]'x <= 3e8;", (1e24f64 / 6.0).ln()),
        ("var y; uncertain d in box(2, 4); adapt y to d; minimize y - d + 1; robust y >= d;", 1.0),
        ("var x[2]; uncertain u in ball(2); minimize ||(eye(2) + 0.1 diag(u)) (x - [1, 2])|| + 3;", 3.0),
        ("var x; var y; minimize exp(x) + exp(y); constraint x + y >= -60;", 2.0 * (-30f64).exp()),
        ("var x; minimize x^2;", 0.0),
        ("var x; minimize exp(x);", 0.0),
    ] {
        assert_optimum(text, optimum);
    }
}

#[test]
fn margins_and_remote_limits_change_nothing() {
    let disc = 2f64.sqrt() / (1.0 + 0.1 / 2f64.sqrt());
    for row in ["x_1 >= 1e-6", "x <= 1e9", "sum(x) <= 1e15", "x_1 + 2 x_2 >= 1e-9", "||x|| <= 1e20"] {
        assert_optimum(&format!("{DISC} constraint {row};"), disc);
    }
    // All of the budget goes to the first product, at its worst price of 2 and its worst cost of 2.1.
    for row in ["x_1 >= 0.01", "x_1 + x_2 >= 0.01"] {
        let budget = "var x[2] in box(0, [inf, 1e7]); uncertain u in ball(2, 0.1); robust ([2, 6] + u)'x <= 1e8;";
        let prices = "uncertain price in points([3, 9; 7, 1; 2, 3]); maximize price'x;";
        assert_optimum(&format!("{budget} {prices} constraint {row};"), 2e8 / 2.1);
    }
    // The slope is zero where z = exp(w) solves z^3 - z - 2 = 0.
    let z = 1.521_379_706_804_567_6f64;
    let loss = z.powi(-2).ln_1p() + z.ln_1p();
    for (row, count) in [("w >= 1e-9", 1.0), ("sum(w) >= 1e-9", 2.0)] {
        assert_optimum(
            &format!("var w[{count}]; minimize sum(softplus(-2 w) + softplus(w)); constraint {row};"),
            count * loss,
        );
    }
}

#[test]
fn a_residue_in_the_data_is_no_conflict_but_a_tiny_model_can_have_one() {
    for row in ["x_1 + x_2 <= -2.8e-17", "x_1 <= -2.8e-17", "x_1 + x_2 == -4e-13"] {
        assert_optimum(&format!("var x[3] >= 0; minimize sum(x); constraint {row}; constraint x_3 >= 5;"), 5.0);
    }
    assert_optimum("var x[2] in box(0, 1000); maximize x_1; constraint x_1 - 0.7 x_2 == 5.6e-17;", 700.0);
    assert_optimum("var x[2] >= 0; minimize 1e12 sum(x); constraint sum(x) >= 2e-12;", 2.0);
    proved("var x[2] >= 0; constraint sum(x) >= 2e-12; constraint sum(x) <= 1e-12;", Status::Infeasible);
    proved("var x[2] >= 0; constraint sum(x) <= -1e-8;", Status::Infeasible);
}

#[test]
fn a_decision_that_runs_away_excuses_no_violation() {
    // At u = (-1, 0) the hedge is zero whatever x is.
    for model in [
        "var x >= 0; robust hedge >= 0.01;",
        "var x in box(0, 1e9); robust hedge >= 0.01;",
        "var x >= 0; maximize x; robust hedge >= 0.01;",
        "var x >= 0; robust 1e-6 hedge >= 1e-8;",
    ] {
        proved(&format!("{HEDGE} {model}"), Status::Infeasible);
    }
    for text in [
        "var x; var t; constraint ||[x, 1]|| + 0.01 <= t; constraint t <= x;",
        "var x; var y; maximize x; constraint 100.01 <= x - y <= 100;",
        "var x >= 1e7; var y; constraint x - y >= 1; constraint y - x >= 1;",
        "var x[2] >= 0; maximize 7e6 x_1 + 4e-12 x_2; constraint 5 x_1 <= -2e-9; constraint 4 x_1 + 3 x_2 >= 4;",
        "var x[2]; constraint 1e7 + 1 <= sum(x) <= 1e7;",
    ] {
        proved(text, Status::Infeasible);
    }
    assert_optimum(&format!("{HEDGE} var x >= 0; minimize x; robust hedge >= -0.01;"), (1e4 - 1e-4) / 0.02);
}

#[test]
fn unbounded_quadratic_models_are_proved_so_and_a_near_ray_is_not_one() {
    for text in [
        "var x[2]; minimize (x_1 - x_2)^2 + x_1;",
        "var x[2]; minimize x'[1, -1; -1, 1] x - 1e-6 x_1;",
        "var x[2]; uncertain u in ball(2, 0.1); maximize x_1; robust ||[x_1 - x_2, x_1 - x_2] + u||^2 <= 1;",
        "var x; var y; maximize x; constraint x^2 <= y;",
        "var x[2]; uncertain u in ball(2, 0.1); maximize x_1; robust ||(eye(2) + diag(u)) [x_1, 0]||^2 <= x_2;",
        "var w; minimize logsumexp([-w, -2 w]); constraint w >= 1e-9;",
    ] {
        proved(text, Status::Unbounded);
    }
    let narrow = "var x; var y; maximize x; constraint (1 + 1e-10) x <= y <= x + 1;";
    assert_optimum(narrow, 1.0 / ((1.0 + 1e-10) - 1.0));
}

#[test]
fn a_curved_path_is_shown_and_rechecked() {
    let sandbox = Sandbox::with(&[("m.ro", "var x; var y; maximize x; constraint x^2 <= y;")]);
    sandbox.run("m.ro --out result.json").says(4, "Direction that makes room");
    sandbox.run("verify m.ro result.json").says(0, "The result holds.");
    sandbox.write("m.ro", "var x; var y; maximize x; constraint x^2 <= 1 - 0 y;");
    sandbox.run("verify m.ro result.json").says(1, "does not hold");
}

#[test]
fn a_row_that_became_a_bound_keeps_its_name_and_its_multiplier() {
    let text = "var x[3]; minimize [3, -2, 1]'x + x_3^2; constraint low: 2 x_1 >= 4; constraint loose: x_1 >= 1;
        constraint high: x_2 <= 5; constraint fixed: 4 x_3 == 8; constraint far: x_1 + x_2 <= 1e20;";
    for solution in proved(text, Status::Optimal) {
        let rows: Vec<_> = solution.constraints().map(|row| (row.name().unwrap(), row.multiplier())).collect();
        let wanted = [("low", 1.5), ("loose", 0.0), ("high", 2.0), ("fixed", -1.25), ("far", 0.0)];
        let is_right =
            |(row, wanted): (&(&str, f64), (&str, f64))| row.0 == wanted.0 && (row.1 - wanted.1).abs() < 1e-5;
        assert!(rows.len() == wanted.len() && rows.iter().zip(wanted).all(is_right), "{rows:?}");
    }
}
