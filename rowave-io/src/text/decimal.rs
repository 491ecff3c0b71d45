//! Plain decimals such as `-19.2687`, all digits at once and without a branch on their exact number.
//!
//! They are most of what a survey's text holds. Every other form, and the rare number whose rounding this
//! cannot prove, is left to `fast_float2`, so the result is always the nearest `f64`.

use wide::bytemuck::cast;
use wide::{i8x32, i16x8, i16x16, u8x32, u16x16};

/// The bytes that are looked at together. So many must lie before a number, and from its start on.
const SPAN: usize = 32;
const MOST_DIGITS: usize = 24;

/// A number of up to so many digits is exact as an `f64`, and so is the power of ten that divides it.
const FEW_DIGITS: usize = 12;
const POWERS_OF_TEN: [f64; FEW_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

/// For each `k`, the `r` and `e` for which `10^-k` is `(r + less than 1) 2^e`, with the top bit of `r` set.
const RECIPROCALS: [(u64, i32); MOST_DIGITS + 1] = {
    let (mut table, mut k) = ([(0, 0); MOST_DIGITS + 1], 0);
    while k <= MOST_DIGITS {
        let fives = 5u128.pow(k as u32);
        let shift = 63 + fives.next_power_of_two().ilog2();
        table[k] = (((1 << shift) / fives) as u64, -(shift as i32 + k as i32));
        k += 1;
    }
    table
};

/// Where the digits of a plain decimal lie. The default has none, and stands for a number of another form.
#[derive(Clone, Copy, Default)]
pub(super) struct Decimal {
    end: u32,
    digits: u8,
    /// The digits after the point, or all if there is none.
    unbroken: u8,
    places: u8,
    is_negative: bool,
}

impl Decimal {
    /// Becomes the one that starts at `at`, and returns its end, unless that is too near an end of the text.
    #[inline(always)]
    pub(super) fn find(&mut self, text: &[u8], at: usize) -> Option<usize> {
        const LAST: u32 = 1 << (SPAN - 1);
        if !(SPAN..u32::MAX as usize - SPAN).contains(&at) || cfg!(target_endian = "big") {
            return None;
        }
        let window = text.get(at..at + SPAN)?;
        let sign = u32::from(window[0] == b'-');
        let others = !(digit_places(span(window)?) | sign);
        let point = (others | LAST).trailing_zeros();
        let (end, digits, unbroken, places);
        if window[point as usize] == b'.' {
            end = ((others & others.wrapping_sub(1)) | LAST).trailing_zeros();
            (digits, places) = (end - sign - 1, end.wrapping_sub(point + 1));
            unbroken = places;
        } else {
            (end, digits, unbroken, places) = (point, point - sign, point - sign, 0);
        }
        if !(1..=MOST_DIGITS as u32).contains(&digits) || window[end as usize] | 0x20 == b'e' {
            return None;
        }
        (self.end, self.is_negative) = (at as u32 + end, sign == 1);
        (self.digits, self.unbroken, self.places) = (digits as u8, unbroken as u8, places as u8);
        Some(at + end as usize)
    }

    /// Writes the value of each that has digits.
    pub(super) fn convert(text: &[u8], decimals: &[Self], values: &mut [f64]) {
        // The digits pass through `values` as whole numbers, so that neither loop has long to wait.
        for (decimal, value) in decimals.iter().zip(&mut *values) {
            if let Some(whole) = decimal.whole_number(text) {
                *value = f64::from_bits(whole);
            }
        }
        for (decimal, value) in decimals.iter().zip(values) {
            if decimal.digits > 0 {
                let magnitude =
                    decimal.scale(value.to_bits()).unwrap_or_else(|| decimal.plain_magnitude(text));
                *value = f64::from_bits(magnitude.to_bits() | u64::from(decimal.is_negative) << 63);
            }
        }
    }

    /// The digits without the point, or zero if they do not fit.
    #[inline(always)]
    fn whole_number(&self, text: &[u8]) -> Option<u64> {
        // They are lined up at the right, and those before the point move up by one to close its gap.
        let bytes = text.get(..self.end as usize)?.last_chunk::<{ SPAN + 1 }>()?;
        let unbroken = last_bytes(self.unbroken)?;
        let lined_up = (span(&bytes[1..])? & unbroken) | (span(bytes)? & !unbroken);
        let [_, high, middle, low] =
            groups_of_eight(lined_up & last_bytes(self.digits)? & u8x32::splat(0x0f));
        Some(if high < u64::MAX / 10u64.pow(16) {
            high * 10u64.pow(16) + middle * 10u64.pow(8) + low
        } else {
            0
        })
    }

    #[inline(always)]
    fn scale(&self, whole: u64) -> Option<f64> {
        match usize::from(self.digits) {
            ..=FEW_DIGITS => Some(whole as i64 as f64 / POWERS_OF_TEN.get(usize::from(self.places))?),
            _ => nearest(whole, usize::from(self.places)),
        }
    }

    #[cold]
    fn plain_magnitude(&self, text: &[u8]) -> f64 {
        let length = usize::from(self.digits) + usize::from(self.unbroken == self.places);
        any_number(text, self.end as usize - length).map_or(f64::NAN, |(number, _)| number)
    }
}

/// The number of any form that starts at `at`, and where it ends.
#[inline(never)]
pub(super) fn any_number(text: &[u8], at: usize) -> Option<(f64, usize)> {
    fast_float2::parse_partial(text.get(at..)?).ok().map(|(number, length)| (number, at + length))
}

#[inline(always)]
pub(super) fn span(bytes: &[u8]) -> Option<u8x32> {
    bytes.first_chunk().copied().map(u8x32::from)
}

/// `whole / 10^places`, unless it is zero or so near a tie that the rounding is in doubt.
#[inline(always)]
fn nearest(whole: u64, places: usize) -> Option<f64> {
    let (&(reciprocal, exponent), zeros) = (RECIPROCALS.get(places)?, 63 - whole.checked_ilog2()?);
    // The reciprocal and the product are cut short, so the truth lies less than 2 above this. It has at least
    // 62 bits, of which 53 are kept, so every tie is a multiple of 256.
    let product = ((u128::from(whole << zeros) * u128::from(reciprocal)) >> 65) as i64;
    let doublings = i64::from(65 + exponent - zeros as i32);
    ((product + 1) & 0xff > 1)
        .then(|| f64::from_bits((product as f64).to_bits().wrapping_add_signed(doublings << 52)))
}

/// A bit for each byte that is a digit. The sum makes digits the ten lowest signed bytes.
#[inline(always)]
fn digit_places(bytes: u8x32) -> u32 {
    cast::<_, i8x32>(bytes + u8x32::splat(128 - b'0')).simd_lt(i8x32::splat(i8::MIN + 10)).to_bitmask()
}

/// A mask for the last `count` bytes.
#[inline(always)]
fn last_bytes(count: u8) -> Option<u8x32> {
    static STEP: [[u8; SPAN]; 2] = [[0; SPAN], [0xff; SPAN]];
    span(STEP.as_flattened().get(usize::from(count) % SPAN..)?)
}

/// Joins neighbouring digits into pairs, fours and eights.
#[inline(always)]
fn groups_of_eight(digits: u8x32) -> [u64; 4] {
    let pairs: i16x16 = cast((cast::<_, u16x16>(digits) * u16x16::splat(10 << 8 | 1)) >> 8);
    let fours = i16x8::from_i32x8_saturate(pairs.dot(cast([[100i16, 1]; 8])));
    cast::<_, [u32; 4]>(fours.dot(cast([[10_000i16, 1]; 4]))).map(u64::from)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn padded(text: &[u8]) -> Vec<u8> {
        [&[b'7'; SPAN], text, &[b'\n'; SPAN]].concat()
    }

    /// The bits of the number, and its length.
    fn tuned(text: &[u8]) -> Option<(u64, usize)> {
        let (text, mut decimal, mut value) = (padded(text), Decimal::default(), [0.0]);
        let end = decimal.find(&text, SPAN)?;
        Decimal::convert(&text, &[decimal], &mut value);
        Some((value[0].to_bits(), end - SPAN))
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

        #[test]
        fn decimals_are_read_as_the_standard_library_does(text in r"-?[0-9]{1,8}(\.0{0,8}[0-9]{0,20})?") {
            prop_assert!(tuned(text.as_bytes()).is_none_or(|read| read == (text.parse::<f64>().unwrap().to_bits(), text.len())));
        }

        #[test]
        fn any_bytes_are_read_as_fast_float_does(text in proptest::string::bytes_regex(r"(?-u)([0-9]{0,9}[-+.eE,/:\x00\xb0-\xff]){0,4}").unwrap()) {
            let plain = any_number(&text, 0).map(|(number, length)| (number.to_bits(), length));
            prop_assert!(tuned(&text).is_none() || tuned(&text) == plain);
        }

        #[test]
        fn near_ties_are_rounded_rightly(number in 1.0..9e6f64, places in 12..19usize) {
            // The sum of the number's decimals and half the gap to the next, in whole units of the last place.
            let units = |x: f64| format!("{x:.places$}").replace('.', "").parse::<u128>().unwrap();
            let (tie, unit) = ((units(number) + units(number.next_up())) / 2, 10u128.pow(places as u32));
            for near in tie - 1..=tie + 1 {
                let text = format!("{}.{:0places$}", near / unit, near % unit);
                prop_assert!(tuned(text.as_bytes()).is_none_or(|read| read.0 == text.parse::<f64>().unwrap().to_bits()));
            }
        }
    }

    #[test]
    fn nearly_all_numbers_that_surveys_write_take_the_tuned_path() {
        for size in [0.03, -19.0, 49_000.0, 2_450_000.0] {
            let numbers = (0..5000).map(|i| size * (1.0 + f64::from(i).sin() / 7.0));
            let texts = numbers.flat_map(|x| [format!("{x}"), format!("{x:.3}"), format!("{x:.0}")]);
            let value = |text: &[u8]| {
                let mut decimal = Decimal::default();
                decimal.find(text, SPAN)?;
                decimal.scale(decimal.whole_number(text)?)
            };
            assert!(texts.filter(|text| value(&padded(text.as_bytes())).is_none()).count() < 100, "{size}");
        }
    }
}
