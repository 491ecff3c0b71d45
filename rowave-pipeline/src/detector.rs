//! The first stage: from objects to measurements.

use std::fmt;

use rayon::prelude::*;
use rowave_classify::TrainedModel;
use rowave_curve::{Band, LightCurve, Object};
use rowave_em::{Fit, Model};
use rowave_engine::Engine;
use rowave_features::FittedCurve;

use crate::classifier::ModelInUse;
use crate::columns::{self, Examination};
use crate::error::{Error, Result};
use crate::measurement::{EventDescription, FitStatistics};
use crate::method::Method;
use crate::stages::Stages;
use crate::store::Kept;
use crate::{
    BandMeasurement, Detection, MeasurementStore, ObjectMeasurement, Preset, Screen, Settings, Statistics,
    Status,
};

/// Checked parts, ready for any number of objects. Its methods run in parallel on rayon's current pool, and
/// their results do not depend on the number of threads.
#[derive(Clone)]
pub struct Detector {
    pub(crate) stages: Stages,
    regression: Model,
    method: Method,
    model: ModelInUse,
    settings: Settings,
    /// Nothing with a larger p-value can pass the screen.
    log10_reach: f64,
}

impl Detector {
    pub(crate) fn assemble(stages: Stages) -> Result<Self> {
        stages.screen.check()?;
        let names: Vec<&str> = stages.features.iter().map(|feature| feature.name()).collect();
        let clashes = |&(index, name): &(usize, &&str)| {
            columns::is_reserved(name) || name.contains(',') || names[..index].contains(name)
        };
        if let Some((_, name)) = names.iter().enumerate().find(clashes) {
            return Err(Error::Setting(format!(
                "a feature cannot be called `{name}`: each column needs its own name"
            )));
        }
        let regression = stages.regression.clone().build()?;
        let (method, mut settings) = (stages.method(&regression)?, Settings::default());
        let log10_reach = if stages.all_features { 0.0 } else { stages.screen.log10_reach() };
        method.record(&mut settings);
        stages.screen.record(&mut settings);
        settings.set("preset", stages.preset);
        settings.set("features", names.join(","));
        settings.set("all_features", stages.all_features);
        settings.set("coefficients", if stages.coefficients { method.shape.size() } else { 0 });
        settings.set("log10_reach", log10_reach);
        let model =
            ModelInUse::new(stages.model.clone().map_or_else(|| stages.preset.model(), Ok)?, &settings)?;
        settings.set("model", model.name());
        Ok(Self { stages, regression, method, model, settings, log10_reach })
    }

    /// The preset that it started from.
    pub fn preset(&self) -> Preset {
        self.stages.preset
    }

    /// The regression, which fits a single curve.
    pub fn regression(&self) -> &Model {
        &self.regression
    }

    /// The trained model.
    pub fn model(&self) -> &TrainedModel {
        &self.model.model
    }

    /// The global stage.
    pub fn screen(&self) -> &Screen {
        &self.stages.screen
    }

    /// Everything that its results depend on.
    pub fn settings(&self) -> Settings {
        self.settings.clone()
    }

    /// Each setting that is not as the given model was trained.
    pub fn warnings(&self) -> Vec<String> {
        self.stages.model.iter().flat_map(|_| self.model.contradictions(&self.settings)).collect()
    }

    pub(crate) fn method(&self) -> &Method {
        &self.method
    }

    /// Both stages, on objects in memory. There is a result for each band, in their order.
    ///
    /// # Errors
    /// Never, for a detector that could be built.
    pub fn detect_objects(&self, objects: &[Object]) -> Result<Vec<Detection>> {
        self.measure_objects(objects).detections(self.screen())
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
        let mut settings = self.settings();
        settings.record_reading(engine.source().options());
        let scanned = engine.run(&settings.to_string(), |object| Some(self.measure_object(&object)))?;
        Ok(MeasurementStore::new(settings, Kept::Scanned(Box::new(scanned))))
    }

    /// The first stage, on one object.
    pub fn measure_object(&self, object: &Object) -> ObjectMeasurement {
        ObjectMeasurement {
            bands: object.bands().iter().map(|band| self.measure_band(object, band)).collect(),
        }
    }

    fn measure_band(&self, object: &Object, band: &Band) -> BandMeasurement {
        let curve = &*self.preset().rows(band.curve());
        let mut measurement = BandMeasurement::of(object, band.name(), curve);
        match self.regression.fit(curve) {
            Err(_) if curve.dropped().conflicting > 0 => measurement.status = Status::ConflictingRows,
            Err(error) => measurement.status = error.into(),
            Ok(fit) => {
                let log10_p = self.stages.test.band_log10_p(&fit, self.stages.direction);
                measurement.fit = Some(FitStatistics::of(&fit));
                measurement.log10_p = Some(log10_p);
                measurement.event = (log10_p <= self.log10_reach).then(|| self.describe(&fit));
                measurement.coefficients =
                    if self.stages.coefficients { fit.coefficients() } else { Vec::new() };
            }
        }
        measurement
    }

    /// The statistics alone, if the curve can be fitted.
    pub(crate) fn statistics(&self, curve: &LightCurve) -> Option<Statistics> {
        let fit = self.regression.fit(curve).ok()?;
        Some(FitStatistics::of(&fit).with(self.stages.test.band_log10_p(&fit, self.stages.direction)))
    }

    fn describe(&self, fit: &Fit) -> EventDescription {
        let fitted = FittedCurve::new(fit, self.stages.direction);
        let features: Vec<f64> = self.stages.features.iter().map(|feature| feature.value(&fitted)).collect();
        let peak = fitted.peak();
        let mut event = EventDescription {
            p_event: self.model.probability(&features),
            features,
            t_peak: peak.time(),
            amplitude: peak.amplitude(),
            duration: peak.duration(),
            direction: peak.direction(),
            further: Vec::new(),
        };
        event.further = columns::further(&Examination { curve: fit.curve(), event: &event });
        event
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.settings.iter()).finish()
    }
}
