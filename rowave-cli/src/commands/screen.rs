use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::{MeasurementStore, Options, Output};

use super::search::inputs;
use crate::Outcome;
use crate::paths::destination;
use crate::terminal::{Terminal, warn};

const EXAMPLES: &str = "\
Examples:
  rowave screen parts/ --out results.parquet
  rowave screen a.parquet b.parquet --fdr 1e-6 --model mine.json --out results.csv

The flags of the screen default to those that the parts were fitted with, and --model classifies again from
the features in the parts. Any other flag is only checked against the parts.";

/// The global stage over any number of parts from `rowave fit`
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Screen {
    /// Parts, or folders of them
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    /// The results, as .csv, .csv.gz or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Screen {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        let out = destination(self.out.as_deref())?;
        // Each path is listed on its own, so that a part that is given twice is noticed.
        let list =
            |path| inputs(std::slice::from_ref(path), &options, &[(Output::Results, out.regular_file())]);
        let mut measured =
            MeasurementStore::open_parts_in(&self.parts.iter().map(list).collect::<Result<Vec<_>>>()?)?;
        let screen = options.screen_for(&mut measured)?;
        warn(measured.warnings());
        let summary = measured.write_objects(&screen, &out, drop)?;
        warn(&summary.warnings(&screen));
        terminal.screening(&summary);
        terminal.wrote(self.out.as_deref());
        Ok(Outcome::Complete)
    }
}
