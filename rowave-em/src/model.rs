use std::fmt;
use std::sync::Arc;

use faer::Mat;
use rowave_basis::Basis;
use rowave_curve::LightCurve;

use crate::dense::DenseSystem;
use crate::design::{Design, Prepare};
use crate::em::{Problem, Solution};
use crate::polynomial::{self, PolynomialSystem};
use crate::simd::{Column, Engine};
use crate::space::Space;
use crate::system::System;
use crate::weights::{Pulls, Residuals};
use crate::{Fit, FitError, ModelBuilder, ModelError, NoiseModel, Solver, Trend};

/// How often an adaptive noise model and the null fit take turns.
const ADAPTATIONS: usize = 3;

/// Checked settings, ready to fit any number of curves from any number of threads. Cloning is cheap.
#[derive(Clone)]
pub struct Model(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    pub settings: ModelBuilder,
    pub engine: Engine,
    pub null: Null,
    pub full: Space,
    /// The value of column 0, if that is a constant other than zero.
    pub constant: Option<f64>,
}

/// Both fits of a curve.
pub(crate) struct Solved {
    design: Design,
    /// The noise model, if it was adapted to the curve.
    adapted: Option<Arc<dyn NoiseModel>>,
    pub null: Solution,
    pub full: Solution,
}

pub(crate) enum Null {
    Basis(Space),
    Polynomial { terms: usize },
}

impl Model {
    /// The paper's settings, to be changed or built.
    pub fn builder() -> ModelBuilder {
        ModelBuilder::default()
    }

    pub(crate) fn new(settings: ModelBuilder) -> Result<Self, ModelError> {
        let engine = Engine::new(settings.instructions)
            .ok_or(ModelError::Instructions(settings.instructions.name()))?;
        let (basis, shape) = (&*settings.basis, settings.basis.shape());
        let null = match settings.trend {
            Trend::Basis => Null::Basis(Space::new(basis, shape.trend_size(), settings.solver)?),
            Trend::Polynomial(degree) => Null::Polynomial { terms: degree + 1 },
        };
        let full = Space::new(basis, shape.size(), settings.solver)?;
        let mut first = vec![0.0; shape.grid_size()];
        basis.column(0, &mut first);
        let constant = Some(first[0]).filter(|&value| value != 0.0 && first.iter().all(|&x| x == value));
        Ok(Self(Arc::new(Shared { settings, engine, null, full, constant })))
    }

    /// This model's settings, to build a variant from.
    pub fn to_builder(&self) -> ModelBuilder {
        self.0.settings.clone()
    }

    /// The basis.
    pub fn basis(&self) -> &dyn Basis {
        &*self.0.settings.basis
    }

    /// The noise model.
    pub fn noise(&self) -> &dyn NoiseModel {
        &*self.0.settings.noise
    }

    /// The null model.
    pub fn trend(&self) -> Trend {
        self.0.settings.trend
    }

    /// Whether the full model takes the banded fast path.
    pub fn is_banded(&self) -> bool {
        matches!(self.0.full, Space::Banded(_))
    }

    /// The name and value of every setting that changes a fit by more than rounding.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let (settings, shape) = (&self.0.settings, self.basis().shape());
        let trend = match settings.trend {
            Trend::Basis => format!("basis({})", shape.trend_size()),
            Trend::Polynomial(degree) => format!("polynomial({degree})"),
        };
        vec![
            ("basis", self.basis().name()),
            ("grid_size", shape.grid_size().to_string()),
            ("basis_size", shape.size().to_string()),
            ("trend", trend),
            ("noise", self.noise().name()),
            ("use_errors", settings.use_errors.to_string()),
            ("prior_precision", settings.prior_precision.to_string()),
            ("algorithm", format!("{:?}", settings.algorithm).to_lowercase()),
            ("tolerance", format!("{:e}", settings.tolerance)),
            ("max_iterations", settings.max_iterations.to_string()),
            ("min_points", settings.min_points.to_string()),
        ]
    }

    /// Whether `curve` can be fitted, as far as that is known without trying.
    ///
    /// # Errors
    /// If it is too short, constant or all at one time.
    pub fn check(&self, curve: &LightCurve) -> Result<(), FitError> {
        crate::design::check(curve, &self.0.settings)
    }

    /// Fits the null model and the full model to `curve`.
    ///
    /// # Errors
    /// If the curve is too short, constant or all at one time, or the fit does not converge.
    pub fn fit<'a>(&self, curve: &'a LightCurve) -> Result<Fit<'a>, FitError> {
        let Solved { design, adapted, null, full } = self.solve(curve, self.noise())?;
        let noise = adapted.unwrap_or_else(|| self.0.settings.noise.clone());
        Ok(Fit { model: self.clone(), curve, design, noise, null, full })
    }

    /// The same, with this `noise`.
    pub(crate) fn solve(&self, curve: &LightCurve, noise: &dyn NoiseModel) -> Result<Solved, FitError> {
        let Shared { settings, engine, null, full, constant } = &*self.0;
        let design = engine.run(Prepare {
            curve,
            settings,
            can_centre: constant.is_some() || settings.trend != Trend::Basis,
        })?;
        let mut pulls = Pulls::new(curve.len());
        let mut solve = |system: &mut dyn System, values: &Column, noise: &dyn NoiseModel| {
            Problem { values, precision: &design.precision, noise, settings, engine: *engine }
                .solve(system, &mut pulls)
        };

        let mut system: Box<dyn System> = match *null {
            Null::Basis(ref space) => space.system(&design, settings, *engine),
            Null::Polynomial { terms } if settings.solver == Solver::Banded => {
                Box::new(PolynomialSystem::new(curve.time(), &design.grid, terms, *engine))
            }
            Null::Polynomial { terms } => {
                let mut matrix = Mat::zeros(curve.len(), terms);
                for (row, &time) in matrix.row_iter_mut().zip(curve.time()) {
                    row.iter_mut()
                        .zip(polynomial::terms_at(&design.grid, time))
                        .for_each(|(x, term)| *x = term);
                }
                Box::new(DenseSystem::new(matrix, polynomial::RIDGE, false, *engine))
            }
        };
        let mut adapted: Option<Arc<dyn NoiseModel>> = None;
        let mut null_fit = solve(&mut *system, &design.values, noise)?;
        for _ in 0..ADAPTATIONS {
            let Some(better) = adapted.as_deref().unwrap_or(noise).adapted(&squares(&null_fit, &design))
            else {
                break;
            };
            null_fit = solve(&mut *system, &design.values, &*better)?;
            adapted = Some(better);
        }
        drop(system);

        let values = if settings.trend == Trend::Basis { &design.values } else { &null_fit.residual };
        let full_fit = solve(
            &mut *full.quickest_system(&design, settings, *engine),
            values,
            adapted.as_deref().unwrap_or(noise),
        )?;
        Ok(Solved { design, adapted, null: null_fit, full: full_fit })
    }
}

/// The squared standardised residuals.
pub(crate) fn squares(solution: &Solution, design: &Design) -> Vec<f64> {
    Residuals { residual: &solution.residual, precision: &design.precision, variance: solution.variance }
        .squares()
        .collect()
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.describe()).finish()
    }
}
