//! The test in which size counts: a scan for a run of visits that are each far above the noise.
//!
//! Each visit scores the logarithm of a likelihood ratio. The null is Student's t with five degrees of freedom, in
//! which six visits in a thousand are outliers of any size. Under the alternative, a visit is high by a factor whose
//! logarithm is about uniform. The null distribution of a run's sum is then tabulated exactly, by convolution.

use std::f64::consts::LN_10;
use std::ops::Range;
use std::sync::LazyLock;

use rowave_visits::robust::widely;

/// The lengths of run, each with its share of the error rate.
const RUNS: [(usize, f64); 9] =
    [(2, 0.05), (3, 0.25), (4, 0.2), (5, 0.15), (7, 0.15), (10, 0.08), (14, 0.05), (20, 0.04), (28, 0.03)];
/// The part of the error rate that goes to the runs at the two ends. An event that is under way lies at one.
const ENDS: f64 = 0.2;
/// The degrees of freedom that each visit gives the noise scale. Simulated nulls of 15 visits or more bear it out.
const FREEDOM: f64 = 1.2;
/// Scores are whole multiples of this, from zero for the lowest.
const STEP: f64 = 0.1;
const LOWEST: f64 = -8.0;
const HIGHEST: f64 = 5.6;
/// Scores are tabulated against `z / (|z| + 4)`, in this many cells on either side of zero.
const CELLS: usize = 1024;

fn null_density(z: f64) -> f64 {
    const OUTLIERS: f64 = 0.006;
    let (student, outlier) =
        (0.379_607 / (1.0 + 0.2 * z * z).powi(3), 1.0 / (std::f64::consts::PI * 6.0 * (1.0 + z * z / 36.0)));
    (1.0 - OUTLIERS) * student + OUTLIERS * outlier
}

/// Some of an event's visits may show nothing, as in a band that is too shallow. Hardly any is far below the
/// baseline, as half of those of a noisy stretch are.
fn score(z: f64) -> u8 {
    let high = if z > 0.0 { 0.25 * z * z / (z * z * z + 12.0) } else { 0.0 };
    let unmoved = 0.05 * (-z.min(0.0).powi(2)).exp();
    (((unmoved + high / null_density(z)).ln().clamp(LOWEST, HIGHEST) - LOWEST) / STEP).round() as u8
}

struct Tables {
    scores: [u8; 2 * CELLS],
    /// For each length of run, the base-10 logarithm of the chance of each sum or more.
    tails: [Vec<f64>; RUNS.len()],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let z_at = |middle: f64| 4.0 * middle / (CELLS as f64 - middle.abs());
    let middle = |cell: usize| cell as f64 + 0.5 - CELLS as f64;
    let scores: [u8; 2 * CELLS] = std::array::from_fn(|cell| score(z_at(middle(cell))));
    let mut one = vec![0.0; ((HIGHEST - LOWEST) / STEP).round() as usize + 1];
    for (cell, &score) in scores.iter().enumerate() {
        let middle = middle(cell);
        one[usize::from(score)] +=
            null_density(z_at(middle)) * 4.0 * CELLS as f64 / (CELLS as f64 - middle.abs()).powi(2);
    }
    let (mut sum, mut length) = (one.clone(), 1);
    let tails = RUNS.map(|(wanted, _)| {
        while length < wanted {
            let mut next = vec![0.0; sum.len() + one.len() - 1];
            for (shift, chance) in one.iter().enumerate() {
                next[shift..].iter_mut().zip(&sum).for_each(|(out, earlier)| *out += chance * earlier);
            }
            (sum, length) = (next, length + 1);
        }
        let mut tail = sum.clone();
        (1..tail.len()).rev().for_each(|i| tail[i - 1] += tail[i]);
        tail.into_iter().map(f64::log10).collect()
    });
    Tables { scores, tails }
});

#[inline(always)]
fn cell_of(z: f64) -> u16 {
    // Adding 2^52 leaves a whole number in the low bits. Unlike a saturating cast, that vectorises.
    const SHIFT: f64 = (1_u64 << 52) as f64;
    let cell = ((z / (z.abs() + 4.0) + 1.0) * CELLS as f64).max(0.0).min((2 * CELLS - 1) as f64);
    (cell.floor() + SHIFT).to_bits() as u16
}

fn score_of(z: f64) -> u32 {
    TABLES.scores[usize::from(cell_of(z))].into()
}

/// The base-10 logarithm of the p-value, and the best run. The noise scale of `z` comes from `count` visits, or is
/// taken as known if that is infinite.
pub(super) fn scan(z: &[f64], count: f64) -> (f64, Range<usize>) {
    // The sum of a run fits in 16 bits, of which a vector holds many, even where the running sum wraps around.
    let mut running = vec![0_i16; z.len() + 1];
    widely(
        #[inline(always)]
        || {
            for (out, &z) in running[1..].iter_mut().zip(z) {
                *out = cell_of(z) as i16;
            }
        },
    );
    let scores = &TABLES.scores;
    running[1..].iter_mut().fold(0, |sum: i16, out| {
        *out = sum.wrapping_add(scores[*out as usize % (2 * CELLS)].into());
        *out
    });
    let mut best = (f64::INFINITY, 0..0);
    for (&(length, share), tail) in
        RUNS.iter().zip(&TABLES.tails).take_while(|((length, _), _)| length + 2 <= z.len())
    {
        let sums = || running[length..].iter().zip(&running).map(|(end, start)| end.wrapping_sub(*start));
        let (highest, places) = (sums().fold(0, i16::max), z.len() - length + 1);
        let mut offer = |sum: i16, trials: f64, run: &dyn Fn() -> Range<usize>| {
            if tail[sum as usize] + trials < best.0.min(0.0) {
                let run = run();
                let log10_p = trials
                    + if count.is_finite() {
                        over_scales(&z[run.clone()], tail, count)
                    } else {
                        tail[sum as usize]
                    };
                if log10_p < best.0 {
                    best = (log10_p, run);
                }
            }
        };
        // Of runs that tie, the one that is highest in fact.
        let tied =
            || sums().enumerate().filter(|(_, sum)| *sum == highest).map(|(start, _)| start..start + length);
        let height = |run: &Range<usize>| z[run.clone()].iter().sum::<f64>();
        offer(highest, (places as f64 / (share * (1.0 - ENDS))).log10(), &|| {
            tied().max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0..0)
        });
        for start in [0, places - 1] {
            offer(
                running[start + length].wrapping_sub(running[start]),
                (2.0 * RUNS.len() as f64 / ENDS).log10(),
                &|| start..start + length,
            );
        }
    }
    best
}

/// The chance of a run, averaged over what the noise scale may truly be. It rises steeply with the scale, so that
/// matters where the scale comes from few visits.
fn over_scales(z: &[f64], tail: &[f64], count: f64) -> f64 {
    let freedom = (FREEDOM * count).clamp(0.5, 1e6);
    let step = 0.8 / (2.0 * freedom).sqrt();
    let (mut total, mut terms) = (0.0, [0.0; 16]);
    for (place, term) in terms.iter_mut().enumerate() {
        // The density of the logarithm of the true scale, as chi-squared has it.
        let logarithm = (place as f64 - 2.0) * step * (1.0 + 0.04 * place as f64);
        let shrinkage = (-logarithm).exp();
        let density = freedom * (0.5 - logarithm - 0.5 * shrinkage * shrinkage);
        total += density.exp();
        *term = density / LN_10 + tail[z.iter().map(|z| score_of(z * shrinkage)).sum::<u32>() as usize];
    }
    let largest = terms.iter().copied().fold(f64::MIN, f64::max);
    largest + (terms.iter().map(|term| ((term - largest) * LN_10).exp()).sum::<f64>() / total).log10()
}
