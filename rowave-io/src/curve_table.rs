//! Curves as one long table.

use rowave_curve::{Band, LightCurve, NamedCurve, Object, TimeUnit, ValueKind};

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
    /// Whether there are columns `ra` and `dec`.
    pub positions: bool,
}

impl CurveColumns {
    /// Values of this kind with their errors, and nothing else.
    pub fn new(kind: ValueKind) -> Self {
        Self { kind, fields: false, segments: false, limits: false, positions: false }
    }
}

/// Writes curves as one long table.
pub struct CurveWriter {
    table: TableWriter,
    columns: CurveColumns,
    kept: usize,
    /// The last unit of time that was not days.
    time_unit: Option<TimeUnit>,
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
        Self::keeping(destination, columns, &[], settings)
    }

    /// The same, with a column of each of these names for what objects [keep](Object::kept). One whose name the table
    /// has is called `input_` and that name.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn keeping(
        destination: &Destination,
        columns: CurveColumns,
        kept: &[String],
        settings: &str,
    ) -> Result<Self> {
        const OWN: &str = "id band time mag flux mag_err flux_err field segment upper_limit ra dec";
        let name = |name: &String| {
            if OWN.split(' ').any(|own| own.eq_ignore_ascii_case(name)) {
                format!("input_{name}")
            } else {
                name.clone()
            }
        };
        let schema = Schema::default()
            .with(ColumnType::Text, ["id", "band"])
            .with(ColumnType::Float, ["time", columns.kind.name(), &format!("{}_err", columns.kind.name())])
            .with(ColumnType::Text, columns.fields.then_some("field"))
            .with(ColumnType::Text, columns.segments.then_some("segment"))
            .with(ColumnType::Float, columns.limits.then_some("upper_limit"))
            .with(ColumnType::Float, ["ra", "dec"].into_iter().filter(|_| columns.positions))
            .with(ColumnType::Text, kept.iter().map(name))
            .with_metadata("rowave.version", env!("CARGO_PKG_VERSION"))
            .with_metadata("rowave.settings", settings);
        Ok(Self {
            table: TableWriter::create(destination, &schema)?,
            columns,
            kept: kept.len(),
            time_unit: None,
        })
    }

    /// Adds the rows of one band.
    ///
    /// # Errors
    /// If its values are not of the table's kind, or the file cannot be written.
    pub fn write(&mut self, named: &NamedCurve) -> Result<()> {
        self.write_curve(&Object::new(named.id()).in_field(named.field()), named.band(), named.curve())
    }

    /// Adds the rows of all bands.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_object(&mut self, object: &Object) -> Result<()> {
        object.bands().iter().try_for_each(|band| self.write_band(object, band))
    }

    /// Adds the rows of one of an object's bands.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_band(&mut self, object: &Object, band: &Band) -> Result<()> {
        self.write_curve(object, band.name(), band.curve())
    }

    fn write_curve(&mut self, object: &Object, band: &str, curve: &LightCurve) -> Result<()> {
        let (CurveColumns { kind, fields, segments, limits, positions }, names) =
            (self.columns, [object.id(), band, object.field()]);
        let position = object.position().map_or([Cell::Null; 2], |at| [at.ra(), at.dec()].map(Cell::Float));
        let kept =
            (0..self.kept).map(|place| object.kept().get(place).map_or(Cell::Null, |cell| Cell::Text(cell)));
        let last: Vec<Cell> = position.into_iter().filter(|_| positions).chain(kept).collect();
        let limit_rows = if limits { curve.limits().len() } else { 0 };
        if curve.kind() != kind && curve.len() + limit_rows > 0 {
            let (id, own) = (excerpt(names[0].as_bytes()), curve.kind().name());
            refuse!(
                "`{id}` has {own} values, and the table has {}. Write each kind on its own.",
                kind.name()
            );
        }
        self.time_unit = Some(curve.time_unit()).filter(|&unit| unit != TimeUnit::Day).or(self.time_unit);
        let ([id, band, field], mut row) = (names.map(Cell::Text), Vec::new());
        let mut write = |numbers: [f64; 3], segment, limit| {
            row.clear();
            row.extend([id, band].into_iter().chain(numbers.map(Cell::Float)));
            let optional = [(fields, field), (segments, segment), (limits, Cell::Float(limit))];
            row.extend(optional.into_iter().filter_map(|(is_written, cell)| is_written.then_some(cell)));
            row.extend(&last);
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

    /// What a reader must be told of the curves so far, since the table does not say it.
    pub fn warning(&self) -> Option<String> {
        let unit = self.time_unit?.name();
        Some(format!(
            "times in {unit} are written as they are, and would be read as days. Read the table with --time-unit {unit}"
        ))
    }

    /// Completes the table.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn finish(self) -> Result<()> {
        self.table.finish()
    }
}
