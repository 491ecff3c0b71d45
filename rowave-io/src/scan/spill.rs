//! Regroups interleaved rows on disk: pieces are dealt into files by their key, and each file is then
//! small enough to be joined in memory.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;

use super::frames;
use crate::error::Result;
use crate::raw::{Joiner, RawCurve};

/// Each round deals by this many more bits of the key.
const BITS: u32 = 6;
/// A file larger than this is dealt again.
const MAX_BYTES: u64 = 24 << 20;
/// One long curve cannot be dealt any further, so the rounds must end.
const MAX_ROUNDS: u32 = 4;

/// A piece of a curve, and the number of the input that it came from.
type Piece = (usize, RawCurve);

pub(super) struct Spill<'a> {
    folder: &'a Path,
    round: u32,
    /// The files have no names, so they vanish even if the process is killed.
    files: Vec<Option<(BufWriter<File>, u64)>>,
}

impl<'a> Spill<'a> {
    pub(super) fn new(folder: &'a Path) -> Self {
        Self { folder, round: 0, files: (0..1 << BITS).map(|_| None).collect() }
    }

    pub(super) fn add(&mut self, piece: &Piece) -> Result<()> {
        let (file, bytes) =
            match &mut self.files[(piece.1.key() >> (BITS * self.round)) as usize % (1 << BITS)] {
                Some(open) => open,
                unopened => unopened
                    .insert((BufWriter::with_capacity(64 << 10, tempfile::tempfile_in(self.folder)?), 0)),
            };
        let frame = frames::encode(piece)?;
        file.write_all(&frame)?;
        *bytes += frame.len() as u64;
        Ok(())
    }

    /// Hands out whole curves, from the inputs that `keep` accepts, in an order that only the data decide.
    pub(super) fn drain(
        self,
        keep: &dyn Fn(usize) -> bool,
        visit: &mut dyn FnMut(Vec<RawCurve>) -> Result<()>,
    ) -> Result<()> {
        for (file, bytes) in self.files.into_iter().flatten() {
            let mut file =
                BufReader::with_capacity(64 << 10, file.into_inner().map_err(|error| error.into_error())?);
            file.rewind()?;
            let is_large = bytes > MAX_BYTES && self.round + 1 < MAX_ROUNDS;
            let (mut joiner, mut finer) =
                (Joiner::default(), Self { round: self.round + 1, ..Self::new(self.folder) });
            while let Some((piece, _)) = frames::read::<Piece>(&mut file)? {
                match keep(piece.0) {
                    true if is_large => finer.add(&piece)?,
                    true => joiner.add(piece.1)?,
                    false => (),
                }
            }
            drop(file);
            if is_large { finer.drain(keep, visit)? } else { visit(joiner.into_curves())? }
        }
        Ok(())
    }
}
