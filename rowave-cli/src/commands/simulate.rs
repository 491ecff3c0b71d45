use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rowave_pipeline::io::Destination;
use rowave_pipeline::sim::{Quiet, Simulator};
use rowave_pipeline::{Population, Preset, SimulatedSurvey};

use crate::Outcome;
use crate::flags::{InputFlags, SimulationFlags, destination};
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
        let Self { nulls, events, variables, simulation, .. } = &self;
        ensure!(
            nulls | events | variables > 0,
            "there is nothing to simulate. Pass --nulls, --events or --variables."
        );
        let (out, truth) =
            (destination(self.out.as_deref())?, self.truth.as_ref().map(Destination::file).transpose()?);
        SimulatedSurvey::new(simulation.simulator(Simulator::macho(simulation.seed), &self.input.options())?)
            .with(Population::of(Quiet), *nulls)
            .with(simulation.events(Population::events(Preset::Paper))?, *events)
            .with(simulation.variables(Population::others(Preset::Paper))?, *variables)
            .write(&out, truth.as_ref())?;
        let counts = [count(*nulls, "null"), count(*events, "event"), count(*variables, "variable")];
        terminal.line("simulated", counts.join(", "));
        terminal.wrote(self.out.as_deref());
        Ok(Outcome::Complete)
    }
}
