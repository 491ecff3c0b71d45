use argmin::core::{CostFunction, Error, Executor, Gradient, Hessian, State};
use argmin::solver::trustregion::{Steihaug, TrustRegion};
use faer::linalg::matmul::matmul;
use faer::linalg::solvers::Solve;
use faer::{Accum, Col, Mat, Par, Side};

use crate::ClassSamples;
use crate::classes::train_each;
use crate::linear::{Linear, dot, sigmoid};
use crate::quadratic::{self, Quadratic};
use crate::{Classifier, ClassifyError, Samples, Trainer, Value};

/// The prior's scale for a product, over that for a feature. Most products matter little.
const PRODUCT_SCALE: f64 = 0.2;
/// The same for classes. Strong events tell those apart without fail, so only the prior keeps their rules smooth.
const CLASS_PRODUCT_SCALE: f64 = 0.06;

/// Logistic regression under the weakly informative prior of Gelman et al. (2008).
///
/// Features are centred and divided by two standard deviations. By default the slopes then have
/// Cauchy(0, 2.5) priors and the intercept Cauchy(0, 10). The estimate is the posterior mode, which is
/// finite even when the classes are separable.
#[derive(Clone, Copy, Debug)]
pub struct Logistic {
    slope_scale: f64,
    intercept_scale: f64,
    has_products: bool,
}

impl Default for Logistic {
    fn default() -> Self {
        Self { slope_scale: 2.5, intercept_scale: 10.0, has_products: false }
    }
}

impl Trainer for Logistic {
    fn name(&self) -> &str {
        "logistic"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        Ok(if self.has_products {
            Box::new(self.quadratic_mode(samples, PRODUCT_SCALE)?)
        } else {
            Box::new(self.posterior_mode(samples)?)
        })
    }

    fn train_classes(&self, samples: &ClassSamples) -> Result<Box<dyn Classifier>, ClassifyError> {
        train_each(samples, &|samples| match self.has_products {
            true => Ok(Box::new(self.quadratic_mode(samples, CLASS_PRODUCT_SCALE)?)),
            false => self.train(samples),
        })
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        if parameters.get("scaling").is_some() {
            Quadratic::load(parameters, width)
        } else {
            Linear::load(parameters, width)
        }
    }
}

impl Logistic {
    /// With other scales for the Cauchy priors.
    ///
    /// # Errors
    /// Unless both are from 0.001 to 1e6.
    pub fn with_prior(slope_scale: f64, intercept_scale: f64) -> Result<Self, ClassifyError> {
        if [slope_scale, intercept_scale].iter().all(|scale| (1e-3..=1e6).contains(scale)) {
            Ok(Self { slope_scale, intercept_scale, has_products: false })
        } else {
            Err(ClassifyError::Training(format!(
                "prior scales must be from 0.001 to 1e6, not {slope_scale} and {intercept_scale}"
            )))
        }
    }

    /// Adds the product of every two standardised features as a further input, with a prior a fifth as wide.
    #[must_use]
    pub fn with_products(self) -> Self {
        Self { has_products: true, ..self }
    }

    /// With hundreds of terms, Newton's steps on a bound of the prior are much quicker than a trust region.
    fn quadratic_mode(self, samples: &Samples, product_scale: f64) -> Result<Quadratic, ClassifyError> {
        const MOST_STEPS: usize = 100;
        samples.require_both_classes(1)?;
        let (width, scaling) = (samples.width(), samples.scaled(1.0).1);
        let mut expanded = Samples::new(quadratic::count(width));
        samples
            .iter()
            .try_for_each(|(row, is_event)| expanded.push(&quadratic::terms(&scaling, row), is_event))?;
        let (scaled, inner) = expanded.scaled(2.0);
        drop(expanded);
        let variance = |j: usize| self.variance(j) * if j > width { product_scale.powi(2) } else { 1.0 };
        let posterior = Posterior(&scaled, &variance);
        let mut at = vec![0.0; scaled.width() + 1];
        let mut cost = posterior.value(&at);
        let mut of_data = Mat::new();
        for steps in 0..MOST_STEPS {
            // The data's share is nearly all of the work, and soon changes far less than the prior's.
            if steps < 8 || steps % 8 == 0 {
                of_data = posterior.curvature(&at, |_| 0.0, 1e-4);
            }
            let mut hessian = of_data.clone();
            at.iter().enumerate().for_each(|(j, b)| hessian[(j, j)] += 2.0 / (variance(j) + b * b));
            let (slope, factor) = (posterior.slope(&at), hessian.llt(Side::Lower).map_err(|_| stalled())?);
            let step = factor.solve(Col::from_fn(at.len(), |j| slope[j]));
            let shortened = (0..30).map(|halvings| {
                (0..at.len()).map(|j| at[j] - step[j] * 0.5_f64.powi(halvings)).collect::<Vec<_>>()
            });
            let Some((lower, next)) =
                shortened.map(|next| (posterior.value(&next), next)).find(|next| next.0 <= cost)
            else {
                break;
            };
            at = next;
            if std::mem::replace(&mut cost, lower) - lower < 1e-6 * lower {
                break;
            }
        }
        let Linear { intercept, slopes } =
            Linear { intercept: at[0], slopes: at[1..].to_vec() }.unscaled(&inner);
        Ok(Quadratic { scaling, intercept, slopes })
    }

    /// The squared scale of a coefficient's prior.
    fn variance(self, index: usize) -> f64 {
        if index == 0 { self.intercept_scale.powi(2) } else { self.slope_scale.powi(2) }
    }

    pub(crate) fn posterior_mode(self, samples: &Samples) -> Result<Linear, ClassifyError> {
        samples.require_both_classes(1)?;
        let (scaled, scaling) = samples.scaled(2.0);
        let failed = |error: Error| ClassifyError::Training(error.to_string());
        let variance = |j: usize| self.variance(j);
        let solver = TrustRegion::new(Steihaug::new().with_max_iters(100));
        let search = Executor::new(Posterior(&scaled, &variance), solver)
            .configure(|state| state.param(vec![0.0; samples.width() + 1]).max_iters(60))
            .run()
            .map_err(failed)?;

        let is_flat = |at: &&Vec<f64>| {
            Posterior(&scaled, &variance)
                .gradient(at)
                .is_ok_and(|slope| dot(&slope, &slope).sqrt() < 1e-5 * samples.len() as f64)
        };
        let mode = search.state().get_best_param().filter(is_flat);
        let mode = mode.ok_or_else(stalled)?;
        Ok(Linear { intercept: mode[0], slopes: mode[1..].to_vec() }.unscaled(&scaling))
    }
}

fn stalled() -> ClassifyError {
    ClassifyError::Training("the search for the posterior mode stalled".into())
}

/// Minus the log posterior, as a function of the intercept followed by the slopes. The function gives the squared
/// scale of each one's prior.
struct Posterior<'a>(&'a Samples, &'a dyn Fn(usize) -> f64);

impl Posterior<'_> {
    fn log_odds(&self, at: &[f64]) -> impl Iterator<Item = (f64, &[f64], bool)> {
        self.0.iter().map(|(row, is_event)| (at[0] + dot(&at[1..], row), row, is_event))
    }

    fn value(&self, at: &[f64]) -> f64 {
        let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
        let misfit: f64 =
            self.log_odds(at).map(|(odds, _, is_event)| softplus(if is_event { -odds } else { odds })).sum();
        misfit + at.iter().enumerate().map(|(j, b)| (b * b / self.1(j)).ln_1p()).sum::<f64>()
    }

    fn slope(&self, at: &[f64]) -> Vec<f64> {
        let mut gradient: Vec<f64> =
            at.iter().enumerate().map(|(j, b)| 2.0 * b / (self.1(j) + b * b)).collect();
        for (odds, row, is_event) in self.log_odds(at) {
            let excess = sigmoid(odds) - f64::from(is_event);
            gradient[0] += excess;
            gradient[1..].iter_mut().zip(row).for_each(|(sum, x)| *sum += excess * x);
        }
        gradient
    }

    /// The Hessian, with `prior` on its diagonal, and without the samples whose weight is below `least`.
    fn curvature(&self, at: &[f64], prior: impl Fn(usize) -> f64, least: f64) -> Mat<f64> {
        const BLOCK: usize = 2048;
        let weighted = self.log_odds(at).map(|(odds, row, _)| (sigmoid(odds) * sigmoid(-odds), row));
        let rows: Vec<(f64, &[f64])> = weighted
            .filter(|(weight, _)| *weight >= least)
            .map(|(weight, row)| (weight.sqrt(), row))
            .collect();
        let mut hessian = Mat::from_fn(at.len(), at.len(), |i, j| if i == j { prior(j) } else { 0.0 });
        for block in rows.chunks(BLOCK) {
            let design = Mat::from_fn(at.len(), block.len(), |j, i| {
                block[i].0 * if j == 0 { 1.0 } else { block[i].1[j - 1] }
            });
            matmul(&mut hessian, Accum::Add, &design, design.transpose(), 1.0, Par::Seq);
        }
        hessian
    }
}

impl CostFunction for Posterior<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.value(at))
    }
}

impl Gradient for Posterior<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, at: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.slope(at))
    }
}

impl Hessian for Posterior<'_> {
    type Param = Vec<f64>;
    type Hessian = Vec<Vec<f64>>;

    fn hessian(&self, at: &Vec<f64>) -> Result<Vec<Vec<f64>>, Error> {
        let hessian = self.curvature(
            at,
            |j| 2.0 * (self.1(j) - at[j] * at[j]) / (self.1(j) + at[j] * at[j]).powi(2),
            0.0,
        );
        Ok((0..at.len()).map(|j| hessian.col_as_slice(j).to_vec()).collect())
    }
}
