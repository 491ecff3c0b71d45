//! How a baseline may depart from a quadratic: along the trend columns of the basis. Those wrap around, so two
//! further polynomials help them at the ends.

use rowave_basis::Basis;
use rowave_visits::robust::widely;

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
    /// Each at its typical size.
    terms: Vec<AtKnots>,
}

/// A fit's value and variance at each knot.
struct Fitted {
    value: AtKnots,
    variance: AtKnots,
}

impl Wander {
    pub(super) fn of(basis: &dyn Basis) -> Self {
        let legendre = |degree: usize, knot: usize| {
            let x = 2.0 * knot as f64 / (KNOTS - 1) as f64 - 1.0;
            let all =
                [1.0, x, 1.5 * x * x - 0.5, x * (2.5 * x * x - 1.5), 0.375 + x * x * (4.375 * x * x - 3.75)];
            POLYNOMIALS[degree] * all[degree] * (2.0 * degree as f64 + 1.0).sqrt()
        };
        let mut terms: Vec<AtKnots> =
            (0..POLYNOMIALS.len()).map(|degree| std::array::from_fn(|knot| legendre(degree, knot))).collect();
        let mut column = vec![0.0; basis.shape().grid_size()];
        for index in 1..basis.shape().trend_size().min(MOST_COLUMNS) {
            basis.column(index, &mut column);
            let size = (column.iter().map(|y| y * y).sum::<f64>() / column.len() as f64)
                .sqrt()
                .max(f64::MIN_POSITIVE);
            terms.push(std::array::from_fn(|knot| {
                COLUMN * column[knot * (column.len() - 1) / (KNOTS - 1)] / size
            }));
        }
        Self { terms }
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

    /// Ridge regression. With `L L'` its normal matrix and `U` the terms times `L'⁻¹`, the fit is `U U'` times the pulls,
    /// and its variance the diagonal of `U U'`. Cholesky's factor and `U` are made together, a term at a time.
    fn fit(&self, weights: &AtKnots, pulls: &AtKnots, allowance: f64) -> Fitted {
        const MOST_TERMS: usize = POLYNOMIALS.len() + MOST_COLUMNS;
        // Beyond that, the ridge would be lost in rounding.
        let ridge = allowance.powi(-2).max(1e-9 * weights.iter().sum::<f64>());
        let nothing = || Fitted { value: [0.0; KNOTS], variance: [0.0; KNOTS] };
        let mut solved: Vec<AtKnots> = Vec::with_capacity(MOST_TERMS);
        widely(
            #[inline(always)]
            || {
                let mut fitted = nothing();
                for term in &self.terms {
                    let (mut weighted, mut own) = (*term, *term);
                    (0..KNOTS).for_each(|knot| weighted[knot] *= weights[knot]);
                    let mut square = dot(&weighted, term) + ridge;
                    for earlier in &solved {
                        let factor = dot(&weighted, earlier);
                        (0..KNOTS).for_each(|knot| own[knot] -= factor * earlier[knot]);
                        square -= factor * factor;
                    }
                    if !(square > 0.0) {
                        return nothing();
                    }
                    let unit = square.sqrt().recip();
                    let coefficient = unit * dot(&own, pulls);
                    for (knot, own) in own.iter_mut().enumerate() {
                        *own *= unit;
                        fitted.value[knot] += coefficient * *own;
                        fitted.variance[knot] += *own * *own;
                    }
                    solved.push(own);
                }
                fitted
            },
        )
    }
}

#[inline(always)]
fn dot(a: &AtKnots, b: &AtKnots) -> f64 {
    let mut lanes = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    ((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) + ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7]))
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

#[test]
fn the_fit_is_that_of_the_normal_equations() {
    use faer::linalg::solvers::DenseSolveCore;
    use faer::{Mat, Side};

    let wander = Wander::of(&rowave_basis::Wavelet::default());
    let [weights, pulls]: [AtKnots; 2] =
        [0.0, -9.0].map(|least| std::array::from_fn(|knot| ((knot * knot) as f64).sin().max(least)));
    let terms = Mat::from_fn(KNOTS, wander.terms.len(), |knot, term| wander.terms[term][knot]);
    let weighted = Mat::from_fn(KNOTS, terms.ncols(), |knot, term| weights[knot] * terms[(knot, term)]);
    let normal = terms.transpose() * &weighted + 0.25 * Mat::<f64>::identity(terms.ncols(), terms.ncols());
    let hat = &terms * normal.llt(Side::Lower).unwrap().inverse() * terms.transpose();
    let fitted = wander.fit(&weights, &pulls, 2.0);
    for knot in 0..KNOTS {
        let value: f64 = (0..KNOTS).map(|other| hat[(knot, other)] * pulls[other]).sum();
        assert!(
            (fitted.value[knot] - value).abs() < 1e-9
                && (fitted.variance[knot] - hat[(knot, knot)]).abs() < 1e-9
        );
    }
}
