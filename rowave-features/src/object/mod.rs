//! The strongest event of a whole object, across its bands.

mod data;
mod measures;
mod model;
mod scan;
mod search;
mod side_sums;
mod template;
mod walk;

use std::ops::Range;

use rowave_curve::Direction;
use rowave_visits::{Series, Visits};

use self::data::Data;
use self::measures::{Evidence, FEATURES};
use self::scan::best_box;
use self::search::{Contest, times_of};
use crate::Peak;

/// One event fitted to an object's visits, with one time and shape and a height in each band, and the features
/// that compare it with the rest of the record and with steps, slopes and boxes.
///
/// ```
/// use rowave_curve::{Band, Direction, LightCurve, ValueKind};
/// use rowave_features::ObjectEvent;
/// use rowave_visits::Visits;
///
/// let band = |height: f64| {
///     let time: Vec<f64> = (0..60).map(|i| f64::from(10 * i) + height).collect();
///     let flux = time.iter().map(|t| height / (1.0 + ((t - 250.0) / 20.0).powi(2)) + 0.1 * (t * t).sin());
///     LightCurve::new(ValueKind::Flux, time.clone(), flux.collect()).map(|curve| Band::new("", curve))
/// };
/// let event = ObjectEvent::new(&Visits::of(&[band(3.0)?, band(7.0)?], true), Direction::Brighter).unwrap();
/// assert!((event.peak(0).time() - 250.0).abs() < 3.0);
/// assert!((event.peak(1).amplitude() - 7.0).abs() < 0.5);
/// # Ok::<(), rowave_curve::CurveError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ObjectEvent {
    features: Vec<f64>,
    time: f64,
    duration: f64,
    /// From half its height to its peak.
    rise: f64,
    direction: Direction,
    /// For each series its band, its height in that band's units, and its share in the evidence.
    heights: Vec<(usize, f64, f64)>,
    steps: Vec<f64>,
}

impl ObjectEvent {
    /// The names of the features, in their order.
    pub fn feature_names() -> impl Iterator<Item = &'static str> {
        FEATURES.iter().map(|(name, _)| *name)
    }

    /// The strongest event that goes in `direction`. `None` if nothing varies, or all is at one time.
    pub fn new(visits: &Visits, direction: Direction) -> Option<Self> {
        let ways = [(Direction::Brighter, 1.0), (Direction::Fainter, -1.0)].into_iter();
        let found = ways
            .filter(|(way, _)| [*way, Direction::Both].contains(&direction))
            .filter_map(|(way, sign)| Self::one_way(visits, way, sign));
        found.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(event, _)| event)
    }

    /// The event, and by how much it lowers the cost.
    fn one_way(visits: &Visits, direction: Direction, sign: f64) -> Option<(Self, f64)> {
        /// An event between visits that lowers the cost by this much needs no other explanation.
        const PLAIN: f64 = 60.0;
        let between =
            Data::new(visits.series(), sign, visits.threshold()).map(|data| Contest::new(data, None));
        let gain =
            between.as_ref().map_or(0.0, |contest| contest.flat.min(contest.stepped + PLAIN) - contest.cost);
        let within = within_a_visit(visits, sign).filter(|(own, _)| {
            gain < PLAIN && *own > gain || *own > 20.0 * gain.max(PLAIN) && gain < 3.0 * PLAIN
        });
        let (exposures, is_within_visit) = (within.as_ref().map(|_| visits.exposures()), within.is_some());
        let contest = match exposures.as_ref().zip(within) {
            Some((exposures, (_, times))) => {
                let data = Data::new(exposures, sign, 0.0)?;
                let near = (times.start - data.start) / data.span..(times.end - data.start) / data.span;
                Contest::new(data, Some(near))
            }
            None => between?,
        };
        let evidence = Evidence::new(&contest, is_within_visit);
        let (data, template) = (&contest.best.data, contest.best.template?);
        let event = Self {
            features: FEATURES.iter().map(|(_, formula)| formula(&evidence)).collect(),
            time: data.start + template.centre * data.span,
            duration: template.duration() * data.span,
            rise: template.sides[0].width * data.span,
            direction,
            steps: data.steps.iter().map(|step| data.start + step * data.span).collect(),
            heights: heights(&contest, exposures.as_deref().unwrap_or(visits.series()), sign),
        };
        Some((event, contest.flat - contest.cost))
    }

    /// The features. All are finite.
    pub fn features(&self) -> &[f64] {
        &self.features
    }

    /// The times between which it is above half its height.
    pub fn extent(&self) -> Range<f64> {
        self.time - self.rise..self.time - self.rise + self.duration
    }

    /// The best estimate of when it peaks. Noise moves the fitted [`peak`](Self::peak) between two sides that are nearly
    /// alike far more than it moves the middle of their [`extent`](Self::extent), so that is trusted instead.
    pub fn time(&self) -> f64 {
        /// Sides whose widths differ by this factor truly differ.
        const ASYMMETRIC: f64 = 1.6;
        let fall = self.duration - self.rise;
        let trust = (1.0 - ((fall / self.rise).ln() / ASYMMETRIC.ln()).powi(2)).max(0.0);
        self.time + trust * 0.5 * (fall - self.rise)
    }

    /// The times at which the baseline was found to change its level, away from the event.
    pub fn steps(&self) -> &[f64] {
        &self.steps
    }

    /// The peak, with its height in the band at this place among the object's.
    pub fn peak(&self, band: usize) -> Peak {
        let of_band =
            self.heights.iter().filter(|series| series.0 == band).max_by(|a, b| a.2.total_cmp(&b.2));
        Peak::new(self.time, of_band.map_or(0.0, |series| series.1), self.duration, self.direction)
    }

    /// How much of the evidence is in the band at this place, in units that only serve to compare bands.
    pub fn evidence(&self, band: usize) -> f64 {
        self.heights.iter().filter(|series| series.0 == band).map(|series| series.2).sum()
    }
}

/// The best box within a long visit: what it explains, and its times.
fn within_a_visit(visits: &Visits, sign: f64) -> Option<(f64, Range<f64>)> {
    let best = |series: &Series| {
        let z =
            series.value().iter().zip(series.error()).map(|(y, error)| (sign * y / error).clamp(-3.0, 10.0));
        let (z, time, mut start) = (z.collect::<Vec<f64>>(), series.time(), 0);
        let of_visit = |visit: &[f64]| {
            let (gain, places) = best_box(&z[start..start + visit.len()], 3);
            start += visit.len();
            (gain, times_of(visit, &places))
        };
        time.chunk_by(|a, b| b - a < visits.threshold()).map(of_visit).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    visits
        .within_visits()
        .iter()
        .filter_map(best)
        .filter(|(_, times)| times.start < times.end)
        .max_by(|a, b| a.0.total_cmp(&b.0))
}

fn heights(contest: &Contest, series: &[Series], sign: f64) -> Vec<(usize, f64, f64)> {
    let fitted = contest.best.fitted();
    let of_stretch = |(place, stretch): (usize, &data::Stretch)| {
        let (own, height, baseline) =
            (&series[stretch.series], fitted.heights[stretch.series], fitted.baselines[place]);
        let evidence =
            stretch.weight.iter().zip(&fitted.template[place]).map(|(w, k)| w * (height * k).powi(2)).sum();
        (own.band(), own.distance(sign * (baseline + height), sign * baseline), evidence)
    };
    contest.best.data.stretches.iter().enumerate().map(of_stretch).collect()
}
