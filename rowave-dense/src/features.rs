//! The numbers that tell a brief event from what else stars and instruments do.

use rowave_visits::robust::median;

use crate::predictor::REACH;
use crate::record::Run;
use crate::search::{Found, Search};
use crate::significance::Strength;

/// What has been measured of an event or a dip.
pub(crate) struct Measured<'a> {
    pub found: &'a Found,
    pub strength: Strength,
    /// With the event upwards.
    pub excess: Vec<f64>,
    /// The same, averaged over as many exposures as it takes to see its top.
    pub smoothed: Vec<f64>,
    /// The place of that among its exposures, and its time.
    pub top: usize,
    pub time: f64,
}

impl<'a> Measured<'a> {
    pub(crate) fn new(search: &Search, found: &'a Found) -> Self {
        /// A top that stands so many errors high is seen.
        const SEEN: f64 = 5.0;
        let strength = Strength::of(search, found);
        let excess: Vec<f64> = search.excess(found).iter().map(|excess| found.sign * excess).collect();
        let half = (0.5 * excess.len() as f64 * (SEEN / strength.whole()).powi(2))
            .min(0.15 * excess.len() as f64) as usize;
        let mean = |i: usize| {
            excess[i.saturating_sub(half)..(i + half + 1).min(excess.len())].iter().sum::<f64>()
                / (2 * half + 1) as f64
        };
        let smoothed: Vec<f64> = (0..excess.len()).map(mean).collect();
        let top = (0..excess.len()).max_by(|&a, &b| smoothed[a].total_cmp(&smoothed[b])).unwrap_or(0);
        let time = search.record.runs[found.run].time[found.exposures.start + top];
        Self { found, strength, excess, smoothed, top, time }
    }

    pub(crate) fn height(&self) -> f64 {
        self.smoothed[self.top].max(1e-9)
    }

    fn area(&self) -> f64 {
        self.excess.iter().sum::<f64>().max(1e-9)
    }
}

/// One event among all of its record.
pub(crate) struct Evidence<'a> {
    pub search: &'a Search,
    pub all: &'a [Measured<'a>],
    pub own: &'a Measured<'a>,
    pub log10_p: f64,
}

type Formula = fn(&Evidence) -> f64;

/// Each feature's name and formula. None depends on units.
pub(crate) const FEATURES: &[(&str, Formula)] = &[
    ("significance", |e| (1.0 - e.log10_p).ln()),
    ("strength", |e| e.own.strength.whole().ln_1p()),
    ("support", |e| e.own.strength.without[2].ln_1p()),
    ("length", |e| (e.own.excess.len() as f64).ln()),
    ("asymmetry", |e| e.asymmetry()),
    ("fullness", |e| (e.own.area() / e.own.height() / e.own.excess.len() as f64).clamp(0.05, 1.0)),
    ("roughness", |e| e.roughness()),
    ("undershoot", |e| e.undershoot()),
    ("over_step", |e| e.over_step()),
    ("baseline_swing", |e| e.baseline_swing()),
    ("enclosure", |e| e.enclosure()),
    ("baseline_step", |e| e.baseline_step()),
    ("baseline_unrest", |e| e.unrest()),
    ("dip_beside", |e| e.dip_beside()),
    ("dips_as_strong", |e| {
        e.count(|other| e.is_dip(other) && other.strength.support() > 0.5 * e.own.strength.support())
    }),
    ("events_as_strong", |e| e.count(|other| e.is_peer(other))),
    ("events_weaker", |e| {
        e.count(|other| !e.is_dip(other) && !e.is_peer(other) && other.height() < e.own.height())
    }),
    ("clockwork", |e| e.clockwork()),
];

impl Evidence<'_> {
    fn run(&self) -> &Run {
        &self.search.record.runs[self.own.found.run]
    }

    fn others(&self) -> impl Iterator<Item = &Measured<'_>> {
        self.all.iter().filter(|other| !std::ptr::eq(*other, self.own))
    }

    /// Lone outliers do not count.
    fn count(&self, holds: impl Fn(&Measured) -> bool) -> f64 {
        (self.others().filter(|other| !other.strength.is_lone() && holds(other)).count() as f64).ln_1p()
    }

    fn is_dip(&self, other: &Measured) -> bool {
        other.found.sign != self.own.found.sign
    }

    fn is_peer(&self, other: &Measured) -> bool {
        !self.is_dip(other) && (0.5..2.0).contains(&(other.height() / self.own.height()))
    }

    /// The share of its light that comes after its top, less that before.
    fn asymmetry(&self) -> f64 {
        let Measured { excess, top, .. } = self.own;
        ((excess[top + 1..].iter().sum::<f64>() - excess[..*top].iter().sum::<f64>()) / self.own.area())
            .clamp(-1.0, 1.0)
    }

    /// How far its exposures fall below both of their neighbours, beyond the noise, beside its light.
    fn roughness(&self) -> f64 {
        // Values are in typical steps, and noise seldom takes three of those.
        let notches =
            self.own.excess.windows(3).map(|three| (three[0].min(three[2]) - three[1] - 3.0).max(0.0));
        (notches.sum::<f64>() / self.own.area()).min(1.0).sqrt()
    }

    /// How much of it goes the other way.
    fn undershoot(&self) -> f64 {
        let [against, all] = [|x: f64| (-x - 1.0).max(0.0), f64::abs]
            .map(|size| self.own.excess.iter().map(|&x| size(x)).sum::<f64>());
        (against / all.max(1e-9)).sqrt()
    }

    /// The share of what it explains that a jump in the star's level would not.
    fn over_step(&self) -> f64 {
        let (Found { exposures, sign, .. }, filled) = (self.own.found, &self.run().filled);
        let first = exposures.start.saturating_sub(2 * REACH);
        let mut values = filled[first..(exposures.end + 2 * REACH).min(filled.len())].to_vec();
        let predictor = &self.search.levels[0].predictor;
        let without = predictor.cost(&values);
        values[exposures.start - first..]
            .iter_mut()
            .zip(&self.own.excess)
            .for_each(|(value, excess)| *value += sign * excess);
        // Setting an exposure aside takes its noise away too.
        let gain = predictor.cost(&values) - without - exposures.len() as f64;
        ((gain.max(0.0) + 5.0) / (predictor.gain_of_jump(&values) + 5.0)).ln().clamp(-2.0, 2.0)
    }

    /// How far the star's light often rises elsewhere in as short a time, beside its height.
    fn baseline_swing(&self) -> f64 {
        const SAMPLED: usize = 500;
        const OFTEN: f64 = 0.97;
        let (observed, sign) = (&self.run().observed, self.own.found.sign);
        let rises =
            observed.iter().skip(self.own.top + 1).zip(observed).map(|(later, first)| sign * (later - first));
        let mut rises: Vec<f64> = rises
            .step_by(observed.len().div_ceil(SAMPLED))
            .filter(|rise| !rise.is_nan())
            .chain([0.0])
            .collect();
        let place = (OFTEN * rises.len() as f64) as usize;
        (3.0 * rises.select_nth_unstable_by(place, f64::total_cmp).1.max(0.0) / self.own.height()).asinh()
    }

    /// How surely the star was seen at rest on the side where that is less sure.
    fn enclosure(&self) -> f64 {
        let (is_open, exposures) = (&self.run().is_open, &self.own.found.exposures);
        let reach = REACH + exposures.len();
        let share = |side: &mut dyn Iterator<Item = &bool>| {
            side.take(reach).filter(|&&is_open| is_open).count() as f64 / reach as f64
        };
        share(&mut is_open[..exposures.start].iter().rev())
            .min(share(&mut is_open[exposures.end..].iter()))
            .sqrt()
    }

    /// How far the star's light changes across it, beside its height.
    fn baseline_step(&self) -> f64 {
        let (filled, exposures) = (&self.run().filled, &self.own.found.exposures);
        let reach = exposures.len().max(3);
        let level =
            |side: &mut dyn Iterator<Item = &f64>| median(&mut side.take(reach).copied().collect::<Vec<_>>());
        let step = level(&mut filled[exposures.end - 1..].iter())
            - level(&mut filled[..=exposures.start].iter().rev());
        (3.0 * step.abs() / self.own.height()).asinh()
    }

    /// The scatter just before and after it at its own width, over the usual one.
    fn unrest(&self) -> f64 {
        const NEAR: usize = 12;
        let (level, Found { run, exposures, .. }) =
            (&self.search.levels[self.own.strength.level()], self.own.found);
        let near = (exposures.start / level.width).saturating_sub(NEAR)..exposures.end / level.width + NEAR;
        let (squares, count) =
            level.open_z(*run, near).fold((2.0, 2.0), |(squares, count), z| (squares + z * z, count + 1.0));
        0.5 * (squares / count).ln()
    }

    /// The strongest dip whose shoulder it could be, beside its own strength.
    fn dip_beside(&self) -> f64 {
        let own = self.own.found;
        let is_beside = |other: &&Measured| {
            let (dip, reach) =
                (&other.found.exposures, REACH + other.found.exposures.len() + own.exposures.len());
            other.found.run == own.run
                && dip.start < own.exposures.end + reach
                && own.exposures.start < dip.end + reach
        };
        let dips = self.others().filter(|other| self.is_dip(other)).filter(is_beside);
        (3.0 * dips.map(|dip| dip.strength.whole()).fold(0.0, f64::max) / (self.own.strength.whole() + 1.0))
            .asinh()
    }

    /// By how many cycles that have its like outnumber those that lack it, at the best period.
    fn clockwork(&self) -> f64 {
        const PERIODS: usize = 6;
        const CYCLES: i32 = 4;
        let (record, own) = (&self.search.record, self.own);
        let lags: Vec<f64> =
            self.others().filter(|other| self.is_peer(other)).map(|other| other.time - own.time).collect();
        let mut periods: Vec<f64> = lags.iter().map(|lag| lag.abs()).collect();
        periods.sort_by(f64::total_cmp);
        let score = |&period: &f64| {
            let cycles = (-CYCLES..=CYCLES).filter(|&cycle| cycle != 0).map(f64::from);
            let vote = |cycle: f64| {
                let slack =
                    record.cadence * (1.0 + 0.15 * own.excess.len() as f64) * (0.5 + 0.5 * cycle.abs());
                if lags.iter().any(|lag| (lag - cycle * period).abs() <= slack.min(0.15 * period)) {
                    1.0
                } else {
                    -1.0
                }
            };
            // The one that gave the period is no evidence for it.
            cycles.filter(|cycle| record.covers(own.time + cycle * period)).map(vote).sum::<f64>() - 1.0
        };
        periods.iter().take(PERIODS).map(score).fold(0.0, f64::max).ln_1p()
    }
}
