//! Gathers events of known classes, and learns to tell them apart.

use std::collections::HashMap;

use super::brief::{Sighting, Sightings};
use crate::error::Result;
use crate::measure::{Depth, class_feature_names, class_features};
use crate::{Detector, Population, StopFlag};
use rayon::prelude::*;
use rowave_classify::{ClassModel, ClassSamples, Trainer};
use rowave_curve::Object;
use rowave_sim::{
    BinaryLens, BlendedOutburst, Cadence, FiniteSourceLens, Microlensing, Photometry, Schedule, Simulator,
};

/// The sources that are simulated for the built-in classes.
pub(crate) const SIMULATED: u64 = 70_000;
/// A class needs so many examples.
const FEWEST: usize = 5;
/// A simulated source is an example if its p-value is below this, and its probability above that.
const NEARLY_SCREENED: f64 = -3.0;
const NEARLY_ACCEPTED: f64 = 0.3;

/// The features by which classes are told, if shapes can be fitted.
pub(super) fn features_of(detector: &Detector, object: &Object) -> Option<Vec<f64>> {
    detector
        .measurer
        .fit_shapes(object.bands(), None, detector.recipe().direction)
        .as_ref()
        .map(class_features)
}

/// Examples of classes.
#[derive(Default)]
pub(super) struct ClassExamples(pub Vec<(String, Vec<f64>)>);

impl ClassExamples {
    /// Adds those of `count` sources of the built-in classes that `detector` would nearly take for events.
    pub(super) fn simulate(
        &mut self,
        detector: &Detector,
        simulator: &Simulator,
        count: u64,
        stop: &StopFlag,
    ) {
        for (name, population, share) in Population::classes() {
            self.add(detector, simulator, (name, &population), (share * count as f64) as u64, stop);
        }
    }

    /// Adds those of `count` lenses and dwarf novae that a satellite sees in the crowded bulge. The mixed surveys have few
    /// records that are so long and so precise.
    pub(super) fn add_bulge(
        &mut self,
        detector: &Detector,
        seed: u64,
        count: u64,
        stop: &StopFlag,
    ) -> Result<()> {
        let (mut precise, mut schedule) = (Photometry::default(), Schedule::default());
        (precise.magnitudes, precise.floor, schedule.filters) = ((14.0, 19.0), 0.002, 2);
        let simulator = Simulator::new(Cadence::windows(2000, 3)?, precise, seed)?.with_schedule(schedule)?;
        let lenses = Population::of(BinaryLens).and(BinaryLens).and(Microlensing::diverse());
        self.add(detector, &simulator, ("lens", &lenses), count / 3, stop);
        self.add(detector, &simulator, ("outburst", &Population::of(BlendedOutburst)), 2 * count / 3, stop);
        Ok(())
    }

    fn add(
        &mut self,
        detector: &Detector,
        simulator: &Simulator,
        (name, population): (&str, &Population),
        count: u64,
        stop: &StopFlag,
    ) {
        let example = |index: u64| {
            // Others than those that the events were learnt from.
            let object = population.simulate(simulator, u64::from(u32::MAX) + index).into_object("");
            let features = detector
                .measurer
                .measure(&object, Depth::example(NEARLY_SCREENED))
                .into_best_test()?
                .features?;
            (detector.measurer.model.probability(&features) > NEARLY_ACCEPTED).then_some(())?;
            Some((name.to_owned(), features_of(detector, &object)?))
        };
        let indices = (0..count).into_par_iter().take_any_while(|_| !stop.is_raised());
        self.0.extend(indices.filter_map(example).collect::<Vec<_>>());
    }

    /// Adds `count` lenses of which only the peak was followed up. Few would pass the screen, so that is not asked.
    pub(super) fn add_follow_up(&mut self, detector: &Detector, seed: u64, count: u64) -> Result<()> {
        let mut bright = Photometry::default();
        (bright.magnitudes, bright.floor) = ((15.0, 19.0), 0.005);
        // From a part of one night to a fortnight, in points and days.
        for (points, days) in [(200, 0.2), (300, 1.0), (80, 4.0), (25, 14.0)] {
            let simulator = Simulator::new(Cadence::unbroken(points, days)?, bright.clone(), seed)?;
            let example = |index| {
                let object = simulator.simulate(&FiniteSourceLens, index).into_object("");
                Some(("lens".to_owned(), features_of(detector, &object)?))
            };
            self.0.extend((0..count / 4).into_par_iter().filter_map(example).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// Adds the brief events that `detector` would nearly accept.
    pub(super) fn add_brief(&mut self, detector: &Detector, sightings: &Sightings) {
        /// A star's further flares teach little, and would outnumber the other classes.
        const OF_A_STAR: usize = 4;
        let Some(model) = &detector.measurer.model.brief else { return };
        let example = |Sighting { event, signal }: &Sighting| {
            let class = match *signal {
                Some("short-lens") => "lens",
                Some(name) => name,
                None => "other",
            };
            Some((class.to_owned(), class_features(&detector.measurer.fit_brief(event)?)))
        };
        let of_star = |all: &Vec<Sighting>| {
            let accepted: Vec<_> =
                all.iter().filter(|own| model.probability(own.event.features()) > NEARLY_ACCEPTED).collect();
            accepted
                .iter()
                .step_by(accepted.len().div_ceil(OF_A_STAR).max(1))
                .filter_map(|own| example(own))
                .collect::<Vec<_>>()
        };
        self.0.extend(sightings.0.par_iter().flat_map_iter(of_star).collect::<Vec<_>>());
    }

    /// The model, and the share of held-out examples that it gets right. `None` for fewer than two classes.
    pub(super) fn train(
        mut self,
        trainer: &dyn Trainer,
        warnings: &mut Vec<String>,
    ) -> Result<Option<(ClassModel, f64)>> {
        let mut counts = HashMap::<String, usize>::new();
        self.0.iter().for_each(|(name, _)| *counts.entry(name.clone()).or_default() += 1);
        self.0.retain(|(name, _)| counts[name] >= FEWEST);
        let mut rare: Vec<&str> =
            counts.iter().filter(|(_, count)| **count < FEWEST).map(|(name, _)| name.as_str()).collect();
        rare.sort_unstable();
        let is_enough = counts.len() - rare.len() >= 2;
        if !rare.is_empty() && counts.len() > 1 {
            let result = if is_enough { "" } else { ", so the built-in classes stay" };
            warnings.push(format!(
                "these classes have fewer than {FEWEST} examples, and are left out{result}: {}",
                rare.join(", ")
            ));
        }
        if !is_enough {
            return Ok(None);
        }
        // Every fourth of each class is held out.
        let mut seen = HashMap::<&str, usize>::new();
        let is_held: Vec<bool> = self
            .0
            .iter()
            .map(|(name, _)| *seen.entry(name).and_modify(|seen| *seen += 1).or_default() % 4 == 3)
            .collect();
        let train = |with_held: bool| {
            let mut samples = ClassSamples::new(class_feature_names().count());
            for ((name, features), _) in
                self.0.iter().zip(&is_held).filter(|(_, is_held)| with_held || !**is_held)
            {
                samples.push(features, name)?;
            }
            ClassModel::train(trainer, &samples, class_feature_names().map(String::from).collect())
        };
        let (trial, held) = (train(false)?, || {
            self.0.iter().zip(&is_held).filter(|(_, is_held)| **is_held).map(|(example, _)| example)
        });
        let is_right = |(name, features): &&(String, Vec<f64>)| {
            let each = trial.names().iter().zip(trial.classifier().probabilities(features));
            each.max_by(|a, b| a.1.total_cmp(&b.1)).is_some_and(|(likeliest, _)| likeliest == name)
        };
        Ok(Some((train(true)?, held().filter(is_right).count() as f64 / held().count() as f64)))
    }
}
