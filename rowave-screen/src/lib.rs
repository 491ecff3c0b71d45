//! The screen: a p-value for each curve, and false-discovery control over all of them.
//!
//! An `EventTest` turns a fit into a p-value, and a [`MultipleTesting`] procedure adjusts the p-values of a whole
//! run. Real events reach p-values far below the smallest `f64`, so every one is a base-10 logarithm.
//! With `default-features = false` the crate is the procedures alone, and needs no linear algebra.
//!
//! ```
//! use rowave_screen::{Adjustment, BenjaminiYekutieli, log10_chi_squared_tail};
//!
//! let log10_p = [110.0, 131.0, 2700.0].map(|llr| log10_chi_squared_tail(llr, 120.0));
//! let adjustment = Adjustment::new(&BenjaminiYekutieli, log10_p.to_vec());
//!
//! let passed = log10_p.map(|p| adjustment.log10_q(p) <= -4.0);
//! assert_eq!(passed, [false, false, true]);
//! ```

mod adjustment;
mod conformance;
#[cfg(feature = "tests")]
mod events;
mod procedures;
mod tails;

pub use adjustment::Adjustment;
pub use conformance::{Nonconforming, check_multiple_testing};
#[cfg(feature = "tests")]
pub use events::{EventTest, Test, check_event_test};
pub use procedures::{BenjaminiHochberg, BenjaminiYekutieli, Bonferroni, Holm, MultipleTesting};
pub use tails::log10_chi_squared_tail;
