//! Cuts the inputs, in order, into batches of tasks that can be read in parallel.

use std::ops::Range;

use crate::error::{IoError, Result};
use crate::source::{Chunk, Reader, Rows, Source};

/// A file up to this size is opened and read whole by one thread, beside others.
const SMALL_FILE: u64 = 256 << 10;
/// And one up to this size is streamed by one thread, if there are enough to go round. Gzip can only be unpacked so.
const MEDIUM_FILE: u64 = 4 << 20;
/// What a file adds to a batch besides its rows.
const OPENING: usize = 1 << 10;
/// A batch stands for about this many bytes for each thread, up to a limit.
const THREAD_BYTES: usize = 2 << 20;
const BATCH_BYTES: usize = 32 << 20;
/// Threads wait for a batch's last object, for about half of one each. So a batch holds so many for each thread.
const THREAD_OBJECTS: usize = 8;
/// Longer tasks keep threads busier, but all that is made of their rows is held at once. So they wait until that
/// has proved this many times smaller than the rows.
pub(crate) const SHRINKAGE: usize = 8;

/// Consecutive rows of one input.
pub(crate) struct Parsed {
    pub rows: Rows,
    pub input: usize,
    /// They are all of it, so no object goes on in other rows.
    pub is_whole: bool,
}

pub(crate) enum Event<R> {
    Rows(R),
    /// The input has ended, with a description of its columns, or has failed. Events may follow a failure.
    End(Result<Option<String>>),
}

pub(crate) enum Task {
    Whole,
    /// All chunks of an input that is yet to be opened, and its end.
    Streamed,
    /// Many chunks, which are read one after the other.
    Section(Box<dyn Reader>),
    Chunk(Chunk),
    End(Result<Option<String>>),
}

impl Task {
    /// Reads and parses, and gives each stretch of rows to `digest` while it is still in the cache. A failure
    /// of the input is an event, and only one of `digest` is an error.
    pub(crate) fn read<R: Send>(
        self,
        source: &dyn Source,
        index: usize,
        digest: impl Fn(Parsed) -> Result<R> + Sync,
    ) -> Result<Vec<Event<R>>> {
        let failed = |error: IoError| Event::End(Err(error.in_file(source.input(index).name)));
        let event = |rows: Result<Rows>| match rows {
            Ok(rows) => digest(Parsed { rows, input: index, is_whole: false }).map(Event::Rows),
            Err(error) => Ok(failed(error)),
        };
        let in_turn = |reader: &mut dyn Reader| -> Result<Vec<Event<R>>> {
            let (mut events, mut next) = (Vec::new(), reader.next_chunk());
            while let Some(chunk) = next.transpose() {
                // A thread with nothing else to do takes the decoding of the next chunk.
                let (outcome, following) =
                    rayon::join(|| event(chunk.and_then(Chunk::parse)), || reader.next_chunk());
                events.push(outcome?);
                next = if matches!(events.last(), Some(Event::End(_))) { Ok(None) } else { following };
            }
            Ok(events)
        };
        Ok(match self {
            Self::Whole => match read_whole(source, index) {
                Ok((rows, columns)) => vec![
                    Event::Rows(digest(Parsed { rows, input: index, is_whole: true })?),
                    Event::End(Ok(columns)),
                ],
                Err(error) => vec![failed(error)],
            },
            Self::Streamed => match source.open(index) {
                Ok(mut reader) => {
                    let mut events = in_turn(&mut *reader)?;
                    if !matches!(events.last(), Some(Event::End(_))) {
                        events.push(Event::End(Ok(reader.describe())));
                    }
                    events
                }
                Err(error) => vec![failed(error)],
            },
            Self::Section(mut reader) => in_turn(&mut *reader)?,
            Self::Chunk(chunk) => vec![event(chunk.parse())?],
            Self::End(outcome) => vec![outcome.map_or_else(failed, |columns| Event::End(Ok(columns)))],
        })
    }
}

pub(crate) struct Feed<'a> {
    source: &'a dyn Source,
    /// The inputs that are left, of which the first may be open.
    inputs: Range<usize>,
    reader: Option<Box<dyn Reader + 'a>>,
    finished_bytes: u64,
    /// The size of the last batch. The first ones are small, since no thread can work until one has been cut.
    budget: usize,
    /// Whether rows shrink by [`SHRINKAGE`] as they are digested. A batch can then stand for more of them.
    pub rows_shrink: bool,
    /// The size of a typical object's points.
    pub object_bytes: usize,
}

impl<'a> Feed<'a> {
    pub(crate) fn new(source: &'a dyn Source, inputs: Range<usize>) -> Self {
        let mut feed = Self {
            source,
            inputs: 0..inputs.end,
            reader: None,
            finished_bytes: 0,
            budget: SMALL_FILE as usize,
            rows_shrink: false,
            object_bytes: 0,
        };
        feed.skip_to(inputs.start);
        feed
    }

    /// The bytes that have been read.
    pub(crate) fn position(&self) -> u64 {
        self.finished_bytes + self.reader.as_ref().map_or(0, |reader| reader.position())
    }

    /// Leaves unread what is left of the inputs before `index`, such as the rest of one that has failed.
    pub(crate) fn skip_to(&mut self, index: usize) {
        while self.inputs.start < index {
            self.finish_input(self.source.input(self.inputs.start).bytes);
        }
    }

    fn finish_input(&mut self, bytes: Option<u64>) {
        self.finished_bytes += bytes.unwrap_or(0);
        (self.inputs.start, self.reader) = (self.inputs.start + 1, None);
    }

    /// The next tasks, each with the number of its input. None are left when it is empty.
    pub(crate) fn next_batch(&mut self) -> Vec<(usize, Task)> {
        let each = THREAD_BYTES.max(THREAD_OBJECTS * self.object_bytes);
        self.budget = (2 * self.budget).min(rayon::current_num_threads() * each).min(BATCH_BYTES);
        let (mut tasks, mut bytes) = (Vec::new(), 0);
        while bytes < self.budget && !self.inputs.is_empty() {
            let index = self.inputs.start;
            let size = self.source.input(index).bytes;
            let task = self.next_task(size);
            match &task {
                Task::Chunk(chunk) => bytes += chunk.bytes.max(OPENING),
                Task::Section(_) => bytes += THREAD_BYTES / 2,
                Task::Streamed => {
                    bytes += THREAD_BYTES / 2;
                    self.finish_input(size);
                }
                Task::Whole | Task::End(_) => {
                    let held = size.unwrap_or(0).min(SMALL_FILE) as usize;
                    bytes += OPENING + if self.rows_shrink { held / SHRINKAGE } else { held };
                    self.finish_input(size);
                }
            }
            tasks.push((index, task));
        }
        tasks
    }

    fn next_task(&mut self, size: Option<u64>) -> Task {
        let is_one_of_many = self.rows_shrink && self.inputs.len() > rayon::current_num_threads();
        let reader = match &mut self.reader {
            Some(reader) => reader,
            None if size.is_some_and(|size| size <= SMALL_FILE) => return Task::Whole,
            None if is_one_of_many && size.is_some_and(|size| size <= MEDIUM_FILE) => return Task::Streamed,
            empty => match self.source.open(self.inputs.start) {
                Ok(reader) => empty.insert(reader),
                Err(error) => return Task::End(Err(error)),
            },
        };
        if let Some(section) = self.rows_shrink.then(|| reader.next_section()).flatten() {
            return Task::Section(section);
        }
        match reader.next_chunk() {
            Ok(Some(chunk)) => Task::Chunk(chunk),
            ended => Task::End(ended.map(|_| reader.describe())),
        }
    }
}

pub(crate) fn read_whole(source: &dyn Source, index: usize) -> Result<(Rows, Option<String>)> {
    let (mut reader, mut all) = (source.open(index)?, Rows::default());
    while let Some(chunk) = reader.next_chunk()? {
        all.absorb(chunk.parse()?)?;
    }
    Ok((all, reader.describe()))
}
