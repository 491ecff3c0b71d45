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
//! that is reached from `w = 1`. Each step solves `(X'CX + tau P) d = X'(w r) - tau P b`. With `C = w` that is
//! EM, and with the second derivative for `C` it is Newton's method; the fixed points are the same. The
//! likelihood can have several modes, so Newton takes over gradually, and only once EM has chosen one.

use crate::simd::{Column, Cpu, Engine, Kernel, Pack};
use crate::weights::{Pulls, Residuals, Weigher};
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

/// The linear algebra of one model on one curve.
pub(crate) trait System {
    /// The number of coordinates.
    fn size(&self) -> usize;

    fn prior_precision(&self) -> f64;

    /// `tau b'Pb`
    fn penalty(&self, at: &[f64]) -> f64;

    /// Solves `(X'CX + tau P) step = X' gradient - tau P at`, and returns the product of the step and the
    /// right side. `None` if the matrix is not positive definite.
    fn solve(&mut self, curvature: &[f64], gradient: &[f64], at: &[f64], step: &mut [f64]) -> Option<f64>;

    /// As `solve`, for a curvature so near the last one that the solver may use that matrix again.
    fn solve_nearby(
        &mut self,
        curvature: &[f64],
        gradient: &[f64],
        at: &[f64],
        step: &mut [f64],
    ) -> Option<f64> {
        self.solve(curvature, gradient, at, step)
    }

    /// Writes `X at`.
    fn predict(&mut self, at: &[f64], out: &mut [f64]);

    /// The trace of the hat matrix of the last solve, which had this curvature.
    fn effective_size(&mut self, curvature: &[f64]) -> Option<f64>;
}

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
    pub(crate) fn solve(&self, system: &mut dyn System) -> Result<Solution, FitError> {
        let mut state = State::new(self, system);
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
    pulls: Pulls,
    coordinates: Vec<f64>,
    step: Vec<f64>,
    residual: Column,
    /// The residuals before the last step.
    previous: Column,
    variance: f64,
}

impl<'a> State<'a> {
    fn new(problem: &'a Problem<'a>, system: &'a mut dyn System) -> Self {
        let (values, precision) = (problem.values, problem.precision);
        let mut gradient = values.clone();
        gradient.iter_mut().zip(precision.iter()).for_each(|(y, v)| *y *= v);
        Self {
            weigher: Weigher::new(problem.noise, values.len(), problem.engine),
            pulls: Pulls { curvature: precision.clone(), gradient },
            coordinates: vec![0.0; system.size()],
            step: vec![0.0; system.size()],
            residual: values.clone(),
            previous: Column::zeros(values.len()),
            variance: 1.0,
            problem,
            system,
        }
    }

    /// The first iteration, with every weight 1.
    fn least_squares(&mut self) -> Option<()> {
        self.solve(false)?;
        let change = self.advance();
        self.variance = self.em_variance(change.weighted_squares, self.residual.len() as f64);
        if self.problem.settings.algorithm == Algorithm::Accelerated {
            self.variance = self.newton_variance();
        }
        Some(())
    }

    fn step(&mut self, newton_share: f64, is_nearby: bool) -> Option<Progress> {
        let before = self.variance;
        let at = Residuals { residual: &self.residual, precision: self.problem.precision, variance: before };
        self.weigher.pulls(at, newton_share, &mut self.pulls);
        let decrement = self.solve(is_nearby)?;
        let change = self.advance();
        let movement = (change.largest_square / before).sqrt();
        if newton_share > 0.0 && movement > TRUST_RADIUS {
            self.shorten(TRUST_RADIUS / movement);
        }

        let n = self.residual.len() as f64;
        self.variance = match self.problem.settings.algorithm {
            Algorithm::Accelerated => self.newton_variance(),
            Algorithm::Plain => self.em_variance(change.weighted_squares, n),
            Algorithm::Augmented => {
                let at = Residuals {
                    residual: &self.previous,
                    precision: self.problem.precision,
                    variance: before,
                };
                let total_weight = self.weigher.moments(at).weight;
                self.em_variance(change.weighted_squares, total_weight)
            }
        };
        let gain = decrement / before + n * (self.variance / before).ln().powi(2);
        gain.is_finite().then_some(Progress { gain, movement })
    }

    fn solve(&mut self, is_nearby: bool) -> Option<f64> {
        let solve = if is_nearby { System::solve_nearby } else { System::solve };
        solve(self.system, &self.pulls.curvature, &self.pulls.gradient, &self.coordinates, &mut self.step)
    }

    /// Takes the step, and recomputes the residuals.
    fn advance(&mut self) -> Change {
        self.coordinates.iter_mut().zip(&self.step).for_each(|(b, d)| *b += d);
        std::mem::swap(&mut self.residual, &mut self.previous);
        self.system.predict(&self.coordinates, &mut self.residual);
        self.problem.engine.run(Subtract(self))
    }

    /// Keeps only this share of the step that was taken. The residuals are linear in it.
    fn shorten(&mut self, share: f64) {
        self.coordinates.iter_mut().zip(&self.step).for_each(|(b, d)| *b -= (1.0 - share) * d);
        self.residual
            .iter_mut()
            .zip(self.previous.iter())
            .for_each(|(r, before)| *r = before + share * (*r - before));
    }

    /// The prior's share of the variance's numerator and denominator.
    fn prior(&self) -> (f64, f64) {
        (
            self.system.penalty(&self.coordinates),
            (self.system.size() - 1) as f64 * self.system.prior_precision(),
        )
    }

    fn em_variance(&self, weighted_squares: f64, total_weight: f64) -> f64 {
        let (penalty, count) = self.prior();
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
            coordinates: self.coordinates,
            residual: self.residual,
            variance: self.variance,
            iterations,
        }
    }
}

struct Change {
    /// `Σ c r²`, with the curvature of the step and the new residuals.
    weighted_squares: f64,
    /// The largest `v (change of r)²`.
    largest_square: f64,
}

/// Turns the fitted values in `residual` into residuals.
struct Subtract<'s, 'a>(&'s mut State<'a>);

impl Kernel for Subtract<'_, '_> {
    type Output = Change;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> Change {
        let State { problem, residual, previous, pulls, .. } = self.0;
        let data = problem.values.blocks().iter().zip(problem.precision.blocks());
        let last = previous.blocks().iter().zip(pulls.curvature.blocks());
        let [mut weighted_squares, mut largest] = [cpu.splat(0.0); 2];
        for ((fitted, (y, v)), (previous, c)) in residual.blocks_mut().iter_mut().zip(data).zip(last) {
            let r = cpu.load(y) - cpu.load(fitted);
            let change = r - cpu.load(previous);
            weighted_squares = (cpu.load(c) * r).mul_add(r, weighted_squares);
            largest = largest.max(cpu.load(v) * change * change);
            *fitted = r.store();
        }
        Change { weighted_squares: weighted_squares.sum(), largest_square: largest.largest() }
    }
}
