//! A search of some files, as `detect`, `fit` and `demo` run it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rowave_pipeline::engine::Engine;
use rowave_pipeline::io::{AtomicFile, Destination, Files, Inputs, ReadOptions};
use rowave_pipeline::{Detection, Detector, MeasurementStore, Options, Output, Summary, protect};

use crate::Outcome;
use crate::pages::Report;
use crate::terminal::{Terminal, warn};

/// The detector that the options describe, with its warnings shown.
pub fn detector(options: &Options) -> Result<Detector> {
    Ok(options.detector().inspect(|detector| warn(&detector.warnings()))?)
}

/// The files under `paths`, once it is sure that no output replaces one of them or a file that an option names.
pub fn inputs(paths: &[PathBuf], options: &Options, outputs: &[(Output, Option<&Path>)]) -> Result<Inputs> {
    let mut inputs = Inputs::find(paths)?;
    for (output, path) in outputs.iter().filter_map(|&(output, path)| Some((output, path?))) {
        protect(&options.files()?, &[path])?;
        output.make_room(path, &mut inputs)?;
    }
    Ok(inputs)
}

pub struct Search<'a> {
    detector: Detector,
    inputs: Inputs,
    read: ReadOptions,
    out: Destination,
    report: Option<&'a Path>,
    pub resume: bool,
}

impl<'a> Search<'a> {
    /// `output` is what will be written to `out`.
    pub fn new(
        paths: &[PathBuf],
        options: &Options,
        (output, out): (Output, Destination),
        report: Option<&'a Path>,
    ) -> Result<Self> {
        let (detector, read) = (detector(options)?, options.read_options()?);
        let detector =
            detector.to_builder().fit_candidates_only(matches!(output, Output::Results)).build()?;
        let inputs = inputs(paths, options, &[(output, out.regular_file()), (Output::Other, report)])?;
        // A report that cannot be written should be known before hours of fitting.
        report.map(AtomicFile::create).transpose()?;
        Ok(Self { detector, inputs, read, out, report, resume: false })
    }

    fn engine(&self) -> Engine<'_> {
        Engine::new(Files::new(&self.inputs, &self.read)).beside(self.out.regular_file())
    }

    /// The first stage, and then `write`. If that fails, as on a full disk, the measurements stay for `--resume`.
    fn measure(
        &self,
        terminal: &Terminal,
        write: impl FnOnce(&mut MeasurementStore) -> Result<Summary, rowave_pipeline::Error>,
    ) -> Result<(Summary, Outcome)> {
        let progress = terminal.progress(&self.inputs);
        let mut measured =
            self.detector.measure_source(&self.engine().resume(self.resume).progress(&progress))?;
        drop(progress);
        let outcome =
            measured.read_report().map_or(Ok(Outcome::Complete), |report| terminal.reading(report))?;
        Ok((write(&mut measured).inspect_err(|_| measured.keep_for_resume())?, outcome))
    }

    /// Writes a part.
    pub fn fit(&self, terminal: &Terminal) -> Result<Outcome> {
        let (summary, outcome) = self.measure(terminal, |measured| measured.write_part(&self.out))?;
        terminal.fitting(&summary);
        terminal.wrote(self.out.regular_file());
        Ok(outcome)
    }

    /// Writes the results and the report. `watch` sees the bands of each object that passes the screen.
    pub fn detect(&self, terminal: &Terminal, mut watch: impl FnMut(&[Detection])) -> Result<Outcome> {
        let (mut report, mut failures) = (self.report.map(|_| Report::new(&self.detector)), 0);
        let (summary, outcome) = self.measure(terminal, |measured| {
            failures = measured.read_report().map_or(0, |report| report.failures.len());
            measured.write_objects(self.detector.screen(), &self.out, |bands| {
                watch(&bands);
                report.iter_mut().for_each(|report| report.add(&bands));
            })
        })?;
        warn(&summary.warnings(self.detector.screen()));
        terminal.screening(&summary);
        terminal.wrote(self.out.regular_file());

        if let Some((path, report)) = self.report.zip(report) {
            let cards = report.cards(&self.engine(), &self.detector)?;
            AtomicFile::save(path, report.render(&self.detector, &summary, failures, &cards)?)?;
            terminal.wrote(Some(path));
        }
        Ok(outcome)
    }
}
