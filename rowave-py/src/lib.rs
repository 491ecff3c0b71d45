//! The module `rowave._native`: a thin layer over `rowave-pipeline`, which the Python package wraps.
//!
//! Options cross as text under the names of the command's flags, tables as Arrow, and arrays as bytes.

mod curve;
mod data;
mod estimator;
mod injection;
mod job;
mod messages;
mod shards;
mod single;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::prelude::*;
use rowave_cli::Report;
use rowave_pipeline::{MeasurementStore, Plugins, Task};

use crate::data::Data;
use crate::job::{Batches, Job, Notes, Output, exception, undrawn};

/// Rows are often made on one thread and freed on another, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: rowave_cli::Allocator = rowave_cli::Allocator;

/// Runs the command on these arguments, of which the first is its name. Returns the exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = rowave_cli::run_with(arguments, &Plugins::default());
        // A Rust program does this as it ends, and Python does not. If the stream is closed there is nobody to tell.
        drop(std::io::stdout().flush());
        status
    })
}

/// The results, and if it is wanted the report.
#[pyfunction]
fn detect(py: Python, job: Job, data: Data, has_report: bool) -> PyResult<(Batches, Option<String>, Notes)> {
    job.run(py, move |job| {
        let (detector, output) =
            (job.options.detector()?.to_builder().fit_candidates_only(true).build()?, Output::new(None)?);
        let (page, notes) = data.stream(job, |engine| {
            let (mut measured, mut report) = (
                detector.measure_source(engine)?.stop_on(&job.stop),
                has_report.then(|| Report::new(&detector)),
            );
            let (read, failures) = (
                job.notes(measured.read_report(), false)?,
                measured.read_report().map_or(0, |read| read.failures.len()),
            );
            let summary = measured.write_objects(detector.screen(), &output.destination, |bands| {
                report.iter_mut().for_each(|report| report.add(&bands))
            })?;
            let page = report.map(|report| {
                report.render(&detector, &summary, failures, &report.cards(engine, &detector)?)
            });
            Ok((
                page.transpose().map_err(undrawn)?,
                [detector.warnings(), read, summary.warnings(detector.screen())].concat(),
            ))
        })?;
        Ok((output.into_batches(), page, notes))
    })
}

/// The first stage, and the number of inputs that were read. With `out`, it is one shard of a distributed run.
#[pyfunction]
fn fit(py: Python, job: Job, data: Data, out: Option<PathBuf>) -> PyResult<(Batches, u64, Notes)> {
    job.run(py, move |job| {
        let (detector, is_shard, output) = (job.options.detector()?, out.is_some(), Output::new(out)?);
        let detector = detector.to_builder().fit_candidates_only(false).build()?;
        let mut measured = data.stream(job, |engine| detector.measure_source(engine))?.stop_on(&job.stop);
        let notes = [detector.warnings(), job.notes(measured.read_report(), is_shard)?].concat();
        measured.write_part(&output.destination)?;
        Ok((output.into_batches(), measured.read_report().map_or(0, |read| read.files_read), notes))
    })
}

/// Makes sure that a file which is to be written is none of the inputs.
#[pyfunction]
fn protect(py: Python, job: Job, inputs: Vec<PathBuf>, output: PathBuf) -> PyResult<()> {
    job.run(py, move |job| rowave_pipeline::protect(&[inputs, job.options.files()?].concat(), &[&output]))
}

#[pyfunction]
fn screen(py: Python, job: Job, parts: Vec<PathBuf>) -> PyResult<(Batches, Notes)> {
    job.run(py, move |job| {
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
    job.run(py, move |job| {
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
    job.run(py, move |job| {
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
    job.run(py, move |job| {
        Ok(rowave_pipeline::io::inspect(&data.into_inputs()?, &job.options.read_options()?)?)
    })
}

/// The metadata under which all partitions are read as these first rows are, and the warnings.
#[pyfunction]
fn settle(py: Python, job: Job, data: Data) -> PyResult<(BTreeMap<String, String>, Notes)> {
    job.run(py, move |job| {
        Ok(rowave_pipeline::io::settle(&data.into_inputs()?, &job.options.read_options()?)?)
    })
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
    use super::{
        command, detect, fit, inspect, protect, read_labels, screen, settle, simulate, train, with_keywords,
    };
    #[pymodule_export]
    use super::{curve::fit_curve, single::fit_object};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
