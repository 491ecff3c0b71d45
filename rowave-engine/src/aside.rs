//! Rows that wait in files for the rest of their objects. This is how a distributed run brings together an
//! object that lies in several partitions.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Take, Write};
use std::path::{Path, PathBuf};

use crate::error::{IoError, Result};
use crate::frames;
use crate::piece::Piece;
use crate::source::{Chunk, Input, Reader, Rows, Source};

/// The chosen pieces of a source, as frames in a scratch file.
struct Heap {
    file: File,
    /// Each frame's group, its start and its length: by group, and within that in the order of the source.
    frames: Vec<(usize, u64, usize)>,
}

impl Heap {
    /// An input that cannot be read adds nothing, as in a run, which is where that is reported.
    fn of(source: &dyn Source, beside: &Path, choose: impl Fn(&str) -> Option<usize>) -> Result<Self> {
        let (mut file, mut frames, mut end) =
            (BufWriter::new(tempfile::tempfile_in(folder_of(beside))?), Vec::new(), 0);
        for index in 0..source.inputs() {
            let (Ok(mut reader), before) = (source.open(index), frames.len()) else { continue };
            while let Some(rows) =
                reader.next_chunk().and_then(|chunk| chunk.map(Chunk::into_rows).transpose()).transpose()
            {
                let Ok(rows) = rows else {
                    frames.truncate(before);
                    break;
                };
                for (group, piece) in rows.pieces.iter().filter_map(|piece| Some((choose(&piece.id)?, piece)))
                {
                    let frame = frames::encode(piece, &[])?;
                    file.write_all(&frame)?;
                    frames.push((group, end, frame.len()));
                    end += frame.len() as u64;
                }
            }
        }
        frames.sort_by_key(|frame| frame.0);
        Ok(Self { file: file.into_inner().map_err(|error| error.into_error())?, frames })
    }

    /// Writes `header` and the frames of some groups. The file appears whole or not at all, since a task may run twice.
    fn save(&mut self, path: &Path, header: &[u8], groups: std::ops::Range<usize>) -> io::Result<()> {
        let mut out = BufWriter::new(tempfile::NamedTempFile::new_in(folder_of(path))?);
        out.write_all(header)?;
        let mut frame = Vec::new();
        for &(_, start, length) in self.frames.iter().filter(|frame| groups.contains(&frame.0)) {
            frame.resize(length, 0);
            self.file.seek(SeekFrom::Start(start))?;
            self.file.read_exact(&mut frame)?;
            out.write_all(&frame)?;
        }
        out.into_inner()
            .map_err(|error| error.into_error())?
            .persist(path)
            .map(drop)
            .map_err(|error| error.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Copies the rows of each id to the one of `files` whose place `choose` returns, if any. [`SetAside`] reads them
/// back. An input that cannot be read adds nothing, as in a run, which is where that is reported.
///
/// # Errors
/// If a file cannot be written.
pub fn set_aside(
    source: &dyn Source,
    files: &[PathBuf],
    choose: impl Fn(&str) -> Option<usize>,
) -> Result<()> {
    let Some(first) = files.first() else { return Ok(()) };
    let mut heap = Heap::of(source, first, choose).map_err(|error| error.in_file(first))?;
    files.iter().enumerate().try_for_each(|(place, path)| {
        heap.save(path, &[], place..place + 1).map_err(|error| IoError::system(path, error))
    })
}

/// The same into one `file` that holds so many `groups`, of which [`SetAside::group`] reads one. It starts with where
/// each begins, and where the last ends.
///
/// # Errors
/// If the file cannot be written.
pub fn set_aside_in_groups(
    source: &dyn Source,
    file: &Path,
    groups: usize,
    choose: impl Fn(&str) -> Option<usize>,
) -> Result<()> {
    let mut heap = Heap::of(source, file, |id| choose(id).filter(|&group| group < groups))
        .map_err(|error| error.in_file(file))?;
    let mut starts = vec![0; groups + 1];
    starts[0] = (size_of::<u64>() * starts.len()) as u64;
    heap.frames.iter().for_each(|&(group, _, length)| starts[group + 1] += length as u64);
    (1..=groups).for_each(|group| starts[group] += starts[group - 1]);
    let header: Vec<u8> = starts.into_iter().flat_map(u64::to_le_bytes).collect();
    heap.save(file, &header, 0..groups).map_err(|error| IoError::system(file, error))
}

/// The rows that [`set_aside`] wrote. The files are scratch: only the release that wrote them can read them.
#[derive(Clone, Debug)]
pub struct SetAside {
    files: Vec<PathBuf>,
    options: Vec<(String, String)>,
    group: Option<usize>,
}

impl SetAside {
    /// The rows in `files`, which were read with these [options](Source::options).
    pub fn new(files: Vec<PathBuf>, options: Vec<(String, String)>) -> Self {
        Self { files, options, group: None }
    }

    /// Only this group of files that [`set_aside_in_groups`] wrote.
    #[must_use]
    pub fn group(self, group: usize) -> Self {
        Self { group: Some(group), ..self }
    }
}

impl Source for SetAside {
    fn inputs(&self) -> usize {
        self.files.len()
    }

    fn open(&self, index: usize) -> Result<Box<dyn Reader + '_>> {
        let path = self.files.get(index).ok_or_else(|| IoError::not_found("there is no such input"))?;
        let (mut file, mut length) = (File::open(path)?, u64::MAX);
        if let Some(group) = self.group {
            let mut ends = [[0; size_of::<u64>()]; 2];
            file.seek(SeekFrom::Start((group as u64).saturating_mul(size_of::<u64>() as u64)))?;
            file.read_exact(ends.as_flattened_mut())?;
            let [start, end] = ends.map(u64::from_le_bytes);
            file.seek(SeekFrom::Start(start))?;
            length = end.saturating_sub(start);
        }
        Ok(Box::new(Pieces(BufReader::new(file.take(length)))))
    }

    fn input(&self, index: usize) -> Input {
        Input::new(self.files.get(index).cloned().unwrap_or_default())
    }

    fn options(&self) -> Vec<(String, String)> {
        self.options.clone()
    }
}

struct Pieces(BufReader<Take<File>>);

impl Reader for Pieces {
    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        const CHUNK_BYTES: u64 = 1 << 20;
        let (mut pieces, mut bytes) = (Vec::new(), 0);
        while bytes < CHUNK_BYTES {
            let Some(frame) = frames::read::<Piece>(&mut self.0)? else { break };
            bytes += frame.length();
            pieces.push(frame.value);
        }
        Ok((bytes > 0).then(|| Rows::new(pieces).into()))
    }
}
