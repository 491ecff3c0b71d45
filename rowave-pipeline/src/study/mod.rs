//! The paper's simulation study, for any detector.
//!
//! ```
//! use rowave_pipeline::sim::Simulator;
//! use rowave_pipeline::study::Study;
//! use rowave_pipeline::{Detector, Preset};
//!
//! let results = Study::new(Detector::new(Preset::Paper)?, Simulator::macho(1)).scale(0.005).run()?;
//! assert!(results.power() > 0.5 && results.cv_auc() > 0.9);
//! # Ok::<(), rowave_pipeline::Error>(())
//! ```

mod calibration;
mod classification;
mod numerics;
mod options;
mod power;
mod recall;
mod results;

use std::sync::Arc;

use rowave_classify::{Trainer, trainers};
use rowave_io::NamedCurve;
use rowave_screen::BenjaminiYekutieli;
use rowave_sim::{Quiet, Simulator};

/// Another name for [`StudyResults`].
pub use self::results::StudyResults as Findings;
pub use self::results::{StudyResults, Table};
use crate::error::Result;
use crate::{Detector, Error, Population, Preset};

/// The name of the unchanged preset, beside a detector that changes it.
const DEFAULT: &str = "default";

/// A detector, under its name among the summary's `presets`.
struct Contender {
    name: &'static str,
    detector: Detector,
}

/// What to simulate, and which detector and classifiers to try on it. The same seed gives the same results
/// on any number of threads; only the timings differ.
#[derive(Clone)]
#[must_use]
pub struct Study {
    detector: Detector,
    simulator: Simulator,
    events: Population,
    variables: Population,
    trainers: Vec<Arc<dyn Trainer>>,
    scale: f64,
}

impl Study {
    /// The paper's study at its full size: microlensing against four kinds of variable, and every built-in
    /// classifier. Power, recall and calibration are also measured for the other preset, on the same curves. If the
    /// detector has a plugin or any other change, they are measured for its unchanged preset too, as `default`.
    pub fn new(detector: Detector, simulator: Simulator) -> Self {
        let (events, variables) = (Population::events(Preset::Paper), Population::others(Preset::Paper));
        Self { detector, simulator, events, variables, trainers: trainers(), scale: 1.0 }
    }

    /// The share of the paper's numbers of curves that is simulated.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// The events.
    pub fn events(self, events: Population) -> Self {
        Self { events, ..self }
    }

    /// The variables.
    pub fn variables(self, variables: Population) -> Self {
        Self { variables, ..self }
    }

    /// Adds a classifier, as the first: the one that the headline figure and the boundary are of.
    pub fn trainer(mut self, trainer: impl Trainer + 'static) -> Self {
        self.trainers.retain(|other| other.name() != trainer.name());
        self.trainers.insert(0, Arc::new(trainer));
        self
    }

    /// Runs the study.
    ///
    /// # Errors
    /// If the scale is out of range, or too few curves pass the screen to train on.
    pub fn run(&self) -> Result<StudyResults> {
        self.run_with_progress(|_| ())
    }

    /// Runs the study, and tells `begin` the name of each stage as it starts.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with_progress(&self, mut begin: impl FnMut(&str)) -> Result<StudyResults> {
        if !(1e-3..=100.0).contains(&self.scale) {
            return Err(Error::Setting(format!(
                "a study's scale must be from 0.001 to 100, not {}",
                self.scale
            )));
        }
        let mut results = StudyResults::default();
        results.summary["seed"] = self.simulator.seed().into();
        results.summary["scale"] = self.scale.into();
        results.summary["settings"] = serde_json::json!(self.detector.settings().0);
        results.summary["simulation"] = self.simulator.describe().into();

        let detectors = self.detectors()?;
        let changes = self.changes()?.into_iter().map(|(name, value)| (name, value.into()));
        results.summary["changes"] = serde_json::Value::Object(changes.collect());
        begin("power and false discoveries");
        let critical = power::run(self, &detectors, &mut results);
        begin("classifiers");
        classification::run(self, critical[0], &mut results)?;
        for (Contender { name, detector }, &critical) in
            detectors.iter().zip(&critical).filter(|(own, _)| own.name == DEFAULT)
        {
            results.summary["presets"][name]["cv_auc"] =
                classification::auc_of_default(self, detector, critical)?.into();
        }
        results.examples.insert(0, NamedCurve::new("null", self.simulator.simulate(&Quiet, 0).curve));
        results.tables.push(self.example_fits(&results.examples));
        begin("recall of each kind of event");
        recall::run(self, &detectors, &mut results)?;
        begin("calibration");
        calibration::run(self, &detectors, &mut results)?;
        begin("iterations and speed");
        numerics::run(self, &mut results)?;
        Ok(results)
    }

    /// The settings in which its detector is not its preset, and that could change a figure.
    fn changes(&self) -> Result<Vec<(String, String)>> {
        let (own, usual) = (self.detector.settings(), Detector::new(self.detector.preset())?.settings());
        let mut deciding: Vec<String> = self.detector.method().entries().map(|(name, _)| name).collect();
        deciding.extend(["procedure", "features", "model"].map(String::from));
        let differences =
            own.differences(&usual).filter(|(name, ..)| deciding.iter().any(|other| other == name));
        Ok(differences.map(|(name, value, _)| (name.into(), value.into())).collect())
    }

    /// Its own, the other preset, and its own preset as that comes if it has been changed.
    fn detectors(&self) -> Result<Vec<Contender>> {
        let (preset, screen) = (self.detector.preset(), self.detector.screen());
        let mut all = vec![Contender { name: preset.name(), detector: self.detector.clone() }];
        for &other in Preset::ALL.iter().filter(|&&other| other != preset) {
            all.push(Contender {
                name: other.name(),
                detector: Detector::builder(other).screen(screen.clone()).build()?,
            });
        }
        if !self.changes()?.is_empty() {
            let detector =
                Detector::builder(preset).screen(screen.clone().procedure(BenjaminiYekutieli)).build()?;
            all.push(Contender { name: DEFAULT, detector });
        }
        Ok(all)
    }

    fn example_fits(&self, examples: &[NamedCurve]) -> Table {
        let mut table = Table::new("examples", ["time", "value", "error", "trend", "full_fit", "weight"]);
        for (example, curve) in examples.iter().map(|example| (example.id(), example.curve())) {
            let Ok(fit) = self.detector.regression().fit(curve) else { continue };
            for (i, (&time, weight)) in curve.time().iter().zip(fit.full().weights()).enumerate() {
                let error = curve.error().map_or(f64::NAN, |errors| errors[i]);
                table.push(
                    example,
                    [time, curve.value()[i], error, fit.trend_at(time), fit.full_at(time), weight],
                );
            }
        }
        table
    }

    /// This study's share of a number of the paper's, and at least 20.
    fn sized(&self, full: u64) -> u64 {
        ((full as f64 * self.scale).round() as u64).max(20)
    }
}

/// The value below which `share` of some ascending values lie. NaN for none.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted.get((share * sorted.len() as f64) as usize).or(sorted.last()).copied().unwrap_or(f64::NAN)
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The share of `flags` that are true. Zero for none.
fn share(flags: impl IntoIterator<Item = bool>) -> f64 {
    let (count, total) =
        flags.into_iter().fold((0.0, 0.0_f64), |(count, total), flag| (count + f64::from(flag), total + 1.0));
    count / total.max(1.0)
}
