//! Exponentials and logarithms of whole vectors, written without branches so that they vectorize.
//!
//! Both are within a few units in the last place, and give the same bits on every processor.

use pulp::Arch;
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// `ln 2` in two parts, the first short enough that its product with an exponent is exact.
const LN_2: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);

/// Adding this rounds a number to a whole one, which then stands in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Replaces each entry, at most 709, by its exponential, or by zero if that is not a normal number.
pub(crate) fn exp_each(values: &mut [f64]) {
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut degree) = ([1.0; 14], 1);
        while degree < terms.len() {
            terms[degree] = terms[degree - 1] / degree as f64;
            degree += 1;
        }
        terms
    };
    map(
        values,
        #[inline(always)]
        |x| {
            let rounded = x * LOG2_E + ROUNDER;
            let rest = (x - (rounded - ROUNDER) * LN_2.0) - (rounded - ROUNDER) * LN_2.1;
            let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
            if x < -708.0 { 0.0 } else { power * polynomial(&TAYLOR, rest) }
        },
    );
}

/// Replaces each entry, a positive normal number, by its logarithm.
pub(crate) fn ln_each(values: &mut [f64]) {
    const ARTANH: [f64; 10] =
        [1.0, 1.0 / 3.0, 0.2, 1.0 / 7.0, 1.0 / 9.0, 1.0 / 11.0, 1.0 / 13.0, 1.0 / 15.0, 1.0 / 17.0, 1.0 / 19.0];
    map(
        values,
        #[inline(always)]
        |x| {
            // Splits off a power of two that leaves the rest between √½ and √2.
            let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
            let exponent = f64::from_bits(ROUNDER.to_bits() | bits >> 52) - (ROUNDER + 1023.0);
            let rest = f64::from_bits((bits & ((1 << 52) - 1)).wrapping_add(FRAC_1_SQRT_2.to_bits()));
            let ratio = (rest - 1.0) / (rest + 1.0);
            exponent * LN_2.0 + (2.0 * ratio * polynomial(&ARTANH, ratio * ratio) + exponent * LN_2.1)
        },
    );
}

/// The even and the odd terms are summed apart, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let (mut even, mut odd) = (coefficients[N - 2], coefficients[N - 1]);
    for pair in (0..N / 2 - 1).rev() {
        (even, odd) = (even * (x * x) + coefficients[2 * pair], odd * (x * x) + coefficients[2 * pair + 1]);
    }
    even + x * odd
}

#[inline(always)]
fn map(values: &mut [f64], function: impl Fn(f64) -> f64) {
    Arch::new().dispatch(
        #[inline(always)]
        || {
            for value in values {
                *value = function(*value)
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agree_with_the_standard_library() {
        let arguments: Vec<f64> = (-7000..7000).map(|step| f64::from(step).powi(3) * 2e-9).collect();
        let (mut exponentials, mut logarithms) = (arguments.clone(), Vec::from_iter(arguments.iter().map(|x| x.exp())));
        exp_each(&mut exponentials);
        ln_each(&mut logarithms);
        for ((x, exponential), logarithm) in arguments.iter().zip(exponentials).zip(logarithms) {
            assert!((exponential - x.exp()).abs() <= 3.0 * f64::EPSILON * exponential, "exp {x}");
            assert!((logarithm - x.exp().ln()).abs() <= 3.0 * f64::EPSILON * logarithm.abs(), "ln of exp {x}");
        }
        let mut edges = [f64::NEG_INFINITY, -1e300, 0.0];
        exp_each(&mut edges);
        assert_eq!(edges, [0.0, 0.0, 1.0]);
    }
}
