use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::Options;
use rowave_pipeline::io::{Inputs, inspect};

use crate::Outcome;

const EXAMPLES: &str = "\
Examples:
  rowave inspect download.csv
  rowave inspect download.csv --time-column epoch > survey.toml
  rowave detect downloads/ --profile survey.toml";

/// Show how a file is read, as a profile to start from
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Inspect {
    /// A file, a folder (of which the first table is shown), or - for standard input
    #[arg(value_name = "INPUT")]
    input: PathBuf,
}

impl Inspect {
    pub fn run(self, options: Options) -> Result<Outcome> {
        let text = inspect(&Inputs::find(&[self.input])?, &options.read_options()?)?;
        std::io::stdout().write_all(text.as_bytes())?;
        Ok(Outcome::Complete)
    }
}
