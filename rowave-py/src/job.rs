//! Runs work without the GIL, and stops it on Ctrl-C.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use arrow_array::RecordBatch;
use arrow_pyarrow::PyArrowType;
use pyo3::exceptions::{PyFileNotFoundError, PyOSError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use rowave_pipeline::io::{Destination, Inputs, ReadReport, Scan};
use rowave_pipeline::{Error, Options, StopFlag};

const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

pub type Batches = Vec<PyArrowType<RecordBatch>>;
/// What Python should warn of.
pub type Notes = Vec<String>;

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io(error) if error.kind() == ErrorKind::NotFound => PyFileNotFoundError::new_err(message),
        Error::Io(error) if error.kind() != ErrorKind::InvalidData => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// One call's settings. Python gives them as the number of threads (0 for all), whether unreadable files
/// are skipped, and the options.
pub struct Job {
    pub options: Options,
    pub stop: StopFlag,
    threads: usize,
    skips_unreadable: bool,
}

impl<'py> FromPyObject<'_, 'py> for Job {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (threads, skips_unreadable, given): (usize, bool, HashMap<String, Vec<String>>) =
            object.extract()?;
        let mut options = Options::default();
        for (name, values) in given {
            options.set_list(&name, values).map_err(|error| PyTypeError::new_err(error.to_string()))?;
        }
        Ok(Self { options, stop: StopFlag::default(), threads, skips_unreadable })
    }
}

impl Job {
    /// The work gets a pool of its own, so a process that forks later inherits no threads. Python handles
    /// signals only on its main thread, so this one waits and watches for them.
    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Self) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|error| PyOSError::new_err(error.to_string()))?;
        py.detach(|| {
            let (sender, receiver) = mpsc::channel();
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| drop(sender.send(work(self))));
                loop {
                    match receiver.recv_timeout(SIGNAL_CHECKS) {
                        Ok(outcome) => return outcome.map_err(exception),
                        Err(RecvTimeoutError::Timeout) => {
                            Python::attach(|py| py.check_signals()).inspect_err(|_| self.stop.raise())?
                        }
                        Err(RecvTimeoutError::Disconnected) => {
                            return Err(PyRuntimeError::new_err("the work ended without a result"));
                        }
                    }
                }
            })
        })
    }

    /// Gives `work` a scan of `inputs` that this job can stop.
    pub fn scan<T>(&self, inputs: &Inputs, work: impl FnOnce(Scan) -> Result<T, Error>) -> Result<T, Error> {
        work(Scan::new(inputs, &self.options.read_options()?).stop_when(&|| self.stop.is_raised()))
    }

    /// The warnings of a scan. A file that could not be read is an error, unless such files are skipped.
    pub fn notes(&self, report: Option<&ReadReport>) -> Result<Notes, Error> {
        let Some(report) = report else { return Ok(Notes::new()) };
        match report.failures.first() {
            Some(failure) if !self.skips_unreadable || report.files_read == 0 => Err(failure.clone().into()),
            _ => Ok(report
                .failures
                .iter()
                .map(|failure| format!("skipped {failure}"))
                .chain(report.warnings.keys().cloned())
                .chain(
                    report
                        .columns
                        .keys()
                        .filter(|columns| columns.contains("(assumed"))
                        .map(|columns| format!("the columns were read as {columns}")),
                )
                .collect()),
        }
    }
}

/// A file, or else memory.
pub struct Output {
    pub destination: Destination,
    batches: Option<Receiver<RecordBatch>>,
}

impl Output {
    pub fn new(path: Option<PathBuf>) -> Result<Self, Error> {
        let (sender, batches) = mpsc::channel();
        Ok(match path {
            Some(path) => Self { destination: Destination::file(path)?, batches: None },
            None => Self { destination: Destination::batches(sender), batches: Some(batches) },
        })
    }

    /// None for a file. Otherwise there is at least one, even if it is empty.
    pub fn into_batches(self) -> Batches {
        self.batches.iter().flat_map(Receiver::try_iter).map(PyArrowType).collect()
    }
}
