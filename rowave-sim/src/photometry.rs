use std::f64::consts::LN_10;

use rowave_curve::{LightCurve, ValueKind};

use crate::error::within;
use crate::{Random, SimError};

/// Magnitudes per unit of relative flux, for small changes.
pub(crate) const POGSON: f64 = 2.5 / LN_10;

/// How well stars are measured. The default is like MACHO's.
///
/// A star of magnitude `m` has the error `sqrt(floor² + 0.1² (x + x²) / 2)`, where `x = 10^(0.4 (m - depth))`:
/// a floor, its own photons and the sky's. Each point's error is that times a factor for the night's quality.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Photometry {
    /// The brightest and the faintest baseline magnitude. Stars are uniform between them.
    pub magnitudes: (f64, f64),
    /// The magnitude at which photon noise is 0.1 mag.
    pub depth: f64,
    /// The least error, in magnitudes.
    pub floor: f64,
    /// The standard deviation of the logarithm of the quality factor.
    pub error_spread: f64,
    /// Those of the Student-t noise, whose scale is the error. Infinity makes it normal.
    pub degrees_of_freedom: f64,
    /// The share of points that are off by 5 to 15 errors, either way.
    pub outlier_share: f64,
    /// The typical size of a slow quadratic trend, in baseline errors.
    pub trend: f64,
    /// The size of correlated noise, in baseline errors. Its timescale is between a night and a year.
    pub red_noise: f64,
}

impl Default for Photometry {
    fn default() -> Self {
        Self {
            magnitudes: (16.0, 21.0),
            depth: 20.0,
            floor: 0.014,
            error_spread: 0.3,
            degrees_of_freedom: 5.0,
            outlier_share: 0.005,
            trend: 0.3,
            red_noise: 0.0,
        }
    }
}

/// A star before its signal is added.
pub(crate) struct Baseline {
    pub kind: ValueKind,
    /// Its magnitude or flux.
    pub level: f64,
    /// The error of each point at that level.
    pub error: Vec<f64>,
    /// The magnitude in this photometry at which it has that error, which says how the error scales.
    magnitude: f64,
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

impl Baseline {
    /// The points at these places, as a filter sees them that is so many magnitudes shallower.
    pub(crate) fn through(&self, rows: &[usize], shallowness: f64, photometry: &Photometry) -> Self {
        let magnitude = self.magnitude + shallowness;
        let factor = if shallowness == 0.0 {
            1.0
        } else {
            photometry.error_at(magnitude) / photometry.error_at(self.magnitude)
        };
        Self { error: rows.iter().map(|&row| factor * self.error[row]).collect(), magnitude, ..*self }
    }

    pub(crate) fn typical_error(&self) -> f64 {
        median(&self.error)
    }

    /// The same star, measured in flux.
    pub(crate) fn into_flux(self) -> Self {
        Self {
            kind: ValueKind::Flux,
            level: 1.0,
            error: self.error.iter().map(|error| error / POGSON).collect(),
            ..self
        }
    }
}

impl Photometry {
    /// That of some survey, from clean to troubled.
    pub(crate) fn varied(random: &mut Random) -> Self {
        Self {
            magnitudes: (14.0, 21.0),
            depth: 20.0,
            floor: random.log_uniform(0.003, 0.03),
            error_spread: random.uniform(0.1, 0.5),
            degrees_of_freedom: random.log_uniform(3.0, 30.0),
            outlier_share: random.log_uniform(0.001, 0.02),
            trend: random.log_uniform(0.1, 3.0),
            red_noise: random.log_uniform(0.1, 1.5),
        }
    }

    pub(crate) fn check(&self) -> Result<(), SimError> {
        within("brightest magnitude", self.magnitudes.0, -30.0, 40.0)?;
        within("faintest magnitude", self.magnitudes.1, self.magnitudes.0, 40.0)?;
        within("depth", self.depth, self.magnitudes.1 - 3.0, 60.0)?;
        within("error floor", self.floor, 1e-6, 1.0)?;
        within("spread of the errors", self.error_spread, 0.0, 2.0)?;
        within("noise's degrees of freedom", self.degrees_of_freedom, 1.0, f64::INFINITY)?;
        within("share of outliers", self.outlier_share, 0.0, 0.5)?;
        within("size of the trend", self.trend, 0.0, 100.0)?;
        within("size of the red noise", self.red_noise, 0.0, 100.0)
    }

    pub(crate) fn describe(&self) -> String {
        let Self {
            magnitudes: (brightest, faintest),
            depth,
            floor,
            error_spread,
            degrees_of_freedom,
            outlier_share,
            trend,
            red_noise,
        } = self;
        format!(
            "magnitudes {brightest} to {faintest}, depth {depth}, error floor {floor}, error spread {error_spread}, noise with \
             {degrees_of_freedom} degrees of freedom, outlier share {outlier_share}, slow trend {trend}, red noise {red_noise}"
        )
    }

    fn error_at(&self, magnitude: f64) -> f64 {
        let x = ((magnitude - self.depth) / POGSON).exp();
        (self.floor * self.floor + 0.005 * (x + x * x)).sqrt()
    }

    /// A new star, or one like `template`.
    pub(crate) fn baseline(
        &self,
        points: usize,
        template: Option<&LightCurve>,
        random: &mut Random,
    ) -> Baseline {
        let magnitude = random.uniform(self.magnitudes.0, self.magnitudes.1);
        let Some((template, error)) = template.and_then(|curve| Some((curve, curve.error()?))) else {
            let typical = self.error_at(magnitude);
            let error = (0..points).map(|_| typical * (self.error_spread * random.normal()).exp()).collect();
            return Baseline { kind: ValueKind::Magnitude, level: magnitude, error, magnitude };
        };
        let (kind, typical) = (template.kind(), median(error));
        let (level, in_magnitudes) = match (kind, median(template.value())) {
            (ValueKind::Magnitude, level) => (level, typical),
            // A difference flux does not say how bright the star is: take it to be just detectable.
            (ValueKind::Flux, level) => {
                (level.max(5.0 * typical), POGSON * typical / level.max(5.0 * typical))
            }
        };
        let x = (0.25 + 200.0 * (in_magnitudes.powi(2) - self.floor.powi(2)).max(1e-9)).sqrt() - 0.5;
        Baseline { kind, level, error: error.to_vec(), magnitude: self.depth + POGSON * x.ln() }
    }

    /// The star's true value, and its error, at point `index` when it is `brightening` magnitudes brighter.
    pub(crate) fn truth(&self, star: &Baseline, index: usize, brightening: f64) -> (f64, f64) {
        // Noise in magnitudes has no meaning for a star far below the limit, so its error stops growing.
        const MAX_GROWTH: f64 = 10.0;
        if brightening == 0.0 {
            return (star.level, star.error[index]);
        }
        let growth =
            (self.error_at(star.magnitude - brightening) / self.error_at(star.magnitude)).min(MAX_GROWTH);
        match star.kind {
            ValueKind::Magnitude => (star.level - brightening, star.error[index] * growth),
            ValueKind::Flux => {
                let gain = (brightening / POGSON).exp();
                (star.level * gain, star.error[index] * growth * gain)
            }
        }
    }

    /// The trend and the red noise, in the star's units.
    pub(crate) fn systematics(&self, star: &Baseline, time: &[f64], random: &mut Random) -> Vec<f64> {
        let (unit, span) = (star.typical_error(), (time[time.len() - 1] - time[0]).max(f64::MIN_POSITIVE));
        let (slope, bend) = (self.trend * random.normal(), 0.5 * self.trend * random.normal());
        let trend = |t: &f64| {
            let x = 2.0 * (t - time[0]) / span - 1.0;
            unit * x * (slope + bend * x)
        };
        let mut offsets: Vec<f64> = time.iter().map(trend).collect();
        if self.red_noise > 0.0 {
            let timescale = random.log_uniform(0.3, 365.0);
            offsets
                .iter_mut()
                .zip(random.red_noise(time, timescale))
                .for_each(|(x, red)| *x += unit * self.red_noise * red);
        }
        offsets
    }

    /// The noise of one point, in errors.
    pub(crate) fn noise(&self, random: &mut Random) -> f64 {
        let noise = random.student(self.degrees_of_freedom);
        if random.chance(self.outlier_share) { random.uniform(5.0, 15.0).copysign(noise) } else { noise }
    }
}
