//! Decides whether a scalar row is accepted, and by which rule the worst case of each of its pieces is found.
//!
//! A row is first proved convex in the decisions for every value of the uncertain data. It is then split into pieces
//! that share no data, and each piece is given a [`Reformulation`].

mod alignment;
mod cholesky;
mod classify;
mod convexity;
mod dcp;
mod maximum;
mod quadratics;
mod quotients;
mod range;
mod refusal;
mod rewrite;
mod signs;
mod split;
mod vertices;

pub(crate) use alignment::Alignment;
pub(crate) use classify::{Reformulation, classify};
pub(crate) use convexity::{Role, affine, convex};
pub(crate) use signs::tighten_by_rows;
pub(crate) use split::split;
pub(crate) use vertices::VertexList;
