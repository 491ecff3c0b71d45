//! The `W` equations that one segment touches, as elimination passes over them.
//!
//! No later segment touches the first of them, so that one can be eliminated as soon as the segment has been
//! added. The front then slides on by one unknown. At the usual width it stays in registers, and the matrix
//! itself is never stored.

use super::blocks;
use super::factors::Row;
use crate::simd::{Block, Cpu, LANES, Pack, numbers};

/// The matrix. Each row has `blocks(width)` blocks.
pub(super) struct Front<'a> {
    width: usize,
    /// Row `k` holds the entries from its diagonal on.
    band: &'a mut [Block],
    /// Row `k` holds its entries in the border.
    border: &'a mut [Block],
    /// The row that is leaving.
    pivot: &'a mut [Block],
}

impl<'a> Front<'a> {
    /// The blocks that it needs.
    #[inline(always)]
    pub(super) const fn room(width: usize) -> usize {
        (2 * width + 1) * blocks(width)
    }

    /// `room` holds zeros.
    #[inline(always)]
    pub(super) fn new(width: usize, room: &'a mut [Block]) -> Self {
        let (band, rest) = room.split_at_mut(width * blocks(width));
        let (border, rest) = rest.split_at_mut(width * blocks(width));
        Self { width, band, border, pivot: &mut rest[..blocks(width)] }
    }

    /// Adds an upper triangle that is packed row by row.
    #[inline(always)]
    pub(super) fn add_triangle<C: Cpu>(&mut self, cpu: C, triangle: &[Block]) {
        let (width, blocks, mut start) = (self.width, blocks(self.width), 0);
        for k in 0..width {
            for block in 0..blocks {
                let sum = &mut self.band[k * blocks + block];
                *sum = (cpu.load(sum) + cpu.load_range(triangle, start + block * LANES..start + width - k))
                    .store();
            }
            start += width - k;
        }
    }

    /// Gives the first row its prior: `tau` on the diagonal, and 1 in the column of ones.
    #[inline(always)]
    pub(super) fn add_prior<C: Cpu>(&mut self, cpu: C, tau: f64) {
        let ones = self.width - 1;
        self.band[0] = cpu.unit(0).mul_add(cpu.splat(tau), cpu.load(&self.band[0])).store();
        self.border[ones / LANES] = (cpu.load(&self.border[ones / LANES]) + cpu.unit(ones % LANES)).store();
    }

    /// Eliminates the first unknown, and writes its factors. `None` if the pivot is not positive.
    #[inline(always)]
    pub(super) fn eliminate<C: Cpu>(&mut self, cpu: C, factors: &mut Row) -> Option<()> {
        let pivot = self.band[0].0[0];
        *factors.inverse = pivot.recip();
        for block in 0..blocks(self.width) {
            self.pivot[block] = self.band[block];
            factors.multipliers[block] = (cpu.load(&self.band[block]) * cpu.splat(pivot.recip())).store();
            factors.border[block] = self.border[block];
        }
        // The next pivot waits for the first multiplier, so that one does not go through memory.
        let (first, multipliers) = (self.pivot[0].0[1] * pivot.recip(), numbers(factors.multipliers));
        self.slide(cpu, |k| if k == 1 { first } else { multipliers[k] }, factors.border, true);
        (pivot > 0.0).then_some(())
    }

    /// Moves the first unknown to place `outer` of the border instead. Its entries with the other outer
    /// unknowns go to `corner_row`, to which its transpose is yet to be added.
    #[inline(always)]
    pub(super) fn set_aside<C: Cpu>(
        &mut self,
        cpu: C,
        outer: usize,
        factors: &mut Row,
        corner_row: &mut [Block],
    ) {
        let half_diagonal = cpu.splat(0.5 * self.band[0].0[0]);
        for block in 0..blocks(self.width) {
            let place = cpu.unit(outer.wrapping_sub(block * LANES));
            let entries = place.mul_add(half_diagonal, cpu.load(&self.border[block]));
            corner_row[block] = (cpu.load(&corner_row[block]) + entries).store();
            factors.multipliers[block] = self.band[block];
            factors.border[block] = (cpu.splat(0.0) - place).store();
        }
        self.slide(cpu, |k| numbers(factors.multipliers)[k], factors.border, false);
        factors.multipliers.fill(Block::default());
    }

    /// Takes a multiple of the leaving row from each of the others, and moves them up.
    #[inline(always)]
    fn slide<C: Cpu>(
        &mut self,
        cpu: C,
        multiplier: impl Fn(usize) -> f64,
        border: &[Block],
        in_band_too: bool,
    ) {
        let (width, blocks) = (self.width, blocks(self.width));
        for k in 1..width {
            let multiplier = cpu.splat(-multiplier(k));
            for block in 0..blocks {
                let (from, to) = (k * blocks + block, (k - 1) * blocks + block);
                let mut entries = cpu.load(&self.band[from]);
                if in_band_too {
                    entries =
                        cpu.load_range(self.pivot, k + block * LANES..width).mul_add(multiplier, entries);
                }
                self.band[to] = entries.store();
                self.border[to] =
                    cpu.load(&border[block]).mul_add(multiplier, cpu.load(&self.border[from])).store();
            }
        }
        for block in (width - 1) * blocks..width * blocks {
            (self.band[block], self.border[block]) = Default::default();
        }
    }
}

/// The right side of the same equations: forward substitution.
pub(super) struct RightSide<'a> {
    width: usize,
    inner: &'a mut [Block],
    /// `g - E' B⁻¹ f` so far.
    pub outer: &'a mut [Block],
    /// `f' B⁻¹ f` so far.
    pub product: f64,
}

impl<'a> RightSide<'a> {
    /// The blocks that it needs.
    #[inline(always)]
    pub(super) const fn room(width: usize) -> usize {
        2 * blocks(width)
    }

    /// `room` holds zeros.
    #[inline(always)]
    pub(super) fn new(width: usize, room: &'a mut [Block]) -> Self {
        let (inner, rest) = room.split_at_mut(blocks(width));
        Self { width, inner, outer: &mut rest[..blocks(width)], product: 0.0 }
    }

    #[inline(always)]
    pub(super) fn add<C: Cpu>(&mut self, cpu: C, values: &[Block]) {
        for block in 0..blocks(self.width) {
            self.inner[block] = (cpu.load(&self.inner[block]) + cpu.load(&values[block])).store();
        }
    }

    /// Does to the right side what was done to the first row, whose `prior` is added. Returns `D⁻¹ L⁻¹ f`.
    #[inline(always)]
    pub(super) fn slide<C: Cpu>(&mut self, cpu: C, factors: &Row, is_inner: bool, prior: f64) -> f64 {
        let value = self.inner[0].0[0] + prior;
        let scaled = value * *factors.inverse;
        self.product += value * scaled;
        let to_outer = cpu.splat(if is_inner { -scaled } else { -value });
        for block in 0..blocks(self.width) {
            let (inner, outer) = (&mut self.inner[block], &mut self.outer[block]);
            *inner =
                cpu.load(&factors.multipliers[block]).mul_add(cpu.splat(-value), cpu.load(inner)).store();
            *outer = cpu.load(&factors.border[block]).mul_add(to_outer, cpu.load(outer)).store();
        }
        for block in 0..blocks(self.width) {
            self.inner[block] = cpu.load_range(self.inner, 1 + block * LANES..self.width).store();
        }
        scaled
    }
}
