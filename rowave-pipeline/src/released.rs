//! The interface that works band by band, as thin adapters, and the other names of some types.

use std::collections::{BTreeMap, HashMap};

use rowave_curve::{NamedCurve, Object};
use rowave_io::{Destination, Scan};
use rowave_screen::Adjustment;

/// Another name for [`BandMeasurement`].
pub use crate::BandMeasurement as Measurement;
/// Another name for [`MeasurementStore`].
pub use crate::MeasurementStore as Measured;
use crate::error::Result;
use crate::{
    BandMeasurement, Detection, Detector, MeasurementStore, Options, Screen, StopFlag, Summary, Trained,
};

/// The objects that curves make up, and for each curve the place of its object and its place in that. Curves of
/// one id are one object until a band comes again. Those without an id each stand alone.
fn gather(curves: &[NamedCurve]) -> (Vec<Object>, Vec<(usize, usize)>) {
    let (mut members, mut latest) = (Vec::<Vec<&NamedCurve>>::new(), HashMap::new());
    let join = |curve| {
        let curve: &NamedCurve = curve;
        let has_room = |&place: &usize| {
            !curve.id().is_empty() && members[place].iter().all(|other| other.band() != curve.band())
        };
        let place = latest.get(curve.id()).copied().filter(has_room).unwrap_or(members.len());
        latest.insert(curve.id(), place);
        members.resize(members.len().max(place + 1), Vec::new());
        members[place].push(curve);
        (place, members[place].len() - 1)
    };
    let places = curves.iter().map(join).collect();
    let object = |bands: Vec<&NamedCurve>| {
        let field = bands.iter().map(|band| band.field()).find(|field| !field.is_empty());
        let object = Object::new(bands[0].id()).in_field(field.unwrap_or_default());
        bands.iter().fold(object, |object, band| object.with_band(band.band(), band.curve().clone()))
    };
    (members.into_iter().map(object).collect(), places)
}

impl Detector {
    /// Both stages, on curves in memory. Those of one id, in different bands, are one object. There is a result
    /// for each curve, in their order.
    ///
    /// # Errors
    /// As [`detect_objects`](Self::detect_objects).
    pub fn detect(&self, curves: &[NamedCurve]) -> Result<Vec<Detection>> {
        self.measure_all(curves).detections(self.screen())
    }

    /// The first stage, on curves in memory, which make objects as for [`detect`](Self::detect).
    pub fn measure_all(&self, curves: &[NamedCurve]) -> MeasurementStore {
        let (objects, places) = gather(curves);
        self.measure_objects(&objects).in_order(places)
    }

    /// [`measure_source`](Self::measure_source), on files.
    ///
    /// # Errors
    /// As that.
    pub fn measure_files(&self, scan: &Scan) -> Result<MeasurementStore> {
        self.measure_source(scan.engine())
    }

    /// The first stage, on an object of one band.
    pub fn measure(&self, named: &NamedCurve) -> BandMeasurement {
        self.measure_object(&named.clone().into()).bands.swap_remove(0)
    }
}

impl MeasurementStore {
    /// Visits each band in order.
    ///
    /// # Errors
    /// As [`for_each_object`](Self::for_each_object).
    pub fn for_each(&mut self, visit: impl FnMut(BandMeasurement) -> Result<()>) -> Result<()> {
        let mut rows = InOrder::new(self.order.clone(), visit);
        self.for_each_object(|object| rows.add(object.bands))?;
        rows.finish()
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

    /// Makes them one shard of a distributed run. They are then screened by that run's `adjustment`, and
    /// vetoed by its number of candidate objects in each field, instead of by their own.
    #[must_use]
    pub fn into_shard(self, adjustment: Adjustment, candidates_by_field: BTreeMap<String, u64>) -> Self {
        self.into_shard_of(adjustment, candidates_by_field.into())
    }

    fn in_order(mut self, order: Vec<(usize, usize)>) -> Self {
        self.order = Some(order).filter(|order| !order.is_sorted());
        self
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

impl Options {
    /// Runs their [`training`](Self::training), with the labelled curves of a scan.
    ///
    /// # Errors
    /// As that, and as [`TrainingJob::run`](crate::TrainingJob::run).
    pub fn train(&self, labelled: Option<(&Scan, &[(String, String)])>, stop: &StopFlag) -> Result<Trained> {
        self.training(labelled.is_some())?.run(labelled.map(|(scan, labels)| (scan.engine(), labels)), stop)
    }
}
