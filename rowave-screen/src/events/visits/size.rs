//! The test in which size counts: a scan for a run of visits that are each far above the noise.

use std::cell::OnceCell;
use std::ops::Range;

use rowave_visits::kernels::widely;

use super::noise::{Belief, Laws, RUNS};
use super::sequence::Sequence;

/// The part of the error rate that goes to the runs at the two ends. An event that is under way lies at one.
const ENDS: f64 = 0.2;
/// The degrees of freedom that each visit gives the noise scale. Simulated nulls of 15 visits or more bear it out.
const FREEDOM: f64 = 1.2;
/// By how many of its errors the baseline may truly be higher, each with the chance of a normal law's slice.
const RISES: [(f64, f64); 5] = [(0.0, 0.76), (1.2, 0.21), (2.3, 0.028), (3.4, 1.5e-3), (4.8, 3e-5)];
/// The noise scales that are tried, and their pairs with a rise.
const SCALES: usize = 16;
const CASES: usize = SCALES * RISES.len();
/// Longer runs than this overlap so much that they are high together: of a run of `n`, only about `√(this / n)` of the
/// places are separate tries.
const DISTINCT: f64 = 3.0;
/// So many runs that look best are weighed with all doubts.
const FINALISTS: usize = 3;

/// Consecutive visits.
#[derive(Clone)]
pub(super) struct Run {
    pub visits: Range<usize>,
    /// The place of its length among the [`RUNS`].
    length: usize,
    /// The base-10 logarithm of the number of tries that it is charged for.
    log10_tries: f64,
    /// The same of its p-value, if the baseline, the scale and the tamest law were known to hold.
    pub log10_p: f64,
}

/// The best run of each length, and those at the ends, if their p-values are below `log10_level`. The best is first.
pub(super) fn scan(laws: &Laws, z: &[f64], log10_level: f64) -> Vec<Run> {
    let (running, mut runs) = (laws.running_scores(z), Vec::new());
    for (length, &(visits, share)) in
        RUNS.iter().enumerate().take_while(|(_, (visits, _))| visits + 2 <= z.len())
    {
        let sums = || running[visits..].iter().zip(&running).map(|(end, start)| end.wrapping_sub(*start));
        let (highest, places) = (sums().fold(0, i16::max), z.len() - visits + 1);
        let mut offer = |sum: i16, tries: f64, start: &dyn Fn() -> usize| {
            let tail = laws.least_tail(length, sum as usize);
            if tail < log10_level - 1.0 && tail + tries.log10() < log10_level {
                let (start, log10_tries) = (start(), tries.log10());
                runs.push(Run {
                    visits: start..start + visits,
                    length,
                    log10_tries,
                    log10_p: tail + log10_tries,
                });
            }
        };
        // Of runs that tie, the one that is highest in fact.
        let tied = || sums().enumerate().filter(|(_, sum)| *sum == highest).map(|(start, _)| start);
        let height = |start: &usize| z[*start..start + visits].iter().sum::<f64>();
        offer(
            highest,
            places as f64 * (DISTINCT / visits as f64).sqrt().min(1.0) / (share * (1.0 - ENDS)),
            &|| tied().max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0),
        );
        for start in [0, places - 1] {
            offer(
                running[start + visits].wrapping_sub(running[start]),
                2.0 * RUNS.len() as f64 / ENDS,
                &|| start,
            );
        }
    }
    runs.sort_by(|a, b| a.log10_p.total_cmp(&b.log10_p));
    runs
}

/// The best run of a sequence, with its p-value. The star's own tails are learnt outside `event` and that run.
pub(super) fn test(laws: &Laws, sequence: &Sequence, event: &Range<usize>) -> Option<Run> {
    let (z, outside) = (&sequence.z, OnceCell::new());
    let of = |visits: Range<usize>| laws.evidence(z.get(visits).unwrap_or_default());
    best_run(laws, sequence, |run| {
        let outside = outside.get_or_init(|| of(0..z.len()).without(of(event.clone())));
        let (before, after) = (run.start..run.end.min(event.start), run.start.max(event.end)..run.end);
        outside.without(of(before)).without(of(after)).belief()
    })
}

/// The same, where it is known not to be wild noise.
pub(super) fn test_if_clean(laws: &Laws, sequence: &Sequence) -> Option<Run> {
    best_run(laws, sequence, |_| Belief::CLEAN)
}

fn best_run(
    laws: &Laws,
    sequence: &Sequence,
    belief_beside: impl Fn(&Range<usize>) -> Belief,
) -> Option<Run> {
    let Sequence { z, doubt, count, .. } = sequence;
    let cautious: Vec<f64> = z.iter().zip(doubt).map(|(z, doubt)| z - doubt).collect();
    let weigh = |run: Run| {
        let belief = belief_beside(&run.visits);
        let tail =
            over_doubts(laws, run.length, &z[run.visits.clone()], &doubt[run.visits.clone()], *count, belief);
        Run { log10_p: tail + run.log10_tries, ..run }
    };
    scan(laws, &cautious, 0.0)
        .into_iter()
        .take(FINALISTS)
        .map(weigh)
        .min_by(|a, b| a.log10_p.total_cmp(&b.log10_p))
}

/// The chance of a run, averaged over what the baseline, the noise scale and the law may truly be. It rises steeply
/// with each, so that matters where they come from few visits, of which there are `count`.
fn over_doubts(laws: &Laws, length: usize, z: &[f64], doubt: &[f64], count: f64, belief: Belief) -> f64 {
    let z = without_spike(z);
    let freedom = (FREEDOM * count).clamp(0.5, 1e6);
    let step = 0.8 / (2.0 * freedom).sqrt();
    let (mut densities, mut shrinkages, mut rises) = ([0.0; SCALES], [0.0; CASES], [0.0; CASES]);
    for (place, density) in densities.iter_mut().enumerate() {
        // The density of the logarithm of the true scale, as chi-squared has it.
        let logarithm = (place as f64 - 2.0) * step * (1.0 + 0.04 * place as f64);
        let shrinkage = (-logarithm).exp();
        *density = (freedom * (0.5 - logarithm - 0.5 * shrinkage * shrinkage)).exp();
        shrinkages.as_chunks_mut().0[place] = [shrinkage; RISES.len()];
        rises.as_chunks_mut().0[place] = RISES.map(|(rise, _)| rise);
    }
    let mut sums = [0; CASES];
    widely(
        #[inline(always)]
        || {
            for (z, doubt) in z.iter().zip(doubt) {
                laws.add_scores(
                    #[inline(always)]
                    |case| z * shrinkages[case] - rises[case] * doubt,
                    &mut sums,
                );
            }
        },
    );
    let of_scale = |(sums, density): (&[usize], f64)| {
        density
            * sums
                .iter()
                .zip(RISES)
                .map(|(&sum, (_, chance))| chance * laws.tail(length, sum, belief))
                .sum::<f64>()
    };
    (sums.chunks(RISES.len()).zip(densities).map(of_scale).sum::<f64>() / densities.iter().sum::<f64>())
        .log10()
}

/// One visit alone can be of any size, so the highest counts only as a few times the next.
fn without_spike(z: &[f64]) -> Vec<f64> {
    let [_, second] =
        z.iter().fold([0.0_f64; 2], |[first, second], &z| [first.max(z), second.max(z.min(first))]);
    z.iter().map(|z| z.min(2.0 + 3.0 * second)).collect()
}
