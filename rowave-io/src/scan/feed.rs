//! Reads inputs in order, a batch at a time, and parses each batch in parallel.

use rayon::prelude::*;

use crate::ReadOptions;
use crate::error::Result;
use crate::inputs::Input;
use crate::raw::{Joiner, Parsed};
use crate::reader::{Chunk, Reader};

/// A file up to this size is opened and read whole by one thread, beside others.
const SMALL_FILE: u64 = 256 << 10;
/// What opening a file costs, as if it were this many bytes.
const OPENING: usize = 4 << 10;

pub(super) enum Event {
    Rows(Parsed),
    /// The input has ended, with a description of its columns, or has failed. Events may follow a failure.
    End(Result<Option<String>>),
}

enum Task {
    Whole,
    Chunk(Chunk),
    End(Result<Option<String>>),
}

pub(super) struct Feed<'a> {
    inputs: &'a [Input],
    options: &'a ReadOptions,
    next: usize,
    reader: Option<Reader>,
    finished_bytes: u64,
}

impl<'a> Feed<'a> {
    /// Reads `inputs` from number `first` on.
    pub(super) fn new(inputs: &'a [Input], first: usize, options: &'a ReadOptions) -> Self {
        let finished_bytes = inputs[..first].iter().map(|input| input.bytes).sum();
        Self { inputs, options, next: first, reader: None, finished_bytes }
    }

    /// The bytes that have been read.
    pub(super) fn position(&self) -> u64 {
        self.finished_bytes + self.reader.as_ref().map_or(0, Reader::position)
    }

    /// The next events, each with the number of its input. None are left when it is empty.
    pub(super) fn next_batch(&mut self) -> Vec<(usize, Event)> {
        let budget = (rayon::current_num_threads() << 21).min(32 << 20);
        let (mut tasks, mut bytes) = (Vec::new(), 0);
        while bytes < budget && self.next < self.inputs.len() {
            let (index, task) = (self.next, self.next_task());
            if let Task::Chunk(chunk) = &task {
                bytes += chunk.bytes;
            } else {
                bytes += OPENING + self.inputs[index].bytes.min(SMALL_FILE) as usize;
                (self.next, self.reader) = (index + 1, None);
                self.finished_bytes += self.inputs[index].bytes;
            }
            tasks.push((index, task));
        }

        let (inputs, options) = (self.inputs, self.options);
        let run = |(index, task): (usize, Task)| {
            let events = match task {
                Task::Whole => read_whole(&inputs[index], options),
                Task::Chunk(chunk) => chunk.parse().map(|parsed| vec![Event::Rows(parsed)]),
                Task::End(outcome) => outcome.map(|columns| vec![Event::End(Ok(columns))]),
            };
            let failed = |error: crate::IoError| vec![Event::End(Err(error.in_file(&inputs[index].path)))];
            events.unwrap_or_else(failed).into_iter().map(move |event| (index, event))
        };
        tasks.into_par_iter().with_max_len(1).flat_map_iter(run).collect()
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
        match reader.next_chunk() {
            Ok(Some(chunk)) => Task::Chunk(chunk),
            ended => Task::End(ended.map(|_| reader.describe())),
        }
    }
}

fn read_whole(input: &Input, options: &ReadOptions) -> Result<Vec<Event>> {
    let mut reader = Reader::open(input, options)?;
    let (mut joiner, mut warnings) = (Joiner::default(), Vec::new());
    while let Some(chunk) = reader.next_chunk()? {
        let parsed = chunk.parse()?;
        warnings.extend(parsed.warnings);
        parsed.curves.into_iter().try_for_each(|piece| joiner.add(piece))?;
    }
    Ok(vec![
        Event::Rows(Parsed { curves: joiner.into_curves(), warnings }),
        Event::End(Ok(reader.describe())),
    ])
}
