//! The options of the study.

use super::Study;
use crate::error::Result;
use crate::settings::flags::StudyFlags;
use crate::simulate::Simulation;
use crate::{Options, Preset};

impl Options {
    /// The study of the detector and the simulation that they describe.
    ///
    /// # Errors
    /// As [`detector`](Self::detector), or if `cadence_from` cannot be read.
    pub fn study(&self) -> Result<Study> {
        let (detector, Simulation { simulator, events, variables }) =
            (self.detector()?, self.simulation(Preset::Paper)?);
        let trainer =
            StudyFlags::parse(&self.0)?.classifier.map(|name| self.trainer_named(&name)).transpose()?;
        Ok(trainer
            .into_iter()
            .fold(Study::new(detector, simulator).events(events).variables(variables), Study::trainer))
    }
}
