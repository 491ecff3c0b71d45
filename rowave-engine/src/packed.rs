//! Pieces as bytes. Where each row is of another object, as in a table in order of time, that saves giving each
//! its own strings and columns.

use rowave_curve::{Dropped, Position, TimeUnit, ValueKind};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::Result;
use crate::frames::damaged;
use crate::piece::Piece;

/// Each piece starts with these flags. Without [`PLAIN`], its length and its serialised form follow. With it, the
/// lengths of the id, band, field and segment and the number of points do, a byte each, and then those, the points and any position.
const PLAIN: u8 = 1;
const FLUX: u8 = 2;
const LITERAL: u8 = 4;
const ERRORS: u8 = 8;
const SEGMENT: u8 = 16;
const POSITION: u8 = 32;
const HEADER: usize = 6;

/// Many small pieces, in their order.
#[derive(Debug, Default)]
pub struct Packed(pub(crate) Vec<u8>);

impl Packed {
    /// Adds a copy of `piece`.
    ///
    /// # Errors
    /// If its columns differ in length.
    #[inline]
    pub fn push(&mut self, piece: &Piece) -> Result<()> {
        let labels = [&piece.id, &piece.band, &piece.field].map(String::as_bytes);
        let segment = piece.segment_names.first().map(String::as_bytes);
        let has_only_points = piece.segment.len() == piece.segment_names.len() * piece.time.len()
            && piece.segment.iter().all(|&place| place == 0)
            && piece.limits.len() + piece.reference.len() == 0
            && piece.dropped == Dropped::default();
        if has_only_points
            && self.push_points(piece, labels, segment, [&piece.time, &piece.value, &piece.error])
        {
            return Ok(());
        }
        self.push_any(piece)
    }

    /// Adds times, values and any errors under an id, band and field in UTF-8, without their being copied into a piece
    /// first. All else is as in `like`. Returns false, and adds nothing, unless they are few and plain enough for that.
    #[doc(hidden)]
    #[inline(always)]
    pub fn push_points(
        &mut self,
        like: &Piece,
        [id, band, field]: [&[u8]; 3],
        segment: Option<&[u8]>,
        [time, value, error]: [&[f64]; 3],
    ) -> bool {
        let (labels, points) = ([id, band, field, segment.unwrap_or_default()], time.len());
        let lengths = [id.len(), band.len(), field.len(), labels[3].len(), points];
        let is_plain = lengths.iter().all(|&length| length <= 255)
            && value.len() == points
            && [0, points].contains(&error.len())
            && like.file.len() + like.kept.len() == 0
            && !(like.repeats_history || like.counts_events)
            && like.time_unit == TimeUnit::Day;
        if !is_plain {
            return false;
        }
        let flags = PLAIN
            | (u8::from(like.kind == ValueKind::Flux) * FLUX)
            | (u8::from(like.literal) * LITERAL)
            | (u8::from(!error.is_empty()) * ERRORS)
            | (u8::from(segment.is_some() && points > 0) * SEGMENT)
            | (u8::from(like.position.is_some()) * POSITION);
        let header: [u8; HEADER] = std::array::from_fn(|i| if i == 0 { flags } else { lengths[i - 1] as u8 });
        self.0.extend_from_slice(&header);
        for label in labels {
            match label {
                [] => (),
                &[letter] => self.0.push(letter),
                _ => self.0.extend_from_slice(label),
            }
        }
        for column in [time, value, error] {
            column.iter().for_each(|number| self.0.extend_from_slice(&number.to_le_bytes()));
        }
        if let Some(position) = like.position {
            self.0.extend_from_slice([position.ra(), position.dec()].map(f64::to_le_bytes).as_flattened());
        }
        true
    }

    fn push_any(&mut self, piece: &Piece) -> Result<()> {
        piece.check_named()?;
        let bytes = postcard::to_stdvec(piece).map_err(std::io::Error::other)?;
        self.0.push(0);
        self.0.extend((bytes.len() as u64).to_le_bytes());
        self.0.extend(bytes);
        Ok(())
    }

    /// Whether it holds no piece.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A piece of points alone, as it lies in its bytes.
pub(crate) struct Points<'a> {
    flags: u8,
    pub id: &'a [u8],
    pub band: &'a [u8],
    field: &'a [u8],
    segment: &'a [u8],
    /// Times, values and errors.
    columns: [&'a [u8]; 3],
    position: &'a [u8],
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Points<'_> {
    fn kind(&self) -> ValueKind {
        if self.flags & FLUX == 0 { ValueKind::Magnitude } else { ValueKind::Flux }
    }

    /// Whether [`add_to`](Self::add_to) does all that [`Piece::append`] would.
    pub(crate) fn simply_continue(&self, piece: &Piece) -> bool {
        !piece.time.is_empty()
            && piece.kind == self.kind()
            && piece.error.is_empty() == (self.flags & ERRORS == 0)
            && piece.segment.is_empty() == (self.flags & SEGMENT == 0)
            && piece.reference.is_empty()
            && piece.time_unit == TimeUnit::Day
            && (self.field.is_empty() || !piece.field.is_empty())
    }

    pub(crate) fn add_to(&self, piece: &mut Piece) {
        for (column, bytes) in
            [&mut piece.time, &mut piece.value, &mut piece.error].into_iter().zip(self.columns)
        {
            bytes.as_chunks().0.iter().for_each(|&number| column.push(f64::from_le_bytes(number)));
        }
        if let (None, &[ra, dec]) = (piece.position, self.position.as_chunks().0) {
            piece.position = Position::new(f64::from_le_bytes(ra), f64::from_le_bytes(dec));
        }
        if self.flags & SEGMENT != 0 {
            piece.end_segment(&String::from_utf8_lossy(self.segment));
        }
    }

    pub(crate) fn to_piece(&self) -> Piece {
        let mut piece = Piece::new(text(self.id), self.kind());
        (piece.band, piece.field, piece.literal) =
            (text(self.band), text(self.field), self.flags & LITERAL != 0);
        self.add_to(&mut piece);
        piece
    }
}

pub(crate) enum Unpacked<'a> {
    Points(Points<'a>),
    Piece(Box<Piece>),
}

impl Unpacked<'_> {
    pub(crate) fn into_piece(self) -> Piece {
        match self {
            Self::Points(points) => points.to_piece(),
            Self::Piece(piece) => *piece,
        }
    }
}

/// A piece's bytes, taken apart as far as its flags tell.
enum Stored<'a> {
    Points(Points<'a>),
    Serialised(&'a [u8]),
}

#[inline(always)]
fn next<'a>(bytes: &mut &'a [u8]) -> Option<Stored<'a>> {
    if bytes.first()? & PLAIN == 0 {
        let length = u64::from_le_bytes(bytes.split_off(..9)?[1..].try_into().ok()?);
        return bytes.split_off(..length.try_into().ok()?).map(Stored::Serialised);
    }
    let [flags, id, band, field, segment, points] = bytes.split_off(..HEADER)?.try_into().ok()?;
    let mut take = |length: u8, each: usize| bytes.split_off(..usize::from(length) * each);
    let (id, band, field, segment) = (take(id, 1)?, take(band, 1)?, take(field, 1)?, take(segment, 1)?);
    let columns =
        [take(points, 8)?, take(points, 8)?, take(points, if flags & ERRORS == 0 { 0 } else { 8 })?];
    let position = take(2, if flags & POSITION == 0 { 0 } else { 8 })?;
    Some(Stored::Points(Points { flags, id, band, field, segment, columns, position }))
}

/// Visits each piece of a [`Packed`].
#[inline(always)]
pub(crate) fn for_each<'a>(mut bytes: &'a [u8], mut visit: impl FnMut(Unpacked<'a>)) -> Result<()> {
    while !bytes.is_empty() {
        visit(match next(&mut bytes).ok_or_else(damaged)? {
            Stored::Points(points) => Unpacked::Points(points),
            Stored::Serialised(piece) => Unpacked::Piece(postcard::from_bytes(piece).map_err(|_| damaged())?),
        });
    }
    Ok(())
}

/// Visits the [key](Piece::key) and the bytes of each.
#[inline(always)]
pub(crate) fn for_each_key<'a>(mut bytes: &'a [u8], mut visit: impl FnMut(u64, &'a [u8])) -> Result<()> {
    while !bytes.is_empty() {
        let all = bytes;
        let id = match next(&mut bytes).ok_or_else(damaged)? {
            Stored::Points(points) => points.id,
            // The id is a piece's first field.
            Stored::Serialised(piece) => postcard::take_from_bytes(piece).map_err(|_| damaged())?.0,
        };
        visit(xxh3_64(id), &all[..all.len() - bytes.len()]);
    }
    Ok(())
}

#[test]
fn a_piece_has_its_own_key_however_it_is_stored() {
    let mut pieces = ["plain", "with a limit"].map(|id| Piece::new(id, ValueKind::Flux));
    pieces[1].limits.push((1.0, 2.0));
    let (mut packed, mut found) = (Packed::default(), Vec::new());
    pieces.iter().for_each(|piece| packed.push(piece).unwrap());
    for_each_key(&packed.0, |key, bytes| found.push((key, bytes[0] & PLAIN))).unwrap();
    assert_eq!(found, [(pieces[0].key(), PLAIN), (pieces[1].key(), 0)]);
}
