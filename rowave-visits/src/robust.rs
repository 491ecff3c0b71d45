//! Estimates that outliers do not move. None depends on the order of its values being reversed.

pub use crate::kernels::{row_sums, sums, widely};
pub use crate::median::median;

/// The median of `of` each of at most 64 evenly spaced values.
pub fn rough_median(values: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    const HALF: usize = 32;
    let (n, mut sample) = (values.len(), [0.0; 2 * HALF]);
    if n <= 2 * HALF {
        sample.iter_mut().zip(values).for_each(|(out, &x)| *out = of(x));
        return median(&mut sample[..n]);
    }
    for (step, pair) in sample.as_chunks_mut().0.iter_mut().enumerate() {
        let place = (2 * step + 1) * n / (4 * HALF);
        *pair = [of(values[place]), of(values[n - 1 - place])];
    }
    median(&mut sample)
}

/// The scale of Student's t with five degrees of freedom that fits `deviations` about zero, leaving out those
/// beyond six scales. It is 0.86 standard deviations of normal noise. Zero if all are.
pub fn scale(deviations: &[f64]) -> f64 {
    const QUARTILE: f64 = 0.7267;
    // Coarsely rounded values can have a median deviation of zero.
    let start = rough_median(deviations, f64::abs) / QUARTILE;
    if !(start > 0.0) {
        return deviations.iter().map(|x| x.abs()).sum::<f64>() / deviations.len().max(1) as f64;
    }
    // Many values settle in one step, since the start is then good.
    (0..if deviations.len() > 200 { 1 } else { 2 }).fold(start, |scale, _| {
        let unit = scale.recip();
        let [weight, squares] = row_sums([deviations; 3], |[deviation, ..]| {
            let square = (deviation * unit).powi(2).min(36.0);
            let weight = f64::from(square < 36.0) / (5.0 + square);
            [weight, weight * square]
        });
        if squares > 0.0 { scale * (squares / weight).sqrt() } else { scale }
    })
}

/// The scales of several series, each given with the number of values that it comes from, after each has borrowed
/// `prior` values' worth from the others.
pub fn pooled(scales: &[(f64, f64)], prior: f64) -> impl Iterator<Item = f64> {
    let total = scales.iter().map(|(_, count)| count).sum::<f64>();
    let typical = scales.iter().map(|(scale, count)| count * scale.ln()).sum::<f64>() / total.max(1.0);
    scales.iter().map(move |&(scale, count)| {
        let lent = prior.min(total - count);
        if lent > 0.0 { ((count * scale.ln() + lent * typical) / (count + lent)).exp() } else { scale }
    })
}
