//! The objects and light curves that every other rowave crate works on.
//!
//! An [`Object`] has an id, perhaps a field, and a [`LightCurve`] in each [`Band`].
//! A curve is sorted by time and holds only finite numbers. Building one leaves out the rows
//! that surveys mark as missing, and counts them. The order of the given rows makes no difference.
//!
//! ```
//! use rowave_curve::{LightCurve, ValueKind};
//!
//! let time = vec![3.0, 1.0, 2.0, 4.0];
//! let mag = vec![17.3, 17.1, 99.999, f64::NAN];
//! let curve = LightCurve::new(ValueKind::Magnitude, time, mag)?;
//!
//! assert_eq!(curve.time(), [1.0, 3.0]);
//! assert_eq!(curve.value(), [17.1, 17.3]);
//! assert_eq!(curve.dropped().total(), 2);
//! # Ok::<(), rowave_curve::CurveError>(())
//! ```

mod curve;
mod kind;
mod limits;
mod named;
mod object;
mod observations;
mod segments;
mod time_unit;

pub use curve::{Dropped, LightCurve};
pub use kind::{Direction, ValueKind};
pub use limits::Limits;
pub use named::NamedCurve;
pub use object::{Band, Object};
pub use observations::{CurveError, Observations};
pub use segments::Segments;
pub use time_unit::TimeUnit;
