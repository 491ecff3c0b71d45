use argmin::core::{CostFunction, Error, Executor, Gradient, Hessian, State};
use argmin::solver::trustregion::{Steihaug, TrustRegion};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::linear::{Linear, dot, sigmoid};
use crate::{Classifier, ClassifyError, Samples, Trainer, Value};

/// Logistic regression under the weakly informative prior of Gelman et al. (2008).
///
/// Features are centred and divided by two standard deviations. By default the slopes then have
/// Cauchy(0, 2.5) priors and the intercept Cauchy(0, 10). The estimate is the posterior mode, which is
/// finite even when the classes are separable.
#[derive(Clone, Copy, Debug)]
pub struct Logistic {
    slope_scale: f64,
    intercept_scale: f64,
}

impl Default for Logistic {
    fn default() -> Self {
        Self { slope_scale: 2.5, intercept_scale: 10.0 }
    }
}

impl Trainer for Logistic {
    fn name(&self) -> &str {
        "logistic"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        Ok(Box::new(self.posterior_mode(samples)?))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        Linear::load(parameters, width)
    }
}

impl Logistic {
    /// With other scales for the Cauchy priors.
    ///
    /// # Errors
    /// Unless both are from 0.001 to 1e6.
    pub fn with_prior(slope_scale: f64, intercept_scale: f64) -> Result<Self, ClassifyError> {
        if [slope_scale, intercept_scale].iter().all(|scale| (1e-3..=1e6).contains(scale)) {
            Ok(Self { slope_scale, intercept_scale })
        } else {
            Err(ClassifyError::Training(format!(
                "prior scales must be from 0.001 to 1e6, not {slope_scale} and {intercept_scale}"
            )))
        }
    }

    /// The squared scale of a coefficient's prior.
    fn variance(self, index: usize) -> f64 {
        if index == 0 { self.intercept_scale.powi(2) } else { self.slope_scale.powi(2) }
    }

    pub(crate) fn posterior_mode(self, samples: &Samples) -> Result<Linear, ClassifyError> {
        samples.require_both_classes(1)?;
        let (scaled, scaling) = samples.scaled(2.0);
        let failed = |error: Error| ClassifyError::Training(error.to_string());
        let solver = TrustRegion::new(Steihaug::new().with_max_iters(100));
        let search = Executor::new(Posterior(&scaled, self), solver)
            .configure(|state| state.param(vec![0.0; samples.width() + 1]).max_iters(60))
            .run()
            .map_err(failed)?;

        let is_flat = |at: &&Vec<f64>| {
            Posterior(&scaled, self)
                .gradient(at)
                .is_ok_and(|slope| dot(&slope, &slope).sqrt() < 1e-5 * samples.len() as f64)
        };
        let mode = search.state().get_best_param().filter(is_flat);
        let mode =
            mode.ok_or_else(|| ClassifyError::Training("the search for the posterior mode stalled".into()))?;
        Ok(Linear { intercept: mode[0], slopes: mode[1..].to_vec() }.unscaled(&scaling))
    }
}

/// Minus the log posterior, as a function of the intercept followed by the slopes.
struct Posterior<'a>(&'a Samples, Logistic);

impl Posterior<'_> {
    fn log_odds(&self, at: &[f64]) -> impl Iterator<Item = (f64, &[f64], bool)> {
        self.0.iter().map(|(row, is_event)| (at[0] + dot(&at[1..], row), row, is_event))
    }
}

impl CostFunction for Posterior<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Error> {
        let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
        let misfit: f64 =
            self.log_odds(at).map(|(odds, _, is_event)| softplus(if is_event { -odds } else { odds })).sum();
        Ok(misfit + at.iter().enumerate().map(|(j, b)| (b * b / self.1.variance(j)).ln_1p()).sum::<f64>())
    }
}

impl Gradient for Posterior<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, at: &Vec<f64>) -> Result<Vec<f64>, Error> {
        let mut gradient: Vec<f64> =
            at.iter().enumerate().map(|(j, b)| 2.0 * b / (self.1.variance(j) + b * b)).collect();
        for (odds, row, is_event) in self.log_odds(at) {
            let excess = sigmoid(odds) - f64::from(is_event);
            gradient.iter_mut().zip([1.0].iter().chain(row)).for_each(|(sum, x)| *sum += excess * x);
        }
        Ok(gradient)
    }
}

impl Hessian for Posterior<'_> {
    type Param = Vec<f64>;
    type Hessian = Vec<Vec<f64>>;

    fn hessian(&self, at: &Vec<f64>) -> Result<Vec<Vec<f64>>, Error> {
        let size = at.len();
        let roots: Vec<f64> =
            self.log_odds(at).map(|(odds, ..)| (sigmoid(odds) * sigmoid(-odds)).sqrt()).collect();
        let design = Mat::from_fn(roots.len(), size, |i, j| {
            roots[i] * if j == 0 { 1.0 } else { self.0.row(i)[j - 1] }
        });
        let curvature = |j: usize| {
            2.0 * (self.1.variance(j) - at[j] * at[j]) / (self.1.variance(j) + at[j] * at[j]).powi(2)
        };
        let mut hessian = Mat::from_fn(size, size, |i, j| if i == j { curvature(j) } else { 0.0 });
        matmul(&mut hessian, Accum::Add, design.transpose(), &design, 1.0, Par::Seq);
        Ok((0..size).map(|j| hessian.col_as_slice(j).to_vec()).collect())
    }
}
