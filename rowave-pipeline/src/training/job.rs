//! Training on labelled objects, on simulations, or on both.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rowave_classify::Trainer;
use rowave_curve::Object;
use rowave_engine::{Engine, ReadReport};
use rowave_sim::Simulator;

use super::examples::{Trained, Training};
use super::labels::LabelRules;
use crate::error::{Error, Result};
use crate::{Detector, Population, StopFlag};

/// How many of which sources are simulated.
pub(crate) struct SimulatedSet {
    pub simulator: Simulator,
    pub events: (Population, u64),
    pub others: (Population, u64),
}

/// A training that is ready to run. [`Options::training`](crate::Options::training) sets one up.
pub struct TrainingJob {
    pub(crate) detector: Detector,
    pub(crate) trainer: Arc<dyn Trainer>,
    pub(crate) labels: LabelRules,
    pub(crate) simulated: Option<SimulatedSet>,
}

impl TrainingJob {
    /// Trains on its simulations, and on the objects of an engine that have a label among pairs of id and label.
    ///
    /// # Errors
    /// If there are too few examples of a class, no label matches an id, or `stop` is raised.
    pub fn run(&self, labelled: Option<(&Engine, &[(String, String)])>, stop: &StopFlag) -> Result<Trained> {
        // Too few of the labelled objects may pass the screen, and then the others' features are needed.
        let detector = self.detector.to_builder().all_features(labelled.is_some()).build()?;
        let (mut training, mut warnings, mut read_report) =
            (Training::new(&detector).stop_on(stop), Vec::new(), None);
        if let Some((engine, labels)) = labelled {
            let simulated = self.simulated.as_ref().map_or([0; 2], |set| [set.others.1, set.events.1]);
            let classes = self.labels.classes(labels, simulated)?;
            let measure = |object: Object| {
                classes.get(object.id()).map(|&is_event| (detector.measure_object(&object), is_event))
            };
            let mut scanned = engine.run("", measure)?;
            let mut unmatched: BTreeSet<&str> = classes.keys().copied().collect();
            for (measurement, is_event) in scanned.records()? {
                unmatched.remove(measurement.id());
                training.add_object(measurement, is_event);
            }
            warnings.extend(account_for(&unmatched, &classes, scanned.report())?);
            read_report = Some(scanned.report().clone());
        }
        if let Some(SimulatedSet { simulator, events, others }) = &self.simulated {
            training.simulate(simulator, &events.0, events.1);
            training.simulate(simulator, &others.0, others.1);
        }
        let trained = training.train(&*self.trainer)?;
        warnings.extend_from_slice(&trained.warnings);
        Ok(Trained { warnings, read_report, ..trained })
    }
}

/// A warning if some labelled ids have no object, and an error if none has.
fn account_for(
    unmatched: &BTreeSet<&str>,
    classes: &HashMap<&str, bool>,
    report: &ReadReport,
) -> Result<Option<String>> {
    let Some(example) = unmatched.first() else { return Ok(None) };
    let message =
        format!("no curve for {} of {} labelled ids, such as `{example}`", unmatched.len(), classes.len());
    match report.failures.first() {
        _ if unmatched.len() < classes.len() => Ok(Some(message)),
        Some(failure) => Err(failure.clone().into()),
        None => Err(Error::Setting(format!("{message}. Do the ids match those of the input?"))),
    }
}
