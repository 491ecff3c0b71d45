//! The parts of a detector, before they are checked.

use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_curve::Direction;
use rowave_em::{Model, ModelBuilder};
use rowave_features::Feature;
use rowave_screen::{EventTest, Test};

use crate::error::Result;
use crate::flags::Choice;
use crate::method::Method;
use crate::{Preset, Screen, Settings};

#[derive(Clone)]
pub(crate) struct Stages {
    pub preset: Preset,
    pub regression: ModelBuilder,
    pub test: Arc<dyn EventTest>,
    pub direction: Direction,
    pub features: Vec<Arc<dyn Feature>>,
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
            features: preset.features(),
            model: None,
            screen: Screen::default(),
            all_features: false,
            coefficients: false,
        }
    }

    /// Their method, where `regression` is theirs as built.
    pub(crate) fn method(&self, regression: &Model) -> Result<Method> {
        let mut settings = Settings::default();
        regression.describe().into_iter().for_each(|(name, value)| settings.set(name, value));
        settings.set("test", self.test.name());
        settings.set("direction", self.direction.name());
        Ok(Method { shape: regression.basis().shape(), ..Method::of_settings(&settings)? })
    }

    /// Takes on `method`, as far as its parts are built in.
    pub(crate) fn follow(&mut self, method: &Method) -> Result<()> {
        self.regression = method.apply(self.regression.clone())?;
        self.direction = method.direction;
        if let Some(test) = Test::named(&method.test) {
            self.test = Arc::new(test);
        }
        Ok(())
    }
}
