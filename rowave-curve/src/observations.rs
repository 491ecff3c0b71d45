use crate::{Dropped, LightCurve, Limits, Segments, TimeUnit, ValueKind};

/// Why some columns make no light curve.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CurveError {
    /// A column is not as long as the times.
    #[error("there are {times} times but {actual} {column}")]
    LengthMismatch {
        /// `values`, `errors`, `segments` or `limits`.
        column: &'static str,
        /// The number of times.
        times: usize,
        /// The length of that column.
        actual: usize,
    },
    /// A point's segment has no name.
    #[error("a point is in segment {place}, and only {names} are named")]
    UnnamedSegment {
        /// The point's place among the names, counted from zero.
        place: u32,
        /// The number of names.
        names: usize,
    },
}

/// Columns as a survey gives them, on their way to a [`LightCurve`].
///
/// A row is left out, and counted, when
/// - its time or value is NaN or infinite;
/// - its value is 99.999 or -99, or it is a magnitude written in nines alone, from ±99 to ±9999.9;
/// - its time is 99.999 or -99 and lies outside the range of the other times;
/// - its error is zero, negative, or missing as above or as 99.99. If no row has a usable error, the errors
///   are ignored instead;
/// - another row has the same time, value and error, as when a file was copied. One of them is kept.
#[derive(Clone, Debug)]
#[must_use]
pub struct Observations {
    pub(crate) curve: LightCurve,
    pub(crate) literal: bool,
}

impl Observations {
    /// Times and values, in any order.
    pub fn new(kind: ValueKind, time: Vec<f64>, value: Vec<f64>) -> Self {
        let (error, dropped, limits, segments, repeats, time_unit) = Default::default();
        let curve = LightCurve { kind, time, value, error, dropped, limits, segments, repeats, time_unit };
        Self { curve, literal: false }
    }

    /// Adds the error of each value.
    pub fn errors(mut self, error: Vec<f64>) -> Self {
        self.curve.error = Some(error);
        self
    }

    /// Says what the times count, if not days.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.curve.time_unit = unit;
        self
    }

    /// Adds each row's segment, as its place among `names`.
    pub fn segments(mut self, names: Vec<String>, index: Vec<u32>) -> Self {
        self.curve.segments = Some(Segments { names, index });
        self
    }

    /// Adds further rows, at which the source was fainter than `value`.
    pub fn limits(mut self, time: Vec<f64>, value: Vec<f64>) -> Self {
        self.curve.dropped.flagged += time.len() as u64;
        self.curve.limits = Limits { time, value };
        self
    }

    /// Records more rows that were left out earlier.
    pub fn dropped(mut self, rows: Dropped) -> Self {
        self.curve.dropped += rows;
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
    ///
    /// # Errors
    /// If the columns differ in length, or a segment has no name.
    pub fn into_curve(mut self) -> Result<LightCurve, CurveError> {
        self.check()?;
        self.curve.segments.iter_mut().for_each(Segments::tidy);
        let is_clean = !self.curve.is_empty() && self.is_plainly_clean();
        let time = &self.curve.time;
        if !is_clean || time.iter().zip(&time[1..]).fold(false, |any, (a, b)| any | !(a < b)) {
            let mut rows = if is_clean { (0..time.len()).collect() } else { self.usable_rows() };
            if self.sort(&mut rows) == Ties::Some {
                self.drop_repeats(&mut rows);
            }
            self.curve.keep_rows(&rows);
        }
        let (kind, literal) = (self.curve.kind, self.literal);
        self.curve.limits.tidy(|time, value| is_number(time) && is_value(value, kind, literal));
        Ok(self.curve)
    }

    fn check(&self) -> Result<(), CurveError> {
        let LightCurve { time, value, error, segments, limits, .. } = &self.curve;
        for (column, times, actual) in [
            ("values", time.len(), Some(value.len())),
            ("errors", time.len(), error.as_ref().map(Vec::len)),
            ("segments", time.len(), segments.as_ref().map(|segments| segments.index.len())),
            ("limits", limits.time.len(), Some(limits.value.len())),
        ] {
            if let Some(actual) = actual.filter(|&actual| actual != times) {
                return Err(CurveError::LengthMismatch { column, times, actual });
            }
        }
        let Some(Segments { names, index }) = segments else { return Ok(()) };
        match index.iter().find(|&&place| place as usize >= names.len()) {
            Some(&place) => Err(CurveError::UnnamedSegment { place, names: names.len() }),
            None => Ok(()),
        }
    }

    /// A branch-free check for the usual case, in which nothing is missing.
    fn is_plainly_clean(&self) -> bool {
        fn all(column: &[f64], good: impl Fn(f64) -> bool) -> bool {
            column.iter().map(|&x| u64::from(!good(x))).sum::<u64>() == 0
        }
        let LightCurve { kind, time, value, error, .. } = &self.curve;
        all(time, is_number)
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
        let LightCurve { kind, time, value, error, dropped, .. } = &mut self.curve;
        let is_usable = |x: f64| is_value(x, *kind, self.literal);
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

    /// Ties in time are broken by value, error and segment, so the given order leaves no trace.
    fn sort(&self, rows: &mut [usize]) -> Ties {
        let LightCurve { time, value, error, segments, .. } = &self.curve;
        let error = error.as_ref().unwrap_or(value);
        let segment = |row: usize| segments.as_ref().map(|segments| segments.index[row]);
        // Whole numbers in the order of the times are quicker to compare, and lie beside their rows.
        let key = |time: f64| if time < 0.0 { !time.to_bits() } else { time.to_bits() | 1 << 63 };
        let mut keyed: Vec<(u64, usize)> = rows.iter().map(|&row| (key(time[row]), row)).collect();
        if !sort_if_nearly_sorted(&mut keyed) {
            keyed.sort_unstable_by_key(|row| row.0);
        }
        let mut ties = Ties::None;
        for tied in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|rows| rows.len() > 1) {
            ties = Ties::Some;
            tied.sort_unstable_by(|&(_, a), &(_, b)| {
                let order = |column: &[f64]| column[a].total_cmp(&column[b]);
                order(time)
                    .then_with(|| order(value))
                    .then_with(|| order(error))
                    .then_with(|| segment(a).cmp(&segment(b)))
            });
        }
        rows.iter_mut().zip(keyed).for_each(|(out, (_, row))| *out = row);
        ties
    }

    /// A repeated row would count as independent evidence. `rows` are sorted.
    fn drop_repeats(&mut self, rows: &mut Vec<usize>) {
        let LightCurve { time, value, error, dropped, repeats, .. } = &mut self.curve;
        let (before, error) = (rows.len(), error.as_ref().unwrap_or(value));
        let cells = |&row: &usize| (time[row], value[row], error[row]);
        let groups = rows.chunk_by(|a, b| cells(a) == cells(b)).enumerate();
        repeats.extend(groups.flat_map(|(place, same)| std::iter::repeat_n(place, same.len() - 1)));
        rows.dedup_by_key(|row| cells(row));
        dropped.repeated += (before - rows.len()) as u64;
    }
}

/// Whether any rows share their time.
#[derive(PartialEq)]
enum Ties {
    None,
    Some,
}

/// By insertion, which is quickest where only the rows of a night are out of order. It gives up after a move a row.
fn sort_if_nearly_sorted(rows: &mut [(u64, usize)]) -> bool {
    let mut moves = 0;
    for next in 1..rows.len() {
        let mut place = next;
        while place > 0 && rows[place - 1].0 > rows[place].0 {
            rows.swap(place - 1, place);
            (place, moves) = (place - 1, moves + 1);
        }
        if moves > rows.len() {
            return false;
        }
    }
    true
}

const SMALLEST_MARK: f64 = 98.0;

/// Whether `x` is `mark`, stored in 64 bits or in 32.
fn is(x: f64, mark: f64) -> bool {
    (x == mark) | (x == f64::from(mark as f32))
}

fn is_value(x: f64, kind: ValueKind, literal: bool) -> bool {
    match kind {
        ValueKind::Magnitude => x.abs() < SMALLEST_MARK || is_unmarked(x),
        ValueKind::Flux if literal => x.is_finite(),
        ValueKind::Flux => is_number(x),
    }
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
