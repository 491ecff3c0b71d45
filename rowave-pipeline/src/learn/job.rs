//! Training on labelled objects, on simulations, or on both.

use std::collections::BTreeSet;
use std::sync::Arc;

use rowave_classify::Trainer;
use rowave_curve::Object;
use rowave_engine::{Engine, ReadReport};
use rowave_io::unguarded;
use rowave_sim::Simulator;

use super::Adapting;
use super::brief::Sightings;
use super::classes::{ClassExamples, features_of};
use super::examples::{Trained, Training};
use super::labels::{Label, LabelRules, Simulates};
use crate::error::{Error, Result};
use crate::measure::Depth;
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
    /// The seed and the number of the dense records that are simulated, for their brief events.
    pub(crate) stares: (u64, u64),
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
        // Classes that the earlier model had of its own stay, unless new ones are learnt.
        if let Some(classes) = self.detector.recipe().model.as_ref().and_then(|model| model.classes()) {
            trained.model = trained.model.with_classes(classes.clone());
        }
        self.add_details(&mut trained, ClassExamples::default(), stop)?;
        Ok(trained)
    }

    /// Learns brief events from its stares, and classes from `examples` and its simulations, if they are enough.
    fn add_details(&self, trained: &mut Trained, mut examples: ClassExamples, stop: &StopFlag) -> Result<()> {
        let sightings = Sightings::simulate(self.stares.0, self.stares.1, stop);
        stop.check()?;
        if self.stares.1 > 0 {
            trained.model =
                trained.model.clone().with_brief(sightings.train(&*self.trainer, self.detector.preset())?);
        }
        if let Some((simulator, count)) = &self.simulated_classes {
            let detector = self.detector.to_builder().model(trained.model.clone()).build()?;
            examples.simulate(&detector, simulator, *count, stop);
            examples.add_follow_up(&detector, simulator.seed(), count / 200)?;
            examples.add_bulge(&detector, simulator.seed(), count / 45, stop)?;
            examples.add_brief(&detector, &sightings);
        }
        stop.check()?;
        if let Some((classes, accuracy)) = examples.train(&*self.trainer, &mut trained.warnings)? {
            (trained.model, trained.class_accuracy) =
                (trained.model.clone().with_classes(classes), Some(accuracy));
        }
        Ok(())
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
            let (events, others) = self.simulated.as_ref().map_or((0, 0), |set| (set.events.1, set.others.1));
            let known = self.labels.read(
                labels,
                &self.classes,
                Simulates { events: events > 0, others: others > 0 },
            )?;
            warnings.extend(known.warning);
            let known = known.objects;
            let measure = |object: Object| {
                let &Label { is_event, class } = known.get(unguarded(object.id()))?;
                let example =
                    class.and_then(|class| Some((class.replace(',', " "), features_of(&detector, &object)?)));
                Some((
                    detector.measurer.measure(&object, Depth::example(detector.recipe().log10_reach())),
                    is_event,
                    example,
                ))
            };
            let mut scanned = engine.run("", measure)?;
            let mut unmatched: BTreeSet<&str> = known.keys().copied().collect();
            for (measurement, is_event, example) in scanned.records()? {
                unmatched.remove(unguarded(measurement.id()));
                training.add_object(measurement, is_event);
                examples.0.extend(example);
            }
            warnings.extend(account_for(&unmatched, known.len(), scanned.report())?);
            (read_report, has_others) =
                (Some(scanned.report().clone()), known.values().any(|label| !label.is_event));
        }
        if let Some(SimulatedSet { simulator, events, others }) = &self.simulated {
            training.simulate(simulator, &events.0, events.1);
            let mut count = others.1;
            if labelled.is_some() && !has_others && count == 0 {
                let [usual_events, usual_others] = detector.preset().simulated();
                count = events.1.saturating_mul(usual_others) / usual_events;
                warnings.push(format!(
                    "every label is an event, so {count} variables are simulated too. --variables sets that"
                ));
            }
            training.simulate(simulator, &others.0, count);

            has_others |= count > 0;
        }
        let is_only_classes =
            !has_others && (!examples.0.is_empty() || self.simulated_classes.is_some() || self.stares.1 > 0);
        let mut trained =
            if is_only_classes { training.untrained() } else { training.train(&*self.trainer)? };
        trained.warnings.splice(..0, warnings);
        self.add_details(&mut trained, examples, stop)?;
        if is_only_classes && trained.class_accuracy.is_none() && self.stares.1 == 0 {
            return Err(Error::Setting("training needs two classes with five examples each".into()));
        }
        Ok(Trained { read_report, ..trained })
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
