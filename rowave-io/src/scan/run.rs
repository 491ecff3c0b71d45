//! The course of a scan.
//!
//! Inputs are first taken to be grouped by id, so each curve is handed on as soon as the next id starts.
//! The keys of finished curves are remembered. If one comes again within an input, that input's records are
//! withdrawn and it is regrouped on disk. If one comes again in another input, all inputs are.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::feed::{Event, Feed, SHRINKAGE, Task};
use super::journal::Journal;
use super::keys::KeySet;
use super::report::{Outcome, ReadReport};
use super::spill::Spill;
use super::work::{Records, Stretch, Worker};
use super::{Progress, Scan};
use crate::error::Result;
use crate::raw::{Parsed, RawCurve};

/// Where a curve that had seemed finished came again.
enum Repeat {
    Within(usize),
    Across,
}

/// What a batch adds to the journal, once its curves have been worked on.
enum Step {
    Curves(Vec<RawCurve>),
    Records(Records),
    Commit(Box<Outcome>),
}

impl Step {
    fn keys(&self) -> Vec<u64> {
        match self {
            Self::Curves(curves) => curves.iter().map(RawCurve::key).collect(),
            Self::Records(records) => records.keys.clone(),
            Self::Commit(_) => Vec::new(),
        }
    }
}

/// The input that is being read.
#[derive(Default)]
struct Current {
    /// The curves of its latest id, which the next rows may continue.
    open: Vec<RawCurve>,
    keys: KeySet,
    warnings: BTreeSet<String>,
}

impl Current {
    /// Continues the open curves, and returns the steps for those that are finished.
    fn advance(&mut self, stretch: Stretch) -> Result<Vec<Step>> {
        let Stretch { first, between, last, warnings, .. } = stretch;
        self.warnings.extend(warnings);
        let mut steps = Vec::new();
        for piece in first {
            if self.open.first().is_some_and(|open| open.id != piece.id) {
                steps.push(Step::Curves(std::mem::take(&mut self.open)));
            }
            match self.open.iter_mut().find(|open| open.band == piece.band) {
                Some(open) => open.append(piece)?,
                None => self.open.push(piece),
            }
        }
        if !(between.keys.is_empty() && last.is_empty()) {
            steps.extend([Step::Curves(std::mem::replace(&mut self.open, last)), Step::Records(between)]);
        }
        Ok(steps)
    }
}

pub(super) struct Run<'a, T> {
    scan: &'a Scan<'a>,
    worker: &'a Worker<'a, T>,
    pub journal: &'a mut Journal,
    pub report: ReadReport,
    /// The number of inputs that are committed, and the keys of their curves.
    finished: usize,
    keys: KeySet,
    curves: u64,
}

impl<'a, T: Serialize + DeserializeOwned + Send> Run<'a, T> {
    pub(super) fn new(worker: &'a Worker<T>, journal: &'a mut Journal) -> Self {
        Self {
            scan: worker.scan,
            worker,
            journal,
            report: ReadReport::default(),
            finished: 0,
            keys: KeySet::default(),
            curves: 0,
        }
    }

    /// Takes over the leading inputs that an earlier scan finished and that have not changed since.
    pub(super) fn resume(&mut self, settings: &str) -> Result<()> {
        let files = &self.scan.inputs.files;
        self.journal.resume::<T>(settings, |outcomes, keys| {
            let inputs = &files[self.finished..];
            let holds = outcomes.len() <= inputs.len()
                && outcomes.iter().zip(inputs).all(|(o, input)| o.still_holds_for(input));
            if holds {
                self.finished += outcomes.len();
                self.curves += keys.len() as u64;
                keys.into_iter().for_each(|key| self.keys.insert(key));
                inputs.iter().zip(outcomes).for_each(|(input, outcome)| self.report.add(input, outcome));
            }
            holds
        })?;
        self.report.files_resumed = self.finished as u64;
        Ok(())
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        let mut repeat = self.stream()?;
        while let Some(Repeat::Within(index)) = repeat {
            self.journal.roll_back()?;
            repeat = if self.regroup(index..index + 1)? { self.stream()? } else { Some(Repeat::Across) };
        }
        if repeat.is_some() {
            self.journal.clear()?;
            (self.report, self.keys, self.finished, self.curves) = Default::default();
            self.regroup(0..self.scan.inputs.len())?;
        }
        self.journal.flush()
    }

    /// Works through the unfinished inputs. Three batches are under way at once: one is cut from the inputs,
    /// one is parsed and worked on, and one has its edges joined and goes to the journal.
    fn stream(&mut self) -> Result<Option<Repeat>> {
        let (scan, worker) = (self.scan, self.worker);
        let mut feed = Feed::new(&scan.inputs.files, self.finished, scan.options);
        let (mut tasks, mut events, mut current) = (feed.next_batch(), Vec::new(), Current::default());
        while !(tasks.is_empty() && events.is_empty()) {
            let position = feed.position();
            let ((next, repeat), (worked, outcome)) = rayon::join(
                || rayon::join(|| feed.next_batch(), || self.consume(events, &mut current)),
                || read(scan, tasks, |parsed| worker.stretch(parsed)),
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
            let input = &self.scan.inputs.files[index];
            let (finished, end) = match event {
                Event::Rows(stretch) => match current.advance(stretch) {
                    Ok(finished) => (finished, None),
                    Err(error) => (Vec::new(), Some(Err(error.in_file(&input.path)))),
                },
                Event::End(Ok(columns)) => {
                    (vec![Step::Curves(std::mem::take(&mut current.open))], Some(Ok(columns)))
                }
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
                let Current { keys, warnings, .. } = std::mem::take(current);
                if columns.is_ok() {
                    self.keys.absorb(keys);
                }
                steps.push(Step::Commit(Box::new(Outcome::new(input, columns, warnings))));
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
        let is_raw = |step: &&mut Step| matches!(step, Step::Curves(curves) if !curves.is_empty());
        let raw: Vec<&mut Step> = steps.iter_mut().filter(is_raw).collect();
        raw.into_par_iter().with_max_len(1).try_for_each(|step| -> Result<()> {
            if let Step::Curves(curves) = step {
                *step = Step::Records(self.worker.records(std::mem::take(curves))?);
            }
            Ok(())
        })?;
        for step in steps {
            match step {
                Step::Curves(_) => (),
                Step::Records(records) => {
                    self.curves += records.keys.len() as u64;
                    self.journal.write(&records.frame)?;
                }
                Step::Commit(outcome) => self.commit(vec![*outcome])?,
            }
        }
        self.journal.flush()
    }

    /// Half a file would be a silent misread, so one that failed leaves no records.
    fn commit(&mut self, outcomes: Vec<Outcome>) -> Result<()> {
        if outcomes.iter().all(|outcome| outcome.columns.is_err()) {
            self.journal.roll_back()?;
        }
        self.journal.commit(outcomes.clone())?;
        for outcome in outcomes {
            self.report.add(&self.scan.inputs.files[self.finished], outcome);
            self.finished += 1;
        }
        Ok(())
    }

    /// Reads these inputs as one table in any order. Returns false if a curve continues an earlier input's.
    fn regroup(&mut self, inputs: Range<usize>) -> Result<bool> {
        let (files, folder) = (&self.scan.inputs.files[..inputs.end], self.scan.scratch_folder());
        let (mut feed, mut spill) = (Feed::new(files, inputs.start, self.scan.options), Spill::new(&folder));
        let (mut outcomes, mut warnings) = (Vec::new(), BTreeSet::new());
        while inputs.start + outcomes.len() < inputs.end {
            let (events, outcome) = read(self.scan, feed.next_batch(), Ok);
            outcome?;
            for (index, event) in events {
                match event {
                    _ if index < inputs.start + outcomes.len() => (),
                    Event::Rows(parsed) => {
                        warnings.extend(parsed.warnings);
                        parsed.curves.into_iter().try_for_each(|piece| spill.add(&(index, piece)))?;
                    }
                    Event::End(columns) => {
                        outcomes.push(Outcome::new(&files[index], columns, std::mem::take(&mut warnings)))
                    }
                }
            }
            feed.skip_to(inputs.start + outcomes.len());
            self.show_progress(feed.position())?;
        }

        let mut is_new = true;
        spill.drain(&|index| outcomes[index - inputs.start].columns.is_ok(), &mut |curves| {
            is_new &= !curves.iter().any(|curve| self.keys.contains(curve.key()));
            if is_new {
                curves.iter().for_each(|curve| self.keys.insert(curve.key()));
                self.perform(vec![Step::Curves(curves)])?;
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
        self.scan.progress.into_iter().for_each(|show| show(Progress { bytes, curves: self.curves }));
        self.scan.go_on()
    }
}

/// Reads the tasks in parallel. Returns their events, each with the number of its input, up to the first error.
fn read<R: Send>(
    scan: &Scan,
    tasks: Vec<(usize, Task)>,
    digest: impl Fn(Parsed) -> Result<R> + Sync,
) -> (Vec<(usize, Event<R>)>, Result<()>) {
    let read = |(index, task): (usize, Task)| {
        scan.go_on()?;
        let events = task.read(&scan.inputs.files[index], scan.options, &digest)?;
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
