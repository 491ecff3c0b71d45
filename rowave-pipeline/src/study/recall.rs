//! How many events of each kind become candidates, forwards and backwards in time.

use rayon::prelude::*;
use rowave_curve::{LightCurve, Object, Observations};
use rowave_sim::{Flare, Microlensing, Signal, Supernova};

use super::{Study, StudyResults, share};
use crate::error::Result;
use crate::store::Kept;
use crate::{Detector, MeasurementStore};

const EVENTS: u64 = 3000;
/// An event is visible if it lifts this many points above the noise.
const VISIBLE: usize = 5;

fn reversed(curve: LightCurve) -> LightCurve {
    let rows =
        Observations::new(curve.kind(), curve.time().iter().map(|t| -t).collect(), curve.value().to_vec());
    rows.errors(curve.error().map_or_else(|| vec![f64::NAN; curve.len()], <[f64]>::to_vec))
        .into_curve()
        .unwrap_or(curve)
}

pub(super) fn run(study: &Study, detectors: &[Detector], results: &mut StudyResults) -> Result<()> {
    for detector in detectors {
        let verdicts = |signal: &dyn Signal, arrange: fn(LightCurve) -> LightCurve| {
            let measure = |index| {
                let simulated = study.simulator.simulate(signal, index);
                (
                    simulated.points_above_noise >= VISIBLE,
                    detector.measure_object(&Object::new("").with_band("", arrange(simulated.curve))),
                )
            };
            let (visible, measurements): (Vec<bool>, _) =
                (0..study.sized(EVENTS)).into_par_iter().map(measure).unzip();
            let detections = MeasurementStore::new(detector.settings(), Kept::Memory(measurements))
                .detections(detector.screen())?;
            Result::<Vec<_>>::Ok(
                visible.into_iter().zip(detections.iter().map(|found| found.is_candidate())).collect(),
            )
        };
        let figures = &mut results.summary["presets"][detector.preset().name()];
        for (place, signal) in
            [&Microlensing::default() as &dyn Signal, &Flare, &Supernova].into_iter().enumerate()
        {
            let forwards = verdicts(signal, |curve| curve)?;
            figures["recall"][signal.name()] = serde_json::json!({
                "all": share(forwards.iter().map(|&(_, found)| found)),
                "visible": share(forwards.iter().filter(|(visible, _)| *visible).map(|&(_, found)| found)),
            });
            if place == 0 {
                figures["verdicts_changed_by_reversal"] =
                    share(verdicts(signal, reversed)?.iter().zip(&forwards).map(|(a, b)| a != b)).into();
            }
        }
    }
    Ok(())
}
