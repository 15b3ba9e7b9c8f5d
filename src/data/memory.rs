//! Memory for arrays whose size a file states: checked against the limits, and refused when it cannot be had.

use super::fault::Fault;
use crate::limits::{self, spelled};
use std::alloc::{Layout, alloc_zeroed};

/// The number of entries in a dense array, if the limits allow it.
pub(super) fn dense_size(shape: &[usize]) -> Result<usize, Fault> {
    if shape.len() > limits::AXES {
        return Err(Fault::new(format!("an array has too many axes: the limit is {}", limits::AXES)));
    }
    limits::entries(shape).ok_or_else(|| {
        let limit = spelled(limits::ARRAY_ENTRIES);
        Fault::new(format!("an array of shape {shape:?} is too large: the limit is {limit} entries"))
    })
}

pub(super) fn check_sparse(rows: usize, columns: usize, entries: usize) -> Result<(), Fault> {
    if rows.max(columns) > limits::SPARSE_AXIS {
        let limit = spelled(limits::SPARSE_AXIS);
        return Err(Fault::new(format!("a {rows} by {columns} matrix is too large: the limit is {limit} each way")));
    }
    if entries > limits::ARRAY_ENTRIES {
        let limit = spelled(limits::ARRAY_ENTRIES);
        return Err(Fault::new(format!("a matrix of {entries} nonzeros is too large: the limit is {limit}")));
    }
    // The row starts are not in the file, so nothing else shows that there is room for them.
    if limits::has_room(2 * rows.max(columns)) { Ok(()) } else { Err(no_memory(rows.max(columns))) }
}

/// Zeros whose pages are not touched until they are filled.
pub(super) fn zeros(count: usize) -> Result<Vec<f64>, Fault> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let layout = Layout::array::<f64>(count).map_err(|_| no_memory(count))?;
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc_zeroed(layout) };
    if start.is_null() {
        return Err(no_memory(count));
    }
    // SAFETY: the block comes from the global allocator with the layout of `count` floats, and zero bits are 0.0.
    let mut values = unsafe { Vec::from_raw_parts(start.cast::<f64>(), count, count) };
    crate::linalg::prefer_huge_pages(bytemuck::cast_slice_mut(&mut values));
    Ok(values)
}

fn no_memory(count: usize) -> Fault {
    Fault::new(format!("there is not enough memory for {} numbers", spelled(count)))
}
