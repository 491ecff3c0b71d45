//! The global stage: from measurements to verdicts.

use rowave_screen::Adjustment;

use super::veto::Vetoes;
use crate::measure::{Event, Stage};
use crate::{BandMeasurement, Detection, ObjectMeasurement, Per, Rows, Screen, Summary};

/// What all objects together say, with which each can then be judged alone.
pub(crate) struct Judge<'a> {
    pub(super) screen: &'a Screen,
    pub(super) adjustment: Adjustment,
    pub(super) vetoes: Vetoes,
    pub(super) all_features: bool,
    /// The run's, unless this is only a shard of it.
    pub(crate) tests: Option<u64>,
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

    /// The events of bands that share a test, if they have brief ones. The best becomes the bands' own.
    pub(super) fn put_best_first(&self, bands: &mut [BandMeasurement]) -> Vec<Event> {
        let Some(band) = bands.iter().find(|band| !band.brief.is_empty()) else { return Vec::new() };
        let (is_screened, reach) = (
            self.assess(band).is_screened,
            self.screen.log10_reach_of_events().max(band.log10_p.unwrap_or(0.0)),
        );
        let mut events = Event::all_of(bands, |log10_p, p_event| {
            self.screen.stage(is_screened && log10_p <= reach, p_event)
        });
        // One bad date does not cost an object its other events.
        events.sort_by_key(|event| {
            (
                std::cmp::Reverse(event.stage),
                event.stage == Stage::Accepted && self.vetoes.reason(&event.row).is_some(),
            )
        });
        events.first().into_iter().for_each(|best| best.lead(bands));
        events
    }

    pub(crate) fn judge_all(&self, objects: Vec<ObjectMeasurement>) -> Judged {
        let bands = Vec::with_capacity(objects.iter().map(|object| object.bands.len()).sum());
        let mut all = Judged {
            bands,
            others: (self.screen.per != Per::Band || self.screen.rows != Rows::All).then(Vec::new),
            summary: Summary::default(),
        };
        for object in objects {
            let start = all.bands.len();
            self.judge(object, &mut all.bands);
            let bands = &all.bands[start..];
            all.summary.add_detections(bands);
            let has_row = |result: &Detection| match self.screen.rows {
                Rows::All => true,
                Rows::Screened => result.screened,
                Rows::Candidates => result.candidate,
            };
            let Some(rows) = all.others.as_mut().filter(|_| bands.iter().any(has_row)) else { continue };
            match self.screen.per {
                Per::Band => rows.extend_from_slice(bands),
                Per::Object => rows.extend(Detection::of_object(bands)),
                Per::Event => rows.extend(Detection::of_events(bands).into_iter().filter(has_row)),
            }
        }
        all
    }

    /// Adds the result of each band to `results`.
    pub(crate) fn judge(&self, mut object: ObjectMeasurement, results: &mut Vec<Detection>) {
        let (n_bands, in_a_test, start) = (object.bands.len(), object.bands_in_a_test(), results.len());
        let tests = object.bands.chunks_mut(in_a_test).map(|bands| self.put_best_first(bands));
        let several: Vec<_> = tests.enumerate().filter(|(_, events)| !events.is_empty()).collect();
        results.extend(object.bands.into_iter().map(|band| self.verdict(band, n_bands)));

        for (test, events) in several {
            let bands = &mut results[start + test * in_a_test..][..in_a_test];
            let events = events.into_iter().filter(|event| event.stage > Stage::Unscreened);
            let events: Vec<Detection> = events.map(|event| self.verdict_on(event, &bands[0])).collect();
            let n_events = events.iter().filter(|event| event.candidate).count();
            bands.iter_mut().for_each(|band| band.n_events = n_events);
            bands[0].events = events;
        }
    }

    fn verdict(&self, measurement: BandMeasurement, n_bands: usize) -> Detection {
        let assessment = self.assess(&measurement);
        self.detection(measurement, assessment, n_bands)
    }

    /// For one of the events of an object with this `result`.
    fn verdict_on(&self, Event { row, stage }: Event, result: &Detection) -> Detection {
        let assessment =
            Assessment { log10_q: result.log10_q, is_screened: true, is_event: stage == Stage::Accepted };
        self.detection(row, assessment, result.n_bands)
    }

    fn detection(
        &self,
        mut measurement: BandMeasurement,
        assessment: Assessment,
        n_bands: usize,
    ) -> Detection {
        let Assessment { log10_q, is_screened: screened, is_event } = assessment;
        let veto = is_event.then(|| self.vetoes.reason(&measurement)).flatten();
        measurement.event.take_if(|_| !screened && !self.all_features);
        measurement.event.iter_mut().filter(|_| !is_event).for_each(|event| event.leave_unexplained());
        let candidate = is_event && veto.is_none();
        Detection {
            measurement,
            n_bands,
            log10_q,
            screened,
            veto,
            candidate,
            n_events: candidate.into(),
            events: Vec::new(),
        }
    }
}

/// The results of some objects.
pub(crate) struct Judged {
    bands: Vec<Detection>,
    /// The table's rows, unless those are all the bands.
    others: Option<Vec<Detection>>,
    pub summary: Summary,
}

impl Judged {
    pub(crate) fn rows(&self) -> &[Detection] {
        self.others.as_ref().unwrap_or(&self.bands)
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
