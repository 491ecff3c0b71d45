//! The residuals of an object's series as one sequence of independent visits.

use super::baseline::{Residuals, trend_terms};

/// No visit weighs more than this many typical ones.
const LARGEST_WEIGHT: f64 = 1.5;

fn weight_of(error: &f64) -> f64 {
    error.recip().min(LARGEST_WEIGHT)
}

pub(super) struct Sequence {
    pub time: Vec<f64>,
    pub z: Vec<f64>,
    /// How far an event of a given height moves each `z`, relative to a typical visit.
    pub weight: Vec<f64>,
    /// The powers of time that count as the trend.
    pub terms: usize,
    /// The visits that the noise scale comes from.
    pub count: f64,
}

impl Sequence {
    fn of_one(own: Residuals) -> Self {
        let weight = own.series.error().iter().map(weight_of).collect();
        Self { time: own.series.time().into(), z: own.z, weight, terms: own.terms, count: own.count }
    }

    /// Visits of different series that are closer than `threshold` become one, since a bad night spoils them all.
    pub(super) fn of_all(mut all: Vec<Residuals>, threshold: f64) -> Self {
        if all.len() == 1 {
            return Self::of_one(all.remove(0));
        }
        let count = all.iter().map(|own| own.count).sum();
        let bulges = all.iter().any(|own| own.terms < trend_terms(own.z.len()));
        let mut rows: Vec<[f64; 3]> = Vec::with_capacity(all.iter().map(|own| own.z.len()).sum());
        for own in all {
            let points = own.series.time().iter().zip(own.z).zip(own.series.error());
            rows.extend(points.map(|((&time, z), error)| [time, z, weight_of(error)]));
        }
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut nights, mut rest) = (Vec::with_capacity(rows.len()), &rows[..]);
        while let Some(first) = rest.first() {
            let length = rest.iter().take_while(|row| row[0] - first[0] < threshold).count();
            nights.extend(rest.split_off(..length.max(1)));
        }

        let correlation = correlation(&nights);
        let terms = trend_terms(nights.len()).min(if bulges { 2 } else { 3 });
        let column = || Vec::with_capacity(nights.len());
        let mut sequence = Self { time: column(), z: column(), weight: column(), terms, count };
        for night in nights {
            let [sum, plain, squares] =
                night.iter().fold([0.0; 3], |[a, b, c], [_, z, w]| [a + w * z, b + w, c + w * w]);
            let deviation = (squares + correlation * (plain * plain - squares)).sqrt();
            sequence.time.push(night[0][0]);
            sequence.z.push(sum / deviation);
            sequence.weight.push(squares / deviation);
        }
        sequence
    }
}

/// The correlation between series within a night. Nights that are high, as in an event, are left out of it.
fn correlation(nights: &[&[[f64; 3]]]) -> f64 {
    /// Where there are few pairs, it is taken to be this, with the weight of a few.
    const PRIOR: (f64, f64) = (0.3, 4.0);
    let (mut products, mut squares) = (PRIOR.0 * PRIOR.1, PRIOR.1);
    for pair in nights.iter().flat_map(|night| night.windows(2)) {
        let [a, b] = [pair[0][1], pair[1][1]].map(|z| z.clamp(-3.0, 3.0));
        if a + b < 0.0 {
            (products, squares) = (products + a * b, squares + 0.5 * (a * a + b * b));
        }
    }
    (products / squares).clamp(0.0, 1.0)
}
