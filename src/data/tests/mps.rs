use super::fixtures::{FIXED_MPS, FREE_MPS, INTEGER_MPS, gzip};
use super::{named, one, refusals, show, show_all, warnings};

fn part(key: &str, text: &str) -> String {
    show(&one(&format!("p.mps?key={key}"), text))
}

#[test]
fn free_layout_with_ranges_bounds_and_a_maximized_constant() {
    let rows =
        "cap,need,wide (upper),wide (lower),tall (upper),tall (lower),up (upper),up (lower),down (upper),down (lower)";
    let matrix =
        "1 0 8 0 0 -2 0 0 0 0 0 4 0 0 0 0 -4 0 0 0 0 5 0 0 0 0 -5 0 0 0 0 6 0 0 0 0 -6 0 0 0 0 0 7 0 0 0 0 -7 0 0";
    let expected = format!(
        "c [5] -3 1.5 0 0 0 | x,y,z,w,v\nc0 [] -10\nA [10, 5] {matrix} | {rows} | x,y,z,w,v\n\
         b [10] 20 -1 3 -2 6 -4 8 -5 6 -2 | {rows}\nE [1, 5] 1 0 0 0 -1 | flow | x,y,z,w,v\nf [1] 2 | flow\n\
         lo [5] -2 -inf 2.5 -inf -inf | x,y,z,w,v\nhi [5] inf -1 2.5 inf inf | x,y,z,w,v\n"
    );
    assert_eq!(show_all(&named("p.mps", FREE_MPS)), expected);
    assert_eq!(show_all(&named("P.MPS.GZ", gzip(FREE_MPS.as_bytes()))), expected);
}

#[test]
fn spellings_of_the_free_layout_agree() {
    let expected = named("p.mps", FREE_MPS);
    for text in [
        FREE_MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        format!("*SENSE:Maximize\n{}", FREE_MPS.replace("OBJSENSE\n    MAX\n", "")),
        FREE_MPS.replace("\n ", "\n"),
        FREE_MPS.replace(' ', "\t"),
        FREE_MPS.replace(" RHS ", " ").replace(" RNG ", " ").replace(" BND ", " "),
        FREE_MPS.replace("FR BND w", "FR BND w 0").replace("ROWS", "rows"),
    ] {
        assert_eq!(named("p.mps", &text), expected, "{text}");
    }
}

#[test]
fn names_may_be_long_or_look_like_sections() {
    let text = "ROWS\nL r\nL a_long_row_name\nCOLUMNS\nname r 1 a_long_row_name 2\nENDATA\n";
    assert_eq!(part("A", text), "[2, 1] 1 2 | r,a_long_row_name | name");
}

#[test]
fn fixed_layout_with_spaces_in_names() {
    assert_eq!(part("A", FIXED_MPS), "[2, 2] 1 3 -2 0 | LIM 1,LIM 2 | X ONE,Y TWO");
    assert_eq!(part("b", FIXED_MPS), "[2] 4 -1 | LIM 1,LIM 2");
    assert_eq!(part("E", FIXED_MPS), "[0, 2]  |  | X ONE,Y TWO");
    assert_eq!(part("lo", FIXED_MPS), "[2] 0 -inf | X ONE,Y TWO");
    assert_eq!(part("hi", FIXED_MPS), "[2] 4 inf | X ONE,Y TWO");
}

#[test]
fn the_relaxation_keeps_the_integers_bounds() {
    assert_eq!(part("lo&relax", INTEGER_MPS), "[6] 0 2 0 1 0 0 | a,b,c,d,e,f");
    assert_eq!(part("hi&relax=1", INTEGER_MPS), "[6] 1 inf 1 3 5 inf | a,b,c,d,e,f");
}

#[test]
fn choices_among_objectives_and_sets() {
    assert!(part("c", &FREE_MPS.replace("ROWS", "OBJNAME spare\nROWS")).starts_with("[5] -9 0 0 0 0 |"));
    assert_eq!(part("f&rhs=B", &FREE_MPS.replace("RANGES", " B flow 7\nRANGES")), "[1] 7 | flow");
}

#[test]
fn a_zero_range_is_an_equality_and_an_infinite_side_is_no_row() {
    assert_eq!(part("f", &FREE_MPS.replace("wide -1", "wide 0")), "[2] 2 3 | flow,wide");
    assert!(part("b", &FREE_MPS.replace("cap 20", "cap 1e30")).starts_with("[9] -1 3 "));
}

const SMALL: &str = "ROWS\n N obj\n L r\nCOLUMNS\n x obj 1 r 1\n y r 2\nRHS\n rhs r 4\nENDATA\n";

#[test]
fn lazy_rows_bind_and_user_cuts_do_not() {
    let with = |section: &str| SMALL.replace("COLUMNS", &format!("{section}\n G u\nCOLUMNS")).replace("r 2", "r 2 u 3");
    assert_eq!(part("A", &with("LAZYCONS 2")), "[2, 2] 1 2 0 -3 | r,u | x,y");
    assert_eq!(part("A", &with("USERCUTS")), "[1, 2] 1 2 | r | x,y");
}

#[test]
fn bounds_add_a_column_that_is_in_no_row() {
    let text = SMALL.replace("ENDATA", "BOUNDS\n LO b idle 1\n UP b idle 3\n LO b x 2\n SI b x 5\nENDATA");
    assert_eq!(part("lo&relax", &text), "[3] 0 0 1 | x,y,idle");
    assert_eq!(part("hi&relax", &text), "[3] 5 inf 3 | x,y,idle");
    assert!(warnings("p.mps?key=lo&relax", &text).contains("in no row, which are added: `idle`"));
}

#[test]
fn both_quadratic_sections_give_one_symmetric_matrix() {
    for section in ["QUADOBJ\n x x 2\n y x 1", "QMATRIX\n x x 2\n x y 1\n y x 1", "QMATRIX\n x x 2\n x y 2"] {
        let text = SMALL.replace("ENDATA", &format!("{section}\nENDATA"));
        assert_eq!(part("Q", &text), "[2, 2] 2 1 1 0 | x,y | x,y");
        assert_eq!(part("Q", &format!("OBJSENSE MAX\n{text}")), "[2, 2] -2 -1 -1 0 | x,y | x,y");
    }
}

#[test]
fn errors() {
    let edit = |from, to| ("p.mps", FREE_MPS.replace(from, to));
    insta::assert_snapshot!(refusals(&[
        ("p.mps", String::new()),
        ("p.mps", "Minimize\n obj: x".into()),
        ("p.mps", INTEGER_MPS.into()),
        ("p.mps", FIXED_MPS.replace("3.0", "3,0")),
        ("p.mps", FIXED_MPS.replace("    4.0\n", "    4.05\n")),
        ("p.mps?bounds=other", FREE_MPS.into()),
        edit("FR BND", "BV BND"),
        edit("FR BND w", "SC BND w 1"),
        edit("FR BND", "XX BND"),
        edit("FR BND w", "SI BND w 1"),
        edit("UP BND y -1", "UP BND y"),
        edit("ENDATA\n", ""),
        edit("ENDATA", "QCMATRIX cap\n x x 1\nENDATA"),
        edit("ENDATA", "QUADOBJ\n x y 1\n y x 1\nENDATA"),
        edit("ENDATA", "QMATRIX\n x q 1\nENDATA"),
        edit("ENDATA", "ENDATA\nNAME second"),
        edit("MAX", "UP"),
        edit(" G need", " G cap"),
        edit(" G need", " X need"),
        edit("x spare 9", "x sparse 9"),
        edit("x spare 9", "x cap 9"),
        edit("x spare 9", "x spare NaN"),
        edit("x spare 9", "x spare 1e999"),
        edit("w cap 0", "x wide 1"),
        edit("RHS up 5", "B up 5"),
        edit("RHS up 5", "RHS cap 5"),
        edit("need 1 flow 2", "need 1e30"),
        edit("profit -10", "profit inf"),
        edit("ROWS", "OBJNAME cap\nROWS"),
    ]));
}
