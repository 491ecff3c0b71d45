//! Small statistics, and the cleaned series that bumps are fitted to.

use rowave_em::Fit;
use rowave_visits::robust::row_sums;

/// No point weighs more than this many typical ones. A bright peak has tiny errors, and would otherwise
/// have the shape of its tip decide the whole fit.
const MAX_WEIGHT: f64 = 4.0;

/// A point may stand this many noise scales beyond both of its neighbours.
const SPIKE: f64 = 2.0;

/// In typical errors.
const HUGE_ERROR: f64 = 10.0;

/// Zero for no values.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    rowave_visits::robust::median(&mut values)
}

/// Mean 0 and standard deviation 1 (with `n - 1`), times `sign`. Equal values become zeros.
pub(crate) fn standardise(mut values: Vec<f64>, sign: f64) -> Vec<f64> {
    let n = values.len() as f64;
    let mean = row_sums([&values; 3], |[x, ..]| [x])[0] / n;
    // Dividing by their mean size first keeps the squares of very large or small values representable.
    let unit = (row_sums([&values; 3], |[x, ..]| [(x - mean).abs()])[0] / n).max(f64::MIN_POSITIVE).recip();
    values.iter_mut().for_each(|x| *x = (*x - mean) * unit);
    let deviation = (row_sums([&values; 3], |[x, ..]| [x * x])[0] / (n - 1.0)).sqrt();
    values.iter_mut().for_each(|x| *x *= if deviation > 0.0 { sign / deviation } else { 0.0 });
    values
}

/// A curve without units or lone outliers.
pub(crate) struct Series {
    /// From 0 to 1.
    pub phase: Vec<f64>,
    /// In units of the point-to-point scatter of a typical point.
    pub value: Vec<f64>,
    pub weight: Vec<f64>,
    /// That scatter, in the curve's units.
    pub unit: f64,
}

impl Series {
    pub(crate) fn new(fit: &Fit) -> Self {
        let (curve, precision) = (fit.curve(), fit.precision());
        let (time, given, n) = (curve.time(), curve.value(), curve.len());
        let error: Vec<f64> = precision.iter().map(|v| v.sqrt().recip()).collect();
        let steps = (1..n)
            .map(|i| (given[i] - given[i - 1]).abs() / (error[i].powi(2) + error[i - 1].powi(2)).sqrt());
        // Coarsely rounded values can have a median step of zero.
        let unit = (median(steps.collect()) / 0.6745).max(0.25 * fit.full().sigma());

        let centre = median(given.to_vec());
        let scaled: Vec<f64> = given.iter().map(|y| (y - centre) / unit).collect();
        let clipped = |i: usize| {
            let before = if i == 0 { 2.min(n - 1) } else { i - 1 };
            let after = if i == n - 1 { n.saturating_sub(3) } else { i + 1 };
            // A neighbour with a huge error is no witness against a point.
            let margin =
                SPIKE * (error[i] + (error[before].max(error[after]) - HUGE_ERROR).max(0.0)).min(1e6);
            let (a, b) = (scaled[before], scaled[after]);
            scaled[i].max(a.min(b) - margin).min(a.max(b) + margin)
        };
        Self {
            phase: time.iter().map(|t| (t - time[0]) / curve.span()).collect(),
            value: (0..n).map(clipped).collect(),
            weight: precision.iter().map(|v| v.min(MAX_WEIGHT)).collect(),
            unit,
        }
    }
}
