//! Turns objects into records, on whichever thread has just parsed them.

use rayon::prelude::*;
use rowave_curve::Object;

use crate::error::{IoError, Kind, Result};
use crate::feed::Parsed;
use crate::frames;
use crate::join::{Joiner, RawObject};
use crate::journal::{Frame, Tally};
use crate::report::Doubts;
use crate::source::Source;

/// The records of some objects, ready for the journal.
#[derive(Default)]
pub(crate) struct Records {
    pub tally: Tally,
    pub doubts: Doubts,
    pub frame: Vec<u8>,
}

/// Consecutive rows. Its first and last object may go on in its neighbours, so they are still raw.
pub(crate) struct Stretch {
    pub first: Option<RawObject>,
    pub between: Records,
    pub last: Option<RawObject>,
    pub doubts: Doubts,
    /// The memory that its points took when they were parsed.
    pub parsed_bytes: usize,
}

impl Stretch {
    /// The memory that it takes now.
    pub(crate) fn held_bytes(&self) -> usize {
        self.between.frame.len() + self.first.iter().chain(&self.last).map(RawObject::bytes).sum::<usize>()
    }
}

/// Makes an object's records: their number, and their bytes.
pub(crate) type Work<'a> = &'a (dyn Fn(Object) -> Result<(u64, Vec<u8>)> + Sync);

pub(crate) struct Worker<'a> {
    pub source: &'a dyn Source,
    pub work: Work<'a>,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

impl Worker<'_> {
    pub(crate) fn go_on(&self) -> Result<()> {
        if (self.should_stop)() {
            Err(IoError::cause("the run was interrupted").of_kind(Kind::Interrupted))
        } else {
            Ok(())
        }
    }

    /// Each object can be stolen on its own, so that no thread waits long for the end of a batch.
    pub(crate) fn records(&self, mut objects: Vec<RawObject>) -> Result<Records> {
        if objects.is_empty() {
            return Ok(Records::default());
        }
        let keys = objects.iter().map(RawObject::key).collect();
        let curves = objects.iter().map(|object| object.bands() as u64).sum();
        let left_out = objects.iter().flat_map(|object| object.refusals(self.source)).collect();
        let warnings = objects.iter_mut().filter_map(RawObject::mend_times).map(String::from).collect();
        let doubts = Doubts { warnings, without_id: 0, left_out };
        let record = |object: RawObject| self.go_on().and_then(|()| object.finish()).and_then(self.work);
        let (counts, bytes): (Vec<u64>, Vec<Vec<u8>>) =
            objects.into_par_iter().with_max_len(1).map(record).collect::<Result<_>>()?;
        let tally = Tally { keys, curves, records: counts.iter().sum() };
        Ok(Records { frame: frames::encode(&Frame::<()>::Records(tally.clone()), &bytes)?, tally, doubts })
    }

    pub(crate) fn stretch(&self, Parsed { mut rows, input, is_whole }: Parsed) -> Result<Stretch> {
        let (mut joiner, doubts) = (Joiner::default(), rows.take_doubts());
        rows.pieces.into_iter().for_each(|piece| joiner.add(input, piece));
        joiner.add_packed(input, &rows.packed.0)?;
        let mut objects = joiner.into_objects();
        let parsed_bytes = objects.iter().map(RawObject::bytes).sum();
        let first = (!is_whole && !objects.is_empty()).then(|| objects.remove(0));
        let last = objects.pop_if(|_| !is_whole);
        Ok(Stretch { first, between: self.records(objects)?, last, doubts, parsed_bytes })
    }
}
