//! One brief event, in the units of its band.

use std::ops::RangeInclusive;

use rowave_curve::{Direction, LightCurve, Observations};

use crate::extent::core;
use crate::features::{Evidence, FEATURES, Measured};
use crate::predictor::REACH;
use crate::search::Search;
use crate::significance::Null;

/// Something that a star does for a small part of a dense record. A flare with several peaks is one event.
#[derive(Clone, Debug)]
pub struct BriefEvent {
    band: usize,
    direction: Direction,
    log10_p: f64,
    time: f64,
    extent: RangeInclusive<f64>,
    amplitude: f64,
    duration: f64,
    equivalent_duration: Option<f64>,
    features: Vec<f64>,
    flattened: LightCurve,
}

impl BriefEvent {
    /// Those of a search that go in `direction` and are at all unlikely, where it is one of so many tries.
    pub(crate) fn all_of(search: &Search, direction: Direction, log10_tries: f64) -> Vec<Self> {
        let all: Vec<Measured> = search.found.iter().map(|found| Measured::new(search, found)).collect();
        let mut events = Vec::new();
        for (way, sign) in [(Direction::Brighter, 1.0), (Direction::Fainter, -1.0)] {
            if ![way, Direction::Both].contains(&direction) {
                continue;
            }
            let of_way = || all.iter().filter(|own| own.found.sign == sign);
            let null = Null::of(search, sign, of_way().map(|own| &own.strength));
            for own in of_way() {
                let evidence =
                    Evidence { search, all: &all, own, log10_p: null.log10_p(&own.strength) + log10_tries };
                events.extend((evidence.log10_p < 0.0).then(|| Self::new(&evidence, way)).flatten());
            }
        }
        events
    }

    fn new(evidence: &Evidence, direction: Direction) -> Option<Self> {
        let Evidence { search, own, log10_p, .. } = *evidence;
        let (record, exposures) = (&search.record, own.found.exposures.clone());
        let run = &record.runs[own.found.run];
        let level = run.filled[exposures.start + own.top];
        let light = record.darkness.map(|darkness| level - darkness);
        let core = core(&own.excess, own.top, own.height(), search.levels[0].predictor.noise());
        let times = &run.time[exposures.start..][core.clone()];
        let high = own.smoothed.iter().filter(|&&excess| excess >= 0.5 * own.height());
        Some(Self {
            band: record.band,
            direction,
            log10_p,
            time: own.time,
            extent: times[0] - 0.5 * record.cadence..=times[times.len() - 1] + 0.5 * record.cadence,
            amplitude: (record.in_band(level + own.found.sign * own.height()) - record.in_band(level)).abs(),
            duration: record.cadence * high.count().max(1) as f64,
            // Within a step of no light, the ratio is noise.
            equivalent_duration: light.filter(|&light| light > 1.0).map(|light| {
                own.found.sign
                    * area(&run.observed[exposures.start..][core.clone()], &own.excess[core])
                    * record.cadence
                    * record.time_unit.seconds()
                    / light
            }),
            features: FEATURES.iter().map(|(_, formula)| formula(evidence)).collect(),
            flattened: flattened(evidence, level)?,
        })
    }

    /// The names of the features, in their order.
    pub fn feature_names() -> impl Iterator<Item = &'static str> {
        FEATURES.iter().map(|(name, _)| *name)
    }

    /// The place of its band among the object's.
    pub fn band(&self) -> usize {
        self.band
    }

    /// Whether it adds light or takes it away.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// The base-10 logarithm of the chance that a star like this shows as much anywhere in its record, without an event.
    pub fn log10_p(&self) -> f64 {
        self.log10_p
    }

    /// When it peaks.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// From the start of its first exposure that stands out to the end of its last.
    pub fn extent(&self) -> RangeInclusive<f64> {
        self.extent.clone()
    }

    /// Its height, in the band's magnitudes or flux.
    pub fn amplitude(&self) -> f64 {
        self.amplitude
    }

    /// The time that it spends above half its height.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// The integral over its extent of its flux relative to the star's, in seconds. It is negative for a
    /// dip, and `None` where the star's own flux has been taken off.
    pub fn equivalent_duration(&self) -> Option<f64> {
        self.equivalent_duration
    }

    /// What tells it from artefacts, pulsations and the shoulders of eclipses. All are finite.
    pub fn features(&self) -> &[f64] {
        &self.features
    }

    /// Its exposures and those around it, as if the star were constant and did nothing else. Shapes can be fitted to that.
    pub fn flattened(&self) -> &LightCurve {
        &self.flattened
    }
}

/// The sum of an `excess`, where an exposure that was not `observed` has that of the line between its neighbours.
fn area(observed: &[f64], excess: &[f64]) -> f64 {
    let seen: Vec<usize> = (0..observed.len()).filter(|&i| !observed[i].is_nan()).collect();
    let missed = |pair: &[usize]| 0.5 * (excess[pair[0]] + excess[pair[1]]) * (pair[1] - pair[0] - 1) as f64;
    excess.iter().sum::<f64>() + seen.windows(2).map(missed).sum::<f64>()
}

fn flattened(Evidence { search, own, .. }: &Evidence, level: f64) -> Option<LightCurve> {
    let (run, exposures) = (&search.record.runs[own.found.run], &own.found.exposures);
    let widened = |by: usize| exposures.start.saturating_sub(by)..(exposures.end + by).min(run.time.len());
    // Its wings go on below the noise, and must not be taken for the star.
    let (wings, shown) = (widened(exposures.len() / 2), widened(2 * REACH + exposures.len()));
    let (predictor, first) = (&search.levels[0].predictor, shown.start);
    let mut star = run.filled[shown.clone()].to_vec();
    predictor.fill(&mut star, &Vec::from_iter(wings.start - first..wings.end - first));
    let surprises = predictor.surprises(&star);

    let rows = shown.filter(|i| !run.observed[*i].is_nan() && (run.is_open[*i] || exposures.contains(i)));
    let excess =
        |i: usize| if wings.contains(&i) { run.observed[i] - star[i - first] } else { surprises[i - first] };
    let (time, value) = rows.map(|i| (run.time[i], search.record.in_band(level + excess(i)))).unzip();
    Observations::new(search.record.kind, time, value)
        .time_unit(search.record.time_unit)
        .literal(true)
        .into_curve()
        .ok()
}
