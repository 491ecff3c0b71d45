//! What the flags of the first stage do to a method.

use std::path::Path;

use rowave_basis::{Basis, Filter, MatrixBasis, Shape};
use rowave_em::{Gaussian, NoiseModel, StudentT, Trend};
use rowave_io::{IoError, read_matrix};
use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result};
use crate::settings::Method;
use crate::settings::flags::{Errors, Freedom, MethodFlags, Noise};

impl Method {
    /// Applies `flags`. Returns the basis, if they name a file.
    pub(crate) fn change(&mut self, flags: &MethodFlags) -> Result<Option<MatrixBasis>> {
        self.direction = flags.direction.unwrap_or(self.direction);
        self.bands = flags.bands.unwrap_or(self.bands);
        self.test = flags.test.map_or(self.test.clone(), |test| test.name().into());
        self.use_errors = flags.errors.map_or(self.use_errors, |errors| errors == Errors::Use);
        self.prior_precision = flags.prior_precision.unwrap_or(self.prior_precision);
        self.min_points = flags.min_points.unwrap_or(self.min_points);
        self.algorithm = flags.algorithm.unwrap_or(self.algorithm);
        self.tolerance = flags.tolerance.unwrap_or(self.tolerance);
        self.max_iterations = flags.max_iterations.unwrap_or(self.max_iterations);
        self.trend = match (flags.trend, flags.trend_degree, self.trend) {
            (Some(Trend::Basis), ..) => Trend::Basis,
            (_, Some(degree), _) | (Some(_), _, Trend::Polynomial(degree)) => Trend::Polynomial(degree),
            (Some(given), ..) => given,
            (None, None, _) if flags.trend_size.is_some() => Trend::Basis,
            (None, None, earlier) => earlier,
        };
        self.noise = match (flags.noise, flags.dof) {
            (Some(Noise::Gaussian), None) => Gaussian.name(),
            (Some(Noise::Gaussian), Some(_)) => {
                return Err(Error::Setting("Gaussian noise has no degrees of freedom to set".into()));
            }
            (_, Some(Freedom(dof))) => dof.map_or(Ok(StudentT::estimated()), StudentT::new)?.name(),
            (Some(Noise::StudentT), None) if !self.noise.starts_with("student-t") => {
                StudentT::default().name()
            }
            (_, None) => self.noise.clone(),
        };

        let trend_size = flags.trend_size.unwrap_or(self.shape.trend_size());
        let Some(path) = &flags.basis_file else {
            let (grid_size, size) = (
                flags.grid_size.unwrap_or(self.shape.grid_size()),
                flags.basis_size.unwrap_or(self.shape.size()),
            );
            self.shape = Shape::new(grid_size, size, trend_size)?;
            if let Some(name) = &flags.wavelet {
                self.basis = name.parse::<Filter>()?.name().into();
            }
            return Ok(None);
        };
        if flags.wavelet.is_some() || flags.grid_size.is_some() {
            return Err(Error::Setting("a basis file sets the wavelet and the grid size itself".into()));
        }
        let recorded_size = self.basis.starts_with("matrix-").then_some(self.shape.size());
        let matrix = read_basis(path, flags.basis_size.or(recorded_size), trend_size)?;
        (self.basis, self.shape) = (matrix.name(), matrix.shape());
        Ok(Some(matrix))
    }
}

/// The first `size` columns of a matrix file. It is named by its content, so that parts can be compared.
fn read_basis(path: &Path, size: Option<usize>, trend_size: usize) -> Result<MatrixBasis> {
    let (width, numbers) = read_matrix(path)?;
    let size = size.unwrap_or(width);
    if size > width {
        return Err(
            IoError::invalid(path, format!("it has {width} columns, and the basis size is {size}")).into()
        );
    }
    let mut hash = Xxh3::new();
    numbers.iter().for_each(|number| hash.update(&number.to_le_bytes()));
    let shape =
        Shape::new(numbers.len() / width, size, trend_size).map_err(|error| IoError::invalid(path, error))?;
    Ok(MatrixBasis::from_fn(format!("matrix-{:016x}", hash.digest()), shape, |cell, column| {
        numbers[cell * width + column]
    })?)
}
