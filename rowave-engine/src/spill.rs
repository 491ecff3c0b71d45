//! Regroups interleaved rows on disk: pieces are dealt into files by their key, and each file is then
//! small enough to be joined in memory.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;

use crate::error::Result;
use crate::frames;
use crate::join::{Joiner, RawObject};
use crate::piece::Piece;

/// Each round deals by this many more bits of the key.
const BITS: u32 = 6;
/// A file larger than this is dealt again.
pub(crate) const MAX_BYTES: u64 = 24 << 20;
/// One large object cannot be dealt any further, so the rounds must end.
const MAX_ROUNDS: u32 = 4;

/// The number of an input, and a piece that came from it.
type Entry = (usize, Piece);

pub(crate) struct Spill<'a> {
    folder: &'a Path,
    round: u32,
    max_bytes: u64,
    /// The files have no names, so they vanish even if the process is killed.
    files: Vec<Option<(BufWriter<File>, u64)>>,
}

impl<'a> Spill<'a> {
    pub(crate) fn new(folder: &'a Path, max_bytes: u64) -> Self {
        Self { folder, round: 0, max_bytes, files: (0..1 << BITS).map(|_| None).collect() }
    }

    pub(crate) fn add(&mut self, piece: &Entry) -> Result<()> {
        let (file, bytes) =
            match &mut self.files[(piece.1.key() >> (BITS * self.round)) as usize % (1 << BITS)] {
                Some(open) => open,
                unopened => unopened
                    .insert((BufWriter::with_capacity(64 << 10, tempfile::tempfile_in(self.folder)?), 0)),
            };
        let frame = frames::encode(piece, &[])?;
        file.write_all(&frame)?;
        *bytes += frame.len() as u64;
        Ok(())
    }

    /// Hands out whole objects, from the inputs that `keep` accepts, in an order that only the data decide.
    pub(crate) fn drain(
        self,
        keep: &dyn Fn(usize) -> bool,
        visit: &mut dyn FnMut(Vec<RawObject>) -> Result<()>,
    ) -> Result<()> {
        for (file, bytes) in self.files.into_iter().flatten() {
            let mut file =
                BufReader::with_capacity(64 << 10, file.into_inner().map_err(|error| error.into_error())?);
            file.rewind()?;
            let is_large = bytes > self.max_bytes && self.round + 1 < MAX_ROUNDS;
            let (mut joiner, mut finer) =
                (Joiner::default(), Self { round: self.round + 1, ..Self::new(self.folder, self.max_bytes) });
            while let Some(piece) = frames::read::<Entry>(&mut file)?.map(|frame| frame.value) {
                match keep(piece.0) {
                    true if is_large => finer.add(&piece)?,
                    true => joiner.add(piece.0, piece.1),
                    false => (),
                }
            }
            drop(file);
            if is_large { finer.drain(keep, visit)? } else { visit(joiner.into_objects())? }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rowave_curve::ValueKind;

    use super::*;

    /// How many points each object has, in groups as they are handed out, from 30 rounds over 3,000 objects.
    fn groups(max_bytes: u64) -> Vec<Vec<(String, usize)>> {
        let folder = tempfile::tempdir().unwrap();
        let (mut spill, mut groups) = (Spill::new(folder.path(), max_bytes), Vec::new());
        for (night, id) in (0..30).flat_map(|night| (0..3000).map(move |id| (night, id))) {
            let mut piece = Piece::new(format!("s{id}"), ValueKind::Flux);
            (piece.band, piece.time, piece.value) = ((night % 3).to_string(), vec![night as f64], vec![1.0]);
            spill.add(&(night, piece)).unwrap();
        }
        let size = |raw: RawObject| raw.finish().map(|object| (object.id().to_owned(), object.points()));
        let mut visit = |objects: Vec<RawObject>| {
            groups.push(objects.into_iter().map(size).collect::<Result<_>>()?);
            Ok(())
        };
        spill.drain(&|night| night != 7, &mut visit).unwrap();
        groups
    }

    #[test]
    fn a_file_that_is_too_large_is_dealt_again_and_loses_nothing() {
        let mut expected: Vec<_> = (0..3000).map(|id| (format!("s{id}"), 29)).collect();
        expected.sort();
        // The last limit is below the size of one object, which no round can split.
        for (max_bytes, count) in [(MAX_BYTES, 64..=64), (20_000, 1000..=3000), (100, 2900..=3000)] {
            let groups = groups(max_bytes);
            let mut all = groups.concat();
            all.sort();
            assert!(count.contains(&groups.len()) && all == expected, "{} groups", groups.len());
        }
    }
}
