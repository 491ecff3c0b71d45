//! Finds where to start, and follows the best starts to their minima.

use std::ops::Range;

use rowave_visits::kernels::{TIE, highest_sum, larger, running_sums, smaller, start_of_highest};

use crate::conformance::is_usable;
use crate::fluxes::ROUGH;
use crate::solver::{Patience, Solver};
use crate::{Fluxes, Shape, ShapeFit};

/// The starts that are followed.
const FOLLOWED: usize = 3;
/// A cost that is 1 above its least puts the parameters one error from their best. A search need only tell minima
/// apart, a rough fit is compared with others, and an exact one gives parameters to a small part of their errors.
const SEARCH_DESCENT: Patience = Patience { least_gain: 0.2, most_steps: 25 };
const ROUGH_DESCENT: Patience = Patience { least_gain: 0.02, most_steps: 40 };
const EXACT_DESCENT: Patience = Patience { least_gain: 0.004, most_steps: 100 };
/// The minimum in bins is mostly so near that of the points that one step there gains nearly all that is left. It
/// goes on only while a step gains this much for each point, as it does where the bins have misled it.
const POLISH_GAIN: f64 = 1e-4;

/// The way to a minimum. That of a long record is taken in bins, and only its end on the points.
struct Descent<'a> {
    solver: Solver<'a>,
    in_bins: Option<Solver<'a>>,
}

impl Descent<'_> {
    /// Returns the cost at its end.
    fn from(&mut self, start: &[f64], patience: Patience) -> Option<f64> {
        let Some(in_bins) = &mut self.in_bins else {
            self.solver.start(start)?;
            return Some(self.solver.descend(patience));
        };
        in_bins.start(start)?;
        in_bins.descend(patience);
        self.solver.take_over(in_bins);
        let polish = Patience { least_gain: POLISH_GAIN * self.solver.fluxes.time.len() as f64, ..patience };
        Some(self.solver.descend(polish)).filter(|cost| cost.is_finite())
    }
}

/// The run of at least `fewest` whose sum over the root of its length is largest, and that ratio.
pub(crate) fn best_run(z: &[f64], fewest: usize) -> (f64, Range<usize>) {
    let running = running_sums(z.iter().copied());
    let widths = std::iter::successors(Some(fewest), |width| Some((width * 3 / 2).max(width + 1)));
    let ratios = widths
        .take_while(|&width| width <= z.len())
        .map(|width| (highest_sum(&running, width) / (width as f64).sqrt(), width));
    let (ratio, width) =
        ratios.fold((0.0, 0), |best, next| if next.0 > best.0 * (1.0 + TIE) { next } else { best });
    let start = start_of_highest(&running, width);
    (ratio, start..start + width)
}

/// Cuts each value back to what a neighbour supports, so that a lone outlier counts for little.
pub(crate) fn tamed(z: &[f64], leeway: f64) -> Vec<f64> {
    let padded = [&[0.0], z, &[0.0]].concat();
    let tame = |((&before, &z), &after): ((&f64, &f64), &f64)| {
        larger(smaller(z, leeway * (1.5 + larger(before, larger(after, 0.0)))), -3.0)
    };
    padded.iter().zip(z).zip(&padded[2..]).map(tame).collect()
}

impl Fluxes {
    /// The best run of points by its height, and the best by its length.
    pub(crate) fn find_bumps(&self) -> Vec<(f64, f64)> {
        let z = tamed(
            &self.order.iter().map(|&row| self.value[row] / self.error[row].max(0.7)).collect::<Vec<_>>(),
            2.0,
        );
        let time = |place: usize| self.time[self.order[place.min(z.len() - 1)]];
        let bump = |z: &[f64]| {
            let run = Some(best_run(z, 2).1).filter(|run| !run.is_empty())?;
            let highest = run.clone().max_by(|&a, &b| z[a].total_cmp(&z[b]))?;
            // A run ends somewhere in the gaps beside it, but not far into a long one.
            let (inner, outer) =
                (time(run.end - 1) - time(run.start), time(run.end) - time(run.start.saturating_sub(1)));
            let duration = (0.5 * (inner + outer)).min(2.0 * inner).max(0.05 * outer).max(1e-7 * self.span);
            Some((0.5 * time(highest) + 0.5 * time(run.start + run.len() / 2), duration))
        };
        let mut bumps: Vec<_> = [bump(&z), bump(&z.iter().map(|z| z.min(3.0)).collect::<Vec<_>>())]
            .into_iter()
            .flatten()
            .collect();
        bumps.dedup();
        if bumps.is_empty() { vec![(0.5 * self.span, 0.1 * self.span)] } else { bumps }
    }

    /// The best fit of `shape`, with a level and a factor of at least zero for each band and segment. `None` if the
    /// shape's parameters break its rules, or no start gives finite numbers.
    pub fn fit(&self, shape: &dyn Shape) -> Option<ShapeFit> {
        is_usable(shape).then_some(())?;
        let mut descent = Descent {
            solver: Solver::new(self, shape, ROUGH),
            in_bins: self.binned().map(|binned| Solver::new(binned, shape, ROUGH)),
        };
        let best = match self.binned().map(Self::with_bins_as_points) {
            Some(coarse) => coarse.search(&mut Solver::new(&coarse, shape, ROUGH))?,
            None => self.search(&mut descent.solver)?,
        };
        let rough = descent.from(&best, ROUGH_DESCENT)?;
        let (residuals, rough_parameters) = (descent.solver.residuals(), descent.solver.parameters());
        if shape.tolerance() != ROUGH {
            descent
                .in_bins
                .iter_mut()
                .chain([&mut descent.solver])
                .for_each(|solver| solver.set_tolerance(shape.tolerance()));
            descent.from(&rough_parameters, EXACT_DESCENT)?;
        }
        Some(ShapeFit::new(&descent.solver, rough, residuals))
    }

    /// The parameters at which the best of several starts ends.
    fn search(&self, solver: &mut Solver) -> Option<Vec<f64>> {
        let (shape, mut starts) = (solver.shape, Vec::new());
        for (number, &(time, duration)) in self.bumps.iter().enumerate() {
            // The peak may lie in a gap, or be yet to come.
            let is_unseen =
                |side: f64| !self.time.iter().any(|t| (0.6..2.0).contains(&(side * (t - time) / duration)));
            let beyond = [-1.0, 1.0].into_iter().filter(|&side| is_unseen(side)).map(|side| (side, 2.0));
            for (shift, stretch) in [(0.0, 1.0), (0.0, 0.4)].into_iter().chain(beyond) {
                for start in shape.starts(time + shift * duration, stretch * duration) {
                    starts.extend(solver.start(&start).map(|cost| (cost, (number, shift), start)));
                }
            }
        }
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Starts from one place mostly end alike.
        let mut places = Vec::new();
        starts.retain(|start| {
            !places.contains(&start.1) && {
                places.push(start.1);
                true
            }
        });
        let follow = |start: &(f64, _, Vec<f64>)| {
            solver.start(&start.2)?;
            Some((solver.descend(SEARCH_DESCENT), solver.parameters()))
        };
        let ends: Vec<_> = starts.iter().take(FOLLOWED).filter_map(follow).collect();
        ends.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
    }

    /// The [cost](ShapeFit::cost) of no event at all.
    pub fn cost_without_event(&self) -> f64 {
        /// Each round takes a share of the way that is left.
        const ROUNDS: usize = 12;
        let level = |fluxes| {
            let mut solver = Solver::new(fluxes, &crate::PointLens, ROUGH);
            solver.start(&[1e9 * self.span, self.span, 0.25]);
            (solver.without_event(ROUNDS), solver)
        };
        let Some(binned) = self.binned() else { return level(self).0 };
        let mut solver = Solver::new(self, &crate::PointLens, ROUGH);
        solver.take_over(&level(binned).1);
        solver.without_event(ROUNDS / 3)
    }
}
