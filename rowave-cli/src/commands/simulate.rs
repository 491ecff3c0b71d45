use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::io::Destination;
use rowave_pipeline::{Options, protect};

use crate::Outcome;
use crate::paths::destination;
use crate::terminal::{Terminal, count};

const EXAMPLES: &str = "\
Examples:
  rowave simulate --nulls 900 --events 50 --variables 50 --seed 1 --out curves.csv --truth truth.csv
  rowave simulate --events 100 --event-kinds flare,supernova --cadence-from mine/ --out events.parquet";

/// Simulate quiet stars, events and variables
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Simulate {
    /// The curves, as .csv, .csv.gz or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A table of what each curve is; as CSV it serves as labels for `rowave train`
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
}

impl Simulate {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        let outputs: Vec<_> = self.out.as_deref().into_iter().chain(self.truth.as_deref()).collect();
        protect(&options.files()?, &outputs)?;
        let survey = options.survey()?;
        survey.write(
            &destination(self.out.as_deref())?,
            self.truth.map(Destination::file).transpose()?.as_ref(),
        )?;
        let counts =
            survey.counts().zip(["null", "event", "variable"]).map(|(number, noun)| count(number, noun));
        terminal.line("simulated", counts.collect::<Vec<_>>().join(", "));
        terminal.wrote(self.out.as_deref());
        Ok(Outcome::Complete)
    }
}
