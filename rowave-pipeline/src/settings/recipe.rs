//! The parts of a detector, before they are checked.

use std::ops::Range;
use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{Model, ModelBuilder};
use rowave_features::{Feature, ObjectEvent};
use rowave_screen::{EventTest, Test};
use rowave_shapes::{Bazin, Flare, Outburst, PointLens, Shape};

use crate::error::Result;
use crate::settings::flags::Choice;
use crate::settings::{Bands, EventFit, Method, Plugins};
use crate::{Preset, Screen, Settings};

/// The p-value as a feature: `ln(1 - log10_p)`.
const SIGNIFICANCE: &str = "significance";

/// Which objects get shapes fitted. That takes longer than all else that is done for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Explained {
    None,
    /// Those that the detector's own screen and model could make candidates.
    Candidates,
    /// All that have features, which another threshold or model could.
    All,
}

#[derive(Clone)]
pub(crate) struct Recipe {
    pub preset: Preset,
    pub regression: ModelBuilder,
    pub test: Arc<dyn EventTest>,
    pub direction: Direction,
    pub bands: Bands,
    pub event_fit: EventFit,
    /// Those of single bands.
    pub features: Vec<Arc<dyn Feature>>,
    /// The lens, the supernova, the flare and the outburst, and then any that were added.
    pub shapes: Vec<Arc<dyn Shape>>,
    pub explained: Explained,
    /// Without one, the preset's is used.
    pub model: Option<TrainedModel>,
    pub screen: Screen,
    pub all_features: bool,
    pub coefficients: bool,
}

impl Recipe {
    pub(crate) fn of(preset: Preset) -> Self {
        Self {
            preset,
            regression: preset.regression(),
            test: Arc::new(preset.test()),
            direction: Direction::default(),
            bands: if preset == Preset::Survey { Bands::Together } else { Bands::Apart },
            event_fit: if preset == Preset::Survey { EventFit::Visits } else { EventFit::Points },
            features: preset.features(),
            shapes: vec![Arc::new(PointLens), Arc::new(Bazin), Arc::new(Flare), Arc::new(Outburst)],
            explained: Explained::All,
            model: None,
            screen: Screen::default(),
            all_features: false,
            coefficients: false,
        }
    }

    /// The model that is in use.
    pub(crate) fn model(&self) -> Result<TrainedModel> {
        self.model.clone().map_or_else(|| self.preset.model(), Ok)
    }

    /// The names of all features: those of single bands, and then those of whole objects.
    pub(crate) fn feature_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.features.iter().map(|feature| feature.name()).collect();
        if self.event_fit == EventFit::Visits {
            ObjectEvent::feature_names().for_each(|name| names.push(name));
            names.push(SIGNIFICANCE);
        }
        names
    }

    /// The places of those that a new model takes. The wavelet is not symmetric, so `cusum` and `dv` would make the
    /// survey's verdict depend on time's direction, and the features of visits supersede those of one band's bump.
    pub(crate) fn model_inputs(&self) -> Range<usize> {
        let first = match (self.preset, self.event_fit) {
            (Preset::Paper, _) => 0,
            (_, EventFit::Points) => 2,
            (preset, EventFit::Visits) => preset.features().len(),
        };
        first..self.feature_names().len()
    }

    /// Nothing with a larger p-value needs features.
    pub(crate) fn log10_reach(&self) -> f64 {
        if self.all_features { 0.0 } else { self.screen.log10_reach() }
    }

    /// Their method, where `regression` is theirs as built.
    pub(crate) fn method(&self, regression: &Model) -> Result<Method> {
        let mut settings = Settings::default();
        regression.describe().into_iter().for_each(|(name, value)| settings.set(name, value));
        settings.set("test", self.test.name());
        settings.set("direction", self.direction.name());
        Ok(Method {
            shape: regression.basis().shape(),
            bands: self.bands,
            event_fit: self.event_fit,
            ..Method::of_settings(&settings)?
        })
    }

    /// Takes on `method`, as far as its parts are built in or among the `plugins`.
    pub(crate) fn follow(&mut self, method: &Method, plugins: &Plugins) -> Result<()> {
        self.regression = method.apply(self.regression.clone(), plugins)?;
        (self.direction, self.bands, self.event_fit) = (method.direction, method.bands, method.event_fit);
        if let Some(test) = Test::named(&method.test) {
            self.test = Arc::new(test);
        } else if let Some(test) = plugins.test_named(&method.test) {
            self.test = test;
        }
        Ok(())
    }
}
