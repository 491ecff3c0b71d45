//! Settings as text. Each job adds a method that sets it up from them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rowave_classify::{TrainedModel, Trainer};
use rowave_io::{IoError, Profile, ReadOptions};

use super::{DetectorBuilder, Given, Plugins, Recipe, Screen, Settings};
use crate::error::{Error, Result, by_name};
use crate::settings::flags::{
    CadenceFlags, ColumnFlags, EfficiencyFlags, Flag, MethodFlags, ProgramFlags, ReadingFlags, RowFlags,
    ScreenFlags, Task,
};

/// Settings as they were given, under the names of the command's flags with underscores for hyphens. It is how
/// both front ends set up a job, and suits any program that reads its settings from a file. Each method takes
/// the options that concern it, in the types of their [`Flag`]s. Two have no flag: `model_json` and
/// `basis_matrix` stand in place of files.
///
/// ```
/// let mut options = rowave_pipeline::Options::default();
/// options.set("preset", "paper")?.set("wavelet", "db4")?.set("fdr", 0.001)?;
/// assert_eq!(options.detector()?.settings().get("basis"), Some("db4"));
/// # Ok::<(), rowave_pipeline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(pub(crate) BTreeMap<&'static str, Vec<String>>, pub(crate) Plugins);

impl Options {
    /// None is set yet, and they can name these `plugins`.
    pub fn with_plugins(plugins: Plugins) -> Self {
        Self(BTreeMap::new(), plugins)
    }

    /// Sets one option. A wrong value is an error when the option is used.
    ///
    /// # Errors
    /// If no task has an option of this name.
    pub fn set(&mut self, name: &str, value: impl ToString) -> Result<&mut Self> {
        self.set_list(name, [value])
    }

    /// Sets an option that takes several values, such as `event_kinds`.
    ///
    /// # Errors
    /// If no task has an option of this name.
    pub fn set_list(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> Result<&mut Self> {
        let tasks = || Task::ALL.iter().map(|(_, task)| *task);
        let Some(flag) = tasks().find_map(|task| task.flag(name)) else {
            let known =
                Vec::from_iter(tasks().flat_map(Task::flags).map(Flag::name).collect::<BTreeSet<_>>());
            return Err(Error::Setting(format!(
                "there is no option `{name}`; use one of: {}",
                known.join(", ")
            )));
        };
        self.0.insert(flag.name, values.into_iter().map(|value| value.to_string()).collect());
        self.0.retain(|_, values| !values.is_empty());
        Ok(self)
    }

    /// Whether the option of this name is set.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The parts that they choose.
    pub(crate) fn builder(&self) -> Result<DetectorBuilder> {
        self.1.check()?;
        let (given, columns, model) = (Given::parse(&self.0)?, ColumnFlags::parse(&self.0)?, self.model()?);
        let preset = match (given.flags.preset, &model) {
            (None, Some(model)) => model.preset().parse()?,
            (preset, _) => preset.unwrap_or_default(),
        };
        Ok(model
            .into_iter()
            .fold(DetectorBuilder::of(Recipe::of(preset)), DetectorBuilder::model)
            .given(given, &self.1)
            .screen(self.change(Screen::knowing(&self.1))?)
            .all_features(columns.all_features.unwrap_or(false))
            .coefficients(columns.coefficients.unwrap_or(false)))
    }

    pub(crate) fn model(&self) -> Result<Option<TrainedModel>> {
        let trainers = self.1.trainers();
        let read = |text: &str| {
            TrainedModel::from_json_with(text, &trainers.iter().map(|trainer| &**trainer).collect::<Vec<_>>())
        };
        let load = |path: &Path| {
            let text = std::fs::read_to_string(path).map_err(|error| IoError::system(path, error))?;
            Ok(read(&text).map_err(|error| IoError::invalid(path, error))?)
        };
        let (file, text) = (MethodFlags::parse(&self.0)?.model, ProgramFlags::parse(&self.0)?.model_json);
        file.as_deref().map(load).or(text.map(|text| Ok(read(&text)?))).transpose()
    }

    /// The trainer of this name.
    pub(crate) fn trainer_named(&self, name: &str) -> Result<Arc<dyn Trainer>> {
        by_name("classifier", name, self.1.trainers(), |trainer| trainer.name().into())
    }

    /// `screen`, with what they set of the global stage.
    fn change(&self, screen: Screen) -> Result<Screen> {
        let mut screen = screen.with_flags(&ScreenFlags::parse(&self.0)?)?;
        screen.kept = ReadingFlags::parse(&self.0)?.keep_column.unwrap_or_default().0;
        let RowFlags { per, columns } = RowFlags::parse(&self.0)?;
        let screen = ColumnFlags::parse(&self.0)?.rows.into_iter().fold(screen, Screen::rows);
        Ok(per.into_iter().fold(screen.columns(columns.unwrap_or_default()), Screen::per))
    }

    /// The global stage of a run that was `recorded`, with what they set of it, and for another `model` if any.
    pub(crate) fn screen_as(&self, recorded: &Settings, model: Option<&TrainedModel>) -> Result<Screen> {
        let mut screen =
            self.change(Screen::knowing(&self.1).as_recorded(recorded, self.has("procedure"))?)?;
        model.into_iter().try_for_each(|model| screen.follow(model))?;
        Ok(screen)
    }

    /// Which columns to read.
    ///
    /// # Errors
    /// If an option of reading has a wrong value, or the profile is wrong.
    pub fn read_options(&self) -> Result<ReadOptions> {
        let (flags, mut read) = (ReadingFlags::parse(&self.0)?, ReadOptions::default());
        read.values = flags.values;
        read.keep_flagged = flags.keep_flagged.unwrap_or(false);
        read.id_column = flags.id_column.map(|columns| columns.join(","));
        read.time_column = flags.time_column;
        read.value_column = flags.value_column;
        read.error_column = flags.error_column;
        read.band_column = flags.band_column;
        read.field_column = flags.field_column;
        read.segment_column = flags.segment_column;
        read.limit_column = flags.limit_column;
        read.flag_column = flags.flag_column.map(|columns| columns.join(","));
        read.zero_point_column = flags.zero_point_column;
        read.ra_column = flags.ra_column;
        read.dec_column = flags.dec_column;
        read.keep_columns = flags.keep_column.unwrap_or_default().0;
        read.profile = flags.profile.map(Profile::load).transpose()?;
        read.as_of = flags.as_of;
        read.time_unit = flags.time_unit;
        read.encoding = flags.encoding;
        Ok(read)
    }

    /// The files and folders that the options name, which a job reads besides its inputs.
    ///
    /// # Errors
    /// If an option of the method or the cadence has a wrong value.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        let (method, cadence) = (MethodFlags::parse(&self.0)?, CadenceFlags::parse(&self.0)?);
        Ok(method
            .model
            .into_iter()
            .chain(method.basis_file)
            .chain(ReadingFlags::parse(&self.0)?.profile)
            .chain(cadence.cadence_from.unwrap_or_default())
            .chain(EfficiencyFlags::parse(&self.0)?.results.unwrap_or_default())
            .collect())
    }
}
