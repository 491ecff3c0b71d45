//! Every flag, with its type and its help.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rowave_curve::{Direction, TimeUnit, ValueKind};
use rowave_em::{Algorithm, Instructions, Solver, Trend};
use rowave_screen::Test;

use super::flag::{Flag, SettingError, flags};
use super::value::{Part, Repeated, Unbounded, Value, choices, single};
use crate::settings::{Bands, EventFit};
use crate::{Per, Preset, Rows};

flags! {
    /// How inputs are read.
    ReadingFlags "Columns (found by their usual names; give a name, a number from 1, or `none`)" {
        /// Whether the values are magnitudes or fluxes; chooses where a file has both
        values: ValueKind = "VALUES",
        /// The object's id; several, separated by commas, are joined
        id_column: Vec<String> = "COLUMN",
        /// The time: a number, or an ISO date
        time_column: String = "COLUMN",
        /// The magnitude or flux
        value_column: String = "COLUMN",
        /// The value's error
        error_column: String = "COLUMN",
        /// The band
        band_column: String = "COLUMN",
        /// The field, for the vetoes
        field_column: String = "COLUMN",
        /// The telescope, camera, sector or other set of points with its own zero point
        segment_column: String = "COLUMN",
        /// What marks a value as an upper limit, or gives the limit of a row without a value
        limit_column: String = "COLUMN",
        /// What marks a bad row, in place of the survey's flags; several are separated by commas
        flag_column: Vec<String> = "COLUMN",
        /// Each row's zero point, which rescales a flux or is added to a magnitude
        zero_point_column: String = "COLUMN",
        /// The right ascension: degrees, or sexagesimal hours
        ra_column: String = "COLUMN",
        /// The declination
        dec_column: String = "COLUMN",
        /// Copy each object's first value in this column, or this FITS keyword, into the results; can be repeated
        keep_column: Repeated = "COLUMN",
        /// The survey's conventions, in TOML; `rowave inspect` prints one to start from
        profile: PathBuf = "FILE",
        /// Use only the rows up to this time: a number, or an ISO date
        as_of: String = "TIME",
        /// What the times count, for classes and equivalent durations [default: what the file says, or else days]
        time_unit: TimeUnit = "UNIT",
        /// The code page of text that is not Unicode, such as windows-1251
        encoding: String = "NAME" advanced,
        /// Keep rows that the survey's quality columns flag
        keep_flagged: bool = "",
    }

    /// The first stage.
    MethodFlags "Method" {
        /// The whole method; the flags below replace single parts [default: the model's, or else survey]
        preset: Preset = "PRESET",
        /// A model from `rowave train`, in place of the built-in one; it brings the flags that it was trained with
        model: PathBuf = "FILE",
        /// Which way events go [default: brighter]
        direction: Direction = "DIRECTION",
        /// Whether an object's bands get one verdict, or are each searched alone [default: together; paper: apart]
        bands: Bands = "BANDS",
        /// The test [default: visits; paper: chi-squared]
        test: Part<Test> = "TEST" advanced,
        /// Weight points by their reported errors [default: use; paper: ignore]
        errors: Errors = "ERRORS" advanced,
        /// The null model [default: polynomial; paper: basis]
        trend: Trend = "TREND" advanced,
        /// The polynomial trend's degree; implies --trend polynomial [default: 2]
        trend_degree: usize = "N" advanced,
        /// The basis columns that make the trend; implies --trend basis [default: 8]
        trend_size: usize = "N" advanced,
        /// haar, db1 to db10, sym2 to sym10, or coif1 to coif5 [default: sym4]
        wavelet: String = "NAME",
        /// Any orthogonal scaling filter, as numbers with commas between them, in place of a wavelet's name
        wavelet_filter: String = "TAPS",
        /// A matrix as text, with a row for each cell, in place of a wavelet
        basis_file: PathBuf = "FILE",
        /// The cells to which times are scaled; a power of two [default: 2048]
        grid_size: usize = "N" advanced,
        /// The basis columns; a power of two is fastest [default: 128]
        basis_size: usize = "N" advanced,
        /// The noise [default: student-t]
        noise: Part<Noise> = "NOISE",
        /// Student t's degrees of freedom, or `estimate` for each curve's own [default: 5]
        dof: Freedom = "NU" advanced,
        /// The precision tau of the prior on the coefficients [default: 0.01]
        prior_precision: f64 = "TAU" advanced,
        /// The fewest points that are fitted [default: 10]
        min_points: usize = "N" advanced,
        /// How the fit is iterated [default: accelerated]
        algorithm: Algorithm = "ALGORITHM" advanced,
        /// How its linear systems are solved [default: banded]
        solver: Solver = "SOLVER" advanced,
        /// The vector instructions [default: the best available]
        instructions: Instructions = "INSTRUCTIONS" advanced,
        /// The log-posterior that may be left to gain at convergence [default: 1e-7]
        tolerance: f64 = "X" advanced,
        /// The iterations after which a fit is given up [default: 5000]
        max_iterations: usize = "N" advanced,
        /// Features that this program has as plugins, to be columns and inputs of a new model [default: the model's]
        features: Vec<String> = "NAMES" advanced,
        /// Shapes that this program has as plugins, to be fitted to each candidate
        shapes: Vec<String> = "NAMES" advanced,
    }

    /// What only a program can give.
    ProgramFlags "" {
        /// A model's text, in place of its file
        model_json: String = "JSON",
        /// A basis in place of its file: the number of columns, and then each row, with blanks between all numbers
        basis_matrix: String = "NUMBERS",
    }

    /// The study.
    StudyFlags "Study" {
        /// The classifier that the headline figure is of; the built-in ones are compared with it [default: logistic]
        classifier: String = "NAME",
    }

    /// The second stage.
    ScreenFlags "Screen" {
        /// The screen's false discovery rate; the classifier then removes most false ones [default: 0.5; paper: 1e-4]
        fdr: f64 = "RATE",
        /// The largest p-value that passes, whatever the rate [default: 0.001; none with --fdr or paper]
        max_p: f64 = "P",
        /// The multiple-testing procedure: by (Benjamini-Yekutieli), bh (Benjamini-Hochberg), holm or bonferroni [default: by]
        procedure: String = "NAME",
        /// The probability from which a screened object is a candidate [default: the model's, or else 0.5]
        threshold: f64 = "P",
        /// The candidate objects from which a field is vetoed; 0 turns both vetoes off [default: 20]
        veto_count: u64 = "N",
        /// The candidates of one field that are vetoed if they peak on one date; 0 turns this off [default: 3]
        date_veto_count: u64 = "N",
    }

    /// What the first stage keeps.
    ColumnFlags "Results" {
        /// Features, p_event and the peak for every fitted curve, not only for screened ones
        all_features: bool = "",
        /// The full fit's coefficients, as beta_0 and on
        coefficients: bool = "",
        /// Which objects get rows; fewer are quicker, and the verdicts are the same [default: all]
        rows: Rows = "ROWS",
    }

    /// The shape of the results.
    RowFlags "Results" {
        /// What gets a row: each band, each object, or each event of each object [default: band]
        per: Per = "UNIT",
        /// The columns to write: names, and the groups brief, verdict, statistics, event, classes, fits and features [default: all]
        columns: Vec<String> = "NAMES",
    }

    /// The size of a simulated survey.
    CountFlags "Sources" {
        /// The number of quiet stars [default: 0]
        nulls: u64 = "N",
        /// The number of events [default: 0]
        events: u64 = "N",
        /// The number of variable stars [default: 0]
        variables: u64 = "N",
    }

    /// How many events are injected.
    InjectionFlags "Injection" {
        /// The number of events: in a sample of the objects, or in several copies of each [default: one for each]
        events: u64 = "N",
    }

    /// Where the real search's threshold comes from.
    EfficiencyFlags "Injection" {
        /// The results of the real search, for its threshold and vetoes [default: the input is searched as it is]
        results: Vec<PathBuf> = "FILE",
    }

    /// The simulation's seed.
    SeedFlags "Simulation" {
        /// The seed; the same one gives the same curves on any number of threads [default: 0]
        seed: u64 = "S",
    }

    /// When a simulated survey observes.
    CadenceFlags "Simulation" {
        /// When stars are observed: like MACHO, EROS-2 or Rubin, at random, every two minutes, otherwise for each star, or with another whole survey for each [default: macho; but mixed in training the survey preset, unless another flag describes the survey]
        cadence: Calendar = "CADENCE",
        /// Simulate on the times and errors of these curves; times should be in days
        cadence_from: Vec<PathBuf> = "INPUT",
        /// The number of visits of every source
        points: usize = "N",
        /// The number of years [default: 7]
        years: usize = "N" advanced,
        /// The length of a season
        season_days: f64 = "DAYS" advanced,
    }

    /// What a simulated survey observes.
    SignalFlags "Simulation" {
        /// The kinds of event, which take turns: microlensing, flare, supernova, outburst, plateau, disruption, blended-outburst, nova, flare-star, brief-flare, flat-top, binary-lens, finite-source-lens, parallax-lens, short-lens
        event_kinds: Vec<String> = "KINDS",
        /// The kinds of variable: periodic, eclipsing, semi-regular, random-walk, mira, quasar, recurrent, short-period, active-galaxy, drift
        variable_kinds: Vec<String> = "KINDS",
        /// The median Einstein time [default: 40]
        einstein_time: f64 = "DAYS" advanced,
        /// The standard deviation of its logarithm [default: 0.6]
        einstein_time_spread: f64 = "X" advanced,
        /// The largest impact parameter, in Einstein radii [default: 1]
        max_impact_parameter: f64 = "U" advanced,
        /// The lensed source's least share of the baseline light [default: 0.3]
        min_source_fraction: f64 = "X" advanced,
    }

    /// How well a simulated survey measures.
    PhotometryFlags "Simulated photometry" {
        /// The brightest and faintest baseline magnitude [default: 16 21]
        magnitudes: (f64, f64) = "MAG MAG" advanced,
        /// The magnitude at which photon noise is 0.1 mag [default: 20]
        depth: f64 = "MAG" advanced,
        /// The least error [default: 0.014]
        error_floor: f64 = "MAG" advanced,
        /// The standard deviation of the errors' logarithm within a curve [default: 0.3]
        error_spread: f64 = "X" advanced,
        /// The noise's degrees of freedom; `inf` is Gaussian [default: 5]
        noise_dof: Unbounded = "NU" advanced,
        /// The share of points that are 5 to 15 errors off [default: 0.005]
        outlier_share: f64 = "X" advanced,
        /// The size of slow trends, in errors [default: 0.3]
        slow_trend: f64 = "X" advanced,
        /// The size of correlated noise, in errors [default: 0]
        red_noise: f64 = "X" advanced,
    }

    /// What a simulated survey does at each visit.
    ScheduleFlags "Simulated visits" {
        /// The number of filters, up to 6 [default: 1; rubin: 6]
        filters: usize = "N",
        /// The share of visits that use several filters [default: 0.3]
        colour_share: f64 = "X" advanced,
        /// The exposures of each visit, ten minutes apart [default: 1]
        exposures: usize = "N",
        /// The visits that have 30 to 200 exposures [default: 0]
        bursts: usize = "N" advanced,
    }

    /// What goes wrong in a simulated survey.
    TroubleFlags "Simulated troubles (none by default)" {
        /// An offset that a visit's exposures share, in errors
        visit_noise: f64 = "X" advanced,
        /// A drift within a night of many exposures, in errors
        night_drift: f64 = "X" advanced,
        /// The standard deviation of the logarithm of each season's noise
        season_noise: f64 = "X" advanced,
        /// By how many errors the noise exceeds its errors
        excess_noise: f64 = "X" advanced,
        /// The share of visits that are far off
        bad_nights: f64 = "X" advanced,
        /// The share of stars whose zero point changes
        steps: f64 = "X" advanced,
        /// The share of stars with a season that is off as a whole
        offset_seasons: f64 = "X" advanced,
        /// The share of stars that merge with a neighbour in bad seeing
        blends: f64 = "X" advanced,
        /// The share of stars that saturate
        saturation: f64 = "X" advanced,
        /// The share of stars that stray light falls on
        ghosts: f64 = "X" advanced,
        /// The share of stars on a host galaxy
        hosts: f64 = "X" advanced,
        /// The number of named segments, each with its own zero point
        segments: usize = "N" advanced,
        /// Give a point that is fainter than three errors only as an upper limit
        limits: bool = "" advanced,
    }

    /// What a model learns from, and how.
    TrainingFlags "Training" {
        /// Train on the input without labels: its objects against events that are injected into them
        inject: bool = "",
        /// With --inject: the share of ordinary objects that may become candidates [default: 0.0005]
        false_rate: f64 = "RATE",
        /// With --inject: the most objects that are used [default: 200000]
        sample: u64 = "N",
        /// The labels that mean an event; all others mean none [default: event, 1, true, yes, and kinds such as lens]
        event_labels: Vec<String> = "LABELS",
        /// The labels that count as neither [default: recurrent,unknown,nan]
        ignore_labels: Vec<String> = "LABELS",
        /// Events to simulate, or to inject [default: none with --labels, 30000 with --inject, else as for the built-in model]
        events: u64 = "N",
        /// Non-events to simulate [default: none with --labels, a quarter of the built-in model's with --inject, else all those]
        variables: u64 = "N",
        /// Simulated sources from which classes are learnt [default: as for the built-in model if nothing else is set, else none]
        classes: u64 = "N",
        /// Simulated dense records from which brief events are learnt [default: 4000 if nothing else is set, else none]
        stares: u64 = "N" advanced,
        /// The kind of classifier: logistic, lda, knn, svm-linear or svm-radial [default: logistic]
        classifier: String = "NAME",
        /// The scales of the logistic classifier's Cauchy priors [default: 2.5 10]
        prior_scales: (f64, f64) = "SLOPES INTERCEPT" advanced,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Errors {
    Use,
    Ignore,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Noise {
    StudentT,
    Gaussian,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Calendar {
    Macho,
    Eros2,
    Unbroken,
    Varied,
    Rubin,
    Continuous,
    Mixed,
}

/// Student t's degrees of freedom. `None` has them estimated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Freedom(pub Option<f64>);

impl Value for Freedom {
    fn parse(texts: &[String]) -> Result<Self, String> {
        Ok(Self(if single(texts)? == "estimate" { None } else { Some(Unbounded::parse(texts)?.0) }))
    }
}

choices! {
    ValueKind { "mag" => ValueKind::Magnitude, "flux" => ValueKind::Flux }
    Preset { "survey" => Preset::Survey, "paper" => Preset::Paper }
    Direction { "brighter" => Direction::Brighter, "fainter" => Direction::Fainter, "both" => Direction::Both }
    Bands { "together" => Bands::Together, "apart" => Bands::Apart }
    EventFit { "visits" => EventFit::Visits, "points" => EventFit::Points }
    Test { "visits" => Test::Visits, "joint" => Test::Joint, "bump" => Test::Bump, "wavelet" => Test::Wavelet, "chi-squared" => Test::ChiSquared }
    TimeUnit { "days" | "day" | "d" => TimeUnit::Day, "hours" | "h" => TimeUnit::Hour, "minutes" | "min" => TimeUnit::Minute, "seconds" | "s" => TimeUnit::Second, "years" | "yr" => TimeUnit::Year }
    Rows { "all" => Rows::All, "screened" => Rows::Screened, "candidates" => Rows::Candidates }
    Errors { "use" => Errors::Use, "ignore" => Errors::Ignore }
    Trend { "polynomial" => Trend::Polynomial(2), "basis" => Trend::Basis }
    Noise { "student-t" | "student" | "t" => Noise::StudentT, "gaussian" | "normal" => Noise::Gaussian }
    Algorithm { "accelerated" => Algorithm::Accelerated, "augmented" => Algorithm::Augmented, "plain" => Algorithm::Plain }
    Solver { "banded" => Solver::Banded, "dense" => Solver::Dense, "qr" => Solver::DenseQr }
    Instructions {
        "avx512" => Instructions::Avx512,
        "avx2" => Instructions::Avx2,
        "neon" => Instructions::Neon,
        "scalar" => Instructions::Scalar,
    }
    Per { "band" => Per::Band, "object" => Per::Object, "event" => Per::Event }
    Calendar {
        "macho" => Calendar::Macho,
        "eros2" => Calendar::Eros2,
        "rubin" => Calendar::Rubin,
        "unbroken" => Calendar::Unbroken,
        "continuous" => Calendar::Continuous,
        "varied" => Calendar::Varied,
        "mixed" => Calendar::Mixed,
    }
}
