use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use rowave_classify::{ClassifyError, Logistic, TrainedModel};
use rowave_curve::LightCurve;
use rowave_em::{Model, ModelBuilder, Trend};
use rowave_features::{BumpFeature, Cusum, DirectedVariation, Feature};
use rowave_screen::Test;
use rowave_sim::Simulator;

use crate::error::{Result, by_name};
use crate::{Error, Screen};

/// A whole method: the regression, the test, the features and a trained model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// For real surveys: one test and one event fit over an object's visits in all bands, with its limits and
    /// segments.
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
        type Parsed = LazyLock<Result<TrainedModel, ClassifyError>>;
        static SURVEY: Parsed =
            LazyLock::new(|| TrainedModel::from_json(include_str!("../../models/survey.json")));
        static PAPER: Parsed =
            LazyLock::new(|| TrainedModel::from_json(include_str!("../../models/paper.json")));
        Ok(match self {
            Self::Survey => SURVEY.clone(),
            Self::Paper => PAPER.clone(),
        }?)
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
            Self::Survey => Test::Visits,
            Self::Paper => Test::ChiSquared,
        }
    }

    /// The survey's is for recall, and its classifier for purity. Among 10,000 to 100,000 tests, Benjamini and Yekutieli's
    /// rate of 0.5 is Benjamini and Hochberg's of about 0.05. Among few it would pass plain noise, which the largest
    /// p-value prevents. That also keeps the cost of features to a few quiet stars in a thousand.
    pub(crate) fn screen(self) -> Screen {
        match self {
            Self::Survey => Screen::default().fdr(0.5).max_p(1e-3),
            Self::Paper => Screen::default(),
        }
    }

    /// The classifier of the built-in model.
    pub fn trainer(self) -> Logistic {
        match self {
            Self::Survey => Logistic::default().with_products(),
            Self::Paper => Logistic::default(),
        }
    }

    /// How many events, and how many others, are simulated for the built-in model.
    pub fn simulated(self) -> [u64; 2] {
        match self {
            Self::Survey => [56_000, 240_000],
            Self::Paper => [20_000; 2],
        }
    }

    /// The surveys that are simulated for the built-in model.
    pub(crate) fn simulator(self, seed: u64) -> Simulator {
        match self {
            Self::Survey => Simulator::mixed(seed),
            Self::Paper => Simulator::macho(seed),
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
