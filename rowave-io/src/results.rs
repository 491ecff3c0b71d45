//! Some columns of a table that rowave wrote, row by row.

use std::fs::File;
use std::path::Path;

use crate::error::{IoError, Result, refuse};
use crate::text::bytes::{decompress, peek};
use crate::{Cell, ColumnType, Schema};

/// Visits the cells of these columns in each row of a Parquet or CSV file, which may be gzipped.
///
/// # Errors
/// If the file cannot be read, or lacks one of the columns.
pub fn read_columns(
    path: impl AsRef<Path>,
    columns: &[(&str, ColumnType)],
    mut visit: impl FnMut(&[Cell]),
) -> Result<()> {
    let schema = columns.iter().fold(Schema::default(), |schema, &(name, kind)| schema.with(kind, [name]));
    let mut read = || {
        let mut stream = decompress(Box::new(File::open(&path)?))?;
        if peek(&mut stream)?.starts_with(b"PAR1") {
            return read_parquet(path.as_ref(), &schema, &mut visit);
        }
        let (mut reader, mut row) = (csv::Reader::from_reader(stream), csv::StringRecord::new());
        let header = reader.headers().map_err(IoError::cause)?.clone();
        let place = |(name, _): &(&str, ColumnType)| {
            header
                .iter()
                .position(|own| own == *name)
                .ok_or_else(|| IoError::cause(format!("it has no column `{name}`")))
        };
        let places = columns.iter().map(place).collect::<Result<Vec<usize>>>()?;
        while reader.read_record(&mut row).map_err(IoError::cause)? {
            let cell = |(&place, (name, kind)): (&usize, &(&str, ColumnType))| {
                let cell = match (kind, &row[place]) {
                    (ColumnType::Text, text) => Some(Cell::Text(text)),
                    (_, "") => Some(Cell::Null),
                    (ColumnType::Boolean, text) => text.to_lowercase().parse().ok().map(Cell::Boolean),
                    (ColumnType::Integer, text) => text.parse().ok().map(Cell::Integer),
                    (_, text) => text.parse().ok().map(Cell::Float),
                };
                let Some(cell) = cell else {
                    refuse!(
                        "line {} has a wrong cell in the column `{name}`",
                        row.position().map_or(0, csv::Position::line)
                    )
                };
                Ok(cell)
            };
            visit(&places.iter().zip(columns).map(cell).collect::<Result<Vec<_>>>()?);
        }
        Ok(())
    };
    read().map_err(|error| error.in_file(&path))
}

#[cfg(feature = "parquet")]
fn read_parquet(path: &Path, schema: &Schema, visit: &mut dyn FnMut(&[Cell])) -> Result<()> {
    crate::TableReader::open(path)?.for_each_row(schema, |cells| {
        visit(cells);
        Ok(())
    })
}

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: &Path, _: &Schema, _: &mut dyn FnMut(&[Cell])) -> Result<()> {
    refuse!("it is Parquet, and this build lacks the `parquet` feature")
}
