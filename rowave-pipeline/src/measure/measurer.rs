//! The checked parts that measure an object, and how far they go with it.

use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_em::Model;
use rowave_screen::EventTest;

use super::ModelInUse;
use super::physical::parameter_columns;
use crate::error::Result;
use crate::settings::flags::Choice;
use crate::settings::{Explained, FITS, Method, ROWS, Recipe};
use crate::{Rows, Settings};

#[derive(Clone)]
pub(crate) struct Measurer {
    pub recipe: Recipe,
    pub regression: Model,
    /// The recipe's, as it goes with the regression.
    pub test: Arc<dyn EventTest>,
    pub method: Method,
    pub model: ModelInUse,
    pub settings: Settings,
}

/// How much is worked out for an object. What is, does not depend on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Depth {
    /// Nothing with a larger p-value gets features.
    pub log10_reach: f64,
    pub explained: Explained,
    pub band_fits: BandFits,
    /// Whether a dense record is searched for brief events.
    pub has_brief: bool,
}

/// Which objects get the wavelet fit of each band, beyond those whose verdict needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BandFits {
    None,
    /// Those that could pass the screen.
    WithinReach,
    All,
}

impl Depth {
    /// The p-values alone.
    pub(crate) const TEST: Self = Self::verdict(f64::NEG_INFINITY);

    /// What the verdict needs, and what a new model would, up to this p-value.
    pub(crate) const fn verdict(log10_reach: f64) -> Self {
        Self { log10_reach, explained: Explained::None, band_fits: BandFits::None, has_brief: true }
    }

    /// What a new model for whole records would learn from.
    pub(crate) const fn example(log10_reach: f64) -> Self {
        Self { has_brief: false, ..Self::verdict(log10_reach) }
    }

    /// The same, with the wavelet fit of each band.
    pub(crate) fn with_band_fits(self) -> Self {
        Self { band_fits: BandFits::All, ..self }
    }
}

impl Measurer {
    pub(crate) fn new(recipe: Recipe) -> Result<Self> {
        recipe.screen.check()?;
        let regression = recipe.regression.clone().build()?;
        let (method, mut settings) = (recipe.method(&regression)?, Settings::default());
        method.record(&mut settings);
        recipe.screen.record(&mut settings);
        settings.set("preset", recipe.preset);
        settings.set_list("features", &recipe.feature_names())?;
        settings.set_list(FITS, &parameter_columns(&recipe.shapes))?;
        settings.set("all_features", recipe.all_features);
        settings.set("coefficients", if recipe.coefficients { method.shape.size() } else { 0 });
        settings.set("log10_reach", recipe.log10_reach());
        if recipe.screen.rows != Rows::All {
            settings.set(ROWS, recipe.screen.rows.name());
        }
        let model = ModelInUse::new(recipe.model()?, &settings)?;
        model.record(&mut settings)?;
        let test = recipe.test.with_model(&regression).unwrap_or_else(|| recipe.test.clone());
        Ok(Self { recipe, regression, test, method, model, settings })
    }

    /// Records in `model` the settings that it was trained with, which it then brings along.
    pub(crate) fn stamp(&self, model: TrainedModel) -> TrainedModel {
        let screen = &self.recipe.screen;
        let mut model = model.with_method(self.method.entries().chain(screen.entries()));
        // Labels of whole objects say nothing of single brief events.
        if let (None, Some(brief)) = (model.brief(), self.model.model.brief()) {
            model = model.with_brief(brief.clone());
        }
        if screen.is_chosen("threshold") { model.with_threshold(screen.threshold) } else { model }
    }

    /// All that results and parts hold.
    pub(crate) fn full_depth(&self) -> Depth {
        Depth {
            log10_reach: self.recipe.log10_reach(),
            explained: self.recipe.explained,
            band_fits: if self.recipe.screen.rows == Rows::All {
                BandFits::All
            } else {
                BandFits::WithinReach
            },
            has_brief: true,
        }
    }

    /// What a verdict needs.
    pub(crate) fn verdict_depth(&self) -> Depth {
        Depth::verdict(self.recipe.log10_reach())
    }
}
