//! Records whose truth is known in closed form.

use std::f64::consts::TAU;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Normal, StudentT};
use rowave_dense::{Band, BriefEvent, Direction, LightCurve, ValueKind, brief_events};

/// Two minutes, in days.
const CADENCE: f64 = 2.0 / 1440.0;

/// Fluxes at each exposure's number, with normal noise of 1.
fn record(seed: u64, points: u32, light: impl Fn(f64) -> f64) -> LightCurve {
    let noise = Normal::new(0.0, 1.0).unwrap().sample_iter(Xoshiro256PlusPlus::seed_from_u64(seed));
    let (time, flux) =
        (0..points).map(f64::from).zip(noise).map(|(i, noise)| (i * CADENCE, light(i) + noise)).unzip();
    LightCurve::new(ValueKind::Flux, time, flux).unwrap()
}

fn significant(curve: LightCurve, direction: Direction) -> Vec<BriefEvent> {
    let mut events = brief_events(&[Band::new("", curve)], direction).unwrap();
    events.retain(|event| event.log10_p() < -3.0);
    events.sort_by(|a, b| a.time().total_cmp(&b.time()));
    events
}

fn exposures(events: &[BriefEvent]) -> Vec<f64> {
    events.iter().map(|event| (event.time() / CADENCE).round()).collect()
}

fn flare(i: f64, start: f64, height: f64, decay: f64) -> f64 {
    if i < start { 0.0 } else { height * ((start - i) / decay).exp() }
}

fn spotted(i: f64) -> f64 {
    1000.0 + 60.0 * (TAU * i / 400.0).sin() + 15.0 * (TAU * i / 190.0).sin()
}

#[test]
fn flares_smaller_than_the_spots_are_all_found_with_their_light() {
    let starts = [300.0, 1111.0, 1190.0, 2500.0, 3700.0];
    let curve =
        record(1, 4000, |i| spotted(i) + starts.iter().map(|&start| flare(i, start, 50.0, 4.0)).sum::<f64>());
    let events = significant(curve, Direction::Brighter);
    assert_eq!(exposures(&events), starts);
    for (event, start) in events.iter().zip(starts) {
        // A geometric series, of which the extent holds all but the end.
        let whole = 120.0 * 50.0 / (1.0 - (-0.25_f64).exp()) / spotted(start);
        let ratio = event.equivalent_duration().unwrap() / whole;
        assert!((0.85..1.08).contains(&ratio) && (event.amplitude() - 50.0).abs() < 4.0, "{ratio} {event:?}");
    }
}

#[test]
fn a_flare_with_several_peaks_is_one_event() {
    let peaks = |i| flare(i, 1000.0, 80.0, 6.0) + flare(i, 1009.0, 40.0, 5.0) + flare(i, 1022.0, 30.0, 8.0);
    let events = significant(record(2, 3000, |i| spotted(i) + peaks(i)), Direction::Brighter);
    assert_eq!(exposures(&events), [1000.0]);
    assert!(events[0].extent().contains(&(1030.0 * CADENCE)));
}

#[test]
fn dips_are_found_only_when_they_are_asked_for() {
    let curve = record(3, 3000, |i| spotted(i) + flare(i, 500.0, 40.0, 5.0) - flare(i, 2000.0, 40.0, 5.0));
    let found = |direction| exposures(&significant(curve.clone(), direction));
    assert_eq!(found(Direction::Brighter), [500.0]);
    assert_eq!(found(Direction::Fainter), [2000.0]);
    assert_eq!(found(Direction::Both), [500.0, 2000.0]);
}

#[test]
fn p_values_hold_for_heavy_tails_red_noise_and_cosmic_rays() {
    const RECORDS: u64 = 400;
    for (dof, memory, rays) in [(100.0, 0.0, 0), (4.0, 0.0, 0), (100.0, 0.9, 0), (100.0, 0.0, 8)] {
        let is_below_a_hundredth = |&seed: &u64| {
            let noise = StudentT::new(dof).unwrap().sample_iter(Xoshiro256PlusPlus::seed_from_u64(seed));
            let red = noise.scan(0.0, |level: &mut f64, step: f64| {
                *level = memory * *level + step;
                Some(*level)
            });
            let mut flux: Vec<f64> = red.take(1500).collect();
            (1..=rays).for_each(|ray| flux[170 * ray] += 6.0 * ray as f64);
            let curve = LightCurve::new(ValueKind::Flux, (0..1500).map(f64::from).collect(), flux).unwrap();
            brief_events(&[Band::new("", curve)], Direction::Brighter)
                .unwrap()
                .iter()
                .any(|event| event.log10_p() < -2.0)
        };
        // Four are expected at most, and more than nine come once in a hundred times.
        let count = (0..RECORDS).filter(is_below_a_hundredth).count();
        assert!(count <= 9, "{count} for {dof} degrees of freedom, memory {memory} and {rays} rays");
    }
}

#[test]
fn units_of_time_and_flux_change_nothing() {
    let curve = record(4, 2000, |i| spotted(i) + flare(i, 700.0, 15.0, 5.0));
    let scaled = |all: &[f64], factor: f64| all.iter().map(|x| factor * x).collect();
    let other = LightCurve::new(ValueKind::Flux, scaled(curve.time(), 86_400.0), scaled(curve.value(), 1e-9))
        .unwrap();
    let [own, other] = [curve, other].map(|curve| significant(curve, Direction::Brighter));
    assert!(own.len() == 1 && other.len() == 1 && (own[0].log10_p() - other[0].log10_p()).abs() < 1e-6);
}

#[test]
fn nightly_visits_and_short_or_constant_records_are_not_dense() {
    let is_dense = |time: Vec<f64>, value: fn(f64) -> f64| {
        let curve =
            LightCurve::new(ValueKind::Flux, time.clone(), time.into_iter().map(value).collect()).unwrap();
        brief_events(&[Band::new("", curve)], Direction::Brighter).is_some()
    };
    let (even, noise) = (|count| (0..count).map(f64::from), |t: f64| (t * t).sin());
    assert!(is_dense(even(500).collect(), noise));
    assert!(!is_dense(even(300).collect(), noise) && !is_dense(even(500).collect(), |_| 1.0));
    assert!(!is_dense(even(2000).map(|i| (i / 4.0).floor() + 0.01 * (i % 4.0)).collect(), noise));
}

#[test]
fn a_flare_does_not_take_in_the_wave_of_a_spot() {
    for (seed, period) in (0..12).zip([360.0, 940.0, 1440.0].into_iter().cycle()) {
        let star = |i: f64| 1000.0 + 30.0 * (TAU * i / period + seed as f64).sin();
        let events =
            significant(record(seed, 9000, |i| star(i) + flare(i, 3000.0, 100.0, 5.0)), Direction::Brighter);
        let whole = 120.0 * 100.0 / (1.0 - (-0.2_f64).exp()) / star(3000.0);
        let ratios: Vec<f64> =
            events.iter().map(|event| event.equivalent_duration().unwrap() / whole).collect();
        assert!(matches!(ratios[..], [0.85..1.1]), "{seed}: {ratios:?}");
    }
}

#[test]
fn repeated_times_and_missing_exposures_lose_no_flare() {
    let whole = record(5, 4000, |i| spotted(i) + flare(i, 1000.0, 80.0, 5.0));
    let twice: Vec<(usize, f64)> = (0..4000).flat_map(|row| [(row, 0.0), (row, 0.5)]).collect();
    let thinned = (0..4000)
        .filter(|&row| row == 1000 || ((row * row) as f64).sin() < 0.7)
        .map(|row| (row, 0.0))
        .collect();
    for rows in [twice, thinned] {
        let (time, flux) =
            rows.iter().map(|&(row, more)| (whole.time()[row], whole.value()[row] + more)).unzip();
        assert_eq!(
            exposures(&significant(
                LightCurve::new(ValueKind::Flux, time, flux).unwrap(),
                Direction::Brighter
            )),
            [1000.0]
        );
    }
}

#[test]
fn detrended_flux_has_no_equivalent_duration() {
    let events = significant(
        record(6, 3000, |i| spotted(i) - 1000.0 + flare(i, 900.0, 60.0, 5.0)),
        Direction::Brighter,
    );
    assert!(events.len() == 1 && events[0].equivalent_duration().is_none());
}
