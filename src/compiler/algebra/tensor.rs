//! Symbolic arrays, held as a sum of structured parts so that data is neither copied nor visited entry by entry.

use super::memory::{check_items, check_memory, collected};
use super::shape::{AxisLabels, Selection, Shape, View, reversed};
use super::{Constant, Factor, Item, Poly, cancel};
use crate::compiler::Fallible;
use crate::settings::compiler::{MAX_LISTED_PARTS, SUMMED_ENTRIES};
use std::ops::Range;
use std::rc::Rc;

/// The entries that may be nonzero, by increasing flat position.
pub(crate) type Entries = Vec<(usize, Poly)>;

#[derive(Clone, Debug)]
pub(crate) struct Tensor {
    pub shape: Shape,
    pub labels: AxisLabels,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Constant(Constant),
    Symbols(Symbols),
    /// An array times one symbolic scalar.
    Scaled(Constant, Rc<Poly>),
    /// A matrix times a vector of consecutive symbols.
    Mapped(Constant, Symbols),
    Entries(Rc<Entries>),
}

/// A multiple of a view of `x`, or of `u`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Symbols {
    pub noise: bool,
    pub view: View,
    pub scale: f64,
}

impl Symbols {
    pub fn push_to(&self, sum: &mut Poly, weight: f64, position: usize) {
        if self.noise {
            sum.push(weight * self.scale, Some(position as u32), Factor::One);
        } else {
            sum.push(weight * self.scale, None, Factor::Decision(position as u32));
        }
    }

    fn entry(&self, shape: &Shape, flat: usize, weight: f64) -> Poly {
        let mut entry = Poly::default();
        self.push_to(&mut entry, weight, self.view.position(shape, flat));
        entry
    }

    /// Adds the inner product of consecutive symbols with a constant vector. Decisions may be times an entry of `u`.
    pub fn dot_into(&self, sum: &mut Poly, vector: &Constant, noise: Option<u32>) -> Fallible<()> {
        let (first, all) = (self.view.offset, 0..vector.shape.size());
        if self.noise {
            vector.visit(all, |j, value| self.push_to(sum, value, first + j));
        } else if vector.is_sparse() {
            sum.items.reserve(vector.stored());
            vector.visit(all, |j, value| sum.push(self.scale * value, noise, Factor::Decision((first + j) as u32)));
        } else {
            sum.push_run(self.scale, noise, first, &vector.values()?);
        }
        Ok(())
    }
}

impl Part {
    /// About how many entries are nonzero.
    pub fn stored(&self, shape: &Shape) -> usize {
        match self {
            Part::Constant(constant) | Part::Scaled(constant, _) => constant.stored(),
            Part::Symbols(_) | Part::Mapped(..) => shape.size(),
            Part::Entries(entries) => entries.len(),
        }
    }

    /// About how much memory the entries take when written out, with as much again for what is made of them.
    fn written_bytes(&self, shape: &Shape) -> usize {
        let items = match self {
            Part::Scaled(constant, poly) => constant.stored() * poly.items.len(),
            Part::Mapped(matrix, symbols) if symbols.noise || matrix.is_sparse() => matrix.stored(),
            _ => self.stored(shape),
        };
        2 * (self.stored(shape) * size_of::<(usize, Poly)>() + items * size_of::<Item>())
    }

    /// Visits the entries that may be nonzero in a range of flat positions, in order.
    pub fn visit(&self, shape: &Shape, range: Range<usize>, visit: &mut dyn FnMut(usize, Poly)) -> Fallible<()> {
        match self {
            Part::Constant(constant) => constant.visit(range, |flat, value| visit(flat, value.into())),
            Part::Scaled(constant, poly) => constant.visit(range, |at, v| visit(at, Poly::clone(poly).scaled(v))),
            Part::Symbols(symbols) => range.for_each(|flat| visit(flat, symbols.entry(shape, flat, 1.0))),
            Part::Mapped(matrix, symbols) => {
                for row in range {
                    let (mut poly, width) = (Poly::default(), matrix.shape[1]);
                    if matrix.is_sparse() {
                        let (first, start) = (symbols.view.offset, row * width);
                        matrix.visit(start..start + width, |at, v| symbols.push_to(&mut poly, v, first + at - start));
                    } else {
                        symbols.dot_into(&mut poly, &matrix.slab(row), None)?;
                    }
                    visit(row, poly);
                }
            }
            Part::Entries(entries) => {
                let in_place = entries.get(range.start).is_some_and(|entry| entry.0 == range.start);
                let first = if in_place { range.start } else { entries.partition_point(|entry| entry.0 < range.start) };
                let inside = entries[first..].iter().take_while(|entry| entry.0 < range.end);
                inside.for_each(|(flat, poly)| visit(*flat, poly.clone()));
            }
        }
        Ok(())
    }

    pub fn scale(&mut self, factor: f64) -> Fallible<()> {
        match self {
            Part::Constant(constant) => *constant = constant.map(|value| factor * value)?,
            Part::Symbols(symbols) | Part::Mapped(_, symbols) => symbols.scale *= factor,
            Part::Scaled(_, poly) => *poly = Rc::new(Poly::clone(poly).scaled(factor)),
            Part::Entries(entries) => Rc::make_mut(entries).iter_mut().for_each(|(_, poly)| poly.scale(factor)),
        }
        Ok(())
    }
}

/// Sorts entries and adds up those in one place.
pub(crate) fn gathered(mut entries: Entries) -> Entries {
    if !entries.is_sorted_by_key(|entry| entry.0) {
        entries.sort_by_key(|entry| entry.0);
    }
    entries.dedup_by(|next, last| {
        if next.0 == last.0 {
            last.1.absorb(std::mem::take(&mut next.1));
        }
        next.0 == last.0
    });
    entries
}

impl Tensor {
    pub fn new(shape: Shape, part: Part) -> Self {
        Self { shape, labels: None, parts: vec![part] }
    }

    pub fn from_entries(shape: Shape, entries: Entries) -> Self {
        Self::new(shape, Part::Entries(Rc::new(entries)))
    }

    /// Consecutive entries of `x`, or of `u`.
    pub fn symbols(shape: Shape, noise: bool, first: usize) -> Self {
        Self::new(shape, Part::Symbols(Symbols { noise, view: View::packed(first, &shape), scale: 1.0 }))
    }

    pub fn stored(&self) -> usize {
        self.parts.iter().map(|part| part.stored(&self.shape)).sum()
    }

    /// The symbolic scalars that the parts hold.
    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        self.parts.iter().flat_map(|part| {
            let entries = if let Part::Entries(entries) = part { &entries[..] } else { &[] };
            let factor = if let Part::Scaled(_, poly) = part { Some(&**poly) } else { None };
            entries.iter().map(|entry| &entry.1).chain(factor)
        })
    }

    pub fn has_decisions(&self) -> bool {
        self.has_symbols(false) || self.polys().any(Poly::has_decisions)
    }

    pub fn is_uncertain(&self) -> bool {
        self.has_symbols(true) || self.polys().any(Poly::is_uncertain)
    }

    fn has_symbols(&self, noise: bool) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Symbols(own) | Part::Mapped(_, own) if own.noise == noise))
    }

    pub fn entry(&self, flat: usize) -> Fallible<Poly> {
        let mut sum = Poly::default();
        for part in &self.parts {
            part.visit(&self.shape, flat..flat + 1, &mut |_, poly| sum.absorb(poly))?;
        }
        Ok(sum)
    }

    pub fn entries_in(&self, range: Range<usize>) -> Fallible<Entries> {
        let mut entries = Entries::with_capacity(if range.len() == self.shape.size() { self.stored() } else { 0 });
        for part in &self.parts {
            part.visit(&self.shape, range.clone(), &mut |flat, poly| entries.push((flat, poly)))?;
        }
        Ok(gathered(entries))
    }

    /// Refuses an array whose entries, written out, would have too many coefficients.
    pub fn check_size(&self) -> Fallible<()> {
        let items = |part: &Part| match part {
            Part::Scaled(constant, poly) => constant.stored().saturating_mul(poly.items.len()),
            Part::Constant(_) | Part::Entries(_) => 0,
            Part::Symbols(_) | Part::Mapped(..) => self.shape.size(),
        };
        check_items(self.parts.iter().map(items).max().unwrap_or(0))
    }

    pub fn entries(&self) -> Fallible<Entries> {
        self.check_size()?;
        check_memory(self.parts.iter().map(|part| part.written_bytes(&self.shape)).sum())?;
        if self.parts.len() < 2 || self.stored() < self.shape.size() {
            return self.entries_in(0..self.shape.size());
        }
        let mut entries = Entries::from_iter((0..self.shape.dense_size()?).map(|flat| (flat, Poly::default())));
        // A block of entries at a time, so that a sum of many parts stays in the cache.
        for (block, sums) in entries.chunks_mut(SUMMED_ENTRIES).enumerate() {
            let first = block * SUMMED_ENTRIES;
            for part in &self.parts {
                part.visit(&self.shape, first..first + sums.len(), &mut |flat, poly| {
                    sums[flat - first].1.absorb(poly)
                })?;
            }
        }
        Ok(entries)
    }

    /// The same array, quick to read entry by entry even if it is a sum of many sparse parts.
    pub fn compacted(mut self) -> Fallible<Self> {
        let listed = |part: &Part| matches!(part, Part::Entries(_));
        if self.parts.iter().filter(|part| listed(part)).count() > MAX_LISTED_PARTS {
            let (parts, rest) = self.parts.into_iter().partition(listed);
            self.parts = rest;
            self.parts.push(Part::Entries(Rc::new(Tensor { shape: self.shape, labels: None, parts }.entries()?)));
        }
        Ok(self)
    }

    pub fn push(&mut self, part: Part) -> Fallible<()> {
        match (self.parts.first_mut(), part) {
            (Some(Part::Constant(sum)), Part::Constant(constant)) => *sum = sum.zip(&constant, cancel::add)?,
            (_, constant @ Part::Constant(_)) => self.parts.insert(0, constant),
            (_, part) => self.parts.push(part),
        }
        Ok(())
    }

    /// The array with its entries rearranged: by `constant` or `view` where a part allows, and otherwise by `listed`.
    fn rearranged(
        &self,
        shape: Shape,
        constant: impl Fn(&Constant) -> Fallible<Constant>,
        view: impl Fn(&View) -> Option<View>,
        listed: impl Fn(&Part) -> Fallible<Entries>,
    ) -> Fallible<Self> {
        let parts = self.parts.iter().map(|part| match part {
            Part::Constant(array) => Ok(Part::Constant(constant(array)?)),
            Part::Scaled(array, poly) => Ok(Part::Scaled(constant(array)?, poly.clone())),
            Part::Symbols(old) if let Some(view) = view(&old.view) => Ok(Part::Symbols(Symbols { view, ..*old })),
            _ => Ok(Part::Entries(Rc::new(listed(part)?))),
        });
        Ok(Self { shape, labels: None, parts: parts.collect::<Fallible<_>>()? })
    }

    /// A part's entries, each moved to a new flat position.
    fn moved(&self, part: &Part, place: impl Fn(usize) -> usize) -> Fallible<Entries> {
        check_memory(part.written_bytes(&self.shape))?;
        let mut entries = Entries::new();
        part.visit(&self.shape, 0..self.shape.size(), &mut |flat, poly| entries.push((place(flat), poly)))?;
        Ok(gathered(entries))
    }

    pub fn transposed(self) -> Fallible<Self> {
        let shape = self.shape.transposed();
        let [rows, columns] = *self.shape else { return Ok(Self { shape, ..self }) };
        let view = |view: &View| Some(view.transposed(&self.shape));
        let listed = |part: &Part| self.moved(part, |flat| flat % columns * rows + flat / columns);
        let transposed = self.rearranged(shape, |array| Ok(array.transposed()), view, listed)?;
        Ok(Self { labels: reversed(&self.labels), ..transposed })
    }

    pub fn reshaped(&self, shape: Shape) -> Fallible<Self> {
        let repacked = |view: &View| view.is_packed(&self.shape).then(|| View::packed(view.offset, &shape));
        self.rearranged(shape, |array| array.reshaped(shape), repacked, |part| self.moved(part, |flat| flat))
    }

    /// The entries, each times its own constant, at the cost of the sparser side.
    pub fn weighted(&self, weights: &Constant) -> Fallible<Entries> {
        if let [Part::Symbols(symbols)] = &self.parts[..] {
            check_memory(weights.stored() * size_of::<(usize, Poly)>())?;
            let mut entries = Entries::with_capacity(weights.stored());
            weights.visit(0..self.shape.size(), |flat, w| entries.push((flat, symbols.entry(&self.shape, flat, w))));
            return Ok(entries);
        }
        if weights.is_sparse() && weights.stored() < self.stored() {
            return collected(weights.nonzeros().into_iter().map(|(flat, w)| Ok((flat, self.entry(flat)?.scaled(w)))));
        }
        let mut entries = self.entries()?;
        entries.iter_mut().for_each(|(flat, entry)| entry.scale(weights.get(*flat)));
        Ok(entries)
    }

    /// Each entry times a scalar, if the one is an entry of `u` and the other a decision, as in `sum d_j w_j`.
    pub fn symbols_times(&self, scalar: &Poly) -> Fallible<Option<Entries>> {
        let ([Part::Symbols(symbols @ Symbols { noise: true, .. })], [item], 0.0) =
            (&self.parts[..], &scalar.items[..], scalar.constant)
        else {
            return Ok(None);
        };
        let (weight, size) = (symbols.scale * item.weight, self.shape.size());
        if !matches!(item, Item { noise: None, factor: Factor::Decision(_), .. }) || weight == 0.0 {
            return Ok(None);
        }
        check_items(size)?;
        check_memory(size * size_of::<(usize, Poly)>())?;
        let noise = |flat| Some(symbols.view.position(&self.shape, flat) as u32);
        Ok(Some((0..size).map(|flat| (flat, Item { weight, noise: noise(flat), ..item.clone() }.into())).collect()))
    }

    pub fn select(&self, selection: &Selection) -> Fallible<Self> {
        let listed = |part: &Part| {
            let mut entries = Entries::new();
            for flat in 0..selection.shape.dense_size()? {
                let origin = selection.origin(flat);
                part.visit(&self.shape, origin..origin + 1, &mut |_, poly| entries.push((flat, poly)))?;
            }
            Ok(entries)
        };
        let selected =
            self.rearranged(selection.shape, |array| array.select(selection), |view| view.select(selection), listed)?;
        Ok(Self { labels: selection.labels(&self.labels, false), ..selected })
    }
}
