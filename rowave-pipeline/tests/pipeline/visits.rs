//! What the survey preset promises of visits, bands and brief events.

use rayon::prelude::*;
use rowave_pipeline::curve::{Direction, LightCurve, ValueKind};
use rowave_pipeline::screen::{EventTest, Test};
use rowave_pipeline::sim::{Cadence, Photometry, Quiet, Random, Schedule, Seasons, Simulator, Troubles};
use rowave_pipeline::visits::Visits;
use rowave_pipeline::{Detector, Object, Preset};

#[test]
fn p_values_hold_for_shared_errors_uneven_seasons_and_sparse_bands() {
    const NULLS: u64 = 20_000;
    let mut photometry = Photometry::default();
    photometry.trend = 0.0;
    let survey = |points: usize| {
        let mut seasons = Seasons::default();
        seasons.points = (points, points);
        Simulator::new(Cadence::seasonal(seasons).unwrap(), photometry.clone(), 1).unwrap()
    };
    let (mut fours, mut shared, mut uneven) = (Schedule::default(), Troubles::default(), Troubles::default());
    (fours.exposures, shared.visit_noise, uneven.season_noise) = (4, 1.5, 0.5);
    for simulator in [
        survey(80).with_schedule(fours).unwrap().with_troubles(shared).unwrap(),
        survey(350).with_troubles(uneven).unwrap(),
        survey(150).with_schedule(Schedule::rubin()).unwrap(),
    ] {
        let test = |index| {
            let visits = Visits::of(simulator.simulate(&Quiet, index).into_object("").bands(), true);
            Test::Visits.object_log10_p(&visits, &[], Direction::Brighter).unwrap()
        };
        let log10_p: Vec<f64> = (0..NULLS).into_par_iter().map(test).collect();
        let below =
            |level: f64| log10_p.iter().filter(|&&p| p <= level.log10()).count() as f64 / NULLS as f64;
        assert!(
            below(1e-3) <= 2e-3 && below(0.05) > 2e-3,
            "{}: {} and {}",
            simulator.describe(),
            below(1e-3),
            below(0.05)
        );
    }
}

/// How many of 40 stars, observed at these times with unit noise, are screened and are candidates near `peak`.
fn found(time: &[f64], peak: f64, signal: impl Fn(f64) -> f64) -> [usize; 2] {
    let star = |seed: u64| {
        let random = &mut Random::new(seed, "visits", 0);
        let flux = time.iter().map(|&t| signal(t - peak) + random.normal()).collect();
        let curve =
            LightCurve::with_errors(ValueKind::Flux, time.into(), flux, vec![1.0; time.len()]).unwrap();
        Object::new(seed.to_string()).with_band("", curve)
    };
    let results = Detector::new(Preset::Survey)
        .unwrap()
        .detect_objects(&(0..40).map(star).collect::<Vec<_>>())
        .unwrap();
    let is_near = |time: Option<f64>, duration: Option<f64>| (time.unwrap() - peak).abs() < duration.unwrap();
    [
        results.iter().filter(|result| result.is_screened()).count(),
        results
            .iter()
            .filter(|r| r.is_candidate() && is_near(r.measurement().t_peak(), r.measurement().duration()))
            .count(),
    ]
}

/// Every fifth day, with `exposures` in the night of day 200, and one in the others.
fn nights(exposures: u32) -> Vec<f64> {
    let night = |day: u32| {
        (0..if day == 200 { exposures } else { 1 }).map(move |i| f64::from(day) + f64::from(i) / 720.0)
    };
    (0..500).step_by(5).flat_map(night).collect()
}

fn flare(height: f64, decay: f64) -> impl Fn(f64) -> f64 {
    move |since| if since < 0.0 { 0.0 } else { height * (-since / decay).exp() }
}

#[test]
fn three_strong_visits_are_enough_and_one_is_not() {
    assert!(found(&nights(1), 200.0, |since| if since.abs() < 6.0 { 10.0 } else { 0.0 })[0] >= 38);
    assert_eq!(found(&nights(150), 200.0, |since| if since.abs() < 1.0 { 1000.0 } else { 0.0 }), [0, 0]);
}

#[test]
fn an_event_that_fills_most_of_its_curve_is_no_trend() {
    let [screened, candidates] =
        found(&nights(1), 220.0, |since| 40.0 * (-0.5 * (since / 75.0).powi(2)).exp());
    assert!(screened == 40 && candidates >= 36, "{screened} and {candidates}");
}

#[test]
fn flares_are_found_within_one_night_and_in_two_minute_data() {
    let within_night = found(&nights(150), 200.08, flare(30.0, 0.015));
    let continuous =
        found(&(0..5000).map(|i| f64::from(i) / 720.0).collect::<Vec<_>>(), 3.0, flare(20.0, 0.01));
    assert!(within_night[1] >= 36 && continuous[1] >= 36, "{within_night:?} and {continuous:?}");
}
