//! How many events of each kind become candidates, forwards and backwards in time.

use rayon::prelude::*;
use rowave_curve::{LightCurve, Observations};
use rowave_io::NamedCurve;
use rowave_sim::{Flare, Microlensing, Signal, Supernova};

use super::{Findings, Study, share};
use crate::error::Result;
use crate::measured::Store;
use crate::{Detector, Measured};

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

pub(super) fn run(study: &Study, detectors: &[Detector], findings: &mut Findings) -> Result<()> {
    for detector in detectors {
        let verdicts = |signal: &dyn Signal, arrange: fn(LightCurve) -> LightCurve| {
            let measure = |index| {
                let simulated = study.simulator.simulate(signal, index);
                (
                    simulated.points_above_noise >= VISIBLE,
                    detector.measure(&NamedCurve::new("", arrange(simulated.curve))),
                )
            };
            let (visible, measurements): (Vec<bool>, _) =
                (0..study.sized(EVENTS)).into_par_iter().map(measure).unzip();
            let detections = Measured::new(detector.settings(), Store::Memory(measurements))
                .detections(detector.screen())?;
            Result::<Vec<_>>::Ok(
                visible.into_iter().zip(detections.iter().map(|found| found.is_candidate())).collect(),
            )
        };
        let figures = &mut findings.summary["presets"][detector.preset().name()];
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
