//! Nulls and events through the screen, as one run.

use rayon::prelude::*;
use rowave_screen::log10_chi_squared_tail;
use rowave_sim::Quiet;
use serde_json::json;

use super::{Contender, Study, StudyResults, Table, quantile, share, sorted};
use crate::measure::Depth;
use crate::{Detector, Population, Statistics};

/// The paper's number of nulls, and of events.
pub(super) const CURVES: u64 = 50_000;

/// One simulated curve, and what the test made of it.
struct Trial {
    statistics: Option<Statistics>,
    strength: f64,
    timescale: f64,
    passed: bool,
}

/// Screens as many nulls as events. Returns both, and the largest p-value that passed.
fn screen(study: &Study, detector: &Detector) -> ([Vec<Trial>; 2], Option<f64>) {
    let mut trials = [&Population::of(Quiet), &study.events].map(|population| {
        let trial = |index| {
            let simulated = population.simulate(&study.simulator, index);
            let timescale = simulated.peak.map_or(f64::NAN, |peak| peak.timescale);
            Trial {
                strength: simulated.strength,
                statistics: detector
                    .measurer
                    .measure(&simulated.into_object(""), Depth::TEST.with_band_fits())
                    .statistics(),
                timescale,
                passed: false,
            }
        };
        (0..study.sized(CURVES)).into_par_iter().map(trial).collect::<Vec<_>>()
    });
    let screen = detector.screen();
    let log10_p = trials.iter().flatten().filter_map(|trial| Some(trial.statistics?.log10_p));
    let critical = screen.largest_passing(&screen.adjust(log10_p.collect()));
    for trial in trials.iter_mut().flatten() {
        trial.passed = trial
            .statistics
            .zip(critical)
            .is_some_and(|(statistics, critical)| statistics.log10_p <= critical);
    }
    (trials, critical)
}

fn headline([nulls, events]: &[Vec<Trial>; 2]) -> serde_json::Value {
    let passed = |trials: &[Trial]| trials.iter().filter(|trial| trial.passed).count();
    json!({
        "power": share(events.iter().map(|trial| trial.passed)),
        "false_discoveries": passed(nulls),
        "false_discovery_proportion": passed(nulls) as f64 / (passed(nulls) + passed(events)).max(1) as f64,
    })
}

/// The first of `detectors` is the study's own. Returns the largest p-value that each passed.
pub(super) fn run(study: &Study, detectors: &[Contender], results: &mut StudyResults) -> Vec<f64> {
    let screened: Vec<_> = detectors.iter().map(|own| (own.name, screen(study, &own.detector))).collect();
    screened.iter().for_each(|(preset, (trials, _))| results.summary["presets"][preset] = headline(trials));
    let by_preset = || screened.iter().map(|(preset, ([_, events], _))| (*preset, events));
    let (_, (trials @ [nulls, events], critical)) = &screened[0];
    let critical = *critical;
    let llr = |trials: &[Trial]| sorted(trials.iter().filter_map(|trial| Some(trial.statistics?.llr)));
    let (null_llr, shape) = (llr(nulls), study.detector.regression().basis().shape());
    let passing =
        trials.iter().flatten().filter(|trial| trial.passed).filter_map(|trial| Some(trial.statistics?.llr));

    let summary = &mut results.summary;
    headline(trials)
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(name, figure)| summary[name] = figure.clone());
    summary["degrees_of_freedom"] = (shape.size() - shape.trend_size()).into();
    summary["median_strength_of_events"] =
        quantile(&sorted(events.iter().map(|trial| trial.strength)), 0.5).into();
    summary["nulls"] = nulls.len().into();
    summary["events"] = events.len().into();
    summary["not_fitted"] = trials.iter().flatten().filter(|trial| trial.statistics.is_none()).count().into();
    summary["critical_llr"] = passing.reduce(f64::min).into();
    summary["critical_log10_p"] = critical.into();
    summary["null_mean_llr"] = (null_llr.iter().sum::<f64>() / null_llr.len() as f64).into();
    let missed = sorted(events.iter().filter(|trial| !trial.passed).map(|trial| trial.strength));
    summary["median_strength_of_missed_events"] = quantile(&missed, 0.5).into();

    results.tables.extend([
        histogram([("nulls", &null_llr), ("events", &llr(events))]),
        quantiles(&null_llr, (shape.size() - shape.trend_size()) as f64),
        binned("power_by_strength", "strength", by_preset(), |trial| trial.strength),
        binned("power_by_duration", "timescale", by_preset(), |trial| trial.timescale),
    ]);
    screened.iter().map(|(_, (_, critical))| critical.unwrap_or(f64::NEG_INFINITY)).collect()
}

fn histogram(series: [(&str, &[f64]); 2]) -> Table {
    const BINS_PER_DECADE: f64 = 30.0;
    let bin = |llr: f64| (BINS_PER_DECADE * llr.max(1.0).log10()) as i32;
    let mut table = Table::new("llr_distribution", ["llr", "share"]);
    for (name, values) in series {
        for index in bin(quantile(values, 0.0)) - 1..=bin(quantile(values, 1.0)) + 1 {
            let centre = 10f64.powf((f64::from(index) + 0.5) / BINS_PER_DECADE);
            table.push(name, [centre, share(values.iter().map(|&llr| bin(llr) == index))]);
        }
    }
    table
}

/// Every point of both tails, and fewer between them.
fn quantiles(llr: &[f64], degrees_of_freedom: f64) -> Table {
    let mut table = Table::new("null_quantiles", ["chi_squared", "llr"]);
    let n = llr.len();
    for rank in (0..n).filter(|&rank| rank.min(n - 1 - rank) < 50 || rank % n.div_ceil(400) == 0) {
        let tail = (1.0 - (rank as f64 + 0.5) / n as f64).log10();
        let halve = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
            middle if log10_chi_squared_tail(middle, degrees_of_freedom) > tail => (middle, high),
            middle => (low, middle),
        };
        table.push("nulls", [(0..40).fold((0.0, 100.0 + 10.0 * degrees_of_freedom), halve).0, llr[rank]]);
    }
    table
}

/// The power in bins of equal count.
fn binned<'a>(
    name: &'static str,
    column: &str,
    series: impl Iterator<Item = (&'a str, &'a Vec<Trial>)>,
    by: fn(&Trial) -> f64,
) -> Table {
    let mut table = Table::new(name, [column, "power", "events"]);
    for (name, events) in series {
        let mut events: Vec<&Trial> = events.iter().filter(|trial| by(trial) > 0.0).collect();
        events.sort_by(|a, b| by(a).total_cmp(&by(b)));
        for bin in events.chunks(events.len().div_ceil((events.len() / 100).clamp(4, 40)).max(1)) {
            table.push(
                name,
                [by(bin[bin.len() / 2]), share(bin.iter().map(|trial| trial.passed)), bin.len() as f64],
            );
        }
    }
    table
}
