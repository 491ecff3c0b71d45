//! Support vector machines.
//!
//! The crates that train these keep the whole kernel matrix, which is 3 GB at the size of the paper's study.
//! This solver computes the two rows that each step needs.

use serde::{Deserialize, Serialize};

use crate::error::require_shape;
use crate::linear::{Linear, dot, squared_distance};
use crate::samples::Scaling;
use crate::{Classifier, ClassifyError, Logistic, Samples, Trainer, Value, json};

/// The cost of a unit of margin violation.
const COST: f64 = 1.0;
/// The largest violation of the optimality conditions that is left.
const TOLERANCE: f64 = 1e-3;

/// A support vector machine with a linear kernel and cost 1, on standardised features. A logistic
/// regression on its decision values gives the probability (Platt's method).
#[derive(Clone, Copy, Debug, Default)]
pub struct LinearSvm;

/// As [`LinearSvm`], with the kernel `exp(-|a - b|² / width)`, where `width` is the number of features.
#[derive(Clone, Copy, Debug, Default)]
pub struct RadialSvm;

#[derive(Serialize, Deserialize)]
struct Machine {
    scaling: Scaling,
    support_vectors: Vec<Vec<f64>>,
    /// With Platt's slope folded in.
    weights: Vec<f64>,
    intercept: f64,
}

fn radial(a: &[f64], b: &[f64]) -> f64 {
    (-squared_distance(a, b) / a.len().max(1) as f64).exp()
}

impl Machine {
    fn train(samples: &Samples, kernel: impl Fn(&[f64], &[f64]) -> f64) -> Result<Self, ClassifyError> {
        samples.require_both_classes(1)?;
        let (samples, scaling) = samples.scaled(1.0);
        let (weights, decisions) = solve_dual(&samples, kernel);

        let mut margins = Samples::new(1);
        decisions
            .iter()
            .zip(samples.iter())
            .try_for_each(|(&decision, (_, is_event))| margins.push(&[decision], is_event))?;
        let platt = Logistic::default().posterior_mode(&margins)?;
        let support = samples.iter().zip(weights).filter(|(_, weight)| *weight != 0.0);
        let (support_vectors, weights) =
            support.map(|((row, _), weight)| (row.to_vec(), weight * platt.slopes[0])).unzip();
        Ok(Self { scaling, support_vectors, weights, intercept: platt.intercept })
    }
}

/// Sequential minimal optimisation with second-order choice of the pair. With labels `y = ±1` it maximises
/// `y'a - a'Ka / 2` subject to `Σ a = 0` and `0 <= y a <= COST`, and returns `a` and `Ka`.
fn solve_dual(samples: &Samples, kernel: impl Fn(&[f64], &[f64]) -> f64) -> (Vec<f64>, Vec<f64>) {
    let n = samples.len();
    let labels: Vec<f64> = samples.iter().map(|(_, is_event)| if is_event { 1.0 } else { -1.0 }).collect();
    let diagonal: Vec<f64> = samples.iter().map(|(row, _)| kernel(row, row)).collect();
    let (upper, lower) = (|i: usize| (COST * labels[i]).max(0.0), |i: usize| (COST * labels[i]).min(0.0));
    let (mut weights, mut slope, mut row) = (vec![0.0; n], labels.clone(), vec![0.0; n]);

    for _ in 0..(100 * n).max(100_000) {
        let Some(i) =
            (0..n).filter(|&i| weights[i] < upper(i)).max_by(|&a, &b| slope[a].total_cmp(&slope[b]))
        else {
            break;
        };
        row.iter_mut().zip(samples.iter()).for_each(|(k, (other, _))| *k = kernel(samples.row(i), other));
        let curvature = |j: usize| (diagonal[i] + diagonal[j] - 2.0 * row[j]).max(1e-12);
        let partners = (0..n).filter(|&j| weights[j] > lower(j) && slope[i] - slope[j] > TOLERANCE);
        let gains = partners.map(|j| (j, (slope[i] - slope[j]).powi(2) / curvature(j)));
        let Some((j, _)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };

        let step =
            ((slope[i] - slope[j]) / curvature(j)).min(upper(i) - weights[i]).min(weights[j] - lower(j));
        weights[i] = (weights[i] + step).min(upper(i));
        weights[j] = (weights[j] - step).max(lower(j));
        for ((slope, k), (other, _)) in slope.iter_mut().zip(&row).zip(samples.iter()) {
            *slope -= step * (k - kernel(samples.row(j), other));
        }
    }
    (weights, labels.iter().zip(slope).map(|(label, slope)| label - slope).collect())
}

impl Trainer for LinearSvm {
    fn name(&self) -> &str {
        "svm-linear"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        let Machine { scaling, support_vectors, weights, intercept } = Machine::train(samples, dot)?;
        let slope =
            |j: usize| support_vectors.iter().zip(&weights).map(|(vector, weight)| weight * vector[j]).sum();
        Ok(Box::new(
            Linear { intercept, slopes: (0..samples.width()).map(slope).collect() }.unscaled(&scaling),
        ))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        Linear::load(parameters, width)
    }
}

impl Trainer for RadialSvm {
    fn name(&self) -> &str {
        "svm-radial"
    }

    fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
        Ok(Box::new(Machine::train(samples, radial)?))
    }

    fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
        let stored = Machine::deserialize(parameters)?;
        let counts_fit = stored.weights.len() == stored.support_vectors.len();
        require_shape(counts_fit && stored.scaling.fits(width, &stored.support_vectors), width)?;
        Ok(Box::new(stored))
    }
}

impl Classifier for Machine {
    fn probability(&self, features: &[f64]) -> f64 {
        if features.len() != self.scaling.mean.len() {
            return f64::NAN;
        }
        let at = self.scaling.apply(features);
        let decision: f64 = self
            .support_vectors
            .iter()
            .zip(&self.weights)
            .map(|(vector, weight)| weight * radial(vector, &at))
            .sum();
        crate::linear::sigmoid(self.intercept + decision)
    }

    fn parameters(&self) -> Value {
        json!(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For points on a line the widest margin is known: it runs from -1 to 3, so the slope is 1/2.
    #[test]
    fn the_dual_finds_the_widest_margin() {
        let mut samples = Samples::new(1);
        [-4.0, -2.0, -1.0, 3.0, 5.0, 9.0].into_iter().for_each(|x| samples.push(&[x], x > 0.0).unwrap());
        let (weights, decisions) = solve_dual(&samples, dot);
        let expected = [0.0, 0.0, -0.125, 0.125, 0.0, 0.0];
        assert!(weights.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{weights:?}");
        assert!((decisions[5] - 4.5).abs() < 1e-2);
    }
}
