//! Gathers labelled measurements, and trains a model on those that pass the screen.

use rayon::prelude::*;
use rowave_classify::{Roc, Samples, TrainedModel, Trainer, cross_validate};
use rowave_curve::Direction;
use rowave_engine::ReadReport;
use rowave_sim::{Class, Planted, Random, Signal, Simulator};
use xxhash_rust::xxh3::xxh3_64;

use super::Adaptation;
use crate::error::Result;
use crate::measure::{Depth, Tested};
use crate::settings::EventFit;
use crate::{BandMeasurement, Detector, ObjectMeasurement, Population, Preset, StopFlag};

/// With fewer screened curves of a class than this, the classifier learns from all curves that have features.
const MIN_SCREENED: usize = 10;
/// Beyond so many features of samples, three folds tell as much as ten.
const MANY_NUMBERS: usize = 500_000;
/// A long event of this signal-to-noise ratio can be seen, even if no single night stands out.
const PLAIN_STRENGTH: f64 = 25.0;
const FEW_SCREENED: &str =
    "too few curves of one class pass the screen, so the classifier also learns from those that do not";

/// A signal upside down, for a detector that looks for dips.
struct Inverted<'a>(&'a dyn Signal);

impl Signal for Inverted<'_> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn class(&self) -> Class {
        self.0.class()
    }

    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted> {
        let peak = self.0.draw(time, random, brightening);
        brightening.iter_mut().for_each(|x| *x = -*x);
        peak
    }
}

struct Example {
    log10_p: f64,
    features: Option<Vec<f64>>,
    is_event: bool,
    /// Its object.
    group: u64,
}

/// Labelled curves on their way to a model for one detector.
///
/// ```
/// use rowave_pipeline::classify::Logistic;
/// use rowave_pipeline::sim::Simulator;
/// use rowave_pipeline::{Detector, Population, Preset, Training};
///
/// let (detector, simulator) = (Detector::new(Preset::Paper)?, Simulator::macho(1));
/// let mut training = Training::new(&detector);
/// training.simulate(&simulator, &Population::events(Preset::Paper), 200);
/// training.simulate(&simulator, &Population::others(Preset::Paper), 200);
///
/// let trained = training.train(&Logistic::default())?;
/// assert!(trained.cv_auc > 0.9);
/// let retrained = detector.to_builder().model(trained.model).build()?;
/// # Ok::<(), rowave_pipeline::Error>(())
/// ```
pub struct Training<'a> {
    detector: &'a Detector,
    examples: Vec<Example>,
    stop: StopFlag,
}

/// A trained model, and how well it does on curves that it has not seen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The model, trained on all samples.
    pub model: TrainedModel,
    /// The curves that it learnt from.
    pub samples: Samples,
    /// What is doubtful about the training.
    pub warnings: Vec<String>,
    /// What happened to the input files, if a [`TrainingJob`](crate::TrainingJob) read any.
    pub read_report: Option<ReadReport>,
    /// The mean area under the ROC curve of ten held-out folds of whole objects, or three for a large sample.
    pub cv_auc: f64,
    /// The held-out ROC curve of all fitted curves, in which those that fail the screen score lowest.
    pub roc: Roc,
    /// If the model has classes of its own, the share of held-out examples that get the right one.
    pub class_accuracy: Option<f64>,
    /// If it was trained on a survey without labels, how it does there.
    pub adaptation: Option<Adaptation>,
}

impl<'a> Training<'a> {
    /// No examples yet. The model will take the features of the preset's own, and any that were added.
    pub fn new(detector: &'a Detector) -> Self {
        Self { detector, examples: Vec::new(), stop: StopFlag::default() }
    }

    /// Once `stop` is raised, simulating ends early and training fails.
    #[must_use]
    pub fn stop_on(self, stop: &StopFlag) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// How many events, and how many others, are simulated for the paper's built-in model. See [`Preset::simulated`].
    pub const SIMULATED: u64 = 20_000;

    /// The surveys that are simulated for a preset's built-in model.
    pub fn simulator(preset: Preset, seed: u64) -> Simulator {
        preset.simulator(seed)
    }

    /// Adds an object that this detector measured. Bands that were not tested are left out.
    pub fn add_object(&mut self, measurement: ObjectMeasurement, is_event: bool) {
        let group = self.group_of(measurement.id());
        measurement.bands.into_iter().for_each(|band| self.push(band, is_event, group));
    }

    /// Adds one band that this detector measured. Those of one id are held out together.
    pub fn add(&mut self, measurement: BandMeasurement, is_event: bool) {
        let group = self.group_of(measurement.id());
        self.push(measurement, is_event, group);
    }

    /// An object without an id is a group of its own.
    fn group_of(&self, id: &str) -> u64 {
        if id.is_empty() { self.examples.len() as u64 } else { xxh3_64(id.as_bytes()) }
    }

    fn push(&mut self, band: BandMeasurement, is_event: bool, group: u64) {
        let example = |Tested { log10_p, features }| Example { log10_p, features, is_event, group };
        self.examples.extend(band.into_test().map(example));
    }

    /// Adds `count` simulated sources. Events that hardly rise above the noise are left out: there is nothing in
    /// them to learn.
    pub fn simulate(&mut self, simulator: &Simulator, population: &Population, count: u64) {
        let detector = self.detector;
        let measure = |index: u64| {
            let signal = population.signal(index);
            let is_event = signal.class() == Class::Event;
            let simulated = match detector.recipe().direction {
                Direction::Fainter if is_event => simulator.simulate(&Inverted(signal), index),
                Direction::Both if is_event && xxh3_64(&index.to_le_bytes()) % 2 == 1 => {
                    simulator.simulate(&Inverted(signal), index)
                }
                _ => simulator.simulate(signal, index),
            };
            let is_visible = match detector.recipe().event_fit {
                EventFit::Visits => {
                    simulated.clear_nights >= 2
                        || simulated.clear_within_night >= 4
                        || simulated.strength >= PLAIN_STRENGTH
                }
                EventFit::Points => simulated.points_above_noise >= 3,
            };
            let object = (is_visible || !is_event).then(|| simulated.into_object(""))?;
            Some((
                detector
                    .measurer
                    .measure(&object, Depth::example(detector.recipe().log10_reach()))
                    .into_tests()
                    .collect::<Vec<_>>(),
                is_event,
            ))
        };
        let measured =
            (0..count).into_par_iter().take_any_while(|_| !self.stop.is_raised()).filter_map(measure);
        for (tests, is_event) in measured.collect::<Vec<_>>() {
            let group = self.group_of("");
            self.examples.extend(tests.into_iter().map(|Tested { log10_p, features }| Example {
                log10_p,
                features,
                is_event,
                group,
            }));
        }
    }

    /// The inputs of each example that passes the screen, and whether it is an event.
    pub(super) fn screened_examples(&self) -> Vec<(&[f64], bool)> {
        let (screen, unused) = (self.detector.screen(), self.detector.recipe().model_inputs().start);
        let adjustment = screen.adjust(self.examples.iter().map(|example| example.log10_p).collect());
        let passed = self.examples.iter().filter(|example| screen.passes(&adjustment, example.log10_p));
        let all = passed
            .filter_map(|example| Some((example.features.as_deref()?.get(unused..)?, example.is_event)));
        all.filter(|(inputs, _)| inputs.iter().all(|x| x.is_finite())).collect()
    }

    /// The detector's own model, as the result of learning nothing.
    pub(super) fn untrained(&self) -> Trained {
        let model = self.detector.measurer.stamp(self.detector.model().clone());
        let (samples, roc) = (Samples::new(model.features().len()), Roc::new([]));
        Trained {
            model,
            samples,
            warnings: Vec::new(),
            read_report: None,
            cv_auc: f64::NAN,
            roc,
            class_accuracy: None,
            adaptation: None,
        }
    }

    /// Screens all examples as one run, then trains and cross-validates on those that pass.
    ///
    /// # Errors
    /// If a class has too few examples, the trainer fails, or the job is stopped.
    pub fn train(&self, trainer: &dyn Trainer) -> Result<Trained> {
        self.stop.check()?;
        let screen = self.detector.screen();
        let adjustment = screen.adjust(self.examples.iter().map(|example| example.log10_p).collect());
        let passes = |example: &Example| screen.passes(&adjustment, example.log10_p);
        let screened =
            |is_event| self.examples.iter().filter(|e| e.is_event == is_event && passes(e)).count();
        let screened_only = screened(true).min(screened(false)) >= MIN_SCREENED;
        let unused = self.detector.recipe().model_inputs().start;
        // An object in which no band could be fitted lacks the features of single bands.
        let has_features = |example: &Example| {
            example.features.as_ref().is_some_and(|all| !all.iter().skip(unused).any(|x| x.is_nan()))
        };
        let is_sample = |example: &Example| has_features(example) && (passes(example) || !screened_only);

        let names: Vec<String> = self.detector.settings().features().skip(unused).map(String::from).collect();
        let mut samples = Samples::new(names.len());
        for example in self.examples.iter().filter(|example| is_sample(example)) {
            samples.push_in_group(
                example.features.as_deref().and_then(|all| all.get(unused..)).unwrap_or_default(),
                example.is_event,
                example.group,
            )?;
        }
        let validation = cross_validate(
            trainer,
            &samples,
            if samples.len() * samples.width() > MANY_NUMBERS { 3 } else { 10 },
        )?;
        let mut held_out = validation.probabilities().iter().copied();
        let score = |example: &Example| {
            let probability = if is_sample(example) { held_out.next() } else { None };
            (probability.filter(|_| passes(example)).unwrap_or(-1.0), example.is_event)
        };
        Ok(Trained {
            model: self.detector.measurer.stamp(TrainedModel::train(
                trainer,
                &samples,
                self.detector.preset().name(),
                names,
            )?),
            roc: Roc::new(self.examples.iter().map(score)),
            cv_auc: validation.mean_auc(),
            samples,
            warnings: Vec::from_iter((!screened_only).then(|| FEW_SCREENED.into())),
            read_report: None,
            class_accuracy: None,
            adaptation: None,
        })
    }
}
