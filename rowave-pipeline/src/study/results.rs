use std::path::Path;

use rowave_io::{AtomicFile, Cell, ColumnType, Destination, IoError, NamedCurve, Schema, TableWriter};
use serde_json::Value;

use crate::error::Result;

/// The numbers behind one plot. Each row belongs to a named series.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    name: &'static str,
    columns: Vec<String>,
    rows: Vec<(String, Vec<f64>)>,
}

impl Table {
    pub(crate) fn new(name: &'static str, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name, columns: columns.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub(crate) fn push(&mut self, series: &str, values: impl Into<Vec<f64>>) {
        self.rows.push((series.into(), values.into()));
    }

    /// Its name, which is that of its file too.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The names of the numbers in a row.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Each row's series and numbers. The rows of a series stand together.
    pub fn rows(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.rows.iter().map(|(series, values)| (series.as_str(), &values[..]))
    }

    pub(crate) fn write(&self, folder: &Path) -> Result<()> {
        let schema =
            Schema::default().with(ColumnType::Text, ["series"]).with(ColumnType::Float, &self.columns);
        let mut writer =
            TableWriter::create(&Destination::file(folder.join(format!("{}.csv", self.name)))?, &schema)?;
        for (series, values) in self.rows() {
            writer.write_row(
                &[Cell::Text(series)]
                    .into_iter()
                    .chain(values.iter().copied().map(Cell::Float))
                    .collect::<Vec<_>>(),
            )?;
        }
        Ok(writer.finish()?)
    }
}

/// What a [`Study`](super::Study) found.
#[derive(Clone, Debug, Default)]
pub struct StudyResults {
    pub(super) summary: Value,
    pub(super) timings: Value,
    pub(super) tables: Vec<Table>,
    pub(super) examples: Vec<NamedCurve>,
}

impl StudyResults {
    /// The share of the events that pass the screen.
    pub fn power(&self) -> f64 {
        self.figure("power")
    }

    /// The share of nulls among all curves that pass it.
    pub fn false_discovery_proportion(&self) -> f64 {
        self.figure("false_discovery_proportion")
    }

    /// The first classifier's mean area under the ROC curve, over ten folds.
    pub fn cv_auc(&self) -> f64 {
        self.figure("cv_auc")
    }

    /// All figures that the seed decides.
    pub fn summary(&self) -> &Value {
        &self.summary
    }

    /// The figures that depend on the machine.
    pub fn timings(&self) -> &Value {
        &self.timings
    }

    /// The numbers behind the plots.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// A null, a variable and an event.
    pub fn examples(&self) -> &[NamedCurve] {
        &self.examples
    }

    /// The names of the files that [`write`](Self::write) writes.
    pub fn file_names(&self) -> impl Iterator<Item = String> {
        self.tables
            .iter()
            .map(|table| format!("{}.csv", table.name))
            .chain(["timings.json", "summary.json"].map(String::from))
    }

    /// Writes `summary.json`, `timings.json` and a CSV file for each table into `folder`, which it creates.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, folder: &Path) -> Result<()> {
        crate::Output::Study.claim(folder, self.file_names())?;
        std::fs::create_dir_all(folder).map_err(|error| IoError::system(folder, error))?;
        self.tables.iter().try_for_each(|table| table.write(folder))?;
        AtomicFile::save(folder.join("timings.json"), format!("{:#}\n", self.timings))?;
        Ok(AtomicFile::save(folder.join("summary.json"), format!("{:#}\n", self.summary))?)
    }

    fn figure(&self, name: &str) -> f64 {
        self.summary[name].as_f64().unwrap_or(f64::NAN)
    }
}
