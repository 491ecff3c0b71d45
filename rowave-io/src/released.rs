//! The interface that works band by band, as thin adapters over the engine.

use std::path::Path;

use rowave_curve::{NamedCurve, Object};
use rowave_engine::{Engine, Progress, Scanned};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Result;
use crate::{Destination, Files, Inputs, ReadOptions, read_objects};

/// An [`Engine`] over [`Files`] that hands out each band of an object on its own.
#[derive(Clone)]
#[must_use]
pub struct Scan<'a>(Engine<'a>);

impl<'a> Scan<'a> {
    /// A scan whose scratch files lie in the system's temporary folder.
    pub fn new(inputs: &'a Inputs, options: &'a ReadOptions) -> Self {
        Self(Engine::new(Files::new(inputs, options)))
    }

    /// The engine, which hands out whole objects.
    pub fn engine(&self) -> &Engine<'a> {
        &self.0
    }

    /// See [`Engine::beside`].
    pub fn beside(self, output: &Destination) -> Self {
        Self(self.0.beside(output.regular_file()))
    }

    /// See [`Engine::resume`].
    pub fn resume(self, resume: bool) -> Self {
        Self(self.0.resume(resume))
    }

    /// See [`Engine::progress`].
    pub fn progress(self, show: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self(self.0.progress(show))
    }

    /// See [`Engine::stop_when`].
    pub fn stop_when(self, should_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self(self.0.stop_when(should_stop))
    }

    /// Runs `work` on each curve.
    ///
    /// # Errors
    /// As [`Engine::run`].
    pub fn run<T>(&self, settings: &str, work: impl Fn(NamedCurve) -> Option<T> + Sync) -> Result<Scanned<T>>
    where
        T: Serialize + DeserializeOwned + Send,
    {
        self.0.run(settings, |object| object.into_curves().filter_map(&work))
    }
}

/// Reads all curves under `paths` into memory.
///
/// # Errors
/// As [`read_objects`].
pub fn read_curves(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Vec<NamedCurve>> {
    Ok(read_objects(paths, options)?.into_iter().flat_map(Object::into_curves).collect())
}
