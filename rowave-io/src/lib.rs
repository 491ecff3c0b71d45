//! Reads light curves as surveys publish them, and writes tables.
//!
//! [`Inputs`] finds the files under some paths. Each file's format is recognised by its structure, and its
//! columns by their usual names, unless [`ReadOptions`] names them. [`read_curves`] returns all curves in
//! memory; [`Scan`] streams any number through a function, in parallel. [`TableWriter`] writes a table that
//! appears whole or not at all.
//!
//! Text tables and VOTables are always read. The default features `parquet` and `fits` add those formats.
//!
//! ```
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("stars.csv");
//! std::fs::write(&path, "Star;HJD;Mag\n007;1,5;17,25\nNA;1,5;18,0\n007;2,5;99,999\n")?;
//!
//! let curves = rowave_io::read_curves(&[path], &Default::default())?;
//! assert_eq!((curves[0].id(), curves[0].curve().value()), ("007", &[17.25][..]));
//! assert_eq!(curves[1].id(), "NA");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "parquet")]
mod columnar;
mod curve_table;
mod error;
#[cfg(feature = "fits")]
mod fits;
mod hats;
mod inputs;
mod layout;
mod limits;
#[cfg(feature = "parquet")]
mod memory;
mod named;
mod options;
#[cfg(feature = "parquet")]
mod parquet_file;
mod raw;
mod reader;
mod scan;
#[cfg(feature = "parquet")]
mod shared_file;
mod table;
mod text;
mod votable;

pub use curve_table::CurveWriter;
pub use error::IoError;
pub use inputs::Inputs;
pub use named::NamedCurve;
pub use options::ReadOptions;
pub use scan::{Progress, ReadReport, Scan, Scanned, read_curves};
#[cfg(feature = "parquet")]
pub use table::TableReader;
pub use table::{AtomicFile, Cell, ColumnType, Destination, Schema, TableWriter};
pub use text::{read_labels, read_matrix};
