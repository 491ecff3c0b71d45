//! What a run tells of its inputs.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::error::{IoError, Kind, Result};

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// Of the inputs' bytes.
    pub bytes: u64,
    /// The objects that have been worked on.
    pub objects: u64,
    /// Their bands.
    pub curves: u64,
}

/// How reading one input ended.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// The input as it was then, unless that cannot be told.
    pub fingerprint: Option<u64>,
    pub is_optional: bool,
    /// The columns that were chosen, or why it failed.
    pub columns: Result<Option<String>>,
    pub warnings: BTreeSet<String>,
    pub left_out: Vec<IoError>,
}

impl Outcome {
    /// Whether reading the input now would end the same way. A refusal by the system may have been lifted.
    pub(crate) fn still_holds(&self, fingerprint: Option<u64>) -> bool {
        fingerprint.is_some()
            && self.fingerprint == fingerprint
            && !self.columns.as_ref().is_err_and(|error| error.is(Kind::System))
    }
}

/// What happened to the inputs of a run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The files that were read whole.
    pub files_read: u64,
    /// How many files an interrupted run had already finished.
    pub files_resumed: u64,
    /// The files in folders that hold no table, such as a README.
    pub files_passed_over: u64,
    /// The further names, such as links, of files that were read under another.
    pub files_repeated: u64,
    /// The files whose objects were interleaved, and were regrouped on disk.
    pub files_regrouped: u64,
    /// The files that could not be read. None of their curves is in the result.
    pub failures: Vec<IoError>,
    /// The curves whose rows could not be put together. They are in the result, without points.
    pub left_out: Vec<IoError>,
    /// Each choice of columns, with the number of files that had it.
    pub columns: BTreeMap<String, u64>,
    /// Each warning, with the number of files that gave it.
    pub warnings: BTreeMap<String, u64>,
}

impl ReadReport {
    pub(crate) fn add(&mut self, outcome: Outcome) {
        self.left_out.extend(outcome.left_out);
        match outcome.columns {
            Ok(columns) => {
                self.files_read += 1;
                columns.into_iter().for_each(|columns| *self.columns.entry(columns).or_default() += 1);
                outcome
                    .warnings
                    .into_iter()
                    .for_each(|warning| *self.warnings.entry(warning).or_default() += 1);
            }
            Err(error) if outcome.is_optional && error.is(Kind::NotATable) => self.files_passed_over += 1,
            Err(error) => self.failures.push(error),
        }
    }
}
