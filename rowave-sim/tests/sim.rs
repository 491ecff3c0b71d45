//! Simulations against the distributions and formulas that they claim.

use rowave_curve::{LightCurve, ValueKind};
use rowave_sim::*;

#[test]
fn a_curve_depends_on_seed_and_index_alone() {
    let curve = |seed, index| Simulator::macho(seed).simulate(&SemiRegular, index).curve;
    assert_eq!(curve(1, 7), curve(1, 7));
    assert_ne!(curve(1, 7), curve(1, 8));
    assert_ne!(curve(1, 7), curve(7, 1));
}

#[test]
fn seasons_have_gaps_and_nights_with_several_points() {
    let curve = Simulator::new(Cadence::eros2(), Photometry::default(), 1).unwrap().simulate(&Quiet, 0).curve;
    let steps: Vec<f64> = curve.time().windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!((800..=1000).contains(&curve.len()));
    assert_eq!(steps.iter().filter(|&&step| step > 120.0).count(), 6);
    assert!(steps.iter().filter(|&&step| step < 0.4).count() > 100);
}

#[test]
fn noise_has_the_reported_scale_and_student_tails() {
    let mut photometry = Photometry::default();
    (photometry.magnitudes, photometry.trend, photometry.outlier_share) = ((20.0, 20.0), 0.0, 0.0);
    let simulator = Simulator::new(Cadence::unbroken(100_000, 100.0).unwrap(), photometry, 1).unwrap();
    let curve = simulator.simulate(&Quiet, 0).curve;
    let errors = curve.error().unwrap();
    let beyond = |z: f64| {
        curve.value().iter().zip(errors).filter(|(y, e)| (*y - 20.0).abs() > z * *e).count() as f64 / 1e5
    };
    // The two-sided 50% and 1% points of Student's t with 5 degrees of freedom.
    assert!((beyond(0.7267) - 0.5).abs() < 0.005 && (beyond(4.032) - 0.01).abs() < 0.001);
    assert!((errors.iter().map(|e| e.ln()).sum::<f64>() / 1e5 - 0.1f64.hypot(0.014).ln()).abs() < 0.005);
}

#[test]
fn an_unblended_lens_at_one_einstein_radius_magnifies_by_three_over_root_five() {
    let lens = Microlensing::default().max_impact_parameter(1e-3).unwrap().min_source_fraction(1.0).unwrap();
    let lens = lens.einstein_time_spread(0.0).unwrap();
    let draw = |time: &[f64; 3]| {
        let mut brightening = [0.0; 3];
        (lens.draw(time, &mut Random::new(1, "", 0), &mut brightening).unwrap().time, brightening[1])
    };
    let (peak, _) = draw(&[0.0, 1.0, 1e4]);
    assert!((draw(&[0.0, peak + 40.0, 1e4]).1 - 2.5 * (3.0 / 5f64.sqrt()).log10()).abs() < 1e-6);
}

#[test]
fn red_noise_has_its_correlation() {
    let time: Vec<f64> = (0..100_000).map(f64::from).collect();
    let x = Random::new(1, "", 0).red_noise(&time, 3.0);
    let covariance = |lag: usize| x.iter().zip(&x[lag..]).map(|(a, b)| a * b).sum::<f64>() / 1e5;
    assert!((covariance(0) - 1.0).abs() < 0.03 && (covariance(3) - (-1f64).exp()).abs() < 0.03);
}

#[test]
fn a_copied_cadence_keeps_times_errors_and_units() {
    let time: Vec<f64> = (0..50).map(f64::from).collect();
    let own = LightCurve::with_errors(ValueKind::Flux, time.clone(), vec![900.0; 50], vec![7.0; 50]).unwrap();
    let simulator =
        Simulator::new(Cadence::copied_from([own.clone()]).unwrap(), Photometry::default(), 1).unwrap();
    let curve = simulator.simulate(&Quiet, 0).curve;
    assert_eq!((curve.kind(), curve.time(), curve.error()), (ValueKind::Flux, own.time(), own.error()));
    assert!((curve.value().iter().sum::<f64>() / 50.0 - 900.0).abs() < 7.0);
    assert!(Cadence::copied_from([]).is_err());
}

#[test]
fn the_check_passes_built_in_signals_and_rejects_one_with_its_own_state() {
    struct Counting(std::sync::atomic::AtomicU32);
    impl Signal for Counting {
        fn name(&self) -> &str {
            "counting"
        }
        fn class(&self) -> Class {
            Class::Variable
        }
        fn draw(&self, _: &[f64], _: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
            brightening.fill(self.0.fetch_add(1, std::sync::atomic::Ordering::Relaxed).into());
            None
        }
    }
    for signal in signals() {
        assert_eq!(check_signal(&*signal), Ok(()), "{}", signal.name());
    }
    assert!(check_signal(&Counting(0.into())).unwrap_err().to_string().contains("another source"));
}
