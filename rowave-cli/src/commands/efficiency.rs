use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rowave_pipeline::engine::Engine;
use rowave_pipeline::io::{AtomicFile, Files};
use rowave_pipeline::{Efficiency, Options, Output, StopFlag};

use super::search::{detector, inputs};
use crate::Outcome;
use crate::pages::{efficiency_lines, efficiency_page};
use crate::terminal::{Terminal, warn};

const EXAMPLES: &str = "\
Examples:
  rowave efficiency curves/ --events 5000 --seed 1 --out efficiency
  rowave efficiency curves/field7 --results results.parquet --model model.json --events 5000 --out efficiency";

/// Measure the share of injected events that a search finds
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct EfficiencyCommand {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder for the page, the tables and summary.json
    #[arg(long, short, default_value = "rowave-efficiency", value_name = "DIR")]
    out: PathBuf,
}

impl EfficiencyCommand {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        detector(&options)?;
        let (job, read, page) = (options.efficiency()?, options.read_options()?, self.out.join("index.html"));
        let files: Vec<PathBuf> =
            Efficiency::files().map(|name| self.out.join(name)).chain([page.clone()]).collect();
        let inputs = inputs(
            &self.inputs,
            &options,
            &files.iter().map(|file| (Output::Efficiency, Some(&**file))).collect::<Vec<_>>(),
        )?;
        Output::Efficiency.claim(&self.out, files.iter().filter_map(|path| path.file_name()))?;
        std::fs::create_dir_all(&self.out).with_context(|| self.out.display().to_string())?;
        let progress = terminal.progress(&inputs);
        let found = job.run(
            &Engine::new(Files::new(&inputs, &read)).beside(Some(&page)).progress(&progress),
            &StopFlag::default(),
        )?;
        drop(progress);
        let outcome = terminal.reading(found.read_report())?;
        warn(found.warnings());
        efficiency_lines(&found).iter().for_each(|(label, line)| terminal.line(label, line));
        found.write(&self.out)?;
        AtomicFile::save(&page, efficiency_page(&found)?)?;
        terminal.wrote(Some(&page));
        Ok(outcome)
    }
}
