//! The test for one localised bump, in linear time. All p-values here are base-10 logarithms.
//!
//! Two scans share the work. Boxes of growing width find bumps that are faint but long. Runs find those that
//! are short but tall, where normal scores would waste what is known: that these few points are the highest.

use super::scores::Scores;
use crate::tails::log10_beta_tail;

/// The fewest points of a bump.
const SHORTEST: usize = 3;
const LONGEST_RUN: usize = 10;
/// The share of the error rate that goes to the boxes. The rest goes to the runs.
const BOX_SHARE: f64 = 0.7;

/// For a bump in which the values rise, or fall.
pub(crate) fn log10_p(scores: &Scores, is_rising: bool) -> f64 {
    let (sign, ranks) = if is_rising { (1.0, &scores.ranks[0]) } else { (-1.0, &scores.ranks[1]) };
    (boxes(scores, sign) - BOX_SHARE.log10()).min(runs(ranks) - (1.0 - BOX_SHARE).log10())
}

/// Bonferroni's bound over the widths, each of which has Bonferroni's bound over its places.
fn over_widths(each: impl Iterator<Item = f64>) -> f64 {
    let (smallest, count) =
        each.fold((f64::INFINITY, 0.0_f64), |(smallest, count), p| (smallest.min(p), count + 1.0));
    smallest + count.max(1.0).log10()
}

/// Widths grow by √2, up to half of the points. For normal scores, the squared correlation with one box
/// has a beta distribution.
pub(crate) fn boxes(scores: &Scores, sign: f64) -> f64 {
    let n = scores.normal.len();
    let widths = std::iter::successors(Some(SHORTEST as f64), |width| Some(width * std::f64::consts::SQRT_2));
    over_widths(widths.map(|width| width.round() as usize).take_while(|&width| 2 * width <= n).map(|width| {
        // Places are a quarter of a width apart, counted from both ends, so that time's direction does not matter.
        let (stride, last) = (width.div_ceil(4), n - width);
        let (mut best, mut count) = (0.0_f64, 0.0_f64);
        for step in 0..last / 2 / stride + 1 {
            for start in [step * stride, last - step * stride] {
                let (from, to) = (&scores.running[start], &scores.running[start + width]);
                let [sum, weight, a, b, c] = std::array::from_fn(|j| to[j] - from[j]);
                let norm = weight - a * a - b * b - c * c;
                if sign * sum * sum.abs() > best * norm && norm > 1e-6 * weight {
                    best = sum * sum / norm;
                }
            }
            count += 2.0;
        }
        // Below two standard deviations no width can matter, and the tail is not worth computing.
        let share = best / scores.total;
        if !(share * scores.freedom > 4.0) {
            return f64::INFINITY;
        }
        log10_beta_tail(share, 0.5, 0.5 * (scores.freedom - 1.0)) + (0.5 * count).log10()
    }))
}

/// The chance that `k` given points are all among the highest `m` of `n` is exactly `C(m, k) / C(n, k)`.
pub(crate) fn runs(ranks: &[u32]) -> f64 {
    let (n, mut worst) = (ranks.len(), ranks.to_vec());
    over_widths((2..=LONGEST_RUN.min(n / 2)).filter_map(|length| {
        worst.pop();
        worst.iter_mut().zip(&ranks[length - 1..]).for_each(|(worst, &rank)| *worst = rank.max(*worst));
        let highest = f64::from(*worst.iter().min()?);
        let chance: f64 = (0..length).map(|i| (highest - i as f64) / (n - i) as f64).product();
        (length >= SHORTEST).then(|| (chance * worst.len() as f64).log10())
    }))
}
