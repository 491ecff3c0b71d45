//! Streams every curve of some inputs through a function.

mod feed;
mod frames;
mod journal;
mod keys;
mod report;
mod run;
mod spill;
mod work;

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use self::journal::Journal;
pub use self::report::ReadReport;
use self::run::Run;
use self::work::Worker;
use crate::error::{Kind, Result};
use crate::table::hidden_beside;
use crate::{Destination, Inputs, IoError, NamedCurve, ReadOptions};

/// How far a scan has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Of [`Inputs::bytes`].
    pub bytes: u64,
    /// The curves that have been worked on.
    pub curves: u64,
}

/// Calls a function on every curve of some inputs, in parallel on rayon's current pool, and keeps what it
/// returns on disk.
///
/// Each id and band makes one curve, however its rows are spread over the inputs. Memory grows by about 8
/// bytes a curve. The order of the records does not depend on the number of threads. An input that cannot
/// be read is reported, and the others are finished.
#[derive(Clone)]
#[must_use]
pub struct Scan<'a> {
    inputs: &'a Inputs,
    options: &'a ReadOptions,
    journal: Option<PathBuf>,
    resume: bool,
    progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    should_stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Scan<'a> {
    /// A scan whose scratch files lie in the system's temporary folder.
    pub fn new(inputs: &'a Inputs, options: &'a ReadOptions) -> Self {
        Self { inputs, options, journal: None, resume: false, progress: None, should_stop: &|| false }
    }

    /// Keeps the scratch files beside `output`, if that is a file, so that a killed scan can be resumed.
    pub fn beside(self, output: &Destination) -> Self {
        Self { journal: output.regular_file().map(|path| hidden_beside(path, "resume")), ..self }
    }

    /// With `true`, takes over the inputs that a killed scan for the same output had finished.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Calls `show` now and then.
    pub fn progress(self, show: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress: Some(show), ..self }
    }

    /// Asks `should_stop` before each curve, and if so ends with an error of kind `Interrupted`.
    pub fn stop_when(self, should_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { should_stop, ..self }
    }

    fn go_on(&self) -> Result<()> {
        if (self.should_stop)() {
            Err(IoError::cause("the run was interrupted").of_kind(Kind::Interrupted))
        } else {
            Ok(())
        }
    }

    /// Runs `work` on each curve. A scan is only resumed by one with the same `settings`, so they should
    /// state all that `work` depends on. A curve can be worked on twice, if its input has to be regrouped.
    pub fn run<T>(&self, settings: &str, work: impl Fn(NamedCurve) -> Option<T> + Sync) -> Result<Scanned<T>>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        keep_freed_memory();
        let folder = self.scratch_folder();
        let in_scratch = |error: IoError| error.in_file(&folder);
        let settings = format!("{} {:?} {settings}", env!("CARGO_PKG_VERSION"), self.options);
        let mut journal = Journal::open(self.journal.as_deref(), &folder).map_err(in_scratch)?;

        let worker = Worker { scan: self, work: &work };
        let mut run = Run::new(&worker, &mut journal);
        let begun = if self.resume { run.resume(&settings) } else { run.journal.begin(&settings) };
        let (outcome, mut report) = (begun.and_then(|()| run.finish()), run.report);
        report.files_passed_over += self.inputs.passed_over;
        report.failures.extend_from_slice(&self.inputs.failures);
        let scanned = Scanned { journal, report, record: PhantomData };
        match outcome {
            Ok(()) => Ok(scanned),
            Err(error) => {
                scanned.keep_for_resume();
                Err(in_scratch(error))
            }
        }
    }

    fn scratch_folder(&self) -> PathBuf {
        match self.journal.as_deref().and_then(Path::parent) {
            Some(folder) if folder.as_os_str().is_empty() => ".".into(),
            Some(folder) => folder.into(),
            None => std::env::temp_dir(),
        }
    }
}

/// glibc returns freed memory to the system once it exceeds twice the largest block ever freed, so each batch
/// would have its pages faulted in anew. Freeing one untouched block larger than a batch prevents that.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}

/// The records of a finished [`Scan`]. They are deleted when this is dropped.
pub struct Scanned<T> {
    journal: Journal,
    report: ReadReport,
    record: PhantomData<fn() -> T>,
}

impl<T: DeserializeOwned> Scanned<T> {
    /// What happened to the inputs.
    pub fn report(&self) -> &ReadReport {
        &self.report
    }

    /// Reads the records back in order, some at a time. It can be called again.
    pub fn batches(&mut self) -> Result<impl Iterator<Item = Result<Vec<T>>>> {
        self.journal.records()
    }

    /// All records, in memory.
    pub fn records(&mut self) -> Result<Vec<T>> {
        self.batches()?.try_fold(Vec::new(), |mut all, batch| {
            all.extend(batch?);
            Ok(all)
        })
    }

    /// Leaves the records beside the output, so that a run that could not write it can be resumed.
    pub fn keep_for_resume(mut self) {
        if self.journal.has_commits() {
            self.journal.path = None;
        }
    }
}

/// Reads all curves under `paths` into memory. Any file that cannot be read is an error.
pub fn read_curves(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Vec<NamedCurve>> {
    let mut scanned = Scan::new(&Inputs::find(paths)?, options).run("", Some)?;
    match scanned.report.failures.first() {
        Some(failure) => Err(failure.clone()),
        None => scanned.records(),
    }
}
