use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rowave_pipeline::engine::Engine;
use rowave_pipeline::io::{Destination, Files};
use rowave_pipeline::{Options, Output, StopFlag};

use super::search::inputs;
use crate::Outcome;
use crate::paths::destination;
use crate::terminal::{Terminal, count};

const EXAMPLES: &str = "\
Examples:
  rowave inject curves/ --events 1000 --seed 1 --out events.parquet --truth truth.csv
  rowave inject curves/ --event-kinds supernova,flare --out events.csv";

/// Add simulated events to real curves
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Inject {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The curves that got an event, as .csv, .csv.gz or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A table of what was added to each; as CSV it serves as labels for `rowave train`
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
}

impl Inject {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        let (injection, read) = (options.injection()?, options.read_options()?);
        ensure!(self.out.is_none() || self.out != self.truth, "--out and --truth are the same file");
        let (out, truth) =
            (destination(self.out.as_deref())?, self.truth.as_ref().map(Destination::file).transpose()?);
        let inputs = inputs(
            &self.inputs,
            &options,
            &[(Output::Other, out.regular_file()), (Output::Other, self.truth.as_deref())],
        )?;
        let progress = terminal.progress(&inputs);
        let engine = Engine::new(Files::new(&inputs, &read)).beside(out.regular_file()).progress(&progress);
        let summary = injection.write(&engine, &out, truth.as_ref(), &StopFlag::default())?;
        drop(engine);
        drop(progress);
        let outcome = terminal.reading(&summary.read_report)?;
        terminal.line(
            "injected",
            format_args!("{}, among {}", count(summary.events, "event"), count(summary.objects, "object")),
        );
        terminal.wrote(self.out.as_deref());
        Ok(outcome)
    }
}
