//! Models that differ only in spelling get the same answer from the counterpart, and its shortcuts change no answer.

use crate::sandbox::Sandbox;
use roc::{Model, Options, Solution, Status};

fn solve(text: &str, method: &str) -> Solution {
    let problem = Model::parse(text).unwrap().compile().unwrap();
    let solution = problem.solve(&Options::new().method(method).max_iterations(20_000)).unwrap();
    assert!(
        solution.status() == Status::Optimal && solution.is_certified(),
        "{text} by {method}: {}",
        solution.status()
    );
    solution
}

/// The first spelling is solved by `prox`, which shares no code with the translation.
fn assert_agree(head: &str, spellings: &[&str]) {
    let wanted = solve(&format!("{head}{}", spellings[0]), "prox").objective().unwrap();
    for spelling in spellings {
        let solution = solve(&format!("{head}{spelling}"), "counterpart");
        let error = (solution.objective().unwrap() / wanted - 1.0).abs();
        assert!(error < 3e-6 && solution.iterations() < 40, "{spelling}: {error:e} in {}", solution.iterations());
    }
}

#[test]
fn a_risk_is_the_same_as_a_form_as_squares_and_as_a_norm() {
    assert_agree(
        "let F = 0.1 randn(8, 200); let d = 0.1 + 0.1 rand(200); var x[200] in box(0, 0.05);
         maximize rand(200)'x; constraint sum(x) == 1;",
        &[
            "constraint ||[F x; d .* x]|| <= 0.03;",
            "constraint sumsq(F x) + sumsq(d .* x) <= 0.0009;",
            "constraint x'F'F x + x'diag(d^2) x <= 0.0009;",
            "var risk; constraint 2 sumsq(F x) + 2 sumsq(d .* x) <= risk; constraint risk <= 0.0018;",
        ],
    );
}

#[test]
fn a_magnitude_is_the_same_as_two_rows() {
    assert_agree(
        "let C = randn(150, 12); let y = randn(150); var h[12]; var t; uncertain e[12] in box(-0.05, 0.05); minimize t;",
        &[
            "constraint abs(C h - y) + 0.05 abs(C) abs(h) <= t;",
            "robust abs(C (h + h .* e) - y) <= t;",
            "robust -t <= C (h + h .* e) - y <= t;",
            "robust ||C (h + h .* e) - y||_inf <= t;",
        ],
    );
}

#[test]
fn a_running_total_is_the_same_as_its_recurrence() {
    assert_agree(
        "let T = 120; let need = 1 + rand(T); var make[T] in box(0, 2.5); minimize (1 + rand(T))'make + 0.1 sumsq(make);",
        &[
            "var s[T + 1] in box(0, 4); constraint s[1] == 0; constraint s[2..T+1] == s[1..T] + make - need;",
            "constraint 0 <= cumsum(make - need) <= 4;",
            "constraint 0 <= sum(make[k] - need[k] for k in 1..t) <= 4 for t in 1..T;",
            "constraint 0 <= sum(make - need) - sum(make[k] - need[k] for k in t+1..T) <= 4 for t in 1..T;",
        ],
    );
}

#[test]
fn column_generation_adds_columns_while_others_are_at_their_caps() {
    let text = "let F = 0.03 randn(10, 2000); var x[2000] in box(0, 0.01); maximize rand(2000)'x;
                constraint sumsq(F x) + 0.05 sumsq(x) <= 0.0004; constraint sum(x) == 1;";
    let [by_prox, by_counterpart] = ["prox", "counterpart"].map(|method| solve(text, method));
    assert!((by_prox.objective().unwrap() / by_counterpart.objective().unwrap() - 1.0).abs() < 3e-6);
    assert!(by_prox.iterations() < 2_000, "{}", by_prox.iterations());
}

#[test]
fn a_simplex_is_the_same_as_its_rows_and_they_get_their_multipliers() {
    let head = "let F = 0.03 randn(10, 400); let m = 0.05 + 0.03 randn(400); let gain = m'x - 5 sumsq(F x) - sumsq(x);";
    let set = solve(&format!("var x in simplex(400); {head} maximize gain;"), "prox");
    for rows in ["constraint x >= 0; constraint sum(x) == 1;", "constraint 0 <= x <= 1; constraint 4 == 4 sum(x);"] {
        let text = format!("var x[400]; {head} maximize gain; {rows}");
        for method in ["prox", "counterpart"] {
            let solution = solve(&text, method);
            assert!((solution.objective().unwrap() / set.objective().unwrap() - 1.0).abs() < 3e-6, "{rows}");
            assert!(solution.iterations() <= 2 * set.iterations(), "{rows}: {}", solution.iterations());
            assert!(solution.constraints().last().unwrap().multiplier() != 0.0);
        }
        let problem = Model::parse(&format!("{text} constraint m'x >= 1;")).unwrap().compile().unwrap();
        let solution = problem.solve(&Options::new()).unwrap();
        assert!(solution.status() == Status::Infeasible && solution.is_certified());
    }
}

#[test]
fn a_cap_on_squares_takes_about_the_steps_of_a_cap_on_their_norm() {
    let head = "let F = 0.03 randn(20, 1500); let d = 0.1 + 0.3 rand(1500); var x[1500] in box(0, 0.01);
                maximize (0.05 + 0.03 randn(1500))'x; constraint sum(x) == 1;";
    let steps = |row: &str| solve(&format!("{head} constraint {row};"), "prox").iterations();
    let (norm, squares) = (steps("||[F x; d .* x]|| <= 0.025"), steps("sumsq(F x) + sumsq(d .* x) <= 0.025^2"));
    assert!(squares < 3 * norm, "{squares} against {norm}");
}

/// Scarf's bound on the mean of `max(d - 11, 0)` for a mean of 10 and a variance of 4 is `(√5 − 1) / 2`. An affine rule
/// in the demand and its square attains it.
#[test]
fn a_remote_cap_on_a_set_changes_nothing() {
    for cap in ["1e4", "1e6", "1e8"] {
        let text = include_str!("../fixtures/lowering-2.ro").replace("1e5", cap);
        let value = solve(&text, "auto").objective().unwrap();
        assert!((value - (5f64.sqrt() - 1.0) / 2.0).abs() < 2e-6, "{cap}: {value}");
    }
}

#[test]
fn the_result_is_the_same_for_any_number_of_threads() {
    let by_interior_points = "let C = randn(600, 60); var h[60]; uncertain e[60] in box(-0.05, 0.05);
                              minimize ||C (h + h .* e) - randn(600)||_inf;";
    let by_first_order_steps =
        "let n = 3000; let pick = ceil(n rand(1500, 8)); var x[n] in box(0, 1); maximize (1 + rand(n))'x;
                                constraint sum(x[pick[i, k]] for k in 1..8) <= 2 + i / 1500 for i in 1..1500;";
    for text in [by_interior_points, by_first_order_steps] {
        let sandbox = Sandbox::with(&[("m.ro", text)]);
        let [one, three] = [1, 3].map(|threads| {
            let mut result = sandbox.json(&format!("m.ro --threads {threads}"));
            result["seconds"].take();
            result
        });
        assert_eq!((&one["status"], &one["method"]), (&"optimal".into(), &"counterpart".into()));
        assert!(one == three);
    }
}
