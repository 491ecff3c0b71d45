use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::{CurveError, Observations, ValueKind};

/// How many rows were left out of a curve, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dropped {
    /// The time or the value was missing.
    pub missing: u64,
    /// The error was missing, zero or negative, while other rows had a usable one.
    pub bad_error: u64,
    /// The survey flagged the row, or gave only a limit.
    pub flagged: u64,
}

impl Dropped {
    /// All rows left out.
    pub fn total(&self) -> u64 {
        self.missing + self.bad_error + self.flagged
    }
}

impl AddAssign for Dropped {
    fn add_assign(&mut self, other: Self) {
        self.missing += other.missing;
        self.bad_error += other.bad_error;
        self.flagged += other.flagged;
    }
}

/// One source in one band: finite values in order of time, with positive errors or none.
///
/// It may be empty, and times may repeat.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct LightCurve {
    pub(crate) kind: ValueKind,
    pub(crate) time: Vec<f64>,
    pub(crate) value: Vec<f64>,
    pub(crate) error: Option<Vec<f64>>,
    pub(crate) dropped: Dropped,
}

/// A stored curve is checked again as it is read.
#[derive(Deserialize)]
struct Unchecked {
    kind: ValueKind,
    time: Vec<f64>,
    value: Vec<f64>,
    error: Option<Vec<f64>>,
    dropped: Dropped,
}

impl TryFrom<Unchecked> for LightCurve {
    type Error = CurveError;

    fn try_from(Unchecked { kind, time, value, error, dropped }: Unchecked) -> Result<Self, CurveError> {
        Observations { curve: Self { kind, time, value, error, dropped }, literal: true }.into_curve()
    }
}

impl LightCurve {
    /// A curve without errors. [`Observations`] says which rows count as missing.
    pub fn new(kind: ValueKind, time: Vec<f64>, value: Vec<f64>) -> Result<Self, CurveError> {
        Observations::new(kind, time, value).into_curve()
    }

    /// A curve with an error for each value.
    pub fn with_errors(
        kind: ValueKind,
        time: Vec<f64>,
        value: Vec<f64>,
        error: Vec<f64>,
    ) -> Result<Self, CurveError> {
        Observations::new(kind, time, value).errors(error).into_curve()
    }

    /// Whether the values are magnitudes or fluxes.
    pub fn kind(&self) -> ValueKind {
        self.kind
    }

    /// The times, ascending.
    pub fn time(&self) -> &[f64] {
        &self.time
    }

    /// The value at each time.
    pub fn value(&self) -> &[f64] {
        &self.value
    }

    /// The error of each value, if the curve has any.
    pub fn error(&self) -> Option<&[f64]> {
        self.error.as_deref()
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.time.len()
    }

    /// Whether no point is left.
    pub fn is_empty(&self) -> bool {
        self.time.is_empty()
    }

    /// The time from the first point to the last, or zero without points.
    pub fn span(&self) -> f64 {
        self.time.last().zip(self.time.first()).map_or(0.0, |(last, first)| last - first)
    }

    /// The rows that were left out.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }
}
