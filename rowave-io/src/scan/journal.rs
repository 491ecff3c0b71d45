//! The scratch file that collects a scan's records, and from which a killed scan resumes.

use std::fs::{self, File, OpenOptions};
use std::io::{BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::frames;
use super::report::Outcome;
use crate::error::{Result, refuse};
use crate::table::lock;

/// A reader that passes over the commits takes `()` for `C`.
#[derive(Serialize, Deserialize)]
pub(super) enum Frame<T, C = Vec<Outcome>> {
    /// All that the records depend on, besides the inputs.
    Settings(String),
    /// The keys of some curves, and the records of those that have one.
    Records(Vec<u64>, Vec<T>),
    /// The records since the last commit are all that these inputs hold.
    Commit(C),
}

pub(super) struct Journal {
    file: BufWriter<File>,
    /// Where it lies, unless it has no name. It is removed on drop.
    pub path: Option<PathBuf>,
    length: u64,
    /// The length after the settings, and after the last commit.
    start: u64,
    committed: u64,
}

impl Journal {
    /// Opens the journal at `path` as it is, or makes one without a name in `folder`.
    pub(super) fn open(path: Option<&Path>, folder: &Path) -> Result<Self> {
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
    pub(super) fn begin(&mut self, settings: &str) -> Result<()> {
        self.cut(0)?;
        self.write(&frames::encode(&Frame::<()>::Settings(settings.into()))?)?;
        (self.start, self.committed) = (self.length, self.length);
        Ok(())
    }

    /// Offers each commit of an earlier scan to `accept`, with its keys, and keeps those before the first refusal.
    pub(super) fn resume<T: DeserializeOwned>(
        &mut self,
        settings: &str,
        mut accept: impl FnMut(Vec<Outcome>, Vec<u64>) -> bool,
    ) -> Result<()> {
        let mut source = BufReader::new(self.file.get_ref());
        match frames::read::<Frame<T>>(&mut source) {
            Ok(Some((Frame::Settings(earlier), length))) if earlier == settings => self.start = length,
            Ok(Some(_)) => {
                self.path = None;
                refuse!(
                    "the interrupted run had other settings. Repeat those, or start afresh without --resume."
                )
            }
            _ => return self.begin(settings),
        }
        let (mut kept, mut position, mut keys) = (self.start, self.start, Vec::new());
        while let Ok(Some((frame, length))) = frames::read::<Frame<T>>(&mut source) {
            position += length;
            match frame {
                Frame::Records(more, _) => keys.extend(more),
                Frame::Commit(outcomes) => match accept(outcomes, std::mem::take(&mut keys)) {
                    true => kept = position,
                    false => break,
                },
                Frame::Settings(_) => break,
            }
        }
        self.cut(kept)
    }

    /// Adds an encoded [`Frame`].
    pub(super) fn write(&mut self, frame: &[u8]) -> Result<()> {
        self.file.write_all(frame)?;
        self.length += frame.len() as u64;
        Ok(())
    }

    pub(super) fn commit(&mut self, outcomes: Vec<Outcome>) -> Result<()> {
        self.write(&frames::encode(&Frame::<()>::Commit(outcomes))?)?;
        self.committed = self.length;
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        Ok(self.file.flush()?)
    }

    /// Forgets the records since the last commit.
    pub(super) fn roll_back(&mut self) -> Result<()> {
        if self.length > self.committed { self.cut(self.committed) } else { Ok(()) }
    }

    /// Forgets all records.
    pub(super) fn clear(&mut self) -> Result<()> {
        self.cut(self.start)
    }

    /// Whether it holds finished work.
    pub(super) fn has_commits(&self) -> bool {
        self.committed > self.start
    }

    fn cut(&mut self, length: u64) -> Result<()> {
        self.file.seek(SeekFrom::Start(length))?;
        self.file.get_ref().set_len(length)?;
        (self.length, self.committed) = (length, length);
        Ok(())
    }

    /// Reads the records from the start, a frame at a time.
    pub(super) fn records<T: DeserializeOwned>(&mut self) -> Result<impl Iterator<Item = Result<Vec<T>>>> {
        self.file.rewind()?;
        let mut source = BufReader::with_capacity(64 << 10, self.file.get_ref());
        let frames = std::iter::from_fn(move || frames::read::<Frame<T, ()>>(&mut source).transpose());
        Ok(frames.filter_map(|frame| match frame {
            Ok((Frame::Records(_, records), _)) => Some(Ok(records)),
            Ok(_) => None,
            Err(error) => Some(Err(error.into())),
        }))
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            // A journal that stays behind does no harm: the next run empties it.
            let _ = fs::remove_file(path);
        }
    }
}
