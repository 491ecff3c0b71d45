//! What the engine reads from.

use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::error::Result;
use crate::packed::{self, Packed};
use crate::piece::Piece;
use crate::report::{Doubts, ReadReport};

/// Some inputs that hold light curves. Test an implementation with [`check_source`](crate::check_source).
///
/// An input succeeds or fails as a whole, and is the unit from which a run resumes. Its rows may come in any
/// order, and an object may be spread over several inputs, though rows that are grouped by object are quickest.
/// An input can be opened more than once, and must give the same chunks each time.
#[auto_impl::auto_impl(&, Box, Arc)]
pub trait Source: Send + Sync {
    /// The number of inputs.
    fn inputs(&self) -> usize;

    /// Starts to read input number `index`.
    ///
    /// # Errors
    /// If it cannot be read. The engine reports that, and finishes the others.
    fn open(&self, index: usize) -> Result<Box<dyn Reader + '_>>;

    /// What is known of an input before it is opened.
    fn input(&self, index: usize) -> Input {
        Input::new(format!("input {index}"))
    }

    /// The name and value of each option that changes what is read. They are recorded with the results.
    fn options(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    /// What happened while the inputs were listed.
    fn listing(&self) -> ReadReport {
        ReadReport::default()
    }
}

/// What a [`Source`] says of one input.
#[derive(Clone, Debug)]
#[must_use]
pub struct Input {
    pub(crate) name: PathBuf,
    pub(crate) bytes: Option<u64>,
    pub(crate) version: Option<u64>,
    pub(crate) is_optional: bool,
}

impl Input {
    /// An input that messages call `name`.
    pub fn new(name: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), bytes: None, version: None, is_optional: false }
    }

    /// Its size, by which progress is measured. Small inputs are read side by side.
    pub fn bytes(self, bytes: u64) -> Self {
        Self { bytes: Some(bytes), ..self }
    }

    /// A number that changes when its content does. Without one, a resumed run reads it again.
    pub fn version(self, version: u64) -> Self {
        Self { version: Some(version), ..self }
    }

    /// With `true`, it is no failure if it turns out to be [not a table](crate::IoError::not_a_table).
    pub fn optional(self, is_optional: bool) -> Self {
        Self { is_optional, ..self }
    }

    pub(crate) fn fingerprint(&self) -> Option<u64> {
        Some(xxh3_64_with_seed(format!("{:?}", (&self.name, self.bytes)).as_bytes(), self.version?))
    }
}

/// One open input. Where its chunks end must not depend on the number of threads.
pub trait Reader: Send {
    /// The next rows, or `None` at the end.
    ///
    /// # Errors
    /// If the input cannot be read on. None of its rows is then used.
    fn next_chunk(&mut self) -> Result<Option<Chunk>>;

    /// How it was understood, such as which columns were chosen, for the summary.
    fn describe(&self) -> Option<String> {
        None
    }

    /// How many of its [bytes](Input::bytes) have been read.
    fn position(&self) -> u64 {
        0
    }

    /// The next chunks as a reader of their own, for another thread, if they can be split off.
    fn next_section(&mut self) -> Option<Box<dyn Reader>> {
        None
    }
}

/// Rows that have been fetched. They are parsed later, on any thread.
pub struct Chunk {
    pub(crate) bytes: usize,
    parse: Box<dyn FnOnce() -> Result<Rows> + Send>,
}

impl Chunk {
    /// Rows that `parse` will return, and that take about this many bytes of memory. A megabyte is a good size.
    pub fn new(bytes: usize, parse: impl FnOnce() -> Result<Rows> + Send + 'static) -> Self {
        Self { bytes, parse: Box::new(parse) }
    }

    /// The same chunk, with `change` applied to its rows once they are parsed.
    #[must_use]
    pub fn and_then(self, change: impl FnOnce(Rows) -> Result<Rows> + Send + 'static) -> Self {
        Self::new(self.bytes, move || (self.parse)().and_then(change))
    }

    /// Parses it now. Nothing stays packed.
    ///
    /// # Errors
    /// If its rows cannot be parsed, or a piece's columns differ in length.
    pub fn into_rows(self) -> Result<Rows> {
        self.parse()?.unpacked()
    }

    pub(crate) fn parse(self) -> Result<Rows> {
        let rows = (self.parse)()?;
        rows.pieces.iter().try_for_each(Piece::check_named)?;
        Ok(rows)
    }
}

impl From<Rows> for Chunk {
    fn from(rows: Rows) -> Self {
        Self::new(rows.pieces.iter().map(Piece::bytes).sum::<usize>() + rows.packed.0.len(), || Ok(rows))
    }
}

/// What a chunk holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Rows {
    /// The rows, in pieces of one id and band each.
    pub pieces: Vec<Piece>,
    /// Further pieces, which follow those. Packing is quicker where each has only a row or two.
    pub packed: Packed,
    /// What is doubtful about them. The summary counts the inputs that give each warning.
    pub warnings: Vec<String>,
    /// The rows that were left out because they have no id.
    pub without_id: u64,
}

impl Rows {
    /// Pieces, without warnings.
    pub fn new(pieces: Vec<Piece>) -> Self {
        Self { pieces, ..Self::default() }
    }

    /// Whether there is nothing in them, not even a warning.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.packed.is_empty() && self.warnings.is_empty() && self.without_id == 0
    }

    /// The same rows, all in `pieces`.
    ///
    /// # Errors
    /// If the packed ones cannot be read back.
    pub fn unpacked(mut self) -> Result<Self> {
        packed::for_each(&std::mem::take(&mut self.packed).0, |piece| self.pieces.push(piece.into_piece()))?;
        Ok(self)
    }

    /// Adds further rows.
    ///
    /// # Errors
    /// If they must be packed to stay in order, and a piece's columns differ in length.
    pub fn absorb(&mut self, more: Self) -> Result<()> {
        if self.packed.is_empty() {
            self.pieces.extend(more.pieces);
        } else {
            more.pieces.iter().try_for_each(|piece| self.packed.push(piece))?;
        }
        self.packed.0.extend(more.packed.0);
        self.warnings.extend(more.warnings);
        self.without_id += more.without_id;
        Ok(())
    }

    /// Takes out what is doubtful about them.
    pub(crate) fn take_doubts(&mut self) -> Doubts {
        Doubts {
            warnings: self.warnings.drain(..).collect(),
            without_id: self.without_id,
            left_out: Vec::new(),
        }
    }

    /// A reader of these rows and no others.
    pub fn into_reader(self) -> Box<dyn Reader> {
        Box::new(Once(Some(self)))
    }
}

struct Once(Option<Rows>);

impl Reader for Once {
    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        Ok(self.0.take().map(Chunk::from))
    }
}
