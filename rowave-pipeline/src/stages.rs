//! The parts of a detector, before they are checked.

use std::ops::Range;
use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{Model, ModelBuilder};
use rowave_features::{Feature, ObjectEvent};
use rowave_screen::{EventTest, Test};
use rowave_shapes::Shape;

use crate::error::Result;
use crate::flags::Choice;
use crate::method::{Bands, EventFit, Method};
use crate::physical::{Explained, built_in_shapes};
use crate::{Preset, Screen, Settings};

#[derive(Clone)]
pub(crate) struct Stages {
    pub preset: Preset,
    pub regression: ModelBuilder,
    pub test: Arc<dyn EventTest>,
    pub direction: Direction,
    pub bands: Bands,
    pub event_fit: EventFit,
    /// Those of single bands.
    pub features: Vec<Arc<dyn Feature>>,
    pub shapes: Vec<Arc<dyn Shape>>,
    pub explained: Explained,
    /// Without one, the preset's is used.
    pub model: Option<TrainedModel>,
    pub screen: Screen,
    pub all_features: bool,
    pub coefficients: bool,
}

impl Stages {
    pub(crate) fn of(preset: Preset) -> Self {
        Self {
            preset,
            regression: preset.regression(),
            test: Arc::new(preset.test()),
            direction: Direction::default(),
            bands: if preset == Preset::Survey { Bands::Together } else { Bands::Apart },
            event_fit: if preset == Preset::Survey { EventFit::Visits } else { EventFit::Points },
            features: preset.features(),
            shapes: built_in_shapes(),
            explained: Explained::All,
            model: None,
            screen: Screen::default(),
            all_features: false,
            coefficients: false,
        }
    }

    /// The names of all features: those of single bands, and then those of whole objects.
    pub(crate) fn feature_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.features.iter().map(|feature| feature.name()).collect();
        if self.event_fit == EventFit::Visits {
            ObjectEvent::feature_names().for_each(|name| names.push(name));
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

    /// Takes on `method`, as far as its parts are built in.
    pub(crate) fn follow(&mut self, method: &Method) -> Result<()> {
        self.regression = method.apply(self.regression.clone())?;
        (self.direction, self.bands, self.event_fit) = (method.direction, method.bands, method.event_fit);
        if let Some(test) = Test::named(&method.test) {
            self.test = Arc::new(test);
        }
        Ok(())
    }
}
