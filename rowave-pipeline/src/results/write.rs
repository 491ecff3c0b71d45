//! Writing a run's measurements: with their verdicts as results, or as they are as a part.

use rayon::prelude::*;
use rowave_io::{Destination, TableWriter};

use super::blocks::{self, Gatherer};
#[cfg(feature = "parquet")]
use super::part::PartWriter;
use super::table::schema;
use crate::error::{Error, Result};
use crate::settings::flags::Choice;
use crate::settings::{ROWS, TESTS};
use crate::{Detection, MeasurementStore, ObjectMeasurement, Rows, Screen, Summary};

impl MeasurementStore {
    /// The second stage, written as a table. `watch` sees the objects that pass the screen, with the results of their bands together.
    ///
    /// # Errors
    /// As [`screen_objects`](Self::screen_objects), or if the table cannot be written.
    pub fn write_objects(
        &mut self,
        screen: &Screen,
        destination: &Destination,
        mut watch: impl FnMut(Vec<Detection>),
    ) -> Result<Summary> {
        self.write(screen, destination, false, &mut watch)
    }

    pub(crate) fn write(
        &mut self,
        screen: &Screen,
        destination: &Destination,
        watches_all: bool,
        watch: &mut dyn FnMut(Vec<Detection>),
    ) -> Result<Summary> {
        if screen.rows == Rows::All && self.settings().get(ROWS).is_some() {
            return Err(Error::Setting(
                "these objects were fitted with fewer --rows, so only the screened ones can have rows".into(),
            ));
        }
        let (columns, mut settings) =
            (self.settings().chosen_columns(&screen.columns)?, self.settings().clone());
        let judge = self.judge(screen)?;
        screen.record(&mut settings);
        if screen.rows != Rows::All {
            settings.set(ROWS, screen.rows.name());
            judge.tests.into_iter().for_each(|tests| settings.set(TESTS, tests));
        }
        let mut table = TableWriter::create(destination, &schema(&columns, &settings))?;
        let (mut gatherer, mut summary) = (Gatherer::new(&table), Summary::default());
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
            (PartWriter::create(destination, self.settings(), failures)?, Summary::default());
        let mut gatherer = Gatherer::new(&part.table);
        self.for_each_object(|object| {
            summary.add_object(object.bands.iter());
            gatherer.add(object).map_or(Ok(()), |all| part.write(all))
        })?;
        part.write(gatherer.rest())?;
        part.finish().map(|()| summary)
    }
}
