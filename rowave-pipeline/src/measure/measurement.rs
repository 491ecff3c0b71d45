//! What the first stage finds.

use rowave_curve::{Direction, Dropped, LightCurve, Object, Position};
use rowave_em::{Fit, FitError};
use rowave_shapes::Phase;
use serde::{Deserialize, Serialize};

use super::{Event, EventDescription, Explanation, ModelInUse};
use crate::Screen;

/// Whether a curve was fitted, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// It was fitted.
    Ok,
    /// It is too short.
    TooFewPoints,
    /// All its values are the same.
    Constant,
    /// All its points are at one time.
    NoTimeSpan,
    /// The fit did not converge.
    NotConverged,
    /// Its rows could not be put together, as where some are magnitudes and others fluxes.
    ConflictingRows,
}

impl Status {
    pub(crate) const ALL: [Self; 6] = [
        Self::Ok,
        Self::TooFewPoints,
        Self::Constant,
        Self::NoTimeSpan,
        Self::NotConverged,
        Self::ConflictingRows,
    ];

    /// As the `status` column writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::TooFewPoints => "too few points",
            Self::Constant => "constant",
            Self::NoTimeSpan => "no time span",
            Self::NotConverged => "not converged",
            Self::ConflictingRows => "conflicting rows",
        }
    }
}

impl From<FitError> for Status {
    fn from(error: FitError) -> Self {
        match error {
            FitError::TooFewPoints { .. } => Self::TooFewPoints,
            FitError::Constant => Self::Constant,
            FitError::NoTimeSpan => Self::NoTimeSpan,
            _ => Self::NotConverged,
        }
    }
}

/// What the two fits of a curve say.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Twice the log-likelihood ratio of the full model to the null.
    pub llr: f64,
    /// The log-posterior ratio.
    pub lpr: f64,
    /// The full model's noise scale.
    pub sigma: f64,
    /// The base-10 logarithm of the test's p-value.
    pub log10_p: f64,
}

/// The part of [`Statistics`] that is always the band's own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FitStatistics {
    pub llr: f64,
    pub lpr: f64,
    pub sigma: f64,
}

impl FitStatistics {
    pub(crate) fn of(fit: &Fit) -> Self {
        Self { llr: fit.llr(), lpr: fit.lpr(), sigma: fit.full().sigma() }
    }

    fn with(self, log10_p: f64) -> Statistics {
        Statistics { llr: self.llr, lpr: self.lpr, sigma: self.sigma, log10_p }
    }
}

/// One test of an object: of all its bands, or of one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Tested {
    pub log10_p: f64,
    /// All of them, if it could pass the screen.
    pub features: Option<Vec<f64>>,
}

/// All that is known of one object before it is compared with the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ObjectMeasurement {
    pub(crate) bands: Vec<BandMeasurement>,
}

impl ObjectMeasurement {
    /// The object's id. Empty if it has no band.
    pub fn id(&self) -> &str {
        self.bands.first().map_or("", BandMeasurement::id)
    }

    /// The statistics of its first fitted band, with that band's p-value.
    pub(crate) fn statistics(&self) -> Option<Statistics> {
        self.bands.iter().find_map(BandMeasurement::statistics)
    }

    /// Its events, the best first, as far as `screen` can judge them alone.
    pub(crate) fn events(&self, screen: &Screen) -> Vec<Event> {
        let groups = self.bands.chunks(self.bands_in_a_test());
        let stage = |log10_p, p_event| screen.stage(log10_p <= screen.log10_reach_of_events(), p_event);
        let mut all: Vec<Event> = groups.flat_map(|bands| Event::all_of(bands, stage)).collect();
        all.sort_by_key(|event| std::cmp::Reverse(event.stage));
        all
    }

    /// All share one, or each has its own.
    pub(crate) fn bands_in_a_test(&self) -> usize {
        if self.bands.iter().any(|band| band.shares_test) { self.bands.len() } else { 1 }
    }

    /// The band that speaks for it, as far as it can be judged alone: of those that `screen` could make candidates, or
    /// else of all. Its event is the object's best.
    pub fn leader(&self, screen: &Screen) -> Option<BandMeasurement> {
        if self.bands.iter().any(|band| !band.brief.is_empty()) {
            let best = self.events(screen).into_iter().next()?.row;
            return Some(BandMeasurement {
                log10_p: self.bands.iter().find(|band| band.band == best.band)?.log10_p,
                ..best
            });
        }
        let rank =
            |band: &BandMeasurement| (screen.could_accept(band.log10_p, band.p_event()), band.standing());
        self.bands.iter().reduce(|best, next| if rank(next) > rank(best) { next } else { best }).cloned()
    }

    /// Its tests.
    pub(crate) fn into_tests(self) -> impl Iterator<Item = Tested> {
        self.bands.into_iter().filter_map(BandMeasurement::into_test)
    }

    /// The test with the smallest p-value.
    pub(crate) fn into_best_test(self) -> Option<Tested> {
        self.into_tests().min_by(|a, b| a.log10_p.total_cmp(&b.log10_p))
    }

    /// The smallest p-value of its tests, times their number.
    pub(crate) fn log10_p(&self) -> f64 {
        let each = || self.bands.iter().filter_map(BandMeasurement::counted_log10_p);
        (each().fold(0.0, f64::min) + (each().count().max(1) as f64).log10()).min(0.0)
    }

    /// Replaces each probability by what `model` makes of the features. Bands that share a test take the leader's.
    pub(crate) fn classify(&mut self, model: &ModelInUse) {
        let leader = self.bands.iter().filter(|band| !band.shares_test).find_map(|band| band.event.as_ref());
        let shared = leader
            .filter(|_| self.bands.iter().any(|band| band.shares_test))
            .map(|event| model.probability(&event.features));
        for event in self
            .bands
            .iter_mut()
            .flat_map(|band| band.event.as_deref_mut().into_iter().chain(&mut band.brief))
        {
            event.p_event = match event.is_brief {
                true => {
                    model.brief.as_ref().map_or(event.p_event, |brief| brief.probability(&event.features))
                }
                false => shared.unwrap_or_else(|| model.probability(&event.features)),
            };
            if let Some((explanation, classes)) = event.explanation.as_mut().zip(model.classes.as_ref()) {
                classes.classify(explanation, event.direction == Direction::Fainter);
            }
            if event.is_brief && model.brief.is_some() {
                model.allow_for_class(event);
            }
        }
    }

    /// The measurement of each band.
    pub fn bands(&self) -> &[BandMeasurement] {
        &self.bands
    }
}

/// All that is known of one band of an object before it is compared with the others: one row of a part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BandMeasurement {
    pub(crate) id: String,
    pub(crate) band: String,
    pub(crate) field: String,
    /// The file that the object is named after, if any.
    pub(crate) file: String,
    pub(crate) ra: Option<f64>,
    pub(crate) dec: Option<f64>,
    pub(crate) kept: Vec<String>,
    pub(crate) status: Status,
    pub(crate) n_obs: u64,
    pub(crate) n_limits: u64,
    pub(crate) dropped: Dropped,
    pub(crate) fit: Option<FitStatistics>,
    pub(crate) log10_p: Option<f64>,
    /// Its p-value is its object's, which the leading band counts as a test.
    pub(crate) shares_test: bool,
    /// That of the whole record, until a verdict puts the object's best in its place.
    pub(crate) event: Option<Box<EventDescription>>,
    /// The brief events that this band shows best.
    pub(crate) brief: Vec<EventDescription>,
    pub(crate) coefficients: Vec<f64>,
}

impl BandMeasurement {
    /// Of no object, and with nothing measured.
    pub(crate) fn blank() -> Self {
        let (id, band, field, file, n_obs, n_limits, dropped) = Default::default();
        let (fit, log10_p, shares_test, event, coefficients) = Default::default();
        Self {
            id,
            band,
            field,
            file,
            ra: None,
            dec: None,
            kept: Vec::new(),
            status: Status::Ok,
            n_obs,
            n_limits,
            dropped,
            fit,
            log10_p,
            shares_test,
            event,
            brief: Vec::new(),
            coefficients,
        }
    }

    /// The names and the counts.
    pub(crate) fn of(object: &Object, band: &str, curve: &LightCurve) -> Self {
        Self {
            id: object.id().into(),
            band: band.into(),
            field: object.field().into(),
            file: object.file().into(),
            ra: object.position().map(Position::ra),
            dec: object.position().map(Position::dec),
            kept: object.kept().into(),
            n_obs: curve.len() as u64,
            n_limits: curve.limits().len() as u64,
            dropped: curve.dropped(),
            ..Self::blank()
        }
    }

    /// The object's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The band, which may be empty.
    pub fn band(&self) -> &str {
        &self.band
    }

    /// The field, which may be empty.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// Where its object is, if the input says.
    pub fn position(&self) -> Option<Position> {
        Position::new(self.ra?, self.dec?)
    }

    /// Its object's cells in the columns that [are kept](crate::Settings::kept). One that is empty or lacking has no value.
    pub fn kept(&self) -> &[String] {
        &self.kept
    }

    /// Whether it was fitted.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The number of points that were used.
    pub fn n_obs(&self) -> u64 {
        self.n_obs
    }

    /// The number of upper limits.
    pub fn n_limits(&self) -> u64 {
        self.n_limits
    }

    /// The rows that are no points. Upper limits are among them.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// The statistics, if it was fitted.
    pub fn statistics(&self) -> Option<Statistics> {
        Some(self.fit?.with(self.log10_p?))
    }

    /// The base-10 logarithm of the p-value, if it was tested.
    pub fn log10_p(&self) -> Option<f64> {
        self.log10_p
    }

    /// The features, in the order of [`Settings::features`](crate::Settings::features). Like the probability
    /// and the peak, they are there only for a curve that could pass the screen, unless all were asked for. A brief
    /// event has none of these.
    pub fn features(&self) -> Option<&[f64]> {
        self.event.as_ref().filter(|event| !event.is_brief).map(|event| &event.features[..])
    }

    /// The classifier's probability that it is an event.
    pub fn p_event(&self) -> Option<f64> {
        self.event.as_ref().map(|event| event.p_event)
    }

    /// The time of the strongest bump.
    pub fn t_peak(&self) -> Option<f64> {
        self.event.as_ref().map(|event| event.t_peak)
    }

    /// That bump's height in this band.
    pub fn amplitude(&self) -> Option<f64> {
        self.event.as_ref().map(|event| event.amplitude).filter(|amplitude| !amplitude.is_nan())
    }

    /// That bump's full width at half its height.
    pub fn duration(&self) -> Option<f64> {
        self.event.as_ref().map(|event| event.duration)
    }

    /// When a candidate begins and ends.
    pub fn extent(&self) -> Option<(f64, f64)> {
        self.event.as_ref().and_then(|event| event.t_start.zip(event.t_end))
    }

    /// The integral over that time of its flux relative to the star's, in seconds.
    pub fn equivalent_duration(&self) -> Option<f64> {
        self.event.as_ref()?.equivalent_duration
    }

    /// Whether the source gets brighter or fainter in that bump.
    pub fn direction(&self) -> Option<Direction> {
        self.event.as_ref().map(|event| event.direction)
    }

    /// The likeliest class. Like the phase, it is there for each candidate. [`Settings::columns`](crate::Settings::columns)
    /// gives the fits.
    pub fn class(&self) -> Option<&str> {
        self.explanation().map(|own| own.class.as_str()).filter(|class| !class.is_empty())
    }

    /// How far the event has come at the last point.
    pub fn phase(&self) -> Option<Phase> {
        self.explanation()?.phase()
    }

    pub(crate) fn explanation(&self) -> Option<&Explanation> {
        self.event.as_ref()?.explanation.as_deref()
    }

    /// The full fit's coefficients. Empty unless they were asked for.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The p-value, if this row is the one that counts it as a test.
    pub(crate) fn counted_log10_p(&self) -> Option<f64> {
        self.log10_p.filter(|_| !self.shares_test)
    }

    /// A copy with no event.
    pub(crate) fn without_events(&self) -> Self {
        let [id, band, field, file] = [&self.id, &self.band, &self.field, &self.file].map(String::clone);
        Self {
            id,
            band,
            field,
            file,
            event: None,
            brief: Vec::new(),
            coefficients: self.coefficients.clone(),
            kept: self.kept.clone(),
            ..*self
        }
    }

    /// Without the bulk that the vetoes do not need.
    pub(crate) fn into_dated(mut self) -> Self {
        self.event.iter_mut().for_each(|event| (event.features, event.explanation) = (Vec::new(), None));
        Self { coefficients: Vec::new(), ..self }
    }

    /// Orders the bands of an object by how well each speaks for it: by significance, then whether it was fitted, then
    /// whether the event was found in it, and then by its points.
    pub(crate) fn standing(&self) -> impl PartialOrd + use<> {
        let leads_event = self
            .event
            .as_ref()
            .is_some_and(|event| if event.is_brief { !event.amplitude.is_nan() } else { !self.shares_test });
        (
            -self.log10_p.unwrap_or(f64::INFINITY),
            self.fit.is_some(),
            leads_event,
            self.n_obs,
            self.fit.map(|fit| fit.llr),
        )
    }

    /// The test, if this row is the one that counts it.
    pub(crate) fn into_test(self) -> Option<Tested> {
        Some(Tested { log10_p: self.counted_log10_p()?, features: self.event.map(|event| event.features) })
    }
}
