use crate::{ModelError, NoiseModel};

/// Checks that `noise` keeps the rules of [`NoiseModel`]. Call it from a plugin's tests.
///
/// The weights are positive, never grow with the residual, and are the derivative of the log density;
/// the log density is a sum over points; and a model that claims to be Student's t is.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_noise_model(noise: &dyn NoiseModel) -> Result<(), ModelError> {
    let require = |holds: bool, why: String| holds.then_some(()).ok_or(ModelError::Nonconforming(why));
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
    Ok(())
}
