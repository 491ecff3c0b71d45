use crate::BasisError;

const MAX_GRID_SIZE: usize = 1 << 20;
const MAX_SIZE: usize = 1 << 12;

/// The sizes of a basis. The default is the paper's: 2048 cells, 128 columns, 8 of them trend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BasisSize {
    grid_size: usize,
    size: usize,
    trend_size: usize,
}

impl BasisSize {
    /// Checks that `1 <= trend_size < size <= grid_size`.
    ///
    /// # Errors
    /// If they are not so, or the grid is too large.
    pub fn new(grid_size: usize, size: usize, trend_size: usize) -> Result<Self, BasisError> {
        if (1..size).contains(&trend_size) && size <= grid_size.min(MAX_SIZE) && grid_size <= MAX_GRID_SIZE {
            Ok(Self { grid_size, size, trend_size })
        } else {
            Err(BasisError::Shape { grid_size, size, trend_size })
        }
    }

    /// The number of cells to which a curve's times are scaled.
    pub fn grid_size(self) -> usize {
        self.grid_size
    }

    /// The number of columns.
    pub fn size(self) -> usize {
        self.size
    }

    /// How many leading columns make the trend.
    pub fn trend_size(self) -> usize {
        self.trend_size
    }
}

impl Default for BasisSize {
    fn default() -> Self {
        Self { grid_size: 2048, size: 128, trend_size: 8 }
    }
}
