//! What the iteration asks of a solver.

use crate::simd::{Block, Column, Cpu, Kernel, Pack};

/// The linear algebra of one model on one curve. `P` is the identity without its first entry.
pub(crate) trait System {
    /// The number of coordinates.
    fn size(&self) -> usize;

    /// The length of `at` and of a step, if they are something else than the coordinates.
    fn unknowns(&self) -> usize {
        self.size()
    }

    fn coordinates(&self, at: Vec<f64>) -> Vec<f64> {
        at
    }

    fn prior_precision(&self) -> f64;

    /// `tau b'Pb`, where `at` is that of the last [`renew`](Self::renew).
    fn penalty(&self, at: &[f64]) -> f64 {
        self.prior_precision() * at[1..].iter().map(|b| b * b).sum::<f64>()
    }

    /// Solves `(X'CX + tau P) step = X' gradient - tau P at`, and returns the product of the step and the
    /// right side. `None` if the matrix is not positive definite.
    fn solve(&mut self, curvature: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64>;

    /// As `solve`, for a curvature so near the last one that the solver may use that matrix again.
    fn solve_nearby(
        &mut self,
        curvature: &Column,
        gradient: &Column,
        at: &[f64],
        step: &mut [f64],
    ) -> Option<f64> {
        self.solve(curvature, gradient, at, step)
    }

    /// Replaces the residuals by those of `X at`. Returns what [`Renewal::subtract`] does.
    fn renew(&mut self, at: &[f64], residuals: Renewal) -> f64;
}

/// A system that can also say how much of it the points determine.
pub(crate) trait Smoother: System {
    /// The trace of the hat matrix of the last solve, which had this curvature.
    fn effective_size(&mut self, curvature: &Column) -> Option<f64>;
}

/// Residuals that are about to be replaced. Their padding is left with any numbers: its precision is zero.
pub(crate) struct Renewal<'a> {
    pub values: &'a Column,
    pub precision: &'a Column,
    pub residual: &'a mut Column,
}

impl Renewal<'_> {
    /// Subtracts the `fit` at each eight `places` from the values. Returns the largest `v (change of r)²`.
    #[inline(always)]
    pub(crate) fn subtract<C: Cpu, T>(self, cpu: C, places: &[T], fit: impl Fn(&T) -> C::Pack) -> f64 {
        let data = self.values.blocks().iter().zip(self.precision.blocks());
        let mut largest = cpu.splat(0.0);
        for ((residual, place), (y, v)) in self.residual.blocks_mut().iter_mut().zip(places).zip(data) {
            let r = cpu.load(y) - fit(place);
            let change = r - cpu.load(residual);
            largest = largest.max(cpu.load(v) * change * change);
            *residual = r.store();
        }
        largest.largest()
    }
}

/// [`Renewal::subtract`], for a fit that has been computed.
pub(crate) struct Subtract<'a>(pub Renewal<'a>, pub &'a [Block]);

impl Kernel for Subtract<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> f64 {
        self.0.subtract(
            cpu,
            self.1,
            #[inline(always)]
            |fit| cpu.load(fit),
        )
    }
}
