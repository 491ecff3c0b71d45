use serde::{Deserialize, Serialize};

use crate::ClassifyError;

/// Finite feature vectors of one width, each labelled as an event or not.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    width: usize,
    features: Vec<f64>,
    labels: Vec<bool>,
    groups: Vec<Option<u64>>,
}

impl Samples {
    /// No samples yet, of `width` features each.
    pub fn new(width: usize) -> Self {
        Self { width, features: Vec::new(), labels: Vec::new(), groups: Vec::new() }
    }

    /// Adds a sample.
    ///
    /// # Errors
    /// If it has another number of features, or one is not finite.
    pub fn push(&mut self, features: &[f64], is_event: bool) -> Result<(), ClassifyError> {
        if features.len() != self.width {
            return Err(ClassifyError::Width { actual: features.len(), expected: self.width });
        }
        if let Some(index) = features.iter().position(|x| !x.is_finite()) {
            return Err(ClassifyError::NotFinite(index));
        }
        self.features.extend_from_slice(features);
        self.labels.push(is_event);
        self.groups.push(None);
        Ok(())
    }

    /// Adds a sample that is not independent of the others of `group`, such as one band of an object.
    /// [`cross_validate`](crate::cross_validate) keeps each group within one fold.
    ///
    /// # Errors
    /// As [`push`](Self::push).
    pub fn push_in_group(
        &mut self,
        features: &[f64],
        is_event: bool,
        group: u64,
    ) -> Result<(), ClassifyError> {
        self.push(features, is_event)?;
        self.groups.iter_mut().last().into_iter().for_each(|last| *last = Some(group));
        Ok(())
    }

    pub(crate) fn groups(&self) -> &[Option<u64>] {
        &self.groups
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    /// The number of events.
    pub fn events(&self) -> usize {
        self.labels.iter().filter(|&&is_event| is_event).count()
    }

    /// Each sample's features, and whether it is an event.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[f64], bool)> + Clone {
        (0..self.len()).map(|i| (self.row(i), self.labels[i]))
    }

    /// An error unless there are at least `minimum` events and as many others.
    ///
    /// # Errors
    /// With the two counts.
    pub fn require_both_classes(&self, minimum: usize) -> Result<(), ClassifyError> {
        let (events, others) = (self.events(), self.len() - self.events());
        if events.min(others) < minimum {
            Err(ClassifyError::TooFew { events, others, minimum })
        } else {
            Ok(())
        }
    }

    pub(crate) fn row(&self, index: usize) -> &[f64] {
        &self.features[index * self.width..][..self.width]
    }

    /// The samples scaled to mean 0 and a standard deviation of `1 / deviations`, and the scaling.
    pub(crate) fn scaled(&self, deviations: f64) -> (Self, Scaling) {
        let n = self.len() as f64;
        let (mut mean, mut squares) = (vec![0.0; self.width], vec![0.0; self.width]);
        self.iter().for_each(|(row, _)| mean.iter_mut().zip(row).for_each(|(sum, x)| *sum += x));
        mean.iter_mut().for_each(|sum| *sum /= n);
        for (row, _) in self.iter() {
            squares.iter_mut().zip(row).zip(&mean).for_each(|((sum, x), mean)| *sum += (x - mean).powi(2));
        }
        let unit = |j: usize| {
            let deviation = (squares[j] / (n - 1.0)).sqrt();
            if deviation > 1e-12 * mean[j].abs() { deviations * deviation } else { 1.0 }
        };
        let scaling = Scaling { unit: (0..self.width).map(unit).collect(), mean };
        let features = self.iter().flat_map(|(row, _)| scaling.apply(row)).collect();
        (Self { features, labels: self.labels.clone(), groups: self.groups.clone(), ..*self }, scaling)
    }
}

/// `(x - mean) / unit` for each feature.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Scaling {
    pub mean: Vec<f64>,
    pub unit: Vec<f64>,
}

impl Scaling {
    /// Whether it, and the `points` that are stored with it, have `width` features.
    pub(crate) fn fits(&self, width: usize, points: &[Vec<f64>]) -> bool {
        [&self.mean, &self.unit].into_iter().chain(points).all(|row| row.len() == width)
            && !self.unit.contains(&0.0)
    }

    pub(crate) fn apply(&self, features: &[f64]) -> Vec<f64> {
        features.iter().zip(&self.mean).zip(&self.unit).map(|((x, mean), unit)| (x - mean) / unit).collect()
    }
}
