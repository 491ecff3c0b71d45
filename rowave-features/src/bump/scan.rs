//! Finds the best bump roughly, in bins that double in size.

use rowave_visits::kernels::smaller;

use super::{Bump, MIN_POINTS, Profile, Search, Sums};
use crate::series::Series;

/// The scan's bump has a half-width of two bins and is cut off beyond this many.
const REACH: usize = 8;

#[derive(Clone, Copy)]
struct Bin {
    index: u64,
    points: usize,
    sums: Sums,
}

impl Search<'_> {
    /// Tries widths that double, and centres half a half-width apart. Returns the best of the values times each sign.
    pub(crate) fn scan<const N: usize>(&self, signs: [f64; N]) -> [Bump; N] {
        let Series { phase, weight, .. } = self.series;
        // No three bins of a finer level hold enough points.
        let spans = phase.iter().zip(phase.iter().skip(MIN_POINTS - 1)).map(|(first, last)| last - first);
        let tightest = spans.fold(1.0, |least, span| smaller(span, least));
        let finest = (phase.len().ilog2() + 7).min(((3.001 / tightest).log2() as u32).saturating_add(1));
        let bin = |i: usize| Bin {
            index: ((phase[i] * (1u64 << finest) as f64) as u64).min((1 << finest) - 1),
            points: 1,
            sums: Sums::from([1.0, 1.0, self.slope[i], self.value[i]]) * weight[i],
        };
        let mut bins: Vec<Bin> = (0..phase.len()).map(bin).collect();
        let lorentzian = |bins: usize| 1.0 / (1.0 + 0.25 * (bins * bins) as f64);
        let template: [Sums; REACH + 1] = std::array::from_fn(|bins| {
            let k = lorentzian(bins) - lorentzian(REACH);
            Sums::from([k, k * k, k, k])
        });

        let mut best =
            [Bump { profile: Profile { centre: 0.5, rise: 0.5, fall: 0.5 }, height: 0.0, gain: 0.0 }; N];
        for level in (3..finest).rev() {
            halve(&mut bins);
            let size = ((1u64 << level) as f64).recip();
            for (at, centre) in bins.iter().enumerate() {
                // At the finer levels most bins stand alone, and this is all that they cost.
                let adjacent = |other: usize| {
                    bins.get(other)
                        .map_or(0, |bin| bin.points * usize::from(bin.index.abs_diff(centre.index) == 1))
                };
                if adjacent(at.wrapping_sub(1)) + centre.points + adjacent(at + 1) < MIN_POINTS {
                    continue;
                }
                let mut sums = Sums::default();
                for bin in &bins[at.saturating_sub(REACH - 1)..bins.len().min(at + REACH)] {
                    sums += bin.sums * template[bin.index.abs_diff(centre.index).min(REACH as u64) as usize];
                }
                for (best, sign) in best.iter_mut().zip(signs) {
                    // Hardly any passes this, so the processor can foresee it.
                    let value = sign * sums.to_array()[3];
                    if value * value.abs() <= best.gain * self.norm(sums) {
                        continue;
                    }
                    let profile = Profile {
                        centre: (centre.index as f64 + 0.5) * size,
                        rise: 2.0 * size,
                        fall: 2.0 * size,
                    };
                    let bump = self.bump(profile, sums * Sums::from([1.0, 1.0, 1.0, sign]));
                    if bump.beats(best) {
                        *best = bump;
                    }
                }
            }
        }
        best
    }
}

/// Merges neighbouring bins in pairs, without a branch on whether a bin has a partner.
fn halve(bins: &mut Vec<Bin>) {
    let (mut count, mut last) = (0, Bin { index: u64::MAX, points: 0, sums: Sums::ZERO });
    for at in 0..bins.len() {
        let Bin { index, points, sums } = bins[at];
        let is_partner = usize::from(index / 2 == last.index);
        let carried = last.sums * [0.0, 1.0][is_partner];
        last = Bin { index: index / 2, points: points + last.points * is_partner, sums: sums + carried };
        count += 1 - is_partner;
        bins[count - 1] = last;
    }
    bins.truncate(count);
}
