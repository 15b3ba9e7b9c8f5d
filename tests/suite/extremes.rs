//! Numbers of very different sizes. Each test says which methods may give up; none may be wrong or hide an overflow.

use roc::{Error, Model, Options, Solution, Status};

fn solve(text: &str, options: Options) -> Result<Solution, Error> {
    Model::parse(text)?.compile()?.solve(&options)
}

/// `ofo` may always stop short, since it cannot reach six digits in a thousand iterations.
#[track_caller]
fn assert_solved(text: &str, optimum: f64, may_stall: &[&str]) {
    for method in ["auto", "prox", "counterpart", "ofo"] {
        let most = if method == "ofo" { 1000 } else { 20_000 };
        let solution = match solve(text, Options::new().method(method).max_iterations(most)) {
            Err(error) if method == "counterpart" && error.to_string().contains("semidefinite") => continue,
            answer => answer.unwrap(),
        };
        let (status, objective) = (solution.status(), solution.objective());
        let is_right = status == Status::Optimal && (objective.unwrap() / optimum - 1.0).abs() < 1e-5;
        let is_excused = status == Status::Limit && (method == "ofo" || may_stall.contains(&method));
        assert!(is_right || is_excused, "{method} gives {status:?}, {objective:?} on {text}");
    }
}

#[test]
fn extreme_numbers_bring_no_false_verdict() {
    for (text, optimum) in [
        ("var x; maximize x; constraint exp(x) <= 1e-10;", 1e-10f64.ln()),
        ("var x; maximize x; constraint softplus(x) <= 1e-8;", 1e-8f64.exp_m1().ln()),
        ("var x >= 0; var y >= 0; minimize x + 1e12 y; constraint x + y >= 1; constraint x <= 2;", 1.0),
        ("var x[12]; minimize x_12; constraint x_1 >= 1; constraint x[i + 1] >= 10 x_i for i in 1..11;", 1e11),
        ("var x; var y; maximize x; constraint y <= x + 1; constraint y >= (1 + 1e-6) x;", 1e6),
        (
            "var x; var y >= 0; minimize 5 x + 8e7 y - 56; constraint -3 x <= 6; constraint 7 x + 7e-7 y <= -5e-7;",
            -66.0,
        ),
        ("var x >= 0; var y >= 0; minimize 9e6 x - 8e-7 y; constraint 2 y <= 6; constraint 1e7 y >= 4;", -2.4e-6),
        ("var x >= 0; var y >= 0; minimize 5e7 x - 4 y; constraint 5 y <= 4 + x; constraint 3e12 y >= 7;", -3.2),
        (
            "var x[2]; uncertain u in ellipsoid(0, [4, 1e-9; 1e-9, 1e-9]); minimize 1e5 + sumsq(x) + ([1, 0] + x)'u;",
            100_001.0,
        ),
        ("var x in ellipsoid(0, [1e-6, 0; 0, 1e9]); minimize 10 + sumsq([1e6, 1e-9] .* x) - [1e6, 1e-9]'x;", 9.5),
    ] {
        assert_solved(text, optimum, &[]);
    }
    assert_solved(
        "var x; var y; minimize y; constraint exp(x) <= y; constraint x >= 30;",
        30f64.exp(),
        &["counterpart"],
    );
}

#[test]
fn an_optimum_that_is_lost_in_the_rounding_of_its_terms_is_right_or_left_open() {
    // Terms of 1e12 leave a value near 1 only four digits.
    let any = ["auto", "prox", "counterpart"];
    assert_solved("var x in box(1, 2); uncertain u[2] in box(0, 1e6); minimize x sum(u) - sumsq(u);", 0.5, &any);
    assert_solved("var x; minimize x^2 - 2e6 x + 1e12 + 0.5;", 0.5, &any);
}

#[test]
fn a_faint_endless_gain_is_not_called_optimal() {
    let text = "var x >= 0; var y >= 1; minimize 9 y - 9e-12 x; constraint 5 x + 4 y >= 5;";
    for method in ["prox", "counterpart"] {
        let status = solve(text, Options::new().method(method)).unwrap().status();
        assert_eq!(status, Status::Unbounded, "{method} gives {status:?}");
    }
}

#[test]
fn a_huge_penalty_does_not_make_the_rest_of_the_objective_pass_for_zero() {
    for (text, optimum) in [
        ("var s in box(0, 1); var y in box(0, 1); minimize M s + (y - 0.5)^2 - 0.25;", -0.25),
        ("var s >= 0; var y in box(0, 3); minimize M s - y; constraint y <= 1 + s;", -1.0),
        ("var s >= 0; var y in box(0, 3); var t; minimize t; constraint y <= 1 + s; constraint t >= M s - y;", -1.0),
        ("var y[3] in box(0, 3); minimize M sum(pos(y - 1)) - sum(y);", -3.0),
        ("var y in box(0, 3); minimize 1e-6 (M pos(y - 1) + (y - 2)^2);", 1e-6),
        ("var x in simplex(3); uncertain u in ball(3, 0.1); minimize ([M, 1, 2] + u)'x;", 1.1),
    ] {
        // From 1e16, one rounding of a penalized term outweighs the rest.
        let stalls: [&[&str]; 5] = [&[], &[], &["prox"], &["prox"], &["auto", "prox", "counterpart"]];
        for (penalty, may_stall) in ["1e9", "1e12", "1e16", "1e20", "1e50"].into_iter().zip(stalls) {
            assert_solved(&format!("let M = {penalty}; {text}"), optimum, may_stall);
        }
    }
}

#[test]
fn an_optimum_of_zero_is_optimal_in_any_units() {
    for text in [
        "var x[2]; minimize S ||[1, 2; 3, 4] x - [0.1, 0.7]||;",
        "var x[9]; minimize sumsq(randn(5, 9) x - S rand(5));",
        "var x[9] >= 0; minimize ||randn(3, 9) x - S rand(3)||_1;",
        "var x in simplex(3); uncertain y in simplex(3); minimize S x'[0, 1, -2; -1, 0, 3; 2, -3, 0] y;",
        "var x[3] >= 0; uncertain u in ball(3); maximize S (0.1 + u)'x; constraint sum(x) <= 1;",
    ] {
        for scale in ["1e-6", "1", "1e6", "1e9"] {
            let text = format!("let S = {scale}; {text}");
            assert_eq!(solve(&text, Options::new()).unwrap().status(), Status::Optimal, "{text}");
        }
    }
}

#[test]
fn an_overflow_is_an_error_that_names_its_row() {
    for (text, name) in [
        ("var x in box(1, 2); minimize x; constraint x <= 3; constraint big: exp(1000 x) <= 5;", "the row `big`"),
        ("var x; var y >= -5; maximize x; constraint big: 1e308 x + 1e308 y <= 1e308;", "the row `big`"),
        ("var x in box(0, 1000); maximize x; constraint big: exp(x) <= 1e308 x;", "the row `big`"),
        ("var x[2]; maximize 1e300 sum(x); constraint tiny: 1e-300 sumsq(x) <= 1;", "the objective"),
        ("var x; var y; minimize y; constraint x >= 800; constraint big: exp(x) <= y;", "the row `big`"),
        ("var x in box(10, 20); minimize x; constraint hidden: pos(1 - 1e308 x) <= 0;", "the row `hidden`"),
        ("var x[2]; maximize sum(x); constraint tiny: ||1e-200 x|| <= 1e-200;", "the row `tiny`"),
        ("var x; constraint x >= 800; minimize exp(x);", "the objective"),
        ("var x; constraint x >= 10; minimize x^400;", "the objective"),
    ] {
        for method in ["auto", "prox", "counterpart"] {
            let answer = solve(text, Options::new().method(method));
            let is_named =
                answer.as_ref().is_err_and(|error| error.to_string().contains(&format!("{name} overflowed")));
            assert!(is_named, "{method} gives {answer:?} on {text}");
        }
    }
}

#[test]
fn a_logarithm_that_is_zero_in_the_worst_case_is_refused() {
    for row in ["maximize log(u x);", "maximize x; robust log(u x) >= -800;"] {
        let error = solve(&format!("var x in box(1, 2); uncertain u in box(0, 1); {row}"), Options::new()).unwrap_err();
        assert!(error.to_string().contains("is not positive in the worst case"), "{error}");
    }
}

#[test]
fn an_overflow_on_the_way_to_an_answer_is_no_error() {
    let solution = solve("var x in box(0, 1000); maximize x; constraint exp(x) <= 1e20;", Options::new()).unwrap();
    assert!((solution.objective().unwrap() / 1e20f64.ln() - 1.0).abs() < 1e-5, "{solution:?}");
}
