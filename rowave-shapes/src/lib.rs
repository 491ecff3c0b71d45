//! What events look like, and how well each look fits an object.
//!
//! A [`Shape`] is a formula with its derivatives: [`PointLens`], [`Bazin`], [`Flare`], [`Outburst`], or your own.
//! [`Fluxes`] holds an object's bands, segments and limits, and [fits](Fluxes::fit) a shape to all of them under
//! Student's t. It needs no starting values.
//!
//! ```
//! use rowave_curve::{Band, Direction, LightCurve, ValueKind};
//! use rowave_shapes::{Fluxes, PointLens, Shape};
//!
//! let time: Vec<f64> = (0..400).map(f64::from).collect();
//! let excess = PointLens.excess(&[210.0, 25.0, 0.2], &time);
//! let flux = time.iter().zip(excess).map(|(t, excess)| 100.0 + 70.0 * excess + (t * t).sin()).collect();
//! let bands = [Band::new("I", LightCurve::new(ValueKind::Flux, time, flux)?)];
//!
//! let fit = Fluxes::new(&bands, true, Direction::Brighter).unwrap().fit(&PointLens).unwrap();
//! assert!((fit.parameters()[1] - 25.0).abs() < 0.5 && fit.is_constrained());
//! assert!((fit.light(0).unwrap().source() - 70.0).abs() < 2.0);
//! # Ok::<(), rowave_curve::CurveError>(())
//! ```

mod conformance;
mod fit;
mod fluxes;
mod lens;
mod residuals;
mod search;
mod shape;
mod solver;
mod transients;

pub use conformance::{Nonconforming, check_shape};
pub use fit::{Light, ShapeFit};
pub use fluxes::Fluxes;
pub use lens::PointLens;
pub use residuals::Phase;
pub use shape::{Parameter, Shape};
pub use transients::{Bazin, Flare, Outburst};
