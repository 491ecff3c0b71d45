//! Another survey for each source, of any of the kinds that rowave meets. Models that suit all are trained on it.

use crate::cadence::Kind;
use crate::{Cadence, Photometry, Random, Schedule, Seasons, Signal, Troubles};

/// The kinds of survey.
#[derive(Clone, Copy)]
enum Survey {
    /// One filter, as by the microlensing surveys.
    Monitoring,
    /// A few exposures on each of a few nights a year.
    Asteroids,
    /// A short or sparse record, with some nights of continuous coverage.
    Short,
    /// Two or three filters.
    Transients,
    /// Six sparse filters, in clean difference photometry.
    Deep,
    /// One season from several sites.
    DenseSeason,
    /// One season of four or five filters at once, in difference photometry.
    ShortSeason,
    /// A decade of short seasons, in five filters at once.
    SparseDecade,
    /// A satellite that sweeps the sky, and sees a bright star a few times now and then.
    Sweeping,
    /// A satellite that stares, without nights.
    Staring,
    /// Exposures all night long, for a season.
    AllNight,
}

use Survey::*;

/// Each kind's share of the sources, of those that abound only in deep surveys, and of those that are over within hours.
const SHARES: [(Survey, [f64; 3]); 11] = [
    (Monitoring, [0.18, 0.02, 0.1]),
    (Asteroids, [0.19, 0.04, 0.05]),
    (Short, [0.14, 0.02, 0.25]),
    (Transients, [0.13, 0.03, 0.0]),
    (Deep, [0.12, 0.57, 0.0]),
    (DenseSeason, [0.05, 0.0, 0.1]),
    (ShortSeason, [0.06, 0.02, 0.0]),
    (SparseDecade, [0.02, 0.29, 0.0]),
    (Sweeping, [0.05, 0.01, 0.0]),
    (Staring, [0.05, 0.0, 0.25]),
    (AllNight, [0.01, 0.0, 0.25]),
];

impl Survey {
    fn draw(signal: &dyn Signal, random: &mut Random) -> Self {
        let (mut left, column) =
            (random.uniform(0.0, 1.0), if signal.is_brief() { 2 } else { usize::from(signal.needs_depth()) });
        let is_reached = |(_, shares): &&(Self, [f64; 3])| {
            left -= shares[column];
            left < 0.0
        };
        SHARES.iter().find(is_reached).map_or(Monitoring, |entry| entry.0)
    }
}

/// All that describes how one source is observed.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub cadence: Cadence,
    pub schedule: Schedule,
    pub photometry: Photometry,
    pub troubles: Troubles,
    pub in_flux: bool,
    /// Whether a flux is given less that of a reference image.
    pub is_difference: bool,
    pub has_errors: bool,
    /// Whether what is too faint to detect is left out, without a limit.
    pub drops_faint: bool,
}

impl Setting {
    /// A survey that could well see `signal`.
    pub(crate) fn mixed(signal: &dyn Signal, random: &mut Random) -> Self {
        let (mut schedule, mut photometry, mut troubles) =
            (Schedule::default(), Photometry::varied(random), Troubles::varied(random));
        (photometry.trend, photometry.red_noise) =
            (random.log_uniform(0.03, 2.0), random.log_uniform(0.03, 1.0));
        let seasons = |random: &mut Random, visits: (f64, f64), years: (f64, f64)| {
            let (points, years) = (
                random.log_uniform(visits.0, visits.1) as usize,
                random.log_uniform(years.0, years.1) as usize,
            );
            let seasons = Seasons {
                years,
                season_days: random.uniform(100.0, 300.0),
                clear_share: random.uniform(0.3, 0.9),
                points: (points, points),
            };
            Kind::Uneven(seasons, random.uniform(0.0, 1.0))
        };
        let short_seasons = |random: &mut Random, visits: (f64, f64), years: usize, days: (f64, f64)| {
            let (points, season_days) =
                (random.log_uniform(visits.0, visits.1) as usize, random.uniform(days.0, days.1));
            Kind::Uneven(
                Seasons { years, season_days, clear_share: 0.8, points: (points, points) },
                random.uniform(0.3, 1.2),
            )
        };
        let (survey, mut flux_share) = (Survey::draw(signal, random), 0.15);
        if matches!(survey, Deep | ShortSeason | SparseDecade | Sweeping | Staring) && random.chance(0.7) {
            (troubles, photometry.red_noise, photometry.trend) = (Troubles::default(), 0.0, 0.0);
        }
        let kind = match survey {
            Monitoring => {
                schedule.bursts = if random.chance(0.2) { 1 + random.index(3) } else { 0 };
                seasons(random, (100.0, 1500.0), (2.0, 13.0))
            }
            Asteroids => {
                schedule.exposures = 2 + random.index(4);
                seasons(random, (15.0, 130.0), (4.0, 11.0))
            }
            Short => {
                schedule.bursts = if random.chance(0.5) { 1 + random.index(4) } else { 0 };
                seasons(random, (20.0, 120.0), (1.0, 4.0))
            }
            Transients => {
                (schedule.filters, schedule.colour_share, flux_share) =
                    (2 + random.index(2), random.uniform(0.0, 1.0), 0.4);
                troubles.hosts = 0.4;
                schedule.exposures = if random.chance(0.25) { 4 } else { 1 };
                seasons(random, (25.0, 400.0), (2.0, 7.0))
            }
            Deep => {
                (schedule, flux_share) = (Schedule::rubin(), 0.9);
                seasons(random, (30.0, 300.0), (3.0, 11.0))
            }
            DenseSeason => {
                (schedule.filters, schedule.colour_share, flux_share) = (1 + random.index(3), 1.0, 0.7);
                schedule.exposures = 1 + random.index(3);
                seasons(random, (100.0, 900.0), (1.0, 2.0))
            }
            AllNight => {
                schedule.exposures = 8 + random.index(33);
                short_seasons(random, (15.0, 70.0), 1, (20.0, 90.0))
            }
            ShortSeason => {
                (schedule.filters, schedule.colour_share, schedule.all_filters) =
                    (4 + random.index(2), 0.9, true);
                flux_share = 1.0;
                short_seasons(random, (12.0, 40.0), 1, (70.0, 180.0))
            }
            SparseDecade => {
                (schedule.filters, schedule.colour_share, schedule.all_filters) = (5, 1.0, true);
                let years = 6 + random.index(6);
                short_seasons(random, (15.0, 100.0), years, (60.0, 110.0))
            }
            Sweeping => {
                (schedule.filters, schedule.colour_share, schedule.all_filters) =
                    (1 + random.index(3), 1.0, true);
                (schedule.exposures, photometry.magnitudes) = (1 + random.index(4), (12.0, 19.0));
                let years = 2 + random.index(4);
                short_seasons(random, (15.0, 70.0), years, (360.0, 365.0))
            }
            Staring => {
                (troubles.visit_noise, troubles.bad_nights, troubles.offset_seasons) = (0.0, 0.0, 0.0);
                flux_share = 0.8;
                if random.chance(0.35) {
                    Kind::Windows {
                        points: random.log_uniform(1500.0, 5000.0) as usize,
                        windows: 2 + random.index(5),
                    }
                } else {
                    Kind::Regular {
                        points: random.log_uniform(300.0, 3000.0) as usize,
                        interval: random.log_uniform(0.0014, 0.02),
                    }
                }
            }
        };
        let in_flux = random.chance(flux_share);
        let is_difference =
            in_flux && !troubles.limits && !matches!(survey, Staring | Sweeping) && random.chance(0.9);
        let drops_faint =
            !in_flux && !troubles.limits && matches!(survey, Monitoring | Asteroids) && random.chance(0.2);
        if in_flux || troubles.limits {
            // In flux, or with limits, a source may be undetected until its event.
            photometry.magnitudes = (if troubles.limits { 19.0 } else { 16.0 }, 23.5);
        } else if drops_faint {
            photometry.magnitudes = (18.5, 21.5);
        }
        let has_errors = troubles.limits || random.chance(0.93);
        Self {
            cadence: Cadence(kind),
            schedule,
            photometry,
            troubles,
            in_flux,
            is_difference,
            has_errors,
            drops_faint,
        }
    }
}
