use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rowave_pipeline::io::{Destination, Scan};
use serde_json::to_value;

use super::{keeping_work, measure};
use crate::Outcome;
use crate::flags::{InputFlags, MethodFlags, OutputFlags, ScreenFlags, find_inputs, options};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave fit shard-01/ --out part-01.parquet
  rowave fit shard-01/ --out part-01.parquet --resume

Only curves that could pass at --fdr get features, so `rowave screen` can lower that rate but not raise it.";

/// The per-curve stage for one shard of a survey; `rowave screen` joins the parts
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
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    screen: ScreenFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl Fit {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let options = options([
            to_value(self.method)?,
            to_value(self.screen)?,
            to_value(self.output)?,
            to_value(self.input)?,
        ])?;
        let detector = options.detector()?;
        let out = Destination::file(&self.out)?;
        ensure!(out.is_parquet(), "{}: a part's name must end in .parquet", self.out.display());
        let (inputs, read) = (find_inputs(&self.inputs, out.regular_file())?, options.read_options()?);
        let (measured, outcome) = measure(
            &detector,
            Scan::new(&inputs, &read).beside(&out).resume(self.resume),
            &inputs,
            terminal,
        )?;
        terminal.fitting(&keeping_work(measured, |measured| measured.write_part(&out))?);
        terminal.wrote(Some(&self.out));
        Ok(outcome)
    }
}
