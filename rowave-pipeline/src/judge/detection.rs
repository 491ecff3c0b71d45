//! What the global stage finds.

use crate::{BandMeasurement, VetoReason};

/// A measurement, and what the global stage made of it: one row of the results.
#[derive(Clone, Debug, PartialEq)]
pub struct Detection {
    pub(crate) measurement: BandMeasurement,
    /// The number of its object's bands.
    pub(crate) n_bands: usize,
    pub(crate) log10_q: Option<f64>,
    pub(crate) screened: bool,
    pub(crate) veto: Option<VetoReason>,
    pub(crate) candidate: bool,
    /// Its object's events that are candidates.
    pub(crate) n_events: usize,
    /// Where a test has several events, its first band has those that passed the screen.
    pub(crate) events: Vec<Self>,
}

impl Detection {
    /// The results of an object's bands as one. It is that of the leading band, which is the one that came
    /// furthest, then the most significant, and then one that was fitted, with the counts of rows summed over all. `None` for no bands.
    pub fn of_object(bands: &[Self]) -> Option<Self> {
        let rank =
            |band: &Self| (band.candidate, band.is_vetoed(), band.screened, band.measurement.standing());
        let best = bands.iter().reduce(|best, next| if rank(next) > rank(best) { next } else { best })?;
        Some(best.for_all(bands))
    }

    /// The result of each of an object's events that passed the screen, in order of time, as [that of the
    /// object](Self::of_object) would be if the event were its best. An object that has none gets its own. The p-value is
    /// the event's, and the adjusted one the object's.
    pub fn of_events(bands: &[Self]) -> Vec<Self> {
        let mut all = Vec::new();
        for test in
            bands.chunks(if bands.iter().any(|band| band.measurement.shares_test) { bands.len() } else { 1 })
        {
            match &test[0].events[..] {
                [] => all.extend(
                    Self::of_object(test).filter(Self::is_screened).map(|event| event.for_all(bands)),
                ),
                events => all.extend(events.iter().map(|event| event.for_all(bands))),
            }
        }
        all.sort_by(|a, b| {
            a.measurement.t_peak().unwrap_or(0.0).total_cmp(&b.measurement.t_peak().unwrap_or(0.0))
        });
        if all.is_empty() { Vec::from_iter(Self::of_object(bands)) } else { all }
    }

    /// With the counts of all its object's `bands`.
    fn for_all(&self, bands: &[Self]) -> Self {
        let mut sum = self.measurement.clone();
        (sum.n_obs, sum.n_limits, sum.dropped) = Default::default();
        for band in bands.iter().map(Self::measurement) {
            (sum.n_obs, sum.n_limits) = (sum.n_obs + band.n_obs, sum.n_limits + band.n_limits);
            sum.dropped += band.dropped;
        }
        let n_events = bands.iter().map(|band| band.n_events).max().unwrap_or(0);
        Self { measurement: sum, n_events, events: Vec::new(), ..*self }
    }

    /// What was measured.
    pub fn measurement(&self) -> &BandMeasurement {
        &self.measurement
    }

    /// The base-10 logarithm of the adjusted p-value, if the curve was fitted.
    pub fn log10_q(&self) -> Option<f64> {
        self.log10_q
    }

    /// The number of its object's events that are candidates. Where bands are searched apart, it is the most in any one.
    pub fn n_events(&self) -> usize {
        self.n_events
    }

    /// Whether it passed the screen.
    pub fn is_screened(&self) -> bool {
        self.screened
    }

    /// Whether it would be a candidate, but for a veto.
    pub fn is_vetoed(&self) -> bool {
        self.veto.is_some()
    }

    /// Which veto removed it.
    pub fn veto_reason(&self) -> Option<VetoReason> {
        self.veto
    }

    /// Whether it passed the screen, the classifier and the veto.
    pub fn is_candidate(&self) -> bool {
        self.candidate
    }
}
