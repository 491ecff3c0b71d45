//! Takes the best events, sets them aside, and looks again.

use std::ops::Range;

use crate::extent::{Bridging, Onset, extent};
use crate::level::Level;
use crate::predictor::{Predictor, REACH};
use crate::record::Record;

/// What stands out by less is not set aside. Noise reaches it about once in a TESS sector.
pub(crate) const NOTABLE: f64 = 4.3;
/// A round finds what no stronger neighbour hides, and few chains of neighbours are longer than this.
const ROUNDS: usize = 10;
/// Parts that no more exposures than this lie between are one event with several peaks.
const JOINED: usize = 2;

/// An event or a dip that has been set aside.
#[derive(Clone)]
pub(crate) struct Found {
    pub run: usize,
    pub exposures: Range<usize>,
    pub sign: f64,
}

/// A record without its events, and what it then does at each width.
pub(crate) struct Search {
    pub record: Record,
    pub levels: Vec<Level>,
    /// In order of time.
    pub found: Vec<Found>,
}

impl Search {
    /// Dips are set aside too, or their shoulders would pass for events. `None` if the record cannot be predicted.
    pub(crate) fn of(mut record: Record) -> Option<Self> {
        let (mut levels, mut found) = (Level::all_of(&record), Vec::new());
        if record.runs.iter().any(|run| run.is_open.contains(&false)) {
            fill(&mut record, &levels.first()?.predictor);
            levels = Level::all_of(&record);
        }
        for _ in 0..ROUNDS {
            let (predictor, before) = (&levels.first()?.predictor, found.len());
            for (place, run) in record.runs.iter_mut().enumerate() {
                let bridging = &mut Bridging::default();
                for onset in onsets(&levels, place, run.time.len()) {
                    let exposures = extent(run, predictor, bridging, onset);
                    if run.is_open[exposures.clone()].contains(&true) {
                        run.is_open[exposures.clone()].fill(false);
                        found.push(Found { run: place, exposures, sign: onset.sign });
                    }
                }
            }
            if found.len() == before {
                break;
            }
            fill(&mut record, predictor);
            let again = Level::all_of(&record);
            if again.is_empty() {
                break;
            }
            levels = again;
        }
        let found = joined(&record, found);
        Some(Self { record, levels, found })
    }

    /// Each exposure of `found` less the predicted light, or 0 if it is missing.
    pub(crate) fn excess(&self, found: &Found) -> Vec<f64> {
        let run = &self.record.runs[found.run];
        found
            .exposures
            .clone()
            .map(|i| if run.observed[i].is_nan() { 0.0 } else { run.observed[i] - run.filled[i] })
            .collect()
    }
}

fn fill(record: &mut Record, predictor: &Predictor) {
    for run in &mut record.runs {
        let unknown: Vec<usize> = (0..run.is_open.len()).filter(|&i| !run.is_open[i]).collect();
        predictor.fill(&mut run.filled, &unknown);
    }
}

/// The bins of a run that stand out more than any that could have made them do so.
fn onsets(levels: &[Level], run: usize, length: usize) -> Vec<Onset> {
    let (mut strongest, mut notable) = (vec![0.0_f64; length], Vec::new());
    for level in levels {
        for (bin, z) in level.z(run).enumerate().filter(|(_, z)| z.abs() > NOTABLE) {
            let onset = Onset { start: bin * level.width, width: level.width, sign: z.signum() };
            strongest[onset.start] = strongest[onset.start].max(z.abs());
            notable.push((z.abs(), onset));
        }
    }
    let all = notable.clone();
    notable.retain(|(z, onset)| {
        let (before, after) = strongest.split_at(onset.start);
        let reach = REACH * onset.width;
        after.iter().take(reach).chain(before.iter().rev().take(reach)).all(|other| other <= z)
    });
    notable.sort_by(|a, b| b.0.total_cmp(&a.0));
    notable.into_iter().map(|(z, onset)| sharpest(&all, z, onset)).collect()
}

/// The narrowest bin of `all` that shows the start of the same event, since a narrow hole is bridged best.
fn sharpest(all: &[(f64, Onset)], z: f64, onset: Onset) -> Onset {
    /// A flare's sudden rise has this share of its significance, and a slow event has no such rise.
    const SHARE: f64 = 0.4;
    let near = onset.start.saturating_sub(onset.width)..onset.start + 2 * onset.width;
    let same = all.iter().filter(|(other_z, other)| {
        other.width < onset.width
            && other.sign == onset.sign
            && near.contains(&other.start)
            && *other_z > SHARE * z
    });
    same.min_by(|a, b| a.1.width.cmp(&b.1.width).then(b.0.total_cmp(&a.0))).map_or(onset, |(_, other)| *other)
}

/// Each with the parts that touch it and go its way.
fn joined(record: &Record, mut parts: Vec<Found>) -> Vec<Found> {
    parts.sort_by_key(|part| (part.sign > 0.0, part.run, part.exposures.start));
    parts.dedup_by(|later, first| {
        let between = || {
            record.runs[first.run].is_open.get(first.exposures.end..later.exposures.start).unwrap_or_default()
        };
        let is_part = (later.run, later.sign) == (first.run, first.sign)
            && between().len() <= REACH
            && between().iter().filter(|&&is_open| is_open).count() <= JOINED;
        if is_part {
            first.exposures.end = first.exposures.end.max(later.exposures.end);
        }
        is_part
    });
    parts.sort_by_key(|part| (part.run, part.exposures.start));
    parts
}
