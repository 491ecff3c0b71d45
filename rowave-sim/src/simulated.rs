use rowave_curve::{Band, LightCurve, Object};

use crate::Planted;

/// A simulated source with its truth.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated {
    /// What was observed in the first filter: magnitudes with errors, unless the simulator says otherwise.
    pub curve: LightCurve,
    /// That filter's name, which is empty if it is the only one.
    pub band: String,
    /// What was observed in the other filters.
    pub other_bands: Vec<Band>,
    /// The true peak, for an event.
    pub peak: Option<Planted>,
    /// The signal-to-noise ratio of all points together: `sqrt(Σ (signal / error)²)`.
    pub strength: f64,
    /// The number of points that the signal moves by more than two errors.
    pub points_above_noise: usize,
    /// The number of nights on which it moves the star by more than three times its scatter.
    pub clear_nights: usize,
    /// The most points of one night that it moves so, if it leaves at least as many of that night unmoved.
    pub clear_within_night: usize,
}

impl Simulated {
    /// All its bands, as an object of this id.
    pub fn into_object(self, id: impl Into<String>) -> Object {
        let first = Object::new(id).with_band(self.band, self.curve);
        self.other_bands
            .iter()
            .fold(first, |object, band| object.with_band(band.name(), band.curve().clone()))
    }
}
