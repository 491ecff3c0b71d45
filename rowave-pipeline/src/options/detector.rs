//! The options that make a detector.

use std::path::Path;

use rowave_basis::{Basis, Filter, MatrixBasis, Shape};
use rowave_classify::TrainedModel;
use rowave_em::{Gaussian, NoiseModel, StudentT, Trend};
use rowave_io::{IoError, read_matrix};
use xxhash_rust::xxh3::Xxh3;

use super::Options;
use crate::error::{Error, Result};
use crate::flags::{ColumnFlags, Errors, Freedom, MethodFlags, Noise, ProgramFlags};
use crate::method::Method;
use crate::{Detector, Screen};

impl Options {
    /// The detector that they describe. What they leave open is as the model was trained, or else the preset's.
    /// Where they contradict the model they win, and [`Detector::warnings`] says so.
    ///
    /// # Errors
    /// If a value is wrong, options do not go together, or a model or basis cannot be read.
    pub fn detector(&self) -> Result<Detector> {
        let (flags, columns, model) =
            (MethodFlags::parse(&self.0)?, ColumnFlags::parse(&self.0)?, self.model()?);
        let preset = flags
            .preset
            .map(Ok)
            .or(model.as_ref().map(|model| model.preset().parse()))
            .transpose()?
            .unwrap_or_default();
        let mut method =
            model.as_ref().map_or_else(|| Method::of(preset), |model| Method::of_model(preset, model))?;
        let matrix = change(&mut method, &flags)?;
        let screen =
            model.iter().filter_map(TrainedModel::threshold).fold(Screen::default(), Screen::threshold);

        let mut builder =
            model.into_iter().fold(Detector::builder(preset), |builder, model| builder.model(model));
        builder = matrix.into_iter().fold(builder.method(&method)?, |builder, matrix| builder.basis(matrix));
        builder
            .regression(|regression| {
                flags.solver.into_iter().fold(regression, |regression, solver| regression.solver(solver))
            })
            .regression(|regression| {
                flags
                    .instructions
                    .into_iter()
                    .fold(regression, |regression, set| regression.instructions(set))
            })
            .screen(self.screen(screen)?)
            .all_features(columns.all_features.unwrap_or(false))
            .coefficients(columns.coefficients.unwrap_or(false))
            .build()
    }

    pub(super) fn model(&self) -> Result<Option<TrainedModel>> {
        let load = |path: &Path| {
            let text = std::fs::read_to_string(path).map_err(|error| IoError::system(path, error))?;
            Ok(TrainedModel::from_json(&text).map_err(|error| IoError::invalid(path, error))?)
        };
        let (file, text) = (MethodFlags::parse(&self.0)?.model, ProgramFlags::parse(&self.0)?.model_json);
        file.as_deref().map(load).or(text.map(|text| Ok(TrainedModel::from_json(&text)?))).transpose()
    }
}

/// Applies `flags` to `method`. Returns the basis, if they name a file.
pub(super) fn change(method: &mut Method, flags: &MethodFlags) -> Result<Option<MatrixBasis>> {
    method.direction = flags.direction.unwrap_or(method.direction);
    method.bands = flags.bands.unwrap_or(method.bands);
    method.test = flags.test.map_or(method.test.clone(), |test| test.name().into());
    method.use_errors = flags.errors.map_or(method.use_errors, |errors| errors == Errors::Use);
    method.prior_precision = flags.prior_precision.unwrap_or(method.prior_precision);
    method.min_points = flags.min_points.unwrap_or(method.min_points);
    method.algorithm = flags.algorithm.unwrap_or(method.algorithm);
    method.tolerance = flags.tolerance.unwrap_or(method.tolerance);
    method.max_iterations = flags.max_iterations.unwrap_or(method.max_iterations);
    method.trend = match (flags.trend, flags.trend_degree, method.trend) {
        (Some(Trend::Basis), ..) => Trend::Basis,
        (_, Some(degree), _) | (Some(_), _, Trend::Polynomial(degree)) => Trend::Polynomial(degree),
        (Some(given), ..) => given,
        (None, None, _) if flags.trend_size.is_some() => Trend::Basis,
        (None, None, earlier) => earlier,
    };
    method.noise = match (flags.noise, flags.dof) {
        (Some(Noise::Gaussian), None) => Gaussian.name(),
        (Some(Noise::Gaussian), Some(_)) => {
            return Err(Error::Setting("Gaussian noise has no degrees of freedom to set".into()));
        }
        (_, Some(Freedom(dof))) => dof.map_or(Ok(StudentT::estimated()), StudentT::new)?.name(),
        (Some(Noise::StudentT), None) if !method.noise.starts_with("student-t") => StudentT::default().name(),
        (_, None) => method.noise.clone(),
    };

    let trend_size = flags.trend_size.unwrap_or(method.shape.trend_size());
    let Some(path) = &flags.basis_file else {
        let (grid_size, size) = (
            flags.grid_size.unwrap_or(method.shape.grid_size()),
            flags.basis_size.unwrap_or(method.shape.size()),
        );
        method.shape = Shape::new(grid_size, size, trend_size)?;
        if let Some(name) = &flags.wavelet {
            method.basis = name.parse::<Filter>()?.name().into();
        }
        return Ok(None);
    };
    if flags.wavelet.is_some() || flags.grid_size.is_some() {
        return Err(Error::Setting("a basis file sets the wavelet and the grid size itself".into()));
    }
    let recorded_size = method.basis.starts_with("matrix-").then_some(method.shape.size());
    let matrix = read_basis(path, flags.basis_size.or(recorded_size), trend_size)?;
    (method.basis, method.shape) = (matrix.name(), matrix.shape());
    Ok(Some(matrix))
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
