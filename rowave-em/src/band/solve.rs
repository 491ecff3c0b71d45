//! One linear solve: a sweep over the segments, the corner, and a sweep back.

use super::front::{Front, RightSide};
use super::table::{PRODUCT_BLOCKS, passes};
use super::{AtWidth, BandSystem, accumulate, blocks, mean};
use crate::simd::{Block, Cpu, numbers_mut};

pub(super) struct Solve<'s, 'a> {
    pub system: &'s mut BandSystem<'a>,
    /// Without it, the last factors are used again.
    pub curvature: Option<&'s [f64]>,
    pub gradient: &'s [f64],
    pub at: &'s [f64],
    pub step: &'s mut [f64],
}

/// The blocks that a sweep needs.
#[inline(always)]
pub(super) const fn room(width: usize) -> usize {
    RightSide::room(width) + blocks(width) + Front::room(width) + passes(width) * PRODUCT_BLOCKS
}

impl AtWidth for Solve<'_, '_> {
    type Output = Option<f64>;

    #[inline(always)]
    fn run<C: Cpu, const ROOM: usize>(mut self, cpu: C, width: usize) -> Option<f64> {
        if const { ROOM > 0 } {
            return self.solve(cpu, width, &mut [Block::default(); ROOM]);
        }
        let mut blocks = std::mem::take(&mut self.system.room);
        blocks.clear();
        blocks.resize(room(width), Block::default());
        let product = self.solve(cpu, width, &mut blocks);
        self.system.room = blocks;
        product
    }
}

impl Solve<'_, '_> {
    #[inline(always)]
    fn solve<C: Cpu>(&mut self, cpu: C, width: usize, room: &mut [Block]) -> Option<f64> {
        let (own, room) = room.split_at_mut(RightSide::room(width));
        let mut right_side = RightSide::new(width, own);
        self.write_prior();
        match self.curvature {
            Some(curvature) => self.factor_and_substitute(cpu, width, curvature, &mut right_side, room)?,
            None => self.substitute(cpu, width, &mut right_side, room),
        }
        let BandSystem { factors, unwrapped, outer, .. } = &mut *self.system;
        outer.copy_from_slice(right_side.outer);
        let product = right_side.product + factors.solve_corner(cpu, width, numbers_mut(outer));
        factors.substitute_back(cpu, width, outer, unwrapped);
        self.step.copy_from_slice(&unwrapped[..self.step.len()]);
        Some(product)
    }

    /// `-tau P at`
    #[inline(always)]
    fn write_prior(&mut self) {
        let (tau, mean) = (self.system.tau, mean(self.at, |c| c));
        let (own, repeated) = self.system.unwrapped.split_at_mut(self.at.len());
        own.iter_mut().zip(self.at).for_each(|(prior, c)| *prior = tau * (mean - c));
        repeated.fill(0.0);
    }

    /// Factors the matrix, and turns the prior in `unwrapped` into `D⁻¹ L⁻¹ f` on the way.
    #[inline(always)]
    fn factor_and_substitute<C: Cpu>(
        &mut self,
        cpu: C,
        width: usize,
        curvature: &[f64],
        right_side: &mut RightSide,
        room: &mut [Block],
    ) -> Option<()> {
        let BandSystem { table, cells, ends, tau, factors, unwrapped, .. } = &mut *self.system;
        let (values, room) = room.split_at_mut(blocks(width));
        let (products, room) = room.split_at_mut(passes(width) * PRODUCT_BLOCKS);
        let (mut front, inner, mut start) = (Front::new(width, room), factors.inner_rows(width), 0);
        let cells = &cells.as_flattened()[..curvature.len()];
        let gradient = &self.gradient[..curvature.len()];
        {
            let (rows, corner) = factors.rows(width);
            corner.fill(Block::default());
            for (index, ((mut row, &end), entry)) in rows.zip(&*ends).zip(unwrapped.iter_mut()).enumerate() {
                if start < end {
                    let points = (&cells[start..end], &curvature[start..end], &gradient[start..end]);
                    accumulate::both_sides(cpu, width, table, points, values, products);
                    front.add_triangle(cpu, products);
                    right_side.add(cpu, values);
                }
                if index < inner.end {
                    front.add_prior(cpu, *tau);
                }
                if inner.contains(&index) {
                    front.eliminate(cpu, &mut row)?;
                } else {
                    let outer = index & (inner.end - 1);
                    front.set_aside(cpu, outer, &mut row, &mut corner[outer * blocks(width)..]);
                }
                (*entry, start) = (right_side.slide(cpu, &row, inner.contains(&index), *entry), end);
            }
        }
        factors.finish(cpu, width, *tau)
    }

    /// Turns the prior in `unwrapped` into `D⁻¹ L⁻¹ f`, with the last factors.
    #[inline(always)]
    fn substitute<C: Cpu>(&mut self, cpu: C, width: usize, right_side: &mut RightSide, values: &mut [Block]) {
        let BandSystem { table, cells, ends, factors, unwrapped, .. } = &mut *self.system;
        let (inner, mut start) = (factors.inner_rows(width), 0);
        let cells = &cells.as_flattened()[..self.gradient.len()];
        let rows = factors.rows(width).0;
        for (index, ((row, &end), entry)) in rows.zip(&*ends).zip(unwrapped.iter_mut()).enumerate() {
            accumulate::right_side(
                cpu,
                width,
                table,
                (&cells[start..end], &self.gradient[start..end]),
                values,
            );
            right_side.add(cpu, values);
            (*entry, start) = (right_side.slide(cpu, &row, inner.contains(&index), *entry), end);
        }
    }
}
