#![doc = include_str!("../README.md")]

mod adjustment;
mod conformance;
#[cfg(feature = "tests")]
mod events;
mod procedures;
mod tails;

pub use adjustment::Adjustment;
/// Another name for [`ScreenError`].
#[doc(hidden)]
pub use conformance::ScreenError as Nonconforming;
pub use conformance::{ScreenError, check_multiple_testing};
#[cfg(feature = "tests")]
pub use events::{EventTest, Test, check_event_test};
pub use procedures::{BenjaminiHochberg, BenjaminiYekutieli, Bonferroni, Holm, MultipleTesting};
pub use tails::log10_chi_squared_tail;
#[cfg(feature = "tests")]
pub use {
    rowave_curve::{Band, Direction, LightCurve, ValueKind},
    rowave_em::{Fit, Model},
    rowave_visits::Visits,
};
