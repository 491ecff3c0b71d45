//! The iteration, the same for every solver.
//!
//! With `K` columns and `P` the identity without its first entry, the answer is the fixed point of
//!
//! ```text
//! b  = argmin Σ w r² + tau b'Pb
//! s² = (Σ w r² + tau b'Pb) / (Σ w + (K - 1) tau)
//! w  = the noise model's weight at r² / s²
//! ```
//!
//! that is reached from `w = 1`. Any noise but Student's t has `n` in place of `Σ w`.
//!
//! Each step solves `(X'CX + tau P) d = X'(w r) - tau P b`. With `C = w` that is
//! EM, and with the second derivative for `C` it is Newton's method; the fixed points are the same. The
//! likelihood can have several modes, so Newton takes over gradually, and only once EM has chosen one.

use crate::simd::{Column, Engine};
use crate::system::{Renewal, System};
use crate::weights::{Pulls, Residuals, Weigher, WeightedSquares};
use crate::{Algorithm, FitError, ModelBuilder, NoiseModel};

/// Where most points lie exactly on the fit, the variance would fall for ever. Values are within [-1, 1].
const MIN_VARIANCE: f64 = 1e-20;

/// A Newton step moves no fitted value by more than this many noise scales.
const TRUST_RADIUS: f64 = 0.7;
/// Steps are wholly Newton's after one that moved no fitted value by more than this many noise scales.
const NEWTON_RADIUS: f64 = 1.0;
/// How far the curvature goes from EM's towards Newton's before that.
const EARLY_NEWTON_SHARE: f64 = 0.7;
/// With this many points to a coefficient no single point decides one, and no EM step need come first.
const AMPLE_POINTS: usize = 64;
/// A factorisation serves again while no fitted value has moved further than this since it was made.
const REUSE_RADIUS: f64 = 0.25;
/// Newton's method that has not converged in so many steps alternates with EM, which cannot cycle.
const PATIENCE: usize = 24;

/// A converged fit, in the units of the design.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub coordinates: Vec<f64>,
    pub residual: Column,
    pub variance: f64,
    pub penalty: f64,
    pub log_density: f64,
    pub iterations: usize,
}

/// One regression to solve.
pub(crate) struct Problem<'a> {
    pub values: &'a Column,
    pub precision: &'a Column,
    pub noise: &'a dyn NoiseModel,
    pub settings: &'a ModelBuilder,
    pub engine: Engine,
}

impl Problem<'_> {
    pub(crate) fn solve(&self, system: &mut dyn System, pulls: &mut Pulls) -> Result<Solution, FitError> {
        let mut state = State::new(self, system, pulls);
        state.least_squares().ok_or(FitError::NotConverged { iterations: 1 })?;

        let is_well_determined = self.values.len() >= AMPLE_POINTS * state.system.size();
        let (mut share, mut last_gain) =
            (if is_well_determined { self.newton_share(1, 0.0) } else { 0.0 }, 0.0);
        // How far the fit has moved since Newton's matrix was factored.
        let mut staleness = f64::INFINITY;
        for iterations in 2..=self.settings.max_iterations {
            let is_nearby = share == 1.0 && staleness < REUSE_RADIUS;
            let Some(Progress { gain, movement }) = state.step(share, is_nearby) else {
                if share == 0.0 {
                    return Err(FitError::NotConverged { iterations });
                }
                (share, staleness) = (if share > 0.3 { 0.6 * share } else { 0.0 }, f64::INFINITY);
                continue;
            };
            // Gains fall about geometrically, so the sum of those to come follows from the last two. A step
            // that is not Newton's can be far shorter than the way that is left, so it gets a wide margin.
            let rate = (gain / last_gain).clamp(1e-3, 0.99);
            let left = if share == 1.0 { gain * rate / (1.0 - rate) } else { 1e3 * gain };
            if left < self.settings.tolerance || gain == 0.0 {
                return Ok(state.finish(iterations));
            }
            staleness = match is_nearby {
                _ if share < 1.0 => f64::INFINITY,
                true if rate > 0.05 => f64::INFINITY,
                true => staleness + movement,
                false => movement,
            };
            (share, last_gain) = (self.newton_share(iterations, movement), gain);
        }
        Err(FitError::NotConverged { iterations: self.settings.max_iterations })
    }

    fn newton_share(&self, iterations: usize, movement: f64) -> f64 {
        let resting = iterations >= PATIENCE && iterations % PATIENCE < PATIENCE * 3 / 4;
        if self.settings.algorithm != Algorithm::Accelerated || resting {
            0.0
        } else if movement < NEWTON_RADIUS {
            1.0
        } else {
            EARLY_NEWTON_SHARE
        }
    }
}

struct Progress {
    /// Roughly the gain in log-posterior. It has no units.
    gain: f64,
    /// The largest change of a fitted value, in noise scales.
    movement: f64,
}

/// Everything that an iteration touches. Nothing is allocated after `new`.
struct State<'a> {
    problem: &'a Problem<'a>,
    system: &'a mut dyn System,
    weigher: Weigher<'a>,
    pulls: &'a mut Pulls,
    coordinates: Vec<f64>,
    step: Vec<f64>,
    residual: Column,
    variance: f64,
}

impl<'a> State<'a> {
    fn new(problem: &'a Problem<'a>, system: &'a mut dyn System, pulls: &'a mut Pulls) -> Self {
        Self {
            weigher: Weigher::new(problem.noise, problem.values.len(), problem.engine),
            coordinates: vec![0.0; system.unknowns()],
            step: vec![0.0; system.unknowns()],
            residual: Column::zeros(problem.values.len()),
            variance: 1.0,
            problem,
            system,
            pulls,
        }
    }

    /// The first iteration, with every weight 1.
    fn least_squares(&mut self) -> Option<()> {
        let Problem { values, precision, settings, .. } = *self.problem;
        let gradient = if settings.use_errors {
            let weighted = values.iter().zip(precision.iter()).map(|(y, v)| y * v);
            self.pulls.gradient.iter_mut().zip(weighted).for_each(|(out, product)| *out = product);
            &self.pulls.gradient
        } else {
            values
        };
        self.system.solve(precision, gradient, &self.coordinates, &mut self.step)?;
        self.advance(1.0);
        self.variance = self.em_variance(precision, self.residual.len() as f64);
        if settings.algorithm == Algorithm::Accelerated {
            self.variance = self.newton_variance();
        }
        Some(())
    }

    fn step(&mut self, newton_share: f64, is_nearby: bool) -> Option<Progress> {
        let (before, algorithm) = (self.variance, self.problem.settings.algorithm);
        let n = self.residual.len() as f64;
        let at = Residuals { residual: &self.residual, precision: self.problem.precision, variance: before };
        self.weigher.pulls(at, newton_share, self.pulls);
        let total_weight =
            if algorithm == Algorithm::Augmented { self.weigher.moments(at).weight } else { n };

        let Pulls { curvature, gradient } = &*self.pulls;
        let solve = if is_nearby { System::solve_nearby } else { System::solve };
        let decrement = solve(self.system, curvature, gradient, &self.coordinates, &mut self.step)?;
        let movement = (self.advance(1.0) / before).sqrt();
        if newton_share > 0.0 && movement > TRUST_RADIUS {
            self.advance(TRUST_RADIUS / movement - 1.0);
        }

        self.variance = match algorithm {
            Algorithm::Accelerated => self.newton_variance(),
            Algorithm::Plain | Algorithm::Augmented => self.em_variance(&self.pulls.curvature, total_weight),
        };
        let gain = decrement / before + n * (self.variance / before).ln().powi(2);
        gain.is_finite().then_some(Progress { gain, movement })
    }

    /// Moves by this share of the step. Returns the largest `v (change of r)²`.
    fn advance(&mut self, share: f64) -> f64 {
        let Problem { values, precision, .. } = *self.problem;
        self.coordinates.iter_mut().zip(&self.step).for_each(|(b, d)| *b += share * d);
        self.system.renew(&self.coordinates, Renewal { values, precision, residual: &mut self.residual })
    }

    /// The prior's share of the variance's numerator and denominator.
    fn prior(&self) -> (f64, f64) {
        (
            self.system.penalty(&self.coordinates),
            (self.system.size() - 1) as f64 * self.system.prior_precision(),
        )
    }

    fn em_variance(&self, weights: &Column, total_weight: f64) -> f64 {
        let (penalty, count) = self.prior();
        let weighted_squares = self.problem.engine.run(WeightedSquares { weights, residual: &self.residual });
        ((weighted_squares + penalty) / (total_weight + count)).max(MIN_VARIANCE)
    }

    /// EM's update of `ln s²` with fresh weights, stretched to the length that Newton's method would take.
    fn newton_variance(&mut self) -> f64 {
        let (penalty, count) = self.prior();
        let (penalty, variance) = (penalty / self.variance, self.variance);
        let sums = self.weigher.moments(Residuals {
            residual: &self.residual,
            precision: self.problem.precision,
            variance,
        });
        let squares = (sums.weighted_square + penalty).max(f64::MIN_POSITIVE);
        let em_step = (squares / (sums.weight + count)).ln();
        if em_step.abs() < 1e-12 {
            return variance;
        }
        // A long stretch is for short steps only, such as those of a variance that creeps towards its floor.
        let stretch = (squares / (sums.slope + penalty)).max(0.5).min((0.5 / em_step.abs()).max(2.0));
        (variance * (stretch * em_step).exp()).max(MIN_VARIANCE)
    }

    fn finish(self, iterations: usize) -> Solution {
        let at = Residuals {
            residual: &self.residual,
            precision: self.problem.precision,
            variance: self.variance,
        };
        Solution {
            log_density: self.weigher.log_density(at),
            penalty: self.system.penalty(&self.coordinates),
            coordinates: self.system.coordinates(self.coordinates),
            residual: self.residual,
            variance: self.variance,
            iterations,
        }
    }
}
