//! The options of training.

use std::sync::Arc;

use rowave_classify::{Logistic, Trainer};

use crate::Options;
use crate::error::{Error, Result};
use crate::learn::{
    Adapting, LabelRules, SIMULATED_FOR_CLASSES, SIMULATED_STARES, SimulatedSet, TrainingJob,
};
use crate::settings::EventFit;
use crate::settings::flags::{SeedFlags, TrainingFlags};
use crate::simulate::Simulation;
use crate::{Detector, Preset};

impl Options {
    /// The training that they describe. Unless it is to have labelled objects, it simulates by default what the
    /// built-in model learnt from.
    ///
    /// # Errors
    /// As [`study`](Self::study).
    pub fn training(&self, has_labelled: bool) -> Result<TrainingJob> {
        let (flags, detector) = (TrainingFlags::parse(&self.0)?, self.detector()?);
        let adapting = self.adapting(&flags, &detector)?;
        let usual = if has_labelled && adapting.is_none() { [0; 2] } else { detector.preset().simulated() };
        let mut counts = [flags.events.unwrap_or(usual[0]), flags.variables.unwrap_or(usual[1])];
        if adapting.is_some() {
            // Simulated events keep the balance that the built-in model has with its variables.
            counts[1] = flags.variables.unwrap_or(usual[1] / 4);
            counts[0] = counts[1].saturating_mul(usual[0]) / usual[1];
        }
        let simulated = (counts != [0; 2]).then(|| self.simulation(detector.preset())).transpose()?;
        let simulated = simulated.map(|Simulation { simulator, events, variables }| SimulatedSet {
            simulator,
            events: (events, counts[0]),
            others: (variables, counts[1]),
        });
        let is_built_in = !has_labelled && counts == usual && detector.preset() == Preset::Survey;
        let classes = flags.classes.unwrap_or(if is_built_in { SIMULATED_FOR_CLASSES } else { 0 });
        let simulated_classes = (classes > 0)
            .then(|| self.simulation(Preset::Survey))
            .transpose()?
            .map(|own| (own.simulator, classes));
        let stares = flags.stares.unwrap_or(if is_built_in { SIMULATED_STARES } else { 0 });
        let (trainer, labels) = (
            self.trainer(&flags, detector.method().event_fit == EventFit::Visits)?,
            LabelRules::new(flags.event_labels, flags.ignore_labels),
        );
        Ok(TrainingJob {
            detector,
            trainer,
            labels,
            adapting,
            classes: Vec::new(),
            simulated,
            simulated_classes,
            stares: (SeedFlags::parse(&self.0)?.seed.unwrap_or(0), stares),
        })
    }

    fn adapting(&self, flags: &TrainingFlags, detector: &Detector) -> Result<Option<Adapting>> {
        let (false_rate, sample) = (flags.false_rate.unwrap_or(0.0005), flags.sample.unwrap_or(200_000));
        match flags.inject.unwrap_or(false) {
            false if flags.false_rate.is_some() || flags.sample.is_some() => {
                Err(Error::Setting("--false-rate and --sample are for --inject".into()))
            }
            false => Ok(None),
            true if !(false_rate > 0.0 && false_rate < 1.0) || sample == 0 => {
                Err(Error::Setting("--false-rate must be between 0 and 1, and --sample at least 1".into()))
            }
            true => {
                let injection = self.injection_of(detector.preset())?.direction(detector.recipe().direction);
                Ok(Some(Adapting {
                    injection: injection.events(flags.events.unwrap_or(30_000)),
                    sample,
                    false_rate,
                }))
            }
        }
    }

    /// The features of visits are made to be multiplied.
    fn trainer(&self, flags: &TrainingFlags, has_products: bool) -> Result<Arc<dyn Trainer>> {
        match flags.classifier.as_deref().unwrap_or("logistic") {
            name if name.eq_ignore_ascii_case("logistic") => {
                let logistic =
                    flags.prior_scales.map_or(Ok(Logistic::default()), |(slopes, intercept)| {
                        Logistic::with_prior(slopes, intercept)
                    })?;
                Ok(Arc::new(if has_products { logistic.with_products() } else { logistic }))
            }
            _ if flags.prior_scales.is_some() => {
                Err(Error::Setting("prior scales are for the logistic classifier".into()))
            }
            name => self.trainer_named(name),
        }
    }
}
