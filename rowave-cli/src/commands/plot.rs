use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Result, bail, ensure};
use clap::Args;
use rowave_pipeline::io::{AtomicFile, Scan};
use rowave_pipeline::{NamedCurve, Options, Output};

use super::search::{detector, inputs};
use crate::Outcome;
use crate::paths::require_extension;
use crate::plots::{curve_figure, stack};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave plot curves/ --id star42 --out curve.svg
  rowave plot phot.dat --preset paper --out curve.svg";

/// Draw one object with its trend and its full fit, a panel for each band
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Plot {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The object; not needed where there is only one
    #[arg(long, allow_hyphen_values = true)]
    id: Option<String>,
    /// Only this band
    #[arg(long)]
    band: Option<String>,
    /// The picture
    #[arg(long, short, value_name = "FILE.svg")]
    out: PathBuf,
}

impl Plot {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        require_extension(&self.out, "svg")?;
        let (detector, read) = (detector(&options)?, options.read_options()?);
        let inputs = inputs(&self.inputs, &options, &[(Output::Other, Some(&self.out))])?;

        // Without --id, whichever object comes first is kept, and a second one is an error.
        let (wanted, other) = (self.id.clone().map_or_else(OnceLock::new, OnceLock::from), OnceLock::new());
        let keep = |curve: NamedCurve| {
            if curve.id() == wanted.get_or_init(|| curve.id().to_owned()) {
                return Some(curve);
            }
            other.get_or_init(|| curve.id().to_owned());
            None
        };
        let mut scanned = Scan::new(&inputs, &read).progress(&terminal.progress(&inputs)).run("", keep)?;
        let (outcome, mut curves) = (terminal.reading(scanned.report())?, scanned.records()?);
        match (&self.id, other.get()) {
            (None, Some(other)) => {
                bail!("the input has several objects, such as `{other}`. Choose one with --id.")
            }
            (Some(id), Some(other)) if curves.is_empty() => {
                bail!("the input has no object `{id}`. Its ids look like `{other}`.")
            }
            _ => ensure!(!curves.is_empty(), "the input has no curves"),
        }
        if let Some(band) = &self.band {
            let bands = curves.iter().map(NamedCurve::band).collect::<Vec<_>>().join(", ");
            curves.retain(|curve| curve.band() == band);
            ensure!(!curves.is_empty(), "the object has no band `{band}` (it has: {bands})");
        }

        let figure = |named: &NamedCurve| {
            curve_figure(
                format!("{} {}", named.id(), named.band()).trim_end(),
                named.curve(),
                detector.regression(),
            )
        };
        AtomicFile::save(&self.out, stack(&curves.iter().map(figure).collect::<Vec<_>>(), (900, 380))?)?;
        terminal.wrote(Some(&self.out));
        Ok(outcome)
    }
}
