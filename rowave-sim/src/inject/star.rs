//! What a real curve says of the star that an event is added to.

use std::collections::BTreeMap;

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
    /// The median value, and the scatter about each segment's in magnitudes or in fluxes.
    pub level: f64,
    pub scatter: f64,
    /// For each point, the median of its segment. Each has its own zero point.
    pub levels: Vec<f64>,
    /// Whether it is a flux whose level is the star's light.
    is_whole_flux: bool,
    /// The light to which the signal is relative: for magnitudes as a share of that at `level`.
    pub light: f64,
    /// The share of the noise that is the sky's, and so stays the same in flux. The rest is a share of the flux.
    sky_share: f64,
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
                scatter,
                levels: vec![level; curve.len()],
                is_whole_flux: false,
                light,
                sky_share: 0.9,
            };
        }
        let level = median(&mut curve.value().to_vec());
        let levels = segment_levels(curve).unwrap_or_else(|| vec![level; curve.len()]);
        let deviations: Vec<f64> = curve.value().iter().zip(&levels).map(|(y, level)| y - level).collect();
        let typical = curve.error().map(|errors| median(&mut errors.to_vec()));
        let deviation = 1.4826 * median(&mut deviations.iter().map(|y| y.abs()).collect::<Vec<_>>());
        let scatter =
            if deviation > 0.0 && curve.len() >= 5 { deviation } else { typical.unwrap_or(deviation) };
        let is_whole_flux = is_flux && levels.iter().all(|&level| level > DIFFERENCE * scatter);
        let light = if !is_flux {
            1.0
        } else if is_whole_flux {
            level
        } else {
            depth * scatter
        };
        let error = typical.unwrap_or(scatter) * if is_flux { POGSON / light } else { 1.0 };
        let usual = (1.0 - USUAL_FLOOR / error).clamp(0.1, 0.9);
        Self {
            level,
            scatter,
            levels,
            is_whole_flux,
            light,
            sky_share: (!is_flux).then(|| measured_sky_share(curve, &deviations)).flatten().unwrap_or(usual),
        }
    }

    /// The light to which the signal is relative at this point.
    pub(super) fn light_at(&self, row: usize) -> f64 {
        if self.is_whole_flux { self.levels[row] } else { self.light }
    }

    /// The factor on a point's noise in flux, once the star's light has grown by this share.
    pub(super) fn growth(&self, excess: f64) -> f64 {
        self.sky_share + (1.0 - self.sky_share) * (1.0 + excess)
    }
}

/// For each point the median of its segment, if the curve has segments.
fn segment_levels(curve: &LightCurve) -> Option<Vec<f64>> {
    let (index, mut values) = (curve.segments()?.index(), BTreeMap::<u32, Vec<f64>>::new());
    index
        .iter()
        .zip(curve.value())
        .for_each(|(&segment, &value)| values.entry(segment).or_default().push(value));
    let medians: BTreeMap<u32, f64> =
        values.iter_mut().map(|(&segment, all)| (segment, median(all))).collect();
    Some(index.iter().map(|segment| medians[segment]).collect())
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
