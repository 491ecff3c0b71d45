use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;

#[derive(Clone, Copy, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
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

#[derive(Args, Serialize)]
#[command(next_help_heading = "Simulated photometry")]
struct PhotometryFlags {
    /// The brightest and faintest baseline magnitude [default: 16 21]
    #[arg(long, num_args = 2, value_name = "MAG", hide_short_help = true)]
    magnitudes: Vec<String>,
    /// The magnitude at which photon noise is 0.1 mag [default: 20]
    #[arg(long, value_name = "MAG", hide_short_help = true)]
    depth: Option<String>,
    /// The least error [default: 0.014]
    #[arg(long, value_name = "MAG", hide_short_help = true)]
    error_floor: Option<String>,
    /// The standard deviation of the errors' logarithm within a curve [default: 0.3]
    #[arg(long, value_name = "X", hide_short_help = true)]
    error_spread: Option<String>,
    /// The noise's degrees of freedom; `inf` is Gaussian [default: 5]
    #[arg(long, value_name = "NU", hide_short_help = true)]
    noise_dof: Option<String>,
    /// The share of points that are 5 to 15 errors off [default: 0.005]
    #[arg(long, value_name = "X", hide_short_help = true)]
    outlier_share: Option<String>,
    /// The size of slow trends, in errors [default: 0.3]
    #[arg(long, value_name = "X", hide_short_help = true)]
    slow_trend: Option<String>,
    /// The size of correlated noise, in errors [default: 0]
    #[arg(long, value_name = "X", hide_short_help = true)]
    red_noise: Option<String>,
}

#[derive(Args, Serialize)]
#[command(next_help_heading = "Simulation")]
pub struct SimulationFlags {
    /// The seed; the same one gives the same curves on any number of threads
    #[arg(long, default_value_t = 0, value_name = "S")]
    seed: u64,
    /// When stars are observed [default: macho]
    #[arg(long)]
    cadence: Option<Calendar>,
    /// Simulate on the times and errors of these curves; times should be in days
    #[arg(long, value_name = "INPUT", conflicts_with_all = ["cadence", "points", "years", "season_days"])]
    pub cadence_from: Vec<PathBuf>,
    /// The number of points of every curve
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// The number of years [default: 7]
    #[arg(long, value_name = "N", hide_short_help = true)]
    years: Option<usize>,
    /// The length of a season
    #[arg(long, value_name = "DAYS", hide_short_help = true)]
    season_days: Option<String>,
    /// The kinds of event, which take turns: microlensing, flare, supernova
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    event_kinds: Vec<String>,
    /// The kinds of variable: periodic, eclipsing, semi-regular, random-walk, mira, quasar, recurrent
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    variable_kinds: Vec<String>,
    /// The median Einstein time [default: 40]
    #[arg(long, value_name = "DAYS", hide_short_help = true)]
    einstein_time: Option<String>,
    /// The standard deviation of its logarithm [default: 0.6]
    #[arg(long, value_name = "X", hide_short_help = true)]
    einstein_time_spread: Option<String>,
    /// The largest impact parameter, in Einstein radii [default: 1]
    #[arg(long, value_name = "U", hide_short_help = true)]
    max_impact_parameter: Option<String>,
    /// The lensed source's least share of the baseline light [default: 0.3]
    #[arg(long, value_name = "X", hide_short_help = true)]
    min_source_fraction: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    photometry: PhotometryFlags,
}
