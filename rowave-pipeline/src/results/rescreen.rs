//! Screening measurements that were made earlier.

use rowave_engine::Source;
use rowave_io::{Files, Inputs};

use crate::error::{Error, Result};
use crate::settings::flags::ColumnFlags;
use crate::settings::{CHOSEN, FITS, Given, Method, flag_of};
use crate::{MeasurementStore, Options, Screen, Settings};

impl Options {
    /// The global stage for measurements that were made earlier: the one that they were made for, with these
    /// options applied. A `model` classifies them again.
    ///
    /// # Errors
    /// If a value is wrong, or an option of the first stage is not as it was then.
    pub fn screen_for(&self, measured: &mut MeasurementStore) -> Result<Screen> {
        self.check_first_stage(measured.settings())?;
        let model = self.model()?;
        let screen = self.screen_as(measured.settings(), model.as_ref())?;
        let earlier = measured.settings().parse::<f64>("threshold");
        if measured.settings().get(CHOSEN).is_none()
            && !self.has("threshold")
            && earlier.is_some_and(|earlier| earlier != screen.threshold)
        {
            measured.warn(format!(
                "the parts do not say whether their threshold was their model's, and this model's {} replaces it. Pass --threshold to choose",
                screen.threshold
            ));
        }
        model.into_iter().try_for_each(|model| measured.reclassify(model))?;
        Ok(screen)
    }

    fn check_first_stage(&self, recorded: &Settings) -> Result<()> {
        let (given, columns) = (Given::parse(&self.0)?, ColumnFlags::parse(&self.0)?);
        let (mut method, mut wanted) = (Method::of_settings(recorded)?, recorded.clone());
        self.check_date_veto(method.event_fit)?;
        method.change(&given, &self.1)?;
        method.record(&mut wanted);
        given.flags.preset.into_iter().for_each(|preset| wanted.set("preset", preset));
        columns.all_features.into_iter().for_each(|all| wanted.set("all_features", all));
        if let Some(are_kept) = columns.coefficients {
            wanted.set("coefficients", if are_kept { method.shape.size() } else { 0 });
        }
        let lacks = |name: &&String| !recorded.features().any(|own| own == *name);
        let lacks_shape =
            |name: &&String| !recorded.list(FITS).any(|column| column.starts_with(&format!("{name}_")));
        if let Some(name) = given.flags.features.iter().flatten().find(lacks).or(given
            .flags
            .shapes
            .iter()
            .flatten()
            .find(lacks_shape))
        {
            return Err(Error::Setting(format!("the parts were fitted without `{name}`")));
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
