//! The null model's residuals, replaced by their ranks.
//!
//! Under the null the standardised residuals are exchangeable, whatever their distribution. Tests on their
//! ranks therefore hold for heavy tails, outliers and wrongly scaled errors alike, and the wildest point is
//! merely the highest.

use std::sync::LazyLock;

use rowave_em::Fit;
use statrs::function::erf::erfc_inv;

/// Residuals are counted in bins: 64 to each doubling of `|z| + 4`, so a sixteenth of a noise scale wide at
/// first. That ranks them in linear time.
const BINS: usize = 2 * 8 * 64;
/// Residuals this many bins apart count as tied. Rounded values are truly tied, and must not be ranked by
/// the tiny trend that was subtracted from them: that would order them in time.
const TIE: usize = 2;
/// The tests allow for a trend of this many terms: a quadratic.
pub(crate) const TREND_TERMS: usize = 3;

fn bin(z: f64) -> usize {
    let level = |x: f64| (x.to_bits() >> 46) as usize;
    let distance = (level(z.abs() + 4.0) - level(4.0)).min(BINS / 2 - 1);
    if z < 0.0 { BINS / 2 - 1 - distance } else { BINS / 2 + distance }
}

/// The standard normal quantile, from a table except in the tails.
fn normal_quantile(share: f64) -> f64 {
    const STEPS: usize = 512;
    fn exact(share: f64) -> f64 {
        -std::f64::consts::SQRT_2 * erfc_inv(2.0 * share)
    }
    static TABLE: LazyLock<Vec<f64>> =
        LazyLock::new(|| (0..=STEPS).map(|i| exact(i as f64 / STEPS as f64)).collect());
    let place = share * STEPS as f64;
    match place as usize {
        i if (4..STEPS - 4).contains(&i) => TABLE[i] + (place - i as f64) * (TABLE[i + 1] - TABLE[i]),
        _ => exact(share),
    }
}

pub(crate) struct Scores {
    /// Each residual's normal score, with the trend projected out.
    pub normal: Vec<f64>,
    /// Their sum of squares, enlarged where ties have made them smaller than normal scores are.
    pub total: f64,
    /// The points, less the terms of the trend.
    pub freedom: f64,
    /// Running sums, from zero, of `w a`, `w²` and each `w q`: for weights `w = 1 / error`, scores `a` and
    /// an orthonormal basis `q` of the weighted trend.
    pub running: Vec<[f64; 2 + TREND_TERMS]>,
    /// For each point, how many are at least as high, and how many at least as low.
    pub ranks: [Vec<u32>; 2],
}

impl Scores {
    /// Those of a fit's null model.
    pub(crate) fn new(fit: &Fit) -> Self {
        let weight: Vec<f64> = fit.precision().iter().map(|v| v.sqrt()).collect();
        Self::of(&fit.null().standardised_residuals(), &weight, fit.curve().time(), TREND_TERMS)
    }

    /// Those of standardised residuals, with `terms` powers of time projected out.
    pub(crate) fn of(residuals: &[f64], weight: &[f64], time: &[f64], terms: usize) -> Self {
        let bins: Vec<usize> = residuals.iter().copied().map(bin).collect();
        let n = bins.len();
        let mut below = [0u32; BINS + 2 * TIE + 1];
        bins.iter().for_each(|bin| below[bin + TIE + 1] += 1);
        (1..below.len()).for_each(|bin| below[bin] += below[bin - 1]);
        let as_high: Vec<u32> = bins.iter().map(|&bin| n as u32 - below[bin]).collect();
        let as_low: Vec<u32> = bins.iter().map(|&bin| below[bin + 2 * TIE + 1]).collect();
        let score = |(&high, &low): (&u32, &u32)| {
            normal_quantile(0.5 + (f64::from(low) - f64::from(high)) * (0.5 / n as f64))
        };
        let mut normal: Vec<f64> = as_high.iter().zip(&as_low).map(score).collect();
        let squares = dot(&normal, &normal);

        let trend = orthonormal_trend(time, weight, terms);
        trend[..terms].iter().for_each(|term| remove(&mut normal, term));
        let mut sums = [0.0; 2 + TREND_TERMS];
        let mut running = Vec::with_capacity(n + 1);
        running.push(sums);
        running.extend(weight.iter().enumerate().map(|(i, &w)| {
            sums.iter_mut()
                .zip([normal[i], w, trend[0][i], trend[1][i], trend[2][i]])
                .for_each(|(sum, x)| *sum += w * x);
            sums
        }));
        let total = dot(&normal, &normal) * (n as f64 / squares).max(1.0);
        Self { normal, total, freedom: n as f64 - terms as f64, running, ranks: [as_high, as_low] }
    }
}

/// Gram-Schmidt on the weighted powers of time. A power that too few distinct times cannot tell from the
/// earlier ones becomes zero, as do those from `count` on.
fn orthonormal_trend(time: &[f64], weight: &[f64], count: usize) -> [Vec<f64>; TREND_TERMS] {
    let (middle, scale) =
        (0.5 * time[0] + 0.5 * time[time.len() - 1], (time[time.len() - 1] - time[0]).recip());
    let mut terms: [Vec<f64>; TREND_TERMS] = Default::default();
    for degree in 0..TREND_TERMS {
        let mut term = match degree {
            0 => weight.to_vec(),
            _ if degree >= count => vec![0.0; time.len()],
            _ => terms[degree - 1].iter().zip(time).map(|(q, t)| q * (t - middle) * scale).collect(),
        };
        terms[..degree].iter().for_each(|earlier| remove(&mut term, earlier));
        let norm = dot(&term, &term).sqrt();
        let factor = if norm > 1e-9 { norm.recip() } else { 0.0 };
        term.iter_mut().for_each(|q| *q *= factor);
        terms[degree] = term;
    }
    terms
}

/// Projects a unit vector out of `values`.
fn remove(values: &mut [f64], unit: &[f64]) {
    let overlap = dot(values, unit);
    values.iter_mut().zip(unit).for_each(|(x, q)| *x -= overlap * q);
}

/// In independent partial sums, so that it vectorises.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut partial = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        partial = std::array::from_fn(|lane| partial[lane] + a[lane] * b[lane]);
    }
    partial.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
