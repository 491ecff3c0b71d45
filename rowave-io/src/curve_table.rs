use rowave_curve::ValueKind;

use crate::error::{Result, excerpt, refuse};
use crate::{Cell, ColumnType, Destination, NamedCurve, Schema, TableWriter};

/// Writes curves as one long table: `id, band, time, mag, mag_err`, or `flux, flux_err` for the last two.
pub struct CurveWriter {
    table: TableWriter,
    kind: ValueKind,
    width: usize,
}

impl CurveWriter {
    /// Starts a table of curves of this kind. A last column, `field`, is added if `has_fields`. The
    /// `settings` that made the curves are kept in Parquet's metadata.
    pub fn create(
        destination: &Destination,
        kind: ValueKind,
        has_fields: bool,
        settings: &str,
    ) -> Result<Self> {
        let schema = Schema::default()
            .with(ColumnType::Text, ["id", "band"])
            .with(ColumnType::Float, ["time", kind.name(), &format!("{}_err", kind.name())])
            .with(ColumnType::Text, has_fields.then_some("field"))
            .with_metadata("rowave.version", env!("CARGO_PKG_VERSION"))
            .with_metadata("rowave.settings", settings);
        Ok(Self { table: TableWriter::create(destination, &schema)?, kind, width: schema.columns().len() })
    }

    /// Adds a row for each point of `named`.
    pub fn write(&mut self, named: &NamedCurve) -> Result<()> {
        let curve = named.curve();
        if curve.kind() != self.kind && !curve.is_empty() {
            let id = excerpt(named.id().as_bytes());
            refuse!(
                "`{id}` has {} values, and the table has {}. Write each kind on its own.",
                curve.kind().name(),
                self.kind.name()
            );
        }
        let [id, band, field] = [named.id(), named.band(), named.field()].map(Cell::Text);
        for (i, (&time, &value)) in curve.time().iter().zip(curve.value()).enumerate() {
            let error = curve.error().map_or(Cell::Null, |errors| Cell::Float(errors[i]));
            self.table
                .write_row(&[id, band, Cell::Float(time), Cell::Float(value), error, field][..self.width])?;
        }
        Ok(())
    }

    /// Completes the table.
    pub fn finish(self) -> Result<()> {
        self.table.finish()
    }
}
