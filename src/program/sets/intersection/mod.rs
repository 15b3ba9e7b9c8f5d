//! Intersections of convex sets, which the language writes as `A & B`, `polytope` or `where`. The conditions are put in
//! a canonical form, simplified, and recognised as a named set if they are one. Otherwise `region` chooses the cheapest
//! method that can project onto them and maximize over them.

mod bounding_box;
mod center;
mod conditions;
mod norm_ball;
mod region;
mod rescale;
mod simplify;
mod vertices;

pub(crate) use conditions::{Condition, Conditions, Halfspace};

use super::common::{self, ALONG_A_RAY, along_a_ray, difference, gaussian, length, picked, unit_vector};
use super::{Kind, Set, SetError, SetRef, bounds};
use crate::linalg::{self, Csr, Curvature};
use crate::program::conic::{Affine, ConicModel, NoConicForm};
use crate::settings::sets::*;
use crate::support::cancellation::checkpoint;
use crate::tolerances::sets::{MEMBERSHIP, RELATIVE_ZERO, ZERO_RANGE_END};
use bounding_box::Intervals;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use region::{Region, sizes};
use std::sync::{Arc, OnceLock};

/// The intersection of convex sets of one dimension, as the simplest set that it equals.
pub(crate) fn intersect(parts: Vec<SetRef>) -> Result<SetRef, SetError> {
    let mut conditions = Conditions::new(parts.iter().map(|part| part.dim()).max().unwrap_or(0));
    parts.iter().rev().for_each(|part| conditions.add_set(part));
    conditions.into_set()
}

/// The same set with a base point of the size of its smallest member, if its own is far larger and it needs conic
/// solves. A cap of 1e8 that stands in for no cap would otherwise leave every value measured from about 1e8.
pub(crate) fn with_near_base_point(set: SetRef) -> Result<SetRef, SetError> {
    let Some(mut conditions) = (!set.is_cheap()).then(|| set.conditions()).flatten() else { return Ok(set) };
    let (base, mut nearest) = (set.base_point(), vec![0.0; set.dim()]);
    set.project(&mut nearest);
    let share = length(&nearest) / length(&base);
    if !(RELATIVE_ZERO..1.0 / REMOTE_BASE_POINT).contains(&share) {
        return Ok(set);
    }
    let inward = difference(&base, &nearest);
    linalg::axpy(share, &inward, &mut nearest);
    conditions.base_points.insert(0, nearest);
    conditions.into_set()
}

impl Conditions {
    /// The simplest set that the conditions describe.
    pub fn into_set(mut self) -> Result<SetRef, SetError> {
        self.simplify()?;
        if let Some(set) = self.recognise() {
            return Ok(set);
        }
        let extent = self.extent()?;
        let (region, is_cheap) = region::choose(&self, &extent)?;
        let set = Intersection { conditions: self, extent, region, is_cheap, lazy: Lazy::default() };
        if set.dim() == 1 {
            let (lower, upper) = set.range();
            return Ok(bounds(lower, upper));
        }
        Ok(Arc::new(set))
    }
}

#[derive(Debug)]
struct Intersection {
    conditions: Conditions,
    extent: Intervals,
    region: Box<dyn Region>,
    is_cheap: bool,
    lazy: Lazy,
}

/// What costs many maximizations or much memory, and is often not asked for.
#[derive(Debug, Default)]
struct Lazy {
    range: OnceLock<Intervals>,
    /// The mean of a few extreme points, and their greatest distance from it.
    probe: OnceLock<(Vec<f64>, f64)>,
    center: OnceLock<Vec<f64>>,
    base_point: OnceLock<Vec<f64>>,
    /// Whether the set is known to hold a member's entries filled out with the base point's.
    has_coordinate_projections: OnceLock<bool>,
    fills_range: OnceLock<bool>,
    rows: OnceLock<(Csr, Vec<f64>)>,
}

impl Intersection {
    fn is_bounded(&self) -> bool {
        self.extent.iter().all(|(least, most)| (most - least).is_finite())
    }

    fn contains(&self, point: &[f64]) -> bool {
        self.conditions.most_violated(point, &sizes(&self.extent), MEMBERSHIP).is_none()
    }

    fn extreme(&self, direction: &[f64]) -> Vec<f64> {
        let mut member = vec![0.0; self.dim()];
        checkpoint();
        self.region.maximize(direction, &mut member);
        member
    }

    fn exact_interval(&self, index: usize) -> (f64, f64) {
        let (least, most) = self.extent[index];
        let end = |sign: f64| self.extreme(&unit_vector(self.dim(), index, sign))[index];
        // Signs are read from the range, so an end that is zero up to rounding is zero.
        let clean = |end: f64| if end.abs() <= ZERO_RANGE_END * (most - least) { 0.0 } else { end }.clamp(least, most);
        let (low, high) = (clean(end(-1.0)), clean(end(1.0)));
        (low.min(high), high)
    }

    fn probe(&self) -> &(Vec<f64>, f64) {
        self.lazy.probe.get_or_init(|| {
            let (dim, mut rng) = (self.dim(), ChaCha8Rng::seed_from_u64(0));
            if !self.is_bounded() {
                let mut nearest = vec![0.0; dim];
                self.region.project(&mut nearest);
                return (nearest, 0.0);
            }
            let direction = |index| {
                if dim <= PROBE_DIRECTIONS { unit_vector(dim, index, 1.0) } else { gaussian(dim, &mut rng) }
            };
            let both = |direction: Vec<f64>| [difference(&vec![0.0; dim], &direction), direction];
            let most = if dim <= MAX_FULLY_PROBED { PROBE_DIRECTIONS } else { FEW_PROBE_DIRECTIONS };
            let extremes: Vec<_> = (0..most.min(dim)).map(direction).flat_map(both).map(|d| self.extreme(&d)).collect();
            let mut mean = vec![0.0; dim];
            extremes.iter().for_each(|extreme| linalg::axpy(1.0 / extremes.len() as f64, extreme, &mut mean));
            let radius = extremes.iter().map(|extreme| length(&difference(extreme, &mean))).fold(0.0, f64::max);
            (mean, radius)
        })
    }

    /// Whether the entries are nonnegative and the slabs limit only positive combinations, from above.
    fn is_packing(&self) -> bool {
        let limits = |slab: &conditions::Slab| slab.least.is_infinite() && slab.terms.iter().all(|term| term.1 > 0.0);
        self.conditions.lower.iter().all(|&least| least == 0.0) && self.conditions.slabs.iter().all(limits)
    }

    /// A uniform member, if one of so many uniform points of the range is one.
    fn by_rejection(&self, tries: usize, rng: &mut ChaCha8Rng) -> Option<Vec<f64>> {
        let (lower, upper) = self.range();
        let range = bounds(lower, upper);
        (0..tries).map(|_| range.sample(rng)).find(|point| self.contains(point))
    }

    fn fills_range(&self) -> bool {
        let probe = || self.by_rejection(REJECTION_PROBES, &mut ChaCha8Rng::seed_from_u64(0)).is_some();
        *self.lazy.fills_range.get_or_init(probe)
    }
}

impl Set for Intersection {
    fn name(&self) -> &'static str {
        if self.conditions.is_linear() { "polytope" } else { "intersection" }
    }

    fn dim(&self) -> usize {
        self.conditions.dim()
    }

    fn kind(&self) -> Kind<'_> {
        if !self.conditions.is_linear() {
            return Kind::Other;
        }
        let (matrix, bound) = self.lazy.rows.get_or_init(|| {
            let (mut matrix, mut bounds) = (Csr::new(self.dim()), Vec::new());
            for slab in self.conditions.slabs_and_bounds() {
                for (sign, bound) in slab.sides() {
                    matrix.push_row(slab.terms.iter().map(|&(index, weight)| (index as u32, sign * weight)));
                    bounds.push(bound);
                }
            }
            (matrix, bounds)
        });
        Kind::Polytope { matrix, bound }
    }

    fn is_symmetric(&self) -> bool {
        let Conditions { slabs, norms, sets, general, .. } = &self.conditions;
        self.conditions.intervals().chain(slabs.iter().map(|slab| (slab.least, slab.most))).all(|(lo, hi)| lo == -hi)
            && norms.iter().flat_map(|norm| &norm.center).all(|&entry| entry == 0.0)
            && sets.iter().all(|set| set.is_symmetric())
            && general.is_empty()
    }

    fn is_cheap(&self) -> bool {
        self.is_cheap
    }

    fn has_closed_form(&self) -> bool {
        false
    }

    fn center(&self) -> Vec<f64> {
        if self.is_bounded() { self.lazy.center.get_or_init(|| self.find_center()).clone() } else { self.base_point() }
    }

    /// The origin or a part's base point, if it is a member, since the set may then have coordinate projections.
    fn base_point(&self) -> Vec<f64> {
        let find = || {
            let origin = (self.is_symmetric() || (self.is_packing() && self.conditions.is_linear()))
                .then(|| vec![0.0; self.dim()]);
            let written =
                self.conditions.base_points.iter().chain(self.conditions.norms.iter().map(|norm| &norm.center));
            origin.iter().chain(written).find(|center| self.contains(center)).unwrap_or_else(|| &self.probe().0).clone()
        };
        self.lazy.base_point.get_or_init(find).clone()
    }

    fn range(&self) -> (Vec<f64>, Vec<f64>) {
        if self.dim() > MAX_EXACT_RANGE || !self.is_bounded() {
            return self.extent.iter().copied().unzip();
        }
        let exact = || (0..self.dim()).map(|index| self.exact_interval(index)).collect();
        self.lazy.range.get_or_init(exact).iter().copied().unzip()
    }

    fn spread(&self) -> f64 {
        let (mean, radius) = self.probe();
        common::spread(if *radius > RELATIVE_ZERO * length(mean) { *radius } else { 0.0 }, self.dim())
    }

    fn maximize(&self, direction: &[f64], member: &mut [f64]) -> f64 {
        if direction.iter().all(|&d| d == 0.0) {
            member.copy_from_slice(&self.base_point());
            return 0.0;
        }
        checkpoint();
        self.region.maximize(direction, member)
    }

    fn project(&self, point: &mut [f64]) {
        checkpoint();
        self.region.project(point);
    }

    fn projection_jacobian(&self, point: &[f64], _projected: &[f64], jacobian: &mut Curvature) {
        self.region.jacobian(point, jacobian);
    }

    fn conic(&self, member: &[Affine], model: &mut ConicModel) -> Result<(), NoConicForm> {
        self.conditions.conic(member, model)
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vec<f64>>> {
        let (lower, upper) = self.range();
        self.conditions.vertices(&lower, &upper, limit)
    }

    fn coordinate_projection(&self, entries: &[u32]) -> Option<SetRef> {
        let Conditions { lower, upper, slabs, norms, sets, general, .. } = &self.conditions;
        let check = || {
            let base = self.base_point();
            let from_zero =
                slabs.len() <= MAX_PROJECTED_SLABS && self.is_packing() && base.iter().all(|&entry| entry == 0.0);
            (slabs.is_empty() || from_zero) && norms.iter().all(|norm| norm.center == base)
        };
        if !(sets.is_empty() && general.is_empty() && *self.lazy.has_coordinate_projections.get_or_init(check)) {
            return None;
        }
        let mut kept =
            Conditions { lower: picked(lower, entries), upper: picked(upper, entries), ..Conditions::default() };
        for norm in norms {
            kept.add_norm(picked(&norm.center, entries), picked(&norm.weights, entries), norm.p, norm.radius);
        }
        for slab in slabs {
            let weight = |entry: u32| {
                slab.terms.binary_search_by_key(&(entry as usize), |term| term.0).map_or(0.0, |at| slab.terms[at].1)
            };
            kept.add_row(entries.iter().copied().map(weight).enumerate(), slab.least, slab.most);
        }
        kept.into_set().ok()
    }

    fn conditions(&self) -> Option<Conditions> {
        Some(self.conditions.clone())
    }

    fn rescaled(&self, scales: &[f64]) -> Option<SetRef> {
        let mut conditions = self.conditions.rescaled(scales)?;
        conditions.base_points.insert(0, common::divided(&self.base_point(), scales));
        conditions.into_set().ok()
    }

    fn sample(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let uniform = if self.fills_range() { self.by_rejection(MAX_REJECTIONS, rng) } else { None };
        uniform.unwrap_or_else(|| along_a_ray(self, rng))
    }

    fn sampling(&self) -> &'static str {
        if self.fills_range() { "uniformly from the set" } else { ALONG_A_RAY }
    }
}
