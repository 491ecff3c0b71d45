//! The fast solver, for compactly supported orthogonal wavelets.
//!
//! The first `K` columns of such a basis span the same space as `K` shifted copies of one scaling function.
//! In those coordinates a point touches only `W` neighbouring unknowns (7 for Symmlet 4). The change of
//! coordinates is orthonormal, so the prior becomes `tau (I - 11'/K)`, and the normal equations become a
//! cyclic band plus a rank-one term. Nothing is approximated.
//!
//! The grid is cut into `K` *segments*, and a point in segment `s` touches unknowns `s .. s + W`, modulo `K`.
//! [`table`] holds the function's values. A [`solve`] is one sweep over the segments: [`accumulate`] sums a
//! segment's points, and the [`front`] eliminates one unknown and leaves its [`factors`]. A curve with [`few`]
//! points needs no sweep.

// An index into several arrays of constant length is what the compiler unrolls into registers.
#![allow(clippy::needless_range_loop)]

mod accumulate;
mod factors;
mod few;
mod front;
mod leverage;
mod renew;
mod solve;
mod table;

use self::factors::Factors;
pub(crate) use self::few::FewPoints;
use self::renew::Renew;
use self::solve::{Solve, room};
pub(crate) use self::table::ScalingTable;
use crate::design::Design;
use crate::simd::{Block, Column, Cpu, Engine, Kernel, LANES};
use crate::system::{Renewal, Smoother, System};

/// The kernels are compiled with each of these widths as a constant, which unrolls their inner loops, and once for
/// any width. The default wavelet's is 7.
const UNROLLED: [usize; 4] = [3, 7, 11, 15];

/// The blocks that hold `width` numbers.
#[inline(always)]
const fn blocks(width: usize) -> usize {
    width.div_ceil(LANES)
}

pub(crate) struct BandSystem<'a> {
    table: &'a ScalingTable,
    cells: &'a [[u32; LANES]],
    /// For each row, the number of points up to the end of its segment.
    ends: Vec<usize>,
    tau: f64,
    engine: Engine,
    factors: Factors,
    /// A number for each row, and some to spare.
    unwrapped: Column,
    /// For each eight of the `W` unknowns that a segment touches, a block for each segment.
    touched: Vec<Block>,
    /// The outer unknowns, laid out as a row of the border.
    outer: Vec<Block>,
    /// Where a front of any other width lives.
    room: Vec<Block>,
}

impl<'a> BandSystem<'a> {
    pub(crate) fn new(table: &'a ScalingTable, design: &'a Design, tau: f64, engine: Engine) -> Self {
        Self {
            ends: segment_ends(table, design.cells()),
            factors: Factors::new(table.size, table.width),
            unwrapped: Column::zeros(table.size + blocks(table.width) * LANES),
            touched: vec![Block::default(); blocks(table.width) * table.size],
            outer: vec![Block::default(); blocks(table.width)],
            room: Vec::new(),
            cells: &design.cell_blocks,
            table,
            tau,
            engine,
        }
    }

    fn run<K: AtWidth>(engine: Engine, width: usize, kernel: K) -> K::Output {
        match width {
            7 => engine.run(Unrolled::<K, 7, { room(7) }>(kernel)),
            3 => engine.run(Unrolled::<K, 3, { room(3) }>(kernel)),
            11 => engine.run(Unrolled::<K, 11, { room(11) }>(kernel)),
            15 => engine.run(Unrolled::<K, 15, { room(15) }>(kernel)),
            _ => engine.run(AnyWidth(kernel, width)),
        }
    }
}

impl System for BandSystem<'_> {
    fn size(&self) -> usize {
        self.table.size
    }

    fn prior_precision(&self) -> f64 {
        self.tau
    }

    fn penalty(&self, at: &[f64]) -> f64 {
        let mean = mean(at, |c| c);
        self.tau * at.len() as f64 * self::mean(at, |c| (c - mean) * (c - mean))
    }

    fn solve(&mut self, curvature: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64> {
        let curvature = Some(&**curvature);
        Self::run(self.engine, self.table.width, Solve { system: self, curvature, gradient, at, step })
    }

    fn solve_nearby(&mut self, _: &Column, gradient: &Column, at: &[f64], step: &mut [f64]) -> Option<f64> {
        Self::run(self.engine, self.table.width, Solve { system: self, curvature: None, gradient, at, step })
    }

    fn renew(&mut self, at: &[f64], residuals: Renewal) -> f64 {
        for part in self.unwrapped.chunks_mut(at.len()) {
            part.copy_from_slice(&at[..part.len()]);
        }
        Self::run(self.engine, self.table.width, Renew { system: self, residuals })
    }
}

impl Smoother for BandSystem<'_> {
    fn effective_size(&mut self, _: &Column) -> Option<f64> {
        let (engine, width) = (self.engine, self.table.width);
        Some(match width {
            7 => engine.run(Unrolled::<_, 7, 0>(EffectiveSize(self))),
            _ => engine.run(AnyWidth(EffectiveSize(self), width)),
        })
    }
}

/// For each row, the number of `cells` up to the end of its segment.
fn segment_ends(table: &ScalingTable, cells: &[u32]) -> Vec<usize> {
    let (mut ends, shift) = (vec![0; table.size + table.width - 1], table.stride.trailing_zeros());
    if cells.len() > 4 * LANES * table.size {
        for (row, end) in ends.iter_mut().enumerate() {
            *end = cells.partition_point(|&cell| (cell >> shift) as usize <= row);
        }
    } else {
        cells.iter().zip(1..).for_each(|(&cell, count)| ends[(cell >> shift) as usize] = count);
        (1..ends.len()).for_each(|row| ends[row] = ends[row].max(ends[row - 1]));
    }
    ends
}

/// A kernel that is compiled for some widths, and again for any. `ROOM` is the blocks that it may take on the
/// stack, and zero where the width is not a constant.
trait AtWidth {
    type Output;
    fn run<C: Cpu, const ROOM: usize>(self, cpu: C, width: usize) -> Self::Output;
}

struct Unrolled<K, const WIDTH: usize, const ROOM: usize>(K);
struct AnyWidth<K>(K, usize);

impl<K: AtWidth, const WIDTH: usize, const ROOM: usize> Kernel for Unrolled<K, WIDTH, ROOM> {
    type Output = K::Output;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> K::Output {
        // Without vectors a wide front is far too large for the registers, and only slow to compile.
        if const { WIDTH > LANES && !C::HAS_VECTORS } {
            Engine::Scalar.run(AnyWidth(self.0, WIDTH))
        } else {
            self.0.run::<C, ROOM>(cpu, WIDTH)
        }
    }
}

impl<K: AtWidth> Kernel for AnyWidth<K> {
    type Output = K::Output;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> K::Output {
        self.0.run::<C, 0>(cpu, self.1)
    }
}

/// A table whose length is a power of two, and the mask that indexes it without bounds checks.
#[inline(always)]
fn masked<T>(table: &[T]) -> (&[T], usize) {
    assert!(!table.is_empty());
    (table, table.len() - 1)
}

/// The mean of `term(x)`, in independent partial sums so that it vectorises.
#[inline(always)]
fn mean(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (blocks, rest) = values.as_chunks::<LANES>();
    let mut partial = [0.0; LANES];
    for block in blocks {
        partial.iter_mut().zip(block).for_each(|(sum, &x)| *sum += term(x));
    }
    (partial.iter().sum::<f64>() + rest.iter().map(|&x| term(x)).sum::<f64>()) / values.len() as f64
}

struct EffectiveSize<'s, 'a>(&'s BandSystem<'a>);

impl AtWidth for EffectiveSize<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn run<C: Cpu, const ROOM: usize>(self, cpu: C, width: usize) -> f64 {
        self.0.factors.effective_size(cpu, width, self.0.tau)
    }
}
