//! Refines a bump on the points themselves, by a pattern search.

use std::ops::Range;

use rowave_visits::kernels::column_sums;

use super::{Bump, MIN_POINTS, Profile, Search, Sums};

const MAX_HALF_WIDTH: f64 = 0.5;

/// A bump, and the sums over its rise and its fall.
#[derive(Clone, Copy)]
struct Trial {
    bump: Bump,
    sides: [Sums; 2],
}

impl Search<'_> {
    /// Moves to the best of the neighbouring profiles, and halves the step when none is better.
    pub(super) fn refine(&self, start: Profile) -> Bump {
        const ROUNDS: usize = 40;
        const FINEST_STEP: f64 = 0.03;
        let (mut best, mut step) = (self.evaluate(start, None), 0.5_f64);
        for _ in 0..ROUNDS {
            let Profile { centre, rise, fall } = best.bump.profile;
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
            let trials = allowed.map(|&profile| self.evaluate(profile, Some(&best)));
            let next =
                trials.fold(best, |next, trial| if trial.bump.beats(&next.bump) { trial } else { next });
            if next.bump.gain == best.bump.gain {
                step *= 0.5;
            }
            best = next;
            if step < FINEST_STEP {
                break;
            }
        }
        best.bump
    }

    fn allows(&self, profile: &Profile) -> bool {
        const MAX_ASYMMETRY: f64 = 30.0;
        let (short, long) = (profile.rise.min(profile.fall), profile.rise.max(profile.fall));
        let phase = &self.series.phase;
        let first = phase.partition_point(|&x| x < profile.centre - profile.rise);
        (0.0..=1.0).contains(&profile.centre)
            && long <= MAX_HALF_WIDTH.min(MAX_ASYMMETRY * short)
            && phase.get(first + MIN_POINTS - 1).is_some_and(|&last| last <= profile.centre + profile.fall)
    }

    /// A side that is the same as in the `earlier` trial is not summed again.
    fn evaluate(&self, profile: Profile, earlier: Option<&Trial>) -> Trial {
        let (Profile { centre, rise, fall }, phase) = (profile, &self.series.phase);
        let (peak, earlier) =
            (phase.partition_point(|&x| x < centre), earlier.filter(|e| e.bump.profile.centre == centre));
        let sides = [
            earlier
                .filter(|e| e.bump.profile.rise == rise)
                .map_or_else(|| self.side(0..peak, centre, rise), |e| e.sides[0]),
            earlier
                .filter(|e| e.bump.profile.fall == fall)
                .map_or_else(|| self.side(peak..phase.len(), centre, fall), |e| e.sides[1]),
        ];
        Trial { bump: self.bump(profile, sides[0] + sides[1]), sides }
    }

    fn side(&self, points: Range<usize>, centre: f64, width: f64) -> Sums {
        let columns = [&self.series.phase, &self.series.weight, &self.slope, &self.value];
        Sums::from(column_sums(
            columns.map(|column| &column[points.clone()]),
            |[phase, weight, slope, value]| {
                let k = width * width / (width * width + (phase - centre) * (phase - centre));
                [weight * k, weight * k * k, weight * k * slope, weight * k * value]
            },
        ))
    }
}
