//! The settings that decide a p-value and the features, with their types. Models and parts record them as text.

use std::str::FromStr;

use rowave_basis::{Filter, Shape, Wavelet};
use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{Algorithm, Gaussian, ModelBuilder, NoiseModel, StudentT, Trend};

use crate::error::{Error, Result};
use crate::flags::Choice;
use crate::{Preset, Settings};

/// Plugins stand here by their names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Method {
    pub basis: String,
    pub shape: Shape,
    pub trend: Trend,
    pub noise: String,
    pub use_errors: bool,
    pub prior_precision: f64,
    pub algorithm: Algorithm,
    pub tolerance: f64,
    pub max_iterations: usize,
    pub min_points: usize,
    pub test: String,
    pub direction: Direction,
}

impl Method {
    /// A preset's own.
    pub(crate) fn of(preset: Preset) -> Result<Self> {
        let mut settings = Settings::default();
        preset
            .regression()
            .build()?
            .describe()
            .into_iter()
            .for_each(|(name, value)| settings.set(name, value));
        settings.set("test", preset.test().name());
        settings.set("direction", Direction::default().name());
        Self::of_settings(&settings)
    }

    /// The one that `model` was trained with. What it does not record is the preset's.
    pub(crate) fn of_model(preset: Preset, model: &TrainedModel) -> Result<Self> {
        let mut settings = Settings(Self::of(preset)?.entries().collect());
        settings.0.extend(model.method().clone());
        Self::of_settings(&settings)
    }

    /// The one that was recorded.
    pub(crate) fn of_settings(settings: &Settings) -> Result<Self> {
        fn read<T>(settings: &Settings, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
            let text = settings.get(name).unwrap_or_default();
            parse(text)
                .ok_or_else(|| Error::Setting(format!("the recorded method is damaged: {name} is `{text}`")))
        }
        fn plain<T: FromStr>(text: &str) -> Option<T> {
            text.parse().ok()
        }
        let (trend, trend_size) = read(settings, "trend", |text| match argument(text, "basis") {
            Some(size) => Some((Trend::Basis, plain(size)?)),
            None => Some((
                Trend::Polynomial(plain(argument(text, "polynomial")?)?),
                Shape::default().trend_size(),
            )),
        })?;
        let size = read(settings, "basis_size", plain::<usize>)?;
        Ok(Self {
            basis: read(settings, "basis", plain)?,
            shape: Shape::new(
                read(settings, "grid_size", plain)?,
                size,
                trend_size.min(size.saturating_sub(1)),
            )?,
            trend,
            noise: read(settings, "noise", plain)?,
            use_errors: read(settings, "use_errors", plain)?,
            prior_precision: read(settings, "prior_precision", plain)?,
            algorithm: read(settings, "algorithm", Algorithm::named)?,
            tolerance: read(settings, "tolerance", plain)?,
            max_iterations: read(settings, "max_iterations", plain)?,
            min_points: read(settings, "min_points", plain)?,
            test: read(settings, "test", plain)?,
            direction: read(settings, "direction", Direction::named)?,
        })
    }

    /// The name and the text of each setting.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (String, String)> + use<> {
        let trend = match self.trend {
            Trend::Polynomial(degree) => format!("polynomial({degree})"),
            _ => format!("basis({})", self.shape.trend_size()),
        };
        let entries = [
            ("basis", self.basis.clone()),
            ("grid_size", self.shape.grid_size().to_string()),
            ("basis_size", self.shape.size().to_string()),
            ("trend", trend),
            ("noise", self.noise.clone()),
            ("use_errors", self.use_errors.to_string()),
            ("prior_precision", self.prior_precision.to_string()),
            ("algorithm", format!("{:?}", self.algorithm).to_lowercase()),
            ("tolerance", format!("{:e}", self.tolerance)),
            ("max_iterations", self.max_iterations.to_string()),
            ("min_points", self.min_points.to_string()),
            ("test", self.test.clone()),
            ("direction", self.direction.name().into()),
        ];
        entries.into_iter().map(|(name, value)| (name.into(), value))
    }

    pub(crate) fn record(&self, settings: &mut Settings) {
        settings.0.extend(self.entries());
    }

    /// `regression` with these settings. A basis or a noise model that is not built in stays as it is.
    pub(crate) fn apply(&self, mut regression: ModelBuilder) -> Result<ModelBuilder> {
        if let Ok(filter) = self.basis.parse::<Filter>() {
            regression = regression.basis(Wavelet::new(filter, self.shape)?);
        }
        regression = match argument(&self.noise, "student-t").map(|dof| (dof, dof.parse())) {
            Some((_, Ok(dof))) => regression.noise(StudentT::new(dof)?),
            Some(("estimated", _)) => regression.noise(StudentT::estimated()),
            _ if self.noise == Gaussian.name() => regression.noise(Gaussian),
            _ => regression,
        };
        Ok(regression
            .trend(self.trend)
            .use_errors(self.use_errors)
            .prior_precision(self.prior_precision)
            .algorithm(self.algorithm)
            .tolerance(self.tolerance)
            .max_iterations(self.max_iterations)
            .min_points(self.min_points))
    }
}

/// The `x` of `function(x)`.
fn argument<'a>(text: &'a str, function: &str) -> Option<&'a str> {
    text.strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')')
}
