use std::sync::Arc;

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::brent::BrentOpt;
use statrs::function::gamma::ln_gamma;

use crate::ModelError;

/// A symmetric noise distribution that is a scale mixture of normals. Test an implementation with
/// [`check_noise_model`](crate::check_noise_model).
///
/// Every method takes squared standardised residuals, `u = r² / s²`, a whole curve at a time.
#[auto_impl::auto_impl(Box, Arc)]
pub trait NoiseModel: Send + Sync {
    /// A short name with the parameters, recorded with results.
    fn name(&self) -> String;

    /// The sum of the log densities at unit scale. A constant may be left out.
    fn log_density(&self, squares: &[f64]) -> f64;

    /// Writes each point's weight, `-2 d(log density) / du`. It is positive and does not grow with `u`.
    fn weights(&self, squares: &[f64], weights: &mut [f64]);

    /// A better member of the family for these residuals of the null model, if the family has a
    /// parameter to estimate. Both models are then fitted with it.
    fn adapted(&self, squares: &[f64]) -> Option<Arc<dyn NoiseModel>> {
        let _ = squares;
        None
    }

    /// The degrees of freedom, if this is Student's t. It opens the vectorised weights.
    fn degrees_of_freedom(&self) -> Option<f64> {
        None
    }
}

/// Normal noise: ordinary ridge regression, in which every point keeps its weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gaussian;

impl NoiseModel for Gaussian {
    fn name(&self) -> String {
        "gaussian".into()
    }

    fn log_density(&self, squares: &[f64]) -> f64 {
        -0.5 * squares.iter().sum::<f64>()
    }

    fn weights(&self, _: &[f64], weights: &mut [f64]) {
        weights.fill(1.0);
    }
}

/// Student-t noise. The default has 5 degrees of freedom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudentT {
    dof: f64,
    estimated: bool,
}

impl StudentT {
    /// With fixed degrees of freedom, from 0.5 to a million.
    ///
    /// # Errors
    /// Outside that range.
    pub fn new(degrees_of_freedom: f64) -> Result<Self, ModelError> {
        let valid = (0.5..=1e6).contains(&degrees_of_freedom);
        ModelError::unless(valid, "degrees of freedom", "from 0.5 to 1e6", degrees_of_freedom)?;
        Ok(Self { dof: degrees_of_freedom, estimated: false })
    }

    /// With degrees of freedom between 2 and 100, estimated for each curve by maximum likelihood under
    /// the null model.
    pub fn estimated() -> Self {
        Self { estimated: true, ..Self::default() }
    }
}

impl Default for StudentT {
    fn default() -> Self {
        Self { dof: 5.0, estimated: false }
    }
}

impl NoiseModel for StudentT {
    fn name(&self) -> String {
        if self.estimated { "student-t(estimated)".into() } else { format!("student-t({})", self.dof) }
    }

    fn log_density(&self, squares: &[f64]) -> f64 {
        -0.5 * (self.dof + 1.0) * squares.iter().map(|u| (u / self.dof).ln_1p()).sum::<f64>()
    }

    fn weights(&self, squares: &[f64], weights: &mut [f64]) {
        weights.iter_mut().zip(squares).for_each(|(w, u)| *w = (self.dof + 1.0) / (self.dof + u));
    }

    fn adapted(&self, squares: &[f64]) -> Option<Arc<dyn NoiseModel>> {
        if !self.estimated {
            return None;
        }
        let brent = BrentOpt::new(2f64.ln(), 100f64.ln()).set_tolerance(1e-6, 1e-4);
        let search =
            Executor::new(Profile(squares), brent).configure(|state| state.max_iters(50)).run().ok()?;
        Some(Arc::new(Self { dof: search.state().get_best_param()?.exp(), estimated: true }))
    }

    fn degrees_of_freedom(&self) -> Option<f64> {
        Some(self.dof)
    }
}

/// Minus the log-likelihood as a function of `ln ν`, with the scale at its best for each `ν`.
struct Profile<'a>(&'a [f64]);

impl CostFunction for Profile<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, log_dof: &f64) -> Result<f64, argmin::core::Error> {
        const SCALE_STEPS: usize = 8;
        let (dof, n) = (log_dof.exp(), self.0.len() as f64);
        let mut variance = 1.0;
        for _ in 0..SCALE_STEPS {
            let weighted = self.0.iter().map(|u| (u, 1.0 / (dof * variance + u)));
            let (squares, total) = weighted.fold((0.0, 0.0), |(a, b), (u, w)| (a + w * u, b + w));
            variance = (squares / total).max(1e-12);
        }
        let constant = ln_gamma(0.5 * (dof + 1.0)) - ln_gamma(0.5 * dof) - 0.5 * (dof * variance).ln();
        let tails: f64 = self.0.iter().map(|u| (u / (dof * variance)).ln_1p()).sum();
        Ok(0.5 * (dof + 1.0) * tails - n * constant)
    }
}
