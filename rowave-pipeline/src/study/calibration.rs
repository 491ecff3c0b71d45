//! Whether p-values mean what they say, on nulls of many kinds.

use rayon::prelude::*;
use rowave_sim::{
    Cadence, Class, Photometry, Planted, Quiet, Random, Schedule, Seasons, Signal, Simulator, Troubles,
};

use super::{Contender, Study, StudyResults, Table, share};
use crate::error::Result;
use crate::measure::Depth;
use crate::{Detector, Preset};

const NULLS: u64 = 200_000;
/// The paper's p-values are so far off that fewer curves show it.
const PAPER_NULLS: u64 = 50_000;

/// A straight drift of this many magnitudes over the span.
struct Drift(f64);

impl Signal for Drift {
    fn name(&self) -> &str {
        "drift"
    }

    fn class(&self) -> Class {
        Class::Variable
    }

    fn draw(&self, time: &[f64], _: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let (first, last) = (time.first()?, time.last()?);
        brightening.iter_mut().zip(time).for_each(|(out, t)| *out = self.0 * (t - first) / (last - first));
        None
    }
}

pub(super) fn run(study: &Study, detectors: &[Contender], results: &mut StudyResults) -> Result<()> {
    // Stars so bright that their error is the floor, with t noise and outliers, and nothing else.
    let mut even = Photometry::default();
    (even.magnitudes, even.error_spread, even.trend) = ((10.0, 10.0), 0.0, 0.0);
    let (mut uneven, mut short) = (even.clone(), Seasons::default());
    // Four errors in five lie within a factor of three of each other.
    uneven.error_spread = 0.43;
    (short.years, short.season_days, short.points) = (4, 60.0, (80, 80));

    let nulls = |detector: &Detector| {
        study.sized(if detector.preset() == Preset::Paper { PAPER_NULLS } else { NULLS })
    };
    let mut table = Table::new("calibration", ["level", "share_of_nulls"]);
    let plain = |cadence, photometry: &Photometry| {
        Simulator::new(cadence, photometry.clone(), study.simulator.seed())
    };
    let (mut fours, mut shared, mut seasonal, mut sparse) =
        (Schedule::default(), Troubles::default(), Troubles::default(), Seasons::default());
    (fours.exposures, shared.visit_noise, seasonal.season_noise, sparse.points) = (4, 1.5, 0.5, (80, 80));
    let mut moderate = sparse.clone();
    moderate.points = (350, 350);
    for (name, simulator, signal) in [
        ("700 points without gaps", plain(Cadence::unbroken(700, 2500.0)?, &even)?, &Quiet as &dyn Signal),
        ("260 points without gaps", plain(Cadence::unbroken(260, 2500.0)?, &even)?, &Quiet),
        ("80 points in short seasons", plain(Cadence::seasonal(short)?, &even)?, &Quiet),
        ("a drift of 8 noise scales", plain(Cadence::eros2(), &even)?, &Drift(8.0 * even.floor)),
        ("errors that vary threefold", plain(Cadence::eros2(), &uneven)?, &Quiet),
        (
            "shared offsets in a visit",
            plain(Cadence::seasonal(sparse)?, &even)?.with_schedule(fours)?.with_troubles(shared)?,
            &Quiet,
        ),
        ("uneven seasons", plain(Cadence::seasonal(moderate)?, &even)?.with_troubles(seasonal)?, &Quiet),
        ("six sparse bands", plain(Cadence::rubin(), &uneven)?.with_schedule(Schedule::rubin())?, &Quiet),
    ] {
        let test = |index| {
            let object = simulator.simulate(signal, index).into_object("");
            detectors
                .iter()
                .map(|Contender { detector, .. }| {
                    (index < nulls(detector))
                        .then(|| detector.measurer.measure(&object, Depth::TEST).log10_p())
                })
                .collect()
        };
        let log10_p: Vec<Vec<Option<f64>>> = (0..study.sized(NULLS)).into_par_iter().map(test).collect();
        for (place, preset) in detectors.iter().map(|own| own.name).enumerate() {
            let below =
                |log10_level: f64| share(log10_p.iter().filter_map(|all| Some(all[place]? <= log10_level)));
            results.summary["presets"][preset]["calibration"][name] =
                serde_json::json!({ "0.01": below(-2.0), "0.001": below(-3.0) });
            for log10_level in (2..=16).map(|step| -0.25 * f64::from(step)) {
                table.push(&format!("{preset}: {name}"), [10f64.powf(log10_level), below(log10_level)]);
            }
        }
    }
    for Contender { name, detector } in detectors {
        results.summary["presets"][name]["calibration_nulls"] = nulls(detector).into();
    }
    results.tables.push(table);
    Ok(())
}
