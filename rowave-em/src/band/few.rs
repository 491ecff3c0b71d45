//! The same solver for a curve with few points, with an unknown for each point instead of each segment.
//!
//! The prior keeps the fit in the span of the points' own rows and the constant: `b = X'a + m 1`, with `u'a = 0`
//! for `u = X 1`. With `G = X X'` the fit is `G a + m u`, the penalty is `tau a'G a`, and a step solves
//!
//! ```text
//! (G + tau / C) da + u dm = (gradient - tau a) / C,    u'(a + da) = 0
//! ```
//!
//! Two points meet in `G` only if they are less than `W` segments apart, so each row is short. The steps are those
//! of [`BandSystem`](super::BandSystem), up to rounding.

use super::ScalingTable;
use crate::design::Design;
use crate::simd::{Column, Engine};
use crate::system::{Renewal, Subtract, System};

/// Under a weaker prior, `a` grows so large that `G a` loses its digits.
const WEAKEST_PRIOR: f64 = 1e-4;
/// No curvature is taken to be nearer to zero.
const FLATTEST: f64 = 1e-100;

/// One point's row of the lower triangle.
#[derive(Clone, Copy, Default)]
struct Row {
    /// Its first column, and where that entry is stored.
    first: usize,
    start: usize,
    diagonal: f64,
    u: f64,
    /// `1 / C`, `1 / D` and `L⁻¹ u`.
    slack: f64,
    inverse: f64,
    reduced_u: f64,
}

pub(crate) struct FewPoints<'a> {
    table: &'a ScalingTable,
    cells: &'a [u32],
    tau: f64,
    engine: Engine,
    rows: Vec<Row>,
    /// The entries of `G` and of `L` to the left of the diagonal.
    gram: Vec<f64>,
    lower: Vec<f64>,
    /// `u' (G + tau / C)⁻¹ u`
    schur: f64,
    fit: Column,
    penalty: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl<'a> FewPoints<'a> {
    /// `None` unless it is quicker than a sweep over the segments.
    pub(crate) fn new(table: &'a ScalingTable, design: &'a Design, tau: f64, engine: Engine) -> Option<Self> {
        let (cells, &ScalingTable { size, width, .. }) = (design.cells(), table);
        if cells.len() > size || size < 4 * width || tau < WEAKEST_PRIOR {
            return None;
        }
        let segment = |point: usize| table.segment(cells[point]);
        let (mut rows, mut near, mut start, mut cost) = (Vec::with_capacity(cells.len()), 0, 0, 0);
        for (point, &cell) in cells.iter().enumerate() {
            while segment(point) - segment(near) >= width {
                near += 1;
            }
            let first = if segment(0) + size - segment(point) < width { 0 } else { near };
            let (own, length) = (table.touched(cell), point - first);
            rows.push(Row { first, start, diagonal: dot(own, own), u: own.iter().sum(), ..Row::default() });
            // In cycles, about.
            (start, cost) = (start + length, cost + 30 + 12 * length + length * (point - near));
        }
        if cost > size * (20 + width * width) {
            return None;
        }
        let mut gram = Vec::with_capacity(start);
        for (point, row) in rows.iter().enumerate() {
            gram.extend((row.first..point).map(|other| {
                let (own, earlier) = (table.touched(cells[point]), table.touched(cells[other]));
                match segment(point) - segment(other) {
                    apart if apart < width => dot(own, &earlier[apart..]),
                    apart => dot(own.get(size - apart..).unwrap_or_default(), earlier),
                }
            }));
        }
        let (lower, fit) = (vec![0.0; start], Column::zeros(cells.len()));
        Some(Self { table, cells, tau, engine, rows, gram, lower, schur: 0.0, fit, penalty: 0.0 })
    }

    /// `None` unless `X'CX + tau P` is positive definite. It is if each negative curvature gives a negative pivot,
    /// and the constant's own equation is left positive.
    fn factor(&mut self, curvature: &[f64], scratch: &mut [f64]) -> Option<()> {
        let (mut unmatched, mut schur) = (0, 0.0);
        for (point, &curvature) in curvature.iter().enumerate() {
            let (earlier, rest) = self.rows.split_at_mut(point);
            let row = &mut rest[0];
            row.slack = curvature.abs().max(FLATTEST).copysign(curvature).recip();
            let (mut pivot, mut reduced_u) = (row.diagonal + self.tau * row.slack, row.u);
            for (column, other) in earlier.iter().enumerate().skip(row.first) {
                let (from, place) = (row.first.max(other.first), row.start + column - row.first);
                let entry = self.gram[place]
                    - dot(&scratch[from..column], &self.lower[other.start + from - other.first..]);
                let multiplier = entry * other.inverse;
                (scratch[column], self.lower[place]) = (entry, multiplier);
                pivot -= entry * multiplier;
                reduced_u -= multiplier * other.reduced_u;
            }
            (row.inverse, row.reduced_u) = (pivot.recip(), reduced_u);
            schur += reduced_u * reduced_u * row.inverse;
            unmatched += i32::from(pivot < 0.0) - i32::from(row.slack < 0.0);
        }
        self.schur = schur;
        (unmatched == 0 && schur > 0.0 && schur.is_finite()).then_some(())
    }

    /// Makes `fit` that of `at`.
    fn evaluate(&mut self, at: &[f64]) {
        let (fit, constant) = (&mut *self.fit, at[self.rows.len()]);
        for (point, row) in self.rows.iter().enumerate() {
            let mut sum = row.diagonal * at[point] + row.u * constant;
            let entries = self.gram[row.start..].iter().zip(&at[row.first..point]);
            for (earlier, (entry, other)) in fit[row.first..point].iter_mut().zip(entries) {
                *earlier += entry * at[point];
                sum += entry * other;
            }
            fit[point] = sum;
        }
    }
}

impl System for FewPoints<'_> {
    fn size(&self) -> usize {
        self.table.size
    }

    fn unknowns(&self) -> usize {
        self.rows.len() + 1
    }

    fn coordinates(&self, at: Vec<f64>) -> Vec<f64> {
        let mut all = vec![at[self.rows.len()]; self.table.size];
        for (&cell, a) in self.cells.iter().zip(at) {
            for (unknown, value) in (self.table.segment(cell)..).zip(self.table.touched(cell)) {
                all[unknown & (self.table.size - 1)] += a * value;
            }
        }
        all
    }

    fn prior_precision(&self) -> f64 {
        self.tau
    }

    fn penalty(&self, _: &[f64]) -> f64 {
        self.penalty
    }

    fn solve(&mut self, curvature: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64> {
        self.factor(curvature, step)?;
        self.solve_nearby(curvature, gradient, at, step)
    }

    fn solve_nearby(&mut self, _: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64> {
        let (tau, mut constant) = (self.tau, 0.0);
        for (point, (row, gradient)) in self.rows.iter().zip(gradient.iter()).enumerate() {
            step[point] = (gradient - tau * at[point]) * row.slack
                - dot(&step[row.first..point], &self.lower[row.start..]);
            constant += row.reduced_u * row.inverse * step[point] + row.u * at[point];
        }
        constant /= self.schur;
        step[self.rows.len()] = constant;
        step.iter_mut()
            .zip(&self.rows)
            .for_each(|(x, row)| *x = (*x - constant * row.reduced_u) * row.inverse);
        for (point, row) in self.rows.iter().enumerate().rev() {
            let own = step[point];
            step[row.first..point].iter_mut().zip(&self.lower[row.start..]).for_each(|(x, l)| *x -= l * own);
        }
        self.evaluate(step);
        Some(
            self.fit.iter().zip(gradient.iter().zip(at)).map(|(change, (g, a))| change * (g - tau * a)).sum(),
        )
    }

    fn renew(&mut self, at: &[f64], residuals: Renewal) -> f64 {
        self.evaluate(at);
        self.penalty = (self.tau * dot(&self.fit, at)).max(0.0);
        self.engine.run(Subtract(residuals, self.fit.blocks()))
    }
}
