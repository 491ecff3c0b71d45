use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use rowave_pipeline::Population;
use rowave_pipeline::io::{Inputs, ReadOptions, Scan};
use rowave_pipeline::sim::{Cadence, Microlensing, Photometry, Seasons, Simulator};

/// About this many bytes of `--cadence-from` are kept in memory. Beyond that, curves are sampled.
const CADENCE_BYTES: u64 = 200 << 20;

#[derive(Clone, Copy, ValueEnum)]
enum Calendar {
    /// 700 to 1200 points in seven seasons of 300 days
    Macho,
    /// 800 to 1000 points in seven seasons of 240 days
    Eros2,
    /// Without seasons or nights
    Unbroken,
    /// Another calendar for each curve, of 50 to 5000 points
    Varied,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Simulated photometry")]
struct PhotometryFlags {
    /// The brightest and faintest baseline magnitude [default: 16 21]
    #[arg(long, num_args = 2, value_name = "MAG", hide_short_help = true)]
    magnitudes: Option<Vec<f64>>,
    /// The magnitude at which photon noise is 0.1 mag [default: 20]
    #[arg(long, value_name = "MAG", hide_short_help = true)]
    depth: Option<f64>,
    /// The least error [default: 0.014]
    #[arg(long, value_name = "MAG", hide_short_help = true)]
    error_floor: Option<f64>,
    /// The standard deviation of the errors' logarithm within a curve [default: 0.3]
    #[arg(long, value_name = "X", hide_short_help = true)]
    error_spread: Option<f64>,
    /// The noise's degrees of freedom; `inf` is Gaussian [default: 5]
    #[arg(long, value_name = "NU", hide_short_help = true)]
    noise_dof: Option<f64>,
    /// The share of points that are 5 to 15 errors off [default: 0.005]
    #[arg(long, value_name = "X", hide_short_help = true)]
    outlier_share: Option<f64>,
    /// The size of slow trends, in errors [default: 0.3]
    #[arg(long, value_name = "X", hide_short_help = true)]
    slow_trend: Option<f64>,
    /// The size of correlated noise, in errors [default: 0]
    #[arg(long, value_name = "X", hide_short_help = true)]
    red_noise: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Simulation")]
pub struct SimulationFlags {
    /// The seed; the same one gives the same curves on any number of threads
    #[arg(long, default_value_t = 0, value_name = "S")]
    pub seed: u64,
    /// When stars are observed [default: macho]
    #[arg(long)]
    cadence: Option<Calendar>,
    /// Simulate on the times and errors of these curves; times should be in days
    #[arg(long, value_name = "INPUT", conflicts_with_all = ["cadence", "points", "years", "season_days"])]
    cadence_from: Vec<PathBuf>,
    /// The number of points of every curve
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// The number of years [default: 7]
    #[arg(long, value_name = "N", hide_short_help = true)]
    years: Option<usize>,
    /// The length of a season
    #[arg(long, value_name = "DAYS", hide_short_help = true)]
    season_days: Option<f64>,
    /// The kinds of event, which take turns: microlensing, flare, supernova
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    event_kinds: Vec<String>,
    /// The kinds of variable: periodic, eclipsing, semi-regular, random-walk, mira, quasar, recurrent
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    variable_kinds: Vec<String>,
    /// The median Einstein time [default: 40]
    #[arg(long, value_name = "DAYS", hide_short_help = true)]
    einstein_time: Option<f64>,
    /// The standard deviation of its logarithm [default: 0.6]
    #[arg(long, value_name = "X", hide_short_help = true)]
    einstein_time_spread: Option<f64>,
    /// The largest impact parameter, in Einstein radii [default: 1]
    #[arg(long, value_name = "U", hide_short_help = true)]
    max_impact_parameter: Option<f64>,
    /// The lensed source's least share of the baseline light [default: 0.3]
    #[arg(long, value_name = "X", hide_short_help = true)]
    min_source_fraction: Option<f64>,
    #[command(flatten)]
    photometry: PhotometryFlags,
}

impl SimulationFlags {
    /// `usual`, unless a flag describes another survey. `read` is for `--cadence-from`.
    pub fn simulator(&self, usual: Simulator, read: &ReadOptions) -> Result<Simulator> {
        let has_calendar =
            self.cadence.is_some() || self.points.or(self.years).is_some() || self.season_days.is_some();
        if !has_calendar && self.cadence_from.is_empty() && self.photometry == PhotometryFlags::default() {
            return Ok(usual);
        }
        let cadence =
            if self.cadence_from.is_empty() { self.calendar()? } else { self.copied_cadence(read)? };
        Ok(Simulator::new(cadence, self.photometry.photometry(), self.seed)?)
    }

    /// `usual`, or the kinds that the flags name, with the lenses that they describe.
    pub fn events(&self, usual: Population) -> Result<Population> {
        let events = if self.event_kinds.is_empty() { usual } else { Population::named(&self.event_kinds)? };
        type Setter = fn(Microlensing, f64) -> Result<Microlensing, rowave_pipeline::sim::SimError>;
        let changes: [(Option<f64>, Setter); 4] = [
            (self.einstein_time, Microlensing::einstein_time),
            (self.einstein_time_spread, Microlensing::einstein_time_spread),
            (self.max_impact_parameter, Microlensing::max_impact_parameter),
            (self.min_source_fraction, Microlensing::min_source_fraction),
        ];
        if changes.iter().all(|(value, _)| value.is_none()) {
            return Ok(events);
        }
        let change = |lens, (value, set): (Option<f64>, Setter)| value.into_iter().try_fold(lens, set);
        Ok(events.replacing(changes.into_iter().try_fold(Microlensing::default(), change)?))
    }

    pub fn variables(&self, usual: Population) -> Result<Population> {
        Ok(if self.variable_kinds.is_empty() { usual } else { Population::named(&self.variable_kinds)? })
    }

    fn calendar(&self) -> Result<Cadence> {
        let usual =
            if matches!(self.cadence, Some(Calendar::Eros2)) { Cadence::eros2() } else { Cadence::macho() };
        let mut seasons: Seasons = usual.seasons().cloned().unwrap_or_default();
        seasons.years = self.years.unwrap_or(seasons.years);
        seasons.season_days = self.season_days.unwrap_or(seasons.season_days);
        seasons.points = self.points.map_or(seasons.points, |points| (points, points));
        Ok(match self.cadence {
            Some(Calendar::Unbroken) => {
                Cadence::unbroken(self.points.unwrap_or(900), 365.25 * seasons.years as f64)?
            }
            Some(Calendar::Varied) if seasons == Seasons::default() => Cadence::varied(),
            Some(Calendar::Varied) => bail!("--cadence varied draws its own points, years and seasons"),
            _ => Cadence::seasonal(seasons)?,
        })
    }

    fn copied_cadence(&self, read: &ReadOptions) -> Result<Cadence> {
        let inputs = Inputs::find(&self.cadence_from)?;
        let one_in = inputs.bytes().div_ceil(CADENCE_BYTES).max(1);
        let hash = |id: &str| {
            id.bytes().fold(0u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15))
                >> 32
        };
        let mut scanned = Scan::new(&inputs, read)
            .run("", |named| (hash(named.id()) % one_in == 0).then(|| named.into_curve()))?;
        if let Some(failure) = scanned.report().failures.first() {
            bail!(failure.clone());
        }
        Ok(Cadence::copied_from(scanned.records()?)?)
    }
}

impl PhotometryFlags {
    fn photometry(&self) -> Photometry {
        let mut photometry = Photometry::default();
        if let Some(&[brightest, faintest]) = self.magnitudes.as_deref() {
            photometry.magnitudes = (brightest, faintest);
        }
        for (flag, setting) in [
            (self.depth, &mut photometry.depth),
            (self.error_floor, &mut photometry.floor),
            (self.error_spread, &mut photometry.error_spread),
            (self.noise_dof, &mut photometry.degrees_of_freedom),
            (self.outlier_share, &mut photometry.outlier_share),
            (self.slow_trend, &mut photometry.trend),
            (self.red_noise, &mut photometry.red_noise),
        ] {
            *setting = flag.unwrap_or(*setting);
        }
        photometry
    }
}
