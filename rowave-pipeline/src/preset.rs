use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_em::{Model, ModelBuilder};
use rowave_features::{Cusum, DirectedVariation, Feature};
use rowave_screen::Test;

use crate::Error;
use crate::error::{Result, by_name};

/// A whole method: the regression, the test, the features and a trained model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// Blocker & Protopapas (arXiv:1301.3027), as their code computes it.
    #[default]
    Paper,
}

impl Preset {
    /// Every preset, the default first.
    pub const ALL: &[Self] = &[Self::Paper];

    /// `survey` or `paper`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
        }
    }

    /// The built-in model, trained on simulations alone.
    pub fn model(self) -> Result<TrainedModel> {
        Ok(TrainedModel::from_json(match self {
            Self::Paper => include_str!("../models/paper.json"),
        })?)
    }

    pub(crate) fn regression(self) -> ModelBuilder {
        match self {
            Self::Paper => Model::builder(),
        }
    }

    pub(crate) fn test(self) -> Test {
        match self {
            Self::Paper => Test::ChiSquared,
        }
    }

    pub(crate) fn features(self) -> Vec<Arc<dyn Feature>> {
        vec![Arc::new(Cusum), Arc::new(DirectedVariation)]
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("preset", name, Self::ALL.iter().copied(), Self::to_string)
    }
}
