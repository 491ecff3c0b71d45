//! The null laws of a visit's residual, and the chance that each gives to a run of scores.
//!
//! A law is the noise model with some share of outliers, which follow a wide Cauchy law. Each visit scores the
//! logarithm of a likelihood ratio: under the alternative it is high by a factor whose logarithm is about uniform. That
//! tail is heavier still, so a score grows with the visit's size. The chance of a run's sum is exact, by convolution.

use rowave_em::NoiseModel;
use rowave_visits::robust::widely;

/// The lengths of run, each with its share of the error rate. Two bad visits in a row are common.
pub(super) const RUNS: [(usize, f64); 9] =
    [(2, 0.02), (3, 0.22), (4, 0.22), (5, 0.19), (7, 0.15), (10, 0.08), (14, 0.05), (20, 0.04), (28, 0.03)];
/// The laws that a star may follow. Most are nearly clean. The third is as wild as Cauchy's noise and the fourth as a
/// log-normal's upper side, and the last two have outliers that are all far out, as cosmic rays are.
const LAWS: [Outliers; 6] = [
    Outliers { share: 0.003, width: 5.0, prior: 0.946 },
    Outliers { share: 0.03, width: 5.0, prior: 0.03 },
    Outliers { share: 0.3, width: 3.0, prior: 0.01 },
    Outliers { share: 0.7, width: 3.0, prior: 0.005 },
    Outliers { share: 0.08, width: 12.0, prior: 0.008 },
    Outliers { share: 0.2, width: 25.0, prior: 0.001 },
];
/// The law that visits are scored against. It is wilder than most stars, so that a run in which all are high beats one
/// in which a few are huge: that is what tells an event from wild noise.
const RIVAL: Outliers = Outliers { share: 0.15, width: 4.0, prior: 0.0 };
/// The density at zero of an event's visits that show nothing.
const UNMOVED: f64 = 0.003;
/// The quartile of Student's t with five degrees of freedom, in whose scale residuals come.
const QUARTILE: f64 = 0.7267;
/// Scores are whole multiples of this, from zero for the lowest.
const STEP: f64 = 0.15;
const LOWEST: f64 = -8.0;
/// The score of the last cell, which starts at 4,000 noise scales.
const HIGHEST: f64 = 12.0;
/// Laws are tabulated against `z / (|z| + 4)`, in this many cells on either side of zero.
const HALF: usize = 1024;
const CELLS: usize = 2 * HALF;

#[derive(Clone, Copy)]
struct Outliers {
    share: f64,
    /// Their half width, in noise scales.
    width: f64,
    /// The chance of this law before a star's visits are seen.
    prior: f64,
}

#[inline(always)]
fn cell_of(z: f64) -> u16 {
    // Adding 2^52 leaves a whole number in the low bits. Unlike a saturating cast, that vectorises.
    const SHIFT: f64 = (1_u64 << 52) as f64;
    let cell = ((z / (z.abs() + 4.0) + 1.0) * HALF as f64).max(0.0).min((CELLS - 1) as f64);
    (cell.floor() + SHIFT).to_bits() as u16
}

/// The residual in the middle of each cell, and the cell's width.
fn cells() -> impl Iterator<Item = (f64, f64)> {
    (0..CELLS).map(|cell| {
        let middle = cell as f64 + 0.5 - HALF as f64;
        let room = HALF as f64 - middle.abs();
        (4.0 * middle / room, 4.0 * HALF as f64 / (room * room))
    })
}

/// The chance of each cell, from a density up to a factor.
fn chances(density: impl Fn(f64) -> f64) -> Vec<f64> {
    let all: Vec<f64> = cells().map(|(z, width)| density(z) * width).collect();
    let total: f64 = all.iter().sum();
    all.into_iter().map(|chance| chance / total).collect()
}

/// Those of the noise model, stretched to the residuals' quartile.
fn core(noise: &dyn NoiseModel) -> Vec<f64> {
    let density = |z: f64| (noise.log_density(&[z * z]) - noise.log_density(&[0.0])).exp();
    let mut below = 0.0;
    let is_past_quartile = |(_, chance): &((f64, f64), f64)| {
        below += chance;
        below >= 0.75
    };
    let quartile = cells().zip(chances(density)).find(is_past_quartile).map_or(QUARTILE, |((z, _), _)| z);
    chances(|z| density(z * quartile / QUARTILE))
}

struct Law {
    /// The logarithm of each cell's chance.
    ln_chance: Vec<f64>,
    /// For each length of run, the base-10 logarithm of the chance of each sum or more.
    tails: [Vec<f64>; RUNS.len()],
}

/// How much each law is believed, as base-10 logarithms.
#[derive(Clone, Copy)]
pub(super) struct Belief([f64; LAWS.len()]);

impl Belief {
    /// In the first alone.
    pub(super) const CLEAN: Self = Self([0.0, f64::MIN, f64::MIN, f64::MIN, f64::MIN, f64::MIN]);
}

pub(super) struct Laws {
    scores: [u8; CELLS],
    laws: [Law; LAWS.len()],
}

impl Laws {
    pub(super) fn of(noise: &dyn NoiseModel) -> Self {
        let core = core(noise);
        let chances_with = |Outliers { share, width, .. }| {
            let outliers = chances(|z| (1.0 + (z / width).powi(2)).recip());
            core.iter()
                .zip(outliers)
                .map(|(core, outlier)| (1.0 - share) * core + share * outlier)
                .collect::<Vec<_>>()
        };
        let mut scores = [0; CELLS];
        for ((out, (z, width)), chance) in scores.iter_mut().zip(cells()).zip(chances_with(RIVAL)) {
            *out = score(z, chance / width);
        }
        let law = |chances: Vec<f64>| Law {
            tails: tails(&scores, &chances),
            ln_chance: chances.iter().map(|p| p.ln()).collect(),
        };
        Self { laws: LAWS.map(chances_with).map(law), scores }
    }

    pub(super) fn score(&self, z: f64) -> usize {
        self.scores[usize::from(cell_of(z))].into()
    }

    /// The sums of the scores before each visit. The sum of a run fits in 16 bits, of which a vector holds many, even
    /// where this wraps around.
    pub(super) fn running_scores(&self, z: &[f64]) -> Vec<i16> {
        let mut running = vec![0_i16; z.len() + 1];
        widely(
            #[inline(always)]
            || {
                for (out, &z) in running[1..].iter_mut().zip(z) {
                    *out = cell_of(z) as i16;
                }
            },
        );
        running[1..].iter_mut().fold(0, |sum: i16, out| {
            *out = sum.wrapping_add(self.scores[*out as usize % CELLS].into());
            *out
        });
        running
    }

    /// The base-10 logarithm of the chance of this sum or more under the tamest law, in a run of the length at this place.
    pub(super) fn least_tail(&self, length: usize, sum: usize) -> f64 {
        self.laws[0].tails[length][sum]
    }

    /// The same under each law, times the belief in it.
    pub(super) fn tails(&self, length: usize, sum: usize, belief: Belief) -> [f64; LAWS.len()] {
        std::array::from_fn(|law| belief.0[law] + self.laws[law].tails[length][sum])
    }

    /// What these residuals say of the laws. Only the high side counts, since noise may be skewed.
    pub(super) fn belief(&self, z: impl Iterator<Item = f64>) -> Belief {
        let mut odds = LAWS.map(|law| law.prior.ln());
        for cell in z.filter(|&z| z > 0.0).map(cell_of) {
            odds.iter_mut().zip(&self.laws).for_each(|(odds, law)| *odds += law.ln_chance[usize::from(cell)]);
        }
        let odds = odds.map(|odds| odds / std::f64::consts::LN_10);
        let total = super::log10_sum(&odds);
        Belief(odds.map(|odds| odds - total))
    }
}

/// A few of an event's visits may show nothing, as in a band that is too shallow. Hardly any is far below the
/// baseline, as half of those of a noisy stretch are.
fn score(z: f64, null_density: f64) -> u8 {
    let high = if z > 0.0 { 0.25 * z * z / (z * z * z + 12.0) } else { 0.0 };
    let unmoved = UNMOVED * (-z.min(0.0).powi(2)).exp();
    (((unmoved + high / null_density).ln().clamp(LOWEST, HIGHEST) - LOWEST) / STEP).round() as u8
}

fn tails(scores: &[u8], chances: &[f64]) -> [Vec<f64>; RUNS.len()] {
    let mut one = vec![0.0; ((HIGHEST - LOWEST) / STEP).round() as usize + 1];
    scores.iter().zip(chances).for_each(|(&score, chance)| one[usize::from(score)] += chance);
    let (mut sum, mut length) = (one.clone(), 1);
    RUNS.map(|(wanted, _)| {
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
    })
}
