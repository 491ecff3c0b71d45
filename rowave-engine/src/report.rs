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

/// What is doubtful about some rows.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Doubts {
    pub warnings: BTreeSet<String>,
    pub without_id: u64,
    /// The curves whose rows could not be put together.
    pub left_out: Vec<IoError>,
}

impl Doubts {
    pub(crate) fn absorb(&mut self, more: Self) {
        self.warnings.extend(more.warnings);
        self.without_id += more.without_id;
        self.left_out.extend(more.left_out);
    }
}

/// How reading one input ended.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// The input as it was then, unless that cannot be told.
    pub fingerprint: Option<u64>,
    pub is_optional: bool,
    /// The columns that were chosen, or why it failed.
    pub columns: Result<Option<String>>,
    pub doubts: Doubts,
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
    /// The rows that were left out because they have no id.
    pub rows_without_id: u64,
    files_without_id: u64,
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
    /// Adds the warnings that need the counts of all inputs.
    pub(crate) fn conclude(&mut self) {
        if self.rows_without_id > 0 {
            let warning = format!(
                "rows without an id were left out, {} in all. If a file is one object, pass --id-column none",
                self.rows_without_id
            );
            self.warnings.insert(warning, self.files_without_id);
        }
    }

    pub(crate) fn add(&mut self, outcome: Outcome) {
        self.left_out.extend(outcome.doubts.left_out);
        match outcome.columns {
            Ok(columns) => {
                self.files_read += 1;
                columns.into_iter().for_each(|columns| *self.columns.entry(columns).or_default() += 1);
                self.rows_without_id += outcome.doubts.without_id;
                self.files_without_id += outcome.doubts.without_id.min(1);
                outcome
                    .doubts
                    .warnings
                    .into_iter()
                    .for_each(|warning| *self.warnings.entry(warning).or_default() += 1);
            }
            Err(error) if outcome.is_optional && error.is(Kind::NotATable) => self.files_passed_over += 1,
            Err(error) => self.failures.push(error),
        }
    }
}
