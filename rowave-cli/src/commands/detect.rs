use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::io::Scan;
use serde_json::to_value;

use crate::Outcome;
use crate::flags::{InputFlags, MethodFlags, OutputFlags, ScreenFlags, destination, options};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave detect curves/ --out results.csv
  rowave detect curves/ --preset paper --all-features --out results.csv
  rowave detect lc.csv --time-column epoch --value-column m --values mag";

/// Fit, screen and classify light curves
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Detect {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The results, as .csv, .csv.gz or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    screen: ScreenFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Detect {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let detector =
            options([to_value(self.method)?, to_value(self.screen)?, to_value(self.output)?])?.detector()?;
        let (out, read) = (destination(self.out.as_deref())?, self.input.options());
        let inputs = InputFlags::find(&self.inputs, out.regular_file())?;
        let mut measured = detector
            .measure_files(&Scan::new(&inputs, &read).beside(&out).progress(&terminal.progress(&inputs)))?;
        let outcome =
            measured.read_report().map_or(Ok(Outcome::Complete), |report| terminal.reading(report))?;
        terminal.screening(&measured.write_results(detector.screen(), &out, drop)?);
        terminal.wrote(self.out.as_deref());
        Ok(outcome)
    }
}
