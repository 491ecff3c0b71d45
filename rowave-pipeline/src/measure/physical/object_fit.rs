//! All that can be said of one object, for looking at it.

use rowave_curve::{Band, Object, ValueKind};
use rowave_dense::BriefEvent;
use rowave_shapes::{Phase, ShapeFit};

use super::Trace;
use super::reasons::{brief_reasons, reasons};
use crate::measure::{BandMeasurement, Depth, Measurer, ObjectMeasurement, Stage};
use crate::settings::Explained;

/// One shape, fitted to an object.
#[derive(Clone, Debug)]
pub struct FittedShape {
    name: String,
    parameters: Vec<&'static str>,
    fit: ShapeFit,
}

impl FittedShape {
    /// The shape's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Each parameter's name, value and error.
    pub fn parameters(&self) -> impl Iterator<Item = (&'static str, f64, f64)> {
        self.parameters
            .iter()
            .zip(self.fit.parameters())
            .zip(self.fit.errors())
            .map(|((name, value), error)| (*name, *value, *error))
    }

    /// The fit.
    pub fn fit(&self) -> &ShapeFit {
        &self.fit
    }

    /// The name and the parameters in one line, with as many digits as their errors warrant.
    pub fn describe(&self) -> String {
        let one = |(name, value, error): (&str, f64, f64)| {
            let decimals = (1.0 - error.min(value.abs()).log10().floor()).clamp(0.0, 8.0) as usize;
            if error < 1e9 {
                format!("{name} = {value:.decimals$} ± {error:.decimals$}")
            } else {
                format!("{name} = {value:.decimals$}")
            }
        };
        let doubt = if self.fit.is_constrained() { "" } else { " (not constrained)" };
        format!("{}: {}{doubt}", self.name, self.parameters().map(one).collect::<Vec<_>>().join(", "))
    }
}

/// What [`Detector::fit_object`](crate::Detector::fit_object) finds.
#[derive(Clone, Debug)]
pub struct ObjectFit {
    measurement: ObjectMeasurement,
    leader: Option<BandMeasurement>,
    events: Vec<BandMeasurement>,
    classes: Vec<(String, f64)>,
    phase: Option<Phase>,
    shapes: Vec<FittedShape>,
    shown: usize,
    kind: ValueKind,
    window: (f64, f64),
    traces: Vec<Trace>,
    reasons: Vec<String>,
}

impl Measurer {
    pub(crate) fn fit_object(&self, object: &Object) -> ObjectFit {
        let (bands, shapes) = (object.bands(), &self.recipe.shapes);
        let measurement = self.measure(object, Depth::verdict(0.0).with_band_fits());
        let (leader, events) =
            (measurement.leader(&self.recipe.screen), self.accepted_events(object, &measurement));
        let brief = leader.as_ref().and_then(|leader| self.find_again(bands, leader));
        let fits = match &brief {
            Some(event) => self.fit_brief(event),
            None => self.fit_shapes(bands, None, self.recipe.direction),
        };
        let explanation = fits.as_ref().map(|fits| self.explain(fits)).unwrap_or_default();
        let names = self.model.classes.iter().flat_map(|classes| classes.names()).cloned();
        let fitted = fits
            .iter()
            .flat_map(|fits| fits.reported().zip(shapes))
            .filter_map(|(fit, shape)| Some((&**shape, fit?)));
        let fitted: Vec<_> = fitted.collect();
        let best = fits.as_ref().map(|fits| shapes[fits.best().0].name());
        let shown = [Some(&*explanation.class), best]
            .into_iter()
            .find_map(|name| fitted.iter().position(|own| Some(own.0.name()) == name))
            .unwrap_or(0);

        let times = || {
            bands
                .iter()
                .flat_map(|band| band.curve().time().iter().chain(band.curve().limits().time()))
                .copied()
        };
        let whole = (times().reduce(f64::min).unwrap_or(0.0), times().reduce(f64::max).unwrap_or(1.0));
        let window = match &brief {
            Some(event) => around(event),
            None => fitted.get(shown).map_or(whole, |own| window(own.1, times().collect(), whole)),
        };
        let has_flux = bands.iter().any(|band| band.curve().kind() == ValueKind::Flux);
        let kind = if has_flux { ValueKind::Flux } else { ValueKind::Magnitude };
        let trace = |(place, band)| match &brief {
            Some(event) => Trace::of_brief(band, place, kind, fitted.get(shown).copied(), event),
            None => Trace::new(band, place, kind, fitted.get(shown).copied(), [window, whole]),
        };
        let owned = |(shape, fit): &(&dyn rowave_shapes::Shape, &ShapeFit)| FittedShape {
            name: shape.name().into(),
            parameters: shape.parameters().iter().map(|own| own.name()).collect(),
            fit: (*fit).clone(),
        };
        ObjectFit {
            leader,
            measurement,
            classes: names.zip(explanation.probabilities.iter().copied()).collect(),
            phase: explanation.phase(),
            shapes: fitted.iter().map(owned).collect(),
            shown,
            kind,
            window,
            traces: bands.iter().enumerate().map(trace).collect(),
            reasons: match (&fits, &brief) {
                (Some(fits), Some(event)) => brief_reasons(fits, shapes, event, events.len()),
                (Some(fits), None) => reasons(fits, shapes, bands.len()),
                (None, _) => Vec::new(),
            },
            events,
        }
    }

    /// In order of time, with their classes.
    fn accepted_events(&self, object: &Object, measurement: &ObjectMeasurement) -> Vec<BandMeasurement> {
        if measurement.bands.iter().all(|band| band.brief.is_empty()) {
            return Vec::new();
        }
        let explained =
            self.measure(object, Depth { explained: Explained::Candidates, ..self.verdict_depth() });
        let accepted =
            explained.events(&self.recipe.screen).into_iter().filter(|event| event.stage == Stage::Accepted);
        let mut rows: Vec<BandMeasurement> = accepted.map(|event| event.row).collect();
        rows.sort_by(|a, b| a.t_peak().unwrap_or(0.0).total_cmp(&b.t_peak().unwrap_or(0.0)));
        rows
    }

    /// The brief event of `row`, with the exposures that a measurement does not keep.
    fn find_again(&self, bands: &[Band], row: &BandMeasurement) -> Option<BriefEvent> {
        let own = row.event.as_ref().filter(|event| event.is_brief)?;
        self.brief_events(bands, self.verdict_depth())?.into_iter().find(|event| event.time() == own.t_peak)
    }
}

/// A brief event, and enough of the star on either side to see what that does.
fn around(event: &BriefEvent) -> (f64, f64) {
    let time = event.flattened().time();
    (time.first().copied().unwrap_or(event.time()), time.last().copied().unwrap_or(event.time()))
}

/// A few durations about the peak, and at least the dozen rows nearest to it.
fn window(fit: &ShapeFit, mut times: Vec<f64>, (first, last): (f64, f64)) -> (f64, f64) {
    let (peak, duration) = (fit.peak_time(), fit.duration());
    times.sort_by(|a, b| (a - peak).abs().total_cmp(&(b - peak).abs()));
    let (start, end) = times
        .iter()
        .take(12)
        .fold((peak - 3.0 * duration, peak + 4.0 * duration), |(start, end), &t| (start.min(t), end.max(t)));
    let margin = duration.min(0.3 * (last - first));
    (start.max(first - margin), end.min(last + margin))
}

impl ObjectFit {
    /// What the first stage measures, with the features whatever the p-value.
    pub fn measurement(&self) -> &ObjectMeasurement {
        &self.measurement
    }

    /// The band whose figures are the object's: that of its event. `None` if it has no band.
    pub fn leader(&self) -> Option<&BandMeasurement> {
        self.leader.as_ref()
    }

    /// In a dense record that has brief events, each event that the classifier accepts, in order of time. The rest of
    /// this fit is of the [best](Self::leader).
    pub fn events(&self) -> &[BandMeasurement] {
        &self.events
    }

    /// Each class with its probability. There are none if nothing could be fitted.
    pub fn classes(&self) -> &[(String, f64)] {
        &self.classes
    }

    /// The likeliest class, with its probability. It means little unless the object is a candidate.
    pub fn class(&self) -> Option<(&str, f64)> {
        self.classes
            .iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(name, probability)| (name.as_str(), *probability))
    }

    /// How far the event has come.
    pub fn phase(&self) -> Option<Phase> {
        self.phase
    }

    /// Every shape that could be fitted, the lens first.
    pub fn shapes(&self) -> &[FittedShape] {
        &self.shapes
    }

    /// The shape of its class, or else the one that fits best. The [`traces`](Self::traces) show it.
    pub fn shown(&self) -> Option<&FittedShape> {
        self.shapes.get(self.shown)
    }

    /// What the traces hold: magnitudes if every band has them, and else fluxes.
    pub fn kind(&self) -> ValueKind {
        self.kind
    }

    /// The times between which the event is best seen.
    pub fn window(&self) -> (f64, f64) {
        self.window
    }

    /// Each band, ready to be drawn.
    pub fn traces(&self) -> &[Trace] {
        &self.traces
    }

    /// What speaks for the event and its class, in sentences.
    pub fn reasons(&self) -> &[String] {
        &self.reasons
    }
}
