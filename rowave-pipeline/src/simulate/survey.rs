//! A simulated survey, with the truth about each of its curves.

use rayon::prelude::*;
use rowave_io::ColumnType::{Float, Text};
use rowave_io::{Cell, CurveColumns, CurveWriter, Destination, Schema, TableWriter};
use rowave_sim::{Signal, Simulated, Simulator};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::Result;
use crate::{Population, StopFlag};

/// Populations of sources, and the simulator that observes them.
#[derive(Clone)]
#[must_use]
pub struct SimulatedSurvey {
    simulator: Simulator,
    /// Each with its count, and the simulator that observes it if that is another.
    populations: Vec<(Population, u64, Option<Simulator>)>,
    stop: StopFlag,
}

impl SimulatedSurvey {
    /// A survey without sources.
    pub fn new(simulator: Simulator) -> Self {
        Self { simulator, populations: Vec::new(), stop: StopFlag::default() }
    }

    /// Makes simulating fail once `stop` is raised.
    pub fn stop_on(self, stop: &StopFlag) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// Adds `count` sources.
    pub fn with(mut self, population: Population, count: u64) -> Self {
        self.populations.push((population, count, None));
        self
    }

    /// Adds `count` sources that another `simulator` observes. It must give the same kind of value.
    pub fn with_other(mut self, simulator: Simulator, population: Population, count: u64) -> Self {
        self.populations.push((population, count, Some(simulator)));
        self
    }

    /// The number of sources of each population.
    pub fn counts(&self) -> impl Iterator<Item = u64> {
        self.populations.iter().map(|(_, count, _)| *count)
    }

    /// Writes the curves, and a table of the truth with the columns `id`, `label`, `set`, `t_peak`,
    /// `amplitude`, `timescale` and `strength`. The truth serves as a file of labels.
    ///
    /// # Errors
    /// If a table cannot be written, or the job is stopped.
    pub fn write(&self, curves: &Destination, truth: Option<&Destination>) -> Result<()> {
        let schema = Schema::default()
            .with(Text, ["id", "label", "set"])
            .with(Float, ["t_peak", "amplitude", "timescale", "strength"]);
        let settings =
            serde_json::json!({ "seed": self.simulator.seed(), "simulation": self.simulator.describe() })
                .to_string();
        let kind = self.simulator.simulate(&rowave_sim::Quiet, 0).curve.kind();
        let mut columns = CurveColumns::new(kind);
        [columns.segments, columns.limits] = self.simulator.has_segments_and_limits();
        let (mut curves, mut truth) = (
            CurveWriter::with_columns(curves, columns, &settings)?,
            truth.map(|to| TableWriter::create(to, &schema)).transpose()?,
        );
        self.for_each(|id, signal, simulated| {
            let peak =
                simulated.peak.map_or([f64::NAN; 3], |peak| [peak.time, peak.amplitude, peak.timescale]);
            let names = [&id, signal.class().name(), signal.name()].map(Cell::Text);
            let row: Vec<Cell> = names
                .into_iter()
                .chain(peak.into_iter().chain([simulated.strength]).map(Cell::Float))
                .collect();
            truth.iter_mut().try_for_each(|truth| truth.write_row(&row))?;
            Ok(curves.write_object(&simulated.into_object(id))?)
        })?;
        curves.finish()?;
        Ok(truth.map_or(Ok(()), TableWriter::finish)?)
    }

    /// Visits each source in order, with its id and its kind. Ids give nothing away, and differ between seeds.
    ///
    /// # Errors
    /// Those of `visit`, or if the job is stopped.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(String, &dyn Signal, Simulated) -> Result<()>,
    ) -> Result<()> {
        let at_a_time = 32 * rayon::current_num_threads() as u64;
        for (place, (population, count, other)) in self.populations.iter().enumerate() {
            for start in (0..*count).step_by(at_a_time as usize) {
                self.stop.check()?;
                let indices = start..(start + at_a_time).min(*count);
                let batch: Vec<_> = indices
                    .clone()
                    .into_par_iter()
                    .map(|i| population.simulate(other.as_ref().unwrap_or(&self.simulator), i))
                    .collect();
                for (index, simulated) in indices.zip(batch) {
                    let hash = xxh3_64(
                        [self.simulator.seed(), place as u64, index].map(u64::to_le_bytes).as_flattened(),
                    );
                    visit(format!("sim{:014x}", hash >> 8), population.signal(index), simulated)?;
                }
            }
        }
        Ok(())
    }
}
