//! Robust regression of a light curve on a basis, by EM.
//!
//! A [`Model`] fits each curve twice: with the trend alone (the *null* model) and with all columns (the
//! *full* model). The noise is Student t by default, so outliers lose their weight; any other scale
//! mixture of normals can implement [`NoiseModel`]. Wavelet bases are solved by a banded, vectorised
//! kernel, and all others by a plain dense solver that gives the same answer.
//!
//! ```
//! use rowave_curve::{LightCurve, ValueKind};
//! use rowave_em::Model;
//!
//! let time: Vec<f64> = (0..600).map(f64::from).collect();
//! let bump = |t: f64| 1.0 / (1.0 + ((t - 300.0) / 10.0).powi(2));
//! let flux = time.iter().map(|&t| bump(t) + 0.05 * (t * t).sin()).collect();
//! let curve = LightCurve::new(ValueKind::Flux, time, flux)?;
//!
//! let fit = Model::builder().build()?.fit(&curve)?;
//! assert!(fit.llr() > 300.0);
//! assert!((fit.full_at(300.0) - 1.0).abs() < 0.15);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod band;
mod builder;
mod conformance;
mod dense;
mod design;
mod em;
mod error;
mod fit;
mod model;
mod noise;
mod polynomial;
mod simd;
mod space;
mod system;
mod weights;

pub use builder::{Algorithm, ModelBuilder, Solver, Trend};
pub use conformance::check_noise_model;
pub use error::{FitError, ModelError};
pub use fit::{Fit, Projection, Regression};
pub use model::Model;
pub use noise::{Gaussian, NoiseModel, StudentT};
pub use simd::Instructions;
