//! The per-point arithmetic of an iteration: plainly for any noise model, and vectorised for Student's t.
//!
//! With `r` a residual, `v` its precision and `s²` the variance, `u = v r² / s²` and `w = w(u)` is its weight.

use crate::NoiseModel;
use crate::simd::{Column, Cpu, Engine, Kernel, Pack};

/// The residuals at some variance.
#[derive(Clone, Copy)]
pub(crate) struct Residuals<'a> {
    pub residual: &'a Column,
    pub precision: &'a Column,
    pub variance: f64,
}

impl Residuals<'_> {
    pub(crate) fn squares(&self) -> impl Iterator<Item = f64> {
        self.residual.iter().zip(self.precision.iter()).map(|(r, v)| v * r * r * self.variance.recip())
    }
}

/// What the variance's update needs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    /// What the squares are divided by: `Σ w` for Student's t, where that is `n` at the fixed point, and else `n`.
    pub weight: f64,
    /// `Σ w u`
    pub weighted_square: f64,
    /// How fast the difference of those two falls with `ln s²`.
    pub slope: f64,
}

/// What a linear solve needs of each point.
pub(crate) struct Pulls {
    /// `v (w + 2 share u w')`: EM's weight at `share` 0, and the true second derivative at 1.
    pub curvature: Column,
    /// `v w r`
    pub gradient: Column,
}

impl Pulls {
    pub(crate) fn new(points: usize) -> Self {
        Self { curvature: Column::zeros(points), gradient: Column::zeros(points) }
    }
}

pub(crate) enum Weigher<'a> {
    Student { dof: f64, engine: Engine },
    Any { noise: &'a dyn NoiseModel, squares: Vec<f64>, weights: Vec<f64>, slopes: Vec<f64> },
}

impl<'a> Weigher<'a> {
    pub(crate) fn new(noise: &'a dyn NoiseModel, n: usize, engine: Engine) -> Self {
        match noise.degrees_of_freedom() {
            Some(dof) => Self::Student { dof, engine },
            None => Self::Any { noise, squares: vec![0.0; n], weights: vec![0.0; n], slopes: vec![0.0; n] },
        }
    }

    pub(crate) fn pulls(&mut self, at: Residuals, newton_share: f64, out: &mut Pulls) {
        if let Self::Student { dof, engine } = *self {
            return engine.run(StudentPulls { dof, at, newton_share, out });
        }
        for (i, (_, w, slope)) in self.evaluate(at).enumerate() {
            out.curvature[i] = at.precision[i] * (w + 2.0 * newton_share * slope);
            out.gradient[i] = at.precision[i] * w * at.residual[i];
        }
    }

    pub(crate) fn moments(&mut self, at: Residuals) -> Moments {
        if let Self::Student { dof, engine } = *self {
            return engine.run(StudentMoments { dof, at });
        }
        self.evaluate(at).fold(Moments::default(), |sum, (u, w, slope)| Moments {
            weight: sum.weight + 1.0,
            weighted_square: sum.weighted_square + w * u,
            slope: sum.slope + w * u + slope * u,
        })
    }

    pub(crate) fn log_density(&self, at: Residuals) -> f64 {
        match *self {
            Self::Student { dof, engine } => engine.run(StudentDensity { dof, at }),
            Self::Any { noise, .. } => noise.log_density(&at.squares().collect::<Vec<_>>()),
        }
    }

    /// `(u, w, u w')` of each point, the derivative by a finite difference. It only steers the steps: the
    /// fixed point does not depend on it.
    fn evaluate(&mut self, at: Residuals) -> impl Iterator<Item = (f64, f64, f64)> {
        const STEP: f64 = 1e-7;
        let columns = match self {
            Self::Student { .. } => None,
            Self::Any { noise, squares, weights, slopes } => {
                squares.iter_mut().zip(at.squares()).for_each(|(out, u)| *out = u * (1.0 + STEP));
                noise.weights(squares, slopes);
                squares.iter_mut().zip(at.squares()).for_each(|(out, u)| *out = u);
                noise.weights(squares, weights);
                Some(squares.iter().zip(&*weights).zip(&*slopes))
            }
        };
        columns.into_iter().flatten().map(|((&u, &w), nearby)| (u, w, (nearby - w) / STEP))
    }
}

/// `Σ weight r²`
pub(crate) struct WeightedSquares<'a> {
    pub weights: &'a Column,
    pub residual: &'a Column,
}

impl Kernel for WeightedSquares<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> f64 {
        let mut sum = cpu.splat(0.0);
        for (weight, r) in self.weights.blocks().iter().zip(self.residual.blocks()) {
            sum = (cpu.load(weight) * cpu.load(r)).mul_add(cpu.load(r), sum);
        }
        sum.sum()
    }
}

/// `top / a` and `top / b` by one division, which is slower than all the rest of a pass.
#[inline(always)]
fn quotients<P: Pack>(top: P, a: P, b: P) -> [P; 2] {
    let shared = top / (a * b);
    [shared * b, shared * a]
}

struct StudentPulls<'a> {
    dof: f64,
    at: Residuals<'a>,
    newton_share: f64,
    out: &'a mut Pulls,
}

impl Kernel for StudentPulls<'_> {
    type Output = ();

    /// For Student's t, `u w' = -w (1 - w ν / (ν + 1))`.
    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) {
        let Self { dof, at, newton_share, out } = self;
        let (top, floor) = (cpu.splat((dof + 1.0) * at.variance), cpu.splat(dof * at.variance));
        let constant = cpu.splat(1.0 - 2.0 * newton_share);
        let linear = cpu.splat(2.0 * newton_share * dof / (dof + 1.0));
        let inputs = at.residual.pairs().iter().zip(at.precision.pairs());
        let outputs = out.curvature.pairs_mut().iter_mut().zip(out.gradient.pairs_mut());
        for ((r, v), (curvature, gradient)) in inputs.zip(outputs) {
            let (r, v) = ([cpu.load(&r[0]), cpu.load(&r[1])], [cpu.load(&v[0]), cpu.load(&v[1])]);
            let w = quotients(top, (v[0] * r[0]).mul_add(r[0], floor), (v[1] * r[1]).mul_add(r[1], floor));
            for i in 0..2 {
                curvature[i] = (v[i] * w[i] * w[i].mul_add(linear, constant)).store();
                gradient[i] = (v[i] * r[i] * w[i]).store();
            }
        }
    }
}

struct StudentMoments<'a> {
    dof: f64,
    at: Residuals<'a>,
}

impl Kernel for StudentMoments<'_> {
    type Output = Moments;

    /// For Student's t, the slope is `Σ w² u`.
    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> Moments {
        let Self { dof, at } = self;
        let (top, floor) = (cpu.splat((dof + 1.0) * at.variance), cpu.splat(dof * at.variance));
        let [mut weight, mut weighted_square, mut slope] = [cpu.splat(0.0); 3];
        for (r, v) in at.residual.pairs().iter().zip(at.precision.pairs()) {
            let r = [cpu.load(&r[0]), cpu.load(&r[1])];
            let squares = [cpu.load(&v[0]) * r[0] * r[0], cpu.load(&v[1]) * r[1] * r[1]];
            let w = quotients(top, squares[0] + floor, squares[1] + floor);
            let weighted = [w[0] * squares[0], w[1] * squares[1]];
            weight = weight + (w[0] + w[1]);
            weighted_square = weighted_square + (weighted[0] + weighted[1]);
            slope = weighted[0].mul_add(w[0], weighted[1].mul_add(w[1], slope));
        }
        Moments {
            weight: weight.sum() - at.residual.padding() as f64 * (dof + 1.0) / dof,
            weighted_square: weighted_square.sum() / at.variance,
            slope: slope.sum() / at.variance,
        }
    }
}

struct StudentDensity<'a> {
    dof: f64,
    at: Residuals<'a>,
}

impl Kernel for StudentDensity<'_> {
    type Output = f64;

    /// Multiplies the terms `1 + u / ν`, and takes logarithms only when the product nears overflow. The
    /// floor on the variance keeps four terms below 1e100.
    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> f64 {
        let Self { dof, at } = self;
        let (one, factor) = (cpu.splat(1.0), cpu.splat((dof * at.variance).recip()));
        let log_sum = |product: [f64; 8]| product.iter().map(|p| p.ln()).sum::<f64>();
        let (mut product, mut total) = (one, 0.0);
        for (residuals, precisions) in at.residual.blocks().chunks(4).zip(at.precision.blocks().chunks(4)) {
            for (r, v) in residuals.iter().zip(precisions) {
                product = product * (cpu.load(v) * cpu.load(r) * cpu.load(r)).mul_add(factor, one);
            }
            if product.largest() > 1e200 {
                total += log_sum(product.store().0);
                product = one;
            }
        }
        -0.5 * (dof + 1.0) * (total + log_sum(product.store().0))
    }
}
