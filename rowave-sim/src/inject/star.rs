//! What a real curve says of the star that an event is added to.

use rowave_curve::{LightCurve, ValueKind};
use rowave_visits::robust::median;

use crate::photometry::POGSON;

/// Unless a curve shows otherwise, its errors are taken to level off at this many magnitudes.
const USUAL_FLOOR: f64 = 0.015;
/// A flux below so many times its scatter is taken for a difference, in which the star's own light is not known.
const DIFFERENCE: f64 = 3.0;
/// A limit is taken to stand this many errors above nothing.
pub(super) const LIMIT_SIGMAS: f64 = 5.0;

/// What a curve says of its star and its noise.
pub(super) struct Star {
    /// The median value.
    pub level: f64,
    /// For each point, its segment. Each has its own zero point, and in flux its own unit.
    pub segments: Vec<Segment>,
    /// The light to which the signal is relative: for magnitudes as a share of that at `level`.
    pub light: f64,
    /// The share of the noise that is the sky's, and so stays the same in flux. The rest is a share of the flux.
    sky_share: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Segment {
    /// The median value, and the scatter about it in magnitudes or in fluxes.
    pub level: f64,
    pub scatter: f64,
    /// The light to which the signal is relative.
    pub light: f64,
}

impl Segment {
    fn of(curve: &LightCurve, rows: &[usize], depth: f64) -> Self {
        let median_of =
            |of: &dyn Fn(usize) -> f64| median(&mut rows.iter().map(|&row| of(row)).collect::<Vec<_>>());
        let level = median_of(&|row| curve.value()[row]);
        let deviation = 1.4826 * median_of(&|row| (curve.value()[row] - level).abs());
        let typical = curve.error().map(|errors| median_of(&|row| errors[row]));
        let scatter =
            if deviation > 0.0 && rows.len() >= 5 { deviation } else { typical.unwrap_or(deviation) };
        let light = match curve.kind() {
            ValueKind::Flux if level > DIFFERENCE * scatter => level,
            ValueKind::Flux => depth * scatter,
            ValueKind::Magnitude => 1.0,
        };
        Self { level, scatter, light }
    }
}

impl Star {
    /// `depth` is the signal-to-noise ratio that a star is given if its own light is not known.
    pub(super) fn of(curve: &LightCurve, depth: f64) -> Self {
        let (limits, is_flux) = (curve.limits().value(), curve.kind() == ValueKind::Flux);
        // A star that is mostly undetected is taken to have two fifths of the light of its limits.
        if limits.len() > curve.len() {
            let level = median(&mut limits.to_vec());
            let (scatter, light) =
                if is_flux { (level / LIMIT_SIGMAS, 0.4 * level) } else { (POGSON / LIMIT_SIGMAS, 0.4) };
            return Self {
                level,
                segments: vec![Segment { level, scatter, light }; curve.len()],
                light,
                sky_share: 0.9,
            };
        }
        let mut rows: Vec<usize> = (0..curve.len()).collect();
        let whole = Segment::of(curve, &rows, depth);
        let mut segments = vec![whole; curve.len()];
        if let Some(index) = curve.segments().map(|segments| segments.index()) {
            rows.sort_by_key(|&row| index[row]);
            let each: Vec<(&[usize], Segment)> = rows
                .chunk_by(|&a, &b| index[a] == index[b])
                .map(|rows| (rows, Segment::of(curve, rows, depth)))
                .collect();
            // Differences are all in one unit, whatever each segment's noise and offset.
            let is_difference = is_flux && each.iter().any(|(_, segment)| segment.light != segment.level);
            let light =
                median(&mut each.iter().map(|(_, segment)| depth * segment.scatter).collect::<Vec<_>>());
            for (rows, segment) in each {
                rows.iter().for_each(|&row| {
                    segments[row] = if is_difference { Segment { light, ..segment } } else { segment }
                });
            }
        }
        let relative_error = |(row, segment): (usize, &Segment)| {
            curve.error().map_or(segment.scatter, |errors| errors[row])
                * if is_flux { POGSON / segment.light } else { 1.0 }
        };
        let error = median(&mut segments.iter().enumerate().map(relative_error).collect::<Vec<_>>());
        let deviations: Vec<f64> =
            curve.value().iter().zip(&segments).map(|(y, segment)| y - segment.level).collect();
        let measured = (!is_flux).then(|| measured_sky_share(curve, &deviations)).flatten();
        let sky_share = measured.unwrap_or((1.0 - USUAL_FLOOR / error).clamp(0.1, 0.9));
        Self { level: whole.level, segments, light: whole.light, sky_share }
    }

    /// The factor on a point's noise in flux, once the star's light has grown by this share.
    pub(super) fn growth(&self, excess: f64) -> f64 {
        self.sky_share + (1.0 - self.sky_share) * (1.0 + excess)
    }
}

/// Most surveys work out each error from its own magnitude, so the slope of one against the other shows their law.
fn measured_sky_share(curve: &LightCurve, deviations: &[f64]) -> Option<f64> {
    let rows: Vec<(f64, f64)> = deviations
        .iter()
        .zip(curve.error()?)
        .map(|(&y, error)| (y, error.ln()))
        .filter(|row| row.0.abs() < 1.0)
        .collect();
    let n = rows.len() as f64;
    let mean = rows.iter().fold((0.0, 0.0), |sum, row| (sum.0 + row.0 / n, sum.1 + row.1 / n));
    let [xx, xy, yy] = rows
        .iter()
        .map(|row| (row.0 - mean.0, row.1 - mean.1))
        .fold([0.0; 3], |sum, (x, y)| [sum[0] + x * x, sum[1] + x * y, sum[2] + y * y]);
    let (slope, error) = (xy / xx, ((yy - xy * xy / xx).max(0.0) / xx / (n - 2.0)).sqrt());
    (n > 10.0 && slope > 4.0 * error && error < 0.1 && slope > 0.02).then(|| (slope * POGSON).min(0.95))
}
