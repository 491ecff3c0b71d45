//! How many of the unknowns the points determine.

use super::factor::{Equations, blocks, numbers};
use crate::simd::LANES;

impl Equations {
    /// The trace of the hat matrix, `K - tau trace(P A⁻¹)`, from the factors of the last solve.
    ///
    /// `A⁻¹` is `B⁻¹` on the inner unknowns plus `V S⁻¹ V'`, where `V` is `-B⁻¹E` over the identity. The added
    /// unknown `m` has `1'x = -(K / tau) m`, which gives `1'A⁻¹1` from the last pivot alone.
    #[inline(always)]
    pub(super) fn effective_size(&self, width: usize, tau: f64) -> f64 {
        let (size, stride) = (self.size, blocks(width) * LANES);
        let corner = numbers(&self.corner);

        let mut trace = self.band_inverse_trace(width);
        let mut spread = vec![0.0; (size + width) * width];
        for j in (0..size).rev() {
            let (row, below) = spread[j * width..][..width * width].split_at_mut(width);
            if j < width - 1 {
                row[j] = 1.0;
            } else {
                let multipliers = &self.multipliers[j * width..][..width];
                row.iter_mut()
                    .zip(&numbers(&self.border)[j * stride..])
                    .for_each(|(x, z)| *x = z * multipliers[0]);
                for (l, later) in multipliers[1..].iter().zip(below.chunks_exact(width)) {
                    row.iter_mut().zip(later).for_each(|(x, later)| *x -= l * later);
                }
            }
        }
        // `v' S⁻¹ v` for all rows `v` together, one step of the elimination at a time.
        for a in 0..width {
            let factor = &corner[a * stride..][..width];
            let (inverse, mut squares) = (factor[a].recip(), 0.0);
            for row in spread.chunks_exact_mut(width) {
                let scaled = row[a] * inverse;
                squares += scaled * row[a];
                row.iter_mut().zip(factor).for_each(|(x, above)| *x -= scaled * above);
            }
            trace += squares;
        }
        let diagonal = size as f64 / tau;
        let ones_form = diagonal * (diagonal / corner[(width - 1) * (stride + 1)] - 1.0);
        size as f64 - tau * (trace - ones_form / size as f64)
    }

    /// The trace of `B⁻¹` by Takahashi's recurrence, which needs only the entries within the band.
    #[inline(always)]
    fn band_inverse_trace(&self, width: usize) -> f64 {
        let mut inverse = vec![0.0; self.band.len()];
        for j in (width - 1..self.size).rev() {
            let multipliers = &self.multipliers[j * width..][..width];
            let near = &mut inverse[j * width..][..width * width];
            for offset in (0..width).rev() {
                let entry = |k: usize| near[k.min(offset) * width + k.abs_diff(offset)];
                let known: f64 = (1..width).map(|k| multipliers[k] * entry(k)).sum();
                near[offset] = if offset == 0 { multipliers[0] - known } else { -known };
            }
        }
        inverse.iter().step_by(width).sum()
    }
}
