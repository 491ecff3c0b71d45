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

/// A number for each of the [`LAWS`].
type ByLaw = [f64; LAWS.len()];

/// What some residuals say of the laws: the logarithm of their chance under each.
#[derive(Clone, Copy)]
pub(super) struct Evidence(ByLaw);

impl Evidence {
    pub(super) fn without(self, part: Self) -> Self {
        Self(std::array::from_fn(|law| self.0[law] - part.0[law]))
    }

    pub(super) fn belief(self) -> Belief {
        let best = self.0.into_iter().fold(f64::MIN, f64::max);
        let odds: ByLaw = std::array::from_fn(|law| LAWS[law].prior * (self.0[law] - best).exp());
        let total: f64 = odds.iter().sum();
        Belief(odds.map(|odds| odds / total))
    }
}

/// The chance of each law.
#[derive(Clone, Copy)]
pub(super) struct Belief(ByLaw);

impl Belief {
    /// In the first alone.
    pub(super) const CLEAN: Self = Self([1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
}

pub(super) struct Laws {
    scores: [u8; CELLS],
    /// The logarithm of the chance of each cell above zero. The others have zeros.
    ln_chances: Vec<ByLaw>,
    /// For each length of run, the chance of each sum or more. Every law has outliers, so none is below 1e-200.
    tails: [Vec<ByLaw>; RUNS.len()],
    /// The base-10 logarithms of those of the first law.
    least_tails: [Vec<f64>; RUNS.len()],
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
        let chances = LAWS.map(chances_with);
        let each = chances.each_ref().map(|chances| tails(&scores, chances));
        let ln_chance =
            |cell: usize| chances.each_ref().map(|law| if cell < HALF { 0.0 } else { law[cell].ln() });
        let by_law = |length: usize| {
            (0..each[0][length].len()).map(|sum| each.each_ref().map(|law| law[length][sum])).collect()
        };
        Self {
            scores,
            ln_chances: (0..CELLS).map(ln_chance).collect(),
            tails: std::array::from_fn(by_law),
            least_tails: each[0].each_ref().map(|tails| tails.iter().map(|tail| tail.log10()).collect()),
        }
    }

    /// Adds the score of each `z` to its own sum.
    #[inline(always)]
    pub(super) fn add_scores<const N: usize>(&self, z: impl Fn(usize) -> f64, sums: &mut [usize; N]) {
        let mut cells = [0; N];
        for (place, cell) in cells.iter_mut().enumerate() {
            *cell = cell_of(z(place));
        }
        for (sum, cell) in sums.iter_mut().zip(cells) {
            *sum += usize::from(self.scores[usize::from(cell) % CELLS]);
        }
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
        self.least_tails[length][sum]
    }

    /// That chance itself, under the laws as they are believed.
    pub(super) fn tail(&self, length: usize, sum: usize, belief: Belief) -> f64 {
        self.tails[length][sum].iter().zip(belief.0).map(|(tail, belief)| tail * belief).sum()
    }

    /// Only the high side counts, since noise may be skewed.
    pub(super) fn evidence(&self, z: &[f64]) -> Evidence {
        let mut sums = ByLaw::default();
        widely(
            #[inline(always)]
            || {
                let mut cells = [0; 64];
                for z in z.chunks(cells.len()) {
                    for (cell, &z) in cells.iter_mut().zip(z) {
                        *cell = if z > 0.0 { cell_of(z) } else { 0 };
                    }
                    for &cell in &cells[..z.len()] {
                        sums.iter_mut()
                            .zip(self.ln_chances[usize::from(cell)])
                            .for_each(|(sum, ln)| *sum += ln);
                    }
                }
            },
        );
        Evidence(sums)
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
            widely(
                #[inline(always)]
                || {
                    for (shift, chance) in one.iter().enumerate() {
                        next[shift..]
                            .iter_mut()
                            .zip(&sum)
                            .for_each(|(out, earlier)| *out += chance * earlier);
                    }
                },
            );
            (sum, length) = (next, length + 1);
        }
        let mut tail = sum.clone();
        (1..tail.len()).rev().for_each(|i| tail[i - 1] += tail[i]);
        tail
    })
}
