use std::fmt;
use std::sync::Arc;

use rowave_curve::LightCurve;

use crate::design::Design;
use crate::em::Solution;
use crate::model::{Null, Shared, squares};
use crate::polynomial::terms_at;
use crate::simd::Column;
use crate::{Model, NoiseModel};

/// The null and full fits of one curve. Values are in the curve's own units.
#[derive(Clone)]
pub struct Fit<'a> {
    pub(crate) model: Model,
    pub(crate) curve: &'a LightCurve,
    pub(crate) design: Design,
    pub(crate) noise: Arc<dyn NoiseModel>,
    pub(crate) null: Solution,
    pub(crate) full: Solution,
}

/// One of the two fits.
#[derive(Clone, Copy, Debug)]
pub struct Regression<'a> {
    fit: &'a Fit<'a>,
    solution: &'a Solution,
    /// The number of coefficients under the prior.
    penalised: usize,
}

/// How much of some scores the full basis explains. See [`Fit::project`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projection {
    /// `a'Ha`, for scores `a` and hat matrix `H`.
    pub explained: f64,
    /// The trace of `H`: how many of the columns this cadence can tell apart.
    pub degrees_of_freedom: f64,
}

impl<'a> Fit<'a> {
    /// The curve that was fitted.
    pub fn curve(&self) -> &'a LightCurve {
        self.curve
    }

    /// The model that was fitted.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The noise model of both fits, with any parameter that was estimated.
    pub fn noise(&self) -> &dyn NoiseModel {
        &*self.noise
    }

    /// The fit of the trend alone.
    pub fn null(&self) -> Regression<'_> {
        let penalised = match self.model.0.null {
            Null::Basis(_) => self.model.basis().shape().trend_size() - 1,
            Null::Polynomial { .. } => 0,
        };
        Regression { fit: self, solution: &self.null, penalised }
    }

    /// The fit of trend and detail.
    pub fn full(&self) -> Regression<'_> {
        Regression { fit: self, solution: &self.full, penalised: self.model.basis().shape().size() - 1 }
    }

    /// Twice the log-likelihood ratio of the full model to the null. It has no units.
    pub fn llr(&self) -> f64 {
        let (null, full) = (&self.null, &self.full);
        2.0 * (full.log_density - null.log_density)
            - self.curve.len() as f64 * (full.variance / null.variance).ln()
    }

    /// The log-posterior ratio of the full model to the null. It depends on the values' units.
    pub fn lpr(&self) -> f64 {
        self.full().log_posterior() - self.null().log_posterior()
    }

    /// Each point's precision relative to that of the median error. All are 1 if errors are not used.
    pub fn precision(&self) -> &[f64] {
        &self.design.precision
    }

    /// The full model's coefficients. Under [`Trend::Polynomial`](crate::Trend::Polynomial) they describe
    /// what the polynomial leaves.
    pub fn coefficients(&self) -> Vec<f64> {
        let Shared { null, full, constant, .. } = &*self.model.0;
        let mut coefficients = full.coefficients(&self.full.coordinates);
        coefficients.iter_mut().for_each(|b| *b *= self.design.unit);
        if let (Null::Basis(_), Some(constant)) = (null, constant) {
            coefficients[0] += self.design.centre / constant;
        }
        coefficients
    }

    /// The null model at `time`, which should lie within the curve's span.
    pub fn trend_at(&self, time: f64) -> f64 {
        let (grid, coordinates) = (&self.design.grid, &self.null.coordinates);
        let value = match &self.model.0.null {
            Null::Basis(space) => space.value(coordinates, grid.cell(time) as usize),
            Null::Polynomial { .. } => coordinates.iter().zip(terms_at(grid, time)).map(|(b, x)| b * x).sum(),
        };
        self.design.centre + self.design.unit * value
    }

    /// The full model at `time`, which should lie within the curve's span.
    pub fn full_at(&self, time: f64) -> f64 {
        let base = match self.model.0.null {
            Null::Basis(_) => self.design.centre,
            Null::Polynomial { .. } => self.trend_at(time),
        };
        let cell = self.design.grid.cell(time) as usize;
        base + self.design.unit * self.model.0.full.value(&self.full.coordinates, cell)
    }

    /// The full model without its trend, in every cell of the grid.
    pub fn detail(&self) -> Vec<f64> {
        let (shape, full) = (self.model.basis().shape(), &self.model.0.full);
        let coordinates = match self.model.0.null {
            Null::Basis(_) => full.without_first(&self.full.coordinates, shape.trend_size()),
            Null::Polynomial { .. } => self.full.coordinates.clone(),
        };
        full.on_grid(&coordinates).into_iter().map(|value| self.design.unit * value).collect()
    }

    /// Regresses standardised `scores`, one for each point, on the full basis, by least squares with the
    /// model's precisions and prior. Score tests are built on this.
    ///
    /// `None` if the number of scores is wrong or the basis is singular on this cadence.
    pub fn project(&self, scores: &[f64]) -> Option<Projection> {
        if scores.len() != self.curve.len() {
            return None;
        }
        let Shared { settings, engine, full, .. } = &*self.model.0;
        let mut system = full.system(&self.design, settings, *engine);
        let precision = &self.design.precision;
        let mut gradient = Column::from_map(precision, f64::sqrt);
        gradient.iter_mut().zip(scores).for_each(|(root, a)| *root *= a);
        let origin = vec![0.0; system.size()];
        let explained = system.solve(precision, &gradient, &origin, &mut origin.clone())?;
        Some(Projection { explained, degrees_of_freedom: system.effective_size(precision)? })
    }
}

impl fmt::Debug for Fit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fit")
            .field("llr", &self.llr())
            .field("sigma", &self.full().sigma())
            .finish_non_exhaustive()
    }
}

impl Regression<'_> {
    /// The noise scale `s`. Where errors are used, it is that of a point with the median error.
    pub fn sigma(&self) -> f64 {
        self.solution.variance.sqrt() * self.fit.design.unit
    }

    /// The log-likelihood, without the constants that both fits share.
    pub fn log_likelihood(&self) -> f64 {
        self.solution.log_density - self.fit.curve.len() as f64 * self.sigma().ln()
    }

    /// The log-likelihood plus the log prior.
    pub fn log_posterior(&self) -> f64 {
        let prior_scale = self.sigma() / self.fit.model.0.settings.prior_precision.sqrt();
        let log_prior =
            -0.5 * self.solution.penalty / self.solution.variance - self.penalised as f64 * prior_scale.ln();
        self.log_likelihood() + log_prior
    }

    /// The linear solves that it took to converge.
    pub fn iterations(&self) -> usize {
        self.solution.iterations
    }

    /// Each value minus the fit.
    pub fn residuals(&self) -> Vec<f64> {
        self.solution.residual.iter().map(|r| r * self.fit.design.unit).collect()
    }

    /// Each residual in units of its own noise scale.
    pub fn standardised_residuals(&self) -> Vec<f64> {
        let scale = self.solution.variance.sqrt().recip();
        self.solution.residual.iter().zip(self.fit.precision()).map(|(r, v)| r * v.sqrt() * scale).collect()
    }

    /// The weight that the noise model gives each point: about 1 for most, and near 0 for an outlier.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.fit.curve.len()];
        self.fit.noise.weights(&squares(self.solution, &self.fit.design), &mut weights);
        weights
    }
}
