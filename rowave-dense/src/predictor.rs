//! What a star does anyway: an autoregression of its steps from one value to the next.
//!
//! It learns spots, pulsations and red noise alike. Its errors are white, so it gives the inverse `Q` of the values'
//! covariance. The best test for a shape `h` in values `y` is then `h'Qy`, and the best guess at unknown values is that
//! which makes `y'Qy` least.

use std::cell::{RefCell, RefMut};
use std::ops::Range;

use rowave_visits::robust::{median, widely};

use crate::banded::{Banded, dot};

/// The steps that one is predicted from: enough for a dozen frequencies, or to average white noise down to a fifth.
const ORDER: usize = 24;
/// Values further apart than this do not bear on each other.
pub(crate) const REACH: usize = ORDER + 1;
/// More stretches than this add little to a fit.
const MOST_STRETCHES: usize = 1500;
/// With fewer open stretches than this, those that were filled in are learnt from too.
const FEWEST_STRETCHES: usize = 8 * ORDER;
/// The median size of a standard normal number.
pub(crate) const MEDIAN_SIZE: f64 = 0.6745;

/// Values, and whether each is open.
pub(crate) type Values<'a> = (&'a [f64], &'a [bool]);

pub(crate) struct Predictor {
    /// The weights on a value and those before it that give the error of its prediction.
    filter: [f64; REACH + 1],
    /// The entries of `Q` from its diagonal outwards, in units of one over that error's variance.
    precision: [f64; REACH + 1],
    error: f64,
    /// The factors of `Q` over the longest hole so far, which hold those of every shorter one.
    hole_factors: RefCell<Banded>,
}

impl Predictor {
    /// By least squares, forwards and backwards. `None` if the runs are too short, or do not vary.
    pub(crate) fn learn(runs: &[Values]) -> Option<Self> {
        let stretches = stretches(runs);
        let sizes: Vec<f64> = stretches.iter().map(|steps| dot(steps, steps)).collect();
        let typical = median(&mut sizes.clone());
        // Events that are yet to be set aside must not be learnt.
        let weights: Vec<f64> = sizes.iter().map(|size| (2.0 * typical / size).min(1.0).powi(2)).collect();
        let sums = products(&stretches, &weights);
        let sum = |i: usize, j: usize| sums[i][j] + sums[ORDER - i][ORDER - j];
        // Without noise, the equations would be singular.
        let ridge = 1e-10 * sum(0, 0);
        let mut taps: Vec<f64> = (1..=ORDER).map(|lag| sum(0, lag)).collect();
        Banded::factor(ORDER, ORDER, |i, j| sum(i + 1, j + 1) + f64::from(i == j) * ridge)?.solve(&mut taps);

        let of_steps: Vec<f64> = [1.0].into_iter().chain(taps.iter().map(|tap| -tap)).collect();
        let at = |lag: usize| of_steps.get(lag).copied().unwrap_or(0.0);
        let filter: [f64; REACH + 1] = std::array::from_fn(|lag| at(lag) - at(lag.wrapping_sub(1)));
        let mut errors: Vec<f64> = stretches.iter().map(|steps| dot(steps, &of_steps).abs()).collect();
        let error = Some(median(&mut errors) / MEDIAN_SIZE).filter(|error| error.is_normal())?;
        let precision = std::array::from_fn(|lag| dot(&filter, &filter[lag..]));
        Some(Self { filter, precision, error, hole_factors: Banded::new(REACH + 1).into() })
    }

    /// The typical size of a [surprise](Self::surprises): the noise of one value.
    pub(crate) fn noise(&self) -> f64 {
        self.error / self.precision[0].sqrt()
    }

    /// How far each value stands above what all others predict of it. That is `Qy` over the diagonal of `Q`.
    pub(crate) fn surprises(&self, values: &[f64]) -> Vec<f64> {
        let (padded, mut surprises) = (self.padded(values), values.to_vec());
        widely(
            #[inline(always)]
            || {
                const BLOCK: usize = 16;
                let weights = self.precision.map(|entry| entry / self.precision[0]);
                for (block, out) in surprises.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    let (near, mut sums) = (&padded[block * BLOCK..][..BLOCK + 2 * REACH], *out);
                    for lag in 1..=REACH {
                        (0..BLOCK).for_each(|i| {
                            sums[i] += weights[lag] * (near[REACH + i - lag] + near[REACH + i + lag])
                        });
                    }
                    *out = sums;
                }
                for i in values.len() / BLOCK * BLOCK..values.len() {
                    let near = &padded[i..=i + 2 * REACH];
                    surprises[i] = (1..=REACH).fold(values[i], |sum, lag| {
                        sum + weights[lag] * (near[REACH - lag] + near[REACH + lag])
                    });
                }
            },
        );
        surprises
    }

    /// The errors of predicting each value from those before it, in units of their typical size.
    fn errors(&self, values: &[f64]) -> Vec<f64> {
        let error = |last: &[f64]| {
            last.iter().rev().zip(self.filter).map(|(value, weight)| weight * value).sum::<f64>()
        };
        self.padded(values).windows(REACH + 1).map(|last| error(last) / self.error).collect()
    }

    /// Minus twice the log-likelihood of some values, up to a constant.
    pub(crate) fn cost(&self, values: &[f64]) -> f64 {
        self.errors(values).iter().map(|error| error * error).sum()
    }

    /// By how much the best jump in their level would lower that.
    pub(crate) fn gain_of_jump(&self, values: &[f64]) -> f64 {
        let jump: Vec<f64> = (1..=REACH).map(|lags| self.filter[..lags].iter().sum()).collect();
        let gains =
            self.errors(values).windows(REACH).map(|errors| dot(errors, &jump).powi(2)).fold(0.0, f64::max);
        gains / dot(&jump, &jump)
    }

    /// With predictions beyond both ends.
    fn padded(&self, values: &[f64]) -> Vec<f64> {
        let Some(last) = values.len().checked_sub(1) else { return Vec::new() };
        let mut weights = self.filter;
        weights.reverse();
        // A short record is taken to have been level before.
        let beyond = |inwards: &dyn Fn(usize) -> f64| {
            let mut both = [0.0; 2 * REACH];
            (0..REACH).for_each(|lag| both[REACH - 1 - lag] = inwards(lag.min(last)));
            (0..REACH).for_each(|step| both[REACH + step] = -dot(&weights[..REACH], &both[step..]));
            both
        };
        let mut padded = Vec::with_capacity(values.len() + 2 * REACH);
        padded.extend(beyond(&|lag| values[lag])[REACH..].iter().rev());
        padded.extend(values);
        padded.extend(&beyond(&|lag| values[last - lag])[REACH..]);
        padded
    }

    /// Predicts the values at the ascending places `unknown` from the others.
    pub(crate) fn fill(&self, values: &mut [f64], unknown: &[usize]) {
        let Some((first, last)) = unknown.first().zip(unknown.last()) else { return };
        let mut fill_by = |factors: &Banded| {
            // What is predicted beyond the ends follows the values near them, so those must start from something sound.
            bridge(values, unknown);
            let surprises = self.surprises(values);
            let mut excess: Vec<f64> =
                unknown.iter().map(|&place| self.precision[0] * surprises[place]).collect();
            factors.solve(&mut excess);
            unknown.iter().zip(excess).for_each(|(&place, excess)| values[place] -= excess);
        };
        if last - first < unknown.len() {
            self.factors_of_hole(unknown.len()).inspect(|factors| fill_by(factors));
        } else {
            let entry =
                |i: usize, j: usize| self.precision.get(unknown[i] - unknown[j]).copied().unwrap_or(0.0);
            Banded::factor(unknown.len(), REACH + 1, entry).inspect(|factors| fill_by(factors));
        }
    }

    /// The error with which the middle of a hole of this `length` is predicted, noise included.
    pub(crate) fn error_across(&self, length: usize) -> f64 {
        let Some(factors) = self.factors_of_hole(length).filter(|_| length > 0) else { return self.error };
        let mut column = vec![0.0; length];
        column[length / 2] = 1.0;
        factors.solve(&mut column);
        self.error * column[length / 2].sqrt()
    }

    /// The weights on the [surprises](Self::surprises) in a hole of this `length` that give by how much the mean of its
    /// `part` would be mispredicted.
    pub(crate) fn weights_of_mean_miss(&self, length: usize, part: Range<usize>) -> Option<Vec<f64>> {
        let mut weights = vec![0.0; length];
        weights[part.clone()].fill(self.precision[0] / part.len() as f64);
        self.factors_of_hole(length)?.solve(&mut weights);
        Some(weights)
    }

    fn factors_of_hole(&self, length: usize) -> Option<RefMut<'_, Banded>> {
        let mut factors = self.hole_factors.borrow_mut();
        factors.grow(length, |i, j| self.precision[i - j]).map(|()| factors)
    }
}

/// The weighted sums of the products of each two steps of a stretch.
fn products(stretches: &[[f64; ORDER + 1]], weights: &[f64]) -> [[f64; ORDER + 1]; ORDER + 1] {
    /// So many stretches stay in the nearest cache, while a row of sums stays in registers.
    const BATCH: usize = 64;
    let mut sums = [[0.0; ORDER + 1]; ORDER + 1];
    widely(
        #[inline(always)]
        || {
            for (stretches, weights) in stretches.chunks(BATCH).zip(weights.chunks(BATCH)) {
                for (first, row) in sums.iter_mut().enumerate() {
                    let mut own = *row;
                    for (steps, weight) in stretches.iter().zip(weights) {
                        let factor = weight * steps[first];
                        (0..=ORDER).for_each(|second| own[second] += factor * steps[second]);
                    }
                    *row = own;
                }
            }
        },
    );
    sums
}

/// Puts unknown values on a line between their neighbours, or level with the one that they have.
fn bridge(values: &mut [f64], unknown: &[usize]) {
    for hole in unknown.chunk_by(|a, b| a + 1 == *b) {
        let [before, after] =
            [hole[0].wrapping_sub(1), hole[0] + hole.len()].map(|place| values.get(place).copied());
        let Some((before, after)) = before.or(after).zip(after.or(before)) else { continue };
        for (step, &place) in (1..).zip(hole) {
            values[place] = before + (after - before) * f64::from(step) / (hole.len() + 1) as f64;
        }
    }
}

/// A sample of the stretches of successive steps.
fn stretches(runs: &[Values]) -> Vec<[f64; ORDER + 1]> {
    let open_parts = runs.iter().flat_map(|(values, is_open)| {
        let mut rest = *values;
        let parts = is_open.split(|is_open| !is_open);
        parts.map(move |open| {
            let (part, later) = rest.split_at(open.len());
            rest = later.get(1..).unwrap_or_default();
            part
        })
    });
    let places = |part: &&[f64]| part.len().saturating_sub(REACH);
    let mut parts: Vec<&[f64]> = open_parts.filter(|part| places(part) > 0).collect();
    if parts.iter().map(places).sum::<usize>() < FEWEST_STRETCHES {
        parts = runs.iter().map(|(values, _)| *values).collect();
    }
    let all: usize = parts.iter().map(places).sum();
    let (count, mut part, mut passed) = (all.min(MOST_STRETCHES), 0, 0);
    let stretch = |number: usize| {
        let start = number * all / count;
        while start - passed >= places(&parts[part]) {
            (passed, part) = (passed + places(&parts[part]), part + 1);
        }
        let values = &parts[part][start - passed..][..=REACH];
        std::array::from_fn(|place| values[place + 1] - values[place])
    };
    (0..count).map(stretch).collect()
}

#[test]
fn what_is_known_of_a_hole_is_what_filling_it_gives() {
    let values: Vec<f64> =
        (0..600).map(|i| 9.0 * f64::from(i).mul_add(0.05, 1.0).sin() + f64::from(i * i).sin()).collect();
    let predictor = Predictor::learn(&[(&values, &[true; 600])]).unwrap();
    // A long hole leaves factors for a shorter one.
    for length in [90, 40] {
        let hole = Vec::from_iter(200..200 + length);
        let [mut alone, mut with_another] = [values.clone(), values.clone()];
        predictor.fill(&mut alone, &hole);
        predictor.fill(&mut with_another, &[&hole[..], &[500]].concat());
        assert!(hole.iter().all(|&i| (alone[i] - with_another[i]).abs() < 1e-6));
        let miss = (210..230).map(|i| values[i] - alone[i]).sum::<f64>() / 20.0;
        let weights = predictor.weights_of_mean_miss(length, 10..30).unwrap();
        assert!((dot(&weights, &predictor.surprises(&values)[200..]) - miss).abs() < 1e-6);
    }
}
