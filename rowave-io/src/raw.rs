//! Rows gathered into curves, before any is dropped or sorted.

use std::collections::HashMap;

use rowave_curve::{Observations, ValueKind};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::error::{Result, excerpt, refuse};
use crate::layout::{Channel, Layout};
use crate::limits::MAX_POINTS;
use crate::{IoError, NamedCurve};

/// Stands in a row for a value that is only a limit. It is a NaN that no parser returns.
pub(crate) const LIMIT: f64 = f64::from_bits(0x7ff8_0000_0000_11a7);

/// Some or all rows of one id and band.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RawCurve {
    pub id: String,
    pub band: String,
    pub field: String,
    pub kind: ValueKind,
    pub literal: bool,
    pub flagged: u64,
    pub time: Vec<f64>,
    pub value: Vec<f64>,
    /// Empty where the file has no errors.
    pub error: Vec<f64>,
}

impl RawCurve {
    pub(crate) fn empty(id: String) -> Self {
        let (band, field, time, value, error) = Default::default();
        Self { id, band, field, kind: ValueKind::Magnitude, literal: false, flagged: 0, time, value, error }
    }

    /// Adds `length` rows whose cells `numbers` returns, a column at a time. A column without any is missing.
    #[inline]
    pub(crate) fn extend<'n>(
        &mut self,
        layout: &Layout,
        channel: &Channel,
        length: usize,
        numbers: impl Fn(usize) -> Option<&'n [f64]>,
    ) {
        let flags = || layout.flags.iter().filter_map(|&column| numbers(column));
        let values = numbers(channel.value).unwrap_or_default();
        let is_kept = |&i: &usize| {
            !(flags().any(|flags| flags[i].abs() > 0.0)
                || values.get(i).is_some_and(|value| value.to_bits() == LIMIT.to_bits()))
        };
        let may_drop = flags().flatten().any(|flag| flag.abs() > 0.0)
            | values.iter().fold(false, |any, value| any | value.is_nan());
        let before = self.time.len();
        for (column, out) in [
            (Some(layout.time), &mut self.time),
            (Some(channel.value), &mut self.value),
            (channel.error, &mut self.error),
        ] {
            match column.map(&numbers) {
                None => (),
                Some(Some(source)) if !may_drop => out.extend_from_slice(source),
                Some(source) => out
                    .extend((0..length).filter(is_kept).map(|i| source.map_or(f64::NAN, |source| source[i]))),
            }
        }
        self.flagged += (length - (self.time.len() - before)) as u64;
    }

    /// A hash of id and band. Two curves that share it by chance only cost a needless regrouping.
    pub(crate) fn key(&self) -> u64 {
        xxh3_64_with_seed(self.band.as_bytes(), xxh3_64(self.id.as_bytes()))
    }

    /// The memory that its points take.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<f64>() * (self.time.len() + self.value.len() + self.error.len())
    }

    pub(crate) fn check_length(&self) -> Result<()> {
        if self.time.len() > MAX_POINTS {
            let id = excerpt(self.id.as_bytes());
            refuse!(
                "`{id}` has over {MAX_POINTS} points, the limit. If it is many objects, pass --id-column."
            );
        }
        Ok(())
    }

    pub(crate) fn append(&mut self, mut more: Self) -> Result<()> {
        if self.kind != more.kind {
            refuse!("`{}` has magnitudes in one input and fluxes in another", excerpt(self.id.as_bytes()));
        }
        if self.error.is_empty() != more.error.is_empty() {
            self.error.resize(self.time.len(), f64::NAN);
            more.error.resize(more.time.len(), f64::NAN);
        }
        self.flagged += more.flagged;
        self.time.append(&mut more.time);
        self.value.append(&mut more.value);
        self.error.append(&mut more.error);
        self.check_length()
    }

    pub(crate) fn finish(self) -> Result<NamedCurve> {
        let rows =
            Observations::new(self.kind, self.time, self.value).literal(self.literal).flagged(self.flagged);
        let curve = if self.error.is_empty() { rows } else { rows.errors(self.error) }.into_curve();
        Ok(NamedCurve::new(self.id, curve.map_err(IoError::cause)?).in_band(self.band).in_field(self.field))
    }
}

/// Joins the pieces of each id and band, in the order in which they first appear.
#[derive(Default)]
pub(crate) struct Joiner {
    curves: Vec<RawCurve>,
    places: HashMap<(String, String), usize>,
}

impl Joiner {
    pub(crate) fn add(&mut self, piece: RawCurve) -> Result<()> {
        let place = *self.places.entry((piece.id.clone(), piece.band.clone())).or_insert(self.curves.len());
        match self.curves.get_mut(place) {
            Some(curve) => curve.append(piece)?,
            None => self.curves.push(piece),
        }
        Ok(())
    }

    pub(crate) fn into_curves(self) -> Vec<RawCurve> {
        self.curves
    }
}

/// What one chunk of a file holds.
#[derive(Default)]
pub(crate) struct Parsed {
    pub curves: Vec<RawCurve>,
    pub warnings: Vec<String>,
    /// It is all of its file, so no curve goes on in another chunk.
    pub is_whole: bool,
}

/// Sorts a chunk's rows into curves.
pub(crate) struct Grouper<'a> {
    layout: &'a Layout,
    parsed: Parsed,
    /// Each curve's place, by the bytes of its id and band.
    places: HashMap<Vec<u8>, usize>,
    /// The id of the last row, and the bands and places of the curves that it has had since it came up.
    id: Vec<u8>,
    bands: Vec<(Vec<u8>, usize)>,
    scratch: Vec<u8>,
}

impl<'a> Grouper<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        let (parsed, places, id, bands, scratch) = Default::default();
        Self { layout, parsed, places, id, bands, scratch }
    }

    /// Adds a row whose cells stand in `numbers` or `texts`, at their columns' places.
    #[inline]
    pub(crate) fn push(&mut self, numbers: &[f64], texts: &[impl AsRef<[u8]>]) -> Result<()> {
        let layout = self.layout;
        for channel in &layout.channels {
            let curve = self.curve(channel, |column| texts[column].as_ref())?;
            curve.extend(layout, channel, 1, |column| Some(&numbers[column..=column]));
        }
        Ok(())
    }

    /// The curve of `channel` for the row whose cells `text` returns.
    #[inline]
    pub(crate) fn curve<'t>(
        &mut self,
        channel: &Channel,
        text: impl Fn(usize) -> &'t [u8],
    ) -> Result<&mut RawCurve> {
        let layout = self.layout;
        let id = match layout.id[..] {
            [] => layout.file_id.as_bytes(),
            [column] => text(column),
            _ => {
                self.scratch.clear();
                layout.id.iter().for_each(|&column| self.scratch.extend(text(column).iter().chain(b".")));
                &self.scratch[..self.scratch.len() - 1]
            }
        };
        if !same(id, &self.id) {
            id.clone_into(&mut self.id);
            self.bands.clear();
        }
        let band = if let Some(column) = layout.band { text(column) } else { channel.band.as_bytes() };
        let place = match self.bands.iter().find(|(known, _)| same(known, band)) {
            Some(&(_, place)) => place,
            None => self.look_up(band, layout.field.map_or(b"", &text))?,
        };
        Ok(&mut self.parsed.curves[place])
    }

    fn look_up(&mut self, band: &[u8], field: &[u8]) -> Result<usize> {
        const BANDS_AT_HAND: usize = 16;
        if self.id.is_empty() {
            refuse!("a row has no id. If the file is one object, pass --id-column none.");
        }
        let key = [&self.id.len().to_le_bytes(), &self.id[..], band].concat();
        let place = *self.places.entry(key).or_insert(self.parsed.curves.len());
        if place == self.parsed.curves.len() {
            let mut decode = |bytes| decode(bytes, &mut self.parsed.warnings);
            let (id, band, field) = (decode(&self.id), decode(band), decode(field));
            let (kind, literal) = (self.layout.kind, self.layout.literal);
            let mut curve = RawCurve { band, field, kind, literal, ..RawCurve::empty(id) };
            // Neighbours are mostly about as long, so this saves growing step by step.
            if let Some(last) = self.parsed.curves.last() {
                curve.time.reserve_exact(last.time.len());
                curve.value.reserve_exact(last.value.len());
                curve.error.reserve_exact(last.error.len());
            }
            self.parsed.curves.push(curve);
        }
        if self.bands.len() < BANDS_AT_HAND {
            self.bands.push((band.to_vec(), place));
        }
        Ok(place)
    }

    pub(crate) fn finish(mut self) -> Result<Parsed> {
        // 32-bit floats this large are more than a minute apart, if they count days.
        const COARSE: f64 = 8192.0;
        let times = || self.parsed.curves.iter().flat_map(|curve| &curve.time);
        if self.layout.single_precision_time && times().any(|time| time.abs() >= COARSE) {
            let warning = "times are 32-bit floats, which are too coarse: they round an MJD to 6 minutes and a JD to 6 hours";
            self.parsed.warnings.push(warning.into());
        }
        let is_date = |time: &f64| (19e6..22e6).contains(time) && time.fract() == 0.0;
        if times().next().is_some() && times().all(is_date) {
            self.parsed.warnings.push("times look like dates written as 20200131, and were taken as plain numbers; write 2020-01-31".into());
        }
        self.parsed.curves.iter().try_for_each(RawCurve::check_length)?;
        Ok(self.parsed)
    }
}

/// Equality without a library call for the usual empty band.
#[inline]
fn same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && (a.is_empty() || a == b)
}

/// UTF-8, or failing that Windows-1252, in which any bytes are text and different bytes stay different.
pub(crate) fn decode(bytes: &[u8], warnings: &mut Vec<String>) -> String {
    str::from_utf8(bytes).map(String::from).unwrap_or_else(|_| {
        if warnings.is_empty() {
            warnings.push(
                "some names are not UTF-8 and were read as Windows-1252; pass --encoding if they look wrong"
                    .into(),
            );
        }
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
    })
}
