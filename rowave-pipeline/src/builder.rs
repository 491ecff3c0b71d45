use std::sync::Arc;

use rowave_basis::Basis;
use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{ModelBuilder, NoiseModel};
use rowave_features::Feature;
use rowave_screen::{EventTest, MultipleTesting};
use rowave_shapes::Shape;

use crate::error::Result;
use crate::method::{Bands, Method};
use crate::physical::Explained;
use crate::stages::Stages;
use crate::{Detector, Preset, Screen, Settings};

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
    stages: Stages,
    /// The settings that were chosen, even if as the preset has them.
    chosen: Vec<&'static str>,
    /// Whether a model has been given whose method is yet to be applied.
    follows_model: bool,
}

impl Detector {
    /// A preset as it is.
    ///
    /// # Errors
    /// Only if its built-in model is damaged.
    pub fn new(preset: Preset) -> Result<Self> {
        Self::builder(preset).build()
    }

    /// A preset, to be changed.
    pub fn builder(preset: Preset) -> DetectorBuilder {
        DetectorBuilder { stages: Stages::of(preset), chosen: Vec::new(), follows_model: false }
    }

    /// This detector's parts, to build a variant from.
    pub fn to_builder(&self) -> DetectorBuilder {
        DetectorBuilder { stages: self.stages.clone(), chosen: Vec::new(), follows_model: false }
    }
}

impl DetectorBuilder {
    /// The basis.
    pub fn basis(self, basis: impl Basis + 'static) -> Self {
        self.regression(|regression| regression.basis(basis)).choose("basis")
    }

    /// The noise model.
    pub fn noise(self, noise: impl NoiseModel + 'static) -> Self {
        self.regression(|regression| regression.noise(noise)).choose("noise")
    }

    /// Changes any other setting of the regression.
    pub fn regression(mut self, change: impl FnOnce(ModelBuilder) -> ModelBuilder) -> Self {
        self.stages.regression = change(self.stages.regression);
        self
    }

    /// The test that gives the p-values.
    pub fn test(mut self, test: impl EventTest + 'static) -> Self {
        self.stages.test = Arc::new(test);
        self.choose("test")
    }

    /// Which way events go. Brighter by default.
    pub fn direction(mut self, direction: Direction) -> Self {
        self.stages.direction = direction;
        self.choose("direction")
    }

    /// Whether an object's bands are searched together, as by the survey preset, or each alone.
    pub fn bands(mut self, bands: Bands) -> Self {
        self.stages.bands = bands;
        self.choose("bands")
    }

    /// Adds a feature. It becomes a column of the results, and an input of models trained with this
    /// detector. Where bands are searched together, the model sees that of the band with the most evidence.
    pub fn feature(mut self, feature: impl Feature + 'static) -> Self {
        self.stages.features.push(Arc::new(feature));
        self
    }

    /// Adds a shape that is fitted to every candidate. Its parameters become columns, and it can be the one that
    /// gives the phase and is plotted.
    pub fn shape(mut self, shape: impl Shape + 'static) -> Self {
        self.stages.shapes.push(Arc::new(shape));
        self
    }

    /// With `true`, shapes are fitted only where this detector's own screen and model could make a candidate. That is
    /// quicker, and gives the same results unless the measurements are judged again by others.
    pub fn fit_candidates_only(mut self, only: bool) -> Self {
        self.stages.explained = if only { Explained::Candidates } else { Explained::All };
        self
    }

    /// A trained model in place of the preset's built-in one. Whatever is not chosen here will be as the model was
    /// trained, and [`Detector::warnings`] tells of any choice that contradicts it.
    pub fn model(mut self, model: TrainedModel) -> Self {
        (self.stages.model, self.follows_model) = (Some(model), true);
        self
    }

    /// The multiple-testing procedure. See [`Screen::procedure`].
    pub fn procedure(mut self, procedure: impl MultipleTesting + 'static) -> Self {
        self.stages.screen = self.stages.screen.procedure(procedure);
        self
    }

    /// The false discovery rate. See [`Screen::fdr`].
    pub fn fdr(mut self, fdr: f64) -> Self {
        self.stages.screen = self.stages.screen.fdr(fdr);
        self
    }

    /// The whole global stage.
    pub fn screen(mut self, screen: Screen) -> Self {
        self.stages.screen = screen;
        self.choose("screen")
    }

    /// Whether every fitted curve gets features, rather than only those that pass the screen.
    pub fn all_features(mut self, all_features: bool) -> Self {
        self.stages.all_features = all_features;
        self
    }

    /// Whether the full fit's coefficients are kept.
    pub fn coefficients(mut self, coefficients: bool) -> Self {
        self.stages.coefficients = coefficients;
        self
    }

    /// Checks that the parts go together.
    ///
    /// # Errors
    /// If a setting is out of range, two columns would have one name, or the model is for another preset or needs
    /// a feature that is not computed.
    pub fn build(mut self) -> Result<Detector> {
        if let Some(model) = self.stages.model.clone().filter(|_| self.follows_model) {
            self.follow(&model)?;
            self.stages.screen.threshold = model
                .threshold()
                .filter(|_| !self.chosen.contains(&"screen"))
                .unwrap_or(self.stages.screen.threshold);
        }
        Detector::assemble(self.stages)
    }

    /// Sets the whole method, whatever the model's.
    pub(crate) fn method(mut self, method: &Method) -> Result<Self> {
        self.stages.follow(method)?;
        Ok(Self { follows_model: false, ..self })
    }

    fn choose(mut self, setting: &'static str) -> Self {
        self.chosen.push(setting);
        self
    }

    fn follow(&mut self, model: &TrainedModel) -> Result<()> {
        let (preset, own) =
            (self.stages.preset, self.stages.method(&self.stages.regression.clone().build()?)?);
        let entries =
            own.entries().zip(Method::of(preset)?.entries()).zip(Method::of_model(preset, model)?.entries());
        let merged = entries.map(
            |((own, usual), trained)| {
                if own != usual || self.chosen.contains(&&*own.0) { own } else { trained }
            },
        );
        let merged = Settings(merged.collect());
        if merged.0 != own.entries().collect() {
            self.stages.follow(&Method::of_settings(&merged)?)?;
        }
        Ok(())
    }
}
