//! Reads light curves as surveys publish them, and writes tables.
//!
//! [`Inputs`] finds the files under some paths. Each file's format is recognised by its structure, and its
//! columns by their usual names, unless [`ReadOptions`] names them. [`read_objects`] returns all objects in
//! memory, and [`Files`] is the source from which `rowave-engine` streams any number. [`TableWriter`] writes a
//! table that appears whole or not at all.
//!
//! Text tables and VOTables are always read. The default features `parquet` and `fits` add those formats.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("stars.csv");
//! std::fs::write(&path, "Star;HJD;Mag\n007;1,5;17,25\nNA;1,5;18,0\n007;2,5;99,999\n")?;
//!
//! let stars = rowave_io::read_objects(&[path], &Default::default())?;
//! assert_eq!((stars[0].id(), stars[0].bands()[0].curve().value()), ("007", &[17.25][..]));
//! assert_eq!(stars[1].id(), "NA");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binary;
#[cfg(feature = "parquet")]
mod columnar;
mod curve_table;
mod cutoff;
mod error;
mod files;
#[cfg(feature = "fits")]
mod fits;
mod format;
mod grouper;
mod inputs;
mod layout;
mod limits;
#[cfg(feature = "parquet")]
mod memory;
mod notation;
mod number;
mod open;
mod options;
#[cfg(feature = "parquet")]
mod parquet_file;
mod points;
mod record;
mod released;
mod results;
#[cfg(feature = "parquet")]
mod shared_file;
mod table;
mod text;
mod times;
mod votable;

pub use curve_table::{CurveColumns, CurveWriter};
pub use files::{Files, read_objects};
pub use inputs::{Inputs, ListedFile, distinct_ids, is_same_file};
pub use options::ReadOptions;
pub use released::{Scan, read_curves};
pub use results::read_columns;
pub use rowave_curve::NamedCurve;
pub use rowave_engine::{IoError, Progress, ReadReport, Scanned};
pub use table::{AtomicFile, Cell, ColumnType, Destination, RowBlock, Schema, TableWriter, unguarded};
#[cfg(feature = "parquet")]
pub use table::{TableBatch, TableBlock, TableReader};
pub use text::{read_classes, read_header, read_labels, read_matrix};
