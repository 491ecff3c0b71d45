//! How many copies each object gives, so that there are so many in all.

use std::collections::BinaryHeap;

use rowave_curve::Object;
use rowave_engine::ReadReport;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::error::{Error, Result};

pub(super) fn key(id: &str, seed: u64) -> u64 {
    xxh3_64_with_seed(id.as_bytes(), seed)
}

/// Every object gives `each` copies, and those whose keys are up to `last` one more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    seed: u64,
    each: u64,
    last: Option<u64>,
}

impl Plan {
    pub(crate) fn copies(&self, host: &Object) -> u64 {
        let is_chosen = self.last.is_some_and(|last| key(host.id(), self.seed) <= last);
        if host.points() > 0 { self.each + u64::from(is_chosen) } else { 0 }
    }
}

/// Sees the key of each object, and keeps no more of them than there are to be copies.
pub(crate) struct Planner {
    seed: u64,
    /// Without one, each object gives one copy.
    wanted: Option<u64>,
    smallest: BinaryHeap<u64>,
    objects: u64,
}

impl Planner {
    pub(crate) fn new(seed: u64, wanted: Option<u64>) -> Self {
        Self { seed, wanted, smallest: BinaryHeap::new(), objects: 0 }
    }

    pub(crate) fn add(&mut self, key: u64) {
        self.objects += 1;
        self.smallest.push(key);
        if self.smallest.len() as u64 > self.wanted.unwrap_or(0) {
            self.smallest.pop();
        }
    }

    /// The plan for `wanted` copies, which must be no more than it was made for.
    pub(crate) fn plan(&self, wanted: Option<u64>) -> Plan {
        let (wanted, objects) = (wanted.unwrap_or(self.objects), self.objects.max(1));
        let last = (wanted % objects)
            .checked_sub(1)
            .and_then(|place| self.smallest.clone().into_sorted_vec().get(place as usize).copied());
        Plan { seed: self.seed, each: wanted / objects, last }
    }

    /// The plan, and the number of objects.
    pub(crate) fn finish(&self, report: &ReadReport) -> Result<(Plan, u64)> {
        match report.failures.first() {
            _ if self.objects > 0 => Ok((self.plan(self.wanted), self.objects)),
            Some(failure) => Err(failure.clone().into()),
            None => Err(Error::Setting("the input has no curve with any point".into())),
        }
    }
}
