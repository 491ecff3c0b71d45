//! The units that a text table gives its columns.

use super::cells::{Delimiter, comment};
use crate::layout::{Header, astropy};

/// From the YAML of an ECSV file, given the text above its header.
pub(super) fn from_ecsv(headers: &mut [Header], above: &[u8]) {
    if above.starts_with(b"# %ECSV") {
        let text = String::from_utf8_lossy(above);
        let lines: Vec<&str> = text.lines().skip(1).filter_map(|line| line.strip_prefix("# ")).collect();
        astropy::add_units(headers, &lines.join("\n"));
    }
}

/// From the line of units under the header, if there is one. `text` runs from the header to the first row.
pub(super) fn from_next_lines(headers: &mut [Header], text: &[u8], delimiter: Delimiter) {
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
    // IPAC has the types first.
    let line = match lines[..] {
        [header, _, units, ..] if header.starts_with(b"|") => units.strip_prefix(b"|"),
        [_, units, ..] if comment(units).is_none() => Some(units),
        _ => None,
    };
    let units = line.map(|line| delimiter.split(line)).unwrap_or_default();
    if units.len() >= headers.len() && units[headers.len()..].iter().all(|unit| unit.is_empty()) {
        headers
            .iter_mut()
            .zip(units)
            .for_each(|(header, unit)| header.unit = String::from_utf8_lossy(&unit).into());
    }
}
