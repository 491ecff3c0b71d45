/// Why a basis cannot be built, or fails its conformance check.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BasisError {
    /// The sizes do not fit together.
    #[error(
        "a basis needs 1 <= trend size < size <= grid size, with at most 4096 columns and 1048576 cells, \
         but the trend size is {trend_size}, the size {size} and the grid size {grid_size}"
    )]
    Shape {
        /// The number of cells.
        grid_size: usize,
        /// The number of columns.
        size: usize,
        /// The number of trend columns.
        trend_size: usize,
    },
    /// A wavelet's grid is not a power of two.
    #[error("a wavelet's grid size must be a power of two, not {0}")]
    GridSize(usize),
    /// No built-in wavelet has this name.
    #[error("there is no wavelet `{0}`; use haar, db1 to db10, sym2 to sym10 or coif1 to coif5")]
    UnknownWavelet(String),
    /// The taps are not those of an orthogonal low-pass filter.
    #[error("not an orthogonal low-pass filter: {0}")]
    Filter(String),
    /// The numbers do not make a matrix of the given shape.
    #[error("not a basis matrix: {0}")]
    Matrix(String),
    /// A [`Basis`](crate::Basis) breaks a rule of the trait.
    #[error("the basis does not conform: {0}")]
    Nonconforming(String),
}
