use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::Measured;
use serde_json::{json, to_value};

use crate::Outcome;
use crate::flags::{OutputFlags, ScreenFlags, destination, options, refuse_to_overwrite};
use crate::terminal::{Terminal, say};

const EXAMPLES: &str = "\
Examples:
  rowave screen parts/ --out results.parquet
  rowave screen a.parquet b.parquet --fdr 1e-6 --model mine.json --out results.csv

The flags of the screen default to those that the parts were fitted with.";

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
    /// Classify again with this model, from the features in the parts
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Refuse parts that were fitted with another preset
    #[arg(long)]
    preset: Option<String>,
    #[command(flatten)]
    screen: ScreenFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Screen {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let options = options([
            json!({ "model": self.model, "preset": self.preset }),
            to_value(self.screen)?,
            to_value(self.output)?,
        ])?;
        let out = destination(self.out.as_deref())?;
        refuse_to_overwrite(&self.parts, out.regular_file())?;
        let mut measured = Measured::open_parts(&self.parts)?;
        measured.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
        let screen = options.screen_for(&mut measured)?;
        terminal.screening(&measured.write_results(&screen, &out, drop)?);
        terminal.wrote(self.out.as_deref());
        Ok(Outcome::Complete)
    }
}
