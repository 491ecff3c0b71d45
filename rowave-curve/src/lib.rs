#![doc = include_str!("../README.md")]

mod curve;
mod kind;
mod limits;
mod named;
mod object;
mod observations;
mod position;
mod segments;
mod time_unit;

pub use curve::{Dropped, LightCurve};
pub use kind::{Direction, ValueKind};
pub use limits::Limits;
pub use named::NamedCurve;
pub use object::{Band, Object};
pub use observations::{CurveError, Observations};
pub use position::Position;
pub use segments::Segments;
pub use time_unit::TimeUnit;
