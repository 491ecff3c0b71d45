//! Numbers that tell an isolated event from other variability.
//!
//! A [`Feature`] reads a [`FittedCurve`], which has what several features need computed once. The
//! paper's features are [`Cusum`] and [`DirectedVariation`]. The fitted curve also finds the strongest [`Peak`],
//! which each [`BumpFeature`] compares with the rest of the curve.
//!
//! ```
//! use rowave_curve::{Direction, LightCurve, ValueKind};
//! use rowave_features::{DirectedVariation, Feature, FittedCurve};
//!
//! let time: Vec<f64> = (0..600).map(f64::from).collect();
//! let bump = |t: f64| 0.8 / (1.0 + ((t - 250.0) / 10.0).powi(2));
//! let mag = time.iter().map(|&t| 18.0 - bump(t) + 0.02 * (t * t).sin()).collect();
//! let curve = LightCurve::new(ValueKind::Magnitude, time, mag)?;
//!
//! let fit = rowave_em::Model::builder().build()?.fit(&curve)?;
//! let fitted = FittedCurve::new(&fit, Direction::Brighter);
//! assert!(DirectedVariation.value(&fitted) > 0.5);
//! assert!((fitted.peak().time() - 250.0).abs() < 1.0);
//! assert!((fitted.peak().duration() - 20.0).abs() < 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bump;
mod bump_features;
mod conformance;
mod cusum;
mod directed_variation;
mod fitted;
mod isolation;
mod object;
mod series;
mod strongest;

pub use bump_features::BumpFeature;
pub use conformance::{Nonconforming, check_feature};
pub use cusum::Cusum;
pub use directed_variation::DirectedVariation;
/// Another name for [`FittedCurve`].
pub use fitted::FittedCurve as Subject;
pub use fitted::{FittedCurve, Peak};
pub use object::ObjectEvent;

/// One number about a fitted curve. Test an implementation with [`check_feature`].
pub trait Feature: Send + Sync {
    /// The column's name, in lower case with underscores. Models refer to the feature by it.
    fn name(&self) -> &str;

    /// The value: finite, and independent of the units and zero points of times and values.
    fn value(&self, fitted: &FittedCurve) -> f64;
}
