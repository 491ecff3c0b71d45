//! A curve in the units that the solvers work in.

use rowave_curve::LightCurve;

use crate::simd::{Column, Cpu, Kernel, LANES};
use crate::{FitError, ModelBuilder, Trend};

/// The share of the grid that a polynomial trend leaves empty: more than the default scaling function's
/// 106 cells of 2048, so that none of them touches both ends of the data.
const EMPTY_SHARE: usize = 16;

/// An error counts as at least this share of the median, so that one absurd error cannot own the fit.
const ERROR_FLOOR: f64 = 0.1;

/// Maps times to cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    start: f64,
    span: f64,
    last_cell: f64,
}

impl Grid {
    /// From 0 at the first point to 1 at the last.
    #[inline(always)]
    pub(crate) fn phase(&self, time: f64) -> f64 {
        (time - self.start) / self.span
    }

    #[inline(always)]
    pub(crate) fn cell(&self, time: f64) -> u32 {
        // Adding 2^52 leaves a whole number in the low bits. Unlike a saturating cast, that vectorises.
        const SHIFT: f64 = (1u64 << 52) as f64;
        ((self.phase(time).max(0.0) * self.last_cell + 0.5).min(self.last_cell).floor() + SHIFT).to_bits()
            as u32
    }
}

/// Values are centred and scaled into [-1, 1], so nothing downstream depends on their units.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub grid: Grid,
    /// The [`cells`](Self::cells), padded with zeros.
    pub cell_blocks: Vec<[u32; LANES]>,
    pub values: Column,
    /// `(median error / error)²`, or ones.
    pub precision: Column,
    pub centre: f64,
    pub unit: f64,
}

impl Design {
    /// The cell of each point, ascending.
    pub(crate) fn cells(&self) -> &[u32] {
        &self.cell_blocks.as_flattened()[..self.values.len()]
    }
}

/// Makes a [`Design`].
pub(crate) struct Prepare<'a> {
    pub curve: &'a LightCurve,
    pub settings: &'a ModelBuilder,
    /// Whether the model has a free constant that takes up the centre.
    pub can_centre: bool,
}

impl Kernel for Prepare<'_> {
    type Output = Result<Design, FitError>;

    #[inline(always)]
    fn run<C: Cpu>(self, _: C) -> Self::Output {
        let Self { curve, settings, can_centre } = self;
        let (time, value) = (curve.time(), curve.value());
        check(curve, settings)?;
        let centre = if can_centre { rough_median(value) } else { 0.0 };
        let unit = largest_distance(value, centre);
        if !(unit.is_normal() && curve.span().is_finite()) {
            return Err(FitError::NotConverged { iterations: 0 });
        }

        let cells = settings.basis.shape().grid_size();
        let empty = if settings.trend == Trend::Basis { 0 } else { cells / EMPTY_SHARE };
        let grid = Grid { start: time[0], span: curve.span(), last_cell: (cells - empty - 1) as f64 };
        let mut cell_blocks = vec![[0; LANES]; time.len().div_ceil(LANES)];
        cell_blocks.as_flattened_mut().iter_mut().zip(time).for_each(|(cell, &t)| *cell = grid.cell(t));
        let precision = match curve.error().filter(|_| settings.use_errors) {
            Some(errors) => relative_precision(errors),
            None => Column::from_map(value, |_| 1.0),
        };
        Ok(Design {
            grid,
            cell_blocks,
            values: Column::from_map(value, |y| (y - centre) * unit.recip()),
            precision,
            centre,
            unit,
        })
    }
}

#[inline(always)]
pub(crate) fn check(curve: &LightCurve, settings: &ModelBuilder) -> Result<(), FitError> {
    if curve.len() < settings.min_points {
        return Err(FitError::TooFewPoints { actual: curve.len(), minimum: settings.min_points });
    }
    if curve.span() == 0.0 {
        return Err(FitError::NoTimeSpan);
    }
    if curve.value().iter().all(|&y| y == curve.value()[0]) {
        return Err(FitError::Constant);
    }
    Ok(())
}

/// The median of nine evenly spaced points. Any typical value will do, so long as it is no outlier.
fn rough_median(values: &[f64]) -> f64 {
    let mut sample: [f64; 9] = std::array::from_fn(|i| values[i * (values.len() - 1) / 8]);
    sample.sort_unstable_by(f64::total_cmp);
    sample[4]
}

#[inline(always)]
fn largest_distance(values: &[f64], centre: f64) -> f64 {
    // Non-negative floats are ordered as their bits are, and a maximum of integers vectorises.
    f64::from_bits(values.iter().fold(0, |largest, y| largest.max((y - centre).abs().to_bits() as i64)) as u64)
}

#[inline(always)]
fn relative_precision(errors: &[f64]) -> Column {
    let mut order: Vec<u64> = errors.iter().map(|error| error.to_bits()).collect();
    let median = f64::from_bits(*order.select_nth_unstable(errors.len() / 2).1);
    Column::from_map(errors, |error| (median / error).min(ERROR_FLOOR.recip()).powi(2))
}
