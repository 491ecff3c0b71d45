//! The least-squares fit of one bump on a straight baseline.
//!
//! The bump is `1 / (1 + x²)`, with `x` the time from the peak in half-widths, and has its own half-width on
//! either side. A scan over binned data finds it and a pattern search refines it, in `O(n log n)`. Both are
//! symmetric in time, so a reversed curve gets the mirrored bump.

use crate::series::Series;

/// The scan's bump has a half-width of two bins and is cut off beyond this many.
const REACH: u64 = 8;
/// A bump has at least this many points above half its height.
const MIN_POINTS: usize = 3;
const MAX_HALF_WIDTH: f64 = 0.5;

/// Where a bump is, in phase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    pub centre: f64,
    pub rise: f64,
    pub fall: f64,
}

impl Profile {
    pub(crate) fn at(&self, phase: f64) -> f64 {
        let (offset, width) = (phase - self.centre, if phase < self.centre { self.rise } else { self.fall });
        width * width / (width * width + offset * offset)
    }

    /// The points within `half_widths` of the centre.
    pub(crate) fn points(&self, phase: &[f64], half_widths: f64) -> std::ops::Range<usize> {
        let start = phase.partition_point(|&x| x < self.centre - half_widths * self.rise);
        start..phase.partition_point(|&x| x <= self.centre + half_widths * self.fall)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bump {
    pub profile: Profile,
    pub height: f64,
    /// By how much it lowers the weighted sum of squares.
    pub gain: f64,
}

/// Weighted sums of a template `k`: of `k`, `k²`, `k x` and `k y`.
#[derive(Clone, Copy, Default)]
struct Sums {
    plain: f64,
    square: f64,
    slope: f64,
    value: f64,
}

#[derive(Clone, Copy)]
struct Bin {
    index: u64,
    points: usize,
    sums: Sums,
}

/// Values with their weighted straight line taken out, in which to look for an upward bump.
pub(crate) struct Search<'a> {
    series: &'a Series,
    /// The phase, centred and scaled to unit weighted norm.
    slope: Vec<f64>,
    total_weight: f64,
    pub value: Vec<f64>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(series: &'a Series, value: Vec<f64>) -> Self {
        let total_weight = series.weight.iter().sum::<f64>();
        let mut search = Self { series, slope: vec![0.0; value.len()], total_weight, value: Vec::new() };
        let centred = search.without_line(series.phase.clone());
        let norm = search.product(&centred, &centred).sqrt().max(f64::MIN_POSITIVE);
        search.slope = centred.iter().map(|x| x / norm).collect();
        search.value = search.without_line(value);
        search
    }

    /// The weighted inner product.
    pub(crate) fn product(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).zip(&self.series.weight).map(|((a, b), w)| w * a * b).sum()
    }

    fn without_line(&self, mut values: Vec<f64>) -> Vec<f64> {
        let mean =
            values.iter().zip(&self.series.weight).map(|(y, w)| w * y).sum::<f64>() / self.total_weight;
        let tilt = self.product(&values, &self.slope);
        values.iter_mut().zip(&self.slope).for_each(|(y, x)| *y -= mean + tilt * x);
        values
    }

    /// The best bump, which has no height if nothing points upwards.
    pub(crate) fn strongest(&self) -> Bump {
        let start = self.scan();
        if start.gain > 0.0 { self.refine(start.profile) } else { start }
    }

    fn bump(&self, profile: Profile, sums: Sums) -> Bump {
        let norm = sums.square - sums.plain * sums.plain / self.total_weight - sums.slope * sums.slope;
        // A template that the line nearly reproduces would get an arbitrary height.
        let height = if sums.value > 0.0 && norm > 1e-3 * sums.square { sums.value / norm } else { 0.0 };
        Bump { profile, height, gain: height * sums.value }
    }

    /// Tries widths that double, and centres half a half-width apart.
    pub(crate) fn scan(&self) -> Bump {
        let Series { phase, weight, .. } = self.series;
        let finest = phase.len().ilog2() + 7;
        let bin = |i: usize| Bin {
            index: ((phase[i] * (1u64 << finest) as f64) as u64).min((1 << finest) - 1),
            points: 1,
            sums: Sums {
                plain: weight[i],
                square: 0.0,
                slope: weight[i] * self.slope[i],
                value: weight[i] * self.value[i],
            },
        };
        let mut bins: Vec<Bin> = (0..phase.len()).map(bin).collect();
        let lorentzian = |bins: u64| 1.0 / (1.0 + 0.25 * (bins * bins) as f64);
        let template: [f64; REACH as usize] =
            std::array::from_fn(|k| lorentzian(k as u64) - lorentzian(REACH));

        let mut best =
            Bump { profile: Profile { centre: 0.5, rise: 0.5, fall: 0.5 }, height: 0.0, gain: 0.0 };
        for level in (3..finest).rev() {
            halve(&mut bins);
            let (size, mut first) = (((1u64 << level) as f64).recip(), 0);
            for centre in &bins {
                while bins[first].index + REACH <= centre.index {
                    first += 1;
                }
                let (mut sums, mut core) = (Sums::default(), 0);
                for bin in bins[first..].iter().take_while(|bin| bin.index < centre.index + REACH) {
                    let distance = bin.index.abs_diff(centre.index);
                    let k = template[distance as usize];
                    sums.plain += k * bin.sums.plain;
                    sums.square += k * k * bin.sums.plain;
                    sums.slope += k * bin.sums.slope;
                    sums.value += k * bin.sums.value;
                    core += if distance < 2 { bin.points } else { 0 };
                }
                if core >= MIN_POINTS && sums.value > 0.0 {
                    let profile = Profile {
                        centre: (centre.index as f64 + 0.5) * size,
                        rise: 2.0 * size,
                        fall: 2.0 * size,
                    };
                    best = stronger(best, self.bump(profile, sums));
                }
            }
        }
        best
    }

    /// Moves to the best of the neighbouring profiles, and halves the step when none is better.
    fn refine(&self, start: Profile) -> Bump {
        const ROUNDS: usize = 40;
        const FINEST_STEP: f64 = 0.03;
        let (mut best, mut step) = (self.evaluate(start), 0.5_f64);
        for _ in 0..ROUNDS {
            let Profile { centre, rise, fall } = best.profile;
            let neighbours = [step, -step].map(|step| {
                let (shift, factor) = (step * rise.min(fall), step.exp());
                [
                    Profile { centre: centre + shift, rise, fall },
                    // The peak moves while the points of half height stay.
                    Profile { centre: centre + shift, rise: rise + shift, fall: fall - shift },
                    Profile { centre, rise: rise * factor, fall },
                    Profile { centre, rise, fall: fall * factor },
                ]
            });
            let allowed = neighbours.as_flattened().iter().filter(|profile| self.allows(profile));
            let next = allowed.map(|&profile| self.evaluate(profile)).fold(best, stronger);
            if next.gain == best.gain {
                step *= 0.5;
            }
            best = next;
            if step < FINEST_STEP {
                break;
            }
        }
        best
    }

    fn allows(&self, profile: &Profile) -> bool {
        const MAX_ASYMMETRY: f64 = 30.0;
        let (short, long) = (profile.rise.min(profile.fall), profile.rise.max(profile.fall));
        (0.0..=1.0).contains(&profile.centre)
            && long <= MAX_HALF_WIDTH.min(MAX_ASYMMETRY * short)
            && profile.points(&self.series.phase, 1.0).len() >= MIN_POINTS
    }

    fn evaluate(&self, profile: Profile) -> Bump {
        let Series { phase, weight, .. } = self.series;
        let mut sums = Sums::default();
        for (((&phase, w), x), y) in phase.iter().zip(weight).zip(&self.slope).zip(&self.value) {
            let k = profile.at(phase);
            sums.plain += w * k;
            sums.square += w * k * k;
            sums.slope += w * k * x;
            sums.value += w * k * y;
        }
        self.bump(profile, sums)
    }
}

/// `b` must win by more than rounding, or the units of a curve could decide between equal bumps.
pub(crate) fn stronger(a: Bump, b: Bump) -> Bump {
    if b.gain > a.gain * (1.0 + 1e-6) { b } else { a }
}

/// Merges neighbouring bins in pairs.
fn halve(bins: &mut Vec<Bin>) {
    bins.iter_mut().for_each(|bin| bin.index /= 2);
    bins.dedup_by(|next, kept| {
        let same = next.index == kept.index;
        if same {
            kept.points += next.points;
            kept.sums.plain += next.sums.plain;
            kept.sums.slope += next.sums.slope;
            kept.sums.value += next.sums.value;
        }
        same
    });
}
