//! The global stage: from measurements to verdicts.

use rowave_screen::Adjustment;

use super::veto::Vetoes;
use crate::{BandMeasurement, Detection, ObjectMeasurement, Per, Screen, Summary};

/// What all objects together say, with which each can then be judged alone.
pub(crate) struct Judge<'a> {
    pub(super) screen: &'a Screen,
    pub(super) adjustment: Adjustment,
    pub(super) vetoes: Vetoes,
    pub(super) all_features: bool,
}

/// How a band fares before the vetoes.
struct Assessment {
    log10_q: Option<f64>,
    is_screened: bool,
    /// It passes the classifier too.
    is_event: bool,
}

impl Judge<'_> {
    fn assess(&self, band: &BandMeasurement) -> Assessment {
        let log10_q = band.log10_p.map(|log10_p| self.adjustment.log10_q(log10_p));
        let is_screened = band.log10_p.is_some_and(|log10_p| self.screen.passes(&self.adjustment, log10_p));
        Assessment { log10_q, is_screened, is_event: is_screened && self.screen.accepts(band.p_event()) }
    }

    /// Whether the band is a candidate before the vetoes.
    pub(super) fn is_event(&self, band: &BandMeasurement) -> bool {
        self.assess(band).is_event
    }

    pub(crate) fn judge_all(&self, objects: Vec<ObjectMeasurement>) -> Judged {
        let bands = Vec::with_capacity(objects.iter().map(|object| object.bands.len()).sum());
        let wholes = (self.screen.per == Per::Object).then(Vec::new);
        let mut all = Judged { bands, wholes, summary: Summary::default() };
        for object in objects {
            let start = all.bands.len();
            all.bands.extend(self.judge(object));
            all.summary.add_detections(&all.bands[start..]);
            all.wholes.iter_mut().for_each(|wholes| wholes.extend(Detection::of_object(&all.bands[start..])));
        }
        all
    }

    pub(crate) fn judge(&self, object: ObjectMeasurement) -> impl Iterator<Item = Detection> {
        let n_bands = object.bands.len();
        object.bands.into_iter().map(move |mut measurement| {
            let Assessment { log10_q, is_screened: screened, is_event } = self.assess(&measurement);
            let veto = is_event.then(|| self.vetoes.reason(&measurement)).flatten();
            measurement.event.take_if(|_| !screened && !self.all_features);
            measurement.event.iter_mut().filter(|_| !is_event).for_each(|event| event.explanation = None);
            Detection { measurement, n_bands, log10_q, screened, veto, candidate: is_event && veto.is_none() }
        })
    }
}

/// The results of some objects.
pub(crate) struct Judged {
    bands: Vec<Detection>,
    /// One for each object, if the table has them so.
    wholes: Option<Vec<Detection>>,
    pub summary: Summary,
}

impl Judged {
    pub(crate) fn rows(&self) -> &[Detection] {
        self.wholes.as_ref().unwrap_or(&self.bands)
    }

    /// The bands of all objects, or of those that passed the screen.
    pub(crate) fn into_objects(self, all: bool) -> Vec<Vec<Detection>> {
        let (mut bands, mut objects) = (self.bands.into_iter(), Vec::new());
        while let Some(count) = bands.as_slice().first().map(|first| first.n_bands) {
            if all || bands.as_slice()[..count].iter().any(Detection::is_screened) {
                objects.push(bands.by_ref().take(count).collect());
            } else {
                bands.nth(count - 1);
            }
        }
        objects
    }
}
