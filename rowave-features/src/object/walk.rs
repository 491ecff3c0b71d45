//! Red noise as a rival to the event: a damped random walk beneath white noise.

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

    /// By Kalman's filter, with the mean and the common factor on all variances fitted.
    pub(super) fn costs(&self, values: &[f64]) -> Costs {
        let each = TIMESCALES.map(|timescale| self.of_timescale(values, timescale));
        Costs { white: each[0][0], red: each.as_flattened().iter().copied().fold(f64::INFINITY, f64::min) }
    }

    fn of_timescale(&self, values: &[f64], timescale: f64) -> [f64; VARIANCES.len()] {
        let mut filters = VARIANCES.map(Filter::new);
        for (night, (&value, &noise)) in values.iter().zip(&self.variance).enumerate() {
            let memory = ((self.time[night.saturating_sub(1)] - self.time[night]) / timescale).exp();
            filters.iter_mut().for_each(|filter| filter.add(value, noise, memory));
            if night % 8 == 7 {
                filters.iter_mut().for_each(Filter::settle);
            }
        }
        filters.map(|filter| filter.cost(values.len() as f64))
    }
}

/// It follows the values and a constant side by side, so that their mean can be fitted afterwards.
struct Filter {
    walk_variance: f64,
    /// The predictions of the value and of the constant, and their variance.
    value: f64,
    constant: f64,
    variance: f64,
    /// The weighted products of the two innovations.
    value_squares: f64,
    products: f64,
    constant_squares: f64,
    /// The determinant is this times the exponential of that.
    determinant: f64,
    ln_determinant: f64,
}

impl Filter {
    fn new(walk_variance: f64) -> Self {
        let [value, constant, value_squares, products, constant_squares, ln_determinant] = [0.0; 6];
        let (variance, determinant) = (walk_variance, 1.0);
        Self {
            walk_variance,
            value,
            constant,
            variance,
            value_squares,
            products,
            constant_squares,
            determinant,
            ln_determinant,
        }
    }

    fn add(&mut self, value: f64, noise: f64, memory: f64) {
        let variance = self.walk_variance + memory * memory * (self.variance - self.walk_variance);
        let (surprise, rest, weight) =
            (value - memory * self.value, 1.0 - memory * self.constant, (variance + noise).recip());
        self.value_squares += weight * surprise * surprise;
        self.products += weight * surprise * rest;
        self.constant_squares += weight * rest * rest;
        self.determinant *= variance + noise;
        let gain = variance * weight;
        (self.value, self.constant) =
            (memory * self.value + gain * surprise, memory * self.constant + gain * rest);
        self.variance = gain * noise;
    }

    /// Keeps the determinant within range.
    fn settle(&mut self) {
        self.ln_determinant += std::mem::replace(&mut self.determinant, 1.0).ln();
    }

    fn cost(mut self, count: f64) -> f64 {
        self.settle();
        let squares = self.value_squares - self.products.powi(2) / self.constant_squares;
        count * (squares.max(1e-12 * self.value_squares).max(f64::MIN_POSITIVE) / count).ln()
            + self.ln_determinant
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
        (nights.of_timescale(&values, timescale)[3] - 3.0 * (squares / 3.0).ln() - determinant.ln()).abs()
            < 1e-10
    );
}
