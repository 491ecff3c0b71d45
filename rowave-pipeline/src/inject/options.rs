//! The options of injecting events into real curves.

use crate::Options;
use crate::error::{Error, Result};
use crate::settings::flags::{EfficiencyFlags, InjectionFlags, MethodFlags, SeedFlags};
use crate::{EfficiencyJob, Injection, Preset, RealSearch};

impl Options {
    /// The injection that they describe. Its events are those of [`survey`](Self::survey).
    ///
    /// # Errors
    /// If a value is wrong.
    pub fn injection(&self) -> Result<Injection> {
        let injection = self
            .injection_of(Preset::Paper)?
            .direction(MethodFlags::parse(&self.0)?.direction.unwrap_or_default());
        match InjectionFlags::parse(&self.0)?.events {
            Some(0) => Err(Error::Setting("--events must be at least 1".into())),
            events => Ok(events.into_iter().fold(injection, Injection::events)),
        }
    }

    pub(crate) fn injection_of(&self, preset: Preset) -> Result<Injection> {
        Ok(Injection::new(self.events(preset)?, SeedFlags::parse(&self.0)?.seed.unwrap_or(0)))
    }

    /// The measurement of efficiency that they describe.
    ///
    /// # Errors
    /// As [`detector`](Self::detector), or if `results` cannot be read.
    pub fn efficiency(&self) -> Result<EfficiencyJob> {
        let detector = self.detector()?;
        let real = EfficiencyFlags::parse(&self.0)?
            .results
            .map(|paths| RealSearch::read(&paths, detector.screen(), detector.recipe().bands))
            .transpose()?;
        let injection = self.injection()?.direction(detector.recipe().direction);
        Ok(real.into_iter().fold(EfficiencyJob::new(detector, injection), EfficiencyJob::as_in))
    }
}
