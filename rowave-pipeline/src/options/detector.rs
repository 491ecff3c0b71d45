//! The options that make a detector and its screen.

use std::path::Path;

use rowave_basis::{Filter, MatrixBasis, Shape, Wavelet};
use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{Algorithm, Gaussian, Instructions, ModelBuilder, Solver, StudentT, Trend};
use rowave_io::{IoError, read_matrix};
use rowave_screen::Test;
use xxhash_rust::xxh3::Xxh3;

use super::Options;
use crate::error::Result;
use crate::{Detector, DetectorBuilder, Error, Measured, Preset, Screen};

pub(super) const NAMES: &str = "preset model model_json direction test trend trend_degree errors wavelet basis_file grid_size \
    basis_size trend_size noise dof prior_precision min_points algorithm solver instructions tolerance \
    max_iterations all_features coefficients fdr procedure threshold veto_count";

impl Options {
    /// The detector that they describe. Without a preset, it has that of the model, or else the default.
    pub fn detector(&self) -> Result<Detector> {
        let model = self.model()?;
        let preset = self.text("preset").or(model.as_ref().map(TrainedModel::preset));
        let mut builder = Detector::builder(preset.map_or(Ok(Preset::default()), str::parse)?);
        builder.model = model;
        builder.screen = self.screen(builder.screen)?;
        builder.regression = self.regression(self.basis(builder.regression)?)?;

        let directions =
            [Direction::Brighter, Direction::Fainter, Direction::Both].map(|way| (way.name(), way));
        let tests =
            [Test::Joint, Test::Bump, Test::Wavelet, Test::ChiSquared].map(|test| (test.name(), test));
        builder = apply(builder, self.choice("direction", directions)?, DetectorBuilder::direction);
        builder = apply(builder, self.choice("test", tests)?, DetectorBuilder::test);
        builder = apply(builder, self.value("all_features")?, DetectorBuilder::all_features);
        apply(builder, self.value("coefficients")?, DetectorBuilder::coefficients).build()
    }

    /// The global stage for measurements that were made earlier: the one that they were made for, with these
    /// options applied. A `model` classifies them again. Any other option must be as it was then.
    pub fn screen_for(&self, measured: &mut Measured) -> Result<Screen> {
        let mut rules = Self::default();
        for name in ["fdr", "procedure", "threshold", "veto_count"] {
            rules.0.extend(
                self.text(name).or(measured.settings().get(name)).map(|value| (name, vec![value.to_owned()])),
            );
        }
        for (name, value) in self
            .0
            .iter()
            .map(|(&name, values)| (name, values.join(",")))
            .filter(|(name, _)| !rules.0.contains_key(name) && !name.starts_with("model"))
        {
            let stored = match name {
                "coefficients" => Some(if measured.settings().coefficients() > 0 { "true" } else { "false" }),
                _ => measured.settings().get(name),
            };
            if stored != Some(&value) {
                let stored = stored.map_or(String::new(), |stored| format!(", when it was `{stored}`"));
                return Err(Error::Setting(format!(
                    "--{} cannot be `{value}` now: it is decided when curves are fitted{stored}",
                    name.replace('_', "-")
                )));
            }
        }
        self.model()?.into_iter().try_for_each(|model| measured.reclassify(model))?;
        rules.screen(Screen::default())
    }

    /// `screen` with the options of the global stage applied.
    fn screen(&self, mut screen: Screen) -> Result<Screen> {
        screen = apply(screen, self.value("fdr")?, Screen::fdr);
        screen = apply(screen, self.value("threshold")?, Screen::threshold);
        screen = apply(screen, self.value("veto_count")?, Screen::veto_count);
        self.text("procedure").into_iter().try_fold(screen, Screen::procedure_named)
    }

    fn model(&self) -> Result<Option<TrainedModel>> {
        let load = |path: &str| {
            let text = std::fs::read_to_string(path).map_err(|error| IoError::system(path, error))?;
            Ok(TrainedModel::from_json(&text).map_err(|error| IoError::invalid(path, error))?)
        };
        let parse = |text: &str| Ok(TrainedModel::from_json(text)?);
        self.text("model").map(load).or(self.text("model_json").map(parse)).transpose()
    }

    fn basis(&self, regression: ModelBuilder) -> Result<ModelBuilder> {
        let usual = Shape::default();
        let trend_size = self.value("trend_size")?.unwrap_or(usual.trend_size());
        let Some(path) = self.text("basis_file") else {
            let grid_size = self.value("grid_size")?.unwrap_or(usual.grid_size());
            let shape = Shape::new(grid_size, self.value("basis_size")?.unwrap_or(usual.size()), trend_size)?;
            return Ok(regression.basis(Wavelet::new(
                self.text("wavelet").map_or(Ok(Filter::default()), str::parse)?,
                shape,
            )?));
        };
        if self.text("wavelet").or(self.text("grid_size")).is_some() {
            return Err(Error::Setting("a basis file sets the wavelet and the grid size itself".into()));
        }
        Ok(regression.basis(read_basis(Path::new(path), self.value("basis_size")?, trend_size)?))
    }

    fn regression(&self, mut regression: ModelBuilder) -> Result<ModelBuilder> {
        let is_student = self.choice(
            "noise",
            [("student-t", true), ("student", true), ("t", true), ("gaussian", false), ("normal", false)],
        )?;
        regression = match (is_student, self.text("dof")) {
            (Some(false), None) => regression.noise(Gaussian),
            (Some(false), Some(_)) => {
                return Err(Error::Setting("Gaussian noise has no degrees of freedom to set".into()));
            }
            (_, Some("estimate")) => regression.noise(StudentT::estimated()),
            _ => apply(regression, self.value("dof")?.map(StudentT::new).transpose()?, ModelBuilder::noise),
        };

        let degree = self.value("trend_degree")?;
        let polynomial = Trend::Polynomial(degree.unwrap_or(2));
        let implied = degree.map(|_| polynomial).or(self.text("trend_size").map(|_| Trend::Basis));
        let trend = self.choice("trend", [("basis", Trend::Basis), ("polynomial", polynomial)])?.or(implied);
        let algorithms = [
            ("accelerated", Algorithm::Accelerated),
            ("augmented", Algorithm::Augmented),
            ("plain", Algorithm::Plain),
        ];
        let solvers = [("banded", Solver::Banded), ("dense", Solver::Dense), ("qr", Solver::DenseQr)];
        let instructions = Instructions::available().map(|instructions| (instructions.name(), instructions));

        regression = apply(regression, trend, ModelBuilder::trend);
        regression = apply(
            regression,
            self.choice("errors", [("use", true), ("ignore", false)])?,
            ModelBuilder::use_errors,
        );
        regression = apply(regression, self.choice("algorithm", algorithms)?, ModelBuilder::algorithm);
        regression = apply(regression, self.choice("solver", solvers)?, ModelBuilder::solver);
        regression =
            apply(regression, self.choice("instructions", instructions)?, ModelBuilder::instructions);
        regression = apply(regression, self.value("prior_precision")?, ModelBuilder::prior_precision);
        regression = apply(regression, self.value("min_points")?, ModelBuilder::min_points);
        regression = apply(regression, self.value("tolerance")?, ModelBuilder::tolerance);
        Ok(apply(regression, self.value("max_iterations")?, ModelBuilder::max_iterations))
    }
}

fn apply<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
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
