use super::fixtures::parquet;
use super::{one, refusal, refusals, show};
use parquet::basic::Compression;

const PRICES: &[(&str, &str)] = &[
    ("double A", "1.5|2.5|"),
    ("int32 B", "3|4|5"),
    ("int64 day (TIMESTAMP(NANOS,false))", "0|86400000000000|90000000000000"),
];
const INDEX: Option<&str> = Some(r#"{"index_columns": ["day"]}"#);

#[test]
fn the_index_labels_the_rows_under_every_compression() {
    use Compression::*;
    for codec in
        [UNCOMPRESSED, SNAPPY, LZ4_RAW, GZIP(Default::default()), ZSTD(Default::default()), BROTLI(Default::default())]
    {
        let file = parquet(PRICES, INDEX, codec);
        assert_eq!(show(&one("t.parquet?missing=drop", &file)), "[2, 2] 1.5 3 2.5 4 | 1970-01-01,1970-01-02 | A,B");
        assert_eq!(show(&one("t.parquet?columns=B", &file)), "[3] 3 4 5 | 1970-01-01,1970-01-02,1970-01-02 01:00:00");
    }
}

#[test]
fn a_column_has_the_meaning_of_its_type() {
    let columns = [
        ("int32 when (DATE)", "19753|19782"),
        ("int32 price (DECIMAL(9,2))", "150|-25"),
        ("int32 count (UINT_32)", "-1|2"),
        ("boolean held", "true|false"),
        ("binary kind (UTF8)", "M|B"),
    ];
    let file = parquet(&columns, None, Compression::SNAPPY);
    let expected = "[2, 3] 1.5 4294967295 1 -0.25 2 0 | 2024-01-31,2024-02-29 | price,count,held";
    assert_eq!(show(&one("t.parquet?columns=2..4", &file)), expected);
    assert_eq!(show(&one("t.parquet?columns=kind&equals=B", &file)), "[2] 0 1 | 2024-01-31,2024-02-29");
    assert!(refusal("t.parquet", &file).contains("row 1, column 5 (`kind`): `M` is not a number"));
}

#[test]
fn a_stated_size_past_the_limit_is_refused_unread() {
    use parquet::file::metadata::{ParquetMetaDataReader, ParquetMetaDataWriter};
    let file = parquet(&PRICES[1..2], None, Compression::SNAPPY);
    let footer = u32::from_le_bytes(*file[file.len() - 8..].first_chunk().unwrap()) as usize;
    let (pages, rest) = file.split_at(file.len() - 8 - footer);
    for (rows, bytes, expected) in
        [(1 << 40, 100, "is too large: the limit"), (3, 1 << 40, "too large once decompressed")]
    {
        let mut about = ParquetMetaDataReader::decode_metadata(&rest[..footer]).unwrap().into_builder();
        let group = about.take_row_groups().remove(0);
        let column = group.column(0).clone().into_builder().set_total_uncompressed_size(bytes).build().unwrap();
        let group = group.into_builder().set_num_rows(rows).set_column_metadata(vec![column]).build().unwrap();
        let mut forged = pages.to_vec();
        ParquetMetaDataWriter::new(&mut forged, &about.add_row_group(group).build()).finish().unwrap();
        assert!(refusal("t.parquet", forged).contains(expected), "{expected}");
    }
}

#[test]
fn errors() {
    let file = parquet(PRICES, INDEX, Compression::SNAPPY);
    insta::assert_snapshot!(refusals::<&[u8]>(&[
        ("t.parquet", b"a,b\n1,2\n3,4\n"),
        ("t.parquet", &file),
        ("t.parquet?columns=C", &file),
    ]));
}
