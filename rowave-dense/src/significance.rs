//! How often a record like this one would show as much by chance.
//!
//! The null is the star's own behaviour at each width, with tails as heavy as those of its low side, and with lone high
//! outliers as often as it has them.

use std::f64::consts::{LN_10, TAU};

use crate::level::Level;
use crate::predictor::REACH;
use crate::search::{Found, NOTABLE, Search};

/// An event is weighed with up to so many of its highest exposures taken for outliers.
const OUTLIERS: usize = 4;
/// An outlier can stand on either side of the rest of an event.
const PLACES: f64 = 2.0;
/// What stands out by less than this without its highest exposure is a lone outlier.
const LONE: f64 = 2.0;
/// Any record may hold one outlier more than it shows, this many times its noise.
const UNSEEN_OUTLIER: f64 = 30.0;
/// No real noise is believed to be more normal than Student's t with so many degrees of freedom.
const MOST_DOF: f64 = 100.0;
/// The two shapes of a level are nearly alike, and count as so many tries.
const TRIES_A_BIN: f64 = 1.5;

/// How far an event stands out.
#[derive(Default)]
pub(crate) struct Strength {
    /// With none of its exposures left out, then with the highest, and so on.
    pub without: [f64; OUTLIERS + 1],
    /// The level that shows each of those best.
    levels: [usize; OUTLIERS + 1],
    /// Those exposures' heights, in units of the noise.
    highest: [f64; OUTLIERS + 1],
}

impl Strength {
    pub(crate) fn of(search: &Search, found: &Found) -> Self {
        let (predictor, filled) = (&search.levels[0].predictor, &search.record.runs[found.run].filled);
        let (first, whole) = (found.exposures.start.saturating_sub(REACH), search.excess(found));
        let (star, lead) =
            (&filled[first..(found.exposures.end + REACH).min(filled.len())], found.exposures.start - first);
        let mut ranked: Vec<usize> = (0..whole.len()).collect();
        ranked.sort_by(|&a, &b| (found.sign * whole[b]).total_cmp(&(found.sign * whole[a])));

        let mut own = Self::default();
        for count in 0..=OUTLIERS.min(whole.len()) {
            // What is left out is predicted from the rest, event and all.
            let (mut light, mut left_out) =
                (star.to_vec(), Vec::from_iter(ranked[..count].iter().map(|place| lead + place)));
            light[lead..].iter_mut().zip(&whole).for_each(|(light, excess)| *light += excess);
            left_out.sort_unstable();
            predictor.fill(&mut light, &left_out);
            let excess: Vec<f64> = (lead..lead + whole.len()).map(|i| light[i] - star[i]).collect();
            // Wider bins than the event would show what lies beside it.
            for (place, level) in
                search.levels.iter().enumerate().take_while(|(_, level)| level.width <= whole.len())
            {
                let z = level.strength(found.run, found.exposures.start, &excess, found.sign);
                if z > own.without[count] {
                    (own.without[count], own.levels[count]) = (z, place);
                }
            }
            own.without[count] = own.without[count].min(own.without[count.saturating_sub(1)]);
            own.highest[count] =
                ranked.get(count).map_or(0.0, |&place| found.sign * whole[place]) / predictor.noise();
        }
        own
    }

    pub(crate) fn whole(&self) -> f64 {
        self.without[0]
    }

    /// What it has beyond its highest exposure.
    pub(crate) fn support(&self) -> f64 {
        self.without[1]
    }

    pub(crate) fn level(&self) -> usize {
        self.levels[0]
    }

    pub(crate) fn is_lone(&self) -> bool {
        self.support() < LONE
    }
}

/// The null of one record, for events that go one way.
pub(crate) struct Null {
    /// For each level.
    degrees_of_freedom: Vec<f64>,
    tries: f64,
    exposures: f64,
    /// The heights of its lone outliers.
    outliers: Vec<f64>,
}

impl Null {
    /// From all that was found to go that way.
    pub(crate) fn of<'a>(search: &Search, sign: f64, found: impl Iterator<Item = &'a Strength>) -> Self {
        let exposures = search.record.runs.iter().map(|run| run.time.len()).sum::<usize>() as f64;
        let lone = found.filter(|strength| strength.is_lone()).map(|strength| strength.highest[0]);
        Self {
            degrees_of_freedom: search.levels.iter().map(|level| degrees_of_freedom(level, sign)).collect(),
            tries: search.levels.iter().map(|level| TRIES_A_BIN * exposures / level.width as f64).sum(),
            exposures,
            outliers: lone.chain([UNSEEN_OUTLIER]).collect(),
        }
    }

    /// The chance of an outlier this high beside a given exposure. Above each that was seen it falls as Cauchy's does.
    fn outlier_chance(&self, height: f64) -> f64 {
        (PLACES * self.outliers.iter().map(|seen| (seen / height).clamp(0.0, 1.0)).sum::<f64>()
            / self.exposures)
            .min(1.0)
    }

    /// Bonferroni's bound over all places and widths, and over the number of outliers among an event's exposures.
    pub(crate) fn log10_p(&self, strength: &Strength) -> f64 {
        let term = |count: usize| {
            let tail = log10_t_tail(strength.without[count], self.degrees_of_freedom[strength.levels[count]]);
            strength.highest[..count].iter().map(|&height| self.outlier_chance(height).log10()).sum::<f64>()
                + tail
        };
        let terms: Vec<f64> = (0..=OUTLIERS)
            .take_while(|&count| count == 0 || strength.highest[count - 1] > 0.0)
            .map(term)
            .collect();
        let largest = terms.iter().copied().fold(f64::MIN, f64::max);
        let sum: f64 = terms.iter().map(|term| (LN_10 * (term - largest)).exp()).sum();
        largest + (sum * self.tries).log10()
    }
}

/// Those of the t that has the kurtosis of the responses that go against `sign`, which no event has raised.
fn degrees_of_freedom(level: &Level, sign: f64) -> f64 {
    let add = |[count, second, fourth]: [f64; 3], z: f64| [count + 1.0, second + z * z, fourth + z.powi(4)];
    let [count, second, fourth] =
        level.all_open_z().filter(|z| sign * z < 0.0).map(|z| z.abs().min(NOTABLE)).fold([0.0; 3], add);
    let excess_kurtosis = fourth * count / (second * second) - 3.0;
    // The scatter is itself measured, from about a fifth as many independent values.
    let of_scatter = 0.2 * count + 4.0;
    (4.0 + 6.0 / excess_kurtosis.max(0.0)).min(of_scatter).min(MOST_DOF)
}

/// An upper bound on the tail of Student's t, which is close beyond 3: its density times `(dof + z²) / (dof z)`.
fn log10_t_tail(z: f64, dof: f64) -> f64 {
    let ln_tail = -0.5 * (dof - 1.0) * (z * z / dof).ln_1p() - (z * TAU.sqrt()).ln();
    (ln_tail / LN_10).min(0.0)
}

#[test]
fn the_tail_bounds_the_published_quantiles_closely() {
    for (z, dof, log10_tail) in [(5.893, 5.0, -3.0), (4.144, 10.0, -3.0), (4.234, 30.0, -4.0)] {
        assert!((0.0..0.1).contains(&(log10_t_tail(z, dof) - log10_tail)), "{}", log10_t_tail(z, dof));
    }
}
