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
    FittedCurve::new(&Model::builder().build().unwrap().fit(curve).unwrap(), direction).peak()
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
    struct Broken(fn(&FittedCurve) -> f64);
    impl Feature for Broken {
        fn name(&self) -> &str {
            "broken"
        }
        fn value(&self, fitted: &FittedCurve) -> f64 {
            self.0(fitted)
        }
    }
    let verdict = |value| check_feature(&Broken(value)).unwrap_err().to_string();
    assert!(verdict(|s| s.peak().duration()).contains("units of time"));
    assert!(verdict(|s| s.fit().full().sigma()).contains("units of value"));
    assert!(verdict(|s| (s.fit().curve().len() as f64 - 10.0).ln()).contains("-inf on the short curve"));
}

/// A Lorentzian of height 10 and half-width 20 in 2,000 points, whose noise is 0.5 with alternating sign.
#[test]
fn bump_features_have_their_closed_forms() {
    let (n, height, width, noise) = (2000.0, 10.0, 20.0, 0.5_f64);
    let time: Vec<f64> = (0..2000).map(f64::from).collect();
    let flux: Vec<f64> = time
        .iter()
        .map(|t| height / (1.0 + ((t - 999.5) / width).powi(2)) + noise * (1.0 - 2.0 * (t % 2.0)))
        .collect();
    let curve = LightCurve::new(ValueKind::Flux, time, flux.clone()).unwrap();
    let fit = Model::builder().build().unwrap().fit(&curve).unwrap();

    // The integrals of the bump and of its square, less what the baseline's level takes.
    let area = 2.0 * width * (0.5 * n / width).atan();
    let gain = height * height * (0.5 * std::f64::consts::PI * width - area * area / n);
    // The allowances: a hundredth of the squared point-to-point scatter, and 4% of the height.
    let floor = 0.01 * (2.0 * noise / 2.0_f64.sqrt() / 0.6745).powi(2) + (0.04 * height).powi(2);
    let scatter = noise * noise + floor;
    let mean = flux.iter().sum::<f64>() / n;
    let variance = flux.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / (n - 1.0);
    let walk: Vec<f64> = flux
        .iter()
        .scan(0.0, |sum, y| {
            Some(*sum + (y - mean).powi(2) / variance - (n - 1.0) / n).inspect(|next| *sum = *next)
        })
        .collect();
    let range = walk.iter().copied().fold(f64::MIN, f64::max) - walk.iter().copied().fold(f64::MAX, f64::min);

    let fitted = FittedCurve::new(&fit, Direction::Brighter);
    for (feature, expected, tolerance) in [
        (BumpFeature::Strength, (gain / scatter).ln_1p(), 0.02),
        (BumpFeature::Share, gain / (gain + n * noise * noise), 0.002),
        (BumpFeature::Redness, (scatter / (2.0 * noise * noise + floor)).ln(), 0.01),
        (BumpFeature::Width, (2.0 * width / (n - 1.0)).ln(), 0.03),
        (BumpFeature::Baseline, 1.0 - 6.0 * width / n, 0.002),
        (BumpFeature::Height, (height / scatter.sqrt()).ln_1p(), 0.01),
        (BumpFeature::Concentration, range / n, 1e-9),
    ] {
        let found = feature.value(&fitted);
        assert!((found - expected).abs() < tolerance, "{feature:?}: {found} against {expected}");
    }
}

#[test]
fn a_second_bump_and_a_dip_are_rivals_by_their_squared_heights() {
    let time: Vec<f64> = (0..4000).map(f64::from).collect();
    let bump = |t: f64, peak: f64| 1.0 / (1.0 + ((t - peak) / 8.0).powi(2));
    let flux = time.iter().map(|&t| {
        12.0 * bump(t, 2000.0) + 6.0 * bump(t, 1000.0) - 3.0 * bump(t, 3000.0) + 0.1 * (1.0 - 2.0 * (t % 2.0))
    });
    let curve = LightCurve::new(ValueKind::Flux, time.clone(), flux.collect()).unwrap();
    let fit = Model::builder().build().unwrap().fit(&curve).unwrap();
    for (feature, ratio) in [(BumpFeature::OverRival, 4.0_f64), (BumpFeature::OverOpposite, 16.0)] {
        // Rivals are found on a grid, with a template that is cut off, so they lose up to a tenth of their gain.
        let excess = feature.value(&FittedCurve::new(&fit, Direction::Brighter)) - ratio.ln();
        assert!((-0.03..0.1).contains(&excess), "{feature:?}: {excess}");
    }
}
