use std::sync::Arc;

use rowave_curve::LightCurve;

use crate::error::within;
use crate::{Random, SimError};

const YEAR: f64 = 365.25;
/// Simulated times are modified Julian dates from this one on.
const FIRST_NIGHT: f64 = 49_000.0;
const MIN_POINTS: usize = 10;
const MAX_POINTS: f64 = 1e7;

/// A ground-based survey's calendar. The default is like MACHO's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Seasons {
    /// The number of years, each with one season.
    pub years: usize,
    /// The days of each year in which the field can be seen.
    pub season_days: f64,
    /// The share of nights that are clear. Weather comes in spells of a few nights.
    pub clear_share: f64,
    /// The fewest and the most points of a curve. They fall on clear nights at random, so a night can have several.
    pub points: (usize, usize),
}

impl Default for Seasons {
    fn default() -> Self {
        Self { years: 7, season_days: 300.0, clear_share: 0.6, points: (700, 1200) }
    }
}

impl Seasons {
    /// A calendar of 2 to 14 years and 50 to 5000 points.
    fn varied(random: &mut Random) -> Self {
        let points = random.log_uniform(50.0, 5000.0) as usize;
        let (years, season_days) = (random.log_uniform(2.0, 15.0) as usize, random.uniform(90.0, YEAR));
        Self { years, season_days, clear_share: random.uniform(0.3, 0.9), points: (points, points) }
    }

    /// Each year is observed at its own rate, whose logarithm has the standard deviation `unevenness`.
    fn draw(&self, unevenness: f64, random: &mut Random) -> Vec<f64> {
        const WEATHER_CHANGE: f64 = 0.4;
        let (mut nights, mut clear) = (Vec::new(), true);
        for year in 0..self.years {
            let tickets = if unevenness > 0.0 {
                (4.0 * (unevenness * random.normal()).exp()).clamp(1.0, 40.0)
            } else {
                1.0
            };
            for day in 0..self.season_days as usize {
                let night = FIRST_NIGHT + (year as f64 * YEAR).floor() + day as f64;
                nights.extend(std::iter::repeat_n(night, if clear { tickets as usize } else { 0 }));
                if random.chance(WEATHER_CHANGE) {
                    clear = random.chance(self.clear_share);
                }
            }
        }
        let count = self.points.0 + random.index(self.points.1 - self.points.0 + 1);
        (0..count).map(|_| nights[random.index(nights.len())] + random.uniform(0.35, 0.7)).collect()
    }
}

/// When stars are observed. Each curve draws its own times. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Cadence(pub(crate) Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Seasonal(Seasons),
    /// With the standard deviation of the logarithm of each year's rate.
    Uneven(Seasons, f64),
    Regular {
        points: usize,
        interval: f64,
    },
    /// Regular within windows of 72 days, twice a year, as a satellite sees the Galactic bulge.
    Windows {
        points: usize,
        windows: usize,
    },
    Unbroken {
        points: usize,
        days: f64,
    },
    Varied,
    Copied(Arc<[LightCurve]>),
}

impl Cadence {
    /// Like MACHO's: 700 to 1200 points in seven seasons of 300 days.
    pub fn macho() -> Self {
        Self(Kind::Seasonal(Seasons::default()))
    }

    /// Like EROS-2's: 800 to 1000 points in seven seasons of 240 days, at a clearer site.
    pub fn eros2() -> Self {
        Self(Kind::Seasonal(Seasons { years: 7, season_days: 240.0, clear_share: 0.75, points: (800, 1000) }))
    }

    /// Like Rubin's main survey so far as a search sees it: 100 to 200 visits in six seasons of 200 days. Observe it
    /// with [`Schedule::rubin`](crate::Schedule::rubin).
    pub fn rubin() -> Self {
        Self(Kind::Seasonal(Seasons { years: 6, season_days: 200.0, clear_share: 0.7, points: (100, 200) }))
    }

    /// `points` that are `interval` days apart, as from space.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn regular(points: usize, interval: f64) -> Result<Self, SimError> {
        within("number of points", points as f64, 1.0, MAX_POINTS)?;
        within("interval", interval, 1e-6, 1e3)?;
        Ok(Self(Kind::Regular { points, interval }))
    }

    /// `points` that are evenly spaced within `windows` of 72 days, twice a year, as a satellite sees the Galactic bulge.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn windows(points: usize, windows: usize) -> Result<Self, SimError> {
        within("number of points", points as f64, 1.0, MAX_POINTS)?;
        within("number of windows", windows as f64, 1.0, 100.0)?;
        Ok(Self(Kind::Windows { points, windows }))
    }

    /// Another calendar for each curve: 50 to 5000 points in 2 to 14 seasons of 90 to 365 days, some of them
    /// observed much more often than others.
    pub fn varied() -> Self {
        Self(Kind::Varied)
    }

    /// Any calendar of seasons.
    ///
    /// # Errors
    /// If a number of the calendar is out of range.
    pub fn seasonal(seasons: Seasons) -> Result<Self, SimError> {
        within("number of years", seasons.years as f64, 1.0, 200.0)?;
        within("length of a season", seasons.season_days, 1.0, YEAR)?;
        within("share of clear nights", seasons.clear_share, 0.01, 1.0)?;
        within("least number of points", seasons.points.0 as f64, 1.0, MAX_POINTS)?;
        within("greatest number of points", seasons.points.1 as f64, seasons.points.0 as f64, MAX_POINTS)?;
        Ok(Self(Kind::Seasonal(seasons)))
    }

    /// `points` at random within `days`, without seasons or nights.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn unbroken(points: usize, days: f64) -> Result<Self, SimError> {
        within("number of points", points as f64, 1.0, MAX_POINTS)?;
        within("number of days", days, 1e-3, 1e5)?;
        Ok(Self(Kind::Unbroken { points, days }))
    }

    /// The times, errors and median brightness of one of `curves`, picked at random. Times should be in days.
    ///
    /// # Errors
    /// If no curve has ten points at more than one time.
    pub fn copied_from(curves: impl IntoIterator<Item = LightCurve>) -> Result<Self, SimError> {
        let usable: Arc<[_]> =
            curves.into_iter().filter(|curve| curve.len() >= MIN_POINTS && curve.span() > 0.0).collect();
        if usable.is_empty() { Err(SimError::NoCadence(MIN_POINTS)) } else { Ok(Self(Kind::Copied(usable))) }
    }

    /// The calendar, if this is a cadence of seasons.
    pub fn seasons(&self) -> Option<&Seasons> {
        if let Kind::Seasonal(seasons) = &self.0 { Some(seasons) } else { None }
    }

    pub(crate) fn describe(&self) -> String {
        match &self.0 {
            Kind::Seasonal(Seasons { years, season_days, clear_share, points: (fewest, most) }) => format!(
                "{fewest} to {most} points in {years} seasons of {season_days} days, with {clear_share} of the nights clear"
            ),
            Kind::Unbroken { points, days } => format!("{points} points in {days} days without gaps"),
            Kind::Regular { points, interval } => format!("{points} points, {interval} days apart"),
            Kind::Windows { points, windows } => format!("{points} points in {windows} windows"),
            Kind::Uneven(seasons, _) => format!("{} uneven seasons", seasons.years),
            Kind::Varied => "50 to 5000 points in 2 to 14 uneven seasons".into(),
            Kind::Copied(curves) => format!("the times and errors of {} given curves", curves.len()),
        }
    }

    /// Ascending times, and the curve that they were copied from.
    pub(crate) fn draw(&self, random: &mut Random) -> (Vec<f64>, Option<&LightCurve>) {
        let mut time: Vec<f64> = match &self.0 {
            Kind::Seasonal(seasons) => seasons.draw(0.0, random),
            Kind::Uneven(seasons, unevenness) => seasons.draw(*unevenness, random),
            Kind::Regular { points, interval } => {
                (0..*points).map(|i| FIRST_NIGHT + interval * i as f64).collect()
            }
            Kind::Windows { points, windows } => {
                let progress = (0..*points).map(|i| (i * windows) as f64 / *points as f64);
                progress.map(|done| FIRST_NIGHT + 0.5 * YEAR * done.floor() + 72.0 * done.fract()).collect()
            }
            Kind::Varied => Seasons::varied(random).draw(random.uniform(0.0, 1.2), random),
            Kind::Unbroken { points, days } => {
                (0..*points).map(|_| FIRST_NIGHT + random.uniform(0.0, *days)).collect()
            }
            Kind::Copied(curves) => {
                let curve = &curves[random.index(curves.len())];
                return (curve.time().to_vec(), Some(curve));
            }
        };
        time.sort_unstable_by_key(|t| t.to_bits());
        (time, None)
    }
}
