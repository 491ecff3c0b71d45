//! A fitted shape.

use std::f64::consts::LN_10;

use crate::fluxes::ZERO_POINT;
use crate::residuals::{Phase, Remains, variance_factor};
use crate::solver::{Solver, solve};

/// A parameter is constrained if its error is below this share of it. For the time, that is of the event's duration.
const CONSTRAINED: f64 = 0.3;

/// The light of one band, or of one of its segments. Fluxes are in the band's own units, or for magnitudes in those
/// of which magnitude 23.9 has one.
#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    band: usize,
    rows: Vec<usize>,
    /// How much of the event its points see.
    evidence: f64,
    baseline: f64,
    source: f64,
    scatter: f64,
    is_magnitude: bool,
}

impl Light {
    /// The flux far from the event.
    pub fn baseline(&self) -> f64 {
        self.baseline
    }

    /// The factor on the shape. For a lens it is the source's flux, and for a dip it is negative.
    pub fn source(&self) -> f64 {
        self.source
    }

    /// The baseline less the source. In difference flux it also has the reference image's flux taken off.
    pub fn blend(&self) -> f64 {
        self.baseline - self.source
    }

    /// Whether the baseline is the star's light, and not a difference that is near zero beside the noise.
    pub fn is_total(&self) -> bool {
        self.baseline > if self.is_magnitude { 0.0 } else { 2.0 * self.scatter }
    }

    /// The source's share of the baseline. `None` for difference fluxes, which is taken to be where the baseline is
    /// near zero beside the noise or the source.
    pub fn source_fraction(&self) -> Option<f64> {
        let is_total = self.is_total() && (self.is_magnitude || self.baseline > 0.25 * self.source);
        is_total.then(|| self.source / self.baseline)
    }

    /// The model as a magnitude or a flux, as the band has them, where the shape has this excess.
    pub fn value(&self, excess: f64) -> f64 {
        let flux = self.baseline + self.source * excess;
        if self.is_magnitude { ZERO_POINT - 2.5 / LN_10 * flux.ln() } else { flux }
    }
}

/// A [`Shape`](crate::Shape) fitted to all bands of an object.
#[derive(Clone, Debug, PartialEq)]
pub struct ShapeFit {
    parameters: Vec<f64>,
    errors: Vec<f64>,
    is_constrained: bool,
    lights: Vec<Light>,
    cost: f64,
    remains: Remains,
}

impl ShapeFit {
    /// `cost` and `rough` are the cost and the residuals under the common tolerance.
    pub(crate) fn new(solver: &Solver, cost: f64, rough: Vec<f64>) -> Self {
        let (fluxes, (matrix, _), residuals) = (solver.fluxes, solver.equations(), solver.residuals());
        let (mut parameters, factor) = (solver.parameters(), variance_factor(fluxes, &residuals));
        let remains = Remains::of(solver, &residuals, &rough);
        let relative = |j: usize| {
            let column = solve(matrix, std::array::from_fn(|k| f64::from(j == k)), solver.count);
            column.map_or(f64::INFINITY, |column| (factor * column[j]).sqrt())
        };
        let errors: Vec<f64> =
            (0..solver.count).map(|j| relative(j) * if j == 0 { 1.0 } else { parameters[j] }).collect();
        let is_free = |j: usize| {
            let ((low, high), at) =
                (solver.bounds(j), if j == 0 { parameters[0] } else { parameters[j].ln() });
            at > low + 1e-9 * (high - low) && at < high - 1e-9 * (high - low)
        };
        let is_constrained = (0..solver.count).all(|j| {
            is_free(j) && errors[j] < CONSTRAINED * if j == 0 { remains.duration } else { parameters[j] }
        });
        parameters[0] += fluxes.origin;
        let lights = fluxes.series.iter().zip(&solver.point.lines).map(|(series, line)| Light {
            band: series.band,
            rows: series.rows.clone(),
            evidence: series
                .points
                .clone()
                .map(|row| solver.weight[row] * (line.factor * solver.point.excess[row]).powi(2))
                .sum(),
            baseline: series.zero + series.step * line.level,
            source: series.step * line.factor,
            scatter: series.step.abs() * line.variance.sqrt(),
            is_magnitude: series.is_magnitude,
        });
        Self { parameters, errors, is_constrained, lights: lights.collect(), cost, remains }
    }

    /// The shape's parameters, in the input's units of time.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// The half-width of each one's 68% interval. It means little unless the fit [is constrained](Self::is_constrained).
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// Whether every parameter is known to 30%, and the time to 30% of the duration.
    pub fn is_constrained(&self) -> bool {
        self.is_constrained
    }

    /// The light of the band at this place among the object's, or of its segment that saw most of the event.
    pub fn light(&self, band: usize) -> Option<&Light> {
        self.lights.iter().filter(|light| light.band == band).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
    }

    /// The light of the segment that holds one of a band's points, by that point's place.
    pub fn light_at(&self, band: usize, point: usize) -> Option<&Light> {
        self.lights.iter().find(|light| light.band == band && light.rows.binary_search(&point).is_ok())
    }

    /// Minus twice the log-likelihood, up to a constant, where every shape may be off by 5% of its height. It serves
    /// to compare shapes on one object.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The time of the model's peak.
    pub fn peak_time(&self) -> f64 {
        self.remains.peak_time
    }

    /// The model's full width at half its height.
    pub fn duration(&self) -> f64 {
        self.remains.duration
    }

    /// How far the event has come at the last point or limit.
    pub fn phase(&self) -> Phase {
        self.remains.phase
    }

    /// The significance, in standard deviations, of the strongest run of residuals within the event, beyond what so
    /// many runs give by chance. Correlated noise in the rest of the curve lowers it.
    pub fn anomaly(&self) -> f64 {
        self.remains.anomaly
    }

    /// The significance, in standard deviations, with which the event is earlier or broader in some bands than in
    /// others. Zero for one band.
    pub fn colour_change(&self) -> f64 {
        self.remains.colour_change
    }

    /// The mean square of the residuals within the event, over that outside it, under the tolerance of [`cost`](Self::cost).
    pub fn misfit(&self) -> f64 {
        self.remains.misfit
    }
}
