//! The library's public face: a [`Model`] compiles to a [`Problem`], which solves to a [`Solution`].

mod array;
mod constraint;
mod error;
mod model;
mod options;
mod problem;
mod solution;
mod start;

pub use array::Array;
pub use constraint::Constraint;
pub use error::{Diagnostic, Error};
pub use model::Model;
pub use options::{Options, Progress};
pub use problem::Problem;
pub use solution::{Solution, Status};

pub(crate) use array::{Part, parts, subscripts};
pub(crate) use model::{Provenance, declared_name};
pub(crate) use options::method_names;
pub(crate) use solution::WeightedScenario;
pub(crate) use start::{Decision, Start};
