//! The scratch file that collects a run's records, and from which a killed run resumes.

use std::fs::{self, File, OpenOptions};
use std::io::{BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{IoError, Result};
use crate::frames::{self, Framed};
use crate::report::Outcome;
use crate::scratch::lock;

/// A reader that passes over the commits takes `()` for `C`.
#[derive(Serialize, Deserialize)]
pub(crate) enum Frame<C = Vec<Outcome>> {
    /// All that the records depend on, besides the inputs.
    Settings(String),
    /// Some objects. Their records are the frame's tail.
    Records(Tally),
    /// The records since the last commit are all that these inputs hold.
    Commit(C),
}

/// Which objects some records are of.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub keys: Vec<u64>,
    pub curves: u64,
    pub records: u64,
}

pub(crate) struct Journal {
    file: BufWriter<File>,
    /// Where it lies, unless it has no name. It is removed on drop.
    path: Option<PathBuf>,
    length: u64,
    /// The length after the settings, and after the last commit.
    start: u64,
    committed: u64,
}

impl Journal {
    /// Opens the journal at `path` as it is, or makes one without a name in `folder`.
    pub(crate) fn open(path: Option<&Path>, folder: &Path) -> Result<Self> {
        let file = match path {
            Some(path) => {
                lock(OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?)?
            }
            None => tempfile::tempfile_in(folder)?,
        };
        Ok(Self {
            file: BufWriter::new(file),
            path: path.map(Path::to_owned),
            length: 0,
            start: 0,
            committed: 0,
        })
    }

    /// Empties it.
    pub(crate) fn begin(&mut self, settings: &str) -> Result<()> {
        self.cut(0)?;
        self.write(&frames::encode(&Frame::<()>::Settings(settings.into()), &[])?)?;
        (self.start, self.committed) = (self.length, self.length);
        Ok(())
    }

    /// Offers each commit of an earlier run to `accept`, with its objects, and keeps those before the first refusal.
    pub(crate) fn resume(
        &mut self,
        settings: &str,
        mut accept: impl FnMut(Vec<Outcome>, Tally) -> bool,
    ) -> Result<()> {
        let mut source = BufReader::new(self.file.get_ref());
        match frames::read::<Frame>(&mut source) {
            Ok(Some(first)) if matches!(&first.value, Frame::Settings(earlier) if earlier == settings) => {
                self.start = first.length();
            }
            Ok(Some(_)) => {
                self.path = None;
                return Err(IoError::cause(
                    "the interrupted run had other settings. Repeat those, or start afresh without --resume.",
                ));
            }
            _ => return self.begin(settings),
        }
        let (mut kept, mut position, mut tally) = (self.start, self.start, Tally::default());
        while let Ok(Some(frame)) = frames::read::<Frame>(&mut source) {
            position += frame.length();
            match frame.value {
                Frame::Records(more) => {
                    tally.keys.extend(more.keys);
                    tally.curves += more.curves;
                }
                Frame::Commit(outcomes) => match accept(outcomes, std::mem::take(&mut tally)) {
                    true => kept = position,
                    false => break,
                },
                Frame::Settings(_) => break,
            }
        }
        self.cut(kept)
    }

    /// Adds an encoded [`Frame`].
    pub(crate) fn write(&mut self, frame: &[u8]) -> Result<()> {
        self.file.write_all(frame)?;
        self.length += frame.len() as u64;
        Ok(())
    }

    pub(crate) fn commit(&mut self, outcomes: Vec<Outcome>) -> Result<()> {
        self.write(&frames::encode(&Frame::Commit(outcomes), &[])?)?;
        self.committed = self.length;
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        Ok(self.file.flush()?)
    }

    /// Forgets the records since the last commit.
    pub(crate) fn roll_back(&mut self) -> Result<()> {
        if self.length > self.committed { self.cut(self.committed) } else { Ok(()) }
    }

    /// Forgets all records.
    pub(crate) fn clear(&mut self) -> Result<()> {
        self.cut(self.start)
    }

    /// Leaves it in place, if it holds finished work.
    pub(crate) fn keep_for_resume(mut self) {
        if self.committed > self.start {
            self.path = None;
        }
    }

    fn cut(&mut self, length: u64) -> Result<()> {
        self.file.seek(SeekFrom::Start(length))?;
        self.file.get_ref().set_len(length)?;
        (self.length, self.committed) = (length, length);
        Ok(())
    }

    /// Reads the records from the start, a frame at a time.
    pub(crate) fn records<T: DeserializeOwned>(&mut self) -> Result<impl Iterator<Item = Result<Vec<T>>>> {
        self.file.rewind()?;
        let mut source = BufReader::with_capacity(64 << 10, self.file.get_ref());
        let frames = std::iter::from_fn(move || frames::read::<Frame<()>>(&mut source).transpose());
        Ok(frames
            .filter_map(|frame| frame.map_err(IoError::from).and_then(|frame| decode(&frame)).transpose()))
    }
}

fn decode<T: DeserializeOwned>(frame: &Framed<Frame<()>>) -> Result<Option<Vec<T>>> {
    let (Frame::Records(tally), mut rest) = (&frame.value, frame.tail()) else { return Ok(None) };
    let next = |_| {
        let record;
        (record, rest) = postcard::take_from_bytes(rest).map_err(|_| frames::damaged())?;
        Ok(record)
    };
    (0..tally.records).map(next).collect::<Result<_>>().map(Some)
}

impl Drop for Journal {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            // A journal that stays behind does no harm: the next run empties it.
            let _ = fs::remove_file(path);
        }
    }
}
