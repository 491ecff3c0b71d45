//! Rows gathered into curves, before any is dropped or sorted.

use foldhash::HashMap;
use rowave_engine::{Piece, Rows};

use crate::error::{Result, excerpt, refuse};
use crate::firsts::Firsts;
use crate::layout::Layout;
use crate::limits::MAX_POINTS;
use crate::lost_digits::{COARSE_IDS, are_cut_short, has_lost_digits};
use crate::points::{extend, is_verbatim, plain};

/// Once a chunk has so many curves, with under two rows each, its other rows are packed instead.
const SCATTERED: usize = 256;

/// Sorts a chunk's rows into curves.
pub(crate) struct Grouper<'a> {
    layout: &'a Layout,
    firsts: Firsts<'a>,
    parsed: Rows,
    /// Each curve's place, by the bytes of its id and band.
    places: HashMap<Vec<u8>, usize>,
    /// The id of the last row, and the bands and places of the curves that it has had since it came up.
    id: Vec<u8>,
    bands: Vec<(Vec<u8>, usize)>,
    scratch: Vec<u8>,
    is_verbatim: Vec<bool>,
    /// For each of the folders' columns that is read as a number, that number, often enough for any run so far.
    constants: Vec<Vec<f64>>,
    rows: usize,
    /// Once rows are packed, each run of them passes through this.
    passing: Option<Piece>,
    /// They are packed, and each has one id and one point, all from the file's own columns.
    packs_directly: bool,
    /// A packed row has an error that may mark a limit, which only the whole file can tell.
    must_unpack: bool,
}

impl<'a> Grouper<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Result<Self> {
        let mut constants = vec![Vec::new(); layout.constants.len()];
        for (column, notation) in layout.all_numbers().into_iter().filter(|role| role.0 >= layout.width()) {
            let (name, cell) = (&layout.names[column], layout.constants[column - layout.width()].as_bytes());
            let Some(number) = notation.parse(cell, b'.') else {
                refuse!("`{}` in the folder `{name}` is not {}", excerpt(cell), notation.expected());
            };
            constants[column - layout.width()].push(number);
        }
        let is_verbatim = layout.channels.iter().map(|channel| is_verbatim(layout, channel)).collect();
        let (parsed, places, id, bands, scratch) = Default::default();
        Ok(Self {
            layout,
            firsts: Firsts::new(layout),
            parsed,
            places,
            id,
            bands,
            scratch,
            is_verbatim,
            constants,
            rows: 0,
            passing: None,
            packs_directly: false,
            must_unpack: false,
        })
    }

    /// Adds a row whose cells stand in `numbers` or `texts`, at their columns' places.
    #[inline]
    pub(crate) fn push(&mut self, numbers: &[f64], texts: &[impl AsRef<[u8]>]) -> Result<()> {
        self.add(1, |column| texts[column].as_ref(), |column| Some(&numbers[column..=column]))
    }

    /// Adds `length` rows that have the same `text` in each column, and whose cells `numbers` returns.
    #[inline]
    pub(crate) fn add<'t, 'n>(
        &mut self,
        length: usize,
        text: impl Fn(usize) -> &'t [u8],
        numbers: impl Fn(usize) -> Option<&'n [f64]>,
    ) -> Result<()> {
        if self.packs_directly && self.pack_points(&text, &numbers).is_some() {
            return Ok(());
        }
        self.add_to_pieces(length, text, numbers)
    }

    /// Packs plain points as they stand, which in a table in order of time nearly all rows are. `None` for any others.
    #[inline]
    fn pack_points<'t, 'n>(
        &mut self,
        text: impl Fn(usize) -> &'t [u8],
        numbers: impl Fn(usize) -> Option<&'n [f64]>,
    ) -> Option<()> {
        let (layout, like) = (self.layout, self.passing.as_mut()?);
        let text = |column: usize| -> &[u8] { text(column) };
        let (channel, id) = (layout.channels.first()?, text(*layout.id.first()?));
        let labels =
            [id, layout.band.map_or(channel.band.as_bytes(), text), layout.field.map_or(&[][..], text)];
        let (segment, points) = (layout.segment.map(text), plain(layout, channel, &numbers)?);
        let is_usual = labels.iter().chain(&segment).all(|label| label.is_ascii())
            && !is_no_id(id, layout)
            && !layout.label_flags.iter().any(|flag| flag.rule.rejects_text(text(flag.column)))
            && !may_need_unpacking(id, points[2], layout);
        is_usual.then_some(())?;
        like.position = None;
        self.firsts.fill(like, text, numbers, &mut self.parsed.warnings);
        self.parsed.packed.push_points(like, labels, segment, points).then_some(())
    }

    fn add_to_pieces<'t, 'n>(
        &mut self,
        length: usize,
        text: impl Fn(usize) -> &'t [u8],
        numbers: impl Fn(usize) -> Option<&'n [f64]>,
    ) -> Result<()> {
        let (layout, width) = (self.layout, self.layout.width());
        let text = |column: usize| {
            if column < width { text(column) } else { layout.constants[column - width].as_bytes() }
        };
        if !self.turn_to(text) {
            self.parsed.without_id += length as u64;
            return Ok(());
        }
        self.constants
            .iter_mut()
            .filter(|cells| !cells.is_empty() && cells.len() < length)
            .for_each(|cells| cells.resize(length, cells[0]));
        let is_flagged = layout.label_flags.iter().any(|flag| flag.rule.rejects_text(text(flag.column)));
        for (number, channel) in layout.channels.iter().enumerate() {
            let band = layout.band.map_or(channel.band.as_bytes(), text);
            let piece = match self.bands.iter().find(|(known, _)| same(known, band)) {
                Some(&(_, place)) => &mut self.parsed.pieces[place],
                None => match &mut self.passing {
                    Some(piece) => {
                        renew(piece, [&self.id, band], &mut self.parsed.warnings);
                        piece
                    }
                    None => {
                        let place = self.look_up(band);
                        &mut self.parsed.pieces[place]
                    }
                },
            };
            let constants = &self.constants;
            let numbers = |column: usize| {
                if column < width { numbers(column) } else { constants[column - width].get(..length) }
            };
            if is_flagged {
                piece.dropped.flagged += length as u64;
            } else {
                extend(piece, layout, (channel, self.is_verbatim[number]), length, numbers);
            }
            self.firsts.fill(piece, text, numbers, &mut self.parsed.warnings);
            if let Some(column) = layout.segment {
                piece.end_segment(&String::from_utf8_lossy(text(column)));
            }
            if let Some(piece) = &self.passing {
                self.must_unpack |= may_need_unpacking(piece.id.as_bytes(), &piece.error, layout);
                self.parsed.packed.push(piece)?;
            }
        }
        self.rows += length * layout.channels.len();
        let curves = self.parsed.pieces.len();
        if curves >= SCATTERED && self.rows < 2 * curves && self.passing.is_none() {
            self.passing = Some(self.blank());
            self.bands.clear();
            self.packs_directly = self.is_verbatim == [true]
                && layout.id.len() == 1
                && layout.constants.is_empty()
                && layout.kept.is_empty();
        }
        Ok(())
    }

    fn blank(&self) -> Piece {
        let mut curve = Piece::new("", self.layout.curve_kind());
        (curve.time_unit, curve.counts_events) = (self.layout.time_unit, self.layout.profile.empty_bins);
        (curve.literal, curve.repeats_history) = (self.layout.is_literal(), self.layout.repeats_history);
        curve
    }

    /// Turns to the object of the row whose cells `text` returns, if it has an id.
    #[inline]
    fn turn_to<'t>(&mut self, text: impl Fn(usize) -> &'t [u8]) -> bool {
        let layout = self.layout;
        let id = match layout.id[..] {
            [] => layout.file_id.as_bytes(),
            [column] => text(column),
            _ if layout.id.iter().all(|&column| text(column).is_empty()) => b"",
            _ => {
                self.scratch.clear();
                layout.id.iter().for_each(|&column| self.scratch.extend(text(column).iter().chain(b".")));
                &self.scratch[..self.scratch.len() - 1]
            }
        };
        if is_no_id(id, layout) {
            return false;
        }
        if !same(id, &self.id) {
            id.clone_into(&mut self.id);
            self.bands.clear();
        }
        true
    }

    fn look_up(&mut self, band: &[u8]) -> usize {
        const BANDS_AT_HAND: usize = 16;

        let key = [&self.id.len().to_le_bytes(), &self.id[..], band].concat();
        let place = *self.places.entry(key).or_insert(self.parsed.pieces.len());
        if place == self.parsed.pieces.len() {
            let mut curve = self.blank();
            renew(&mut curve, [&self.id, band], &mut self.parsed.warnings);
            // Neighbours are mostly about as long, so this saves growing step by step.
            if let Some(last) = self.parsed.pieces.last() {
                curve.time.reserve_exact(last.time.len());
                curve.value.reserve_exact(last.value.len());
                curve.error.reserve_exact(last.error.len());
            }
            self.parsed.pieces.push(curve);
        }
        if self.bands.len() < BANDS_AT_HAND {
            self.bands.push((band.to_vec(), place));
        }
        place
    }

    pub(crate) fn finish(mut self) -> Result<Rows> {
        // 32-bit floats this large are more than a minute apart, if they count days.
        const COARSE: f64 = 8192.0;
        if self.must_unpack {
            self.parsed = self.parsed.unpacked()?;
        }
        let times = || self.parsed.pieces.iter().flat_map(|curve| &curve.time);
        if self.layout.single_precision_time && times().any(|time| time.abs() >= COARSE) {
            let warning = "times are 32-bit floats, which are too coarse: they round an MJD to 6 minutes and a JD to 6 hours";
            self.parsed.warnings.push(warning.into());
        }
        if !self.layout.id.is_empty()
            && (self
                .parsed
                .pieces
                .iter()
                .any(|piece| has_lost_digits(piece.id.as_bytes(), self.layout.coarse_ids))
                || are_cut_short(&self.parsed.pieces))
        {
            self.parsed.warnings.push(COARSE_IDS.into());
        }
        let is_date = |time: &f64| (19e6..22e6).contains(time) && time.fract() == 0.0;
        if times().next().is_some() && times().all(is_date) {
            self.parsed.warnings.push("times look like dates written as 20200131, and were taken as plain numbers; write 2020-01-31".into());
        }
        if let Some(long) = self.parsed.pieces.iter().find(|piece| piece.time.len() > MAX_POINTS) {
            let id = excerpt(long.id.as_bytes());
            refuse!(
                "`{id}` has over {MAX_POINTS} points, the limit. If it is many objects, pass --id-column."
            );
        }
        Ok(self.parsed)
    }
}

#[inline]
fn is_no_id(id: &[u8], layout: &Layout) -> bool {
    id.is_empty() || id.eq_ignore_ascii_case(b"null") || same(id, layout.profile.null_id.as_bytes())
}

/// Whether rows with this id and these errors need a look at the whole chunk.
#[inline]
fn may_need_unpacking(id: &[u8], errors: &[f64], layout: &Layout) -> bool {
    errors.contains(&-1.0) || has_lost_digits(id, layout.coarse_ids)
}

/// Empties a piece, keeping its memory, and gives it this id and band.
#[inline]
fn renew(piece: &mut Piece, [id, band]: [&[u8]; 2], warnings: &mut Vec<String>) {
    set_text(&mut piece.id, id, warnings);
    set_text(&mut piece.band, band, warnings);
    piece.field.clear();
    [&mut piece.time, &mut piece.value, &mut piece.error, &mut piece.reference]
        .into_iter()
        .for_each(Vec::clear);
    piece.segment.clear();
    piece.segment_names.clear();
    piece.limits.clear();
    piece.kept.clear();
    (piece.dropped, piece.position) = Default::default();
}

/// As [`decode`], into memory that is there already.
#[inline]
pub(crate) fn set_text(text: &mut String, bytes: &[u8], warnings: &mut Vec<String>) {
    if !same(text.as_bytes(), bytes) {
        text.clear();
        match str::from_utf8(bytes) {
            Ok(valid) => text.push_str(valid),
            Err(_) => *text = decode(bytes, warnings),
        }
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
