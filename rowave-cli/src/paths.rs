//! Checks of the paths that a command writes to.

use std::path::Path;

use anyhow::{Result, bail};
use rowave_pipeline::io::Destination;

/// The file, or standard output.
pub fn destination(path: Option<&Path>) -> Result<Destination> {
    Ok(path.map_or(Ok(Destination::stdout()), Destination::file)?)
}

/// A picture or a page must be named as one.
pub fn require_extension(path: &Path, extension: &str) -> Result<()> {
    if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
        bail!("{}: the name must end in .{extension}", path.display());
    }
    Ok(())
}
