#![doc = include_str!("../README.md")]

mod bins;
mod conformance;
mod fit;
mod fluxes;
mod lens;
mod residuals;
mod search;
mod shape;
mod solver;
mod transients;

/// Another name for [`ShapeError`].
#[doc(hidden)]
pub use conformance::ShapeError as Nonconforming;
pub use conformance::{ShapeError, check_shape};
pub use fit::{Light, ShapeFit};
pub use fluxes::Fluxes;
pub use lens::PointLens;
pub use residuals::Phase;
pub use rowave_curve::{Band, Direction, LightCurve, ValueKind};
pub use shape::{Parameter, Shape};
pub use transients::{Bazin, Flare, Outburst};
