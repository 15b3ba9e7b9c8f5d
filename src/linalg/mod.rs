//! Storage and numerical kernels. Knows nothing of the rest of the crate.

mod curvature;
mod kernels;
mod sparse;
mod values;

pub(crate) use curvature::Curvature;
pub(crate) use kernels::*;
pub(crate) use sparse::Csr;
pub(crate) use values::Values;
