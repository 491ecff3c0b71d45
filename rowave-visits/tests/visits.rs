//! Visits against cadences whose visits are known.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowave_curve::{Band, LightCurve, Observations, ValueKind};
use rowave_visits::Visits;

fn noise(i: usize) -> f64 {
    ((i * i) as f64 * 0.7).sin()
}

/// `exposures` ten minutes apart on each of 80 irregular nights, in units of which a day has `per_day`.
fn nightly(exposures: usize, per_day: f64, value: impl Fn(usize, usize) -> f64) -> Visits {
    let rows = || (0..80).flat_map(|night| (0..exposures).map(move |i| (night, i)));
    let time =
        rows().map(|(night, i)| per_day * ((3 * night + night % 3) as f64 + 0.007 * i as f64)).collect();
    let flux = rows().map(|(night, i)| value(night, i) + noise(night * exposures + i)).collect();
    Visits::of(&[Band::new("", LightCurve::new(ValueKind::Flux, time, flux).unwrap())], true)
}

#[test]
fn nights_are_found_in_any_unit_of_time() {
    for (exposures, per_day) in [(2, 1.0), (4, 86_400.0), (30, 1.0 / 365.25)] {
        assert_eq!(nightly(exposures, per_day, |_, _| 0.0).series()[0].len(), 80);
    }
}

#[test]
fn continuous_data_have_no_visits_to_join() {
    let time = (0..2000).map(|i| f64::from(i + 300 * (i / 1000)) / 720.0).collect();
    let curve = LightCurve::new(ValueKind::Flux, time, (0..2000).map(noise).collect()).unwrap();
    assert_eq!(Visits::of(&[Band::new("", curve)], true).series()[0].len(), 2000);
}

#[test]
fn errors_match_the_scatter_of_visits_whatever_their_exposures_share() {
    for shared in [0.0, 1.0, 10.0] {
        let visits = nightly(4, 1.0, |night, _| shared * noise(night + 1000));
        let series = &visits.series()[0];
        let square =
            series.value().iter().zip(series.error()).map(|(y, e)| (y / e).powi(2)).sum::<f64>() / 80.0;
        // The scale of a t with five degrees of freedom is below the standard deviation.
        assert!((0.8..2.0).contains(&square), "{shared}: {square}");
    }
}

#[test]
fn one_wild_exposure_does_not_move_its_visit() {
    let visits = nightly(4, 1.0, |night, i| if (night, i) == (40, 1) { 1000.0 } else { 0.0 });
    assert!(visits.series()[0].value()[40].abs() < 4.0);
}

#[test]
fn each_segment_has_its_own_level() {
    let flux = (0..100).map(|i| noise(i) + 50.0 * (i % 2) as f64).collect();
    let rows = Observations::new(ValueKind::Flux, (0..100).map(f64::from).collect(), flux);
    let curve =
        rows.segments(vec!["a".into(), "b".into()], (0..100).map(|i| i % 2).collect()).into_curve().unwrap();
    let visits = Visits::of(&[Band::new("", curve)], true);
    assert_eq!(visits.series().len(), 2);
    assert!(visits.series().iter().flat_map(|series| series.value()).all(|y| y.abs() < 4.0));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_rows_give_ascending_visits_with_finite_values(
        rows in prop::collection::vec((prop_oneof![0.0..100.0, Just(5.0)], prop_oneof![-1e3..1e3, Just(1.0), Just(1e200)], 1e-9..1e3), 0..60),
    ) {
        let (time, (value, error)): (Vec<f64>, (Vec<f64>, Vec<f64>)) = rows.into_iter().map(|(t, y, e)| (t, (y, e))).unzip();
        let curve = LightCurve::with_errors(ValueKind::Flux, time, value, error).unwrap();
        for series in Visits::of(&[Band::new("", curve)], true).series() {
            prop_assert!(series.time().is_sorted());
            prop_assert!(series.value().iter().all(|y| y.is_finite()) && series.error().iter().all(|e| *e > 0.0));
        }
    }
}

#[test]
fn the_median_is_that_of_the_sorted_values() {
    for (n, step) in (1..90).chain([999, 1000, 1001, 5000]).flat_map(|n| [(n, 1e-9), (n, 0.5)]) {
        let mut values: Vec<f64> = (0..n).map(|i| (noise(i + n) / step).round() * step).collect();
        let found = rowave_visits::robust::median(&mut values.clone());
        values.sort_by(f64::total_cmp);
        assert_eq!(found, 0.5 * (values[n / 2] + values[(n - 1) / 2]), "{values:?}");
    }
}

#[test]
fn the_vector_loops_give_what_plain_ones_do() {
    use rowave_visits::kernels::{highest_sum, running_sums, start_of_highest, sum_of_logarithms};
    for count in [1, 3, 4, 17, 130] {
        let values: Vec<f64> = (0..count).map(|i| ((i * i) as f64).sin()).collect();
        let running = running_sums(values.iter().copied());
        for width in 1..=count {
            let sums: Vec<f64> = values.windows(width).map(|run| run.iter().sum()).collect();
            let highest = sums.iter().copied().fold(f64::MIN, f64::max);
            assert!((highest_sum(&running, width) - highest).abs() < 1e-12);
            assert!((sums[start_of_highest(&running, width)] - highest).abs() < 1e-12);
        }
        let tied = running_sums(
            [0.1, 0.2, -9.7, 0.2, 0.1, -5.3, 0.15, 0.15].map(|value| value * count as f64).into_iter(),
        );
        assert_eq!(start_of_highest(&tied, 2), 0);
        // The product of these would overflow.
        let found = sum_of_logarithms([&values, &values], |[a, b]| (300.0 * a + 200.0 * b).exp());
        assert!((found - 500.0 * values.iter().sum::<f64>()).abs() < 1e-9);
        assert_eq!(sum_of_logarithms([&values, &values], |_| f64::NAN), f64::INFINITY);
    }
}
