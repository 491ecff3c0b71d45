//! The route of one object: its bands are fitted and tested, and what could pass is described and explained.

use std::borrow::Cow;
use std::ops::Range;

use rowave_curve::{Band, Direction, LightCurve, Object};
use rowave_dense::BriefEvent;
use rowave_em::{Fit, FitError};
use rowave_features::{FittedCurve, ObjectEvent};
use rowave_shapes::Phase;
use rowave_visits::Visits;

use super::brief::{LOG10_HALF, log10_p_of};
use super::physical::{Explanation, Fits, class_features};
use super::settling::{is_of_the_satellite, is_staring};
use super::{
    BandFits, BandMeasurement, Depth, EventDescription, FitStatistics, Measurer, ObjectMeasurement, Status,
};
use crate::settings::{Bands, EventFit, Explained, Recipe};

impl Measurer {
    pub(crate) fn measure(&self, object: &Object, depth: Depth) -> ObjectMeasurement {
        let group = if self.recipe.bands == Bands::Together { object.bands().len().max(1) } else { 1 };
        let rows = object.bands().chunks(group).flat_map(|bands| self.measure_bands(object, bands, depth));
        ObjectMeasurement { bands: rows.collect() }
    }

    /// Bands that get one verdict.
    fn measure_bands(&self, object: &Object, bands: &[Band], depth: Depth) -> Vec<BandMeasurement> {
        let (Recipe { preset, direction, event_fit, .. }, test) = (&self.recipe, &self.test);
        let curves: Vec<Cow<LightCurve>> = bands.iter().map(|band| preset.rows(band.curve())).collect();
        let row = |(band, curve): (&Band, &Cow<LightCurve>)| BandMeasurement::of(object, band.name(), curve);
        let mut rows: Vec<BandMeasurement> = bands.iter().zip(&curves).map(row).collect();
        let fit_bands = |rows: &mut [BandMeasurement]| -> Vec<Option<Fit>> {
            curves.iter().zip(rows).map(|(curve, row)| self.fit_band(curve, row)).collect()
        };
        let is_fitted = depth.band_fits == BandFits::All || self.test.uses_fits();
        let mut fits = if is_fitted { fit_bands(&mut rows) } else { curves.iter().map(|_| None).collect() };
        if !is_fitted {
            for (curve, row) in curves.iter().zip(&mut rows) {
                row.status =
                    self.regression.check(curve).map_or_else(|error| status(error, curve), |()| Status::Ok);
            }
        }
        if !self.has_enough(bands) {
            return rows;
        }

        let needs_visits = *event_fit == EventFit::Visits || test.uses_visits();
        let visits = self.visits(if needs_visits { bands } else { &[] });
        let fitted: Vec<&Fit> = fits.iter().flatten().collect();
        let Some(mut log10_p) = test.object_log10_p(&visits, &fitted, *direction) else { return rows };
        // A plugin's may exceed 1, as a bound does.
        log10_p = log10_p.clamp(f64::NEG_INFINITY, 0.0);
        let brief = self.brief_events(bands, depth);
        if brief.is_some() {
            log10_p = (log10_p - LOG10_HALF).min(0.0);
        }

        let least = brief.iter().flatten().map(log10_p_of).fold(log10_p, f64::min);
        if !is_fitted
            && least <= depth.log10_reach
            && (depth.band_fits == BandFits::WithinReach || self.model_needs_band_fits())
        {
            fits = fit_bands(&mut rows);
        }
        let mut leader = 0;
        if log10_p <= depth.log10_reach {
            let event =
                (*event_fit == EventFit::Visits).then(|| ObjectEvent::new(&visits, *direction)).flatten();
            if brief.is_some()
                && event.as_ref().is_some_and(|event| is_of_the_satellite(bands, event.peak(0)))
            {
                log10_p = 0.0;
            }
            if log10_p <= depth.log10_reach {
                leader = self.describe(event.as_ref(), log10_p, &curves, &fits, &mut rows);
                if self.is_explained(depth.explained, log10_p, rows[leader].p_event()) {
                    self.add_shapes(bands, event, &mut rows);
                }
            }
        }
        if let Some(brief) = brief.filter(|brief| !brief.is_empty()) {
            rows.iter_mut()
                .filter_map(|row| row.event.as_mut())
                .for_each(|event| event.log10_p = Some(log10_p));
            log10_p = brief.iter().map(log10_p_of).fold(log10_p, f64::min);
            // Night by night, the model of whole records is the better judge of what it takes for an event.
            let whole =
                rows[leader].event.as_ref().filter(|event| event.p_event >= 0.5 && !is_staring(bands));
            let taken = whole.map(|event| event.t_peak - event.duration..=event.t_peak + event.duration);
            let is_own =
                |event: &&BriefEvent| !taken.as_ref().is_some_and(|taken| taken.contains(&event.time()));
            for event in brief.iter().filter(|event| log10_p_of(event) <= depth.log10_reach).filter(is_own) {
                rows[event.band()].brief.push(self.describe_brief(event, &bands[event.band()], depth));
            }
        }
        for (place, row) in rows.iter_mut().enumerate() {
            (row.log10_p, row.shares_test) = (Some(log10_p), place != leader);
        }
        rows
    }

    fn visits(&self, bands: &[Band]) -> Visits {
        Visits::of(bands, self.method.use_errors)
    }

    /// Whether this model or a new one takes a feature of single bands.
    fn model_needs_band_fits(&self) -> bool {
        let first_input = self.recipe.model_inputs().start.min(self.model.first_input());
        first_input < self.recipe.features.len()
    }

    /// Bands that are too short to be fitted can be tested together, and limits count towards that.
    fn has_enough(&self, bands: &[Band]) -> bool {
        bands.iter().map(|band| band.curve().len() + band.curve().limits().len()).sum::<usize>()
            >= self.method.min_points
    }

    fn fit_band<'c>(&self, curve: &'c LightCurve, row: &mut BandMeasurement) -> Option<Fit<'c>> {
        let fit = self.regression.fit(curve).inspect_err(|error| row.status = status(*error, curve)).ok()?;
        row.fit = Some(FitStatistics::of(&fit));
        row.coefficients = if self.recipe.coefficients { fit.coefficients() } else { Vec::new() };
        Some(fit)
    }

    /// Gives each row its event. Returns the place of the leading band, whose features the model sees.
    fn describe(
        &self,
        event: Option<&ObjectEvent>,
        log10_p: f64,
        curves: &[Cow<LightCurve>],
        fits: &[Option<Fit>],
        rows: &mut [BandMeasurement],
    ) -> usize {
        let leader = self.leader(event, fits);
        let fitted: Vec<Option<FittedCurve>> = fits
            .iter()
            .map(|fit| fit.as_ref().map(|fit| FittedCurve::new(fit, self.recipe.direction)))
            .collect();
        let peak_in = |place: usize| {
            event.map(|event| event.peak(place)).or_else(|| Some(fitted[place].as_ref()?.peak()))
        };
        let Some(peak) = peak_in(leader) else { return leader };
        let t_peak = event.map_or(peak.time(), ObjectEvent::time);
        let features: Vec<Vec<f64>> =
            fitted.iter().map(|band| self.features(band.as_ref(), event, log10_p)).collect();
        let p_event = self.model.probability(&features[leader]);
        let ends = || {
            let times = curves.iter().flat_map(|curve| [curve.time(), curve.limits().time()]);
            times.flat_map(|time| time.first().into_iter().chain(time.last())).copied()
        };
        let watched = ends().fold(f64::MAX, f64::min)..ends().fold(f64::MIN, f64::max);

        for (place, (row, features)) in rows.iter_mut().zip(features).enumerate() {
            let is_near = |time: &&f64| (*time - t_peak).abs() <= peak.duration();
            row.event = Some(Box::new(EventDescription {
                features,
                p_event,
                t_peak,
                amplitude: peak_in(place).map_or(f64::NAN, |peak| peak.amplitude()),
                duration: peak.duration(),
                direction: peak.direction(),
                span: event.map(|_| watched.end - watched.start),
                cut_off_after: event.and_then(|event| cut_off_after(event, &watched)),
                n_peak: Some(curves[place].time().iter().filter(is_near).count() as u64),
                ..EventDescription::blank()
            }));
        }
        leader
    }

    /// The place of the fitted band with the most evidence.
    fn leader(&self, event: Option<&ObjectEvent>, fits: &[Option<Fit>]) -> usize {
        let evidence = |place: usize| match (event, &fits[place]) {
            (Some(event), _) => event.evidence(place),
            (None, Some(fit)) if fits.len() > 1 => -self.test.band_log10_p(fit, self.recipe.direction),
            (None, _) => 0.0,
        };
        let ranked = (0..fits.len()).map(|place| ((fits[place].is_some(), evidence(place)), place));
        ranked.reduce(|best, next| if next.0 > best.0 { next } else { best }).map_or(0, |(_, place)| place)
    }

    /// Those of one band, those of the whole object, and its significance. What is missing is NaN.
    fn features(&self, band: Option<&FittedCurve>, event: Option<&ObjectEvent>, log10_p: f64) -> Vec<f64> {
        let of_band =
            self.recipe.features.iter().map(|feature| band.map_or(f64::NAN, |band| feature.value(band)));
        let mut features: Vec<f64> =
            of_band.chain(event.into_iter().flat_map(ObjectEvent::features).copied()).collect();
        features.extend(event.map(|_| (1.0 - log10_p).ln()));
        features.resize(self.recipe.model_inputs().end, f64::NAN);
        features
    }

    pub(super) fn is_explained(&self, explained: Explained, log10_p: f64, p_event: Option<f64>) -> bool {
        let screen = &self.recipe.screen;
        match explained {
            Explained::None => false,
            Explained::Candidates => screen.could_accept(Some(log10_p), p_event),
            Explained::All => true,
        }
    }

    /// Gives the rows their fits, class, phase and extent.
    fn add_shapes(&self, bands: &[Band], event: Option<ObjectEvent>, rows: &mut [BandMeasurement]) {
        let Some(direction) = rows.first().and_then(BandMeasurement::direction) else { return };
        let Some(fits) = self.fit_shapes(bands, event, direction) else { return };
        let (shared, extent) = (self.explain(&fits), fits.extent(&self.recipe.shapes, bands));
        for (place, event) in
            rows.iter_mut().enumerate().filter_map(|(place, row)| Some((place, row.event.as_mut()?)))
        {
            event.explanation = Some(Box::new(shared.clone().in_band(&fits, place)));
            (event.t_start, event.t_end) = (Some(extent.start), Some(extent.end));
            event.equivalent_duration = fits.equivalent_duration(&extent, place);
        }
    }

    /// Fits every shape to `event`, or without one to the strongest that goes in `direction`.
    pub(crate) fn fit_shapes(
        &self,
        bands: &[Band],
        event: Option<ObjectEvent>,
        direction: Direction,
    ) -> Option<Fits> {
        let event = event.or_else(|| ObjectEvent::new(&self.visits(bands), direction))?;
        Fits::new(bands, event, &self.recipe.shapes, self.method.use_errors)
    }

    /// What the fits say of all bands alike.
    pub(crate) fn explain(&self, fits: &Fits) -> Explanation {
        let mut explanation = Explanation {
            features: class_features(fits),
            phase: Phase::ALL.iter().position(|&phase| phase == fits.best().1.phase()),
            parameters: fits.parameters(&self.recipe.shapes),
            ..Explanation::default()
        };
        self.model.classes.iter().for_each(|classes| classes.classify(&mut explanation, fits.is_dip()));
        explanation
    }
}

fn status(error: FitError, curve: &LightCurve) -> Status {
    if curve.dropped().conflicting > 0 { Status::ConflictingRows } else { error.into() }
}

/// For how long `event` is seen, if it peaks within half its duration of an end of the time that was `watched`.
fn cut_off_after(event: &ObjectEvent, watched: &Range<f64>) -> Option<f64> {
    let (peak, extent) = (event.peak(0), event.extent());
    let (since_start, until_end) = (peak.time() - watched.start, watched.end - peak.time());
    let seen_for =
        if until_end < since_start { watched.end - extent.start } else { extent.end - watched.start };
    (since_start.min(until_end) < 0.5 * peak.duration()).then_some(seen_for)
}
