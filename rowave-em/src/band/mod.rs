//! The fast solver, for compactly supported orthogonal wavelets.
//!
//! The first `K` columns of such a basis span the same space as `K` shifted copies of one scaling function.
//! In those coordinates a point touches only `W` neighbouring unknowns (7 for Symmlet 4). The change of
//! coordinates is orthonormal, so the prior becomes `tau (I - 11'/K)`, and the normal equations become a
//! cyclic band plus a rank-one term. Nothing is approximated.
//!
//! The grid is cut into `K` *segments*, and a point in segment `s` touches unknowns `s .. s + W`, modulo `K`.
//! [`table`] holds the function's values, [`accumulate`] sums the points into the band, and [`factor`] solves.

mod accumulate;
mod factor;
mod leverage;
mod table;

use std::ops::Range;

use self::factor::Equations;
pub(crate) use self::table::ScalingTable;
use crate::em::System;
use crate::simd::{Column, Cpu, Engine, Kernel, LANES, Pack};

/// The width of the default wavelet. The kernels are compiled once with this as a constant, which unrolls
/// their inner loops, and once for any width.
const USUAL_WIDTH: usize = 7;

/// A segment that holds points, and which.
struct Segment {
    index: usize,
    points: Range<usize>,
}

pub(crate) struct BandSystem<'a> {
    table: &'a ScalingTable,
    cells: &'a [u32],
    segments: Vec<Segment>,
    tau: f64,
    engine: Engine,
    equations: Equations,
    /// The coordinates, followed by the first `W - 1` again.
    unwrapped: Vec<f64>,
    /// The fit in each cell of the occupied segments.
    on_grid: Column,
}

impl<'a> BandSystem<'a> {
    pub(crate) fn new(table: &'a ScalingTable, cells: &'a [u32], tau: f64, engine: Engine) -> Self {
        let mut segments = Vec::with_capacity(table.size);
        let (shift, mut start) = (table.stride.ilog2(), 0);
        while let Some(first) = cells.get(start) {
            // Cells ascend, so a segment's share of a block can be counted without a branch for each point.
            let (index, mut end) = (first >> shift, start);
            for block in cells[start..].chunks(2 * LANES) {
                let inside = match <&[u32; 2 * LANES]>::try_from(block) {
                    Ok(whole) => {
                        whole.iter().map(|cell| u32::from(cell >> shift == index)).sum::<u32>() as usize
                    }
                    Err(_) => block.partition_point(|cell| cell >> shift == index),
                };
                end += inside;
                if inside < block.len() {
                    break;
                }
            }
            segments.push(Segment { index: index as usize, points: std::mem::replace(&mut start, end)..end });
        }
        Self {
            equations: Equations::new(table.size, table.width),
            unwrapped: vec![0.0; table.size + table.width - 1],
            on_grid: Column::zeros(table.size * table.stride),
            table,
            cells,
            segments,
            tau,
            engine,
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
        let mean = sum(at, |c| c) / at.len() as f64;
        self.tau * sum(at, |c| (c - mean) * (c - mean))
    }

    fn solve(&mut self, curvature: &[f64], gradient: &[f64], at: &[f64], step: &mut [f64]) -> Option<f64> {
        self.engine.run(Solve { system: self, curvature: Some(curvature), gradient, at, step })
    }

    fn solve_nearby(&mut self, _: &[f64], gradient: &[f64], at: &[f64], step: &mut [f64]) -> Option<f64> {
        self.engine.run(Solve { system: self, curvature: None, gradient, at, step })
    }

    fn predict(&mut self, at: &[f64], out: &mut [f64]) {
        for part in self.unwrapped.chunks_mut(at.len()) {
            part.copy_from_slice(&at[..part.len()]);
        }
        self.engine.run(Predict { system: self, out });
    }

    fn effective_size(&mut self, _: &[f64]) -> Option<f64> {
        Some(match self.table.width {
            USUAL_WIDTH => self.equations.effective_size(USUAL_WIDTH, self.tau),
            width => self.equations.effective_size(width, self.tau),
        })
    }
}

/// A table whose length is a power of two, and the mask that indexes it without bounds checks.
#[inline(always)]
fn masked<T>(table: &[T]) -> (&[T], usize) {
    let mask = table.len().wrapping_sub(1) as u32 as usize;
    (&table[..mask + 1], mask)
}

/// `Σ term(x)`, in independent partial sums so that it vectorises.
#[inline(always)]
fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (blocks, rest) = values.as_chunks::<LANES>();
    let mut partial = [0.0; LANES];
    for block in blocks {
        partial.iter_mut().zip(block).for_each(|(sum, &x)| *sum += term(x));
    }
    partial.iter().sum::<f64>() + rest.iter().map(|&x| term(x)).sum::<f64>()
}

struct Solve<'s, 'a> {
    system: &'s mut BandSystem<'a>,
    /// Without it, the last factors are used again.
    curvature: Option<&'s [f64]>,
    gradient: &'s [f64],
    at: &'s [f64],
    step: &'s mut [f64],
}

impl Solve<'_, '_> {
    #[inline(always)]
    fn with_width<C: Cpu>(self, cpu: C, width: usize) -> Option<f64> {
        let Self { system, curvature, gradient, at, step } = self;
        if let Some(curvature) = curvature {
            accumulate::both_sides(cpu, width, system, curvature, gradient);
            system.equations.factor(cpu, width, system.tau)?;
        } else {
            accumulate::right_side(cpu, width, system, gradient);
        }
        Some(system.equations.solve(cpu, width, system.tau, at, step))
    }
}

impl Kernel for Solve<'_, '_> {
    type Output = Option<f64>;

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) -> Option<f64> {
        match self.system.table.width {
            USUAL_WIDTH => self.with_width(cpu, USUAL_WIDTH),
            width => self.with_width(cpu, width),
        }
    }
}

struct Predict<'s, 'a> {
    system: &'s mut BandSystem<'a>,
    out: &'s mut [f64],
}

impl Predict<'_, '_> {
    /// Evaluates eight cells at a time, and then looks each point up.
    #[inline(always)]
    fn with_width<C: Cpu>(self, cpu: C, width: usize) {
        let BandSystem { table, cells, segments, unwrapped, on_grid, .. } = self.system;
        let blocks = table.stride / LANES;
        for segment in segments.iter() {
            let near = &unwrapped[segment.index..][..width];
            let cells = &mut on_grid.blocks_mut()[segment.index * blocks..][..blocks];
            for (out, values) in cells.iter_mut().zip(table.by_cell.chunks_exact(width)) {
                let mut sum = cpu.load(&values[0]) * cpu.splat(near[0]);
                for a in 1..width {
                    sum = cpu.load(&values[a]).mul_add(cpu.splat(near[a]), sum);
                }
                *out = sum.store();
            }
        }
        look_up(on_grid, cells, self.out);
    }
}

/// Not inlined, so that it stays plain loads: gather instructions are slower on many processors.
#[inline(never)]
fn look_up(on_grid: &[f64], cells: &[u32], out: &mut [f64]) {
    let (on_grid, mask) = masked(on_grid);
    out.iter_mut().zip(cells).for_each(|(out, &cell)| *out = on_grid[cell as usize & mask]);
}

impl Kernel for Predict<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<C: Cpu>(self, cpu: C) {
        let BandSystem { table, cells, unwrapped, .. } = &*self.system;
        match table.width {
            _ if table.stride < LANES => {
                for (out, &cell) in self.out.iter_mut().zip(cells.iter()) {
                    *out = table.value(&unwrapped[..table.size], cell as usize);
                }
            }
            USUAL_WIDTH => self.with_width(cpu, USUAL_WIDTH),
            width => self.with_width(cpu, width),
        }
    }
}
