//! How many sources of each kind become candidates, and whether time's direction matters.

use rayon::prelude::*;
use rowave_curve::{LightCurve, Object, Observations};
use rowave_sim::{
    ActiveGalaxy, BriefFlare, Cadence, Flare, Microlensing, Nova, Photometry, Quiet, Schedule, Seasons,
    Signal, Simulated, Simulator, Supernova, Troubles,
};

use super::{Contender, Study, StudyResults, share};
use crate::MeasurementStore;
use crate::error::Result;
use crate::results::Kept;

const SOURCES: u64 = 3000;
/// An event is visible if it lifts this many points above the noise.
const VISIBLE: usize = 5;

fn forwards(simulated: Simulated) -> Object {
    simulated.into_object("")
}

fn backwards(simulated: Simulated) -> Object {
    let reversed = |curve: &LightCurve| {
        let rows = Observations::new(
            curve.kind(),
            curve.time().iter().map(|t| -t).collect(),
            curve.value().to_vec(),
        );
        let rows = rows.errors(curve.error().map_or_else(|| vec![f64::NAN; curve.len()], <[f64]>::to_vec));
        rows.into_curve().unwrap_or_else(|_| curve.clone())
    };
    forwards(simulated)
        .bands()
        .iter()
        .fold(Object::new(""), |object, band| object.with_band(band.name(), reversed(band.curve())))
}

/// Sources in surveys that are unlike the study's own.
fn elsewhere(seed: u64) -> Result<[(&'static str, Simulator, &'static dyn Signal); 6]> {
    let survey = |cadence| Simulator::new(cadence, Photometry::default(), seed);
    let (mut few, mut fours, mut bursts, mut troubles) =
        (Seasons::default(), Schedule::default(), Schedule::default(), Troubles::default());
    (few.points, fours.exposures, bursts.bursts) = ((60, 60), 4, 1);
    (troubles.visit_noise, troubles.bad_nights, troubles.steps, troubles.blends) = (1.0, 0.02, 0.05, 0.05);
    let rubin = survey(Cadence::rubin())?.with_schedule(Schedule::rubin())?.in_flux();
    let troubled = survey(Cadence::seasonal(few.clone())?)?.with_schedule(fours)?.with_troubles(troubles)?;
    Ok([
        ("supernovae in six sparse bands", rubin.clone(), &Supernova),
        ("active galaxies in six sparse bands", rubin, &ActiveGalaxy),
        ("supernovae in a troubled survey", troubled.clone(), &Supernova),
        ("quiet stars in a troubled survey", troubled, &Quiet),
        ("flares within one night", survey(Cadence::seasonal(few)?)?.with_schedule(bursts)?, &BriefFlare),
        ("flares in two-minute data", survey(Cadence::regular(3000, 2.0 / 1440.0)?)?, &Flare),
    ])
}

pub(super) fn run(study: &Study, detectors: &[Contender], results: &mut StudyResults) -> Result<()> {
    for Contender { name, detector } in detectors {
        // Whether each source is visible, and whether it is a candidate.
        let verdicts = |simulator: &Simulator, signal: &dyn Signal, arrange: fn(Simulated) -> Object| {
            let measure = |index| {
                let simulated = simulator.simulate(signal, index);
                (
                    simulated.points_above_noise >= VISIBLE,
                    detector.measurer.measure(&arrange(simulated), detector.measurer.verdict_depth()),
                )
            };
            let (visible, measured): (Vec<bool>, _) =
                (0..study.sized(SOURCES)).into_par_iter().map(measure).unzip();
            let mut found = Vec::new();
            MeasurementStore::new(detector.settings(), Kept::Memory(measured)).screen_objects(
                detector.screen(),
                |bands| {
                    found.push(bands.iter().any(|band| band.is_candidate()));
                    Ok(())
                },
            )?;
            Result::<Vec<(bool, bool)>>::Ok(visible.into_iter().zip(found).collect())
        };
        let shares = |verdicts: &[(bool, bool)]| {
            serde_json::json!({
                "all": share(verdicts.iter().map(|&(_, found)| found)),
                "visible": share(verdicts.iter().filter(|(visible, _)| *visible).map(|&(_, found)| found)),
            })
        };
        let figures = &mut results.summary["presets"][name];
        // The study's nightly cadence sees only flares that last for days.
        let kinds = [
            ("microlensing", &Microlensing::default() as &dyn Signal),
            ("flare", &Nova),
            ("supernova", &Supernova),
        ];
        for (place, (name, signal)) in kinds.into_iter().enumerate() {
            let found = verdicts(&study.simulator, signal, forwards)?;
            figures["recall"][name] = shares(&found);
            if place == 0 {
                let reversed = verdicts(&study.simulator, signal, backwards)?;
                figures["verdicts_changed_by_reversal"] =
                    share(reversed.iter().zip(&found).map(|(a, b)| a != b)).into();
            }
        }
        for (name, simulator, signal) in elsewhere(study.simulator.seed())? {
            figures["populations"][name] = shares(&verdicts(&simulator, signal, forwards)?);
        }
    }
    Ok(())
}
