use crate::{Dropped, LightCurve, ValueKind};

/// Why some columns make no light curve.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CurveError {
    /// A column is not as long as the times.
    #[error("there are {times} times but {actual} {column}")]
    LengthMismatch {
        /// `values` or `errors`.
        column: &'static str,
        /// The number of times.
        times: usize,
        /// The length of that column.
        actual: usize,
    },
}

/// Columns as a survey gives them, on their way to a [`LightCurve`].
///
/// A row is left out, and counted, when
/// - its time or value is NaN or infinite;
/// - its value is 99.999 or -99, or it is a magnitude written in nines alone, from ±99 to ±9999.9;
/// - its time is 99.999 or -99 and lies outside the range of the other times;
/// - its error is zero, negative, or missing as above or as 99.99. If no row has a usable error, the errors
///   are ignored instead.
#[derive(Clone, Debug)]
#[must_use]
pub struct Observations {
    pub(crate) curve: LightCurve,
    pub(crate) literal: bool,
}

impl Observations {
    /// Times and values, in any order.
    pub fn new(kind: ValueKind, time: Vec<f64>, value: Vec<f64>) -> Self {
        let curve = LightCurve { kind, time, value, error: None, dropped: Dropped::default() };
        Self { curve, literal: false }
    }

    /// Adds the error of each value.
    pub fn errors(mut self, error: Vec<f64>) -> Self {
        self.curve.error = Some(error);
        self
    }

    /// Records that `rows` more rows were left out earlier because the survey flagged them.
    pub fn flagged(mut self, rows: u64) -> Self {
        self.curve.dropped.flagged += rows;
        self
    }

    /// With `true`, takes 99.999 and -99 as ordinary numbers, as they are in whole-number difference fluxes.
    pub fn literal(mut self, literal: bool) -> Self {
        self.literal = literal;
        self
    }

    /// Leaves out the missing rows and sorts the others.
    pub fn into_curve(mut self) -> Result<LightCurve, CurveError> {
        let times = self.curve.time.len();
        let errors = self.curve.error.as_ref().map_or(times, Vec::len);
        for (column, actual) in [("values", self.curve.value.len()), ("errors", errors)] {
            if actual != times {
                return Err(CurveError::LengthMismatch { column, times, actual });
            }
        }
        if times == 0 || !self.is_plainly_clean() {
            let mut rows = self.usable_rows();
            self.sort(&mut rows);
            let LightCurve { time, value, error, .. } = &mut self.curve;
            for column in [Some(time), Some(value), error.as_mut()].into_iter().flatten() {
                *column = rows.iter().map(|&row| column[row]).collect();
            }
        }
        Ok(self.curve)
    }

    /// A branch-free check for the usual case, in which there is nothing to drop or sort.
    fn is_plainly_clean(&self) -> bool {
        fn all(column: &[f64], good: impl Fn(f64) -> bool) -> bool {
            column.iter().map(|&x| u64::from(!good(x))).sum::<u64>() == 0
        }
        let LightCurve { kind, time, value, error, .. } = &self.curve;
        let ends_are_usable = [time[0], time[time.len() - 1]].iter().all(|&t| is_number(t));
        ends_are_usable
            && time.iter().zip(&time[1..]).map(|(a, b)| u64::from(!(a < b))).sum::<u64>() == 0
            && match kind {
                ValueKind::Magnitude => all(value, |x| x.abs() < SMALLEST_MARK),
                ValueKind::Flux => all(value, is_number),
            }
            && error.as_ref().is_none_or(|error| {
                all(error, |e| (e > 0.0) & (e < SMALLEST_MARK))
                    || all(error, |e| (e > 0.0) & is_number(e) & !is(e, 99.99))
            })
    }

    fn usable_rows(&mut self) -> Vec<usize> {
        let LightCurve { kind, time, value, error, dropped } = &mut self.curve;
        let is_usable = |x: f64| match kind {
            ValueKind::Magnitude => x.abs() < SMALLEST_MARK || is_unmarked(x),
            ValueKind::Flux if self.literal => x.is_finite(),
            ValueKind::Flux => is_number(x),
        };
        let sound_times = time.iter().filter(|&&t| is_number(t));
        let (first, last) = sound_times.fold((f64::MAX, f64::MIN), |(lo, hi), &t| (lo.min(t), hi.max(t)));
        let mut rows: Vec<usize> =
            (0..time.len()).filter(|&i| (first..=last).contains(&time[i]) && is_usable(value[i])).collect();
        dropped.missing += (time.len() - rows.len()) as u64;

        let has_error = |errors: &[f64], row: usize| {
            errors[row] > 0.0 && is_usable(errors[row]) && !is(errors[row], 99.99)
        };
        error.take_if(|errors| !rows.iter().any(|&row| has_error(errors, row)));
        if let Some(errors) = error {
            let before = rows.len();
            rows.retain(|&row| has_error(errors, row));
            dropped.bad_error += (before - rows.len()) as u64;
        }
        rows
    }

    /// Ties in time are broken by value and error, so the given order leaves no trace.
    fn sort(&self, rows: &mut [usize]) {
        let LightCurve { time, value, error, .. } = &self.curve;
        let error = error.as_ref().unwrap_or(value);
        rows.sort_unstable_by(|&a, &b| {
            let order = |column: &[f64]| column[a].total_cmp(&column[b]);
            order(time).then_with(|| order(value)).then_with(|| order(error))
        });
    }
}

const SMALLEST_MARK: f64 = 98.0;

/// Whether `x` is `mark`, stored in 64 bits or in 32.
fn is(x: f64, mark: f64) -> bool {
    (x == mark) | (x == f64::from(mark as f32))
}

fn is_number(x: f64) -> bool {
    x.is_finite() & !is(x, 99.999) & (x != -99.0)
}

/// Finite, and none of the ways in which surveys write a missing magnitude.
fn is_unmarked(x: f64) -> bool {
    const NINES: [f64; 11] =
        [99.0, 99.9, 99.99, 99.999, 99.9999, 999.0, 999.9, 999.99, 999.999, 9999.0, 9999.9];
    x.is_finite() && !NINES.iter().any(|&mark| is(x.abs(), mark))
}
