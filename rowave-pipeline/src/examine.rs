//! Fits, tests and describes one object.

use std::borrow::Cow;

use rowave_curve::{Band, LightCurve, Object};
use rowave_em::{Fit, Model};
use rowave_features::{FittedCurve, ObjectEvent};
use rowave_screen::Test;
use rowave_shapes::Phase;
use rowave_visits::Visits;

use crate::classifier::ModelInUse;
use crate::columns::{self, Examination};
use crate::measurement::{EventDescription, FitStatistics};
use crate::method::{Bands, EventFit, Method};
use crate::physical::{Explained, Explanation, Fits, class_features};
use crate::stages::Stages;
use crate::{BandMeasurement, ObjectMeasurement, Status};

/// The parts of a detector that look at an object.
#[derive(Clone, Copy)]
pub(crate) struct Examiner<'a> {
    pub stages: &'a Stages,
    pub regression: &'a Model,
    pub method: &'a Method,
    pub model: &'a ModelInUse,
    /// Nothing with a larger p-value gets features.
    pub log10_reach: f64,
    pub explained: Explained,
}

impl Examiner<'_> {
    pub(crate) fn measure(self, object: &Object) -> ObjectMeasurement {
        let group = if self.stages.bands == Bands::Together { object.bands().len().max(1) } else { 1 };
        ObjectMeasurement {
            bands: object.bands().chunks(group).flat_map(|bands| self.measure_bands(object, bands)).collect(),
        }
    }

    /// The p-value and the features of each test, for a model that takes those of visits alone. They need no fit
    /// of the wavelets. `None` if this detector has other needs.
    pub(crate) fn visits_alone(self, object: &Object) -> Option<Vec<(f64, Option<Vec<f64>>)>> {
        let Stages { test, direction, features, bands, .. } = self.stages;
        if self.stages.model_inputs().start < features.len() || self.method.test != Test::Visits.name() {
            return None;
        }
        let test = |bands: &[Band]| {
            let visits = Visits::of(bands, self.method.use_errors);
            let log10_p = test.object_log10_p(&visits, &[], *direction).filter(|_| self.has_enough(bands))?;
            let event =
                (log10_p <= self.log10_reach).then(|| ObjectEvent::new(&visits, *direction)).flatten();
            Some((log10_p, event.map(|event| [&vec![f64::NAN; features.len()], event.features()].concat())))
        };
        Some(
            object
                .bands()
                .chunks(if *bands == Bands::Together { object.bands().len().max(1) } else { 1 })
                .filter_map(test)
                .collect(),
        )
    }

    /// Bands that are too short to be fitted can be tested together, and limits count towards that.
    fn has_enough(self, bands: &[Band]) -> bool {
        bands.iter().map(|band| band.curve().len() + band.curve().limits().len()).sum::<usize>()
            >= self.method.min_points
    }

    /// Bands that get one verdict.
    fn measure_bands(self, object: &Object, bands: &[Band]) -> Vec<BandMeasurement> {
        let curves: Vec<Cow<LightCurve>> =
            bands.iter().map(|band| self.stages.preset.rows(band.curve())).collect();
        let mut rows: Vec<BandMeasurement> = bands
            .iter()
            .zip(&curves)
            .map(|(band, curve)| BandMeasurement::of(object, band.name(), curve))
            .collect();
        let fits: Vec<Option<Fit>> =
            curves.iter().zip(&mut rows).map(|(curve, row)| self.fit(curve, row)).collect();

        let needs_visits = self.stages.event_fit == EventFit::Visits
            || self.method.test == Test::Visits.name()
            || bands.len() > 1;
        let visits = Visits::of(if needs_visits { bands } else { &[] }, self.method.use_errors);
        let fitted: Vec<&Fit> = fits.iter().flatten().collect();
        let log10_p = self
            .has_enough(bands)
            .then(|| self.stages.test.object_log10_p(&visits, &fitted, self.stages.direction));
        let Some(log10_p) = log10_p.flatten() else { return rows };

        let mut leader = 0;
        if log10_p <= self.log10_reach {
            let has_whole = self.stages.event_fit == EventFit::Visits;
            let whole = has_whole.then(|| ObjectEvent::new(&visits, self.stages.direction)).flatten();
            leader = self.describe(whole.as_ref(), &curves, &fits, &mut rows);
            self.add_shapes(bands, whole, log10_p, &mut rows);
        }
        for (place, row) in rows.iter_mut().enumerate() {
            (row.log10_p, row.shares_test) = (Some(log10_p), place != leader);
        }
        rows
    }

    /// Gives the rows their fits, class and phase, if they may be needed.
    fn add_shapes(
        self,
        bands: &[Band],
        whole: Option<ObjectEvent>,
        log10_p: f64,
        rows: &mut [BandMeasurement],
    ) {
        let (Stages { screen, shapes, .. }, use_errors) = (self.stages, self.method.use_errors);
        let Some(event) = rows.first().and_then(|row| row.event.as_ref()) else { return };
        let may_be_candidate = log10_p <= screen.log10_reach() && event.p_event >= screen.threshold;
        if !(self.explained == Explained::All
            || (self.explained == Explained::Candidates && may_be_candidate))
        {
            return;
        }
        let whole = whole.or_else(|| ObjectEvent::new(&Visits::of(bands, use_errors), event.direction));
        let Some(fits) = whole.and_then(|whole| Fits::new(bands, whole, shapes, use_errors)) else { return };
        let shared = self.explain(&fits);
        for (place, event) in
            rows.iter_mut().enumerate().filter_map(|(place, row)| Some((place, row.event.as_mut()?)))
        {
            event.explanation =
                Some(Box::new(Explanation { numbers: columns::fitted(&fits, place), ..shared.clone() }));
        }
    }

    /// What the fits say of all bands alike.
    pub(crate) fn explain(self, fits: &Fits) -> Explanation {
        let mut explanation = Explanation {
            features: class_features(fits),
            phase: Phase::ALL.iter().position(|&phase| phase == fits.best().1.phase()),
            parameters: fits.parameters(&self.stages.shapes),
            ..Explanation::default()
        };
        self.model.classes.iter().for_each(|classes| classes.classify(&mut explanation, fits.is_dip()));
        explanation
    }

    fn fit<'c>(self, curve: &'c LightCurve, row: &mut BandMeasurement) -> Option<Fit<'c>> {
        let status = |error: &_| {
            if curve.dropped().conflicting > 0 { Status::ConflictingRows } else { Status::from(*error) }
        };
        let fit = self.regression.fit(curve).inspect_err(|error| row.status = status(error)).ok()?;
        row.fit = Some(FitStatistics::of(&fit));
        row.coefficients = if self.stages.coefficients { fit.coefficients() } else { Vec::new() };
        Some(fit)
    }

    /// Gives each row its event. Returns the place of the leading band, whose features the model sees.
    fn describe(
        self,
        whole: Option<&ObjectEvent>,
        curves: &[Cow<LightCurve>],
        fits: &[Option<Fit>],
        rows: &mut [BandMeasurement],
    ) -> usize {
        let Stages { features, direction, test, .. } = self.stages;
        let fitted: Vec<Option<FittedCurve>> =
            fits.iter().map(|fit| fit.as_ref().map(|fit| FittedCurve::new(fit, *direction))).collect();

        let evidence = |place: usize| match (whole, &fits[place]) {
            (Some(whole), fit) => (fit.is_some(), whole.evidence(place)),
            (None, Some(fit)) if fits.len() > 1 => (true, -test.band_log10_p(fit, *direction)),
            (None, fit) => (fit.is_some(), 0.0),
        };
        let leader = (0..rows.len())
            .map(|place| (evidence(place), place))
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .map_or(0, |best| best.1);

        let width = self.stages.feature_names().len();
        let features_of = |place: usize| {
            let own = features
                .iter()
                .map(|feature| fitted[place].as_ref().map_or(f64::NAN, |fitted| feature.value(fitted)));
            let of_whole =
                whole.into_iter().flat_map(ObjectEvent::features).copied().chain(std::iter::repeat(f64::NAN));
            own.chain(of_whole).take(width).collect::<Vec<f64>>()
        };
        let all: Vec<Vec<f64>> = (0..rows.len()).map(features_of).collect();
        let Some(peak) =
            whole.map(|whole| whole.peak(leader)).or_else(|| Some(fitted[leader].as_ref()?.peak()))
        else {
            return leader;
        };
        let p_event = self.model.probability(&all[leader]);
        let ends = || {
            curves
                .iter()
                .flat_map(|curve| [curve.time(), curve.limits().time()])
                .flat_map(|time| time.first().into_iter().chain(time.last()))
        };
        let span = whole
            .map(|_| ends().copied().fold(f64::MIN, f64::max) - ends().copied().fold(f64::MAX, f64::min));

        for (place, (row, features)) in rows.iter_mut().zip(all).enumerate() {
            let own = whole.map(|whole| whole.peak(place)).or_else(|| Some(fitted[place].as_ref()?.peak()));
            let mut event = EventDescription {
                features,
                p_event,
                t_peak: peak.time(),
                amplitude: own.map_or(f64::NAN, |own| own.amplitude()),
                duration: peak.duration(),
                direction: peak.direction(),
                span,
                further: Vec::new(),
                explanation: None,
            };
            event.further = columns::further(&Examination { curve: &curves[place], event: &event });
            row.event = Some(Box::new(event));
        }
        leader
    }
}
