//! Bases on a regular grid, split into a slow *trend* and the *detail* in which events show.
//!
//! The default is the paper's: the 128 lowest-frequency columns of the periodic Symmlet-4 basis on 2048
//! cells, of which the first 8 are the trend. A [`Wavelet`] can be made from any orthogonal [`Filter`],
//! a [`MatrixBasis`] from any matrix, and anything else can implement [`Basis`].
//!
//! ```
//! use rowave_basis::{Basis, Filter, Shape, Wavelet};
//!
//! let basis = Wavelet::new(Filter::daubechies(2)?, Shape::new(256, 32, 4)?)?;
//! let mut column = vec![0.0; 256];
//! basis.column(5, &mut column);
//!
//! let norm: f64 = column.iter().map(|x| x * x).sum();
//! assert!((norm - 1.0).abs() < 1e-12);
//! # Ok::<(), rowave_basis::BasisError>(())
//! ```

mod conformance;
mod error;
mod filter;
mod matrix;
mod shape;
mod tables;
mod wavelet;

pub use conformance::check_basis;
pub use error::BasisError;
pub use filter::Filter;
pub use matrix::MatrixBasis;
pub use shape::Shape;
pub use wavelet::Wavelet;

/// A set of functions on a grid of cells. Test an implementation with [`check_basis`].
///
/// Column 0 carries no prior and should be constant: only then do results not depend on the values' zero
/// point. The prior treats all other columns alike, so give them similar norms.
pub trait Basis: Send + Sync {
    /// A short name, recorded with results.
    fn name(&self) -> String;

    /// The numbers of cells, columns and trend columns.
    fn shape(&self) -> Shape;

    /// Writes column `index`, below [`Shape::size`], into `out`, which has an element for each cell.
    fn column(&self, index: usize, out: &mut [f64]);

    /// The wavelet that has these very columns, if there is one. It opens the banded solver.
    fn as_wavelet(&self) -> Option<&Wavelet> {
        None
    }
}
