//! The sets of the language and their registry. Each gives its support function `σ(d) = max ⟨d, u⟩` with a maximizer,
//! its Euclidean projection with a generalized Jacobian, and its conic form.

mod arguments;
mod ball;
mod bounds;
mod budget;
mod chi2;
mod choose;
mod common;
mod cvar;
mod ellipsoid;
mod hull;
mod intersection;
mod kl;
mod polytope;
mod product;
pub(super) mod search;
mod simplex;
mod spectraplex;
#[cfg(test)]
mod tests;

pub(crate) use arguments::Argument;
pub(crate) use ball::{ball, ball_about};
pub(crate) use bounds::{bounds, constrain as constrain_to_bounds};
pub(crate) use cvar::cvar;
pub(crate) use ellipsoid::ellipsoid;
pub(crate) use intersection::{Condition, Conditions, Halfspace, intersect, with_near_base_point};
pub(crate) use product::product;
pub(crate) use simplex::simplex;
pub(crate) use spectraplex::spectraplex;

use crate::linalg::{self, Curvature};
use crate::program::conic::{Affine, ConicModel, NoConicForm};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

pub(crate) type SetRef = Arc<dyn Set>;

/// A closed nonempty set of flat, row-major vectors.
///
/// For a set that is not convex, `project`, `step` and `conic` act on its convex hull, which has the same
/// worst cases for a linear function; `maximize`, `vertices` and `sample` give true members.
pub(crate) trait Set: std::fmt::Debug + Send + Sync {
    /// The name in the language.
    fn name(&self) -> &'static str;

    fn dim(&self) -> usize;

    fn kind(&self) -> Kind<'_> {
        Kind::Other
    }

    fn is_convex(&self) -> bool {
        true
    }

    /// Whether `−u` is a member whenever `u` is.
    fn is_symmetric(&self) -> bool {
        false
    }

    /// False when `project` and `maximize` each cost a conic solve.
    fn is_cheap(&self) -> bool {
        true
    }

    /// The nominal value, which lies in the relative interior of the convex hull. It may cost a solve.
    fn center(&self) -> Vec<f64>;

    /// The member from which the lowering measures and the methods start, and which fills out a coordinate projection.
    /// It may lie on the boundary. Stored dual certificates refer to it, so it must not change between releases.
    fn base_point(&self) -> Vec<f64> {
        self.center()
    }

    /// False when `maximize` or `center` is a solve of its own, and no formula.
    fn has_closed_form(&self) -> bool {
        true
    }

    /// The least and the greatest value of each entry; outer bounds where the exact ones are costly.
    fn range(&self) -> (Vec<f64>, Vec<f64>);

    /// How far one entry typically moves across the set, which scales the proximal steps; positive.
    fn spread(&self) -> f64;

    /// Writes a member that maximizes `⟨direction, u⟩` and returns the maximum.
    fn maximize(&self, direction: &[f64], member: &mut [f64]) -> f64;

    /// The Euclidean projection, in place.
    fn project(&self, point: &mut [f64]);

    /// Adds a generalized Jacobian of the projection at `point`, whose projection is `projected`.
    fn projection_jacobian(&self, point: &[f64], projected: &[f64], jacobian: &mut Curvature);

    /// Writes the maximizer of `⟨direction, u⟩ − D(u, prox_center)/rho` and returns the maximum.
    ///
    /// `D` is half the squared distance, or a Bregman divergence that agrees with it in scale near the centre.
    fn step(&self, prox_center: &[f64], rho: f64, direction: &[f64], member: &mut [f64]) -> f64 {
        member.copy_from_slice(prox_center);
        linalg::axpy(rho, direction, member);
        self.project(member);
        linalg::dot(direction, member) - linalg::squared_distance(member, prox_center) / (2.0 * rho)
    }

    /// Adds the derivative of `step`'s maximizer, `member`, with respect to the direction.
    fn step_jacobian(
        &self,
        prox_center: &[f64],
        rho: f64,
        direction: &[f64],
        member: &[f64],
        jacobian: &mut Curvature,
    ) {
        let point: smallvec::SmallVec<[f64; 32]> =
            prox_center.iter().zip(direction).map(|(a, d)| a + rho * d).collect();
        jacobian.scaled(rho, |jacobian| self.projection_jacobian(&point, member, jacobian));
    }

    /// Constrains `member` to the set.
    fn conic(&self, member: &[Affine], model: &mut ConicModel) -> Result<(), NoConicForm>;

    /// Members whose convex hull holds the set, if there are at most `limit`.
    fn vertices(&self, _limit: usize) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// The set's projection onto the given entries, if it has a closed form and a member of it, filled out
    /// with the base point's other entries, is always a member of the whole set.
    fn coordinate_projection(&self, _entries: &[u32]) -> Option<SetRef> {
        None
    }

    /// The set as bounds, rows and norms, if it is made of these and its `kind` does not say how.
    fn conditions(&self) -> Option<Conditions> {
        None
    }

    /// The members, each entry divided by its positive scale, for a set whose entries may well differ in
    /// scale. A set that is not convex gives its hull.
    fn rescaled(&self, _scales: &[f64]) -> Option<SetRef> {
        None
    }

    /// A random member.
    fn sample(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        common::along_a_ray(self, rng)
    }

    /// How `sample` draws, as in "uniformly from the ball".
    fn sampling(&self) -> &'static str {
        common::ALONG_A_RAY
    }

    /// The proximal setup that suits mirror descent on the set.
    fn mirror(&self) -> Mirror {
        match self.kind() {
            Kind::Simplex => Mirror::Entropy,
            Kind::Spectraplex { .. } => Mirror::Spectahedron,
            _ => Mirror::Euclidean,
        }
    }
}

/// The sets whose structure other stages use, however they were spelt.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind<'a> {
    /// Bounds may be infinite.
    Box { lower: &'a [f64], upper: &'a [f64] },
    /// `1 ≤ p < ∞`; no centre means the origin.
    Ball { center: Option<&'a [f64]>, radius: f64, p: f64 },
    /// `center + factor·z` for `‖z‖ ≤ 1`.
    Ellipsoid { center: &'a [f64], factor: &'a nalgebra::DMatrix<f64> },
    /// `u ≥ 0` with `Σ uᵢ = 1`.
    Simplex,
    /// Positive semidefinite matrices of trace 1.
    Spectraplex { order: usize },
    /// `‖u‖∞ ≤ 1` and `‖u‖₁ ≤ budget`.
    Budget { budget: f64 },
    /// `matrix·u ≤ bound`.
    Polytope { matrix: &'a linalg::Csr, bound: &'a [f64] },
    /// Known only by its methods.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mirror {
    Euclidean,
    Entropy,
    Spectahedron,
}

/// A set as declared, with the shape of its members.
#[derive(Clone, Debug)]
pub(crate) struct ShapedSet {
    pub set: SetRef,
    pub shape: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SetError {
    /// The position of the parameter in error, and what is wrong with it.
    Argument(usize, String),
    /// Why no point is a member.
    Empty(String),
}

/// Takes one argument for each parameter, and the shape in the declaration's brackets if it has any.
pub(crate) type Constructor = fn(&[Option<Argument>], Option<&[usize]>) -> Result<ShapedSet, SetError>;

/// A set's entry in the registry, which the compiler, help, completion and the reference all read.
pub(crate) struct SetEntry {
    pub name: &'static str,
    /// The names that arguments may be given by, in the order of their positions.
    pub parameters: &'static [&'static str],
    pub signature: &'static str,
    pub summary: &'static str,
    /// A whole model that runs with no data.
    pub example: &'static str,
    pub build: Constructor,
}

pub(crate) static SETS: &[SetEntry] = &[
    ball::ENTRY,
    bounds::ENTRY,
    simplex::ENTRY,
    spectraplex::ENTRY,
    ellipsoid::ENTRY,
    budget::ENTRY,
    polytope::ENTRY,
    hull::ENTRY,
    kl::ENTRY,
    chi2::ENTRY,
    cvar::ENTRY,
    hull::POINTS,
    ball::SPHERE,
    choose::ENTRY,
];
