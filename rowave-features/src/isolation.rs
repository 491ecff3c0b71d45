//! How the strongest bump stands against the rest of its curve.

use crate::bump::Search;
use crate::strongest::StrongestBump;

/// Within this many half-widths of its peak, what the bump leaves is put down to its imperfect shape.
const SURROUNDINGS: f64 = 3.0;

/// Sums of squares are weighted, and in units of the point-to-point scatter.
pub(crate) struct Isolation {
    /// What the bump explains.
    pub gain: f64,
    /// What is left.
    pub unexplained: f64,
    /// The mean square of the points away from the bump.
    pub scatter: f64,
    /// Half the mean square of their successive differences: what `scatter` would be for white noise.
    pub white_scatter: f64,
    /// What the best further bump explains, in the same direction and in the other.
    pub rivals: [f64; 2],
    /// The share of the points that are away from the bump.
    pub baseline_share: f64,
}

impl Isolation {
    pub(crate) fn new(StrongestBump { series, bump, sign, .. }: &StrongestBump) -> Self {
        let without_bump =
            series.value.iter().zip(&series.phase).map(|(y, &x)| sign * y - bump.height * bump.profile.at(x));
        let mut search = Search::new(series, without_bump.collect());
        let unexplained = search.product(&search.value, &search.value);
        let near = bump.profile.points(&series.phase, SURROUNDINGS);

        // A bump that fills the curve leaves no baseline, and is then judged on all of its residuals.
        let n = series.value.len();
        let skipped = if n - near.len() >= n / 4 { near.clone() } else { 0..0 };
        let away = || (0..skipped.start).chain(skipped.end..n);
        let (residual, weight, count) = (&search.value, &series.weight, (n - skipped.len()) as f64);
        let step = |(i, j): (usize, usize)| {
            (residual[i] - residual[j]).powi(2) / (weight[i].recip() + weight[j].recip())
        };
        let scatter = away().map(|i| weight[i] * residual[i] * residual[i]).sum::<f64>() / count;
        let white_scatter = away().zip(away().skip(1)).map(step).sum::<f64>() / (count - 1.0).max(1.0);

        search.value[skipped].fill(0.0);
        let rivals = Search::new(series, search.value).scan([1.0, -1.0]).map(|bump| bump.gain);
        Self {
            gain: bump.gain,
            unexplained,
            scatter,
            white_scatter,
            rivals,
            baseline_share: 1.0 - near.len() as f64 / n as f64,
        }
    }
}
