//! Finds where to start, and follows the best starts to their minima.

use std::ops::Range;

use crate::conformance::is_usable;
use crate::fluxes::ROUGH;
use crate::solver::Solver;
use crate::{Fluxes, Shape, ShapeFit};

/// The starts that are followed.
const FOLLOWED: usize = 3;

/// The run of at least `fewest` whose sum over the root of its length is largest, and that ratio.
pub(crate) fn best_run(z: &[f64], fewest: usize) -> (f64, Range<usize>) {
    let mut running = vec![0.0; z.len() + 1];
    (0..z.len()).for_each(|i| running[i + 1] = running[i] + z[i]);
    let mut best = (0.0, 0..0);
    for width in std::iter::successors(Some(fewest), |width| Some((width * 3 / 2).max(width + 1)))
        .take_while(|&width| width <= z.len())
    {
        let sums = || running[width..].iter().zip(&running).map(|(end, start)| end - start);
        let highest = sums().fold(f64::MIN, |highest, sum| if sum > highest { sum } else { highest });
        if highest / (width as f64).sqrt() > best.0 {
            let start = sums().position(|sum| sum == highest).unwrap_or(0);
            best = (highest / (width as f64).sqrt(), start..start + width);
        }
    }
    best
}

/// Cuts each value back to what a neighbour supports, so that a lone outlier counts for little.
pub(crate) fn tamed(z: &[f64], leeway: f64) -> Vec<f64> {
    let support = |i: usize| {
        [i.wrapping_sub(1), i + 1].into_iter().filter_map(|j| z.get(j)).fold(0.0, |most: f64, &z| most.max(z))
    };
    (0..z.len()).map(|i| z[i].min(leeway * (1.5 + support(i))).max(-3.0)).collect()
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
        let mut solver = Solver::new(self, shape, ROUGH);
        let best = match self.coarse() {
            Some(coarse) => coarse.search(&mut Solver::new(&coarse, shape, ROUGH))?,
            None => self.search(&mut solver)?,
        };
        solver.start(&best)?;
        let rough = solver.descend(0.02, 40);
        let (residuals, rough_parameters) = (solver.residuals(), solver.parameters());
        if shape.tolerance() != ROUGH {
            solver.set_tolerance(shape.tolerance());
            solver.start(&rough_parameters)?;
            solver.descend(0.004, 100);
        }
        Some(ShapeFit::new(&mut solver, rough, residuals))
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
            Some((solver.descend(0.2, 25), solver.parameters()))
        };
        let ends: Vec<_> = starts.iter().take(FOLLOWED).filter_map(follow).collect();
        ends.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
    }

    /// The [cost](ShapeFit::cost) of no event at all.
    pub fn cost_without_event(&self) -> f64 {
        let mut solver = Solver::new(self, &crate::PointLens, ROUGH);
        solver.start(&[1e9 * self.span, self.span, 0.25]);
        solver.without_event()
    }
}
