//! Sums of constants, in which terms that cancel leave exactly zero.
//!
//! A decimal such as 0.1 is rounded when it is read, so `0.3 - 0.1 - 0.2` is not zero in binary even if it is added
//! without error. A sum counts as zero when it is within the rounding of the terms that can have been rounded.

use super::{Constant, Part, Value};
use crate::compiler::Fallible;
use crate::linalg::two_sum;
use crate::settings::compiler::CANCELLATION_BLOCK;
use crate::tolerances::compiler::{EXACT_STEP, TERM_ROUNDING};
use smallvec::SmallVec;

/// From here on every number is whole.
const ALL_WHOLE: f64 = 1.0 / f64::EPSILON;

pub(super) fn is_exact(term: f64) -> bool {
    let steps = term / EXACT_STEP;
    steps.abs() >= ALL_WHOLE || steps as i64 as f64 == steps
}

/// A compensated sum (Neumaier's), with a bound on the rounding that its terms came with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CompensatedSum {
    sum: f64,
    compensation: f64,
    rounding: f64,
}

impl CompensatedSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        self.add_rounded(term, 0.0);
    }

    /// Adds a term that is itself a sum, whose terms came with the given rounding.
    #[inline]
    fn add_rounded(&mut self, term: f64, rounding: f64) {
        let (sum, error) = two_sum(self.sum, term);
        self.compensation += error;
        self.rounding += if is_exact(term) { rounding } else { rounding.max(TERM_ROUNDING * term.abs()) };
        self.sum = sum;
        // After `a - a` nothing is in doubt, and a small term that follows is meant.
        if sum + self.compensation == 0.0 {
            *self = Self::default();
        }
    }

    pub fn value(self) -> f64 {
        match self.sum + self.compensation {
            _ if !self.sum.is_finite() => self.sum,
            value if value.abs() <= self.rounding => 0.0,
            value => value,
        }
    }

    /// The value as a scalar that remembers its rounding, for the sums that it goes on to.
    pub fn to_constant(self) -> Constant {
        let value = self.value();
        Constant::rounded(value, if value == 0.0 { 0.0 } else { self.rounding })
    }
}

/// `a + b`, or zero if they cancel.
#[inline]
pub(super) fn add(a: f64, b: f64) -> f64 {
    #[cold]
    fn carefully(a: f64, b: f64) -> f64 {
        let mut sum = CompensatedSum::default();
        sum.add(a);
        sum.add(b);
        sum.value()
    }
    let sum = a + b;
    if sum.abs() <= TERM_ROUNDING * (a.abs() + b.abs()) && sum != 0.0 { carefully(a, b) } else { sum }
}

/// The constant terms of a sum of values. Adding two at a time loses sight of the earlier terms' sizes, so these are
/// kept to correct the result.
#[derive(Default)]
pub(crate) struct Summands {
    scalars: CompensatedSum,
    /// With their signs.
    arrays: SmallVec<[(f64, Constant); 3]>,
    /// How many scalars are not zero.
    nonzero_scalars: usize,
    /// Whether a scalar is itself a sum.
    nested: bool,
}

impl Summands {
    pub fn note(&mut self, sign: f64, term: &Value) {
        match term {
            Value::Scalar(poly) => self.note_scalar(sign * poly.constant, 0.0),
            Value::Constant(scalar) if scalar.shape.is_empty() => {
                self.note_scalar(sign * scalar.get(0), scalar.rounding())
            }
            Value::Constant(array) => self.arrays.push((sign, array.clone())),
            Value::Tensor(tensor) if let Some(Part::Constant(array)) = tensor.parts.first() => {
                self.arrays.push((sign, array.clone()))
            }
            Value::Tensor(_) => {}
        }
    }

    fn note_scalar(&mut self, term: f64, rounding: f64) {
        if term != 0.0 {
            self.scalars.add_rounded(term, rounding);
            self.nonzero_scalars += 1;
            self.nested |= rounding > 0.0;
        }
    }

    /// The sum of the values that were noted, with its constant part corrected.
    pub fn correct(&self, mut sum: Value) -> Fallible<Value> {
        let was_pairwise = self.nonzero_scalars + self.arrays.len() <= 2 && !self.nested;
        match &mut sum {
            Value::Constant(scalar) if scalar.shape.is_empty() => {
                *scalar = self.scalars.to_constant().labelled(scalar.labels.take());
            }
            _ if was_pairwise => {}
            Value::Scalar(poly) => poly.constant = self.scalars.value(),
            Value::Constant(array) => self.correct_array(array)?,
            Value::Tensor(tensor) => {
                if let Some(Part::Constant(array)) = tensor.parts.first_mut() {
                    self.correct_array(array)?;
                }
            }
        }
        Ok(sum)
    }

    fn correct_array(&self, sum: &mut Constant) -> Fallible<()> {
        let expanded = |(sign, array): &(f64, Constant)| Ok((*sign, array.expanded(sum.shape)?));
        let arrays = self.arrays.iter().map(expanded).collect::<Fallible<Vec<_>>>()?;
        let cancels = |flat: usize| {
            let mut total = self.scalars;
            arrays.iter().for_each(|(sign, array)| total.add(sign * array.get(flat)));
            total.value() == 0.0
        };
        if sum.is_sparse() {
            let kept = Vec::from_iter(sum.nonzeros().into_iter().filter(|entry| !cancels(entry.0)));
            if kept.len() < sum.stored() {
                *sum = Constant::from_nonzeros(sum.shape, kept).labelled(sum.labels.take());
            }
            return Ok(());
        }
        let values = sum.values()?;
        let zeros = Vec::from_iter(self.small_entries(&values, &arrays)?.into_iter().filter(|&flat| cancels(flat)));
        if !zeros.is_empty() {
            let mut values = values.to_vec();
            zeros.into_iter().for_each(|flat| values[flat] = 0.0);
            *sum = Constant::dense(sum.shape, values).labelled(sum.labels.take());
        }
        Ok(())
    }

    /// The nonzero entries of a dense sum that are small enough to be rounding, found in one quick pass.
    fn small_entries(&self, sum: &[f64], arrays: &[(f64, Constant)]) -> Fallible<Vec<usize>> {
        let terms = arrays.iter().map(|term| term.1.values()).collect::<Fallible<Vec<_>>>()?;
        let count = (self.nonzero_scalars + terms.len()) as f64;
        let share = TERM_ROUNDING * count;
        let scalars = share * self.scalars.sum.abs() + count * self.scalars.rounding;
        let mut small = Vec::new();
        for (first, block) in (0..).step_by(CANCELLATION_BLOCK).zip(sum.chunks(CANCELLATION_BLOCK)) {
            let limits = &mut [scalars; CANCELLATION_BLOCK][..block.len()];
            for term in &terms {
                limits.iter_mut().zip(&term[first..]).for_each(|(limit, term)| *limit += share * term.abs());
            }
            let is_small = |&k: &usize| block[k].abs() <= limits[k] && block[k] != 0.0;
            small.extend((0..block.len()).filter(is_small).map(|k| first + k));
        }
        Ok(small)
    }
}
