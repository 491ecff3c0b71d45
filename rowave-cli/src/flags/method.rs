//! The flags that make a detector.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use rowave_pipeline::Preset;
use serde::Serialize;

use super::finite;

fn noises() -> PossibleValuesParser {
    [
        PossibleValue::new("student-t").aliases(["student", "t"]),
        PossibleValue::new("gaussian").alias("normal"),
    ]
    .into()
}

#[derive(Args, Serialize)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// The whole method; the flags below replace single parts [default: the model's, or else survey]
    #[arg(long, value_parser = PossibleValuesParser::new(Preset::ALL.iter().map(|preset| preset.name())))]
    preset: Option<String>,
    /// A model from `rowave train`, in place of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Which way events go [default: brighter]
    #[arg(long, value_parser = ["brighter", "fainter", "both"])]
    direction: Option<String>,
    /// The test [default: joint; paper: chi-squared]
    #[arg(long, value_parser = ["joint", "bump", "wavelet", "chi-squared"], hide_short_help = true)]
    test: Option<String>,
    /// Weight points by their reported errors [default: use; paper: ignore]
    #[arg(long, value_parser = ["use", "ignore"], hide_short_help = true)]
    errors: Option<String>,
    /// The null model [default: polynomial; paper: basis]
    #[arg(long, value_parser = ["polynomial", "basis"], hide_short_help = true)]
    trend: Option<String>,
    /// The polynomial trend's degree; implies --trend polynomial [default: 2]
    #[arg(long, value_name = "N", hide_short_help = true)]
    trend_degree: Option<usize>,
    /// The basis columns that make the trend; implies --trend basis [default: 8]
    #[arg(long, value_name = "N", hide_short_help = true)]
    trend_size: Option<usize>,
    /// haar, db1 to db10, sym2 to sym10, or coif1 to coif5 [default: sym4]
    #[arg(long, value_name = "NAME")]
    wavelet: Option<String>,
    /// A matrix as text, with a row for each cell, in place of a wavelet
    #[arg(long, value_name = "FILE", conflicts_with_all = ["wavelet", "grid_size"])]
    basis_file: Option<PathBuf>,
    /// The cells to which times are scaled; a power of two [default: 2048]
    #[arg(long, value_name = "N", hide_short_help = true)]
    grid_size: Option<usize>,
    /// The basis columns; a power of two is fastest [default: 128]
    #[arg(long, value_name = "N", hide_short_help = true)]
    basis_size: Option<usize>,
    /// The noise [default: student-t]
    #[arg(long, value_parser = noises())]
    noise: Option<String>,
    /// Student t's degrees of freedom, or `estimate` for each curve's own [default: 5]
    #[arg(long, value_name = "NU", hide_short_help = true)]
    dof: Option<String>,
    /// The precision tau of the prior on the coefficients [default: 0.01]
    #[arg(long, visible_alias = "tau", value_name = "TAU", value_parser = finite, hide_short_help = true)]
    prior_precision: Option<f64>,
    /// The fewest points that are fitted [default: 10]
    #[arg(long, value_name = "N", hide_short_help = true)]
    min_points: Option<usize>,
    /// How the fit is iterated [default: accelerated]
    #[arg(long, value_parser = ["accelerated", "augmented", "plain"], hide_short_help = true)]
    algorithm: Option<String>,
    /// How its linear systems are solved [default: banded]
    #[arg(long, value_parser = ["banded", "dense", "qr"], hide_short_help = true)]
    solver: Option<String>,
    /// The vector instructions [default: the best available]
    #[arg(long, value_parser = ["avx512", "avx2", "neon", "scalar"], hide_short_help = true)]
    instructions: Option<String>,
    /// The log-posterior that may be left to gain at convergence [default: 1e-7]
    #[arg(long, value_name = "X", value_parser = finite, hide_short_help = true)]
    tolerance: Option<f64>,
    /// The iterations after which a fit is given up [default: 5000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_iterations: Option<usize>,
}

#[derive(Args, Serialize)]
#[command(next_help_heading = "Screen")]
pub struct ScreenFlags {
    /// The false discovery rate [default: 1e-4]
    #[arg(long, value_name = "RATE", value_parser = finite)]
    fdr: Option<f64>,
    /// The multiple-testing procedure: Benjamini-Yekutieli, Benjamini-Hochberg, Holm or Bonferroni [default: by]
    #[arg(long, value_parser = ["by", "bh", "holm", "bonferroni"], ignore_case = true)]
    procedure: Option<String>,
    /// The probability from which a screened curve is a candidate [default: 0.5]
    #[arg(long, value_name = "P", value_parser = finite)]
    threshold: Option<f64>,
    /// The candidates from which a field is vetoed; 0 turns the veto off [default: 20]
    #[arg(long, value_name = "N")]
    veto_count: Option<u64>,
}

#[derive(Args, Serialize)]
#[command(next_help_heading = "More columns")]
pub struct OutputFlags {
    /// Features, p_event and the peak for every fitted curve, not only for screened ones
    #[arg(long)]
    all_features: bool,
    /// The full fit's coefficients, as beta_0 and on
    #[arg(long)]
    coefficients: bool,
}
