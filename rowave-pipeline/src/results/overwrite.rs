//! Keeps a job from replacing what it reads.

use std::path::{Path, PathBuf};

use rowave_io::{Inputs, IoError, read_header};

use crate::error::Result;

/// What a job writes to a file. An earlier file of the same kind in an input folder is taken for its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// A table of results.
    Results,
    /// A part.
    Part,
    /// A table of an efficiency.
    Efficiency,
    /// Anything else, such as a page or a model.
    Other,
}

impl Output {
    /// Makes sure that writing this to `path` destroys no input. If an earlier output of this kind is there, it is
    /// taken out of `inputs`.
    ///
    /// # Errors
    /// If `path` is one of `inputs`, under any name, and holds anything else.
    pub fn make_room(self, path: &Path, inputs: &mut Inputs) -> Result<()> {
        if inputs.contains(path) && !self.is_at(path) {
            return Err(overwritten(path));
        }
        inputs.exclude(path);
        Ok(())
    }

    fn is_at(self, path: &Path) -> bool {
        #[cfg(feature = "parquet")]
        if let Ok(table) = rowave_io::TableReader::open(path) {
            return match self {
                Self::Results => table.metadata("rowave.version").is_some() && table.has_column("candidate"),
                Self::Part => table.metadata(crate::results::part::VERSION_KEY).is_some(),
                Self::Efficiency | Self::Other => false,
            };
        }
        let starts: &[&str] = match self {
            Self::Results => &["id,band,status,n_obs,n_dropped,llr,"],
            Self::Efficiency => &[
                "id,label,set,t_peak,amplitude,timescale,u0,",
                "series,low,high,events,found,",
                "series,events,found,",
            ],
            Self::Part | Self::Other => &[],
        };
        read_header(path).is_ok_and(|header| starts.iter().any(|start| header.starts_with(start)))
    }
}

/// Makes sure that none of `outputs` is one of the files in or under `sources`.
///
/// # Errors
/// If one is, under any name.
pub fn protect(sources: &[PathBuf], outputs: &[&Path]) -> Result<()> {
    // A pipe can be read only once, and what does not exist is reported where it is read.
    let sources: Vec<&PathBuf> = sources.iter().filter(|path| path.is_file() || path.is_dir()).collect();
    if sources.is_empty() || !outputs.iter().any(|path| path.is_file()) {
        return Ok(());
    }
    let inputs = Inputs::find(&sources)?;
    outputs.iter().find(|path| inputs.contains(path)).map_or(Ok(()), |path| Err(overwritten(path)))
}

fn overwritten(path: &Path) -> crate::Error {
    IoError::invalid(path, "it is an input, and would be overwritten. Choose another name.").into()
}
