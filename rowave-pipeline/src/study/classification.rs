//! The classifiers, on events and variables that passed the screen.

use rayon::prelude::*;
use rowave_classify::{Classifier, Logistic, Samples, cross_validate};
use rowave_io::NamedCurve;
use serde_json::json;

use super::{Study, StudyResults, Table, power, quantile, sorted};
use crate::error::Result;
use crate::measure::Depth;
use crate::{Detector, Error, Population};

/// The paper's numbers.
const EVENTS: u64 = 9_170;
const VARIABLES: u64 = 12_365;
/// The search for screened curves is given up when fewer than one in so many passes.
const PATIENCE: u64 = 200;

pub(super) fn run(study: &Study, log10_critical_p: f64, results: &mut StudyResults) -> Result<()> {
    let names: Vec<String> = study.detector.settings().features().map(String::from).collect();
    let (mut samples, mut plane) = (Samples::new(names.len()), Table::new("features", &names));
    for (name, population, count) in
        [("variable", &study.variables, VARIABLES), ("event", &study.events, EVENTS)]
    {
        let screened = gather(study, &study.detector, population, study.sized(count), log10_critical_p)
            .ok_or_else(|| too_few(name))?;
        for (_, features) in &screened {
            samples.push(features, name == "event")?;
            plane.push(name, &features[..]);
        }
        results.summary[format!("classified_{name}s")] = screened.len().into();
        let median = quantile(&sorted(screened.iter().map(|(_, features)| features[0])), 0.5);
        let typical = screened.iter().find(|(_, features)| features[0] == median).unwrap_or(&screened[0]).0;
        results.examples.push(NamedCurve::new(name, population.simulate(&study.simulator, typical).curve));
    }

    let mut curves = Table::new("roc", ["fold", "false_alarm_rate", "recall"]);
    for (place, trainer) in study.trainers.iter().enumerate() {
        let validation = cross_validate(&**trainer, &samples, 10)?;
        let by_fold: Vec<f64> = validation.folds().iter().map(|roc| roc.auc()).collect();
        results.summary["classifiers"][trainer.name()] =
            json!({ "cv_auc": validation.mean_auc(), "auc_by_fold": by_fold });
        for (fold, roc) in validation.folds().iter().enumerate() {
            for rate in (0..=60).map(|step| 10f64.powf(f64::from(step) / 20.0 - 3.0)) {
                curves.push(trainer.name(), [fold as f64, rate, roc.recall_at(rate)]);
            }
        }
        if place == 0 {
            results.summary["classifier"] = trainer.name().into();
            results.summary["cv_auc"] = validation.mean_auc().into();
            results.tables.push(boundary(&*trainer.train(&samples)?, &samples, &names));
        }
    }
    results.tables.extend([plane, curves]);
    Ok(())
}

/// That of the paper's classifier on the features of an unchanged preset.
pub(super) fn auc_of_default(study: &Study, detector: &Detector, log10_critical_p: f64) -> Result<f64> {
    let mut samples = Samples::new(detector.settings().features().count());
    for (name, population, count) in
        [("variable", &study.variables, VARIABLES), ("event", &study.events, EVENTS)]
    {
        let screened = gather(study, detector, population, study.sized(count), log10_critical_p)
            .ok_or_else(|| too_few(name))?;
        screened.iter().try_for_each(|(_, features)| samples.push(features, name == "event"))?;
    }
    Ok(cross_validate(&Logistic::default(), &samples, 10)?.mean_auc())
}

fn too_few(name: &str) -> Error {
    Error::Setting(format!(
        "fewer than one {name} in {PATIENCE} passes the screen, which is too few to classify"
    ))
}

/// The index and features of the first `count` sources that pass, among those that the power did not use.
fn gather(
    study: &Study,
    detector: &Detector,
    population: &Population,
    count: u64,
    log10_critical_p: f64,
) -> Option<Vec<(u64, Vec<f64>)>> {
    let measure = |index| {
        let measurement = detector.measurer.measure(
            &population.simulate(&study.simulator, index).into_object(""),
            Depth::example(detector.recipe().log10_reach()).with_band_fits(),
        );
        let mut passing = measurement
            .bands
            .into_iter()
            .filter(|band| band.counted_log10_p().is_some_and(|p| p <= log10_critical_p));
        passing
            .find_map(|band| band.event.filter(|event| event.features.iter().all(|x| x.is_finite())))
            .map(|event| (index, event.features))
    };
    let (first, batch, mut screened) = (study.sized(power::CURVES), count.div_ceil(4), Vec::new());
    for start in (first..).step_by(batch as usize) {
        screened.par_extend((start..start + batch).into_par_iter().filter_map(measure));
        if screened.len() as u64 >= count {
            break;
        }
        if start - first > PATIENCE * (screened.len() as u64 + 10) {
            return None;
        }
    }
    screened.truncate(count as usize);
    Some(screened)
}

/// Where the probability crosses one half, in the plane of the first two features, with the others at their medians.
fn boundary(classifier: &dyn Classifier, samples: &Samples, names: &[String]) -> Table {
    const STEPS: u32 = 300;
    let columns: Vec<Vec<f64>> =
        (0..names.len()).map(|j| sorted(samples.iter().map(|(row, _)| row[j]))).collect();
    let along = |j: usize, step: u32| {
        columns[j][0] + (quantile(&columns[j], 1.0) - columns[j][0]) * f64::from(step) / f64::from(STEPS)
    };
    let mut at: Vec<f64> = columns.iter().map(|column| quantile(column, 0.5)).collect();
    let mut table = Table::new("boundary", &names[..2]);
    for x in (0..=STEPS).step_by(6).map(|step| along(0, step)) {
        let mut excess = |step| {
            (at[0], at[1]) = (x, along(1, step));
            classifier.probability(&at) - 0.5
        };
        if let Some(step) = (1..=STEPS).find(|&step| excess(step - 1) < 0.0 && excess(step) >= 0.0) {
            let overshoot = excess(step) / (excess(step) - excess(step - 1));
            table.push("boundary", [x, along(1, step) - overshoot * (along(1, step) - along(1, step - 1))]);
        }
    }
    table
}
