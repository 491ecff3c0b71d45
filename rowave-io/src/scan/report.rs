use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::IoError;
use crate::error::{Kind, Result};
use crate::inputs::Input;

/// How reading one input ended.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Outcome {
    fingerprint: u64,
    /// The columns that were chosen, or why it failed.
    pub columns: Result<Option<String>>,
    warnings: BTreeSet<String>,
}

fn fingerprint(input: &Input) -> u64 {
    xxh3_64(format!("{:?}", (&input.path, &input.id, input.bytes, input.modified)).as_bytes())
}

impl Outcome {
    pub(super) fn new(input: &Input, columns: Result<Option<String>>, warnings: BTreeSet<String>) -> Self {
        Self { fingerprint: fingerprint(input), columns, warnings }
    }

    /// Whether reading `input` now would end the same way. A refusal by the system may have been lifted.
    pub(super) fn still_holds_for(&self, input: &Input) -> bool {
        self.fingerprint == fingerprint(input)
            && !self.columns.as_ref().is_err_and(|error| error.is(Kind::System))
    }
}

/// What happened to the inputs of a scan.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The files that were read whole.
    pub files_read: u64,
    /// How many files an interrupted scan had already finished.
    pub files_resumed: u64,
    /// The files in folders that hold no table, such as a README.
    pub files_passed_over: u64,
    /// The files whose curves were interleaved, and were regrouped on disk.
    pub files_regrouped: u64,
    /// The files that could not be read. None of their curves is in the result.
    pub failures: Vec<IoError>,
    /// Each choice of columns, with the number of files that had it.
    pub columns: BTreeMap<String, u64>,
    /// Each warning, with the number of files that gave it.
    pub warnings: BTreeMap<String, u64>,
}

impl ReadReport {
    pub(super) fn add(&mut self, input: &Input, outcome: Outcome) {
        match outcome.columns {
            Ok(columns) => {
                self.files_read += 1;
                columns.into_iter().for_each(|columns| *self.columns.entry(columns).or_default() += 1);
                outcome
                    .warnings
                    .into_iter()
                    .for_each(|warning| *self.warnings.entry(warning).or_default() += 1);
            }
            Err(error) if input.may_be_other && error.is(Kind::NotATable) => self.files_passed_over += 1,
            Err(error) => self.failures.push(error),
        }
    }
}
