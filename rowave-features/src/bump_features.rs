use crate::cusum::excursion;
use crate::series::standardise;
use crate::strongest::StrongestBump;
use crate::{Feature, FittedCurve};

/// Keeps ratios finite on curves without noise. Sums of squares are in units of the point-to-point scatter.
const FLOOR: f64 = 0.01;

/// No real event is a Lorentzian to better than this share of its height. Without the allowance, the wings of
/// the very best events would count as red noise.
const SHAPE_ERROR: f64 = 0.04;

/// Features that tell one bump from many, and from red noise.
///
/// Most compare the [strongest bump](FittedCurve::peak) with the rest of the curve. Its *gain* is the weighted
/// sum of squares that it explains, and the *baseline* is the points more than three half-widths from its
/// peak. None depends on where in the curve the bump lies, or on time's direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BumpFeature {
    /// `ln(1 + gain / the baseline's mean square)`: the likelihood ratio, on a logarithmic scale.
    Strength,
    /// The share of the variance about a straight line that the bump explains.
    Share,
    /// The logarithm of the baseline's variance over that implied by its successive differences: 0 for
    /// white noise, and large for red. It is minus the logarithm of half von Neumann's ratio.
    Redness,
    /// The logarithm of the gain over that of the best further bump in the baseline.
    OverRival,
    /// The logarithm of the gain over that of the baseline's best bump in the other direction.
    OverOpposite,
    /// The logarithm of the bump's full width at half height, as a share of the span.
    Width,
    /// The share of the points that are in the baseline.
    Baseline,
    /// `ln(1 + the bump's height / the baseline's root mean square)`.
    Height,
    /// [`Cusum`](crate::Cusum)'s excursion over the points themselves, divided by their number: near 1 where
    /// one short stretch holds all of the variance.
    Concentration,
}

impl BumpFeature {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Strength,
        Self::Share,
        Self::Redness,
        Self::OverRival,
        Self::OverOpposite,
        Self::Width,
        Self::Baseline,
        Self::Height,
        Self::Concentration,
    ];
}

impl Feature for BumpFeature {
    fn name(&self) -> &str {
        match self {
            Self::Strength => "bump_strength",
            Self::Share => "bump_share",
            Self::Redness => "redness",
            Self::OverRival => "over_rival",
            Self::OverOpposite => "over_opposite",
            Self::Width => "bump_width",
            Self::Baseline => "baseline_share",
            Self::Height => "bump_height",
            Self::Concentration => "concentration",
        }
    }

    fn value(&self, fitted: &FittedCurve) -> f64 {
        let (found, StrongestBump { series, bump, .. }) = (fitted.isolation(), fitted.strongest());
        let floor = FLOOR + (SHAPE_ERROR * bump.height).powi(2);
        let scatter = found.scatter + floor;
        // Any baseline has a best bump, whose gain is a few times its mean square.
        let over = |rival: f64| ((found.gain + scatter) / (rival + scatter)).ln();
        match self {
            Self::Strength => (found.gain / scatter).ln_1p(),
            Self::Share => found.gain / (found.gain + found.unexplained + FLOOR),
            Self::Redness => (scatter / (found.white_scatter + floor)).ln(),
            Self::OverRival => over(found.rivals[0]),
            Self::OverOpposite => over(found.rivals[1]),
            Self::Width => (bump.profile.rise + bump.profile.fall).ln(),
            Self::Baseline => found.baseline_share,
            Self::Height => (bump.height / scatter.sqrt()).ln_1p(),
            Self::Concentration => {
                let z = standardise(series.value.clone(), 1.0);
                // About their own mean the squares make a closed walk, which is the same backwards.
                excursion(&z, (z.len() - 1) as f64 / z.len() as f64) / z.len() as f64
            }
        }
    }
}
