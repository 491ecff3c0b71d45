use rowave_basis::{BasisSize, Filter, Wavelet};
use rowave_curve::{LightCurve, ValueKind};

use crate::em::Solution;
use crate::model::Solved;
use crate::{Algorithm, Model, ModelError, NoiseModel, Solver};

fn require(holds: bool, why: String) -> Result<(), ModelError> {
    holds.then_some(()).ok_or(ModelError::Nonconforming(why))
}

/// Checks that `model`, with whatever basis and noise it has, fits a quiet curve and an event as plain, dense EM does.
///
/// # Errors
/// With what differs.
pub fn check_model(model: &Model) -> Result<(), ModelError> {
    compare_with_plain(model, model.noise())
}

fn compare_with_plain(model: &Model, noise: &dyn NoiseModel) -> Result<(), ModelError> {
    let plain =
        model.to_builder().algorithm(Algorithm::Plain).solver(Solver::Dense).tolerance(1e-9).build()?;
    // With so many points to a column, the likelihood has one mode.
    let points = (12 * model.basis().shape().size()).max(300) as u32;
    for (what, height) in [("a quiet curve", 0.0), ("an event", 4.0)] {
        let value = |i: f64| {
            height / (1.0 + (30.0 * i / f64::from(points) - 12.0).powi(2))
                + (i * i).sin()
                + (0.7 * i * i).cos().powi(3)
        };
        let time: Vec<f64> = (0..points).map(f64::from).collect();
        let curve = LightCurve::new(ValueKind::Flux, time.clone(), time.into_iter().map(value).collect());
        let curve = curve.map_err(|error| ModelError::Nonconforming(error.to_string()))?;
        let fit = |model: &Model| {
            let Solved { null, full, .. } = model
                .solve(&curve, noise)
                .map_err(|error| ModelError::Nonconforming(format!("on {what}, {error}")))?;
            let likelihood = |fit: &Solution| fit.log_density - 0.5 * f64::from(points) * fit.variance.ln();
            Ok::<_, ModelError>((2.0 * (likelihood(&full) - likelihood(&null)), full.variance.sqrt()))
        };
        let ((llr, sigma), (plain_llr, plain_sigma)) = (fit(model)?, fit(&plain)?);
        // The prior makes the two fixed points differ a little.
        require(
            (llr - plain_llr).abs() < 0.5 + 0.01 * plain_llr.abs()
                && (sigma / plain_sigma - 1.0).abs() < 0.02,
            format!(
                "on {what} llr is {llr} where plain EM gives {plain_llr}, and sigma is {:.3} of its own",
                sigma / plain_sigma
            ),
        )?;
    }
    Ok(())
}

/// Checks that `noise` keeps the rules of [`NoiseModel`]. Call it from a plugin's tests.
///
/// The weights are positive, never grow with the residual, and are the derivative of the log density;
/// the log density is a sum over points; a model that claims to be Student's t is; and a fit with it agrees with
/// plain EM, as in [`check_model`].
///
/// # Errors
/// With the rule that it breaks.
pub fn check_noise_model(noise: &dyn NoiseModel) -> Result<(), ModelError> {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-4 * b.abs() + 1e-9;
    let squares = [0.0, 0.013, 0.11, 0.53, 1.07, 2.3, 4.7, 9.9, 31.0, 107.0, 1e4];
    let mut weights = [f64::NAN; 11];
    noise.weights(&squares, &mut weights);

    require(!noise.name().is_empty(), "its name is empty".into())?;
    let one_by_one = squares.iter().map(|&u| noise.log_density(&[u])).sum();
    require(
        close(noise.log_density(&squares), one_by_one),
        "the log density is not a finite sum over points".into(),
    )?;
    require(weights.iter().all(|w| w.is_finite() && *w > 0.0), "a weight is not a positive number".into())?;
    require(weights.is_sorted_by(|a, b| a >= b), "the weight grows with the residual".into())?;
    for (&u, &weight) in squares.iter().zip(&weights).skip(1) {
        let step = 1e-5 * u;
        let expected = (noise.log_density(&[u - step]) - noise.log_density(&[u + step])) / step;
        require(
            close(weight, expected),
            format!("the weight at {u} is {weight}, but the density implies {expected}"),
        )?;
        let is_student = noise.degrees_of_freedom().is_none_or(|dof| close(weight, (dof + 1.0) / (dof + u)));
        require(is_student, "it states degrees of freedom but is not Student's t".into())?;
    }
    let basis = BasisSize::new(512, 32, 4).and_then(|size| Wavelet::new(Filter::default(), size));
    let basis = basis.map_err(|error| ModelError::Nonconforming(error.to_string()))?;
    compare_with_plain(&Model::builder().basis(basis).build()?, noise)
}
