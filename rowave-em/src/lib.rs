#![doc = include_str!("../README.md")]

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
pub use conformance::{check_model, check_noise_model};
pub use error::{FitError, ModelError};
pub use fit::{Fit, Projection, Regression};
pub use model::Model;
pub use noise::{Gaussian, NoiseModel, StudentT};
pub use rowave_basis::{Basis, BasisSize, Filter, Wavelet};
pub use rowave_curve::{LightCurve, ValueKind};
pub use simd::Instructions;
