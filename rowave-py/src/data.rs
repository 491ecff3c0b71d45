//! Light curves, as Python gives them.

use std::path::PathBuf;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_pyarrow::PyArrowType;
use pyo3::prelude::*;
use rowave_pipeline::Error;
use rowave_pipeline::engine::{Engine, SetAside, Source};
use rowave_pipeline::io::{Files, Inputs, IoError, ListedFile};

use crate::job::Job;

#[derive(FromPyObject)]
pub enum Data {
    Paths(Vec<PathBuf>),
    /// Some files of a distributed run.
    Listed {
        files: Vec<ListedFile>,
    },
    /// The rows of objects that lay in several partitions.
    SetAside {
        scratch: Vec<PathBuf>,
        group: Option<usize>,
    },
    /// Each with its name.
    Tables {
        tables: Vec<(String, PyArrowType<RecordBatchStreamReader>)>,
    },
}

impl Data {
    /// Gives `work` an engine over them.
    pub fn stream<T>(self, job: &Job, work: impl FnOnce(&Engine) -> Result<T, Error>) -> Result<T, Error> {
        let read = job.options.read_options()?;
        match self {
            Self::SetAside { scratch, group } => {
                let all = SetAside::new(scratch, Files::new(&Inputs::default(), &read).options());
                job.stream(group.into_iter().fold(all, SetAside::group), work)
            }
            other => job.stream(Files::new(&other.into_inputs()?, &read), work),
        }
    }

    pub fn into_inputs(self) -> Result<Inputs, Error> {
        Ok(match self {
            Self::Paths(paths) => Inputs::find(&paths)?,
            Self::Listed { files } => Inputs::from_listed(files),
            Self::SetAside { .. } => {
                return Err(Error::Setting("a sample has been read already, and has no columns".into()));
            }
            Self::Tables { tables } => {
                let table = |(name, PyArrowType(stream)): (String, PyArrowType<RecordBatchStreamReader>)| {
                    Ok((name, stream.schema(), stream.collect::<Result<Vec<RecordBatch>, _>>()?))
                };
                Inputs::from_tables(tables.into_iter().map(table).collect::<Result<Vec<_>, IoError>>()?)
            }
        })
    }
}
