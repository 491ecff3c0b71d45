//! Things that happen once.

use rowave_shapes::{Bazin, PointLens, Shape};

use crate::error::within;
use crate::photometry::POGSON;
use crate::signal::{extent, fill_shape};
use crate::{Class, Colour, Planted, Random, Signal, SimError};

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
    is_under_way: bool,
}

impl Default for Microlensing {
    fn default() -> Self {
        Self {
            max_impact_parameter: 1.0,
            einstein_time: 40.0,
            einstein_time_spread: 0.6,
            min_source_fraction: 0.3,
            is_under_way: false,
        }
    }
}

impl Microlensing {
    /// A wider population, as towards the Galactic bulge: Einstein times around 25 days with a spread of 0.9,
    /// and sources that give as little as 5% of the light.
    pub fn diverse() -> Self {
        Self {
            max_impact_parameter: 1.0,
            einstein_time: 25.0,
            einstein_time_spread: 0.9,
            min_source_fraction: 0.05,
            is_under_way: false,
        }
    }

    /// Puts each peak up to 0.6 Einstein times after the last point.
    #[must_use]
    pub fn under_way(self) -> Self {
        Self { is_under_way: true, ..self }
    }

    /// The largest impact parameter, in Einstein radii.
    ///
    /// # Errors
    /// Unless it is from 0.001 to 10.
    pub fn max_impact_parameter(self, max_impact_parameter: f64) -> Result<Self, SimError> {
        within("largest impact parameter", max_impact_parameter, 1e-3, 10.0)?;
        Ok(Self { max_impact_parameter, ..self })
    }

    /// The median Einstein time, in days.
    ///
    /// # Errors
    /// Unless it is from 0.001 to 10,000.
    pub fn einstein_time(self, einstein_time: f64) -> Result<Self, SimError> {
        within("Einstein time", einstein_time, 1e-3, 1e4)?;
        Ok(Self { einstein_time, ..self })
    }

    /// The standard deviation of the Einstein time's logarithm. 0.6 by default.
    ///
    /// # Errors
    /// Unless it is from 0 to 3.
    pub fn einstein_time_spread(self, einstein_time_spread: f64) -> Result<Self, SimError> {
        within("spread of the Einstein time", einstein_time_spread, 0.0, 3.0)?;
        Ok(Self { einstein_time_spread, ..self })
    }

    /// The source's least share of the baseline light. The share is uniform between this and 1.
    ///
    /// # Errors
    /// Unless it is from 0 to 1.
    pub fn min_source_fraction(self, min_source_fraction: f64) -> Result<Self, SimError> {
        within("least source fraction", min_source_fraction, 0.0, 1.0)?;
        Ok(Self { min_source_fraction, ..self })
    }
}

impl Signal for Microlensing {
    fn name(&self) -> &str {
        "microlensing"
    }

    fn colour(&self) -> Colour {
        Colour::Constant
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
        let peak = if self.is_under_way { last + random.uniform(0.0, 0.6) * einstein_time } else { peak };
        let lens = [peak, einstein_time, impact_parameter];
        fill_shape(brightening, time, (&PointLens, &lens), source_fraction);
        let amplitude = POGSON * (source_fraction * PointLens.excess(&lens, &[peak])[0]).ln_1p();
        Some(Planted {
            lens: Some((impact_parameter, source_fraction)),
            ..Planted::new(peak, amplitude, einstein_time)
        })
    }
}

/// A supernova-like outburst on its host's light: `exp(-t / fall) / (1 + exp(-t / rise))` in flux, with a
/// rise of 1.5 to 8 days and a fall of 15 to 80, peaking 0.2 to 4 mag above the host at a uniform time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supernova;

impl Signal for Supernova {
    fn name(&self) -> &str {
        "supernova"
    }

    fn colour(&self) -> Colour {
        Colour::Cooling
    }

    fn class(&self) -> Class {
        Class::Event
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (first, last) = extent(time);
        let (peak, amplitude) = (random.uniform(first, last), random.log_uniform(0.2, 4.0));
        let (rise, fall) = (random.uniform(1.5, 8.0), random.log_uniform(15.0, 80.0));
        let growth = (rise.recip() - fall.recip()).recip();
        fill_shape(brightening, time, (&Bazin, &[peak, growth, fall]), (amplitude / POGSON).exp_m1());
        Some(Planted::new(peak, amplitude, fall))
    }
}
