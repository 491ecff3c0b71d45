//! The interface that works band by band, as thin adapters, and the other names of some types.

use std::collections::HashMap;

use rowave_curve::{NamedCurve, Object};
use rowave_io::Scan;

/// Another name for [`BandMeasurement`].
pub use crate::BandMeasurement as Measurement;
/// Another name for [`MeasurementStore`].
pub use crate::MeasurementStore as Measured;
use crate::error::Result;
use crate::{BandMeasurement, Detection, Detector, MeasurementStore, Options, StopFlag, Trained};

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

impl Options {
    /// Runs their [`training`](Self::training), with the labelled curves of a scan.
    ///
    /// # Errors
    /// As that, and as [`TrainingJob::run`](crate::TrainingJob::run).
    pub fn train(&self, labelled: Option<(&Scan, &[(String, String)])>, stop: &StopFlag) -> Result<Trained> {
        self.training(labelled.is_some())?.run(labelled.map(|(scan, labels)| (scan.engine(), labels)), stop)
    }
}
