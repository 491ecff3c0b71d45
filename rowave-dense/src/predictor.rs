//! What a star does anyway: an autoregression of its steps from one value to the next.
//!
//! It learns spots, pulsations and red noise alike. Its errors are white, so it gives the inverse `Q` of the values'
//! covariance. The best test for a shape `h` in values `y` is then `h'Qy`, and the best guess at unknown values is that
//! which makes `y'Qy` least.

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
}

impl Predictor {
    /// By least squares, forwards and backwards. `None` if the runs are too short, or do not vary.
    pub(crate) fn learn(runs: &[Values]) -> Option<Self> {
        let stretches = stretches(runs);
        let mut sizes: Vec<f64> = stretches.iter().map(|steps| dot(steps, steps)).collect();
        let typical = median(&mut sizes);
        let mut sums = [[0.0; ORDER + 1]; ORDER + 1];
        widely(
            #[inline(always)]
            || {
                for steps in &stretches {
                    // Events that are yet to be set aside must not be learnt.
                    let weight = (2.0 * typical / dot(steps, steps)).min(1.0).powi(2);
                    for (row, first) in sums.iter_mut().zip(steps) {
                        row.iter_mut().zip(steps).for_each(|(sum, second)| *sum += weight * first * second);
                    }
                }
            },
        );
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
        Some(Self { filter, precision: std::array::from_fn(|lag| dot(&filter, &filter[lag..])), error })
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
                for lag in 1..=REACH {
                    let weight = self.precision[lag] / self.precision[0];
                    let neighbours = padded[REACH - lag..].iter().zip(&padded[REACH + lag..]);
                    for (surprise, (before, after)) in surprises.iter_mut().zip(neighbours) {
                        *surprise += weight * (before + after);
                    }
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
        let beyond = |mut last: Vec<f64>| {
            for _ in 0..REACH {
                let earlier = |lag: usize| last[last.len().saturating_sub(lag)];
                last.push(-(1..=REACH).map(|lag| self.filter[lag] * earlier(lag)).sum::<f64>());
            }
            last.split_off(last.len() - REACH)
        };
        let count = values.len().min(REACH);
        let mut padded = beyond(values[..count].iter().rev().copied().collect());
        padded.reverse();
        padded.extend(values);
        padded.extend(beyond(values[values.len() - count..].into()));
        padded
    }

    /// Predicts the values at the ascending places `unknown` from the others. Returns the error of the middle one's
    /// prediction, noise included.
    pub(crate) fn fill(&self, values: &mut [f64], unknown: &[usize]) -> f64 {
        let entry = |i: usize, j: usize| self.precision.get(unknown[i] - unknown[j]).copied().unwrap_or(0.0);
        let Some(factors) = Banded::factor(unknown.len(), REACH + 1, entry).filter(|_| !unknown.is_empty())
        else {
            return self.error;
        };
        // What is predicted beyond the ends follows the values near them, so those must start from something sound.
        bridge(values, unknown);
        let surprises = self.surprises(values);
        let mut excess: Vec<f64> =
            unknown.iter().map(|&place| self.precision[0] * surprises[place]).collect();
        factors.solve(&mut excess);
        unknown.iter().zip(excess).for_each(|(&place, excess)| values[place] -= excess);

        let (middle, mut column) = (unknown.len() / 2, vec![0.0; unknown.len()]);
        column[middle] = 1.0;
        factors.solve(&mut column);
        self.error * column[middle].sqrt()
    }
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
    let mut all: Vec<(&[f64], bool)> = Vec::new();
    for (values, is_open) in runs {
        let mut open = 0;
        for (end, &is_open) in is_open.iter().enumerate() {
            open = if is_open { open + 1 } else { 0 };
            all.extend(end.checked_sub(REACH).map(|start| (&values[start..=end], open > REACH)));
        }
    }
    if all.iter().filter(|(_, is_open)| *is_open).count() >= FEWEST_STRETCHES {
        all.retain(|(_, is_open)| *is_open);
    }
    let count = all.len().min(MOST_STRETCHES);
    let steps = |values: &[f64]| std::array::from_fn(|place| values[place + 1] - values[place]);
    (0..count).map(|number| steps(all[number * all.len() / count].0)).collect()
}
