use serde::{Deserialize, Serialize};

/// A place on the sky, in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    ra: f64,
    dec: f64,
}

impl Position {
    /// `None` unless it is on the sky. A right ascension may count from -180.
    pub fn new(ra: f64, dec: f64) -> Option<Self> {
        let is_on_sky = (-180.0..=360.0).contains(&ra) && (-90.0..=90.0).contains(&dec);
        is_on_sky
            .then(|| Self { ra: if (0.0..360.0).contains(&ra) { ra } else { (ra + 360.0) % 360.0 }, dec })
    }

    /// The right ascension, from 0 up to 360.
    pub fn ra(self) -> f64 {
        self.ra
    }

    /// The declination.
    pub fn dec(self) -> f64 {
        self.dec
    }
}
