//! Writes tables of typed columns, row by row.

mod atomic;
mod csv;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod read;

use std::path::{Path, PathBuf};

pub use self::atomic::AtomicFile;
use self::atomic::is_special;
pub use self::csv::unguarded;
use self::csv::{CsvSink, Target};
#[cfg(feature = "parquet")]
pub use self::read::{TableBatch, TableBlock, TableReader};
use crate::IoError;
use crate::error::Result;

/// What a column holds. Any cell may also be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// [`Cell::Text`]
    Text,
    /// [`Cell::Float`]
    Float,
    /// [`Cell::Integer`]
    Integer,
    /// [`Cell::Boolean`]
    Boolean,
}

/// One value of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Nothing.
    Null,
    /// Text. In CSV, text that a spreadsheet would run as a formula gets a leading `'`.
    Text(&'a str),
    /// A number, written so that it reads back exactly. NaN is written as null.
    Float(f64),
    /// A whole number.
    Integer(i64),
    /// `true` or `false`.
    Boolean(bool),
}

impl<'a> Cell<'a> {
    /// The text, if it is text.
    pub fn text(self) -> Option<&'a str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The number, if it is a float.
    pub fn float(self) -> Option<f64> {
        if let Self::Float(number) = self { Some(number) } else { None }
    }

    /// The number, if it is an integer.
    pub fn integer(self) -> Option<i64> {
        if let Self::Integer(number) = self { Some(number) } else { None }
    }
}

/// The columns of a table, and the notes that Parquet keeps with it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Schema {
    columns: Vec<(String, ColumnType)>,
    metadata: Vec<(String, String)>,
    seldom_repeating: Vec<String>,
}

impl Schema {
    /// Adds columns of one type.
    pub fn with(mut self, kind: ColumnType, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns.extend(names.into_iter().map(|name| (name.into(), kind)));
        self
    }

    /// Says that a column's values seldom repeat, so that Parquet need not look for repeats.
    pub fn seldom_repeating(mut self, column: impl Into<String>) -> Self {
        self.seldom_repeating.push(column.into());
        self
    }

    /// Adds a note.
    pub fn with_metadata(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.metadata.push((key.into(), value.into()));
        self
    }

    /// The name and type of each column.
    pub fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Csv,
    CsvGzip,
    Parquet,
}

/// Where a table goes, and in which format.
#[derive(Clone, Debug)]
pub struct Destination {
    #[cfg(feature = "parquet")]
    batches: Option<std::sync::mpsc::Sender<arrow_array::RecordBatch>>,
    path: Option<PathBuf>,
    format: Format,
}

impl Destination {
    /// CSV on standard output.
    pub fn stdout() -> Self {
        Self {
            #[cfg(feature = "parquet")]
            batches: None,
            path: None,
            format: Format::Csv,
        }
    }

    /// Arrow's record batches, with Parquet's notes, of which the last may be empty. Like
    /// [`Inputs::from_batches`](crate::Inputs::from_batches), it is outside the promise of compatibility.
    #[doc(hidden)]
    #[cfg(feature = "parquet")]
    pub fn batches(sender: std::sync::mpsc::Sender<arrow_array::RecordBatch>) -> Self {
        Self { batches: Some(sender), path: None, format: Format::Parquet }
    }

    /// The file at `path`, whose extension picks the format. `-` is standard output.
    ///
    /// # Errors
    /// If the extension is unknown, or the folder does not exist.
    pub fn file(path: impl Into<PathBuf>) -> Result<Self> {
        let path = path.into();
        let name = path.to_string_lossy().to_lowercase();
        let format = match name.rsplit('.').next() {
            _ if name == "-" => return Ok(Self::stdout()),
            Some("csv") => Format::Csv,
            Some("parquet" | "pq") if cfg!(feature = "parquet") => Format::Parquet,
            _ if name.ends_with(".csv.gz") => Format::CsvGzip,
            _ if is_special(&path) => Format::Csv,
            _ => {
                return Err(IoError::invalid(path, "an output's name must end in .csv, .csv.gz or .parquet"));
            }
        };
        if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(IoError::not_found("its folder does not exist").in_file(path));
        }
        Ok(Self {
            #[cfg(feature = "parquet")]
            batches: None,
            path: Some(path),
            format,
        })
    }

    /// Whether the format is Parquet.
    pub fn is_parquet(&self) -> bool {
        self.format == Format::Parquet
    }

    /// The path, unless it is standard output, a device or a pipe.
    pub fn regular_file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| !is_special(path))
    }
}

/// Consecutive rows that are ready to be written.
pub trait RowBlock: Sync {
    /// Their number.
    fn rows(&self) -> usize;

    /// One cell. It counts as null unless it is of its column's type.
    fn cell(&self, row: usize, column: usize) -> Cell<'_>;

    /// For a column that is mostly null, the ascending rows in which it may not be.
    fn filled(&self, column: usize) -> Option<&[usize]>;
}

/// A row group of Parquet is held in memory until it is complete, so it has about two million cells.
fn group_rows(columns: usize) -> usize {
    ((1 << 21) / columns.max(1)).max(4096)
}

trait Sink: Send {
    fn write_blocks(&mut self, blocks: &[&dyn RowBlock]) -> Result<()>;
    fn write_row(&mut self, cells: &[Cell]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

/// Writes a table. A file appears only when [`finish`](Self::finish) succeeds.
pub struct TableWriter {
    sink: Box<dyn Sink>,
    types: Vec<ColumnType>,
    name: PathBuf,
}

impl TableWriter {
    /// Starts a table.
    ///
    /// # Errors
    /// If the file cannot be created, or is being written by another run.
    pub fn create(destination: &Destination, schema: &Schema) -> Result<Self> {
        let name = destination.path.clone().unwrap_or_else(|| "standard output".into());
        let file = destination.path.as_ref().map(AtomicFile::create).transpose()?;
        let sink: Result<Box<dyn Sink>> = match file {
            #[cfg(feature = "parquet")]
            file if destination.is_parquet() => {
                parquet::ArrowSink::new(file, destination.batches.clone(), schema)
                    .map(|sink| Box::new(sink) as _)
            }
            file => Ok(Box::new(CsvSink::new(Target::new(file, destination.format), schema))),
        };
        Ok(Self {
            sink: sink.map_err(|error| error.in_file(&name))?,
            types: schema.columns.iter().map(|(_, kind)| *kind).collect(),
            name,
        })
    }

    /// Adds a row, which must match the schema.
    ///
    /// # Errors
    /// If it does not, or the file cannot be written.
    pub fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        let fits = |(cell, kind): (&Cell, &ColumnType)| match cell {
            Cell::Null => true,
            Cell::Text(_) => *kind == ColumnType::Text,
            Cell::Float(_) => *kind == ColumnType::Float,
            Cell::Integer(_) => *kind == ColumnType::Integer,
            Cell::Boolean(_) => *kind == ColumnType::Boolean,
        };
        if cells.len() != self.types.len() || !cells.iter().zip(&self.types).all(fits) {
            return Err(IoError::invalid(&self.name, "a row does not match the table's columns"));
        }
        self.sink.write_row(cells).map_err(|error| error.in_file(&self.name))
    }

    /// A good number of rows for a block.
    pub fn block_rows(&self) -> usize {
        group_rows(self.types.len())
    }

    /// Adds blocks of rows, which are encoded on all threads.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_blocks(&mut self, blocks: &[&dyn RowBlock]) -> Result<()> {
        self.sink.write_blocks(blocks).map_err(|error| error.in_file(&self.name))
    }

    /// Completes the table.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn finish(self) -> Result<()> {
        self.sink.finish().map_err(|error| error.in_file(&self.name))
    }
}
