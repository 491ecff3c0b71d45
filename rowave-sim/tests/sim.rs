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

/// Multiplies the light from day 500 on.
struct Step(f64);

impl Signal for Step {
    fn name(&self) -> &str {
        "step"
    }
    fn class(&self) -> Class {
        Class::Variable
    }
    fn draw(&self, time: &[f64], _: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        brightening
            .iter_mut()
            .zip(time)
            .filter(|row| *row.1 >= 500.0)
            .for_each(|row| *row.0 = 2.5 * self.0.log10());
        None
    }
}

fn injected(curve: LightCurve, factor: f64) -> LightCurve {
    let object = rowave_curve::Object::new("").with_band("", curve);
    inject(&object, &Step(factor), false, &mut Random::new(1, "", 0)).bands[0].curve().clone()
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

#[test]
fn injected_light_adds_in_flux_and_its_noise_follows_the_surveys_own_law() {
    let (time, random): (Vec<f64>, _) = ((0..1000).map(f64::from).collect(), &mut Random::new(2, "", 0));
    for floor in [0.01, 0.05] {
        let law = |mag: f64| floor + (0.1 - floor) * 10f64.powf(0.4 * (mag - 20.0));
        let mag: Vec<f64> = time.iter().map(|_| 20.0 + 0.1 * random.normal()).collect();
        let before = LightCurve::with_errors(
            ValueKind::Magnitude,
            time.clone(),
            mag.clone(),
            mag.iter().map(|&m| law(m)).collect(),
        );
        let after = injected(before.unwrap(), 10.0);
        let ((mean, scatter), (error, _)) =
            (mean_and_deviation(&after.value()[500..]), mean_and_deviation(&after.error().unwrap()[500..]));
        assert!(after.value()[..500] == mag[..500] && (mean - 17.5).abs() < 0.01);
        assert!(
            (error / law(17.5) - 1.0).abs() < 0.1 && (scatter / law(17.5) - 1.0).abs() < 0.15,
            "{error} and {scatter}"
        );
    }
    let flux = time.iter().map(|_| 100.0 + random.normal()).collect();
    let after = injected(LightCurve::new(ValueKind::Flux, time, flux).unwrap(), 2.0);
    assert!((mean_and_deviation(&after.value()[500..]).0 - 200.0).abs() < 0.3 && after.error().is_none());
}

#[test]
fn a_limit_becomes_a_point_only_where_the_light_exceeds_it() {
    let limits = rowave_curve::Observations::new(ValueKind::Magnitude, vec![], vec![])
        .limits((0..1000).map(f64::from).collect(), vec![20.0; 1000]);
    let after = injected(limits.into_curve().unwrap(), 10.0);
    assert_eq!((after.limits().len(), after.len(), after.time()[0]), (500, 500, 500.0));
    assert!((mean_and_deviation(after.value()).0 - (20.0 - 2.5 * 4f64.log10())).abs() < 0.02);
}
