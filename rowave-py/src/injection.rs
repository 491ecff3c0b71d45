//! Events in real curves.

use std::collections::BinaryHeap;
use std::path::PathBuf;

use pyo3::prelude::*;
use rowave_pipeline::io::{AtomicFile, Inputs};
use rowave_pipeline::{Efficiency, Object, Task};

use crate::data::Data;
use crate::job::{Batches, Job, Notes, Output, undrawn};

type KeyedId = (u64, String);

const PAGE: &str = "index.html";

/// The curves and the truth.
#[pyfunction]
pub fn inject(py: Python, job: Job, data: Data) -> PyResult<(Batches, Batches, Notes)> {
    job.run(py, move |job| {
        let (injection, curves, truth) = (job.options.injection()?, Output::new(None)?, Output::new(None)?);
        let summary = data.stream(job, |engine| {
            injection.write(engine, &curves.destination, Some(&truth.destination), &job.stop)
        })?;
        Ok((curves.into_batches(), truth.into_batches(), job.notes(Some(&summary.read_report), false)?))
    })
}

/// A table's name, its columns, and each row's series and numbers.
type Table = (String, Vec<String>, Vec<(String, Vec<f64>)>);

/// The summary as JSON, the events, the tables and the page. With `out`, they are written there too.
#[pyfunction]
pub fn efficiency(
    py: Python,
    job: Job,
    data: Data,
    out: Option<PathBuf>,
) -> PyResult<(String, Batches, Vec<Table>, String, Notes)> {
    job.run(py, move |job| {
        let files = || Efficiency::files().chain([PAGE]);
        if let (Data::Paths(paths), Some(out)) = (&data, &out) {
            let mut inputs = Inputs::find(paths)?;
            files().try_for_each(|name| {
                rowave_pipeline::Output::Efficiency.make_room(&out.join(name), &mut inputs)
            })?;
        }
        out.iter().try_for_each(|out| rowave_pipeline::Output::Efficiency.claim(out, files()))?;
        let (measurement, events) = (job.options.efficiency()?, Output::new(None)?);
        let found = data.stream(job, |engine| measurement.run(engine, &job.stop))?;
        let notes = [
            job.options.detector()?.warnings(),
            job.notes(Some(found.read_report()), false)?,
            found.warnings().into(),
        ]
        .concat();
        found.write_events(&events.destination)?;
        let page = rowave_cli::efficiency_page(&found).map_err(undrawn)?;
        if let Some(folder) = &out {
            found.write(folder)?;
            AtomicFile::save(folder.join(PAGE), &page)?;
        }
        let tables = found.tables().iter().chain([found.by_amplitude_and_timescale()]).map(|table| {
            (
                table.name().into(),
                table.columns().into(),
                table.rows().map(|(series, row)| (series.into(), row.into())).collect(),
            )
        });
        Ok((found.summary().to_string(), events.into_batches(), tables.collect(), page, notes))
    })
}

/// The model as JSON, its AUC and its threshold, and its recall and the built-in model's at some false rates.
type Adapted = (String, [f64; 2], Vec<[f64; 3]>, Notes);

#[pyfunction]
pub fn adapt(py: Python, job: Job, data: Data) -> PyResult<Adapted> {
    job.run(py, move |job| {
        job.options.check(Task::Train, true)?;
        let training = job.options.training(true)?;
        let trained = data.stream(job, |engine| training.run_on_survey(engine, &job.stop))?;
        let notes = [job.notes(trained.read_report.as_ref(), false)?, trained.warnings].concat();
        let figures = [trained.cv_auc, trained.model.threshold().unwrap_or(f64::NAN)];
        Ok((
            trained.model.to_json(),
            figures,
            trained.adaptation.map_or_else(Vec::new, |own| own.curve),
            notes,
        ))
    })
}

/// The keys and ids of the `count` objects that come first in the order of sampling, and the number of inputs that
/// were read.
#[pyfunction]
pub fn smallest_keys(py: Python, job: Job, data: Data, count: usize) -> PyResult<(Vec<KeyedId>, u64, Notes)> {
    job.run(py, move |job| {
        let (injection, mut smallest) = (job.options.injection()?, BinaryHeap::new());
        let keyed = |object: Object| {
            (object.points() > 0).then(|| (injection.key(object.id()), object.id().to_owned()))
        };
        let mut scanned = data.stream(job, |engine| Ok(engine.run("", keyed)?))?;
        let (notes, read) = (job.notes(Some(scanned.report()), true)?, scanned.report().files_read);
        for batch in scanned.batches()? {
            smallest.extend(batch?);
            (count..smallest.len()).for_each(|_| drop(smallest.pop()));
        }
        Ok((smallest.into_sorted_vec(), read, notes))
    })
}
