//! The solvers against each other, against the defining equations, and on degenerate curves.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Distribution;
use rowave_basis::{Basis, BasisSize, Filter, Wavelet};
use rowave_curve::{LightCurve, ValueKind};
use rowave_em::*;

/// Five seasons of t-distributed noise with errors that vary threefold, and a bump of `height`.
fn curve(seed: u64, n: usize, height: f64, dof: f64) -> LightCurve {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let noise = rand_distr::StudentT::new(dof).unwrap();
    let time: Vec<f64> =
        (0..n).map(|_| 365.0 * f64::from(rng.random_range(0..5)) + rng.random_range(0.0..250.0)).collect();
    let value = time
        .iter()
        .map(|t| 7.0 + height / (1.0 + ((t - 850.0) / 30.0).powi(2)) + noise.sample(&mut rng))
        .collect();
    let error = (0..n).map(|_| rng.random_range(1.0..3.0)).collect();
    LightCurve::with_errors(ValueKind::Flux, time, value, error).unwrap()
}

#[track_caller]
fn assert_same(a: &ModelBuilder, b: &ModelBuilder, curve: &LightCurve, tolerance: f64) {
    let converged =
        |model: &ModelBuilder| model.clone().tolerance(1e-18).build().unwrap().fit(curve).unwrap();
    let (a, b) = (converged(a), converged(b));
    let scores = a.null().standardised_residuals();
    let numbers = |fit: &Fit| {
        let projection = fit.project(&scores).unwrap();
        let mut all = vec![
            fit.llr(),
            fit.lpr(),
            fit.full().sigma(),
            projection.explained,
            projection.degrees_of_freedom,
        ];
        all.extend(
            fit.coefficients()
                .into_iter()
                .chain(fit.detail())
                .chain([fit.trend_at(700.0), fit.full_at(700.0)]),
        );
        all
    };
    for (at, (x, y)) in numbers(&a).into_iter().zip(numbers(&b)).enumerate() {
        assert!(
            (x - y).abs() <= tolerance * (1.0 + y.abs()),
            "number {at}: {x} against {y}, for {:?}",
            a.model()
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn banded_equals_dense_for_every_wavelet(seed: u64, n in 10..700usize, height in 0.0..30.0, use_errors: bool) {
        let curve = curve(seed, n, height, 4.0);
        for filter in Filter::built_in() {
            let model = Model::builder().basis(Wavelet::new(filter, BasisSize::default()).unwrap()).use_errors(use_errors);
            assert_same(&model, &model.clone().solver(Solver::Dense), &curve, 1e-7);
        }
    }

    #[test]
    fn banded_equals_dense_for_every_shape(seed: u64, n in 10..300usize, height in 0.0..30.0) {
        let curve = curve(seed, n, height, 4.0);
        for (grid, size, trend) in [(2, 2, 1), (16, 16, 2), (64, 32, 4), (256, 8, 1), (512, 64, 5), (4096, 256, 16)] {
            for name in ["haar", "db2", "sym4", "db5", "coif3"] {
                let basis = Wavelet::new(name.parse().unwrap(), BasisSize::new(grid, size, trend).unwrap()).unwrap();
                let model = Model::builder().basis(basis);
                assert!(model.clone().build().unwrap().is_banded());
                assert_same(&model, &model.clone().solver(Solver::Dense), &curve, 1e-7);
            }
        }
    }

    #[test]
    fn banded_equals_dense_for_few_points(seed: u64, height in 0.0..30.0, use_errors: bool) {
        for (n, trend) in (10..70).step_by(3).zip([Trend::Basis, Trend::Polynomial(2)].into_iter().cycle()) {
            let (curve, model) = (curve(seed, n, height, 3.0), Model::builder().trend(trend).use_errors(use_errors));
            assert_same(&model, &model.clone().solver(Solver::Dense), &curve, 1e-7);
        }
    }

    #[test]
    fn a_polynomial_from_its_moments_equals_the_dense_one(seed: u64, n in 40..700usize, use_errors: bool) {
        let curve = curve(seed, n, 5.0, 4.0);
        for degree in 0..=6 {
            let model = Model::builder().trend(Trend::Polynomial(degree)).use_errors(use_errors);
            assert_same(&model, &model.clone().solver(Solver::Dense), &curve, 1e-7);
        }
    }

    #[test]
    fn every_set_of_instructions_agrees_with_the_scalar_one(seed: u64, n in 10..2000usize, height in 0.0..30.0) {
        let curve = curve(seed, n, height, 4.0);
        for (trend, name) in [(Trend::Basis, "sym4"), (Trend::Polynomial(2), "sym4"), (Trend::Polynomial(4), "db6")] {
            let basis = Wavelet::new(name.parse().unwrap(), BasisSize::default()).unwrap();
            let scalar = Model::builder().basis(basis).trend(trend).use_errors(true).instructions(Instructions::Scalar);
            for instructions in Instructions::available().skip(1) {
                assert_same(&scalar, &scalar.clone().instructions(instructions), &curve, 1e-9);
            }
        }
    }

    #[test]
    fn the_tuned_paths_equal_the_plain_ones(seed: u64, n in 600..1200usize, height in 0.0..10.0) {
        let (curve, model) = (curve(seed, n, height, 8.0), Model::builder().use_errors(true));
        // Only a t that says so is augmented.
assert_same(&model.clone().algorithm(Algorithm::Plain), &model.clone().noise(Opaque(StudentT::default())), &curve, 1e-6);
        let em = model.clone().algorithm(Algorithm::Augmented);
        assert_same(&model, &em, &curve, 1e-6);
        assert_same(&em, &em.clone().solver(Solver::DenseQr), &curve, 1e-7);
    }
}

/// Hides that a model is Student's t, so that it takes the plain path.
struct Opaque(StudentT);

impl NoiseModel for Opaque {
    fn name(&self) -> String {
        "opaque".into()
    }
    fn log_density(&self, squares: &[f64]) -> f64 {
        self.0.log_density(squares)
    }
    fn weights(&self, squares: &[f64], weights: &mut [f64]) {
        self.0.weights(squares, weights);
    }
}

#[test]
fn the_answer_solves_the_defining_equations() {
    let curve = curve(3, 900, 12.0, 5.0);
    let fit = Model::builder().build().unwrap().fit(&curve).unwrap();
    let (b, s, w, r) = (fit.coefficients(), fit.full().sigma(), fit.full().weights(), fit.full().residuals());
    let cells: Vec<usize> =
        curve.time().iter().map(|t| ((t - curve.time()[0]) / curve.span() * 2047.0 + 0.5) as usize).collect();
    let (mut column, mut left) = (vec![0.0; 2048], curve.value().to_vec());
    for (j, b) in b.iter().enumerate() {
        Wavelet::default().column(j, &mut column);
        let pull: f64 = (0..900).map(|i| column[cells[i]] * w[i] * r[i]).sum();
        assert!((pull - if j == 0 { 0.0 } else { 0.01 * b }).abs() < 1e-4, "column {j}");
        left.iter_mut().zip(&cells).for_each(|(y, &cell)| *y -= b * column[cell]);
    }
    assert!(left.iter().zip(&r).all(|(a, b)| (a - b).abs() < 1e-10));
    let squares =
        (0..900).map(|i| w[i] * r[i] * r[i]).sum::<f64>() + 0.01 * b[1..].iter().map(|b| b * b).sum::<f64>();
    assert!((squares / (w.iter().sum::<f64>() + 1.27) / (s * s) - 1.0).abs() < 1e-6);
}

#[test]
fn the_default_tolerance_stops_close_to_the_fixed_point() {
    let (usual, exact) =
        (Model::builder().build().unwrap(), Model::builder().tolerance(1e-18).build().unwrap());
    for seed in 0..200 {
        let curve = curve(seed, 50 + 10 * seed as usize, (seed % 20) as f64, 4.0);
        let (usual, exact) = (usual.fit(&curve).unwrap(), exact.fit(&curve).unwrap());
        assert!(
            (usual.llr() - exact.llr()).abs() < 2e-3,
            "seed {seed}: {} against {}",
            usual.llr(),
            exact.llr()
        );
        assert!((usual.full().sigma() / exact.full().sigma() - 1.0).abs() < 3e-5, "seed {seed}");
    }
}

#[test]
fn each_algorithm_needs_fewer_iterations_than_the_last() {
    let total = |algorithm| -> usize {
        let model = Model::builder().algorithm(algorithm).build().unwrap();
        (0..10).map(|seed| model.fit(&curve(seed, 900, 0.0, 5.0)).unwrap().full().iterations()).sum()
    };
    assert!(total(Algorithm::Plain) > total(Algorithm::Augmented));
    assert!(total(Algorithm::Augmented) > 3 * total(Algorithm::Accelerated));
}

#[test]
fn degrees_of_freedom_are_recovered() {
    let model = Model::builder().noise(StudentT::estimated()).build().unwrap();
    for dof in [3.0, 6.0] {
        let estimate = model.fit(&curve(5, 20_000, 0.0, dof)).unwrap().noise().degrees_of_freedom().unwrap();
        assert!((estimate / dof - 1.0).abs() < 0.12, "{estimate} for {dof}");
    }
}

#[test]
fn gaussian_noise_gives_the_least_squares_line() {
    let curve = curve(7, 200, 0.0, 3.0);
    let fit =
        Model::builder().noise(Gaussian).trend(Trend::Polynomial(1)).build().unwrap().fit(&curve).unwrap();
    let mean = |x: &[f64]| x.iter().sum::<f64>() / 200.0;
    let (t, y) = (mean(curve.time()), mean(curve.value()));
    let pairs = curve.time().iter().zip(curve.value());
    let slope = pairs.map(|(a, b)| (a - t) * (b - y)).sum::<f64>()
        / curve.time().iter().map(|a| (a - t).powi(2)).sum::<f64>();
    assert!((fit.trend_at(100.0) - (y + slope * (100.0 - t))).abs() < 1e-8);
}

#[test]
fn degenerate_curves_get_an_answer_or_a_reason() {
    let ramp: Vec<f64> = (0..50).map(f64::from).collect();
    let spike: Vec<f64> = (0..50).map(|i| f64::from(i == 20)).collect();
    let two_times: Vec<f64> = (0..50).map(|i| f64::from(i % 2)).collect();
    let huge: Vec<f64> = ramp.iter().map(|t| if *t == 7.0 { 1e300 } else { t.sin() }).collect();
    for trend in [Trend::Basis, Trend::Polynomial(2)] {
        let model = Model::builder().trend(trend).build().unwrap();
        let llr = |time: &[f64], value: &[f64]| {
            model
                .fit(&LightCurve::new(ValueKind::Flux, time.to_vec(), value.to_vec()).unwrap())
                .map(|fit| fit.llr())
        };
        assert_eq!(llr(&ramp[..9], &ramp[..9]), Err(FitError::TooFewPoints { actual: 9, minimum: 10 }));
        assert_eq!(llr(&[1.0; 50], &ramp), Err(FitError::NoTimeSpan));
        assert_eq!(llr(&ramp, &[1.0; 50]), Err(FitError::Constant));
        for (time, value) in
            [(&ramp, &ramp), (&ramp, &spike), (&two_times, &ramp), (&ramp, &huge), (&huge, &ramp)]
        {
            assert!(llr(time, value).unwrap().is_finite());
        }
    }
    // Where about five values in six are equal, the variance is on the brink of collapsing.
    for (odd_ones, model) in (90..110).flat_map(|odd| {
        [Trend::Basis, Trend::Polynomial(2)].map(|trend| (odd, Model::builder().trend(trend)))
    }) {
        let value =
            (0..600).map(|i| if i * 277 % 600 < odd_ones { (-1f64).powi(i / 3) } else { 0.0 }).collect();
        let curve = LightCurve::new(ValueKind::Flux, (0..600).map(f64::from).collect(), value).unwrap();
        assert!(model.build().unwrap().fit(&curve).is_ok(), "{odd_ones} odd values");
    }
    let hasty = Model::builder().max_iterations(2).build().unwrap();
    assert_eq!(hasty.fit(&curve(1, 300, 5.0, 3.0)).unwrap_err(), FitError::NotConverged { iterations: 2 });
}

#[test]
fn bad_settings_are_refused() {
    assert!(StudentT::new(f64::NAN).is_err());
    assert!(Model::builder().prior_precision(0.0).build().is_err());
    assert!(Model::builder().tolerance(f64::NAN).build().is_err());
    assert!(Model::builder().min_points(0).build().is_err());
}

#[test]
fn the_check_passes_built_in_noise_and_rejects_a_mismatch() {
    struct Mismatched;
    impl NoiseModel for Mismatched {
        fn name(&self) -> String {
            "mismatched".into()
        }
        fn log_density(&self, squares: &[f64]) -> f64 {
            Gaussian.log_density(squares)
        }
        fn weights(&self, squares: &[f64], weights: &mut [f64]) {
            StudentT::default().weights(squares, weights);
        }
    }
    for noise in [&Gaussian as &dyn NoiseModel, &StudentT::default(), &StudentT::estimated()] {
        check_noise_model(noise).unwrap();
    }
    assert!(check_noise_model(&Mismatched).unwrap_err().to_string().contains("the density implies"));
}

/// A Laplace law with a rounded peak. Unlike a t's, its weights do not sum to the number of points.
struct SmoothLaplace;

impl rowave_em::NoiseModel for SmoothLaplace {
    fn name(&self) -> String {
        "smooth-laplace".into()
    }

    fn log_density(&self, squares: &[f64]) -> f64 {
        -squares.iter().map(|u| (u + 0.1).sqrt()).sum::<f64>()
    }

    fn weights(&self, squares: &[f64], weights: &mut [f64]) {
        weights.iter_mut().zip(squares).for_each(|(w, u)| *w = (u + 0.1).sqrt().recip());
    }
}

#[test]
fn any_noise_model_gets_the_scale_that_maximises_its_likelihood() {
    use rowave_em::{Algorithm, LightCurve, Model, NoiseModel, ValueKind};

    rowave_em::check_noise_model(&SmoothLaplace).unwrap();
    let time: Vec<f64> = (0..900).map(f64::from).collect();
    let curve =
        LightCurve::new(ValueKind::Flux, time.clone(), time.iter().map(|t| (t * t).sin().powi(3)).collect())
            .unwrap();
    for algorithm in [Algorithm::Accelerated, Algorithm::Augmented, Algorithm::Plain] {
        let boxed: Box<dyn NoiseModel> = Box::new(SmoothLaplace);
        let fit = Model::builder().noise(boxed).algorithm(algorithm).build().unwrap().fit(&curve).unwrap();
        for part in [fit.null(), fit.full()] {
            let likelihood = |scale: f64| {
                let squares: Vec<f64> = part.residuals().iter().map(|r| (r / scale).powi(2)).collect();
                SmoothLaplace.log_density(&squares) - 900.0 * scale.ln()
            };
            let sigma = part.sigma();
            assert!(
                likelihood(sigma) > likelihood(0.96 * sigma).max(likelihood(1.04 * sigma)),
                "{algorithm:?}"
            );
        }
        assert!(fit.llr() > 0.0);
    }
}
