//! Makes one measurement of each visit, with an honest error.

use std::ops::Range;

use crate::robust::{median, rough_median, scale, widely};
use crate::series::Series;

/// A visit of this many exposures can show an event of its own.
pub const LONG_VISIT: usize = 8;
/// The least variance that a visit's exposures are taken to share, as a share of that of one exposure.
const LEAST_SHARED: f64 = 0.15;
/// A scale from so many differences counts as much as the guess that it is shrunk to.
const PRIOR_DIFFERENCES: f64 = 6.0;
/// For Student's t with five degrees of freedom, the scale of a difference over that of each term, over √2.
const DIFFERENCE_SCALE: f64 = 1.06;

/// The difference of each measurement from the next, in errors.
fn differences(series: &Series) -> Vec<f64> {
    let (value, error, mut all) = (&series.value, &series.error, vec![0.0; series.len().saturating_sub(1)]);
    let next = value.get(1..).unwrap_or_default().iter().zip(error.get(1..).unwrap_or_default());
    widely(
        #[inline(always)]
        || {
            for ((out, (y, e)), (next_y, next_e)) in all.iter_mut().zip(value.iter().zip(error)).zip(next) {
                *out = (next_y - y) / (e * e + next_e * next_e).sqrt();
            }
        },
    );
    all
}

/// The scale of the errors as some differences have it, and their number.
fn difference_scale(differences: &[f64]) -> (f64, f64) {
    (scale(differences) / DIFFERENCE_SCALE, differences.len() as f64)
}

/// The scale of the errors from one measurement to the next, and the number of differences that say so.
pub(crate) fn successive_scale(series: &Series) -> (f64, f64) {
    difference_scale(&differences(series))
}

/// A scale from `count` differences, shrunk towards `guess`.
pub(crate) fn shrunk((scale, count): (f64, f64), guess: f64) -> f64 {
    if scale > 0.0 { guess * (scale / guess).powf(count / (count + PRIOR_DIFFERENCES)) } else { guess }
}

/// The visits of some exposures. Their errors are right in proportion to each other.
///
/// Where most visits have one exposure, and a second in the same one is plainly no more like the first than that of
/// the next visit is, joining them would only blunt a brief event. Then `visits` are changed to leave them apart.
pub(crate) fn merge(exposures: &Series, visits: &mut Vec<Range<usize>>) -> Series {
    const FEWEST_PAIRS: f64 = 60.0;
    if visits.len() == exposures.len() {
        return unmerged(exposures);
    }
    let mut inner = differences(exposures);
    let across: Vec<f64> =
        visits[1..].iter().map(|visit| std::mem::replace(&mut inner[visit.start - 1], f64::NAN)).collect();
    let count = (0..inner.len()).fold(0, |count, i| {
        inner[count] = inner[i];
        count + usize::from(!inner[i].is_nan())
    });
    let (within, pairs) = difference_scale(&inner[..count]);
    if 5 * visits.len() >= 3 * exposures.len()
        && pairs >= FEWEST_PAIRS
        && difference_scale(&across).0 < 1.15 * within
    {
        let (mut apart, mut start) = (Vec::with_capacity(exposures.len()), 0);
        for long in visits.iter().filter(|visit| visit.len() >= LONG_VISIT) {
            apart.extend((start..long.start).map(|i| i..i + 1).chain([long.clone()]));
            start = long.end;
        }
        apart.extend((start..exposures.len()).map(|i| i..i + 1));
        *visits = apart;
        if start == 0 {
            return unmerged(exposures);
        }
    }
    let noise = if pairs >= PRIOR_DIFFERENCES && within > 0.0 {
        within
    } else {
        successive_scale(exposures).0.max(1e-9)
    };
    let (mut merged, mut scratch) = (exposures.empty_like(visits.len()), Vec::new());
    for visit in visits.iter() {
        let [time, value, error] =
            [&exposures.time, &exposures.value, &exposures.error].map(|column| &column[visit.clone()]);
        let (value, error) = match (value, error) {
            ([value], [error]) => (*value, *error),
            _ => mean(value, error, noise, &mut scratch),
        };
        merged.push(0.5 * time[0] + 0.5 * time[time.len() - 1], value, error);
    }
    // What visits scatter by beyond their exposures' noise is common to those exposures, however many they are.
    let excess =
        if pairs >= PRIOR_DIFFERENCES { (successive_scale(&merged).0 / noise).powi(2) - 1.0 } else { 0.0 };
    let shared = (excess.min(1e6) * rough_median(&merged.error, |e| e).powi(2)).max(LEAST_SHARED);
    merged.error.iter_mut().for_each(|error| *error = (*error * *error + shared).sqrt());
    merged
}

fn unmerged(exposures: &Series) -> Series {
    let error = exposures.error.iter().map(|error| (error * error + LEAST_SHARED).sqrt()).collect();
    Series { time: exposures.time.clone(), value: exposures.value.clone(), error, ..*exposures }
}

/// The mean under Student's t of scale `noise` times each error, and its error, which grows where they disagree.
fn mean(value: &[f64], error: &[f64], noise: f64, scratch: &mut Vec<f64>) -> (f64, f64) {
    let rows = || value.iter().zip(error).map(|(&y, e)| (y, (e * e).recip()));
    let (total, sum) = rows().fold((0.0, 0.0), |(total, sum), (y, w)| (total + w, sum + w * y));
    let (mut centre, mut spread) = (sum / total, 1.0);
    let square = |y: f64, w: f64, centre: f64| w * ((y - centre) / noise).powi(2);
    if value.len() == 2 {
        spread = 0.25 * rows().map(|(y, w)| square(y, w, centre)).sum::<f64>();
    } else if rows().any(|(y, w)| square(y, w, centre) > 6.0) {
        scratch.clear();
        scratch.extend(value);
        centre = median(scratch);
        scratch.iter_mut().zip(rows()).for_each(|(out, (y, w))| *out = square(y, w, centre));
        spread = median(scratch);
        for _ in 0..2 {
            let weighted = rows().map(|(y, w)| (y, w / (5.0 * spread.max(1.0) + square(y, w, centre))));
            let (total, sum) = weighted.fold((0.0, 0.0), |(total, sum), (y, w)| (total + w, sum + w * y));
            centre = sum / total;
        }
    }
    (centre, (spread.max(1.0) / total).sqrt())
}
