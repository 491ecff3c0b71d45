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

use super::feed::{Event, Feed};
use super::journal::{Frame, Journal};
use super::keys::KeySet;
use super::report::{Outcome, ReadReport};
use super::spill::Spill;
use super::{Progress, Scan};
use crate::NamedCurve;
use crate::error::Result;
use crate::raw::RawCurve;

/// Where a curve that had seemed finished came again.
enum Repeat {
    Within(usize),
    Across,
}

/// What a batch adds to the journal, once its curves have been worked on.
enum Step {
    Curves(Vec<RawCurve>),
    Commit(Box<Outcome>),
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
    /// Continues the open curves, and returns those that are finished.
    fn advance(&mut self, pieces: Vec<RawCurve>) -> Result<Vec<RawCurve>> {
        let Some(last_id) = pieces.last().map(|piece| piece.id.clone()) else { return Ok(Vec::new()) };
        let (continued, mut curves) = (self.open.len(), std::mem::take(&mut self.open));
        for piece in pieces {
            let is_open = curves[..continued].first().is_some_and(|open| open.id == piece.id);
            match curves[..if is_open { continued } else { 0 }]
                .iter_mut()
                .find(|open| open.band == piece.band)
            {
                Some(open) => open.append(piece)?,
                None => curves.push(piece),
            }
        }
        self.open = curves.extract_if(.., |curve| curve.id == last_id).collect();
        Ok(curves)
    }
}

pub(super) struct Run<'a, T> {
    scan: &'a Scan<'a>,
    work: &'a (dyn Fn(NamedCurve) -> Option<T> + Sync),
    pub journal: &'a mut Journal,
    pub report: ReadReport,
    /// The number of inputs that are committed, and the keys of their curves.
    finished: usize,
    keys: KeySet,
    curves: u64,
}

impl<'a, T: Serialize + DeserializeOwned + Send> Run<'a, T> {
    pub(super) fn new(
        scan: &'a Scan,
        work: &'a (dyn Fn(NamedCurve) -> Option<T> + Sync),
        journal: &'a mut Journal,
    ) -> Self {
        Self {
            scan,
            work,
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

    /// Works through the unfinished inputs, reading each batch while the one before is worked on.
    fn stream(&mut self) -> Result<Option<Repeat>> {
        let mut feed = Feed::new(&self.scan.inputs.files, self.finished, self.scan.options);
        let (mut batch, mut current) = (feed.next_batch(), Current::default());
        while !batch.is_empty() {
            let position = feed.position();
            let (next, repeat) = rayon::join(|| feed.next_batch(), || self.consume(batch, &mut current));
            if let Some(repeat) = repeat? {
                return Ok(Some(repeat));
            }
            self.show_progress(position)?;
            batch = next;
        }
        Ok(None)
    }

    fn consume(&mut self, batch: Vec<(usize, Event)>, current: &mut Current) -> Result<Option<Repeat>> {
        let (mut steps, mut expected, mut repeat) = (Vec::new(), self.finished, None);
        for (index, event) in batch {
            if index < expected {
                continue;
            }
            let input = &self.scan.inputs.files[index];
            let (curves, end) = match event {
                Event::Rows(parsed) => {
                    current.warnings.extend(parsed.warnings);
                    match current.advance(parsed.curves) {
                        Ok(curves) => (curves, None),
                        Err(error) => (Vec::new(), Some(Err(error.in_file(&input.path)))),
                    }
                }
                Event::End(Ok(columns)) => (std::mem::take(&mut current.open), Some(Ok(columns))),
                Event::End(failure) => (Vec::new(), Some(failure)),
            };
            repeat = curves.iter().find_map(|curve| self.admit(curve.key(), index, &mut current.keys));
            if repeat.is_some() {
                break;
            }
            steps.push(Step::Curves(curves));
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

    /// Each curve can be stolen on its own, so that no thread waits long for the end of a batch.
    fn perform(&mut self, steps: Vec<Step>) -> Result<()> {
        let (work, scan) = (self.work, self.scan);
        let frame = |step| match step {
            Step::Curves(curves) => {
                let keys = curves.iter().map(RawCurve::key).collect();
                let records = curves
                    .into_par_iter()
                    .with_max_len(1)
                    .filter_map(|curve| scan.go_on().and_then(|()| curve.finish()).map(work).transpose());
                Ok(Frame::Records(keys, records.collect::<Result<_>>()?))
            }
            Step::Commit(outcome) => Ok(Frame::Commit(vec![*outcome])),
        };
        for frame in steps.into_par_iter().with_max_len(1).map(frame).collect::<Result<Vec<Frame<T>>>>()? {
            match frame {
                Frame::Commit(outcomes) => self.commit(outcomes)?,
                Frame::Records(keys, _) if keys.is_empty() => (),
                Frame::Records(ref keys, _) => {
                    self.curves += keys.len() as u64;
                    self.journal.write(&frame)?;
                }
                Frame::Settings(_) => (),
            }
        }
        self.journal.flush()
    }

    /// Half a file would be a silent misread, so one that failed leaves no records.
    fn commit(&mut self, outcomes: Vec<Outcome>) -> Result<()> {
        if outcomes.iter().all(|outcome| outcome.columns.is_err()) {
            self.journal.roll_back()?;
        }
        self.journal.write(&Frame::<T>::Commit(outcomes.clone()))?;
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
            for (index, event) in feed.next_batch() {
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
