//! An array's numbers, read straight into their final place. Each block is checked while it is still in cache.

use super::element::Element;
use super::header::Header;
use crate::data::error::{DataError, Result};
use crate::data::{Array, memory, subscripts};
use crate::settings::study::{READ_BLOCK, READ_PER_THREAD};
use crc32fast::Hasher;
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// Where an uncompressed array lies, header included.
pub(super) struct Extent<'a> {
    pub path: &'a Path,
    pub start: u64,
    pub length: u64,
    pub checksum: Option<u32>,
}

/// What reading a run of numbers found.
#[derive(Default)]
struct RunSummary {
    checksum: Hasher,
    has_nan: bool,
}

pub(super) fn read_stored(header: &Header, extent: &Extent) -> Result<Array> {
    let (element, mut values) = prepare(header, extent.length)?;
    let open = |skipped: usize| {
        let mut file = File::open(extent.path)?;
        file.seek(SeekFrom::Start(extent.start + (header.bytes.len() + skipped * element.bytes) as u64))?;
        io::Result::Ok(file)
    };
    let summaries = if values.len() <= READ_PER_THREAD || is_transposed(header) {
        vec![fill(header, element, &mut open(0)?, &mut values)?]
    } else {
        let shares = values.par_chunks_mut(READ_PER_THREAD).enumerate();
        shares
            .map(|(share, values)| fill(header, element, &mut open(share * READ_PER_THREAD)?, values))
            .collect::<io::Result<_>>()?
    };
    let mut checksum = Hasher::new();
    checksum.update(&header.bytes);
    summaries.iter().for_each(|summary| checksum.combine(&summary.checksum));
    if extent.checksum.is_some_and(|expected| expected != checksum.finalize()) {
        return Err(DataError::new("the data is damaged: its checksum is wrong"));
    }
    checked(&header.shape, values, summaries.iter().any(|summary| summary.has_nan))
}

/// Reads from just after the header. `length` counts the header too.
pub(super) fn read_stream(header: &Header, length: u64, reader: &mut impl Read) -> Result<Array> {
    let (element, mut values) = prepare(header, length)?;
    let summary = fill(header, element, reader, &mut values)?;
    checked(&header.shape, values, summary.has_nan)
}

/// Allocates, once the header's claim agrees with the limits and with the bytes at hand.
fn prepare(header: &Header, length: u64) -> Result<(Element, Vec<f64>)> {
    let element = Element::new(&header.descriptor)?;
    let count = memory::dense_size(&header.shape)?;
    let (needed, held) = (count as u64 * element.bytes as u64, length.saturating_sub(header.bytes.len() as u64));
    if needed != held {
        let shape = &header.shape;
        let error =
            DataError::new(format!("an array of shape {shape:?} takes {needed} bytes, but the file has {held}"));
        return Err(error.hint(if held < needed { "the file is cut short" } else { "save one array to a file" }));
    }
    Ok((element, memory::zeros(count)?))
}

fn is_transposed(header: &Header) -> bool {
    header.column_major && header.shape.iter().filter(|&&length| length > 1).count() > 1
}

fn fill(header: &Header, element: Element, reader: &mut impl Read, values: &mut [f64]) -> io::Result<RunSummary> {
    let mut summary = RunSummary::default();
    let mut raw = Vec::new();
    let mut read_block = |block: &mut [f64]| {
        if element.is_native {
            reader.read_exact(bytemuck::cast_slice_mut(block))?;
            summary.checksum.update(bytemuck::cast_slice(block));
        } else {
            raw.resize(block.len() * element.bytes, 0);
            reader.read_exact(&mut raw)?;
            summary.checksum.update(&raw);
            element.decode(&mut raw, block);
        }
        // No early exit, so that the loop is vectorized.
        summary.has_nan |= block.iter().fold(false, |found, value| found | value.is_nan());
        io::Result::Ok(())
    };
    if is_transposed(header) {
        let (mut block, mut places) = (Vec::new(), ColumnMajor::new(&header.shape));
        for start in (0..values.len()).step_by(READ_BLOCK) {
            block.resize(READ_BLOCK.min(values.len() - start), 0.0);
            read_block(&mut block)?;
            block.iter().for_each(|&value| values[places.advance()] = value);
        }
    } else {
        values.chunks_mut(READ_BLOCK).try_for_each(read_block)?;
    }
    Ok(summary)
}

/// The array, or the place of its first NaN.
pub(in crate::data) fn checked(shape: &[usize], values: Vec<f64>, has_nan: bool) -> Result<Array> {
    if !has_nan {
        return Ok(Array::dense(shape.to_vec(), values));
    }
    let place = subscripts(shape, values.iter().take_while(|value| !value.is_nan()).count());
    let subject = match place[..] {
        [] => "the value".to_owned(),
        [row, column] => format!("row {row}, column {column}"),
        _ => format!("entry {place:?}"),
    };
    Err(DataError::new(format!("{subject} is NaN"))
        .hint("positions count from 1; fill in or remove the missing values"))
}

/// The row-major places of an array's entries, with the first axis running fastest.
pub(in crate::data) struct ColumnMajor {
    /// Each axis's length, stride and current index.
    axes: Vec<(usize, usize, usize)>,
    place: usize,
}

impl ColumnMajor {
    pub fn new(shape: &[usize]) -> Self {
        let axes = (0..shape.len()).map(|axis| (shape[axis], shape[axis + 1..].iter().product(), 0));
        Self { axes: axes.collect(), place: 0 }
    }

    pub fn advance(&mut self) -> usize {
        let current = self.place;
        for (length, stride, index) in &mut self.axes {
            *index += 1;
            self.place += *stride;
            if index < length {
                break;
            }
            self.place -= *length * *stride;
            *index = 0;
        }
        current
    }
}
