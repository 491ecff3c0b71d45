//! Finds the time that parts one visit from the next, from the gaps between exposures alone.
//!
//! The threshold is a fixed point: 0.4 of the lower quartile of the gaps above it. Descending from the largest gaps,
//! that stops at the break between nights, if there is one. Where times are random it joins the closest sixth, and
//! where they are regular, none.

use std::ops::Range;

use crate::kernels::column_sums;

/// Gaps are counted in quarter octaves below the span.
const BINS: usize = 4 * 48;
/// 0.4 of a gap is this many bins below it.
const BELOW_QUARTILE: usize = 5;
/// With fewer groups than this in a series, they may be seasons.
const MANY_VISITS: usize = 24;
/// A visit lasts at most this many thresholds.
const LONGEST: f64 = 4.0;

struct Gaps {
    /// The gap at the top of bin 0. It is no simple multiple of the span, so regular gaps lie on no bin's edge.
    largest: f64,
    /// How many gaps are in the bins before each.
    larger: [usize; BINS + 1],
}

impl Gaps {
    const SHIFT: u32 = 50;

    fn new(times: &[&[f64]], span: f64) -> Self {
        let (largest, mut larger) = (1.0377 * span, [0; BINS + 1]);
        let (top, factor) = (1.0_f64.to_bits() >> Self::SHIFT, largest.recip());
        for time in times {
            for pair in time.windows(2) {
                let bin = top as i64 - (((pair[1] - pair[0]) * factor).to_bits() >> Self::SHIFT) as i64;
                larger[bin.clamp(1, BINS as i64) as usize] += 1;
            }
        }
        (1..=BINS).for_each(|bin| larger[bin] += larger[bin - 1]);
        Self { largest, larger }
    }

    /// The gap below which those before `bin` do not go.
    fn edge(&self, bin: usize) -> f64 {
        self.largest * f64::from_bits(((1.0_f64.to_bits() >> Self::SHIFT) - bin as u64) << Self::SHIFT)
    }

    /// The first edge with `count` gaps above it.
    fn holding(&self, count: usize) -> usize {
        self.larger.partition_point(|&larger| larger < count).min(BINS - 1)
    }

    fn descend(&self, mut bin: usize) -> usize {
        loop {
            let next = (self.holding((3 * self.larger[bin]).div_ceil(4)) + BELOW_QUARTILE).min(BINS - 1);
            if next <= bin {
                return bin;
            }
            bin = next;
        }
    }

    /// Where visits are far apart, the threshold may lie above some gaps between them. If a wide void opens a little
    /// below it, that is the true break.
    fn lowered(&self, bin: usize) -> usize {
        const REACH: usize = 13;
        const VOID: usize = 12;
        let is_void = |&lower: &usize| self.larger[lower + VOID] == self.larger[lower];
        let mut near = (bin..(bin + REACH).min(BINS - VOID))
            .take_while(|&lower| self.larger[lower] <= 2 * self.larger[bin]);
        near.find(is_void).unwrap_or(bin)
    }
}

/// The gap below which exposures are of one visit, given the times of each series.
pub(crate) fn threshold(times: &[&[f64]]) -> f64 {
    let own = break_in(times);
    if times.len() < 2 {
        return own;
    }
    // Each series may be much sparser than all are together.
    let middle = |visit: &[f64]| 0.5 * visit[0] + 0.5 * visit[visit.len() - 1];
    let mut all: Vec<f64> =
        times.iter().flat_map(|time| time.chunk_by(|a, b| b - a < own)).map(middle).collect();
    all.sort_by(f64::total_cmp);
    own.min(break_in(&[&all]))
}

fn break_in(times: &[&[f64]]) -> f64 {
    let ends = || times.iter().filter_map(|time| time.first().zip(time.last()));
    let span = ends().map(|(first, last)| last - first).fold(0.0, f64::max);
    if !span.is_normal() {
        return f64::MIN_POSITIVE;
    }
    let (gaps, points) = (Gaps::new(times, span), times.iter().map(|time| time.len()).sum::<usize>());
    let mut bin = gaps.descend(gaps.holding(3 * times.len()));
    while bin < BINS - 1 {
        let threshold = gaps.edge(bin);
        let duration = |time: &&[f64]| {
            column_sums([time, time.get(1..).unwrap_or_default()], |[a, b]| {
                [if b - a < threshold { b - a } else { 0.0 }]
            })[0]
        };
        let in_long = |time: &&[f64]| {
            let length = |ends: &[usize]| {
                (ends[1] - ends[0]) * usize::from(time[ends[1] - 1] - time[ends[0]] > LONGEST * threshold)
            };
            chains(time, threshold).windows(2).map(length).sum::<usize>()
        };
        let may_be_seasons = gaps.larger[bin] < MANY_VISITS * times.len()
            && times.iter().map(duration).sum::<f64>() > 0.03 * span * times.len() as f64;
        if !may_be_seasons && 5 * times.iter().map(in_long).sum::<usize>() <= points {
            break;
        }
        bin = gaps.descend(gaps.holding(gaps.larger[bin] + 1).max(bin + 1));
    }
    gaps.edge(gaps.lowered(bin))
}

/// The places at which the runs of times without a gap of `threshold` start and end. Those cannot be foreseen, so
/// there is no branch on them.
fn chains(time: &[f64], threshold: f64) -> Vec<usize> {
    let (mut ends, mut count) = (vec![0; time.len() + 1], 1);
    for (place, pair) in time.windows(2).enumerate() {
        ends[count] = place + 1;
        count += usize::from(pair[1] - pair[0] >= threshold);
    }
    ends.truncate(count);
    ends.extend((!time.is_empty()).then_some(time.len()));
    ends
}

/// The places of each visit's exposures. A chain that is too long for one is cut evenly.
pub(crate) fn split(time: &[f64], threshold: f64) -> Vec<Range<usize>> {
    let chains: Vec<_> = chains(time, threshold).windows(2).map(|ends| ends[0]..ends[1]).collect();
    let pieces = |chain: &Range<usize>| (time[chain.end - 1] - time[chain.start]) / (LONGEST * threshold);
    if chains.iter().all(|chain| time[chain.end - 1] - time[chain.start] <= LONGEST * threshold) {
        return chains;
    }
    let mut visits = Vec::with_capacity(chains.len());
    for chain in chains {
        let (count, first, mut start) = (pieces(&chain).ceil().max(1.0), time[chain.start], chain.start);
        let length = (time[chain.end - 1] - first).max(f64::MIN_POSITIVE);
        let piece = |t: &f64| ((t - first) / length * count).floor().min(count - 1.0);
        for visit in time[chain].chunk_by(|a, b| piece(a) == piece(b)) {
            visits.push(start..start + visit.len());
            start += visit.len();
        }
    }
    visits
}
