use super::fixtures::{workbook, zip};
use super::{one, refusals, show, warnings};

const PRICES: &str = "|Prices\n\n|date|A|B\n|@43861|1.234|'2,5\n|@43890.5|-3|'7%";

#[test]
fn numbers_dates_and_numbers_kept_as_text() {
    let array = one("w.xlsx", workbook(&[("Prices", PRICES)]));
    assert_eq!(show(&array), "[2, 2] 1.234 2.5 -3 0.07 | 2020-01-31,2020-02-29 12:00:00 | A,B");
    assert_eq!(
        show(&one("w.xlsx?columns=3", workbook(&[("Prices", PRICES)]))),
        "[2] 1.234 -3 | 2020-01-31,2020-02-29 12:00:00"
    );
}

#[test]
fn the_first_sheet_with_numbers_is_the_default() {
    let file = workbook(&[("Notes", "Read me"), ("First", "1|2"), ("2024", "3|4")]);
    for (query, expected) in [("", "1 2"), ("?sheet=first", "1 2"), ("?sheet=3", "3 4"), ("?sheet=2024", "3 4")] {
        assert_eq!(show(&one(&format!("w.xlsx{query}"), &file)), format!("[1, 2] {expected}"));
    }
}

#[test]
fn a_choice_among_sheets_of_numbers_is_a_warning() {
    let file = workbook(&[("Notes", "Read me"), ("First", "1|2"), ("Second", "a|b\n3|4")]);
    let expected =
        "the sheets `First`, `Second` hold numbers, and only the first is read\n    give `sheet = \"First\"`";
    assert!(warnings("w.xlsx", &file).starts_with(expected));
    assert_eq!(warnings("w.xlsx?sheet=First", &file), "");
    assert_eq!(warnings("w.xlsx", workbook(&[("Prices", PRICES), ("Notes", "Read me")])), "");
}

#[test]
fn a_formula_needs_a_calculated_value() {
    for rows in ["a|b\n1|=\n2|=", "a|b\n1|=0\n2|=0"] {
        for name in ["w.xlsx", "w.xlsx?missing=drop", "w.xlsx?equals=0"] {
            let told = super::refusal(name, workbook(&[("S", rows)]));
            assert!(told.contains("row 2, column 2 (`b`): the cell holds a formula that was never"), "{told}");
        }
        assert_eq!(show(&one("w.xlsx?columns=a", workbook(&[("S", rows)]))), "[2] 1 2");
    }
    assert_eq!(show(&one("w.xlsx?columns=b", workbook(&[("S", "a|b\n1|=0\n2|=7")]))), "[2] 0 7");
}

#[test]
fn errors() {
    insta::assert_snapshot!(refusals(&[
        ("w.xlsx", b"a,b\n1,2\n".to_vec()),
        ("w.xlsx", zip(&[("other.xml", Vec::new())], true)),
        ("w.xlsx", workbook(&[("Blank", "")])),
        ("w.xlsx?sheet=Costs", workbook(&[("Prices", PRICES)])),
        ("w.xlsx", workbook(&[("S", "a|b\n1|#DIV/0!")])),
        ("w.xlsx", workbook(&[("S", "name|b\nx|1\ny")])),
        ("w.xlsx", workbook(&[("S", "a|b\n1|2\n3|4||a note")])),
    ]));
}
