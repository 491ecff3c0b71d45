use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rowave_pipeline::io::AtomicFile;
use rowave_pipeline::{Options, Output, Preset, protect};

use super::search::detector;
use crate::Outcome;
use crate::pages::{significant, study_page};
use crate::plots::{curve_figure, study_figure};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave study --out study
  rowave study --quick --wavelet db2 --einstein-time 10 --out short-events

Here the preset is `paper` unless --preset or --model says otherwise.";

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
}

impl StudyCommand {
    pub fn run(self, mut options: Options, terminal: &Terminal) -> Result<Outcome> {
        if !options.has("preset") && !options.has("model") {
            options.set("preset", Preset::Paper)?;
        }
        let (detector, study) =
            (detector(&options)?, options.study()?.scale(if self.quick { QUICK_SCALE } else { self.scale }));
        Output::Study.claim(&self.out, ["index.html", "summary.json"])?;
        std::fs::create_dir_all(&self.out).with_context(|| self.out.display().to_string())?;
        let results = study.run_with_progress(|stage| terminal.line("studying", stage))?;

        let names = results.tables().iter().map(|table| table.name()).chain([
            "roc_by_classifier",
            "calibration_survey",
            "calibration_paper",
        ]);
        let of_tables = names.filter_map(|name| Some((name.to_owned(), study_figure(&results, name)?)));
        let examples = results.examples().iter().map(|example| {
            let title = format!("A simulated {}", example.id());
            (
                format!("example_{}", example.id()),
                curve_figure(&title, example.curve(), detector.regression()),
            )
        });
        let mut plots = Vec::new();
        for (name, figure) in of_tables.chain(examples) {
            plots.push((name, figure.render(PLOT_SIZE)?));
        }
        let (page, picture) =
            (self.out.join("index.html"), |name: &str| self.out.join(format!("{name}.svg")));
        let tables = results.file_names().map(|name| self.out.join(name));
        let written: Vec<PathBuf> =
            tables.chain(plots.iter().map(|(name, _)| picture(name))).chain([page.clone()]).collect();
        protect(&options.files()?, &written.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        Output::Study.claim(&self.out, written.iter().filter_map(|path| path.file_name()))?;
        results.write(&self.out)?;
        plots.iter().try_for_each(|(name, svg)| AtomicFile::save(picture(name), svg))?;
        AtomicFile::save(&page, study_page(&results, &plots)?)?;

        terminal.line("power", format_args!("{:.3}", results.power()));
        terminal.line(
            "false",
            format_args!("{} of the discoveries", significant(results.false_discovery_proportion(), 2)),
        );
        terminal.line("AUC", format_args!("{:.4}, cross-validated", results.cv_auc()));
        terminal.wrote(Some(&page));
        Ok(Outcome::Complete)
    }
}
