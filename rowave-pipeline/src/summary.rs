use std::collections::{BTreeMap, BTreeSet};

use rowave_curve::Dropped;

use crate::{Detection, Measurement, Status};

/// The counts of a run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// All curves, fitted or not.
    pub curves: u64,
    /// Their points.
    pub points: u64,
    /// The rows that were left out of them.
    pub dropped: Dropped,
    /// The curves that were not fitted, by cause.
    pub skipped: BTreeMap<Status, u64>,
    /// The curves that passed the screen.
    pub screened: u64,
    /// Those that the classifier accepted and the veto then removed.
    pub vetoed: u64,
    /// The fields that they lie in.
    pub vetoed_fields: BTreeSet<String>,
    /// The candidates that are left.
    pub candidates: u64,
}

impl Summary {
    /// The curves that were fitted.
    pub fn fitted(&self) -> u64 {
        self.curves - self.skipped.values().sum::<u64>()
    }

    pub(crate) fn add_measurement(&mut self, measurement: &Measurement) {
        self.curves += 1;
        self.points += measurement.n_obs;
        self.dropped += measurement.dropped;
        if measurement.status != Status::Ok {
            *self.skipped.entry(measurement.status).or_default() += 1;
        }
    }

    pub(crate) fn add_detection(&mut self, detection: &Detection) {
        self.add_measurement(detection.measurement());
        self.screened += u64::from(detection.is_screened());
        self.candidates += u64::from(detection.is_candidate());
        if detection.is_vetoed() {
            self.vetoed += 1;
            self.vetoed_fields.insert(detection.measurement().field.clone());
        }
    }
}
