//! What all formats share: paths, options, encodings and gzip.

use super::fixtures::gzip;
use super::{one, refusal, refusals, show};
use crate::data::{Setting, read, read_text};
use std::path::Path;

const TABLE: &str = "name,Café\na,1.5\nb,2\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let marked = format!("\u{feff}{TABLE}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TABLE, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(TABLE).0.into_owned(),
        TABLE.replace('\n', "\r\n").into_bytes(),
        TABLE.replace('\n', "\r").into_bytes(),
        format!("{TABLE}\u{1a}").into_bytes(),
        gzip(TABLE.as_bytes()),
        [gzip(&TABLE.as_bytes()[..7]), gzip(&TABLE.as_bytes()[7..])].concat(),
    ];
    for bytes in files {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), &bytes).unwrap();
        assert_eq!(read_text(file.path()).unwrap(), TABLE, "{bytes:?}");
    }
}

#[test]
fn a_model_in_a_code_page_is_read_only_where_the_guess_is_safe() {
    let reread = |encoding: &'static encoding_rs::Encoding, text: &str| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), encoding.encode(text).0).unwrap();
        read_text(file.path())
    };
    let pasted = "minimize b’x – 2·y²;";
    assert_eq!(reread(encoding_rs::WINDOWS_1252, pasted).unwrap(), pasted);
    assert!(reread(encoding_rs::GBK, "var x; # 每种产品的产量").unwrap().starts_with("var x; #"));
    let error = reread(encoding_rs::GBK, "# 每种产品的产量\nvar 产量 ∈ ball(2);").unwrap_err();
    assert!(error.message.contains("line 2: the text is not UTF-8"), "{error:?}");
}

#[test]
fn the_name_or_an_option_gives_the_format() {
    for name in ["t.CSV", "t.v2.Txt", "t.csv.gz", "t.dat?format=csv"] {
        assert_eq!(show(&one(name, TABLE)), "[2] 1.5 2 | a,b");
    }
    assert_eq!(show(&one("t.csv", format!("```csv\n{TABLE}```\n"))), "[2] 1.5 2 | a,b");
    assert_eq!(show(&one("t.csv?encoding=windows-1253", b"n,x\n\xe1,1\n")), "[1] 1 | α");
}

#[test]
fn a_missing_file_suggests_its_neighbour() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Returns.csv"), TABLE).unwrap();
    let error = read(&folder.path().join("retruns.csv"), &[]).unwrap_err();
    assert!(error.message.ends_with("retruns.csv`: no such file"), "{error:?}");
    assert_eq!(error.hint.as_deref(), Some("did you mean `Returns.csv`?"));
    assert!(read(folder.path(), &[]).unwrap_err().message.ends_with("this is a folder, not a file"));
}

#[test]
fn a_hint_shows_both_places_for_its_option() {
    let hint = super::load("t.csv", "1,2\n3,\n").unwrap_err().hint.unwrap();
    assert!(hint.ends_with("an option goes in `load(...)`, or after the path as in `t.csv?missing=drop`"), "{hint}");
    let twice = read(Path::new("examples/../Cargo.toml?format=csv&table=1"), &[("table".into(), Setting::Number(2.0))]);
    assert!(twice.unwrap_err().message.ends_with("the option `table` is given twice"));
}

#[test]
fn unreadable_files() {
    let compressed = gzip(TABLE.as_bytes());
    insta::assert_snapshot!(refusals::<&[u8]>(&[
        ("t.xyz", b"1"),
        ("t.xls", b"1"),
        ("t.pkl.gz", b"1"),
        ("t", b"1"),
        ("t.csv?colums=1", b"1"),
        ("t.csv?sheet=1", b"1"),
        ("t.mtx?table=1", b"1"),
        ("t.csv?missing=skip", b"1"),
        ("t.csv?table=0", b"1"),
        ("t.csv?encoding=klingon", b"1"),
        ("t.csv?encoding=utf-8", b"1\n\xff"),
        ("t.csv", b"PK\x03\x04\0\0\0\0"),
        ("t.csv.gz", &compressed[..compressed.len() - 9]),
    ]));
}

#[test]
fn a_gzip_bomb_is_refused_early() {
    let bomb = gzip(&vec![b' '; 1 << 20]).repeat(5000);
    assert_eq!(
        refusal("t.mps.gz", bomb),
        "`t.mps.gz`: the file is too large once decompressed: the limit is 200 times its compressed size\n"
    );
}
