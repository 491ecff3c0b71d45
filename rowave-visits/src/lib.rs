//! An object as independent measurements.
//!
//! Exposures that are close together share their errors: one night's seeing, sky and calibration. [`Visits`] finds
//! such groups from the cadence alone, in any unit of time, and makes one robust measurement of each. It also puts
//! bands, segments and upper limits on one footing, as [`Series`] of brightness in units of their own scatter.
//!
//! ```
//! use rowave_curve::{Band, LightCurve, ValueKind};
//! use rowave_visits::Visits;
//!
//! // Four exposures, ten minutes apart, on each of 50 nights.
//! let time: Vec<f64> = (0..200).map(|i| f64::from(3 * (i / 4)) + 0.007 * f64::from(i % 4)).collect();
//! let mag = time.iter().map(|t| 17.0 + 0.05 * (t * t * 1e3).sin()).collect();
//! let visits = Visits::of(&[Band::new("V", LightCurve::new(ValueKind::Magnitude, time, mag)?)], true);
//! assert_eq!(visits.series()[0].len(), 50);
//! # Ok::<(), rowave_curve::CurveError>(())
//! ```

mod cadence;
mod exposures;
mod merge;
pub mod robust;
mod series;
mod visits;

pub use merge::LONG_VISIT;
pub use series::Series;
pub use visits::Visits;
