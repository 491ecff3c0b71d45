//! The peak against planted bumps, and the conformance check.

use rowave_curve::{Direction, LightCurve, ValueKind};
use rowave_em::Model;
use rowave_features::*;

/// A bump of height 2 at time 400, with half-widths 5 and 25, on a slope, and one wild point.
fn planted(flip_time: f64, flip_value: f64) -> LightCurve {
    let time: Vec<f64> = (0..1000).map(|i| f64::from(i) + 0.3 * f64::from(i).sin()).collect();
    let bump = |t: f64| 2.0 / (1.0 + ((t - 400.0) / if t < 400.0 { 5.0 } else { 25.0 }).powi(2));
    let mut flux: Vec<f64> =
        time.iter().map(|&t| flip_value * (bump(t) + 1e-3 * t + 0.05 * (t * t).sin())).collect();
    flux[800] += flip_value * 500.0;
    LightCurve::new(ValueKind::Flux, time.iter().map(|t| flip_time * t).collect(), flux).unwrap()
}

fn peak(curve: &LightCurve, direction: Direction) -> Peak {
    Subject::new(&Model::builder().build().unwrap().fit(curve).unwrap(), direction).peak()
}

#[test]
fn the_peak_is_the_planted_one() {
    let found = peak(&planted(1.0, 1.0), Direction::Brighter);
    assert!((found.time() - 400.0).abs() < 0.5, "{found:?}");
    assert!((found.amplitude() - 2.0).abs() < 0.05, "{found:?}");
    assert!((found.duration() - 30.0).abs() < 1.5, "{found:?}");
}

#[test]
fn a_mirrored_curve_has_the_mirrored_peak() {
    let found = peak(&planted(1.0, 1.0), Direction::Both);
    let mirrored = peak(&planted(-1.0, -1.0), Direction::Both);
    assert_eq!((found.direction(), mirrored.direction()), (Direction::Brighter, Direction::Fainter));
    assert!((found.time() + mirrored.time()).abs() < 1e-6);
    assert!((found.amplitude() - mirrored.amplitude()).abs() < 1e-6);
}

#[test]
fn built_in_features_conform() {
    let of_bumps = BumpFeature::ALL.iter().map(|feature| feature as &dyn Feature);
    for feature in of_bumps.chain([&Cusum as &dyn Feature, &DirectedVariation]) {
        assert_eq!(check_feature(feature), Ok(()), "{}", feature.name());
    }
}

#[test]
fn the_check_rejects_broken_features() {
    struct Broken(fn(&Subject) -> f64);
    impl Feature for Broken {
        fn name(&self) -> &str {
            "broken"
        }
        fn value(&self, subject: &Subject) -> f64 {
            self.0(subject)
        }
    }
    let verdict = |value| check_feature(&Broken(value)).unwrap_err().to_string();
    assert!(verdict(|s| s.peak().duration()).contains("units of time"));
    assert!(verdict(|s| s.fit().full().sigma()).contains("units of value"));
    assert!(verdict(|s| (s.fit().curve().len() as f64 - 10.0).ln()).contains("-inf on the short curve"));
}
