//! The residuals of an object's series as one sequence of independent visits.

use super::baseline::{LARGEST_WEIGHT, Residuals};

fn weight_of(error: &f64) -> f64 {
    error.recip().min(LARGEST_WEIGHT)
}

pub(super) struct Sequence {
    pub time: Vec<f64>,
    pub z: Vec<f64>,
    /// The baseline's error in each `z`.
    pub doubt: Vec<f64>,
    /// How far an event of a given height moves each `z`, relative to a typical visit.
    pub weight: Vec<f64>,
    /// The visits that the noise scale comes from.
    pub count: f64,
}

/// One series' visit.
#[derive(Clone, Copy)]
struct Visit {
    time: f64,
    z: f64,
    doubt: f64,
    weight: f64,
}

impl Sequence {
    /// Visits of different series that are closer than `threshold` become one, since a bad night spoils them all.
    pub(super) fn of(all: &[Residuals], threshold: f64) -> Self {
        let count = all.iter().map(|one| one.count).sum();
        if let [Residuals { series, z, doubt, .. }] = all {
            let (mut doubt, weight) = (doubt.clone(), series.error().iter().map(weight_of).collect());
            doubt.resize(z.len(), 0.0);
            return Self { time: series.time().into(), z: z.clone(), doubt, weight, count };
        }
        let mut visits = Vec::with_capacity(all.iter().map(|one| one.z.len()).sum());
        for Residuals { series, z, doubt, .. } in all {
            visits.extend((0..z.len()).map(|i| Visit {
                time: series.time()[i],
                z: z[i],
                doubt: doubt.get(i).copied().unwrap_or(0.0),
                weight: weight_of(&series.error()[i]),
            }));
        }
        visits.sort_by(|a, b| a.time.total_cmp(&b.time));
        let (mut nights, mut rest) = (Vec::with_capacity(visits.len()), &visits[..]);
        while let Some(first) = rest.first() {
            let length = rest.iter().take_while(|visit| visit.time - first.time < threshold).count();
            nights.extend(rest.split_off(..length.max(1)));
        }

        let correlation = correlation(&nights);
        let [time, z, doubt, weight] = [(); 4].map(|()| Vec::with_capacity(nights.len()));
        let mut sequence = Self { time, z, doubt, weight, count };
        for night in nights {
            if let &[alone] = night {
                sequence.push(alone);
                continue;
            }
            let sum = |term: fn(&Visit) -> f64| night.iter().map(term).sum::<f64>();
            let (plain, squares) = (sum(|visit| visit.weight), sum(|visit| visit.weight.powi(2)));
            let unit = (squares + correlation * (plain * plain - squares)).sqrt().recip();
            sequence.push(Visit {
                time: night[0].time,
                z: sum(|visit| visit.weight * visit.z) * unit,
                doubt: sum(|visit| (visit.weight * visit.doubt).powi(2)).sqrt() * unit,
                weight: squares * unit,
            });
        }
        sequence
    }

    #[inline(always)]
    fn push(&mut self, Visit { time, z, doubt, weight }: Visit) {
        self.time.push(time);
        self.z.push(z);
        self.doubt.push(doubt);
        self.weight.push(weight);
    }
}

/// The correlation between series within a night, over all pairs, so that their order is of no account. Pairs that are
/// high, as in an event, are left out of it.
fn correlation(nights: &[&[Visit]]) -> f64 {
    /// Where there are few pairs, it is taken to be this, with the weight of a few.
    const PRIOR: f64 = 0.3;
    const PRIOR_PAIRS: f64 = 4.0;
    let (mut products, mut squares) = (PRIOR * PRIOR_PAIRS, PRIOR_PAIRS);
    for night in nights.iter().filter(|night| night.len() > 1) {
        for (place, first) in night.iter().enumerate() {
            for [a, b] in night[..place].iter().map(|second| [first.z, second.z].map(|z| z.clamp(-3.0, 3.0)))
            {
                let is_low = f64::from(a + b < 0.0);
                (products, squares) = (products + is_low * a * b, squares + is_low * 0.5 * (a * a + b * b));
            }
        }
    }
    (products / squares).clamp(0.0, 1.0)
}
