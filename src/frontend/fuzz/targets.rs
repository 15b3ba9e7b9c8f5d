//! What is fuzzed, from which seeds, and what must hold beyond "no panic".

use crate::api::result::{Saved, Verification};
use crate::api::{Error, Model, Options, Status, method_names};
use crate::compiler::syntax;
use crate::data::tests::fixtures::{self, floats, integers, mat_doubles, mat_integers, mat_variable};
use crate::data::{self, Array, Contents, Storage};
use parquet::basic::Compression;
use std::path::Path;

pub(super) struct Target {
    pub name: &'static str,
    pub extension: &'static str,
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Words worth inserting, parted by spaces.
    pub words: &'static str,
    /// Runs on a file, and describes the outcome.
    pub run: fn(&Path) -> String,
}

pub(super) const TARGETS: &[Target] = &[
    Target { name: "syntax", extension: "ro", seeds: models, words: MODEL_WORDS, run: parse },
    Target { name: "model", extension: "ro", seeds: models, words: MODEL_WORDS, run: compile },
    Target { name: "solve", extension: "ro", seeds: models, words: MODEL_WORDS, run: solve },
    Target {
        name: "table",
        extension: "csv",
        seeds: || texts(TABLES),
        words: ", ; \t | \" \"\" # #\n % ( ) - . € \u{a0} − １ ,, \n\n NaN Total date sep= --- 1,234 1.234 2020-01-31 TRUE",
        run: |path| {
            read(
                path,
                &[
                    "",
                    "?missing=drop&table=1",
                    "?table=2",
                    "?columns=2&equals=x",
                    "?header=1&decimal=,",
                    "?header=0&rows=2..4",
                    "?columns=A,1",
                ],
            )
        },
    },
    Target {
        name: "mps",
        extension: "mps",
        seeds: || texts(&[fixtures::FREE_MPS, fixtures::FIXED_MPS, fixtures::INTEGER_MPS]),
        words: "ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJNAME QUADOBJ USERCUTS LAZYCONS SI N L G E UP LO FX FR MI BV SC 'MARKER' $ * é 1e30 -1e30 -inf",
        run: |path| read(path, &["", "?relax&rhs=RHS"]),
    },
    Target {
        name: "mtx",
        extension: "mtx",
        seeds: || texts(MATRICES),
        words: "coordinate array real integer pattern complex general symmetric skew-symmetric % 3 -inf",
        run: |path| read(path, &[""]),
    },
    Target {
        name: "json",
        extension: "json",
        seeds: || {
            texts(&[
                r#"{"n": 2, "A": [[[1, 2.5]], [[-3e2, true]]], "e": [[], []], "hi": [Infinity, "1"]}"#,
                r#"{"a": {"x": 1, "y": 2}, "b": {"x": 3, "y": null}}"#,
                r#"{"columns": ["a"], "index": [0], "data": [[1]]}"#,
                r#"{"schema": {"primaryKey": ["i"]}, "data": [{"i": 0, "a": 1}]}"#,
            ])
        },
        words: "[ ] [] { } , : \" \\ null NaN -Infinity é",
        run: |path| read(path, &["", "?table=1&missing=drop", "?columns=1&orient=index"]),
    },
    Target {
        name: "parquet",
        extension: "parquet",
        seeds: || {
            let columns = [("binary d (UTF8)", "a|b"), ("double x", "1.5|"), ("int32 n (DECIMAL(9,2))", "1|2")];
            vec![fixtures::parquet(&columns, Some(r#"{"index_columns": ["d"]}"#), Compression::UNCOMPRESSED)]
        },
        words: "\u{1} \u{8} \u{15} \u{7f} PAR1",
        run: |path| read(path, &["?missing=drop"]),
    },
    Target {
        name: "mat",
        extension: "mat",
        seeds: || {
            let parts = [mat_integers(&[1, 0]), mat_integers(&[0, 1, 2]), mat_doubles(&[1.0, 2.0])];
            let variables = [mat_variable("S", 5, &[2, 2], &parts), mat_variable("x", 6, &[1, 2], &parts[2..])];
            vec![fixtures::mat(&variables, false), fixtures::mat(&variables, true)]
        },
        words: "\u{1} \u{2} \u{5} \u{e} \u{f} \u{11} \u{7f}",
        run: |path| read(path, &[""]),
    },
    Target {
        name: "npy",
        extension: "npy",
        seeds: || vec![floats("(2, 2)", &[1.0, 2.0, 3.0, 4.0]), fixtures::npy(">f2", true, "(2, 1, 2)", &[60; 8])],
        words: "f2 f4 f16 i8 u1 b1 c8 O True False , ( ) [",
        run: |path| read(path, &[""]),
    },
    Target {
        name: "npz",
        extension: "npz",
        seeds: archives,
        words: "csc coo dia bsr \u{1} \u{8}",
        run: |path| read(path, &[""]),
    },
];

const MODEL_WORDS: &str = "( ) [ ] , ; : ' ^ .^ .* ./ / * + - .. || ||_1 ||_inf <= >= == = & # \" _ _k ‖ ² ₁ ∑ ’ ∞ \
    for in if where to and sum var let param uncertain robust constraint minimize maximize adapt x u i n 3 \
    [1,2] [1;2] [1,2;3,4] zeros(0) 1..0 abs pos max min exp log sqrt entropy huber softplus logsumexp sumsq lambda_max \
    norm mean cumsum diag trace reshape zeros ones eye size std cov standardize chol sqrtm inv floor randn \
    ball box simplex spectraplex ellipsoid budget polytope hull kl chi2 cvar points sphere choose";

const MODELS: &[&str] = &[
    "param n = 2; param P[K, 2, n] = [[1, 2; 3, 4], [0, 1; 1, 0]];\nvar x in ball(n);\nuncertain u in ball(K);\n\
     robust row: ||(eye(n) + sum P_k u_k) x||^2 <= [1, 2]'x + 3;\n",
    "var p[2, 3] in box(0, 9);\nuncertain d in box(ones(3), 2) & budget(3, 4.5) where d_1 + d_2 <= 3.5;\n\
     adapt p[:, t] to d[1..t-1] for t in 2..3;\nminimize sum(p);\nrobust 0 <= cumsum(sum(p, 1) - d) <= 20;\n",
    "let X = [[cos(i j) for j in 1..2] for i in 1..3];\nvar w[2] >= -1, <= 1; # weights\n\
     uncertain d_i in ball(2, 0.1, p = inf) for i in 1..3;\nminimize mean(pos(1 - (X_i + d_i)'w) for i in 1..3 if i != 2);\n",
    "param Γ = 0.5;\nvar x ∈ simplex(3);\nuncertain ξ ∈ kl(ones(3) / 3, Γ);\nminimize ξ’softplus(−x) + ‖x‖₂² ./ 2e0;\n",
    "let S = [2, 1; 1, 3];\nvar x[2];\nuncertain w in ellipsoid(zeros(2), chol(inv(S)));\nuncertain a in box(-0.1, 0.1);\n\
     minimize x'S x + huber(x_1, 1);\nrobust ||x + w|| <= 3;\nrobust (1 + a) sumsq(x) <= log(2 + a);\n",
    "var X in spectraplex(2);\nuncertain s in hull([3, 0; -1, 0; 0, 1]);\nuncertain z in choose(2, 1);\n\
     maximize min(trace(diag(s) X), z'X[:, 1]) - lambda_max(reshape([X_1; X_2], 2, 2));\nconstraint X[1, 2] == 0;\n",
    "var x[2] in box(0, [4, 5]);\nuncertain u in polytope([-1, 0; 0, -1; 1, 2], [0, 0, 2]);\nuncertain D in ball([2, 2], 0.1);\n\
     minimize ||(cov([1, 2; 3, 5; 4, 4]) + D) x - 1||;\nrobust max(abs(u'x), sum(x .* sqrt(u + 1))) <= 9;\n",
];

const TABLES: &[&str] = &[
    fixtures::STACKED_CSV,
    "date,A,B\n2020-01-31,\"1,234.5\",-3\n2020-02-29,25%,(4)\n",
    "Title;;\n\n;Group;\nname;A;B\n;kg;m\nx;1.234,5;3-\ny;0,25;\nSource: here;;\n",
    "# a b\n1.0e+00 2\n3 4\n",
    "      A    B\n1926  1.5  2\n1927  2.5  3\n",
    "A\n1\n2\n",
    "Price,Close,,Open\nTicker,71,65,71\nDate,,,\n2024-01-31,1,2,3\n",
    ",Unnamed: 0,A\n0,0,1.5\n1,1,2\n",
    "\"x\"\n\"1\" 0.5\n\"2\" 2\n",
    "A\tB\nx\tx\ny\tx\n",
];

const MATRICES: &[&str] = &[
    "%%MatrixMarket matrix coordinate real general\n% note\n2 3 2\n1 1 1.5\n2 3 -2\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    "%%MatrixMarket matrix array integer general\n2 1\n1\n2\n",
];

fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

fn models() -> Vec<Vec<u8>> {
    texts(MODELS)
}

fn archives() -> Vec<Vec<u8>> {
    let parts = [
        ("data.npy", floats("(2,)", &[1.0, 2.0])),
        ("indices.npy", integers(&[0, 3])),
        ("indptr.npy", integers(&[0, 1, 2])),
    ];
    vec![fixtures::scipy("csr", &parts), fixtures::zip(&parts, false)]
}

/// Every error must point into the text, and every statement must parse again on its own.
fn parse(path: &Path) -> String {
    let Ok(text) = data::read_text(path) else { return "unreadable".into() };
    let covered = |span: crate::support::diagnostic::Span| &text[span.start as usize..span.end as usize];
    let complete = syntax::is_complete(&text);
    match syntax::parse(0, &text) {
        Ok(statements) => {
            assert!(complete);
            for statement in statements {
                let alone = covered(statement.span);
                assert_eq!(syntax::parse(0, alone).unwrap().len(), 1);
                let _ = syntax::parse_expression(0, &alone[alone.find(' ').unwrap_or(0)..alone.len() - 1]);
            }
            "parsed".into()
        }
        Err(errors) => {
            for error in &errors {
                assert!(!error.labels.is_empty() && !error.message.contains("something else"), "{error:?}");
                assert!(error.labels.iter().all(|&(span, _)| covered(span).len() <= text.len()));
            }
            errors[0].message.clone()
        }
    }
}

/// Compiles, and renders any error.
fn compile(path: &Path) -> String {
    Model::open(path).and_then(|model| model.compile()).map_or_else(first_line, |_| "compiled".into())
}

/// Solves briefly by a method that the file's length picks. A verdict must pass `roc verify`.
fn solve(path: &Path) -> String {
    let Ok(problem) = Model::open(path).and_then(|model| model.compile()) else { return "refused".into() };
    let methods: Vec<&str> = method_names().collect();
    let method = methods[path.metadata().unwrap().len() as usize % methods.len()];
    let solution = match problem.solve(&Options::new().method(method).tolerance(1e-3).max_iterations(40)) {
        Ok(solution) => solution,
        Err(error) => return first_line(error),
    };
    let (result, mut json) = (path.with_extension("json"), Vec::new());
    solution.write_json(&mut json).unwrap();
    std::fs::write(&result, json).unwrap();
    let verification = Verification::of(&problem, &Saved::read(&result).unwrap(), None).unwrap();
    assert!(verification.holds || solution.status() == Status::Limit);
    format!("{method} {} {}", solution.status(), "i".repeat(solution.iterations() / 4))
}

fn first_line(error: Error) -> String {
    error.to_string().lines().next().unwrap_or("").to_owned()
}

/// Reads a file under each of some options, and describes the first outcome.
fn read(path: &Path, queries: &[&str]) -> String {
    let outcomes =
        queries.iter().map(|query| match data::read(Path::new(&format!("{}{query}", path.display())), &[]) {
            Ok(Contents::One(array)) => check(&array),
            Ok(Contents::Named(arrays)) => arrays.iter().map(|(_, array)| check(array)).collect(),
            Err(error) => error.message,
        });
    outcomes.collect::<Vec<_>>().swap_remove(0)
}

/// An array must be whole, with no NaN and a label for each position.
fn check(array: &Array) -> String {
    match &array.storage {
        Storage::Dense(values) => assert!(values.len() == array.size() && !values.iter().any(|value| value.is_nan())),
        Storage::Sparse(matrix) => {
            let is_proper =
                |row: &[u32]| row.is_sorted_by(|a, b| a < b) && row.iter().all(|&at| (at as usize) < matrix.columns);
            assert!((0..matrix.rows()).all(|row| is_proper(matrix.row(row).0)));
            assert!(!matrix.values.iter().any(|value| value.is_nan()));
        }
    }
    let axis = |(axis, &length): (usize, &usize)| {
        assert!(array.axis_labels(axis).is_none_or(|labels| labels.len() == length));
        if array.axis_labels(axis).is_some() { "labelled" } else { "plain" }
    };
    array.shape.iter().enumerate().map(axis).collect()
}
