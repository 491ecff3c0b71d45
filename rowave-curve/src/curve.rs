use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::{CurveError, Limits, Observations, Segments, TimeUnit, ValueKind};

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
    /// Another row had the same time, value and error.
    #[serde(default)]
    pub repeated: u64,
    /// The band's rows could not be put together, as where some are magnitudes and others fluxes.
    #[serde(default)]
    pub conflicting: u64,
}

impl Dropped {
    /// All rows left out.
    pub fn total(&self) -> u64 {
        self.missing + self.bad_error + self.flagged + self.repeated + self.conflicting
    }
}

impl AddAssign for Dropped {
    fn add_assign(&mut self, other: Self) {
        self.missing += other.missing;
        self.bad_error += other.bad_error;
        self.flagged += other.flagged;
        self.repeated += other.repeated;
        self.conflicting += other.conflicting;
    }
}

/// One source in one band: finite values in order of time, with positive errors or none.
///
/// It may be empty, and times may repeat, though not with the same value and error. It may have upper
/// [`Limits`] and [`Segments`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct LightCurve {
    pub(crate) kind: ValueKind,
    pub(crate) time: Vec<f64>,
    pub(crate) value: Vec<f64>,
    pub(crate) error: Option<Vec<f64>>,
    pub(crate) dropped: Dropped,
    pub(crate) limits: Limits,
    pub(crate) segments: Option<Segments>,
    /// For each row that was left out as a repeat, the place of the point that it repeats.
    pub(crate) repeats: Vec<usize>,
    pub(crate) time_unit: TimeUnit,
}

/// A stored curve is checked again as it is read.
#[derive(Deserialize)]
struct Unchecked {
    kind: ValueKind,
    time: Vec<f64>,
    value: Vec<f64>,
    error: Option<Vec<f64>>,
    dropped: Dropped,
    #[serde(default)]
    limits: Limits,
    #[serde(default)]
    segments: Option<Segments>,
    #[serde(default)]
    repeats: Vec<usize>,
    #[serde(default)]
    time_unit: TimeUnit,
}

impl TryFrom<Unchecked> for LightCurve {
    type Error = CurveError;

    fn try_from(stored: Unchecked) -> Result<Self, CurveError> {
        let Unchecked { kind, time, value, error, dropped, limits, segments, repeats, time_unit } = stored;
        Observations {
            curve: Self { kind, time, value, error, dropped, limits, segments, repeats, time_unit },
            literal: true,
        }
        .into_curve()
    }
}

impl LightCurve {
    /// A curve without errors. [`Observations`] says which rows count as missing.
    ///
    /// # Errors
    /// If the columns differ in length.
    pub fn new(kind: ValueKind, time: Vec<f64>, value: Vec<f64>) -> Result<Self, CurveError> {
        Observations::new(kind, time, value).into_curve()
    }

    /// A curve with an error for each value.
    ///
    /// # Errors
    /// If the columns differ in length.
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

    /// What they count.
    pub fn time_unit(&self) -> TimeUnit {
        self.time_unit
    }

    /// The value at each time.
    pub fn value(&self) -> &[f64] {
        &self.value
    }

    /// The error of each value, if the curve has any.
    pub fn error(&self) -> Option<&[f64]> {
        self.error.as_deref()
    }

    /// The upper limits. They are no points, and their rows count among the [`dropped`](Self::dropped).
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The points' segments, if any were named.
    pub fn segments(&self) -> Option<&Segments> {
        self.segments.as_ref()
    }

    /// The same curve with the rows that repeat exactly put back, for a method that is defined on the rows as given.
    #[must_use]
    pub fn with_repeats(&self) -> Self {
        let mut rows: Vec<usize> =
            (0..self.len()).chain(self.repeats.iter().copied().filter(|&row| row < self.len())).collect();
        rows.sort_unstable();
        let mut curve =
            Self { repeats: Vec::new(), dropped: Dropped { repeated: 0, ..self.dropped }, ..self.clone() };
        curve.keep_rows(&rows);
        curve
    }

    pub(crate) fn keep_rows(&mut self, rows: &[usize]) {
        for column in [Some(&mut self.time), Some(&mut self.value), self.error.as_mut()].into_iter().flatten()
        {
            *column = rows.iter().map(|&row| column[row]).collect();
        }
        if let Some(segments) = &mut self.segments {
            segments.index = rows.iter().map(|&row| segments.index[row]).collect();
            segments.tidy();
        }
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
