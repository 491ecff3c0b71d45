//! Rows of one curve, before any is dropped or sorted.

use std::cmp::Ordering;

use rowave_curve::{CurveError, Dropped, LightCurve, Observations, Position, TimeUnit, ValueKind};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::{IoError, excerpt};

/// The most points of one curve: far above real use, and low enough not to exhaust the machine.
pub const MAX_POINTS: usize = 20_000_000;

/// Some or all rows of one id and band, in any order. [`Observations`] says which of them count as missing.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Piece {
    /// The object's id.
    pub id: String,
    /// The band, which may be empty.
    pub band: String,
    /// The field, which may be empty. The object gets the first that is not.
    pub field: String,
    /// If the id is only a file's name, that file's path.
    pub file: String,
    /// What the values are.
    pub kind: ValueKind,
    /// Whether 99.999 and -99 are ordinary values.
    pub literal: bool,
    /// The rows that have been left out already.
    pub dropped: Dropped,
    /// Each point's time.
    pub time: Vec<f64>,
    /// Each point's value.
    pub value: Vec<f64>,
    /// Each point's error, or nothing.
    pub error: Vec<f64>,
    /// Each point's segment, as its place among `segment_names`, or nothing.
    pub segment: Vec<u32>,
    /// The segments' names.
    pub segment_names: Vec<String>,
    /// The time and value of each upper limit.
    pub limits: Vec<(f64, f64)>,
    /// For fluxes of difference images: each point's flux in its reference image, NaN where that is not known, or
    /// nothing. The curve gets the total flux. If it has limits, which bound a difference, it gets the difference
    /// from its usual reference.
    pub reference: Vec<f64>,
    /// Whether rows of one time are copies of one exposure, even if they are rounded differently.
    pub repeats_history: bool,
    /// What the times count. Where the pieces of an object differ in that, all become days.
    pub time_unit: TimeUnit,
    /// The object gets the first that is given.
    pub position: Option<Position>,
    /// Its cells in the columns that are copied into the results. The object gets the first of each that is not empty.
    pub kept: Vec<String>,
    /// Whether its values are counts in bins. Then a value of 0 with an error of 0 is a measurement, and gets the
    /// curve's least error, which is that of one count.
    pub counts_events: bool,
}

impl Piece {
    /// A piece without rows, band or field.
    pub fn new(id: impl Into<String>, kind: ValueKind) -> Self {
        let (band, field, file, literal, dropped) = Default::default();
        let (time, value, error, segment, segment_names, limits) = Default::default();
        Self {
            id: id.into(),
            band,
            field,
            file,
            kind,
            literal,
            dropped,
            time,
            value,
            error,
            segment,
            segment_names,
            limits,
            reference: Vec::new(),
            repeats_history: false,
            time_unit: TimeUnit::default(),
            position: None,
            kept: Vec::new(),
            counts_events: false,
        }
    }

    /// Whether any point has an error above zero.
    pub fn has_real_errors(&self) -> bool {
        self.error.iter().any(|&error| error > 0.0)
    }

    /// Makes an upper limit of each point whose error is -1. That is what it means among rows with real errors.
    pub fn take_marked_limits(&mut self) {
        let (marked, kept): (Vec<usize>, Vec<usize>) =
            (0..self.time.len()).partition(|&row| self.error.get(row) == Some(&-1.0));
        self.limits.extend(marked.iter().filter_map(|&row| Some((self.time[row], *self.value.get(row)?))));
        self.keep(&kept);
    }

    /// Forgets the points and limits whose times are not wanted. They do not count as dropped.
    pub fn retain_times(&mut self, is_wanted: impl Fn(f64) -> bool) {
        self.limits.retain(|limit| is_wanted(limit.0));
        self.keep(&(0..self.time.len()).filter(|&row| is_wanted(self.time[row])).collect::<Vec<_>>());
    }

    fn keep(&mut self, rows: &[usize]) {
        fn of<T: Copy>(column: &mut Vec<T>, rows: &[usize]) {
            *column = rows.iter().filter_map(|&row| column.get(row).copied()).collect();
        }
        [&mut self.time, &mut self.value, &mut self.error, &mut self.reference]
            .into_iter()
            .for_each(|column| of(column, rows));
        of(&mut self.segment, rows);
    }

    /// Keeps one point of each time, and no limit at the time of a point.
    fn drop_history(&mut self) {
        /// A second, in days.
        const SAME: f64 = 1.2e-5;
        let mut rows: Vec<usize> = (0..self.time.len()).collect();
        rows.sort_by(|&a, &b| {
            // Of a forced flux and a detection, the lower would be biased.
            let order = |column: &[f64]| {
                column.get(a).zip(column.get(b)).map_or(Ordering::Equal, |(a, b)| a.total_cmp(b))
            };
            order(&self.time).then(order(&self.error)).then(order(&self.value))
        });
        rows.dedup_by(|a, b| (self.time[*a] - self.time[*b]).abs() < SAME && self.value[*b].is_finite());
        let before = self.rows();
        self.keep(&rows);
        self.limits.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        self.limits.dedup_by(|a, b| (a.0 - b.0).abs() < SAME);
        let is_point = |time: f64| {
            self.time.get(self.time.partition_point(|&t| t < time - SAME)).is_some_and(|t| t - time < SAME)
        };
        self.limits.retain(|limit| !is_point(limit.0));
        self.dropped.repeated += (before - self.rows()) as u64;
    }

    fn add_reference(&mut self) {
        let mut known: Vec<f64> = self.reference.iter().copied().filter(|flux| flux.is_finite()).collect();
        known.sort_by(f64::total_cmp);
        let Some(&usual) = known.get(known.len() / 2) else { return };
        let zero = if self.limits.is_empty() { 0.0 } else { usual };
        for (value, own) in self.value.iter_mut().zip(&self.reference) {
            *value += if own.is_finite() { *own } else { usual } - zero;
        }
    }

    /// Puts the points that have no segment yet into the one called `name`.
    pub fn end_segment(&mut self, name: &str) {
        if self.segment.len() < self.time.len() {
            let place = self.place_of(name);
            self.segment.resize(self.time.len(), place);
        }
    }

    fn place_of(&mut self, name: &str) -> u32 {
        // A name may stand twice, so only the latest need be searched.
        const RECENT: usize = 64;
        let names = &mut self.segment_names;
        let known = (0..names.len()).rev().take(RECENT).find(|&place| names[place] == name);
        known.unwrap_or_else(|| {
            names.push(name.into());
            names.len() - 1
        }) as u32
    }

    /// A hash of the id. Two objects that share it by chance only cost a needless regrouping.
    pub(crate) fn key(&self) -> u64 {
        xxh3_64(self.id.as_bytes())
    }

    /// The memory that its rows take.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<f64>() * (self.time.len() + self.value.len() + self.error.len() + 2 * self.limits.len())
    }

    /// Its points and limits.
    pub(crate) fn rows(&self) -> usize {
        self.time.len() + self.limits.len()
    }

    pub(crate) fn check_named(&self) -> Result<(), IoError> {
        self.check()
            .map_err(|why| IoError::cause(format!("in a piece of `{}`, {why}", excerpt(self.id.as_bytes()))))
    }

    fn check(&self) -> Result<(), CurveError> {
        let times = self.time.len();
        for (column, actual, may_lack) in [
            ("values", self.value.len(), false),
            ("errors", self.error.len(), true),
            ("segments", self.segment.len(), true),
            ("references", self.reference.len(), true),
        ] {
            if actual != times && !(may_lack && actual == 0) {
                return Err(CurveError::LengthMismatch { column, times, actual });
            }
        }
        let names = self.segment_names.len();
        let unnamed = self.segment.iter().find(|&&place| place as usize >= names);
        unnamed.map_or(Ok(()), |&place| Err(CurveError::UnnamedSegment { place, names }))
    }

    /// Both must have passed [`check`](Self::check).
    pub(crate) fn append(&mut self, mut more: Self) {
        if self.rows() == 0 && more.rows() > 0 {
            (self.kind, self.literal, self.time_unit) = (more.kind, more.literal, more.time_unit);
        }
        if self.time_unit != more.time_unit && more.rows() > 0 {
            self.count_days();
            more.count_days();
        }

        for (own, added) in [(&mut self.error, &mut more.error), (&mut self.reference, &mut more.reference)] {
            if own.is_empty() != added.is_empty() {
                own.resize(self.time.len(), f64::NAN);
                added.resize(more.time.len(), f64::NAN);
            }
            own.append(added);
        }
        self.repeats_history |= more.repeats_history;
        self.counts_events |= more.counts_events;
        self.adopt(&mut more);
        if !(self.segment.is_empty() && more.segment.is_empty()) {
            self.end_segment("");
            more.end_segment("");
            let places: Vec<u32> = more.segment_names.iter().map(|name| self.place_of(name)).collect();
            self.segment.extend(more.segment.iter().map(|&place| places[place as usize]));
        }
        self.dropped += more.dropped;
        self.time.append(&mut more.time);
        self.value.append(&mut more.value);
        self.limits.append(&mut more.limits);
    }

    /// Takes from a later piece of its object what it lacks itself: the field, the position and kept cells.
    pub(crate) fn adopt(&mut self, later: &mut Self) {
        self.position = self.position.or(later.position);
        self.kept.resize(self.kept.len().max(later.kept.len()), String::new());
        for (own, other) in
            self.kept.iter_mut().zip(&mut later.kept).chain([(&mut self.field, &mut later.field)])
        {
            if own.is_empty() {
                *own = std::mem::take(other);
            }
        }
    }

    fn give_empty_bins_errors(&mut self) {
        let least = self.error.iter().copied().filter(|&error| error > 0.0).fold(f64::NAN, f64::min);
        let bins = self.error.iter_mut().zip(&self.value);
        bins.filter(|(error, value)| **error == 0.0 && **value == 0.0).for_each(|(error, _)| *error = least);
    }

    pub(crate) fn count_days(&mut self) {
        let days = std::mem::take(&mut self.time_unit).days();
        self.time
            .iter_mut()
            .chain(self.limits.iter_mut().map(|limit| &mut limit.0))
            .for_each(|time| *time *= days);
    }

    /// Gives up its rows, and counts them as conflicting.
    pub(crate) fn discard_rows(&mut self) {
        self.dropped.conflicting += self.rows() as u64;
        (self.time, self.value, self.error, self.segment, self.limits, self.reference) = Default::default();
    }

    /// The band's name and curve.
    pub(crate) fn into_band(mut self) -> Result<(String, LightCurve), CurveError> {
        if self.repeats_history {
            self.drop_history();
        }
        if self.counts_events {
            self.give_empty_bins_errors();
        }
        self.add_reference();
        let mut rows =
            Observations::new(self.kind, self.time, self.value).literal(self.literal).dropped(self.dropped);
        if !self.error.is_empty() {
            rows = rows.errors(self.error);
        }
        if !self.segment.is_empty() {
            rows = rows.segments(self.segment_names, self.segment);
        }
        let (time, value) = self.limits.into_iter().unzip();
        Ok((self.band, rows.limits(time, value).time_unit(self.time_unit).into_curve()?))
    }
}
