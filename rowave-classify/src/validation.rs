use std::collections::HashMap;

use rayon::prelude::*;

use crate::{ClassifyError, Roc, Samples, Trainer};

/// The outcome of [`cross_validate`].
#[derive(Clone, Debug)]
pub struct CrossValidation {
    folds: Vec<Roc>,
    probabilities: Vec<f64>,
}

impl CrossValidation {
    /// The ROC curve of each held-out fold.
    pub fn folds(&self) -> &[Roc] {
        &self.folds
    }

    /// The mean of the folds' areas under the curve.
    pub fn mean_auc(&self) -> f64 {
        self.folds.iter().map(Roc::auc).sum::<f64>() / self.folds.len() as f64
    }

    /// Each sample's probability from the classifier that did not see it, in the order of the samples.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }
}

/// Stratified cross-validation, in parallel. Each class is dealt into the folds in turn, so the result is
/// the same on every run. A [group](Samples::push_in_group) is dealt whole. There are at least two folds, and no
/// more than either class has groups.
///
/// # Errors
/// If a class has fewer than two groups, or the trainer fails.
pub fn cross_validate(
    trainer: &dyn Trainer,
    samples: &Samples,
    folds: usize,
) -> Result<CrossValidation, ClassifyError> {
    // Each sample's turn is that of the first of its group, within that one's class.
    let (mut dealt, mut turn_of) = ([0, 0], HashMap::new());
    let turn = |((_, is_event), group): ((&[f64], bool), &Option<u64>)| {
        let mut next = || {
            dealt[usize::from(is_event)] += 1;
            dealt[usize::from(is_event)]
        };
        match group {
            Some(group) => *turn_of.entry(*group).or_insert_with(next),
            None => next(),
        }
    };
    let turns: Vec<usize> = samples.iter().zip(samples.groups()).map(turn).collect();
    let [others, events] = dealt;
    if events.min(others) < 2 {
        return Err(ClassifyError::TooFew { events, others, minimum: 2 });
    }
    let folds = folds.min(events).min(others).max(2);
    let fold_of: Vec<usize> = turns.iter().map(|turn| turn % folds).collect();

    let hold_out = |fold: usize| {
        let mut training = Samples::new(samples.width());
        for ((row, is_event), _) in samples.iter().zip(&fold_of).filter(|(_, of)| **of != fold) {
            training.push(row, is_event)?;
        }
        let classifier = trainer.train(&training)?;
        let held_out = samples.iter().enumerate().filter(|(i, _)| fold_of[*i] == fold);
        Ok(held_out.map(|(i, (row, is_event))| (i, classifier.probability(row), is_event)).collect())
    };
    let scored: Vec<Vec<_>> =
        (0..folds).into_par_iter().map(hold_out).collect::<Result<_, ClassifyError>>()?;

    let mut probabilities = vec![0.0; samples.len()];
    scored.iter().flatten().for_each(|&(i, probability, _)| probabilities[i] = probability);
    let roc = |fold: &Vec<(usize, f64, bool)>| Roc::new(fold.iter().map(|&(_, p, is_event)| (p, is_event)));
    Ok(CrossValidation { folds: scored.iter().map(roc).collect(), probabilities })
}
