//! An object's events: that of its whole record, and the brief ones of a dense record.

use std::cmp::Reverse;

use rowave_curve::Direction;
use serde::{Deserialize, Serialize};

use super::{BandMeasurement, Explanation};

/// The would-be event. It is only worked out for what could pass the screen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct EventDescription {
    /// Those of a brief event are [its own](rowave_dense::BriefEvent::features).
    pub features: Vec<f64>,
    pub is_brief: bool,
    /// Its own, where its object's is the least of several.
    pub log10_p: Option<f64>,
    pub p_event: f64,
    pub t_peak: f64,
    pub amplitude: f64,
    pub duration: f64,
    pub direction: Direction,
    /// The time that the object was watched for, if the date veto may judge it.
    pub span: Option<f64>,
    /// If the record begins or ends at its peak, for how long it is seen above half its height.
    pub cut_off_after: Option<f64>,
    /// The band's points within one duration of the peak. Parts of format 1 do not say.
    pub n_peak: Option<u64>,
    pub explanation: Option<Box<Explanation>>,
    /// Like the explanation, these are there for what could be a candidate.
    pub t_start: Option<f64>,
    pub t_end: Option<f64>,
    pub equivalent_duration: Option<f64>,
}

impl EventDescription {
    /// With nothing known of it.
    pub(crate) fn blank() -> Self {
        Self {
            features: Vec::new(),
            is_brief: false,
            log10_p: None,
            p_event: f64::NAN,
            t_peak: f64::NAN,
            amplitude: f64::NAN,
            duration: f64::NAN,
            direction: Direction::default(),
            span: None,
            cut_off_after: None,
            n_peak: None,
            explanation: None,
            t_start: None,
            t_end: None,
            equivalent_duration: None,
        }
    }

    /// Takes away what only candidates are given.
    pub(crate) fn leave_unexplained(&mut self) {
        (self.explanation, self.t_start, self.t_end, self.equivalent_duration) = Default::default();
    }

    /// Whether it lasts so long that a brief event cannot be the whole of it.
    fn is_long(&self) -> bool {
        /// A brief event's baseline is predicted from two dozen exposures on either side, which suits no longer one.
        const MOST_EXPOSURES: u64 = 100;
        self.n_peak.is_some_and(|exposures| exposures > MOST_EXPOSURES)
    }

    /// Whether `brief` is a thing of its own on top of it, as a flare or a caustic is, and not just its tip.
    fn carries(&self, brief: &Self) -> bool {
        /// The tip of the sharpest likely lens takes about a twentieth of its width.
        const TIMES_BRIEFER: f64 = 20.0;
        self.is_long() && self.duration > TIMES_BRIEFER * brief.duration
    }

    fn overlaps(&self, other: &Self) -> bool {
        (self.t_peak - other.t_peak).abs() <= 2.0 * self.duration.max(other.duration)
    }
}

/// How far an event has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Unscreened,
    Screened,
    /// By the classifier too.
    Accepted,
}

/// One event, as the row of the band that shows it best.
pub(crate) struct Event {
    pub row: BandMeasurement,
    pub stage: Stage,
}

impl Event {
    /// The distinct events of bands that share a test, the best first: by its stage, then by its probability to a
    /// hundredth, and then by its p-value. A long one comes before those on top of it.
    /// `stage_of` is given an event's p-value and probability.
    pub(crate) fn all_of(bands: &[BandMeasurement], stage_of: impl Fn(f64, f64) -> Stage) -> Vec<Self> {
        let event = |band: &BandMeasurement, event: &EventDescription| {
            let log10_p = event.log10_p.or(band.log10_p)?;
            let row = BandMeasurement {
                log10_p: Some(log10_p),
                event: Some(Box::new(event.clone())),
                ..band.without_events()
            };
            Some(Self { row, stage: stage_of(log10_p, event.p_event) })
        };
        let leader =
            bands.iter().reduce(|best, next| if next.standing() > best.standing() { next } else { best });
        let mut whole = leader.and_then(|band| event(band, band.event.as_ref()?));
        let mut all: Vec<Self> =
            bands.iter().flat_map(|band| band.brief.iter().filter_map(|brief| event(band, brief))).collect();

        let (stage, own) =
            whole.as_ref().and_then(|whole| Some((whole.stage, whole.row.event.clone()?))).unzip();
        let holds = |test: fn(&EventDescription, &EventDescription) -> bool, brief: &Self| {
            own.as_ref().zip(brief.row.event.as_ref()).is_some_and(|(own, brief)| test(own, brief))
        };
        let is_same = |brief: &Self| holds(|own, brief| own.overlaps(brief) && !own.carries(brief), brief);
        let is_long = own.as_ref().is_some_and(|own| own.is_long());
        let is_outdone = |brief: &Self| Some(brief.stage) < stage || (Some(brief.stage) == stage && is_long);
        if !all.iter().filter(|brief| is_same(brief)).all(is_outdone) {
            whole = None;
        } else if !is_long || stage == Some(Stage::Accepted) {
            // A long event that is rejected hides nothing.
            all.retain(|brief| !is_same(brief));
        }
        let leads_details = whole.is_some() && stage == Some(Stage::Accepted);
        all.extend(whole);
        let rank = |event: &Self| {
            let is_detail =
                leads_details && holds(|own, brief| own.overlaps(brief) && own.carries(brief), event);
            Reverse((event.stage, !is_detail, (100.0 * event.row.p_event().unwrap_or(0.0)).round() as u8))
        };
        all.sort_by(|a, b| {
            rank(a).cmp(&rank(b)).then(a.row.log10_p.unwrap_or(0.0).total_cmp(&b.row.log10_p.unwrap_or(0.0)))
        });
        all
    }

    /// Makes it the only event of each of its object's `bands`.
    pub(crate) fn lead(&self, bands: &mut [BandMeasurement]) {
        for band in bands {
            band.brief = Vec::new();
            let Some(mut event) = self.row.event.clone().filter(|event| event.is_brief) else { continue };
            if band.band != self.row.band {
                (event.amplitude, event.n_peak, event.equivalent_duration) = (f64::NAN, None, None);
                event.explanation.iter_mut().for_each(|explanation| explanation.numbers.clear());
            }
            band.event = Some(event);
        }
    }
}
