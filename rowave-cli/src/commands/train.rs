use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;
use clap::builder::PossibleValuesParser;
use rowave_pipeline::classify::{Logistic, Trainer, trainers};
use rowave_pipeline::io::{AtomicFile, Scan, read_labels};
use rowave_pipeline::{Detector, Population, Training};
use serde_json::{json, to_value};

use crate::Outcome;
use crate::flags::{InputFlags, MethodFlags, ScreenFlags, SimulationFlags, options};
use crate::terminal::{Terminal, count, say};

const EXAMPLES: &str = "\
Examples:
  rowave train --preset paper --out model.json                       the built-in model, from simulations
  rowave train --cadence-from curves/ --out model.json               simulations on your times and errors
  rowave train curves/ --labels labels.csv --out model.json          your labelled curves
  rowave train curves/ --labels variables.csv --events 5000 --cadence-from curves/ --out model.json";

/// Train a classifier on labelled curves, on simulations, or on both
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Train {
    /// Labelled curves; without any, it trains on simulations alone
    #[arg(value_name = "INPUT", requires = "labels")]
    inputs: Vec<PathBuf>,
    /// A text table with the columns `id` and `label`
    #[arg(long, value_name = "FILE", requires = "inputs")]
    labels: Option<PathBuf>,
    /// The model, as JSON
    #[arg(long, short, value_name = "MODEL.json")]
    out: PathBuf,
    /// The labels that mean an event; all others mean none
    #[arg(long, value_name = "LABELS", value_delimiter = ',', default_value = "event,1,true,yes")]
    event_labels: Vec<String>,
    /// The labels that count as neither
    #[arg(long, value_name = "LABELS", value_delimiter = ',', default_value = "recurrent,unknown")]
    ignore_labels: Vec<String>,
    /// Simulated events to add [default: none with INPUT, else 20000]
    #[arg(long, value_name = "N")]
    events: Option<u64>,
    /// Simulated non-events to add [default: none with INPUT, else 20000]
    #[arg(long, value_name = "N")]
    variables: Option<u64>,
    /// The kind of classifier
    #[arg(long, default_value = "logistic", value_parser = classifiers())]
    classifier: String,
    /// The scales of the logistic classifier's Cauchy priors [default: 2.5 10]
    #[arg(long, num_args = 2, value_names = ["SLOPES", "INTERCEPT"], hide_short_help = true)]
    prior_scales: Option<Vec<f64>>,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    screen: ScreenFlags,
    #[command(flatten)]
    simulation: SimulationFlags,
    #[command(flatten)]
    input: InputFlags,
}

fn classifiers() -> PossibleValuesParser {
    PossibleValuesParser::new(trainers().iter().map(|trainer| trainer.name().to_owned()))
}

impl Train {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        // Too few of the user's curves may pass the screen, and then the others' features are needed.
        let more = json!({ "all_features": self.labels.is_some() });
        let detector = options([to_value(&self.method)?, to_value(&self.screen)?, more])?.detector()?;
        let (preset, trainer) = (detector.preset(), self.trainer()?);
        drop(AtomicFile::create(&self.out)?);

        let usual = if self.labels.is_some() { 0 } else { Training::SIMULATED };
        let (events, others) = (self.events.unwrap_or(usual), self.variables.unwrap_or(usual));
        let mut training = Training::new(&detector);
        let outcome = match &self.labels {
            Some(labels) => {
                self.add_labelled(labels, &detector, [others, events], &mut training, terminal)?
            }
            None => Outcome::Complete,
        };
        if events > 0 || others > 0 {
            let simulator = self
                .simulation
                .simulator(Training::simulator(preset, self.simulation.seed), &self.input.options())?;
            training.simulate(&simulator, &self.simulation.events(Population::events(preset))?, events);
            training.simulate(&simulator, &self.simulation.variables(Population::others(preset))?, others);
            terminal
                .line("simulated", format_args!("{} and {}", count(events, "event"), count(others, "other")));
        }

        let trained = training.train(&*trainer)?;
        if !trained.screened_only {
            say(
                "warning: too few curves of one class pass the screen, so the classifier also learns from those that do not",
            );
        }
        let (events, all) = (trained.samples.events() as u64, trained.samples.len() as u64);
        terminal.line(
            "trained",
            format_args!(
                "{} on {} and {}",
                trainer.name(),
                count(events, "event"),
                count(all - events, "other")
            ),
        );
        terminal.line("AUC", format_args!("{:.4}, cross-validated", trained.cv_auc));
        let [one, fifth] = [0.01, 0.002].map(|rate| trained.roc.recall_at(rate));
        terminal.line(
            "recall",
            format_args!("{one:.3} at 1% false alarms and {fifth:.3} at 0.2%, with the screen's losses"),
        );
        AtomicFile::save(&self.out, trained.model.to_json())?;
        terminal.wrote(Some(&self.out));
        Ok(outcome)
    }

    fn trainer(&self) -> Result<std::sync::Arc<dyn Trainer>> {
        match (
            self.prior_scales.as_deref(),
            trainers().into_iter().find(|trainer| trainer.name() == self.classifier),
        ) {
            (None, Some(trainer)) => Ok(trainer),
            (Some(&[slopes, intercept]), _) if self.classifier == "logistic" => {
                Ok(std::sync::Arc::new(Logistic::with_prior(slopes, intercept)?))
            }
            _ => bail!("--prior-scales is for --classifier logistic"),
        }
    }

    /// Whether each labelled id is an event. `simulated` counts the others and the events that will be added.
    fn classes(&self, path: &Path, simulated: [u64; 2]) -> Result<HashMap<String, bool>> {
        let is_among =
            |label: &str, labels: &[String]| labels.iter().any(|other| other.eq_ignore_ascii_case(label));
        let (mut classes, mut seen) = (HashMap::new(), BTreeSet::new());
        for (id, label) in read_labels(path)? {
            if !label.is_empty() && !is_among(&label, &self.ignore_labels) {
                let is_event = is_among(&label, &self.event_labels);
                let earlier = classes.insert(id.clone(), is_event);
                ensure!(
                    earlier != Some(!is_event),
                    "{}: `{id}` is labelled both as an event and as none",
                    path.display()
                );
            }
            seen.insert(label);
        }
        let seen = seen.into_iter().take(10).collect::<Vec<_>>().join(", ");
        for (is_event, advice) in [
            (
                true,
                "no event. Name the events' label with --event-labels, or add simulated ones with --events N",
            ),
            (false, "only events. Label some other curves, or add simulated ones with --variables N"),
        ] {
            let is_present =
                simulated[usize::from(is_event)] > 0 || classes.values().any(|&class| class == is_event);
            ensure!(
                is_present,
                "{}: training needs two classes, and the labels ({seen}) have {advice}.",
                path.display()
            );
        }
        Ok(classes)
    }

    fn add_labelled(
        &self,
        path: &Path,
        detector: &Detector,
        simulated: [u64; 2],
        training: &mut Training,
        terminal: &Terminal,
    ) -> Result<Outcome> {
        let classes = self.classes(path, simulated)?;
        let (inputs, read) = (InputFlags::find(&self.inputs, Some(path))?, self.input.options());
        let measure = |curve: rowave_pipeline::NamedCurve| {
            classes.contains_key(curve.id()).then(|| detector.measure(&curve))
        };
        let mut scanned = Scan::new(&inputs, &read).progress(&terminal.progress(&inputs)).run("", measure)?;
        let outcome = terminal.reading(scanned.report())?;

        let mut unmatched: BTreeSet<&str> = classes.keys().map(String::as_str).collect();
        let measurements = scanned.records()?;
        terminal.line("labelled", count(measurements.len() as u64, "curve"));
        for measurement in measurements {
            unmatched.remove(measurement.id());
            let is_event = classes[measurement.id()];
            training.add(measurement, is_event);
        }
        if let Some(example) = unmatched.first() {
            let message = format!(
                "{}: no curve for {} of {}, such as `{example}`",
                path.display(),
                unmatched.len(),
                count(classes.len() as u64, "labelled id")
            );
            ensure!(unmatched.len() < classes.len(), "{message}. Do the ids match those of the input?");
            say(format_args!("warning: {message}"));
        }
        Ok(outcome)
    }
}
