//! Noise that changes with time, though the errors do not say so.

use std::ops::Range;

use rowave_visits::robust::{rough_median, scale};

/// A season with more visits than this is cut into blocks.
const MOST: usize = 150;
/// The scale of the difference of two residuals.
const DIFFERENCE: f64 = 1.5;
/// The variance of the logarithm of a scale: by chance, times the number of differences; and between blocks that
/// do differ.
const CHANCE: f64 = 1.3;
const SPREAD: f64 = 0.5;
/// The chance that a block differs, before any is seen.
const PRIOR: f64 = 0.55;
/// In standard deviations of the estimate.
const CAUTION: f64 = 1.3;
/// A gap of this many typical ones ends a season.
const SEASON_GAP: f64 = 10.0;

/// Stretches of visits within which the noise is taken to be the same.
pub(super) struct Seasons(Vec<Range<usize>>);

impl Seasons {
    pub(super) fn of(time: &[f64]) -> Self {
        let gaps: Vec<f64> = time.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let longest =
            (SEASON_GAP * rough_median(&gaps, |gap| gap)).max(0.015 * (time[time.len() - 1] - time[0]));
        let ends = (1..time.len()).filter(|&end| gaps[end - 1] > longest).chain([time.len()]);
        let (mut blocks, mut start) = (Vec::new(), 0);
        for end in ends {
            // An odd number of pieces, cut from both ends, is the same backwards.
            let (length, pieces) = (end - start, (end - start).div_ceil(MOST) | 1);
            let cut = |piece: usize| {
                if 2 * piece < pieces {
                    start + piece * length / pieces
                } else {
                    end - (pieces - piece) * length / pieces
                }
            };
            blocks.extend((0..pieces).map(|piece| cut(piece)..cut(piece + 1)));
            start = end;
        }
        Self(blocks)
    }

    /// Divides each block's residuals by its own noise scale, as far as that is not the rest's, but by no less than
    /// `least`. The scale comes from successive differences outside `event`, and from the dips within it: an event
    /// enlarges neither.
    pub(super) fn even_out(&self, z: &mut [f64], event: &Range<usize>, least: f64) {
        let own = |block: &Range<usize>| {
            let sides = [
                block.start..block.end.min(event.start).max(block.start),
                block.start.max(event.end).min(block.end)..block.end,
            ];
            let inside = &z[sides[0].end..sides[1].start.max(sides[0].end)];
            let mut differences: Vec<f64> =
                sides.into_iter().flat_map(|side| z[side].windows(2).map(|pair| pair[1] - pair[0])).collect();
            differences.extend(inside.iter().filter(|&&z| z < 0.0).map(|z| DIFFERENCE * z));
            let valleys =
                inside.windows(3).map(|three| three[0].min(three[2]) - three[1]).filter(|&depth| depth > 0.0);
            differences.extend(valleys.map(|depth| DIFFERENCE * depth));
            ((scale(&differences) / DIFFERENCE).max(0.1).ln(), differences.len() as f64)
        };
        let logarithms: Vec<(f64, f64)> = self.0.iter().map(own).collect();
        // The odds that a block differs, against the odds before it is seen.
        let evidence = |&(logarithm, count): &(f64, f64)| {
            let chance = CHANCE / count.max(1e-9);
            let exponent = 0.5 * logarithm * logarithm * (chance.recip() - (chance + SPREAD).recip());
            (chance / (chance + SPREAD)).sqrt() * exponent.min(50.0).exp()
        };
        let posterior = |prior: f64, block| 1.0 - (1.0 - prior) / (1.0 - prior + prior * evidence(block));
        let share = (2.0 * PRIOR + logarithms.iter().map(|block| posterior(PRIOR, block)).sum::<f64>())
            / (2.0 + logarithms.len() as f64);
        for (block, own @ &(logarithm, count)) in self.0.iter().zip(&logarithms) {
            let trust = SPREAD / (SPREAD + CHANCE / count.max(1e-9));
            // A scale that is too small does harm, so it errs upwards.
            let estimate = trust * logarithm + CAUTION * (SPREAD * (1.0 - trust)).sqrt();
            let factor = (posterior(share, own) * estimate).exp().max(least).recip();
            z[block.clone()].iter_mut().for_each(|z| *z *= factor);
        }
    }
}
