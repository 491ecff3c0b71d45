//! What a search of the survey as it is would ask of one more event.

use std::collections::{BTreeMap, BTreeSet};

use rowave_io::unguarded;

use super::Truth;
use crate::{BandMeasurement, Detection, Screen, Settings, VetoReason};

/// A real search, as far as it decides the verdict on one more event.
#[derive(Clone, Debug, Default)]
pub struct RealSearch {
    /// The p-values that could pass the screen.
    log10_p: Vec<f64>,
    pub(super) tests: u64,
    /// The largest that did.
    largest_passed: Option<f64>,
    fields: BTreeMap<String, Field>,
    /// Its settings, if its results record them.
    pub(super) settings: Option<Settings>,
    /// Its screen, as its results record or show it.
    pub(super) screen: Option<Screen>,
    pub(super) warnings: Vec<String>,
}

#[derive(Clone, Debug, Default)]
struct Field {
    /// The ids of its candidates before the vetoes.
    candidates: BTreeSet<String>,
    /// The events that were vetoed for their date.
    bad_dates: Vec<Date>,
}

/// When an event peaks, and for how long it is high.
#[derive(Clone, Copy, Debug)]
pub(super) struct Date {
    pub t_peak: f64,
    pub duration: f64,
}

impl Date {
    fn of(band: &BandMeasurement) -> Option<Self> {
        Some(Self { t_peak: band.t_peak()?, duration: band.duration()? })
    }
}

impl RealSearch {
    pub(crate) fn add_test(&mut self, log10_p: f64, has_passed: bool, screen: &Screen) {
        self.tests += 1;
        self.log10_p.extend(Some(log10_p).filter(|&p| has_passed || p <= screen.log10_reach()));
        self.largest_passed =
            self.largest_passed.into_iter().chain(has_passed.then_some(log10_p)).reduce(f64::max);
    }

    /// Adds an object that is a candidate before the vetoes, with those of its events that were vetoed for their date.
    pub(super) fn add_candidate(&mut self, id: &str, field: &str, bad_dates: impl Iterator<Item = Date>) {
        if !field.is_empty() {
            let field = self.fields.entry(unguarded(field).into()).or_default();
            field.candidates.insert(unguarded(id).into());
            field.bad_dates.extend(bad_dates);
        }
    }

    pub(super) fn add(&mut self, bands: &[Detection], screen: &Screen) {
        for band in bands {
            band.measurement
                .counted_log10_p()
                .into_iter()
                .for_each(|p| self.add_test(p, band.screened, screen));
        }
        if let Some(band) = bands.iter().find(|band| band.candidate || band.is_vetoed()) {
            let on_bad_dates = bands.iter().filter(|band| band.veto == Some(VetoReason::Date));
            self.add_candidate(
                &band.measurement.id,
                &band.measurement.field,
                on_bad_dates.filter_map(|band| Date::of(&band.measurement)),
            );
        }
    }

    /// The fields in which one more candidate would be vetoed.
    pub(super) fn full_fields<'a>(&'a self, screen: &'a Screen) -> impl Iterator<Item = &'a str> {
        self.fields
            .iter()
            .filter(|(_, field)| screen.vetoes_field(field.candidates.len() as u64 + 1))
            .map(|(name, _)| &**name)
    }

    pub(super) fn candidates_in(&self, field: &str) -> u64 {
        self.fields.get(unguarded(field)).map_or(0, |field| field.candidates.len() as u64)
    }

    /// Whether an event would be vetoed: because its host fills its field, or it joins a bad date.
    pub(super) fn vetoes(&self, truth: &Truth, band: &BandMeasurement, screen: &Screen) -> bool {
        let (field, known) = (&truth.host_field, self.fields.get(unguarded(&truth.host_field)));
        let is_new = !known.is_some_and(|field| field.candidates.contains(unguarded(&truth.host)));
        let is_on = |bad: &Date| {
            Date::of(band)
                .is_some_and(|date| (date.t_peak - bad.t_peak).abs() <= 0.5 * date.duration.min(bad.duration))
        };
        (!field.is_empty() && screen.vetoes_field(self.candidates_in(field) + u64::from(is_new)))
            || known.is_some_and(|field| field.bad_dates.iter().any(is_on))
    }

    /// The number of its tests.
    pub fn tests(&self) -> u64 {
        self.tests
    }

    /// The largest p-value with which one of its objects would pass `screen`, if it had an event.
    pub fn log10_threshold(&self, screen: &Screen) -> f64 {
        let passes = |log10_p: f64| {
            let all = self.log10_p.iter().copied().chain([log10_p]).collect();
            screen.passes(&screen.adjust_smallest(all, self.tests), log10_p)
        };
        let (mut low, mut high) = (screen.log10_reach() - 30.0, screen.log10_reach());
        for _ in 0..24 {
            let middle = 0.5 * (low + high);
            *(if passes(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    }

    /// A warning if its results were plainly screened otherwise than by `screen`.
    pub(super) fn contradiction(&self, screen: &Screen) -> Option<String> {
        let (threshold, own) =
            (self.log10_threshold(screen), screen.adjust_smallest(self.log10_p.clone(), self.tests));
        let largest = self.log10_p.iter().copied().filter(|&p| screen.passes(&own, p)).reduce(f64::max);
        (largest != self.largest_passed).then(|| {
            format!("the results were screened otherwise than these flags would, which ask for log10_p <= {threshold:.2}. Pass the flags of that search")
        })
    }
}
