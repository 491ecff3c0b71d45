use std::sync::Arc;

use rowave_basis::Basis;
use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{ModelBuilder, NoiseModel};
use rowave_features::Feature;
use rowave_screen::{EventTest, MultipleTesting};
use rowave_shapes::Shape;

use super::flags::MethodFlags;
use super::{Bands, Explained, Given, Method, Plugins};
use crate::error::{Error, Result};
use crate::settings::Recipe;
use crate::{Screen, Settings};

/// A preset with some of its parts replaced.
///
/// ```
/// use rowave_pipeline::basis::{BasisSize, Filter, Wavelet};
/// use rowave_pipeline::screen::Holm;
/// use rowave_pipeline::{Detector, Preset};
///
/// let detector = Detector::builder(Preset::Paper)
///     .basis(Wavelet::new(Filter::coiflet(2)?, BasisSize::default())?)
///     .procedure(Holm)
///     .fdr(0.01)
///     .build()?;
/// assert_eq!(detector.settings().get("basis"), Some("coif2"));
/// # Ok::<(), rowave_pipeline::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct DetectorBuilder {
    recipe: Recipe,
    /// The settings that were chosen, even if as the preset has them.
    chosen: Vec<&'static str>,
    /// Whether a model has been given whose method is yet to be applied.
    follows_model: bool,
    /// Choices that were made as text. They depend on what they change, and so are applied last.
    given: Option<Given>,
    /// What those and the model can name.
    plugins: Plugins,
}

impl DetectorBuilder {
    pub(crate) fn of(recipe: Recipe) -> Self {
        Self { recipe, chosen: Vec::new(), follows_model: false, given: None, plugins: Plugins::default() }
    }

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
        self.recipe.regression = change(self.recipe.regression);
        self
    }

    /// The test that gives the p-values.
    pub fn test(mut self, test: impl EventTest + 'static) -> Self {
        self.recipe.test = Arc::new(test);
        self.choose("test")
    }

    /// Which way events go. Brighter by default.
    pub fn direction(mut self, direction: Direction) -> Self {
        self.recipe.direction = direction;
        self.choose("direction")
    }

    /// Whether an object's bands are searched together, as by the survey preset, or each alone.
    pub fn bands(mut self, bands: Bands) -> Self {
        self.recipe.bands = bands;
        self.choose("bands")
    }

    /// Adds a feature. It becomes a column of the results, and an input of models trained with this
    /// detector. Where bands are searched together, the model sees that of the band with the most evidence.
    pub fn feature(mut self, feature: impl Feature + 'static) -> Self {
        self.recipe.features.push(Arc::new(feature));
        self
    }

    /// Adds a shape that is fitted to every candidate. Its parameters become columns, and it can be the one that
    /// gives the phase and is plotted.
    pub fn shape(mut self, shape: impl Shape + 'static) -> Self {
        self.recipe.shapes.push(Arc::new(shape));
        self
    }

    /// With `true`, shapes are fitted only where this detector's own screen and model could make a candidate. That is
    /// quicker, and gives the same results unless the measurements are judged again by others.
    pub fn fit_candidates_only(mut self, only: bool) -> Self {
        self.recipe.explained = if only { Explained::Candidates } else { Explained::All };
        self
    }

    /// A trained model in place of the preset's built-in one. Whatever is not chosen here will be as the model was
    /// trained, and [`Detector::warnings`](crate::Detector::warnings) tells of any choice that contradicts it.
    pub fn model(mut self, model: TrainedModel) -> Self {
        (self.recipe.model, self.follows_model) = (Some(model), true);
        self
    }

    /// The multiple-testing procedure. See [`Screen::procedure`].
    pub fn procedure(mut self, procedure: impl MultipleTesting + 'static) -> Self {
        self.recipe.screen = self.recipe.screen.procedure(procedure);
        self
    }

    /// The false discovery rate. See [`Screen::fdr`].
    pub fn fdr(mut self, fdr: f64) -> Self {
        self.recipe.screen = self.recipe.screen.fdr(fdr);
        self
    }

    /// The whole global stage. What it leaves at its default is the model's.
    pub fn screen(mut self, screen: Screen) -> Self {
        self.recipe.screen = screen;
        self
    }

    /// Whether every fitted curve gets features, rather than only those that pass the screen.
    pub fn all_features(mut self, all_features: bool) -> Self {
        self.recipe.all_features = all_features;
        self
    }

    /// Whether the full fit's coefficients are kept.
    pub fn coefficients(mut self, coefficients: bool) -> Self {
        self.recipe.coefficients = coefficients;
        self
    }

    pub(super) fn given(self, given: Given, plugins: &Plugins) -> Self {
        Self { given: Some(given), plugins: plugins.clone(), ..self }
    }

    /// Settles every setting: as it was chosen, or else as the model was trained, or else as the preset has it.
    pub(crate) fn resolve(mut self) -> Result<Recipe> {
        if self.follows_model || self.given.is_some() {
            let current = self.recipe.method(&self.recipe.regression.clone().build()?)?;
            let mut method = match self.recipe.model.as_ref().filter(|_| self.follows_model) {
                Some(model) => self.as_trained(&current, model)?,
                None => current.clone(),
            };
            let given = self.given.take().unwrap_or_default();
            let matrix = method.change(&given, &self.plugins)?;
            method.require_parts(&current, &self.plugins)?;
            if method != current {
                self.recipe.follow(&method, &self.plugins)?;
            }
            let flags = given.flags;
            self.add_named(&flags)?;
            let mut regression = self.recipe.regression;
            regression = matrix.into_iter().fold(regression, ModelBuilder::basis);
            regression = flags.solver.into_iter().fold(regression, ModelBuilder::solver);
            self.recipe.regression =
                flags.instructions.into_iter().fold(regression, ModelBuilder::instructions);
        }
        match &self.recipe.model {
            Some(model) => self.recipe.screen.follow(model)?,
            None => self.recipe.screen = self.recipe.screen.filled_from(&self.recipe.preset.screen()),
        }
        Ok(self.recipe)
    }

    /// Adds the features and the shapes that are named, and the features that the model takes.
    fn add_named(&mut self, flags: &MethodFlags) -> Result<()> {
        let Self { recipe, plugins, .. } = self;
        let lacking = |what: &str, name: &str| {
            Error::Setting(format!("this program has no {what} `{name}` among its plugins"))
        };
        let of_model = recipe
            .model
            .iter()
            .flat_map(TrainedModel::features)
            .filter(|name| plugins.names_for("features").contains(name));
        for name in of_model.chain(flags.features.iter().flatten()) {
            let feature = plugins
                .features
                .iter()
                .find(|feature| feature.name().eq_ignore_ascii_case(name))
                .ok_or_else(|| lacking("feature", name))?;
            if !recipe.features.iter().any(|other| Arc::ptr_eq(other, feature)) {
                recipe.features.push(feature.clone());
            }
        }
        for name in flags.shapes.iter().flatten() {
            recipe.shapes.push(
                plugins
                    .shapes
                    .iter()
                    .find(|shape| shape.name().eq_ignore_ascii_case(name))
                    .ok_or_else(|| lacking("shape", name))?
                    .clone(),
            );
        }
        Ok(())
    }

    fn choose(mut self, setting: &'static str) -> Self {
        self.chosen.push(setting);
        self
    }

    /// The method that `model` was trained with, but for what has been chosen in `current`.
    fn as_trained(&self, current: &Method, model: &TrainedModel) -> Result<Method> {
        let preset = self.recipe.preset;
        let (usual, trained) = (Method::of(preset)?, Method::of_model(preset, model)?);
        let entries = current.entries().zip(usual.entries()).zip(trained.entries());
        let merged = entries.map(|((current, usual), trained)| {
            let is_chosen = current != usual || self.chosen.contains(&&*current.0);
            if is_chosen { current } else { trained }
        });
        Method::of_settings(&Settings(merged.collect()))
    }
}
