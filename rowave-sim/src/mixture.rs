//! Another survey for each source, of any of the kinds that rowave meets. Models that suit all are trained on it.

use crate::cadence::Kind;
use crate::{Cadence, Photometry, Random, Schedule, Seasons, Troubles};

const DEEP: usize = 15;

/// All that describes how one source is observed.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub cadence: Cadence,
    pub schedule: Schedule,
    pub photometry: Photometry,
    pub troubles: Troubles,
    pub in_flux: bool,
    pub has_errors: bool,
}

impl Setting {
    /// A source that `needs_depth` is mostly seen by the deep survey in six filters.
    pub(crate) fn mixed(needs_depth: bool, random: &mut Random) -> Self {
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
        let mut flux_share = 0.15;
        let kind = match if needs_depth && random.chance(0.9) { DEEP } else { random.index(20) } {
            // Monitoring in one filter, as by the microlensing surveys.
            0..=4 => {
                schedule.bursts = if random.chance(0.2) { 1 + random.index(3) } else { 0 };
                seasons(random, (100.0, 1500.0), (2.0, 13.0))
            }
            // Asteroid surveys: a few exposures on each of a few nights a year.
            5..=8 => {
                schedule.exposures = 2 + random.index(4);
                seasons(random, (15.0, 130.0), (4.0, 11.0))
            }
            // A short or sparse record, with some nights of continuous coverage.
            9..=11 => {
                schedule.bursts = if random.chance(0.5) { 1 + random.index(4) } else { 0 };
                seasons(random, (20.0, 120.0), (1.0, 4.0))
            }
            // Transient surveys in two or three filters.
            12..=14 => {
                (schedule.filters, schedule.colour_share, flux_share) =
                    (2 + random.index(2), random.uniform(0.0, 1.0), 0.4);
                troubles.hosts = 0.4;
                schedule.exposures = if random.chance(0.25) { 4 } else { 1 };
                seasons(random, (25.0, 400.0), (2.0, 7.0))
            }
            // Six sparse filters, in clean difference photometry.
            DEEP..=17 => {
                (schedule, flux_share) = (Schedule::rubin(), 0.9);
                if random.chance(0.7) {
                    (troubles, photometry.red_noise, photometry.trend) = (Troubles::default(), 0.0, 0.0);
                }
                seasons(random, (30.0, 300.0), (3.0, 11.0))
            }
            // One dense season from several sites.
            18 => {
                (schedule.filters, schedule.colour_share, flux_share) = (1 + random.index(3), 1.0, 0.7);
                schedule.exposures = 1 + random.index(3);
                seasons(random, (100.0, 300.0), (1.0, 2.0))
            }
            // From space, without nights.
            _ => {
                (troubles.visit_noise, troubles.bad_nights, flux_share) = (0.0, 0.0, 0.8);
                Kind::Regular {
                    points: random.log_uniform(300.0, 3000.0) as usize,
                    interval: random.log_uniform(0.0014, 0.02),
                }
            }
        };
        let in_flux = random.chance(flux_share);
        if in_flux || troubles.limits {
            // In flux, or with limits, a source may be undetected until its event.
            photometry.magnitudes = (if troubles.limits { 19.0 } else { 16.0 }, 23.5);
        }
        Self {
            cadence: Cadence(kind),
            schedule,
            photometry,
            has_errors: troubles.limits || random.chance(0.93),
            troubles,
            in_flux,
        }
    }
}
