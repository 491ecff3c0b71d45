//! Cuts the inputs, in order, into batches of tasks that can be read in parallel.

use crate::error::Result;
use crate::inputs::Input;
use crate::raw::{Joiner, Parsed};
use crate::reader::{Chunk, Reader};
use crate::{IoError, ReadOptions};

/// A file up to this size is opened and read whole by one thread, beside others.
const SMALL_FILE: u64 = 256 << 10;
/// What a file adds to a batch besides its rows.
const OPENING: usize = 1 << 10;
/// A batch stands for about this many bytes for each thread, up to a limit.
const THREAD_BYTES: usize = 2 << 20;
const BATCH_BYTES: usize = 32 << 20;
/// Longer tasks keep threads busier, but all that is made of their rows is held at once. So they wait until that
/// has proved this many times smaller than the rows.
pub(super) const SHRINKAGE: usize = 8;

pub(super) enum Event<R> {
    Rows(R),
    /// The input has ended, with a description of its columns, or has failed. Events may follow a failure.
    End(Result<Option<String>>),
}

pub(super) enum Task {
    Whole,
    /// Many chunks, which are read one after the other.
    Section(Reader),
    Chunk(Chunk),
    End(Result<Option<String>>),
}

impl Task {
    /// Reads and parses, and gives each stretch of rows to `digest` while it is still in the cache. A failure
    /// of the input is an event, and only one of `digest` is an error.
    pub(super) fn read<R: Send>(
        self,
        input: &Input,
        options: &ReadOptions,
        digest: impl Fn(Parsed) -> Result<R> + Sync,
    ) -> Result<Vec<Event<R>>> {
        let failed = |error: IoError| Event::End(Err(error.in_file(&input.path)));
        let event = |parsed: Result<Parsed>| {
            parsed.map_or_else(|error| Ok(failed(error)), |rows| digest(rows).map(Event::Rows))
        };
        Ok(match self {
            Self::Whole => match read_whole(input, options) {
                Ok((parsed, columns)) => vec![Event::Rows(digest(parsed)?), Event::End(Ok(columns))],
                Err(error) => vec![failed(error)],
            },
            Self::Section(mut reader) => {
                let (mut events, mut next) = (Vec::new(), reader.next_chunk());
                while let Some(chunk) = next.transpose() {
                    // A thread with nothing else to do takes the decoding of the next chunk.
                    let (outcome, following) =
                        rayon::join(|| event(chunk.and_then(Chunk::parse)), || reader.next_chunk());
                    events.push(outcome?);
                    next = if matches!(events.last(), Some(Event::End(_))) { Ok(None) } else { following };
                }
                events
            }
            Self::Chunk(chunk) => vec![event(chunk.parse())?],
            Self::End(outcome) => vec![outcome.map_or_else(failed, |columns| Event::End(Ok(columns)))],
        })
    }
}

pub(super) struct Feed<'a> {
    inputs: &'a [Input],
    options: &'a ReadOptions,
    next: usize,
    reader: Option<Reader>,
    finished_bytes: u64,
    /// The size of the last batch. The first ones are small, since no thread can work until one has been cut.
    budget: usize,
    /// Whether rows shrink by [`SHRINKAGE`] as they are digested. A batch can then stand for more of them.
    pub rows_shrink: bool,
}

impl<'a> Feed<'a> {
    /// Reads `inputs` from number `first` on.
    pub(super) fn new(inputs: &'a [Input], first: usize, options: &'a ReadOptions) -> Self {
        let finished_bytes = inputs[..first].iter().map(|input| input.bytes).sum();
        Self {
            inputs,
            options,
            next: first,
            reader: None,
            finished_bytes,
            budget: SMALL_FILE as usize,
            rows_shrink: false,
        }
    }

    /// The bytes that have been read.
    pub(super) fn position(&self) -> u64 {
        self.finished_bytes + self.reader.as_ref().map_or(0, Reader::position)
    }

    /// Leaves unread what is left of the inputs before `index`, such as the rest of one that has failed.
    pub(super) fn skip_to(&mut self, index: usize) {
        while self.next < index {
            self.finished_bytes += self.inputs[self.next].bytes;
            (self.next, self.reader) = (self.next + 1, None);
        }
    }

    /// The next tasks, each with the number of its input. None are left when it is empty.
    pub(super) fn next_batch(&mut self) -> Vec<(usize, Task)> {
        self.budget = (2 * self.budget).min(rayon::current_num_threads() * THREAD_BYTES).min(BATCH_BYTES);
        let (mut tasks, mut bytes) = (Vec::new(), 0);
        while bytes < self.budget && self.next < self.inputs.len() {
            let (index, task) = (self.next, self.next_task());
            match &task {
                Task::Chunk(chunk) => bytes += chunk.bytes,
                Task::Section(_) => bytes += THREAD_BYTES / 2,
                Task::Whole | Task::End(_) => {
                    let size = self.inputs[index].bytes.min(SMALL_FILE) as usize;
                    bytes += OPENING + if self.rows_shrink { size / SHRINKAGE } else { size };
                    self.skip_to(index + 1);
                }
            }
            tasks.push((index, task));
        }
        tasks
    }

    fn next_task(&mut self) -> Task {
        let input = &self.inputs[self.next];
        let reader = match &mut self.reader {
            Some(reader) => reader,
            None if input.bytes <= SMALL_FILE => return Task::Whole,
            empty => match Reader::open(input, self.options) {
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

fn read_whole(input: &Input, options: &ReadOptions) -> Result<(Parsed, Option<String>)> {
    let mut reader = Reader::open(input, options)?;
    let (mut joiner, mut warnings) = (Joiner::default(), Vec::new());
    while let Some(chunk) = reader.next_chunk()? {
        let parsed = chunk.parse()?;
        warnings.extend(parsed.warnings);
        parsed.curves.into_iter().try_for_each(|piece| joiner.add(piece))?;
    }
    Ok((Parsed { curves: joiner.into_curves(), warnings, is_whole: true }, reader.describe()))
}
