//! MATLAB's `.mat` files of version 5, which `save -v6` and `save -v7` write: see "MAT-File Format" by MathWorks.
//!
//! The crates for this format either lack sparse matrices or expand compressed data without a limit.

use super::error::{DataError, Result, quoted};
use super::numpy::{self, ColumnMajor, Element};
use super::options::Options;
use super::{Array, Contents, Format, memory};
use std::io::Read;
use std::path::Path;

pub(super) const FORMAT: Format = Format { name: "a MAT file", extensions: &["mat"], options: &["key"], read };

const HEADER_BYTES: usize = 128;

/// The types of element that hold others.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

/// The classes of array, and the flags beside them.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const CHAR: u32 = 4;
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const OPAQUE: u32 = 17;
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

fn read(path: &Path, _: Options) -> Result<Contents> {
    let bytes = std::fs::read(path)?;
    let mut file = Elements { is_big_endian: is_big_endian(&bytes)?, rest: &bytes[HEADER_BYTES..] };
    let (mut arrays, mut expanded) = (Vec::new(), 0);
    while !file.rest.is_empty() {
        let (mut kind, mut contents) = file.next()?;
        let inflated;
        if kind == COMPRESSED {
            let mut decoder = flate2::bufread::ZlibDecoder::new(contents);
            let mut tag = [0; 8];
            decoder.read_exact(&mut tag)?;
            let length = u64::from(file.word(&tag[4..]));
            expanded += length;
            memory::check_decompressed(bytes.len() as u64, expanded)?;
            inflated = inflate(decoder, length)?;
            (kind, contents) = (file.word(&tag), &inflated);
        }
        if kind != MATRIX {
            return Err(damaged());
        }
        Elements { rest: contents, ..file }.variable(None, &mut arrays)?;
    }
    Ok(Contents::Named(arrays))
}

fn is_big_endian(bytes: &[u8]) -> Result<bool> {
    let unread = |version: &str| {
        DataError::new(format!("this is {version}, and roc reads only version 5"))
            .hint("save it again with `save(name, '-v7')` in MATLAB or Octave")
    };
    match bytes.get(HEADER_BYTES - 4..HEADER_BYTES) {
        Some(b"\x00\x01IM") => Ok(false),
        Some(b"\x01\x00MI") => Ok(true),
        Some(b"\x00\x02IM" | b"\x02\x00MI") => Err(unread("a MAT file of version 7.3, which is HDF5")),
        _ if bytes.starts_with(b"MATLAB") => Err(DataError::new("the file is cut short")),
        _ if bytes.starts_with(b"#") => Err(unread("Octave's own text format")),
        _ => Err(unread("a MAT file of version 4, or no MAT file")),
    }
}

/// Reads one byte past the stated length, which makes the decoder compare its checksum.
fn inflate(decoder: impl Read, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder.take(length + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == length { Ok(bytes) } else { Err(damaged()) }
}

fn damaged() -> DataError {
    DataError::new("the file is damaged or cut short")
}

/// A run of elements, each a type, a length and that many bytes.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&self, bytes: &[u8]) -> u32 {
        let word = bytes.first_chunk().copied().unwrap_or_default();
        if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }
    }

    fn next(&mut self) -> Result<(u32, &'a [u8])> {
        let tag = self.rest.get(..8).ok_or_else(damaged)?;
        let (kind, start, length) = match self.word(tag) {
            // A short element packs its length beside its type.
            first if first >> 16 != 0 => (first & 0xffff, 4, (first >> 16) as usize),
            kind => (kind, 8, self.word(&tag[4..]) as usize),
        };
        let contents = self.rest.get(start..start + length).ok_or_else(damaged)?;
        let end = if kind == COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
        self.rest = self.rest.get(end..).unwrap_or_default();
        Ok((kind, contents))
    }

    /// The next element's numbers. MATLAB stores them in the narrowest type that holds them, whatever their class.
    fn numbers(&mut self) -> Result<Vec<f64>> {
        const CODES: [&str; 14] = ["", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "", "f8", "", "", "i8", "u8"];
        let (kind, bytes) = self.next()?;
        let code = CODES.get(kind as usize).filter(|code| !code.is_empty()).ok_or_else(damaged)?;
        let element = Element::new(&format!("{}{code}", if self.is_big_endian { '>' } else { '<' }))?;
        let mut values = memory::zeros(memory::dense_size(&[bytes.len() / element.bytes])?)?;
        let block = crate::settings::study::READ_BLOCK;
        for (bytes, values) in bytes.chunks(block * element.bytes).zip(values.chunks_mut(block)) {
            element.decode(&mut bytes.to_vec(), values);
        }
        Ok(values)
    }

    fn sizes(&mut self) -> Result<Vec<usize>> {
        let size = |number: f64| (number as usize as f64 == number).then_some(number as usize).ok_or_else(damaged);
        self.numbers()?.into_iter().map(size).collect()
    }

    /// Adds the array that these elements make up, or the fields of a structure. A field comes with its name.
    fn variable(mut self, field: Option<String>, arrays: &mut Vec<(String, Array)>) -> Result<()> {
        if self.rest.is_empty() {
            arrays.extend(field.map(|name| (name, Array::vector(Vec::new()))));
            return Ok(());
        }
        let flags = self.next().map(|(_, bytes)| self.word(bytes))?;
        let class = flags & 0xff;
        let shape = if class == OPAQUE { Vec::new() } else { self.sizes()? };
        let own = String::from_utf8_lossy(self.next()?.1).into_owned();
        let (is_field, name) = (field.is_some(), field.unwrap_or(own));
        let holds = |what: &str| Err(DataError::new(format!("the variable holds {what}, not numbers")));
        let array = match class {
            // MATLAB keeps the contents of objects in a last variable with no name.
            _ if name.is_empty() => return Ok(()),
            STRUCT if shape == [1, 1] && !is_field => return self.fields(&name, arrays),
            _ if flags & COMPLEX != 0 => Err(DataError::new("the array is complex, and only real data can be used")),
            SPARSE => self.sparse(&shape, flags & LOGICAL != 0),
            _ if NUMERIC.contains(&class) => self.dense(&shape),
            CHAR => holds("text"),
            CELL => holds("a cell array"),
            STRUCT => holds("structures"),
            _ => holds("an object such as a table"),
        };
        let array = array.map_or_else(|error| Array::unusable(error.at(quoted(&name))), without_unit_axes);
        arrays.push((name, array));
        Ok(())
    }

    fn fields(mut self, name: &str, arrays: &mut Vec<(String, Array)>) -> Result<()> {
        let length = self.sizes()?.first().copied().ok_or_else(damaged)?;
        let first = arrays.len();
        for field in self.next()?.1.chunks(length.max(1)) {
            let field = String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default());
            Self { rest: self.next()?.1, ..self }.variable(Some(format!("{name}.{field}")), arrays)?;
        }
        let error = DataError::new(format!("{} is a structure, not an array", quoted(name)));
        let example = arrays.get(first).map(|(field, _)| format!("key = \"{field}\""));
        let error = example.into_iter().fold(error, |error, example| error.option(example, "to take one field"));
        arrays.push((name.into(), Array::unusable(error)));
        Ok(())
    }

    fn dense(&mut self, shape: &[usize]) -> Result<Array> {
        let (count, by_columns) = (memory::dense_size(shape)?, self.numbers()?);
        if by_columns.len() != count {
            return Err(damaged());
        }
        let (mut values, mut places) = (memory::zeros(count)?, ColumnMajor::new(shape));
        by_columns.iter().for_each(|&value| values[places.advance()] = value);
        numpy::checked(shape, values, by_columns.iter().any(|value| value.is_nan()))
    }

    /// Compressed columns.
    fn sparse(&mut self, shape: &[usize], is_logical: bool) -> Result<Array> {
        let &[rows, columns] = shape else { return Err(damaged()) };
        memory::check_sparse(rows, columns, 0)?;
        let (places, starts) = (self.sizes()?, self.sizes()?);
        // MATLAB writes a logical matrix's values as bytes, under the type of doubles.
        let values = if is_logical { vec![1.0; places.len()] } else { self.numbers()? };
        if starts.len() != columns + 1 || !starts.is_sorted() || starts[columns] > places.len().min(values.len()) {
            return Err(damaged());
        }
        let mut entries = Vec::with_capacity(starts[columns]);
        for (column, at) in
            (0..columns).flat_map(|column| (starts[column]..starts[column + 1]).map(move |at| (column, at)))
        {
            if places[at] >= rows {
                return Err(damaged());
            }
            if values[at].is_nan() {
                return Err(DataError::new(format!("row {}, column {} is NaN", places[at] + 1, column + 1)));
            }
            entries.push((places[at] as u32, column as u32, values[at]));
        }
        Array::from_triplets(rows, columns, entries)
    }
}

/// MATLAB has only matrices, so it keeps a number as 1 by 1 and a vector as one row or column.
fn without_unit_axes(array: Array) -> Array {
    let is_dense = matches!(array.storage, super::Storage::Dense(_));
    match array.shape[..] {
        [1, 1] => Array::dense(Vec::new(), array.to_values()),
        [0, 0] => Array::vector(Vec::new()),
        [1, length] if is_dense => {
            let guesses = vec!["a matrix of one row is read as a vector".into()];
            Array { guesses, ..Array::dense(vec![length], array.to_values()) }
        }
        _ => array.column_as_vector(),
    }
}
