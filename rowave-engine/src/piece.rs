//! Rows of one curve, before any is dropped or sorted.

use rowave_curve::{CurveError, Dropped, LightCurve, Observations, ValueKind};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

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

    pub(crate) fn check(&self) -> Result<(), CurveError> {
        let times = self.time.len();
        for (column, actual, may_lack) in [
            ("values", self.value.len(), false),
            ("errors", self.error.len(), true),
            ("segments", self.segment.len(), true),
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
            (self.kind, self.literal) = (more.kind, more.literal);
        }
        if self.field.is_empty() {
            self.field = std::mem::take(&mut more.field);
        }
        if self.error.is_empty() != more.error.is_empty() {
            self.error.resize(self.time.len(), f64::NAN);
            more.error.resize(more.time.len(), f64::NAN);
        }
        if !(self.segment.is_empty() && more.segment.is_empty()) {
            self.end_segment("");
            more.end_segment("");
            let places: Vec<u32> = more.segment_names.iter().map(|name| self.place_of(name)).collect();
            self.segment.extend(more.segment.iter().map(|&place| places[place as usize]));
        }
        self.dropped += more.dropped;
        self.time.append(&mut more.time);
        self.value.append(&mut more.value);
        self.error.append(&mut more.error);
        self.limits.append(&mut more.limits);
    }

    /// Gives up its rows, and counts them as conflicting.
    pub(crate) fn discard_rows(&mut self) {
        self.dropped.conflicting += self.rows() as u64;
        (self.time, self.value, self.error, self.segment, self.limits) = Default::default();
    }

    /// The band's name and curve.
    pub(crate) fn into_band(self) -> Result<(String, LightCurve), CurveError> {
        let mut rows =
            Observations::new(self.kind, self.time, self.value).literal(self.literal).dropped(self.dropped);
        if !self.error.is_empty() {
            rows = rows.errors(self.error);
        }
        if !self.segment.is_empty() {
            rows = rows.segments(self.segment_names, self.segment);
        }
        let (time, value) = self.limits.into_iter().unzip();
        Ok((self.band, rows.limits(time, value).into_curve()?))
    }
}
