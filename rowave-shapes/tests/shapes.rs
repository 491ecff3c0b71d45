//! Shapes against their formulas, and fits against the truth.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StudentT};
use rowave_curve::{Band, Direction, LightCurve, Observations, ValueKind};
use rowave_shapes::*;

const ALL: [&dyn Shape; 4] = [&PointLens, &Bazin, &Flare, &Outburst];

/// Random times in 1,000 days up to `last`, and the shape times `source` on `baseline`, with noise of scale 1.
fn observed(
    seed: u64,
    shape: &dyn Shape,
    truth: &[f64],
    [baseline, source]: [f64; 2],
    last: f64,
) -> (Vec<f64>, Vec<f64>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let time: Vec<f64> = (0..600).map(|_| random.random_range(0.0..1000.0)).filter(|&t| t < last).collect();
    let noise = StudentT::new(if seed.is_multiple_of(2) { 5.0 } else { 200.0 }).unwrap();
    let flux = shape
        .excess(truth, &time)
        .iter()
        .map(|x| baseline + source * x + noise.sample(&mut random))
        .collect();
    (time, flux)
}

fn band((time, flux): (Vec<f64>, Vec<f64>)) -> Band {
    Band::new("", LightCurve::new(ValueKind::Flux, time, flux).unwrap())
}

fn fit(bands: &[Band], shape: &dyn Shape) -> ShapeFit {
    Fluxes::new(bands, true, Direction::Brighter).unwrap().fit(shape).unwrap()
}

#[test]
fn shapes_have_their_closed_forms() {
    assert!((PointLens.excess(&[0.0, 10.0, 0.6], &[8.0])[0] + 1.0 - 3.0 / 5f64.sqrt()).abs() < 1e-12);
    let published = |t: f64| (-t / 20.0).exp() / (1.0 + (-t / 4.0).exp());
    let peak = 4.0 * 4f64.ln();
    assert!((Bazin.excess(&[peak, 5.0, 20.0], &[30.0])[0] - published(30.0) / published(peak)).abs() < 1e-12);
    assert_eq!(Flare.excess(&[0.0, 1.0, 4.0], &[-2.0, 8.0]), [(-2.0f64).exp(); 2]);
}

#[test]
fn the_check_passes_built_in_shapes_and_rejects_a_wrong_derivative() {
    struct Careless;
    impl Shape for Careless {
        fn name(&self) -> &str {
            "careless"
        }
        fn parameters(&self) -> &[Parameter] {
            Bazin.parameters()
        }
        fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>> {
            Bazin.starts(time, duration)
        }
        fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]) {
            Bazin.evaluate(parameters, time, excess, derivatives);
            derivatives.iter_mut().for_each(|slope| *slope *= 1.02);
        }
    }
    assert_eq!(ALL.map(check_shape), [const { Ok(()) }; 4]);
    assert!(check_shape(&Careless).unwrap_err().to_string().contains("derivative"));
}

#[test]
fn each_shape_is_recovered_and_fits_its_own_events_best() {
    let truths: [&[f64]; 4] =
        [&[500.0, 40.0, 0.3], &[500.0, 8.0, 40.0], &[500.0, 4.0, 30.0], &[500.0, 2.0, 50.0, 4.0]];
    for (own, truth) in truths.into_iter().enumerate() {
        let bands = [band(observed(1, ALL[own], truth, [0.0, 80.0], 1e3))];
        let fits = ALL.map(|shape| fit(&bands, shape));
        assert!(fits.iter().all(|other| other.cost() >= fits[own].cost()), "{own}: {fits:?}");
        let found = fits[own].parameters().iter().zip(fits[own].errors());
        assert!(
            found.zip(truth).all(|((found, error), truth)| (found - truth).abs() < 4.0 * error),
            "{:?}",
            fits[own]
        );
    }
}

#[test]
fn intervals_cover_the_truth_and_say_when_they_cannot() {
    let (truth, mut covered) = ([500.0, 40.0, 0.2], [0; 3]);
    for seed in 0..600 {
        let fit = fit(&[band(observed(seed, &PointLens, &truth, [50.0, 15.0], 1e3))], &PointLens);
        assert!(fit.is_constrained() && fit.anomaly() < 6.0, "{fit:?}");
        (0..3).for_each(|j| {
            covered[j] += usize::from((fit.parameters()[j] - truth[j]).abs() < fit.errors()[j])
        });
    }
    assert!(covered.iter().all(|count| (372..=444).contains(count)), "{covered:?} of 600");
    assert!(
        !fit(&[band(observed(1, &PointLens, &[500.0, 20.0, 0.9], [50.0, 8.0], 1e3))], &PointLens)
            .is_constrained()
    );
}

#[test]
fn bands_and_segments_have_their_own_light_in_magnitudes_and_difference_flux() {
    let truth = [500.0, 30.0, 0.1];
    let (time, flux) = observed(2, &PointLens, &truth, [100.0, 60.0], 1e3);
    let index: Vec<u32> = (0..600).map(|i| u32::from(i % 3 == 0)).collect();
    let mag =
        flux.iter().zip(&index).map(|(flux, &own)| 23.9 - 2.5 * flux.log10() - f64::from(own)).collect();
    let rows = Observations::new(ValueKind::Magnitude, time, mag)
        .errors(flux.iter().map(|flux| 1.0 / flux).collect());
    let magnitudes = rows.segments(vec!["a".into(), "b".into()], index).into_curve().unwrap();
    let in_second = magnitudes.segments().unwrap().index().iter().position(|&own| own == 1).unwrap();
    let fit = fit(
        &[Band::new("", magnitudes), band(observed(3, &PointLens, &truth, [0.0, 25.0], 1e3))],
        &PointLens,
    );
    let [first, second, difference] =
        [fit.light(0), fit.light_at(0, in_second), fit.light(1)].map(Option::unwrap);
    assert!(
        (first.source() - 60.0).abs() < 1.5
            && (first.blend() - 40.0).abs() < 1.5
            && (difference.source() - 25.0).abs() < 1.0
    );
    assert!(
        (second.source_fraction().unwrap() - 0.6).abs() < 0.02 && (second.value(0.0) - 17.9).abs() < 0.01
    );
    assert!(difference.source_fraction().is_none() && fit.colour_change() < 3.0);
}

#[test]
fn limits_bound_the_fit() {
    let (time, flux) = observed(4, &Bazin, &[500.0, 8.0, 40.0], [0.0, 12.0], 1e3);
    let (points, limits): (Vec<_>, Vec<_>) =
        time.into_iter().zip(flux).partition(|row| row.1 > 5.0 && (row.0 - 520.0).abs() < 60.0);
    let ((time, flux), bounds): ((Vec<f64>, _), Vec<f64>) =
        (points.into_iter().unzip(), limits.iter().map(|row| row.0).collect());
    let rows = Observations::new(ValueKind::Flux, time.clone(), flux).errors(vec![1.0; time.len()]);
    let fit =
        fit(&[Band::new("", rows.limits(bounds, vec![5.0; limits.len()]).into_curve().unwrap())], &Bazin);
    assert!(
        (fit.peak_time() - 500.0).abs() < 5.0
            && fit.phase() == Phase::Over
            && fit.light(0).unwrap().baseline() < 4.5,
        "{fit:?}"
    );
}

#[test]
fn phases_anomalies_and_colours() {
    let lens = |last| observed(5, &PointLens, &[500.0, 40.0, 0.3], [50.0, 30.0], last);
    let phases = [490.0, 520.0, 700.0].map(|last| fit(&[band(lens(last))], &PointLens).phase());
    assert_eq!(phases, [Phase::Rising, Phase::Fading, Phase::Over]);

    let (time, mut flux) = lens(1e3);
    flux.iter_mut().zip(&time).filter(|row| (row.1 - 530.0).abs() < 5.0).for_each(|row| *row.0 += 6.0);
    assert!(fit(&[band((time, flux))], &PointLens).anomaly() > 8.0);

    let cooling =
        [20.0, 45.0].map(|fall| band(observed(fall as u64, &Bazin, &[500.0, 8.0, fall], [0.0, 40.0], 1e3)));
    assert!(fit(&cooling, &Bazin).colour_change() > 8.0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_rows_give_a_finite_fit_or_none(
        rows in prop::collection::vec((prop_oneof![0.0..100.0, Just(5.0)], prop_oneof![-30.0..30.0, Just(1.0), Just(1e200)], 1e-9..1e3), 0..30),
        is_flux: bool,
    ) {
        let (time, (value, error)): (Vec<f64>, (Vec<f64>, Vec<f64>)) = rows.into_iter().map(|(t, y, e)| (t, (y, e))).unzip();
        let curve = LightCurve::with_errors(if is_flux { ValueKind::Flux } else { ValueKind::Magnitude }, time, value, error).unwrap();
        for fit in Fluxes::new(&[Band::new("", curve)], true, Direction::Brighter).iter().flat_map(|fluxes| ALL.map(|shape| fluxes.fit(shape))).flatten() {
            prop_assert!(fit.parameters().iter().all(|x| x.is_finite()) && !fit.anomaly().is_nan() && !fit.colour_change().is_nan());
        }
    }
}

#[test]
fn the_supernova_is_bazins_curve_under_the_documented_conversion() {
    let (peak, rise, fall) = (100.0, 4.0, 30.0_f64);
    let their_rise = 1.0 / (1.0 / rise + 1.0 / fall);
    let their_t0 = peak - their_rise * (fall / rise).ln();
    let theirs = |t: f64| (-(t - their_t0) / fall).exp() / (1.0 + (-(t - their_t0) / their_rise).exp());
    let time = [80.0, 95.0, 100.0, 120.0, 200.0];
    for (&t, ours) in time.iter().zip(rowave_shapes::Bazin.excess(&[peak, rise, fall], &time)) {
        assert!((ours - theirs(t) / theirs(peak)).abs() < 1e-12);
    }
}

#[test]
fn a_long_record_gives_the_lens_that_it_was_made_of() {
    let time: Vec<f64> = (0..30_000).map(|i| 0.01 * f64::from(i)).collect();
    let truth = [170.0, 6.0, 0.15];
    let light = time
        .iter()
        .zip(PointLens.excess(&truth, &time))
        .map(|(t, excess)| 100.0 + 40.0 * excess + 3.0 * (1e4 * t * t).sin());
    let curve = rowave_shapes::LightCurve::new(rowave_shapes::ValueKind::Flux, time.clone(), light.collect())
        .unwrap();
    let fluxes = rowave_shapes::Fluxes::new(
        &[rowave_shapes::Band::new("", curve)],
        true,
        rowave_shapes::Direction::Brighter,
    )
    .unwrap();
    let fit = fluxes.fit(&PointLens).unwrap();
    for ((found, error), truth) in fit.parameters().iter().zip(fit.errors()).zip(truth) {
        assert!(
            (found - truth).abs() < 4.0 * error && *error < 0.02 * truth,
            "{found} and {error} for {truth}"
        );
    }
}
