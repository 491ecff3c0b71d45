use crate::{Basis, BasisError, BasisSize, Filter};

/// The lowest-frequency columns of an orthonormal periodic wavelet basis.
///
/// Column 0 is constant, and column `2^L + k` is wavelet `k` of level `L`. With `h` the filter, `T` its
/// length and `n` the doubled length, each level is synthesised from the one below by
///
/// ```text
/// out[(2k + m) mod n]           += h[m] * smooth[k]
/// out[(2k + m - (T - 2)) mod n] += (-1)^m * h[T - 1 - m] * detail[k]
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wavelet {
    filter: Filter,
    shape: BasisSize,
}

impl Wavelet {
    /// The basis of `filter`, on a grid whose size is a power of two.
    ///
    /// # Errors
    /// If the grid's size is no power of two.
    pub fn new(filter: Filter, shape: BasisSize) -> Result<Self, BasisError> {
        if !shape.grid_size().is_power_of_two() {
            return Err(BasisError::GridSize(shape.grid_size()));
        }
        Ok(Self { filter, shape })
    }

    /// The low-pass filter.
    pub fn filter(&self) -> &Filter {
        &self.filter
    }

    /// The scaling function whose `count` shifted copies, wrapped around the grid, span the same space
    /// as the first `count` columns. Copy `k` starts at cell `k * grid_size / count`.
    ///
    /// `None` unless `count` is a power of two within the grid size.
    pub fn scaling_function(&self, count: usize) -> Option<Vec<f64>> {
        if !count.is_power_of_two() || count > self.shape.grid_size() {
            return None;
        }
        let taps = self.filter.taps();
        let mut function = vec![1.0];
        for _ in 0..(self.shape.grid_size() / count).ilog2() {
            let mut finer = vec![0.0; 2 * (function.len() - 1) + taps.len()];
            for (k, value) in function.iter().enumerate() {
                for (out, tap) in finer[2 * k..].iter_mut().zip(taps) {
                    *out += tap * value;
                }
            }
            function = finer;
        }
        Some(function)
    }

    /// Turns the coefficients of shifted scaling functions into those of the first columns.
    ///
    /// `None` unless their number is a power of two.
    pub fn decompose(&self, scaling: &[f64]) -> Option<Vec<f64>> {
        if !scaling.len().is_power_of_two() {
            return None;
        }
        let mut coefficients = scaling.to_vec();
        for level in (1..=scaling.len().ilog2()).rev() {
            let fine = coefficients[..1 << level].to_vec();
            coefficients[..fine.len()].fill(0.0);
            self.for_each_tap(fine.len(), |coarse, cell, tap| coefficients[coarse] += tap * fine[cell]);
        }
        Some(coefficients)
    }

    /// The inverse of [`decompose`](Self::decompose).
    pub fn compose(&self, coefficients: &[f64]) -> Option<Vec<f64>> {
        if !coefficients.len().is_power_of_two() {
            return None;
        }
        let mut scaling = coefficients.to_vec();
        for level in 1..=coefficients.len().ilog2() {
            let coarse = scaling[..1 << level].to_vec();
            scaling[..coarse.len()].fill(0.0);
            self.for_each_tap(coarse.len(), |k, cell, tap| scaling[cell] += tap * coarse[k]);
        }
        Some(scaling)
    }

    /// Visits the entries of one level's orthogonal matrix as (coarse index, fine index, value). The
    /// coarse indices are those of the smooth half followed by those of the detail half.
    fn for_each_tap(&self, length: usize, mut visit: impl FnMut(usize, usize, f64)) {
        let taps = self.filter.taps();
        let wrap = length - 1;
        for k in 0..length / 2 {
            for (m, (&low, &mirrored)) in taps.iter().zip(taps.iter().rev()).enumerate() {
                visit(k, (2 * k + m) & wrap, low);
                let high = if m % 2 == 0 { mirrored } else { -mirrored };
                visit(length / 2 + k, (2 * k + m).wrapping_sub(taps.len() - 2) & wrap, high);
            }
        }
    }
}

impl Basis for Wavelet {
    fn name(&self) -> String {
        self.filter.name().into()
    }

    fn shape(&self) -> BasisSize {
        self.shape
    }

    fn column(&self, index: usize, out: &mut [f64]) {
        let cells = self.shape.grid_size();
        if index == 0 {
            return out.fill((cells as f64).sqrt().recip());
        }
        let unit: Vec<f64> = (0..cells).map(|i| f64::from(i == index)).collect();
        out.iter_mut().zip(self.compose(&unit).unwrap_or(unit)).for_each(|(out, value)| *out = value);
    }

    fn as_wavelet(&self) -> Option<&Wavelet> {
        Some(self)
    }
}
