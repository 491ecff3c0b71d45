//! The median, by ways that take few branches that the processor cannot foresee.

use crate::kernels::{Quad, QuadWork, larger, smaller};

/// So few values go through a sorting network.
const FEW: usize = 64;
/// Of so many, only those near the middle of a sample are ranked.
const MANY: usize = 1000;

/// The values of rank `n / 2` and of the rank below.
struct Middles {
    lower: f64,
    upper: f64,
}

/// The median, which may reorder `values`. Zero for none.
pub fn median(values: &mut [f64]) -> f64 {
    let n = values.len();
    let quick = match n {
        0 => return 0.0,
        1..=16 => Network::<4>(values).run(),
        17..=32 => Network::<8>(values).run(),
        33..=FEW => Network::<16>(values).run(),
        MANY.. => by_sample(values),
        _ => None,
    };
    let Middles { lower, upper } = quick.unwrap_or_else(|| by_selection(values, n / 2));
    if n % 2 == 1 { upper } else { 0.5 * (upper + lower.max(f64::MIN)) }
}

fn by_selection(values: &mut [f64], rank: usize) -> Middles {
    let (below, &mut upper, _) = values.select_nth_unstable_by(rank, f64::total_cmp);
    Middles { lower: below.iter().fold(f64::MIN, |most, &value| larger(value, most)), upper }
}

/// As Floyd and Rivest (1975) do. `None` if a value is NaN, or the sample misleads.
fn by_sample(values: &[f64]) -> Option<Middles> {
    let n = values.len();
    let size = (n as f64).powf(0.6) as usize;
    let mut sample: Vec<f64> = (0..size).map(|step| values[step * n / size]).collect();
    // Three standard deviations of the median's rank in the sample.
    let margin = 3 * size.isqrt() / 2;
    let [low, high] =
        [size / 2 - margin, size / 2 + margin].map(|rank| by_selection(&mut sample, rank).upper);
    let (mut near, mut below, mut above) = (Vec::with_capacity(n / 2), 0, 0);
    for chunk in values.chunks(FEW) {
        let (mut kept, mut count) = ([0.0; FEW], 0);
        for &value in chunk {
            kept[count % FEW] = value;
            let (is_below, is_above) = (usize::from(value < low), usize::from(value > high));
            (below, above, count) = (below + is_below, above + is_above, count + 1 - is_below - is_above);
        }
        near.extend_from_slice(&kept[..count]);
    }
    let holds_both = below < n / 2 && n / 2 < n - above;
    let has_nan = near.iter().fold(false, |any, value| any | value.is_nan());
    (holds_both && !has_nan).then(|| by_selection(&mut near, n / 2 - below))
}

/// Batcher's (1968) networks, on four columns of `ROWS` values side by side. `None` if a value is NaN.
struct Network<'a, const ROWS: usize>(&'a [f64]);

/// Puts each pair of rows in order.
macro_rules! order {
    ($rows:ident: $($a:literal $b:literal),+) => {$(
        ($rows[$a], $rows[$b]) = ($rows[$a].min($rows[$b]), $rows[$a].max($rows[$b]));
    )+};
}

impl<const ROWS: usize> QuadWork for Network<'_, ROWS> {
    type Output = Option<Middles>;

    #[inline(always)]
    fn with<Q: Quad>(self, zero: Q) -> Option<Middles> {
        // The padding puts the wanted ranks in the middle of all.
        let (mut padded, start) = ([[f64::INFINITY; 4]; ROWS], 2 * ROWS - self.0.len() / 2);
        padded[..ROWS / 2].fill([f64::NEG_INFINITY; 4]);
        padded.as_flattened_mut()[start..start + self.0.len()].copy_from_slice(self.0);
        let (mut rows, mut squares) = ([zero; FEW / 4], zero);
        for (row, numbers) in rows.iter_mut().zip(padded) {
            *row = zero.load(numbers);
            squares = squares + *row * *row;
        }
        if squares.sum().is_nan() {
            return None;
        }
        // An odd-even merge sort of each column.
        order!(rows: 0 1, 2 3, 0 2, 1 3, 1 2);
        if ROWS >= 8 {
            order!(rows: 4 5, 6 7, 4 6, 5 7, 5 6, 0 4, 2 6, 2 4, 1 5, 3 7, 3 5, 1 2, 3 4, 5 6);
        }
        if ROWS >= 16 {
            order!(rows: 8 9, 10 11, 8 10, 9 11, 9 10, 12 13, 14 15, 12 14, 13 15, 13 14, 8 12, 10 14, 10 12, 9 13, 11 15);
            order!(rows: 11 13, 9 10, 11 12, 13 14, 0 8, 4 12, 4 8, 2 10, 6 14, 6 10, 2 4, 6 8, 10 12, 1 9, 5 13);
            order!(rows: 5 9, 3 11, 7 15, 7 11, 3 5, 7 9, 11 13, 1 2, 3 4, 5 6, 7 8, 9 10, 11 12, 13 14);
        }
        // Each pair of columns becomes its lower half and its upper half, which rise and then fall.
        for a in 0..ROWS / 2 {
            let [w, x, y, z] = rows[ROWS - 1 - a].store();
            let partner = zero.load([x, w, z, y]);
            let (low, high) = (rows[a].min(partner).store(), rows[a].max(partner).store());
            rows[a] = zero.load([low[0], high[1], low[2], high[3]]);
            rows[ROWS - 1 - a] = zero.load([low[1], high[0], low[3], high[2]]);
        }
        // A bitonic merge sorts those.
        if ROWS >= 16 {
            order!(rows: 0 8, 1 9, 2 10, 3 11, 4 12, 5 13, 6 14, 7 15, 8 12, 9 13, 10 14, 11 15, 8 10, 9 11, 8 9);
            order!(rows: 10 11, 12 14, 13 15, 12 13, 14 15);
        }
        if ROWS >= 8 {
            order!(rows: 0 4, 1 5, 2 6, 3 7, 4 6, 5 7, 4 5, 6 7);
        }
        order!(rows: 0 2, 1 3, 0 1, 2 3);
        // Two sorted lists are left. The same step parts their values into a lower and an upper half.
        let (mut lower, mut upper) = (zero.splat(f64::NEG_INFINITY), zero.splat(f64::INFINITY));
        for a in 0..ROWS / 2 {
            let [w, x, y, z] = rows[ROWS - 1 - a].store();
            let partner = zero.load([z, y, x, w]);
            (lower, upper) = (lower.max(rows[a].min(partner)), upper.min(rows[a].max(partner)));
        }
        let ([a, b, c, d], [e, f, g, h]) = (lower.store(), upper.store());
        Some(Middles {
            lower: larger(larger(a, b), larger(c, d)),
            upper: smaller(smaller(e, f), smaller(g, h)),
        })
    }
}
