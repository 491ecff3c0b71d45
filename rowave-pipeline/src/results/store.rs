//! A run's measurements between its two stages, and the passes over them.

use rowave_classify::TrainedModel;
use rowave_engine::{ReadReport, Scanned};
use rowave_screen::Adjustment;

#[cfg(feature = "parquet")]
use super::part::Parts;
use crate::error::Result;
use crate::judge::{FieldCandidates, Judge, Run, Tests, WholeRun};
use crate::measure::ModelInUse;
use crate::{BandMeasurement, Detection, ObjectMeasurement, Screen, Settings, StopFlag, Summary};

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
    pub(crate) order: Option<Vec<(usize, usize)>>,
    /// What a larger run, of which these are one shard, has found.
    whole_run: Option<WholeRun>,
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

    /// Makes them one shard of a distributed run. They are then screened by that run's `adjustment`, and vetoed by its
    /// `candidates`, instead of by their own.
    #[must_use]
    pub fn into_shard_of(self, adjustment: Adjustment, candidates: FieldCandidates) -> Self {
        Self { whole_run: Some(WholeRun { adjustment, candidates }), ..self }
    }

    /// Its candidates before the vetoes.
    ///
    /// # Errors
    /// As [`screen_objects`](Self::screen_objects).
    pub fn field_candidates(&mut self, screen: &Screen) -> Result<FieldCandidates> {
        self.judge(screen)?.candidates(self)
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

    pub(super) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Classifies again from the stored features, with another model.
    ///
    /// # Errors
    /// If the model is for another preset, or needs a feature that was not stored.
    pub fn reclassify(&mut self, model: TrainedModel) -> Result<()> {
        let model = ModelInUse::new(model, &self.settings)?;
        self.warnings.extend(model.contradictions(&self.settings));
        model.record(&mut self.settings)?;
        self.settings.check_columns()?;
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
            let mut bands = Vec::with_capacity(object.bands.len());
            judge.judge(object, &mut bands);
            summary.add_detections(&bands);
            visit(bands)
        })?;
        Ok(summary)
    }

    pub(super) fn judge<'a>(&mut self, screen: &'a Screen) -> Result<Judge<'a>> {
        let whole_run = self.whole_run.clone();
        Judge::of_run(screen, self, whole_run)
    }
}

impl Run for MeasurementStore {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn has_ids(&self) -> bool {
        !matches!(self.kept, Kept::Memory(_))
    }

    fn tests(&mut self) -> Result<Tests> {
        #[cfg(feature = "parquet")]
        if let Kept::Parts(parts) = &self.kept {
            return parts.tests(&self.stop);
        }
        let mut tests = Tests::default();
        self.for_each_object(|object| {
            tests.log10_p.extend(object.bands.iter().filter_map(BandMeasurement::counted_log10_p));
            tests.has_fields |= object.bands.iter().any(|band| !band.field.is_empty());
            Ok(())
        })?;
        Ok(tests)
    }

    fn for_vetoes(&mut self, visit: &mut dyn FnMut(ObjectMeasurement) -> Result<()>) -> Result<()> {
        self.pass(true, visit)
    }
}
