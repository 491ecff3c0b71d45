//! The strongest bump of one curve.

use rowave_curve::Direction;
use rowave_em::Fit;

use crate::bump::{Bump, Search};
use crate::series::Series;

/// The bump, and what it was found in.
pub(crate) struct StrongestBump {
    pub series: Series,
    pub bump: Bump,
    pub direction: Direction,
    /// The factor that makes the bump point upwards.
    pub sign: f64,
}

impl StrongestBump {
    pub(crate) fn new(fit: &Fit, wanted: Direction) -> Self {
        let series = Series::new(fit);
        let search = |(direction, sign): (Direction, f64)| {
            (
                Search::new(&series, series.value.iter().map(|y| sign * y).collect()).strongest(),
                direction,
                sign,
            )
        };
        let found = wanted.signs(fit.curve().kind()).map(search);
        let (bump, direction, sign) = found
            .max_by(|a, b| a.0.gain.total_cmp(&b.0.gain))
            .unwrap_or_else(|| search((Direction::Brighter, 1.0)));
        Self { series, bump, direction, sign }
    }
}
