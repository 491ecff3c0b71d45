use std::collections::BTreeMap;

use rowave_classify::TrainedModel;
use rowave_io::{Destination, ReadReport, Scanned};
use rowave_screen::Adjustment;

use crate::builder::model_inputs;
use crate::decision::Judge;
use crate::detector::{model_name, probability};
use crate::error::Result;
use crate::results::ResultWriter;
use crate::{Detection, Error, Measurement, Screen, Settings, StopFlag, Summary};

/// Where measurements are kept.
pub(crate) enum Store {
    Memory(Vec<Measurement>),
    Scanned(Box<Scanned<Measurement>>),
    #[cfg(feature = "parquet")]
    Parts(Vec<rowave_io::TableReader>),
}

/// The measurements of a run, between its two stages. They stay on disk unless they came from memory.
pub struct Measured {
    pub(crate) settings: Settings,
    pub(crate) store: Store,
    /// What a larger run, of which these are one shard, has found.
    pub(crate) whole_run: Option<(Adjustment, BTreeMap<String, u64>)>,
    pub(crate) stop: StopFlag,
    pub(crate) warnings: Vec<String>,
    /// A model that replaces the stored probabilities, and where its features stand.
    pub(crate) model: Option<(TrainedModel, Vec<usize>)>,
}

impl Measured {
    pub(crate) fn new(settings: Settings, store: Store) -> Self {
        Self {
            settings,
            store,
            whole_run: None,
            stop: StopFlag::default(),
            warnings: Vec::new(),
            model: None,
        }
    }

    /// Makes them one shard of a distributed run. They are then screened by that run's `adjustment`, and
    /// vetoed by its number of candidates in each field, instead of by their own.
    #[must_use]
    pub fn into_shard(self, adjustment: Adjustment, candidates_by_field: BTreeMap<String, u64>) -> Self {
        Self { whole_run: Some((adjustment, candidates_by_field)), ..self }
    }

    /// Makes every pass over the measurements fail once `stop` is raised.
    #[must_use]
    pub fn stop_on(self, stop: &StopFlag) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// The settings with which they were made.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What happened to the input files, if they were read from files.
    pub fn read_report(&self) -> Option<&ReadReport> {
        if let Store::Scanned(scanned) = &self.store { Some(scanned.report()) } else { None }
    }

    /// What is doubtful about the parts, if they were read from parts.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Classifies again from the stored features, with another model for the same preset.
    pub fn reclassify(&mut self, model: TrainedModel) -> Result<()> {
        let inputs =
            model_inputs(&model, self.settings.get("preset").unwrap_or_default(), self.settings.features())?;
        self.settings.set("model", model_name(&model));
        self.model = Some((model, inputs));
        Ok(())
    }

    /// Leaves finished work beside the output, so that a run that could not write it can be resumed.
    pub fn keep_for_resume(self) {
        if let Store::Scanned(scanned) = self.store {
            scanned.keep_for_resume();
        }
    }

    /// Visits each measurement in order.
    pub fn for_each(&mut self, mut visit: impl FnMut(Measurement) -> Result<()>) -> Result<()> {
        let mut visit = |mut measurement: Measurement| {
            self.stop.check()?;
            if let (Some((model, inputs)), Some(character)) = (&self.model, &mut measurement.character) {
                character.p_event = probability(model, inputs, &character.features);
            }
            visit(measurement)
        };
        match &mut self.store {
            #[cfg(feature = "parquet")]
            Store::Parts(parts) => crate::part::for_each(parts, &self.settings, visit),
            Store::Memory(all) => all.iter().cloned().try_for_each(visit),
            Store::Scanned(scanned) => {
                scanned.batches()?.try_for_each(|batch| batch?.into_iter().try_for_each(&mut visit))
            }
        }
    }

    /// The second stage. It visits each result in order, and needs at most 16 bytes a curve.
    pub fn screen(
        &mut self,
        screen: &Screen,
        mut visit: impl FnMut(Detection) -> Result<()>,
    ) -> Result<Summary> {
        let judge = self.judge(screen)?;
        let mut summary = Summary::default();
        self.for_each(|measurement| {
            let detection = judge.judge(measurement);
            summary.add_detection(&detection);
            visit(detection)
        })?;
        Ok(summary)
    }

    /// The second stage, with all results in memory.
    pub fn detections(&mut self, screen: &Screen) -> Result<Vec<Detection>> {
        let mut detections = Vec::new();
        self.screen(screen, |detection| {
            detections.push(detection);
            Ok(())
        })?;
        Ok(detections)
    }

    /// The second stage, written as a table. `watch` sees each result too.
    pub fn write_results(
        &mut self,
        screen: &Screen,
        destination: &Destination,
        mut watch: impl FnMut(Detection),
    ) -> Result<Summary> {
        let mut settings = self.settings.clone();
        screen.record(&mut settings);
        let mut writer = ResultWriter::create(destination, &settings)?;
        let summary = self.screen(screen, |detection| writer.write(&detection).map(|()| watch(detection)))?;
        writer.finish()?;
        Ok(summary)
    }

    fn judge<'a>(&mut self, screen: &'a Screen) -> Result<Judge<'a>> {
        screen.check()?;
        if screen.log10_reach() > self.settings.parse("log10_reach").unwrap_or(0.0) {
            let fitted = self.settings.get("fdr").unwrap_or_default();
            return Err(Error::Setting(format!(
                "only curves that could pass at FDR {fitted} have features. Screen at that or less, or fit again with a larger --fdr."
            )));
        }
        let all_features = self.settings.parse("all_features").unwrap_or(false);
        if let Some((adjustment, fields)) = self.whole_run.clone() {
            return Ok(Judge { screen, adjustment, fields, all_features });
        }
        let (mut log10_p, mut has_fields) = (Vec::new(), false);
        self.for_each(|measurement| {
            log10_p.extend(measurement.log10_p());
            has_fields |= !measurement.field.is_empty();
            Ok(())
        })?;
        let mut judge =
            Judge { screen, adjustment: screen.adjust(log10_p), fields: BTreeMap::new(), all_features };
        if has_fields {
            self.for_each(|measurement| {
                judge.count_in_field(measurement);
                Ok(())
            })?;
        }
        Ok(judge)
    }
}
