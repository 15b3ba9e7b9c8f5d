//! Every example runs, and matches a counterpart that was derived by hand and solved with other software.

use roc::{Model, Options, Solution, Status};
use std::path::{Path, PathBuf};

/// A parameter and the value that overrides its default.
type Setting = Option<(&'static str, &'static str)>;

/// Each example, a parameter to override, and the optimum. The references come from CVXPY with Clarabel, from
/// HiGHS for `robust_lp.ro`, and from SciPy's BFGS on the dual in one variable for `robust_learning.ro`.
const OPTIMA: &[(&str, Setting, f64)] = &[
    ("inventory.ro", None, 6090.183818),
    ("portfolio.ro", None, 0.003694166497),
    ("portfolio.ro", Some(("kappa", "0")), 0.006046325307),
    ("regression.ro", None, 44.9137771),
    ("regression.ro", Some(("noise", "0")), 16.55154096),
    ("robust_learning.ro", None, 0.4483701015),
    ("robust_learning.ro", Some(("rho", "0")), 0.320930757),
    ("robust_lp.ro", None, -31147.37845),
    ("robust_lp.ro", Some(("delta", "0")), -31172.30002),
    ("svm.ro", None, 0.4266174146),
];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")
}

fn solve(name: &str, setting: Setting, method: &str) -> Solution {
    let mut model = Model::open(folder().join(name)).unwrap();
    if let Some((parameter, value)) = setting {
        model.set(parameter, value).unwrap();
    }
    model.compile().unwrap().solve(&Options::new().method(method)).unwrap()
}

#[test]
fn examples_reach_their_optima() {
    for &(name, setting, optimum) in OPTIMA {
        for method in ["auto", "counterpart"] {
            let solution = solve(name, setting, method);
            assert_eq!(solution.status(), Status::Optimal, "{name} with {method}");
            let objective = solution.objective().unwrap();
            assert!((objective / optimum - 1.0).abs() < 2e-6, "{name} with {method} gives {objective}");
        }
    }
}

#[test]
fn the_quadratic_example_turns_infeasible_where_a_grid_of_scenarios_does() {
    // Over 60 scenarios on the circle, the least `c` that admits a point is -0.187.
    for (c, status) in [("-0.1", Status::Feasible), ("-0.18", Status::Feasible), ("-0.19", Status::Infeasible)] {
        assert_eq!(solve("quadratic.ro", Some(("c", c)), "auto").status(), status, "c = {c}");
    }
}

#[test]
fn the_robust_lp_takes_any_mps_file() {
    let file = tempfile::Builder::new().suffix(".mps").tempfile().unwrap();
    let text = "NAME\nROWS\n N cost\n L limit\nCOLUMNS\n x cost -1 limit 2\nRHS\n rhs limit 10\nENDATA\n";
    std::fs::write(&file, text).unwrap();
    let mut model = Model::open(folder().join("robust_lp.ro")).unwrap();
    let solution = model.load(&file).unwrap().compile().unwrap().solve(&Options::new()).unwrap();
    assert!((solution.objective().unwrap() + 10.0 / 2.002).abs() < 1e-6);
}

#[test]
fn every_example_is_tested() {
    for entry in std::fs::read_dir(folder()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_tested = name == "quadratic.ro" || OPTIMA.iter().any(|row| row.0 == name);
        assert!(is_tested || !name.ends_with(".ro"), "{name} has no reference value");
    }
}
