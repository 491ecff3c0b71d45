//! How many of the unknowns the points determine.

use super::blocks;
use super::factors::{Factors, subtract_outer_products};
use crate::simd::{Block, Cpu, LANES, Pack, numbers, numbers_mut};

impl Factors {
    /// The trace of the hat matrix, `K - tau trace(P A⁻¹)`.
    ///
    /// `A⁻¹` is `B⁻¹` on the inner unknowns plus `V S⁻¹ V'`, where `V` is `-B⁻¹E` over the identity. The added
    /// unknown `m` has `1'x = -(K / tau) m`, which gives `1'A⁻¹1` from the last pivot alone.
    #[inline(always)]
    pub(super) fn effective_size<C: Cpu>(&self, cpu: C, width: usize, tau: f64) -> f64 {
        let (size, blocks) = (self.size as f64, blocks(width));
        let mut gram = vec![Block::default(); width * blocks];
        subtract_outer_products(cpu, width, &self.spread(cpu, width), &vec![-1.0; self.size], &mut gram);
        let mut trace = self.band_inverse_trace(cpu, width);
        for (a, row) in gram.chunks_exact_mut(blocks).enumerate() {
            self.solve_corner(cpu, width, numbers_mut(row));
            trace += numbers(row)[a];
        }
        let last_inverse = numbers(&self.corner)[(width - 1) * (blocks * LANES + 1)];
        let ones_form = size / tau * (size / tau * last_inverse - 1.0);
        size - tau * (trace - ones_form / size)
    }

    /// The rows of `V`.
    #[inline(always)]
    fn spread<C: Cpu>(&self, cpu: C, width: usize) -> Vec<Block> {
        let (inner, blocks) = (self.inner_rows(width), blocks(width));
        let mut spread = self.border.clone();
        numbers_mut(&mut spread).iter_mut().for_each(|entry| *entry = -*entry);
        for row in inner.rev() {
            let multipliers = numbers(&self.multipliers[row * blocks..][..blocks]);
            let near = &mut spread[row * blocks..][..width * blocks];
            for block in 0..blocks {
                let mut sum = cpu.load(&near[block]) * cpu.splat(self.inverses[row]);
                for k in (1..width).rev() {
                    sum = cpu.load(&near[k * blocks + block]).mul_add(cpu.splat(-multipliers[k]), sum);
                }
                near[block] = sum.store();
            }
        }
        spread
    }

    /// The trace of `B⁻¹` by Takahashi's recurrence, which needs only the entries within the band.
    #[inline(always)]
    fn band_inverse_trace<C: Cpu>(&self, cpu: C, width: usize) -> f64 {
        let (mut inverse, mut trace) = (vec![0.0; self.inverses.len() * width], 0.0);
        for row in self.inner_rows(width).rev() {
            let multipliers = numbers(&self.multipliers[row * blocks(width)..][..blocks(width)]);
            let near = &mut inverse[row * width..][..width * width];
            for offset in (0..width).rev() {
                let mut entry = if offset == 0 { self.inverses[row] } else { 0.0 };
                for k in (1..width).rev() {
                    entry = cpu.sub_product(
                        entry,
                        multipliers[k],
                        near[k.min(offset) * width + k.abs_diff(offset)],
                    );
                }
                near[offset] = entry;
            }
            trace += near[0];
        }
        trace
    }
}
