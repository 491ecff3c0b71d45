//! One curve, which is read as any table is.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rowave_pipeline::curve::LightCurve;
use rowave_pipeline::io::Files;
use rowave_pipeline::{BandMeasurement, Detector, Error, Object};

use crate::data::Data;
use crate::job::{Job, Notes};
use crate::single::bytes;

const MODEL_POINTS: u32 = 2048;

/// All that crosses to Python.
struct CurveFit {
    numbers: [(&'static str, Option<f64>); 8],
    arrays: Vec<(&'static str, Vec<u8>)>,
    features: HashMap<String, f64>,
    best: BandMeasurement,
    curve: LightCurve,
}

/// The numbers and the arrays of one curve's fit, by name. The table has its time, its value and any error.
#[pyfunction]
pub fn fit_curve(py: Python<'_>, job: Job, table: Data, has_errors: bool) -> PyResult<Bound<'_, PyDict>> {
    let (fit, notes): (CurveFit, Notes) = job.run(py, move |job| {
        let builder = job.options.detector()?.to_builder();
        let detector = builder.all_features(true).coefficients(true).fit_candidates_only(true).build()?;
        let mut read = job.options.read_options()?;
        [read.time_column, read.value_column, read.error_column] =
            ["1", "2", if has_errors { "3" } else { "none" }].map(|name| Some(name.into()));
        let mut scanned =
            job.stream(Files::new(&table.into_inputs()?, &read), |engine| Ok(engine.run("", Some)?))?;
        let notes = [detector.warnings(), job.notes(Some(scanned.report()), false)?].concat();
        Ok((CurveFit::new(&detector, scanned.records()?.pop())?, notes))
    })?;
    let result = PyDict::new(py);
    fit.numbers.into_iter().try_for_each(|(name, number)| result.set_item(name, number))?;
    fit.arrays.iter().try_for_each(|(name, array)| result.set_item(name, PyBytes::new(py, array)))?;
    result.set_item("error", fit.curve.error().map(|errors| PyBytes::new(py, &bytes(errors))))?;
    result.set_item("notes", notes)?;
    result.set_item("features", fit.features)?;
    result.set_item("direction", fit.best.direction().map(|direction| direction.name()))?;
    result.set_item("n_dropped", fit.curve.dropped().total())?;
    result.set_item("values", fit.curve.kind().name())?;
    Ok(result)
}

impl CurveFit {
    fn new(detector: &Detector, object: Option<Object>) -> Result<Self, Error> {
        let object = object
            .filter(|object| !object.bands().is_empty())
            .ok_or(Error::Setting("there is no curve".into()))?;
        let curve = object.bands()[0].curve();
        let fit = detector.regression().fit(curve).map_err(|error| Error::Setting(error.to_string()))?;
        let measured = detector.measure_object(&object);
        let measurement = &measured.bands()[0];
        let best = measured.leader(detector.screen()).unwrap_or(measurement.clone());
        let grid: Vec<f64> = (0..MODEL_POINTS)
            .map(|i| curve.time()[0] + curve.span() * f64::from(i) / f64::from(MODEL_POINTS - 1))
            .collect();
        let trend = |times: &[f64]| times.iter().map(|&time| fit.trend_at(time)).collect::<Vec<_>>();
        let full = |times: &[f64]| times.iter().map(|&time| fit.full_at(time)).collect::<Vec<_>>();
        let arrays = [
            ("time", curve.time()),
            ("value", curve.value()),
            ("coefficients", measurement.coefficients()),
            ("weights", &fit.full().weights()),
            ("trend", &trend(curve.time())),
            ("fitted", &full(curve.time())),
            ("grid_time", &grid),
            ("grid_trend", &trend(&grid)),
            ("grid_fitted", &full(&grid)),
        ]
        .map(|(name, array)| (name, bytes(array)));
        let features = measurement.features().unwrap_or_default().iter().copied();
        Ok(Self {
            numbers: [
                ("llr", Some(fit.llr())),
                ("lpr", Some(fit.lpr())),
                ("sigma", Some(fit.full().sigma())),
                ("log10_p", measurement.statistics().map(|statistics| statistics.log10_p)),
                ("p_event", best.p_event()),
                ("t_peak", best.t_peak()),
                ("amplitude", best.amplitude()),
                ("duration", best.duration()),
            ],
            arrays: arrays.into(),
            features: detector.settings().features().map(String::from).zip(features).collect(),
            best,
            curve: curve.clone(),
        })
    }
}
