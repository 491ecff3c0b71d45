//! Injects events and searches for them, without keeping a curve.

use std::path::Path;

use rowave_curve::Object;
use rowave_engine::{Engine, ReadReport};
use rowave_io::ColumnType::{Boolean, Float, Text};
use rowave_io::{AtomicFile, Cell, Destination, IoError, TableWriter};
use serde_json::{Value, json};

use super::trial::{Fate, Trial};
use super::{Injection, Planner, RealSearch, Truth, tally};
use crate::error::Result;
use crate::study::Table;
use crate::{BandMeasurement, Detector, StopFlag};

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

    /// Takes the threshold and the vetoed fields from a search that has been made, of which the input may be a part.
    pub fn as_in(self, real: RealSearch) -> Self {
        Self { real: Some(real), ..self }
    }

    /// Reads the source once for its ids and its threshold, and once to inject and detect.
    ///
    /// # Errors
    /// If there is no object, or the job is stopped.
    pub fn run(&self, engine: &Engine, stop: &StopFlag) -> Result<Efficiency> {
        let (detector, screen, injection) = (
            self.detector.to_builder().fit_candidates_only(true).build()?,
            self.detector.screen(),
            &self.injection,
        );
        let (real, (plan, objects)) = match &self.real {
            Some(real) => (real.clone(), injection.plan(engine)?),
            None => {
                let (mut real, mut planner) =
                    (RealSearch::default(), Planner::new(injection.seed, injection.events));
                let mut measured =
                    detector.measure_source_to(engine, detector.measurer.verdict_depth())?.stop_on(stop);
                measured.screen_objects(screen, |bands| {
                    bands.iter().for_each(|band| real.add(band, screen));
                    bands
                        .iter()
                        .find(|band| band.measurement.n_obs > 0)
                        .into_iter()
                        .for_each(|band| planner.add(injection.key(band.measurement.id())));
                    Ok(())
                })?;
                (real, planner.finish(&measured.read_report().cloned().unwrap_or_default())?)
            }
        };
        let (log10_threshold, columns) = (real.log10_threshold(screen), detector.settings().columns());
        let [te, te_error, constrained] = ["lens_te", "lens_te_err", "lens_constrained"]
            .map(|name| columns.iter().find(|column| column.name() == name));
        let trial = |(object, truth): (Object, Truth)| {
            let fate = |band: &BandMeasurement| match (band.log10_p, band.p_event()) {
                (None, _) => Fate::Untested,
                (Some(log10_p), _) if log10_p > log10_threshold => Fate::Screen,
                (_, p_event) if !screen.accepts(p_event) => Fate::Classifier,
                _ if real.vetoed_fields.contains(&truth.host_field) => Fate::Veto,
                _ => Fate::Found,
            };
            let measured = detector.measure_object(&object);
            let band = measured.bands.iter().max_by(|a, b| {
                fate(a).cmp(&fate(b)).then(b.log10_p.unwrap_or(0.0).total_cmp(&a.log10_p.unwrap_or(0.0)))
            })?;
            let (fate, number) = (fate(band), |value: Option<f64>| value.unwrap_or(f64::NAN));
            let fitted = |column: Option<&crate::Column>| {
                column.filter(|_| fate >= Fate::Veto).map_or(Cell::Null, |column| column.measured(band))
            };
            Some(Trial {
                fate,
                class: band.class().filter(|_| fate >= Fate::Veto).unwrap_or_default().into(),
                log10_p: number(band.log10_p),
                p_event: number(band.p_event()),
                t_peak: number(band.t_peak()),
                duration: number(band.duration()),
                lens_te: number(fitted(te).float()),
                lens_te_err: number(fitted(te_error).float()),
                is_constrained: fitted(constrained) == Cell::Boolean(true),
                truth,
            })
        };
        let mut scanned = engine.run("efficiency", |object: Object| {
            injection.copies(&object, plan).filter_map(trial).collect::<Vec<_>>()
        })?;
        let trials = scanned.records()?;

        let mut summary = tally::summary(&trials);
        let own = screen.adjust(trials.iter().map(|trial| trial.log10_p).collect());
        let is_found_alone =
            |trial: &&Trial| screen.passes(own.log10_q(trial.log10_p)) && trial.p_event >= screen.threshold;
        summary["efficiency_if_detected_alone"] =
            json!(trials.iter().filter(is_found_alone).count() as f64 / trials.len().max(1) as f64);
        summary["threshold"] = json!({
            "from": if self.real.is_some() { "results" } else { "the uninjected input" },
            "log10_p": log10_threshold,
            "tests": real.tests(),
            "vetoed_fields": real.vetoed_fields,
        });
        (summary["objects"], summary["seed"], summary["settings"]) =
            (json!(objects), json!(injection.seed), json!(detector.settings().0));
        let warnings = Vec::from_iter(self.real.as_ref().and_then(|real| real.contradiction(screen)));
        Ok(Efficiency {
            summary,
            tables: tally::tables(&trials),
            trials,
            warnings,
            read_report: scanned.report().clone(),
        })
    }
}

/// What an [`EfficiencyJob`] found.
#[derive(Clone, Debug)]
pub struct Efficiency {
    summary: Value,
    tables: Vec<Table>,
    trials: Vec<Trial>,
    warnings: Vec<String>,
    read_report: ReadReport,
}

impl Efficiency {
    /// The files that [`write`](Self::write) writes.
    pub const FILES: [&str; 6] = [
        "summary.json",
        "events.csv",
        "by_timescale.csv",
        "by_amplitude.csv",
        "by_baseline.csv",
        "by_kind.csv",
    ];

    /// The share of the events that became candidates.
    pub fn efficiency(&self) -> f64 {
        self.summary["efficiency"].as_f64().unwrap_or(f64::NAN)
    }

    /// All figures, as `summary.json` has them.
    pub fn summary(&self) -> &Value {
        &self.summary
    }

    /// The efficiency and the losses by timescale, amplitude, baseline and kind of event.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// For each lens that was found: its true Einstein time, the fitted one, and whether the fit is constrained.
    pub fn einstein_times(&self) -> impl Iterator<Item = (f64, f64, bool)> {
        tally::lenses(&self.trials).map(|trial| (trial.truth.timescale, trial.lens_te, trial.is_constrained))
    }

    /// What is doubtful about it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What happened to the inputs.
    pub fn read_report(&self) -> &ReadReport {
        &self.read_report
    }

    /// Writes a row for each event: its truth, and what became of it.
    ///
    /// # Errors
    /// If the table cannot be written.
    pub fn write_events(&self, destination: &Destination) -> Result<()> {
        let schema = Truth::schema()
            .with(Boolean, ["candidate"])
            .with(Text, ["lost_at", "class"])
            .with(Float, ["log10_p", "p_event", "found_t_peak", "lens_te", "lens_te_err"])
            .with(Boolean, ["lens_constrained"]);
        let mut table = TableWriter::create(destination, &schema)?;
        for trial in &self.trials {
            let mut row = trial.truth.cells();
            row.extend([
                Cell::Boolean(trial.fate == Fate::Found),
                Cell::Text(trial.fate.name()),
                Cell::Text(&trial.class),
            ]);
            row.extend(
                [trial.log10_p, trial.p_event, trial.t_peak, trial.lens_te, trial.lens_te_err]
                    .map(Cell::Float),
            );
            row.push(Cell::Boolean(trial.is_constrained));
            table.write_row(&row)?;
        }
        Ok(table.finish()?)
    }

    /// Writes its [files](Self::FILES) into `folder`, which it creates.
    ///
    /// # Errors
    /// If one cannot be written.
    pub fn write(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder).map_err(|error| IoError::system(folder, error))?;
        self.write_events(&Destination::file(folder.join("events.csv"))?)?;
        self.tables.iter().try_for_each(|table| table.write(folder))?;
        Ok(AtomicFile::save(folder.join("summary.json"), format!("{:#}\n", self.summary))?)
    }
}
