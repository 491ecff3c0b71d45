use std::sync::Arc;

use rowave_basis::{Basis, Wavelet};

use crate::{Instructions, Model, ModelError, NoiseModel, StudentT};

/// How the fit is iterated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fixed point of [`Augmented`](Self::Augmented), reached by Newton steps once it is near.
    #[default]
    Accelerated,
    /// EM with Meng and van Dyk's optimal augmentation: the scale's update divides by the sum of the weights.
    /// That holds only for Student's t, so for other noise it is plain EM.
    Augmented,
    /// Plain EM, which divides by the number of points. The prior makes its fixed point slightly different.
    Plain,
}

/// How each iteration's linear system is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The tuned kernels, for a wavelet with a power-of-two number of columns and for a polynomial trend;
    /// otherwise as `Dense`.
    #[default]
    Banded,
    /// Cholesky on the dense normal equations.
    Dense,
    /// QR on the dense weighted design. Slower, and there for comparison.
    DenseQr,
}

/// What the null model is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trend {
    /// The basis's trend columns. Those of a wavelet are periodic, so they see a drift as a step.
    #[default]
    Basis,
    /// A polynomial in time of this degree, free of the prior. The full model is the basis fitted to what
    /// the polynomial leaves, on a grid whose last sixteenth is empty, so that nothing wraps around.
    Polynomial(usize),
}

/// The settings of a [`Model`]. The defaults are the paper's.
///
/// ```
/// use rowave_em::{Model, StudentT, Trend};
///
/// let model = Model::builder()
///     .noise(StudentT::new(4.0)?)
///     .trend(Trend::Polynomial(2))
///     .use_errors(true)
///     .build()?;
/// assert_eq!(model.noise().name(), "student-t(4)");
/// # Ok::<(), rowave_em::ModelError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ModelBuilder {
    pub(crate) basis: Arc<dyn Basis>,
    pub(crate) noise: Arc<dyn NoiseModel>,
    pub(crate) trend: Trend,
    pub(crate) use_errors: bool,
    pub(crate) prior_precision: f64,
    pub(crate) algorithm: Algorithm,
    pub(crate) solver: Solver,
    pub(crate) instructions: Instructions,
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
    pub(crate) min_points: usize,
}

impl Default for ModelBuilder {
    fn default() -> Self {
        Self {
            basis: Arc::new(Wavelet::default()),
            noise: Arc::new(StudentT::default()),
            trend: Trend::default(),
            use_errors: false,
            prior_precision: 0.01,
            algorithm: Algorithm::default(),
            solver: Solver::default(),
            instructions: Instructions::best(),
            tolerance: 1e-7,
            max_iterations: 5000,
            min_points: 10,
        }
    }
}

impl ModelBuilder {
    /// The basis. Symmlet 4 by default.
    pub fn basis(self, basis: impl Basis + 'static) -> Self {
        Self { basis: Arc::new(basis), ..self }
    }

    /// The noise. Student t with 5 degrees of freedom by default.
    pub fn noise(self, noise: impl NoiseModel + 'static) -> Self {
        Self { noise: Arc::new(noise), ..self }
    }

    /// The null model.
    pub fn trend(self, trend: Trend) -> Self {
        Self { trend, ..self }
    }

    /// Whether points are weighted by their reported errors. Only the errors' ratios count, since the
    /// overall scale is still estimated, and no error counts as less than a tenth of the median.
    pub fn use_errors(self, use_errors: bool) -> Self {
        Self { use_errors, ..self }
    }

    /// `tau` in the prior `N(0, s² / tau)` on every coefficient but the first. 0.01 by default.
    pub fn prior_precision(self, prior_precision: f64) -> Self {
        Self { prior_precision, ..self }
    }

    /// How the fit is iterated.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// How the linear systems are solved.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The vector instructions. The best available by default.
    pub fn instructions(self, instructions: Instructions) -> Self {
        Self { instructions, ..self }
    }

    /// About how much log-posterior may be left to gain when the iteration stops. 1e-7 by default.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The iterations after which a fit counts as not converged. 5000 by default.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// The fewest points that are fitted. 10 by default.
    pub fn min_points(self, min_points: usize) -> Self {
        Self { min_points, ..self }
    }

    /// Checks the settings and computes what all curves share.
    ///
    /// # Errors
    /// If a setting is out of range, the basis is not finite, or the processor lacks the instructions.
    pub fn build(self) -> Result<Model, ModelError> {
        for (name, value) in [("prior precision", self.prior_precision), ("tolerance", self.tolerance)] {
            ModelError::unless(value > 0.0 && value.is_finite(), name, "a positive number", value)?;
        }
        for (name, value) in
            [("iteration limit", self.max_iterations), ("least number of points", self.min_points)]
        {
            ModelError::unless(value >= 2, name, "at least 2", value as f64)?;
        }
        if let Trend::Polynomial(degree) = self.trend {
            ModelError::unless(degree <= 6, "trend's degree", "at most 6", degree as f64)?;
        }
        Model::new(self)
    }
}
