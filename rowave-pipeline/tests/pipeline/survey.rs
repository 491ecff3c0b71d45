//! What the survey preset promises.

use rayon::prelude::*;
use rowave_pipeline::curve::{Direction, LightCurve, ValueKind};
use rowave_pipeline::screen::Test;
use rowave_pipeline::sim::{Microlensing, Random, Simulator};
use rowave_pipeline::{Detection, Detector, NamedCurve, Preset};

/// `n` points in 1000 days, with `flux(time, error, random)` and errors between 1 and 3.
fn curve(seed: u64, n: usize, flux: impl Fn(f64, f64, &mut Random) -> f64) -> LightCurve {
    let random = &mut Random::new(seed, "survey", 0);
    let (time, error): (Vec<f64>, Vec<f64>) =
        (0..n).map(|_| (random.uniform(0.0, 1000.0), random.uniform(1.0, 3.0))).unzip();
    let value = time.iter().zip(&error).map(|(&t, &error)| flux(t, error, random)).collect();
    LightCurve::with_errors(ValueKind::Flux, time, value, error).unwrap()
}

fn detect(direction: Direction, curves: impl IntoIterator<Item = LightCurve>) -> Vec<Detection> {
    let curves: Vec<_> = curves.into_iter().map(|curve| NamedCurve::new("", curve)).collect();
    Detector::builder(Preset::Survey).direction(direction).build().unwrap().detect(&curves).unwrap()
}

fn bump(t: f64, peak: f64, width: f64) -> f64 {
    1.0 / (1.0 + ((t - peak) / width).powi(2))
}

#[test]
fn p_values_are_valid_but_not_idle_for_any_noise() {
    const NULLS: u64 = 6000;
    type Flux = fn(f64, f64, &mut Random) -> f64;
    let nulls: [(&str, usize, Flux); 7] = [
        ("normal", 300, |_, error, random| error * random.normal()),
        ("short", 30, |_, error, random| error * random.normal()),
        ("Cauchy", 200, |_, error, random| error * random.normal() / random.normal()),
        ("skewed", 200, |_, error, random| error * random.normal().exp_m1()),
        ("errors ten times too small", 200, |_, error, random| 10.0 * error * random.normal()),
        ("drifting", 200, |t, error, random| 0.05 * t + 1e-4 * t * t + error * random.normal()),
        ("coarsely rounded", 300, |_, error, random| (0.2 * error * random.normal()).round()),
    ];
    let detector = Detector::new(Preset::Survey).unwrap();
    for (name, n, flux) in nulls {
        let tests = |seed| {
            let curve = curve(seed, n, flux);
            let fit = detector
                .regression()
                .fit(&curve)
                .unwrap_or_else(|error| panic!("{name}, seed {seed}: {error}"));
            [Test::Visits, Test::Joint, Test::Bump, Test::Wavelet]
                .map(|test| test.log10_p(&fit, Direction::Brighter))
        };
        let log10_p: Vec<[f64; 4]> = (0..NULLS).into_par_iter().map(tests).collect();
        for test in 0..4 {
            // It learns the tails from the curve, where the others use ranks alone.
            let excess = if test == 0 { 2.0 } else { 1.5 };
            // Under wild noise the test of visits has no slack, and an exact test gives one such value in 6% of runs.
            let by_chance = f64::from(test == 0 && name == "Cauchy");
            let below = |level: f64| {
                log10_p.iter().filter(|p| p[test] <= level.log10()).count() as f64 / NULLS as f64 / level
            };
            assert!(
                below(1e-2) <= excess && (below(1e-5) * 1e-5 * NULLS as f64).round() <= by_chance,
                "{name}, test {test}: {} and {}",
                below(1e-2),
                below(1e-5)
            );
            assert!(
                name != "normal" || below(1e-1) > 0.1,
                "test {test} is far too cautious: {}",
                below(1e-1)
            );
        }
    }
}

#[test]
fn a_lone_outlier_is_never_a_detection() {
    let spoilt = |seed: u64| {
        let clean = curve(seed, 20 + 3 * seed as usize, |_, error, random| error * random.normal());
        let (mut value, place) =
            (clean.value().to_vec(), [0, clean.len() / 2, clean.len() - 1][seed as usize % 3]);
        value[place] += 10f64.powi(1 + seed as i32 % 7);
        LightCurve::with_errors(ValueKind::Flux, clean.time().into(), value, clean.error().unwrap().into())
            .unwrap()
    };
    assert!((0..300).all(|seed| !detect(Direction::Both, [spoilt(seed)])[0].is_screened()));
}

#[test]
fn events_of_any_length_are_found_on_a_drift_and_at_either_end() {
    for (peak, width) in [(0.0, 20.0), (1000.0, 20.0), (15.0, 10.0), (500.0, 3.0), (500.0, 80.0)] {
        let event = |seed| {
            curve(seed, 700, |t, error, random| {
                0.016 * t + 30.0 * bump(t, peak, width) + error * random.normal()
            })
        };
        let results = detect(Direction::Brighter, (0..20).map(event));
        let is_right = |found: &&Detection| {
            found.is_candidate() && (found.measurement().t_peak().unwrap() - peak).abs() < width
        };
        assert!(results.iter().filter(is_right).count() >= 18, "peak {peak}, width {width}");
    }
}

#[test]
fn the_direction_chooses_between_bumps_and_dips() {
    let pair = || {
        [15.0, -15.0].map(|height| {
            curve(1, 500, |t, error, random| height * bump(t, 400.0, 15.0) + error * random.normal())
        })
    };
    let found = |direction| {
        detect(direction, pair())
            .iter()
            .map(|d| d.measurement().direction().filter(|_| d.is_candidate()))
            .collect::<Vec<_>>()
    };
    assert_eq!(found(Direction::Brighter), [Some(Direction::Brighter), None]);
    assert_eq!(found(Direction::Fainter), [None, Some(Direction::Fainter)]);
    assert_eq!(found(Direction::Both), [Some(Direction::Brighter), Some(Direction::Fainter)]);
}

#[test]
fn errors_count_only_by_their_ratios() {
    let log10_p = |seed: u64, error: fn(f64) -> f64| {
        let curve = curve(seed, 400, |t, error, random| 6.0 * bump(t, 400.0, 15.0) + error * random.normal());
        let errors = curve.error().unwrap().iter().map(|&e| error(e)).collect();
        let curve =
            LightCurve::with_errors(ValueKind::Flux, curve.time().into(), curve.value().into(), errors)
                .unwrap();
        detect(Direction::Brighter, [curve])[0].measurement().statistics().unwrap().log10_p
    };
    assert!((log10_p(1, |e| e) - log10_p(1, |e| 7.0 * e)).abs() < 1e-6);
    assert_eq!(log10_p(1, |_| f64::NAN), log10_p(1, |_| 0.3));
    // True weights give more power, though not on every draw of the noise.
    assert!((0..40).filter(|&seed| log10_p(seed, |e| e) < log10_p(seed, |_| 0.3)).count() >= 28);
}

#[test]
fn reversing_time_does_not_change_the_verdict() {
    let events: Vec<LightCurve> =
        (0..300).map(|index| Simulator::macho(5).simulate(&Microlensing::default(), index).curve).collect();
    let reverse = |curve: &LightCurve| {
        let time = curve.time().iter().map(|t| 1e5 - t).collect();
        LightCurve::with_errors(curve.kind(), time, curve.value().into(), curve.error().unwrap().into())
            .unwrap()
    };
    let backwards = detect(Direction::Brighter, events.iter().map(reverse));
    for (forwards, backwards) in detect(Direction::Brighter, events).iter().zip(backwards) {
        assert_eq!(forwards.is_candidate(), backwards.is_candidate());
    }
}
