use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use rowave_pipeline::io::{AtomicFile, Destination, read_labels};
use rowave_pipeline::sim::{
    Cadence, Class, Colour, FlareStar, Microlensing, Outburst, Photometry, Planted, Quiet, Random, Schedule,
    Signal, Simulator, Supernova,
};
use rowave_pipeline::{Detection, Options, Output, Population, Preset, SimulatedSurvey, protect};

use super::search::Search;
use crate::Outcome;
use crate::terminal::Terminal;

const FILES: [&str; 4] = ["curves.parquet", "truth.csv", "results.csv", "report.html"];
const MARK: &str = ".rowave-demo";
const NULLS: u64 = 800;
const EVENTS: u64 = 40;
/// Of those events, which a satellite observes.
const FLARE_STARS: u64 = 6;
const VARIABLES: u64 = 160;

/// Events of a kind that happen once, do not fall into a gap, and are not lost in the noise.
struct Observed<S>(S);

impl<S: Signal> Signal for Observed<S> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn class(&self) -> Class {
        self.0.class()
    }

    fn colour(&self) -> Colour {
        self.0.colour()
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        /// So many points, by five times the error of the faintest stars.
        const POINTS: usize = 8;
        const HEIGHT: f64 = 0.3;
        /// One event is over within so many of its own.
        const TIMESCALES: f64 = 8.0;
        loop {
            brightening.fill(0.0);
            let peak = self.0.draw(time, random, brightening);
            let high: Vec<f64> =
                time.iter().zip(&*brightening).filter(|(_, rise)| **rise > HEIGHT).map(|(t, _)| *t).collect();
            if high.len() >= POINTS
                && peak.is_some_and(|peak| high[high.len() - 1] - high[0] < TIMESCALES * peak.timescale)
            {
                return peak;
            }
        }
    }
}

/// Simulate a small survey, search it, and write a report
#[derive(Args)]
#[command(after_help = "Examples:\n  rowave demo\n  rowave demo --seed 7 --preset paper --out paper-demo")]
pub struct Demo {
    /// The folder for the curves, the truth, the results and the report
    #[arg(long, short, default_value = "rowave-demo", value_name = "DIR")]
    out: PathBuf,
    /// The simulation's seed
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u64,
}

impl Demo {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        // A wrong flag should leave nothing behind.
        options.detector()?;
        let [curves, truth, results, report] = FILES.map(|name| self.out.join(name));
        protect(&options.files()?, &[&curves, &truth, &results, &report])?;

        let (mut schedule, mut photometry) = (Schedule::default(), Photometry::default());
        (schedule.filters, photometry.magnitudes) = (3, (16.0, 19.5));
        let lens = || Observed(Microlensing::default());
        let events = Population::of(lens()).and(Observed(Supernova)).and(lens()).and(Observed(Outburst));
        let mut precise = Photometry::default();
        (precise.magnitudes, precise.floor, precise.outlier_share) = ((13.0, 15.0), 0.002, 0.0005);
        let satellite = Simulator::new(Cadence::regular(9000, 2.0 / 1440.0)?, precise, self.seed)?;
        let simulator = Simulator::new(Cadence::macho(), photometry, self.seed)?.with_schedule(schedule)?;
        if !is_earlier_demo(&self.out) {
            Output::Other.claim(&self.out, FILES)?;
        }
        std::fs::create_dir_all(&self.out).with_context(|| self.out.display().to_string())?;
        SimulatedSurvey::new(simulator)
            .with(Population::of(Quiet), NULLS)
            .with(events, EVENTS - FLARE_STARS)
            .with_other(satellite, Population::of(FlareStar), FLARE_STARS)
            .with(Population::others(Preset::Paper), VARIABLES)
            .write(&Destination::file(&curves)?, Some(&Destination::file(&truth)?))?;
        terminal.line(
            "simulated",
            format_args!("{NULLS} quiet stars, {VARIABLES} variables, and {EVENTS} lenses, supernovae, outbursts and flare stars"),
        );
        let labels = read_labels(&truth)?.into_iter();
        let planted: HashSet<String> =
            labels.filter(|(_, label)| label == Class::Event.name()).map(|(id, _)| id).collect();

        let search =
            Search::new(&[curves], &options, (Output::Results, Destination::file(results)?), Some(&report))?;
        let (mut found, mut false_alarms) = (0, 0);
        let outcome = search.detect(terminal, |bands| {
            let is_planted = bands.iter().any(|band| planted.contains(band.measurement().id()));
            *(if is_planted { &mut found } else { &mut false_alarms }) +=
                u64::from(bands.iter().any(Detection::is_candidate));
        })?;
        AtomicFile::save(
            self.out.join(MARK),
            "`rowave demo` may replace the files that it wrote in this folder.\n",
        )?;
        let (others, report) = (NULLS + VARIABLES, report.display());
        writeln!(
            std::io::stdout(),
            "Found {found} of {EVENTS} planted events, and {false_alarms} of {others} other stars. Open {report} to see them."
        )?;
        Ok(outcome)
    }
}

/// Whether a demo has marked `folder`, and no file of its names has been put there since.
fn is_earlier_demo(folder: &Path) -> bool {
    let changed = |name: &str| folder.join(name).metadata().and_then(|file| file.modified()).ok();
    changed(MARK).is_some_and(|marked| FILES.iter().all(|name| changed(name) <= Some(marked)))
}
