use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rowave_pipeline::io::Destination;
use rowave_pipeline::{Options, Output};

use super::search::Search;
use crate::Outcome;
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave fit shard-01/ --out part-01.parquet
  rowave fit shard-01/ --out part-01.parquet --resume

Only objects that could pass at --fdr get features, so `rowave screen` can lower that rate but not raise it.";

/// The per-object stage for one shard of a survey; `rowave screen` joins the parts
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Fit {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The part
    #[arg(long, short, value_name = "PART.parquet")]
    out: PathBuf,
    /// Take over the inputs that a killed run for the same output had finished
    #[arg(long)]
    resume: bool,
}

impl Fit {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        let out = Destination::file(&self.out)?;
        ensure!(out.is_parquet(), "{}: a part's name must end in .parquet", self.out.display());
        let mut search = Search::new(&self.inputs, &options, (Output::Part, out), None)?;
        search.resume = self.resume;
        search.fit(terminal)
    }
}
