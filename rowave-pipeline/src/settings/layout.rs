//! What the table of results holds.

/// What gets a row in the table of results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Per {
    /// Each band of each object.
    #[default]
    Band,
    /// Each object. See [`Detection::of_object`](crate::Detection::of_object).
    Object,
    /// Each event that passes the screen, and each object that has none. See
    /// [`Detection::of_events`](crate::Detection::of_events).
    Event,
}

/// Which objects have rows. The verdicts do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    /// Every one.
    #[default]
    All,
    /// Those that pass the screen. A detector then leaves out the others' wavelet fits, unless its test needs them.
    Screened,
    /// The candidates.
    Candidates,
}

/// The setting of a run that has not fitted every object, and of results that lack some.
pub(crate) const ROWS: &str = "rows";
/// The number of tests behind such results.
pub(crate) const TESTS: &str = "tests";
