//! Bounds far above real use, beyond which input is refused rather than allowed to exhaust the machine.

pub(crate) use rowave_engine::MAX_POINTS;

/// The bytes of one row of text, after decompression.
pub(crate) const MAX_LINE: usize = 1 << 20;
/// The bytes before a text table's first row of data.
pub(crate) const MAX_PREAMBLE: usize = 4 << 20;
/// The columns of a table.
pub(crate) const MAX_COLUMNS: usize = 10_000;
/// The nesting of XML elements, or of Parquet columns.
pub(crate) const MAX_DEPTH: usize = 64;
/// The bytes of one row of a binary table, with its arrays.
pub(crate) const MAX_ROW_BYTES: u64 = 512 << 20;
