//! Turns curves into records, on whichever thread has just parsed them.

use rayon::prelude::*;
use serde::Serialize;

use super::journal::Frame;
use super::{Scan, frames};
use crate::NamedCurve;
use crate::error::Result;
use crate::raw::{Parsed, RawCurve};

/// The records of some curves, ready for the journal.
#[derive(Default)]
pub(super) struct Records {
    pub keys: Vec<u64>,
    pub frame: Vec<u8>,
}

/// Consecutive rows. The curves of its first and last id may go on in its neighbours, so they are still raw.
#[derive(Default)]
pub(super) struct Stretch {
    pub first: Vec<RawCurve>,
    pub between: Records,
    pub last: Vec<RawCurve>,
    pub warnings: Vec<String>,
    /// The memory that its points took when they were parsed.
    pub parsed_bytes: usize,
}

impl Stretch {
    /// The memory that it takes now.
    pub(super) fn held_bytes(&self) -> usize {
        self.between.frame.len() + self.first.iter().chain(&self.last).map(RawCurve::bytes).sum::<usize>()
    }
}

pub(super) struct Worker<'a, T> {
    pub scan: &'a Scan<'a>,
    pub work: &'a (dyn Fn(NamedCurve) -> Option<T> + Sync),
}

impl<T: Serialize + Send> Worker<'_, T> {
    /// Each curve can be stolen on its own, so that no thread waits long for the end of a batch.
    pub(super) fn records(&self, curves: Vec<RawCurve>) -> Result<Records> {
        if curves.is_empty() {
            return Ok(Records::default());
        }
        let keys: Vec<u64> = curves.iter().map(RawCurve::key).collect();
        let record =
            |curve: RawCurve| self.scan.go_on().and_then(|()| curve.finish()).map(self.work).transpose();
        let records = curves.into_par_iter().with_max_len(1).filter_map(record).collect::<Result<_>>()?;
        Ok(Records { frame: frames::encode(&Frame::<T>::Records(keys.clone(), records))?, keys })
    }

    pub(super) fn stretch(&self, parsed: Parsed) -> Result<Stretch> {
        let Parsed { mut curves, warnings, is_whole } = parsed;
        let parsed_bytes = curves.iter().map(RawCurve::bytes).sum();
        let edges = [curves.first(), curves.last()]
            .map(|edge| edge.filter(|_| !is_whole).map(|edge| edge.id.clone()));
        let [first, last] =
            edges.map(|id| curves.extract_if(.., |curve| Some(&curve.id) == id.as_ref()).collect());
        Ok(Stretch { first, between: self.records(curves)?, last, warnings, parsed_bytes })
    }
}
