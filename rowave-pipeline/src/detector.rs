//! The detector, which walks objects through the rooms: from settings to measurements, and on to verdicts.

use std::fmt;

use rayon::prelude::*;
use rowave_classify::TrainedModel;
use rowave_curve::Object;
use rowave_em::Model;
use rowave_engine::Engine;

use crate::error::Result;
use crate::measure::{Depth, Measurer};
use crate::results::Kept;
use crate::settings::{KEPT, Method, Recipe};
use crate::{
    Detection, DetectorBuilder, MeasurementStore, ObjectFit, ObjectMeasurement, Options, Preset, Screen,
    Settings,
};

/// Checked parts, ready for any number of objects. Its methods run in parallel on rayon's current pool, and
/// their results do not depend on the number of threads.
#[derive(Clone)]
pub struct Detector {
    pub(crate) measurer: Measurer,
}

impl DetectorBuilder {
    /// Checks that the parts go together.
    ///
    /// # Errors
    /// If a setting is out of range, two columns would have one name, or the model is for another preset or needs
    /// a feature that is not computed.
    pub fn build(self) -> Result<Detector> {
        let measurer = Measurer::new(self.resolve()?)?;
        measurer.settings.check_columns()?;
        let (mut settings, screen) = (measurer.settings.clone(), &measurer.recipe.screen);
        settings.set(KEPT, screen.kept.join("\n"));
        settings.chosen_columns(&screen.columns)?;
        Ok(Detector { measurer })
    }
}

impl Options {
    /// The detector that they describe. What they leave open is as the model was trained, or else the preset's.
    /// Where they contradict the model they win, and [`Detector::warnings`] says so.
    ///
    /// # Errors
    /// If a value is wrong, options do not go together, or a model or basis cannot be read.
    pub fn detector(&self) -> Result<Detector> {
        let detector = self.builder()?.build()?;
        self.check_date_veto(detector.method().event_fit).map(|()| detector)
    }
}

impl Detector {
    /// A preset as it is.
    ///
    /// # Errors
    /// Only if its built-in model is damaged.
    pub fn new(preset: Preset) -> Result<Self> {
        Self::builder(preset).build()
    }

    /// A preset, to be changed.
    pub fn builder(preset: Preset) -> DetectorBuilder {
        DetectorBuilder::of(Recipe::of(preset))
    }

    /// This detector's parts, to build a variant from.
    pub fn to_builder(&self) -> DetectorBuilder {
        DetectorBuilder::of(self.measurer.recipe.clone())
    }

    /// The preset that it started from.
    pub fn preset(&self) -> Preset {
        self.measurer.recipe.preset
    }

    /// The regression, which fits a single curve.
    pub fn regression(&self) -> &Model {
        &self.measurer.regression
    }

    /// The trained model.
    pub fn model(&self) -> &TrainedModel {
        &self.measurer.model.model
    }

    /// The global stage.
    pub fn screen(&self) -> &Screen {
        &self.measurer.recipe.screen
    }

    /// Everything that its results depend on.
    pub fn settings(&self) -> Settings {
        self.measurer.settings.clone()
    }

    /// Each setting that is not as the given model was trained, and each swapped-in part that can change no verdict.
    pub fn warnings(&self) -> Vec<String> {
        self.measurer
            .recipe
            .model
            .iter()
            .flat_map(|_| self.measurer.model.contradictions(&self.measurer.settings))
            .chain(self.measurer.idle_parts())
            .collect()
    }

    pub(crate) fn recipe(&self) -> &Recipe {
        &self.measurer.recipe
    }

    pub(crate) fn method(&self) -> &Method {
        &self.measurer.method
    }

    /// Both stages, on objects in memory. There is a result for each band, in their order.
    ///
    /// # Errors
    /// Never, for a detector that could be built.
    pub fn detect_objects(&self, objects: &[Object]) -> Result<Vec<Detection>> {
        let mut detections = Vec::new();
        self.measure_objects(objects).screen_objects(self.screen(), |bands| {
            detections.extend(bands);
            Ok(())
        })?;
        Ok(detections)
    }

    /// The first stage, on one object.
    pub fn measure_object(&self, object: &Object) -> ObjectMeasurement {
        self.measurer.measure(object, self.measurer.full_depth())
    }

    /// Measures one object, whether or not it could pass the screen, and fits each shape to all its bands.
    pub fn fit_object(&self, object: &Object) -> ObjectFit {
        self.measurer.fit_object(object)
    }

    /// The first stage, on objects in memory.
    pub fn measure_objects(&self, objects: &[Object]) -> MeasurementStore {
        let measured = objects.par_iter().map(|object| self.measure_object(object)).collect();
        MeasurementStore::new(self.settings(), Kept::Memory(measured))
    }

    /// The first stage, on a source of any size.
    ///
    /// # Errors
    /// As [`Engine::run`].
    pub fn measure_source(&self, engine: &Engine) -> Result<MeasurementStore> {
        self.measure_source_to(engine, self.measurer.full_depth())
    }

    pub(crate) fn measure_source_to(&self, engine: &Engine, depth: Depth) -> Result<MeasurementStore> {
        let mut settings = self.settings();
        settings.record_reading(engine.source().options());
        // A run takes over only work that went as deep.
        let job = format!("{settings} {depth:?}");
        let scanned = engine.run(&job, |object| Some(self.measurer.measure(&object, depth)))?;
        Ok(MeasurementStore::new(settings, Kept::Scanned(Box::new(scanned))))
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.measurer.settings.iter()).finish()
    }
}
