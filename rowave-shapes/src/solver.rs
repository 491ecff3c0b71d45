//! Levenberg and Marquardt's descent on the likelihood of Student's t, with the linear parameters solved out.
//!
//! Each step weighs the points as the last one left them, which bounds the cost from above. Every trial then has its
//! best level and factor for each series in closed form, and the step's equations have those projected out (Kaufman
//! 1975). The first parameter is fitted as it is, and the others by their logarithms.

use rowave_visits::robust::sums;

use crate::fluxes::Series;
use crate::shape::{Kind, MAX_PARAMETERS};
use crate::{Fluxes, Shape};

const FREEDOM: f64 = 5.0;
/// The scatter from point to point counts as much as so many residuals.
const PRIOR_POINTS: f64 = 3.0;
/// The standard deviation of a number's logarithm about that of its typical value.
const PRIOR_SPREAD: f64 = 2.0;
/// The weight, beside its own, with which a limit that is kept holds the model where it was.
const SLACK: f64 = 0.01;

pub(crate) type Vector = [f64; MAX_PARAMETERS];
pub(crate) type Matrix = [Vector; MAX_PARAMETERS];

/// What one series has for itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub level: f64,
    pub factor: f64,
    pub variance: f64,
}

/// The shape at some parameters.
#[derive(Clone)]
pub(crate) struct Point {
    at: Vector,
    pub excess: Vec<f64>,
    pub derivatives: Vec<f64>,
    pub lines: Vec<Line>,
}

pub(crate) struct Solver<'a> {
    pub fluxes: &'a Fluxes,
    pub shape: &'a dyn Shape,
    pub count: usize,
    pub precision: Vec<f64>,
    pub weight: Vec<f64>,
    /// The values, except that a limit stands as the nearest flux that keeps it.
    target: Vec<f64>,
    pub point: Point,
    trial: Point,
    scratch: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((blocks, rest), (others, other_rest), mut lanes) =
        (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in blocks.iter().zip(others) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    lanes.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The sum of the logarithms of numbers of at least 1.
fn sum_of_logarithms(numbers: &[f64]) -> f64 {
    let of_block = |block: &[f64]| match block.iter().product::<f64>() {
        product if product.is_finite() => product.ln(),
        _ => block.iter().map(|number| number.ln()).sum(),
    };
    numbers.chunks(16).map(of_block).sum()
}

/// Solves a symmetric system by elimination. `None` unless it is positive definite.
pub(crate) fn solve(mut matrix: Matrix, mut right: Vector, count: usize) -> Option<Vector> {
    for j in 0..count {
        let (row, own) = (matrix[j], right[j]);
        (row[j] > 0.0).then_some(())?;
        for i in (0..count).filter(|&i| i != j) {
            let ratio = matrix[i][j] / row[j];
            (j..count).for_each(|k| matrix[i][k] -= ratio * row[k]);
            right[i] -= ratio * own;
        }
    }
    Some(std::array::from_fn(|j| if j < count { right[j] / matrix[j][j] } else { 0.0 }))
        .filter(|x: &Vector| x.iter().all(|x| x.is_finite()))
}

impl<'a> Solver<'a> {
    pub(crate) fn new(fluxes: &'a Fluxes, shape: &'a dyn Shape, tolerance: f64) -> Self {
        let (n, count) = (fluxes.time.len(), shape.parameters().len());
        let lines = vec![Line { level: 0.0, factor: 0.0, variance: 1.0 }; fluxes.series.len()];
        let point =
            Point { at: Vector::default(), excess: vec![0.0; n], derivatives: vec![0.0; n * count], lines };
        let (precision, weight, target, scratch) =
            (fluxes.precisions(tolerance), vec![0.0; n], fluxes.value.clone(), vec![0.0; n]);
        Self { fluxes, shape, count, precision, weight, target, trial: point.clone(), point, scratch }
    }

    pub(crate) fn set_tolerance(&mut self, tolerance: f64) {
        self.precision = self.fluxes.precisions(tolerance);
    }

    /// The range of each parameter as it is fitted.
    pub(crate) fn bounds(&self, place: usize) -> (f64, f64) {
        let span = self.fluxes.span;
        match self.shape.parameters()[place].kind {
            Kind::Time => (-span, 2.0 * span),
            Kind::Duration => ((1e-8 * span).ln(), (10.0 * span).ln()),
            Kind::Number { low, high, .. } => (low.ln(), high.ln()),
        }
    }

    fn natural(&self, at: &Vector) -> Vec<f64> {
        (0..self.count).map(|j| if j == 0 { at[0] } else { at[j].exp() }).collect()
    }

    pub(crate) fn parameters(&self) -> Vec<f64> {
        self.natural(&self.point.at)
    }

    /// How far each parameter is from where its prior has it, and that prior's precision.
    fn prior(&self, at: &Vector, place: usize) -> (f64, f64) {
        match self.shape.parameters()[place].kind {
            Kind::Number { typical, .. } => (at[place] - typical.ln(), PRIOR_SPREAD.powi(-2)),
            _ => (0.0, 0.0),
        }
    }

    /// Goes to these parameters, and returns the cost there.
    pub(crate) fn start(&mut self, parameters: &[f64]) -> Option<f64> {
        (parameters.len() == self.count).then_some(())?;
        self.weight.copy_from_slice(&self.precision);
        for series in &self.fluxes.series {
            // A lone wild point must not decide the first line.
            series.points.clone().for_each(|row| self.weight[row] = self.weight[row].min(4.0));
            series.limits.clone().for_each(|row| {
                (self.target[row], self.weight[row]) = (series.darkness(), 0.1 * self.weight[row])
            });
        }
        self.point.lines.iter_mut().for_each(|line| line.variance = 1.0);
        self.evaluate(std::array::from_fn(|j| {
            parameters.get(j).map_or(0.0, |&x| if j == 0 { x } else { x.ln() })
        }));
        std::mem::swap(&mut self.point, &mut self.trial);
        self.reweigh();
        self.point.lines = self.lines(&self.point);
        Some(self.reweigh()).filter(|cost| cost.is_finite())
    }

    /// Makes the trial that of these parameters.
    fn evaluate(&mut self, at: Vector) {
        self.trial.at = std::array::from_fn(|j| {
            if j < self.count { at[j].max(self.bounds(j).0).min(self.bounds(j).1) } else { 0.0 }
        });
        let parameters = self.natural(&self.trial.at);
        self.shape.evaluate(
            &parameters,
            &self.fluxes.time,
            &mut self.trial.excess,
            &mut self.trial.derivatives,
        );
        self.trial.lines = self.lines(&self.trial);
    }

    /// The best level and factor of each series, under the present weights.
    fn lines(&self, point: &Point) -> Vec<Line> {
        let line = |(series, own): (&Series, &Line)| {
            let [w, e, y] = [&self.weight, &point.excess, &self.target].map(|column| &column[series.rows()]);
            let [total, we, wy, wee, wey] =
                sums(w.len(), |i| [w[i], w[i] * e[i], w[i] * y[i], w[i] * e[i] * e[i], w[i] * e[i] * y[i]]);
            let spread = wee - we * we / total;
            let factor = if spread > 1e-9 * wee && spread > 1e-60 {
                ((wey - we * wy / total) / spread).max(0.0)
            } else {
                0.0
            };
            Line { level: (wy - factor * we) / total, factor, variance: own.variance }
        };
        self.fluxes.series.iter().zip(&self.point.lines).map(line).collect()
    }

    /// Writes each row's squared residual, in its series' errors, into the scratch.
    fn squares(&mut self, of_trial: bool) {
        let point = if of_trial { &self.trial } else { &self.point };
        for (series, line) in self.fluxes.series.iter().zip(&point.lines) {
            let [y, e, p] = [&self.fluxes.value, &point.excess, &self.precision]
                .map(|column| &column[series.points.clone()]);
            for (((out, y), e), p) in self.scratch[series.points.clone()].iter_mut().zip(y).zip(e).zip(p) {
                *out = p * (y - line.level - line.factor * e).powi(2);
            }
            for row in series.limits.clone() {
                let model = line.level + line.factor * point.excess[row];
                self.scratch[row] = self.precision[row] * (model - self.kept(series, row, model)).powi(2);
            }
        }
    }

    /// The flux nearest to `model` that keeps a limit.
    fn kept(&self, series: &Series, row: usize, model: f64) -> f64 {
        model.max(series.darkness()).min(self.fluxes.value[row])
    }

    /// Minus twice the logarithm of the posterior, from the squares. It spoils them.
    fn cost(&mut self, of_trial: bool) -> f64 {
        let point = if of_trial { &self.trial } else { &self.point };
        let mut cost = (0..self.count)
            .map(|j| self.prior(&point.at, j))
            .map(|(off, precision)| precision * off * off)
            .sum::<f64>();
        for (series, line) in self.fluxes.series.iter().zip(&point.lines) {
            for (rows, variance) in [(series.points.clone(), line.variance), (series.limits.clone(), 1.0)] {
                let factor = (FREEDOM * variance).recip();
                self.scratch[rows].iter_mut().for_each(|square| *square = 1.0 + *square * factor);
            }
            cost += (series.points.len() as f64 + PRIOR_POINTS) * line.variance.ln()
                + PRIOR_POINTS / line.variance;
        }
        cost + (FREEDOM + 1.0) * sum_of_logarithms(&self.scratch)
    }

    /// Renews the noise scales and the weights, and returns the cost.
    fn reweigh(&mut self) -> f64 {
        self.squares(false);
        for (place, series) in self.fluxes.series.iter().enumerate() {
            let (line, squares) = (self.point.lines[place], &self.scratch[series.points.clone()]);
            let weight = |square: f64, variance: f64| (FREEDOM + 1.0) / (FREEDOM * variance + square);
            // Dividing by the sum of the weights, not by the count, has the same fixed point and gets there sooner.
            let [total, sum] = sums(squares.len(), |i| {
                let own = line.variance * weight(squares[i], line.variance);
                [own, own * squares[i]]
            });
            let variance = ((sum + PRIOR_POINTS) / (total + PRIOR_POINTS)).min(1e60);
            let rows =
                self.weight[series.points.clone()].iter_mut().zip(&self.precision[series.points.clone()]);
            rows.zip(squares)
                .for_each(|((out, precision), &square)| *out = precision * weight(square, variance));
            for row in series.limits.clone() {
                self.target[row] = self.kept(series, row, line.level + line.factor * self.point.excess[row]);
                self.weight[row] = self.precision[row]
                    * if self.scratch[row] > 0.0 { weight(self.scratch[row], 1.0) } else { SLACK };
            }
            self.point.lines[place].variance = variance;
        }
        self.cost(false)
    }

    /// The matrix and the right side of the next step.
    pub(crate) fn equations(&mut self) -> (Matrix, Vector) {
        let (mut matrix, mut right, n) = (Matrix::default(), Vector::default(), self.fluxes.time.len());
        let mut chain = self.parameters();
        chain[0] = 1.0;
        for (series, line) in
            self.fluxes.series.iter().zip(&self.point.lines).filter(|(_, line)| line.factor > 0.0)
        {
            let [w, e, y] =
                [&self.weight, &self.point.excess, &self.target].map(|column| &column[series.rows()]);
            let slopes = |j: usize| &self.point.derivatives[j * n..][series.rows()];
            let [total, we, wy, wee, wey] =
                sums(w.len(), |i| [w[i], w[i] * e[i], w[i] * y[i], w[i] * e[i] * e[i], w[i] * e[i] * y[i]]);
            let (spread, weighted) =
                ((wee - we * we / total).max(f64::MIN_POSITIVE), &mut self.scratch[series.rows()]);
            // Each derivative's products with the constant, and with what the excess has beyond a constant.
            let mut shared = [(0.0, 0.0); MAX_PARAMETERS];
            for j in 0..self.count {
                weighted.iter_mut().zip(w).zip(slopes(j)).for_each(|((out, w), slope)| *out = w * slope);
                let plain = dot(w, slopes(j));
                shared[j] = (plain, dot(weighted, e) - plain * we / total);
                let beyond = |product: f64, other: (f64, f64)| {
                    product - plain * other.0 / total - shared[j].1 * other.1 / spread
                };
                right[j] += line.factor * chain[j] * beyond(dot(weighted, y), (wy, wey - we * wy / total));
                for k in 0..=j {
                    matrix[j][k] += line.factor.powi(2)
                        * chain[j]
                        * chain[k]
                        * beyond(dot(weighted, slopes(k)), shared[k]);
                    matrix[k][j] = matrix[j][k];
                }
            }
        }
        for j in 0..self.count {
            let (off, precision) = self.prior(&self.point.at, j);
            (matrix[j][j], right[j]) = (matrix[j][j] + precision, right[j] - precision * off);
        }
        (matrix, right)
    }

    /// Steps until the cost falls by less than `enough`, and returns it.
    pub(crate) fn descend(&mut self, enough: f64, most_steps: usize) -> f64 {
        let (mut cost, mut damping) = (self.reweigh(), 1e-4);
        for _ in 0..most_steps {
            let ((matrix, right), before) = (self.equations(), cost);
            let longest = self
                .parameters()
                .iter()
                .zip(self.shape.parameters())
                .filter(|own| own.1.kind == Kind::Duration)
                .fold(0.0, |most, own| own.0.max(most));
            for _ in 0..7 {
                // No step should change a duration by more than a factor of e, or move the peak by more than one.
                let mut damped = matrix;
                for (j, row) in damped.iter_mut().enumerate().take(self.count) {
                    let reach = if j > 0 {
                        1.0
                    } else if longest > 0.0 {
                        longest
                    } else {
                        self.fluxes.span
                    };
                    row[j] += damping * row[j].abs() + (0.05 + damping) / (reach * reach);
                }
                let Some(step) = solve(damped, right, self.count) else { break };
                let shortening =
                    step[1..].iter().fold(1.0_f64, |most, change| most.max(change.abs())).recip();
                self.evaluate(std::array::from_fn(|j| self.point.at[j] + shortening * step[j]));
                self.squares(true);
                if self.cost(true) <= cost {
                    std::mem::swap(&mut self.point, &mut self.trial);
                    damping *= 0.1;
                    break;
                }
                damping = (10.0 * damping).max(1e-4);
            }
            cost = self.reweigh();
            if !(before - cost > enough) {
                break;
            }
        }
        cost
    }

    /// The cost of levels alone.
    pub(crate) fn without_event(&mut self) -> f64 {
        self.point.excess.fill(0.0);
        (0..12).fold(0.0, |_, _| {
            self.point.lines = self.lines(&self.point);
            self.reweigh()
        })
    }

    /// Each row's residual, in its error and its series' noise scale. A limit has one only where it is broken.
    pub(crate) fn residuals(&self) -> Vec<f64> {
        let of_series = |(series, line): (&'a Series, Line)| {
            series.rows().map(move |row| {
                let model = line.level + line.factor * self.point.excess[row];
                let (value, variance) = if row < series.points.end {
                    (self.fluxes.value[row], line.variance)
                } else {
                    (self.kept(series, row, model), 1.0)
                };
                (value - model) * (self.precision[row] / variance).sqrt()
            })
        };
        self.fluxes.series.iter().zip(self.point.lines.iter().copied()).flat_map(of_series).collect()
    }
}
