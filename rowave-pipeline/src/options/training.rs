//! The options of training.

use std::sync::Arc;

use rowave_classify::{Logistic, Trainer, trainers};

use super::Options;
use super::simulation::Simulation;
use crate::error::{Error, Result, by_name};
use crate::flags::TrainingFlags;
use crate::training::{LabelRules, SimulatedSet, Training, TrainingJob};

impl Options {
    /// The training that they describe. Unless it is to have labelled objects, it simulates by default what the
    /// built-in model learnt from.
    ///
    /// # Errors
    /// As [`study`](Self::study).
    pub fn training(&self, has_labelled: bool) -> Result<TrainingJob> {
        let (flags, detector) = (TrainingFlags::parse(&self.0)?, self.detector()?);
        let usual = if has_labelled { 0 } else { Training::SIMULATED };
        let counts = [flags.events, flags.variables].map(|count| count.unwrap_or(usual));
        let simulated = (counts != [0; 2]).then(|| self.simulation(detector.preset())).transpose()?;
        let simulated = simulated.map(|Simulation { simulator, events, variables }| SimulatedSet {
            simulator,
            events: (events, counts[0]),
            others: (variables, counts[1]),
        });
        let (trainer, labels) = (trainer(&flags)?, LabelRules::new(flags.event_labels, flags.ignore_labels));
        Ok(TrainingJob { detector, trainer, labels, simulated })
    }
}

fn trainer(flags: &TrainingFlags) -> Result<Arc<dyn Trainer>> {
    match (flags.prior_scales, flags.classifier.as_deref().unwrap_or("logistic")) {
        (None, name) => by_name("classifier", name, trainers(), |trainer| trainer.name().into()),
        (Some((slopes, intercept)), "logistic") => Ok(Arc::new(Logistic::with_prior(slopes, intercept)?)),
        _ => Err(Error::Setting("prior scales are for the logistic classifier".into())),
    }
}
