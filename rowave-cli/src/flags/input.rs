use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use rowave_pipeline::io::{Destination, Inputs};
use serde::Serialize;

#[derive(Args, Serialize)]
#[command(
    next_help_heading = "Columns (found by their usual names; give a name, a number from 1, or `none`)"
)]
pub struct InputFlags {
    /// Whether the values are magnitudes or fluxes; chooses where a file has both
    #[arg(long, ignore_case = true, value_parser = ["mag", "flux"])]
    values: Option<String>,
    /// The object's id; several, separated by commas, are joined
    #[arg(long, value_name = "COLUMN")]
    id_column: Option<String>,
    /// The time: a number, or an ISO date
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The magnitude or flux
    #[arg(long, value_name = "COLUMN")]
    value_column: Option<String>,
    /// The value's error
    #[arg(long, value_name = "COLUMN")]
    error_column: Option<String>,
    /// The band; each band is a curve of its own
    #[arg(long, value_name = "COLUMN")]
    band_column: Option<String>,
    /// The field, for the field veto
    #[arg(long, value_name = "COLUMN")]
    field_column: Option<String>,
    /// The code page of text that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<String>,
    /// Keep rows that ZTF's, Kepler's or TESS's quality column flags
    #[arg(long)]
    keep_flagged: bool,
}

/// The files under `paths`, without the command's own other files, which may lie in an input folder.
pub fn find_inputs(paths: &[PathBuf], own: Option<&Path>) -> Result<Inputs> {
    refuse_to_overwrite(paths, own)?;
    let mut inputs = Inputs::find(paths)?;
    own.into_iter().for_each(|path| inputs.exclude(path));
    Ok(inputs)
}

pub fn refuse_to_overwrite(inputs: &[PathBuf], output: Option<&Path>) -> Result<()> {
    if let Some(output) = output.and_then(|path| path.canonicalize().ok()).filter(|path| path.is_file())
        && inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output))
    {
        bail!("{} is an input, and would be overwritten. Choose another name.", output.display());
    }
    Ok(())
}

/// The file, or standard output.
pub fn destination(path: Option<&Path>) -> Result<Destination> {
    Ok(path.map_or(Ok(Destination::stdout()), Destination::file)?)
}

/// A picture or a page must be named as one, which also keeps it from replacing data.
pub fn require_extension(path: &Path, extension: &str) -> Result<()> {
    if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
        bail!("{}: the name must end in .{extension}", path.display());
    }
    Ok(())
}
