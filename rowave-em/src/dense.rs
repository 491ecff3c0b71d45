//! The plain solver, for any basis. It reads like the formulas, and the banded one is tested against it.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::SolveLstsq;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, ColMut, ColRef, Mat, MatMut, Par};

use crate::simd::{Column, Engine};
use crate::system::{Renewal, Smoother, Subtract, System};

/// Faer's own threads stay off: curves run in parallel, and results must not depend on the thread count.
const ONE_THREAD: Par = Par::Seq;

fn cholesky_scratch(size: usize) -> MemBuffer {
    MemBuffer::new(llt::factor::cholesky_in_place_scratch::<f64>(size, ONE_THREAD, Default::default()))
}

/// Turns the lower triangle of `matrix` into its Cholesky factor, and `right_side` into the solution.
/// `None` if the matrix is not positive definite.
fn solve_in_place(matrix: &mut Mat<f64>, right_side: &mut [f64], scratch: &mut MemBuffer) -> Option<()> {
    let stack = MemStack::new(scratch);
    llt::factor::cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        ONE_THREAD,
        stack,
        Default::default(),
    )
    .ok()?;
    let right_side = MatMut::from_column_major_slice_mut(right_side, matrix.nrows(), 1);
    llt::solve::solve_in_place(matrix.as_ref(), right_side, ONE_THREAD, stack);
    Some(())
}

pub(crate) struct DenseSystem {
    design: Mat<f64>,
    tau: f64,
    use_qr: bool,
    weighted: Mat<f64>,
    factor: Mat<f64>,
    right_side: Vec<f64>,
    fitted: Column,
    scratch: MemBuffer,
    engine: Engine,
}

impl DenseSystem {
    /// `design` has a row for each point. `tau` is the prior precision of every column but the first.
    pub(crate) fn new(design: Mat<f64>, tau: f64, use_qr: bool, engine: Engine) -> Self {
        let (n, size) = design.shape();
        Self {
            design,
            tau,
            use_qr,
            weighted: Mat::zeros(n, size),
            factor: Mat::zeros(size, size),
            right_side: vec![0.0; size],
            fitted: Column::zeros(n),
            scratch: cholesky_scratch(size),
            engine,
        }
    }

    /// Factors `X' C X + tau P`, and solves for `step`.
    fn solve_by_cholesky(&mut self, curvature: &[f64], step: &mut [f64]) -> Option<()> {
        use BlockStructure::{Rectangular, TriangularLower};
        let size = self.size();
        for j in 0..size {
            let pairs = self.design.col_as_slice(j).iter().zip(curvature);
            self.weighted.col_as_slice_mut(j).iter_mut().zip(pairs).for_each(|(out, (x, c))| *out = c * x);
        }
        let (left, right) = (self.design.transpose(), self.weighted.as_ref());
        let gram = self.factor.as_mut();
        triangular::matmul(
            gram,
            TriangularLower,
            Accum::Replace,
            left,
            Rectangular,
            right,
            Rectangular,
            1.0,
            ONE_THREAD,
        );
        (1..size).for_each(|j| self.factor[(j, j)] += self.tau);

        step.copy_from_slice(&self.right_side);
        solve_in_place(&mut self.factor, step, &mut self.scratch)
    }

    /// Least squares on the rows `sqrt(c) x`, with one more row for each coefficient's prior.
    fn solve_by_qr(&self, curvature: &[f64], gradient: &[f64], at: &[f64], step: &mut [f64]) -> Option<()> {
        if curvature.iter().any(|&c| !(c > 0.0)) {
            return None;
        }
        let (n, size) = self.design.shape();
        let roots: Vec<f64> = curvature.iter().map(|c| c.sqrt()).collect();
        let prior = self.tau.sqrt();
        let entry = |i: usize, j| {
            if i < n { roots[i] * self.design[(i, j)] } else { prior * f64::from(i - n + 1 == j) }
        };
        let target = |i: usize, _| if i < n { gradient[i] / roots[i] } else { -prior * at[i - n + 1] };
        let solution =
            Mat::from_fn(n + size - 1, size, entry).qr().solve_lstsq(Mat::from_fn(n + size - 1, 1, target));
        step.copy_from_slice(&solution.col_as_slice(0)[..size]);
        Some(())
    }
}

impl System for DenseSystem {
    fn size(&self) -> usize {
        self.design.ncols()
    }

    fn prior_precision(&self) -> f64 {
        self.tau
    }

    fn solve(&mut self, curvature: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64> {
        let right_side = ColMut::from_slice_mut(&mut self.right_side);
        matmul(
            right_side,
            Accum::Replace,
            self.design.transpose(),
            ColRef::from_slice(gradient),
            1.0,
            ONE_THREAD,
        );
        (1..at.len()).for_each(|j| self.right_side[j] -= self.tau * at[j]);
        if self.use_qr {
            self.solve_by_qr(curvature, gradient, at, step)?;
        } else {
            self.solve_by_cholesky(curvature, step)?;
        }
        Some(self.right_side.iter().zip(step).map(|(g, d)| g * *d).sum())
    }

    fn renew(&mut self, at: &[f64], residuals: Renewal) -> f64 {
        let fitted = ColMut::from_slice_mut(&mut self.fitted);
        matmul(fitted, Accum::Replace, &self.design, ColRef::from_slice(at), 1.0, ONE_THREAD);
        self.engine.run(Subtract(residuals, self.fitted.blocks()))
    }
}

impl Smoother for DenseSystem {
    /// `K - tau * trace(P A⁻¹)`, where the diagonal of `A⁻¹` is the squared norms of the columns of `L⁻¹`.
    fn effective_size(&mut self, curvature: &Column) -> Option<f64> {
        let size = self.size();
        if self.use_qr {
            self.solve_by_cholesky(curvature, &mut vec![0.0; size])?;
        }
        let mut inverse = Mat::<f64>::identity(size, size);
        solve_lower_triangular_in_place(self.factor.as_ref(), inverse.as_mut(), ONE_THREAD);
        Some(size as f64 - self.tau * inverse.subcols(1, size - 1).squared_norm_l2())
    }
}
