//! Shares of trials, with their intervals.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::Truth;
use super::trial::{Fate, Trial};
use crate::study::Table;

const BINS: usize = 12;
const COLUMNS: [&str; 12] = [
    "low",
    "high",
    "events",
    "found",
    "efficiency",
    "lower",
    "upper",
    "lost_untested",
    "lost_screen",
    "lost_classifier",
    "lost_veto",
    "lost_elsewhere",
];

/// Wilson's 95% interval for a share.
fn interval(found: f64, all: f64) -> [f64; 2] {
    const Z: f64 = 1.959_964;
    let (centre, half) = (found + 0.5 * Z * Z, Z * (found * (all - found) / all + 0.25 * Z * Z).sqrt());
    [centre - half, centre + half].map(|end| (end / (all + Z * Z)).clamp(0.0, 1.0))
}

/// The [`COLUMNS`] from `events` on.
fn counts<'a>(trials: impl Iterator<Item = &'a Trial> + Clone) -> Vec<f64> {
    let count = |fate: Fate| trials.clone().filter(|trial| trial.fate == fate).count() as f64;
    let (all, found) = (trials.clone().count() as f64, count(Fate::Found));
    [all, found, found / all].into_iter().chain(interval(found, all)).chain(Fate::LOSSES.map(count)).collect()
}

pub(super) fn lenses(trials: &[Trial]) -> impl Iterator<Item = &Trial> + Clone {
    trials
        .iter()
        .filter(|trial| trial.fate == Fate::Found && trial.truth.lens.is_some() && trial.lens_te > 0.0)
}

pub(super) fn summary(trials: &[Trial]) -> Value {
    let figures = |counts: Vec<f64>| {
        let lost: serde_json::Map<_, _> = Fate::LOSSES
            .iter()
            .zip(&counts[5..])
            .map(|(fate, count)| (fate.name().into(), json!(*count as u64)))
            .collect();
        json!({ "events": counts[0] as u64, "found": counts[1] as u64, "efficiency": counts[2], "interval": counts[3..5], "lost": lost })
    };
    let mut summary = figures(counts(trials.iter()));
    summary["clear"] = figures(counts(trials.iter().filter(|trial| trial.truth.is_clear())));
    summary["found_at_another_time"] = summary["lost"][Fate::Elsewhere.name()].clone();
    let recovery = |lenses: Vec<&Trial>| {
        let mut ratios: Vec<f64> = lenses.iter().map(|trial| trial.lens_te / trial.truth.timescale).collect();
        ratios.sort_by(f64::total_cmp);
        let share = |holds: fn(f64, &Trial) -> bool| {
            lenses.iter().filter(|trial| holds((trial.lens_te - trial.truth.timescale).abs(), trial)).count()
                as f64
                / lenses.len() as f64
        };
        json!({
            "lenses": lenses.len(),
            "median_ratio": ratios.get(ratios.len() / 2),
            "within_20_percent": share(|miss, trial| miss < 0.2 * trial.truth.timescale),
            "within_error": share(|miss, trial| miss < trial.lens_te_err),
        })
    };
    summary["einstein_time"] = recovery(lenses(trials).collect());
    summary["einstein_time"]["constrained"] =
        recovery(lenses(trials).filter(|trial| trial.is_constrained).collect());
    summary
}

pub(super) fn tables(trials: &[Trial]) -> Vec<Table> {
    let mut by_kind = Table::new("by_kind", COLUMNS[2..].iter().copied());
    for kind in trials.iter().map(|trial| &trial.truth.set).collect::<BTreeSet<_>>() {
        by_kind.push(kind, counts(trials.iter().filter(|trial| trial.truth.set == *kind)));
    }
    vec![
        binned("by_timescale", trials, |truth| truth.timescale, true),
        binned("by_amplitude", trials, |truth| truth.amplitude, true),
        binned("by_baseline", trials, |truth| truth.baseline, false),
        by_kind,
    ]
}

/// Even bins over all but the outermost values, which join the first and the last.
struct Bins {
    of: fn(&Truth) -> f64,
    is_log: bool,
    /// In order, and as logarithms if the bins are.
    edges: Vec<f64>,
}

impl Bins {
    /// `None` if no trial has a value.
    fn new(trials: &[Trial], of: fn(&Truth) -> f64, is_log: bool, count: usize) -> Option<Self> {
        let mut bins = Self { of, is_log, edges: Vec::new() };
        let mut values: Vec<f64> = trials.iter().filter_map(|trial| bins.scaled(trial)).collect();
        values.sort_by(f64::total_cmp);
        let (&least, &most) = values.first().zip(values.last())?;
        let (low, high) = (values[values.len() / 100], values[values.len() - 1 - values.len() / 100]);
        let inner =
            (1..if high > low { count } else { 1 }).map(|bin| low + (high - low) * bin as f64 / count as f64);
        bins.edges = [least].into_iter().chain(inner).chain([most]).collect();
        Some(bins)
    }

    fn scaled(&self, trial: &Trial) -> Option<f64> {
        let value = (self.of)(&trial.truth);
        Some(if self.is_log { value.ln() } else { value }).filter(|x| x.is_finite())
    }

    fn holds(&self, bin: usize, trial: &Trial) -> bool {
        let inner = &self.edges[1..self.edges.len() - 1];
        self.scaled(trial).is_some_and(|x| inner.partition_point(|&edge| edge <= x) == bin)
    }

    /// Each bin's number and ends.
    fn iter(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        self.edges
            .windows(2)
            .map(|ends| [ends[0], ends[1]].map(|x| if self.is_log { x.exp() } else { x }))
            .enumerate()
    }
}

fn binned(name: &'static str, trials: &[Trial], of: fn(&Truth) -> f64, is_log: bool) -> Table {
    let mut table = Table::new(name, COLUMNS);
    let Some(bins) = Bins::new(trials, of, is_log, (trials.len() / 40).clamp(2, BINS)) else { return table };
    for (bin, ends) in bins.iter() {
        let own = trials.iter().filter(|trial| bins.holds(bin, trial));
        if own.clone().next().is_some() {
            table.push("all", [&ends[..], &counts(own)].concat());
        }
    }
    table
}

/// By amplitude and timescale together. `recovery` leaves out the events that peaked in a gap.
pub(super) fn map(trials: &[Trial]) -> Table {
    let sides = ["amplitude_low", "amplitude_high", "timescale_low", "timescale_high"];
    let mut table = Table::new(
        "by_amplitude_and_timescale",
        sides.into_iter().chain(COLUMNS[2..].iter().copied()).chain(["watched", "recovery"]),
    );
    let count = (trials.len() / 8).isqrt().clamp(2, BINS);
    let bins = |of| Bins::new(trials, of, true, count);
    let Some((amplitudes, timescales)) = bins(|truth| truth.amplitude).zip(bins(|truth| truth.timescale))
    else {
        return table;
    };
    for (row, heights) in amplitudes.iter() {
        let of_row: Vec<&Trial> = trials.iter().filter(|trial| amplitudes.holds(row, trial)).collect();
        for (column, widths) in timescales.iter() {
            let own = of_row.iter().copied().filter(|trial| timescales.holds(column, trial));
            let watched = counts(own.clone().filter(|trial| trial.is_watched));
            if own.clone().next().is_some() {
                table.push("all", [&heights[..], &widths, &counts(own), &[watched[0], watched[2]]].concat());
            }
        }
    }
    table
}

#[test]
fn the_interval_is_the_published_one() {
    // The first example of Newcombe (1998), Statistics in Medicine 17, 857.
    let [low, high] = interval(81.0, 263.0);
    assert!((low - 0.2553).abs() < 1e-4 && (high - 0.3662).abs() < 1e-4);
}
