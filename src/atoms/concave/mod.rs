//! The worst case of a row that is concave, but not affine, in the uncertain data.

use super::AtomRef;
use crate::program::Program;
use crate::sets::SetRef;

/// The maximum over `u` in a convex set of `⟨args[..K], u⟩ − Σⱼ args[K + j]·cⱼ(u)`, where `cⱼ` is form `forms[j]`
/// of `penalties`, a certain program over `u`, and `args[K + j] ≥ 0`.
pub(crate) fn concave(set: SetRef, penalties: Program, forms: Vec<usize>) -> AtomRef {
    todo!()
}
