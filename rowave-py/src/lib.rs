//! The module `rowave._native`: a thin layer over `rowave-pipeline`, which the Python package wraps.
//!
//! Options cross as text under the names of the command's flags, tables as Arrow, and arrays as bytes.

mod data;
mod job;
mod messages;
mod shards;

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rowave_pipeline::curve::{Observations, ValueKind};
use rowave_pipeline::{MeasurementStore, NamedCurve};

use crate::data::Data;
use crate::job::{Batches, Job, Notes, Output, exception};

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
        let mut measured = data.stream(job, |engine| detector.measure_source(engine))?.stop_on(&job.stop);
        let notes = [detector.warnings(), job.notes(measured.read_report(), is_shard)?].concat();
        if screen {
            measured.write_objects(detector.screen(), &output.destination, drop)?;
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
        measured.write_results(&screen, &output.destination, drop)?;
        Ok((output.into_batches(), measured.warnings().to_vec()))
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
fn train(py: Python, job: Job, labelled: Option<(Data, Labels)>) -> PyResult<(String, [f64; 3], Notes)> {
    job.run(py, |job| {
        let training = job.options.training(labelled.is_some())?;
        let trained = match labelled {
            Some((data, labels)) => {
                data.stream(job, |engine| training.run(Some((engine, &labels)), &job.stop))?
            }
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

#[pyfunction]
fn read_labels(path: PathBuf) -> PyResult<Labels> {
    rowave_pipeline::io::read_labels(path).map_err(|error| exception(error.into()))
}

/// A message with keywords for flags.
#[pyfunction]
fn with_keywords(message: &str) -> String {
    messages::with_keywords(message)
}

fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number)).collect()
}

fn bytes(floats: &[f64]) -> Vec<u8> {
    floats.iter().flat_map(|number| number.to_ne_bytes()).collect()
}

/// The numbers and the arrays of one curve's fit, by name.
#[pyfunction]
fn fit_curve<'py>(
    py: Python<'py>,
    job: Job,
    time: &[u8],
    value: &[u8],
    error: Option<&[u8]>,
) -> PyResult<Bound<'py, PyDict>> {
    const MODEL_POINTS: u32 = 2048;
    let detector = job
        .options
        .detector()
        .and_then(|detector| detector.to_builder().all_features(true).coefficients(true).build());
    let (detector, read) = (detector.map_err(exception)?, job.options.read_options().map_err(exception)?);
    let rows = Observations::new(read.values.unwrap_or(ValueKind::Magnitude), floats(time), floats(value));
    let rows = error.into_iter().map(floats).fold(rows, Observations::errors);
    let named =
        NamedCurve::new("", rows.into_curve().map_err(|error| PyValueError::new_err(error.to_string()))?);

    let curve = named.curve();
    let (fit, measurement) = py.detach(|| (detector.regression().fit(curve), detector.measure(&named)));
    let fit = fit.map_err(|error| PyValueError::new_err(error.to_string()))?;
    let result = PyDict::new(py);
    for (name, number) in [
        ("llr", Some(fit.llr())),
        ("lpr", Some(fit.lpr())),
        ("sigma", Some(fit.full().sigma())),
        ("log10_p", measurement.statistics().map(|statistics| statistics.log10_p)),
        ("p_event", measurement.p_event()),
        ("t_peak", measurement.t_peak()),
        ("amplitude", measurement.amplitude()),
        ("duration", measurement.duration()),
    ] {
        result.set_item(name, number)?;
    }
    result.set_item("notes", detector.warnings())?;
    let settings = detector.settings();
    result.set_item(
        "features",
        settings.features().zip(measurement.features().unwrap_or_default()).collect::<HashMap<_, _>>(),
    )?;
    result.set_item("direction", measurement.direction().map(|direction| direction.name()))?;
    result.set_item("n_dropped", curve.dropped().total())?;
    result.set_item("values", curve.kind().name())?;

    let grid: Vec<f64> = (0..MODEL_POINTS)
        .map(|i| curve.time()[0] + curve.span() * f64::from(i) / f64::from(MODEL_POINTS - 1))
        .collect();
    let trend = |times: &[f64]| times.iter().map(|&time| fit.trend_at(time)).collect::<Vec<_>>();
    let full = |times: &[f64]| times.iter().map(|&time| fit.full_at(time)).collect::<Vec<_>>();
    result.set_item("error", curve.error().map(|errors| PyBytes::new(py, &bytes(errors))))?;
    for (name, array) in [
        ("time", curve.time()),
        ("value", curve.value()),
        ("coefficients", measurement.coefficients()),
        ("weights", &fit.full().weights()),
        ("trend", &trend(curve.time())),
        ("fitted", &full(curve.time())),
        ("grid_time", &grid),
        ("grid_trend", &trend(&grid)),
        ("grid_fitted", &full(&grid)),
    ] {
        result.set_item(name, PyBytes::new(py, &bytes(array)))?;
    }
    Ok(result)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::shards::{
        adjust, candidates_by_field, horizons, list_inputs, merge_fields, screen_shard, set_aside,
    };
    #[pymodule_export]
    use super::{fit_curve, read_labels, screen, search, simulate, train, with_keywords};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
