//! The scaling function's values and their products, laid out for the kernels. All curves share them.

use rowave_basis::{Basis, Wavelet};

use crate::simd::{Block, LANES};

/// How many blocks of products one pass over a segment sums, beside one block of values. Five
/// accumulators fit the registers of AVX2, and hold all 7 values and 28 products of Symmlet 4.
pub(super) const PRODUCT_BLOCKS: usize = 4;

pub(crate) struct ScalingTable {
    wavelet: Wavelet,
    /// `K`, the number of unknowns and of segments.
    pub(super) size: usize,
    /// The cells in a segment.
    pub(super) stride: usize,
    /// `W`, the unknowns that a point touches.
    pub(super) width: usize,
    /// For each pass, eight values for each *phase*: a cell's position within its segment.
    pub(super) values: Vec<Block>,
    /// The same values, `W` for each phase.
    by_phase: Vec<f64>,
    /// And all phases for each of the `W`.
    by_unknown: Vec<f64>,
    /// Likewise the products `x[a] x[b]`, `a <= b`, which run row by row.
    pub(super) products: Vec<[Block; PRODUCT_BLOCKS]>,
}

/// The passes that cover all values and products.
#[inline(always)]
pub(super) const fn passes(width: usize) -> usize {
    (width * (width + 1) / 2).div_ceil(PRODUCT_BLOCKS * LANES)
}

impl ScalingTable {
    /// `None` unless `size` is a power of two.
    pub(crate) fn new(wavelet: &Wavelet, size: usize) -> Option<Self> {
        let function = wavelet.scaling_function(size)?;
        let stride = wavelet.shape().grid_size() / size;
        // Zeros pad it to a width for which the kernels are unrolled.
        let own = function.len().div_ceil(stride);
        let width = super::UNROLLED.into_iter().find(|&width| width >= own).unwrap_or(own);
        let value = |phase, a| function.get((width - 1 - a) * stride + phase).copied().unwrap_or(0.0);

        let mut values = vec![Block::default(); passes(width) * stride];
        let mut products = vec![[Block::default(); PRODUCT_BLOCKS]; passes(width) * stride];
        for phase in 0..stride {
            for a in 0..width {
                values[a / LANES * stride + phase].0[a % LANES] = value(phase, a);
            }
            for (at, (a, b)) in (0..width).flat_map(|a| (a..width).map(move |b| (a, b))).enumerate() {
                let (pass, block) = (at / LANES / PRODUCT_BLOCKS, at / LANES % PRODUCT_BLOCKS);
                products[pass * stride + phase][block].0[at % LANES] = value(phase, a) * value(phase, b);
            }
        }
        let by_phase = (0..stride * width).map(|at| value(at / width, at % width)).collect();
        let by_unknown = (0..stride * width).map(|at| value(at % stride, at / stride)).collect();
        Some(Self { wavelet: wavelet.clone(), size, stride, width, values, by_phase, by_unknown, products })
    }

    pub(super) fn segment(&self, cell: u32) -> usize {
        (cell >> self.stride.trailing_zeros()) as usize
    }

    /// A cell's factor on each of the unknowns that it touches.
    pub(super) fn touched(&self, cell: u32) -> &[f64] {
        &self.by_phase[(cell as usize & (self.stride - 1)) * self.width..][..self.width]
    }

    /// The fit in one cell.
    pub(crate) fn value(&self, coordinates: &[f64], cell: usize) -> f64 {
        let (segment, phase) = (cell >> self.stride.ilog2(), cell & (self.stride - 1));
        let value = |a: usize| self.values[a / LANES * self.stride + phase].0[a % LANES];
        (0..self.width).map(|a| value(a) * coordinates[(segment + a) & (self.size - 1)]).sum()
    }

    /// The fit in every cell.
    pub(crate) fn on_grid(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut fit = vec![0.0; self.size * self.stride];
        for (segment, cells) in fit.chunks_exact_mut(self.stride).enumerate() {
            for a in 0..self.width {
                let unknown = coordinates[(segment + a) & (self.size - 1)];
                let values = &self.by_unknown[a * self.stride..];
                cells.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * unknown);
            }
        }
        fit
    }

    /// The wavelet coefficients. Unknown `j` belongs to the copy that starts in segment `j - (W - 1)`.
    pub(crate) fn coefficients(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut scaling = coordinates.to_vec();
        scaling.rotate_left((self.width - 1) % self.size);
        self.wavelet.decompose(&scaling).unwrap_or(scaling)
    }

    /// The inverse of [`coefficients`](Self::coefficients).
    pub(crate) fn coordinates(&self, coefficients: Vec<f64>) -> Vec<f64> {
        let mut scaling = self.wavelet.compose(&coefficients).unwrap_or(coefficients);
        scaling.rotate_right((self.width - 1) % self.size);
        scaling
    }
}
