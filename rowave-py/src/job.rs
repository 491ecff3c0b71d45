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
use rowave_pipeline::engine::{Engine, Source};
use rowave_pipeline::io::{Destination, ReadReport};
use rowave_pipeline::{Error, Flag, Options, Plugins, StopFlag, Task};

use crate::estimator::{Estimators, NAME};
use crate::messages::with_keywords;

const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Work stops between objects. One that takes longer is left to end by itself, and nothing is done with it.
const TIME_TO_STOP: Duration = Duration::from_millis(300);

pub type Batches = Vec<PyArrowType<RecordBatch>>;
/// What Python should warn of.
pub type Notes = Vec<String>;

pub fn exception(error: Error) -> PyErr {
    let mut message = with_keywords(&error.to_string());
    if message.contains(&format!("`{NAME}`, which")) {
        message += ". It holds a pickle, so open it with rowave.Model.load if you trust it";
    }
    match error {
        Error::Io(error) if error.kind() == ErrorKind::NotFound => PyFileNotFoundError::new_err(message),
        Error::Io(error) if error.kind() != ErrorKind::InvalidData => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// A page that could not be made.
pub fn undrawn(error: impl std::fmt::Display) -> Error {
    Error::Setting(format!("{error:#}"))
}

/// One call's settings. Python gives them as the task's name, the number of threads (0 for all), whether
/// unreadable files are skipped, and the options.
pub struct Job {
    pub options: Options,
    pub stop: StopFlag,
    threads: usize,
    skips_unreadable: bool,
    estimators: Estimators,
}

impl<'py> FromPyObject<'_, 'py> for Job {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (function, threads, skips_unreadable, mut given): (
            String,
            usize,
            bool,
            HashMap<String, Vec<String>>,
        ) = object.extract()?;
        // Reading an estimator runs its pickle, so only a caller who hands one over gets that plugin.
        let estimators = Estimators {
            untrained: given.remove("_untrained").and_then(|mut texts| texts.pop()),
            ..Estimators::default()
        };
        let (fitted, is_trusted) = (given.remove("_fitted"), given.remove("_trusted").is_some());
        let mut options = Options::with_plugins(if is_trusted {
            Plugins::default().classifier(estimators.clone())
        } else {
            Plugins::default()
        });
        let task =
            Task::ALL.iter().find(|(name, _)| *name == function).map_or(Task::Detect, |(_, task)| *task);
        for (name, values) in given {
            if task.flag(&name).is_none() {
                return Err(PyTypeError::new_err(misplaced(&name, &function, task)));
            }
            options.set_list(&name, values).map_err(|error| PyTypeError::new_err(error.to_string()))?;
        }
        if let Some([pickled, features @ ..]) = fitted.as_deref() {
            let model = options
                .detector()
                .and_then(|detector| estimators.in_place_of(&detector, pickled.clone(), features.into()));
            options.set("model_json", model.map_err(exception)?.to_json()).map_err(exception)?;
        }
        // Whether training has curves is known only to it.
        if task != Task::Train {
            options.check(task, task != Task::Simulate).map_err(exception)?;
        }
        Ok(Self { options, stop: StopFlag::default(), threads, skips_unreadable, estimators })
    }
}

/// Why `function` does not take the keyword `name`.
fn misplaced(name: &str, function: &str, task: Task) -> String {
    const FUNCTIONS: [&str; 10] = [
        "inspect",
        "detect",
        "fit",
        "screen",
        "simulate",
        "train",
        "fit_curve",
        "fit_object",
        "inject",
        "efficiency",
    ];
    let takes = |(other, task): &&(&str, Task)| FUNCTIONS.contains(other) && task.flag(name).is_some();
    let owners: Vec<String> = Task::ALL.iter().filter(takes).map(|(other, _)| format!("{other}()")).collect();
    let advice = match owners.is_empty() {
        true => format!("use one of: {}", task.flags().map(Flag::name).collect::<Vec<_>>().join(", ")),
        false => format!("it belongs to {}", owners.join(", ")),
    };
    format!("{function}() has no option `{name}`; {advice}")
}

impl Job {
    /// The work gets a pool of its own, so a process that forks later inherits no threads. Python handles
    /// signals only on its main thread, so this one waits and watches for them.
    pub fn run<T: Send + 'static>(
        self,
        py: Python,
        work: impl FnOnce(&Self) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).panic_handler(drop).build();
        let pool = pool.map_err(|error| PyOSError::new_err(error.to_string()))?;
        let (stop, estimators, (sender, receiver)) =
            (self.stop.clone(), self.estimators.clone(), mpsc::channel());
        pool.spawn(move || drop(sender.send(work(&self))));
        py.detach(move || {
            loop {
                match receiver.recv_timeout(SIGNAL_CHECKS) {
                    Ok(outcome) => {
                        return match estimators.failure.get() {
                            Some(failure) => {
                                Err(PyValueError::new_err(format!("the classifier failed: {failure}")))
                            }
                            None => outcome.map_err(exception),
                        };
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| {
                            stop.raise();
                            drop(receiver.recv_timeout(TIME_TO_STOP));
                        })?
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the work ended without a result"));
                    }
                }
            }
        })
    }

    /// Gives `work` an engine over `source` that this job can stop.
    pub fn stream<T>(
        &self,
        source: impl Source,
        work: impl FnOnce(&Engine) -> Result<T, Error>,
    ) -> Result<T, Error> {
        work(&Engine::new(source).stop_when(&|| self.stop.is_raised()))
    }

    /// The warnings of a scan. A file that could not be read is an error, unless such files are skipped
    /// and others were read, here or in another shard.
    pub fn notes(&self, report: Option<&ReadReport>, is_shard: bool) -> Result<Notes, Error> {
        let Some(report) = report else { return Ok(Notes::new()) };
        match report.failures.first() {
            Some(failure) if !self.skips_unreadable || (report.files_read == 0 && !is_shard) => {
                Err(failure.clone().into())
            }
            None if report.files_read == 0 && !is_shard => {
                Err(Error::Setting("no input holds a table that could be read".into()))
            }
            _ => Ok(report
                .failures
                .iter()
                .map(|failure| format!("skipped {failure}"))
                .chain(report.left_out.iter().map(ToString::to_string))
                .chain(report.warnings.keys().cloned())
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
