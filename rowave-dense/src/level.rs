//! A record in bins of one width, and how much like an event's start each bin is.

use std::ops::Range;

use rowave_visits::robust::{median, sums};

use crate::predictor::{MEDIAN_SIZE, Predictor, REACH, Values};
use crate::record::Record;

/// Each level's bins are this many times as wide as the last's.
const WIDENING: usize = 4;
/// The shapes that are looked for start at once, and decay over so many bins. Those of all levels are an octave apart,
/// which loses 6% of the signal at worst.
const DECAYS: [f64; 2] = [1.0, 2.0];
/// With fewer bins than this, too little is known of a width.
const FEWEST_BINS: usize = 256;
/// The scatter is measured in blocks of so many bins, and the local one in so many blocks.
const BLOCK: usize = 48;
const LOCAL_BLOCKS: usize = 3;
/// The local scatter is this many times the record's often enough by chance.
const CHANCE_EXCESS: f64 = 1.25;

/// One run, in bins.
struct Binned {
    value: Vec<f64>,
    is_open: Vec<bool>,
}

/// How much like one shape each bin of each run is.
struct Response {
    decay: f64,
    /// In units of the local scatter.
    z: Vec<Vec<f64>>,
    /// That scatter, for each block.
    scatter: Vec<Vec<f64>>,
}

pub(crate) struct Level {
    /// The exposures in a bin.
    pub width: usize,
    pub predictor: Predictor,
    runs: Vec<Binned>,
    responses: Vec<Response>,
}

impl Level {
    /// All that the record is long enough for, the finest first. There are none if that cannot be predicted.
    pub(crate) fn all_of(record: &Record) -> Vec<Self> {
        std::iter::successors(Some(1), |width| Some(width * WIDENING))
            .map_while(|width| Self::new(record, width))
            .collect()
    }

    fn new(record: &Record, width: usize) -> Option<Self> {
        let bin = |run: &crate::record::Run| {
            let end = if run.filled.len() / width > REACH { run.filled.len() } else { 0 };
            let is_open = |bin: &[bool]| 2 * bin.iter().filter(|&&is_open| is_open).count() > width;
            if width == 1 {
                return Binned { value: run.filled[..end].into(), is_open: run.is_open[..end].into() };
            }
            Binned {
                value: means(&run.filled[..end], width),
                is_open: run.is_open[..end].chunks_exact(width).map(is_open).collect(),
            }
        };
        let runs: Vec<Binned> = record.runs.iter().map(bin).collect();
        (runs.iter().map(|run| run.value.len()).sum::<usize>() >= FEWEST_BINS).then_some(())?;
        let values: Vec<Values> = runs.iter().map(|run| (&run.value[..], &run.is_open[..])).collect();
        let predictor = Predictor::learn(&values)?;
        let surprises: Vec<Vec<f64>> = runs
            .iter()
            .map(|run| if run.value.is_empty() { Vec::new() } else { predictor.surprises(&run.value) })
            .collect();
        let responses =
            DECAYS.iter().map(|&decay| Response::new(decay, &surprises, &runs)).collect::<Option<_>>()?;
        Some(Self { width, predictor, runs, responses })
    }

    /// For each bin of a run, the response of the shape that stands out most, up or down.
    pub(crate) fn z(&self, run: usize) -> impl Iterator<Item = f64> + Clone {
        (0..self.runs[run].value.len()).map(move |bin| {
            let each = self.responses.iter().map(|response| response.z[run][bin]);
            each.fold(0.0, |most: f64, z| if z.abs() > most.abs() { z } else { most })
        })
    }

    /// The responses of the open bins among these.
    pub(crate) fn open_z(&self, run: usize, bins: Range<usize>) -> impl Iterator<Item = f64> + Clone {
        let is_open = &self.runs[run].is_open;
        let bins = bins.start..bins.end.min(is_open.len());
        self.responses.iter().flat_map(move |response| {
            bins.clone().filter(move |&bin| is_open[bin]).map(move |bin| response.z[run][bin])
        })
    }

    /// Those of all runs.
    pub(crate) fn all_open_z(&self) -> impl Iterator<Item = f64> + Clone {
        (0..self.runs.len()).flat_map(|run| self.open_z(run, 0..usize::MAX))
    }

    /// The best response, times `sign`, of any shape that starts within an `excess` once that is put back at `start`.
    pub(crate) fn strength(&self, run: usize, start: usize, excess: &[f64], sign: f64) -> f64 {
        let all = &self.runs[run].value;
        let own = start / self.width..(start + excess.len()).div_ceil(self.width).min(all.len());
        if own.is_empty() {
            return 0.0;
        }
        let first = own.start.saturating_sub(REACH);
        let mut values = all[first..(own.end + 2 * REACH).min(all.len())].to_vec();
        for (place, excess) in (start..).zip(excess) {
            values
                .get_mut(place / self.width - first)
                .into_iter()
                .for_each(|bin| *bin += excess / self.width as f64);
        }
        let surprises = self.predictor.surprises(&values);
        let best = |response: &Response| {
            let matched = matched(&surprises, response.decay);
            own.clone()
                .map(|bin| sign * matched[bin - first] / response.scatter[run][bin / BLOCK])
                .fold(0.0, f64::max)
        };
        self.responses.iter().map(best).fold(0.0, f64::max)
    }
}

impl Response {
    fn new(decay: f64, surprises: &[Vec<f64>], runs: &[Binned]) -> Option<Self> {
        let mut z: Vec<Vec<f64>> = surprises.iter().map(|surprises| matched(surprises, decay)).collect();
        // The sizes of the open bins, and each block's median and count of them.
        let mut all = Vec::with_capacity(z.iter().map(Vec::len).sum());
        let mut block = |(z, is_open): (&[f64], &[bool])| {
            let (mut sizes, mut count) = ([0.0; BLOCK], 0);
            for (z, &is_open) in z.iter().zip(is_open) {
                sizes[count] = z.abs();
                count += usize::from(is_open);
            }
            all.extend_from_slice(&sizes[..count]);
            (median(&mut sizes[..count]) / MEDIAN_SIZE, count as f64)
        };
        let of_run = |(z, run): (&Vec<f64>, &Binned)| {
            z.chunks(BLOCK).zip(run.is_open.chunks(BLOCK)).map(&mut block).collect()
        };
        let blocks: Vec<Vec<(f64, f64)>> = z.iter().zip(runs).map(of_run).collect();
        let whole = Some(median(&mut all) / MEDIAN_SIZE).filter(|whole| whole.is_normal())?;
        let mut scatter = Vec::with_capacity(runs.len());
        for (z, blocks) in z.iter_mut().zip(blocks) {
            // Few bins lean on the whole record.
            let mean = |blocks: &[(f64, f64)]| {
                let (sum, count) = blocks.iter().fold((8.0 * whole, 8.0), |(sum, total), (size, count)| {
                    (sum + size * count, total + count)
                });
                sum / count
            };
            // Trouble may begin or end at once, so the worse side counts.
            let local = |place: usize| {
                let before = mean(&blocks[(place + 1).saturating_sub(LOCAL_BLOCKS)..=place]);
                let after = mean(&blocks[place..(place + LOCAL_BLOCKS).min(blocks.len())]);
                whole.max(before.max(after) / CHANCE_EXCESS)
            };
            let own: Vec<f64> = (0..blocks.len()).map(local).collect();
            for (z, unit) in z.chunks_mut(BLOCK).zip(own.iter().map(|scatter| scatter.recip())) {
                z.iter_mut().for_each(|z| *z *= unit);
            }
            scatter.push(own);
        }
        Some(Self { decay, z, scatter })
    }
}

/// From each place on, the sum of the surprises under a decaying exponential.
fn matched(surprises: &[f64], decay: f64) -> Vec<f64> {
    let (memory, mut sums) = ((-decay.recip()).exp(), surprises.to_vec());
    sums.iter_mut().rev().fold(0.0, |later, sum| {
        *sum += memory * later;
        *sum
    });
    sums
}

fn means(values: &[f64], width: usize) -> Vec<f64> {
    values.chunks_exact(width).map(|bin| sums(width, |i| [bin[i]])[0] / width as f64).collect()
}
