use std::fmt;

use rayon::prelude::*;
use rowave_classify::TrainedModel;
use rowave_curve::LightCurve;
use rowave_em::{Fit, Model};
use rowave_features::Subject;
use rowave_io::{NamedCurve, Scan};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::Result;
use crate::measured::Store;
use crate::measurement::Character;
use crate::{
    Detection, DetectorBuilder, Measured, Measurement, Preset, Screen, Settings, Statistics, Status,
};

/// Checked parts, ready for any number of curves. Its methods run in parallel on rayon's current pool, and
/// their results do not depend on the number of threads.
#[derive(Clone)]
pub struct Detector {
    pub(crate) parts: DetectorBuilder,
    regression: Model,
    model: TrainedModel,
    /// Where each of the model's features stands among all.
    inputs: Vec<usize>,
    /// No curve with a larger p-value can pass the screen.
    log10_reach: f64,
}

impl Detector {
    /// A preset as it is.
    pub fn new(preset: Preset) -> Result<Self> {
        Self::builder(preset).build()
    }

    /// A preset, to be changed.
    pub fn builder(preset: Preset) -> DetectorBuilder {
        DetectorBuilder::new(preset)
    }

    /// This detector's parts, to build a variant from.
    pub fn to_builder(&self) -> DetectorBuilder {
        self.parts.clone()
    }

    pub(crate) fn assemble(
        regression: Model,
        model: TrainedModel,
        inputs: Vec<usize>,
        parts: DetectorBuilder,
    ) -> Self {
        let log10_reach = if parts.all_features { 0.0 } else { parts.screen.log10_reach() };
        Self { parts, regression, model, inputs, log10_reach }
    }

    /// The preset that it started from.
    pub fn preset(&self) -> Preset {
        self.parts.preset
    }

    /// The regression, which fits a single curve.
    pub fn regression(&self) -> &Model {
        &self.regression
    }

    /// The trained model.
    pub fn model(&self) -> &TrainedModel {
        &self.model
    }

    /// The global stage.
    pub fn screen(&self) -> &Screen {
        &self.parts.screen
    }

    /// Everything that its results depend on.
    pub fn settings(&self) -> Settings {
        let (parts, mut settings) = (&self.parts, Settings::default());
        self.regression.describe().into_iter().for_each(|(name, value)| settings.set(name, value));
        settings.set("preset", parts.preset);
        settings.set("test", parts.test.name());
        settings.set("direction", parts.direction.name());
        settings.set(
            "features",
            parts.features.iter().map(|feature| feature.name()).collect::<Vec<_>>().join(","),
        );
        settings.set("all_features", parts.all_features);
        settings
            .set("coefficients", if parts.coefficients { self.regression.basis().shape().size() } else { 0 });
        settings.set("model", model_name(&self.model));
        settings.set("log10_reach", self.log10_reach);
        parts.screen.record(&mut settings);
        settings
    }

    /// Both stages, on curves in memory. There is a result for each curve, in their order.
    pub fn detect(&self, curves: &[NamedCurve]) -> Result<Vec<Detection>> {
        self.measure_all(curves).detections(self.screen())
    }

    /// The first stage, on curves in memory.
    pub fn measure_all(&self, curves: &[NamedCurve]) -> Measured {
        Measured::new(
            self.settings(),
            Store::Memory(curves.par_iter().map(|curve| self.measure(curve)).collect()),
        )
    }

    /// The first stage, on files of any size.
    pub fn measure_files(&self, scan: &Scan) -> Result<Measured> {
        let settings = self.settings();
        let scanned = scan.run(&settings.to_string(), |curve| Some(self.measure(&curve)))?;
        Ok(Measured::new(settings, Store::Scanned(Box::new(scanned))))
    }

    /// The first stage, on one curve.
    pub fn measure(&self, named: &NamedCurve) -> Measurement {
        let fit = self.regression.fit(named.curve());
        let status = fit.as_ref().map_or_else(|&error| error.into(), |_| Status::Ok);
        let statistics = fit.as_ref().ok().map(|fit| self.test(fit));
        let could_pass = statistics.is_some_and(|statistics| statistics.log10_p <= self.log10_reach);
        Measurement {
            id: named.id().into(),
            band: named.band().into(),
            field: named.field().into(),
            status,
            n_obs: named.curve().len() as u64,
            dropped: named.curve().dropped(),
            statistics,
            character: fit.as_ref().ok().filter(|_| could_pass).map(|fit| self.characterise(fit)),
            coefficients: fit
                .iter()
                .filter(|_| self.parts.coefficients)
                .flat_map(Fit::coefficients)
                .collect(),
        }
    }

    /// The statistics alone, if the curve can be fitted.
    pub(crate) fn statistics(&self, curve: &LightCurve) -> Option<Statistics> {
        self.regression.fit(curve).ok().map(|fit| self.test(&fit))
    }

    fn test(&self, fit: &Fit) -> Statistics {
        let log10_p = self.parts.test.log10_p(fit, self.parts.direction);
        Statistics { llr: fit.llr(), lpr: fit.lpr(), sigma: fit.full().sigma(), log10_p }
    }

    fn characterise(&self, fit: &Fit) -> Character {
        let subject = Subject::new(fit, self.parts.direction);
        let features: Vec<f64> = self.parts.features.iter().map(|feature| feature.value(&subject)).collect();
        let peak = subject.peak();
        Character {
            p_event: probability(&self.model, &self.inputs, &features),
            features,
            t_peak: peak.time(),
            amplitude: peak.amplitude(),
            duration: peak.duration(),
            direction: peak.direction(),
        }
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.settings().iter()).finish()
    }
}

pub(crate) fn probability(model: &TrainedModel, inputs: &[usize], features: &[f64]) -> f64 {
    model.classifier().probability(&inputs.iter().map(|&index| features[index]).collect::<Vec<_>>())
}

/// The kind of classifier, and a hash that tells one model from another.
pub(crate) fn model_name(model: &TrainedModel) -> String {
    let content = format!("{:?} {}", model.features(), model.classifier().parameters());
    format!("{}-{:016x}", model.trainer(), xxh3_64(content.as_bytes()))
}
