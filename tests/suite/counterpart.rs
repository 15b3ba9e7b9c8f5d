//! The `counterpart` method, on models whose answers are known in closed form.

use roc::{Error, Model, Options, Solution, Status};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

fn solve_with(text: &str, options: Options) -> Result<Solution, Error> {
    Model::parse(text)?.compile()?.solve(&options.method("counterpart"))
}

fn solve(text: &str) -> Solution {
    solve_with(text, Options::new()).unwrap()
}

#[test]
fn optima_come_out_to_nine_digits() {
    let cases = [
        ("var x[2] >= 0; uncertain z in budget(2, 1.5); maximize sum(x); robust (1 + z/2)'x <= 11;", 8.0),
        ("var x in simplex(4); uncertain u in ball(4, 0.2); maximize (1 + u)'x;", 0.9),
        ("var x; uncertain u in box(-1, 3); minimize (x - u)^2;", 4.0),
        ("var x; minimize huber(x - 5, 1) + x^2;", 8.0),
        ("var x[2]; maximize sum(log(x)); constraint sum(x) <= 2e6;", 2.0 * 1e6f64.ln()),
        ("var x[2]; maximize sum(sqrt(x)); constraint sum(x) <= 2e-12;", 2e-6),
        ("var x; maximize log(x) - 1e-9 x;", 1e9f64.ln() - 1.0),
        ("var x[2] in box(0, 1e12); maximize x_1; constraint 1 <= x_1 - x_2 <= 2;", 1e12),
        ("var x; minimize x^4; constraint x >= 1e-3;", 1e-12),
        ("var x; minimize exp(x); constraint x >= -20;", (-20f64).exp()),
        ("var x; minimize exp(x); constraint x >= 20;", 20f64.exp()),
        ("var p in simplex(5); maximize sum(entropy(p));", 5f64.ln()),
        ("var t; minimize lambda_max([t, 1; 1, -t]);", 1.0),
        ("var x[2] in box([2, 0], [2, 9]); minimize ||x - [5, 13]|| + sqrt(4) x_1;", 9.0),
        ("var x in box(-1e30, 1e30); uncertain u in box(1, 2); minimize x; robust u x >= 3;", 3.0),
    ];
    for (text, optimum) in cases {
        let solution = solve(text);
        assert_eq!(solution.status(), Status::Optimal, "{text}");
        assert!((solution.objective().unwrap() / optimum - 1.0).abs() < 1e-9, "{text}: {:?}", solution.objective());
    }
}

#[test]
fn bounds_that_hold_are_met_exactly_and_slack_rows_cost_nothing() {
    let solution =
        solve("var x[3] in box(0, 0.7); maximize [3, 2, -1]'x; constraint sum(x) <= 1; constraint x_2 <= 0.5;");
    let x = solution.variable("x").unwrap();
    assert_eq!((x.values()[0], x.values()[2]), (0.7, 0.0));
    let multipliers: Vec<f64> = solution.constraints().map(|row| row.multiplier()).collect();
    assert!((multipliers[0] - 2.0).abs() < 1e-12 && multipliers[1] == 0.0, "{multipliers:?}");
}

#[test]
fn a_maximum_over_thousands_of_vertices_is_solved_from_a_few() {
    // The norm's worst case is 24 + |x_1 + x_2 - 3|, so the best x is (1.5, 1.5).
    let solution = solve("var x[2]; uncertain u in box(12); minimize ||x - [1, 2] + sum(u)||_1 + sumsq(x) / 8;");
    assert_eq!(solution.status(), Status::Optimal);
    assert!((solution.objective().unwrap() - 24.5625).abs() < 1e-6, "{:?}", solution.objective());
}

#[test]
fn infeasible_and_unbounded_models_are_proved_so() {
    let cases = [
        ("var x; uncertain u in box(1, 2); robust 1 <= u x <= 1.99999;", Status::Infeasible),
        ("var x[2]; minimize x_1; constraint ||x|| <= 1; constraint sum(x) >= 1.4143;", Status::Infeasible),
        ("var x[2]; minimize x_1; constraint x_2 >= 1; constraint x_2 <= 0;", Status::Infeasible),
        ("var x[2]; uncertain u in ball(2, 0.1); maximize sum(x); robust ([1, -1] + u)'x <= -1;", Status::Unbounded),
        ("var x; minimize x;", Status::Unbounded),
        ("var x[2]; maximize sum(log(x)); constraint x_1 <= 1;", Status::Unbounded),
        ("var x[2]; maximize sqrt(x_1) + x_2 - x_1; constraint x_2 <= x_1;", Status::Unbounded),
        (
            "var x[3]; minimize x_1 + x_3 - entropy(x_1 - 2 x_2 + 3); constraint softplus(x_2 - x_3) <= 1;",
            Status::Unbounded,
        ),
        ("var x;", Status::Feasible),
    ];
    for (text, status) in cases {
        assert_eq!(solve(text).status(), status, "{text}");
    }
}

#[test]
fn a_model_that_needs_a_semidefinite_cone_is_refused_with_the_reason() {
    let text = "var x[2]; uncertain u in ball(2); minimize ||x - 1 + u .* x||^2;";
    let message = solve_with(text, Options::new()).unwrap_err().to_string();
    assert!(message.contains("semidefinite") && message.contains("`prox`"), "{message}");
}

#[test]
fn limits_stop_the_interior_point_method_between_its_iterations() {
    let text = "var x in simplex(30); uncertain u in ball(30, 0.5); maximize (rand(30) + u)'x;";
    let limited = solve_with(text, Options::new().max_iterations(2)).unwrap();
    assert_eq!((limited.status(), limited.iterations()), (Status::Limit, 2));
    let flag = Arc::new(AtomicBool::new(false));
    let options = Options::new().cancel_flag(flag.clone()).on_progress(move |_| flag.store(true, Ordering::Relaxed));
    assert_eq!(solve_with(text, options).unwrap().status(), Status::Interrupted);
}
