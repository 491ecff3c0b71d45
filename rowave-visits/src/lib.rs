#![doc = include_str!("../README.md")]

mod cadence;
mod exposures;
#[doc(hidden)]
pub mod kernels;
mod median;
mod merge;
mod quad;
pub mod robust;
mod series;
mod visits;

pub use merge::LONG_VISIT;
pub use rowave_curve::{Band, LightCurve, ValueKind};
pub use series::Series;
pub use visits::Visits;
