use super::{named, one, refusals, show, show_all};

#[test]
fn keys_become_arrays() {
    let text = r#"{"n": 3, "A": [[[1, 2.5]], [[-3e2, true]]], "none": [], "wide": [[], []],
                   "NaN": "0.5", "hi": [Infinity, -Infinity, "inf"], "µ": [[1], [2]]}"#;
    assert_eq!(
        show_all(&named("d.json", text)),
        "n [] 3\nA [2, 1, 2] 1 2.5 -300 1\nnone [0] \nwide [2, 0] \nNaN [] 0.5\nhi [3] inf -inf inf\nμ [2, 1] 1 2\n"
    );
}

#[test]
fn one_array_is_bare_or_picked_by_key() {
    assert_eq!(show(&one("d.json", "[[1, 2], [3, 4]]")), "[2, 2] 1 2 3 4");
    assert_eq!(show(&one("d.json?key=b", r#"{"a": 1, "b": [2, 3]}"#)), "[2] 2 3");
}

#[test]
fn words_beside_the_numbers_are_a_fault_only_when_used() {
    let text = r#"{"title": "Plan", "names": [["a"], ["b", "c"]], "about": {"year": 2024}, "rho": null, "c": 2,
                   "tickers": ["ALFA", "7101"], "gaps": [1, NaN], "ragged": [[1], [2, 3]]}"#;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("d.json");
    std::fs::write(&path, text).unwrap();
    let compile = |model: &str| crate::Model::parse(model).unwrap().load(&path).unwrap().compile().map(drop);
    compile("var x in box(1); minimize c x;").unwrap();
    let error = compile("param rho = 1; var x in box(1); minimize rho x;").unwrap_err().to_string();
    assert!(error.contains("d.json`: `rho` is null, not a number"), "{error}");
}

#[test]
fn errors() {
    let deep = "[".repeat(200_000);
    insta::assert_snapshot!(refusals::<&[u8]>(&[
        ("d.json", b" "),
        ("d.json", b"{\"A\": [[1, 2],\n [3]]}"),
        ("d.json", br#"{"A": [[1, 2], 3]}"#),
        ("d.json", br#"{"A": [1, [2]]}"#),
        ("d.json", br#"{"A": [[], 1]}"#),
        ("d.json", br#"{"A": [[1, 2], [NaN, 4]]}"#),
        ("d.json", br#"{"A": [1, null]}"#),
        ("d.json", br#"{"A": [1, "n/a"]}"#),
        ("d.json", br#"{"A": ["n/a", 1]}"#),
        ("d.json", br#"["a", "b"]"#),
        ("d.json?key=A", br#"{"A": {"b": "x"}}"#),
        ("d.json", br#"{"A": {"b": 1, "b": 2}}"#),
        ("d.json", br#"{"A": {"b": 1, "c": [2]}}"#),
        ("d.json", br#"[{"a": 1, "b": 2}, {"a": 3}]"#),
        ("d.json?table=1", br#"{"columns": ["a"], "data": [[1, 2]]}"#),
        ("d.json", br#"{"A": 1e999}"#),
        ("d.json", br#"{"A": 1, "A": 2}"#),
        ("d.json", br#"{"A": 1,}"#),
        ("d.json", br#"{"A": 1} {"B": 2}"#),
        ("d.json", br#"{"A": [1"#),
        ("d.json", b"// note\n{}"),
        ("d.json", b"{'A': 1}"),
        ("d.json", b"{\"\xec\": 1}"),
        ("d.json?key=B", br#"{"A": 1}"#),
        ("d.json", deep.as_bytes()),
    ]));
}
