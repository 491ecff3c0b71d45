use std::collections::BTreeMap;

use rowave_io::{Destination, ReadReport, Scanned};

use crate::decision::Judge;
use crate::error::Result;
use crate::results::ResultWriter;
use crate::{Detection, Error, Measurement, Screen, Settings, Summary};

/// Where measurements are kept.
pub(crate) enum Store {
    Memory(Vec<Measurement>),
    Scanned(Box<Scanned<Measurement>>),
}

/// The measurements of a run, between its two stages. They stay on disk unless they came from memory.
pub struct Measured {
    settings: Settings,
    store: Store,
}

impl Measured {
    pub(crate) fn new(settings: Settings, store: Store) -> Self {
        Self { settings, store }
    }

    /// The settings with which they were made.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What happened to the input files, if they were read from files.
    pub fn read_report(&self) -> Option<&ReadReport> {
        if let Store::Scanned(scanned) = &self.store { Some(scanned.report()) } else { None }
    }

    /// Leaves finished work beside the output, so that a run that could not write it can be resumed.
    pub fn keep_for_resume(self) {
        if let Store::Scanned(scanned) = self.store {
            scanned.keep_for_resume();
        }
    }

    /// Visits each measurement in order.
    pub fn for_each(&mut self, mut visit: impl FnMut(Measurement) -> Result<()>) -> Result<()> {
        match &mut self.store {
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
        let (mut log10_p, mut has_fields) = (Vec::new(), false);
        self.for_each(|measurement| {
            log10_p.extend(measurement.log10_p());
            has_fields |= !measurement.field.is_empty();
            Ok(())
        })?;
        let all_features = self.settings.parse("all_features").unwrap_or(false);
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
