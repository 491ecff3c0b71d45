//! Opens one input, whatever its format, as a sequence of chunks that can be parsed in parallel.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::ReadOptions;
use crate::error::Result;
use crate::inputs::Input;
use crate::layout::Layout;
use crate::raw::{Parsed, RawCurve};
use crate::text::TextSource;
use crate::text::bytes::{Stream, decode, decompress};

/// Rows that have been read but not yet parsed.
pub(crate) struct Chunk {
    /// About how much memory it stands for.
    pub bytes: usize,
    parse: Box<dyn FnOnce() -> Result<Parsed> + Send>,
}

impl Chunk {
    pub(crate) fn new(bytes: usize, parse: impl FnOnce() -> Result<Parsed> + Send + 'static) -> Self {
        Self { bytes, parse: Box::new(parse) }
    }

    pub(crate) fn parse(self) -> Result<Parsed> {
        (self.parse)()
    }
}

/// An open file of one format. Where chunks end must not depend on the number of threads.
pub(crate) trait Source: Send {
    /// `None` for a file with nothing in it.
    fn layout(&self) -> Option<&Layout>;

    fn next_chunk(&mut self) -> Result<Option<Chunk>>;
}

/// The bytes of a file that have been read, for the progress bar.
#[derive(Clone, Default)]
pub(crate) struct Position(Arc<AtomicU64>);

impl Position {
    pub(crate) fn advance(&self, bytes: u64) {
        self.0.fetch_add(bytes, Ordering::Relaxed);
    }
}

struct Counted(File, Position);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1.advance(length as u64))
    }
}

pub(crate) struct Reader {
    source: Box<dyn Source>,
    position: Position,
    /// A file without ids is one object even if it has no rows. This is that object, until it is handed out.
    fallback: Option<RawCurve>,
}

impl Reader {
    pub(crate) fn open(input: &Input, options: &ReadOptions) -> Result<Self> {
        let position = Position::default();
        let stream: Stream = Box::new(Counted(input.open()?, position.clone()));
        let source: Box<dyn Source> =
            Box::new(TextSource::open(decode(decompress(stream)?)?, &input.id, options)?);
        let fallback = match source.layout() {
            Some(layout) if layout.id.is_empty() => {
                Some(RawCurve { kind: layout.kind, ..RawCurve::empty(input.id.clone()) })
            }
            Some(_) => None,
            None => Some(RawCurve::empty(input.id.clone())),
        };
        Ok(Self { source, position, fallback })
    }

    /// The columns that were chosen.
    pub(crate) fn describe(&self) -> Option<String> {
        self.source.layout().map(Layout::describe)
    }

    pub(crate) fn position(&self) -> u64 {
        self.position.0.load(Ordering::Relaxed)
    }

    pub(crate) fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let (chunk, fallback) = (self.source.next_chunk()?, self.fallback.take());
        let alone = |curve| Chunk::new(0, || Ok(Parsed { curves: vec![curve], ..Parsed::default() }));
        Ok(chunk.or(fallback.map(alone)))
    }
}
