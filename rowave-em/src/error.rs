/// Why a model cannot be built, or a noise model fails its conformance check.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number is out of range.
    #[error("the {name} must be {expected}, not {actual}")]
    Parameter {
        /// What the number sets.
        name: &'static str,
        /// The values that it may take.
        expected: &'static str,
        /// The value that was given.
        actual: f64,
    },
    /// The basis holds a number that is not finite.
    #[error("column {0} of the basis is not finite")]
    Basis(usize),
    /// The processor lacks the instructions that were asked for.
    #[error("this processor cannot run {0} instructions")]
    Instructions(&'static str),
    /// A [`NoiseModel`](crate::NoiseModel) breaks a rule of the trait.
    #[error("the noise model does not conform: {0}")]
    Nonconforming(String),
}

impl ModelError {
    pub(crate) fn unless(
        holds: bool,
        name: &'static str,
        expected: &'static str,
        actual: f64,
    ) -> Result<(), Self> {
        holds.then_some(()).ok_or(Self::Parameter { name, expected, actual })
    }
}

/// Why a curve has no fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// The curve is too short.
    #[error("the curve has {actual} points, and a fit needs {minimum}")]
    TooFewPoints {
        /// The number of points.
        actual: usize,
        /// The least that the model accepts.
        minimum: usize,
    },
    /// All points have the same time.
    #[error("all points are at one time")]
    NoTimeSpan,
    /// All points have the same value.
    #[error("all points have the same value")]
    Constant,
    /// The iteration ran out of steps or broke down.
    #[error("the fit had not converged after {iterations} iterations")]
    NotConverged {
        /// The iterations that were made.
        iterations: usize,
    },
}
