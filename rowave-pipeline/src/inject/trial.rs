//! One injected event, and what became of it.

use rowave_curve::Object;
use rowave_sim::Injected;
use rowave_visits::robust::median;
use serde::{Deserialize, Serialize};

use super::Truth;
use crate::measure::EventDescription;
use crate::{BandMeasurement, ObjectMeasurement};

/// An event is found at its own time if this share of its squared strength lies within a duration of the peak that
/// was found. A right fit holds nearly all of it, and one to the tip of a sharp peak still a third.
const LEAST_SHARE: f64 = 0.25;
/// Two fits at one time are of the same event if their durations and heights differ by less than this share of the
/// larger. A fit moves by less when something far from it is added.
const SAME_EVENT: f64 = 0.35;

/// A copy of a host, with its event.
pub(crate) struct Planted {
    pub injected: Injected,
    pub truth: Truth,
}

impl Planted {
    /// It is in no field: a field full of events would be vetoed.
    pub(crate) fn object(&self) -> Object {
        let bands = self.injected.bands.iter();
        bands.fold(Object::new(&self.truth.id), |object, band| {
            object.with_band(band.name(), band.curve().clone())
        })
    }

    /// Whether its peak lies between two rows that are no further apart than their band's usually are.
    pub(crate) fn is_watched(&self) -> bool {
        self.injected.bands.iter().map(|band| band.curve().time()).any(|time| {
            let mut gaps: Vec<f64> = time.windows(2).map(|pair| pair[1] - pair[0]).collect();
            let own = time
                .partition_point(|&t| t < self.truth.t_peak)
                .checked_sub(1)
                .and_then(|place| gaps.get(place).copied());
            own.is_some_and(|own| own <= 1.5 * median(&mut gaps))
        })
    }

    /// Whether the event that was `found` is this one, and not something that its `host` shows without it.
    pub(crate) fn is(&self, found: &BandMeasurement, host: &ObjectMeasurement) -> bool {
        let Some(event) = &found.event else { return false };
        let is_near = |a: f64, b: f64| !((a - b).abs() > SAME_EVENT * a.max(b));
        let mut before = host
            .bands
            .iter()
            .filter(|band| band.band == found.band)
            .flat_map(|band| band.event.as_deref().into_iter().chain(&band.brief));
        let mut before = before.by_ref().filter(|before| before.is_brief || !event.is_brief);
        let holds_signal = |event: &EventDescription| {
            self.injected.share_within(&(event.t_peak - event.duration..=event.t_peak + event.duration))
                >= LEAST_SHARE
        };
        // The host's event may also draw the peak to itself, and leave the injected one to be its wings.
        let is_the_hosts = before.any(|before| {
            let is_unchanged =
                is_near(before.duration, event.duration) && is_near(before.amplitude, event.amplitude);
            (before.t_peak - event.t_peak).abs() <= before.duration.min(event.duration)
                && (is_unchanged || !holds_signal(before))
        });
        !is_the_hosts && holds_signal(event)
    }
}

/// What became of an event: where it was lost, or that it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Fate {
    Untested,
    Screen,
    Classifier,
    /// Its host is a candidate for something at another time.
    Elsewhere,
    Veto,
    Found,
}

impl Fate {
    /// In the order of their columns.
    pub(super) const LOSSES: [Self; 5] =
        [Self::Untested, Self::Screen, Self::Classifier, Self::Veto, Self::Elsewhere];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Untested => "untested",
            Self::Screen => "screen",
            Self::Classifier => "classifier",
            Self::Elsewhere => "elsewhere",
            Self::Veto => "veto",
            Self::Found => "",
        }
    }
}

/// One event, and what the search made of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Trial {
    pub truth: Truth,
    pub fate: Fate,
    pub class: String,
    pub log10_p: f64,
    pub p_event: f64,
    pub t_peak: f64,
    /// Whether the event that was found is the injected one.
    pub is_itself: bool,
    pub is_watched: bool,
    pub lens_te: f64,
    pub lens_te_err: f64,
    pub is_constrained: bool,
}
