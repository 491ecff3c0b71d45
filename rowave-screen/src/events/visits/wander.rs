//! How a baseline may depart from a quadratic: along the trend columns of the basis. Those wrap around, so two
//! further polynomials help them at the ends.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};
use rowave_basis::Basis;

/// The columns are kept at so many places, and are straight between them.
const KNOTS: usize = 64;
/// Further trend columns follow events rather than baselines.
const MOST_COLUMNS: usize = 16;
/// The typical size of each Legendre polynomial, and of each trend column, as a share of the allowance. The first
/// three only let the quadratic give way to the others.
const POLYNOMIALS: [f64; 5] = [1.0, 1.0, 1.0, 0.7, 0.7];
const COLUMN: f64 = 0.15;

type AtKnots = [f64; KNOTS];

pub(super) struct Wander {
    /// For each knot the value of each term, at its typical size.
    rows: Vec<Vec<f64>>,
}

/// A fit's value and variance at each knot.
struct Fitted {
    value: AtKnots,
    variance: AtKnots,
}

impl Wander {
    pub(super) fn of(basis: &dyn Basis) -> Self {
        let polynomials = |knot: usize| {
            let x = 2.0 * knot as f64 / (KNOTS - 1) as f64 - 1.0;
            let legendre =
                [1.0, x, 1.5 * x * x - 0.5, x * (2.5 * x * x - 1.5), 0.375 + x * x * (4.375 * x * x - 3.75)];
            (0..POLYNOMIALS.len())
                .map(|degree| POLYNOMIALS[degree] * legendre[degree] * (2.0 * degree as f64 + 1.0).sqrt())
                .collect()
        };
        let mut rows: Vec<Vec<f64>> = (0..KNOTS).map(polynomials).collect();
        let mut column = vec![0.0; basis.shape().grid_size()];
        for index in 1..basis.shape().trend_size().min(MOST_COLUMNS) {
            basis.column(index, &mut column);
            let size = (column.iter().map(|y| y * y).sum::<f64>() / column.len() as f64)
                .sqrt()
                .max(f64::MIN_POSITIVE);
            for (knot, row) in rows.iter_mut().enumerate() {
                row.push(COLUMN * column[knot * (column.len() - 1) / (KNOTS - 1)] / size);
            }
        }
        Self { rows }
    }

    /// Takes out of the residuals `z` what it explains of them, up to a root mean square of `allowance` where they have
    /// weight. Returns the variance that it leaves the baseline at each.
    ///
    /// A wavelet is not symmetric and time's direction must not matter, so the fit is made both ways.
    pub(super) fn remove(
        &self,
        x: &[f64],
        root: &[f64],
        weight: &[f64],
        z: &mut [f64],
        allowance: f64,
    ) -> Vec<f64> {
        // The fit depends on the visits only through their sums at each knot.
        let places: Vec<Place> = x.iter().map(|&x| Place::of(x)).collect();
        let (mut weights, mut pulls) = ([0.0; KNOTS], [0.0; KNOTS]);
        for (i, place) in places.iter().enumerate() {
            for (knot, share) in [(place.knot, 1.0 - place.share), (place.knot + 1, place.share)] {
                weights[knot] += share * weight[i] * root[i];
                pulls[knot] += share * weight[i] * z[i];
            }
        }
        let mirror = |all: &AtKnots| std::array::from_fn(|knot| all[KNOTS - 1 - knot]);
        let (forwards, backwards) =
            (self.fit(&weights, &pulls, allowance), self.fit(&mirror(&weights), &mirror(&pulls), allowance));
        let mean = |a: &AtKnots, b: &AtKnots| -> AtKnots {
            std::array::from_fn(|knot| 0.5 * (a[knot] + b[KNOTS - 1 - knot]))
        };
        let (value, variance) =
            (mean(&forwards.value, &backwards.value), mean(&forwards.variance, &backwards.variance));

        let squares: f64 = value.iter().zip(&weights).map(|(value, weight)| weight * value * value).sum();
        let share = (allowance / (squares / weights.iter().sum::<f64>()).sqrt()).min(1.0);
        z.iter_mut()
            .zip(&places)
            .zip(root)
            .for_each(|((z, place), root)| *z -= share * place.at(&value) * root);
        places.iter().map(|place| place.at(&variance)).collect()
    }

    /// Ridge regression.
    fn fit(&self, weights: &AtKnots, pulls: &AtKnots, allowance: f64) -> Fitted {
        let width = self.rows[0].len();
        let (mut normal, mut right) = (vec![0.0; width * width], vec![0.0; width]);
        for ((row, &weight), pull) in
            self.rows.iter().zip(weights).zip(pulls).filter(|((_, weight), _)| **weight > 0.0)
        {
            for ((sums, right), entry) in normal.chunks_exact_mut(width).zip(&mut right).zip(row) {
                *right += pull * entry;
                sums.iter_mut().zip(row).for_each(|(sum, other)| *sum += weight * entry * other);
            }
        }
        // Beyond that, the ridge would be lost in rounding.
        let ridge = allowance.powi(-2).max(1e-9 * normal[0]);
        let matrix =
            Mat::from_fn(width, width, |i, j| normal[i * width + j] + if i == j { ridge } else { 0.0 });
        let Ok(covariance) = matrix.llt(Side::Lower).map(|factor| factor.inverse()) else {
            return Fitted { value: [0.0; KNOTS], variance: [0.0; KNOTS] };
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let coefficients: Vec<f64> = (0..width).map(|j| dot(covariance.col_as_slice(j), &right)).collect();
        let variance = |row: &[f64]| {
            (0..width).map(|j| row[j] * dot(covariance.col_as_slice(j), row)).sum::<f64>().max(0.0)
        };
        Fitted {
            value: std::array::from_fn(|knot| dot(&self.rows[knot], &coefficients)),
            variance: std::array::from_fn(|knot| variance(&self.rows[knot])),
        }
    }
}

/// A place between two knots.
struct Place {
    knot: usize,
    /// How far it is on the way to the next.
    share: f64,
}

impl Place {
    /// For `x` from -1 to 1.
    fn of(x: f64) -> Self {
        let place = 0.5 * (x + 1.0) * (KNOTS - 1) as f64;
        let knot = (place as usize).min(KNOTS - 2);
        Self { knot, share: (place - knot as f64).clamp(0.0, 1.0) }
    }

    fn at(&self, values: &AtKnots) -> f64 {
        values[self.knot] * (1.0 - self.share) + values[self.knot + 1] * self.share
    }
}
