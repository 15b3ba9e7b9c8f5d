//! The `prox` method through the public API.

use roc::{Model, Options, Solution, Status};

fn solve_with(text: &str, options: Options) -> Solution {
    Model::parse(text).unwrap().compile().unwrap().solve(&options.method("prox")).unwrap()
}

fn portfolio(radius: f64) -> String {
    format!(
        "let V = randn(8, 900); let P = 0.2 randn(7, 8, 900); let mu = rand(900);
         var x in simplex(900); uncertain u in ball(7, {radius});
         minimize ||(V + sum P_k u_k) x||^2 + sumsq(x) - mu'x;"
    )
}

#[test]
fn known_optima_come_out_to_the_tolerance() {
    let cases = [
        ("var x; uncertain w in ball(1); minimize ||x + w||^2;", 1.0),
        ("var x in simplex(2); uncertain y in simplex(2); minimize x'[1, 2; 3, 1] y;", 5.0 / 3.0),
        ("var x[2]; uncertain u in ball(2, 0.5); maximize x_1; robust ||x + [u_1, 0.5 u_2]|| <= 1;", 0.5),
        ("var v; uncertain z in ball(2, 2); maximize v; robust v z_1 + z_1^2 - z_2^2 <= 10;", 3.0),
        ("var x[2] >= 0; uncertain z in budget(2, 1.5); maximize sum(x); robust (1 + z/2)'x <= 11;", 8.0),
        ("var x[2]; minimize sumsq(x); constraint sum(x) == 2e6;", 2e12),
        ("var x[2]; maximize sum(sqrt(x)); constraint sum(x) <= 2e-12;", 2e-6),
        ("var x[2]; maximize sum(log(x)); constraint sum(x) <= 2e6;", 2.0 * 1e6f64.ln()),
        ("var x; minimize (x - 1000)^2 + 1e-3;", 1e-3),
        ("var x in box(-1e9, 1e9); uncertain u in box(1, 2); minimize x; robust 1e6 u x >= 3e6;", 3.0),
        ("var x[2] >= 0; maximize 1.0001 x_1 - x_2; constraint x_1 <= x_2 + 1; constraint x_1 <= 1e6;", 101.0),
        ("var x[2] >= 0; minimize x_1 + 1e9 x_2; constraint x_1 + x_2 >= 1;", 1.0),
        ("var x[2]; uncertain u in ball(2, 0.1); minimize x_1; robust ||x - [1e5, 3] + u||^2 <= 4;", 1e5 - 1.9),
        ("var x[2]; minimize sum(x); constraint sum(log(x)) >= -8;", 2.0 * (-4f64).exp()),
        ("var x[2]; uncertain u in box(10); minimize ||x - [1, 2] + sum(u)||_1 + sumsq(x) / 8;", 20.5625),
        ("var x; minimize exp(x); constraint x >= 20;", 20f64.exp()),
    ];
    for (text, optimum) in cases {
        let solution = solve_with(text, Options::new());
        assert_eq!(solution.status(), Status::Optimal, "{text}");
        assert!((solution.objective().unwrap() / optimum - 1.0).abs() < 2e-6, "{text}: {:?}", solution.objective());
    }
}

#[test]
fn an_optimum_of_zero_is_optimal() {
    for text in [
        "var x[3]; minimize sumsq(x);",
        "var y[2]; var t; uncertain u in ball(2); adapt y to u; minimize t; robust ||y - [1, 2; 3, 4] u|| <= t;",
        "var x[2]; minimize ||[1, 2; 3, 4] x - [1, 1]||;",
        "var x in simplex(3); uncertain y in simplex(3); minimize x'[0, 1, -1; -1, 0, 1; 1, -1, 0] y;",
    ] {
        let solution = solve_with(text, Options::new());
        assert_eq!(solution.status(), Status::Optimal, "{text}");
        assert!(solution.objective().unwrap().abs() < 1e-8, "{text}");
    }
}

#[test]
fn infeasible_and_unbounded_models_are_told_apart() {
    let cases = [
        ("var x[2]; uncertain a in box(-0.1, 0.1); minimize sum(x); robust (1 + a) ||x||^2 <= a;", Status::Infeasible),
        ("var x[2]; maximize sum(x); constraint x_1 - x_2 <= -1; constraint x_2 - x_1 <= -1;", Status::Infeasible),
        ("var x in ball(3); uncertain u in ball(3, 0.5); robust (ones(3) + u)'x >= 1.3;", Status::Infeasible),
        ("var x in ball(3); uncertain u in ball(3, 0.5); robust (ones(3) + u)'x >= 1.2;", Status::Feasible),
        ("var x >= 0; uncertain u in box(8, 9); maximize x; robust u x >= 25;", Status::Unbounded),
        ("var x[2]; minimize sumsq(x_1 - x_2) + x_1;", Status::Unbounded),
    ];
    for (text, status) in cases {
        assert_eq!(solve_with(text, Options::new()).status(), status, "{text}");
    }
}

#[test]
fn nearly_parallel_rows_are_not_called_infeasible() {
    let text = "var x[2]; constraint sum(x) == 1; constraint x_1 + (1 + 1e-9) x_2 == 2;";
    assert_ne!(solve_with(text, Options::new()).status(), Status::Infeasible);
}

#[test]
fn a_value_that_is_only_approached_is_not_called_optimal() {
    let solution = solve_with("var x >= 1; maximize log(x);", Options::new().max_iterations(2000));
    assert_ne!(solution.status(), Status::Optimal);
}

#[test]
fn the_answer_is_the_same_for_any_number_of_threads() {
    let rows = "let A = randn(120, 150); let P = 0.1 randn(120, 8, 150); var x in box(150); uncertain u in ball(8);
        minimize randn(150)'x; robust (A_i + P_i'u)'x <= 5 for i in 1..120;";
    for text in [rows, &portfolio(1.0)] {
        let [alone, shared] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve_with(text, Options::new()))
        });
        assert_eq!(alone.status(), Status::Optimal);
        assert_eq!(alone.variable("x").unwrap().values(), shared.variable("x").unwrap().values());
    }
}

#[test]
fn a_warm_start_saves_steps() {
    let earlier = solve_with(&portfolio(1.0), Options::new());
    let cold = solve_with(&portfolio(1.05), Options::new());
    let warm = solve_with(&portfolio(1.05), Options::new().start_from(&earlier));
    assert!((warm.objective().unwrap() / cold.objective().unwrap() - 1.0).abs() < 2e-6);
    assert!(warm.iterations() < cold.iterations(), "{} against {}", warm.iterations(), cold.iterations());
}
