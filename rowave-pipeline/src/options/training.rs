//! The options of training, on labelled curves and on simulations.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rowave_classify::{Logistic, Trainer, trainers};
use rowave_io::{NamedCurve, Scan};

use super::Options;
use crate::error::{Result, by_name};
use crate::{Error, StopFlag, Trained, Training};

pub(super) const NAMES: &str = "classifier prior_scales event_labels ignore_labels";

impl Options {
    /// Trains a model for the detector that they describe, on the curves of a scan with pairs of id and label,
    /// on simulations, or on both. Without labelled curves the default is the built-in model's simulation.
    pub fn train(&self, labelled: Option<(&Scan, &[(String, String)])>, stop: &StopFlag) -> Result<Trained> {
        // Too few of the labelled curves may pass the screen, and then the others' features are needed.
        let detector = self.detector()?.to_builder().all_features(labelled.is_some()).build()?;
        let (preset, trainer) = (detector.preset(), self.trainer()?);
        let usual = if labelled.is_some() { 0 } else { Training::SIMULATED };
        let (events, others) =
            (self.value("events")?.unwrap_or(usual), self.value("variables")?.unwrap_or(usual));

        let (mut training, mut warnings, mut read_report) =
            (Training::new(&detector).stop_on(stop), Vec::new(), None);
        if let Some((scan, labels)) = labelled {
            let classes = self.classes(labels, [others, events])?;
            let measure = |curve: NamedCurve| {
                classes.get(curve.id()).map(|&is_event| (detector.measure(&curve), is_event))
            };
            let mut scanned = scan.run("", measure)?;
            let mut unmatched: BTreeSet<&str> = classes.keys().copied().collect();
            for (measurement, is_event) in scanned.records()? {
                unmatched.remove(measurement.id());
                training.add(measurement, is_event);
            }
            if let Some(example) = unmatched.first() {
                let message = format!(
                    "no curve for {} of {} labelled ids, such as `{example}`",
                    unmatched.len(),
                    classes.len()
                );
                match scanned.report().failures.first() {
                    _ if unmatched.len() < classes.len() => warnings.push(message),
                    Some(failure) => return Err(failure.clone().into()),
                    None => {
                        return Err(Error::Setting(format!(
                            "{message}. Do the ids match those of the input?"
                        )));
                    }
                }
            }
            read_report = Some(scanned.report().clone());
        }
        if events > 0 || others > 0 {
            let simulator = self.simulator(preset)?;
            training.simulate(&simulator, &self.events(preset)?, events);
            training.simulate(&simulator, &self.variables(preset)?, others);
        }
        let trained = training.train(&*trainer)?;
        warnings.extend_from_slice(&trained.warnings);
        Ok(Trained { warnings, read_report, ..trained })
    }

    fn trainer(&self) -> Result<Arc<dyn Trainer>> {
        match (self.values("prior_scales")?, self.text("classifier").unwrap_or("logistic")) {
            (None, name) => by_name("classifier", name, trainers(), |trainer| trainer.name().into()),
            (Some([slopes, intercept]), "logistic") => Ok(Arc::new(Logistic::with_prior(slopes, intercept)?)),
            _ => Err(Error::Setting("prior scales are for the logistic classifier".into())),
        }
    }

    /// Whether each labelled id is an event. `simulated` counts the others and the events that will be added.
    fn classes<'a>(
        &self,
        labels: &'a [(String, String)],
        simulated: [u64; 2],
    ) -> Result<HashMap<&'a str, bool>> {
        let is_among = |label: &str, option: &str, usual: &[&str]| match self.list(option) {
            [] => usual.iter().any(|other| other.eq_ignore_ascii_case(label)),
            given => given.iter().any(|other| other.eq_ignore_ascii_case(label)),
        };
        let mut classes = HashMap::new();
        for (id, label) in labels {
            let is_event = is_among(label, "event_labels", &["event", "1", "true", "yes"]);
            let is_ignored = !is_event
                && (label.is_empty() || is_among(label, "ignore_labels", &["recurrent", "unknown"]));
            if !is_ignored && classes.insert(id.as_str(), is_event) == Some(!is_event) {
                return Err(Error::Setting(format!("`{id}` is labelled both as an event and as none")));
            }
        }
        for (is_event, advice) in [
            (
                true,
                "no event. Name the events' label with --event-labels, or add simulated ones with --events N",
            ),
            (false, "only events. Label some other curves, or add simulated ones with --variables N"),
        ] {
            if simulated[usize::from(is_event)] == 0 && !classes.values().any(|&class| class == is_event) {
                let seen: BTreeSet<&str> = labels.iter().map(|(_, label)| label.as_str()).collect();
                let seen = seen.into_iter().take(10).collect::<Vec<_>>().join(", ");
                return Err(Error::Setting(format!(
                    "training needs two classes, and the labels ({seen}) have {advice}."
                )));
            }
        }
        Ok(classes)
    }
}
