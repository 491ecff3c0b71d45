//! Training on labelled objects, on simulations, or on both.

use std::collections::BTreeSet;
use std::sync::Arc;

use rowave_classify::Trainer;
use rowave_curve::Object;
use rowave_engine::{Engine, ReadReport};
use rowave_sim::Simulator;

use super::Adapting;
use super::classes::{ClassExamples, features_of};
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
    pub(crate) adapting: Option<Adapting>,
    pub(crate) classes: Vec<(String, String)>,
    pub(crate) simulated: Option<SimulatedSet>,
    pub(crate) simulated_classes: Option<(Simulator, u64)>,
}

impl TrainingJob {
    /// Gives the labelled events their classes, as pairs of id and class. Without them, labels that are no plain yes
    /// are classes themselves.
    #[must_use]
    pub fn with_classes(self, classes: Vec<(String, String)>) -> Self {
        Self { classes, ..self }
    }

    /// Whether it is to learn from a survey without labels, by [`run_on_survey`](Self::run_on_survey).
    pub fn injects(&self) -> bool {
        self.adapting.is_some()
    }

    /// Trains on the objects of an engine as non-events, against events that are injected into them, and on its
    /// simulations. It reads them twice, and keeps only a sample in memory.
    ///
    /// # Errors
    /// If it was not set up with `inject`, there is no object, no injected event passes the screen, or `stop` is raised.
    pub fn run_on_survey(&self, engine: &Engine, stop: &StopFlag) -> Result<Trained> {
        let adapting = self
            .adapting
            .as_ref()
            .ok_or_else(|| Error::Setting("curves need --labels, or --inject to do without".into()))?;
        let mut training = Training::new(&self.detector).stop_on(stop);
        if let Some(SimulatedSet { simulator, events, others }) = &self.simulated {
            training.simulate(simulator, &events.0, events.1);
            training.simulate(simulator, &others.0, others.1);
        }
        stop.check()?;
        let mut trained = adapting.train(engine, &self.detector, &training, &*self.trainer)?;
        // Classes that the earlier model had of its own stay.
        if let Some(classes) = self.detector.recipe().model.as_ref().and_then(|model| model.classes()) {
            trained.model = trained.model.with_classes(classes.clone());
        }
        Ok(trained)
    }

    /// Trains on its simulations, and on the objects of an engine that have a label among pairs of id and label. If
    /// it has examples of classes and of nothing else, the detector's own model keeps telling events from the rest.
    ///
    /// # Errors
    /// If there are too few examples of a class, no label matches an id, or `stop` is raised.
    pub fn run(&self, labelled: Option<(&Engine, &[(String, String)])>, stop: &StopFlag) -> Result<Trained> {
        if self.injects() {
            return Err(Error::Setting("--inject needs curves, and no labels".into()));
        }
        // Too few of the labelled objects may pass the screen, and then the others' features are needed.
        let detector = self.detector.to_builder().all_features(labelled.is_some()).build()?;
        let (mut training, mut examples) = (Training::new(&detector).stop_on(stop), ClassExamples::default());
        let (mut warnings, mut read_report, mut has_others) = (Vec::new(), None, false);
        if let Some((engine, labels)) = labelled {
            let simulated = self.simulated.as_ref().map_or([0; 2], |set| [set.others.1, set.events.1]);
            let known = self.labels.read(labels, &self.classes, simulated)?;
            let measure = |object: Object| {
                let &(is_event, class) = known.get(object.id())?;
                let example =
                    class.and_then(|class| Some((class.replace(',', " "), features_of(&detector, &object)?)));
                Some((
                    detector.measurer.measure(&object, detector.measurer.verdict_depth()),
                    is_event,
                    example,
                ))
            };
            let mut scanned = engine.run("", measure)?;
            let mut unmatched: BTreeSet<&str> = known.keys().copied().collect();
            for (measurement, is_event, example) in scanned.records()? {
                unmatched.remove(measurement.id());
                training.add_object(measurement, is_event);
                examples.0.extend(example);
            }
            warnings.extend(account_for(&unmatched, known.len(), scanned.report())?);
            (read_report, has_others) = (Some(scanned.report().clone()), known.values().any(|own| !own.0));
        }
        if let Some(SimulatedSet { simulator, events, others }) = &self.simulated {
            training.simulate(simulator, &events.0, events.1);
            training.simulate(simulator, &others.0, others.1);
            has_others |= others.1 > 0;
        }
        let is_only_classes = !has_others && (!examples.0.is_empty() || self.simulated_classes.is_some());
        let mut trained =
            if is_only_classes { training.untrained() } else { training.train(&*self.trainer)? };
        warnings.append(&mut trained.warnings);
        if let Some((simulator, count)) = &self.simulated_classes {
            examples.simulate(
                &self.detector.to_builder().model(trained.model.clone()).build()?,
                simulator,
                *count,
                stop,
            );
        }
        stop.check()?;
        match examples.train(&*self.trainer, &mut warnings)? {
            Some((classes, accuracy)) => {
                (trained.model, trained.class_accuracy) =
                    (trained.model.with_classes(classes), Some(accuracy))
            }
            None if is_only_classes => {
                return Err(Error::Setting("training needs two classes with five examples each".into()));
            }
            None => (),
        }
        Ok(Trained { warnings, read_report, ..trained })
    }
}

/// A warning if some labelled ids have no object, and an error if none has.
fn account_for(unmatched: &BTreeSet<&str>, labelled: usize, report: &ReadReport) -> Result<Option<String>> {
    let Some(example) = unmatched.first() else { return Ok(None) };
    let message = format!("no curve for {} of {labelled} labelled ids, such as `{example}`", unmatched.len());
    match report.failures.first() {
        _ if unmatched.len() < labelled => Ok(Some(message)),
        Some(failure) => Err(failure.clone().into()),
        None => Err(Error::Setting(format!("{message}. Do the ids match those of the input?"))),
    }
}
