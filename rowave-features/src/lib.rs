#![doc = include_str!("../README.md")]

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
/// Another name for [`FeatureError`].
#[doc(hidden)]
pub use conformance::FeatureError as Nonconforming;
pub use conformance::{FeatureError, check_feature};
pub use cusum::Cusum;
pub use directed_variation::DirectedVariation;
/// Another name for [`FittedCurve`].
pub use fitted::FittedCurve as Subject;
pub use fitted::{FittedCurve, Peak};
pub use object::ObjectEvent;
pub use rowave_curve::{Band, Direction, LightCurve, ValueKind};
pub use rowave_em::{Fit, Model};
pub use rowave_visits::Visits;

/// One number about a fitted curve. Test an implementation with [`check_feature`].
#[auto_impl::auto_impl(Box, Arc)]
pub trait Feature: Send + Sync {
    /// The column's name, in lower case with underscores. Models refer to the feature by it.
    fn name(&self) -> &str;

    /// The value: finite, and independent of the units and zero points of times and values.
    fn value(&self, fitted: &FittedCurve) -> f64;
}
