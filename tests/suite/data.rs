//! Data files through the command: labels that meet, quadratic programs, whole JSON tables and `roc data`.

use crate::sandbox::{Sandbox, assert_near};

fn labelled(model: &str) -> Sandbox {
    let head = "let mu = load(\"mu.csv\"); let nu = load(\"nu.csv\"); let S = load(\"S.csv\");\n";
    Sandbox::with(&[
        ("mu.csv", "a,mu\nA,1\nB,2\n"),
        ("nu.csv", "a,nu\nB,2\nA,1\n"),
        ("S.csv", ",B,A\nB,9,0\nA,0,1\n"),
        ("m.ro", &format!("{head}{model}")),
    ])
}

#[test]
fn labels_in_two_orders_are_refused_wherever_they_meet() {
    for model in [
        "var x in simplex(2); minimize x'S x - mu'x;",
        "var x in simplex(2); maximize mu'x; constraint ||chol(S)'x|| <= 2;",
        "var x in simplex(2); minimize (mu + nu)'x;",
        "var x in simplex(2); minimize (mu'nu) x_1;",
        "var x in box(0, nu); maximize sum(mu .* x);",
        "var x[2] >= 0, <= nu; maximize sum mu_i x_i;",
        "var x[2] >= 0; maximize mu'x; constraint x_i <= nu_i for i in 1..2;",
        "var x[2]; var y[2]; constraint abs(x - y) <= 1; constraint y <= nu; maximize mu'x;",
        "var x in simplex(2); uncertain r in ellipsoid(mu, chol(S)); maximize r'x;",
        "var x in simplex(2); uncertain u in ball(2) where nu'u <= 1; maximize (mu + u)'x;",
        "var X[2, 2] >= 0; constraint sum(X, 1) == mu; minimize sum(S .* X);",
        "var x in simplex(2); minimize max([mu, nu] x);",
    ] {
        labelled(model).run("check m.ro").says(1, "in another order");
    }
}

#[test]
fn labels_that_do_not_meet_or_were_reordered_are_accepted() {
    for model in [
        "var x in simplex(2); minimize x'S x - nu'x;",
        "var x in simplex(2); minimize x'S x - mu[[2, 1]]'x;",
        "var x in simplex(2); minimize (mu - mu[[2, 1]])'x;",
        "var x in simplex(2); var y in simplex(2); minimize mu'x + nu'y;",
        "var x in simplex(2); minimize mu'x + nu'([0, 1; 1, 0] x);",
        "var X[2, 2] >= 0; constraint sum(X, 1) == mu; constraint sum(X, 2) == nu;",
        "var X[2, 2] >= 0; minimize sum(mu_i nu_j X_ij for i in 1..2 for j in 1..2);",
    ] {
        labelled(model).run("check m.ro").says(0, "ok");
    }
}

#[test]
fn a_model_must_read_the_quadratic_part_of_its_file() {
    let file = "ROWS\n N obj\nCOLUMNS\n x obj -4\nBOUNDS\n UP b x 9\nQUADOBJ\n x x 2\nENDATA\n";
    let model = |objective: &str| format!("data \"p.mps\"; var x in box(lo, hi); minimize {objective};");
    let sandbox = Sandbox::with(&[("p.mps", file), ("lp.ro", &model("c'x")), ("qp.ro", &model("c'x + x'Q x / 2"))]);
    sandbox.run("lp.ro").says(1, "the model does not read its `Q`");
    assert_near(&sandbox.json("qp.ro")["objective"], -4.0);
}

#[test]
fn one_name_takes_a_whole_json_table() {
    let sandbox = Sandbox::with(&[
        ("r.json", r#"{"A": {"0": 1, "1": 3}, "B": {"0": 2, "1": 6}}"#),
        ("m.ro", "param R = load(\"r.json\"); var x in simplex(2); maximize mean(R, 1)'x;"),
    ]);
    assert_near(&sandbox.json("m.ro")["objective"], 4.0);
    assert_near(&sandbox.json("m.ro --data R=r.json")["objective"], 4.0);
}

#[test]
fn no_label_puts_a_control_character_into_json_or_svg() {
    let odd = ['\u{9b}', '\u{7f}', '\u{200f}', '\u{202e}', '\u{ffff}'];
    let label = format!("a{}b", String::from_iter(odd));
    let sandbox = Sandbox::with(&[
        ("mu.csv", &format!("asset,mu\n{label},1\nc,2\n")),
        ("m.ro", "param mu[n] = load(\"mu.csv\"); var x in simplex(n); maximize mu'x; constraint x <= 0.6;"),
    ]);
    for name in ["x.json", "x.svg"] {
        sandbox.run(&format!("m.ro --out {name}")).says(0, "optimal");
        assert!(!sandbox.read(name).contains(odd), "{name}");
    }
    assert!(sandbox.json("m.ro").to_string().contains(&label));
}

#[test]
fn roc_data_shows_shapes_labels_rows_and_guesses() {
    let sandbox = Sandbox::with(&[
        ("t.csv", "Prices\n;Date;A;B\n0;2024-01-31;1,5;2\n1;2024-02-29;3;\n2;2024-03-31;5;6\nSource: the bank\n"),
        ("d.json", r#"{"n": 2, "mu": {"A": 0.5, "B": 1}, "title": "Plan", "S": [[1, 0], [0, 1]]}"#),
    ]);
    insta::assert_snapshot!(
        ["t.csv?missing=drop", "d.json"].map(|file| sandbox.run(&format!("data {file}")).out).concat()
    );
    sandbox.run("data t.csv").says(1, "row 4, column 4 (`B`): the cell is empty");
}
