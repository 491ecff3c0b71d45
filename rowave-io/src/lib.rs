#![doc = include_str!("../README.md")]

mod angle;
mod binary;
#[cfg(feature = "parquet")]
mod columnar;
mod curve_table;
mod cutoff;
mod error;
mod files;
mod firsts;
#[cfg(feature = "fits")]
mod fits;
mod format;
mod grouper;
mod inputs;
mod inspect;
mod layout;
mod limits;
mod lost_digits;
#[cfg(feature = "parquet")]
mod memory;
mod notation;
mod number;
mod open;
mod options;
#[cfg(feature = "parquet")]
mod parquet_file;
mod points;
mod probe;
mod profile;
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
pub use inspect::{inspect, settle};
pub use options::ReadOptions;
pub use profile::Profile;
pub use released::{Scan, read_curves};
pub use results::read_columns;
pub use rowave_curve::{Band, LightCurve, NamedCurve, Object, Position, TimeUnit, ValueKind};
pub use rowave_engine::{Engine, IoError, Progress, ReadReport, Scanned};
pub use table::{AtomicFile, Cell, ColumnType, Destination, RowBlock, Schema, TableWriter, unguarded};
#[cfg(feature = "parquet")]
pub use table::{TableBatch, TableBlock, TableReader};
pub use text::{read_classes, read_header, read_labels, read_matrix};
