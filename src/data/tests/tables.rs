use super::fixtures::STACKED_CSV;
use super::{one, refusal, refusals, show, warnings};

/// Each case is the options, the file and what it must give.
#[track_caller]
fn assert_tables(cases: &[(&str, &str, &str)]) {
    for (options, text, expected) in cases {
        let name = if options.is_empty() { "t.csv".to_owned() } else { format!("t.csv?{options}") };
        assert_eq!(show(&one(&name, text)), *expected, "{text:?}");
    }
}

#[test]
fn dialects_give_the_clean_files_result() {
    for text in [
        "name,A,B\nx,1234.5,-3\ny,0.25,4\n",
        "name;A;B\nx;1234,5;-3\ny;0,25;4",
        "name\tA\tB\nx\t1.234,5\t−3\ny\t0,25\t4\n",
        "name;A;B\nx;1\u{a0}234,5 €;3-\ny;25%;4\n",
        "name,A,B\nx,\"$1,234.50\",(3)\ny,25 %,+4.\n",
        "name,A,B\nx,1'234.5,-3e0\ny,．２５,４\n",
        "\"name\", \"A \" , \"B\"\n\"x\", \"1234.5\", \"-3\"\n\"y\", \".25\", \"4\"\n",
        "name,\tA,\tB\nx,\t1234.5,\t-3\ny,\t0.25,\t4\n",
        "name,A,B,\nx,1234.5,-3,\n,,,\n  \ny,0.25,4,\n,,,\n",
        "name,A,B\nx,1234.5,-3,\ny,0.25,4,\n",
        "sep=:\nname:A:B\nx:1234.5:-3\ny:0.25:4\n",
        "name   A       B\n x  1234.5  -3\n y\t0.25   4 \n",
        "A B\nx 1234.5 -3\ny 0.25 4\n",
        "\"A\"\t\"B\"\nx\t1234.5\t-3\ny\t0.25\t4\n",
        "| name | A | B |\n|---|--:|--:|\n| x | 1234.5 | -3 |\n| y | 0.25 | 4 |\n",
        "Sales, by region\n\nname,A,B\nx,1234.5,-3\ny,0.25,4\n\nCopyright 2024, all rights reserved\n",
        "Report,,\nRows:,2,\nVersion:,1.5,\nname,A,B\nx,1234.5,-3\ny,0.25,4\nSource: the office,,\n",
        "Report 7 of the sales in 2024\nname A B\nx 1234.5 -3\ny 0.25 4\n",
        "# made on 2024-01-31\n# name,A,B\nx,1234.5,-3\n# a remark\ny,0.25,4\n",
        ",Values,Values\nname,A,B\n,kg,m\nx,1234.5,-3\ny,0.25,4\n",
        "name,A,B\n,-,-\nx,1234.5,-3\ny,0.25,4\n",
        "name,A,B\nunit,(kg),[m]\nx,1234.5,-3\ny,0.25,4\n",
        "name A B\nx 1.2345D+03 -3.0d0\ny 0.25 4\n",
        "\u{feff}\u{feff}name,A,B\nx,\u{200b}1234.5,\u{200e}-3\ny,0.25,4\n",
    ] {
        assert_tables(&[("", text, "[2, 2] 1234.5 -3 0.25 4 | x,y | A,B")]);
        assert_eq!(warnings("t.csv", text), "", "{text:?}");
    }
}

#[test]
fn a_first_row_is_a_header_only_where_it_lacks_numbers() {
    assert_tables(&[
        ("", "1,2\n3,4\n", "[2, 2] 1 2 3 4"),
        ("", "Title\n1,2.5\n3,4\n", "[2, 2] 1 2.5 3 4"),
        ("", "sep=,\n1,2\n3,4\n", "[2, 2] 1 2 3 4"),
        ("", "Sales, by region\n1.5,2,3\n", "[1, 3] 1.5 2 3"),
        ("", "Daily returns\n7 1.5 2\n9 2.5 3\n", "[2, 3] 7 1.5 2 9 2.5 3"),
        ("", "x,1,2\ny,3,4\n", "[2, 2] 1 2 3 4 | x,y | -"),
        ("", "name,2019,2020\nx,1,2\n", "[1, 2] 1 2 | x | 2019,2020"),
        ("header=0", "name,2019,2020\nx,1,2\n", "[2, 2] 2019 2020 1 2 | name,x | -"),
        ("header=1", "name,2019,2020\nx,1,2\n", "[1, 2] 1 2 | x | 2019,2020"),
        ("header=0", "Sales,2024 edition\n1,2,3\n", "[1, 3] 1 2 3"),
        ("", ",0,1\n0,5,6\n1,7,8\n", "[2, 2] 5 6 7 8 | 0,1 | 0,1"),
        ("", "term,0.25,0.5\n1,2,3\n", "[1, 3] 1 2 3 | - | term,0.25,0.5"),
        ("", "gdp,inf,NA\n1,2,inf\n", "[1, 3] 1 2 inf | - | gdp,inf,NA"),
        ("", "# a b\n1.0e+00 2.0e+00\n", "[1, 2] 1 2 | - | a,b"),
        ("", "\"a \"\"b\"\"\",\"c,\nd\"\nTRUE,false\n", "[1, 2] 1 0 | - | a \"b\",c, d"),
    ]);
}

#[test]
fn one_column_is_a_vector() {
    assert_tables(&[
        ("", "1\n2\n\n3\n", "[3] 1 2 3"),
        ("", "Report\nnet price\n1.5\n2\n", "[2] 1.5 2"),
        ("", "inf\n-inf\n", "[2] inf -inf"),
        ("", "Product 1,5\nProduct 2,6.5\n", "[2] 5 6.5 | Product 1,Product 2"),
        ("decimal=,", "price\n1,5\n2\n", "[2] 1.5 2"),
        ("separator=none", "price\n1 234\n2,345.5\n", "[2] 1234 2345.5"),
        ("separator=,", "price\n1,05\n", "[1, 2] 1 5"),
    ]);
}

#[test]
fn dates_in_any_spelling_are_labels() {
    for [header, first, second] in [
        ["when", "2020-01-31", "2020-02-29"],
        ["when", "31.01.2020", "29.02.2020"],
        ["when", "1/31/20 10:00", "2/29/20 11:30"],
        ["when", "31 Jan 2020", "29 Feb 2020"],
        ["when", "20200131", "20200229"],
        ["Trade Date", "43861", "43890"],
        ["Month", "202001", "202002"],
        ["date", "01.2020", "02.2020"],
        ["", "192607", "192608"],
        ["when", "202012", "202101"],
        ["month", "12.2020", "01.2021"],
        ["Date (UTC)", "43861", "43890"],
        ["To date", "43861", "43890"],
        ["TradeDate", "43861", "43890"],
        ["Time", "1580428800", "1582934400"],
        ["date_id", "43861", "43890"],
    ] {
        let expected = format!("[2] 1 2 | {first},{second}");
        assert_tables(&[("", &format!("{header},x\n{first},1\n{second},2\n"), &expected)]);
    }
    assert_tables(&[
        ("", "d;x\nJan 31, 2020;1,5\nFeb 29, 2020;2\n", "[2] 1.5 2 | Jan 31, 2020,Feb 29, 2020"),
        ("", "          a     b\n192607  1.5   2.5\n", "[1, 2] 1.5 2.5 | 192607 | a,b"),
        ("", "year,x\n2019,1\n2020,2\n", "[2, 2] 2019 1 2020 2 | - | year,x"),
        ("", "sales to date,x\n5.5,1\n", "[1, 2] 5.5 1 | - | sales to date,x"),
        ("", "units per day,x\n12000,1\n", "[1, 2] 12000 1 | - | units per day,x"),
        ("", "kWh/month,x\n12000,1\n", "[1, 2] 12000 1 | - | kWh/month,x"),
    ]);
}

#[test]
fn the_decimal_mark_is_proved_or_given() {
    assert_tables(&[
        ("", "1.234,5.678\n", "[1, 2] 1.234 5.678"),
        ("", "1.234;0.5\n", "[1, 2] 1.234 0.5"),
        ("", "1.234;0,5\n", "[1, 2] 1234 0.5"),
        ("", "1,234;1.000.000\n", "[1, 2] 1.234 1000000"),
        ("", "1,234\t12,34,567\n", "[1, 2] 1234 1234567"),
        ("", "1,5 2,5\n", "[1, 2] 1.5 2.5"),
        ("columns=1", "1.234;0,5\n", "[1] 1234"),
        ("decimal=,", "1,234;5\n", "[1, 2] 1.234 5"),
        ("decimal=.", "1,234;5\n", "[1, 2] 1234 5"),
    ]);
}

#[test]
fn columns_rows_and_categories() {
    let text = "id,kind,a,b\nx,M,1,\ny,B,2,5\nz,M,NaN,6\n";
    assert_tables(&[
        ("columns=3..4&missing=drop", text, "[1, 2] 2 5 | y | a,b"),
        ("columns=B,a&missing=drop", text, "[1, 2] 5 2 | y | b,a"),
        ("columns=a&missing=drop", text, "[2] 1 2 | x,y"),
        ("columns=kind&equals=M", text, "[3] 1 0 1 | x,y,z"),
        ("columns=a&equals=2&rows=1..3", text, "[2] 0 1 | x,y"),
        ("columns=2&equals=M", "7,M,1.5\n8,B,2\n", "[2] 1 0"),
        ("equals=M", "M\nB\nM\n", "[3] 1 0 1"),
        ("equals=M&columns=kind", "kind\nM\nB\n", "[2] 1 0"),
        ("equals=M&header=1", "kind\nM\nB\n", "[2] 1 0"),
        ("missing=drop", "d,a\nw,\nx,1\ny,\n", "[1] 1 | x"),
        ("rows=2..3", " 2\n .1 .2\n .3 .4\n 1 1 1.0\n", "[2, 2] 0.1 0.2 0.3 0.4"),
    ]);
}

#[test]
fn stacked_tables() {
    let resaved: String =
        STACKED_CSV.lines().map(|line| format!("{line}{}\n", ",".repeat(2 - line.matches(',').count()))).collect();
    for text in [STACKED_CSV, &resaved] {
        assert_tables(&[
            ("table=1", text, "[2, 2] 1.45 15.55 3.97 -3.68 | 192607,192608 | Food,Cars"),
            ("table=2", text, "[1, 2] 42.46 62.89 | 1927 | Food,Cars"),
        ]);
    }
    assert_tables(&[
        ("table=2", "a,b\n1,2\nc,d\n3,4\n", "[1, 2] 3 4 | - | c,d"),
        ("table=2", "1,2\n\n3,4,5\n", "[1, 3] 3 4 5"),
        ("table=2", "First\n1,2.5\n\nSecond\n3,4.5\n", "[1, 2] 3 4.5"),
        ("table=2", ",2019,2020\nx,1,2\n\n,2019,2020\ny,3,4\n", "[1, 2] 3 4 | y | 2019,2020"),
    ]);
}

#[test]
fn a_spoilt_value_is_not_taken_for_a_heading_or_a_comment() {
    for (text, expected) in [
        ("demand\nabout 1200\n35\n7\n", "row 2, column 1 (`demand`): `about 1200` is not a number"),
        ("a\n1\n#NV\n3\n", "row 3, column 1 (`a`): `#NV` marks a missing value"),
        ("a\n1\n#N/A N/A\n3\n", "row 3, column 1 (`a`): `#N/A N/A` marks a missing value"),
        ("a;b\n1;2\n#WERT!;#WERT!\n5;6\n", "row 3, column 1 (`a`): `#WERT!` marks a missing value"),
    ] {
        assert!(refusal("t.csv", text).contains(expected), "{text:?}");
    }
}

#[test]
fn short_rows_under_a_wide_header_are_refused_by_their_size() {
    let text = format!("{}\n{}", ["a"; 30_000].join(","), "1\n".repeat(30_000));
    assert!(refusal("t.csv?separator=,", text).contains("[30000, 30000] is too large"));
}

#[test]
fn a_guess_is_a_warning_until_its_option_settles_it() {
    let cases = [
        ("demand\noops\n35\n7\n", "header=1"),
        ("d,a,b\nx,shut,shut\ny,1,2\nz,3,4\n", "header=1"),
        ("x,12 kg\ny,1\nz,3\n", "header=1"),
        ("1e999\n1\n3\n", "header=1"),
        ("plant name,cost\nx,1,234.5\ny,2,345.5\n", "header=0"),
        ("sales,2019,2020\nx,1,2\n", "header=1"),
        ("sector,10,20\nx,1,2\n", "header=1"),
        ("Cash,0\nx,0.5\ny,0.25\n", "header=0"),
        ("Werk,0\nx,5\ny,7\n", "header=1"),
        ("7101,6502\n0.5,0.25\n", "header=1"),
        ("0.5,2.0\n0.01,0.02\n0.03,0.04\n", "header=1"),
        ("X,a\n1,0.5\n2,0.25\n", "columns=2"),
        ("Ticker,mu\n7101,0.5\n6502,0.25\n", "columns=2"),
        ("x\n1 0.5\n2 0.25\n", "columns=2"),
        ("1,5\n2,3\n", "separator=none"),
        ("d,a\nx,1\nglobal short bond fund,\n", "rows=1..2"),
        ("0,1,2\n1.5,2.5,3.5\n", "header=0"),
        ("month a\nJan 2020 1.5\nFeb 2020 2.5\n", "header=1"),
        ("price\n1\n\n3\n4\n", "missing=drop"),
        ("price\n1\n####\n3\n", "missing=drop"),
        ("d,a\nx,1\ny,2\nTotal sales,3\n", "rows=1..3"),
        ("d,a\nx,1\nSubtotal,1\ny,2\n", "rows=1..4"),
        ("d,a\nx,1\ny,2\n,3\n", "rows=1..3"),
        ("a,b\n12 kg,1\n13.5 kg,4\n", "columns=2..2"),
        ("Jan 31, 2020,1.5\nFeb 29, 2020,2.5\n", "columns=3..3"),
        ("1,234.5\n12,500.25\n3,750\n", "separator=none&decimal=."),
        ("12,50\n13,75\n9,25\n", "separator=none"),
        ("d,a,b\nx,1,2\ny,3,4\n\nz,5\n", "rows=1..3"),
    ];
    let mut told = String::new();
    for (text, option) in cases {
        told += &format!("{text:?}\n{}", warnings("t.csv", text));
        assert_eq!(warnings(&format!("t.csv?{option}"), text), "", "{text:?}");
    }
    told.extend(["X", "M"].map(|text| warnings(&format!("t.csv?columns=1&equals={text}"), "M,1\nm,2\nB,3\n")));
    insta::assert_snapshot!(told);
}

#[test]
fn plain_files_have_no_warnings() {
    for text in [
        "1,2.5\n3,4\n",
        "1,2,3\n4,5.5,6\n",
        "price\n1\n2\n\n",
        "1\n\n2\n\n3\n",
        "a,b\n1,2\n\n3,4\n",
        "# made by a script\n# x\n1.5\n2.5\n",
        "Prices as of last week\nprice\n1.5\n2.5\n",
        "date,3M,6M\n2020-01-31,1,2\n",
        "name,a\nPlant 1,5\nPlant 2,6\n",
        "from,to\n2019,2020\n2020,2021\n",
        "   a  b\nx  1  2\ny  3  4\n",
    ] {
        assert_eq!(warnings("t.csv", text), "", "{text:?}");
    }
}

#[test]
fn a_bad_cell_is_named_by_row_and_column() {
    insta::assert_snapshot!(refusals(&[
        ("t.csv", "a,b\n1,2\n\n3,\n"),
        ("t.csv", "a,b\n1,2\n3\n"),
        ("t.csv", "1,NaN\n3,4\n"),
        ("t.csv", ",2,3\n4,5.5,6\n7,8,9\n"),
        ("t.csv", "about 1.5,2,3\n4,5.5,6\n7,8,9\n"),
        ("t.csv", "price\n1\n\"\"\n2\n"),
        ("t.csv", ",2.5\n3.5,4\n5.5,6\n"),
        ("t.csv", "1.5,oops,3.5\n4,5,6\n"),
        ("t.csv", "a,b\n1,2\nx3,4\n5,6\n"),
        ("t.csv", "a\n1\noops\n2\n"),
        ("t.csv", "a\n1\n2\noops\n"),
        ("t.csv", "a\nabout 1.5\n2\n3\n"),
        ("t.csv", "d,a\nx,12 kg\ny,2\nz,3\n"),
        ("t.csv", "d,a\nx,n/a\ny,2\n"),
        ("t.csv", "d,a\nx,1\ny,\n"),
        ("t.csv", "2020-01-31,\n2020-02-29,1\n"),
        ("t.csv", "d,a,b\n2020-01-31,1,2\n2020-02-29,shut,shut\n2020-03-31,3,4\n"),
        ("t.csv", "a,b\n1,1e999\n2,3\n4,5\n"),
        ("t.csv", "a,b,c\n1,,2\n3,,4\n"),
        ("t.csv", "7,M,1.5,2\n8,B,2,3\n"),
        ("t.csv?missing=drop", "a,b\n1,\n,2\n"),
        ("t.csv?decimal=.", "a;b\n1,5;2\n"),
    ]));
}

#[test]
fn an_ambiguity_is_named_with_the_option_that_settles_it() {
    insta::assert_snapshot!(refusals(&[
        ("t.csv", "a,b\n\"1,234\",5\n"),
        ("t.csv", "a;b\n1.234;5\n"),
        ("t.tsv", "a\tb\n1.200\t5\n35\t6\n"),
        ("t.csv", "a;b\n1.5;2,5\n"),
        ("t.csv", "price\n1,5\n2,25\n"),
        ("t.csv", "price\n1,5\n2\n3,5\n"),
        ("t.csv", "price\n1,234.5\n2,345.5\n"),
        ("t.csv", "price\n1 234\n2 345\n"),
        ("t.csv", "-0,5\n1,5\n"),
        ("t.csv", "0,05\n1,5\n"),
        ("t.csv?missing=drop", "1,5\n2\n3,5\n"),
        ("t.csv", ",a,b\na,1,\nb,0.5,1\n"),
        ("t.csv", "a,b\n1,5,2,5\n"),
        ("t.csv", "a,b\n1,2\n1,234.5,6\n3,4\n"),
        ("t.txt", "1 2 3\n4 5\n6 7 8\n"),
        ("t.csv", "d,a\nx,1\ny,2\nTotal,3\n"),
        ("t.csv", STACKED_CSV),
        ("t.csv?table=3", STACKED_CSV),
        ("t.csv?equals=M", "kind\nM\nB\n"),
        ("t.csv?equals=m&columns=1", "M,1\nB,2\n"),
        ("t.csv?columns=prize", "price,b\n1,2\n"),
        ("t.csv?columns=z", "price,b\n1,2\n"),
        ("t.csv?columns=z", "1,2\n"),
        ("t.csv?columns=a", "a,a\n1,2\n"),
        ("t.csv?columns=3", "1,2\n"),
        ("t.csv", "\"a,b\n1,2\n"),
        ("t.csv", "a,b\n"),
        ("t.csv", "\n,,\n"),
    ]));
}
