//! Sums the points of one segment into their share of `X'CX` and `X' gradient`.

use super::table::{PRODUCT_BLOCKS, ScalingTable, passes};
use super::{blocks, masked};
use crate::simd::{Block, Cpu, Pack};

/// Five multiply-adds a point and pass. `products` gets the upper triangle, row by row.
#[inline(always)]
pub(super) fn both_sides<C: Cpu>(
    cpu: C,
    width: usize,
    table: &ScalingTable,
    (cells, curvature, gradient): (&[u32], &[f64], &[f64]),
    values: &mut [Block],
    products: &mut [Block],
) {
    for pass in 0..passes(width) {
        let (value_table, mask) = masked(&table.values[pass * table.stride..][..table.stride]);
        let product_table = &table.products[pass * table.stride..][..table.stride];
        let mut value_sum = cpu.splat(0.0);
        let mut product_sums = [value_sum; PRODUCT_BLOCKS];
        for ((&cell, &c), &g) in cells.iter().zip(curvature).zip(gradient) {
            let phase = cell as usize & mask;
            value_sum = cpu.load(&value_table[phase]).mul_add(cpu.splat(g), value_sum);
            for (sum, product) in product_sums.iter_mut().zip(&product_table[phase]) {
                *sum = cpu.load(product).mul_add(cpu.splat(c), *sum);
            }
        }
        if let Some(values) = values.get_mut(pass) {
            *values = value_sum.store();
        }
        for block in 0..PRODUCT_BLOCKS {
            products[pass * PRODUCT_BLOCKS + block] = product_sums[block].store();
        }
    }
}

/// One multiply-add a point, into two sums so that neither waits for the other.
#[inline(always)]
pub(super) fn right_side<C: Cpu>(
    cpu: C,
    width: usize,
    table: &ScalingTable,
    (cells, gradient): (&[u32], &[f64]),
    values: &mut [Block],
) {
    for block in 0..blocks(width) {
        let (value_table, mask) = masked(&table.values[block * table.stride..][..table.stride]);
        let [mut sum, mut other] = [cpu.splat(0.0); 2];
        for (&cell, &g) in cells.iter().zip(gradient) {
            (sum, other) = (other, cpu.load(&value_table[cell as usize & mask]).mul_add(cpu.splat(g), sum));
        }
        values[block] = (sum + other).store();
    }
}
