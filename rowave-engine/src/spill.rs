//! Regroups interleaved rows on disk: pieces are dealt into files by their key, and each file is then
//! small enough to be joined in memory.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;

use rayon::prelude::*;

use crate::error::Result;
use crate::frames::{self, Framed};
use crate::join::{Joiner, RawObject};
use crate::packed::{self, Packed};
use crate::source::Rows;

/// Each round deals by this many more bits of the key.
const BITS: u32 = 6;
/// A file larger than this is dealt again.
pub(crate) const MAX_BYTES: u64 = 24 << 20;
/// One large object cannot be dealt any further, so the rounds must end.
const MAX_ROUNDS: u32 = 4;

/// The most files that are joined side by side.
const AT_ONCE: usize = 8;

/// Some rows of one input, as a frame for each file: the input's number, and then its packed pieces.
pub(crate) struct Dealt(Vec<Vec<u8>>);

impl Dealt {
    pub(crate) fn new(input: usize, rows: &Rows) -> Result<Self> {
        let mut first = Packed::default();
        rows.pieces.iter().try_for_each(|piece| first.push(piece))?;
        Self::of_bytes(input, &[&first.0, &rows.packed.0], 0)
    }

    fn of_bytes(input: usize, all: &[&[u8]], round: u32) -> Result<Self> {
        let usual = all.iter().map(|bytes| bytes.len()).sum::<usize>() >> BITS;
        let mut hands: Vec<Vec<u8>> = (0..1 << BITS).map(|_| Vec::with_capacity(usual + usual / 4)).collect();
        for bytes in all {
            packed::for_each_key(bytes, |key, own| {
                hands[(key >> (BITS * round)) as usize % (1 << BITS)].extend_from_slice(own)
            })?;
        }
        let frame =
            |hand: Vec<u8>| if hand.is_empty() { Ok(Vec::new()) } else { frames::encode(&input, &[hand]) };
        Ok(Self(hands.into_iter().map(frame).collect::<Result<_, _>>()?))
    }
}

pub(crate) struct Spill<'a> {
    folder: &'a Path,
    round: u32,
    max_bytes: u64,
    /// The files have no names, so they vanish even if the process is killed.
    files: Vec<Option<(BufWriter<File>, u64)>>,
}

/// Visits each frame of an input that `keep` accepts.
fn read_back(
    file: BufWriter<File>,
    keep: &(dyn Fn(usize) -> bool + Sync),
    mut visit: impl FnMut(Framed<usize>) -> Result<()>,
) -> Result<()> {
    let mut file = BufReader::with_capacity(64 << 10, file.into_inner().map_err(|error| error.into_error())?);
    file.rewind()?;
    while let Some(frame) = frames::read::<usize>(&mut file)? {
        if keep(frame.value) {
            visit(frame)?;
        }
    }
    Ok(())
}

fn join(file: BufWriter<File>, keep: &(dyn Fn(usize) -> bool + Sync)) -> Result<Vec<RawObject>> {
    /// So many bytes are sorted by object at once. They stay in the last cache.
    const SORTED: u64 = 4 << 20;
    let (mut joiner, mut held, mut bytes) = (Joiner::default(), Vec::new(), 0);
    let mut add =
        |held: Vec<Framed<usize>>| joiner.add_by_object(held.iter().map(|frame| (frame.value, frame.tail())));
    read_back(file, keep, |frame| {
        bytes += frame.length();
        held.push(frame);
        if bytes > SORTED {
            bytes = 0;
            add(std::mem::take(&mut held))?;
        }
        Ok(())
    })?;
    add(held)?;
    Ok(joiner.into_objects())
}

impl<'a> Spill<'a> {
    pub(crate) fn new(folder: &'a Path, max_bytes: u64) -> Self {
        Self { folder, round: 0, max_bytes, files: (0..1 << BITS).map(|_| None).collect() }
    }

    pub(crate) fn add(&mut self, all: &[Dealt]) -> Result<()> {
        let folder = self.folder;
        self.files.par_iter_mut().enumerate().try_for_each(|(place, file)| {
            for frame in all.iter().map(|dealt| &dealt.0[place]).filter(|frame| !frame.is_empty()) {
                let (file, bytes) = match &mut *file {
                    Some(open) => open,
                    unopened => unopened
                        .insert((BufWriter::with_capacity(64 << 10, tempfile::tempfile_in(folder)?), 0)),
                };
                file.write_all(frame)?;
                *bytes += frame.len() as u64;
            }
            Ok(())
        })
    }

    /// Hands out whole objects, from the inputs that `keep` accepts, in an order that only the data decide.
    pub(crate) fn drain(
        self,
        keep: &(dyn Fn(usize) -> bool + Sync),
        visit: &mut dyn FnMut(Vec<RawObject>) -> Result<()>,
    ) -> Result<()> {
        let is_small = |file: &(_, u64)| file.1 <= self.max_bytes || self.round + 1 == MAX_ROUNDS;
        let mut files = self.files.into_iter().flatten().peekable();
        while let Some(first) = files.next() {
            if !is_small(&first) {
                let mut finer = Self { round: self.round + 1, ..Self::new(self.folder, self.max_bytes) };
                read_back(first.0, keep, |frame| {
                    finer.add(&[Dealt::of_bytes(frame.value, &[frame.tail()], finer.round)?])
                })?;
                finer.drain(keep, visit)?;
                continue;
            }
            let some = std::iter::once(first).chain(std::iter::from_fn(|| files.next_if(is_small)));
            let some: Vec<_> = some.take(rayon::current_num_threads().min(AT_ONCE)).collect();
            some.into_par_iter()
                .map(|(file, _)| join(file, keep))
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .try_for_each(&mut *visit)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rowave_curve::ValueKind;

    use super::*;
    use crate::Piece;

    /// How many points each object has, in groups as they are handed out, from 30 rounds over 3,000 objects.
    fn groups(max_bytes: u64) -> Vec<Vec<(String, usize)>> {
        let folder = tempfile::tempdir().unwrap();
        let (mut spill, mut groups) = (Spill::new(folder.path(), max_bytes), Vec::new());
        for night in 0..30 {
            let piece = |id| {
                let mut piece = Piece::new(format!("s{id}"), ValueKind::Flux);
                (piece.band, piece.time, piece.value) =
                    ((night % 3).to_string(), vec![night as f64], vec![1.0]);
                piece
            };
            spill.add(&[Dealt::new(night, &Rows::new((0..3000).map(piece).collect())).unwrap()]).unwrap();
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
