//! The bounds on the decisions `x`, the sets of the uncertain data `u`, and the decision rules that join them.

use crate::compiler::algebra::{Factor, Poly};
use crate::linalg::{self, all_finite};
use crate::program::sets::{Kind, SetRef};
use crate::settings::compiler::UNEVEN_WIDTHS;
use crate::support::diagnostic::Span;
use crate::tolerances::compiler::{BASE_POINT_DRIFT, FIXED_ENTRY};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Entries of `u` in increasing order; the others are at their sets' base points.
pub(crate) type Scenario = Vec<(usize, f64)>;

#[derive(Debug, Default)]
pub(crate) struct Space {
    /// Bounds that each decision's declaration implies.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// They tile `u`, in order.
    pub regions: Vec<Region>,
    /// The name and place of each uncertain declaration.
    pub declarations: Vec<(String, Span)>,
    /// The coefficients of the decision rules: by decision, then by entry of `u`.
    pub rule_terms: Vec<RuleTerm>,
}

/// An adapted decision is `x[decision]` plus, for each of its terms, `x[coefficient] · (u[noise] − base)`. Its own
/// place in `x` thus holds its value at the base point, which keeps the decision's bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RuleTerm {
    pub decision: usize,
    pub noise: u32,
    pub coefficient: usize,
}

/// An uncertain declaration, or one member of a family.
#[derive(Debug)]
pub(crate) struct Region {
    pub entries: Range<u32>,
    pub declaration: usize,
    pub geometry: Arc<Geometry>,
}

/// A set, with the facts that are read often.
#[derive(Debug)]
pub(crate) struct Geometry {
    pub set: SetRef,
    pub base: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Whether its entries are independent.
    pub is_box: bool,
    center: OnceLock<Vec<f64>>,
    equilibrated: OnceLock<Option<SetRef>>,
    pub vertices: OnceLock<Option<Arc<Vec<Vec<f64>>>>>,
}

impl Geometry {
    /// Nothing if the set is unbounded.
    pub fn new(set: SetRef) -> Option<Self> {
        let (lower, upper) = set.range();
        (all_finite(&lower) && all_finite(&upper)).then(|| {
            let is_box = matches!(set.kind(), Kind::Box { .. });
            let (center, equilibrated, vertices) = Default::default();
            Self { base: set.base_point(), lower, upper, is_box, center, equilibrated, vertices, set }
        })
    }

    /// The nominal value. No solve needs it, so it is found only when it is asked for.
    pub fn center(&self) -> &[f64] {
        self.center.get_or_init(|| self.set.center())
    }

    /// About how far an entry moves either way; positive.
    pub fn scale(&self, offset: usize) -> f64 {
        let (half_width, size) = (0.5 * (self.upper[offset] - self.lower[offset]), self.upper[offset].abs());
        [half_width, size].into_iter().find(|scale| *scale > FIXED_ENTRY * size).unwrap_or(1.0)
    }

    /// The set with each entry divided by its scale, if the scales differ so much that no one step length suits them
    /// all.
    pub fn equilibrated(&self) -> Option<&SetRef> {
        let even = || {
            let scales = Vec::from_iter((0..self.base.len()).map(|offset| self.scale(offset)));
            let least = scales.iter().copied().fold(f64::INFINITY, f64::min);
            let set = (linalg::max_norm(&scales) > UNEVEN_WIDTHS * least).then(|| self.set.rescaled(&scales))??;
            // A projection is filled out with the base point, so that must stay where it is.
            let moves = set.base_point().into_iter().zip(scales).zip(&self.base);
            let moved = moves.map(|((z, scale), u)| (z - u / scale).abs() / (1.0 + z.abs())).fold(0.0, f64::max);
            (moved <= BASE_POINT_DRIFT).then_some(set)
        };
        self.equilibrated.get_or_init(even).as_ref()
    }
}

impl Region {
    pub fn offset(&self, entry: u32) -> usize {
        (entry - self.entries.start) as usize
    }

    /// The entry at the set's base point, which for a box, a ball or an ellipsoid is its centre.
    pub fn base(&self, entry: u32) -> f64 {
        self.geometry.base[self.offset(entry)]
    }

    pub fn center(&self, entry: u32) -> f64 {
        self.geometry.center()[self.offset(entry)]
    }

    pub fn interval(&self, entry: u32) -> (f64, f64) {
        (self.geometry.lower[self.offset(entry)], self.geometry.upper[self.offset(entry)])
    }

    /// The set's projection on some entries if it has a closed form, or else the whole set; with the entries it covers.
    pub fn coordinate_projection(&self, touched: &[u32]) -> (SetRef, Vec<u32>) {
        self.projection_of(&self.geometry.set, touched)
    }

    /// The same, of the set in any scaling.
    pub fn projection_of(&self, set: &SetRef, touched: &[u32]) -> (SetRef, Vec<u32>) {
        let offsets = Vec::from_iter(touched.iter().map(|entry| entry - self.entries.start));
        match (touched.len() < self.entries.len()).then(|| set.coordinate_projection(&offsets)).flatten() {
            Some(projection) => (projection, touched.to_vec()),
            None => (set.clone(), self.entries.clone().collect()),
        }
    }

    /// The member that maximizes a linear function of some entries, in order, and the maximum.
    pub fn maximize(&self, gradient: &[(u32, f64)]) -> (Scenario, f64) {
        let (set, entries) = self.coordinate_projection(&Vec::from_iter(gradient.iter().map(|&(entry, _)| entry)));
        let (mut direction, mut member) = (vec![0.0; entries.len()], vec![0.0; entries.len()]);
        for (entry, coefficient) in gradient {
            direction[entries.partition_point(|other| other < entry)] += coefficient;
        }
        set.maximize(&direction, &mut member);
        let maximum = linalg::dot(&direction, &member);
        (entries.into_iter().map(|entry| entry as usize).zip(member).collect(), maximum)
    }
}

impl Space {
    pub fn region(&self, entry: u32) -> &Region {
        // Many regions are nearly always one family, whose members are equally long.
        let total = self.regions.last().map_or(1, |last| u64::from(last.entries.end).max(1));
        let guess = self.regions.get((u64::from(entry) * self.regions.len() as u64 / total) as usize);
        let search = || &self.regions[self.regions.partition_point(|region| region.entries.end <= entry)];
        guess.filter(|region| region.entries.contains(&entry)).unwrap_or_else(search)
    }

    /// The largest magnitude that an entry of `u` takes.
    pub fn extent(&self, entry: u32) -> f64 {
        let (lower, upper) = self.region(entry).interval(entry);
        lower.abs().max(upper.abs())
    }

    /// Cuts items that are in the order of their entries into one run a region.
    pub fn by_region<'a, T>(
        &'a self,
        mut items: &'a [T],
        entry: impl Fn(&T) -> u32,
    ) -> impl Iterator<Item = (&'a Region, &'a [T])> {
        std::iter::from_fn(move || {
            let region = self.region(entry(items.first()?));
            let inside = items.split_off(..items.partition_point(|item| entry(item) < region.entries.end))?;
            Some((region, inside))
        })
    }

    /// The smallest run that holds the given one and is independent of all other entries.
    pub fn closure(&self, run: Range<u32>) -> Range<u32> {
        let first = self.region(run.start);
        let last = if run.end <= first.entries.end { first } else { self.region(run.end - 1) };
        let start = if first.geometry.is_box { run.start } else { first.entries.start };
        start..if last.geometry.is_box { run.end } else { last.entries.end }
    }

    /// The `u` that maximizes a linear function of some entries, in order, and the maximum.
    pub fn maximize(&self, gradient: &[(u32, f64)]) -> (Scenario, f64) {
        let parts = self.by_region(gradient, |&(entry, _)| entry).map(|(region, gradient)| region.maximize(gradient));
        let (scenarios, maxima): (Vec<_>, Vec<_>) = parts.unzip();
        (scenarios.concat(), maxima.iter().fold(0.0, |sum, maximum| sum + maximum))
    }

    /// The terms of each adapted decision in a run.
    pub fn rules(&self, decisions: &Range<usize>) -> impl Iterator<Item = &[RuleTerm]> + use<'_> {
        let before = |end: usize| self.rule_terms.partition_point(|term| term.decision < end);
        self.rule_terms[before(decisions.start)..before(decisions.end)].chunk_by(|a, b| a.decision == b.decision)
    }

    /// What a decision's rule terms add to it.
    pub fn rule_sum(&self, terms: &[RuleTerm]) -> Poly {
        let mut sum = Poly::default();
        for &RuleTerm { noise, coefficient, .. } in terms {
            sum.push(1.0, Some(noise), Factor::Decision(coefficient as u32));
            sum.push(-self.region(noise).base(noise), None, Factor::Decision(coefficient as u32));
        }
        sum
    }

    /// An expression with the uncertain data at its base point.
    pub fn at_base(&self, poly: &Poly) -> Poly {
        poly.substituted(&|entry| Some(self.region(entry).base(entry).into()))
    }
}
