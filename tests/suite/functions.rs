//! Broadcasting, functions of arrays and their natural spellings, held against values worked out by hand.

use crate::sandbox::Sandbox;
use roc::{Model, Options, Status};

/// The optimum under `auto`, `prox` and `cutting-set`, each certified.
#[track_caller]
fn assert_optima(cases: &[(&str, f64)]) {
    for (text, wanted) in cases {
        let problem = Model::parse(text).unwrap().compile().unwrap_or_else(|error| panic!("{text}\n{error}"));
        for method in ["auto", "prox", "cutting-set"] {
            let solution = problem.solve(&Options::new().method(method).max_iterations(20_000)).unwrap();
            let status = (solution.status(), solution.is_certified());
            assert_eq!(status, (Status::Optimal, true), "{text} by {method}");
            let error = (solution.objective().unwrap() - wanted).abs();
            assert!(error <= 3e-6 * wanted.abs().max(1.0), "{text} by {method}: {:?}", solution.objective());
        }
    }
}

#[test]
fn arrays_have_the_same_value_as_constants_and_as_decisions() {
    for (expression, wanted) in [
        ("A - v", "[0, 0, -1; 3, 4, 5]"),
        ("A .* v + 0.1 - 0.1", "[1, 4, 12; 4, 12, 36]"),
        ("A ./ [1, 2, 4]", "[1, 1, 0.75; 4, 3, 2.25]"),
        ("reshape(sum(A, 2), 2, 1) + v'", "[7, 8, 10; 20, 21, 23]"),
        ("[A, A] + v", "[[2, 4, 7; 5, 8, 13], [2, 4, 7; 5, 8, 13]]"),
        ("max(A, v)", "[1, 2, 4; 4, 6, 9]"),
        ("max(A, axis = 1)", "[4, 6, 9]"),
        ("-min(A, axis = 2)", "[-1, -4]"),
        ("norm(A, 1, axis = 2)", "[6, 19]"),
        ("sumsq(A, axis = 1)", "[17, 40, 90]"),
        ("diff(v)", "[1, 2]"),
        ("diff(A, 1)", "[[3, 4, 6]]"),
        ("dot([1, 1, 2], v)", "11"),
        ("tril(A)", "[1, 0, 0; 4, 6, 0]"),
        ("triu(A, 1)", "[0, 2, 3; 0, 0, 9]"),
        ("kron([1, 10], v)", "[1, 2, 4, 10, 20, 40]"),
        ("kron(eye(2), v')", "[1, 2, 4, 0, 0, 0; 0, 0, 0, 1, 2, 4]"),
        ("hstack(v, 7)", "[1, 2, 4, 7]"),
        ("hstack(A, [7, 8])", "[1, 2, 3, 7; 4, 6, 9, 8]"),
        ("vstack(v, A)", "[1, 2, 4; 1, 2, 3; 4, 6, 9]"),
        ("length(v) v", "[3, 6, 12]"),
        ("variance(A)", "[4.5, 8, 18]"),
        ("std(A, 2)", "[1, sqrt(19 / 3)]"),
        ("sum_largest(A, 2.5)", "17"),
        ("-sum_smallest(v, 9)", "-7"),
        ("-geo_mean(v)", "-2"),
        ("-geo_mean(v, [4, 2, 2])", "-2^0.75"),
        ("inv_pos(v)", "[1, 0.5, 0.25]"),
        ("kl_div(v, 2)", "[1 - log(2), 0, 4 log(2) - 2]"),
    ] {
        let (matrix, vector) = ("[1, 2, 3; 4, 6, 9]", "[1, 2, 4]");
        let rest = format!("var t; minimize t; let e = ({expression}) - ({wanted}); constraint e <= t;");
        let constant = format!("let A = {matrix}; let v = {vector}; {rest} constraint -e <= t;");
        // Only `A` moves in a product of the two.
        let v = if expression.contains(".* v") {
            format!("let v = {vector};")
        } else {
            format!("var v[3]; constraint v == {vector};")
        };
        assert_optima(&[(&constant, 0.0)]);
        let symbolic = format!(
            "var A[2, 3]; constraint A == {matrix}; {v} var t; minimize t; constraint sum(({expression}) - ({wanted})) + 1 <= t;"
        );
        assert_optima(&[(&symbolic, 1.0)]);
    }
}

#[test]
fn statistics_agree_with_tables() {
    for (expression, wanted) in [
        ("norminv(0.975)", 1.959963984540054),
        ("chi2inv(0.95, 3)", 7.814727903251179),
        ("quantile([4, 1, 2, 10], 0.75)", 5.5),
        ("sum(median([1, 9; 2, 5; 7, 6]))", 8.0),
        ("corr([1, 1; 2, 3; 3, 2])[1, 2]", 0.5),
        ("sigma_max([3, 0, 0; 4, 0, 2]' [1, 0; 0, 0])", 3.0),
        ("lambda_min([2, 1; 1, 2])", 1.0),
    ] {
        let model = Model::parse(&format!("var t >= {expression}; minimize t;")).unwrap();
        let value = model.compile().unwrap().solve(&Options::new()).unwrap().objective().unwrap();
        assert!((value - wanted).abs() < 1e-9, "{expression} is {value}");
    }
}

#[test]
fn bounds_broadcast() {
    assert_optima(&[
        ("var X[2, 3] >= [1, 2, 3]; minimize sum(X);", 12.0),
        ("var X in box([1, 2], [5, 6; 7, 8; 9, 9]); minimize sum(X);", 9.0),
        ("var X[2, 2]; uncertain u[2] in box(0, [1, 3]); minimize sum(X); robust X >= u;", 8.0),
    ]);
}

#[test]
fn natural_spellings_are_recognised() {
    let (e, ln) = (std::f64::consts::E, f64::ln);
    assert_optima(&[
        ("var x >= 3; var t; minimize x^2 / t + t;", 6.0),
        ("var x[2]; var t; maximize -t - x'[2, 1; 1, 2] x / t; constraint x == 1;", -2.0 * 6f64.sqrt()),
        ("var x[2] >= 0; var z in simplex(2); minimize sum(x^2 ./ z) + 1; constraint x_1 >= 2;", 5.0),
        ("var x; var t; uncertain u in box(1); minimize (x + u - 3)^2 / t + t;", 2.0),
        ("var x >= 0; minimize 4 / x + x;", 4.0),
        ("var x; minimize 4 / x + x; constraint x >= 0;", 4.0),
        ("var x; minimize x^3 - 3 x; constraint 0 <= x;", -2.0),
        ("var x >= 0; minimize x^(-2) + 2 x;", 3.0),
        ("var x >= 0; minimize 2 x^(-0.5) + x;", 3.0),
        ("var x >= 1; uncertain u in box(-0.5, 0.5); minimize 4 / (x + u) + x;", 4.5),
        ("var s >= 0; var t >= 0; maximize sqrt(s t); constraint s + 4 t <= 8;", 2.0),
        ("var s >= 0; var t >= 0; minimize s + 4 t; constraint s t >= 9;", 12.0),
        ("var s[2] >= 0; var t[2] >= 0; minimize sum(s + t); constraint i^2 <= s_i t_i for i in 1..2;", 6.0),
        ("var p; minimize p log(p);", -1.0 / e),
        ("var p in simplex(2); minimize sum(p .* log(p ./ [1, 3]));", -ln(4.0)),
        ("var p; var q <= 2; minimize p (log(p) - log(q));", -2.0 / e),
        ("var b in box(0, 1); var g in box(0, 3); maximize b log((b + g) / b);", ln(4.0)),
        ("var p in simplex(2); var q in box(0, [1, 0]); minimize sum(p .* log(p ./ q)) + 1;", 1.0),
        ("var x[2]; uncertain u in box(2); maximize geo_mean(x + u); constraint x_1 + 4 x_2 <= 13;", 2.0),
        ("var x in simplex(2); uncertain u in box(2); minimize sum_largest([x; 0] + [u; 0], 2);", 3.0),
        (
            "var x >= 0; uncertain p in simplex(2) where sum(rel_entr(p, 0.5)) <= 0.75 log(3) - log(2); minimize p_1 + x;",
            0.75,
        ),
    ]);
}

#[test]
fn a_rounded_covariance_is_repaired_with_a_warning_and_an_indefinite_one_refused() {
    for risk in ["w'S w", "sumsq(chol(S)'w)"] {
        let model = |matrix: &str| format!("let S = {matrix}; var w in simplex(2); minimize {risk};");
        let sandbox = Sandbox::with(&[
            ("m.ro", &model("[0.333, 0.667; 0.667, 1.333]")),
            ("n.ro", &model("[0.333, 0.677; 0.677, 1.333]")),
        ]);
        sandbox.run("m.ro").says(0, "its entries are moved by up to 7.5e-4");
        sandbox.run("n.ro").says(1, "semidefinite");
    }
}

#[test]
fn refusals_name_the_way_out() {
    for (text, words) in [
        ("var x[2]; minimize sum_squares(x);", "`sumsq(x)`"),
        ("var x[2]; minimize roughness(x);", "there is no function `roughness`"),
        ("var w in simplex(2); maximize [1, 2]'w / ||w||;", "`y / sum(y)`"),
        ("var x; minimize 1 / x;", "`inv_pos(e)`"),
        ("var x[2]; constraint x + ones(2, 1) <= 1;", "a column and a plain vector"),
        ("var x[3]; maximize geo_mean(x, [1, 2]);", "2 weights"),
        ("var s; var t; constraint s t >= 1;", "both factors provably nonnegative"),
        ("var s; var t; maximize sqrt(s t);", "multiplies decisions"),
    ] {
        Sandbox::with(&[("m.ro", text)]).run("m.ro").says(1, words);
    }
}

#[test]
fn a_models_own_names_come_before_newer_functions() {
    assert_optima(&[
        ("param diff = 2; param length = 3; var x in box(0, 1); maximize diff(x + 1) + length(x);", 7.0),
        ("let variance = variance([1, 3]); var x in box(0, 1); maximize variance(x);", 2.0),
    ]);
}
