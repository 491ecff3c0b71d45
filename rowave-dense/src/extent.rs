//! Where an event begins and ends.

use std::collections::HashMap;
use std::ops::Range;

use rowave_visits::kernels::running_sums;
use rowave_visits::robust::median;

use crate::banded::dot;
use crate::predictor::{MEDIAN_SIZE, Predictor, REACH};
use crate::record::Run;

/// An event is set aside as far as it stands this many errors above the predicted light.
const ERRORS: f64 = 1.5;
/// One that is too faint for that lasts while it has this share of its height.
const SHARE: f64 = 0.3;
/// It is over once the exposures since it last stood out fall short by this many errors in all.
const SHORTFALL: f64 = 5.0;
/// The first guess at an event's length, and the last, in the bins in which it was found.
const LENGTHS: Range<usize> = 5..50;

/// What shows an event: a bin, and which way it stands out.
#[derive(Clone, Copy)]
pub(crate) struct Onset {
    pub start: usize,
    pub width: usize,
    pub sign: f64,
}

/// How well a predictor bridges holes in one run, by their length. It holds until the run is filled anew.
#[derive(Default)]
pub(crate) struct Bridging(HashMap<usize, Errors>);

/// Of the middle of a hole.
#[derive(Clone, Copy)]
struct Errors {
    expected: f64,
    /// In trials elsewhere in the run.
    tried: f64,
}

/// The exposures of the event at `onset`. The light under it is predicted across a hole. Too short a hole ends on the
/// event's tail, and too long a one is predicted badly, so it grows while the event gains by that.
pub(crate) fn extent(
    run: &Run,
    predictor: &Predictor,
    bridging: &mut Bridging,
    onset: Onset,
) -> Range<usize> {
    let (mut best, mut most, mut losses) = (onset.start..onset.start + onset.width, 0.0, 0);
    let lengths = std::iter::successors(Some(LENGTHS.start), |length| Some(length * 8 / 5));
    for length in lengths.take_while(|length| LENGTHS.contains(length)).map(|length| length * onset.width) {
        let lead = (length / 4).max(2 * (onset.start.saturating_sub(best.start))).min(length);
        let hole = onset.start.saturating_sub(lead)..(onset.start + length).min(run.time.len());
        let errors = bridging.0.entry(hole.len()).or_insert_with(|| Errors {
            expected: predictor.error_across(hole.len()),
            tried: bridging_error(run, predictor, hole.len()),
        });
        let (extent, gain) = within(run, predictor, onset, hole, *errors);
        losses = if gain > 1.05 * most { 0 } else { losses + 1 };
        if gain > most {
            (best, most) = (extent, gain);
        }
        if losses == 2 {
            break;
        }
    }
    best.start.min(onset.start + onset.width - 1)..best.end.max(onset.start + 1)
}

/// The extent within a hole, and the light that it has beyond doubt.
fn within(
    run: &Run,
    predictor: &Predictor,
    onset: Onset,
    hole: Range<usize>,
    errors: Errors,
) -> (Range<usize>, f64) {
    let error = errors.expected;
    let first = hole.start.saturating_sub(REACH);
    let mut values = run.filled[first..(hole.end + REACH).min(run.filled.len())].to_vec();
    predictor.fill(&mut values, &Vec::from_iter(hole.start - first..hole.end - first));
    // What is missing, or of another event, neither lengthens this one nor ends it.
    let excess: Vec<Option<f64>> = hole
        .clone()
        .map(|i| run.is_open[i].then(|| onset.sign * (run.filled[i] - values[i - first])))
        .collect();

    let start = onset.start - hole.start;
    let running = running_sums(excess.iter().map(|excess| excess.unwrap_or(0.0)));
    let mean =
        |from: usize| (running[(from + onset.width).min(excess.len())] - running[from]) / onset.width as f64;
    let near = start..(start + 2 * onset.width).min(excess.len());
    let top = near.max_by(|&a, &b| mean(a).total_cmp(&mean(b))).unwrap_or(start);
    let floor = (ERRORS * error).min((SHARE * mean(top)).max(ERRORS * error / (onset.width as f64).sqrt()));
    let floor = floor + (errors.tried.powi(2) - error * error).max(0.0).sqrt();
    let walk = |places: &mut dyn Iterator<Item = usize>| {
        let (mut sum, mut most, mut count) = (0.0, 0.0, 0);
        for (place, walked) in places.zip(1..) {
            sum += excess[place].map_or(0.0, |excess| excess - floor);
            if sum > most {
                (most, count) = (sum, walked);
            } else if sum < most - SHORTFALL * error * ERRORS * error / floor {
                break;
            }
        }
        (count, most)
    };
    let ((before, rise), (after, fall)) = (walk(&mut (0..top).rev()), walk(&mut (top..excess.len())));
    (hole.start + top - before..hole.start + top + after, rise + fall)
}

/// How far off the middle of a hole of this `length` is predicted elsewhere. The predictor cannot know that of a long
/// one, since it has not seen how far spots bend the light.
fn bridging_error(run: &Run, predictor: &Predictor, length: usize) -> f64 {
    const TRIALS: usize = 7;
    let whole = length + 2 * REACH;
    if length < 2 * REACH || run.filled.len() < 3 * whole {
        return 0.0;
    }
    let Some(weights) = predictor.weights_of_mean_miss(length, length / 4..3 * length / 4) else {
        return 0.0;
    };
    let miss = |trial: usize| {
        // The golden ratio keeps the trials out of step with any period.
        let start = ((0.618 * trial as f64 + 0.3).fract() * (run.filled.len() - whole) as f64) as usize;
        dot(&weights, &predictor.surprises(&run.filled[start..start + whole])[REACH..]).abs()
    };
    median(&mut (0..TRIALS).map(miss).collect::<Vec<_>>()) / MEDIAN_SIZE
}

/// The part of what was set aside that a catalogue of flares would measure, given its `excess` and `height`, and the
/// `noise`. Those cut at two or three errors. The faint tail beyond is left out, so
/// that equivalent durations compare with theirs.
pub(crate) fn core(excess: &[f64], top: usize, height: f64, noise: f64) -> Range<usize> {
    const CATALOGUED: f64 = 2.5;
    let floor = (CATALOGUED * noise).min(SHARE * height);
    let reach = |side: &mut dyn Iterator<Item = &f64>| {
        let sums = side
            .scan(0.0, |sum, excess| Some(std::mem::replace(sum, *sum + excess - floor) + excess - floor));
        sums.zip(1..).fold((0.0, 0), |best, next| if next.0 > best.0 { next } else { best }).1
    };
    top - reach(&mut excess[..top].iter().rev())..top + 1 + reach(&mut excess[top + 1..].iter())
}
