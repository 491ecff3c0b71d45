//! The settings that decide a p-value and the features, with their types. Models and parts record them as text.

use std::str::FromStr;

use rowave_basis::{BasisSize, Wavelet};
use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{Algorithm, Gaussian, ModelBuilder, NoiseModel, StudentT, Trend};
use rowave_features::ObjectEvent;
use rowave_screen::Test;

use super::Plugins;
use super::taps::filter_named;
use crate::error::{Error, Result};
use crate::settings::flags::Choice;
use crate::{Preset, Settings};

/// How an object's bands are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bands {
    /// As one, with one verdict.
    Together,
    /// Each alone.
    Apart,
}

/// What gives the peak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventFit {
    /// The fit to visits in all bands, which has features of its own.
    Visits,
    /// The Lorentzian fit to one band's points.
    Points,
}

/// What a record of format 1 leaves out.
pub(crate) const FORMAT_1: [(&str, &str); 2] = [("bands", "apart"), ("event_fit", "points")];

/// Plugins stand here by their names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Method {
    pub basis: String,
    pub shape: BasisSize,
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
    pub bands: Bands,
    pub event_fit: EventFit,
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
        if preset == Preset::Survey {
            settings.set("bands", "together");
            settings.set("event_fit", "visits");
        }
        Self::of_settings(&settings)
    }

    /// The one that `model` was trained with. One that records none, and knows no feature of visits,
    /// was made by the preset as format 1 had it.
    pub(crate) fn of_model(preset: Preset, model: &TrainedModel) -> Result<Self> {
        let mut settings = Settings(Self::of(preset)?.entries().collect());
        if !model.features().iter().any(|name| ObjectEvent::feature_names().any(|own| own == name)) {
            FORMAT_1.into_iter().for_each(|(name, value)| settings.set(name, value));
            settings.set("test", if preset == Preset::Survey { Test::Joint } else { preset.test() }.name());
        }
        settings.0.extend(model.method().clone());
        Self::of_settings(&settings)
    }

    /// The one that was recorded.
    pub(crate) fn of_settings(settings: &Settings) -> Result<Self> {
        fn read<T>(settings: &Settings, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
            let implied = FORMAT_1.iter().find(|(own, _)| *own == name).map(|(_, value)| *value);
            let text = settings.get(name).or(implied).unwrap_or_default();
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
                BasisSize::default().trend_size(),
            )),
        })?;
        let size = read(settings, "basis_size", plain::<usize>)?;
        Ok(Self {
            basis: read(settings, "basis", plain)?,
            shape: BasisSize::new(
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
            bands: read(settings, "bands", Bands::named)?,
            event_fit: read(settings, "event_fit", EventFit::named)?,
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
            ("algorithm", self.algorithm.name().into()),
            ("tolerance", format!("{:e}", self.tolerance)),
            ("max_iterations", self.max_iterations.to_string()),
            ("min_points", self.min_points.to_string()),
            ("test", self.test.clone()),
            ("direction", self.direction.name().into()),
            ("bands", self.bands.name().into()),
            ("event_fit", self.event_fit.name().into()),
        ];
        entries.into_iter().map(|(name, value)| (name.into(), value))
    }

    pub(crate) fn record(&self, settings: &mut Settings) {
        settings.0.extend(self.entries());
    }

    pub(super) fn is_built_in_basis(name: &str) -> bool {
        name.starts_with("matrix-") || filter_named(name).is_some()
    }

    pub(super) fn is_built_in_noise(name: &str) -> bool {
        argument(name, "student-t").is_some() || name == Gaussian.name()
    }

    /// Fails if it has a part that is neither built in, nor among the `plugins`, nor the `current` one.
    pub(super) fn require_parts(&self, current: &Self, plugins: &Plugins) -> Result<()> {
        for (flag, name, now, is_built_in) in [
            ("wavelet", &self.basis, &current.basis, Self::is_built_in_basis(&self.basis)),
            ("noise", &self.noise, &current.noise, Self::is_built_in_noise(&self.noise)),
            ("test", &self.test, &current.test, Test::named(&self.test).is_some()),
        ] {
            if !is_built_in && name != now && !plugins.names_for(flag).contains(name) {
                return Err(Error::Setting(format!(
                    "the model was trained with --{flag} {name}, a plugin that this program lacks. Use the program that trained it"
                )));
            }
        }
        Ok(())
    }

    /// `regression` with these settings. A basis or a noise model that is neither built in nor among the `plugins` stays
    /// as it is.
    pub(crate) fn apply(&self, mut regression: ModelBuilder, plugins: &Plugins) -> Result<ModelBuilder> {
        regression = plugins.basis_of(self)?.into_iter().fold(regression, ModelBuilder::basis);
        regression = plugins.noise_named(&self.noise).into_iter().fold(regression, ModelBuilder::noise);
        if let Some(filter) = filter_named(&self.basis) {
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
