//! What the survey preset promises of visits, bands and brief events.

use rayon::prelude::*;
use rowave_pipeline::curve::{Band, Direction, LightCurve, ValueKind};
use rowave_pipeline::screen::{EventTest, Test};
use rowave_pipeline::sim::{Cadence, Photometry, Quiet, Random, Schedule, Seasons, Simulator, Troubles};
use rowave_pipeline::visits::Visits;
use rowave_pipeline::{Detection, Detector, Object, Options, Population, Preset};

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

fn star(seed: u64, time: &[f64], signal: impl Fn(f64, &mut Random) -> f64) -> Object {
    let random = &mut Random::new(seed, "visits", 0);
    let flux = time.iter().map(|&t| 1000.0 + signal(t, random)).collect();
    let curve = LightCurve::with_errors(ValueKind::Flux, time.into(), flux, vec![1.0; time.len()]).unwrap();
    Object::new(seed.to_string()).with_band("", curve)
}

/// The results of `events`, each of which is searched for among 2,000 quiet stars.
fn hidden(direction: Direction, events: &[Object]) -> Vec<Detection> {
    const QUIET: u64 = 2000;
    let detector = Detector::builder(Preset::Survey).direction(direction).build().unwrap();
    // A quiet star weighs on the screen only as one more test.
    let quiet = (0..QUIET).map(|seed| star(1000 + seed, &nights(1)[..12], |_, random| random.normal()));
    let mut objects: Vec<Object> = quiet.collect();
    let mut search = |event: &Object| {
        objects.push(event.clone());
        let mut results = detector.detect_objects(&objects).unwrap();
        objects.pop();
        assert!(results[..QUIET as usize].iter().all(|result| !result.is_candidate()));
        results.swap_remove(QUIET as usize)
    };
    events.iter().map(&mut search).collect()
}

/// How many of 40 stars, observed at these times with unit noise, are screened and are candidates near `peak`.
fn found(time: &[f64], peak: f64, signal: impl Fn(f64) -> f64) -> [usize; 2] {
    let stars: Vec<Object> =
        (0..40).map(|seed| star(seed, time, |t, random| signal(t - peak) + random.normal())).collect();
    let results = hidden(Direction::Brighter, &stars);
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
    assert!(found(&nights(1), 200.0, |since| if since.abs() < 6.0 { 50.0 } else { 0.0 })[1] >= 38);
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

fn log10_p(bands: &[Band]) -> f64 {
    Test::Visits.object_log10_p(&Visits::of(bands, true), &[], Direction::Brighter).unwrap()
}

#[test]
fn a_smooth_baseline_and_wild_noise_are_nulls() {
    const NULLS: u64 = 5000;
    type Noise = fn(f64, &mut Random) -> f64;
    let nulls: [(&str, u32, Noise); 8] = [
        ("a line", 60, |x, random| 30.0 * x + random.normal()),
        ("a faint line", 60, |x, random| 4.0 * x + random.normal()),
        ("a bend", 200, |x, random| 30.0 * x * x + random.normal()),
        ("a cap", 60, |x, random| 300.0 * x * (1.0 - x) + random.normal()),
        ("an arch", 200, |x, random| 75.0 * (std::f64::consts::PI * x).sin() + random.normal()),
        ("skewed", 200, |_, random| random.normal().exp()),
        ("Cauchy", 200, |_, random| random.normal() / random.normal()),
        ("outliers", 200, |_, random| {
            random.normal() + if random.chance(0.03) { random.uniform(5.0, 30.0) } else { 0.0 }
        }),
    ];
    let detector = Detector::new(Preset::Survey).unwrap();
    for (name, visits, noise) in nulls {
        let time: Vec<f64> = (0..visits).map(f64::from).collect();
        let stars: Vec<Object> = (0..NULLS)
            .map(|seed| star(seed, &time, |t, random| noise(t / f64::from(visits), random)))
            .collect();
        let results = detector.detect_objects(&stars).unwrap();
        let small = results.iter().filter(|result| result.measurement().log10_p() <= Some(-3.0)).count();
        let candidates = results.iter().filter(|result| result.is_candidate()).count();
        assert!(small as f64 <= 0.003 * NULLS as f64 && candidates <= 1, "{name}: {small} and {candidates}");
    }
}

#[test]
fn the_p_value_keeps_falling_as_an_event_grows() {
    for visits in [2.0, 3.0, 4.0] {
        let each = [10.0, 100.0, 1000.0].map(|height| {
            let signal = |t: f64, random: &mut Random| {
                random.normal() + if (200.0..200.0 + 5.0 * visits).contains(&t) { height } else { 0.0 }
            };
            log10_p(star(1, &nights(1), signal).bands())
        });
        assert!(each[1] < each[0] - 1.0 && each[2] < each[1] - 1.0, "{visits}: {each:?}");
    }
}

#[test]
fn the_order_of_the_bands_is_of_no_account() {
    for index in 0..300 {
        let simulated = Population::events(Preset::Survey).simulate(&Simulator::mixed(3), index);
        let mut bands = simulated.into_object("").bands().to_vec();
        if bands.len() > 2 && Visits::of(&bands, true).series().len() > 2 {
            let forwards = log10_p(&bands);
            bands.swap(0, 1);
            bands.reverse();
            assert!((forwards - log10_p(&bands)).abs() < 1e-6, "{index}");
        }
    }
}

#[test]
fn the_wavelet_and_the_noise_model_reach_the_probability() {
    let time = nights(1);
    let event = |seed| {
        star(seed, &time, |t, random| {
            0.02 * t + 5.0 * (-((t - 200.0) / 15.0).powi(2)).exp() + random.normal()
        })
    };
    let p_event = |option: &str, value: &str| {
        let detector = Options::default()
            .set(option, value)
            .unwrap()
            .set("all_features", true)
            .unwrap()
            .detector()
            .unwrap();
        Vec::from_iter(
            (0..20).map(|seed| detector.measure_object(&event(seed)).bands()[0].p_event().unwrap()),
        )
    };
    let usual = p_event("wavelet", "sym4");
    for (option, value) in [("wavelet", "haar"), ("noise", "gaussian"), ("dof", "2")] {
        let changed = usual.iter().zip(p_event(option, value)).filter(|(a, b)| (*a - b).abs() > 1e-6).count();
        assert!(changed >= 15, "{option}: {changed}");
    }
}

#[test]
fn occultations_and_transits_are_found() {
    let time: Vec<f64> = (0..1000).map(f64::from).collect();
    for (depth, length, edge) in [(15.0, 50.0, 0.01), (8.0, 20.0, 0.01), (10.0, 120.0, 12.0)] {
        let dip = |t: f64| depth * ((0.5 * length - (t - 400.5).abs()) / edge + 0.5).clamp(0.0, 1.0);
        let stars: Vec<Object> =
            (0..20).map(|seed| star(seed, &time, |t, random| random.normal() - dip(t))).collect();
        let found = hidden(Direction::Fainter, &stars).iter().filter(|result| result.is_candidate()).count();
        assert!(found >= 18, "{depth} deep and {length} long: {found}");
    }
}

#[test]
fn zero_is_the_baseline_of_a_supernova_that_fills_its_season() {
    let supernova = |seed: u64, offset: f64, height: f64| {
        let random = &mut Random::new(seed, "season", 0);
        let time: Vec<f64> = (0..16).map(|night| 4.0 * f64::from(night) + random.uniform(0.0, 1.0)).collect();
        let light = |t: f64| height * (-(t - 8.0) / 25.0).exp() / (1.0 + (-(t - 8.0) / 4.0).exp());
        ["g", "r", "i", "z"].iter().fold(Object::new(""), |object, band| {
            let flux = time.iter().map(|&t| offset + light(t) + random.normal()).collect();
            object.with_band(
                *band,
                LightCurve::with_errors(ValueKind::Flux, time.clone(), flux, vec![1.0; 16]).unwrap(),
            )
        })
    };
    let events: Vec<Object> = (0..20).map(|seed| supernova(seed, 0.0, 30.0)).collect();
    assert!(hidden(Direction::Brighter, &events).iter().filter(|result| result.is_candidate()).count() >= 16);
    // What a reference image leaves of a constant star is no event.
    for offset in [0.5, 1.5, 3.0] {
        assert!(
            (0..1000).filter(|&seed| log10_p(supernova(seed, offset, 0.0).bands()) <= -3.0).count() <= 3,
            "{offset}"
        );
    }
}

#[test]
fn a_constant_flux_near_zero_is_no_event() {
    let band = |name: &str,
                random: &mut Random,
                days: std::ops::Range<u32>,
                flux: &dyn Fn(u32, &mut Random) -> f64| {
        let (time, flux) =
            days.map(|day| (f64::from(day), flux(day, random))).unzip::<_, _, Vec<_>, Vec<_>>();
        let errors = vec![1.0; time.len()];
        Band::new(name, LightCurve::with_errors(ValueKind::Flux, time, flux, errors).unwrap())
    };
    let small = |bands: &dyn Fn(&mut Random) -> Vec<Band>| {
        (0..500).filter(|&seed| log10_p(&bands(&mut Random::new(seed, "zero", 0))) <= -5.0).count()
    };
    let in_eras = small(&|r| {
        vec![band("g", r, 0..50, &|_, r| 2.0 + r.normal()), band("r", r, 50..100, &|_, r| 20.0 + r.normal())]
    });
    let with_dip =
        small(&|r| vec![band("g", r, 0..12, &|day, r| if day == 1 { -999.0 } else { 100.0 + r.normal() })]);
    let wild = small(&|r| {
        ["g", "r", "i"].map(|name| band(name, r, 0..30, &|_, r| 2.0 + r.normal() / r.normal())).into()
    });
    assert!(in_eras == 0 && with_dip == 0 && wild <= 2, "{in_eras}, {with_dip} and {wild}");
}

#[test]
fn a_lone_outlier_is_none_under_gaussian_noise_either() {
    let detector = Detector::builder(Preset::Survey).noise(rowave_pipeline::em::Gaussian).build().unwrap();
    let spoilt = |seed: u64| {
        star(seed, &nights(1), |t, random| random.normal() + if t == 5.0 * seed as f64 { 1e3 } else { 0.0 })
    };
    let results = detector.detect_objects(&Vec::from_iter((0..100).map(spoilt))).unwrap();
    assert!(results.iter().all(|result| !result.is_candidate()));
}

#[test]
fn the_peak_of_a_fast_rise_and_slow_fall_is_on_time() {
    let (detector, time) =
        (Detector::new(Preset::Survey).unwrap(), Vec::from_iter((0..400).map(|i| 3.7 * f64::from(i))));
    let miss = |seed: u64| {
        let peak = 700.0 + 0.1 * seed as f64;
        let light =
            |t: f64| 60.0 * 33.0 / (3.0 * ((peak - t) / 3.0).exp() + 30.0 * ((t - peak) / 30.0).exp());
        let measured = detector.measure_object(&star(seed, &time, |t, random| light(t) + random.normal()));
        (measured.bands()[0].t_peak().unwrap() - peak).abs() / measured.bands()[0].duration().unwrap()
    };
    assert!((0..40).filter(|&seed| miss(seed) <= 0.05).count() >= 20);
}
