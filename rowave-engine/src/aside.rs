//! Rows that wait in files for the rest of their objects. This is how a distributed run brings together an
//! object that lies in several partitions.

use std::fs::File;
use std::io::{BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::error::{IoError, Result};
use crate::frames;
use crate::piece::Piece;
use crate::source::{Chunk, Input, Reader, Rows, Source};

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
    let create = |path| File::create(path).map(BufWriter::new).map_err(|error| IoError::system(path, error));
    let mut writers = files.iter().map(create).collect::<Result<Vec<_>>>()?;
    for index in 0..source.inputs() {
        let lengths = writers.iter_mut().map(Seek::stream_position).collect::<Result<Vec<_>, _>>()?;
        let Ok(mut reader) = source.open(index) else { continue };
        while let Some(rows) =
            reader.next_chunk().and_then(|chunk| chunk.map(Chunk::into_rows).transpose()).transpose()
        {
            let Ok(rows) = rows else {
                for (writer, &length) in writers.iter_mut().zip(&lengths) {
                    writer.seek(SeekFrom::Start(length))?;
                    writer.get_ref().set_len(length)?;
                }
                break;
            };
            for piece in rows.pieces {
                if let Some((writer, path)) =
                    choose(&piece.id).and_then(|place| writers.get_mut(place).zip(files.get(place)))
                {
                    writer
                        .write_all(&frames::encode(&piece, &[])?)
                        .map_err(|error| IoError::system(path, error))?;
                }
            }
        }
    }
    writers
        .iter_mut()
        .zip(files)
        .try_for_each(|(writer, path)| writer.flush().map_err(|error| IoError::system(path, error)))
}

/// The rows that [`set_aside`] wrote. The files are scratch: only the release that wrote them can read them.
#[derive(Clone, Debug)]
pub struct SetAside {
    files: Vec<PathBuf>,
    options: Vec<(String, String)>,
}

impl SetAside {
    /// The rows in `files`, which were read with these [options](Source::options).
    pub fn new(files: Vec<PathBuf>, options: Vec<(String, String)>) -> Self {
        Self { files, options }
    }
}

impl Source for SetAside {
    fn inputs(&self) -> usize {
        self.files.len()
    }

    fn open(&self, index: usize) -> Result<Box<dyn Reader + '_>> {
        let path = self.files.get(index).ok_or_else(|| IoError::not_found("there is no such input"))?;
        Ok(Box::new(Pieces(BufReader::new(File::open(path)?))))
    }

    fn input(&self, index: usize) -> Input {
        Input::new(self.files.get(index).cloned().unwrap_or_default())
    }

    fn options(&self) -> Vec<(String, String)> {
        self.options.clone()
    }
}

struct Pieces(BufReader<File>);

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
