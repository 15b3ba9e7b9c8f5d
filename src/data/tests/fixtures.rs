//! Small files of each format, for the tests and the fuzzer.

use parquet::basic::Compression;
use parquet::column::writer::ColumnWriter;
use parquet::file::{metadata::KeyValue, properties::WriterProperties, writer::SerializedFileWriter};
use std::io::{Cursor, Write};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

pub(crate) const FREE_MPS: &str = "\
* Every kind of row, range and continuous bound.
NAME plant
OBJSENSE
    MAX
ROWS
 N profit
 L cap
 G need
 E flow
 N spare
 L wide
 G tall
 E up
 E down
COLUMNS
 x profit 3 cap 1
 x need 2 flow 1
 x spare 9
 y profit -1.5D0 wide 4
 y tall 5 up 6
 z down 7 cap 8
 w cap 0
 v flow -1
RHS
 RHS profit -10 cap 20
 RHS need 1 flow 2
 RHS wide 3 tall 4
 RHS up 5 down 6
RANGES
 RNG wide -1 tall 2
 RNG up 3 down -4
BOUNDS
 UP BND x 1e30
 LO BND x -2
 UP BND y -1
 FX BND z 2.5
 FR BND w
 MI BND v
 PL BND v
ENDATA
";

pub(crate) const FIXED_MPS: &str = "\
NAME          TWO WORDS
ROWS
 N  COST
 L  LIM 1
 G  LIM 2
COLUMNS
    X ONE     COST               1.0   LIM 1              1.0           00000010
    X ONE     LIM 2              2.0   $ a comment
    Y TWO     COST               2.0   LIM 1              3.0
RHS
              LIM 1              4.0   LIM 2              1.0
BOUNDS
 UP           X ONE              4.0
 MI           Y TWO
ENDATA
";

pub(crate) const INTEGER_MPS: &str = "\
NAME
ROWS
 N cost
COLUMNS
 M1 'MARKER' 'INTORG'
 a cost 1
 b cost 1
 M2 'MARKER' 'INTEND'
 c cost 1
 d cost 1
 e cost 1
 f cost 1
BOUNDS
 LO BND b 2
 BV BND c
 LI BND d 1
 UI BND d 3
 LO BND e 2
 SC BND e 5
ENDATA
";

pub(crate) const STACKED_CSV: &str = "\
Made from the 2024 database.
Missing data are -99.99, or -999.

  Monthly returns
,Food,Cars
192607,  1.45, 15.55
192608,  3.97, -3.68


  Annual returns
,Food,Cars
  1927, 42.46, 62.89

Copyright 2024 The Authors
";

/// A `.npy` file; `shape` is spelt as in Python.
pub(crate) fn npy(descriptor: &str, column_major: bool, shape: &str, payload: &[u8]) -> Vec<u8> {
    let order = if column_major { "True" } else { "False" };
    let header = format!("{{'descr': '{descriptor}', 'fortran_order': {order}, 'shape': {shape}, }}  \n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), payload].concat()
}

pub(crate) fn floats(shape: &str, values: &[f64]) -> Vec<u8> {
    npy("<f8", false, shape, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}

pub(crate) fn integers(values: &[i32]) -> Vec<u8> {
    let payload: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    npy("<i4", false, &format!("({},)", values.len()), &payload)
}

pub(crate) fn zip(members: &[(&str, Vec<u8>)], compressed: bool) -> Vec<u8> {
    let method = if compressed { CompressionMethod::Deflated } else { CompressionMethod::Stored };
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A 2 by 4 matrix as SciPy saves it.
pub(crate) fn scipy(format: &str, parts: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let common = [("format.npy", npy("|S3", false, "()", format.as_bytes())), ("shape.npy", integers(&[2, 4]))];
    zip(&[parts, &common].concat(), true)
}

/// A workbook of named sheets. Each is rows of cells parted by `|`, where `@` marks a date, `'` marks text, and
/// `=` marks a formula with its saved value. Like those that libraries write, it asks to be calculated when opened.
pub(crate) fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    let paths: Vec<_> = (0..sheets.len()).map(|id| format!("xl/worksheets/sheet{id}.xml")).collect();
    let listed = sheets
        .iter()
        .enumerate()
        .map(|(id, (name, _))| format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#));
    let targets = paths.iter().enumerate().map(|(id, path)| relation(id, "worksheet", &path[3..]));
    let mut members = vec![
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", relation(0, "officeDocument", "xl/workbook.xml"))),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{RELATIONS}"><sheets>{}</sheets><calcPr fullCalcOnLoad="1"/></workbook>"#,
                listed.collect::<String>()
            ),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{}</Relationships>", targets.collect::<String>())),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#.into(),
        ),
    ];
    members.extend(paths.iter().zip(sheets).map(|(path, (_, rows))| (path.as_str(), sheet(rows))));
    zip(&members.into_iter().map(|(name, text)| (name, text.into_bytes())).collect::<Vec<_>>(), true)
}

/// An element of a MAT file, in little-endian order.
pub(crate) fn mat_element(kind: u32, bytes: &[u8]) -> Vec<u8> {
    let padding = vec![0; bytes.len().next_multiple_of(8) - bytes.len()];
    [&kind.to_le_bytes()[..], &(bytes.len() as u32).to_le_bytes(), bytes, &padding].concat()
}

pub(crate) fn mat_integers(values: &[i32]) -> Vec<u8> {
    mat_element(5, &Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())))
}

pub(crate) fn mat_doubles(values: &[f64]) -> Vec<u8> {
    mat_element(9, &Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())))
}

/// A variable whose `flags` hold its class: 6 for doubles, 5 for a sparse matrix.
pub(crate) fn mat_variable(name: &str, flags: i32, shape: &[i32], parts: &[Vec<u8>]) -> Vec<u8> {
    let head = [mat_integers(&[flags, 0]), mat_integers(shape), mat_element(1, name.as_bytes())];
    mat_element(14, &[head.concat(), parts.concat()].concat())
}

pub(crate) fn mat(variables: &[Vec<u8>], compressed: bool) -> Vec<u8> {
    let mut file = format!("{:124}\0\u{1}IM", "MATLAB 5.0 MAT-file").into_bytes();
    for variable in variables {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(variable).unwrap();
        let packed = encoder.finish().unwrap();
        file.extend(if compressed { mat_element(15, &packed)[..8 + packed.len()].to_vec() } else { variable.clone() });
    }
    file
}

/// A Parquet file with one row group. A column is its declaration and its cells parted by `|`; an empty one is null.
pub(crate) fn parquet(columns: &[(&str, &str)], pandas: Option<&str>, compression: Compression) -> Vec<u8> {
    let fields = String::from_iter(columns.iter().map(|(field, _)| format!("optional {field};")));
    let schema = parquet::schema::parser::parse_message_type(&format!("message table {{ {fields} }}")).unwrap();
    let about = pandas.map(|text| vec![KeyValue::new("pandas".into(), text.to_owned())]);
    let properties = WriterProperties::builder().set_compression(compression).set_key_value_metadata(about).build();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for (_, cells) in columns {
        let levels = Vec::from_iter(cells.split('|').map(|cell| i16::from(!cell.is_empty())));
        let (levels, cells) = (Some(&levels[..]), || cells.split('|').filter(|cell| !cell.is_empty()));
        let mut column = group.next_column().unwrap().unwrap();
        match column.untyped() {
            ColumnWriter::DoubleColumnWriter(to) => to.write_batch(&parsed(cells()), levels, None),
            ColumnWriter::BoolColumnWriter(to) => to.write_batch(&parsed(cells()), levels, None),
            ColumnWriter::Int32ColumnWriter(to) => to.write_batch(&parsed(cells()), levels, None),
            ColumnWriter::Int64ColumnWriter(to) => to.write_batch(&parsed(cells()), levels, None),
            ColumnWriter::ByteArrayColumnWriter(to) => {
                to.write_batch(&Vec::from_iter(cells().map(Into::into)), levels, None)
            }
            _ => unimplemented!("a column of another type"),
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.into_inner().unwrap()
}

fn parsed<'a, T: std::str::FromStr>(cells: impl Iterator<Item = &'a str>) -> Vec<T> {
    cells.map(|cell| cell.parse().ok().unwrap()).collect()
}

fn sheet(rows: &str) -> String {
    let row = |(line, number): (&str, usize)| {
        let cells = line.split('|').zip('A'..).filter(|(cell, _)| !cell.is_empty()).map(|(cell, column)| {
            let body = match cell.strip_prefix('@') {
                Some(serial) => format!(r#"s="1"><v>{serial}</v>"#),
                None if cell.starts_with('=') => format!("><f>A1</f><v>{}</v>", &cell[1..]),
                None if cell.starts_with('#') => format!(r#"t="e"><v>{cell}</v>"#),
                None if cell.parse::<f64>().is_ok() => format!("><v>{cell}</v>"),
                None => format!(r#"t="inlineStr"><is><t>{}</t></is>"#, cell.trim_start_matches('\'')),
            };
            format!(r#"<c r="{column}{number}" {body}</c>"#)
        });
        format!(r#"<row r="{number}">{}</row>"#, cells.collect::<String>())
    };
    format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows.lines().zip(1..).map(row).collect::<String>())
}
