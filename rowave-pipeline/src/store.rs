//! A run's measurements between its two stages, and the passes over them.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;
use rowave_classify::TrainedModel;
use rowave_engine::{ReadReport, Scanned};
use rowave_io::{Destination, TableWriter};
use rowave_screen::Adjustment;

use crate::blocks::{self, Gatherer};
use crate::classifier::ModelInUse;
use crate::error::Result;
use crate::judge::Judge;
#[cfg(feature = "parquet")]
use crate::part::{PartWriter, Parts};
use crate::table::schema;
use crate::veto::{FieldCandidates, Vetoes};
use crate::{BandMeasurement, Detection, Error, ObjectMeasurement, Screen, Settings, StopFlag, Summary};

/// Where measurements are kept.
pub(crate) enum Kept {
    Memory(Vec<ObjectMeasurement>),
    Scanned(Box<Scanned<ObjectMeasurement>>),
    #[cfg(feature = "parquet")]
    Parts(Parts),
}

/// The measurements of a run, between its two stages. They stay on disk unless they came from memory.
pub struct MeasurementStore {
    settings: Settings,
    kept: Kept,
    /// The object and the band of each row, where rows are wanted in another order than by object.
    order: Option<Vec<(usize, usize)>>,
    /// What a larger run, of which these are one shard, has found.
    whole_run: Option<(Adjustment, FieldCandidates)>,
    stop: StopFlag,
    warnings: Vec<String>,
    /// A model that replaces the stored probabilities.
    model: Option<ModelInUse>,
}

impl MeasurementStore {
    pub(crate) fn new(settings: Settings, kept: Kept) -> Self {
        let (order, whole_run, stop, warnings, model) = Default::default();
        Self { settings, kept, order, whole_run, stop, warnings, model }
    }

    pub(crate) fn in_order(self, order: Vec<(usize, usize)>) -> Self {
        Self { order: Some(order).filter(|order| !order.is_sorted()), ..self }
    }

    /// Opens parts, or folders of them, as one run.
    ///
    /// # Errors
    /// If a file is no part, the parts' settings differ, or one is given twice.
    #[cfg(feature = "parquet")]
    pub fn open_parts(paths: &[impl AsRef<std::path::Path>]) -> Result<Self> {
        Self::open_parts_in(
            &paths.iter().map(|path| rowave_io::Inputs::find(&[path])).collect::<Result<Vec<_>, _>>()?,
        )
    }

    /// Opens the files of some listings as the parts of one run.
    ///
    /// # Errors
    /// As [`open_parts`](Self::open_parts).
    #[cfg(feature = "parquet")]
    pub fn open_parts_in(listings: &[rowave_io::Inputs]) -> Result<Self> {
        let parts = Parts::open(listings)?;
        Ok(Self { warnings: parts.warnings.clone(), ..Self::new(parts.settings.clone(), Kept::Parts(parts)) })
    }

    /// Makes them one shard of a distributed run. They are then screened by that run's `adjustment`, and
    /// vetoed by its number of candidate objects in each field, instead of by their own.
    #[must_use]
    pub fn into_shard(self, adjustment: Adjustment, candidates_by_field: BTreeMap<String, u64>) -> Self {
        self.into_shard_of(adjustment, candidates_by_field.into())
    }

    /// The same, with all that the vetoes need to know of that run's candidates.
    #[must_use]
    pub fn into_shard_of(self, adjustment: Adjustment, candidates: FieldCandidates) -> Self {
        Self { whole_run: Some((adjustment, candidates)), ..self }
    }

    /// Its candidates before the vetoes.
    ///
    /// # Errors
    /// As [`screen_objects`](Self::screen_objects).
    pub fn field_candidates(&mut self, screen: &Screen) -> Result<FieldCandidates> {
        let judge = self.judge(screen)?;
        self.count_fields(&judge)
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

    /// What happened to the inputs, if they were read from a source.
    pub fn read_report(&self) -> Option<&ReadReport> {
        if let Kept::Scanned(scanned) = &self.kept { Some(scanned.report()) } else { None }
    }

    /// What is doubtful about the parts that they were read from, or about a model that classifies them again.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Classifies again from the stored features, with another model.
    ///
    /// # Errors
    /// If the model is for another preset, or needs a feature that was not stored.
    pub fn reclassify(&mut self, model: TrainedModel) -> Result<()> {
        let model = ModelInUse::new(model, &self.settings)?;
        self.warnings.extend(model.contradictions(&self.settings));
        model.record(&mut self.settings);
        self.model = Some(model);
        Ok(())
    }

    /// Leaves finished work beside the output, so that a run that could not write it can be resumed.
    pub fn keep_for_resume(self) {
        if let Kept::Scanned(scanned) = self.kept {
            scanned.keep_for_resume();
        }
    }

    /// Visits each object in order.
    ///
    /// # Errors
    /// Those of `visit`, or if the measurements cannot be read back, or the pass is stopped.
    pub fn for_each_object(&mut self, mut visit: impl FnMut(ObjectMeasurement) -> Result<()>) -> Result<()> {
        self.pass(false, &mut visit)
    }

    /// With `for_vetoes`, the objects may lack what those do not need.
    #[cfg_attr(not(feature = "parquet"), allow(unused_variables))]
    fn pass(
        &mut self,
        for_vetoes: bool,
        visit: &mut dyn FnMut(ObjectMeasurement) -> Result<()>,
    ) -> Result<()> {
        let mut visit = |mut object: ObjectMeasurement| {
            self.stop.check()?;
            self.model.iter().for_each(|model| object.classify(model));
            visit(object)
        };
        match &mut self.kept {
            #[cfg(feature = "parquet")]
            Kept::Parts(parts) => parts.for_each(for_vetoes && self.model.is_none(), &mut visit),
            Kept::Memory(all) => all.iter().cloned().try_for_each(visit),
            Kept::Scanned(scanned) => {
                scanned.batches()?.try_for_each(|batch| batch?.into_iter().try_for_each(&mut visit))
            }
        }
    }

    /// Visits each band in order.
    ///
    /// # Errors
    /// As [`for_each_object`](Self::for_each_object).
    pub fn for_each(&mut self, visit: impl FnMut(BandMeasurement) -> Result<()>) -> Result<()> {
        let mut rows = InOrder::new(self.order.clone(), visit);
        self.for_each_object(|object| rows.add(object.bands))?;
        rows.finish()
    }

    /// The second stage. It visits the results of each object's bands, and needs at most 16 bytes a test.
    ///
    /// # Errors
    /// As [`for_each_object`](Self::for_each_object), or if `screen` is out of range or could pass objects that
    /// have no features.
    pub fn screen_objects(
        &mut self,
        screen: &Screen,
        mut visit: impl FnMut(Vec<Detection>) -> Result<()>,
    ) -> Result<Summary> {
        let (judge, mut summary) = (self.judge(screen)?, Summary::default());
        self.for_each_object(|object| {
            let bands: Vec<Detection> = judge.judge(object).collect();
            summary.add_detections(&bands);
            visit(bands)
        })?;
        Ok(summary)
    }

    /// The second stage. It visits each band's result in order.
    ///
    /// # Errors
    /// As [`screen_objects`](Self::screen_objects).
    pub fn screen(&mut self, screen: &Screen, visit: impl FnMut(Detection) -> Result<()>) -> Result<Summary> {
        let mut rows = InOrder::new(self.order.clone(), visit);
        let summary = self.screen_objects(screen, |bands| rows.add(bands))?;
        rows.finish().map(|()| summary)
    }

    /// The second stage, with the results of all bands in memory.
    ///
    /// # Errors
    /// As [`screen_objects`](Self::screen_objects).
    pub fn detections(&mut self, screen: &Screen) -> Result<Vec<Detection>> {
        let mut detections = Vec::new();
        self.screen(screen, |detection| {
            detections.push(detection);
            Ok(())
        })?;
        Ok(detections)
    }

    /// The second stage, written as a table. `watch` sees the result of each band too.
    ///
    /// # Errors
    /// As [`screen_objects`](Self::screen_objects), or if the table cannot be written.
    pub fn write_results(
        &mut self,
        screen: &Screen,
        destination: &Destination,
        mut watch: impl FnMut(Detection),
    ) -> Result<Summary> {
        self.write(screen, destination, true, &mut |bands| bands.into_iter().for_each(&mut watch))
    }

    /// The same, where `watch` sees only the objects that pass the screen, with the results of their bands together.
    ///
    /// # Errors
    /// As [`write_results`](Self::write_results).
    pub fn write_objects(
        &mut self,
        screen: &Screen,
        destination: &Destination,
        mut watch: impl FnMut(Vec<Detection>),
    ) -> Result<Summary> {
        self.write(screen, destination, false, &mut watch)
    }

    fn write(
        &mut self,
        screen: &Screen,
        destination: &Destination,
        watches_all: bool,
        watch: &mut dyn FnMut(Vec<Detection>),
    ) -> Result<Summary> {
        let (columns, mut settings) = (self.settings.columns(), self.settings.clone());
        screen.record(&mut settings);
        let mut table = TableWriter::create(destination, &schema(&columns, &settings))?;
        let (judge, mut gatherer, mut summary) =
            (self.judge(screen)?, Gatherer::new(&table), Summary::default());
        let mut write = |all: Vec<Vec<ObjectMeasurement>>| {
            let mut judged: Vec<_> = all.into_par_iter().map(|objects| judge.judge_all(objects)).collect();
            blocks::write(
                &mut table,
                &columns,
                judged.iter().map(|block| block.rows().iter().collect()).collect(),
            )?;
            judged.iter_mut().for_each(|block| summary.absorb(std::mem::take(&mut block.summary)));
            let watched: Vec<_> =
                judged.into_par_iter().map(|block| block.into_objects(watches_all)).collect();
            watched.into_iter().flatten().for_each(&mut *watch);
            Ok(())
        };
        self.for_each_object(|object| gatherer.add(object).map_or(Ok(()), &mut write))?;
        write(gatherer.rest())?;
        table.finish()?;
        Ok(summary)
    }

    /// Writes the measurements as a part.
    ///
    /// # Errors
    /// If the destination is not Parquet, or cannot be written.
    #[cfg(feature = "parquet")]
    pub fn write_part(&mut self, destination: &Destination) -> Result<Summary> {
        let failures = self.read_report().map_or(0, |report| report.failures.len());
        let (mut part, mut summary) =
            (PartWriter::create(destination, &self.settings, failures)?, Summary::default());
        let mut gatherer = Gatherer::new(&part.table);
        self.for_each_object(|object| {
            summary.add_object(object.bands.iter());
            gatherer.add(object).map_or(Ok(()), |all| part.write(all))
        })?;
        part.write(gatherer.rest())?;
        part.finish().map(|()| summary)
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
            return Ok(Judge { screen, adjustment, vetoes: screen.vetoes(fields), all_features });
        }
        let (log10_p, has_fields) = self.tests()?;
        let judge =
            Judge { screen, adjustment: screen.adjust(log10_p), vetoes: Vetoes::default(), all_features };
        Ok(if has_fields {
            Judge { vetoes: screen.vetoes(self.count_fields(&judge)?), ..judge }
        } else {
            judge
        })
    }

    /// The p-value of each test, and whether any object has a field.
    fn tests(&mut self) -> Result<(Vec<f64>, bool)> {
        #[cfg(feature = "parquet")]
        if let Kept::Parts(parts) = &self.kept {
            return parts.tests(&self.stop);
        }
        let (mut log10_p, mut has_fields) = (Vec::new(), false);
        self.for_each_object(|object| {
            log10_p.extend(object.bands.iter().filter_map(BandMeasurement::counted_log10_p));
            has_fields |= object.bands.iter().any(|band| !band.field.is_empty());
            Ok(())
        })?;
        Ok((log10_p, has_fields))
    }

    fn count_fields(&mut self, judge: &Judge) -> Result<FieldCandidates> {
        // Parts may each hold some bands of one object. In memory, objects need not have ids.
        let (has_ids, mut seen, mut fields) =
            (!matches!(self.kept, Kept::Memory(_)), HashSet::new(), FieldCandidates::default());
        self.pass(true, &mut |object| {
            if let Some(band) =
                judge.candidate_in_field(&object).filter(|band| !has_ids || seen.insert(band.id.clone()))
            {
                fields.add(band);
            }
            Ok(())
        })?;
        Ok(fields)
    }
}

/// Hands on the rows of objects: at once, or at the end if they are wanted in another order.
struct InOrder<T, F> {
    order: Option<Vec<(usize, usize)>>,
    held: Vec<Vec<Option<T>>>,
    visit: F,
}

impl<T, F: FnMut(T) -> Result<()>> InOrder<T, F> {
    fn new(order: Option<Vec<(usize, usize)>>, visit: F) -> Self {
        Self { order, held: Vec::new(), visit }
    }

    fn add(&mut self, rows: Vec<T>) -> Result<()> {
        if self.order.is_none() {
            return rows.into_iter().try_for_each(&mut self.visit);
        }
        self.held.push(rows.into_iter().map(Some).collect());
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.order
            .into_iter()
            .flatten()
            .filter_map(|(object, band)| self.held[object][band].take())
            .try_for_each(self.visit)
    }
}
