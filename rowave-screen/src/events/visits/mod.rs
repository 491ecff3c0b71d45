//! The test of a whole object, on its visits: is this more than a smooth baseline and this star's noise?
//!
//! All p-values here are base-10 logarithms.

mod baseline;
mod noise;
mod seasons;
mod sequence;
mod size;
mod wander;
mod zero;

use std::ops::Range;
use std::sync::OnceLock;

use rowave_basis::Basis;
use rowave_curve::Direction;
use rowave_em::{Model, NoiseModel};
use rowave_visits::robust::widely;
use rowave_visits::{Series, Visits};

use self::baseline::{Baseline, Residuals};
use self::noise::Laws;
use self::seasons::Seasons;
use self::sequence::Sequence;
use self::wander::Wander;
use super::bump::boxes;
use super::scores::{Scores, TREND_TERMS};

/// Shares of the error rate. Where the object has several series, each alone gets a part of the first.
const SINGLE_SERIES: f64 = 0.3;
/// Where it has long visits, events within them get this.
const WITHIN_VISITS: f64 = 0.1;
/// The rest goes to runs, whose size counts.
const BOXES: f64 = 0.3;
/// Boxes of neighbouring places and widths overlap by two thirds or more, and are high together. So only about this share
/// of them are separate tries.
const DISTINCT_BOXES: f64 = 0.6;

/// A first look that gives no less than this could not lead to a small p-value.
const HOPELESS: f64 = -0.7;
/// No test of fewer visits can say anything.
const FEWEST: usize = 4;
/// A series is tested alone from so many visits.
const FEWEST_ALONE: usize = 16;

/// The test, for one basis and one noise model.
pub(super) struct VisitsTest {
    model: Model,
    /// These take a few milliseconds, and many detectors are built only to be looked at.
    tables: OnceLock<(Laws, Wander)>,
}

impl VisitsTest {
    pub(super) fn new(model: &Model) -> Self {
        Self { model: model.clone(), tables: OnceLock::new() }
    }

    pub(super) fn log10_p(&self, visits: &Visits, direction: Direction) -> f64 {
        let (basis, noise): (&dyn Basis, &dyn NoiseModel) = (self.model.basis(), self.model.noise());
        let (laws, wander) = self.tables.get_or_init(|| (Laws::of(noise), Wander::of(basis)));
        let within = visits.within_visits();
        let one_way = |sign: f64| {
            let baseline = Baseline { noise, wander: Some(wander), sign };
            let search = Search { laws, baseline, threshold: visits.threshold() };
            let between = search.of_series(visits.series());
            if within.is_empty() {
                return between;
            }
            let within = Search { threshold: 0.0, ..search }.of_series(&within);
            (between - (1.0 - WITHIN_VISITS).log10()).min(within - WITHIN_VISITS.log10())
        };
        let log10_p = match direction {
            Direction::Brighter => one_way(1.0),
            Direction::Fainter => one_way(-1.0),
            Direction::Both => one_way(1.0).min(one_way(-1.0)) + 2.0_f64.log10(),
        };
        log10_p.min(0.0)
    }
}

/// A search for an event that goes one way.
#[derive(Clone, Copy)]
struct Search<'a> {
    laws: &'a Laws,
    baseline: Baseline<'a>,
    /// Visits of different series that are closer than this are of one night.
    threshold: f64,
}

impl Search<'_> {
    fn of_series(self, all: &[Series]) -> f64 {
        let all: Vec<&Series> = all.iter().filter(|series| series.len() > 1).collect();
        let first_look = Baseline { wander: None, ..self.baseline }.residuals(&all, None);
        let together = self.of_sequence(&first_look).min(self.above_zero(&all));
        if all.len() < 2 {
            return together;
        }
        let long = first_look.chunks(1).filter(|one| one[0].z.len() >= FEWEST_ALONE);
        let alone = long.map(|one| self.of_sequence(one)).fold(f64::INFINITY, f64::min);
        (alone + (all.len() as f64 / SINGLE_SERIES).log10()).min(together - (1.0 - SINGLE_SERIES).log10())
    }

    /// It takes no share of the error rate, since the noise of a constant source hardly ever gets as far.
    fn above_zero(self, all: &[&Series]) -> f64 {
        let sequence = zero::from_zero(all, self.baseline.sign, self.threshold);
        let run = sequence.and_then(|sequence| size::test_if_clean(self.laws, &sequence));
        run.map_or(f64::INFINITY, |run| run.log10_p)
    }

    fn of_sequence(self, first_look: &[Residuals]) -> f64 {
        let Sequence { time, z, .. } = Sequence::of(first_look, self.threshold);
        if z.len() < FEWEST {
            return f64::INFINITY;
        }
        // A long event bends the baseline that is fitted through it, and stands out better from the median.
        let all: Vec<&Series> = first_look.iter().map(|one| one.series).collect();
        let start = self.rough_event(&z);
        let other = first_look.iter().any(|one| one.has_trend).then(|| {
            let levelled: Vec<Residuals> =
                all.iter().map(|series| Residuals::from_level(series, self.baseline.sign, 0.0)).collect();
            self.rough_event(&Sequence::of(&levelled, self.threshold).z)
        });
        let other = other.flatten().filter(|other| Some(other) != start.as_ref());
        // Nearly all stars end here. A p-value that is too large is still valid.
        if start.is_none() && other.is_none() && !may_hold_a_box(&z) {
            return f64::INFINITY;
        }
        let seasons = Seasons::of(&time);
        let runs = start.into_iter().chain(other).map(|event| self.of_run(&all, &time, &seasons, event));
        let (size, event) = runs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0..0));

        let mut whole = Sequence::of(&self.baseline.residuals(&all, None), self.threshold);
        seasons.even_out(&mut whole.z, &event, 0.0);
        let ranks =
            boxes(&Scores::of(&whole.z, &whole.weight, &time, TREND_TERMS), 1.0) + DISTINCT_BOXES.log10();
        (size - (1.0 - BOXES).log10()).min(ranks - BOXES.log10())
    }

    /// The visits of the best run and its wings, unless that is hopeless.
    fn rough_event(self, z: &[f64]) -> Option<Range<usize>> {
        size::scan(self.laws, z, HOPELESS).first().map(|run| grown(z, run.visits.clone()))
    }

    /// An event raises the baseline, the scale and the tails that it is measured by, so those are found again without
    /// it. Returns the p-value, and the event's visits.
    fn of_run(
        self,
        all: &[&Series],
        time: &[f64],
        seasons: &Seasons,
        mut event: Range<usize>,
    ) -> (f64, Range<usize>) {
        let mut log10_p = f64::INFINITY;
        for _ in 0..2 {
            let times =
                time[event.start]..=time[event.end - 1] + if all.len() > 1 { self.threshold } else { 0.0 };
            let mut sequence = Sequence::of(&self.baseline.residuals(all, Some(&times)), self.threshold);
            seasons.even_out(&mut sequence.z, &event, 1.0);
            let Some(run) = size::test(self.laws, &sequence, &event) else { break };
            log10_p = log10_p.min(run.log10_p);
            if std::mem::replace(&mut event, grown(&sequence.z, run.visits)) == event {
                break;
            }
        }
        (log10_p, event)
    }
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
