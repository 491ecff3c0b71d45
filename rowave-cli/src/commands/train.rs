use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use clap::builder::PossibleValuesParser;
use rowave_pipeline::StopFlag;
use rowave_pipeline::classify::trainers;
use rowave_pipeline::io::{AtomicFile, Scan, read_labels};
use serde::Serialize;
use serde_json::to_value;

use crate::Outcome;
use crate::flags::{
    InputFlags, MethodFlags, ScreenFlags, SimulationFlags, find_inputs, options, refuse_to_overwrite,
};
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
    #[command(flatten)]
    training: TrainingFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    screen: ScreenFlags,
    #[command(flatten)]
    simulation: SimulationFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Args, Serialize)]
struct TrainingFlags {
    /// The labels that mean an event; all others mean none [default: event,1,true,yes]
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    event_labels: Vec<String>,
    /// The labels that count as neither [default: recurrent,unknown]
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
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
    prior_scales: Vec<String>,
}

fn classifiers() -> PossibleValuesParser {
    PossibleValuesParser::new(trainers().iter().map(|trainer| trainer.name().to_owned()))
}

impl Train {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let read_files = [&self.inputs[..], self.labels.as_slice(), &self.simulation.cadence_from].concat();
        refuse_to_overwrite(&read_files, Some(&self.out))?;
        let options = options([
            to_value(self.training)?,
            to_value(self.method)?,
            to_value(self.screen)?,
            to_value(self.simulation)?,
            to_value(self.input)?,
        ])?;
        // A model that cannot be saved should be known before it is trained.
        drop(AtomicFile::create(&self.out)?);

        let trained = match &self.labels {
            None => options.train(None, &StopFlag::default())?,
            Some(path) => {
                let (labels, inputs, read) =
                    (read_labels(path)?, find_inputs(&self.inputs, Some(path))?, options.read_options()?);
                let progress = terminal.progress(&inputs);
                options.train(
                    Some((&Scan::new(&inputs, &read).progress(&progress), &labels)),
                    &StopFlag::default(),
                )?
            }
        };
        let outcome =
            trained.read_report.as_ref().map_or(Ok(Outcome::Complete), |report| terminal.reading(report))?;
        trained.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));

        let (events, all) = (trained.samples.events() as u64, trained.samples.len() as u64);
        let (events, others) = (count(events, "event"), count(all - events, "other"));
        terminal.line("trained", format_args!("{} on {events} and {others}", trained.model.trainer()));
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
}
