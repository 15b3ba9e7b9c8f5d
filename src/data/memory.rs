//! Memory for arrays whose size a file states: checked against the limits, and refused when it cannot be had.

use super::error::{DataError, Result};
use crate::support::counts::grouped;
use crate::support::limits;
use crate::support::memory::has_room;

/// The number of entries in a dense array, if the limits allow it.
pub(super) fn dense_size(shape: &[usize]) -> Result<usize> {
    if shape.len() > limits::AXES {
        return Err(DataError::new(format!("an array has too many axes: the limit is {}", limits::AXES)));
    }
    limits::entries(shape).ok_or_else(|| {
        let limit = grouped(limits::ARRAY_ENTRIES);
        DataError::new(format!("an array of shape {shape:?} is too large: the limit is {limit} entries"))
    })
}

pub(super) fn check_sparse(rows: usize, columns: usize, entries: usize) -> Result<()> {
    if rows.max(columns) > limits::SPARSE_AXIS {
        let limit = grouped(limits::SPARSE_AXIS);
        let message = format!("a {rows} by {columns} matrix is too large: the limit is {limit} each way");
        return Err(DataError::new(message));
    }
    if entries > limits::ARRAY_ENTRIES {
        let limit = grouped(limits::ARRAY_ENTRIES);
        return Err(DataError::new(format!("a matrix of {entries} nonzeros is too large: the limit is {limit}")));
    }
    // The row starts are not in the file, so nothing else shows that there is room for them.
    check_room(2 * rows.max(columns))
}

/// Refuses binary data that expands beyond the limit.
pub(super) fn check_decompressed(file_bytes: u64, expanded: u64) -> Result<()> {
    if expanded > file_bytes.max(limits::DECOMPRESSED_BYTES) {
        let limit = grouped(limits::DECOMPRESSED_BYTES);
        return Err(DataError::new(format!("the file is too large once decompressed: the limit is {limit} bytes")));
    }
    Ok(())
}

/// Zeros whose pages are not touched until they are filled.
pub(super) fn zeros(count: usize) -> Result<Vec<f64>> {
    check_room(count)?;
    let mut values = vec![0.0; count];
    crate::linalg::prefer_huge_pages(bytemuck::cast_slice_mut(&mut values));
    Ok(values)
}

pub(super) fn check_room(count: usize) -> Result<()> {
    let error = || DataError::new(format!("there is not enough memory for {} numbers", grouped(count)));
    if has_room(count) { Ok(()) } else { Err(error()) }
}
