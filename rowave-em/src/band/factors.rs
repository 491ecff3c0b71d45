//! The factors of a cyclic band plus a rank-one term.
//!
//! The first `W - 1` unknowns are the only ones that wrap around. Set aside, they leave an ordinary band
//! `B = L D L'`. The term `-tau 11'/K` is what eliminating one more unknown gives, with a column of ones and
//! `K / tau` on the diagonal. So the system is
//!
//! ```text
//! | B   E | | inner |   | f |
//! | E'  S | | outer | = | g |
//! ```
//!
//! where the *border* `E` has `W` columns: one pack a row for Symmlet 4. Rows are not wrapped: there are
//! `K + W - 1`, and each that is not inner stands for the outer unknown of its number modulo `K`.

use std::ops::Range;

use super::blocks;
use crate::simd::{Block, Column, Cpu, LANES, Pack, each_lane, numbers, numbers_mut};

/// A filter has at most 128 taps, and a point touches fewer unknowns than that.
const MAX_WIDTH: usize = 128;

pub(super) struct Factors {
    /// `K`
    pub size: usize,
    /// `1 / D`, and zero for an outer row.
    pub inverses: Column,
    /// The column of `L` below each row, from lane 1 on. Zero for an outer row.
    pub multipliers: Vec<Block>,
    /// The rows of `L⁻¹ E`. An outer row has -1 in its own place.
    pub border: Vec<Block>,
    /// The rows of `S`, and then the factors `D L'` of its Schur complement, with `1 / D` on the diagonal.
    pub corner: Vec<Block>,
}

/// The factors of one row.
pub(super) struct Row<'a> {
    pub inverse: &'a mut f64,
    pub multipliers: &'a mut [Block],
    pub border: &'a mut [Block],
}

impl Factors {
    pub(super) fn new(size: usize, width: usize) -> Self {
        let rows = size + width - 1;
        Self {
            size,
            inverses: Column::zeros(rows),
            multipliers: vec![Block::default(); rows * blocks(width)],
            border: vec![Block::default(); rows.next_multiple_of(LANES) * blocks(width)],
            corner: vec![Block::default(); width * blocks(width)],
        }
    }

    #[inline(always)]
    pub(super) fn inner_rows(&self, width: usize) -> Range<usize> {
        self.size.min(width - 1)..self.size
    }

    /// Each row's factors, and the corner.
    #[inline(always)]
    pub(super) fn rows(&mut self, width: usize) -> (impl Iterator<Item = Row<'_>>, &mut [Block]) {
        let packs =
            self.multipliers.chunks_exact_mut(blocks(width)).zip(self.border.chunks_exact_mut(blocks(width)));
        let rows = self.inverses.iter_mut().zip(packs);
        (rows.map(|(inverse, (multipliers, border))| Row { inverse, multipliers, border }), &mut self.corner)
    }

    /// Factors the corner, once the front has passed. `None` if a pivot is not positive.
    #[inline(always)]
    pub(super) fn finish<C: Cpu>(&mut self, cpu: C, width: usize, tau: f64) -> Option<()> {
        self.complete_corner(width, tau);
        let inner = self.inner_rows(width);
        let border = &self.border[inner.start * blocks(width)..];
        subtract_outer_products(cpu, width, border, &self.inverses[inner], &mut self.corner);
        self.factor_corner(cpu, width)
    }

    /// Adds the transpose of what the front set aside, and the diagonal entries that no row has.
    #[inline(always)]
    fn complete_corner(&mut self, width: usize, tau: f64) {
        let stride = blocks(width) * LANES;
        let corner = &mut numbers_mut(&mut self.corner)[..width * stride];
        for a in 0..width {
            for b in a..width {
                corner[a * stride + b] += corner[b * stride + a];
            }
        }
        // With fewer unknowns than the function is wide, the spare ones stand for nothing.
        (self.size..width - 1).for_each(|spare| corner[spare * (stride + 1)] = 1.0);
        corner[(width - 1) * (stride + 1)] = self.size as f64 / tau;
    }

    /// Gaussian elimination on the upper triangle.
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
            numbers_mut(pivot_row)[a] = pivot.recip();
        }
        Some(())
    }

    /// Solves for `outer` in place, and returns the product of the solution and what was there.
    #[inline(always)]
    pub(super) fn solve_corner<C: Cpu>(&self, cpu: C, width: usize, outer: &mut [f64]) -> f64 {
        let stride = blocks(width) * LANES;
        let (corner, mut product) = (&numbers(&self.corner)[..width * stride], 0.0);
        for a in 0..width {
            let scaled = outer[a] * corner[a * (stride + 1)];
            product += scaled * outer[a];
            for b in a + 1..width {
                outer[b] = cpu.sub_product(outer[b], scaled, corner[a * stride + b]);
            }
        }
        for a in (0..width).rev() {
            for b in (a + 1..width).rev() {
                outer[a] = cpu.sub_product(outer[a], outer[b], corner[a * stride + b]);
            }
            outer[a] *= corner[a * (stride + 1)];
        }
        product
    }

    /// Turns `D⁻¹ L⁻¹ f`, which has an entry for each row, into the solution.
    #[inline(always)]
    pub(super) fn substitute_back<C: Cpu>(
        &self,
        cpu: C,
        width: usize,
        outer: &[Block],
        solution: &mut Column,
    ) {
        let blocks = blocks(width);
        let eights = self.border.chunks_exact(LANES * blocks).zip(self.inverses.blocks());
        for (values, (border, inverses)) in solution.blocks_mut().iter_mut().zip(eights) {
            let coupling = each_lane!(|row| {
                let mut sum = cpu.load(&border[row * blocks]) * cpu.load(&outer[0]);
                for block in 1..blocks {
                    sum = cpu.load(&border[row * blocks + block]).mul_add(cpu.load(&outer[block]), sum);
                }
                sum
            });
            *values = (cpu.load(values) - cpu.sums(coupling) * cpu.load(inverses)).store();
        }

        // The last few values of the recurrence. At the usual width they stay in registers.
        let mut recent = [0.0; MAX_WIDTH];
        let (inner, outer) = (self.inner_rows(width), numbers(outer));
        if !inner.is_empty() {
            recent[..width - 1].copy_from_slice(&outer[..width - 1]);
        }
        solution[..inner.start].copy_from_slice(&outer[..inner.start]);
        let multipliers = self.multipliers[inner.start * blocks..inner.end * blocks].chunks_exact(blocks);
        for (entry, multipliers) in solution[inner].iter_mut().zip(multipliers).rev() {
            let mut value = *entry;
            for offset in (1..width).rev() {
                value = cpu.sub_product(value, numbers(multipliers)[offset], recent[offset - 1]);
            }
            *entry = value;
            for older in &mut recent[..width - 1] {
                std::mem::swap(older, &mut value);
            }
        }
    }
}

/// `matrix -= Σ weight row row'`, eight rows of the matrix at a time.
#[inline(always)]
pub(super) fn subtract_outer_products<C: Cpu>(
    cpu: C,
    width: usize,
    rows: &[Block],
    weights: &[f64],
    matrix: &mut [Block],
) {
    let blocks = blocks(width);
    for (down, across) in (0..blocks * blocks).map(|at| (at / blocks, at % blocks)) {
        let mut sums = [cpu.splat(0.0); LANES];
        for (row, &weight) in rows.chunks_exact(blocks).zip(weights) {
            let scaled = cpu.load(&row[across]) * cpu.splat(weight);
            for (sum, &entry) in sums.iter_mut().zip(&row[down].0) {
                *sum = scaled.mul_add(cpu.splat(entry), *sum);
            }
        }
        for row in down * LANES..width.min((down + 1) * LANES) {
            let entries = &mut matrix[row * blocks + across];
            *entries = (cpu.load(entries) - sums[row % LANES]).store();
        }
    }
}
