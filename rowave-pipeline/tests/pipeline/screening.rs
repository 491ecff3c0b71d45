//! Statuses, the screen and the veto.

use rowave_pipeline::curve::{LightCurve, ValueKind};
use rowave_pipeline::{Detection, Detector, NamedCurve, Preset, Screen, Status};

pub fn star(id: usize, height: f64) -> NamedCurve {
    let time: Vec<f64> = (0..800).map(f64::from).collect();
    let mag = time
        .iter()
        .map(|t| 18.0 - height / (1.0 + ((t - 300.0) / 12.0).powi(2)) + 0.03 * (t * t + t * id as f64).sin());
    NamedCurve::new(
        id.to_string(),
        LightCurve::new(ValueKind::Magnitude, time.clone(), mag.collect()).unwrap(),
    )
}

#[test]
fn a_field_is_vetoed_from_twenty_candidates() {
    let field = |i| ["echo", "busy", ""][(i >= 20) as usize + (i >= 39) as usize];
    let mut curves: Vec<_> = (0..70).map(|i| star(i, 0.7).in_field(field(i))).collect();
    curves.push(star(70, 0.0).in_field("busy"));
    let detector = Detector::new(Preset::Paper).unwrap();
    let results = detector.detect(&curves).unwrap();
    for (i, result) in results.iter().enumerate() {
        assert_eq!(
            (result.is_screened(), result.is_vetoed(), result.is_candidate()),
            (i < 70, i < 20, (20..70).contains(&i))
        );
    }
    let unvetoed = detector.measure_all(&curves).detections(&Screen::default().veto_count(0)).unwrap();
    assert!(unvetoed[..70].iter().all(Detection::is_candidate));
}

#[test]
fn unfit_curves_have_a_status_and_are_no_tests() {
    let ramp: Vec<f64> = (0..20).map(f64::from).collect();
    let curve = |time: &[f64], value: &[f64]| {
        NamedCurve::new("", LightCurve::new(ValueKind::Flux, time.into(), value.into()).unwrap())
    };
    let curves =
        [curve(&ramp[..9], &ramp[..9]), curve(&ramp, &[1.0; 20]), curve(&[1.0; 20], &ramp), star(0, 0.7)];
    let results = Detector::new(Preset::Paper).unwrap().detect(&curves).unwrap();
    let statuses: Vec<Status> = results.iter().map(|result| result.measurement().status()).collect();
    assert_eq!(statuses, [Status::TooFewPoints, Status::Constant, Status::NoTimeSpan, Status::Ok]);
    let unadjusted = results[3].measurement().statistics().unwrap().log10_p;
    assert!((results[3].log10_q().unwrap() - unadjusted).abs() < 1e-9 && results[0].log10_q().is_none());
}

#[test]
fn features_are_for_screened_curves_unless_all_are_asked_for() {
    let curves = [star(1, 0.0), star(2, 0.7)];
    for all in [false, true] {
        let results =
            Detector::builder(Preset::Paper).all_features(all).build().unwrap().detect(&curves).unwrap();
        assert_eq!([0, 1].map(|i| results[i].measurement().features().is_some()), [all, true]);
    }
}

#[test]
fn a_looser_screen_than_was_fitted_for_is_refused() {
    let mut measured = Detector::new(Preset::Paper).unwrap().measure_all(&[star(1, 0.0)]);
    assert!(measured.detections(&Screen::default().fdr(0.1)).unwrap_err().to_string().contains("fit again"));
    assert!(measured.detections(&Screen::default().fdr(f64::NAN)).is_err());
    assert!(measured.detections(&Screen::default().fdr(1e-6)).is_ok());
}

#[test]
fn curves_in_memory_make_objects_and_keep_their_order() {
    let band = |name| (0..15).map(move |i| star(i, 0.7).in_band(name).in_field("f"));
    let curves: Vec<_> = band("g").chain(band("r")).collect();
    let results = Detector::new(Preset::Paper).unwrap().detect(&curves).unwrap();
    assert_eq!(results.len(), 30);
    for (curve, result) in curves.iter().zip(&results) {
        assert_eq!(
            (result.measurement().id(), result.measurement().band(), result.is_candidate()),
            (curve.id(), curve.band(), true)
        );
    }
}
