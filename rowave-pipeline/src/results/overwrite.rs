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
    /// A file of a study.
    Study,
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

    /// Makes sure that a job of this kind, which chooses the `names` of its files in `folder` itself, replaces only
    /// those of an earlier one. That is known by its `summary.json`.
    ///
    /// # Errors
    /// If another file has one of the names.
    pub fn claim(self, folder: &Path, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let headline = match self {
            Self::Efficiency => "efficiency_if_detected_alone",
            Self::Study => "false_discovery_proportion",
            _ => "",
        };
        let summary = std::fs::read(folder.join("summary.json")).unwrap_or_default();
        if serde_json::from_slice::<serde_json::Value>(&summary)
            .is_ok_and(|summary| summary.get(headline).is_some())
        {
            return Ok(());
        }
        match names.into_iter().map(|name| folder.join(name)).find(|path| path.symlink_metadata().is_ok()) {
            Some(path) => {
                let cause = "it would be overwritten, and is not from an earlier run of this kind. Choose another folder.";
                Err(IoError::invalid(path, cause).into())
            }
            None => Ok(()),
        }
    }

    fn is_at(self, path: &Path) -> bool {
        #[cfg(feature = "parquet")]
        if let Ok(table) = rowave_io::TableReader::open(path) {
            return match self {
                Self::Results => table.metadata("rowave.version").is_some() && table.has_column("candidate"),
                Self::Part => table.metadata(crate::results::part::VERSION_KEY).is_some(),
                Self::Efficiency | Self::Study | Self::Other => false,
            };
        }
        let starts: &[&str] = match self {
            Self::Results => &["id,band,status,n_obs,n_dropped,llr,", "id,band,candidate,class,p_event,"],
            Self::Efficiency => &[
                "id,label,set,t_peak,amplitude,timescale,u0,",
                "series,low,high,events,found,",
                "series,amplitude_low,",
                "series,events,found,",
            ],
            Self::Part | Self::Study | Self::Other => &[],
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
