//! How a baseline may depart from a quadratic: along the trend columns of the basis. Those wrap around, so two
//! further polynomials help them at the ends.

use rowave_basis::Basis;
use rowave_visits::kernels::{Quad, QuadWork};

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
        // Visits that lie between the same knots follow each other, and their sums stay in registers.
        let (mut knot, mut sums) = (0, [0.0; 4]);
        let mut put = |knot: usize, [weight, pull, next_weight, next_pull]: [f64; 4]| {
            (weights[knot], pulls[knot]) = (weights[knot] + weight, pulls[knot] + pull);
            (weights[knot + 1], pulls[knot + 1]) =
                (weights[knot + 1] + next_weight, pulls[knot + 1] + next_pull);
        };
        for (((place, weight), root), z) in places.iter().zip(weight).zip(root).zip(&*z) {
            if place.knot != knot {
                put(std::mem::replace(&mut knot, place.knot), std::mem::take(&mut sums));
            }
            let (own, next) = ((1.0 - place.share) * weight, place.share * weight);
            sums = [sums[0] + own * root, sums[1] + own * z, sums[2] + next * root, sums[3] + next * z];
        }
        put(knot, sums);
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
        // Beyond that, the ridge would be lost in rounding.
        let ridge = allowance.powi(-2).max(1e-9 * weights.iter().sum::<f64>());
        Regression { terms: &self.terms, weights, pulls, ridge }.run()
    }
}

struct Regression<'a> {
    terms: &'a [AtKnots],
    weights: &'a AtKnots,
    pulls: &'a AtKnots,
    ridge: f64,
}

impl QuadWork for Regression<'_> {
    type Output = Fitted;

    #[inline(always)]
    fn with<Q: Quad>(self, zero: Q) -> Fitted {
        const MOST_TERMS: usize = POLYNOMIALS.len() + MOST_COLUMNS;
        let (weights, pulls) = (quads(zero, self.weights), quads(zero, self.pulls));
        let (mut value, mut variance) = ([zero; QUADS], [zero; QUADS]);
        let mut solved: Vec<[Q; QUADS]> = Vec::with_capacity(MOST_TERMS);
        let mut fitted = Fitted { value: [0.0; KNOTS], variance: [0.0; KNOTS] };
        for term in self.terms {
            let (mut own, mut weighted, mut factors) = (quads(zero, term), weights, [0.0; MOST_TERMS]);
            for place in 0..QUADS {
                weighted[place] = weighted[place] * own[place];
            }
            let mut square = dot(&weighted, &own) + self.ridge;
            for (factor, earlier) in factors.iter_mut().zip(&solved) {
                *factor = dot(&weighted, earlier);
                square -= *factor * *factor;
            }
            if !(square > 0.0) {
                return fitted;
            }
            // Half of the knots fit in the registers.
            for half in [0, QUADS / 2] {
                for (&factor, earlier) in factors.iter().zip(&solved) {
                    for place in half..half + QUADS / 2 {
                        own[place] = own[place] - zero.splat(factor) * earlier[place];
                    }
                }
            }
            let unit = square.sqrt().recip();
            let coefficient = zero.splat(unit * dot(&own, &pulls));
            for place in 0..QUADS {
                own[place] = own[place] * zero.splat(unit);
                value[place] = value[place] + coefficient * own[place];
                variance[place] = variance[place] + own[place] * own[place];
            }
            solved.push(own);
        }
        for place in 0..QUADS {
            fitted.value.as_chunks_mut().0[place] = value[place].store();
            fitted.variance.as_chunks_mut().0[place] = variance[place].store();
        }
        fitted
    }
}

const QUADS: usize = KNOTS / 4;

#[inline(always)]
fn quads<Q: Quad>(zero: Q, numbers: &AtKnots) -> [Q; QUADS] {
    let mut quads = [zero; QUADS];
    for (quad, &numbers) in quads.iter_mut().zip(numbers.as_chunks().0) {
        *quad = zero.load(numbers);
    }
    quads
}

#[inline(always)]
fn dot<Q: Quad>(a: &[Q; QUADS], b: &[Q; QUADS]) -> f64 {
    let mut sums = [a[0] * b[0], a[1] * b[1]];
    for place in 2..QUADS {
        sums[place % 2] = sums[place % 2] + a[place] * b[place];
    }
    (sums[0] + sums[1]).sum()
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
        let knot = (place as i32).clamp(0, KNOTS as i32 - 2);
        Self { knot: knot as usize, share: (place - f64::from(knot)).clamp(0.0, 1.0) }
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
