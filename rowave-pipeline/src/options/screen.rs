//! The options of the global stage.

use std::collections::BTreeMap;

use rowave_engine::Source;
use rowave_io::{Files, Inputs};

use super::Options;
use super::detector::change;
use crate::error::{Error, Result};
use crate::flags::{ColumnFlags, MethodFlags, RowFlags, ScreenFlags};
use crate::method::Method;
use crate::settings::flag_of;
use crate::{MeasurementStore, Screen, Settings};

impl Options {
    /// The global stage for measurements that were made earlier: the one that they were made for, with these
    /// options applied. A `model` classifies them again.
    ///
    /// # Errors
    /// If a value is wrong, or an option of the first stage is not as it was then.
    pub fn screen_for(&self, measured: &mut MeasurementStore) -> Result<Screen> {
        self.check_first_stage(measured.settings())?;
        let recorded = |name| Some((name, vec![measured.settings().get(name)?.to_owned()]));
        let mut rules: BTreeMap<_, _> =
            ScreenFlags::FLAGS.iter().filter_map(|flag| recorded(flag.name)).collect();
        let model = self.model()?;
        rules.extend(
            model
                .as_ref()
                .and_then(|model| model.threshold())
                .map(|threshold| ("threshold", vec![threshold.to_string()])),
        );
        rules.extend(self.0.clone());
        model.into_iter().try_for_each(|model| measured.reclassify(model))?;
        Self(rules).screen(Screen::default())
    }

    /// `screen` with the options of the global stage applied.
    pub(super) fn screen(&self, screen: Screen) -> Result<Screen> {
        let flags = ScreenFlags::parse(&self.0)?;
        let mut screen = flags.procedure.as_deref().into_iter().try_fold(screen, Screen::procedure_named)?;
        screen.fdr = flags.fdr.unwrap_or(screen.fdr);
        screen.threshold = flags.threshold.unwrap_or(screen.threshold);
        screen.veto_count = flags.veto_count.unwrap_or(screen.veto_count);
        screen.date_veto_count = flags.date_veto_count.or(screen.date_veto_count);
        screen.per = RowFlags::parse(&self.0)?.per.unwrap_or(screen.per);
        Ok(screen)
    }

    fn check_first_stage(&self, recorded: &Settings) -> Result<()> {
        let (flags, columns) = (MethodFlags::parse(&self.0)?, ColumnFlags::parse(&self.0)?);
        let (mut method, mut wanted) = (Method::of_settings(recorded)?, recorded.clone());
        change(&mut method, &flags)?;
        method.record(&mut wanted);
        flags.preset.into_iter().for_each(|preset| wanted.set("preset", preset));
        columns.all_features.into_iter().for_each(|all| wanted.set("all_features", all));
        if let Some(are_kept) = columns.coefficients {
            wanted.set("coefficients", if are_kept { method.shape.size() } else { 0 });
        }
        if recorded.has_reading() {
            wanted.record_reading(Files::new(&Inputs::default(), &self.read_options()?).options());
        }
        let first = wanted.differences(recorded).next().map(|(name, now, then)| {
            format!(
                "{} cannot be `{now}` now: it is decided when curves are fitted, when it was `{then}`",
                flag_of(name)
            )
        });
        first.map_or(Ok(()), |message| Err(Error::Setting(message)))
    }
}
