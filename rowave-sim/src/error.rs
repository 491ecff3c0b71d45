/// Why a simulation cannot be set up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SimError {
    /// A number is out of range.
    #[error("the {name} must be from {lowest} to {highest}, not {actual}")]
    Parameter {
        /// What the number sets.
        name: &'static str,
        /// The least that it may be.
        lowest: f64,
        /// The most that it may be.
        highest: f64,
        /// The value that was given.
        actual: f64,
    },
    /// No curve is long enough to copy a cadence from.
    #[error("no curve has {0} points at more than one time, so there is no cadence to copy")]
    NoCadence(usize),
    /// A [`Signal`](crate::Signal) breaks a rule of the trait.
    #[error("the signal does not conform: {0}")]
    Nonconforming(&'static str),
}

pub(crate) fn within(name: &'static str, actual: f64, lowest: f64, highest: f64) -> Result<(), SimError> {
    (lowest..=highest).contains(&actual).then_some(()).ok_or(SimError::Parameter {
        name,
        lowest,
        highest,
        actual,
    })
}
