//! What the flags of the first stage do to a method.

use std::collections::BTreeMap;

use rowave_basis::{Basis, BasisSize, Filter, MatrixBasis};
use rowave_em::{Gaussian, NoiseModel, StudentT, Trend};
use rowave_io::{IoError, read_matrix};
use rowave_screen::Test;
use xxhash_rust::xxh3::Xxh3;

use super::{Method, Plugins, taps};
use crate::error::{Error, Result};
use crate::settings::flags::{Errors, Freedom, MethodFlags, Noise, Part, ProgramFlags, Value};

/// The options that concern the method.
#[derive(Clone, Default)]
pub(crate) struct Given {
    pub flags: MethodFlags,
    matrix: Option<String>,
}

impl Given {
    pub(crate) fn parse(options: &BTreeMap<&str, Vec<String>>) -> Result<Self> {
        Ok(Self { flags: MethodFlags::parse(options)?, matrix: ProgramFlags::parse(options)?.basis_matrix })
    }
}

impl Method {
    /// Applies what was `given`. Returns the basis, if that is a matrix.
    pub(crate) fn change(&mut self, given: &Given, plugins: &Plugins) -> Result<Option<MatrixBasis>> {
        let flags = &given.flags;
        self.direction = flags.direction.unwrap_or(self.direction);
        self.bands = flags.bands.unwrap_or(self.bands);
        self.test = match &flags.test {
            Some(Part::BuiltIn(test)) => Test::name(*test).into(),
            Some(Part::Plugin(name)) => plugins.name("test", name, Test::CHOICES)?,
            None => self.test.clone(),
        };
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
        self.change_noise(flags, plugins)?;
        self.change_basis(given, plugins)
    }

    fn change_noise(&mut self, flags: &MethodFlags, plugins: &Plugins) -> Result<()> {
        self.noise = match (&flags.noise, flags.dof) {
            (Some(Part::BuiltIn(Noise::Gaussian)), None) => Gaussian.name(),
            (Some(Part::Plugin(name)), None) => plugins.name("noise", name, Noise::CHOICES)?,
            (Some(Part::BuiltIn(Noise::Gaussian)), Some(_)) => {
                return Err(Error::Setting("Gaussian noise has no degrees of freedom to set".into()));
            }
            (Some(Part::Plugin(name)), Some(_)) => {
                return Err(Error::Setting(format!("--dof is for student-t, and the noise is `{name}`")));
            }
            (_, Some(Freedom(dof))) => dof.map_or(Ok(StudentT::estimated()), StudentT::new)?.name(),
            (Some(_), None) if !self.noise.starts_with("student-t") => StudentT::default().name(),
            (_, None) => self.noise.clone(),
        };
        Ok(())
    }

    fn change_basis(
        &mut self,
        Given { flags, matrix }: &Given,
        plugins: &Plugins,
    ) -> Result<Option<MatrixBasis>> {
        let trend_size = flags.trend_size.unwrap_or(self.shape.trend_size());
        let is_matrix = flags.basis_file.is_some() || matrix.is_some();
        let named = [flags.wavelet.is_some(), flags.wavelet_filter.is_some()];
        if is_matrix && (named.contains(&true) || flags.grid_size.is_some()) {
            return Err(Error::Setting("a basis file sets the wavelet and the grid size itself".into()));
        } else if named == [true; 2] || (flags.basis_file.is_some() && matrix.is_some()) {
            return Err(Error::Setting("the basis is given in two ways".into()));
        }
        let size = flags.basis_size.or(self.basis.starts_with("matrix-").then_some(self.shape.size()));
        let matrix = match (&flags.basis_file, matrix) {
            (Some(path), _) => {
                let (width, numbers) = read_matrix(path)?;
                matrix_basis(width, &numbers, size, trend_size)
                    .map_err(|error| IoError::invalid(path, error))?
            }
            (None, Some(text)) => {
                let numbers: Option<Vec<f64>> =
                    text.split_whitespace().map(|word| word.parse().ok()).collect();
                match numbers.as_deref() {
                    Some([width, numbers @ ..]) => matrix_basis(*width as usize, numbers, size, trend_size)?,
                    _ => return Err(Error::Setting("the basis must be a matrix of numbers".into())),
                }
            }
            (None, None) => return self.change_wavelet(flags, trend_size, plugins).map(|()| None),
        };
        (self.basis, self.shape) = (matrix.name(), matrix.shape());
        Ok(Some(matrix))
    }

    fn change_wavelet(&mut self, flags: &MethodFlags, trend_size: usize, plugins: &Plugins) -> Result<()> {
        if let Some(name) = &flags.wavelet {
            self.basis = match name.parse::<Filter>() {
                Ok(filter) => filter.name().into(),
                Err(unknown) if plugins.names_for("wavelet").is_empty() => return Err(unknown.into()),
                Err(_) => plugins.name(
                    "wavelet",
                    name,
                    &["haar", "db1 to db10", "sym2 to sym10", "coif1 to coif5"],
                )?,
            };
        }
        if let Some(text) = &flags.wavelet_filter {
            self.basis = taps::name_of(text)?;
        }
        let sizes = [flags.grid_size, flags.basis_size, flags.trend_size];
        self.shape = match plugins.fixed_basis(&self.basis) {
            Some(_) if sizes != [None; 3] => {
                return Err(Error::Setting(format!("the basis `{}` sets its sizes itself", self.basis)));
            }
            Some(basis) => basis.shape(),
            None => BasisSize::new(
                flags.grid_size.unwrap_or(self.shape.grid_size()),
                flags.basis_size.unwrap_or(self.shape.size()),
                trend_size,
            )?,
        };
        Ok(())
    }
}

/// The first `size` columns of a matrix. It is named by its content, so that parts can be compared.
fn matrix_basis(
    width: usize,
    numbers: &[f64],
    size: Option<usize>,
    trend_size: usize,
) -> Result<MatrixBasis> {
    let size = size.unwrap_or(width);
    if size > width || width == 0 || !numbers.len().is_multiple_of(width) {
        return Err(Error::Setting(format!("it has {width} columns, and the basis size is {size}")));
    }
    let mut hash = Xxh3::new();
    numbers.iter().for_each(|number| hash.update(&number.to_le_bytes()));
    let shape = BasisSize::new(numbers.len() / width, size, trend_size)?;
    Ok(MatrixBasis::from_fn(format!("matrix-{:016x}", hash.digest()), shape, |cell, column| {
        numbers[cell * width + column]
    })?)
}
