//! One part on disk.
//!
//! It has a row for each band, and those of an object stand together. Earlier formats lack some columns, and
//! format 1 does not say how its inputs were read.

use rayon::prelude::*;
use rowave_io::ColumnType::{Boolean, Float, Text};
use rowave_io::{Cell, Destination, IoError, Schema, TableBlock, TableReader, TableWriter};

use super::brief;
use crate::error::{Error, Result};
use crate::judge::Tests;
use crate::results::blocks;
use crate::results::table::{Column, SETTINGS_KEY, schema};
use crate::settings::FORMAT_1;
use crate::{BandMeasurement, ObjectMeasurement, Settings};

const FORMAT_VERSION: u64 = 3;
pub(crate) const VERSION_KEY: &str = "rowave.part_version";
const FAILURES_KEY: &str = "rowave.failed_inputs";
/// Every format has these, and the features and coefficients.
const REQUIRED: &str = "id band status n_obs n_dropped llr log10_p p_event t_peak field";

struct PartRow<'a> {
    band: &'a BandMeasurement,
    brief: String,
}

impl blocks::Row for PartRow<'_> {
    fn measurement(&self) -> &BandMeasurement {
        self.band
    }

    fn cell(&self, column: &Column) -> Cell<'_> {
        if !self.brief.is_empty() && column.has_brief_events() {
            Cell::Text(&self.brief)
        } else {
            column.measured(self.band)
        }
    }
}

pub(crate) struct PartWriter {
    pub table: TableWriter,
    columns: Vec<Column>,
}

impl PartWriter {
    /// `failures` counts the inputs that could not be read.
    pub(crate) fn create(destination: &Destination, settings: &Settings, failures: usize) -> Result<Self> {
        if !destination.is_parquet() {
            return Err(Error::Setting("a part's name must end in .parquet".into()));
        }
        let columns = settings.part_columns();
        let schema = schema(&columns, settings)
            .with_metadata(VERSION_KEY, FORMAT_VERSION.to_string())
            .with_metadata(FAILURES_KEY, failures.to_string());
        Ok(Self { table: TableWriter::create(destination, &schema)?, columns })
    }

    pub(crate) fn write(&mut self, all: Vec<Vec<ObjectMeasurement>>) -> Result<()> {
        let row = |band| PartRow { band, brief: brief::write(band, &self.columns) };
        let rows: Vec<Vec<PartRow>> = all
            .par_iter()
            .map(|block| block.iter().flat_map(|object| &object.bands).map(row).collect())
            .collect();
        blocks::write(
            &mut self.table,
            &self.columns,
            rows.iter().map(|block| block.iter().collect()).collect(),
        )?;
        all.into_par_iter().for_each(drop);
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.table.finish()?)
    }
}

pub(super) fn settings_of(part: &TableReader) -> Result<Settings> {
    let refuse = |cause: String| Error::from(IoError::invalid(part.path(), cause));
    match part.metadata(VERSION_KEY).and_then(|version| version.parse::<u64>().ok()) {
        None => Err(refuse("it is not a part. Parts are written by `rowave fit`.".into())),
        Some(found) if found > FORMAT_VERSION => Err(refuse(format!(
            "the part has format version {found}, and this release reads up to {FORMAT_VERSION}; upgrade rowave"
        ))),
        Some(_) => {
            match serde_json::from_str(part.metadata(SETTINGS_KEY).unwrap_or_default()).map(Settings) {
                Ok(mut settings) if settings.coefficients() <= 1 << 16 => {
                    FORMAT_1
                        .into_iter()
                        .for_each(|(name, value)| _ = settings.0.entry(name.into()).or_insert(value.into()));
                    Ok(settings)
                }
                _ => Err(refuse("the part's settings are damaged".into())),
            }
        }
    }
}

/// The inputs that could not be read when it was fitted.
pub(super) fn failures_of(part: &TableReader) -> u64 {
    part.metadata(FAILURES_KEY).and_then(|count| count.parse().ok()).unwrap_or(0)
}

/// The columns that are read from a part with these settings: all, or those by which candidates are counted.
pub(super) fn columns_of(part: &TableReader, settings: &Settings, for_vetoes: bool) -> Vec<Column> {
    const FOR_VETOES: &str = "id band status log10_p p_event t_peak duration field file watched_for cut_off_after \
        shares_test n_obs n_peak amplitude event_log10_p brief_events";
    let is_required = |name: &str| {
        name.starts_with("beta_") || REQUIRED.split(' ').chain(settings.features()).any(|known| known == name)
    };
    let mut columns = settings.part_columns();
    columns.retain(|column| part.has_column(column.name()) || is_required(column.name()));
    columns.retain(|column| !for_vetoes || FOR_VETOES.split(' ').any(|name| name == column.name()));
    columns
}

/// Whether a row is a further band of the object that has these.
pub(super) fn continues(bands: &[BandMeasurement], row: &BandMeasurement) -> bool {
    bands.iter().all(|earlier| earlier.id == row.id && earlier.band != row.band)
}

/// The objects of a block. The first and the last may go on in its neighbours.
pub(super) fn read(
    block: &TableBlock,
    columns: &[Column],
    settings: &Settings,
) -> Result<Vec<ObjectMeasurement>> {
    let (features, schema) = (settings.features().count(), schema(columns, &Settings::default()));
    let (mut objects, mut rows) = (Vec::<ObjectMeasurement>::new(), Vec::new());
    for batch in block.batches(&schema)? {
        let batch = batch?;
        rows.resize_with(batch.rows(), BandMeasurement::blank);
        for (place, column) in columns.iter().enumerate() {
            let (mut cells, mut restored) = (0, 0);
            batch.for_each(place, |row, cell| {
                cells += 1;
                let outcome = match cell.text().filter(|_| column.has_brief_events()) {
                    Some(text) => brief::read(text, columns).map(|events| rows[row].brief = events),
                    None => column.restore(&mut rows[row], cell),
                };
                restored += usize::from(outcome.is_some());
            });
            if restored < if matches!(column.name(), "id" | "status") { rows.len() } else { cells } {
                return Err(IoError::invalid(
                    block.path(),
                    "the part is damaged: a row makes no measurement",
                )
                .into());
            }
        }
        objects.reserve(rows.len());
        for mut row in rows.drain(..) {
            row.event.iter_mut().for_each(|event| event.features.resize(features, f64::NAN));
            match objects.last_mut().filter(|object| continues(&object.bands, &row)) {
                Some(object) => object.bands.push(row),
                None => objects.push(ObjectMeasurement { bands: vec![row] }),
            }
        }
    }
    Ok(objects)
}

/// Those in a block of `part`.
pub(super) fn tests(part: &TableReader, block: &TableBlock) -> Result<Tests> {
    let schema = Schema::default()
        .with(Float, ["log10_p"])
        .with(Text, ["field"])
        .with(Boolean, Some("shares_test").filter(|name| part.has_column(name)));
    let (mut all, mut has_fields) = (Vec::new(), false);
    for batch in block.batches(&schema)? {
        let (batch, start) = (batch?, all.len());
        all.resize(start + batch.rows(), f64::NAN);
        batch.for_each(0, |row, cell| all[start + row] = cell.float().unwrap_or(f64::NAN));
        batch.for_each(1, |_, cell| has_fields |= cell.text().is_some_and(|field| !field.is_empty()));
        batch.for_each(2, |row, cell| {
            if cell == Cell::Boolean(true) {
                all[start + row] = f64::NAN;
            }
        });
    }
    all.retain(|log10_p| !log10_p.is_nan());
    Ok(Tests { log10_p: all, has_fields })
}
