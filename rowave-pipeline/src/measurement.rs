use rowave_curve::{Direction, Dropped};
use rowave_em::FitError;
use serde::{Deserialize, Serialize};

/// Whether a curve was fitted, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// It was fitted.
    Ok,
    /// It is too short.
    TooFewPoints,
    /// All its values are the same.
    Constant,
    /// All its points are at one time.
    NoTimeSpan,
    /// The fit did not converge.
    NotConverged,
}

impl Status {
    /// As the `status` column writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::TooFewPoints => "too few points",
            Self::Constant => "constant",
            Self::NoTimeSpan => "no time span",
            Self::NotConverged => "not converged",
        }
    }
}

impl From<FitError> for Status {
    fn from(error: FitError) -> Self {
        match error {
            FitError::TooFewPoints { .. } => Self::TooFewPoints,
            FitError::Constant => Self::Constant,
            FitError::NoTimeSpan => Self::NoTimeSpan,
            _ => Self::NotConverged,
        }
    }
}

/// What the two fits of a curve say.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Twice the log-likelihood ratio of the full model to the null.
    pub llr: f64,
    /// The log-posterior ratio.
    pub lpr: f64,
    /// The full model's noise scale.
    pub sigma: f64,
    /// The base-10 logarithm of the test's p-value.
    pub log10_p: f64,
}

/// What is only worked out for curves that could pass the screen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Character {
    pub features: Vec<f64>,
    pub p_event: f64,
    pub t_peak: f64,
    pub amplitude: f64,
    pub duration: f64,
    pub direction: Direction,
}

/// All that is known of one curve before it is compared with the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub(crate) id: String,
    pub(crate) band: String,
    pub(crate) field: String,
    pub(crate) status: Status,
    pub(crate) n_obs: u64,
    pub(crate) dropped: Dropped,
    pub(crate) statistics: Option<Statistics>,
    pub(crate) character: Option<Character>,
    pub(crate) coefficients: Vec<f64>,
}

impl Measurement {
    /// The object's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The band, which may be empty.
    pub fn band(&self) -> &str {
        &self.band
    }

    /// The field, which may be empty.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// Whether it was fitted.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The number of points that were used.
    pub fn n_obs(&self) -> u64 {
        self.n_obs
    }

    /// The rows that were left out.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// The statistics, if it was fitted.
    pub fn statistics(&self) -> Option<Statistics> {
        self.statistics
    }

    /// The features, in the order of [`Settings::features`](crate::Settings::features). Like the probability
    /// and the peak, they are there only for a curve that could pass the screen, unless all were asked for.
    pub fn features(&self) -> Option<&[f64]> {
        self.character.as_ref().map(|character| &character.features[..])
    }

    /// The classifier's probability that it is an event.
    pub fn p_event(&self) -> Option<f64> {
        self.character.as_ref().map(|character| character.p_event)
    }

    /// The time of the strongest bump.
    pub fn t_peak(&self) -> Option<f64> {
        self.character.as_ref().map(|character| character.t_peak)
    }

    /// That bump's height.
    pub fn amplitude(&self) -> Option<f64> {
        self.character.as_ref().map(|character| character.amplitude)
    }

    /// That bump's full width at half its height.
    pub fn duration(&self) -> Option<f64> {
        self.character.as_ref().map(|character| character.duration)
    }

    /// Whether the source gets brighter or fainter in that bump.
    pub fn direction(&self) -> Option<Direction> {
        self.character.as_ref().map(|character| character.direction)
    }

    /// The full fit's coefficients. Empty unless they were asked for.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    pub(crate) fn log10_p(&self) -> Option<f64> {
        self.statistics.map(|statistics| statistics.log10_p)
    }
}
