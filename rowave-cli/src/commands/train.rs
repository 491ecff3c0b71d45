use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::engine::Engine;
use rowave_pipeline::io::{AtomicFile, Files, read_classes, read_labels};
use rowave_pipeline::{Adaptation, Options, Output, StopFlag, Trained, protect};

use super::search::inputs;
use crate::Outcome;
use crate::terminal::{Terminal, count, warn};

const EXAMPLES: &str = "\
Examples:
  rowave train --preset paper --out model.json                       the built-in model, from simulations
  rowave train --cadence-from curves/ --out model.json               simulations on your times and errors
  rowave train curves/ --labels labels.csv --out model.json          your labelled curves
  rowave train curves/ --inject --out model.json                     your survey, without labels
  rowave train curves/ --labels variables.csv --events 5000 --cadence-from curves/ --out model.json";

/// Train a classifier on labelled curves, on a survey without labels, or on simulations
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Train {
    /// Curves, with --labels or --inject; without any, it trains on simulations alone
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A text table with the columns `id` and `label`, and perhaps `class`
    #[arg(long, value_name = "FILE", requires = "inputs")]
    labels: Option<PathBuf>,
    /// The model, as JSON
    #[arg(long, short, value_name = "MODEL.json")]
    out: PathBuf,
}

impl Train {
    pub fn has_input(&self) -> bool {
        !self.inputs.is_empty()
    }

    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        protect(self.labels.as_slice(), &[&self.out])?;
        let mut inputs = inputs(&self.inputs, &options, &[(Output::Other, Some(&self.out))])?;
        // A model that cannot be saved should be known before it is trained.
        drop(AtomicFile::create(&self.out)?);

        let (job, stop) = (options.training(self.has_input())?, StopFlag::default());
        let trained = match &self.labels {
            None if self.inputs.is_empty() => job.run(None, &stop)?,
            None => {
                let (read, progress) = (options.read_options()?, terminal.progress(&inputs));
                job.run_on_survey(&Engine::new(Files::new(&inputs, &read)).progress(&progress), &stop)?
            }
            Some(path) => {
                inputs.exclude(path);
                let (labels, read, progress) =
                    (read_labels(path)?, options.read_options()?, terminal.progress(&inputs));
                let engine = Engine::new(Files::new(&inputs, &read)).progress(&progress);
                job.with_classes(read_classes(path)?).run(Some((&engine, &labels)), &stop)?
            }
        };
        let outcome =
            trained.read_report.as_ref().map_or(Ok(Outcome::Complete), |report| terminal.reading(report))?;
        warn(&trained.warnings);

        if !trained.samples.is_empty() {
            tell_of_events(&trained, terminal);
        }
        if let Some((classes, accuracy)) = trained.model.classes().zip(trained.class_accuracy) {
            let (names, percent) = (classes.names().join(", "), 100.0 * accuracy);
            terminal.line(
                "classes",
                format_args!("{names}; {percent:.1}% of held-out examples get the right one"),
            );
        }
        AtomicFile::save(&self.out, trained.model.to_json())?;
        terminal.wrote(Some(&self.out));
        Ok(outcome)
    }
}

fn tell_of_events(trained: &Trained, terminal: &Terminal) {
    let (events, all) = (trained.samples.events() as u64, trained.samples.len() as u64);
    let (events, others) = (count(events, "event"), count(all - events, "other"));
    terminal.line("trained", format_args!("{} on {events} and {others}", trained.model.trainer()));
    terminal.line("AUC", format_args!("{:.4}, cross-validated", trained.cv_auc));
    if let Some(adaptation) = &trained.adaptation {
        return tell_of_survey(adaptation, terminal);
    }
    let [one, fifth] = [0.01, 0.002].map(|rate| trained.roc.recall_at(rate));
    terminal.line(
        "recall",
        format_args!("{one:.3} at 1% false alarms and {fifth:.3} at 0.2%, with the screen's losses"),
    );
}

fn tell_of_survey(own: &Adaptation, terminal: &Terminal) {
    let (folds, objects) =
        (if own.has_folds_of_fields { "fields" } else { "objects" }, count(own.objects, "object"));
    terminal.line(
        "survey",
        format_args!("{objects}, in folds of whole {folds}; {} left out as likely real events", own.suspects),
    );
    terminal.line(
        "recall",
        format_args!(
            "of {} with three nights at four times the scatter, held out:",
            count(own.clear_events, "injected event")
        ),
    );
    terminal.line("", "false rate   this model   built-in");
    for [rate, recall, earlier] in own.curve.iter().map(|row| row.map(|share| 100.0 * share)) {
        terminal.line("", format_args!("{rate:9.2}%   {recall:9.1}%   {earlier:7.1}%"));
    }
    for (label, [threshold, rate, recall]) in [("threshold", own.own), ("built-in", own.earlier)] {
        terminal.line(
            label,
            format_args!(
                "{threshold:.3}: a false rate of {:.3}%, and a recall of {:.1}%",
                100.0 * rate,
                100.0 * recall
            ),
        );
    }
}
