use std::sync::Arc;

use rowave_basis::Basis;
use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{ModelBuilder, NoiseModel};
use rowave_features::Feature;
use rowave_screen::{MultipleTesting, Test};

use crate::error::{Result, by_name};
use crate::results::is_reserved;
use crate::{Detector, Error, Preset, Screen};

/// A preset with some of its parts replaced.
///
/// ```
/// use rowave_pipeline::basis::{Filter, Shape, Wavelet};
/// use rowave_pipeline::screen::Holm;
/// use rowave_pipeline::{Detector, Preset};
///
/// let detector = Detector::builder(Preset::Paper)
///     .basis(Wavelet::new(Filter::coiflet(2)?, Shape::default())?)
///     .procedure(Holm)
///     .fdr(0.01)
///     .build()?;
/// assert_eq!(detector.settings().get("basis"), Some("coif2"));
/// # Ok::<(), rowave_pipeline::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct DetectorBuilder {
    pub(crate) preset: Preset,
    pub(crate) regression: ModelBuilder,
    pub(crate) test: Test,
    pub(crate) direction: Direction,
    pub(crate) features: Vec<Arc<dyn Feature>>,
    pub(crate) model: Option<TrainedModel>,
    pub(crate) screen: Screen,
    pub(crate) all_features: bool,
    pub(crate) coefficients: bool,
}

impl DetectorBuilder {
    pub(crate) fn new(preset: Preset) -> Self {
        Self {
            preset,
            regression: preset.regression(),
            test: preset.test(),
            direction: Direction::default(),
            features: preset.features(),
            model: None,
            screen: Screen::default(),
            all_features: false,
            coefficients: false,
        }
    }

    /// The basis.
    pub fn basis(self, basis: impl Basis + 'static) -> Self {
        self.regression(|regression| regression.basis(basis))
    }

    /// The noise model.
    pub fn noise(self, noise: impl NoiseModel + 'static) -> Self {
        self.regression(|regression| regression.noise(noise))
    }

    /// Changes any other setting of the regression.
    pub fn regression(self, change: impl FnOnce(ModelBuilder) -> ModelBuilder) -> Self {
        Self { regression: change(self.regression), ..self }
    }

    /// The test that gives each curve its p-value.
    pub fn test(self, test: Test) -> Self {
        Self { test, ..self }
    }

    /// Which way events go. Brighter by default.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Adds a feature. It becomes a column of the results, and an input of models trained with this detector.
    pub fn feature(mut self, feature: impl Feature + 'static) -> Self {
        self.features.push(Arc::new(feature));
        self
    }

    /// A trained model in place of the preset's built-in one.
    pub fn model(self, model: TrainedModel) -> Self {
        Self { model: Some(model), ..self }
    }

    /// The multiple-testing procedure. See [`Screen::procedure`].
    pub fn procedure(self, procedure: impl MultipleTesting + 'static) -> Self {
        Self { screen: self.screen.procedure(procedure), ..self }
    }

    /// The false discovery rate. See [`Screen::fdr`].
    pub fn fdr(self, fdr: f64) -> Self {
        Self { screen: self.screen.fdr(fdr), ..self }
    }

    /// The whole global stage.
    pub fn screen(self, screen: Screen) -> Self {
        Self { screen, ..self }
    }

    /// Whether every fitted curve gets features, rather than only those that pass the screen.
    pub fn all_features(self, all_features: bool) -> Self {
        Self { all_features, ..self }
    }

    /// Whether the full fit's coefficients are kept.
    pub fn coefficients(self, coefficients: bool) -> Self {
        Self { coefficients, ..self }
    }

    /// Checks that the parts go together.
    pub fn build(self) -> Result<Detector> {
        self.screen.check()?;
        let model = self.model.clone().map_or_else(|| self.preset.model(), Ok)?;
        for (index, feature) in self.features.iter().enumerate() {
            let name = feature.name();
            if is_reserved(name)
                || name.contains(',')
                || self.features[..index].iter().any(|other| other.name() == name)
            {
                return Err(Error::Setting(format!(
                    "a feature cannot be called `{name}`: each column needs its own name"
                )));
            }
        }
        let inputs =
            model_inputs(&model, self.preset.name(), self.features.iter().map(|feature| feature.name()))?;
        Ok(Detector::assemble(self.regression.clone().build()?, model, inputs, self))
    }
}

/// Where each of a model's features stands among those that a run computes.
pub(crate) fn model_inputs<'a>(
    model: &TrainedModel,
    preset: &str,
    computed: impl Iterator<Item = &'a str>,
) -> Result<Vec<usize>> {
    if model.preset() != preset {
        let trained_for = model.preset();
        return Err(Error::Setting(format!(
            "the model was trained for the preset `{trained_for}`, and this run uses `{preset}`"
        )));
    }
    let computed: Vec<&str> = computed.collect();
    model
        .features()
        .iter()
        .map(|name| by_name("feature", name, 0..computed.len(), |&i| computed[i].into()))
        .collect()
}
