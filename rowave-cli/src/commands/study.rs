use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rowave_pipeline::Preset;
use rowave_pipeline::io::AtomicFile;
use serde_json::{json, to_value};

use crate::Outcome;
use crate::flags::{InputFlags, MethodFlags, ScreenFlags, SimulationFlags, options};
use crate::pages::{significant, study_page};
use crate::plots::{curve_figure, study_figure};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave study --out study
  rowave study --quick --wavelet db2 --einstein-time 10 --out short-events

Here the preset is `paper` unless --preset says otherwise.";

const QUICK_SCALE: f64 = 0.02;
const PLOT_SIZE: (u32, u32) = (560, 380);

/// Run the paper's simulation study
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct StudyCommand {
    /// The folder for index.html, summary.json, the tables and the plots
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// A fiftieth of the full size
    #[arg(long, conflicts_with = "scale")]
    quick: bool,
    /// The share of the paper's numbers of curves
    #[arg(long, default_value_t = 1.0, value_name = "X")]
    scale: f64,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    screen: ScreenFlags,
    #[command(flatten)]
    simulation: SimulationFlags,
    #[command(flatten)]
    input: InputFlags,
}

impl StudyCommand {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let preset = json!({ "preset": Preset::Paper.name() });
        let options = options([
            preset,
            to_value(self.method)?,
            to_value(self.screen)?,
            to_value(self.simulation)?,
            to_value(self.input)?,
        ])?;
        let (detector, study) =
            (options.detector()?, options.study()?.scale(if self.quick { QUICK_SCALE } else { self.scale }));
        std::fs::create_dir_all(&self.out).with_context(|| self.out.display().to_string())?;
        let findings = study.run_with_progress(|stage| terminal.line("studying", stage))?;
        findings.write(&self.out)?;

        let names = findings.tables().iter().map(|table| table.name()).chain([
            "roc_by_classifier",
            "calibration_survey",
            "calibration_paper",
        ]);
        let of_tables = names.filter_map(|name| Some((name.to_owned(), study_figure(&findings, name)?)));
        let examples = findings.examples().iter().map(|example| {
            let title = format!("A simulated {}", example.id());
            (
                format!("example_{}", example.id()),
                curve_figure(&title, example.curve(), detector.regression()),
            )
        });
        let mut plots = Vec::new();
        for (name, figure) in of_tables.chain(examples) {
            let svg = figure.render(PLOT_SIZE)?;
            AtomicFile::save(self.out.join(format!("{name}.svg")), &svg)?;
            plots.push((name, svg));
        }
        let page = self.out.join("index.html");
        AtomicFile::save(&page, study_page(&findings, &plots)?)?;

        terminal.line("power", format_args!("{:.3}", findings.power()));
        terminal.line(
            "false",
            format_args!("{} of the discoveries", significant(findings.false_discovery_proportion(), 2)),
        );
        terminal.line("AUC", format_args!("{:.4}, cross-validated", findings.cv_auc()));
        terminal.wrote(Some(&page));
        Ok(Outcome::Complete)
    }
}
