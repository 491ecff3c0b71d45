//! The test of a whole object, on its visits. All p-values here are base-10 logarithms.

mod baseline;
mod seasons;
mod sequence;
mod size;

use std::ops::Range;

use rowave_curve::Direction;
use rowave_visits::robust::widely;
use rowave_visits::{Series, Visits};

use self::baseline::{residuals, unfitted};
use self::seasons::Seasons;
use self::sequence::Sequence;
use super::bump::{boxes, runs};
use super::scores::Scores;

/// Shares of the error rate. Where the object has several series, each alone gets a part of the first.
const SINGLE_SERIES: f64 = 0.3;
/// Where it has long visits, events within them get this.
const WITHIN_VISITS: f64 = 0.1;
const SIZE: f64 = 0.7;
const BOXES: f64 = 0.27;
const RUNS: f64 = 0.03;

/// A first look that gives no less than this could not lead to a small p-value.
const HOPELESS: f64 = -0.7;
/// No test of fewer visits can say anything.
const FEWEST: usize = 4;

pub(super) fn log10_p(visits: &Visits, direction: Direction) -> f64 {
    let within = visits.within_visits();
    let one_way = |sign: f64| {
        let between = of_series(visits.series(), sign, visits.threshold());
        if within.is_empty() {
            return between;
        }
        (between - (1.0 - WITHIN_VISITS).log10()).min(of_series(&within, sign, 0.0) - WITHIN_VISITS.log10())
    };
    let log10_p = match direction {
        Direction::Brighter => one_way(1.0),
        Direction::Fainter => one_way(-1.0),
        Direction::Both => one_way(1.0).min(one_way(-1.0)) + 2.0_f64.log10(),
    };
    log10_p.min(0.0)
}

fn of_series(all: &[Series], sign: f64, threshold: f64) -> f64 {
    let together = of_sequence(all, sign, threshold);
    if all.len() < 2 {
        return together;
    }
    let alone = all.chunks(1).map(|one| {
        if one[0].len() >= 4 * FEWEST { of_sequence(one, sign, threshold) } else { f64::INFINITY }
    });
    let alone = alone.fold(f64::INFINITY, f64::min) + (all.len() as f64 / SINGLE_SERIES).log10();
    alone.min(together - (1.0 - SINGLE_SERIES).log10())
}

fn of_sequence(all: &[Series], sign: f64, threshold: f64) -> f64 {
    let Sequence { time, mut z, weight, terms, .. } = Sequence::of_all(residuals(all, sign, None), threshold);
    if z.len() < FEWEST {
        return f64::INFINITY;
    }
    let mut rough = Sequence::of_all(unfitted(all, sign), threshold).z;
    let ((mut size, mut run), mut event) = (size::scan(&rough, f64::INFINITY), 0..0);
    // Nearly all stars end here. A p-value that is too large is still valid.
    if size > HOPELESS && !may_hold_a_box(&z) {
        return f64::INFINITY;
    }
    // An event raises the level, the trend and the scale that it is measured by, so those are found again without it.
    let seasons = Seasons::of(&time);
    for _ in 0..2 {
        if size > HOPELESS || std::mem::replace(&mut event, grown(&rough, run)) == event {
            break;
        }
        let times = time[event.start]..=time[event.end - 1] + threshold;
        let outside = Sequence::of_all(residuals(all, sign, Some(&times)), threshold);
        rough = outside.z;
        seasons.even_out(&mut rough, &event, 1.0);
        (size, run) = size::scan(&rough, outside.count);
    }
    seasons.even_out(&mut z, &event, 0.0);
    let scores = Scores::of(&z, &weight, &time, terms);
    (size - SIZE.log10()).min(boxes(&scores, 1.0) - BOXES.log10()).min(runs(&scores.ranks[0]) - RUNS.log10())
}

/// Whether some box of clipped residuals stands high enough for the rank tests to be worth their cost.
fn may_hold_a_box(z: &[f64]) -> bool {
    /// In standard deviations. Noise reaches it in about one curve in ten.
    const NOTABLE: f64 = 3.0;
    let (mut running, mut squares) = (vec![0.0; z.len() + 1], 0.0);
    running[1..].iter_mut().zip(z).fold(0.0, |sum, (out, z)| {
        let clipped = z.clamp(-2.5, 2.5);
        (*out, squares) = (sum + clipped, squares + clipped * clipped);
        *out
    });
    let notable = NOTABLE + 0.2 * (z.len() as f64 / 30.0).ln().max(0.0);
    let mut widths =
        std::iter::successors(Some(4), |width| Some(width * 3 / 2)).take_while(|width| 2 * width <= z.len());
    widths.any(|width| {
        let limit = notable * (squares * (width * (z.len() - width)) as f64).sqrt() / z.len() as f64;
        widely(
            #[inline(always)]
            || {
                let mut above = 0;
                for (end, start) in running[width..].iter().zip(&running) {
                    above += u64::from(end - start > limit);
                }
                above > 0
            },
        )
    })
}

/// A run with the high visits beside it. One low visit does not end it.
fn grown(z: &[f64], run: Range<usize>) -> Range<usize> {
    let goes_on = |pair: &&[f64]| pair[0] + pair[1] > 2.0 && pair[0].min(pair[1]) > -0.5;
    let (before, after) = (
        z[..run.start].windows(2).rev().take_while(goes_on).count(),
        z[run.end..].windows(2).take_while(goes_on).count(),
    );
    run.start - before..run.end + after
}
