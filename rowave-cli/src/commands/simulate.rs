use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::io::Destination;
use serde_json::{json, to_value};

use crate::Outcome;
use crate::flags::{InputFlags, SimulationFlags, destination, options, refuse_to_overwrite};
use crate::terminal::{Terminal, count};

const EXAMPLES: &str = "\
Examples:
  rowave simulate --nulls 900 --events 50 --variables 50 --seed 1 --out curves.csv --truth truth.csv
  rowave simulate --events 100 --event-kinds flare,supernova --cadence-from mine/ --out events.parquet";

/// Simulate quiet stars, events and variables
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Simulate {
    /// The number of quiet stars
    #[arg(long, default_value_t = 0, value_name = "N")]
    nulls: u64,
    /// The number of events
    #[arg(long, default_value_t = 0, value_name = "N")]
    events: u64,
    /// The number of variable stars
    #[arg(long, default_value_t = 0, value_name = "N")]
    variables: u64,
    /// The curves, as .csv, .csv.gz or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A table of what each curve is; as CSV it serves as labels for `rowave train`
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    simulation: SimulationFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Simulate {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        for output in [&self.out, &self.truth] {
            refuse_to_overwrite(&self.simulation.cadence_from, output.as_deref())?;
        }
        let Self { nulls, events, variables, .. } = self;
        let counts = json!({ "nulls": nulls, "events": events, "variables": variables });
        let survey = options([counts, to_value(self.simulation)?, to_value(self.input)?])?.survey()?;
        survey.write(
            &destination(self.out.as_deref())?,
            self.truth.map(Destination::file).transpose()?.as_ref(),
        )?;
        let counts = [count(nulls, "null"), count(events, "event"), count(variables, "variable")];
        terminal.line("simulated", counts.join(", "));
        terminal.wrote(self.out.as_deref());
        Ok(Outcome::Complete)
    }
}
