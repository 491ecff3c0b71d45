//! Curves as one long table.

use rowave_curve::{LightCurve, NamedCurve, Object, ValueKind};

use crate::error::{Result, excerpt, refuse};
use crate::{Cell, ColumnType, Destination, Schema, TableWriter};

/// Which columns a table of curves has, besides `id, band, time`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CurveColumns {
    /// Whether `mag, mag_err` follow, or `flux, flux_err`.
    pub kind: ValueKind,
    /// Whether there is a column `field`.
    pub fields: bool,
    /// Whether there is a column `segment`.
    pub segments: bool,
    /// Whether upper limits get rows. They have no value, and their limit in the column `upper_limit`.
    pub limits: bool,
}

impl CurveColumns {
    /// Values of this kind with their errors, and nothing else.
    pub fn new(kind: ValueKind) -> Self {
        Self { kind, fields: false, segments: false, limits: false }
    }
}

/// Writes curves as one long table.
pub struct CurveWriter {
    table: TableWriter,
    columns: CurveColumns,
}

impl CurveWriter {
    /// Starts a table of curves of this kind, with a column `field` if `has_fields`.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn create(
        destination: &Destination,
        kind: ValueKind,
        has_fields: bool,
        settings: &str,
    ) -> Result<Self> {
        Self::with_columns(
            destination,
            CurveColumns { fields: has_fields, ..CurveColumns::new(kind) },
            settings,
        )
    }

    /// Starts a table with these columns. The `settings` that made the curves are kept in Parquet's metadata.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn with_columns(destination: &Destination, columns: CurveColumns, settings: &str) -> Result<Self> {
        let schema = Schema::default()
            .with(ColumnType::Text, ["id", "band"])
            .with(ColumnType::Float, ["time", columns.kind.name(), &format!("{}_err", columns.kind.name())])
            .with(ColumnType::Text, columns.fields.then_some("field"))
            .with(ColumnType::Text, columns.segments.then_some("segment"))
            .with(ColumnType::Float, columns.limits.then_some("upper_limit"))
            .with_metadata("rowave.version", env!("CARGO_PKG_VERSION"))
            .with_metadata("rowave.settings", settings);
        Ok(Self { table: TableWriter::create(destination, &schema)?, columns })
    }

    /// Adds the rows of one band.
    ///
    /// # Errors
    /// If its values are not of the table's kind, or the file cannot be written.
    pub fn write(&mut self, named: &NamedCurve) -> Result<()> {
        self.write_curve([named.id(), named.band(), named.field()], named.curve())
    }

    /// Adds the rows of all bands.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_object(&mut self, object: &Object) -> Result<()> {
        object
            .bands()
            .iter()
            .try_for_each(|band| self.write_curve([object.id(), band.name(), object.field()], band.curve()))
    }

    fn write_curve(&mut self, names: [&str; 3], curve: &LightCurve) -> Result<()> {
        let CurveColumns { kind, fields, segments, limits } = self.columns;
        let limit_rows = if limits { curve.limits().len() } else { 0 };
        if curve.kind() != kind && curve.len() + limit_rows > 0 {
            let (id, own) = (excerpt(names[0].as_bytes()), curve.kind().name());
            refuse!(
                "`{id}` has {own} values, and the table has {}. Write each kind on its own.",
                kind.name()
            );
        }
        let ([id, band, field], mut row) = (names.map(Cell::Text), Vec::new());
        let mut write = |numbers: [f64; 3], segment, limit| {
            row.clear();
            row.extend([id, band].into_iter().chain(numbers.map(Cell::Float)));
            let optional = [(fields, field), (segments, segment), (limits, Cell::Float(limit))];
            row.extend(optional.into_iter().filter_map(|(is_written, cell)| is_written.then_some(cell)));
            self.table.write_row(&row)
        };
        for (i, (&time, &value)) in curve.time().iter().zip(curve.value()).enumerate() {
            let segment =
                curve.segments().map_or(Cell::Null, |all| Cell::Text(&all.names()[all.index()[i] as usize]));
            write([time, value, curve.error().map_or(f64::NAN, |errors| errors[i])], segment, f64::NAN)?;
        }
        let limits = curve.limits().time().iter().zip(curve.limits().value()).take(limit_rows);
        limits
            .into_iter()
            .try_for_each(|(&time, &limit)| write([time, f64::NAN, f64::NAN], Cell::Null, limit))
    }

    /// Completes the table.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn finish(self) -> Result<()> {
        self.table.finish()
    }
}
