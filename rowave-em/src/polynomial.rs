//! The fast solver for a polynomial trend. Entry `(a, b)` of its matrix is `Σ c x^(a + b)`, so one sum for each
//! power gives them all.

use crate::design::Grid;
use crate::simd::{Column, Cpu, Engine, Kernel, Pack};
use crate::system::{Renewal, System};

/// The prior is only there to keep it solvable when there are fewer distinct times than terms.
pub(crate) const RIDGE: f64 = 1e-9;

/// The powers that one pass over the points sums: all that a quadratic needs.
const POWERS: usize = 5;

/// The polynomial's variable, which runs from -1 to 1.
#[inline(always)]
fn variable(grid: &Grid, time: f64) -> f64 {
    2.0 * grid.phase(time) - 1.0
}

/// The value of each term at `time`.
pub(crate) fn terms_at(grid: &Grid, time: f64) -> impl Iterator<Item = f64> + use<> {
    let x = variable(grid, time);
    std::iter::successors(Some(1.0), move |power| Some(power * x))
}

pub(crate) struct PolynomialSystem {
    variable: Column,
    engine: Engine,
    /// `Σ c x^k`, and `Σ g x^k`.
    moments: Vec<f64>,
    right_side: Vec<f64>,
    matrix: Vec<f64>,
}

impl PolynomialSystem {
    pub(crate) fn new(time: &[f64], grid: &Grid, terms: usize, engine: Engine) -> Self {
        Self {
            variable: Column::from_map(time, |time| variable(grid, time)),
            engine,
            moments: vec![0.0; 2 * terms - 1],
            right_side: vec![0.0; terms],
            matrix: vec![0.0; terms * terms],
        }
    }
}

impl System for PolynomialSystem {
    fn size(&self) -> usize {
        self.right_side.len()
    }

    fn prior_precision(&self) -> f64 {
        RIDGE
    }

    fn solve(&mut self, curvature: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64> {
        let variable = &self.variable;
        self.engine.run(PowerSums { variable, weights: curvature, sums: &mut self.moments });
        self.engine.run(PowerSums { variable, weights: gradient, sums: &mut self.right_side });
        let size = at.len();
        for (row, moments) in self.matrix.chunks_exact_mut(size).zip(self.moments.windows(size)) {
            row.copy_from_slice(moments);
        }
        for (a, coefficient) in at.iter().enumerate().skip(1) {
            self.matrix[a * (size + 1)] += RIDGE;
            self.right_side[a] -= RIDGE * coefficient;
        }
        step.copy_from_slice(&self.right_side);
        eliminate(&mut self.matrix, step)?;
        Some(self.right_side.iter().zip(step).map(|(g, d)| g * *d).sum())
    }

    fn renew(&mut self, at: &[f64], residuals: Renewal) -> f64 {
        self.engine.run(Horner { variable: &self.variable, coefficients: at, residuals })
    }
}

/// Solves a symmetric system so small that a library's call would cost more than the arithmetic. `None` unless it
/// is positive definite.
fn eliminate(matrix: &mut [f64], right_side: &mut [f64]) -> Option<()> {
    let size = right_side.len();
    for a in 0..size {
        let inverse = Some(matrix[a * size + a]).filter(|&pivot| pivot > 0.0)?.recip();
        for b in a + 1..size {
            let multiplier = matrix[a * size + b] * inverse;
            (b..size).for_each(|c| matrix[b * size + c] -= multiplier * matrix[a * size + c]);
            right_side[b] -= multiplier * right_side[a];
        }
        matrix[a * size + a] = inverse;
    }
    for a in (0..size).rev() {
        let known: f64 = (a + 1..size).map(|b| matrix[a * size + b] * right_side[b]).sum();
        right_side[a] = (right_side[a] - known) * matrix[a * size + a];
    }
    Some(())
}

/// Writes `Σ weight x^k` for each `k`.
struct PowerSums<'a> {
    variable: &'a Column,
    weights: &'a Column,
    sums: &'a mut [f64],
}

impl Kernel for PowerSums<'_> {
    type Output = ();

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) {
        for (pass, out) in self.sums.chunks_mut(POWERS).enumerate() {
            let mut sums = [cpu.splat(0.0); POWERS];
            for (x, weight) in self.variable.blocks().iter().zip(self.weights.blocks()) {
                let (x, mut term) = (cpu.load(x), cpu.load(weight));
                for _ in 0..pass * POWERS {
                    term = term * x;
                }
                for sum in &mut sums {
                    (*sum, term) = (*sum + term, term * x);
                }
            }
            for (out, sum) in out.iter_mut().zip(sums) {
                *out = sum.sum();
            }
        }
    }
}

struct Horner<'a> {
    variable: &'a Column,
    coefficients: &'a [f64],
    residuals: Renewal<'a>,
}

impl Kernel for Horner<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> f64 {
        self.residuals.subtract(
            cpu,
            self.variable.blocks(),
            #[inline(always)]
            |x| {
                let mut value = cpu.splat(0.0);
                for &coefficient in self.coefficients.iter().rev() {
                    value = value.mul_add(cpu.load(x), cpu.splat(coefficient));
                }
                value
            },
        )
    }
}
