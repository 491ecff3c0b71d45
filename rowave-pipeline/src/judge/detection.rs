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
}

impl Detection {
    /// The results of an object's bands as one. It is that of the leading band, which is the one that came
    /// furthest, then the most significant, and then one that was fitted, with the counts of rows summed over all. `None` for no bands.
    pub fn of_object(bands: &[Self]) -> Option<Self> {
        let rank =
            |band: &Self| (band.candidate, band.is_vetoed(), band.screened, band.measurement.standing());
        let mut whole =
            bands.iter().reduce(|best, next| if rank(next) > rank(best) { next } else { best })?.clone();
        let sum = &mut whole.measurement;
        (sum.n_obs, sum.n_limits, sum.dropped) = Default::default();
        for band in bands.iter().map(Self::measurement) {
            (sum.n_obs, sum.n_limits) = (sum.n_obs + band.n_obs, sum.n_limits + band.n_limits);
            sum.dropped += band.dropped;
        }
        Some(whole)
    }

    /// What was measured.
    pub fn measurement(&self) -> &BandMeasurement {
        &self.measurement
    }

    /// The base-10 logarithm of the adjusted p-value, if the curve was fitted.
    pub fn log10_q(&self) -> Option<f64> {
        self.log10_q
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
