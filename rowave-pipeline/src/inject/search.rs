//! Injects events and searches for them, without keeping a curve.

use rayon::prelude::*;
use rowave_curve::Object;
use rowave_engine::Engine;
use rowave_io::Cell;
use serde_json::json;

use super::trial::{Fate, Trial};
use super::{Efficiency, Injection, Plan, Planner, Planted, RealSearch, tally};
use crate::error::Result;
use crate::settings::flag_of;
use crate::{BandMeasurement, Column, Detector, ObjectMeasurement, StopFlag};

/// A measurement of efficiency that is ready to run.
#[must_use]
pub struct EfficiencyJob {
    detector: Detector,
    injection: Injection,
    real: Option<RealSearch>,
}

impl EfficiencyJob {
    /// The screen's threshold will be that of a search of the input as it is.
    pub fn new(detector: Detector, injection: Injection) -> Self {
        Self { detector, injection, real: None }
    }

    /// Takes the screen and the vetoes from a search that has been made, of which the input may be a part.
    pub fn as_in(self, real: RealSearch) -> Self {
        Self { real: Some(real), ..self }
    }

    /// Reads the source once for its ids and its threshold, and once to inject and detect.
    ///
    /// # Errors
    /// If there is no object, or the job is stopped.
    pub fn run(&self, engine: &Engine, stop: &StopFlag) -> Result<Efficiency> {
        let screen =
            self.real.as_ref().and_then(|real| real.screen.as_ref()).unwrap_or(self.detector.screen());
        let detector =
            self.detector.to_builder().screen(screen.clone().fixed()).fit_candidates_only(true).build()?;
        let (real, (plan, objects)) = match &self.real {
            Some(real) => (real.clone(), self.injection.plan(engine)?),
            None => self.search(engine, stop)?,
        };
        let log10_threshold = real.log10_threshold(screen);
        let searcher = Searcher {
            columns: detector.settings().columns(),
            detector: &detector,
            real: &real,
            log10_threshold,
        };
        let mut scanned = engine.run("efficiency", |host: Object| {
            let copies = plan.copies(&host);
            let before =
                (copies > 0).then(|| detector.measurer.measure(&host, detector.measurer.verdict_depth()));
            let trial = |number| searcher.trial(self.injection.copy(&host, number), before.as_ref()?);
            let numbers = (0..copies).into_par_iter().take_any_while(|_| !stop.is_raised());
            numbers.filter_map(trial).collect::<Vec<_>>()
        })?;
        stop.check()?;
        let trials = scanned.records()?;

        let mut summary = tally::summary(&trials);
        let alone = screen.adjust(trials.iter().map(|trial| trial.log10_p).collect());
        let is_found_alone = |trial: &&Trial| {
            trial.is_itself && screen.passes(&alone, trial.log10_p) && screen.accepts(Some(trial.p_event))
        };
        summary["efficiency_if_detected_alone"] =
            json!(trials.iter().filter(is_found_alone).count() as f64 / trials.len().max(1) as f64);
        summary["threshold"] = json!({
            "from": if self.real.is_some() { "results" } else { "the uninjected input" },
            "log10_p": log10_threshold,
            "p_event": screen.threshold,
            "is_recorded": self.real.is_none() || real.settings.is_some(),
            "tests": real.tests(),
            "vetoed_fields": real.full_fields(screen).collect::<Vec<_>>(),
        });
        (summary["objects"], summary["seed"], summary["settings"]) =
            (json!(objects), json!(self.injection.seed), json!(detector.settings().0));
        let warnings = self.real.iter().flat_map(|real| doubts(real, &detector)).collect();
        Ok(Efficiency {
            summary,
            tables: tally::tables(&trials),
            map: tally::map(&trials),
            trials,
            warnings,
            read_report: scanned.report().clone(),
        })
    }

    /// Searches the input as it is. That also gives the plan of the injection, and the number of objects.
    fn search(&self, engine: &Engine, stop: &StopFlag) -> Result<(RealSearch, (Plan, u64))> {
        let Self { detector, injection, .. } = self;
        let (mut real, mut planner) = (RealSearch::default(), Planner::new(injection.seed, injection.events));
        let mut measured =
            detector.measure_source_to(engine, detector.measurer.verdict_depth())?.stop_on(stop);
        measured.screen_objects(detector.screen(), |bands| {
            real.add(&bands, detector.screen());
            if let Some(band) = bands.iter().find(|band| band.measurement.n_obs > 0) {
                planner.add(injection.key(band.measurement.id()));
            }
            Ok(())
        })?;
        Ok((real, planner.finish(&measured.read_report().cloned().unwrap_or_default())?))
    }
}

/// In what a `real` search was otherwise than `detector`'s would be.
fn doubts(real: &RealSearch, detector: &Detector) -> Vec<String> {
    let own = detector.settings();
    let mut deciding: Vec<String> = detector.method().entries().map(|(name, _)| name).collect();
    deciding.extend(["preset", "model", "threshold", "veto_count"].map(String::from));
    let differences = real.settings.iter().flat_map(|recorded| recorded.differences(&own));
    let difference = differences
        .filter(|(name, then, _)| *then != "unset" && deciding.iter().any(|other| other == name))
        .map(|(name, then, now)| {
            format!(
                "the results had {} {then}, and this run uses {now}. Pass the flags of that search",
                flag_of(name)
            )
        })
        .next();
    real.warnings.iter().cloned().chain(difference).chain(real.contradiction(detector.screen())).collect()
}

/// Judges each event as one more object of the real search.
struct Searcher<'a> {
    detector: &'a Detector,
    real: &'a RealSearch,
    log10_threshold: f64,
    columns: Vec<Column>,
}

impl Searcher<'_> {
    /// `host` is what was measured before the event was added.
    fn trial(&self, planted: Planted, host: &ObjectMeasurement) -> Option<Trial> {
        let screen = self.detector.screen();
        let fate = |band: &BandMeasurement| match band.log10_p {
            None => Fate::Untested,
            Some(log10_p) if log10_p > self.log10_threshold => Fate::Screen,
            // A brief event is one of many, and says nothing of another time.
            _ if band.event.as_ref().is_some_and(|event| event.is_brief) && !planted.is(band, host) => {
                Fate::Screen
            }
            _ if !screen.accepts(band.p_event()) => Fate::Classifier,
            _ if !planted.is(band, host) => Fate::Elsewhere,
            _ if self.real.vetoes(&planted.truth, band, screen) => Fate::Veto,
            _ => Fate::Found,
        };
        let measured = self.detector.measure_object(&planted.object());
        let is_dense = measured.bands.iter().any(|band| !band.brief.is_empty());
        let rows = if is_dense {
            measured.events(screen).into_iter().map(|event| event.row).collect()
        } else {
            measured.bands
        };
        // Among several events, the injected one is that at its time.
        let rank = |band: &BandMeasurement| (is_dense && planted.is(band, host), fate(band), band.standing());
        let band = rows.iter().reduce(|best, next| if rank(next) > rank(best) { next } else { best })?;
        let (fate, number) = (fate(band), |value: Option<f64>| value.unwrap_or(f64::NAN));
        let fitted = |name: &str| {
            let column = self.columns.iter().find(|column| column.name() == name);
            column.filter(|_| fate >= Fate::Veto).map_or(Cell::Null, |column| column.measured(band))
        };
        Some(Trial {
            fate,
            class: band.class().filter(|_| fate >= Fate::Veto).unwrap_or_default().into(),
            log10_p: number(band.log10_p),
            p_event: number(band.p_event()),
            t_peak: number(band.t_peak()),
            is_itself: planted.is(band, host),
            is_watched: planted.is_watched(),
            lens_te: number(fitted("lens_te").float()),
            lens_te_err: number(fitted("lens_te_err").float()),
            is_constrained: fitted("lens_constrained") == Cell::Boolean(true),
            truth: planted.truth,
        })
    }
}
