//! Red noise as a rival to the event: a damped random walk beneath white noise.

use rowave_visits::kernels::{Products, widely};

/// The walk's timescales, as shares of the record. Quasars and red giants have the longer ones, and weather the shorter.
const TIMESCALES: [f64; 3] = [0.01, 0.08, 0.6];
/// Its variances, in units of that of a typical night's noise.
const VARIANCES: [f64; 8] = [0.0, 0.3, 1.2, 5.0, 20.0, 100.0, 1e3, 1e4];

/// An object's nights, with all its series put on one scale.
pub(super) struct Nights<'a> {
    time: &'a [f64],
    /// The variance of each one's noise, up to a factor.
    variance: Vec<f64>,
}

/// Minus twice the log-likelihood of some values, each model at its best.
pub(super) struct Costs {
    pub white: f64,
    pub red: f64,
}

impl<'a> Nights<'a> {
    /// `weight` is the precision of each night.
    pub(super) fn new(time: &'a [f64], weight: &[f64]) -> Self {
        let typical = rowave_visits::robust::rough_median(weight, |weight| weight).max(f64::MIN_POSITIVE);
        Self { time, variance: weight.iter().map(|weight| (typical / weight).min(1e6)).collect() }
    }

    /// Those of two lists of values. By Kalman's filter, with the mean and the common factor on all variances fitted.
    pub(super) fn costs(&self, values: [&[f64]; 2]) -> [Costs; 2] {
        let each = TIMESCALES.map(|timescale| self.of_timescale(values, timescale));
        [0, 1].map(|list| Costs {
            white: each[0][list][0],
            red: each.iter().flat_map(|costs| costs[list]).fold(f64::INFINITY, f64::min),
        })
    }

    fn of_timescale(&self, values: [&[f64]; 2], timescale: f64) -> [Each; 2] {
        let memory =
            |night: usize| ((self.time[night.saturating_sub(1)] - self.time[night]) / timescale).exp();
        let memories: Vec<f64> = (0..self.variance.len()).map(memory).collect();
        let filters = widely(
            #[inline(always)]
            || {
                let mut filters = Filters { variance: VARIANCES, ..Filters::default() };
                for (((&a, &b), &noise), &memory) in
                    values[0].iter().zip(values[1]).zip(&self.variance).zip(&memories)
                {
                    filters.add([a, b], noise, memory);
                }
                filters
            },
        );
        filters.costs(self.variance.len() as f64)
    }
}

/// A number for each of the [`VARIANCES`].
type Each = [f64; VARIANCES.len()];

/// They follow each list of values and a constant side by side, so that a mean can be fitted afterwards.
#[derive(Default)]
struct Filters {
    /// The predictions of the values and of the constant, and their variance.
    values: [Each; 2],
    constant: Each,
    variance: Each,
    /// The weighted products of the innovations.
    value_squares: [Each; 2],
    products: [Each; 2],
    constant_squares: Each,
    determinant: Products<{ VARIANCES.len() }>,
}

impl Filters {
    #[inline(always)]
    fn add(&mut self, values: [f64; 2], noise: f64, memory: f64) {
        let mut totals = Each::default();
        for (k, walk_variance) in VARIANCES.into_iter().enumerate() {
            let variance = walk_variance + memory * memory * (self.variance[k] - walk_variance);
            totals[k] = variance + noise;
            let (rest, weight) = (1.0 - memory * self.constant[k], totals[k].recip());
            let gain = variance * weight;
            for (list, value) in values.into_iter().enumerate() {
                let surprise = value - memory * self.values[list][k];
                self.value_squares[list][k] += weight * surprise * surprise;
                self.products[list][k] += weight * surprise * rest;
                self.values[list][k] = memory * self.values[list][k] + gain * surprise;
            }
            self.constant_squares[k] += weight * rest * rest;
            self.constant[k] = memory * self.constant[k] + gain * rest;
            self.variance[k] = gain * noise;
        }
        self.determinant.multiply(totals);
    }

    fn costs(&self, count: f64) -> [Each; 2] {
        let ln_determinant = self.determinant.logarithms();
        [0, 1].map(|list| {
            std::array::from_fn(|k| {
                let all = self.value_squares[list][k];
                let squares = all - self.products[list][k].powi(2) / self.constant_squares[k];
                count * (squares.max(1e-12 * all).max(f64::MIN_POSITIVE) / count).ln() + ln_determinant[k]
            })
        })
    }
}

#[test]
fn the_filter_gives_the_likelihood_of_the_dense_covariance() {
    let (time, values, timescale) = ([0.0, 0.1, 0.5], [1.0, 3.0, -2.0], TIMESCALES[2]);
    let nights = Nights::new(&time, &[1.0, 0.5, 2.0]);
    let entry = |i: usize, j: usize| {
        VARIANCES[3] * (-(time[i % 3] - time[j % 3]).abs() / timescale).exp()
            + if i % 3 == j % 3 { nights.variance[i % 3] } else { 0.0 }
    };
    let cofactor = |i: usize, j: usize| {
        entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1)
    };
    let determinant: f64 = (0..3).map(|j| entry(0, j) * cofactor(0, j)).sum();
    let form = |a: [f64; 3], b: [f64; 3]| {
        (0..9).map(|k| a[k / 3] * cofactor(k / 3, k % 3) * b[k % 3]).sum::<f64>() / determinant
    };
    let squares = form(values, values) - form(values, [1.0; 3]).powi(2) / form([1.0; 3], [1.0; 3]);
    assert!(
        (nights.of_timescale([&[0.0; 3], &values], timescale)[1][3]
            - 3.0 * (squares / 3.0).ln()
            - determinant.ln())
        .abs()
            < 1e-10
    );
}
