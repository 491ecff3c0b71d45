use std::sync::{Arc, LazyLock};

use rowave_curve::{Band, Direction};
use rowave_em::{Fit, Model, Trend};
use rowave_visits::Visits;

use super::bump;
use super::plugin::{EventTest, over_bands};
use super::scores::Scores;
use super::visits::VisitsTest;
use crate::log10_chi_squared_tail;
use crate::tails::log10_beta_tail;

/// The share of the joint test's error rate that goes to the bump test. The rest goes to the wavelet test.
const BUMP_SHARE: f64 = 0.8;

/// The built-in tests of whether a curve holds more than its trend.
///
/// `Wavelet`, `Bump` and `Joint` work on the ranks of the null model's residuals. Their p-values hold for each curve's
/// own times, errors and size, for any noise that is independent from point to point.
///
/// ```
/// use rowave_curve::{Direction, LightCurve, ValueKind};
/// use rowave_em::{Model, Trend};
/// use rowave_screen::Test;
///
/// let time: Vec<f64> = (0..300).map(f64::from).collect();
/// let flux = time.iter().map(|t| 0.01 * t + (t * t).sin() + if (100.0..112.0).contains(t) { 3.0 } else { 0.0 });
/// let curve = LightCurve::new(ValueKind::Flux, time.clone(), flux.collect())?;
/// let fit = Model::builder().trend(Trend::Polynomial(2)).build()?.fit(&curve)?;
///
/// assert!(Test::Bump.log10_p(&fit, Direction::Brighter) < -8.0);
/// assert!(Test::Bump.log10_p(&fit, Direction::Fainter) > -2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Test {
    /// The paper's: `llr` against chi-squared, with a degree of freedom for each detail column. That ignores
    /// the cadence, so its p-values are too large on some curves and too small on others.
    ChiSquared,
    /// The score test of the same hypothesis, with the degrees of freedom that the cadence leaves.
    Wavelet,
    /// A scan for one bump, from three points long to half of all points.
    Bump,
    /// The bump test and the wavelet test, joined by a weighted Bonferroni bound.
    Joint,
    /// Scans of an object's [`Visits`] in all bands, by rank and by size. It alone holds where exposures share their
    /// errors or the noise changes between seasons, and it alone uses limits and segments. It takes the default basis and
    /// noise model, or those of [`with_model`](EventTest::with_model).
    Visits,
}

impl EventTest for Test {
    fn name(&self) -> String {
        Self::name(*self).into()
    }

    fn band_log10_p(&self, fit: &Fit, direction: Direction) -> f64 {
        self.log10_p(fit, direction)
    }

    fn object_log10_p(&self, visits: &Visits, fits: &[&Fit], direction: Direction) -> Option<f64> {
        match self {
            Self::Visits => USUAL.as_ref()?.object_log10_p(visits, fits, direction),
            _ => over_bands(fits, |fit| self.log10_p(fit, direction)),
        }
    }

    fn with_model(&self, model: &Model) -> Option<Arc<dyn EventTest>> {
        (*self == Self::Visits).then(|| Arc::new(VisitsTest::new(model)) as _)
    }

    fn uses_visits(&self) -> bool {
        *self == Self::Visits
    }

    fn uses_fits(&self) -> bool {
        *self != Self::Visits
    }

    fn admits_brief_events(&self) -> bool {
        *self == Self::Visits
    }
}

/// The test of visits, for the default basis and noise model.
static USUAL: LazyLock<Option<VisitsTest>> =
    LazyLock::new(|| Some(VisitsTest::new(&Model::builder().build().ok()?)));

impl EventTest for VisitsTest {
    fn name(&self) -> String {
        Test::Visits.name().into()
    }

    fn band_log10_p(&self, fit: &Fit, direction: Direction) -> f64 {
        self.log10_p(&Visits::of(&[Band::new("", fit.curve().clone())], true), direction)
    }

    fn object_log10_p(&self, visits: &Visits, fits: &[&Fit], direction: Direction) -> Option<f64> {
        let can_be_tested = visits.series().iter().any(|series| series.len() > 1) || !fits.is_empty();
        can_be_tested.then(|| self.log10_p(visits, direction))
    }

    fn uses_fits(&self) -> bool {
        false
    }

    fn admits_brief_events(&self) -> bool {
        true
    }
}

impl Test {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Visits, Self::Joint, Self::Bump, Self::Wavelet, Self::ChiSquared];

    /// A short name, recorded with results.
    pub fn name(self) -> &'static str {
        match self {
            Self::ChiSquared => "chi-squared",
            Self::Wavelet => "wavelet",
            Self::Bump => "bump",
            Self::Joint => "joint",
            Self::Visits => "visits",
        }
    }

    /// The base-10 logarithm of the p-value. The paper's test and the wavelet test ignore `direction`.
    pub fn log10_p(self, fit: &Fit, direction: Direction) -> f64 {
        let log10_p = match self {
            Self::ChiSquared => chi_squared(fit),
            Self::Wavelet => wavelet(fit, &Scores::new(fit)),
            Self::Bump => bump(fit, &Scores::new(fit), direction),
            Self::Visits => USUAL.as_ref().map_or(0.0, |test| test.band_log10_p(fit, direction)),
            Self::Joint => {
                let scores = Scores::new(fit);
                (bump(fit, &scores, direction) - BUMP_SHARE.log10())
                    .min(wavelet(fit, &scores) - (1.0 - BUMP_SHARE).log10())
            }
        };
        log10_p.min(0.0)
    }
}

fn chi_squared(fit: &Fit) -> f64 {
    let shape = fit.model().basis().shape();
    let shared = if fit.model().trend() == Trend::Basis { shape.trend_size() } else { 1 };
    log10_chi_squared_tail(fit.llr(), (shape.size() - shared) as f64)
}

/// If the hat matrix were a projection, the share of normal scores that it explains would have a beta
/// distribution. Its eigenvalues lie between 0 and 1 instead, which at the same trace makes the tail lighter.
/// Of the trend, only the constant is taken off the trace, since the prior shrinks the rest.
fn wavelet(fit: &Fit, scores: &Scores) -> f64 {
    let Some(projection) = fit.project(&scores.normal) else { return 0.0 };
    let used = projection.degrees_of_freedom - 1.0;
    if used < 0.5 || scores.freedom - used < 2.0 {
        return 0.0;
    }
    log10_beta_tail(projection.explained / scores.total, 0.5 * used, 0.5 * (scores.freedom - used))
}

fn bump(fit: &Fit, scores: &Scores, direction: Direction) -> f64 {
    let ways = || direction.signs(fit.curve().kind());
    ways().map(|(_, sign)| bump::log10_p(scores, sign > 0.0)).fold(f64::INFINITY, f64::min)
        + (ways().count() as f64).log10()
}
