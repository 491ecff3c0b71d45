//! One object.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rowave_pipeline::{BandMeasurement, Error, FittedShape, Object, Trace};

use crate::data::Data;
use crate::job::Job;

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number)).collect()
}

pub fn bytes(floats: &[f64]) -> Vec<u8> {
    floats.iter().flat_map(|number| number.to_ne_bytes()).collect()
}

/// The fits of the object of this id, or of the only one, by name.
#[pyfunction]
pub fn fit_object<'py>(
    py: Python<'py>,
    job: Job,
    data: Data,
    id: Option<String>,
) -> PyResult<Bound<'py, PyDict>> {
    let (object, fit, notes) = job.run(py, move |job| {
        let detector = job.options.detector()?;
        let mut scanned = data.stream(job, |engine| {
            Ok(engine.run("", |object: Object| {
                id.as_deref().is_none_or(|id| id == object.id()).then_some(object)
            })?)
        })?;
        let notes = [detector.warnings(), job.notes(Some(scanned.report()), false)?].concat();
        let mut objects = scanned.records()?;
        let cause = match (objects.pop(), objects.first(), &id) {
            (Some(object), None, _) => {
                return Ok((object.id().to_owned(), detector.fit_object(&object), notes));
            }
            (Some(_), Some(other), _) => {
                format!("the data have several objects, such as `{}`. Choose one with id=.", other.id())
            }
            (None, _, Some(id)) => format!("the data have no object `{id}`"),
            (None, ..) => "the data have no object".into(),
        };
        Err(Error::Setting(cause))
    })?;
    let (result, leader) = (PyDict::new(py), fit.leader());
    result.set_item("id", object)?;
    result.set_item("notes", notes)?;
    result.set_item("log10_p", leader.and_then(|band| band.log10_p()))?;
    result.set_item("p_event", leader.and_then(|band| band.p_event()))?;
    result.set_item("t_peak", leader.and_then(|band| band.t_peak()))?;
    result.set_item("duration", leader.and_then(|band| band.duration()))?;
    result.set_item("event_class", fit.class().map(|class| class.0))?;
    result.set_item("probabilities", fit.classes())?;
    result.set_item("phase", fit.phase().map(|phase| phase.name()))?;
    result.set_item("reasons", fit.reasons())?;
    result.set_item("values", fit.kind().name())?;
    result.set_item("window", fit.window())?;
    result.set_item(
        "events",
        fit.events().iter().map(|event| event_of(py, event)).collect::<PyResult<Vec<_>>>()?,
    )?;
    result.set_item("shown", fit.shown().map(FittedShape::name))?;
    result.set_item(
        "shapes",
        fit.shapes().iter().map(|shape| shape_of(py, shape, fit.traces())).collect::<PyResult<Vec<_>>>()?,
    )?;
    result.set_item(
        "bands",
        fit.traces().iter().map(|trace| trace_of(py, trace)).collect::<PyResult<Vec<_>>>()?,
    )?;
    Ok(result)
}

fn event_of<'py>(py: Python<'py>, event: &BandMeasurement) -> PyResult<Bound<'py, PyDict>> {
    let result = PyDict::new(py);
    for (name, number) in [
        ("log10_p", event.log10_p()),
        ("p_event", event.p_event()),
        ("t_peak", event.t_peak()),
        ("t_start", event.extent().map(|(start, _)| start)),
        ("t_end", event.extent().map(|(_, end)| end)),
        ("amplitude", event.amplitude()),
        ("equivalent_duration", event.equivalent_duration()),
    ] {
        result.set_item(name, number)?;
    }
    result.set_item("band", event.band())?;
    result.set_item("event_class", event.class())?;
    Ok(result)
}

fn shape_of<'py>(py: Python<'py>, shape: &FittedShape, traces: &[Trace]) -> PyResult<Bound<'py, PyDict>> {
    let (result, fit) = (PyDict::new(py), shape.fit());
    let lights =
        || traces.iter().enumerate().filter_map(|(place, trace)| Some((&trace.band, fit.light(place)?)));
    result.set_item("name", shape.name())?;
    result.set_item("description", shape.describe())?;
    result.set_item("parameters", shape.parameters().map(|own| (own.0, own.1)).collect::<Vec<_>>())?;
    result.set_item("errors", shape.parameters().map(|own| (own.0, own.2)).collect::<Vec<_>>())?;
    result
        .set_item("source_flux", lights().map(|(band, light)| (band, light.source())).collect::<Vec<_>>())?;
    result.set_item("blend_flux", lights().map(|(band, light)| (band, light.blend())).collect::<Vec<_>>())?;
    result.set_item("constrained", fit.is_constrained())?;
    result.set_item("cost", fit.cost())?;
    result.set_item("anomaly", fit.anomaly())?;
    Ok(result)
}

fn trace_of<'py>(py: Python<'py>, trace: &Trace) -> PyResult<Bound<'py, PyDict>> {
    let Trace { band, time, value, error, residual, limit_time, limit, model_time, model, .. } = trace;
    let result = PyDict::new(py);
    result.set_item("band", band)?;
    for (name, array) in [
        ("time", time),
        ("value", value),
        ("error", error),
        ("residual", residual),
        ("limit_time", limit_time),
        ("limit", limit),
        ("model_time", model_time),
        ("model", model),
    ] {
        result.set_item(name, PyBytes::new(py, &bytes(array)))?;
    }
    Ok(result)
}
