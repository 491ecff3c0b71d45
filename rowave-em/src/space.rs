//! The functions that one model can fit, in whichever coordinates its solver prefers.

use faer::Mat;
use rowave_basis::Basis;

use crate::band::{BandSystem, FewPoints, ScalingTable};
use crate::dense::DenseSystem;
use crate::design::Design;
use crate::simd::Engine;
use crate::system::{Smoother, System};
use crate::{ModelBuilder, ModelError, Solver};

/// The span of a basis's first columns, with all that the curves share.
pub(crate) enum Space {
    /// Coordinates are the coefficients of shifted scaling functions.
    Banded(ScalingTable),
    /// Coordinates are the coefficients of these columns.
    Dense(Mat<f64>),
}

impl Space {
    pub(crate) fn new(basis: &dyn Basis, size: usize, solver: Solver) -> Result<Self, ModelError> {
        let wavelet = basis.as_wavelet().filter(|_| solver == Solver::Banded);
        if let Some(table) = wavelet.and_then(|wavelet| ScalingTable::new(wavelet, size)) {
            return Ok(Self::Banded(table));
        }
        let mut matrix = Mat::zeros(basis.shape().grid_size(), size);
        for index in 0..size {
            let column = matrix.col_as_slice_mut(index);
            basis.column(index, column);
            if !column.iter().all(|x| x.is_finite()) {
                return Err(ModelError::Basis(index));
            }
        }
        Ok(Self::Dense(matrix))
    }

    /// The normal equations of one curve.
    pub(crate) fn system<'a>(
        &'a self,
        design: &'a Design,
        settings: &ModelBuilder,
        engine: Engine,
    ) -> Box<dyn Smoother + 'a> {
        let tau = settings.prior_precision;
        match self {
            Self::Banded(table) => Box::new(BandSystem::new(table, design, tau, engine)),
            Self::Dense(matrix) => {
                let cells = design.cells();
                let design = Mat::from_fn(cells.len(), matrix.ncols(), |i, j| matrix[(cells[i] as usize, j)]);
                Box::new(DenseSystem::new(design, tau, settings.solver == Solver::DenseQr, engine))
            }
        }
    }

    /// The same, in whichever unknowns are quickest to solve for.
    pub(crate) fn quickest_system<'a>(
        &'a self,
        design: &'a Design,
        settings: &ModelBuilder,
        engine: Engine,
    ) -> Box<dyn System + 'a> {
        if let Self::Banded(table) = self
            && let Some(system) = FewPoints::new(table, design, settings.prior_precision, engine)
        {
            return Box::new(system);
        }
        self.system(design, settings, engine)
    }

    pub(crate) fn value(&self, coordinates: &[f64], cell: usize) -> f64 {
        match self {
            Self::Banded(table) => table.value(coordinates, cell),
            Self::Dense(matrix) => matrix.row(cell).iter().zip(coordinates).map(|(x, b)| x * b).sum(),
        }
    }

    /// The fit in every cell.
    pub(crate) fn on_grid(&self, coordinates: &[f64]) -> Vec<f64> {
        match self {
            Self::Banded(table) => table.on_grid(coordinates),
            Self::Dense(matrix) => (0..matrix.nrows()).map(|cell| self.value(coordinates, cell)).collect(),
        }
    }

    /// The coordinates of the same fit with its first `count` coefficients set to zero.
    pub(crate) fn without_first(&self, coordinates: &[f64], count: usize) -> Vec<f64> {
        let mut coefficients = self.coefficients(coordinates);
        coefficients[..count].fill(0.0);
        match self {
            Self::Banded(table) => table.coordinates(coefficients),
            Self::Dense(_) => coefficients,
        }
    }

    /// The coefficients of the basis's own columns.
    pub(crate) fn coefficients(&self, coordinates: &[f64]) -> Vec<f64> {
        match self {
            Self::Banded(table) => table.coefficients(coordinates),
            Self::Dense(_) => coordinates.to_vec(),
        }
    }
}
