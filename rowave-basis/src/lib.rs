#![doc = include_str!("../README.md")]

mod conformance;
mod error;
mod filter;
mod matrix;
mod size;
mod tables;
mod wavelet;

pub use conformance::check_basis;
pub use error::BasisError;
pub use filter::Filter;
pub use matrix::MatrixBasis;
pub use size::BasisSize;
/// Another name for [`BasisSize`].
#[doc(hidden)]
pub use size::BasisSize as Shape;
pub use wavelet::Wavelet;

/// A set of functions on a grid of cells. Test an implementation with [`check_basis`].
///
/// Column 0 carries no prior and should be constant: only then do results not depend on the values' zero
/// point. The prior treats all other columns alike, so give them similar norms.
#[auto_impl::auto_impl(Box, Arc)]
pub trait Basis: Send + Sync {
    /// A short name, recorded with results.
    fn name(&self) -> String;

    /// The numbers of cells, columns and trend columns.
    fn shape(&self) -> BasisSize;

    /// Writes column `index`, below [`BasisSize::size`], into `out`, which has an element for each cell.
    fn column(&self, index: usize, out: &mut [f64]);

    /// The wavelet that has these very columns, if there is one. It opens the banded solver.
    fn as_wavelet(&self) -> Option<&Wavelet> {
        None
    }
}
