//! Parquet: one table, with the index that pandas stored as the labels of its rows.

use super::error::{DataError, Result, quoted};
use super::frame::{self, Column, Frame};
use super::numpy::half;
use super::options::Options;
use super::{Array, Contents, Format, memory};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

pub(super) const FORMAT: Format =
    Format { name: "a Parquet file", extensions: &["parquet", "pq"], options: &["columns", "missing", "equals"], read };

type Reader = SerializedFileReader<File>;

/// The memory that a short label takes, in numbers.
const LABEL_WORDS: usize = 8;
const DAY_MILLISECONDS: i64 = 86_400_000;

impl From<ParquetError> for DataError {
    fn from(error: ParquetError) -> Self {
        damaged(error.to_string().trim_start_matches("Parquet error: "))
    }
}

fn damaged(cause: &str) -> DataError {
    DataError::new(format!("this is not a readable Parquet file: {cause}"))
        .hint("the file may be cut short, encrypted, or of another format")
}

fn read(path: &Path, options: Options) -> Result<Contents> {
    let file = File::open(path)?;
    let table = without_panic(|| read_table(file, options));
    table.unwrap_or_else(|| Err(damaged("its pages are damaged"))).map(Contents::One)
}

/// The decoders assert what a sound file promises. Such a panic is caught, and kept from the process's panic hook.
fn without_panic<T>(decode: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_DECODING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |about| {
            if !IS_DECODING.get() {
                earlier(about);
            }
        }));
    });
    IS_DECODING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    result.ok()
}

fn read_table(file: File, options: Options) -> Result<Array> {
    let file_bytes = file.metadata()?.len();
    let reader = Reader::new(file)?;
    let rows = checked_rows(&reader, file_bytes)?;
    let schema = reader.metadata().file_metadata().schema_descr();
    let name = |leaf: usize| schema.get_column_root(leaf).name();
    let index_names = pandas_index(&reader);
    let (index, leaves): (Vec<_>, Vec<_>) =
        (0..schema.num_columns()).partition(|&leaf| index_names.iter().any(|own| own == name(leaf)));
    let levels =
        index.iter().map(|&leaf| column(&reader, leaf).map(Column::into_labels)).collect::<Result<Vec<_>>>()?;
    let label = |row: usize| Vec::from_iter(levels.iter().map(|level| level[row].as_str())).join(" ");
    let index = (!levels.is_empty()).then(|| (0..rows).map(label).collect());
    let names = &frame::levels(&Vec::from_iter(leaves.iter().map(|&leaf| frame::name_parts(name(leaf)))));
    Frame { rows, width: leaves.len(), names, index, column: |at: usize| column(&reader, leaves[at]) }
        .into_array(options)
}

/// The number of rows, once the sizes that the file states are within the limits.
fn checked_rows(reader: &Reader, file_bytes: u64) -> Result<usize> {
    let (mut rows, mut expanded) = (0usize, 0u64);
    for group in reader.metadata().row_groups() {
        rows = rows.saturating_add(group.num_rows().try_into().map_err(|_| damaged("a size is negative"))?);
        for chunk in group.columns() {
            let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
            let fits = |number: i64| u64::try_from(number).is_ok_and(|number| number <= file_bytes);
            if !fits(start) || !fits(chunk.compressed_size()) {
                return Err(damaged("a column lies outside the file"));
            }
            expanded = expanded.saturating_add(chunk.uncompressed_size().unsigned_abs());
        }
    }
    memory::check_decompressed(file_bytes, expanded)?;
    // A few bytes can stand for any number of equal values, each of which may become a label.
    memory::check_room(memory::dense_size(&[rows])?.saturating_mul(LABEL_WORDS))?;
    Ok(rows)
}

/// The columns in which pandas stored its index. A plain count of rows is not stored.
fn pandas_index(reader: &Reader) -> Vec<String> {
    let pairs = reader.metadata().file_metadata().key_value_metadata().into_iter().flatten();
    let text = pairs.into_iter().find(|pair| pair.key == "pandas").and_then(|pair| pair.value.as_deref());
    let about: serde_json::Value = text.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
    about["index_columns"].as_array().into_iter().flatten().filter_map(|name| Some(name.as_str()?.into())).collect()
}

fn column(reader: &Reader, leaf: usize) -> Result<Column> {
    let descriptor = reader.metadata().file_metadata().schema_descr().column(leaf);
    let name = &descriptor.path().parts()[0];
    if descriptor.path().parts().len() > 1 || descriptor.max_rep_level() > 0 {
        return Err(DataError::new(format!("the column {} holds lists or records, not numbers", quoted(name)))
            .hint("leave it out with `columns`"));
    }
    let (meaning, mut cells) = (Meaning::of(&descriptor), Cells::default());
    for at in 0..reader.num_row_groups() {
        let group = reader.get_row_group(at)?;
        let chunk = Chunk { rows: group.metadata().num_rows() as usize, is_optional: descriptor.max_def_level() > 0 };
        match group.get_column_reader(leaf)? {
            ColumnReader::BoolColumnReader(from) => chunk.read(from, &mut cells, |&value| number(value)),
            ColumnReader::FloatColumnReader(from) => chunk.read(from, &mut cells, |&value| number(value)),
            ColumnReader::DoubleColumnReader(from) => chunk.read(from, &mut cells, |&value| number(value)),
            ColumnReader::Int32ColumnReader(from) => {
                chunk.read(from, &mut cells, |&value| meaning.integer(value.into(), (value as u32).into()))
            }
            ColumnReader::Int64ColumnReader(from) => {
                chunk.read(from, &mut cells, |&value| meaning.integer(value, value as u64))
            }
            ColumnReader::Int96ColumnReader(from) => {
                chunk.read(from, &mut cells, |value| Cell::Text(frame::moment(value.to_millis())))
            }
            ColumnReader::ByteArrayColumnReader(from) => {
                chunk.read(from, &mut cells, |value| meaning.bytes(value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(from) => {
                chunk.read(from, &mut cells, |value| meaning.bytes(value.data()))
            }
        }?;
    }
    Ok(cells.into_column())
}

enum Cell {
    Number(f64),
    Text(String),
}

fn number(value: impl Into<f64>) -> Cell {
    Cell::Number(value.into())
}

/// A column as it grows. Its cells are all numbers or all text, but for the missing ones.
#[derive(Default)]
struct Cells {
    numbers: Vec<f64>,
    texts: Vec<Option<String>>,
    text_bytes: u64,
}

impl Cells {
    fn push(&mut self, cell: Cell) -> Result<()> {
        match cell {
            Cell::Number(number) => self.numbers.push(number),
            Cell::Text(text) => {
                // A dictionary lets one long text stand in every row.
                self.text_bytes += text.len() as u64;
                memory::check_decompressed(0, self.text_bytes)?;
                self.texts.resize(self.numbers.len(), None);
                self.texts.push(Some(text));
                self.numbers.push(f64::NAN);
            }
        }
        Ok(())
    }

    fn into_column(mut self) -> Column {
        if self.texts.is_empty() {
            return Column::Numbers(self.numbers);
        }
        self.texts.resize(self.numbers.len(), None);
        Column::Texts(self.texts)
    }
}

/// One row group's part of a column.
#[derive(Clone, Copy)]
struct Chunk {
    rows: usize,
    is_optional: bool,
}

impl Chunk {
    fn read<T: DataType>(
        self,
        mut from: ColumnReaderImpl<T>,
        to: &mut Cells,
        cell: impl Fn(&T::T) -> Cell,
    ) -> Result<()> {
        let (mut levels, mut values, mut left) = (Vec::new(), Vec::new(), self.rows);
        while left > 0 {
            levels.clear();
            values.clear();
            let wanted = left.min(crate::settings::study::READ_BLOCK);
            let (found, ..) = from.read_records(wanted, Some(&mut levels), None, &mut values)?;
            if found == 0 {
                return Err(damaged("a column is shorter than the table"));
            }
            let mut values = values.iter();
            for row in 0..found {
                let is_present = !self.is_optional || levels.get(row).is_some_and(|&level| level > 0);
                to.push(is_present.then(|| values.next()).flatten().map_or(number(f64::NAN), &cell))?;
            }
            left -= found;
        }
        Ok(())
    }
}

/// What a column's integers or bytes stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    /// With so many digits after the point.
    Decimal(i32),
    Date,
    /// With so many steps in a millisecond.
    Time(i64),
    HalfFloat,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) if stamp.unit == TimeUnit::NANOS => Self::Time(1_000_000),
            (Some(LogicalType::Timestamp(stamp)), _) if stamp.unit == TimeUnit::MICROS => Self::Time(1_000),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Time(1_000),
            (Some(LogicalType::Timestamp(_)), _) | (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Time(1),
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => Self::Decimal(column.type_scale()),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    fn integer(self, signed: i64, unsigned: u64) -> Cell {
        match self {
            Self::Unsigned => number(unsigned as f64),
            Self::Decimal(scale) => number(signed as f64 / 10f64.powi(scale)),
            Self::Date => Cell::Text(frame::moment(signed.saturating_mul(DAY_MILLISECONDS))),
            Self::Time(steps) => Cell::Text(frame::moment(signed.div_euclid(steps))),
            Self::Plain | Self::HalfFloat => number(signed as f64),
        }
    }

    fn bytes(self, bytes: &[u8]) -> Cell {
        match (self, bytes) {
            // Big-endian, in two's complement.
            (Self::Decimal(scale), [first, rest @ ..]) => {
                let whole = rest.iter().fold(f64::from(*first as i8), |whole, &byte| whole * 256.0 + f64::from(byte));
                number(whole / 10f64.powi(scale))
            }
            (Self::HalfFloat, &[low, high]) => number(half(u16::from_le_bytes([low, high]))),
            _ => Cell::Text(String::from_utf8_lossy(bytes).into()),
        }
    }
}
