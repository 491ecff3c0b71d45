//! Progress and summaries, on standard error.

use std::fmt::Display;
use std::io::Write;
use std::time::Instant;

use anyhow::{Result, bail};
use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use rowave_pipeline::Summary;
use rowave_pipeline::io::{Inputs, Progress, ReadReport};

use crate::Outcome;

/// The longest list that a summary prints.
const LISTED: usize = 8;

/// A line on standard error. If that is closed there is nobody to tell.
pub fn say(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Warnings are shown even with `--quiet`.
pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// `1 curve`, `2,517 curves`.
pub fn count(n: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(n), if n == 1 { "" } else { "s" })
}

/// The counts that are not zero, in brackets.
fn causes<'a>(counts: impl IntoIterator<Item = (u64, &'a str)>) -> String {
    let parts: Vec<_> = counts
        .into_iter()
        .filter(|(n, _)| *n > 0)
        .map(|(n, cause)| format!("{} {cause}", HumanCount(n)))
        .collect();
    if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
}

pub struct Terminal {
    quiet: bool,
    start: Instant,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, start: Instant::now() }
    }

    pub fn line(&self, label: &str, text: impl Display) {
        if !self.quiet {
            say(format_args!("{label:>10}  {text}"));
        }
    }

    /// A bar for reading `inputs`. It shows only on a terminal, and goes when it is dropped.
    pub fn progress(&self, inputs: &Inputs) -> impl Fn(Progress) + Sync + use<> {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::new(inputs.bytes()) };
        let bar = bar
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        move |progress| {
            bar.set_message(count(progress.objects, "object"));
            bar.set_position(progress.bytes);
        }
    }

    /// Tells how reading went. It is an error if no file could be read.
    pub fn reading(&self, report: &ReadReport) -> Result<Outcome> {
        let failed = report.failures.len() as u64;
        match &report.failures[..] {
            [only] if report.files_read == 0 => return Err(only.clone().into()),
            failures => failures
                .iter()
                .chain(&report.left_out)
                .for_each(|failure| say(format_args!("error: {failure}"))),
        }
        if report.files_read == 0 {
            bail!("no input holds a table that could be read");
        }
        for (warning, &files) in &report.warnings {
            say(format_args!("warning: in {}, {warning}", count(files, "file")));
        }
        let notes = [
            (report.files_resumed, "resumed from the interrupted run"),
            (report.files_regrouped, "interleaved and regrouped"),
            (report.files_repeated, "more names of the same files"),
            (report.files_passed_over, "more passed over as not data"),
            (failed, "more FAILED and left out"),
        ];
        self.line("read", count(report.files_read, "file") + &causes(notes));
        for (columns, &files) in report.columns.iter().take(LISTED) {
            let share =
                if report.columns.len() > 1 { format!(" ({})", count(files, "file")) } else { String::new() };
            self.line("columns", format_args!("{columns}{share}"));
        }
        if report.columns.len() > LISTED {
            self.line("columns", format_args!("and {} more choices", report.columns.len() - LISTED));
        }
        Ok(if failed > 0 || !report.left_out.is_empty() { Outcome::Partial } else { Outcome::Complete })
    }

    /// What was read.
    pub fn curves(&self, summary: &Summary) {
        let Summary { objects, curves, points, limits, dropped, .. } = *summary;
        let of = if objects == curves { String::new() } else { format!(" of {},", count(objects, "object")) };
        let and = if limits == 0 { String::new() } else { format!(" and {}", count(limits, "upper limit")) };
        self.line("curves", format_args!("{}{of} with {}{and}", HumanCount(curves), count(points, "point")));
        let why = [
            (dropped.missing, "missing"),
            (dropped.bad_error, "without a usable error"),
            (dropped.flagged.saturating_sub(limits), "flagged"),
            (dropped.repeated, "repeated exactly"),
            (dropped.conflicting, "conflicting"),
        ];
        self.line("dropped", count(dropped.total().saturating_sub(limits), "row") + &causes(why));
    }

    /// The first stage's counts.
    pub fn fitting(&self, summary: &Summary) {
        self.curves(summary);
        let why = summary.skipped.iter().map(|(status, &n)| (n, status.name()));
        self.line("skipped", count(summary.curves - summary.fitted(), "curve") + &causes(why));
        self.line("fitted", HumanCount(summary.fitted()));
    }

    /// Both stages' counts. Those of the second are of objects.
    pub fn screening(&self, summary: &Summary) {
        self.fitting(summary);
        self.line("screened", HumanCount(summary.screened_objects));
        if summary.vetoed > 0 {
            let named: Vec<&str> = summary.vetoed_fields.iter().take(LISTED).map(String::as_str).collect();
            let (fields, more) =
                (summary.vetoed_fields.len(), if summary.vetoed_fields.len() > LISTED { ", …" } else { "" });
            let place = format!("{} ({}{more})", count(fields as u64, "field"), named.join(", "));
            self.line(
                "vetoed",
                format_args!(
                    "{}{} in {place}; --veto-count 0 keeps them",
                    HumanCount(summary.vetoed_objects),
                    causes([(summary.date_vetoed_objects, "for peaking on one date")])
                ),
            );
        }
        self.line("candidates", HumanCount(summary.candidate_objects));
        if summary.candidate_events > summary.candidate_objects {
            self.line(
                "events",
                format_args!(
                    "{}, each of which has a row under --per event",
                    HumanCount(summary.candidate_events)
                ),
            );
        }
    }

    pub fn wrote(&self, path: Option<&std::path::Path>) {
        let seconds = self.start.elapsed().as_secs_f64();
        let place = path.map_or("standard output".into(), |path| path.display().to_string());
        self.line("wrote", format_args!("{place} after {seconds:.1} s"));
    }
}
