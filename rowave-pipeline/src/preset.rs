use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_curve::LightCurve;
use rowave_em::{Model, ModelBuilder, Trend};
use rowave_features::{BumpFeature, Cusum, DirectedVariation, Feature};
use rowave_screen::Test;

use crate::Error;
use crate::error::{Result, by_name};

/// A whole method: the regression, the test, the features and a trained model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// For real surveys: error weights, a trend that does not wrap around, the bump test joined with the
    /// wavelet test, and features of the strongest bump.
    #[default]
    Survey,
    /// Blocker & Protopapas (arXiv:1301.3027), as their code computes it.
    Paper,
}

impl Preset {
    /// Every preset, the default first.
    pub const ALL: &[Self] = &[Self::Survey, Self::Paper];

    /// `survey` or `paper`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Survey => "survey",
            Self::Paper => "paper",
        }
    }

    /// The built-in model, trained on simulations alone.
    ///
    /// # Errors
    /// Only if the built-in file is damaged.
    pub fn model(self) -> Result<TrainedModel> {
        Ok(TrainedModel::from_json(match self {
            Self::Survey => include_str!("../models/survey.json"),
            Self::Paper => include_str!("../models/paper.json"),
        })?)
    }

    pub(crate) fn regression(self) -> ModelBuilder {
        match self {
            Self::Survey => Model::builder().trend(Trend::Polynomial(2)).use_errors(true),
            Self::Paper => Model::builder(),
        }
    }

    /// The curve as this preset fits it. The paper's code takes every row, so a stray repeat stays. Many repeats
    /// are copied data, on which it would find an event in nearly every star.
    pub(crate) fn rows(self, curve: &LightCurve) -> Cow<'_, LightCurve> {
        let is_stray = (1..=curve.len() as u64 / 100).contains(&curve.dropped().repeated);
        if self == Self::Paper && is_stray { Cow::Owned(curve.with_repeats()) } else { Cow::Borrowed(curve) }
    }

    pub(crate) fn test(self) -> Test {
        match self {
            Self::Survey => Test::Joint,
            Self::Paper => Test::ChiSquared,
        }
    }

    /// How many of the leading features the preset's models leave out. The wavelet is not symmetric, so
    /// `cusum` and `dv` would make the survey's verdict depend on time's direction, and they add little.
    pub(crate) fn unused_features(self) -> usize {
        match self {
            Self::Survey => 2,
            Self::Paper => 0,
        }
    }

    pub(crate) fn features(self) -> Vec<Arc<dyn Feature>> {
        let mut features: Vec<Arc<dyn Feature>> = vec![Arc::new(Cusum), Arc::new(DirectedVariation)];
        if self == Self::Survey {
            features.extend(BumpFeature::ALL.iter().map(|&feature| Arc::new(feature) as Arc<dyn Feature>));
        }
        features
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
