//! The table of results.

use rowave_io::ColumnType::{Boolean, Float, Integer, Text};
use rowave_io::{Cell, Destination, Schema, TableWriter};

use crate::error::Result;
use crate::{Detection, Measurement, Settings};

/// The paper's features, which every run computes first, stand before `p_event`. Others follow the peak.
const LEADING_FEATURES: usize = 2;

pub(crate) const SETTINGS_KEY: &str = "rowave.settings";

/// Whether a fixed column has this name.
pub(crate) fn is_reserved(name: &str) -> bool {
    name.starts_with("beta_")
        || ["n_bad_error", "n_flagged"].contains(&name)
        || schema(&Settings::default()).columns().iter().any(|(column, _)| column == name)
}

/// Adds the coefficients' columns, the version and the settings.
pub(crate) fn complete(schema: Schema, settings: &Settings) -> Schema {
    schema
        .with(Float, (0..settings.coefficients()).map(|index| format!("beta_{index}")))
        .with_metadata("rowave.version", env!("CARGO_PKG_VERSION"))
        .with_metadata(SETTINGS_KEY, settings.to_string())
}

fn schema(settings: &Settings) -> Schema {
    let schema = Schema::default()
        .with(Text, ["id", "band", "status"])
        .with(Integer, ["n_obs", "n_dropped"])
        .with(Float, ["llr", "lpr", "sigma", "log10_p", "log10_q"])
        .with(Boolean, ["screened", "vetoed", "candidate"])
        .with(Float, settings.features().take(LEADING_FEATURES))
        .with(Float, ["p_event", "t_peak", "amplitude", "duration"])
        .with(Text, ["direction", "field"])
        .with(Float, settings.features().skip(LEADING_FEATURES));
    complete(schema, settings)
}

/// The cells that results and parts share.
impl Measurement {
    pub(crate) fn name_cells(&self) -> [Cell<'_>; 3] {
        [&self.id, &self.band, self.status.name()].map(Cell::Text)
    }

    pub(crate) fn statistic_cells(&self) -> [Cell<'_>; 4] {
        self.statistics.map_or([Cell::Null; 4], |s| [s.llr, s.lpr, s.sigma, s.log10_p].map(Cell::Float))
    }

    /// From `p_event` to `field`.
    pub(crate) fn character_cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let numbers = [self.p_event(), self.t_peak(), self.amplitude(), self.duration()];
        let direction = self.direction().map_or(Cell::Null, |direction| Cell::Text(direction.name()));
        numbers
            .map(|number| number.map_or(Cell::Null, Cell::Float))
            .into_iter()
            .chain([direction, Cell::Text(&self.field)])
    }
}

/// `count` cells: the values, and nulls where they run out.
pub(crate) fn padded(values: &[f64], count: usize) -> impl Iterator<Item = Cell<'_>> {
    values.iter().copied().map(Cell::Float).chain(std::iter::repeat(Cell::Null)).take(count)
}

/// Writes the table of results, one row for each [`Detection`].
pub(crate) struct ResultWriter {
    table: TableWriter,
    features: usize,
    coefficients: usize,
}

impl ResultWriter {
    /// Starts the table of a run with these settings.
    pub(crate) fn create(destination: &Destination, settings: &Settings) -> Result<Self> {
        let table = TableWriter::create(destination, &schema(settings))?;
        Ok(Self { table, features: settings.features().count(), coefficients: settings.coefficients() })
    }

    /// Adds a row.
    pub(crate) fn write(&mut self, detection: &Detection) -> Result<()> {
        let measurement = detection.measurement();
        let mut features = padded(measurement.features().unwrap_or_default(), self.features);
        let mut row = Vec::with_capacity(20 + self.features + self.coefficients);
        row.extend(measurement.name_cells());
        row.extend([measurement.n_obs, measurement.dropped.total()].map(|count| Cell::Integer(count as i64)));
        row.extend(measurement.statistic_cells());
        row.push(detection.log10_q().map_or(Cell::Null, Cell::Float));
        row.extend(
            [detection.is_screened(), detection.is_vetoed(), detection.is_candidate()].map(Cell::Boolean),
        );
        row.extend(features.by_ref().take(LEADING_FEATURES));
        row.extend(measurement.character_cells());
        row.extend(features);
        row.extend(padded(&measurement.coefficients, self.coefficients));
        Ok(self.table.write_row(&row)?)
    }

    /// Completes the table.
    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.table.finish()?)
    }
}
