//! Quick searches for boxes and steps.

use std::ops::Range;

use super::data::Data;

/// The stretch of at least `fewest` values, and at most three quarters of all, that stands highest above the rest,
/// and the sum of squares that it explains.
pub(super) fn best_box(values: &[f64], fewest: usize) -> (f64, Range<usize>) {
    let (n, mut running) = (values.len(), vec![0.0; values.len() + 1]);
    let mean = values.iter().sum::<f64>() / n as f64;
    (0..n).for_each(|i| running[i + 1] = running[i] + values[i] - mean);
    let mut best = (0.0, 0..n.min(fewest));
    for width in std::iter::successors(Some(fewest), |width| Some(width + 1 + width / 4))
        .take_while(|width| 4 * width <= 3 * n)
    {
        let rises = running[width..].iter().zip(&running).map(|(end, start)| end - start).enumerate();
        let (start, rise) = rises.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
        let gain = rise * rise * n as f64 / (width * (n - width)) as f64;
        if gain > best.0 {
            best = (gain, start..start + width);
        }
    }
    best
}

/// The time at which a change of level in each series explains most of `residuals`, which has a list for each
/// stretch, among the times that `is_allowed`.
pub(super) fn best_step(
    data: &Data,
    residuals: &[Vec<f64>],
    is_allowed: impl Fn(f64) -> bool,
) -> Option<f64> {
    /// A level needs this many points.
    const FEWEST: usize = 3;
    // The gain of a cut before each night, as its change from that before the last.
    let mut changes = vec![0.0; data.nights.len() + 1];
    for (stretch, residuals) in data.stretches.iter().zip(residuals) {
        let mean =
            residuals.iter().zip(&stretch.weight).map(|(r, w)| w * r).sum::<f64>() / stretch.total_weight;
        let (mut sum, mut weight, mut last) = (0.0, 0.0, 0.0);
        for (i, night) in data.nights_of(&stretch.time).enumerate() {
            (sum, weight) = (sum + stretch.weight[i] * (residuals[i] - mean), weight + stretch.weight[i]);
            let (norm, has_room) = (
                weight * (1.0 - weight / stretch.total_weight),
                i + 1 >= FEWEST && i + FEWEST < residuals.len(),
            );
            let gain = if has_room && norm > 1e-6 { sum * sum / norm } else { 0.0 };
            changes[night + 1] += gain - std::mem::replace(&mut last, gain);
        }
    }
    let (mut gain, mut best) = (0.0, (1e-6, None));
    for (pair, change) in data.nights.windows(2).zip(&changes[1..]) {
        gain += change;
        if gain > best.0 && is_allowed(pair[0]) && is_allowed(pair[1]) {
            best = (gain, Some(pair[1]));
        }
    }
    best.1
}
