//! By how much lenses magnify. Lengths are in Einstein radii of the whole mass.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as Complex;

/// Of a point source, `u` from a point lens.
pub(super) fn of_point(u: f64) -> f64 {
    (u * u + 2.0) / (u * (u * u + 4.0).sqrt()).max(1e-9)
}

/// Of an even disc of radius `rho`, whose centre is `u` from a point lens. Along each ray from the lens the integral has a
/// closed form (Lee et al. 2009).
pub(super) fn of_disc(u: f64, rho: f64) -> f64 {
    const RAYS: u32 = 32;
    if u > 10.0 * rho {
        return of_point(u);
    }
    let inside = |r: f64| r.max(0.0) * (r * r + 4.0).sqrt();
    let widest = if u <= rho { PI } else { (rho / u).asin() };
    let ray = |number: u32| {
        // The rays crowd towards the limb, where the chord changes fastest.
        let (sin, cos) = (0.5 * PI * (f64::from(number) + 0.5) / f64::from(RAYS)).sin_cos();
        let (across, along) = (widest * sin).sin_cos();
        let half_chord = (rho * rho - (u * across).powi(2)).max(0.0).sqrt();
        cos * (inside(u * along + half_chord) - inside(u * along - half_chord))
    };
    (0..RAYS).map(ray).sum::<f64>() * 0.5 * widest / f64::from(RAYS) / (rho * rho)
}

/// Two point lenses: the lighter at the origin, and the other on the real axis.
pub(super) struct Binary {
    heavier_at: f64,
    /// The lighter's share of the mass.
    share: f64,
    /// The roots for the last source, from which those for the next are found.
    roots: [Complex; 5],
}

impl Binary {
    pub(super) fn new(separation: f64, mass_ratio: f64) -> Self {
        let roots = std::array::from_fn(|k| Complex::from_polar(1.3, 0.4 + TAU * k as f64 / 5.0));
        Self { heavier_at: -separation, share: mass_ratio / (1.0 + mass_ratio), roots }
    }

    /// The centre of mass.
    pub(super) fn centre(&self) -> f64 {
        self.heavier_at * (1.0 - self.share)
    }

    /// Of a disc, as the mean over points of it. That rounds a caustic as a disc does, if less smoothly.
    pub(super) fn of_disc(&mut self, centre: Complex, rho: f64) -> f64 {
        const POINTS: u32 = 12;
        const GOLDEN_ANGLE: f64 = 2.399_963;
        // No point stands for less than its share of the disc.
        let most = of_disc(0.0, rho / f64::from(POINTS).sqrt());
        let middle = self.of_point(centre).min(most);
        if middle * middle * rho < 0.01 {
            return middle;
        }
        let point = |k: f64| {
            centre + Complex::from_polar(rho * ((k + 0.5) / f64::from(POINTS)).sqrt(), k * GOLDEN_ANGLE)
        };
        (0..POINTS).map(|k| self.of_point(point(k.into())).min(most)).sum::<f64>() / f64::from(POINTS)
    }

    /// The images are three or five of the roots of the lens equation's polynomial (Witt & Mao 1995).
    pub(super) fn of_point(&mut self, source: Complex) -> f64 {
        let (a, light, heavy) = (self.heavier_at, self.share, 1.0 - self.share);
        let polynomial = |z: Complex| {
            let below = z * (z - a);
            let above = source.conj() * below + light * (z - a) + heavy * z;
            (z - source) * above * (above - a * below) - below * (light * (above - a * below) + heavy * above)
        };
        let leading = source.conj() * (source.conj() - a);
        // Durand and Kerner's iteration.
        for _ in 0..200 {
            let mut largest_step = 0.0_f64;
            for k in 0..5 {
                let z = self.roots[k];
                let others: Complex = (0..5).filter(|&j| j != k).map(|j| z - self.roots[j]).product();
                let step = polynomial(z) / (leading * others);
                if step.is_finite() {
                    (self.roots[k], largest_step) = (z - step, largest_step.max(step.norm_sqr()));
                }
            }
            if largest_step < 1e-18 {
                break;
            }
        }
        let mut images = self.roots.map(|z| {
            let (first, second) = (z.conj().inv(), (z.conj() - a).inv());
            let shear = light * first * first + heavy * second * second;
            ((z - light * first - heavy * second - source).norm_sqr(), (1.0 - shear.norm_sqr()).abs().recip())
        });
        images.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = if images[4].0 < 1e-12 { 5 } else { 3 };
        images[..count].iter().map(|image| image.1).sum::<f64>().max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disc_meets_its_closed_forms() {
        for rho in [0.01, 0.3, 2.0] {
            assert!((of_disc(0.0, rho) / (1.0 + 4.0 / (rho * rho)).sqrt() - 1.0).abs() < 1e-3);
            // Witt & Mao (1994), for a lens on the limb.
            let on_limb = (2.0 / rho
                + (1.0 + rho * rho) / (rho * rho)
                    * (0.5 * PI + ((rho * rho - 1.0) / (rho * rho + 1.0)).asin()))
                / PI;
            assert!((of_disc(rho, rho) / on_limb - 1.0).abs() < 5e-3);
            assert!((of_disc(9.9 * rho, rho) / of_point(9.9 * rho) - 1.0).abs() < 3e-3);
        }
    }

    #[test]
    fn a_binary_meets_its_closed_forms() {
        for u in [0.1, 0.5, 2.0] {
            let mut close = Binary::new(0.01, 0.5);
            assert!(
                (close.of_point(Complex::from_polar(u, 1.0) + close.centre()) / of_point(u) - 1.0).abs()
                    < 0.01
            );
        }
        // Between equal masses a unit apart, five images give 13 / 3.
        assert!((Binary::new(1.0, 1.0).of_point(Complex::new(-0.5, 1e-9)) - 13.0 / 3.0).abs() < 1e-5);
    }
}
