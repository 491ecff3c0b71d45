//! One module for each command, and the steps that `detect` and `fit` share.

pub mod completions;
pub mod convert;
pub mod demo;
pub mod detect;
pub mod fit;
pub mod plot;
pub mod screen;
pub mod simulate;
pub mod study;
pub mod train;

use anyhow::Result;
use rowave_pipeline::io::{Inputs, Scan};
use rowave_pipeline::{Detector, Measured, Summary};

use crate::Outcome;
use crate::terminal::Terminal;

/// The first stage, with its progress bar and its account of the files.
fn measure(
    detector: &Detector,
    scan: Scan,
    inputs: &Inputs,
    terminal: &Terminal,
) -> Result<(Measured, Outcome)> {
    let measured = detector.measure_files(&scan.progress(&terminal.progress(inputs)))?;
    let outcome = measured.read_report().map_or(Ok(Outcome::Complete), |report| terminal.reading(report))?;
    Ok((measured, outcome))
}

/// If writing fails, as on a full disk, the measurements stay for `--resume`.
fn keeping_work(
    mut measured: Measured,
    write: impl FnOnce(&mut Measured) -> Result<Summary, rowave_pipeline::Error>,
) -> Result<Summary> {
    Ok(write(&mut measured).inspect_err(|_| measured.keep_for_resume())?)
}
