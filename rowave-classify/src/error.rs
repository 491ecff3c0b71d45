/// Why a classifier cannot be trained or loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClassifyError {
    /// A sample has the wrong number of features.
    #[error("a sample has {actual} features, and the others have {expected}")]
    Width {
        /// The number that was given.
        actual: usize,
        /// The number that was declared.
        expected: usize,
    },
    /// This feature, counted from zero, is NaN or infinite.
    #[error("feature {0} of a sample is not finite")]
    NotFinite(usize),
    /// A class has too few samples.
    #[error("this needs at least {minimum} of each class, but there are {events} events and {others} others")]
    TooFew {
        /// The number of events.
        events: usize,
        /// The number of other samples.
        others: usize,
        /// The least number of each.
        minimum: usize,
    },
    /// The trainer failed.
    #[error("training failed: {0}")]
    Training(String),
    /// Stored parameters or a stored model are not valid.
    #[error("not a valid model: {0}")]
    Invalid(String),
    /// The model was written by a later release.
    #[error("the model has format version {found}, and this release reads up to {newest}; upgrade rowave")]
    Version {
        /// The model's version.
        found: u64,
        /// The newest that can be read.
        newest: u64,
    },
    /// No trainer has the model's name.
    #[error("the model's classifier is `{name}`, which this program lacks; it has {known}")]
    UnknownClassifier {
        /// The name in the model.
        name: String,
        /// The names that were on offer.
        known: String,
    },
    /// A plugin breaks a rule of the traits.
    #[error("the classifier does not conform: {0}")]
    Nonconforming(String),
}

impl From<serde_json::Error> for ClassifyError {
    fn from(error: serde_json::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

/// Refuses stored parameters that do not fit the model's features.
pub(crate) fn require_shape(fits: bool, width: usize) -> Result<(), ClassifyError> {
    fits.then_some(())
        .ok_or_else(|| ClassifyError::Invalid(format!("its parameters do not fit {width} features")))
}
