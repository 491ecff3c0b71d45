//! Levenberg and Marquardt's descent on the likelihood of Student's t, with the linear parameters solved out.
//!
//! Each step weighs the points as the last one left them, which bounds the cost from above. Every trial then has its
//! best level and factor for each series in closed form, and the step's equations have those projected out (Kaufman
//! 1975). The first parameter is fitted as it is, and the others by their logarithms.

use rowave_visits::kernels::{column_sums, sum_of_logarithms, sums, widely};

use crate::fluxes::Series;
use crate::shape::{Kind, MAX_PARAMETERS};
use crate::{Fluxes, Shape};

pub(crate) const FREEDOM: f64 = 5.0;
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

/// When a descent ends.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub least_gain: f64,
    pub most_steps: usize,
}

/// The weighted sums of 1, the excess, the values, the excess squared, and its product with the values.
fn line_sums(weight: &[f64], excess: &[f64], values: &[f64]) -> [f64; 5] {
    column_sums([weight, excess, values], |[w, e, y]| [w, w * e, w * y, w * e * e, w * e * y])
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
        self.weigh_bins();
        self.point.lines.iter_mut().for_each(|line| line.variance = 1.0);
        self.evaluate(std::array::from_fn(|j| {
            parameters.get(j).map_or(0.0, |&x| if j == 0 { x } else { x.ln() })
        }));
        std::mem::swap(&mut self.point, &mut self.trial);
        self.reweigh();
        self.point.lines = self.lines(&self.point);
        Some(self.reweigh()).filter(|cost| cost.is_finite())
    }

    /// Goes to where a solver of the same series in bins is.
    pub(crate) fn take_over(&mut self, other: &Self) {
        (self.point.at, self.point.lines) = (other.point.at, other.point.lines.clone());
        self.shape.evaluate(
            &self.parameters(),
            &self.fluxes.time,
            &mut self.point.excess,
            &mut self.point.derivatives,
        );
    }

    /// Makes a bin weigh as all of its points do.
    fn weigh_bins(&mut self) {
        self.weight.iter_mut().zip(&self.fluxes.bins).for_each(|(weight, bin)| *weight *= bin.count);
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
            let [total, we, wy, wee, wey] = line_sums(w, e, y);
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
            widely(
                #[inline(always)]
                || {
                    for (((out, y), e), p) in
                        self.scratch[series.points.clone()].iter_mut().zip(y).zip(e).zip(p)
                    {
                        *out = p * (y - line.level - line.factor * e).powi(2);
                    }
                },
            );
            for row in series.limits.clone() {
                let model = line.level + line.factor * point.excess[row];
                self.scratch[row] = self.precision[row] * (model - self.kept(series, row, model)).powi(2);
            }
        }
        for ((square, bin), precision) in self.scratch.iter_mut().zip(&self.fluxes.bins).zip(&self.precision)
        {
            *square += precision * bin.spread;
        }
    }

    /// The flux nearest to `model` that keeps a limit.
    fn kept(&self, series: &Series, row: usize, model: f64) -> f64 {
        model.max(series.darkness()).min(self.fluxes.value[row])
    }

    /// Minus twice the logarithm of the posterior, from the squares.
    fn cost(&self, of_trial: bool) -> f64 {
        let point = if of_trial { &self.trial } else { &self.point };
        let mut cost = (0..self.count)
            .map(|j| self.prior(&point.at, j))
            .map(|(off, precision)| precision * off * off)
            .sum::<f64>();
        for (series, line) in self.fluxes.series.iter().zip(&point.lines) {
            for (rows, variance) in [(series.points.clone(), line.variance), (series.limits.clone(), 1.0)] {
                let (factor, squares) = ((FREEDOM * variance).recip(), &self.scratch[rows.clone()]);
                cost += (FREEDOM + 1.0)
                    * match self.fluxes.bins.get(rows) {
                        _ if squares.is_empty() => 0.0,
                        Some(bins) => squares
                            .iter()
                            .zip(bins)
                            .map(|(square, bin)| bin.count * (1.0 + square * factor).ln())
                            .sum(),
                        None => sum_of_logarithms([squares; 2], |[square, _]| 1.0 + square * factor),
                    };
            }
            let bins = self.fluxes.bins.get(series.points.clone());
            let points =
                bins.map_or(series.points.len() as f64, |bins| bins.iter().map(|bin| bin.count).sum());
            cost += (points + PRIOR_POINTS) * line.variance.ln() + PRIOR_POINTS / line.variance;
        }
        cost
    }

    /// Renews the noise scales and the weights, and returns the cost.
    fn reweigh(&mut self) -> f64 {
        self.squares(false);
        for (place, series) in self.fluxes.series.iter().enumerate() {
            let (line, squares) = (self.point.lines[place], &self.scratch[series.points.clone()]);
            let weight = |square: f64, variance: f64| (FREEDOM + 1.0) / (FREEDOM * variance + square);
            // Dividing by the sum of the weights, not by the count, has the same fixed point and gets there sooner.
            let terms = |square: f64| {
                let own = line.variance * weight(square, line.variance);
                [own, own * square]
            };
            let [total, sum] = match self.fluxes.bins.get(series.points.clone()) {
                Some(bins) => sums(bins.len(), |i| terms(squares[i]).map(|term| bins[i].count * term)),
                None => column_sums([squares], |[square]| terms(square)),
            };
            let variance = ((sum + PRIOR_POINTS) / (total + PRIOR_POINTS)).min(1e60);
            let rows =
                self.weight[series.points.clone()].iter_mut().zip(&self.precision[series.points.clone()]);
            widely(
                #[inline(always)]
                || {
                    for ((out, precision), &square) in rows.zip(squares) {
                        *out = precision * weight(square, variance);
                    }
                },
            );
            for row in series.limits.clone() {
                self.target[row] = self.kept(series, row, line.level + line.factor * self.point.excess[row]);
                self.weight[row] = self.precision[row]
                    * if self.scratch[row] > 0.0 { weight(self.scratch[row], 1.0) } else { SLACK };
            }
            self.point.lines[place].variance = variance;
        }
        self.weigh_bins();
        self.cost(false)
    }

    /// The matrix and the right side of the next step.
    pub(crate) fn equations(&self) -> (Matrix, Vector) {
        let (mut matrix, mut right, n) = (Matrix::default(), Vector::default(), self.fluxes.time.len());
        let mut chain = self.parameters();
        chain[0] = 1.0;
        for (series, line) in
            self.fluxes.series.iter().zip(&self.point.lines).filter(|(_, line)| line.factor > 0.0)
        {
            let [w, e, y] =
                [&self.weight, &self.point.excess, &self.target].map(|column| &column[series.rows()]);
            let slopes = |j: usize| &self.point.derivatives[j * n..][series.rows()];
            let [total, we, wy, wee, wey] = line_sums(w, e, y);
            let spread = (wee - we * we / total).max(f64::MIN_POSITIVE);
            // Each derivative's products with the constant, and with what the excess has beyond a constant.
            let mut shared = [(0.0, 0.0); MAX_PARAMETERS];
            for j in 0..self.count {
                let [plain, with_excess, with_values, square] =
                    column_sums([w, slopes(j), e, y], |[w, slope, e, y]| {
                        [w * slope, w * slope * e, w * slope * y, w * slope * slope]
                    });
                let product = |k: usize| {
                    if k == j {
                        square
                    } else {
                        column_sums([w, slopes(j), slopes(k)], |[w, a, b]| [w * a * b])[0]
                    }
                };
                shared[j] = (plain, with_excess - plain * we / total);
                let beyond = |product: f64, other: (f64, f64)| {
                    product - plain * other.0 / total - shared[j].1 * other.1 / spread
                };
                right[j] += line.factor * chain[j] * beyond(with_values, (wy, wey - we * wy / total));
                for k in 0..=j {
                    matrix[j][k] += line.factor.powi(2) * chain[j] * chain[k] * beyond(product(k), shared[k]);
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

    /// Steps until its patience ends, and returns the cost.
    pub(crate) fn descend(&mut self, Patience { least_gain, most_steps }: Patience) -> f64 {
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
            if !(before - cost > least_gain) {
                break;
            }
        }
        cost
    }

    /// The cost of levels alone.
    pub(crate) fn without_event(&mut self, rounds: usize) -> f64 {
        self.point.excess.fill(0.0);
        self.reweigh();
        (0..rounds).fold(0.0, |_, _| {
            self.point.lines = self.lines(&self.point);
            self.reweigh()
        })
    }

    /// Each row's residual, in its error and its series' noise scale. A limit has one only where it is broken.
    pub(crate) fn residuals(&self) -> Vec<f64> {
        let mut residuals = Vec::with_capacity(self.precision.len());
        for (series, line) in self.fluxes.series.iter().zip(&self.point.lines) {
            let model = |excess: f64| line.level + line.factor * excess;
            let [y, e, p] = [&self.fluxes.value, &self.point.excess, &self.precision]
                .map(|column| &column[series.points.clone()]);
            let unit = line.variance.sqrt().recip();
            residuals.extend(y.iter().zip(e).zip(p).map(|((y, &e), p)| (y - model(e)) * p.sqrt() * unit));
            residuals.extend(series.limits.clone().map(|row| {
                let model = model(self.point.excess[row]);
                (self.kept(series, row, model) - model) * self.precision[row].sqrt()
            }));
        }
        residuals
    }
}
