//! What real surveys do to their stars, beyond independent noise.

use crate::error::within;
use crate::{Random, SimError};

/// The faults of a survey's photometry. The default has none. Shares of stars are chances, drawn for each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Troubles {
    /// The size of an offset that all exposures of a visit share, in errors.
    pub visit_noise: f64,
    /// The typical size of a drift within a night of 20 exposures or more, in errors.
    pub night_drift: f64,
    /// The standard deviation of the logarithm of each season's noise, which the errors do not show.
    pub season_noise: f64,
    /// The share of visits that are off by 3 to 40 errors, mostly upwards. A third run into the next visit.
    pub bad_nights: f64,
    /// By how many times its errors the noise exceeds them.
    pub excess_noise: f64,
    /// The share of stars whose zero point changes once or twice, as with a new reference image or camera.
    pub steps: f64,
    /// The share of stars with one season, or a part of one, that is off as a whole.
    pub offset_seasons: f64,
    /// The share of stars that merge with a neighbour on nights of bad seeing, which some seasons have more of.
    pub blends: f64,
    /// The share of stars that saturate, so that their visits scatter widely and with long tails.
    pub saturation: f64,
    /// The share of stars beside a bright one, whose stray light spoils runs of their exposures.
    pub ghosts: f64,
    /// The share of stars on a host galaxy, of whose light each night's seeing lets in more or less.
    pub hosts: f64,
    /// The number of named segments beyond the first, each with its own zero point.
    pub segments: usize,
    /// Whether a point fainter than three errors is given only as an upper limit.
    pub limits: bool,
}

impl Troubles {
    /// Those of some survey, from clean to troubled.
    pub(crate) fn varied(random: &mut Random) -> Self {
        let mut sometimes = |chance: f64, low: f64, high: f64| {
            if random.chance(chance) { random.log_uniform(low, high) } else { 0.0 }
        };
        let (visit_noise, season_noise) = (sometimes(0.7, 0.1, 2.0), sometimes(0.4, 0.1, 0.7));
        let (bad_nights, excess_noise) = (sometimes(0.5, 0.003, 0.06), sometimes(0.5, 0.1, 2.0));
        let segments = sometimes(0.04, 1.0, 5.0) as usize;
        let (steps, offset_seasons, blends, saturation, ghosts, hosts) = (0.1, 0.16, 0.08, 0.06, 0.04, 0.12);
        Self {
            visit_noise,
            night_drift: 0.5 * visit_noise,
            season_noise,
            bad_nights,
            excess_noise,
            steps,
            offset_seasons,
            blends,
            saturation,
            ghosts,
            hosts,
            segments,
            limits: random.chance(0.05),
        }
    }

    pub(crate) fn check(&self) -> Result<(), SimError> {
        within("noise of a visit", self.visit_noise, 0.0, 100.0)?;
        within("drift within a night", self.night_drift, 0.0, 100.0)?;
        within("spread of the seasons' noise", self.season_noise, 0.0, 2.0)?;
        within("excess of the noise", self.excess_noise, 0.0, 100.0)?;
        within("number of further segments", self.segments as f64, 0.0, 100.0)?;
        within("share of bad nights", self.bad_nights, 0.0, 0.5)?;
        within("share of stars with steps", self.steps, 0.0, 1.0)?;
        within("share of stars with an offset season", self.offset_seasons, 0.0, 1.0)?;
        within("share of blends", self.blends, 0.0, 1.0)?;
        within("share of saturated stars", self.saturation, 0.0, 1.0)?;
        within("share of stars with ghosts", self.ghosts, 0.0, 1.0)?;
        within("share of stars with hosts", self.hosts, 0.0, 1.0)
    }
}
