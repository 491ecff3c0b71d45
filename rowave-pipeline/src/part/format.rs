//! One part on disk.
//!
//! It has a row for each band, and those of an object stand together. Format 1 lacks some columns, and does not
//! say how its inputs were read.

use rowave_io::{Destination, IoError, TableReader, TableWriter};

use crate::error::{Error, Result};
use crate::method::FORMAT_1;
use crate::table::{Column, SETTINGS_KEY, schema};
use crate::{BandMeasurement, ObjectMeasurement, Settings};

const FORMAT_VERSION: u64 = 2;
pub(crate) const VERSION_KEY: &str = "rowave.part_version";
const FAILURES_KEY: &str = "rowave.failed_inputs";
/// Every format has these, and the features and coefficients.
const REQUIRED: &str = "id band status n_obs n_dropped llr log10_p p_event t_peak field";

pub(crate) struct PartWriter {
    table: TableWriter,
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

    pub(crate) fn write(&mut self, object: &ObjectMeasurement) -> Result<()> {
        for band in &object.bands {
            self.table
                .write_row(&self.columns.iter().map(|column| column.measured(band)).collect::<Vec<_>>())?;
        }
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

/// Visits the objects of a part that has these settings.
pub(super) fn for_each(
    part: &TableReader,
    settings: &Settings,
    visit: &mut dyn FnMut(ObjectMeasurement) -> Result<()>,
) -> Result<()> {
    let is_required = |name: &str| {
        name.starts_with("beta_") || REQUIRED.split(' ').chain(settings.features()).any(|known| known == name)
    };
    let mut columns = settings.part_columns();
    columns.retain(|column| part.has_column(column.name()) || is_required(column.name()));
    let (features, mut bands) = (settings.features().count(), Vec::<BandMeasurement>::new());
    part.for_each_row(&schema(&columns, settings), |cells| {
        let mut band = BandMeasurement::blank();
        if columns.iter().zip(cells).try_for_each(|(column, cell)| column.restore(&mut band, *cell)).is_none()
        {
            return Err(
                IoError::invalid(part.path(), "the part is damaged: a row makes no measurement").into()
            );
        }
        band.event.iter_mut().for_each(|event| event.features.resize(features, f64::NAN));
        if bands.iter().any(|earlier| earlier.id != band.id || earlier.band == band.band) {
            visit(ObjectMeasurement { bands: std::mem::take(&mut bands) })?;
        }
        bands.push(band);
        Result::<()>::Ok(())
    })?;
    if bands.is_empty() { Ok(()) } else { visit(ObjectMeasurement { bands }) }
}
