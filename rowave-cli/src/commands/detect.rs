use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use rowave_pipeline::io::{AtomicFile, Destination, Inputs, ReadOptions, Scan};
use rowave_pipeline::{Detection, Detector};
use serde_json::to_value;

use super::{keeping_work, measure};
use crate::Outcome;
use crate::flags::{
    InputFlags, MethodFlags, OutputFlags, ScreenFlags, destination, find_inputs, options, require_extension,
};
use crate::pages::Report;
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
    /// A self-contained page with the counts, the feature plane and the top candidates
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Take over the inputs that a killed run for the same output had finished
    #[arg(long, requires = "out")]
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

impl Detect {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let options = options([
            to_value(self.method)?,
            to_value(self.screen)?,
            to_value(self.output)?,
            to_value(self.input)?,
        ])?;
        self.report.iter().try_for_each(|path| require_extension(path, "html"))?;
        let detector = options.detector()?;
        let (out, read) = (destination(self.out.as_deref())?, options.read_options()?);
        let inputs = find_inputs(&self.inputs, out.regular_file())?;
        let job = Job {
            detector: &detector,
            inputs: &inputs,
            read: &read,
            out: &out,
            report: self.report.as_deref(),
            resume: self.resume,
        };
        job.run(terminal, |_| ())
    }
}

/// Both stages and the report.
pub struct Job<'a> {
    pub detector: &'a Detector,
    pub inputs: &'a Inputs,
    pub read: &'a ReadOptions,
    pub out: &'a Destination,
    pub report: Option<&'a Path>,
    pub resume: bool,
}

impl Job<'_> {
    /// `watch` sees each result.
    pub fn run(&self, terminal: &Terminal, mut watch: impl FnMut(&Detection)) -> Result<Outcome> {
        // A report that cannot be written should be known before hours of fitting.
        self.report.map(AtomicFile::create).transpose()?;
        let scan = Scan::new(self.inputs, self.read).beside(self.out);
        let (measured, outcome) =
            measure(self.detector, scan.clone().resume(self.resume), self.inputs, terminal)?;
        let failures = measured.read_report().map_or(0, |report| report.failures.len());

        let mut report = self.report.map(|_| Report::default());
        let summary = keeping_work(measured, |measured| {
            measured.write_results(self.detector.screen(), self.out, |detection| {
                watch(&detection);
                report.iter_mut().for_each(|report| report.add(&detection));
            })
        })?;
        terminal.screening(&summary);
        terminal.wrote(self.out.regular_file());

        if let Some((path, report)) = self.report.zip(report) {
            let curves = report.find_curves(&scan)?;
            AtomicFile::save(path, report.render(self.detector, &summary, failures, &curves)?)?;
            terminal.wrote(Some(path));
        }
        Ok(outcome)
    }
}
