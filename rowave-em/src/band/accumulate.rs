//! Sums the points into `X'CX` and `X' gradient`.

use super::table::{Entry, PRODUCT_BLOCKS, passes};
use super::{BandSystem, masked};
use crate::simd::{Block, Cpu, LANES, Pack};

#[inline(always)]
pub(super) fn both_sides<C: Cpu>(
    cpu: C,
    width: usize,
    system: &mut BandSystem,
    curvature: &[f64],
    gradient: &[f64],
) {
    let BandSystem { table, cells, segments, equations, .. } = system;
    equations.band.fill(0.0);
    equations.right_side.fill(0.0);
    for segment in segments.iter() {
        let points = segment.points.clone();
        let (cells, curvature, gradient) =
            (&cells[points.clone()], &curvature[points.clone()], &gradient[points]);
        let (mut a, mut offset) = (0, 0);
        for pass in 0..passes(width) {
            let total = sum_segment(
                cpu,
                &table.entries[pass * table.stride..][..table.stride],
                cells,
                curvature,
                gradient,
            );
            add_values(width, pass, &total.values, &mut equations.right_side[segment.index..]);
            let products: &[f64] = bytemuck::cast_slice(&total.products);
            let rows = &mut equations.band[segment.index * width..][..width * width];
            if passes(width) == 1 {
                add_triangle(width, products, rows);
                continue;
            }
            for product in products {
                if a < width {
                    rows[a * width + offset] += product;
                }
                (a, offset) = if a + offset + 1 < width { (a, offset + 1) } else { (a + 1, 0) };
            }
        }
    }
}

/// Five multiply-adds a point.
#[inline(always)]
fn sum_segment<C: Cpu>(
    cpu: C,
    entries: &[Entry],
    cells: &[u32],
    curvature: &[f64],
    gradient: &[f64],
) -> Entry {
    let mut values = cpu.splat(0.0);
    let mut products = [values; PRODUCT_BLOCKS];
    let (entries, mask) = masked(entries);
    for ((&cell, &c), &g) in cells.iter().zip(curvature).zip(gradient) {
        let entry = &entries[cell as usize & mask];
        values = cpu.load(&entry.values).mul_add(cpu.splat(g), values);
        for (sum, product) in products.iter_mut().zip(&entry.products) {
            *sum = cpu.load(product).mul_add(cpu.splat(c), *sum);
        }
    }
    let [a, b, c, d] = products;
    Entry { values: values.store(), products: [a.store(), b.store(), c.store(), d.store()] }
}

/// One multiply-add a point, into two sums so that neither waits for the other.
#[inline(always)]
pub(super) fn right_side<C: Cpu>(cpu: C, width: usize, system: &mut BandSystem, gradient: &[f64]) {
    let BandSystem { table, cells, segments, equations, .. } = system;
    equations.right_side.fill(0.0);
    for pass in 0..width.div_ceil(LANES) {
        let (values, mask) = masked(&table.values[pass * table.stride..][..table.stride]);
        for segment in segments.iter() {
            let [mut sum, mut other] = [cpu.splat(0.0); 2];
            for (&cell, &g) in cells[segment.points.clone()].iter().zip(&gradient[segment.points.clone()]) {
                (sum, other) = (other, cpu.load(&values[cell as usize & mask]).mul_add(cpu.splat(g), sum));
            }
            add_values(width, pass, &(sum + other).store(), &mut equations.right_side[segment.index..]);
        }
    }
}

#[inline(always)]
fn add_values(width: usize, pass: usize, values: &Block, right_side: &mut [f64]) {
    right_side[..width].iter_mut().skip(pass * LANES).zip(values.0).for_each(|(sum, x)| *sum += x);
}

/// Adds a packed upper triangle to `W` rows of the band.
#[inline(always)]
fn add_triangle(width: usize, triangle: &[f64], rows: &mut [f64]) {
    let mut at = 0;
    for a in 0..width {
        for offset in 0..width - a {
            rows[a * width + offset] += triangle[at + offset];
        }
        at += width - a;
    }
}
