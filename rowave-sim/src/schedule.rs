//! How each visit is observed: in which filters, and with how many exposures.

use crate::error::within;
use crate::{Random, SimError};

/// The filters' names, in the order in which a survey adds them.
const NAMES: [&str; 6] = ["r", "g", "i", "z", "u", "y"];

/// What a survey does at each time of its [`Cadence`](crate::Cadence). The default is one exposure in one filter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The number of filters, up to six. The later ones are used less, and are shallower.
    pub filters: usize,
    /// The share of visits that use two filters or more.
    pub colour_share: f64,
    /// Whether those use all filters, and not only two or three.
    pub all_filters: bool,
    /// The exposures of a visit in each of its filters, about ten minutes apart.
    pub exposures: usize,
    /// The number of visits that have 30 to 200 exposures in a few hours.
    pub bursts: usize,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { filters: 1, colour_share: 0.3, all_filters: false, exposures: 1, bursts: 0 }
    }
}

/// How one filter sees one source.
pub(crate) struct Filter {
    pub name: &'static str,
    /// By how many magnitudes it is shallower than the first.
    pub shallowness: f64,
    /// The factor on the light that the source gains or loses.
    pub gain: f64,
    /// The power of its relative excess. Events are briefer in some filters than in others.
    pub sharpness: f64,
    /// How much bluer it is than the first, where the bluest has 1.
    pub blueness: f64,
}

impl Schedule {
    /// That of Rubin's main survey: six filters, and pairs of them in some nights.
    pub fn rubin() -> Self {
        Self { filters: 6, ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<(), SimError> {
        within("number of filters", self.filters as f64, 1.0, NAMES.len() as f64)?;
        within("share of visits with several filters", self.colour_share, 0.0, 1.0)?;
        within("number of exposures", self.exposures as f64, 1.0, 40.0)?;
        within("number of bursts", self.bursts as f64, 0.0, 1000.0)
    }

    pub(crate) fn draw_filters(&self, random: &mut Random) -> Vec<Filter> {
        const SHALLOWNESS: [f64; 6] = [0.0, 0.0, 0.4, 1.0, 1.0, 1.9];
        const BLUENESS: [f64; 6] = [0.0, 0.6, -0.3, -0.5, 1.0, -0.6];
        let filter = |place: usize| match place {
            0 => Filter {
                name: if self.filters > 1 { NAMES[0] } else { "" },
                shallowness: 0.0,
                gain: 1.0,
                sharpness: 1.0,
                blueness: 0.0,
            },
            _ => Filter {
                name: NAMES[place],
                shallowness: SHALLOWNESS[place] + 0.3 * random.normal(),
                gain: (0.4 * random.normal()).exp(),
                sharpness: (0.25 * random.normal()).exp(),
                blueness: BLUENESS[place],
            },
        };
        (0..self.filters).map(filter).collect()
    }

    /// The time and the filter of each exposure, in order of time.
    pub(crate) fn expand(&self, visits: &[f64], random: &mut Random) -> (Vec<f64>, Vec<usize>) {
        const USE: [f64; 6] = [1.0, 0.7, 0.7, 0.7, 0.3, 0.5];
        let choose = |random: &mut Random| loop {
            let filter = random.index(self.filters);
            if random.chance(USE[filter]) {
                return filter;
            }
        };
        let mut rows = Vec::with_capacity(visits.len() * self.exposures);
        for &time in visits {
            let first = choose(random);
            let more = if random.chance(self.colour_share) { 1 + random.index(2) } else { 0 };
            for turn in
                0..if self.all_filters && more > 0 { self.filters } else { (1 + more).min(self.filters) }
            {
                let start = time + 0.02 * turn as f64;
                rows.extend(
                    (0..self.exposures).map(|i| (start + 0.007 * i as f64, (first + turn) % self.filters)),
                );
            }
        }
        let mut visit = random.index(visits.len());
        for _ in 0..self.bursts {
            let (count, hours) = (random.log_uniform(30.0, 200.0) as usize, random.uniform(1.0, 6.0));
            rows.extend((1..count).map(|i| (visits[visit] + hours / 24.0 * i as f64 / count as f64, 0)));
            visit = if random.chance(0.5) { (visit + 1) % visits.len() } else { random.index(visits.len()) };
        }
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        rows.into_iter().unzip()
    }
}
