//! The course of a run.
//!
//! Inputs are first taken to be grouped by id, so each object is handed on as soon as the next id starts.
//! The keys of finished objects are remembered. If one comes again within an input, that input's records are
//! withdrawn and it is regrouped on disk. If one comes again in another input, all inputs are.

use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use crate::error::Result;
use crate::feed::{Event, Feed, Parsed, SHRINKAGE, Task};
use crate::join::RawObject;
use crate::journal::Journal;
use crate::keys::KeySet;
use crate::report::{Doubts, Outcome, Progress, ReadReport};
use crate::spill::{Dealt, MAX_BYTES, Spill};
use crate::work::{Records, Stretch, Worker};

/// Where an object that had seemed finished came again.
enum Repeat {
    Within(usize),
    Across,
}

/// What a batch adds to the journal, once its objects have been worked on.
enum Step {
    Objects(Vec<RawObject>),
    Records(Records),
    Commit(Box<Outcome>),
}

impl Step {
    fn keys(&self) -> Vec<u64> {
        match self {
            Self::Objects(objects) => objects.iter().map(RawObject::key).collect(),
            Self::Records(records) => records.tally.keys.clone(),
            Self::Commit(_) => Vec::new(),
        }
    }
}

/// The input that is being read.
#[derive(Default)]
struct Current {
    /// Its latest object, which the next rows may continue.
    open: Option<RawObject>,
    keys: KeySet,
    doubts: Doubts,
}

impl Current {
    /// Continues the open object, and returns the steps for those that are finished.
    fn advance(&mut self, stretch: Stretch) -> Vec<Step> {
        let Stretch { first, between, last, doubts, .. } = stretch;
        self.doubts.absorb(doubts);
        let mut steps = Vec::new();
        match (&mut self.open, first) {
            (Some(open), Some(first)) if open.id() == first.id() => open.absorb(first),
            (_, first @ Some(_)) => steps.push(self.close(first)),
            (_, None) => (),
        }
        if !between.tally.keys.is_empty() || last.is_some() {
            steps.extend([self.close(last), Step::Records(between)]);
        }
        steps
    }

    fn close(&mut self, next: Option<RawObject>) -> Step {
        Step::Objects(Vec::from_iter(std::mem::replace(&mut self.open, next)))
    }
}

pub(crate) struct Run<'a> {
    worker: &'a Worker<'a>,
    pub journal: &'a mut Journal,
    scratch_folder: &'a Path,
    show: &'a (dyn Fn(Progress) + Sync),
    pub report: ReadReport,
    /// The number of inputs that are committed, and the keys of their objects.
    finished: usize,
    keys: KeySet,
    progress: Progress,
    /// What has come up in putting objects together since the last commit.
    doubts: Doubts,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        worker: &'a Worker,
        journal: &'a mut Journal,
        scratch_folder: &'a Path,
        show: &'a (dyn Fn(Progress) + Sync),
    ) -> Self {
        let (finished, keys, progress, doubts) = Default::default();
        Self {
            worker,
            journal,
            scratch_folder,
            show,
            report: worker.source.listing(),
            finished,
            keys,
            progress,
            doubts,
        }
    }

    /// Takes over the leading inputs that an earlier run finished and that have not changed since.
    pub(crate) fn resume(&mut self, settings: &str) -> Result<()> {
        let source = self.worker.source;
        self.journal.resume(settings, |outcomes, tally| {
            let inputs = self.finished..source.inputs();
            let holds = outcomes.len() <= inputs.len()
                && outcomes
                    .iter()
                    .zip(inputs)
                    .all(|(o, index)| o.still_holds(source.input(index).fingerprint()));
            if holds {
                self.finished += outcomes.len();
                self.progress.objects += tally.keys.len() as u64;
                self.progress.curves += tally.curves;
                tally.keys.into_iter().for_each(|key| self.keys.insert(key));
                outcomes.into_iter().for_each(|outcome| self.report.add(outcome));
            }
            holds
        })?;
        self.report.files_resumed = self.finished as u64;
        Ok(())
    }

    pub(crate) fn finish(&mut self) -> Result<()> {
        let mut repeat = self.stream()?;
        while let Some(Repeat::Within(index)) = repeat {
            self.roll_back()?;
            repeat = if self.regroup(index..index + 1)? { self.stream()? } else { Some(Repeat::Across) };
        }
        if repeat.is_some() {
            self.journal.clear()?;
            (self.keys, self.finished, self.progress, self.doubts) = Default::default();
            self.report = self.worker.source.listing();
            self.regroup(0..self.worker.source.inputs())?;
        }
        self.report.conclude();
        self.journal.flush()
    }

    fn roll_back(&mut self) -> Result<()> {
        self.doubts = Doubts::default();
        self.journal.roll_back()
    }

    fn outcome(&self, index: usize, columns: Result<Option<String>>, doubts: Doubts) -> Outcome {
        let input = self.worker.source.input(index);
        Outcome { fingerprint: input.fingerprint(), is_optional: input.is_optional, columns, doubts }
    }

    /// Works through the unfinished inputs. Three batches are under way at once: one is cut from the inputs,
    /// one is parsed and worked on, and one has its edges joined and goes to the journal.
    fn stream(&mut self) -> Result<Option<Repeat>> {
        let worker = self.worker;
        let mut feed = Feed::new(worker.source, self.finished..worker.source.inputs());
        let (mut tasks, mut events, mut current) = (feed.next_batch(), Vec::new(), Current::default());
        while !(tasks.is_empty() && events.is_empty()) {
            let position = feed.position();
            let ((next, repeat), (worked, outcome)) = rayon::join(
                || rayon::join(|| feed.next_batch(), || self.consume(events, &mut current)),
                || read(worker, tasks, |parsed| worker.stretch(parsed)),
            );
            if let Some(repeat) = repeat? {
                return Ok(Some(repeat));
            }
            if let Err(error) = outcome {
                // The inputs that were finished before the error need not be done again on resuming.
                return self.consume(worked, &mut current).and(Err(error));
            }
            (tasks, events) = (next, worked);
            feed.skip_to(self.finished);
            feed.rows_shrink = shrinks(&events).unwrap_or(feed.rows_shrink);
            feed.object_bytes = object_bytes(&events);
            self.show_progress(position)?;
        }
        Ok(None)
    }

    fn consume(
        &mut self,
        events: Vec<(usize, Event<Stretch>)>,
        current: &mut Current,
    ) -> Result<Option<Repeat>> {
        let (mut steps, mut expected, mut repeat) = (Vec::new(), self.finished, None);
        for (index, event) in events {
            if index < expected {
                continue;
            }
            let (finished, end) = match event {
                Event::Rows(stretch) => (current.advance(stretch), None),
                Event::End(Ok(columns)) => (vec![current.close(None)], Some(Ok(columns))),
                Event::End(failure) => (Vec::new(), Some(failure)),
            };
            repeat = finished
                .iter()
                .flat_map(Step::keys)
                .find_map(|key| self.admit(key, index, &mut current.keys));
            if repeat.is_some() {
                break;
            }
            steps.extend(finished);
            if let Some(columns) = end {
                let Current { keys, doubts, .. } = std::mem::take(current);
                if columns.is_ok() {
                    self.keys.absorb(keys);
                }
                steps.push(Step::Commit(Box::new(self.outcome(index, columns, doubts))));
                expected += 1;
            }
        }
        self.perform(steps)?;
        Ok(repeat)
    }

    fn admit(&self, key: u64, index: usize, own: &mut KeySet) -> Option<Repeat> {
        if own.contains(key) {
            return Some(Repeat::Within(index));
        }
        own.insert(key);
        self.keys.contains(key).then_some(Repeat::Across)
    }

    fn perform(&mut self, mut steps: Vec<Step>) -> Result<()> {
        let is_raw = |step: &&mut Step| matches!(step, Step::Objects(objects) if !objects.is_empty());
        let raw: Vec<&mut Step> = steps.iter_mut().filter(is_raw).collect();
        raw.into_par_iter().with_max_len(1).try_for_each(|step| -> Result<()> {
            if let Step::Objects(objects) = step {
                *step = Step::Records(self.worker.records(std::mem::take(objects))?);
            }
            Ok(())
        })?;
        for step in steps {
            match step {
                Step::Objects(_) => (),
                Step::Records(records) => {
                    self.progress.objects += records.tally.keys.len() as u64;
                    self.progress.curves += records.tally.curves;
                    self.doubts.absorb(records.doubts);
                    self.journal.write(&records.frame)?;
                }
                Step::Commit(outcome) => self.commit(vec![*outcome])?,
            }
        }
        self.journal.flush()
    }

    /// Half a file would be a silent misread, so one that failed leaves no records.
    fn commit(&mut self, mut outcomes: Vec<Outcome>) -> Result<()> {
        if outcomes.iter().all(|outcome| outcome.columns.is_err()) {
            self.roll_back()?;
        }
        let first = outcomes.iter_mut().find(|outcome| outcome.columns.is_ok());
        first.into_iter().for_each(|first| first.doubts.absorb(std::mem::take(&mut self.doubts)));
        self.journal.commit(outcomes.clone())?;
        for outcome in outcomes {
            self.report.add(outcome);
            self.finished += 1;
        }
        Ok(())
    }

    /// Reads these inputs as one table in any order. Returns false if an object continues an earlier input's.
    fn regroup(&mut self, inputs: Range<usize>) -> Result<bool> {
        let (mut feed, mut spill) =
            (Feed::new(self.worker.source, inputs.clone()), Spill::new(self.scratch_folder, MAX_BYTES));
        let (mut outcomes, mut doubts) = (Vec::new(), Doubts::default());
        let deal = |Parsed { mut rows, input, .. }| Ok((rows.take_doubts(), Dealt::new(input, &rows)?));
        let (worker, mut tasks, mut dealt) = (self.worker, feed.next_batch(), Vec::new());
        while !tasks.is_empty() {
            let ((next, written), (events, outcome)) = rayon::join(
                || rayon::join(|| feed.next_batch(), || spill.add(&dealt)),
                || read(worker, tasks, deal),
            );
            written.and(outcome)?;
            dealt.clear();
            for (index, event) in events {
                match event {
                    _ if index < inputs.start + outcomes.len() => (),
                    Event::Rows((more, rows)) => {
                        doubts.absorb(more);
                        dealt.push(rows);
                    }
                    Event::End(columns) => {
                        outcomes.push(self.outcome(index, columns, std::mem::take(&mut doubts)))
                    }
                }
            }
            tasks = next;
            feed.skip_to(inputs.start + outcomes.len());
            self.show_progress(feed.position())?;
        }
        spill.add(&std::mem::take(&mut dealt))?;

        let mut is_new = true;
        spill.drain(&|index| outcomes[index - inputs.start].columns.is_ok(), &mut |objects| {
            is_new &= !objects.iter().any(|object| self.keys.contains(object.key()));
            if is_new {
                objects.iter().for_each(|object| self.keys.insert(object.key()));
                self.perform(vec![Step::Objects(objects)])?;
            }
            self.show_progress(feed.position())
        })?;
        if is_new {
            self.report.files_regrouped += inputs.len() as u64;
            self.commit(outcomes)?;
        }
        Ok(is_new)
    }

    fn show_progress(&self, bytes: u64) -> Result<()> {
        (self.show)(Progress { bytes, ..self.progress });
        self.worker.go_on()
    }
}

/// Reads the tasks in parallel. Returns their events, each with the number of its input, up to the first error.
fn read<R: Send>(
    worker: &Worker,
    tasks: Vec<(usize, Task)>,
    digest: impl Fn(Parsed) -> Result<R> + Sync,
) -> (Vec<(usize, Event<R>)>, Result<()>) {
    let read = |(index, task): (usize, Task)| {
        worker.go_on()?;
        let events = task.read(worker.source, index, &digest)?;
        Ok(events.into_iter().map(move |event| (index, event)))
    };
    let (all, mut events): (Vec<Result<_>>, _) =
        (tasks.into_par_iter().with_max_len(1).map(read).collect(), Vec::new());
    let outcome = all.into_iter().try_for_each(|more| more.map(|more| events.extend(more)));
    (events, outcome)
}

/// Whether the points of these events, if they had any, have shrunk by [`SHRINKAGE`].
fn shrinks(events: &[(usize, Event<Stretch>)]) -> Option<bool> {
    let (mut parsed, mut held) = (0, 0);
    for (_, event) in events {
        if let Event::Rows(stretch) = event {
            (parsed, held) = (parsed + stretch.parsed_bytes, held + stretch.held_bytes());
        }
    }
    (parsed > 0).then_some(held * SHRINKAGE < parsed)
}

/// The mean size of the objects that end among these events.
fn object_bytes(events: &[(usize, Event<Stretch>)]) -> usize {
    let (mut bytes, mut objects) = (0, 0);
    for (_, event) in events {
        match event {
            Event::Rows(stretch) => {
                bytes += stretch.parsed_bytes;
                objects += stretch.between.tally.keys.len() + usize::from(stretch.last.is_some());
            }
            Event::End(_) => objects += 1,
        }
    }
    bytes / objects.max(1)
}
