use std::collections::{BTreeMap, BTreeSet};

use rowave_curve::Dropped;

use crate::{BandMeasurement, Detection, FieldCandidates, Screen, Status, VetoReason};

/// The counts of a run. A curve is one band of one object.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// All objects.
    pub objects: u64,
    /// Those with a band that passed the screen.
    pub screened_objects: u64,
    /// Those that the classifier accepted and a veto then removed.
    pub vetoed_objects: u64,
    /// Those of them that peak on one date with others of their field.
    pub date_vetoed_objects: u64,
    /// Those that are candidates.
    pub candidate_objects: u64,
    /// Their events that are.
    pub candidate_events: u64,
    /// All curves, fitted or not.
    pub curves: u64,
    /// Their points.
    pub points: u64,
    /// Their upper limits.
    pub limits: u64,
    /// The rows that are no points. Upper limits are among the flagged.
    pub dropped: Dropped,
    /// The curves that were not fitted, by cause.
    pub skipped: BTreeMap<Status, u64>,
    /// The curves that passed the screen.
    pub screened: u64,
    /// Those that the classifier accepted and the veto then removed.
    pub vetoed: u64,
    /// The fields that they lie in.
    pub vetoed_fields: BTreeSet<String>,
    /// The curves that are candidates.
    pub candidates: u64,
    /// The candidates that are in no field.
    without_field: FieldCandidates,
}

impl Summary {
    /// The curves that were fitted.
    pub fn fitted(&self) -> u64 {
        self.curves - self.skipped.values().sum::<u64>()
    }

    /// What is doubtful about a run with this `screen`.
    pub fn warnings(&self, screen: &Screen) -> Vec<String> {
        /// So many objects of one point each are no accident.
        const MANY: u64 = 10;
        let are_points = self.objects >= MANY && self.points > 0 && self.points <= self.curves;
        let of_ids = are_points.then(|| "no curve has more than about one point, so the id may name a measurement. Name the object's with --id-column, or pass --id-column none".into());
        self.without_field.warning(screen).into_iter().chain(of_ids).collect()
    }

    pub(crate) fn absorb(&mut self, more: Self) {
        self.objects += more.objects;
        self.screened_objects += more.screened_objects;
        self.vetoed_objects += more.vetoed_objects;
        self.date_vetoed_objects += more.date_vetoed_objects;
        self.candidate_objects += more.candidate_objects;
        self.candidate_events += more.candidate_events;
        self.curves += more.curves;
        self.points += more.points;
        self.limits += more.limits;
        self.dropped += more.dropped;
        more.skipped
            .into_iter()
            .for_each(|(status, count)| *self.skipped.entry(status).or_default() += count);
        self.screened += more.screened;
        self.vetoed += more.vetoed;
        self.vetoed_fields.extend(more.vetoed_fields);
        self.candidates += more.candidates;
        self.without_field.merge(more.without_field);
    }

    pub(crate) fn add_object<'a>(&mut self, bands: impl Iterator<Item = &'a BandMeasurement>) {
        self.objects += 1;
        for band in bands {
            self.curves += 1;
            self.points += band.n_obs;
            self.limits += band.n_limits;
            self.dropped += band.dropped;
            if band.status != Status::Ok {
                *self.skipped.entry(band.status).or_default() += 1;
            }
        }
    }

    pub(crate) fn add_detections(&mut self, bands: &[Detection]) {
        self.add_object(bands.iter().map(Detection::measurement));
        for (curves, objects, holds) in [
            (
                &mut self.screened,
                &mut self.screened_objects,
                Detection::is_screened as fn(&Detection) -> bool,
            ),
            (&mut self.vetoed, &mut self.vetoed_objects, Detection::is_vetoed),
            (&mut self.candidates, &mut self.candidate_objects, Detection::is_candidate),
        ] {
            let count = bands.iter().filter(|band| holds(band)).count() as u64;
            (*curves, *objects) = (*curves + count, *objects + count.min(1));
        }
        self.candidate_events += bands.iter().map(Detection::n_events).max().unwrap_or(0) as u64;
        let unplaced = bands.iter().filter(|band| band.candidate && band.measurement.field.is_empty());
        self.without_field.add(&unplaced.map(Detection::measurement).collect::<Vec<_>>());
        self.date_vetoed_objects += u64::from(bands.iter().any(|band| band.veto == Some(VetoReason::Date)));
        self.vetoed_fields
            .extend(bands.iter().filter(|band| band.is_vetoed()).map(|band| band.measurement.field.clone()));
    }
}
