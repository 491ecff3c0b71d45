//! Learns which brief events of a dense record are real, from simulated stares.

use rayon::prelude::*;
use rowave_classify::{Samples, TrainedModel, Trainer};
use rowave_curve::{Band, Direction};
use rowave_dense::{BriefEvent, brief_events};
use rowave_sim::Stare;

use crate::error::Result;
use crate::measure::log10_p_of;
use crate::{Preset, StopFlag};

/// The records that are simulated for the built-in model.
pub(crate) const SIMULATED: u64 = 4000;
/// What has a larger p-value cannot pass the screen.
const NEARLY_SCREENED: f64 = -3.0;
/// What is found is the planted light if that makes up this share of its height. The rest may be noise, or a spot.
const PLANTED_SHARE: f64 = 0.3;

/// What the search found in a stare, and the name of the signal that it is, if it is one.
pub(super) struct Sighting {
    pub event: BriefEvent,
    pub signal: Option<&'static str>,
}

/// What could pass the screen in each of some stares, the most significant first.
pub(super) struct Sightings(pub Vec<Vec<Sighting>>);

impl Sightings {
    pub(super) fn simulate(seed: u64, count: u64, stop: &StopFlag) -> Self {
        let indices = (0..count).into_par_iter().take_any_while(|_| !stop.is_raised());
        Self(indices.map(|index| search(Stare::simulate(seed, index))).collect())
    }

    pub(super) fn train(&self, trainer: &dyn Trainer, preset: Preset) -> Result<TrainedModel> {
        let names: Vec<String> = BriefEvent::feature_names().map(String::from).collect();
        let mut samples = Samples::new(names.len());
        for Sighting { event, signal } in self.0.iter().flatten() {
            samples.push(event.features(), signal.is_some())?;
        }
        Ok(TrainedModel::train(trainer, &samples, preset.name(), names)?)
    }
}

fn search(Stare { curve, events, added, .. }: Stare) -> Vec<Sighting> {
    let band = Band::new("", curve);
    let (time, error) = (band.curve().time(), band.curve().error().map_or(1.0, |errors| errors[0]));
    let sighting = |event: BriefEvent| {
        let top = time.partition_point(|&t| t < event.time()).min(time.len() - 1);
        let is_planted = added[top] * error > PLANTED_SHARE * event.amplitude();
        Sighting { signal: events.first().filter(|_| is_planted).map(|(name, _)| *name), event }
    };
    let found = brief_events(std::slice::from_ref(&band), Direction::Brighter).unwrap_or_default();
    found.into_iter().filter(|event| log10_p_of(event) < NEARLY_SCREENED).map(sighting).collect()
}
