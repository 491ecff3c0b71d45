//! Puts objects together from their pieces.

use foldhash::HashMap;
use rowave_curve::{Object, ValueKind};

use crate::error::{IoError, Result, excerpt};
use crate::packed::{self, Points, Unpacked};
use crate::piece::{MAX_POINTS, Piece};
use crate::source::Source;
use crate::times;

/// Why the pieces of a curve do not make one.
#[derive(Clone, Copy)]
enum Conflict {
    /// The inputs of a piece in magnitudes, and of one in flux.
    Kinds([usize; 2]),
    Length,
}

struct RawBand {
    rows: Piece,
    /// The input of its first rows.
    input: usize,
    conflict: Option<Conflict>,
}

impl RawBand {
    fn add(&mut self, input: usize, piece: Piece) {
        if self.rows.rows() == 0 && self.conflict.is_none() {
            self.input = input;
        } else if piece.rows() > 0 && piece.kind != self.rows.kind {
            let inputs =
                if piece.kind == ValueKind::Flux { [self.input, input] } else { [input, self.input] };
            self.conflict = self.conflict.or(Some(Conflict::Kinds(inputs)));
        }
        self.rows.append(piece);
        self.enforce();
    }

    fn enforce(&mut self) {
        if self.rows.rows() > MAX_POINTS {
            self.conflict = self.conflict.or(Some(Conflict::Length));
        }
        if self.conflict.is_some() {
            self.rows.discard_rows();
        }
    }

    fn refusal(&self, source: &dyn Source) -> Option<IoError> {
        let (id, band) = (excerpt(self.rows.id.as_bytes()), excerpt(self.rows.band.as_bytes()));
        let curve = if band.is_empty() { format!("`{id}`") } else { format!("band `{band}` of `{id}`") };
        Some(match self.conflict? {
            Conflict::Kinds([magnitudes, fluxes]) => IoError::invalid(
                source.input(magnitudes).name,
                format!(
                    "{curve} has magnitudes here and fluxes in {}, and was left out. Convert one, or give each a band of its own.",
                    source.input(fluxes).name.display()
                ),
            ),
            Conflict::Length => IoError::invalid(
                source.input(self.input).name,
                format!(
                    "{curve} has over {MAX_POINTS} points, the limit, and was left out. If it is many objects, pass --id-column."
                ),
            ),
        })
    }
}

/// The pieces of one id so far. It has at least one band.
pub(crate) struct RawObject(Vec<RawBand>);

impl RawObject {
    fn new(input: usize, piece: Piece) -> Self {
        let mut object = Self(Vec::with_capacity(1));
        object.add(input, piece);
        object
    }

    fn add(&mut self, input: usize, piece: Piece) {
        match self.0.iter_mut().find(|band| band.rows.band == piece.band) {
            Some(band) => band.add(input, piece),
            None => {
                let mut band = RawBand { rows: piece, input, conflict: None };
                band.enforce();
                self.0.push(band);
            }
        }
    }

    /// Adds later rows of the same id.
    pub(crate) fn absorb(&mut self, more: Self) {
        for band in more.0 {
            match self.0.iter_mut().find(|own| own.rows.band == band.rows.band) {
                Some(own) => {
                    own.conflict = own.conflict.or(band.conflict);
                    own.add(band.input, band.rows);
                }
                None => self.0.push(band),
            }
        }
    }

    pub(crate) fn id(&self) -> &str {
        &self.0[0].rows.id
    }

    pub(crate) fn key(&self) -> u64 {
        self.0[0].rows.key()
    }

    pub(crate) fn bands(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.iter().map(|band| band.rows.bytes()).sum()
    }

    /// An error for each band that had to be left out.
    pub(crate) fn refusals(&self, source: &dyn Source) -> impl Iterator<Item = IoError> {
        self.0.iter().filter(|band| band.conflict.is_some()).filter_map(move |band| band.refusal(source))
    }

    /// Brings its times to one system, or warns that they seem to be in several.
    pub(crate) fn mend_times(&mut self) -> Option<&'static str> {
        times::mend(self.0.iter_mut().map(|band| &mut band.rows).collect())
    }

    pub(crate) fn finish(mut self) -> Result<Object> {
        // An empty file of an object adds no band to it.
        let is_blank = |band: &RawBand| {
            band.rows.band.is_empty() && band.rows.rows() == 0 && band.rows.dropped.total() == 0
        };
        if self.0.len() > 1 {
            self.0.retain(|band| !is_blank(band));
        }
        let mut first = Piece::new("", ValueKind::Flux);
        self.0.iter_mut().for_each(|band| first.adopt(&mut band.rows));
        let object = Object::new(self.id())
            .in_field(first.field)
            .at(first.position)
            .keeping(first.kept)
            .named_after(&self.0[0].rows.file);
        self.0.into_iter().try_fold(object, |object, band| {
            let (name, curve) = band.rows.into_band().map_err(IoError::cause)?;
            Ok(object.with_band(name, curve))
        })
    }
}

/// Joins the pieces of each id, in the order in which the ids first appear.
#[derive(Default)]
pub(crate) struct Joiner {
    objects: Vec<RawObject>,
    places: HashMap<Vec<u8>, usize>,
}

impl Joiner {
    /// Adds a piece that has passed its check.
    pub(crate) fn add(&mut self, input: usize, piece: Piece) {
        match self.places.get(piece.id.as_bytes()) {
            Some(&place) => self.objects[place].add(input, piece),
            None => {
                self.places.insert(piece.id.clone().into(), self.objects.len());
                self.objects.push(RawObject::new(input, piece));
            }
        }
    }

    /// Adds the pieces of a [`Packed`](crate::Packed).
    pub(crate) fn add_packed(&mut self, input: usize, bytes: &[u8]) -> Result<()> {
        packed::for_each(bytes, |piece| {
            if !matches!(&piece, Unpacked::Points(points) if self.add_points(points).is_some()) {
                self.add(input, piece.into_piece());
            }
        })
    }

    /// Adds those of several, each with its input, an object at a time. In their own order, each piece of a table in
    /// order of time would find its object's columns gone from the cache.
    pub(crate) fn add_by_object<'a>(&mut self, all: impl Iterator<Item = (usize, &'a [u8])>) -> Result<()> {
        /// One object's pieces, and where those of each input start.
        #[derive(Default)]
        struct Own {
            bytes: Vec<u8>,
            starts: Vec<(usize, usize)>,
        }
        let (mut places, mut objects) = (HashMap::default(), Vec::new());
        for (input, bytes) in all {
            packed::for_each_key(bytes, |key, piece| {
                let place = *places.entry(key).or_insert_with(|| {
                    objects.push(Own::default());
                    objects.len() - 1
                });
                let own = &mut objects[place];
                if own.starts.last().is_none_or(|start| start.0 != input) {
                    own.starts.push((input, own.bytes.len()));
                }
                own.bytes.extend_from_slice(piece);
            })?;
        }
        for Own { bytes, starts } in objects {
            let ends = starts.iter().skip(1).map(|start| start.1).chain([bytes.len()]);
            starts
                .iter()
                .zip(ends)
                .try_for_each(|(&(input, start), end)| self.add_packed(input, &bytes[start..end]))?;
        }
        Ok(())
    }

    /// `None` unless they simply continue a curve.
    #[inline]
    fn add_points(&mut self, points: &Points) -> Option<()> {
        let bands = &mut self.objects[*self.places.get(points.id)?].0;
        let band = bands.iter_mut().find(|band| band.rows.band.bytes().eq(points.band.iter().copied()))?;
        points.simply_continue(&band.rows).then(|| {
            points.add_to(&mut band.rows);
            band.enforce();
        })
    }

    pub(crate) fn into_objects(self) -> Vec<RawObject> {
        self.objects
    }
}
