//! The screen: a p-value for each curve, and false-discovery control over all of them.
//!
//! A [`Test`] turns a fit into a p-value, and a [`MultipleTesting`] procedure adjusts the p-values of a whole
//! run. Real events reach p-values far below the smallest `f64`, so every one is a base-10 logarithm.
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
mod bump;
mod conformance;
mod procedures;
mod scores;
mod tails;
mod test;

pub use adjustment::Adjustment;
pub use conformance::{Nonconforming, check_multiple_testing};
pub use procedures::{BenjaminiHochberg, BenjaminiYekutieli, Bonferroni, Holm, MultipleTesting};
pub use tails::log10_chi_squared_tail;
pub use test::Test;
