//! The fit at each point: the product of the values at its phase and the unknowns that its segment touches.

use super::{AtWidth, BandSystem, blocks, masked};
use crate::simd::{Block, Cpu, LANES, each_lane};
use crate::system::Renewal;

/// Replaces the residuals by those of the coordinates in `unwrapped`.
pub(super) struct Renew<'s, 'a> {
    pub system: &'s mut BandSystem<'a>,
    pub residuals: Renewal<'s>,
}

impl AtWidth for Renew<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn run<C: Cpu, const ROOM: usize>(self, cpu: C, width: usize) -> f64 {
        let BandSystem { table, cells, unwrapped, touched, .. } = self.system;
        for (block, touched) in touched.chunks_exact_mut(table.size).enumerate() {
            for (near, unknowns) in touched.iter_mut().zip(unwrapped[block * LANES..].windows(LANES)) {
                near.0.copy_from_slice(unknowns);
            }
        }
        let tables = |block: usize| Tables {
            values: &table.values[block * table.stride..][..table.stride],
            touched: &touched[block * table.size..][..table.size],
            shift: table.stride.trailing_zeros(),
        };
        let first = tables(0);
        self.residuals.subtract(
            cpu,
            cells,
            #[inline(always)]
            |cells| {
                let mut fit = first.products(cpu, cells);
                for block in 1..blocks(width) {
                    fit = fit + tables(block).products(cpu, cells);
                }
                fit
            },
        )
    }
}

/// Eight of the values of each phase, and the same eight of the unknowns of each segment.
#[derive(Clone, Copy)]
struct Tables<'a> {
    values: &'a [Block],
    touched: &'a [Block],
    shift: u32,
}

impl Tables<'_> {
    #[inline(always)]
    fn products<C: Cpu>(self, cpu: C, cells: &[u32; LANES]) -> C::Pack {
        let ((values, last_phase), (touched, last_segment)) = (masked(self.values), masked(self.touched));
        let phases = each_lane!(|point| cells[point] as usize & last_phase);
        let segments = each_lane!(|point| (cells[point] >> self.shift) as usize & last_segment);
        cpu.sums(each_lane!(|point| {
            cpu.load(&values[phases[point]]) * cpu.load(&touched[segments[point]])
        }))
    }
}
