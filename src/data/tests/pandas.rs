//! Tables as pandas, yfinance and R write them.

use super::fixtures::workbook;
use super::{named, one, refusal, show, show_all, warnings};

/// Each case is the options, a text with commas, and what it gives without a warning as text and in a workbook.
#[track_caller]
fn assert_layouts(cases: &[(&str, &str, &str)]) {
    for (query, text, expected) in cases {
        for (name, bytes) in
            [("t.csv", text.as_bytes().to_vec()), ("t.xlsx", workbook(&[("S", &text.replace(',', "|"))]))]
        {
            let name = format!("{name}{query}");
            assert_eq!(show(&one(&name, &bytes)), *expected, "{name}: {text:?}");
            assert_eq!(warnings(&name, &bytes), "", "{name}: {text:?}");
        }
    }
}

#[test]
fn numbers_may_name_the_columns() {
    assert_layouts(&[
        ("", "Date,7101,6502\n2024-01-31,1.5,2\n", "[1, 2] 1.5 2 | 2024-01-31 | 7101,6502"),
        ("", "Date,0.5,10\n31 Jan 2024,1.5,2\n", "[1, 2] 1.5 2 | 31 Jan 2024 | 0.5,10"),
        ("", "Date,7101,7101\n2024-01-31,1.5,2\n", "[1, 2] 1.5 2 | 2024-01-31 | 7101,7101"),
        ("", "Ticker,0\nA,1.5\nB,2\n", "[2] 1.5 2 | A,B"),
        ("", ",71,65\n71,1,2\n65,2,5\n", "[2, 2] 1 2 2 5 | 71,65 | 71,65"),
        ("", "code,71,65\n71,1,2\n65,2,5\n", "[2, 2] 1 2 2 5 | 71,65 | 71,65"),
        ("", ",0.5,10\n0,1.5,2\n1,3,4\n", "[2, 2] 1.5 2 3 4 | 0,1 | 0.5,10"),
        ("", "Cash,1,2\nBond fund,3,4\n", "[2, 2] 1 2 3 4 | Cash,Bond fund | -"),
    ]);
}

#[test]
fn row_numbers_are_no_column() {
    assert_layouts(&[
        ("", "Unnamed: 0,A,B\n0,1,2\n5,3,4\n", "[2, 2] 1 2 3 4 | 0,5 | A,B"),
        ("", ",Unnamed: 0,index,A\n0,0,0,7\n1,1,1,8\n", "[2] 7 8 | 0,1"),
        ("", ",Date,A\n0,2024-01-31,7\n1,2024-02-29,8\n", "[2] 7 8 | 2024-01-31,2024-02-29"),
        ("", "index,A\n101.5,7\n102,8\n", "[2, 2] 101.5 7 102 8 | - | index,A"),
        ("", "X,Y\n1,7\n2,8\n", "[2, 2] 1 7 2 8 | - | X,Y"),
        ("?columns=1..2", "index,A\n0,7\n1,8\n", "[2, 2] 0 7 1 8 | - | index,A"),
    ]);
    assert_eq!(show(&one("t.csv", "\"X\",\"a\"\n1,7\n2,8\n")), "[2] 7 8 | 1,2");
}

#[test]
fn a_header_of_several_levels_has_blocks() {
    let body = "Date,,,,\n2024-01-31,1,2,3,4\n";
    let [full, merged, coded] = [
        "Price,Close,Close,Open,Open\nTicker,A,B,A,B\n",
        "Price,Close,,Open,\nTicker,A,B,A,B\n",
        "Price,Close,,Open,\nTicker,71,65,71,65\n",
    ]
    .map(|heading| format!("{heading}{body}"));
    for text in [&full, &merged] {
        assert_layouts(&[
            ("?columns=Open", text, "[1, 2] 3 4 | 2024-01-31 | A,B"),
            ("?columns=B", text, "[1, 2] 2 4 | 2024-01-31 | Close,Open"),
        ]);
    }
    assert_layouts(&[
        ("", &full, "[1, 4] 1 2 3 4 | 2024-01-31 | Close A,Close B,Open A,Open B"),
        ("", "Price,Close,Close\nTicker,A,B\nDate,,\n45322,1,2\n", "[1, 2] 1 2 | 45322 | A,B"),
        ("?columns=Close", &coded, "[1, 2] 1 2 | 2024-01-31 | 71,65"),
    ]);
}

#[test]
fn a_last_row_with_a_long_name_is_not_lost() {
    // The last two only start as a month does.
    for first in ["A", "Market 1", "Junior 2030"] {
        let text = &format!("asset,mu\n{first},1\nGlobal Short Bond Fund,\n");
        for told in [refusal("t.csv", text), refusal("t.xlsx", workbook(&[("S", &text.replace(',', "|"))]))] {
            assert!(told.contains("row 3, column 2 (`mu`): the cell is empty"), "{told}");
        }
    }
}

#[test]
fn dropping_rows_warns_where_it_changes_the_shape() {
    for text in [",0.5,2.5\n7,1,2\n3,3,4\n", ",a,b\na,1,\nb,2,3\n", "a,b,c\n1,,\n2,3,\n4,5,6\n"] {
        assert!(!refusal("t.csv", text).contains("drop"), "{text:?}");
        assert!(warnings("t.csv?missing=drop", text).contains("wrong shape"), "{text:?}");
    }
}

#[test]
fn r_writes_no_name_over_the_labels() {
    for (text, expected) in [
        ("'x'\n'1' 0.5\n'2' 2\n", "[2] 0.5 2 | 1,2"),
        ("'a' 'b'\n'7' 1 2\n'3' 3 4\n", "[2, 2] 1 2 3 4 | 7,3 | a,b"),
        ("'a','b'\n'p',1,2\n'q',3,4\n", "[2, 2] 1 2 3 4 | p,q | a,b"),
        ("'71' '65'\n'p' 1 2\n'q' 3 4\n", "[2, 2] 1 2 3 4 | p,q | 71,65"),
        ("'';'a'\n'1';0,5\n'2';2\n", "[2] 0.5 2 | 1,2"),
    ] {
        let text = text.replace('\'', "\"");
        assert_eq!((show(&one("t.txt", &text)), warnings("t.txt", &text)), (expected.into(), String::new()), "{text}");
    }
}

#[test]
fn every_json_layout_gives_the_same_table() {
    for text in [
        r#"{"A": {"1706659200000": 1, "1709164800000": 3}, "B": {"1709164800000": 4, "1706659200000": 2}}"#,
        r#"{"2024-01-31": {"A": 1, "B": 2}, "2024-02-29": {"A": 3, "B": 4}}"#,
        r#"{"columns": ["A", "B"], "index": [1706659200000, 1709164800000], "data": [[1, 2], [3, 4]]}"#,
        r#"[{"Date": "2024-01-31", "A": 1, "B": 2}, {"Date": "2024-02-29", "A": 3, "B": 4}]"#,
        "{\"d\": \"2024-01-31\", \"A\": 1, \"B\": 2}\n{\"d\": \"2024-02-29\", \"A\": 3, \"B\": 4}\n",
        r#"[{"A": 1, "B": 2, "Date": "2024-01-31"}, {"A": 3, "B": 4, "Date": "2024-02-29"}]"#,
        r#"{"Date": ["2024-01-31", "2024-02-29"], "A": [1, 3], "B": [2, 4]}"#,
        r#"{"schema": {"primaryKey": ["d"]}, "data": [{"A": 1, "d": "2024-01-31", "B": 2}, {"d": "2024-02-29", "A": 3, "B": 4}]}"#,
    ] {
        assert_eq!(show(&one("d.json?table=1", text)), "[2, 2] 1 2 3 4 | 2024-01-31,2024-02-29 | A,B", "{text}");
        assert_eq!(warnings("d.json?table=1", text), "", "{text}");
    }
}

#[test]
fn an_object_is_a_labelled_array() {
    let text = r#"{"mu": {"A": 1, "B": 2}, "cost": {"p": {"a": 1, "b": 2}, "q": {"a": 3, "b": null}}}"#;
    assert_eq!(show_all(&named("d.json", text)[..1]), "mu [2] 1 2 | A,B\n");
    assert_eq!(show(&one("d.json?key=cost&missing=drop", text)), "[1, 2] 1 2 | p | a,b");
    assert!(warnings("d.json?key=cost&missing=drop", text).contains("the outer keys are read as rows"));
    assert_eq!(show(&one("d.json?key=cost&orient=columns&columns=p", text)), "[2] 1 2 | a,b");
}
