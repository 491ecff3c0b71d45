use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::{Options, Output};

use super::search::Search;
use crate::Outcome;
use crate::paths::{destination, require_extension};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave detect curves/ --out results.csv --report report.html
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
    /// A self-contained page in which the best 500 candidates can be vetted
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Take over the inputs that a killed run for the same output had finished
    #[arg(long, requires = "out")]
    resume: bool,
}

impl Detect {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        self.report.iter().try_for_each(|path| require_extension(path, "html"))?;
        let out = (Output::Results, destination(self.out.as_deref())?);
        let mut search = Search::new(&self.inputs, &options, out, self.report.as_deref())?;
        search.resume = self.resume;
        search.detect(terminal, |_| ())
    }
}
