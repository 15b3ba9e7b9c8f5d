//! NumPy's numeric types, each as a conversion from its bytes.

use super::header::pickled;
use crate::data::error::{DataError, Result, quoted};

const BYTE_ORDERS: [char; 4] = ['<', '>', '|', '='];

#[derive(Clone, Copy)]
pub(in crate::data) struct Element {
    pub bytes: usize,
    big_endian: bool,
    /// Whether the bytes are already this machine's `f64`.
    pub is_native: bool,
    /// From little-endian bytes.
    convert: fn(&[u8], &mut [f64]),
}

fn each<const BYTES: usize>(bytes: &[u8], values: &mut [f64], convert: impl Fn([u8; BYTES]) -> f64) {
    for (value, &element) in values.iter_mut().zip(bytes.as_chunks().0) {
        *value = convert(element);
    }
}

impl Element {
    pub fn new(descriptor: &str) -> Result<Self> {
        let code = descriptor.trim_start_matches(BYTE_ORDERS);
        let convert: fn(&[u8], &mut [f64]) = match code {
            "b1" => |from, to| each(from, to, |[byte]| f64::from(byte != 0)),
            "i1" => |from, to| each(from, to, |bytes| i8::from_le_bytes(bytes).into()),
            "i2" => |from, to| each(from, to, |bytes| i16::from_le_bytes(bytes).into()),
            "i4" => |from, to| each(from, to, |bytes| i32::from_le_bytes(bytes).into()),
            "i8" => |from, to| each(from, to, |bytes| i64::from_le_bytes(bytes) as f64),
            "u1" => |from, to| each(from, to, |[byte]| byte.into()),
            "u2" => |from, to| each(from, to, |bytes| u16::from_le_bytes(bytes).into()),
            "u4" => |from, to| each(from, to, |bytes| u32::from_le_bytes(bytes).into()),
            "u8" => |from, to| each(from, to, |bytes| u64::from_le_bytes(bytes) as f64),
            "f2" => |from, to| each(from, to, |bytes| half(u16::from_le_bytes(bytes))),
            "f4" => |from, to| each(from, to, |bytes| f32::from_le_bytes(bytes).into()),
            "f8" => |from, to| each(from, to, f64::from_le_bytes),
            // The file does not say which long double it holds, so, like NumPy, take this machine's.
            "f16" if cfg!(target_arch = "x86_64") => {
                |from, to| each(from, to, |bytes| extended(u128::from_le_bytes(bytes)))
            }
            _ => return Err(refusal(code)),
        };
        let native_order = cfg!(target_endian = "big");
        let big_endian = descriptor.starts_with('>') || native_order && !descriptor.starts_with('<');
        let bytes = code[1..].parse().map_err(|_| refusal(code))?;
        Ok(Self { bytes, big_endian, is_native: code == "f8" && big_endian == native_order, convert })
    }

    pub fn decode(&self, bytes: &mut [u8], values: &mut [f64]) {
        if self.big_endian {
            bytes.chunks_exact_mut(self.bytes).for_each(<[u8]>::reverse);
        }
        (self.convert)(bytes, values);
    }
}

fn refusal(code: &str) -> DataError {
    match code.chars().next() {
        Some('U' | 'S') => DataError::new("the array holds text, not numbers"),
        Some('M' | 'm') => DataError::new("the array holds dates or times, not numbers"),
        Some('O') => pickled(),
        Some('c') => DataError::new("the array is complex, and only real data can be used")
            .hint("save its real and imaginary parts as two arrays"),
        _ => DataError::new(format!("the type {} is not supported", quoted(code))).hint("save the array as `float64`"),
    }
}

/// IEEE half precision.
pub(in crate::data) fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 0x1f), f64::from(bits & 0x3ff));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// The x87's 80 bits, with padding above them.
fn extended(bits: u128) -> f64 {
    let (exponent, significand) = ((bits >> 64 & 0x7fff) as i32, bits as u64);
    let magnitude = match exponent {
        0 if significand == 0 => 0.0,
        0x7fff if significand == 1 << 63 => f64::INFINITY,
        // Two steps, so that the power stays in range whenever the result does.
        1..0x7fff if significand >> 63 == 1 => {
            let power = exponent - 16383;
            significand as f64 * 2f64.powi(-63) * 2f64.powi(power / 2) * 2f64.powi(power - power / 2)
        }
        _ => f64::NAN,
    };
    if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
}
