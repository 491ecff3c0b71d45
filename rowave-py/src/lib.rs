//! The module `rowave._native`: a thin layer over `rowave-pipeline`, which the Python package wraps.
//!
//! Options cross as text under the names of the command's flags, tables as Arrow, and arrays as bytes.

mod data;
mod estimator;
mod injection;
mod job;
mod messages;
mod shards;
mod single;

use std::path::PathBuf;

use pyo3::prelude::*;
use rowave_pipeline::{MeasurementStore, Task};

use crate::data::Data;
use crate::job::{Batches, Job, Notes, Output, exception};

/// Rows are often made on one thread and freed on another, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Both stages if `screen`, else the first. With `out`, it is one shard of a distributed run.
#[pyfunction]
fn search(
    py: Python,
    job: Job,
    data: Data,
    out: Option<PathBuf>,
    screen: bool,
) -> PyResult<(Batches, Notes)> {
    job.run(py, |job| {
        let (detector, is_shard, output) = (job.options.detector()?, out.is_some(), Output::new(out)?);
        let detector = detector.to_builder().fit_candidates_only(screen).build()?;
        let mut measured = data.stream(job, |engine| detector.measure_source(engine))?.stop_on(&job.stop);
        let mut notes = [detector.warnings(), job.notes(measured.read_report(), is_shard)?].concat();
        if screen {
            let summary = measured.write_objects(detector.screen(), &output.destination, drop)?;
            notes.extend(summary.warnings(detector.screen()));
        } else {
            measured.write_part(&output.destination)?;
        }
        Ok((output.into_batches(), notes))
    })
}

#[pyfunction]
fn screen(py: Python, job: Job, parts: Vec<PathBuf>) -> PyResult<(Batches, Notes)> {
    job.run(py, |job| {
        let (mut measured, output) =
            (MeasurementStore::open_parts(&parts)?.stop_on(&job.stop), Output::new(None)?);
        let screen = job.options.screen_for(&mut measured)?;
        let summary = measured.write_objects(&screen, &output.destination, drop)?;
        Ok((output.into_batches(), [measured.warnings(), &summary.warnings(&screen)].concat()))
    })
}

/// The curves and the truth.
#[pyfunction]
fn simulate(py: Python, job: Job) -> PyResult<(Batches, Batches)> {
    job.run(py, |job| {
        let (curves, truth) = (Output::new(None)?, Output::new(None)?);
        job.options.survey()?.stop_on(&job.stop).write(&curves.destination, Some(&truth.destination))?;
        Ok((curves.into_batches(), truth.into_batches()))
    })
}

type Labels = Vec<(String, String)>;

/// The model as JSON, its cross-validated AUC, and its recall at 1% and 0.2% false alarms.
#[pyfunction]
fn train(
    py: Python,
    job: Job,
    labelled: Option<(Data, Labels, Labels)>,
) -> PyResult<(String, [f64; 3], Notes)> {
    job.run(py, |job| {
        job.options.check(Task::Train, labelled.is_some())?;
        let training = job.options.training(labelled.is_some())?;
        let trained = match labelled {
            Some((data, labels, classes)) => data.stream(job, |engine| {
                training.with_classes(classes).run(Some((engine, &labels)), &job.stop)
            })?,
            None => training.run(None, &job.stop)?,
        };
        let figures = [trained.cv_auc, trained.roc.recall_at(0.01), trained.roc.recall_at(0.002)];
        Ok((
            trained.model.to_json(),
            figures,
            [job.notes(trained.read_report.as_ref(), false)?, trained.warnings].concat(),
        ))
    })
}

/// How some data are read, as a profile.
#[pyfunction]
fn inspect(py: Python, job: Job, data: Data) -> PyResult<String> {
    job.run(py, |job| Ok(rowave_pipeline::io::inspect(&data.into_inputs()?, &job.options.read_options()?)?))
}

/// The labels and the classes.
#[pyfunction]
fn read_labels(path: PathBuf) -> PyResult<(Labels, Labels)> {
    let read = || Ok((rowave_pipeline::io::read_labels(&path)?, rowave_pipeline::io::read_classes(&path)?));
    read().map_err(|error: rowave_pipeline::io::IoError| exception(error.into()))
}

/// A message with keywords for flags.
#[pyfunction]
fn with_keywords(message: &str) -> String {
    messages::with_keywords(message)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::injection::{adapt, efficiency, inject, smallest_keys};
    #[pymodule_export]
    use super::shards::{
        adjust, candidates_by_field, field_warnings, horizons, list_inputs, merge_fields, screen_shard,
        set_aside,
    };
    #[pymodule_export]
    use super::single::{fit_curve, fit_object};
    #[pymodule_export]
    use super::{inspect, read_labels, screen, search, simulate, train, with_keywords};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
