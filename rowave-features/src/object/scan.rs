//! Quick searches for boxes and steps.

use std::ops::Range;

use rowave_visits::kernels::{TIE, highest_sum, running_sums, start_of_highest, sums};

use super::data::Data;

/// The stretch of at least `fewest` values, and at most three quarters of all, that stands highest above the rest,
/// and the sum of squares that it explains.
pub(super) fn best_box(values: &[f64], fewest: usize) -> (f64, Range<usize>) {
    let n = values.len();
    let mean = sums(n, |i| [values[i]])[0] / n as f64;
    let running = running_sums(values.iter().map(|value| value - mean));
    let gain = |width: usize| {
        let rise = highest_sum(&running, width).max(0.0);
        (rise * rise * n as f64 / (width * (n - width)) as f64, width)
    };
    let widths = std::iter::successors(Some(fewest), |width| Some(width + 1 + width / 4));
    let gains = widths.take_while(|width| 4 * width <= 3 * n).map(gain);
    let (gain, width) = gains
        .fold((0.0, n.min(fewest)), |best, next| if next.0 > best.0 * (1.0 + TIE) { next } else { best });
    let start = if gain > 0.0 { start_of_highest(&running, width) } else { 0 };
    (gain, start..start + width)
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
        let mean = stretch.mean(residuals);
        let (mut sum, mut weight, mut last) = (0.0, 0.0, 0.0);
        for (i, night) in stretch.nights().enumerate() {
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
