//! What a measurement of efficiency found.

use std::path::Path;

use rowave_engine::ReadReport;
use rowave_io::ColumnType::{Boolean, Float, Text};
use rowave_io::{AtomicFile, Cell, Destination, IoError, TableWriter};
use serde_json::Value;

use super::trial::{Fate, Trial};
use super::{Truth, tally};
use crate::Output;
use crate::error::Result;
use crate::study::Table;

/// What an [`EfficiencyJob`](crate::EfficiencyJob) found.
#[derive(Clone, Debug)]
pub struct Efficiency {
    pub(super) summary: Value,
    pub(super) tables: Vec<Table>,
    pub(super) map: Table,
    pub(super) trials: Vec<Trial>,
    pub(super) warnings: Vec<String>,
    pub(super) read_report: ReadReport,
}

impl Efficiency {
    /// The [files](Self::files) of the summary, the events and the [`tables`](Self::tables).
    pub const FILES: [&str; 6] = [
        "summary.json",
        "events.csv",
        "by_timescale.csv",
        "by_amplitude.csv",
        "by_baseline.csv",
        "by_kind.csv",
    ];

    /// The files that [`write`](Self::write) writes.
    pub fn files() -> impl Iterator<Item = &'static str> + Clone {
        Self::FILES.into_iter().chain(["by_amplitude_and_timescale.csv"])
    }

    /// The efficiency and the losses by amplitude and timescale together. Its `recovery` is the efficiency among the events
    /// that were `watched`: those that did not peak in a gap.
    pub fn by_amplitude_and_timescale(&self) -> &Table {
        &self.map
    }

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
            .with(Boolean, ["lens_constrained", "watched"]);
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
            row.extend([trial.is_constrained, trial.is_watched].map(Cell::Boolean));
            table.write_row(&row)?;
        }
        Ok(table.finish()?)
    }

    /// Writes its [files](Self::files) into `folder`, which it creates.
    ///
    /// # Errors
    /// If one cannot be written, or would replace a file that no measurement of efficiency wrote.
    pub fn write(&self, folder: &Path) -> Result<()> {
        Output::Efficiency.claim(folder, Self::files())?;
        std::fs::create_dir_all(folder).map_err(|error| IoError::system(folder, error))?;
        self.write_events(&Destination::file(folder.join("events.csv"))?)?;
        self.tables.iter().chain([&self.map]).try_for_each(|table| table.write(folder))?;
        Ok(AtomicFile::save(folder.join("summary.json"), format!("{:#}\n", self.summary))?)
    }
}
