//! Training on a survey without labels: its own objects against events that are injected into them.

use std::collections::HashSet;

use rowave_classify::{Roc, Samples, TrainedModel, Trainer, cross_validate};
use rowave_curve::Object;
use rowave_engine::Engine;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::examples::{Trained, Training};
use crate::error::{Error, Result};
use crate::inject::{Planner, RealSearch};
use crate::measure::{Depth, Tested};
use crate::{Detector, Injection};

/// The survey's own objects are examples up to this p-value. Those that nearly pass show its faults too.
const NEARLY_SCREENED: f64 = -2.0;
/// An object that the earlier model is so sure of may be a real event, and is no example of anything.
const SUSPECT: f64 = 0.7;
/// The survey's own objects are repeated until they are this share of the non-events, but no more often than that.
const OWN_WEIGHT: (f64, usize) = (0.2, 12);
/// The range of the threshold.
const THRESHOLDS: (f64, f64) = (0.1, 0.95);
/// Folds hold whole fields if there are at least as many as folds.
const FOLDS: usize = 4;
const RATES: [f64; 5] = [1e-4, 2e-4, 5e-4, 1e-3, 2e-3];

/// How a survey is learnt from.
pub(crate) struct Adapting {
    pub injection: Injection,
    /// The most objects that are used as they are.
    pub sample: u64,
    pub false_rate: f64,
}

/// How a model does on the survey that it was trained on, by objects that were held out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adaptation {
    /// The survey's objects that were used as they are.
    pub objects: u64,
    /// Those of them that were left out, since they may be real events.
    pub suspects: u64,
    /// The injected events with three nights at four times their star's scatter. Recalls are shares of these.
    pub clear_events: u64,
    /// Whether the folds held whole fields, and not only whole objects.
    pub has_folds_of_fields: bool,
    /// The model's threshold, with its false rate and its recall.
    pub own: [f64; 3],
    /// The same for the model that it started from.
    pub earlier: [f64; 3],
    /// Some false rates, each with the recall of the model and of the earlier one.
    pub curve: Vec<[f64; 3]>,
}

#[derive(Serialize, Deserialize)]
struct Example {
    log10_p: f64,
    features: Option<Vec<f64>>,
    event: Option<InjectedEvent>,
    object: u64,
    field: Option<u64>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct InjectedEvent {
    is_clear: bool,
    /// Whether anything of it can be seen.
    shows: bool,
}

impl Adapting {
    /// `simulated` has the simulated sources that are kept in.
    pub(super) fn train(
        &self,
        engine: &Engine,
        detector: &Detector,
        simulated: &Training,
        trainer: &dyn Trainer,
    ) -> Result<Trained> {
        let (examples, read_report) = self.gather(engine, detector)?;
        let (screen, mut real) = (detector.screen(), RealSearch::default());
        examples
            .iter()
            .filter(|own| own.event.is_none())
            .for_each(|own| real.add_test(own.log10_p, false, screen));
        let log10_threshold = real.log10_threshold(screen);
        let unused = detector.recipe().model_inputs().start;
        let earlier = |own: &Example| {
            own.features
                .as_ref()
                .filter(|_| own.log10_p <= log10_threshold)
                .map_or(-1.0, |all| detector.measurer.model.probability(all))
        };
        let (suspects, objects): (Vec<&Example>, Vec<_>) =
            examples.iter().filter(|own| own.event.is_none()).partition(|own| earlier(own) >= SUSPECT);
        // An event in a star that has one already would teach nothing true.
        let suspect_keys: HashSet<u64> = suspects.iter().map(|own| own.object).collect();
        let events: Vec<&Example> = examples
            .iter()
            .filter(|own| own.event.is_some() && !suspect_keys.contains(&own.object))
            .collect();

        let names: Vec<String> = detector.settings().features().skip(unused).map(String::from).collect();
        let inputs = |own: &Example| {
            own.features
                .as_ref()
                .map(|all| all[unused..].to_vec())
                .filter(|all| all.iter().all(|x| x.is_finite()))
        };
        let by_field = examples.iter().filter_map(|own| own.field).collect::<HashSet<_>>().len() >= FOLDS;
        let kept = simulated.screened_examples();
        let (own_count, others) =
            (objects.iter().filter_map(|own| inputs(own)).count(), kept.iter().filter(|own| !own.1).count());
        let repeats =
            ((OWN_WEIGHT.0 * others as f64 / own_count.max(1) as f64) as usize).clamp(1, OWN_WEIGHT.1);
        let (mut samples, mut places) = (Samples::new(names.len()), Vec::new());
        for own in objects.iter().chain(&events) {
            let is_example = own.event.is_none_or(|event| event.shows && own.log10_p <= log10_threshold);
            let features = inputs(own).filter(|_| is_example);
            places.push(features.as_ref().filter(|_| own.log10_p <= log10_threshold).map(|_| samples.len()));
            for features in
                std::iter::repeat_n(features, if own.event.is_some() { 1 } else { repeats }).flatten()
            {
                samples.push_in_group(
                    &features,
                    own.event.is_some(),
                    own.field.filter(|_| by_field).unwrap_or(own.object),
                )?;
            }
        }
        if samples.events() == 0 {
            return Err(Error::Setting("no injected event passes the screen. Are the times in days?".into()));
        }
        kept.into_iter().try_for_each(|(features, is_event)| samples.push(features, is_event))?;
        let validation = cross_validate(trainer, &samples, FOLDS)?;
        let held_out: Vec<f64> = places
            .iter()
            .map(|place| place.map_or(-1.0, |place| validation.probabilities()[place]))
            .collect();

        let is_clear = |own: &Example| own.event.is_some_and(|event| event.is_clear);
        let scores = |all: Vec<f64>| {
            let (of_objects, of_events) = all.split_at(objects.len());
            Scores::new(
                of_objects.into(),
                of_events.iter().zip(&events).filter(|own| is_clear(own.1)).map(|own| *own.0).collect(),
            )
        };
        let (own, before) =
            (scores(held_out), scores(objects.iter().chain(&events).map(|own| earlier(own)).collect()));
        let (threshold, warnings) =
            if screen.is_chosen("threshold") { (screen.threshold, Vec::new()) } else { self.threshold(&own) };
        let adaptation = Adaptation {
            objects: (objects.len() + suspects.len()) as u64,
            suspects: suspects.len() as u64,
            clear_events: own.events.len() as u64,
            has_folds_of_fields: by_field,
            own: own.at(threshold),
            earlier: before.at(screen.threshold),
            curve: RATES
                .iter()
                .filter(|&&rate| rate * objects.len() as f64 >= 1.0)
                .map(|&rate| [rate, own.recall(rate), before.recall(rate)])
                .collect(),
        };
        let model = TrainedModel::train(trainer, &samples, detector.preset().name(), names)?;
        Ok(Trained {
            model: detector.measurer.stamp(model).with_threshold(threshold),
            roc: Roc::new(
                own.objects
                    .iter()
                    .map(|&score| (score, false))
                    .chain(own.events.iter().map(|&score| (score, true))),
            ),
            cv_auc: validation.mean_auc(),
            samples,
            warnings,
            read_report: Some(read_report),
            class_accuracy: None,
            adaptation: Some(adaptation),
        })
    }

    /// Measures a sample of the objects as they are, and with events.
    fn gather(
        &self,
        engine: &Engine,
        detector: &Detector,
    ) -> Result<(Vec<Example>, rowave_engine::ReadReport)> {
        let injection = &self.injection;
        let mut planner = Planner::new(injection.seed, Some(self.sample.max(injection.events.unwrap_or(0))));
        let objects = injection.count(engine, &mut planner)?;
        let [plain, injected] =
            [Some(self.sample.min(objects)), injection.events].map(|count| planner.plan(count));
        let measure = |object: Object| {
            let field =
                Some(object.field()).filter(|field| !field.is_empty()).map(|field| xxh3_64(field.as_bytes()));
            let example = |test: Option<Tested>, event| {
                let Tested { log10_p, features } = test.unwrap_or(Tested { log10_p: 0.0, features: None });
                Example { log10_p, features, event, object: injection.key(object.id()), field }
            };
            let (is_example, copies) = (plain.copies(&object) > 0, injected.copies(&object));
            if !is_example && copies == 0 {
                return Vec::new();
            }
            let reach = detector.screen().log10_reach();
            let host = detector.measurer.measure(&object, Depth::example(reach.max(NEARLY_SCREENED)));
            let with_event = |number| {
                let planted = injection.copy(&object, number);
                let mut measured = detector.measurer.measure(&planted.object(), Depth::example(reach));
                // What is found at another time is no example of an event.
                measured.bands.retain(|band| planted.is(band, &host));
                let shows = planted.truth.clear_nights >= 2 || planted.truth.strength > 12.0;
                example(
                    measured.into_best_test(),
                    Some(InjectedEvent { is_clear: planted.truth.is_clear(), shows }),
                )
            };
            let plain = is_example.then(|| example(host.clone().into_best_test(), None));
            plain.into_iter().chain((0..copies).map(with_event)).collect()
        };
        let mut scanned = engine.run("adapt", measure)?;
        let mut examples: Vec<Example> = scanned.records()?;
        // The model should not depend on how the survey is split into files.
        examples.sort_by_key(|own| own.object);
        Ok((examples, scanned.report().clone()))
    }

    fn threshold(&self, scores: &Scores) -> (f64, Vec<String>) {
        /// The false candidates that the rate must allow, for it to be measured.
        const FEWEST: f64 = 3.0;
        let (rate, objects, found) =
            (self.false_rate, scores.objects.len(), scores.threshold(self.false_rate));
        if rate * (objects as f64) < FEWEST {
            let warning = format!(
                "{objects} objects are too few to tell a false rate of {rate}, which takes {:.0}. The threshold is at least the usual 0.5",
                FEWEST / rate
            );
            return (found.clamp(0.5, THRESHOLDS.1), vec![warning]);
        }
        let warning = format!(
            "a false rate of {rate} would take a threshold above {}, and is not reached",
            THRESHOLDS.1
        );
        (found.clamp(THRESHOLDS.0, THRESHOLDS.1), Vec::from_iter((found > THRESHOLDS.1).then_some(warning)))
    }
}

/// The probabilities of the survey's objects, from the highest down, and of the clear events. Those that fail the
/// screen have -1.
struct Scores {
    objects: Vec<f64>,
    events: Vec<f64>,
}

impl Scores {
    fn new(mut objects: Vec<f64>, events: Vec<f64>) -> Self {
        objects.sort_by(|a, b| b.total_cmp(a));
        Self { objects, events }
    }

    /// A further object exceeds the `k`th highest of `n` with a chance of `k / (n + 1)`.
    fn threshold(&self, rate: f64) -> f64 {
        let rank = (rate * (self.objects.len() + 1) as f64) as usize;
        self.objects.get(rank.saturating_sub(1)).map_or(0.0, |score| score.next_up().max(0.0))
    }

    fn at(&self, threshold: f64) -> [f64; 3] {
        let share = |all: &[f64]| {
            all.iter().filter(|&&score| score >= threshold).count() as f64 / all.len().max(1) as f64
        };
        [threshold, share(&self.objects), share(&self.events)]
    }

    fn recall(&self, rate: f64) -> f64 {
        self.at(self.threshold(rate))[2]
    }
}
