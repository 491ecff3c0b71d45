//! What a table that was written earlier says of itself.

use std::path::Path;

use rowave_io::read_header;

use crate::Settings;

/// The settings that a Parquet file records.
#[cfg_attr(not(feature = "parquet"), allow(unused_variables))]
pub(crate) fn recorded_settings(path: &Path) -> Option<Settings> {
    #[cfg(feature = "parquet")]
    if let Ok(table) = rowave_io::TableReader::open(path) {
        return serde_json::from_str(table.metadata(super::table::SETTINGS_KEY)?).ok().map(Settings);
    }
    None
}

pub(crate) fn has_column(path: &Path, name: &str) -> bool {
    #[cfg(feature = "parquet")]
    if let Ok(table) = rowave_io::TableReader::open(path) {
        return table.has_column(name);
    }
    read_header(path).is_ok_and(|header| header.trim_end().split(',').any(|column| column == name))
}
