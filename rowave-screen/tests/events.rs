//! The rank tests against closed forms and a plain implementation, and the conformance check.

use rowave_curve::{Direction, LightCurve, ValueKind};
use rowave_em::{Fit, Model, Trend};
use rowave_screen::{EventTest, Test, check_event_test};
use statrs::distribution::{Beta, ContinuousCDF, Normal};

fn with_fit<T>(flux: Vec<f64>, look: impl Fn(&Fit) -> T) -> T {
    let curve = LightCurve::new(ValueKind::Flux, (0..flux.len()).map(|i| i as f64).collect(), flux).unwrap();
    look(&Model::builder().trend(Trend::Polynomial(2)).build().unwrap().fit(&curve).unwrap())
}

/// Evenly spread over -1 to 1, with no two neighbours both high.
fn scatter(i: usize) -> f64 {
    2.0 * (i as f64 * 0.618_033_988_749_895).fract() - 1.0
}

#[test]
fn the_highest_points_in_a_row_have_the_chance_of_drawing_them() {
    for (n, k) in [(200, 3), (1000, 4), (500, 5)] {
        let flux = (0..n).map(|i| scatter(i) + if (90..90 + k).contains(&i) { 50.0 } else { 0.0 }).collect();
        let ways: f64 = (0..k).map(|i| (n - i) as f64 / (i + 1) as f64).product();
        // Bonferroni's bound over the places and the eight lengths, at the runs' share of 0.3.
        let expected = ((n - k + 1) as f64 * 8.0 / ways / 0.3).log10();
        let [bump, joint] = with_fit(flux, |fit| {
            [Test::Bump, Test::Joint].map(|test| test.log10_p(fit, Direction::Brighter))
        });
        assert!((bump - expected).abs() < 1e-9, "{bump} against {expected}");
        assert!((joint - (expected - 0.8_f64.log10())).abs() < 1e-9);
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// What a quadratic in time leaves of `values`, by Gram-Schmidt.
fn without_trend(values: Vec<f64>) -> Vec<f64> {
    let n = values.len();
    let mut columns: Vec<Vec<f64>> =
        (0..3).map(|power| (0..n).map(|i| (i as f64 / n as f64).powi(power)).collect()).collect();
    columns.push(values);
    for (earlier, later) in (0..3).flat_map(|earlier| (earlier + 1..4).map(move |later| (earlier, later))) {
        let (term, column) = (&columns[earlier], &columns[later]);
        let share = dot(term, column) / dot(term, term);
        columns[later] = column.iter().zip(term).map(|(y, x)| y - share * x).collect();
    }
    columns.remove(3)
}

/// The normal scores of the residuals' ranks, by comparing all pairs, and their sum of squares as the tests take it.
/// Residuals count as tied within two steps of a scale that has 64 to each doubling of `|z| + 4`.
fn scores(fit: &Fit) -> (Vec<f64>, f64) {
    let step = |z: &f64| {
        let octave = (z.abs() / 4.0 + 1.0).log2().floor();
        let distance = (64.0 * (octave + (z.abs() + 4.0) / (4.0 * octave.exp2()) - 1.0)).floor();
        if *z < 0.0 { -1.0 - distance } else { distance }
    };
    let steps: Vec<f64> = fit.null().standardised_residuals().iter().map(step).collect();
    let n = steps.len() as f64;
    let score = |own: &f64| {
        let lead: f64 =
            steps.iter().filter(|other| (own - *other).abs() > 2.0).map(|other| (own - other).signum()).sum();
        Normal::standard().inverse_cdf(0.5 + 0.5 * lead / n)
    };
    let normal: Vec<f64> = steps.iter().map(score).collect();
    let (shrinkage, scores) = ((dot(&normal, &normal) / n).min(1.0), without_trend(normal));
    let total = dot(&scores, &scores) / shrinkage;
    (scores, total)
}

/// Noise with tails, so that few of the extreme ranks are tied, and a faint box of 96 points.
fn faint_box() -> Vec<f64> {
    let noise = |i: usize| Normal::standard().inverse_cdf(((i * i) as f64 * 0.414_213_562_373 + 0.3).fract());
    (0..900).map(|i| noise(i) + if (240..336).contains(&i) { 1.7 } else { 0.0 }).collect()
}

#[test]
fn a_faint_box_has_the_beta_tail_of_its_correlation() {
    with_fit(faint_box(), |fit| {
        let ((scores, total), template) =
            (scores(fit), without_trend((0..900).map(|i| f64::from((240..336).contains(&i))).collect()));
        let share = dot(&scores, &template).powi(2) / (total * dot(&template, &template));
        // One side of the tail, 34 places, 15 widths, and the boxes' share of 0.7.
        let expected = (0.5 * Beta::new(0.5, 448.0).unwrap().sf(share) * 34.0 * 15.0 / 0.7).log10();
        let found = Test::Bump.log10_p(fit, Direction::Brighter);
        assert!(expected < -8.0 && (found / expected - 1.0).abs() < 1e-3, "{found} against {expected}");
    });
}

#[test]
fn the_wavelet_test_has_the_beta_tail_of_what_the_basis_explains() {
    with_fit(faint_box(), |fit| {
        let (scores, total) = scores(fit);
        let projection = fit.project(&scores).unwrap();
        let used = projection.degrees_of_freedom - 1.0;
        let beta = Beta::new(0.5 * used, 0.5 * (897.0 - used)).unwrap();
        let (found, expected) =
            (Test::Wavelet.log10_p(fit, Direction::Both), beta.sf(projection.explained / total).log10());
        assert!(expected < -8.0 && (found / expected - 1.0).abs() < 1e-3, "{found} against {expected}");
    });
}

#[test]
fn the_check_passes_the_built_in_tests_and_rejects_broken_ones() {
    struct Broken(fn(&Fit) -> f64);
    impl EventTest for Broken {
        fn name(&self) -> String {
            "broken".into()
        }
        fn band_log10_p(&self, fit: &Fit, _: Direction) -> f64 {
            self.0(fit)
        }
    }
    for test in Test::ALL {
        assert_eq!(check_event_test(test), Ok(()), "{test:?}");
    }
    let verdict = |value| check_event_test(&Broken(value)).unwrap_err().to_string();
    assert!(verdict(|_| 0.5).contains("logarithm"));
    assert!(verdict(|fit| -fit.llr().abs()).contains("pure noise"));
    assert!(verdict(|_| 0.0).contains("misses"));
    assert!(verdict(|fit| -(fit.llr() - 300.0).max(0.0) * fit.null().sigma()).contains("units"));
}
