//! Solves a cyclic band plus a rank-one term by block elimination.
//!
//! The first `W - 1` unknowns are the only ones that wrap around. Set aside, they leave an ordinary band `B`.
//! The term `-tau 11'/K` is what eliminating one more unknown gives, with a column of ones and `K / tau` on
//! the diagonal. So the system is
//!
//! ```text
//! | B   E | | inner |   | f |
//! | E'  S | | outer | = | g |
//! ```
//!
//! where the *border* `E` has `W` columns: one pack a row for Symmlet 4.

use super::sum;
use crate::simd::{Block, Cpu, LANES, Pack};

/// A filter has at most 128 taps, and a point touches fewer unknowns than that.
const MAX_WIDTH: usize = 128;

pub(super) struct Equations {
    pub size: usize,
    /// Row `e` holds the entries `(e, e .. e + W)`, for `K + W - 1` rows: indices are not yet wrapped.
    /// Factoring turns it into `D L'`.
    pub band: Vec<f64>,
    /// Likewise unwrapped.
    pub right_side: Vec<f64>,
    /// Laid out as `band`: `1 / D` first, and then the column of `L`.
    pub multipliers: Vec<f64>,
    /// The rows of `E`, which become `L⁻¹ E`.
    pub border: Vec<Block>,
    /// The rows of `S`, which become those of the Schur complement.
    pub corner: Vec<Block>,
    /// The outer unknowns, laid out as a row of the border.
    outer: Vec<Block>,
    inner: Vec<f64>,
}

/// The blocks in a row of the border.
#[inline(always)]
pub(super) const fn blocks(width: usize) -> usize {
    width.div_ceil(LANES)
}

#[inline(always)]
pub(super) fn numbers(blocks: &[Block]) -> &[f64] {
    bytemuck::cast_slice(blocks)
}

#[inline(always)]
fn numbers_mut(blocks: &mut [Block]) -> &mut [f64] {
    bytemuck::cast_slice_mut(blocks)
}

/// Puts `value` in front of the last few values of a recurrence. At the usual width they stay in registers.
#[inline(always)]
fn push(recent: &mut [f64], mut value: f64) {
    for older in recent {
        std::mem::swap(older, &mut value);
    }
}

impl Equations {
    pub(super) fn new(size: usize, width: usize) -> Self {
        let rows = size + width - 1;
        Self {
            size,
            band: vec![0.0; rows * width],
            right_side: vec![0.0; rows],
            multipliers: vec![0.0; rows * width],
            border: vec![Block::default(); size * blocks(width)],
            corner: vec![Block::default(); width * blocks(width)],
            outer: vec![Block::default(); blocks(width)],
            inner: vec![0.0; rows],
        }
    }

    /// Adds the prior to the matrix and factors it. `None` if a pivot is not positive.
    #[inline(always)]
    pub(super) fn factor<C: Cpu>(&mut self, cpu: C, width: usize, tau: f64) -> Option<()> {
        self.band.chunks_exact_mut(width).take(self.size).for_each(|row| row[0] += tau);
        self.set_aside_border(width, tau);
        self.factor_band(cpu, width)?;
        self.form_schur_complement(cpu, width);
        self.factor_corner(cpu, width)
    }

    /// Adds `-tau P at` to the right side and solves. Returns the product of the two.
    #[inline(always)]
    pub(super) fn solve<C: Cpu>(
        &mut self,
        cpu: C,
        width: usize,
        tau: f64,
        at: &[f64],
        solution: &mut [f64],
    ) -> f64 {
        let mean = sum(at, |c| c) / at.len() as f64;
        self.right_side.iter_mut().zip(at).for_each(|(g, c)| *g -= tau * (c - mean));
        for e in self.size..self.right_side.len() {
            self.right_side[e & (self.size - 1)] += self.right_side[e];
        }
        let wrapping = self.size.min(width - 1);
        self.outer.fill(Block::default());
        numbers_mut(&mut self.outer)[..wrapping].copy_from_slice(&self.right_side[..wrapping]);

        let product = self.substitute_forward(cpu, width) + self.solve_corner(width);
        self.substitute_back(cpu, width);
        solution[..wrapping].copy_from_slice(&numbers(&self.outer)[..wrapping]);
        solution[wrapping..].copy_from_slice(&self.inner[wrapping..self.size]);
        product
    }

    /// Moves every entry that involves a wrapping unknown from the band into the border or the corner.
    #[inline(always)]
    fn set_aside_border(&mut self, width: usize, tau: f64) {
        let (size, stride) = (self.size, blocks(width) * LANES);
        let ones = width - 1;
        let mut one = Block::default();
        one.0[ones % LANES] = 1.0;
        self.border.fill(Block::default());
        self.border.chunks_exact_mut(blocks(width)).skip(ones).for_each(|row| row[ones / LANES] = one);
        let (border, corner) = (numbers_mut(&mut self.border), numbers_mut(&mut self.corner));
        corner.fill(0.0);
        for a in 0..ones {
            // With fewer unknowns than the function is wide, the spare ones stand for nothing.
            let partner = if a < size { ones } else { a };
            (corner[a * stride + partner], corner[partner * stride + a]) = (1.0, 1.0);
        }
        corner[ones * stride + ones] = size as f64 / tau;

        // Entries above the inner unknowns, then to their right, then below them.
        let (wrap, inner_end) = (size - 1, size.max(ones));
        let mut set_aside = |e: usize, offset: usize| {
            let value = std::mem::take(&mut self.band[e * width + offset]);
            let (i, j) = (e & wrap, (e + offset) & wrap);
            if (ones..size).contains(&e) {
                border[i * stride + j] += value;
            } else if (ones..size).contains(&(e + offset)) {
                border[j * stride + i] += value;
            } else {
                corner[i * stride + j] += value;
                corner[j * stride + i] += if offset > 0 { value } else { 0.0 };
            }
        };
        for e in 0..ones {
            (0..width.min(size + ones - e)).for_each(|offset| set_aside(e, offset));
        }
        for e in ones.max(size.saturating_sub(ones))..size {
            (size - e..width).for_each(|offset| set_aside(e, offset));
        }
        for e in inner_end..size + ones {
            (0..size + ones - e).for_each(|offset| set_aside(e, offset));
        }
    }

    /// `B = L D L'`, with `L⁻¹` applied to the border on the way. The rows that were set aside are zero,
    /// so every row has `W - 1` before it.
    #[inline(always)]
    fn factor_band<C: Cpu>(&mut self, cpu: C, width: usize) -> Option<()> {
        let (last, blocks) = (width - 1, blocks(width));
        for first in 0..self.size.saturating_sub(last) {
            let (above, row) = self.band[first * width..][..width * width].split_at_mut(last * width);
            let (earlier, multipliers) =
                self.multipliers[first * width..][..width * width].split_at_mut(last * width);
            for offset in 0..width {
                let mut entry = row[offset];
                for back in (1..width - offset).rev() {
                    let at = (last - back) * width + back;
                    entry = cpu.sub_product(entry, earlier[at], above[at + offset]);
                }
                row[offset] = entry;
            }
            if !(row[0] > 0.0) {
                return None;
            }
            let inverse = row[0].recip();
            multipliers[0] = inverse;
            for offset in 1..width {
                multipliers[offset] = row[offset] * inverse;
            }

            let border = &mut self.border[first * blocks..][..width * blocks];
            for block in 0..blocks {
                let mut known = cpu.splat(0.0);
                for k in 0..last {
                    known = cpu
                        .load(&border[k * blocks + block])
                        .mul_add(cpu.splat(earlier[k * width + last - k]), known);
                }
                border[last * blocks + block] = (cpu.load(&border[last * blocks + block]) - known).store();
            }
        }
        Some(())
    }

    /// `S -= E' B⁻¹ E`, eight rows at a time.
    #[inline(always)]
    fn form_schur_complement<C: Cpu>(&mut self, cpu: C, width: usize) {
        let blocks = blocks(width);
        for (down, across) in (0..blocks * blocks).map(|at| (at / blocks, at % blocks)) {
            let mut sums = [cpu.splat(0.0); LANES];
            for (row, multipliers) in
                self.border.chunks_exact(blocks).zip(self.multipliers.chunks_exact(width))
            {
                let scaled = cpu.load(&row[across]) * cpu.splat(multipliers[0]);
                for (sum, &entry) in sums.iter_mut().zip(&row[down].0) {
                    *sum = scaled.mul_add(cpu.splat(entry), *sum);
                }
            }
            for (row, sum) in self.corner.chunks_exact_mut(blocks).skip(down * LANES).zip(sums) {
                row[across] = (cpu.load(&row[across]) - sum).store();
            }
        }
    }

    /// Gaussian elimination, which leaves `D L'` in the upper triangle.
    #[inline(always)]
    fn factor_corner<C: Cpu>(&mut self, cpu: C, width: usize) -> Option<()> {
        let blocks = blocks(width);
        for a in 0..width {
            let (pivot_row, below) = self.corner[a * blocks..width * blocks].split_at_mut(blocks);
            let pivot = numbers(pivot_row)[a];
            if !(pivot > 0.0) {
                return None;
            }
            for (b, row) in (a + 1..width).zip(below.chunks_exact_mut(blocks)) {
                let multiplier = cpu.splat(-numbers(pivot_row)[b] * pivot.recip());
                for (entries, above) in row.iter_mut().zip(&*pivot_row) {
                    *entries = cpu.load(above).mul_add(multiplier, cpu.load(entries)).store();
                }
            }
        }
        Some(())
    }

    /// Leaves `D⁻¹ L⁻¹ f` in `inner` and `g - E' B⁻¹ f` in `outer`, and returns `f' B⁻¹ f`.
    #[inline(always)]
    fn substitute_forward<C: Cpu>(&mut self, cpu: C, width: usize) -> f64 {
        let (last, blocks, mut product) = (width - 1, blocks(width), 0.0);
        let size = self.size.max(last);
        let mut recent = [0.0; MAX_WIDTH];
        self.inner[..last].fill(0.0);
        for (first, (&f, inner)) in
            self.right_side[last..size].iter().zip(&mut self.inner[last..]).enumerate()
        {
            let multipliers = &self.multipliers[first * width..][..width * width];
            let mut value = f;
            for back in (1..width).rev() {
                value = cpu.sub_product(value, multipliers[(last - back) * width + back], recent[back - 1]);
            }
            push(&mut recent[..width - 1], value);
            *inner = value * multipliers[last * width];
            product += value * *inner;
        }
        for (block, outer) in self.outer.iter_mut().enumerate().take(blocks) {
            let [mut sum, mut other] = [cpu.splat(0.0); 2];
            for (row, &value) in self.border.chunks_exact(blocks).zip(&self.inner) {
                (sum, other) = (other, cpu.load(&row[block]).mul_add(cpu.splat(value), sum));
            }
            *outer = (cpu.load(outer) - sum - other).store();
        }
        product
    }

    /// Solves for `outer` in place, and returns the product of the solution and what was there.
    #[inline(always)]
    fn solve_corner(&mut self, width: usize) -> f64 {
        let stride = blocks(width) * LANES;
        let (corner, outer) =
            (&numbers(&self.corner)[..width * stride], &mut numbers_mut(&mut self.outer)[..width]);
        let mut product = 0.0;
        for (a, row) in corner.chunks_exact(stride).enumerate() {
            let scaled = outer[a] * row[a].recip();
            product += scaled * outer[a];
            (a + 1..width).for_each(|b| outer[b] -= scaled * row[b]);
        }
        for (a, row) in corner.chunks_exact(stride).enumerate().rev() {
            outer[a] =
                (outer[a] - (a + 1..width).rev().map(|b| row[b] * outer[b]).sum::<f64>()) * row[a].recip();
        }
        product
    }

    #[inline(always)]
    fn substitute_back<C: Cpu>(&mut self, cpu: C, width: usize) {
        let mut recent = [0.0; MAX_WIDTH];
        let factors = self.border.chunks_exact(blocks(width)).zip(self.multipliers.chunks_exact(width));
        for (inner, (border, multipliers)) in self.inner.iter_mut().zip(factors).skip(width - 1).rev() {
            let mut coupling = cpu.load(&border[0]) * cpu.load(&self.outer[0]);
            for (entries, outer) in border[1..].iter().zip(&self.outer[1..]) {
                coupling = cpu.load(entries).mul_add(cpu.load(outer), coupling);
            }
            let mut value = cpu.sub_product(*inner, coupling.sum(), multipliers[0]);
            for offset in (1..width).rev() {
                value = cpu.sub_product(value, multipliers[offset], recent[offset - 1]);
            }
            push(&mut recent[..width - 1], value);
            *inner = value;
        }
    }
}
