//! Things that happen once.

use crate::error::within;
use crate::photometry::POGSON;
use crate::signal::{extent, fill};
use crate::{Class, Planted, Random, Signal, SimError};

/// A point lens passing a point source (Paczyński's curve), blended with other light.
///
/// The peak is uniform over the curve's span, so it may fall between seasons. By default the impact
/// parameter is uniform up to 1, the Einstein time is log-normal around 40 days, and the source gives
/// between 30% and all of the baseline light.
#[derive(Clone, Debug, PartialEq)]
pub struct Microlensing {
    max_impact_parameter: f64,
    einstein_time: f64,
    einstein_time_spread: f64,
    min_source_fraction: f64,
}

impl Default for Microlensing {
    fn default() -> Self {
        Self {
            max_impact_parameter: 1.0,
            einstein_time: 40.0,
            einstein_time_spread: 0.6,
            min_source_fraction: 0.3,
        }
    }
}

impl Microlensing {
    /// The largest impact parameter, in Einstein radii.
    pub fn max_impact_parameter(self, max_impact_parameter: f64) -> Result<Self, SimError> {
        within("largest impact parameter", max_impact_parameter, 1e-3, 10.0)?;
        Ok(Self { max_impact_parameter, ..self })
    }

    /// The median Einstein time, in days.
    pub fn einstein_time(self, einstein_time: f64) -> Result<Self, SimError> {
        within("Einstein time", einstein_time, 1e-3, 1e4)?;
        Ok(Self { einstein_time, ..self })
    }

    /// The standard deviation of the Einstein time's logarithm. 0.6 by default.
    pub fn einstein_time_spread(self, einstein_time_spread: f64) -> Result<Self, SimError> {
        within("spread of the Einstein time", einstein_time_spread, 0.0, 3.0)?;
        Ok(Self { einstein_time_spread, ..self })
    }

    /// The source's least share of the baseline light. The share is uniform between this and 1.
    pub fn min_source_fraction(self, min_source_fraction: f64) -> Result<Self, SimError> {
        within("least source fraction", min_source_fraction, 0.0, 1.0)?;
        Ok(Self { min_source_fraction, ..self })
    }
}

impl Signal for Microlensing {
    fn name(&self) -> &str {
        "microlensing"
    }

    fn class(&self) -> Class {
        Class::Event
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (first, last) = extent(time);
        let peak = random.uniform(first, last);
        // The source's size limits the magnification to about a thousand.
        let impact_parameter = random.uniform(0.0, self.max_impact_parameter).max(1e-3);
        let einstein_time = self.einstein_time * (self.einstein_time_spread * random.normal()).exp();
        let source_fraction = random.uniform(self.min_source_fraction, 1.0);
        let shape = |t: f64| {
            let separation = impact_parameter.powi(2) + ((t - peak) / einstein_time).powi(2);
            let magnification = (separation + 2.0) / (separation * (separation + 4.0)).sqrt();
            POGSON * (source_fraction * (magnification - 1.0)).ln_1p()
        };
        fill(brightening, time, shape);
        Some(Planted::new(peak, shape(peak), einstein_time))
    }
}
