//! The numbers that the results give of the fitted shapes.

use rowave_io::ColumnType::{self, Boolean, Float};
use rowave_shapes::Light;

use super::Fits;

/// From the fits, for the band at this place.
type Formula = fn(&Fits, usize) -> Option<f64>;

/// Each one's column, type and formula.
#[rustfmt::skip]
pub(crate) const FITTED: &[(&str, ColumnType, Formula)] = &[
    ("lens_t0", Float, |fits, _| Some(fits.reported_lens().parameters()[0])),
    ("lens_t0_err", Float, |fits, _| Some(fits.reported_lens().errors()[0])),
    ("lens_te", Float, |fits, _| Some(fits.reported_lens().parameters()[1])),
    ("lens_te_err", Float, |fits, _| Some(fits.reported_lens().errors()[1])),
    ("lens_u0", Float, |fits, _| Some(fits.reported_lens().parameters()[2])),
    ("lens_u0_err", Float, |fits, _| Some(fits.reported_lens().errors()[2])),
    ("lens_constrained", Boolean, |fits, _| Some(fits.reported_lens().is_constrained().into())),
    ("lens_source_fraction", Float, |fits, band| fits.reported_lens().light(band)?.source_fraction()),
    ("lens_source_flux", Float, |fits, band| fits.reported_lens().light(band).map(Light::source)),
    ("lens_blend_flux", Float, |fits, band| fits.reported_lens().light(band).map(Light::blend)),
    ("anomaly", Float, |fits, _| Some(fits.lens().anomaly())),
    ("colour_change", Float, |fits, _| Some(fits.best().1.colour_change())),
];
