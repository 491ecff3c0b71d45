//! Streams every object of a source through a function.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rowave_curve::Object;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{IoError, Result};
use crate::journal::Journal;
use crate::report::{Progress, ReadReport};
use crate::run::Run;
use crate::scratch::hidden_beside;
use crate::source::Source;
use crate::work::{Work, Worker};

/// Calls a function on every object of a [`Source`], in parallel on rayon's current pool, and keeps what it
/// returns on disk.
///
/// Each id makes one object, however its rows are spread over the inputs. Memory grows by about 8 bytes an
/// object. The order of the records does not depend on the number of threads. An input that cannot be read is
/// reported, and the others are finished.
#[derive(Clone)]
#[must_use]
pub struct Engine<'a> {
    source: Arc<dyn Source + 'a>,
    journal: Option<PathBuf>,
    resume: bool,
    progress: &'a (dyn Fn(Progress) + Sync),
    should_stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Engine<'a> {
    /// An engine whose scratch files lie in the system's temporary folder.
    pub fn new(source: impl Source + 'a) -> Self {
        Self {
            source: Arc::new(source),
            journal: None,
            resume: false,
            progress: &|_| (),
            should_stop: &|| false,
        }
    }

    /// What it reads.
    pub fn source(&self) -> &dyn Source {
        &*self.source
    }

    /// Keeps the scratch files beside the file `output`, if there is one, so that a killed run can be resumed.
    pub fn beside(self, output: Option<&Path>) -> Self {
        Self { journal: output.map(|path| hidden_beside(path, "resume")), ..self }
    }

    /// With `true`, takes over the inputs that a killed run for the same output had finished.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Calls `show` now and then.
    pub fn progress(self, show: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress: show, ..self }
    }

    /// Asks `should_stop` before each object, and if so ends with an error of kind `Interrupted`.
    pub fn stop_when(self, should_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { should_stop, ..self }
    }

    /// Runs `work` on each object, which returns any number of records. A run is only resumed by one with the
    /// same `settings`, so they should state all that `work` depends on. An object, or a part of it, can be
    /// worked on in vain, if its input then has to be regrouped.
    ///
    /// # Errors
    /// If the scratch files cannot be written, the run is stopped, or it resumes one with other settings. An
    /// input that cannot be read is no error: it is in the [report](Scanned::report).
    pub fn run<T, I>(&self, settings: &str, work: impl Fn(Object) -> I + Sync) -> Result<Scanned<T>>
    where
        T: Serialize + DeserializeOwned,
        I: IntoIterator<Item = T>,
    {
        let encode = |(count, bytes): (u64, Vec<u8>), record: T| {
            Ok((count + 1, postcard::to_extend(&record, bytes).map_err(IoError::cause)?))
        };
        let (journal, report) =
            self.journal(settings, &|object| work(object).into_iter().try_fold((0, Vec::new()), encode))?;
        Ok(Scanned { journal, report, record: PhantomData })
    }

    fn journal(&self, settings: &str, work: Work) -> Result<(Journal, ReadReport)> {
        keep_freed_memory();
        let folder = self.scratch_folder();
        let in_scratch = |error: IoError| error.in_file(&folder);
        let settings = format!("{} {:?} {settings}", env!("CARGO_PKG_VERSION"), self.source.options());
        let mut journal = Journal::open(self.journal.as_deref(), &folder).map_err(in_scratch)?;

        let worker = Worker { source: &*self.source, work, should_stop: self.should_stop };
        let mut run = Run::new(&worker, &mut journal, &folder, self.progress);
        let begun = if self.resume { run.resume(&settings) } else { run.journal.begin(&settings) };
        match (begun.and_then(|()| run.finish()), run.report) {
            (Ok(()), report) => Ok((journal, report)),
            (Err(error), _) => {
                journal.keep_for_resume();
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

/// The records of a finished run. They are deleted when this is dropped.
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
    ///
    /// # Errors
    /// If the scratch file cannot be read.
    pub fn batches(&mut self) -> Result<impl Iterator<Item = Result<Vec<T>>>> {
        self.journal.records()
    }

    /// All records, in memory.
    ///
    /// # Errors
    /// As [`batches`](Self::batches).
    pub fn records(&mut self) -> Result<Vec<T>> {
        self.batches()?.try_fold(Vec::new(), |mut all, batch| {
            all.extend(batch?);
            Ok(all)
        })
    }

    /// Leaves the records beside the output, so that a run that could not write it can be resumed.
    pub fn keep_for_resume(self) {
        self.journal.keep_for_resume();
    }
}
