//! The global stage in pieces, for `rowave.dask`. Each function takes one part, or only its settings.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use rowave_pipeline::io::{Destination, Inputs, ListedFile};
use rowave_pipeline::screen::Adjustment;
use rowave_pipeline::{Error, FieldCandidates, MeasurementStore, Output, Screen, engine};

use crate::data::Data;
use crate::job::{Job, Notes, exception};
use crate::single::{bytes, floats};

/// Candidates cross to Python and back as JSON.
fn parse(fields: &str) -> Result<FieldCandidates, Error> {
    serde_json::from_str(fields).map_err(|error| Error::Setting(error.to_string()))
}

/// The candidates of several parts as one.
#[pyfunction]
pub fn merge_fields(all: Vec<String>) -> PyResult<String> {
    let mut merged = FieldCandidates::default();
    all.iter().try_for_each(|fields| parse(fields).map(|fields| merged.merge(fields))).map_err(exception)?;
    Ok(serde_json::json!(merged).to_string())
}

/// What is doubtful about the candidates of a whole run.
#[pyfunction]
pub fn field_warnings(py: Python, job: Job, fields: String) -> PyResult<Notes> {
    job.run(py, move |job| Ok(Notes::from_iter(parse(&fields)?.warning(job.options.detector()?.screen()))))
}

/// The data files under some paths, without those of `results` that are an earlier run's. If any other of those is
/// an input, that is an error.
#[pyfunction]
pub fn list_inputs(
    py: Python,
    job: Job,
    paths: Vec<PathBuf>,
    results: Vec<PathBuf>,
) -> PyResult<Vec<ListedFile>> {
    job.run(py, move |_| {
        let mut inputs = Inputs::find(&paths)?;
        results.iter().try_for_each(|path| Output::Results.make_room(path, &mut inputs))?;
        Ok(inputs.listed().collect())
    })
}

/// Copies the rows of these ids to a scratch file. With `groups`, each goes to the group of its number.
#[pyfunction]
pub fn set_aside(
    py: Python,
    job: Job,
    data: Data,
    ids: HashMap<String, usize>,
    file: PathBuf,
    groups: Option<usize>,
) -> PyResult<()> {
    job.run(py, move |job| {
        data.stream(job, |engine| {
            let (source, choose) = (engine.source(), |id: &str| ids.get(id).copied());
            Ok(match groups {
                Some(groups) => engine::set_aside_in_groups(source, &file, groups, choose),
                None => engine::set_aside(source, &[file], choose),
            }?)
        })
    })
}

/// For each rank, the p-value beyond which the procedure adjusts everything to 1.
#[pyfunction]
pub fn horizons(py: Python, job: Job, ranks: Vec<u64>, total: u64) -> PyResult<Vec<f64>> {
    job.run(py, move |job| {
        let detector = job.options.detector()?;
        Ok(ranks
            .iter()
            .map(|&rank| detector.screen().multiple_testing().log10_horizon(rank, total))
            .collect())
    })
}

/// The adjusted values of the smallest of `total` p-values, in their order.
#[pyfunction]
pub fn adjust(py: Python, job: Job, log10_p: &[u8], total: u64) -> PyResult<Vec<u8>> {
    let log10_p = floats(log10_p);
    job.run(py, move |job| {
        let adjustment = Adjustment::of_smallest(
            job.options.detector()?.screen().multiple_testing(),
            log10_p.clone(),
            total,
        );
        Ok(bytes(&log10_p.into_iter().map(|p| adjustment.log10_q(p)).collect::<Vec<_>>()))
    })
}

fn open(
    job: &Job,
    part: &Path,
    (log10_p, log10_q): (&[u8], &[u8]),
    fields: FieldCandidates,
) -> Result<(MeasurementStore, Screen), Error> {
    let adjustment = Adjustment::from_pairs(floats(log10_p).into_iter().zip(floats(log10_q)));
    let mut measured =
        MeasurementStore::open_parts(&[part])?.into_shard_of(adjustment, fields).stop_on(&job.stop);
    let screen = job.options.screen_for(&mut measured)?;
    Ok((measured, screen))
}

/// The candidate objects of each field of a part, before the vetoes.
#[pyfunction]
pub fn candidates_by_field(
    py: Python,
    job: Job,
    part: PathBuf,
    adjusted: (Vec<u8>, Vec<u8>),
) -> PyResult<String> {
    job.run(py, move |job| {
        let (mut measured, screen) =
            open(job, &part, (&adjusted.0, &adjusted.1), FieldCandidates::default())?;
        Ok(serde_json::json!(measured.field_candidates(&screen)?).to_string())
    })
}

/// Writes a part's results. Returns the numbers of curves, and of fitted, screened, vetoed and candidate ones,
/// and then of objects and of candidate ones.
#[pyfunction]
pub fn screen_shard(
    py: Python,
    job: Job,
    part: PathBuf,
    adjusted: (Vec<u8>, Vec<u8>),
    fields: String,
    out: PathBuf,
) -> PyResult<[u64; 7]> {
    job.run(py, move |job| {
        let (mut measured, screen) = open(job, &part, (&adjusted.0, &adjusted.1), parse(&fields)?)?;
        let summary = measured.write_objects(&screen, &Destination::file(out)?, drop)?;
        Ok([
            summary.curves,
            summary.fitted(),
            summary.screened,
            summary.vetoed,
            summary.candidates,
            summary.objects,
            summary.candidate_objects,
        ])
    })
}
