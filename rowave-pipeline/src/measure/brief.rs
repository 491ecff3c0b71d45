//! The brief events of a dense record, each described and explained on its own.

use rowave_curve::{Band, Direction};
use rowave_dense::{BriefEvent, brief_events};

use super::physical::Fits;
use super::{Depth, EventDescription, Measurer, ModelInUse};

/// In a dense record, the test of the whole and the search for brief events each get half of the error rate.
pub(super) const LOG10_HALF: f64 = -std::f64::consts::LOG10_2;

/// A brief event's p-value, as one of its object's.
pub(crate) fn log10_p_of(event: &BriefEvent) -> f64 {
    (event.log10_p() - LOG10_HALF).min(0.0)
}

/// A brief event of this probability gets its class, whatever the job. No likely threshold is lower.
const WORTH_A_FIT: f64 = 0.1;

impl ModelInUse {
    /// Takes from a brief event's probability the chance that it is of no class of event. The fitted shapes tell the crest
    /// of a pulsation from a flare where the features do not. Every dip is of no class, so that says nothing of one.
    pub(super) fn allow_for_class(&self, event: &mut EventDescription) {
        if let Some((classes, explanation)) = self.classes.as_ref().zip(event.explanation.as_deref())
            && event.direction == Direction::Brighter
            && event.p_event >= WORTH_A_FIT
        {
            event.p_event *= 1.0 - classes.chance_of_other(explanation);
        }
    }
}

impl Measurer {
    /// `None` if they are not searched for, or no band is dense.
    pub(crate) fn brief_events(&self, bands: &[Band], depth: Depth) -> Option<Vec<BriefEvent>> {
        let is_searched = depth.has_brief && self.model.brief.is_some() && self.test.admits_brief_events();
        is_searched.then(|| brief_events(bands, self.recipe.direction))?
    }

    pub(super) fn describe_brief(&self, event: &BriefEvent, band: &Band, depth: Depth) -> EventDescription {
        let (log10_p, is_near) =
            (log10_p_of(event), |time: &&f64| (*time - event.time()).abs() <= 1.01 * event.duration());
        let mut own = EventDescription {
            features: event.features().into(),
            is_brief: true,
            log10_p: Some(log10_p),
            p_event: self.model.brief.as_ref().map_or(f64::NAN, |brief| brief.probability(event.features())),
            t_peak: event.time(),
            amplitude: event.amplitude(),
            duration: event.duration(),
            direction: event.direction(),
            n_peak: Some(event.flattened().time().iter().filter(is_near).count() as u64),
            span: Some(band.curve().span()),
            t_start: Some(*event.extent().start()),
            t_end: Some(*event.extent().end()),
            equivalent_duration: event.equivalent_duration(),
            ..EventDescription::blank()
        };
        if own.p_event >= WORTH_A_FIT || self.is_explained(depth.explained, log10_p, Some(own.p_event)) {
            own.explanation =
                self.fit_brief(event).map(|fits| Box::new(self.explain(&fits).in_band(&fits, 0)));
        }
        self.model.allow_for_class(&mut own);
        own
    }

    /// Fits every shape to it, as if its star were constant and had no other band.
    pub(crate) fn fit_brief(&self, event: &BriefEvent) -> Option<Fits> {
        self.fit_shapes(&[Band::new("", event.flattened().clone())], None, event.direction())
    }
}
