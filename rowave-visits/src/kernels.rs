//! Loops that are written so that they vectorise. The crates of rowave share them.

pub use crate::quad::{Quad, QuadWork};

/// Runs `work` with the processor's widest vectors, as far as it is inlined. That rounds nothing differently.
#[inline(always)]
pub fn widely<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The sums of `terms` over `0..count`, in independent partial sums, so that it vectorises.
#[inline(always)]
pub fn sums<const N: usize>(count: usize, terms: impl Fn(usize) -> [f64; N]) -> [f64; N] {
    let mut partial = [[0.0; LANES]; N];
    let mut add = |index: usize, lane: usize| {
        partial.iter_mut().zip(terms(index)).for_each(|(sum, term)| sum[lane] += term)
    };
    for block in 0..count / LANES {
        (0..LANES).for_each(|lane| add(block * LANES + lane, lane));
    }
    (count / LANES * LANES..count).for_each(|index| add(index, 0));
    partial.map(|lanes| lanes.iter().sum())
}

const LANES: usize = 4;

/// The same sums over the rows of three columns, computed [`widely`].
#[inline(always)]
pub fn row_sums<const N: usize>(columns: [&[f64]; 3], terms: impl Fn([f64; 3]) -> [f64; N]) -> [f64; N] {
    column_sums(columns, terms)
}

/// The same for any number of columns.
#[inline(always)]
pub fn column_sums<const C: usize, const N: usize>(
    columns: [&[f64]; C],
    terms: impl Fn([f64; C]) -> [f64; N],
) -> [f64; N] {
    let count = columns.iter().map(|column| column.len()).min().unwrap_or(0);
    let mut partial = widely(
        #[inline(always)]
        || {
            let mut blocks: [&[[f64; LANES]]; C] = [&[]; C];
            for (blocks, column) in blocks.iter_mut().zip(columns) {
                *blocks = &column.as_chunks().0[..count / LANES];
            }
            let mut partial = [[0.0; LANES]; N];
            for block in 0..count / LANES {
                let mut rows = [[0.0; C]; LANES];
                for (place, column) in blocks.iter().enumerate() {
                    (0..LANES).for_each(|lane| rows[lane][place] = column[block][lane]);
                }
                let lanes = [terms(rows[0]), terms(rows[1]), terms(rows[2]), terms(rows[3])];
                for (place, sum) in partial.iter_mut().enumerate() {
                    (0..LANES).for_each(|lane| sum[lane] += lanes[lane][place]);
                }
            }
            partial
        },
    );
    for row in count / LANES * LANES..count {
        let terms = terms(columns.map(|column| column[row]));
        partial.iter_mut().zip(terms).for_each(|(sum, term)| sum[0] += term);
    }
    partial.map(|lanes| lanes.iter().sum())
}

/// The larger of two numbers. Unlike `f64::max` it is one instruction, and gives `b` if either is NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The same for the smaller.
#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The sums of `values` before each place, and of all.
pub fn running_sums(values: impl ExactSizeIterator<Item = f64>) -> Vec<f64> {
    let (mut running, mut sum) = (Vec::with_capacity(values.len() + 1), 0.0);
    running.push(sum);
    running.extend(values.map(|value| {
        sum += value;
        sum
    }));
    running
}

/// The largest sum of `width` successive values, from their [`running_sums`].
pub fn highest_sum(running: &[f64], width: usize) -> f64 {
    const BLOCK: usize = 4 * LANES;
    let ends = running.get(width..).unwrap_or_default();
    let ((ends, last_ends), (starts, last_starts)) =
        (ends.as_chunks::<BLOCK>(), running[..ends.len()].as_chunks::<BLOCK>());
    widely(
        #[inline(always)]
        || {
            let mut highest = [f64::MIN; BLOCK];
            for (end, start) in ends.iter().zip(starts) {
                highest = std::array::from_fn(|lane| larger(end[lane] - start[lane], highest[lane]));
            }
            let rest = last_ends.iter().zip(last_starts).map(|(end, start)| end - start);
            let some = if ends.is_empty() { &[][..] } else { &highest };
            rest.chain(some.iter().copied()).fold(f64::MIN, |highest, sum| larger(sum, highest))
        },
    )
}

/// Sums that differ by less than this share count as tied, or rounding would choose among runs of rounded values.
pub const TIE: f64 = 1e-9;

/// Where the first run of `width` values with the [`highest_sum`] starts.
pub fn start_of_highest(running: &[f64], width: usize) -> usize {
    let highest = highest_sum(running, width);
    let is_highest = |(end, start): (&f64, &f64)| end - start >= highest - TIE * highest.abs();
    running.iter().skip(width).zip(running).position(is_highest).unwrap_or(0)
}

/// Products of positive numbers that cannot overflow, for sums of logarithms that take one logarithm in all.
#[derive(Clone, Copy)]
pub struct Products<const N: usize> {
    /// Each from 1 up to 2.
    mantissas: [f64; N],
    /// With the bias that each has in a number's bits.
    exponents: [u64; N],
    count: u64,
    /// NaN once a factor is not finite.
    faults: [f64; N],
}

impl<const N: usize> Default for Products<N> {
    fn default() -> Self {
        Self { mantissas: [1.0; N], exponents: [0; N], count: 0, faults: [0.0; N] }
    }
}

impl<const N: usize> Products<N> {
    const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const ONE: u64 = 1.0_f64.to_bits();

    /// Multiplies each by its own factor.
    #[inline(always)]
    pub fn multiply(&mut self, factors: [f64; N]) {
        for (lane, factor) in factors.into_iter().enumerate() {
            let product = self.mantissas[lane] * factor;
            self.exponents[lane] += product.to_bits() >> Self::MANTISSA_BITS;
            self.mantissas[lane] =
                f64::from_bits(product.to_bits() & ((1 << Self::MANTISSA_BITS) - 1) | Self::ONE);
            self.faults[lane] += 0.0 * product;
        }
        self.count += 1;
    }

    /// The natural logarithm of each. It is infinite if a factor was not finite.
    pub fn logarithms(&self) -> [f64; N] {
        let bias = (self.count * (Self::ONE >> Self::MANTISSA_BITS)) as f64;
        std::array::from_fn(|lane| match self.faults[lane] {
            0.0 => (self.exponents[lane] as f64 - bias) * std::f64::consts::LN_2 + self.mantissas[lane].ln(),
            _ => f64::INFINITY,
        })
    }
}

/// The sum of the logarithms of a positive `term` of each row of two columns.
#[inline(always)]
pub fn sum_of_logarithms(columns: [&[f64]; 2], term: impl Fn([f64; 2]) -> f64) -> f64 {
    let [(a, a_rest), (b, b_rest)] = columns.map(<[f64]>::as_chunks::<LANES>);
    let mut products = widely(
        #[inline(always)]
        || {
            let mut products = Products::<LANES>::default();
            for (a, b) in a.iter().zip(b) {
                let of = |lane: usize| term([a[lane], b[lane]]);
                products.multiply([of(0), of(1), of(2), of(3)]);
            }
            products
        },
    );
    products.multiply(std::array::from_fn(|lane| {
        a_rest.get(lane).zip(b_rest.get(lane)).map_or(1.0, |(&a, &b)| term([a, b]))
    }));
    let mut all = Products::<1> { count: LANES as u64 * products.count, ..Products::default() };
    for lane in 0..LANES {
        all.mantissas[0] *= products.mantissas[lane];
        all.exponents[0] += products.exponents[lane];
        all.faults[0] += products.faults[lane];
    }
    all.logarithms()[0]
}
