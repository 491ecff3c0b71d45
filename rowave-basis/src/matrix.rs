use crate::{Basis, BasisError, BasisSize};

/// A basis given as a matrix with one row for each cell. It is fitted by the dense solver.
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixBasis {
    name: String,
    shape: BasisSize,
    rows: Vec<f64>,
}

impl MatrixBasis {
    /// The matrix whose rows stand one after another in `rows`.
    ///
    /// # Errors
    /// If the numbers do not fill the shape, or one is not finite.
    pub fn new(name: impl Into<String>, shape: BasisSize, rows: Vec<f64>) -> Result<Self, BasisError> {
        let (cells, size) = (shape.grid_size(), shape.size());
        if rows.len() != cells * size {
            return Err(BasisError::Matrix(format!(
                "{} numbers do not make {cells} rows of {size}",
                rows.len()
            )));
        }
        if let Some(at) = rows.iter().position(|x| !x.is_finite()) {
            let (row, column) = (at / size + 1, at % size + 1);
            return Err(BasisError::Matrix(format!("row {row}, column {column} is {}", rows[at])));
        }
        Ok(Self { name: name.into(), shape, rows })
    }

    /// The matrix whose entries are `entry(cell, column)`.
    ///
    /// # Errors
    /// If an entry is not finite.
    pub fn from_fn(
        name: impl Into<String>,
        shape: BasisSize,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, BasisError> {
        let size = shape.size();
        Self::new(name, shape, (0..shape.grid_size() * size).map(|at| entry(at / size, at % size)).collect())
    }
}

impl Basis for MatrixBasis {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn shape(&self) -> BasisSize {
        self.shape
    }

    fn column(&self, index: usize, out: &mut [f64]) {
        for (out, row) in out.iter_mut().zip(self.rows.chunks_exact(self.shape.size())) {
            *out = row.get(index).copied().unwrap_or(0.0);
        }
    }
}
